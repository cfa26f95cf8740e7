"""Print the tables of docs/accuracy.md on rates from counts, on totals, and on single years.

    python tools/counts.py [STUDY ...]

`REGIONPOP_REFERENCE` must name the folder of reference data.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from open_areas import MODELS, town_counts
from reference_data import read

import regionpop
from regionpop.methods.yearly import single_ages, years_between

YEARS_AHEAD = 5


def swedish_tables(reference):
    return [read(reference / f"abroad/events/sweden_{name}.csv.gz") for name in ("population", "births", "deaths")]


def totals_only(events):
    return events.groupby(["year", "region"], as_index=False)[events.columns[-1]].sum()


def in_groups(table):
    grouped = table.assign(age=np.minimum(table.age // 5 * 5, 85))
    return grouped.groupby(list(table.columns[:-1]), as_index=False)[table.columns[-1]].sum()


def errors_of_events(people, births, deaths, origin, model="auto"):
    """Per cent errors over the five years after `origin`: in all regions, and on average in the regions' shares."""
    people, known_births, known_deaths = (table[table.year <= origin] for table in (people, births, deaths))
    scenario = {"base_year": origin, "end_year": origin + YEARS_AHEAD, "population": {"file": people}}
    scenario |= {"births": {"counts": known_births}, "survival": {"deaths": known_deaths}}
    result, errors = regionpop.run(scenario, model=model), {}
    for name, table in (("deaths", deaths), ("births", births)):
        counted = table[table.year.between(origin + 1, origin + YEARS_AHEAD)].groupby("region")[name].sum()
        projected = result[name].sum(["model", "year", "sex", "age"]).to_series()
        errors[name] = 100 * (projected.sum() / counted.sum() - 1)
        errors[f"shares of {name}"] = 100 * (projected / projected.sum() / (counted / counted.sum()) - 1).abs().mean()
    return pd.Series(errors)


def sweden(reference):
    """Sweden's counties under auto, by the detail of the tables and the origin."""
    people, births, deaths = swedish_tables(reference)
    tables = {
        "single ages": (people, births, deaths),
        "five-year groups": (in_groups(people[people.year % 5 == 0]), in_groups(births), in_groups(deaths)),
        "totals only": (people, totals_only(births), totals_only(deaths)),
    }
    origins = range(1985, 2011, 5)
    return pd.DataFrame({(name, y): errors_of_events(*own, y) for name, own in tables.items() for y in origins}).T


def other_countries(reference):
    """The same for Greenland, Australia's states, and Japan's prefectures with totals only."""
    greenland = [
        read(reference / f"abroad/events/greenland_{name}.csv.gz") for name in ("population", "births", "deaths")
    ]
    australia = [read(reference / f"published/australia/{name}.csv") for name in ("population", "births", "deaths")]
    events = read(reference / "japan/prefecture_components_1980_2025.csv")
    japan = [read(reference / "japan/census_prefecture_1980_2020.csv")]
    japan += [events[["year", "region", name]].dropna() for name in ("births", "deaths")]
    cases = {"Greenland": (greenland, [2015]), "Australia": (australia, [2001, 2006])}
    cases["Japan"] = (japan, range(1990, 2016, 5))
    return pd.DataFrame({(name, y): errors_of_events(*own, y) for name, (own, years) in cases.items() for y in years}).T


def towns_held(reference, model="auto", improvement=0.01, prefecture=""):
    """Japan's towns from 2020, held to IPSS's totals: their figures and IPSS's by year and area."""
    people = town_counts(reference).query("year >= 2010")
    official = read(reference / "japan/ipss2023_municipality.csv")
    people, official = (table[table.region.str.startswith(prefecture)] for table in (people, official))
    scenario = {"base_year": 2020, "end_year": 2050, "population": {"file": people}}
    scenario |= {
        "survival": {"improvement": improvement},
        "control": {"totals": official[["year", "region", "population"]]},
    }
    if coast := sorted(set(people.region) - set(official.region)):  # IPSS has 13 towns of Fukushima as one area
        scenario["population"]["groups"] = pd.DataFrame({"group": "07999", "region": coast})
    result, names = regionpop.run(scenario, model=model), ["population", "age_65_plus", "age_75_plus"]
    ours = pd.concat(regionpop.indicators(result, names, groups=groups).to_dataframe() for groups in (False, True))
    theirs = official.set_index(["year", "region"])[["population", "age65plus", "age75plus"]].set_axis(names, axis=1)
    theirs = theirs.query("year > 2020")
    return ours.droplevel("model").loc[theirs.index, names], theirs


def ipss_totals(reference):
    """The largest miss of a total in persons; the towns' mean absolute per cent gaps to IPSS, and that of their sum."""
    rows = {}
    for model, improvement in [*((model, 0.01) for model in MODELS), ("auto", 0.019)]:
        ours, theirs = towns_held(reference, model, improvement)
        row = {"miss": (ours - theirs).population.abs().max()}
        for name in ("age_65_plus", "age_75_plus"):
            gaps = 100 * (ours[name] / theirs[name] - 1).abs()
            row |= {f"{name[4:6]}+ {year}": gaps[year].mean() for year in (2030, 2050)}
            row[f"{name[4:6]}+ sum 2050"] = 100 * (ours[name][2050].sum() / theirs[name][2050].sum() - 1)
        rows[model, improvement] = row
    return pd.DataFrame(rows).T


def single_years(reference):
    """Yokohama's wards in five-year groups five years apart: mean absolute per cent errors in the years between."""
    wards = read(reference / "japan/yokohama_wards_1998_2021.csv.gz")
    wards = wards.assign(age=pd.to_numeric(wards.age, errors="coerce").clip(upper=90)).dropna(subset="age")
    truth, ages = wards.groupby(["year", "sex", "age", "region"]).population.sum().to_xarray(), list(range(0, 91, 5))
    part, errors = np.arange(1, 5)[:, None, None, None] / 5, {}

    def evenly(people):
        return np.concatenate([np.repeat(people[:, :-1] / 5, 5, axis=1), people[:, -1:]], axis=1)

    for first in range(1998, 2017):
        opening, closing = (
            np.add.reduceat(truth.sel(year=y).values.astype(float), ages, axis=1) for y in (first, first + 5)
        )
        counted = truth.sel(year=range(first + 1, first + 5)).values.sum(axis=1)
        estimates = {
            "along the cohorts": years_between(opening, closing, ages),
            "straight lines, smooth ages": (1 - part) * single_ages(opening, ages) + part * single_ages(closing, ages),
            "straight lines, even ages": (1 - part) * evenly(opening) + part * evenly(closing),
        }
        for method, people in estimates.items():
            people = people.sum(axis=1)
            bands = {"6-11": slice(6, 12), "18-22": slice(18, 23), "75+": slice(75, None)}
            row = {name: np.abs(people[:, b].sum(1) / counted[:, b].sum(1) - 1).mean() for name, b in bands.items()}
            errors[method, first] = row | {"each of 6-11": np.abs(people / counted - 1)[:, 6:12].mean()}
    return 100 * pd.DataFrame(errors).T.groupby(level=0).mean()


STUDIES = {study.__name__: study for study in (sweden, other_countries, ipss_totals, single_years)}

if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        table = STUDIES[name](Path(os.environ["REGIONPOP_REFERENCE"]))
        print(f"{name}: {STUDIES[name].__doc__}\n{table.round(2).to_string()}\n")
