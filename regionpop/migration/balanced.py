"""Any model, with some regions' net migration brought towards zero."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio, total
from regionpop.migration.protocol import FittedModel


@dataclass(frozen=True)
class Balanced:
    """`closed` is, by region, the part of its net flow that is removed. The less closed regions make it up."""

    model: FittedModel
    closed: Array

    def out_migrants(self, start: Array) -> Array:
        return self.model.out_migrants(start)

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        arriving = self.model.in_migrants(start, out_migrants)
        removed = self.closed * (arriving - out_migrants)
        others = np.where(total(removed) > 0, start, arriving) * (self.closed.max() - self.closed)
        return np.maximum(arriving - removed + total(removed) * ratio(others, total(others)), 0.0)
