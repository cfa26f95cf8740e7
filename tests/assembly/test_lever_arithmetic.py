"""What each lever of docs/what-if.md does to a population that would otherwise stay as it is."""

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
    net_at_home,
    ratios,
    still,
    streams,
    survived,
    surviving,
    table,
    warned,
)
from numpy.testing import assert_allclose
from world import SEXES, changed

import regionpop

YEARS = (2025, 2030, 2035)
FLOWS = {"AB": 100, "AC": 50, "BA": 40, "BC": 20, "CA": 80, "CB": 10}
THREE = moving(1000, 2000, 4000, flows=streams(**FLOWS))
BY_RATES = {"rates": table("rate", 0.2, age=[25, 30]), "sex_ratio": 1}


def what_if(scenario, **levers):
    levers = {name: lever if isinstance(lever, list) else [lever] for name, lever in levers.items()}
    return regionpop.run(scenario | {"what_if": levers})


def raked(scenario, *sizes):
    """With a control of so many in each cell, by year."""
    control = {year: size * flat(1) for year, size in zip(YEARS, sizes, strict=True)}
    return changed(scenario, {"control": {"file": national_counts(control)}})


def births(result):
    """By period and region."""
    return result.births.sum(["sex", "age"], skipna=False).values[0, 1:]


@pytest.mark.parametrize(
    ("sides", "halved", "words"),
    [
        ({}, "AB AC BA BC CA CB", "from all regions to other regions"),
        ({"origins": ["A", "B"]}, "AC BC", "from A, B to other regions"),
        ({"destinations": ["A", "B"]}, "CA CB", "from other regions to A, B"),
        ({"origins": ["A", "B"], "destinations": ["B", "C"]}, "AB AC BC", "from A, B to B, C"),
    ],
)
def test_with_one_side_given_the_flows_within_it_are_left_alone(sides, halved, words):
    result = what_if(THREE, flows={"factor": 0.5} | sides)
    flows = {pair: persons / 2 if pair in halved else persons for pair, persons in FLOWS.items()}
    for side, account in enumerate(("out_migrants", "in_migrants")):
        expected = [sum(persons for pair, persons in flows.items() if pair[side] == region) for region in "ABC"]
        assert_allclose(cells(result, account)[MALE, at(40)], expected)
    assert assumed(result, "What if") == [f"What if: moves {words} are multiplied by 0.5."]
    assert not warned(result)


def leaving_a(result, year):
    return cells(result, "out_migrants", year)[:, 1:, 0] / cells(result, "start", year)[:, 1:, 0]


def test_a_lever_on_flows_keeps_to_its_sex_its_ages_and_its_periods():
    result = what_if(THREE, flows={"factor": 2, "sex": "female", "ages": [15, 29], "years": [2030, 2030]})
    for year in YEARS:
        factor = np.ones((2, 18))
        factor[FEMALE, at(15) : at(30)] = 2 if year == 2030 else 1
        assert_allclose(leaving_a(result, year)[:, :-1], 0.15 * factor[:, 1:-1])
    assert assumed(result, "multiplied by 2 (female, ages 15 to 29, in the periods that end from 2030 to 2030).")
    assert not warned(result)


def test_a_factor_by_year_starts_from_one_and_levers_multiply():
    result = what_if(THREE, flows=[{"factor": {2030: 0.6}}, {"factor": 0.5, "origins": "A"}])
    assert_allclose([leaving_a(result, year)[MALE, 8] for year in YEARS], 0.15 * 0.5 * np.array([0.8, 0.6, 0.6]))
    assert assumed(result, "multiplied by 0.6 in 2030.")


@pytest.mark.parametrize(
    ("lever", "keys", "is_idle"),
    [
        ({"origins": "B"}, {}, True),
        ({"years": [2040, 2050]}, {}, True),
        ({"ages": [0, 4]}, {"migration": {"transitions": None}}, True),
        ({"ages": [0, 4]}, {"births": BY_RATES}, False),
        ({"ages": [5, 9]}, {}, False),
    ],
)
def test_a_lever_that_finds_no_movers_is_warned_of(lever, keys, is_idle):
    result = what_if(moving(1000, 1000, flows=streams(AB=100), **keys), flows={"factor": 2} | lever)
    assert bool(warned(result, "The key what_if.flows has no effect")) == is_idle


