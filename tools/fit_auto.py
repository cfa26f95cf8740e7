"""Fit the settings of `auto` with each country left out in turn, and score that country.

    python tools/fit_auto.py

`REGIONPOP_REFERENCE` must name the folder of reference data. The search starts from neutral settings.
"""

import os
from dataclasses import replace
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
    "carried_from_one": [1, 0.75, 0.6, 0.45, 0.3],
    "carried": [1, 0.9, 0.75, 0.6],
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
    """Per cent, in shares of the total population and of each sex and age."""

    def error(projected, observed):
        return 100 * np.abs(ratio(ratio(projected, total(projected)), ratio(observed, total(observed)), 1.0) - 1).mean()

    pairs = [
        pair for grid, spans, later in own_cases for pair in zip(Auto(grid, spans, rules).path(3), later, strict=False)
    ]
    return np.mean([(error(all_ages(one.end), all_ages(seen)), error(one.end, seen)) for one, seen in pairs], axis=0)


def main(reference):
    scenarios = {name: scenario(people) for name, people in (panels(reference) | small_area_panels(reference)).items()}
    scenarios |= {"jpn": prefectures(reference), "aus": australia(reference) | {"migration": {}}}
    every, known = {name: list(cases(keys)) for name, keys in scenarios.items()}, {}

    def scores(rules):
        if rules not in known:
            known[rules] = pd.DataFrame(
                {name: errors(own, rules) for name, own in every.items()}, ["total share", "cell share"]
            )
        return known[rules]

    held_out = []
    for country in dict.fromkeys(name[:3] for name in scenarios if "_" in name):
        rules, is_scored = (
            Rules(**{key: values[0] for key, values in GRID.items()}),
            np.array([n[:3] == country for n in every]),
        )
        for key, values in [*GRID.items()] * 2:
            tried = [replace(rules, **{key: value}) for value in values]
            rules = tried[np.argmin([np.log(scores(one).to_numpy()[:, ~is_scored]).mean() for one in tried])]
        print(country, {key: getattr(rules, key) for key in GRID})
        held_out.append(scores(rules).loc[:, is_scored])
    relative = (pd.concat(held_out, axis=1) / pd.read_csv(FIRST_RELEASE, index_col="measure")).dropna(how="all")
    relative = relative.dropna(axis=1)
    print(relative.assign(mean=np.exp(np.log(relative).mean(axis=1))).T.round(3).to_string())


if __name__ == "__main__":
    main(Path(os.environ["REGIONPOP_REFERENCE"]))
