"""Print the tables of docs/accuracy.md on towns alone, on districts and on old age.

    python tools/open_areas.py [STUDY ...]

`REGIONPOP_REFERENCE` must name the folder of reference data.
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from reference_data import australia, panels, prefectures, read, yokohama_districts

import regionpop

MODELS = ["auto", "rogers", "pool", "biregional", "net_rate", "split_net_rate"]


def up_to(origin, end_year, people, **sections):
    """A scenario that has no count after its origin."""
    population = {"file": people[people.year <= origin]}
    return {"base_year": origin, "end_year": end_year, "population": population, **sections}


def town_counts(reference):
    files = ("census_municipality_1980_2015.csv.gz", "census_municipality_2020.csv.gz")
    return pd.concat(read(reference / "japan" / name) for name in files)


def towns(reference, every):
    """The counts of every so-manyth town that had over 1,000 people in both 1990 and 2020."""
    people = town_counts(reference)
    sizes = people.groupby(["region", "year"]).population.sum().unstack()
    codes = sizes.index[(sizes[[1990, 2020]] > 1000).all(axis=1)][::every]
    return [own for _, own in people[people.region.isin(codes)].groupby("region")]


def towns_alone(reference, every=1):
    """Per cent errors in the towns' totals in 2020, each projected from its own counts and nothing else."""
    errors = {}
    for people in towns(reference, every):
        counted = people[people.year == 2020].population.sum()
        for origin in (1990, 2005):
            result = regionpop.compare(up_to(origin, 2020, people), models=["auto", "net_rate"])
            totals = result.population.sel(year=2020).sum(["region", "sex", "age"]).to_series()
            errors[origin, people.region.iloc[0]] = 100 * (totals / counted - 1)
    by_origin = pd.DataFrame(errors).T.groupby(level=0)
    measures = {"mean absolute": lambda e: e.abs().mean(), "bias": lambda e: e.mean(), "towns": lambda e: e.count()}
    return pd.concat({name: by_origin.apply(measure) for name, measure in measures.items()})


def ranges_alone(reference, every=5, draws=200):
    """The per cent of later totals inside the 80% range of a town alone under auto, by origin and years ahead."""
    scores = []
    for people in towns(reference, every):
        scenario = {"base_year": 2020, "end_year": 2025, "population": {"file": people}}
        scores.append(regionpop.backtest(scenario, models=["auto"], origins=[1985, 1990, 2000, 2010], draws=draws))
    rows = pd.concat(scores).query("model == 'auto' and by == 'total' and basis == 'level'")
    rows = rows.dropna(subset=["origin", "horizon"]).astype({"origin": int, "horizon": int})
    return rows.pivot_table("coverage", "origin", "horizon", margins=True)


def asahi(reference):
    """The counts of Osaka's Asahi ward in 2011 and 2020, by district and single age."""
    with tempfile.TemporaryDirectory() as folder:
        regionpop.init(folder, downloads=sorted(reference.glob("downloads/jyuki_asahi_*.csv")))
        return read(Path(folder) / "population.csv")


def above_the_whole(people, years=45, models=MODELS):
    """By model: the per cent by which districts that are not raked end above their sum projected as one area."""
    origin = int(people.year.max())
    whole = people.groupby(["year", "sex", "age"], as_index=False).population.sum().assign(region="whole")
    results = (regionpop.compare(up_to(origin, origin + years, one), models=models) for one in (people, whole))
    by_district, as_one = (r.population.isel(year=-1).sum(["region", "sex", "age"]).to_series() for r in results)
    return 100 * (by_district / as_one - 1)


def districts(reference):
    """The same after 45 years for Asahi, and the mean and largest absolute gaps for Yokohama's 18 wards."""
    table = {"Asahi, 2011 and 2020": above_the_whole(asahi(reference))}
    for years in ([2011, 2020], [2020, 2021]):
        people = yokohama_districts(reference, years)
        gaps = pd.DataFrame([above_the_whole(ward) for _, ward in people.groupby(people.region.str[:5])]).abs()
        table |= {f"Yokohama, {years}, mean": gaps.mean(), f"Yokohama, {years}, largest": gaps.max()}
    return pd.DataFrame(table).T


def old_age(reference, **survival):
    """The per cent by which auto is above each panel's last count, from eleven distant origins."""
    abroad = panels(reference)
    cases = {
        "Sweden": (abroad["swe_counties"], (1980, 1990, 1995)),
        "France": (abroad["fra_departements"], (1988, 1998)),
        "Canada": (abroad["can_provinces"], (1985, 1995)),
        "Australia": (australia(reference)["population"]["file"], (1991, 1996)),
        "Japan": (read(prefectures(reference)["population"]["file"]), (1990, 2000)),
    }
    errors = {}
    for name, (people, origins) in cases.items():
        last = int(people.year.max())
        counted = regionpop.run(up_to(last, last + 5, people), model="none").population.sel(year=last)
        for origin in origins:
            result = regionpop.run(up_to(origin, last, people, survival=survival), model="auto")
            both = result.population.sel(year=last), counted
            sums = {age: [one.sel(age=slice(age, None)).sum().item() for one in both] for age in (0, 65, 85)}
            errors[f"{name} from {origin}"] = {f"{age}+": 100 * (ours / seen - 1) for age, (ours, seen) in sums.items()}
    table = pd.DataFrame(errors).T
    return pd.concat([table, table.mean().to_frame("mean").T])


STUDIES = {study.__name__: study for study in (towns_alone, ranges_alone, districts, old_age)}

if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        table = STUDIES[name](Path(os.environ["REGIONPOP_REFERENCE"]))
        print(f"{name}: {STUDIES[name].__doc__}\n{table.round(1).to_string()}\n")
