"""Values by year, fertility in a period, migrants from abroad, and rebasing, on examples worked by hand."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from numpy.testing import assert_allclose

from regionpop.engine.births import ChildWomanRatio, FertilityRates
from regionpop.engine.raking import Parents
from regionpop.grid import Grid
from regionpop.methods import realised
from regionpop.methods.fertility import Fertility, child_woman_ratio
from regionpop.methods.international import share_out
from regionpop.methods.rebase import rebase
from regionpop.methods.series import Schedule, Series, regional_level
from regionpop.methods.shrinkage import Shrinkage

GRID = Grid(("a", "b"), tuple(range(0, 51, 5)))


def test_a_series_is_linear_between_its_years_and_level_beyond_them():
    series = Series.of({2030: 5, 2010: 1, 2020: 3, 2040: 1})
    assert_allclose([series.at(year) for year in (1990, 2010, 2012.5, 2020, 2039, 2099)], [1, 1, 1.5, 3, 1.4, 1])
    assert Series.of(7).at(2020) == 7
    assert (Series.of(7).dated(2020).years, series.dated(1990).years) == ((2020,), (2010, 2020, 2030, 2040))


def test_a_path_takes_over_from_its_first_year():
    joined = Series.of({2010: 1, 2020: 2, 2025: 3}).followed_by(Series.of({2020: 8, 2040: 9}))
    assert dict(zip(joined.years, joined.values, strict=True)) == {2010: 1, 2020: 8, 2040: 9}


@pytest.mark.parametrize(
    ("log", "midway", "after"), [(False, [3, 7], [5, 9]), (True, [2, 10], [3, 15])], ids=["difference", "ratio"]
)
def test_the_weighted_nation_follows_the_path_and_each_region_keeps_its_latest_gap(log, midway, after):
    level = Series.of({2010: np.array([2.0, 3]), 2020: np.array([1.0, 5])})
    found = regional_level(level, Series.of({2030: np.array([6.0])}), np.array([30, 10]), log=log)
    assert_allclose([found.at(year) for year in (2010, 2020, 2025, 2050)], [[2, 3], [1, 5], midway, after])
    assert regional_level(level, None, np.ones(2), log=log) is level


def test_a_child_woman_ratio_is_by_sex_and_a_region_with_few_mothers_leans_on_the_others():
    people = np.zeros((2, 11, 3))
    people[:, 0], people[1, 3:10] = [[30, 9, 1], [20, 2, 1]], [18, 2, 0]
    grid = replace(GRID, regions=("a", "b", "c"))
    assert_allclose(child_woman_ratio(grid, people).ratio[:, 0], [[30 / 90, 0.9, 0.4], [20 / 90, 0.2, 0.23]])
    steadied = child_woman_ratio(grid, people, Shrinkage(30, Parents.nation(3)))
    assert_allclose(steadied.ratio[0, 0], [30 / 90, (9 + 20 * 0.4) / 30, (1 + 30 * 0.4) / 30])
    people[1, 3:10, 1] = 0.1
    assert_allclose(child_woman_ratio(grid, people).ratio[0, 0, 1], 18)


def schedule(ages, rates):
    return Schedule(ages, Series((), np.array(rates, dtype=float)[None, :, None]))


@pytest.mark.parametrize(
    ("width", "ages", "rates", "expected"),
    [
        (5, (18, 19, 20, 21), (0.1, 0.2, 0.3, 0.4), {15: 0.06, 20: 0.14}),
        (5, (15, 20, 30), (0.1, 0.2, 0.3), {15: 0.1, 20: 0.2, 25: 0.2, 30: 0.3, 35: 0.3}),
        (5, (20, 30), (0.1, 0.2), {20: 0.1, 25: 0.1, 30: 0.2, 35: 0.2}),
        (5, (25,), (0.2,), {25: 0.2}),
        (1, (20, 22), (0.1, 0.3), {20: 0.1, 21: 0.1, 22: 0.3, 23: 0.3}),
    ],
)
def test_fertility_rates_keep_their_tfr_on_other_age_groups(width, ages, rates, expected):
    grid = Grid(("a",), tuple(range(0, 51, width)))
    births = Fertility.build(grid, schedule(ages, rates), None, None, 2020, np.ones(grid.shape)).at(2025)
    assert_allclose(births.rates[:, 0], [expected.get(age, 0) for age in grid.ages])
    assert (births.years, births.sex_ratio) == (width, 1.05)


@pytest.mark.parametrize(
    ("tfr", "expected"), [(None, [2.5]), (Series((), np.array([[0.5, 2.5]])), [1, 5])], ids=["nation", "regions"]
)
def test_the_schedule_is_scaled_to_the_tfr_at_the_middle_of_the_period(tfr, expected):
    base = np.ones(GRID.shape)
    base[1, 4:9, 0] = 3
    path = Series.of({2035: np.array([3.0])})
    fertility = Fertility.build(GRID, schedule((20, 25), (0.1, 0.3)), tfr, path, 2020, base)
    assert_allclose(fertility.at(2030).rates[4:6], np.outer([0.05, 0.15], expected))
    assert_allclose(replace(fertility, factor=0.9).at(2030).rates, 0.9 * fertility.at(2030).rates)


def test_without_rates_mothers_ages_are_normal_from_15_to_49():
    bell = {age: NormalDist(30.5, 5.5).pdf(age + 0.5) for age in range(15, 50)}
    expected = [sum(bell.get(age + single, 0) for single in range(5)) / sum(bell.values()) for age in GRID.ages]
    for births in (ChildWomanRatio(np.ones((2, 1, 2)), slice(4, 9)), FertilityRates(np.zeros((11, 2)), 5, 1.05)):
        assert_allclose(realised.ages_of_mothers(births, np.ones(2), GRID.ages), expected)


def test_with_rates_mothers_ages_are_those_of_all_regions_women():
    births = FertilityRates(np.array([[0, 0], [0.1, 0.3], [0.2, 0.1]]), 5, 1.05)
    assert_allclose(realised.ages_of_mothers(births, np.array([30, 10]), (15, 20, 25)), [0, 6 / 13, 7 / 13])


def test_raking_the_children_changes_the_births_in_proportion():
    assert_allclose(realised.raked_births(np.array([100, 7]), np.array([120, 5]), np.array([40, 5])), [150, 7])


def test_the_realised_tfr_is_births_over_the_mean_women_at_mothers_ages():
    opening, closing = np.array([[100, 200], [0, 0]]), np.array([[60, 120], [0, 0]])
    assert_allclose(
        realised.total_fertility(np.array([210, 1]), opening, closing, np.array([0.25, 0.75])), [1.5, np.nan]
    )


def test_gains_from_abroad_below_65_go_by_the_shares_and_all_else_by_the_size_of_the_cohort():
    grid, start = Grid(("a", "b"), (50, 55, 60, 65, 70)), np.array([[[3, 1], [3, 1], [3, 1], [3, 9], [0, 0]]] * 2)
    national = np.array([[[0.5], [-20], [20], [20], [20]]] * 2)
    by_size = [[0.375, 0.125], [-15, -5], [15, 5], [5, 15], [10, 10]]
    assert_allclose(share_out(national, start, grid, None)[1], by_size)
    by_shares = [[0.05, 0.45], [-15, -5], [2, 18], [5, 15], [10, 10]]
    assert_allclose(share_out(national, start, grid, np.array([0.1, 0.9]))[0], by_shares)


@pytest.mark.parametrize(("older", "shared"), [([6, 2], [15, 5]), ([0, 0], [10, 10])])
def test_migrants_of_an_empty_cohort_go_by_the_size_of_the_region_or_else_equally(older, shared):
    start = np.array([[[0, 0], older]] * 2)
    assert_allclose(share_out(np.full((2, 2, 1), 20.0), start, Grid(("a", "b"), (0, 5)), None)[0, 0], shared)


def test_a_rebased_control_keeps_its_cohort_change_and_its_child_woman_ratio():
    rng = np.random.default_rng(0)
    control = {year: rng.uniform(50, 150, GRID.shape) for year in (2030, 2015, 2020, 2025)}
    control[2020][0, 2] = 0
    rebased = rebase(control, observed := rng.uniform(50, 150, GRID.shape), GRID, 2020)
    assert sorted(rebased) == [2020, 2025, 2030]
    assert_allclose(rebased[2020], observed)
    for year, sex, parent in [(year, *cell) for year in (2025, 2030) for cell in np.ndindex(2, 2)]:
        ours, theirs = ([table[y][sex, :, parent] for y in (year - 5, year)] for table in (rebased, control))
        for group in range(1, 11):
            start = slice(group - 1, None if group == 10 else group)
            level = ours[0][start].sum() / theirs[0][start].sum() if theirs[0][start].any() else 1
            assert ours[1][group] == pytest.approx(level * theirs[1][group])
        women = [table[year][1, 4:9, parent].sum() for table in (rebased, control)]
        assert ours[1][0] / women[0] == pytest.approx(theirs[1][0] / women[1])
