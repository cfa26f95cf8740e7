"""Reaching a target."""

import numpy as np
import pandas as pd
import pytest
from by_hand import cells, moving, still, streams, table
from numpy.testing import assert_allclose

import regionpop


@pytest.mark.parametrize(
    ("region", "indicator", "value", "lever"),
    [
        ("05", "population", 600_000, "tfr"),
        ("Tohoku", "share_65_plus", 40, "migrants"),
        ("秋田県", "households", 280_000, "flows"),
    ],
)
def test_the_saved_scenario_hits_its_target(cli, tmp_path, region, indicator, value, lever):
    options = ["--region", region, "--indicator", indicator, "--year", 2050, "--value", value, "--lever", lever]
    assert cli("solve", *options, "--out", tmp_path)[0] == 0
    reached = regionpop.indicators(regionpop.run(tmp_path / "scenario.toml"), [indicator], groups={"it": [region]})
    assert reached[indicator].sel(year=2050).item() == pytest.approx(value, rel=1e-3)


def test_out_of_reach_says_what_can_be_reached(cli, tmp_path):
    status, _, error = cli(
        "solve", "--region", "05", "--year", 2030, "--value", 2e6, "--lever", "tfr", "--out", tmp_path
    )
    assert (status, "can be from" in error, list(tmp_path.iterdir())) == (2, True, [])


def test_more_of_one_lever_needs_less_of_the_other(cli, tmp_path):
    options = ["--region", "05", "--year", 2050, "--value", 600_000, "--lever", "migrants", "--against", "tfr"]
    assert cli("solve", *options, "--out", tmp_path)[0] == 0
    pairs = pd.read_csv(tmp_path / "trade_off.csv")
    assert pairs.tfr.is_monotonic_increasing
    assert pairs.migrants.is_monotonic_decreasing
    assert abs(pairs.migrants.iloc[-1]) < 5
    assert (tmp_path / "charts/trade_off.png").is_file()


THREE = moving(1000, 2000, 4000, flows=streams(AB=100, AC=50, BA=40, BC=20, CA=80, CB=10))


def aged_20_to_39(value, scenario=None, **options):
    options = {"indicator": "age_20_39", "year": 2025, "lever": "migrants"} | options
    return regionpop.solve(scenario or still(1000, 3000), value=value, **options)


def test_the_migrants_needed_are_the_shortfall_over_the_years():
    solution = aged_20_to_39(8500, region="A")
    assert (solution.setting, solution.reached, solution.without) == pytest.approx((100, 8500, 8000))
    assert solution.what_if == {"migrants": [{"per_year": pytest.approx(100), "regions": ["A"]}]}
    assert_allclose(cells(solution.result, "international").sum(axis=(0, 1)), [500, 0])
    assert solution.trade_off is None


def test_without_a_region_the_target_and_the_lever_are_those_of_all_together():
    solution = aged_20_to_39(31_000)
    assert solution.what_if == {"migrants": [{"per_year": pytest.approx(-200)}]}


def test_a_group_is_reached_as_a_whole():
    groups = pd.DataFrame({"group": "North", "region": ["A", "C"]})
    solution = aged_20_to_39(41_000, still(1000, 2000, 4000, population={"groups": groups}), region="North")
    assert_allclose(cells(solution.result, "international").sum(axis=(0, 1)), [200, 0, 800])


def test_the_fertility_needed_is_the_births_wanted_per_woman():
    solution = regionpop.solve(still(1000, 3000), indicator="age_0_4", year=2030, value=1500, lever="tfr", region="A")
    assert solution.what_if == {"tfr": [{"path": pytest.approx(1.5), "regions": ["A"]}]}


def test_the_lever_on_flows_cuts_the_moves_out_and_leaves_the_moves_in():
    # A cell of A loses 150 and gains 120, so to gain 45 it must keep half of its leavers.
    solution = aged_20_to_39(8 * 1045, THREE, lever="flows", region="A")
    assert solution.what_if == {"flows": [{"factor": pytest.approx(0.5), "origins": ["A"]}]}
    assert_allclose(cells(solution.result, "out_migrants")[:, 1:], np.tile([75, 60, 90], (2, 17, 1)))
    assert_allclose(cells(solution.result, "in_migrants")[:, 1:, 0], 120)


@pytest.mark.parametrize(
    ("own", "without"),
    [
        ({"migrants": [{"per_year": 60, "regions": ["A"]}]}, 8 * 970 + 300),
        ({"flows": [{"factor": 2, "destinations": ["A"]}]}, 8 * 1090),
        ({"zero_net_migration": [{"year": 2025}]}, 8 * 1000),
    ],
    ids=["the same lever", "another that can be solved for", "one that cannot"],
)
def test_the_setting_is_on_top_of_the_scenarios_own_levers(own, without):
    solution = aged_20_to_39(9000, THREE | {"what_if": own}, region="A")
    assert (solution.without, solution.setting) == pytest.approx((without, (9000 - without) / 5))
    assert len(solution.what_if["migrants"]) == 1


