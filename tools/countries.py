"""The benchmark across countries: each panel's errors at 5 to 15 years, from every origin.

    python tools/countries.py [--draws N]

`REGIONPOP_REFERENCE` must name the folder of reference data. With `--first-release`, run by that release's Python, it
prints the rows of `first_release_scores.csv`.
"""

import argparse
import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from reference_data import panels, small_area_panels

import regionpop

FIRST_RELEASE = Path(__file__).with_name("first_release_scores.csv")
HISTORIES = {"two": 2, "three": 3, "more": 99}


def scenario(people):
    year = int(people.year.max())
    return {"base_year": year, "end_year": year + 5, "population": {"file": people}}


def errors(people, models=None):
    """By model and measure: the mean over origins and horizons of the mean absolute percentage error."""
    scores = regionpop.backtest(scenario(people), models=models)
    rows = scores[scores.origin.notna() & (scores.horizon <= 15) & scores.by.isin(["total", "cell"])]
    return rows.groupby(["model", rows.by + " " + rows.basis], sort=False).mape.mean().rename_axis(["model", "measure"])


def ranges(people, draws):
    """By length of history: how auto's 80% ranges of totals held. Each origin is given only that many counts."""
    years, found = sorted(people.year.unique()), {}
    for name, count in HISTORIES.items():
        parts = []
        for position in range(min(count, 4) - 1, len(years) - 1):
            own = people[people.year.isin(years[max(position + 1 - count, 0) : position + 4])]
            scores = regionpop.backtest(scenario(own), models=["auto"], origins=[int(years[position])], draws=draws)
            parts.append(scores[(scores.model == "auto") & (scores.by == "total") & scores.origin.notna()])
        if parts:
            means = pd.concat(parts).groupby("basis")[["coverage", "interval_score"]].mean().stack()
            found |= {("auto", f"{name} {basis} {measure}"): value for (basis, measure), value in means.items()}
    return pd.Series(found).rename_axis(["model", "measure"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, help="score the ranges, in place of the errors")
    parser.add_argument("--first-release", action="store_true")
    options, reference = parser.parse_args(), Path(os.environ["REGIONPOP_REFERENCE"])
    every = panels(reference) | small_area_panels(reference)
    models = ["auto"] if options.first_release else None
    table = pd.DataFrame(
        {
            name: ranges(people, options.draws) if options.draws else errors(people, models)
            for name, people in every.items()
        }
    )
    if options.first_release:
        print(table.loc["auto"].round(3).to_csv(header=not options.draws), end="")
        return
    first = pd.read_csv(FIRST_RELEASE, index_col="measure")
    if options.draws:
        print(
            pd.DataFrame({"now": table.loc["auto"].mean(axis=1), "first release": first.mean(axis=1)}).dropna().round(1)
        )
        return
    relative = table.div(first, level="measure").dropna()
    print(
        "Per cent error in shares of the total population",
        table.xs("total share", level=1).round(2).to_string(),
        sep="\n",
    )
    print("\nGeometric mean over the panels, relative to the first release's auto")
    print(np.exp(np.log(relative).mean(axis=1)).unstack().round(3).to_string())


if __name__ == "__main__":
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        main()
