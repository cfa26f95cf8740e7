"""The survival and the births that a scenario's tables come to, and what the run says of them."""

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    FEMALE,
    MALE,
    assumed,
    at,
    bare,
    cells,
    closed,
    counts,
    flat,
    life_expectancy,
    moving,
    national_counts,
    ratios,
    still,
    streams,
    survived,
    surviving,
    table,
    warned,
)
from numpy.testing import assert_allclose
from world import SEXES

import regionpop

TWO_CHILDREN = table("rate", 0.2, age=[25, 30])
GOMPERTZ = table("mx", 0.0005 + 0.00003 * np.exp(0.095 * np.arange(101)), age=range(101))
FROM_LIFE_TABLES = {"file": None, "death_rates": GOMPERTZ}


@pytest.mark.parametrize(("open_age", "rate"), [(100, 0.02), (85, -0.01), (60, 0.02)])
def test_improvement_is_in_full_up_to_75_and_fades_to_nothing_at_105(open_age, rate):
    ages = list(range(0, open_age + 1, 5))
    result = regionpop.run(still(1000, ages=ages, survival={"file": ratios(0.95, 0.5, ages), "improvement": rate}))
    for year in (2025, 2035):
        for age in ages[1:]:
            ratio, dying_at = (0.5, age + 5) if age == open_age else (0.95, age)
            fall = rate * min((105 - dying_at) / 30, 1)
            assert_allclose(surviving(result, year)[:, at(age)], ratio ** ((1 - fall) ** (year - 2020)))
    assert assumed(result, f"Death rates {'fall' if rate > 0 else 'rise'} by {abs(rate):.1%} a year")


def test_improvement_leaves_the_base_periods_as_they_were():
    first = flat(1000)
    second = survived(first, [0.95] * 17 + [0.5])
    by_year = {2010: first, 2015: second, 2020: survived(second, [0.95] * 17 + [0.5])}
    survival = {"file": ratios(0.95), "improvement": 0.03}
    result = regionpop.run(bare(by_year, survival=survival, migration={"periods": 2}))
    assert_allclose(cells(result, "international"), 0, atol=1e-9)


def test_a_path_of_life_expectancy_sets_the_future_alone_and_overrules_improvement():
    path = table("e0", [[60, 70], [75, 85]], year=[2010, 2040], sex=SEXES)
    plain, result = (
        regionpop.run(still(1000, survival=FROM_LIFE_TABLES | keys, migration={"international": "residual"}))
        for keys in ({}, {"life_expectancy_path": path, "improvement": 0.02})
    )
    e0 = regionpop.indicators(result, ["e0"]).e0.values.ravel()
    assert_allclose(np.diff(e0[1:]), 2.5, atol=0.05)
    assert_allclose(cells(result, "international"), cells(plain, "international"))
    assert assumed(result, "Life expectancy reaches 72.5 years for men and 82.5 for women in 2035.")
    assert not assumed(plain, "Life expectancy reaches") + assumed(result, "Death rates fall")
    assert warned(result, "The key survival.improvement has no effect")


def test_regions_are_said_to_keep_their_gap_only_where_they_have_a_life_expectancy():
    own = {"life_expectancy": table("e0", [70, 80], region=["A", "B"])}
    plain, result = (regionpop.run(still(1000, 1000, survival=FROM_LIFE_TABLES | keys)) for keys in ({}, own))
    assert_allclose([life_expectancy(one) for one in surviving(result)[MALE].T], [70, 80], atol=0.5)
    assert [len(assumed(one, "and the nation's stays as it is")) for one in (plain, result)] == [0, 1]
    assert assumed(plain, "Deaths are projected from life tables")


def test_calibrating_scales_the_chance_of_dying_at_65_and_over_but_never_past_certainty():
    stated = table("ratio", [[0.9] * 17 + [0.8], [0.95] * 17 + [0.5]], year=[2020, 2025], age=AGES)
    by_year = {2015: flat(1000), 2020: survived(flat(1000), [0.8] * 17 + [0.4])}
    result = regionpop.run(closed(by_year, survival={"file": stated, "calibrate": True}))
    assert_allclose(surviving(result)[MALE, 1:, 0], [0.95] * 12 + [0.9] * 4 + [0], atol=1e-12)
    (sentence,) = assumed(result, "Death rates at ages 65 and over are adjusted")
    assert sentence.endswith("to that of 2020.")


def test_calibrating_does_not_take_recorded_emigrants_for_deaths():
    by_year = {2015: flat(1000), 2020: survived(flat(1000), [0.8] * 17 + [0.4])}
    abroad = {"international": table("net_migrants", -50, sex=SEXES, age=[70])}
    result = regionpop.run(closed(by_year, survival={"file": ratios(0.9), "calibrate": True}, migration=abroad))
    assert_allclose(surviving(result)[MALE, at(65) : at(80), 0], [0.8, 0.85, 0.8])


