"""What is taken from the past periods, and the path that migration then follows (docs/method.md)."""

import json

import numpy as np
import pandas as pd
import pytest
from by_hand import (
    AGES,
    FEMALE,
    MALE,
    aged,
    assumed,
    at,
    bare,
    cells,
    closed,
    flat,
    moving,
    net_at_home,
    ratios,
    rogers_castro,
    still,
    streams,
    survived,
    table,
    warned,
)
from numpy.testing import assert_allclose
from world import SEXES, World, changed

import regionpop
from regionpop import limits

NOBODY_DIES = [1] * 17 + [0.5]
YEARS = (2025, 2030, 2035)


def leaving(result, year=2025, age=40):
    """By sex, the part of a cohort that leaves A."""
    return (cells(result, "out_migrants", year) / cells(result, "start", year).clip(1e-9))[:, at(age), 0]


def three_periods(**migration):
    """From A went 100 of 1,000 in the latest period, 400 of 2,000 before it, and 900 of 3,000 before that."""
    by_year = {2005: flat(3000, 1000), 2010: flat(2000, 1000), 2015: flat(1000, 1000), 2020: flat(1000, 1000)}
    flows = pd.concat([streams(2020, AB=100), streams(2015, AB=400), streams(2010, AB=900)])
    return regionpop.run(closed(by_year, migration={"model": "rogers", "transitions": flows} | migration))


@pytest.mark.parametrize(
    ("keys", "rate", "since"),
    [
        ({}, 0.1, 2015),
        ({"periods": 2}, 500 / 3000, 2010),
        ({"periods": 3}, 1400 / 6000, 2005),
        ({"weights": [3, 1]}, 700 / 5000, 2010),
    ],
)
def test_a_rate_is_all_the_periods_migrants_over_all_their_people(keys, rate, since):
    result = three_periods(**keys)
    assert_allclose(leaving(result), rate)
    assert assumed(result, f"the migration rates of {since}-2020.")


def test_level_damping_and_target_multiply_together():
    result = three_periods(
        level={2025: 1, 2035: 0.6}, damping={"male": 1, "female": 0.9}, target={"year": 2030, "level": 0.5}
    )
    for steps, (year, level, on_the_way) in enumerate(zip(YEARS, (1, 0.8, 0.6), (0.75, 0.5, 0.5), strict=True), 1):
        assert_allclose(leaving(result, year), 0.1 * level * on_the_way * np.array([1, 0.9**steps]))
    assert assumed(result, "In 2035, migration between the regions is set to 60%")
    assert assumed(result, "multiplied by 1 for men and 0.9 for women")
    assert assumed(result, "until 2030, when they reach 50% of those of the latest past period.")


def test_a_target_moves_the_weights_in_a_line_to_the_mean_of_its_periods():
    result = three_periods(target={"year": 2030, "periods": 3})
    halfway = (4 * 100 + 400 + 900) / (4 * 1000 + 2000 + 3000)
    assert_allclose([leaving(result, year)[MALE] for year in YEARS], [halfway, 1400 / 6000, 1400 / 6000])
    assert assumed(result, "reach 100% of their average over the last 3 past periods")
    assert assumed(result, "the migration rates of 2015-2020.")


def test_a_target_one_year_ahead_holds_from_the_first_period():
    ages = list(range(30))
    flows = streams(ages=ages, AB=100)
    keys = {"model": "rogers", "transitions": flows, "target": {"year": 2021, "level": 0.5}}
    result = regionpop.run(still(1000, 1000, ages=ages, migration=keys, end_year=2021))
    assert_allclose(cells(result, "out_migrants", 2021)[:, 1:, 0], 50)


def test_a_plain_scenario_is_said_to_assume_no_more_than_it_does():
    result = three_periods()
    beginnings = [
        "Survival ratios (the share of each age group that lives through a period) are taken from the table",
        "Several regions share the same death rates",
        "Births are projected from each region's child-woman ratio",
        "The figure shown as births is the number of children under 5",
        "The regions are not scaled to add up to a national projection",
        "Future migration is based on the migration rates of 2015-2020.",
        "Migration between the regions is taken from the census",
        "No international migration is projected",
    ]
    assert [sentence[: len(start)] for sentence, start in zip(assumed(result), beginnings, strict=True)] == beginnings
    assert warned(result) == []


