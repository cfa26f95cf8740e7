"""Print the checks of docs/households.md. `REGIONPOP_REFERENCE` must name the folder of reference data."""

import os
from pathlib import Path

import pandas as pd
from reference_data import builtin_table, read

import regionpop


def _by_region(result, name, year):
    return regionpop.indicators(result, [name])[name].sel(year=year).squeeze().to_pandas()


def _errors(ours, seen):
    """Per cent: of the nation's total, and the mean absolute error of the prefectures' totals and shares."""
    shares = (ours / ours.sum()) / (seen / seen.sum())
    return {
        "nation": 100 * (ours.sum() / seen.sum() - 1),
        "levels": 100 * (ours / seen - 1).abs().mean(),
        "shares": 100 * (shares - 1).abs().mean(),
    }


def beside_observed(reference):
    """From the 2020 census. Patients of 2023 are set beside the mean of 2020 and 2025, and the rest beside 2020."""
    result, folder = regionpop.run("japan-2020"), reference / "japan"
    homes = read(folder / "census_households_prefecture_1980_2020.csv").query("year == 2020").set_index("region")
    employed = (
        read(folder / "census_employed_prefecture_1980_2020.csv").query("year == 2020").groupby("region").employed.sum()
    )
    patients = read(folder / "patient_rates_prefecture_2023.csv").set_index("region").drop("00", errors="ignore")

    def in_2023(name):
        return 0.4 * _by_region(result, name, 2020) + 0.6 * _by_region(result, name, 2025)

    pairs = {
        "households": (_by_region(result, "households", 2020), homes.general_households),
        "alone_65_plus": (
            _by_region(result, "households_alone_65_plus", 2020),
            homes.alone_65plus_male + homes.alone_65plus_female,
        ),
        "labour_force": (_by_region(result, "labour_force", 2020), employed),
    } | {
        name: (in_2023(name), patients[f"{name}_per_100k"] * in_2023("population") / 1e5)
        for name in ("inpatients", "outpatients")
    }
    return pd.DataFrame(
        {name: {"ours": ours.sum(), "seen": seen.sum()} | _errors(ours, seen) for name, (ours, seen) in pairs.items()}
    ).T


def household_backtest():
    """Households by prefecture from 2015 to 2020, on the population as counted, so that only the method is scored.

    The national path is left out, as it is a later view: every year has the earliest rates, scaled at the origin.
    """
    rates = builtin_table("headship_rates").query("year == 2020").drop(columns="year")
    people, counted = builtin_table("population"), builtin_table("households")
    implied = people.merge(rates).eval("heads = population * rate").groupby(["year", "region", "category"]).heads.sum()
    seen = counted.set_index(["year", "region", "category"]).total
    by_rates = (implied[2020] * seen[2015] / implied[2015]).groupby("region").sum()
    size, totals = people.groupby(["year", "region"]).population.sum(), seen.groupby(["year", "region"]).sum()
    guesses = {"headship rates": by_rates, "constant size": totals[2015] * size[2020] / size[2015]}
    return pd.DataFrame({name: _errors(guess, totals[2020]) for name, guess in guesses.items()}).T


if __name__ == "__main__":
    print(beside_observed(Path(os.environ["REGIONPOP_REFERENCE"])).round(2), household_backtest().round(2), sep="\n")
