"""Fit the settings of `auto` with each country left out in turn, and score that country.

    python tools/fit_auto.py

`REGIONPOP_REFERENCE` must name the folder of reference data. The search starts from neutral settings.
"""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from countries import FIRST_RELEASE, scenario
from reference_data import australia, panels, prefectures, small_area_panels

from regionpop.assembly.assumptions import assemble
from regionpop.assembly.auto import spans_of
from regionpop.assembly.known import known_at
from regionpop.assembly.reading import read_data
from regionpop.grid import all_ages, ratio, total
from regionpop.methods.auto.between import Auto
from regionpop.methods.auto.rules import Rules
from regionpop.migration.registry import AUTO
from regionpop.scenario.load import load_scenario

GRID = {
    "persistence_of_one_span": [1, 0.75, 0.6, 0.45, 0.3],
    "persistence": [1, 0.9, 0.75, 0.6],
    "trend": [0, 0.25, 0.5, 0.75],
    "pull_of_size": [0, 0.002, 0.004, 0.006],
    "memory": [0, 0.3, 0.6, 1],
    "small_region": [0, 2000, 5000],
    "small_cohort": [0, 75, 150, 300],
    "own_sex": [1, 0.75, 0.55, 0.3],
    "own_children": [1, 0.8, 0.6],
    "smoothing": [0, 0.25, 0.5],
    "steady_pattern": [0.01, 0.15, 0.3, 0.6],
    "steady_level": [0.01, 0.1, 0.3],
    "steady_children": [0.01, 0.1, 0.3],
}
"""The values to try for each setting. The first is the neutral one."""


def cases(keys):
    """From each origin: the grid, the history, and the next three counts."""
    settings = load_scenario(keys)
    data = read_data(settings)
    counts = data.censuses.population
    for origin in sorted(counts)[1:-1]:
        later = [counts[year] for year in sorted(counts) if origin < year <= origin + 15]
        known = assemble(*known_at(origin, origin + 15, settings, data), [AUTO])
        yield data.grid, spans_of(known.past, counts), later


def errors(own_cases, rules):
    """The mean absolute error, in per cent, in the regions' shares of the total and of each sex and age."""

    def error(projected, observed):
        projected_share, observed_share = ratio(projected, total(projected)), ratio(observed, total(observed))
        return 100 * np.abs(ratio(projected_share, observed_share, 1.0) - 1).mean()

    found = []
    for grid, spans, later in own_cases:
        for step, observed in zip(Auto(grid, spans, rules).path(3), later, strict=False):
            found.append((error(all_ages(step.end), all_ages(observed)), error(step.end, observed)))
    return np.mean(found, axis=0)


def main(reference):
    scenarios = {name: scenario(people) for name, people in (panels(reference) | small_area_panels(reference)).items()}
    scenarios |= {"jpn": prefectures(reference), "aus": australia(reference) | {"migration": {}}}
    by_panel = {name: list(cases(keys)) for name, keys in scenarios.items()}

    @cache
    def scores(rules):
        by_name = {name: errors(own, rules) for name, own in by_panel.items()}
        return pd.DataFrame(by_name, ["total share", "cell share"])

    held_out = []
    for country in dict.fromkeys(name[:3] for name in scenarios if "_" in name):
        is_scored = np.array([name[:3] == country for name in by_panel])
        rules = Rules(**{key: values[0] for key, values in GRID.items()})
        for key, values in [*GRID.items()] * 2:  # one setting at a time, twice over
            tried = [replace(rules, **{key: value}) for value in values]
            losses = [np.log(scores(one).to_numpy()[:, ~is_scored]).mean() for one in tried]
            rules = tried[np.argmin(losses)]
        print(country, {key: getattr(rules, key) for key in GRID})
        held_out.append(scores(rules).loc[:, is_scored])
    relative = (pd.concat(held_out, axis=1) / pd.read_csv(FIRST_RELEASE, index_col="measure")).dropna(how="all")
    relative = relative.dropna(axis=1)
    print(relative.assign(mean=np.exp(np.log(relative).mean(axis=1))).T.round(3).to_string())


if __name__ == "__main__":
    main(Path(os.environ["REGIONPOP_REFERENCE"]))
