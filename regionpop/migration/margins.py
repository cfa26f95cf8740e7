"""Migration known only by each region's totals, which is all that the net and bi-regional models need."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from regionpop.grid import Array, rest_of_country


class MigrantTotals(Protocol):
    """Each region's cohorts and migrants, in persons by (..., sex, age, region). A `BasePeriod` has these."""

    @property
    def start(self) -> Array: ...
    @property
    def in_migrants(self) -> Array: ...
    @property
    def out_migrants(self) -> Array: ...


@dataclass(frozen=True)
class RegionTotals:
    start: Array
    in_migrants: Array
    out_migrants: Array

    @classmethod
    def from_net(cls, start: Array, net: Array, gross: Array | float = 0.0) -> "RegionTotals":
        """The totals with `in - out = net` whose geometric mean is `gross`, as reconciling would leave them."""
        both = np.sqrt(net**2 + 4 * gross**2)
        return cls(start, np.maximum(both + net, 0.0) / 2, np.maximum(both - net, 0.0) / 2)


@dataclass(frozen=True)
class Rates:
    """A fitted model of net migration: `S s - S out_rate + S own_rate + R rest_rate`.

    It covers both net models. A gain is in proportion to the region's own cohort `S`, or to that of the rest, `R`.
    """

    out_rate: Array
    own_rate: Array
    rest_rate: Array

    def __getitem__(self, ages: slice) -> "Rates":
        return Rates(self.out_rate[..., ages, :], self.own_rate[..., ages, :], self.rest_rate[..., ages, :])

    def out_migrants(self, start: Array) -> Array:
        return start * self.out_rate

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        return start * self.own_rate + rest_of_country(start) * self.rest_rate
