"""Values that change with the year."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio


@dataclass(frozen=True)
class Series:
    """`values` (year, ...) at rising `years`. Without years, its one value holds at all times."""

    years: tuple[int, ...]
    values: Array

    @classmethod
    def of(cls, points: float | Mapping[int, float] | Mapping[int, Array]) -> "Series":
        if not isinstance(points, Mapping):
            return cls((), np.array([points], dtype=float))
        years = sorted(points)
        return cls(tuple(years), np.array([points[year] for year in years], dtype=float))

    def at(self, year: float) -> Array:
        """The value in a year: linear between the given years, and constant before the first and after the last."""
        after = int(np.searchsorted(self.years, year))
        if after == 0 or after == len(self.years):
            return self.values[0 if after == 0 else -1]
        weight = (year - self.years[after - 1]) / (self.years[after] - self.years[after - 1])
        return (1 - weight) * self.values[after - 1] + weight * self.values[after]

    def dated(self, year: int) -> "Series":
        """The series itself or, if it has no years, its value placed at `year`."""
        return self if self.years else Series((year,), self.values)

    def followed_by(self, path: "Series") -> "Series":
        """This series up to where `path` begins, and the path from there on."""
        points = {year: value for year, value in zip(self.years, self.values, strict=True) if year < path.years[0]}
        return Series.of(points | dict(zip(path.years, path.values, strict=True)))


@dataclass(frozen=True)
class Schedule:
    """Rates by calendar year at a table's own `ages`: a series of (..., age, region or 1).

    `is_by_region` says whether the table names its regions, even if there is only one.
    """

    ages: tuple[int, ...]
    rates: Series
    is_by_region: bool = False


def regional_level(level: Series, path: Series | None, size: Array, *, log: bool) -> Series:
    """A level such as e0 or TFR by (year, ..., region): the nation follows `path`, and each region keeps its gap.

    The nation's level is the mean of the regions', weighted by `size`. A gap is a difference from it, or with
    `log` a ratio, and stays as it is after the last year of `level`.
    """
    if path is None:
        return level
    weights = size + 1e-9 if level.values.shape[-1] > 1 else np.ones(1)
    nation = np.average(level.values, axis=-1, weights=weights, keepdims=True)
    gap = Series(level.years, ratio(level.values, nation, otherwise=1.0) if log else level.values - nation)
    trend = Series(level.years, nation).followed_by(path)
    years = range(min(trend.years + gap.years), max(trend.years + gap.years) + 1)
    with_gap = np.multiply if log else np.add
    return Series.of({year: with_gap(trend.at(year), gap.at(year)) for year in years})