def test_a_lever_names_groups_and_regions_by_their_names():
    regions = pd.DataFrame({"region": list("ABC"), "name": ["Alder", "Birch", "Cedar"]})
    groups = pd.DataFrame({"group": "North", "region": ["A"]})
    scenario = changed(THREE, {"population": {"regions": regions, "groups": groups}})
    result = what_if(scenario, flows={"factor": 2, "origins": "North", "destinations": "C"})
    assert assumed(result, "moves from North to Cedar")


@pytest.mark.parametrize("ages", [[22, 39], [20, 40], [20, 14], [90, 99]])
def test_a_levers_ages_must_be_whole_groups(ages):
    with pytest.raises(regionpop.InputError, match=f"the ages {ages[0]} to {ages[1]} are not whole age groups"):
        what_if(still(1000), migrants={"per_year": 1, "ages": ages})


@pytest.mark.parametrize(("ages", "reached"), [([85, 85], [85]), ([80, 120], [80, 85]), ([0, 9], [5])])
def test_ages_may_run_into_the_open_group_and_pass_over_a_child_woman_ratios_children(ages, reached):
    result = what_if(still(1000, end_year=2025), migrants={"per_year": 40, "ages": ages})
    assert_allclose(cells(result, "international")[MALE, :, 0], np.isin(AGES, reached) * 100 / len(reached))


def test_migrants_in_the_first_age_group_need_fertility_rates():
    lever = {"per_year": 40, "ages": [0, 4]}
    assert_allclose(cells(what_if(still(1000, births=BY_RATES), migrants=lever), "international")[:, 0], 100)
    with pytest.raises(regionpop.InputError, match="migrants cannot be added to the first age group"):
        what_if(still(1000), migrants=lever)


def test_migrants_are_spread_equally_over_ages_20_to_39_and_by_size_over_the_regions():
    people = flat(1000, 3000, 500)
    people[:, at(20), 1] += 500
    people[:, at(50), 1] -= 500
    result = what_if(closed({2020: people}), migrants={"per_year": 64, "regions": ["A", "B"], "years": [2025, 2030]})
    expected = flat(0, 0, 0)
    expected[:, at(20) : at(40)] = [10, 30, 0]
    for year in YEARS:
        assert_allclose(cells(result, "international", year), expected * (year < 2035))
    assert assumed(
        result,
        "from outside the area to A, B is 64 a year higher (ages 20 to 39, in the periods that end from 2025 to 2030).",
    )
    assert not warned(result) + assumed(result, "The policy assumptions change the total")


def test_migrants_are_phased_in_from_none_and_a_period_has_the_number_of_its_middle():
    result = what_if(still(1000), migrants={"per_year": {2030: 160}})
    added = [cells(result, "international", year).sum() for year in YEARS]
    assert_allclose(added, [5 * 40, 5 * 120, 5 * 160])
    assert assumed(result, "changes gradually, to be 160 a year higher in 2030 (ages 20 to 39).")


def test_migrants_add_to_those_of_the_scenario():
    scenario = still(1000, migration={"international": table("net_migrants", 7, sex=SEXES, age=[20])})
    result = what_if(scenario, migrants={"per_year": -8, "sex": "male"})
    assert_allclose(cells(result, "international")[:, at(20), 0], [-3, 7])


def test_migrants_outside_the_projected_years_are_warned_of():
    assert warned(what_if(still(1000), migrants={"per_year": 8, "years": [2040, 2050]}), "what_if.migrants has no")


@pytest.mark.parametrize(
    ("factors", "are_spared"),
    [
        ((1.009, 1.009, 1.009), False),
        ((0.991, 0.991, 0.991), False),
        ((1.011, 1, 1), True),
        ((0.989, 1, 1), True),
        ((1.005, 1.013, 1.013), True),
        ((0.995, 0.987, 0.987), True),
        ((1.005, 1.012, 1.012), False),
    ],
)
def test_added_migrants_are_spared_if_raking_would_change_the_first_or_all_by_over_a_hundredth(factors, are_spared):
    sizes = 1000 * np.cumprod(factors)
    result = what_if(raked(still(1000), *sizes), migrants={"per_year": 160})
    assert_allclose(cells(result, "end")[:, at(20)] - sizes[0], 100 if are_spared else 100 * factors[0])
    assert_allclose(cells(result, "end")[:, at(50)], sizes[0])
    assert assumed(result, "The policy assumptions change the total")


