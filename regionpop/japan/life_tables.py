"""The built-in life tables, as they were known in a given year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regionpop.builtin import ROOT
from regionpop.grid import SEXES, Array


def death_rates(known_in: int) -> Array | None:
    """The latest national table's rates by (sex, single age); `None` before the first."""
    table = _read("death_rates").query(f"year <= {known_in}")
    if table.empty:
        return None
    latest = table[table.year == table.year.max()]
    return latest.pivot(index="sex", columns="age", values="mx").loc[list(SEXES)].to_numpy()


def life_expectancy(year: float, known_in: int, prefectures: Sequence[str]) -> Array:
    """Life expectancy in `year` by (sex, region): that of each region's prefecture, or without one their mean.

    After the last table by prefecture, it changes by as much as the nation's.
    """
    by_prefecture = _read("life_expectancy").query(f"year <= {known_in}")
    official = _read("vital_national").dropna().query(f"year <= {known_in}")
    levels = []
    for sex in SEXES:
        e0 = by_prefecture[by_prefecture.sex == sex].pivot(index="year", columns="region", values="e0")
        e0[""] = e0.mean(axis=1)
        level = np.array([np.interp(year, e0.index, e0[code]) for code in e0])
        if year > (last := e0.index[-1]) and len(official):
            level += np.diff(np.interp([last, year], official.year, official[f"e0_{sex}"]))
        levels.append(level[e0.columns.get_indexer(prefectures)])
    return np.array(levels)


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT / "data" / f"{name}.csv", dtype={"region": str})
