"""The table that `run` prints."""

import re
from pathlib import Path

import pytest
from world import World

import regionpop
from regionpop.cli.printing import print_summary
from regionpop.language import Language


@pytest.fixture(scope="module")
def result():
    return regionpop.run(World(regions=5).scenario())


def with_changes(result, per_cents):
    people = result.population.copy()
    for code, change in zip(result.region.values, per_cents, strict=True):
        people.loc[{"year": 2035, "region": code}] = people.sel(year=2020, region=code) * (1 + change / 100)
    return result.assign(population=people)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([5, -1, -2, -3, -4], {"Largest gains": [5], "Largest losses": [-4, -3, -2]}),
        ([4, 3, 2, 1, -5], {"Largest gains": [4, 3, 2], "Largest losses": [-5]}),
        ([-1, -2, -3, -4, -5], {"Smallest losses": [-1, -2, -3], "Largest losses": [-5, -4]}),
        ([5, 4, 3, 2, 1], {"Largest gains": [5, 4, 3], "Smallest gains": [1, 2]}),
    ],
)
def test_no_loss_stands_under_gains_nor_a_gain_under_losses(result, capsys, changes, expected):
    print_summary(with_changes(result, changes), Language())
    listed = {}
    for line in capsys.readouterr().out.splitlines():
        if line.startswith(("Largest", "Smallest")):
            rows = listed[line.strip()] = []
        elif listed:
            rows.append(float(re.search(r"([+-][\d.]+)%", line)[1]))
    assert listed == expected


def test_the_japanese_table_has_the_planners_term(result, capsys):
    print_summary(result, Language("ja"))
    printed = capsys.readouterr().out
    assert "高齢化率" in printed
    assert "65+" not in printed


def test_scenarios_are_compared_by_their_totals_and_what_they_change(cli, tmp_path):
    regionpop.init(tmp_path, downloads=[Path(__file__).parents[2] / "docs/samples/island/population.csv"])
    (tmp_path / "high.toml").write_text('extends = "scenario.toml"\n[[what_if.migrants]]\nper_year = 100\n')
    scenarios = [tmp_path / "scenario.toml", tmp_path / "high.toml"]
    _, printed, _ = cli("compare", *scenarios, "--no-report", "--out", tmp_path / "out")
    printed, totals = " ".join(printed.split()), regionpop.run(scenarios[1]).population.sum(["region", "sex", "age"])
    assert f"high {totals[0, 0].item():,.0f} {totals[0, -1].item():,.0f}" in printed
    assert "high: That projected migration is before the scenario's policy assumptions" in printed
    assert "is 100 a year higher" in printed