def shifted(*net):
    """Two counts of 1,000 and 3,000 a cell, whose cohorts below the open group changed by so many."""
    later = survived(flat(1000, 3000), NOBODY_DIES)
    later[:, 1:-1] += net
    return {2015: flat(1000, 3000), 2020: later}


@pytest.mark.parametrize(
    ("keys", "from_abroad"),
    [
        ({}, [-60 + 100 - 30, 140 - 100 + 30]),
        ({"reconcile": True}, [20, 60]),
        ({"model": "auto", "include_outside": False}, [20, 60]),
        ({"reconcile": True, "international_shares": table("immigrants", [3, 1], region=["A", "B"])}, [60, 20]),
    ],
    ids=[
        "by region",
        "the nation's, by size",
        "so under auto, if it leaves the outside alone",
        "the nation's, by the shares given",
    ],
)
def test_the_residual_is_what_deaths_and_flows_leave_and_stays_the_same_number(keys, from_abroad):
    keys = {"model": "rogers", "transitions": streams(AB=100, BA=30), "international": "residual"} | keys
    result = regionpop.run(closed(shifted(-60, 140), migration=keys))
    for year in YEARS:
        assert_allclose(cells(result, "international", year)[:, at(40)], [from_abroad] * 2)
    assert assumed(result, "area is assumed to keep giving a net gain of 512 people a year")  # 80 x 32 cells / 5
    assert assumed(result, "Net migration from outside the area is a single figure")
    assert bool(assumed(result, "Past moves between the regions are adjusted")) == ("reconcile" in keys)


def test_the_residual_of_several_periods_is_their_weighted_mean():
    by_year = {2005: flat(500), 2010: flat(900), 2015: flat(1000), 2020: flat(1020)}
    result = regionpop.run(closed(by_year, migration={"international": "residual", "weights": [3, 1]}))
    assert_allclose(cells(result, "international")[:, 1:], (3 * 20 + 100) / 4)


def test_only_for_the_whole_of_japan_is_the_residual_from_abroad():
    codes = [f"{number:02}" for number in range(1, 48)]
    by_year = {2015: flat(*[1000] * 47), 2020: flat(*[1010] * 47)}
    result = regionpop.run(closed(by_year, regions=codes, migration={"international": "residual"}))
    assert assumed(result, "other countries is assumed to keep giving a net gain of 3,196 people a year")
    assert not assumed(result, "from outside") + assumed(result, "out of the area")


@pytest.mark.parametrize("model", ["rogers", "pool", "biregional", "net_rate", "split_net_rate"])
def test_estimated_flows_have_the_net_of_the_counts(model):
    by_year = shifted(-100, 100)
    result = regionpop.run(closed(by_year, migration={"model": model, "level": 0.5}))
    # The cohort reaching 5-9 is as large as it was in the base period, and the next ones are 900 and 3,100.
    assert_allclose(net_at_home(result)[:, 1], [[-50, 50]] * 2, rtol=1e-4)
    gain = {"net_rate": 50 * 3100 / 3000, "split_net_rate": 45}
    if model in gain:
        assert_allclose(net_at_home(result)[:, 2], [[-45, gain[model]]] * 2)


def test_a_net_model_pools_the_counted_net_by_the_weights_given():
    by_year = {2010: flat(2000, 2000), 2015: flat(1600, 2400), 2020: flat(1500, 2500)}
    result = regionpop.run(closed(by_year, migration={"model": "net_rate", "weights": [3, 1]}))
    assert_allclose(leaving(result), (3 * 100 + 400) / (3 * 1600 + 2000))


