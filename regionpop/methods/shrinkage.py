"""Steadier rates for small places, borrowed from their parent."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.raking import Parents
from regionpop.grid import Array, ratio, total

DISRUPTION = 2.0
"""A region that grows or shrinks by this factor in five years was evacuated, resettled or redrawn."""


@dataclass(frozen=True)
class Shrinkage:
    """A cohort of fewer than `size` persons is topped up to that size with people who have their parent's rate."""

    size: float
    parents: Parents

    def parent_rate(self, counts: Array, at_risk: Array) -> Array:
        return self.parents.spread(ratio(self.parents.totals(counts), self.parents.totals(at_risk)))

    def rate(self, counts: Array, at_risk: Array) -> Array:
        """Each region's `counts` per person `at_risk`, drawn towards its parent's rate where the cohort is small."""
        added = np.maximum(self.size - at_risk, 0.0)
        parent = self.parent_rate(counts, at_risk)
        return ratio(counts + added * parent, at_risk + added, otherwise=parent)

    def net_migration(self, start: Array, net: Array, disrupted: np.ndarray, now: Array) -> tuple[Array, Array]:
        """Cohorts, and their net migration at the steadied rates; it still adds up to zero.

        A `disrupted` region has its parent's rates, on the cohorts of `now`.
        """
        if not self.size or (start.min() >= self.size and not disrupted.any()):
            return start, net
        net, usual = net * ~disrupted, start * ~disrupted
        start = np.where(disrupted, now, start)
        steadied = self.rate(net, usual) * start
        return start, steadied - total(steadied) * ratio(start, total(start))


def disrupted_regions(opening: Array, closing: Array) -> np.ndarray:
    """Whether each region's share of all the people grew or shrank by more than `DISRUPTION` between two counts."""
    before, after = (ratio(size, size.sum()) for size in (opening.sum(axis=(0, 1)), closing.sum(axis=(0, 1))))
    return (after > DISRUPTION * before) | (before > DISRUPTION * after)
