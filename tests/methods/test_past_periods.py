"""Which counts bound the past periods, counts that are not one step apart, and steadier rates for small places."""

from math import ceil, floor, log, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from regionpop.engine.raking import Parents
from regionpop.methods.intervals import Interval, intervals, years_back
from regionpop.methods.one_step import one_step_earlier
from regionpop.methods.shrinkage import Shrinkage, disrupted_regions


@pytest.mark.parametrize(
    ("years", "used"),
    [
        ([2005, 2010, 2015, 2018, 2020, 2025], [2020, 2015, 2010, 2005]),
        ([2003, 2010, 2013, 2020], [2020, 2010, 2003]),
        ([2005, 2012, 2014, 2018, 2020], [2020, 2014, 2005]),
        ([2017, 2019, 2020], [2020, 2017]),
        ([2012, 2015, 2020], [2020, 2015]),
        ([2018, 2020], [2020]),
        ([2010, 2015], []),
    ],
    ids=["one step", "two steps", "the nearest", "half a step", "only if alone", "too near", "no base"],
)
def test_the_counts_that_bound_the_past_periods(years, used):
    assert years_back(years, 2020, 5) == used


@pytest.mark.parametrize(
    ("early", "first", "last"), [((), 2016, 2020), ((2015, 2020), 2015, 2019), ((2015,), 2015, 2020)]
)
def test_a_calendar_year_belongs_to_the_period_that_holds_most_of_it(early, first, last):
    assert Interval(2015, 2020, np.zeros(1), np.zeros(1), early).calendar_years == range(first, last + 1)


def counts(groups, seed, regions=2):
    return np.random.default_rng(seed).uniform(0.7, 1.3, (2, groups, regions)) * np.geomspace(400, 15, regions)


def test_a_period_opens_with_its_count_or_an_estimate_while_a_cohort_can_be_followed():
    censuses = {year: counts(6, year) for year in (1965, 1970, 1990, 2005, 2015, 2020)}
    found = intervals(censuses, 2020, 5)
    assert [(one.since, one.year) for one in found] == [(2015, 2020), (2005, 2015), (1990, 2005)]
    assert_array_equal([found[0].opening, found[0].closing], [censuses[2015], censuses[2020]])
    assert_allclose(found[1].opening, one_step_earlier(censuses[2005], censuses[2015], 2, (0, 5, 10, 15, 20, 25)))


def changes_by_least_squares(earlier, later, steps, width, cohort_error=0.02):
    """For one sex and region: the change on reaching each closed group but the first, from one equation a gap."""
    before, after = ([log(people + 0.5) for people in count[:-1]] for count in (earlier, later))
    groups = range(1, len(after))
    own_trend = [after[x] - ((steps - 1) * after[x - 1] + before[x - 1]) / steps for x in groups]
    equations, misses = [], []
    for x in range(ceil(steps), len(after)):
        counted = after[x] - np.interp(x - steps, range(len(before)), before)
        reached = {x - back: 1 for back in range(floor(steps))} | {x - floor(steps): steps - floor(steps)}
        parts = [reached.get(group, 0) for group in groups]
        equations.append((parts, counted, cohort_error))
        misses.append(counted - np.dot(parts, own_trend))
    for x in groups[1:-1]:
        bend = [{x - 1: -0.5, x: 1, x + 1: -0.5}.get(group, 0) for group in groups]
        equations.append((bend, 0, (0.3 if 15 <= x * width <= 34 else 0.03) * width / 5))
    for x, change in zip(groups, own_trend, strict=True):
        equations.append(([group == x for group in groups], change, sqrt(np.mean(np.square(misses)))))
    rows = np.array([[*parts, value] for parts, value, _ in equations]) / [[error] for *_, error in equations]
    return np.exp(np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=None)[0])


@pytest.mark.parametrize(("width", "groups", "steps"), [(5, 12, 2), (5, 12, 1.4), (5, 12, 0.6), (1, 42, 3)])
def test_one_steps_change_is_the_least_squares_compromise_and_the_open_group_reaches_its_count(width, groups, steps):
    earlier, later = 100 * counts(groups, 1), 100 * counts(groups, 2)
    opening = one_step_earlier(earlier, later, steps, tuple(range(0, groups * width, width)))
    for sex, region in np.ndindex(2, 2):
        first, last, found = earlier[sex, :, region], later[sex, :, region], opening[sex, :, region]
        change = changes_by_least_squares(first, last, steps, width)
        assert_allclose(last[1:-1] / found[:-2], change)

        kept, people = last[-1] / found[-2:].sum(), first
        for done in range(ceil(steps)):
            oldest = np.interp(steps - done, [0, 1], [people[-1], kept * (people[-2] + people[-1])])
            people = [people[0], *(people[:-2] * change), oldest]
        assert people[-1] == pytest.approx(last[-1])
        assert found[-1] / found[-2] == pytest.approx(later[sex, -1].sum() / later[sex, -2].sum())


AGES = tuple(range(0, 60, 5))


