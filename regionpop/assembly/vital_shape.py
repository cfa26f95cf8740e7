"""What the TFR and life expectancy need beyond a ledger: the ages of mothers, and the survival of the newborn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.engine.step import Period
from regionpop.grid import Array, Grid
from regionpop.methods import realised


@dataclass(frozen=True)
class VitalShape:
    """By period: `mothers`, each age group's share of the TFR; and by sex the survival of the `newborn`.

    The latter is 1 unless a child-woman ratio keeps their deaths out of the ledger.
    """

    mothers: Array
    newborn: Array

    @classmethod
    def of(cls, periods: Sequence[Period], base: Array, grid: Grid) -> "VitalShape":
        weights = women(base, mother_ages(grid)).ravel() + 1e-9
        mothers = [realised.ages_of_mothers(period.births, weights, grid.ages) for period in periods]
        newborn = np.ones((len(periods), 2))
        if isinstance(periods[0].births, ChildWomanRatio):
            newborn[:] = [(period.survival_ratio[:, 0] * weights).sum(axis=-1) / weights.sum() for period in periods]
        return cls(np.round(mothers, 10), np.round(newborn, 10))

    def by_year(self) -> tuple[Array, Array]:
        """`mothers` and `newborn` with a first row of NaN for the base year, as a ledger has."""
        return np.insert(self.mothers, 0, np.nan, axis=0), np.insert(self.newborn, 0, np.nan, axis=0)