def test_recorded_migrants_from_abroad_are_not_taken_for_moves_between_the_regions():
    abroad = table("net_migrants", [80, 0], year=[2020], sex=SEXES, age=[40], region=["A", "B"])
    result = regionpop.run(closed(shifted(80, 0), migration={"model": "net_rate", "international": abroad}))
    assert_allclose(net_at_home(result)[:, at(40)], 0, atol=1e-9)
    assert_allclose(net_at_home(result)[:, at(45), 0], 60 * 1.08)


def test_a_nations_migrants_are_shared_by_the_size_of_the_base_years_cohorts():
    people = flat(1000, 3000)
    people[:, 0], people[:, at(35)] = [100, 900], [500, 500]
    abroad = table("net_migrants", 80, sex=SEXES, age=[0, 40, 45])
    keys = {"births": {"rates": table("rate", 0.2, age=[25, 30])}, "migration": {"international": abroad}}
    result = regionpop.run(closed({2020: people}, **keys))
    for year in YEARS:
        assert_allclose(cells(result, "international", year)[MALE, [0, at(40), at(45)]], [[8, 72], [40, 40], [20, 60]])
    assert assumed(result, "Net international migration is taken from the table provided.")
    assert not warned(result)


@pytest.mark.parametrize(
    ("years", "ages", "words"),
    [
        ([2025, 2035], [20], None),
        ([2030, 2035], [20], "given only for 2030 to 2035. For earlier and later years"),
        ([2020, 2030], [20], "given only for 2020 to 2030. For earlier and later years"),
        ([2025, 2035], [0], "in the youngest age group are left out"),
    ],
)
def test_a_table_from_abroad_is_warned_of_where_it_cannot_be_followed(years, ages, words):
    abroad = table("net_migrants", 10, year=years, sex=["male"], age=ages)
    result = regionpop.run(still(1000, migration={"international": abroad}))
    assert [words in warning for warning in warned(result)] == [True] * bool(words)


def test_a_region_that_doubled_takes_the_others_rates_unless_shrinking_is_off():
    by_year = {2015: flat(1000, 1000, 100), 2020: flat(800, 1000, 300)}
    steadied, raw = (
        regionpop.run(closed(by_year, migration={"model": "net_rate", "shrink": size}, end_year=2025))
        for size in (30, 0)
    )
    assert_allclose(net_at_home(raw)[MALE, at(40)], [-160, 0, 600])
    assert_allclose(net_at_home(steadied)[MALE, at(40)], [-80, 100, 0], atol=1e-9)
    assert warned(steadied, "doubled") == [
        "The population more than doubled or halved in 2015-2020 in one region: C. Such a change is unlikely to "
        "repeat, so the migration rates of the surrounding larger area are used there for that period."
    ]
    assert not warned(raw, "doubled")


@pytest.mark.parametrize(("smallest", "leans"), [(29, True), (30, False)])
def test_the_run_says_when_a_cohort_is_small_enough_to_be_shrunk_towards_its_parent(smallest, leans):
    result = regionpop.run(still(smallest, 1000, migration={"model": "net_rate"}))
    assert bool(assumed(result, "fewer than 30 people of one sex and age group")) == leans


def test_a_small_cohort_is_shrunk_towards_its_own_parent():
    regions = pd.DataFrame({"region": list("ABC"), "name": list("ABC"), "parent": ["East", "East", "West"]})
    by_year = {2015: flat(10, 990, 1000), 2020: flat(16, 1084, 900)}
    result = regionpop.run(closed(by_year, population={"regions": regions}, migration={"model": "net_rate"}))
    topped_up = (6 + 20 * 0.1) / 30
    rate = topped_up - (10 * topped_up - 6) / 2000  # all regions' net is brought back to zero
    assert_allclose(net_at_home(result)[:, at(40), 0], 16 * rate)


def test_transitions_may_take_a_whole_cohort_but_no_more():
    assert_allclose(leaving(regionpop.run(moving(1000, 1000, flows=streams(AB=1000)))), 1)
    flows = streams(AB=100, BA=np.where(np.array(AGES) == 30, [[900], [1001]], 100))
    message = r"year 2020, origin B, female, age 30: more out-migrants \(1,001\) than people in the cohort \(1,000\)"
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(moving(1000, 1000, flows=flows))


