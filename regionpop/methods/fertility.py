"""Child-woman ratios and fertility rates for the period that ends in a given year."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.births import ChildWomanRatio, FertilityRates, mother_ages, women
from regionpop.engine.raking import Parents
from regionpop.grid import NEWBORN, Array, Grid, ratio
from regionpop.methods.series import Schedule, Series, regional_level
from regionpop.methods.shrinkage import Shrinkage


def child_woman_ratio(grid: Grid, population: Array, shrinkage: Shrinkage | None = None) -> ChildWomanRatio:
    """The first age group per woman aged 20-44; a region without such women gets its parent's ratio."""
    shrinkage = shrinkage or Shrinkage(0, Parents.nation(len(grid.regions)))
    return ChildWomanRatio(
        shrinkage.rate(population[:, NEWBORN], women(population, mother_ages(grid))), mother_ages(grid)
    )


@dataclass(frozen=True)
class Fertility:
    """An age schedule (age, region or 1) scaled to each region's TFR, both taken at the middle of the period."""

    grid: Grid
    schedule: Series
    tfr: Series | None
    sex_ratio: float = 1.05
    factor: float = 1.0

    @classmethod
    def build(
        cls, grid: Grid, rates: Schedule, tfr: Series | None, path: Series | None, base_year: int, base: Array
    ) -> "Fertility":
        """Fertility from a table of `rates`, with any `tfr` by region and any `path` for the nation's TFR to follow."""
        schedule = Series(rates.rates.years, regrouping(rates.ages, grid) @ rates.rates.values)
        if tfr is None and path is not None:
            tfr = Series(schedule.years, schedule.values.sum(axis=1) * grid.step)
        mothers = women(base, mother_ages(grid)).ravel()
        return cls(grid, schedule, tfr and regional_level(tfr.dated(base_year), path, mothers, log=True))

    def at(self, year: int) -> FertilityRates:
        """The rates of the period that ends in `year`."""
        middle = year - self.grid.step / 2
        rates = self.schedule.at(middle)
        if self.tfr is not None:
            rates = rates * ratio(self.tfr.at(middle), rates.sum(axis=0) * self.grid.step)
        return FertilityRates(rates * self.factor, self.grid.step, self.sex_ratio)


def regrouping(ages: tuple[int, ...], grid: Grid) -> Array:
    """The matrix that takes rates at `ages` to the grid's ages and keeps the TFR.

    The table's last group is as wide as the one before it.
    """
    bounds = [*ages, ages[-1] + (ages[-1] - ages[-2] if len(ages) > 1 else grid.step)]
    single = np.arange(bounds[0], bounds[-1])
    matrix = np.zeros((len(grid.ages), len(ages)))
    groups = [np.searchsorted(lower, single, "right") - 1 for lower in (grid.ages, ages)]
    np.add.at(matrix, (groups[0], groups[1]), 1 / grid.step)
    return matrix
