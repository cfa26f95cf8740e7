"""Any model, with some regions' net migration brought towards zero."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio, total
from regionpop.migration.protocol import FittedModel


@dataclass(frozen=True)
class Balanced:
    """A fitted `model` whose arrivals are changed so as to remove part of some regions' net migration.

    `closed` is that part, by region. The regions that are less closed make up the difference, so moves still balance.
    """

    model: FittedModel
    closed: Array

    def out_migrants(self, start: Array) -> Array:
        return self.model.out_migrants(start)

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        arriving = self.model.in_migrants(start, out_migrants)
        net = arriving - out_migrants
        size = np.where(total(self.closed * net) > 0, start, arriving)
        return np.maximum(out_migrants + without_net(net, self.closed, size), 0.0)


def without_net(net: Array, closed: Array, size: Array) -> Array:
    """Net migrants less their `closed` part, which the less closed regions make up by their `size`."""
    removed, others = closed * net, size * (closed.max() - closed)
    return net - removed + total(removed) * ratio(others, total(others))
