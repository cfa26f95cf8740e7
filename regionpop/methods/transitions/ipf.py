"""Iterative proportional fitting."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, Indices, ratio


@dataclass(frozen=True)
class Constraint:
    """Sums that the fitted entries must have.

    `cells` gives each entry's position in the flattened `target`, and the entries at one position must add up to it.
    Where the target is NaN, they are free.
    """

    cells: Indices
    target: Array

    def sums(self, values: Array) -> Array:
        return np.bincount(self.cells, values, minlength=self.target.size).astype(float).reshape(self.target.shape)


def fit(seed: Array, constraints: Sequence[Constraint], *, rounds: int = 1000, tolerance: float = 1e-9) -> Array:
    """Scale `seed` to each constraint in turn until it stops changing.

    If the constraints disagree, the last one holds; the caller can tell from `Constraint.sums`.
    """
    values = seed
    for _ in range(rounds):
        before = values
        for constraint in constraints:
            factors = np.nan_to_num(ratio(constraint.target, constraint.sums(values)), nan=1.0)
            values = values * factors.ravel()[constraint.cells]
        if np.abs(values - before).sum() <= tolerance * before.sum():
            break
    return values
