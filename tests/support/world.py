"""A small made-up country, as the tables that a user would have."""

import json
from itertools import product

import numpy as np
import pandas as pd

from regionpop.assembly.assumptions import assemble
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.scenario.load import load_scenario

FIVE = ["rogers", "pool", "biregional", "net_rate", "split_net_rate"]
SEXES = ["male", "female"]


def frame(**axes):
    return pd.DataFrame(product(*axes.values()), columns=list(axes))


class World:
    def __init__(self, seed=0, regions=4, step=5, open_age=70, censuses=3):
        rng = self.rng = np.random.default_rng(seed)
        self.step, self.ages = step, list(range(0, open_age + 1, step))
        self.codes = [f"{i + 1:02}" for i in range(regions)]
        self.years = [2020 - step * i for i in range(censuses)][::-1]
        self.future = [2020 + step * i for i in range(1, 4)]

        size = dict(zip(self.codes, rng.uniform(2000, 6000, regions), strict=True))
        people = self.population = frame(year=self.years, region=self.codes, sex=SEXES, age=self.ages)
        people["population"] = people.region.map(size) * rng.uniform(0.95, 1.05, len(people)) * (1 - people.age / 200)

        self.survival = frame(year=[*self.years[1:], *self.future], region=self.codes, sex=SEXES, age=self.ages)
        self.survival["ratio"] = rng.uniform(0.96, 1, len(self.survival)) - 0.45 * (self.survival.age == open_age)

        pairs = frame(year=self.years[1:], origin=self.codes, destination=self.codes, sex=SEXES, age=self.ages)
        pairs = pairs[pairs.origin != pairs.destination].reset_index(drop=True)
        self.transitions = pairs.assign(migrants=rng.uniform(0, 300 / regions, len(pairs)))
        self.moves = pairs.assign(moves=rng.uniform(1, 60 / regions + 1, len(pairs)))

        self.control = frame(year=[2020, *self.future], sex=SEXES, age=self.ages)
        self.control["population"] = sum(size.values()) * rng.uniform(0.8, 0.9, len(self.control))
        self.fertility = pd.DataFrame({"age": [15, 20, 25, 30, 35, 40], "rate": [0.01, 0.06, 0.1, 0.1, 0.05, 0.01]})
        self.death_rates = frame(sex=SEXES, age=range(101)).eval("mx = 0.0005 + 0.00003 * exp(0.095 * age)")

    def total_moves(self):
        return self.moves.groupby(["year", "origin", "destination"], as_index=False).moves.sum()

    def scenario(self, **sections):
        """Survival ratios, transitions and a child-woman ratio; `sections` add to them or replace keys."""
        keys = {
            "base_year": 2020,
            "end_year": self.future[-1],
            "population": {"file": self.population},
            "survival": {"file": self.survival},
            "migration": {"transitions": self.transitions, "international": "none"},
        }
        return changed(keys, sections)

    def boundaries(self, path, field="region", spacing=1.0):
        def square(i):
            x, y = 10 + spacing * i**1.5, 50 + i % 2
            return [[[x, y], [x + 0.9, y], [x + 0.9, y + 0.9], [x, y + 0.9], [x, y]]]

        features = [
            {
                "type": "Feature",
                "properties": {field: code, "reversed": self.codes[-1 - i]},
                "geometry": {"type": "Polygon", "coordinates": square(i)},
            }
            for i, code in enumerate(self.codes)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
        return path


def changed(scenario, changes):
    """A scenario with some keys replaced; `None` removes one."""
    keys = dict(scenario)
    for name, value in changes.items():
        keys[name] = changed(keys.get(name) or {}, value) if isinstance(value, dict) else value
    return keys


def write_scenario(scenario, folder):
    """Save a dictionary scenario as a TOML file and its CSV files."""

    def toml(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{json.dumps(str(k))} = {toml(v)}" for k, v in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(toml, value)) + "]"
        return json.dumps(value, default=str, ensure_ascii=False)

    lines = [f"{key} = {toml(value)}" for key, value in scenario.items() if not isinstance(value, dict)]
    for name, section in scenario.items():
        if isinstance(section, dict):
            lines.append(f"[{name}]")
            for key, value in section.items():
                if isinstance(value, pd.DataFrame):
                    value.to_csv(folder / (value := f"{name if key == 'file' else key}.csv"), index=False)
                if value is not None:
                    lines.append(f"{key} = {toml(value)}")
    (folder / "scenario.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "scenario.toml"


def as_array(table, column):
    """One column of a long table, labelled by the columns that are dimensions of a result."""
    keys = [key for key in ("year", "region", "sex", "age") if key in table]
    array = table.set_index(keys)[column].to_xarray()
    return array.sel(sex=SEXES) if "sex" in keys else array


def assert_sound(result):
    """The ledger balances and chains, and no cell is negative or missing."""
    r = result.isel(year=slice(1, None))
    change = r.births - r.deaths + r.in_migrants - r.out_migrants + r.international + r.adjustment
    np.testing.assert_allclose(r.start + change, r.end, rtol=1e-10, atol=1e-6)
    np.testing.assert_array_equal(r.end, r.population)
    np.testing.assert_allclose(r.start.sum("age"), result.population.sum("age").isel(year=slice(-1)), rtol=1e-10)
    for name in ("population", "births", "in_migrants", "out_migrants"):
        assert (np.isfinite(r[name]) & (r[name] >= 0)).all(), name


def planned(scenario, model=None):
    """A scenario's assumptions, and its periods under a model."""
    loaded = load_scenario(scenario)
    models = models_for(loaded, model)
    assumptions = assemble(loaded, read_data(loaded, models), models)
    return assumptions, plan(assumptions, models[0]).periods