@pytest.mark.parametrize(("last", "is_short"), [(2030, True), (2035, False)])
def test_survival_ratios_that_stop_before_the_end_are_warned_of(last, is_short):
    given = table("ratio", [1] * 17 + [0.5], year=[2015, 2020, last], age=AGES)
    result = regionpop.run(still(1000, survival={"file": given}))
    assert ["The survival ratios stop in 2030" in warning for warning in warned(result)] == [True] * is_short
    assert assumed(result, "are taken from the table provided.")
    assert not assumed(result, "at ages 65 and over")


def test_each_region_keeps_its_children_per_woman():
    people = flat(1000, 3000)
    people[:, 0] = [[600, 900], [500, 750]]
    people[:, at(15)] *= 2
    result = regionpop.run(closed({2020: people}))
    assert_allclose(cells(result, "births")[:, 0], people[:, 0] * 6 / 5)
    assert assumed(result, "per woman aged 20-44), which stays at its level in 2020.")
    assert assumed(result, "children under 5 who live in a region")


@pytest.mark.parametrize(("reconcile", "children"), [(True, (8 + 10 * 108 / 520) / 30 * 20), (False, 8)])
def test_a_region_with_few_mothers_is_shrunk_towards_the_others_only_when_flows_follow_the_counts(reconcile, children):
    people = flat(4, 100)
    people[:, 0, 0] = 8
    result = regionpop.run(closed({2020: people}, migration={"reconcile": reconcile}))
    assert_allclose(cells(result, "births")[:, 0, 0], children)


@pytest.mark.parametrize(("open_age", "is_refused"), [(15, True), (20, False)])
def test_a_child_woman_ratio_needs_an_age_group_of_mothers(open_age, is_refused):
    scenario = still(1000, ages=AGES[: at(open_age) + 1])
    if is_refused:
        with pytest.raises(regionpop.InputError, match="needs women aged 20-44"):
            regionpop.run(scenario)
    else:
        assert_allclose(regionpop.run(scenario).population, 1000)


@pytest.mark.parametrize(("keys", "boys"), [({}, 105), ({"sex_ratio": 1.2}, 120)])
def test_births_are_parted_by_the_sex_ratio_in_past_and_future(keys, boys):
    result = regionpop.run(still(1000, births={"rates": TWO_CHILDREN} | keys, migration={"international": "residual"}))
    born = 2000 * np.array([boys, 100]) / (boys + 100)
    assert_allclose(cells(result, "births")[:, 0, 0], born)
    assert_allclose(cells(result, "international")[:, 0, 0], 1000 - born)
    assert assumed(result, f"with {boys}.0 boys born per 100 girls")
    assert not assumed(result, "total fertility rate") + assumed(result, "multiplied")


def test_a_path_of_fertility_sets_the_future_alone():
    births = {"rates": TWO_CHILDREN, "sex_ratio": 1, "tfr_path": table("tfr", [1.0, 1.6], year=[2010, 2040])}
    result = regionpop.run(still(1000, births=births, migration={"model": "pool", "international": "residual"}))
    assert_allclose(result.births.sum(["sex", "age"]).values.ravel()[1:], [1250, 1350, 1450])
    assert_allclose(cells(result, "international"), 0, atol=1e-9)
    assert assumed(result, "The total fertility rate reaches 1.50 in 2035.")


def test_regions_are_said_to_keep_their_ratio_where_they_have_a_tfr():
    births = {"rates": TWO_CHILDREN, "tfr": table("tfr", [1.2, 1.8], region=["A", "B"])}
    result = regionpop.run(still(1000, 1000, births=births))
    assert_allclose(cells(result, "births").sum(axis=(0, 1)), [1200, 1800])
    assert assumed(result, "total fertility rate to the nation's stays as it is")


@pytest.mark.parametrize(("arrivals", "factor"), [(0, 1.25), (200, 1.0), (1100, 0.0)])
def test_calibrated_rates_give_the_children_counted_less_those_who_came_from_abroad(arrivals, factor):
    scenario = still(
        1000,
        survival={"file": table("ratio", [0.8] + [1] * 16 + [0.5], age=AGES)},
        births={"rates": TWO_CHILDREN, "calibrate": True},
        migration={"international": table("net_migrants", arrivals, sex=SEXES, age=[0])},
    )
    result = regionpop.run(scenario)
    assert cells(result, "births").sum() == pytest.approx(2000 * factor)
    (sentence,) = assumed(result, f"multiplied by {factor:.3f}")
    assert sentence.endswith("young children counted in 2020.")


