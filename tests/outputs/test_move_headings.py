"""Moves are headed as counted only if they go on from counted ones."""

import pandas as pd
import pytest
from world import World, write_scenario

import regionpop

WORLD = World()
COUNTED, BARE = WORLD.scenario(), WORLD.scenario(migration={"transitions": None})


def headings(result, folder, lang):
    regionpop.export(result, folder / f"{lang}.csv", lang=lang)
    return " | ".join(pd.read_csv(folder / f"{lang}-components.csv").columns)


@pytest.mark.parametrize(
    ("scenario", "models", "heading"),
    [
        (COUNTED, ["rogers", "auto"], "In-migrants"),
        (COUNTED, ["net_rate"], "Net gains"),
        (COUNTED, ["pool", "split_net_rate"], "estimated or net"),
        (BARE, ["pool"], "Estimated moves in"),
        (BARE, ["auto"], "Net gains"),
    ],
)
def test_the_heading_says_what_the_moves_are(scenario, models, heading, tmp_path):
    result = (
        regionpop.run(scenario, model=models[0]) if len(models) == 1 else regionpop.compare(scenario, models=models)
    )
    assert heading in headings(result, tmp_path, "en")
    assert ("転入" in headings(result, tmp_path, "ja")) == (heading == "In-migrants")


def test_scenarios_side_by_side_are_not_headed_as_the_first_alone_would_be(tmp_path):
    paths = {}
    for name, scenario in (("counted", COUNTED), ("bare", BARE)):
        (tmp_path / name).mkdir()
        paths[name] = write_scenario(scenario, tmp_path / name)
    assert "estimated or net" in headings(regionpop.compare(*paths.values()), tmp_path, "en")