def test_net_migration_falls_in_a_line_to_zero():
    rates = np.array([[0, 0.1, 0.05], [0.02, 0, 0.01], [0.02, 0.0025, 0]])
    result = what_if(THREE, zero_net_migration={"year": 2035})
    for year, left in zip(YEARS, (2 / 3, 1 / 3, 0), strict=True):
        start = cells(result, "start", year)[MALE, at(40)]
        assert_allclose(net_at_home(result, year)[MALE, at(40)], left * (start @ rates - start * rates.sum(axis=1)))
    assert assumed(result, "What if") == ["What if: net migration between regions reaches zero by 2035 in all regions."]


def test_where_levers_overlap_a_region_takes_the_one_that_is_furthest_along():
    levers = [{"year": 2030, "regions": "A"}, {"year": 2040, "regions": "A"}]
    assert_allclose(net_at_home(what_if(THREE, zero_net_migration=levers))[:, 1:, 0], -30 / 2)


def test_the_net_migration_of_the_newborn_is_closed_too():
    result = what_if(changed(THREE, {"births": BY_RATES}), zero_net_migration={"year": 2025})
    assert cells(result, "out_migrants")[:, 0].all()
    assert_allclose(net_at_home(result), 0, atol=1e-9)


def losing_and_gaining(*sizes, regions=None, **migration):
    """An open area, whose cohort reaching 20 grows by a fifth while the others lose a tenth."""
    change = [1.2 if age == 20 else 0.9 for age in AGES[:-1]] + [0.5]
    return bare({2015: flat(*sizes), 2020: survived(flat(*sizes), change)}, regions=regions, migration=migration)


@pytest.mark.parametrize(
    "scenario",
    [
        losing_and_gaining(1000, 3000),
        still(1000, 3000, migration={"international": table("net_migrants", 40, sex=SEXES, age=[20, 40])}),
    ],
    ids=["as rates", "as persons"],
)
def test_migration_from_abroad_is_closed_only_if_the_lever_says_so(scenario):
    plain = cells(regionpop.run(scenario), "international")
    lever = {"year": 2040, "regions": "A"}
    kept, closing = (what_if(scenario, zero_net_migration=lever | {"international": on}) for on in (False, True))
    assert_allclose(cells(kept, "international"), plain, atol=1e-9)
    assert_allclose(cells(closing, "international"), plain * [0.75, 1], atol=1e-9)
    source = "abroad" if "survival" in scenario else "outside the area"
    assert assumed(closing, f"net migration from {source} reaches zero by 2040 in A.")
    assert not assumed(kept, f"from {source} reaches zero") + assumed(closing, "is phased out")


def test_net_migration_with_the_rest_of_the_country_is_closed_by_any_such_lever():
    scenario = losing_and_gaining(1000, international="none")
    result = what_if(scenario, zero_net_migration={"year": 2040})
    assert_allclose(net_at_home(result), 0.75 * net_at_home(regionpop.run(scenario)))
    assert not warned(result, "does not apply to migration from outside")


@pytest.mark.parametrize(
    ("regions", "international", "is_warned_of"),
    [(["A"], False, True), (["Akita", "Aomori"], False, True), (["A", "B"], False, False), (["A"], True, False)],
)
def test_a_part_of_a_country_is_warned_that_migration_from_outside_stays(regions, international, is_warned_of):
    scenario = losing_and_gaining(*[1000] * len(regions), regions=regions)
    result = what_if(scenario, zero_net_migration={"year": 2025, "international": international})
    assert bool(warned(result, "does not apply to migration from outside")) == is_warned_of


def test_raking_fades_as_the_border_closes_and_the_part_that_corrected_births_stays_as_births():
    control = flat(1210)
    control[:, 0] = 1210 * 1.44
    result = what_if(raked(still(1000), control, 1210, 1210), zero_net_migration={"year": 2030, "international": True})
    assert_allclose(cells(result, "end")[:, 1:], 1100)
    assert_allclose(cells(result, "births")[:, 0], 1100 * 1.2)
    assert_allclose(cells(result, "end")[:, 0], 1100 * 1.44)
    assert_allclose(cells(result, "adjustment", 2030), 0, atol=1e-9)
    assert assumed(result, "is phased out")


