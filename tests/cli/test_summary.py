"""The table that `run` prints."""

import re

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
