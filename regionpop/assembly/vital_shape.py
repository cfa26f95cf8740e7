"""What a ledger does not say of births and deaths, and the TFR and life expectancy need."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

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

    def to_json(self) -> dict[str, Any]:
        """The periods after the last change are left out."""

        def shortened(rows: Array) -> list[list[float]]:
            changes = np.flatnonzero((np.diff(rows, axis=0) != 0).any(axis=1))
            return rows[: changes.max(initial=-1) + 2].tolist()

        return {"mothers": shortened(self.mothers), "newborn": shortened(self.newborn)}

    @classmethod
    def from_json(cls, saved: dict[str, Any] | None, periods: int, ages: tuple[int, ...]) -> "VitalShape":
        """A result that saved none gets the usual ages of mothers."""
        saved = saved or {"mothers": [realised.usual_ages_of_mothers(ages)], "newborn": [[1.0, 1.0]]}
        mothers, newborn = (np.array(saved[key]) for key in ("mothers", "newborn"))
        return cls(*(rows[np.minimum(np.arange(periods), len(rows) - 1)] for rows in (mothers, newborn)))
