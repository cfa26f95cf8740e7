"""Whole processes on made-up towns: as many as Japan has, and ten times that.

With `REGIONPOP_REFERENCE` set, the first size is Japan's real municipalities, with eight censuses.
"""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import process, report

from regionpop.builtin import ROOT

TOWNS = 1741


def made_up(folder: Path, towns: int) -> Path:
    """Two censuses with the nation's age pattern, and sizes as uneven as Japan's."""
    rng = np.random.default_rng(0)
    nation = (
        pd.read_csv(ROOT / "data/population.csv").query("year < 2025").groupby(["year", "sex", "age"]).population.sum()
    )
    sizes = pd.DataFrame({"region": [f"T{i}" for i in range(towns)], "size": rng.lognormal(10, 1.5, towns)})
    people = nation.reset_index().merge(sizes, how="cross")
    people["population"] = rng.poisson(people.population / 126e6 * people.pop("size"))
    people.to_csv(folder / f"{towns}.csv", index=False)
    return scenario(folder / f"{towns}.toml", 2020, folder / f"{towns}.csv")


def scenario(path: Path, base_year: int, population: Path) -> Path:
    path.write_text(
        f"base_year = {base_year}\nend_year = 2070\n[population]\nfile = '{population}'\n", encoding="utf-8"
    )
    return path


def measured(folder: Path, *arguments: object) -> tuple[float, float]:
    start = time.perf_counter()
    peak = process("-m", "regionpop", *arguments, "--out", folder / "out", "--no-report")
    return time.perf_counter() - start, peak


def municipalities(folder: Path) -> Path:
    if "REGIONPOP_REFERENCE" not in os.environ:
        return made_up(folder, TOWNS)
    real = Path(os.environ["REGIONPOP_REFERENCE"]).resolve() / "japan/census_municipality_1980_2015.csv.gz"
    return scenario(folder / "real.toml", 2015, real)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prefectures = min(measured(folder, "run")[0] for _ in range(3))
        for model in ("net_rate", "auto", "rogers"):
            taken, peak = measured(folder, "run", municipalities(folder), "--model", model)
            print(f"towns, {model}: {taken / prefectures:.1f} times the prefectures, {peak:,.0f} MiB (target 2,048)")
            if model == "net_rate":
                report("municipalities, net_rate / prefectures", (taken, prefectures), 10)
        small, large = made_up(folder, TOWNS), made_up(folder, 10 * TOWNS)
        for model in ("net_rate", "rogers"):
            growth = np.divide(*(measured(folder, "run", size, "--model", model) for size in (large, small)))
            print(f"ten times the towns, {model}: {growth[0]:.1f} times the time, {growth[1]:.1f} times the memory")