def test_transitions_at_age_0_are_passed_over_under_a_child_woman_ratio():
    result = regionpop.run(moving(1000, 1000, flows=streams(AB=[5000] + [100] * 17)))
    assert_allclose(cells(result, "out_migrants")[MALE, :, 0], [0] + [100] * 17)


def test_transitions_must_be_of_the_base_period():
    with pytest.raises(regionpop.InputError, match="no transitions for the period that ends in 2020, only for 2015"):
        regionpop.run(moving(1000, 1000, flows=streams(2015, AB=100)))


def registered(by_year, scenario=None, **keys):
    """A register of so many moves from A to B in each sex and age, whose flows are not reconciled."""
    moves = pd.concat(streams(year, "moves", AB=persons) for year, persons in by_year.items())
    keys = {"model": "rogers", "moves": moves, "reconcile": False} | keys
    return regionpop.run(changed(scenario or still(1000, 1000), {"migration": keys}))


@pytest.mark.parametrize(("day", "mean"), [(None, 30), ("-06-30", 15), ("-07-01", 30)])
def test_moves_are_averaged_over_the_calendar_years_in_the_period(day, mean):
    scenario = still(1000, 1000)
    if day:
        scenario["population"]["file"]["date"] = scenario["population"]["file"].year.astype(str) + day
    result = registered({2014: 99, 2015: 10, 2017: 20, 2020: 40, 2021: 99}, scenario)
    assert_allclose(leaving(result), 5 * 0.6 * mean / 1000)
    assert assumed(result, "Every 100 moves are taken to mean 60 people")
    assert assumed(result, "taken from the moves recorded in the resident register")
    assert not warned(result) + assumed(result, "Rogers-Castro")


@pytest.mark.parametrize(("by_year", "nearest"), [({2014: 10, 2022: 99}, 2014), ({2013: 99, 2022: 10}, 2022)])
def test_without_moves_in_the_period_those_of_the_nearest_year_are_used_and_the_earlier_of_two(by_year, nearest):
    result = registered(by_year, transitions_per_move=0.8)
    assert_allclose(leaving(result), 5 * 0.8 * 10 / 1000)
    assert warned(result) == [
        f"There are no recorded moves for 2015-2020, so those of {nearest}, the nearest year, are used instead."
    ]


def total_moves(persons):
    return pd.DataFrame({"year": [2020], "origin": "A", "destination": "B", "moves": persons})


@pytest.mark.parametrize("schedule", [{}, {"mu2": 25}])
def test_moves_without_ages_follow_the_mean_population_times_the_schedule(schedule):
    earlier, later = np.random.default_rng(0).uniform(900, 1500, (2, 2, 18, 2))
    result = registered({2020: 0}, closed({2015: earlier, 2020: later}), moves=total_moves(500), schedule=schedule)
    propensity = (earlier + later)[..., 0] * [rogers_castro(age, **schedule) for age in AGES]
    moves = 500 * propensity / propensity.sum()
    transitions = 5 * 0.6 * (moves[:, at(20)] + moves[:, at(25)]) / 2
    assert_allclose(leaving(result, age=25), transitions / earlier[:, at(20), 0])
    assert assumed(result, "the Rogers-Castro schedule")
    assert not warned(result, "no effect")


def test_a_schedule_is_idle_where_the_moves_have_ages():
    assert warned(registered({2020: 10}, schedule={"mu2": 25})) == [
        "The key migration.schedule has no effect in this scenario."
    ]


def margins(by_year):
    """Moves out of A and into B, by sex and age."""
    return pd.concat(
        table("out_moves", np.multiply.outer(persons, [1, 0]), sex=SEXES, age=AGES, region=["A", "B"]).assign(
            year=year, in_moves=lambda rows: np.roll(rows.out_moves, 1)
        )
        for year, persons in by_year.items()
    )


