"""Without a survival table: how the counted change is parted into deaths and migration (docs/method.md)."""

from math import exp, log

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    aged,
    assumed,
    at,
    bare,
    cells,
    flat,
    life_expectancy,
    net_at_home,
    survived,
    surviving,
    table,
    warned,
)
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from world import SEXES

import regionpop
from regionpop.builtin import ROOT
from regionpop.methods.model_life_table import ratios_at

EARLIER = flat(10_000)


def counted(open_group, below=0.98, ages=AGES, earlier=EARLIER, regions=None, **sections):
    """Two counts, between which the cohorts changed by those ratios. That of the open group may be by sex."""
    change = flat(1.0, ages=ages) * np.reshape(below, (-1, 1))
    change[:, -1, 0] = open_group
    earlier = earlier[:, : len(ages)]
    return regionpop.run(bare({2015: earlier, 2020: survived(earlier, change)}, ages, regions, **sections))


def japans_life_table(prefecture, sex):
    """Years lived in each five-year group up to 90 and over: the table of 2020, at the life expectancy of mid-2017."""
    rates, e0 = (
        pd.read_csv(ROOT / "data" / f"{name}.csv", dtype={"region": str}).query(f"sex == '{sex}'")
        for name in ("death_rates", "life_expectancy")
    )
    rates, e0 = rates[rates.year == 2020].mx.tolist(), e0[e0.region == prefecture].e0.mean()

    def years_lived(factor):
        alive, lived = 1.0, [0.0] * 19
        for age, rate in enumerate(rates):
            dying = 1.0 if age == len(rates) - 1 else 1 - exp(-factor * rate)
            lived[min(at(age), 18)] += alive * dying / (factor * rate)
            alive *= 1 - dying
        return np.array(lived)

    return years_lived(brentq(lambda factor: years_lived(factor).sum() - e0, 0.5, 2))


def open_group_by_the_table(prefecture, entering=0.5):
    """By sex, the survival of an open group of which the part `entering` was 80-84 at the start."""
    tables = [japans_life_table(prefecture, sex) for sex in SEXES]
    return np.array([entering * t[17] / t[16] + (1 - entering) * t[18] / (t[17] + t[18]) for t in tables])


def lowest_mortality(ages=AGES):
    """By sex, the open group's survival at the lowest level of the model life table."""
    return ratios_at(np.array([-0.3, -0.3]), tuple(ages))[:, -1, 0]


def test_in_japan_each_region_dies_by_its_prefectures_life_table():
    result = counted(0.6, earlier=flat(10_000, 30_000), regions=["Aomori", "Shiga"])
    for region, prefecture in enumerate(["02", "25"]):
        for position, sex in enumerate(SEXES):
            lived = japans_life_table(prefecture, sex)
            assert_allclose(1 - surviving(result)[position, 2:-1, region], 1 - lived[2:17] / lived[1:16], rtol=5e-3)
    assert assumed(result, "Deaths are estimated from Japan's life tables")


def test_before_2015_japan_has_the_model_life_table_too():
    by_year = {2005: EARLIER, 2010: survived(EARLIER, [0.98] * 17 + [0.6])}
    assert assumed(regionpop.run(bare(by_year, regions=["Akita"], base_year=2010)), "from a model life table")


@pytest.mark.parametrize(
    ("counted_deaths", "booked_deaths"), [(0.4, 0.6), (0.58, 0.6), (0.62, 0.62), (1.38, 1.38), (1.42, 1.4), (3, 1.4)]
)
def test_deaths_in_the_open_group_follow_the_counts_within_two_fifths_of_the_tables(counted_deaths, booked_deaths):
    earlier = flat(10_000)
    earlier[:, -2] = 30_000
    by_the_table = open_group_by_the_table("05", entering=0.75)
    result = counted(by_the_table**counted_deaths, earlier=earlier, regions=["Akita"])
    assert_allclose(np.log(surviving(result)[:, -1, 0]) / np.log(by_the_table), booked_deaths, rtol=3e-3)
    assert_allclose(cells(result, "end")[:, -1, 0], cells(result, "start")[:, -1, 0] * by_the_table**counted_deaths)


def test_an_open_group_that_died_out_has_the_most_deaths_allowed_and_the_rest_left():
    result = counted(0.0, regions=["Akita"])
    assert_allclose(surviving(result)[:, -1, 0], open_group_by_the_table("05") ** 1.4, rtol=3e-3)
    assert_allclose(cells(result, "end")[:, -1], 0, atol=1e-9)


