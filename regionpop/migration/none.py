"""No migration between regions."""

import numpy as np

from regionpop.grid import Array
from regionpop.migration.protocol import BasePeriod


class NoMigration:
    """`S s`: nobody moves between the regions."""

    name = "none"

    @classmethod
    def fit(cls, base: BasePeriod) -> "NoMigration":
        return cls()

    def out_migrants(self, start: Array) -> Array:
        return np.zeros_like(start)

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        return np.zeros_like(start)
