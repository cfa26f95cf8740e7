"""Write the built-in tables of households and demand: python tools/build_measures.py FOLDER_OF_OFFICIAL_FIGURES"""

import sys
from pathlib import Path

import pandas as pd
from reference_data import builtin_table, read

from regionpop.builtin import ROOT


def households(figures):
    """Those of unknown type have two members or more, and are shared among those types."""
    table = read(figures / "households_prefecture.csv").pivot(
        index=["year", "region"], columns="type", values="households"
    )
    total, families = table.pop("total"), table.drop(columns="alone")
    shared = families.mul((total - table.alone) / families.sum(axis=1), axis=0).round(1)
    return shared.assign(alone=table.alone).rename_axis(columns="category").stack().rename("total").reset_index()


def headship(figures, counted):
    """IPSS's heads over its population. The census omits heads of unknown age, so 2020 is 2025 scaled to its totals."""
    heads = (
        read(figures / "household_heads_national.csv")
        .query("source == 'ipss2024'")
        .rename(columns={"type": "category"})
    )
    people = builtin_table("national_projection").query("variant == 'medium'")[["year", "sex", "age", "population"]]
    rates = heads.merge(people).assign(rate=lambda rows: rows.households / rows.population)
    first = rates.query("year == 2025").drop(columns="population").assign(year=2020).merge(people)
    implied = (first.rate * first.population).groupby(first.category).sum()
    first["rate"] *= first.category.map(counted.query("year == 2020").groupby("category").total.sum() / implied)
    return pd.concat([first, rates])[["year", "category", "sex", "age", "rate"]].round(6)


def factors(rates, counted):
    """What each prefecture's census of 2020 is to the nation's rates."""
    heads = builtin_table("population").query("year == 2020").merge(rates).eval("heads = population * rate")
    seen = counted.query("year == 2020").set_index(["region", "category"]).total
    return (seen / heads.groupby(["region", "category"]).heads.sum()).round(4).rename("factor").reset_index()


def main(figures):
    patients, counted = read(figures / "patient_rates.csv").query("year == 2023"), households(figures)
    tables = {
        "households": counted,
        "headship_rates": headship(figures, counted),
        "household_factors": factors(headship(figures, counted), counted),
        "care_rates": read(figures / "care_rates.csv")[["age", "rate"]],
        "inpatient_rates": patients[["age"]].assign(rate=patients.inpatients_per_100k),
        "outpatient_rates": patients[["age"]].assign(rate=patients.outpatients_per_100k),
        "labour_rates": read(figures / "labour_participation.csv")[["sex", "age", "rate"]],
    }
    for name, table in tables.items():
        table.to_csv(ROOT / "data" / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
