"""Scenarios on the reference data, which is not part of the project and is read where it lies."""

import pandas as pd

from regionpop.builtin import ROOT


def read(path):
    return pd.read_csv(path, dtype=dict.fromkeys(("region", "origin", "destination", "parent"), str))


def builtin_table(name):
    return read(ROOT / "data" / f"{name}.csv")


def prefectures(reference, base_year=2020, end_year=2025):
    """Japan's censuses of 1980-2020, unknown ages not imputed, and nothing else."""
    file = reference / "japan/census_prefecture_1980_2020.csv"
    return {"base_year": base_year, "end_year": end_year, "population": {"file": file}}


def australia(reference, base_year=2016, end_year=2046):
    """Eight states and territories, with the transitions that their censuses counted."""
    folder = reference / "published/australia"
    transitions = read(folder / "od_transitions_5yr.csv").rename(columns={"age_at_end": "age"})
    return {
        "base_year": base_year,
        "end_year": end_year,
        "population": {"file": read(folder / "population.csv").query("year % 5 == 1")},
        "migration": {"transitions": transitions.assign(year=transitions.period_start + 5)},
    }


def municipalities(reference, base_year=2015, end_year=2070):
    """The 1,741 municipalities on constant boundaries, 1980-2015."""
    folder = reference / "japan"
    population = {"file": folder / "census_municipality_1980_2015.csv.gz", "regions": folder / "municipalities.csv"}
    return {"base_year": base_year, "end_year": end_year, "population": population}


def recent_municipalities(reference, prefecture=""):
    """The censuses of 2015 and 2020, of all municipalities or of one prefecture's."""
    folder = reference / "japan"
    earlier = read(folder / "census_municipality_1980_2015.csv.gz").query("year == 2015")
    people = pd.concat([earlier, read(folder / "census_municipality_2020.csv.gz")])
    population = {"file": people[people.region.str.startswith(prefecture)], "regions": folder / "municipalities.csv"}
    return {"base_year": 2020, "end_year": 2070, "population": population}


def panels(reference):
    """Observed populations of other countries, five years apart, by name."""
    return {path.name.split(".")[0]: read(path) for path in sorted(reference.glob("abroad/panels/*.csv.gz"))}


def small_area_panels(reference):
    """Australia's small areas and Yokohama's districts: those that have 500 people or more in every count."""
    panels = {
        "aus_small_areas": read(reference / "abroad/housing/aus_sa2_population_2006_2016.csv.gz"),
        "jpn_yokohama_districts": in_fives(yokohama_districts(reference, range(2001, 2022, 5))),
    }
    return {name: _of_at_least(500, people) for name, people in panels.items()}


def yokohama_districts(reference, years):
    """By single age, those that have every figure in all these years. A code is the ward's and the district's name."""
    wide = pd.read_csv(reference / "japan/yokohama_districts_1998_2021.csv.gz", dtype={"ward": str})
    wide = wide[wide.year.isin(years)].dropna().copy()
    wide["region"] = wide.ward + wide.town
    wide = wide[wide.groupby("region").year.transform("size") == 2 * len(years)]
    ages = [column for column in wide if column.isdigit()]
    return wide.melt(["year", "region", "sex"], ages, "age", "population").astype({"age": int})


def in_fives(people):
    grouped = people.assign(age=(people.age // 5 * 5).clip(upper=85))
    return grouped.groupby(["year", "region", "sex", "age"], as_index=False).population.sum()


def _of_at_least(size, people):
    smallest = people.groupby(["region", "year"]).population.sum().unstack(fill_value=0).min(axis=1)
    return people[people.region.map(smallest) >= size]


def register(reference):
    """The municipalities' Japanese residents on 1 January, 2015-2024, as updates."""
    people = read(reference / "japan/register_japanese_municipality_2015_2024.csv.gz")
    return people.assign(date=people.pop("year").astype(str) + "-01-01", coverage="japanese")
