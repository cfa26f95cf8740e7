"""The made-up inputs that `freeze_release.py` runs a release on."""

import estat
import numpy as np
import pandas as pd
from world import SEXES, World, changed, frame, write_scenario

from regionpop.builtin import ROOT

DESCRIPTION = """\
file = "coded.csv"
header_rows = [2]
leave_out = ["Elsewhere"]

[columns]
region = "A"
year = "B"
sex = "C"
age = "D"

[fixed]
counts = "population"
source = "census"

[codes]
sex = { K = "male", Z = "female" }
age = { first = 1, width = 5 }
"""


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
    write_coded_table(world, folder)
    updates = register(world)
    outside = frame(year=[2025, 2030], region=world.codes[:2]).assign(population=[90_000, 70_000, 88_000, 69_000])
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
        "measures": changed(rates, {"measures": measures(world), "outside": {"file": outside, "name": "An office"}}),
        "prefectures": bare | {"population": prefectures(), "measures": {"japan": True}},
        "updates": changed(bare, {"population": {"updates": updates.drop(columns=["sex", "age"]).pipe(summed)}}),
        "updates_by_age": changed(bare, {"population": {"updates": updates}}),
        "described": bare | {"population": {"file": "../coded.layout.toml"}},
        "national": bare
        | {
            "end_year": 2022,
            "mortality": {"death_rates": world.death_rates},
            "fertility": {"rates": world.fertility},
            "migration": {"net_per_year": 100},
        },
    }


def measures(world):
    headship = frame(category=["alone", "other"], year=[2020, 2030], sex=SEXES, age=[20, 40, 65, 80])
    headship["rate"] = (0.1 + headship.age / 400 + (headship.year - 2020) / 500 + headship.index % 3 / 50).round(4)
    observed = frame(year=[2020], region=world.codes, category=["alone", "other"])
    visits = frame(region=world.codes, age=[0, 65])
    return {
        "households": {
            "title": "Homes",
            "unit": "households",
            "rates": headship,
            "observed": observed.assign(total=[9000, 14_000, 7000, 12_000, 5000, 9000]),
        },
        "visits": {
            "rates": visits.assign(rate=[5, 20, 6, 25, 4, 30]),
            "per": 100,
            "factors": pd.DataFrame({"region": ["01"], "factor": [1.2]}),
            "note": "Made-up rates.",
        },
        "pupils": {"ages": [6, 11]},
    }


def prefectures():
    """Three of them, so that Japan's own measures and factors apply."""
    people, names = (pd.read_csv(ROOT / "data" / f"{name}.csv", dtype=str) for name in ("population", "regions"))
    chosen = ["05", "13", "47"]
    people = people[people.region.isin(chosen) & people.year.isin(["2015", "2020"])]
    return {"file": people, "regions": names[names.region.isin(chosen)], "boundaries": "japan"}


def register(world):
    """Two counts after the census, in which the first region's young adults grow fastest."""
    first = world.population.query("year == 2020").drop(columns="year")
    growth = 1 + 0.04 * (first.region == "01") + 0.05 * ((first.region == "01") & first.age.between(20, 30))
    later = first.assign(date="2023-01-01", population=(first.population * growth).round())
    return pd.concat([first.assign(date="2020-01-01"), later])


def summed(updates):
    return updates.groupby(["date", "region"], as_index=False).population.sum()


def write_coded_table(world, folder):
    """A table that cannot be read without its description."""
    people = world.population.query("year >= 2015")
    people = pd.concat([people, people.query("region == '01'").assign(region="Elsewhere", population=7)])
    coded = people.assign(sex=people.sex.map({"male": "K", "female": "Z"}), age=people.age // 5 + 1)
    coded = coded[["region", "year", "sex", "age", "population"]].astype({"population": int})
    text = coded.to_csv(index=False, header=list("abcde"), lineterminator="\n")
    (folder / "coded.csv").write_text("A made-up table\n" + text, encoding="utf-8", newline="\n")
    (folder / "coded.layout.toml").write_text(DESCRIPTION, encoding="utf-8", newline="\n")


def write_measure_tables(measures, folder):
    """`write_scenario` writes the tables of a section, but not those of the sections within it."""
    for name, keys in measures.items():
        for key, table in keys.items() if isinstance(keys, dict) else ():
            if isinstance(table, pd.DataFrame):
                keys[key] = f"{name}_{key}.csv"
                table.to_csv(folder / keys[key], index=False)


def write_inputs(folder):
    folder.mkdir(parents=True)
    for name, scenario in scenarios(folder).items():
        (folder / name).mkdir()
        write_measure_tables(scenario.get("measures", {}), folder / name)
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