def test_regions_keep_their_differences_in_the_open_group_while_their_sum_follows_the_counts():
    own = np.array([open_group_by_the_table(prefecture) for prefecture in ("02", "25")]).T
    together = np.average(own, axis=1, weights=[1, 3])
    result = counted(together**1.2, earlier=flat(10_000, 30_000), regions=["Aomori", "Shiga"])
    assert_allclose(surviving(result)[:, -1], own**1.2, rtol=1e-3)


@pytest.mark.parametrize(("part", "believed"), [(0.2495, False), (0.2505, True)])
@pytest.mark.parametrize("open_age", [75, 85])
def test_an_open_group_must_lose_a_quarter_of_what_the_lowest_mortality_would_take(open_age, part, believed):
    ages = AGES[: at(open_age) + 1]
    change = lowest_mortality(ages) ** part
    result = counted(change, ages=ages)
    projected = cells(result, "end")[:, -1, 0] / cells(result, "start")[:, -1, 0]
    assert_allclose(projected, change if believed else surviving(result)[:, -1, 0])
    assert bool(warned(result, "The two counts are inconsistent")) != believed


def test_the_life_table_replaces_the_ratio_of_the_one_sex_that_is_implausible():
    men, women = open_group_by_the_table("05")
    result = counted([2.5 * men, women**1.1], regions=["Akita"])
    assert_allclose(cells(result, "end")[:, -1, 0] / cells(result, "start")[:, -1, 0], [men, women**1.1], rtol=2e-3)
    assert_allclose(cells(result, "international")[:, -1], 0, atol=1e-6)
    assert warned(result, "2.5 times as many people aged 85 and over as could have survived from the count of 2015")


def test_the_warning_gives_the_larger_overcount_of_the_two_sexes():
    assert warned(counted(open_group_by_the_table("05") * [2, 3], regions=["Akita"]), "has 3.0 times as many")


def test_an_open_group_that_starts_below_75_may_grow_by_migration():
    result = counted(1.1, ages=AGES[: at(70) + 1])
    assert_allclose(cells(result, "end")[:, -1], 1.1 * cells(result, "start")[:, -1])
    assert not warned(result, "inconsistent")


@pytest.mark.parametrize(("first_empty_age", "is_doubted"), [(80, False), (85, True)])
def test_an_open_group_is_doubted_only_if_somebody_could_have_reached_it(first_empty_age, is_doubted):
    earlier = flat(10_000)
    earlier[:, at(first_empty_age) :] = 0
    assert bool(warned(counted(1.0, earlier=earlier), "inconsistent")) == is_doubted


@pytest.mark.parametrize("is_overcounted", [False, True])
def test_counts_that_follow_a_model_life_table_give_back_its_deaths(is_overcounted):
    higher = ratios_at(np.array([0.9, 0.2]), (*AGES, 90))
    own = np.concatenate([higher[:, :-2], higher[:, -2:].mean(axis=1, keepdims=True)], axis=1)
    earlier = flat(1e7)
    later = survived(earlier, own)
    later[0, -1] *= 3 if is_overcounted else 1
    result = regionpop.run(bare({2015: earlier, 2020: later}))
    assert_allclose(1 - surviving(result)[:, 1:], 1 - own[:, 1:], rtol=1e-3)
    men, women = (life_expectancy(one) for one in own[..., 0])
    assert assumed(result, f"life expectancy of {men:.1f} years for men and {women:.1f} for women")


GAINS_AND_LOSSES = np.where(np.array(AGES) == 20, 1.3, np.where(np.array(AGES) == 25, 0.7, 0.98))


@pytest.mark.parametrize("international", ["residual", "none"])
def test_the_rest_of_a_cohorts_change_is_from_outside_unless_the_scenario_says_what_is_from_abroad(international):
    result = counted(0.6, GAINS_AND_LOSSES, migration={"international": international})
    for year in (2025, 2030):
        rest = cells(result, "start", year) * (GAINS_AND_LOSSES[:, None] - surviving(result, year))
        booked = {"residual": cells(result, "international", year), "none": net_at_home(result, year)}
        assert_allclose(booked.pop(international)[:, 1:-1], rest[:, 1:-1], atol=1e-6)
        assert_allclose(booked.popitem()[1], 0, atol=1e-6)


def test_the_counted_change_pools_the_periods_by_their_weights():
    first = flat(10_000)
    second = survived(first, [0.9] * 17 + [0.5])
    third = survived(second, [0.8] * 17 + [0.5])
    by_year = {2005: 2 * first, 2010: first, 2015: second, 2020: third}
    result = regionpop.run(bare(by_year, migration={"weights": [3, 1]}))
    pooled = (3 * 7200 + 9000) / (3 * 9000 + 10_000)
    assert_allclose(cells(result, "end")[:, at(40)], 7200 * pooled)


