"""Splitting age groups, and applying rates that change within them."""

from math import exp

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from regionpop.methods.graduation import single_ages, split
from regionpop.methods.rates_by_age import open_group_shares, weights_on_grid


def cells(by_age):
    """As (sex, age, region), with each sex and region of another size."""
    return np.asarray(by_age, dtype=float)[:, None] * np.array([[[1, 2, 3]], [[4, 5, 6]]])


def test_level_groups_are_split_evenly():
    assert_allclose(split(cells([50, 100, 100, 7]), (0, 5, 15, 25), range(0, 26, 5)), cells([50] * 5 + [7]))
    assert_allclose(split(cells([50, 100, 100, 7]), (0, 5, 15, 25), range(0, 21, 5)), cells([50] * 4 + [57]))


def test_split_groups_keep_their_totals_slope_with_their_neighbours_and_are_never_negative():
    people = cells([900, 600, 300, 0, 1, 40])
    fives = split(people, range(0, 51, 10), range(0, 51, 5))
    assert_allclose(np.add.reduceat(fives, range(0, 11, 2), axis=1), people, atol=1e-9)
    assert (np.diff(fives[:, :7], axis=1) < 0).all()
    assert fives.min() >= 0


STATIONARY = np.array([np.exp(-((np.arange(31) / scale) ** 3)) for scale in (22, 26)])[..., None]


@pytest.mark.parametrize(("growth", "fitted"), [(-0.03, -0.03), (0.0421, 0.0421), (-0.3, -0.1), (0.3, 0.15)])
def test_the_open_group_follows_the_life_table_tilted_to_fit_the_five_ages_below(growth, fitted):
    ages, stable = range(0, 21, 5), cells(np.exp(-growth * np.arange(31))) * STATIONARY
    people = np.add.reduceat(stable, ages, axis=1)
    people[:, :3] *= 1.5
    found, shape = single_ages(people, ages, STATIONARY), (cells(np.exp(-fitted * np.arange(31))) * STATIONARY)[:, 20:]
    assert_allclose(np.add.reduceat(found, ages, axis=1), people)
    assert_allclose(found[:, 20:], people[:, -1:] * shape / shape.sum(axis=1, keepdims=True))


def test_an_open_group_as_high_as_the_life_tables_stays_whole():
    assert_allclose(single_ages(cells([10, 10, 7]), (0, 5, 10), STATIONARY[:, :11]), cells([2] * 10 + [7]))


def in_single_ages(groups):
    """Each group by the parabola whose integrals over it and its two nearest groups are their people."""
    people = []
    for group in range(len(groups)):
        first = sorted([0, group - 1, len(groups) - 3])[1]
        edges = 5 * np.arange(first, first + 4)
        below = np.polyfit(edges, np.cumsum([0, *groups[first : first + 3]]), 3)
        people.extend(np.diff(np.polyval(below, range(5 * group, 5 * group + 6))))
    return people


@pytest.mark.parametrize("closed", [[100, 140, 90, 120, 60, 70], [100, 140, 90], [100, 140]], ids=len)
def test_a_rate_that_changes_within_a_group_meets_people_along_a_parabola(closed):
    top, bounds = 5 * len(closed), (2, 6, 9, 13, 17, 22, 28, 32, 35)
    rates, shares = np.random.default_rng(0).random((2, 3, 2, 9)), np.array([[[0.7, 0.3], [0.6, 0.4]]] * 2)
    shares[1] = shares[1, :, ::-1].copy()
    weights = weights_on_grid(rates, bounds, range(0, top + 1, 5), shares)
    for year, region, sex in np.ndindex(2, 3, 2):
        people = in_single_ages(closed) if len(closed) > 2 else list(np.repeat(closed, 5) / 5)
        people += list(np.repeat(50 * shares[year, sex], 5) / 5)
        rate_at = [[0, *rates[year, region, sex]][sum(bound <= age for bound in bounds)] for age in range(top + 10)]
        assert weights[year, region, sex] @ [*closed, 50] == pytest.approx(np.dot(people, rate_at))


def test_on_single_ages_the_weights_are_the_rates():
    weights = weights_on_grid(np.array([[[[0.2, 0.5]] * 2]]), (1, 3), range(5), np.ones((1, 2, 1)))
    assert_allclose(weights, [[[[0, 0.2, 0.2, 0.5, 0.5]] * 2]], atol=1e-12)


def thinned(cohorts, hazards, total):
    def survivors(level):
        return [people * exp(-level * hazard) for people, hazard in zip(cohorts, hazards, strict=True)]

    return survivors(brentq(lambda level: sum(survivors(level)) - total, 0, 50))


@pytest.mark.parametrize(("step", "top"), [(5, 85), (1, 95), (5, 95)])
def test_the_open_groups_cohorts_are_followed_under_death_rates_that_rise_with_age(step, top):
    oldest = np.array([[[100, 60], [150, 170]], [[130, 70], [170, 200]], [[90, 95], [160, 240]]], dtype=float)
    people = np.concatenate([np.full((3, 2, top // step - 1), 500), oldest], axis=2)
    found = open_group_shares(people, range(0, top + 1, step))
    hazards = [exp(0.105 * (age - top)) for age in range(top, 105, step)]
    for sex in (0, 1):
        earlier = [oldest[0, sex, 0] * 0.965 ** (step * (back + 1)) for back in range(len(hazards))]
        groups = thinned(earlier, np.cumsum(hazards), oldest[0, sex, 1])
        assert_allclose(found[0, sex], np.array(groups) / sum(groups), atol=3e-4)
        for year in (1, 2):
            aged = [oldest[year - 1, sex, 0], *groups[:-2], groups[-2] + groups[-1]]
            groups = thinned(aged, hazards, oldest[year, sex, 1])
            assert_allclose(found[year, sex], np.array(groups) / sum(groups), atol=3e-4)


def test_an_open_group_that_is_empty_or_very_old_is_all_at_its_first_age():
    assert_allclose(open_group_shares(np.zeros((2, 2, 20)), range(0, 96, 5)), [[[1, 0]] * 2] * 2)
    assert_allclose(open_group_shares(np.ones((2, 2, 23)), range(0, 111, 5)), [[[1]] * 2] * 2)