def test_rates_of_zero_cannot_be_calibrated_and_are_left_alone():
    people = flat(1000)
    people[FEMALE, at(25) : at(35)] = 0
    result = regionpop.run(closed({2015: people, 2020: people}, births={"rates": TWO_CHILDREN, "calibrate": True}))
    assert assumed(result, "multiplied by 1.000")


@pytest.mark.parametrize(("gap", "words"), [(0.048, None), (0.052, "5.2% more"), (-0.052, "5.2% fewer")])
def test_a_gap_of_over_a_twentieth_between_the_rates_and_the_children_counted_is_warned_of(gap, words):
    births = {"rates": TWO_CHILDREN.assign(rate=0.2 / (1 + gap))}
    result = regionpop.run(still(1000, births=births, migration={"model": "pool", "international": "residual"}))
    assert [f"has {words} young children" in warning for warning in warned(result)] == [True] * bool(words)


@pytest.mark.parametrize(("children", "rates"), [(0, [0.05, 0.05]), (20, [0.02, 0])])
def test_the_newborn_move_at_half_the_next_cohorts_rate_unless_the_transitions_have_them(children, rates):
    flows = streams(AB=[[children] + [100] * 17, [0] + [100] * 17])
    result = regionpop.run(moving(1000, 1000, flows=flows, births={"rates": TWO_CHILDREN, "sex_ratio": 1}))
    assert_allclose(cells(result, "out_migrants")[:, 0, 0], rates * cells(result, "births")[:, 0, 0])
    assert bool(warned(result, "no figures for children born during the period")) == (children == 0)


def controlled(control, year=2020, **keys):
    by_year = {year: control} | {later: flat(4000) for later in (2025, 2030, 2035) if later != year}
    return regionpop.run(still(1000, 3000, control={"file": national_counts(by_year)} | keys))


@pytest.mark.parametrize(
    ("gap", "words"), [(0.0195, None), (0.0205, "2.1% more"), (-0.0195, None), (-0.03, "3.0% fewer")]
)
def test_a_control_that_starts_over_a_fiftieth_from_the_base_is_warned_of(gap, words):
    control = flat(4000)
    control[FEMALE, at(30)] *= 1 + gap + 1e-6
    result = controlled(control)
    expected = f"2020, the control totals have {words} people than were counted in one group (female, 30 to 34 years)."
    assert [expected in warning for warning in warned(result, "than were counted")] == [True] * bool(words)
    (sentence,) = assumed(result, "scaled to add up")
    assert "first corrected" not in sentence


def test_a_rebased_control_gives_its_cohort_change_and_no_warning_of_the_gap():
    result = controlled(flat(5000), rebase=True)
    assert_allclose(cells(result, "population")[:, 1:], flat(800, 2400)[:, 1:])
    assert not warned(result, "than were counted")
    assert assumed(result, "corrected so that it starts from the population counted in 2020")


def test_rebasing_needs_the_controls_base_year():
    with pytest.raises(regionpop.InputError, match="year 2020: `rebase = true` needs"):
        controlled(flat(4000), 2025, rebase=True)


@pytest.mark.parametrize(("within", "beyond"), [(19.9, 20.1), (1 / 19.9, 1 / 20.1)])
def test_a_control_twenty_times_too_large_or_small_is_taken_for_a_mistake(within, beyond):
    assert cells(controlled(flat(4000 * within), 2025), "population").sum() == pytest.approx(144_000 * within)
    message = f"year 2025: the control totals have {144_000 * beyond:,.0f} people, but the base year has 144,000"
    with pytest.raises(regionpop.InputError, match=message):
        controlled(flat(4000 * beyond), 2025)


@pytest.mark.parametrize(
    ("years", "message"),
    [
        ([2025, 2030], "year 2035: the control totals stop in 2030. Give them for every step up to 2035"),
        ([2025, 2035], "year 2030: the control totals have no rows for this year"),
    ],
)
def test_a_control_must_have_every_projected_year(years, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(still(1000, control={"file": national_counts(dict.fromkeys(years, flat(1000)))}))


def test_the_gap_to_a_control_by_parent_is_that_of_all_parents_together_and_none_where_nobody_lives():
    regions = pd.DataFrame({"region": ["A", "B"], "name": ["A", "B"], "parent": ["East", "West"]})
    people = flat(1000, 3000)
    people[:, -1] = 0
    control = counts({2020: people * [1.3, 0.9], 2025: people}, regions=["East", "West"])
    scenario = closed({2020: people}, population={"regions": regions}, control={"file": control}, end_year=2025)
    assert not warned(regionpop.run(scenario), "than were counted")
