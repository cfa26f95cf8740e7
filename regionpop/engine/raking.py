"""Scaling regions so that they add up to a control."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Ledger
from regionpop.grid import REGION_AXIS, Array, Indices, ratio, total


@dataclass(frozen=True)
class Parents:
    """Which of `count` parents each region belongs to; a single parent is the nation."""

    of_region: Indices
    count: int

    @classmethod
    def nation(cls, regions: int) -> "Parents":
        return cls(np.zeros(regions, dtype=int), 1)

    def totals(self, values: Array) -> Array:
        """(..., region) summed to (..., parent)."""
        if self.count == 1:
            return total(values)
        order = np.argsort(self.of_region, kind="stable")
        firsts = np.searchsorted(self.of_region[order], np.arange(self.count))
        return np.add.reduceat(values[..., order], firsts, axis=REGION_AXIS)

    def spread(self, values: Array) -> Array:
        """(..., parent) in a form that broadcasts against (..., region)."""
        return values if self.count == 1 else values[..., self.of_region]


@dataclass(frozen=True)
class Control:
    """The population (..., sex, age, parent) that the regions must add up to at the end of a period."""

    population: Array
    parents: Parents

    def apply(self, population: Array, ages: slice, opening: Array, out: Array | None = None) -> Array:
        """These `ages` of a population, scaled to the control. `opening` is used for cells that are empty."""
        return rake(population, self.population[..., ages, :], self.parents, opening, out)


@dataclass(frozen=True)
class FrozenRaking:
    """The changes that raking made to one projection, kept so that they can be made to another.

    A control would pull the other projection back to the same totals. Repeating the changes instead lets any difference
    between the two show. `factor` multiplies each cell, and `added` are persons added to it, as to a cell that was
    empty. Both are by (sex, age, region).
    """

    factor: Array
    added: Array

    @classmethod
    def of(cls, ledger: Ledger) -> "FrozenRaking":
        """The changes that raking made in one period's `ledger`."""
        before = ledger.end - ledger.adjustment
        before = np.where(before > 1e-9 * ledger.end, before, 0.0)
        return cls(ratio(ledger.end, before, otherwise=1.0), ledger.end * (before == 0))

    def apply(self, population: Array, ages: slice, opening: Array, out: Array | None = None) -> Array:
        raked, added = np.multiply(population, self.factor[..., ages, :], out=out), self.added[..., ages, :]
        if added.any():
            raked += added
            np.maximum(raked, 0.0, out=raked)
        return raked

    def faded(self, ages: slice, part: Array) -> "FrozenRaking":
        """The same raking, with its effect on those `ages` weakened by a `part` for each region."""
        factor, added = self.factor.copy(), self.added.copy()
        factor[:, ages] **= 1.0 - part
        added[:, ages] *= 1.0 - part
        return FrozenRaking(factor, added)

    def sparing(self, persons: Array) -> "FrozenRaking":
        """The same raking, except that it does not scale these `persons` of each cell."""
        return FrozenRaking(self.factor, self.added + persons * (1 - self.factor))


Raking = Control | FrozenRaking


def rake(population: Array, target: Array, parents: Parents, opening: Array, out: Array | None = None) -> Array:
    """Apply one factor per sex, age and parent.

    A cell that is empty in all of a parent's regions cannot be scaled. Its target is shared by the size of
    the regions in `opening`, or equally if that is empty too.
    """
    totals = parents.totals(population)
    if not totals.all():
        size = opening.sum(axis=(-3, -2), keepdims=True)
        size = np.where(parents.spread(parents.totals(size)) > 0, size, 1.0)
        population = np.where(parents.spread(totals) > 0, population, size)
        totals = parents.totals(population)
    return np.multiply(population, parents.spread(ratio(target, totals)), out=out)
