"""Reaching a target."""

import pandas as pd
import pytest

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