def test_moves_by_age_are_averaged_over_the_period_and_give_the_moves_their_ages():
    young = np.where(np.array(AGES) < 45, 1, 0)
    by_age = margins({2015: 20 * young, 2018: 16 * young + 4 * (1 - young), 2020: 10 + 0 * young})
    result = registered({2020: 0}, moves=total_moves(360), moves_by_age=by_age)
    assert_allclose([leaving(result, age=age)[MALE] for age in (20, 70)], 3 * np.array([13, 7]) / 1000, rtol=1e-4)
    assert assumed(result, "add up to each region's recorded arrivals and departures by age.")
    assert not warned(result)


def test_moves_in_and_out_without_ages_are_not_said_to_have_them():
    totals = margins({2020: np.full((2, 18), 10)}).groupby(["year", "region"], as_index=False)[
        ["in_moves", "out_moves"]
    ]
    result = registered({2020: 0}, moves=total_moves(360), moves_by_age=totals.sum())
    assert assumed(result, "total recorded arrivals and departures")
    assert assumed(result, "the Rogers-Castro schedule")
    assert not assumed(result, "departures by age")


@pytest.mark.parametrize("key", ["moves", "moves_by_age"])
@pytest.mark.parametrize("bounds", [(0, 15, 65), (0, 15, 25, 35, 45), (*range(0, 70, 5), 75)])
@pytest.mark.parametrize("wide_years", [[2019, 2020], [2020]])
def test_moves_in_wide_age_groups_are_spread_over_each_group(key, bounds, wide_years):
    """The true moves follow the schedule, so grouping them loses nothing."""
    by_age = 40_000 * np.array([rogers_castro(age) for age in AGES])
    true = margins({2019: np.array([by_age] * 2), 2020: np.array([by_age] * 2)})
    group = np.array(bounds)[np.searchsorted(bounds, true.age, "right") - 1]
    wide = true.assign(age=np.where(true.year.isin(wide_years), group, true.age))
    wide = wide.groupby(["year", "region", "sex", "age"], as_index=False).sum()
    people = closed({2015: flat(2e5, 2e5), 2020: flat(2e5, 2e5)})

    def run(rows):
        pairs = rows.query("region == 'A'").rename(columns={"region": "origin", "out_moves": "moves"})
        pairs = pairs.drop(columns="in_moves").assign(destination="B")
        tables = {"moves": pairs} if key == "moves" else {"moves": total_moves(2 * by_age.sum()), key: rows}
        return registered({2020: 0}, people, **tables)

    assert_allclose(cells(run(wide), "out_migrants", 2025), cells(run(true), "out_migrants", 2025), rtol=1e-4)


def test_nobody_moved_at_the_ages_that_a_table_of_few_moves_skips():
    few = pd.DataFrame({"year": 2020, "origin": "A", "destination": "B", "age": [0, 20, 60], "moves": [9, 40, 3]})
    result = registered({2020: 0}, moves=few)
    assert_allclose([leaving(result, age=age)[MALE] for age in (25, 30)], [3 * 10 / 1000, 0])


@pytest.mark.parametrize(("by_sex", "who"), [(True, "female"), (False, "both sexes")])
def test_where_the_tables_disagree_the_moves_between_regions_win_and_the_worst_cell_is_named(by_sex, who):
    by_age = margins({2012: np.where(np.array(AGES) == 30, [[20], [30]], 10)})
    by_age = by_age if by_sex else by_age[by_age.sex == "female"].drop(columns="sex")
    result = registered({2020: 0}, moves=total_moves(by_age.out_moves.sum() * 2), moves_by_age=by_age)
    cells_missed = 36 if by_sex else 18
    for column, region in (("departures", "A"), ("arrivals", "B")):
        (warning,) = warned(result, f"disagrees with the recorded {column}")
        assert f"(cohorts affected: {cells_missed})" in warning
        assert f"in {region} ({who}, 30 to 34 years): 60 moves, against 30 recorded." in warning
    assert warned(result, "those of 2012, the nearest year")