def test_moves_between_regions_leave_the_total_at_the_control():
    result = what_if(raked(THREE, 7700, 7700, 7700), flows={"factor": 0.5}, zero_net_migration={"year": 2030})
    assert_allclose(cells(result, "end", 2035).sum(axis=-1), 7700)
    assert not assumed(result, "The policy assumptions change the total") + warned(result, "its own control totals")


@pytest.mark.parametrize(
    ("lever", "is_raked_away"),
    [({"flows": {"factor": 2}}, True), ({"zero_net_migration": {"year": 2030}}, True), ({"tfr": {"path": 2}}, False)],
)
def test_a_control_by_parent_is_said_to_cancel_moves_between_parents(lever, is_raked_away):
    regions = pd.DataFrame({"region": list("ABC"), "name": list("ABC"), "parent": ["East", "East", "West"]})
    control = counts(dict.fromkeys(YEARS, flat(3000, 4000)), regions=["East", "West"])
    result = what_if(changed(THREE, {"population": {"regions": regions}, "control": {"file": control}}), **lever)
    assert bool(warned(result, "its own control totals")) == is_raked_away


@pytest.mark.parametrize("keys", [{}, {"births": BY_RATES}], ids=["child-woman ratio", "fertility rates"])
def test_a_period_has_the_tfr_of_its_middle_on_a_path_from_the_scenarios_own(keys):
    result = what_if(still(1000, 3000, **keys), tfr={"path": {2030: 1.2}, "regions": "A"})
    assert_allclose(births(result), [[1800, 6000], [1400, 6000], [1200, 6000]], rtol=1e-3)
    assert assumed(result, "What if: the total fertility rate in A is 1.2 in 2030.")
    assert bool(warned(result, "on fertility is approximate")) == (not keys)


def test_regions_under_one_tfr_lever_keep_their_ratio_to_each_other():
    own = BY_RATES | {"tfr": table("tfr", [1, 2], region=["A", "B"])}
    result = what_if(still(1000, 3000, births=own), tfr={"path": 3.5})  # twice their own 1.75
    assert_allclose(births(result)[0], [2000, 12_000])


def test_a_child_woman_ratio_allows_for_the_newborn_who_die():
    rates = table("mx", [[0.02], [0.01]], sex=SEXES, age=range(101))
    result = what_if(still(1000, survival={"file": None, "death_rates": rates}), tfr={"path": 1.5})
    women = 1000 * (1 + np.exp(-0.05)) / 2
    newborn_alive = np.mean([(1 - np.exp(-5 * rate)) / (5 * rate) for rate in (0.02, 0.01)])
    assert_allclose(births(result)[0], 1.5 * women * newborn_alive, rtol=2e-3)


def test_under_a_tfr_lever_the_first_age_group_is_not_raked_and_the_path_starts_from_the_raked_level():
    control = flat(4000)
    control[:, 0] = 3000
    result = what_if(
        raked(still(1000, 3000, births=BY_RATES), control, 4000, 4000), tfr={"path": {2025: 2.5}, "regions": "A"}
    )
    assert_allclose(cells(result, "end")[:, 0].sum(axis=0), [1000 * (1.5 + 2.5) / 2, 4500])
    assert_allclose(cells(result, "adjustment")[:, 0, 0], 0, atol=1e-9)


DYING = table("ratio", np.multiply.outer([0.99, 0.98], [1] * 17 + [0.5]).T, age=AGES, region=["A", "B"])


def life_expectancies(result, year=2025):
    """By sex and region."""
    return np.apply_along_axis(life_expectancy, 1, surviving(result, year))