def test_recorded_migration_from_abroad_is_taken_out_of_the_counted_change_and_the_tables_own_added():
    abroad = table("net_migrants", np.reshape([500, 100, 100], (3, 1, 1)), year=[2020, 2025, 2035], sex=SEXES, age=[30])
    result = counted(0.6, migration={"international": abroad})
    assert_allclose(cells(result, "end")[:, at(30)], 9800 * (0.98 - 0.05) + 100)
    assert not warned(result, "international migration") + warned(result, "International migration")


@pytest.mark.parametrize(("years", "words"), [({"year": [2025, 2035]}, "no rows for the base"), ({}, "has no years")])
def test_a_table_from_abroad_that_does_not_date_the_base_period_is_warned_of(years, words):
    result = counted(0.6, migration={"international": table("net_migrants", 100, **years, sex=SEXES, age=[30])})
    (warning,) = warned(result, "replace the table by `net_per_year`")
    assert words in warning


@pytest.mark.parametrize(
    ("model", "keys", "yearly_fall"),
    [
        ("auto", {}, 0.019),
        ("auto", {"survival": {"death_rates": table("mx", 0.02, age=AGES)}}, 0.019),
        ("auto", {"survival": {"death_rates": table("mx", 0.02, year=[2020, 2040], age=AGES)}}, 0),
        ("auto", {"survival": {"improvement": 0}}, 0),
        ("auto", {"survival": {"improvement": 0.03}}, 0.03),
        ("auto", {"survival": {"file": table("ratio", 0.9, age=AGES)}}, 0),
        ("auto", {"control": {"file": table("population", 9e3, year=[2025, 2030, 2035], sex=SEXES, age=AGES)}}, 0),
        ("rogers", {}, 0),
    ],
)
def test_auto_lowers_death_rates_where_nothing_else_sets_them(model, keys, yearly_fall):
    result = counted(0.6, migration={"model": model}, **keys)
    first, second = (log(surviving(result, year)[0, at(60), 0]) for year in (2025, 2030))
    assert second / first == pytest.approx((1 - yearly_fall) ** 5)
    by_default = assumed(result, "This is the default of the Damped net rate model")
    assert ["Death rates fall by 1.9% a year" in sentence for sentence in by_default] == [True] * (yearly_fall == 0.019)


def test_falling_death_rates_leave_the_rates_of_migration_as_they_were():
    level, falling = (counted(0.6, survival={"improvement": rate}) for rate in (0, 0.03))
    assert_allclose(cells(falling, "international"), cells(level, "international"), atol=1e-9)
    assert_allclose(cells(level, "end")[:, 1:-1], 0.98 * aged(cells(level, "population", 2020))[:, 1:-1])
    assert (cells(falling, "end")[:, 1:] > cells(level, "end")[:, 1:]).all()


def test_a_table_from_abroad_must_date_every_base_period():
    by_year = {2010: EARLIER, 2015: EARLIER, 2020: EARLIER}
    abroad = table("net_migrants", 100, year=[2020, 2035], sex=SEXES, age=[30])
    assert warned(
        regionpop.run(bare(by_year, migration={"international": abroad, "periods": 2})), "no rows for the base"
    )


@pytest.mark.parametrize(("international", "change"), [("none", None), ("residual", 0.98)])
def test_without_a_model_the_rest_of_the_change_is_dropped_only_if_none_come_from_abroad(international, change):
    result = counted(0.6, migration={"model": "none", "international": international})
    assert_allclose(cells(result, "end")[:, at(40)], 9800 * (change or surviving(result)[:, at(40)]))


@pytest.mark.parametrize(("international", "is_from_outside"), [("residual", True), ("none", False)])
def test_tables_for_people_head_an_open_areas_residual_as_from_outside(tmp_path, international, is_from_outside):
    regionpop.export(counted(0.6, migration={"international": international}), tmp_path / "t.csv")
    assert ("Net from outside the area" in (tmp_path / "t-components.csv").read_text("utf-8")) == is_from_outside


@pytest.mark.parametrize(("size", "is_warned_of"), [(0.5, False), (5, False), (100, True)])
def test_an_open_group_that_all_survive_is_doubted_only_beyond_chance(size, is_warned_of):
    earlier = flat(10_000)
    earlier[:, at(80) :] = size
    result = counted(1.0, earlier=earlier)
    assert bool(warned(result, "inconsistent")) == is_warned_of
    assert (cells(result, "end")[:, -1] < cells(result, "start")[:, -1]).all()