@pytest.mark.parametrize(("per_cohort", "told"), [(14, assumed), (16, warned)])
def test_tables_that_disagree_by_fewer_than_five_moves_get_no_warning(per_cohort, told):
    by_age = margins({2020: np.full((2, len(AGES)), 10)})
    result = registered({2020: 0}, moves=total_moves(per_cohort * 2 * len(AGES)), moves_by_age=by_age)
    assert told(result, f"{per_cohort} moves, against 10 recorded")


def test_moves_that_exceed_a_cohort_are_cut_to_its_size():
    moves = np.full((2, 18), 10)
    moves[FEMALE, at(20)], moves[FEMALE, at(25)] = 657, 63
    result = registered({2020: moves})
    assert_allclose([leaving(result, age=age)[FEMALE] for age in (20, 25, 30)], [1, 1, 0.1095])
    assert not result.held_back.sel(year=2025).any()
    assert warned(result, "affected: 2). The largest cut is 80.0 people, in A (female, 25 to 29 years).")


def test_moves_that_exceed_a_whole_region_are_refused():
    assert warned(registered({2020: 350}), "were cut to the number of people")
    message = r"origin A, period to 2020: the moves imply more out-migrants \(38,880\) than people \(38,000\)"
    with pytest.raises(regionpop.InputError, match=message):
        registered({2020: 360}, still(1000, 9000))


@pytest.mark.parametrize(("keys", "rate"), [({}, 0.02), ({"move_rate": 0.01}, 0.01)])
def test_without_a_table_of_flows_the_move_rate_of_each_region_leaves_in_a_year(keys, rate):
    keys = {"model": "rogers", "reconcile": False} | keys
    births = {"rates": table("rate", 0.2, age=[25, 30]), "sex_ratio": 1}
    result = regionpop.run(still(1000, 1000, 1000, migration=keys, births=births))
    assert_allclose(cells(result, "out_migrants").sum(axis=(0, 1)), 36_000 * rate * 5 * 0.6, rtol=1e-6)
    assert assumed(result, "estimated from the regions' populations.")


def test_a_region_without_a_shape_is_put_among_its_parents_regions(tmp_path):
    codes, shapes = ["01", "02", "03", "04", "05"], World(regions=4).boundaries(tmp_path / "shapes.geojson")

    def arrivals(parents):
        regions = pd.DataFrame({"region": codes, "name": codes, "parent": list(parents)})
        keys = {"model": "rogers", "reconcile": False}
        result = regionpop.run(
            still(
                *[1000] * 5,
                regions=codes,
                population={"regions": regions, "boundaries": shapes},
                migration=keys,
                what_if={"flows": [{"origins": codes[:4], "destinations": codes, "factor": 0}]},
            )
        )
        assert warned(result, "Distances are unknown for 05,")
        assert assumed(result, "populations and the distances between them")
        assert result.attrs["flows"] == "gravity"
        west, east = cells(result, "in_migrants").sum(axis=(0, 1))[:4].reshape(2, 2).sum(axis=1)
        return west / (west + east)

    in_the_middle = arrivals("WWWWW")
    assert arrivals("WWEEE") < in_the_middle < arrivals("WWEEW")
    assert arrivals("WWEEX") == pytest.approx(in_the_middle)


def test_a_cell_that_has_no_flows_to_bend_is_named():
    by_year = {2015: flat(1000, 1000, 1000), 2020: flat(1000, 1000, 1000)}
    by_year[2020][FEMALE, at(30)] = [980, 980, 1040]
    keys = {"model": "rogers", "transitions": streams(AB=50, BA=50), "reconcile": True}
    (warning,) = warned(regionpop.run(closed(by_year, migration=keys)), "cannot be reconciled")
    assert "in C (female, 30 to 34 years), where net migration is 0 but the counts imply 40." in warning