def test_small_cohorts_are_followed_only_as_far_as_chance_allows():
    earlier, later = counts(12, 1, regions=1), counts(12, 2, regions=1)
    error = sqrt(0.02**2 + 2 / (np.median(later) + 0.5) - 2 / 1000)
    change = changes_by_least_squares(earlier[0, :, 0], later[0, :, 0], 2, 5, error)
    assert_allclose(later[0, 1:-1, 0] / one_step_earlier(earlier, later, 2, AGES)[0, :-2, 0], change)


def test_small_regions_add_up_to_the_estimate_for_their_sum():
    both = counts(12, 1, regions=5), counts(12, 2, regions=5)
    whole = one_step_earlier(*(count.sum(axis=2, keepdims=True) for count in both), 2, AGES)
    assert_allclose(one_step_earlier(*both, 2, AGES).sum(axis=2, keepdims=True), whole)


def test_an_unchanging_college_town_stays_unchanged():
    town = np.array([5, 5, 5, 9, 30, 8, 5, 5, 5, 5, 5, 12])[:, None] * np.full((2, 1, 1), 1e5)
    assert_allclose(one_step_earlier(town, town, 2, AGES), town, rtol=1e-5)


@pytest.mark.parametrize(("factor", "ratio"), [(1000, 3), (1e-5, 0.01)])
def test_the_open_groups_ratio_has_bounds(factor, ratio):
    earlier = np.full((2, 12, 1), 1000.0)
    later = earlier * np.array([1] * 11 + [factor])[:, None]
    later[:, 0] = earlier[:, 0] = 1e6
    assert_allclose(later[:, -1] / one_step_earlier(earlier, later, 2, AGES)[:, -2:].sum(axis=1), ratio)


def test_an_open_group_that_nobody_entered_is_taken_as_unchanged():
    earlier, later = counts(12, 1), counts(12, 2)
    earlier[:, -3:] = 0
    assert_allclose(one_step_earlier(earlier, later, 2, AGES)[:, -2:].sum(axis=1), later[:, -1])


@pytest.mark.parametrize(("part", "is_new"), [(0.048, True), (0.052, False), (1 / 0.048, True)])
def test_a_region_with_under_a_twentieth_of_its_other_count_takes_the_others_change(part, is_new):
    earlier, later = 100 * counts(12, 1, regions=3), 100 * counts(12, 2, regions=3)
    earlier[..., 2] = part * later[..., 2]
    like_the_others = earlier.copy()
    like_the_others[..., 2] = later[..., 2] * earlier[..., :2].sum(axis=2) / later[..., :2].sum(axis=2)
    found, expected = (one_step_earlier(first, later, 2, AGES) for first in (earlier, like_the_others))
    assert np.allclose(found, expected) == is_new


def test_a_lone_region_that_was_all_but_empty_is_taken_as_unchanging():
    later = counts(12, 2, regions=1)
    assert_allclose(one_step_earlier(later / 100, later, 2, AGES), one_step_earlier(later, later, 2, AGES))


def cohort(*by_region):
    return np.array([[by_region]], dtype=float)


def test_a_small_cohort_is_topped_up_with_people_at_its_own_parents_rate():
    shrinkage = Shrinkage(30, Parents(np.array([0, 0, 0, 1, 1]), 2))
    rates = shrinkage.rate(cohort(8, 2, 0, 1, 14), cohort(10, 90, 0, 20, 30))
    assert_allclose(rates, cohort((8 + 20 * 0.1) / 30, 2 / 90, 0.1, (1 + 10 * 0.3) / 30, 14 / 30))


def test_steadied_net_migration_still_adds_up_to_zero():
    start, nobody = cohort(10, 40, 50), np.zeros(3, dtype=bool)
    cohorts, net = Shrinkage(30, Parents.nation(3)).net_migration(start, cohort(9, -4, -5), nobody, 2 * start)
    assert_allclose([cohorts, net], [start, cohort(3 + 0.6, -4 + 2.4, -5 + 3)])


def test_a_disrupted_region_takes_the_others_rate_on_its_latest_cohorts():
    shrinkage, disrupted = Shrinkage(30, Parents.nation(3)), np.array([True, False, False])
    cohorts, net = shrinkage.net_migration(cohort(500, 100, 300), cohort(-40, 30, 10), disrupted, cohort(50, 1, 1))
    assert_allclose([cohorts, net], [cohort(50, 100, 300), cohort(0, 20, -20)], atol=1e-12)


def test_a_size_of_zero_turns_steadying_off():
    start, net = cohort(1, 40), cohort(9, -9)
    found = Shrinkage(0, Parents.nation(2)).net_migration(start, net, np.array([True, False]), 2 * start)
    assert_array_equal(found, [start, net])


def test_a_region_is_disrupted_if_its_share_more_than_doubles_or_halves():
    before, after = cohort(100, 100, 100, 100, 100, 100, 424), 4 * cohort(201, 200, 199, 49, 50, 51, 274)
    assert disrupted_regions(before, after).tolist() == [True, False, False, True, False, False, False]