def test_life_expectancy_follows_the_path_and_each_region_keeps_its_gap():
    scenario = still(1000, 3000, survival={"file": DYING}, births=BY_RATES)
    own = life_expectancies(regionpop.run(scenario))
    result = what_if(scenario, life_expectancy={"path": {2030: 85}, "sex": "female"})
    to_go = 85 - np.average(own[FEMALE], weights=[1, 3])
    for year, part in zip(YEARS, (0.25, 0.75, 1), strict=True):
        assert_allclose(life_expectancies(result, year), own + np.array([[0], [part * to_go]]))
    hazards = np.log(surviving(result)[FEMALE, :, 0]) / np.log(DYING.query("region == 'A'").ratio.to_numpy())
    assert_allclose(hazards, hazards[0])
    assert assumed(result, "What if: life expectancy (female) in all regions is 85 years in 2030.")


def test_a_lever_on_one_regions_life_expectancy_leaves_the_others():
    scenario = still(1000, 3000, survival={"file": DYING}, births=BY_RATES)
    result = what_if(scenario, life_expectancy={"path": 70, "regions": "A"})
    assert_allclose(life_expectancies(result), [[70, life_expectancy(DYING.query("region == 'B'").ratio.tolist())]] * 2)
    assert assumed(result, "life expectancy (both sexes) in A is 70 years.")


def test_the_life_expectancy_named_is_that_of_the_tables_before_calibrating():
    by_year = {2015: flat(1000), 2020: survived(flat(1000), [0.97] * 17 + [0.4])}
    scenario = closed(by_year, survival={"file": ratios(0.99), "calibrate": True}, births=BY_RATES)
    stated = life_expectancy([0.99] * 17 + [0.5])
    result = what_if(scenario, life_expectancy={"path": stated + 2})
    assert_allclose(life_expectancies(result), life_expectancies(regionpop.run(scenario)) + 2)


@pytest.mark.parametrize(
    ("survival", "years"),
    [(ratios(1, 0.5), 84.98), (ratios(0.99, 0), 85.02)],
    ids=["nobody dies before 85", "nobody lives beyond it"],
)
def test_a_life_expectancy_that_no_scaling_of_the_ratios_gives_is_refused(survival, years):
    with pytest.raises(regionpop.InputError, match=r"cannot be scaled to a life expectancy of 85\.0"):
        what_if(still(1000, survival={"file": survival}), life_expectancy={"path": years, "sex": "male"})


def test_a_path_starts_from_the_level_of_the_first_period_though_the_scenarios_own_moves_on():
    first, last = [0.99] * 17 + [0.5], [0.95] * 17 + [0.5]
    survival = {"file": table("ratio", [first, last], year=[2025, 2035], age=AGES)}
    falling = BY_RATES | {"tfr": table("tfr", [2, 1], year=[2025, 2030])}
    result = what_if(
        still(1000, survival=survival, births=falling), life_expectancy={"path": {2040: 90}}, tfr={"path": {2040: 2.8}}
    )
    own = life_expectancy(first)
    assert_allclose(life_expectancies(result, 2030), own + (90 - own) * 3 / 8)
    assert regionpop.indicators(result, ["tfr"]).tfr.sel(year=2030).item() == pytest.approx(2.3)


def test_a_tfr_lever_passes_over_a_region_without_women():
    result = what_if(still(1000, 0), tfr={"path": {2030: 3}, "regions": "B"})
    assert_allclose(births(result), [[2000, 0]] * 3)


def test_net_migration_that_is_to_end_in_the_base_year_is_zero_from_the_start():
    assert_allclose(net_at_home(what_if(THREE, zero_net_migration={"year": 2020})), 0, atol=1e-9)


@pytest.mark.parametrize(("international", "moves_the_total"), [("none", True), ("residual", False)])
def test_closing_moves_within_the_country_moves_a_raked_total_only_if_the_area_has_them(international, moves_the_total):
    by_year = {2015: flat(1000), 2020: survived(flat(1000), [0.9] * 17 + [0.3])}
    scenario = bare(by_year, migration={"international": international})
    result = what_if(raked(scenario, 800, 800, 800), zero_net_migration={"year": 2025})
    assert bool(cells(result, "end")[MALE, at(40), 0] > 850) == moves_the_total


def test_one_lever_that_closes_the_border_is_enough_among_others():
    scenario = still(1000, migration={"international": table("net_migrants", 40, sex=SEXES, age=[20])})
    result = what_if(scenario, zero_net_migration=[{"year": 2025}, {"year": 2030, "international": True}])
    assert_allclose(cells(result, "international")[:, at(20)], 20)
