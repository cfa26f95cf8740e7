"""The net rate model: net migration in proportion to the region's own cohort."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.migration.margins import MigrantTotals


@dataclass(frozen=True)
class NetRate:
    """`S (s + (in - out)/S0)`. The ledger shows a net gain as in-migrants and a net loss as out-migrants."""

    loss_rate: Array
    gain_rate: Array

    name = "net_rate"

    @classmethod
    def fit(cls, base: MigrantTotals) -> "NetRate":
        rate = ratio(base.in_migrants - base.out_migrants, base.start)
        return cls(np.maximum(-rate, 0.0), np.maximum(rate, 0.0))

    def out_migrants(self, start: Array) -> Array:
        return start * self.loss_rate

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        return start * self.gain_rate
