"""Regions raked to another projection share its deaths and its migration (docs/method.md, "Open areas")."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    assumed,
    at,
    bare,
    cells,
    closed,
    counts,
    flat,
    net_at_home,
    ratios,
    streams,
    survived,
    surviving,
    table,
    warned,
)
from numpy.testing import assert_allclose
from world import SEXES, changed, write_scenario

import regionpop

LATER = survived(flat(1000, 3000), [0.95] * 17 + [0.5])


def country(**keys):
    """A loses 100 a cell to B and gains 30; each gains 20 from abroad; deaths differ by period and region."""
    by_period = np.array([[0.98, 0.97], [0.96, 0.94], [0.92, 0.9]])[:, None] * np.array([1] * 17 + [0.5])[:, None]
    survival = table("ratio", by_period, year=[2020, 2025, 2035], age=AGES, region=["A", "B"])
    abroad = table("net_migrants", 20, sex=SEXES, age=AGES[1:], region=["A", "B"])
    migration = {"model": "rogers", "transitions": streams(AB=100, BA=30), "international": abroad}
    scenario = closed({2015: flat(1000, 3000), 2020: LATER}, survival={"file": survival}, migration=migration)
    return changed(scenario, keys)


def towns(folder, above, parents="AA", shares=(0.25, 0.75), later=LATER, ages=AGES, **keys):
    """Parts of the regions above, whose cohorts all changed alike."""
    codes = [f"{parent}{number}" for number, parent in enumerate(parents)]
    by_year = {}
    for year, people in ((2015, flat(1000, 3000)), (2020, later)):
        own = people[..., ["AB".index(parent) for parent in parents]] * shares
        by_year[year] = np.add.reduceat(own, range(len(ages)), axis=1)
    regions = pd.DataFrame({"region": codes, "name": codes, "parent": list(parents)})
    control = {"scenario": write_scenario(above, folder)}
    return changed(bare(by_year, ages, codes, population={"regions": regions}, control=control), keys)


def rates(result, name, year):
    persons = net_at_home(result, year) if name == "net" else cells(result, name, year)
    return persons[:, 1:] / cells(result, "start", year)[:, 1:]


@pytest.mark.parametrize("parent", ["A", "B"])
def test_the_towns_of_one_region_die_and_move_at_its_rates(tmp_path, parent):
    above, result = regionpop.run(country()).sel(region=[parent]), regionpop.run(towns(tmp_path, country(), parent * 2))
    for year in (2025, 2035):
        for name in ("deaths", "net", "international"):
            assert_allclose(rates(result, name, year), np.tile(rates(above, name, year), 2), atol=1e-9)
        assert_allclose(cells(result, "adjustment", year).sum(axis=-1), 0, atol=1e-6)
    assert assumed(result, "are made to add up to the projection")
    assert assumed(result, "are taken from the projection that the regions are scaled to add up to")
    assert not assumed(result, "from outside the area") + assumed(result, "the area gave") + warned(result)


def test_towns_of_several_regions_have_their_own_parents_deaths_and_the_migration_of_all_together(tmp_path):
    above = regionpop.run(country())
    result = regionpop.run(towns(tmp_path, country(), "ABB", (1, 0.5, 0.5), migration={"model": "none"}))
    assert_allclose(rates(result, "deaths", 2025), rates(above, "deaths", 2025)[..., [0, 1, 1]])
    assert_allclose(net_at_home(result), 0, atol=1e-9)
    assert_allclose(rates(result, "international", 2025)[:, at(40)], 40 / 3800)


def test_wider_open_groups_sum_the_deaths_of_the_groups_above(tmp_path):
    result = regionpop.run(towns(tmp_path, country(), ages=AGES[:-1]))
    deaths = 950 * (1 - 0.96) + (950 + 1000) * (1 - 0.48)
    assert_allclose(cells(result, "deaths")[:, -1].sum(axis=-1), deaths)


def test_a_cohort_that_grew_still_has_the_controls_migration_from_abroad(tmp_path):
    later = LATER.copy()
    later[:, at(20)] = [1300, 3000]
    above = country(population={"file": counts({2015: flat(1000, 3000), 2020: later})})
    result = regionpop.run(towns(tmp_path, above, later=later))
    assert_allclose(cells(result, "international")[:, 1:].sum(axis=-1), 20)


def test_where_the_scenario_says_that_none_come_from_abroad_raking_brings_the_controls(tmp_path):
    result = regionpop.run(towns(tmp_path, country(), migration={"international": "none"}))
    assert_allclose(cells(result, "international"), 0, atol=1e-9)
    assert_allclose(cells(result, "adjustment")[:, 1:].sum(axis=-1), 20)
    (warning,) = warned(result, "does not change the total")
    assert "the key migration.international" in warning


def test_closing_the_border_of_the_towns_leaves_their_deaths_alone_to_change_them(tmp_path):
    levers = {"zero_net_migration": [{"year": 2025, "international": True}]}
    result = regionpop.run(towns(tmp_path, country(), what_if=levers))
    assert_allclose(cells(result, "end")[:, at(40)].sum(axis=-1), 950 * 0.96)


def test_closing_their_moves_within_the_country_moves_their_total(tmp_path):
    result = regionpop.run(towns(tmp_path, country(), what_if={"zero_net_migration": [{"year": 2025}]}))
    assert_allclose(net_at_home(result), 0, atol=1e-9)
    net_loss, by_their_own_past = 95 - 28.5, 950 * 0.95
    raking = (950 * 0.96 - net_loss + 20) / by_their_own_past
    assert_allclose(cells(result, "end")[:, at(40)].sum(axis=-1), (by_their_own_past + net_loss) * raking)
    assert assumed(result, "The policy assumptions change the total population")


def test_the_controls_warnings_and_its_doubt_about_who_is_from_abroad_are_passed_on(tmp_path):
    above = country(survival={"file": ratios(0.95).assign(year=2020)}, migration={"international": "residual"})
    result = regionpop.run(towns(tmp_path, above))
    assert warned(result, "scenario: The survival ratios stop in 2020")
    assert assumed(result, "Net migration from outside the area is a single figure")


@pytest.mark.parametrize(("more", "is_warned_of"), [(30, False), (37, True)])
def test_a_gap_in_one_cell_is_passed_over_while_both_count_the_same_people_within_a_thousandth(
    tmp_path, more, is_warned_of
):
    later = LATER.copy()
    later[0, at(40), 0] += more
    assert (
        bool(warned(regionpop.run(towns(tmp_path, country(), later=later)), "than were counted in one group"))
        == is_warned_of
    )


def test_a_control_that_starts_later_lends_the_rates_of_its_past_periods(tmp_path):
    latest = survived(LATER, [0.9] * 17 + [0.5]) + np.array([-50, 130])
    latest[:, 0] = LATER[:, 0]
    by_year = {2015: flat(1000, 3000), 2020: LATER, 2025: latest}
    above = closed(
        by_year,
        base_year=2025,
        survival={"file": ratios(0.9)},
        migration={"model": "pool", "international": "residual"},
    )
    result = regionpop.run(towns(tmp_path, above))
    assert_allclose(surviving(result)[:, at(40)], 0.9)
    assert_allclose(cells(result, "international")[:, at(40)].sum(axis=-1), 80 / 4)
    assert_allclose(net_at_home(result)[:, at(40)].sum(axis=-1), -50 - 80 / 4)


def test_the_past_of_a_control_without_a_survival_table_has_its_counted_change_as_from_outside(tmp_path):
    change = [1.2 if age == 20 else 0.9 for age in AGES[:-1]] + [0.5]
    above = bare({2015: flat(1000, 3000), 2020: LATER, 2025: survived(LATER, change)}, base_year=2025)
    result = regionpop.run(towns(tmp_path, above))
    assert_allclose(rates(result, "international", 2025), (np.array(change)[:, None] - surviving(result))[:, 1:])
    assert_allclose(net_at_home(result), 0, atol=1e-9)


def test_a_national_projections_single_years_are_summed_along_their_cohorts(tmp_path):
    single = range(101)
    nation = {
        "base_year": 2020,
        "end_year": 2030,
        "population": {"file": counts({2020: flat(200, ages=single)}, single)},
        "mortality": {"death_rates": table("mx", 0.02, age=single)},
        "fertility": {"rates": table("rate", 0.2, age=range(25, 35))},
        "migration": {"net_per_year": 20, "ages": table("share", [1, 0], age=[42, 43])},
    }
    base = flat(1000)
    base[:, -1] = 16 * 200
    control = {"national": write_scenario(nation, tmp_path)}
    by_year = {2015: base * 1.1, 2020: base}
    result = regionpop.run(bare(by_year, control=control, births=nation["fertility"], end_year=2030))
    # The newborn live through half of the period on average, though the first years have a few more births.
    assert_allclose(1 - surviving(result)[:, 0], 1 - (1 - exp(-0.1)) / 0.1, rtol=0.06)
    assert_allclose(surviving(result)[:, [at(5), at(10), at(30), at(70), at(85)]], exp(-0.1), rtol=2e-3)
    # Ten of each sex arrive each year at 42. Those of the first two years are 45 or 46 by the end of the period.
    assert_allclose(cells(result, "international")[0, at(35) : at(55), 0], [0, 30, 20, 0], atol=1e-9)
    assert assumed(result, "are the national projection scenario (medium fertility, medium mortality).")


def test_the_past_of_a_control_with_a_child_woman_ratio_has_no_moves_of_the_newborn(tmp_path):
    by_year = {2015: flat(1000, 3000), 2020: LATER, 2025: survived(LATER, [0.9] * 17 + [0.5])}
    survival = {"file": None, "death_rates": table("mx", 0.02, age=AGES)}
    above = closed(by_year, base_year=2025, survival=survival, migration={"model": "pool"})
    keys = {"births": {"rates": table("rate", 0.2, age=[25, 30])}, "migration": {"model": "none"}}
    result = regionpop.run(towns(tmp_path, above, control={"rebase": True}, **keys))
    assert cells(result, "deaths")[:, 0].all()
    assert not net_at_home(result)[:, 0].any()


def test_an_implausible_open_group_is_set_against_the_controls_deaths(tmp_path):
    later = LATER.copy()
    later[:, -1] = 2.5 * 2000 * 0.49
    assert warned(
        regionpop.run(towns(tmp_path, country(), later=later)), "has 2.5 times as many people aged 85 and over"
    )
