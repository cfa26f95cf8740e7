"""Record what the installed release promises, for `tests/promises` to hold every later one to.

    python tools/freeze_release.py tests/promises/releases/VERSION

It writes made-up inputs, runs each command on them, and lists the public surface. The one edit made to the results is
that the folder's own path becomes `/saved`, as if they had been copied from another machine.
"""

import contextlib
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from surface import surface

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))

import estat
from world import SEXES, World, frame, write_scenario

import regionpop
from regionpop.builtin import builtin_scenarios
from regionpop.cli import main

SCENARIOS = ("bare", "tables", "rates", "yearly", "levers", "towns")
COMMANDS = {
    "run": "run inputs/rates/scenario.toml --no-report",
    **{f"compare_{name}": f"compare inputs/{name}/scenario.toml --no-report" for name in SCENARIOS},
    "scenarios": "compare inputs/bare/scenario.toml inputs/rates/scenario.toml --no-report",
    "auto": "run inputs/bare/scenario.toml --model auto --no-report",
    "backtest": "backtest inputs/bare/scenario.toml --model pool --draws 20 --no-report",
    "simulate": "simulate inputs/rates/scenario.toml --draws 20 --indicator share_65_plus --no-report",
    "decompose": "decompose inputs/rates/scenario.toml --no-report",
    "long_run": "long-run inputs/tables/scenario.toml",
    "life_table": "life-table inputs/death_rates.csv --abridged",
    "mortality": "mortality inputs/death_rates.csv --to 2022 --no-report",
    "fertility": "fertility inputs/fertility_rates.csv --to 2022 --no-report",
    "national": "national inputs/national/scenario.toml --no-report",
    "import": "import inputs/download_2015.csv inputs/download_2020.csv --level municipality",
    "init": "init inputs/download_2015.csv inputs/download_2020.csv",
    "merge": "merge inputs/tables --crosswalk inputs/crosswalk.csv --commuting inputs/commuting.csv",
}
EXPORTS = ("tables.csv", "shapes.geojson")


def scenarios(folder):
    world, yearly = World(regions=3), World(seed=1, regions=2, step=1, open_age=46, censuses=2)
    for one in (world, yearly):
        for name in ("population", "survival", "transitions", "moves", "control", "death_rates"):
            setattr(one, name, getattr(one, name).round(0 if name in ("population", "control") else 5))
    names = pd.DataFrame({"region": world.codes, "name": ["Alder", "Birch", "Cedar"], "name_ja": ["甲", "乙", "丙"]})
    world.boundaries(folder / "boundaries.geojson")
    bare = {"base_year": 2020, "end_year": 2030, "population": {"file": world.population}}
    rates = bare | {
        "title": "Made-up regions",
        "sources": ["Made up"],
        "population": {
            "file": world.population,
            "regions": names.assign(parent="P"),
            "groups": pd.DataFrame({"group": "North", "region": world.codes[:2]}),
            "boundaries": "../boundaries.geojson",
        },
        "survival": {
            "death_rates": world.death_rates,
            "life_expectancy": frame(region=world.codes, sex=SEXES).assign(e0=[78, 84, 79, 85, 77, 83]),
            "life_expectancy_path": pd.DataFrame({"year": [2020, 2040], "e0": [81, 84]}),
            "calibrate": True,
        },
        "births": {
            "rates": world.fertility,
            "tfr": pd.DataFrame({"region": world.codes, "tfr": [1.9, 2.0, 2.2]}),
            "tfr_path": pd.DataFrame({"year": [2020, 2040], "tfr": [2.0, 1.7]}),
            "calibrate": True,
        },
        "migration": {"moves": world.total_moves().round(), "weights": [2, 1], "damping": 0.9},
        "control": {"file": world.control, "rebase": True},
    }
    levers = {
        "tfr": [{"path": {2030: 2.5}, "regions": ["01"]}],
        "life_expectancy": [{"path": {2030: 85}}],
        "flows": [{"factor": 0.5, "destinations": ["02"]}],
        "zero_net_migration": [{"year": 2040, "regions": ["03"]}],
        "migrants": [{"per_year": 50}],
    }
    towns = pd.concat(
        world.population.assign(region=world.population.region + letter, population=world.population.population * part)
        for letter, part in (("a", 0.25), ("b", 0.75))
    )
    return {
        "bare": bare,
        "tables": world.scenario(end_year=2030, control={"file": world.control}),
        "rates": rates,
        "yearly": bare | {"end_year": 2021, "population": {"file": yearly.population}},
        "levers": world.scenario(end_year=2030, births={"rates": world.fertility}, what_if=levers),
        "towns": bare
        | {
            "end_year": 2025,
            "population": {"file": towns.assign(parent=towns.region.str[:2])},
            "control": {"scenario": "../rates/scenario.toml"},
        },
        "national": bare
        | {
            "end_year": 2022,
            "mortality": {"death_rates": world.death_rates},
            "fertility": {"rates": world.fertility},
            "migration": {"net_per_year": 100},
        },
    }


def write_inputs(folder):
    folder.mkdir(parents=True)
    for name, scenario in scenarios(folder).items():
        (folder / name).mkdir()
        write_scenario(scenario, folder / name)
    deaths = frame(year=range(2014, 2021), sex=SEXES, age=range(0, 100, 5))
    deaths["mx"] = (0.0005 + 0.00003 * np.exp(0.095 * deaths.age)) * 0.98 ** (deaths.year - 2014 + deaths.index % 3)
    births = frame(year=range(1980, 2021), age=range(15, 50))
    births["rate"] = 0.13 * np.exp(-(((births.age - 27 - 0.05 * (births.year - 1980)) / 7) ** 2))
    deaths.round(6).to_csv(folder / "death_rates.csv", index=False)
    births.round(4).to_csv(folder / "fertility_rates.csv", index=False)
    (folder / "crosswalk.csv").write_text("region,merged,name\n02,01,Alder and Birch\n")
    (folder / "commuting.csv").write_text("origin,destination,commuters\n01,02,100\n02,01,50\n")
    for year in (2015, 2020):
        (folder / f"download_{year}.csv").write_bytes(estat.crosstab(year))


def final_totals(scenario):
    """By region and model."""
    return regionpop.compare(scenario).population.isel(year=-1).sum(["sex", "age"]).to_pandas().T


def call(line):
    try:
        main(line.split())
    except SystemExit as stop:
        if stop.code:
            raise


if __name__ == "__main__":
    top = Path(sys.argv[1]).resolve()
    write_inputs(top / "inputs")
    with contextlib.chdir(top):
        for name, line in COMMANDS.items():
            call(f"{line} --out results/{name}")
        for name in EXPORTS:
            call(f"export results/run --out exports/{name}")
    for manifest in top.rglob("run.json"):
        manifest.write_text(manifest.read_text(encoding="utf-8").replace(str(top), "/saved"), encoding="utf-8")
    totals = pd.concat({name: final_totals(name) for name in builtin_scenarios()}, names=["scenario"])
    totals.round(3).to_csv(top / "built_in_totals.csv", lineterminator="\n")
    listed = {"commands": COMMANDS, "exports": EXPORTS}
    for name, content in (("surface", surface()), ("contents", listed)):
        (top / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
