"""Survival ratios by (sex, age at the end, region) for the period that ends in a given year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.grid import OLD_AGE, Array, Grid, cohorts, ratio, total
from regionpop.methods.intervals import Interval
from regionpop.methods.life_table import life_expectancy, open_group_by_age, scale_to_life_expectancy, survival_ratios
from regionpop.methods.series import Schedule, Series, regional_level


@dataclass(frozen=True)
class LifeTables:
    """Death rates scaled to each region's life expectancy, both taken at the middle of the period."""

    grid: Grid
    death_rates: Schedule
    e0: Series | None

    @classmethod
    def build(
        cls, grid: Grid, death_rates: Schedule, e0: Series | None, path: Series | None, base_year: int, base: Array
    ) -> "LifeTables":
        """Life tables from `death_rates`, with any `e0` by region and any `path` for the nation's e0 to follow."""
        if death_rates.ages[-1] < grid.ages[-1]:
            values, ages = open_group_by_age(death_rates.rates.values.swapaxes(-1, -2), death_rates.ages)
            death_rates = Schedule(ages, Series(death_rates.rates.years, values.swapaxes(-1, -2)))
        if e0 is None and path is not None:
            rates = death_rates.rates
            e0 = Series(rates.years, life_expectancy(rates.values.swapaxes(-1, -2), death_rates.ages))
        if e0 is not None:
            e0 = regional_level(e0.dated(base_year), path, base.sum(axis=(0, 1)), log=False)
        return cls(grid, death_rates, e0)

    def at(self, year: int) -> Array:
        """The survival ratios of the period that ends in `year`."""
        middle, ages = year - self.grid.step / 2, self.death_rates.ages
        rates = self.death_rates.rates.at(middle).swapaxes(-1, -2)
        if self.e0 is not None:
            rates = scale_to_life_expectancy(rates, ages, self.e0.at(middle))
        return np.ascontiguousarray(survival_ratios(rates, ages, self.grid.ages).swapaxes(-1, -2))


def cohort_change(intervals: Sequence[Interval], weights: Sequence[float], arrivals: Sequence[Array]) -> Array:
    """National `(closing - arrivals) / start` by (sex, age, 1), pooled over the intervals.

    The newborn have no earlier count, and get 1. A cohort that nobody was in gets 1 too.
    """
    closing = sum(w * (total(i.closing) - total(a)) for i, a, w in zip(intervals, arrivals, weights, strict=True))
    start = sum(w * total(cohorts(i.opening)) for i, w in zip(intervals, weights, strict=True))
    return np.maximum(ratio(closing, start, otherwise=1.0), 0.0)


def old_age_correction(survival_ratio: Array, interval: Interval, arrivals: Array, grid: Grid) -> Array:
    """Counted over expected deaths by (sex, age, 1) at 65 and over, where few migrate; 1 below that.

    A life table's ratio for the open group is that of a stationary population, which a real one seldom is.
    """
    start = cohorts(interval.opening)
    counted = np.maximum(total(start - interval.closing) + total(arrivals), 0.0)
    factor = ratio(counted, total(start * (1 - survival_ratio)), otherwise=1.0)
    return np.where(np.array(grid.ages)[:, None] >= OLD_AGE, factor, 1.0)