def test_a_scenarios_own_fertility_lever_stays_in_the_other_regions():
    scenario = still(1000, 3000, what_if={"tfr": [{"path": 1.0}]})
    solution = regionpop.solve(scenario, indicator="age_0_4", year=2025, value=1500, lever="tfr", region="A")
    assert_allclose(cells(solution.result, "births").sum(axis=(0, 1)), [1500, 3000])


@pytest.mark.parametrize(
    ("lever", "indicator", "bounds", "ages", "values"),
    [
        ("tfr", "age_0_4", "the total fertility rate from 0.3 to 5", "0 to 4", "295.5 to 4,925"),
        ("migrants", "age_20_39", "net migrants a year from -360 to 1,800", "20 to 39", "5,960 to 16,760"),
        ("flows", "age_20_39", "the factor on moves out of the area from 0 to 2", "20 to 39", "6,560 to 8,960"),
    ],
)
def test_each_lever_is_tried_between_its_documented_bounds(lever, indicator, bounds, ages, values):
    reach = f'With {bounds}, "Population, {ages} years" in 2025 can be from {values}'
    # A has 36,000 people. Each of its cells goes from 1,000 to 970, so it has 985 women of each age on average.
    with pytest.raises(regionpop.InputError, match=f"20,000 is out of reach. {reach}"):
        aged_20_to_39(20_000, THREE, lever=lever, indicator=indicator, region="A")


def test_a_value_at_the_very_end_of_the_range_is_reached():
    assert aged_20_to_39(8960, THREE, lever="flows", region="A").setting == pytest.approx(0, abs=1e-6)


def test_a_value_just_beyond_the_range_is_not():
    with pytest.raises(regionpop.InputError, match=r"5\.01 is out of reach\. .* can be from 0\.3 to 5\."):
        aged_20_to_39(5.01, indicator="tfr", lever="tfr")


def test_a_lever_that_does_not_move_the_indicator_reaches_nothing():
    with pytest.raises(regionpop.InputError, match="can be from 32,000 to 32,000"):
        aged_20_to_39(32_000, lever="tfr")


@pytest.mark.parametrize(
    ("indicator", "value", "within"), [("share_65_plus", 20, 20 * 2e-5), ("change", 0, 0.005), ("change", -5, 5 * 2e-5)]
)
def test_an_indicator_that_bends_is_reached_closely(indicator, value, within):
    solution = aged_20_to_39(value, THREE, indicator=indicator, year=2035, region="A")
    reached = regionpop.indicators(solution.result, [indicator])[indicator].sel(year=2035, region="A").item()
    assert reached == solution.reached == pytest.approx(value, abs=within)


def test_an_indicator_that_jumps_past_the_value_is_refused():
    with pytest.raises(
        regionpop.InputError, match=r'fertility rate .* "Year of the largest population" jumps past 2,022'
    ):
        aged_20_to_39(2022, still(1000, end_year=2025), indicator="peak_year", lever="tfr")


@pytest.mark.parametrize(
    ("lever", "against", "value", "first", "last"),
    [
        ("migrants", "flows", 8 * 1045, (1, 120), (0.5, 0)),
        ("flows", "migrants", 8 * 1045, (0, 0.5), (120, 1)),
        ("migrants", "flows", 9960, (1, 440), (0, 200)),
    ],
    ids=["from no cut", "from no migrants", "as far as the other lever goes"],
)
def test_the_trade_off_runs_from_the_other_levers_own_value_to_where_it_would_do_alone(
    lever, against, value, first, last
):
    pairs = aged_20_to_39(value, THREE, lever=lever, against=against, region="A").trade_off
    assert pairs.columns.tolist() == [against, lever]
    assert_allclose(pairs, np.linspace(first, last, 5), atol=1e-4)


def test_the_trade_off_against_fertility_starts_from_that_of_the_first_period():
    births = {"rates": table("rate", 0.1, age=[25, 30]), "tfr": table("tfr", [1.2, 1.2, 2], year=[2020, 2025, 2030])}
    scenario = still(1000, births=births, end_year=2030)
    pairs = aged_20_to_39(1500, scenario, indicator="age_0_4", against="tfr").trade_off
    assert_allclose(pairs.tfr.iloc[[0, -1]], [1.2, 1.5])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 2020}, "2020 is not a projected year. Use a year from 2021 to 2035"),
        ({"lever": "deaths"}, "the lever option"),
        ({"against": "migrants"}, "the against option"),
        ({"value": float("nan")}, "Give a number"),
    ],
)
def test_options_that_will_not_do(options, message):
    with pytest.raises(regionpop.InputError, match=message):
        aged_20_to_39(**{"value": 1} | options)