@pytest.mark.parametrize(
    ("keys", "source", "reconciled"),
    [
        ({"model": "none"}, "none", False),
        ({"model": "pool"}, "size_only", True),
        ({"model": "auto", "reconcile": False}, "net_only", True),
        ({"model": "pool", "transitions": streams(AB=10, BA=10)}, "transitions", False),
        ({"model": "auto", "transitions": streams(AB=10, BA=10)}, "transitions", True),
        ({"model": "pool", "moves": total_moves(10), "reconcile": False}, "moves", False),
    ],
)
def test_the_record_says_which_way_gave_the_flows(keys, source, reconciled):
    result = regionpop.run(still(1000, 1000, migration=keys | {"model": "rogers"}), model=keys["model"])
    record = json.loads(result.attrs["run"])
    assert record["flows"] == {"source": source, "reconciled": reconciled}
    assert record["scenario"]["migration"]["model"] == keys["model"]


def test_one_count_is_enough_to_project_without_migration():
    result = regionpop.run(bare({2020: flat(1000)}, survival={"file": ratios(0.9)}, migration={"model": "none"}))
    assert_allclose(cells(result, "end")[:, 1:-1], 0.9 * aged(flat(1000))[:, 1:-1])
    assert warned(result, "cannot be estimated from a single population count")


@pytest.mark.parametrize(
    ("keys", "more"),
    [
        ({"migration": {"model": "pool"}}, ""),
        ({"migration": {"international": "residual"}}, " and remove `international`"),
        ({"survival": {"file": None}}, " and give `deaths` or `death_rates` under [survival]"),
        ({"survival": {"calibrate": True}}, " and remove `calibrate`"),
        ({"births": {"rates": table("rate", 0.2, age=[25, 30]), "calibrate": True}}, " and remove `calibrate`"),
    ],
)
def test_what_needs_a_second_count_says_how_to_do_without(keys, more):
    with pytest.raises(regionpop.InputError, match="need the population of 2015, but the years are 2020") as error:
        regionpop.run(closed({2020: flat(1000)}, **keys))
    assert str(error.value).endswith(f'set `model = "none"` under [migration]{more}.')


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"migration": {"model": "pool", "periods": 2}}, "need the population of 2010, .* or lower `periods`"),
        ({"base_year": 2025}, "the base year 2025 is not in the data. Set `base_year` to one of 2020, 2015"),
        ({"end_year": 2325}, "at most 300 years"),
    ],
)
def test_unusable_years_are_refused(keys, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(still(1000, **keys))


def test_a_projection_may_run_for_300_years():
    assert regionpop.run(still(1000, end_year=2320)).year.values.tolist() == list(range(2020, 2321, 5))


@pytest.mark.parametrize(("reconcile", "needs_flows"), [(False, True), (True, False)])
def test_a_residual_by_region_says_which_flows_it_is_left_over_from(reconcile, needs_flows):
    keys = {"international": "residual", "transitions": streams(AB=100), "reconcile": reconcile}
    assert bool(assumed(regionpop.run(still(1000, 3000, migration=keys)), "from the census question")) == needs_flows


@pytest.mark.parametrize(("most", "is_refused"), [(216, False), (214, True)])
def test_the_cells_of_all_periods_are_limited_by_the_memory_there_is(monkeypatch, most, is_refused):
    monkeypatch.setattr(limits, "RESULT_CELLS", most // 2)
    monkeypatch.setattr(limits, "room", lambda: 2.0)
    if is_refused:
        with pytest.raises(regionpop.InputError, match="and 214 cells"):
            regionpop.run(still(1000, 3000))
    else:
        assert regionpop.run(still(1000, 3000)).end.count() == 216


def test_a_region_that_moves_by_age_lacks_keeps_its_moves():
    moves = streams(column="moves", AB=5, BA=5, AC=3, CA=3).groupby(["year", "origin", "destination"]).moves.sum()
    scenario = still(1000, 1000, 1000, migration={"model": "rogers", "moves": moves.reset_index()})
    of_b = table("in_moves", 180, year=[2020], region=["B"]).assign(out_moves=180)
    plain, result = regionpop.run(scenario), regionpop.run(changed(scenario, {"migration": {"moves_by_age": of_b}}))
    assert_allclose(result.out_migrants, plain.out_migrants)
    assert warned(result, "no rows for A, C")
