"""Levers on migration between the regions, which leave their total as it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.timeline import Timeline
from regionpop.engine.step import Migration, Period
from regionpop.grid import Array, all_ages
from regionpop.migration.balanced import Balanced, without_net
from regionpop.migration.flows import Flows
from regionpop.scenario.schema import FlowsLever, ZeroNetLever


@dataclass(frozen=True)
class FlowLevers:
    """A scenario's levers on flows. It is false if there are none."""

    levers: Sequence[FlowsLever]
    selection: Selection
    timeline: Timeline

    def __bool__(self) -> bool:
        return bool(self.levers)

    def strengths(self, year: int) -> tuple[float, ...]:
        """Each lever's factor in the period that ends in `year`."""
        return tuple(
            float(self.timeline.path(1.0, lever.factor).at(year)) if lever.applies(year) else 1.0
            for lever in self.levers
        )

    def entries(self, lever: FlowsLever, flows: Flows) -> np.ndarray:
        """Which entries of `flows` a lever multiplies."""
        sex, age, origin, destination = flows.coords
        leaves, enters = (self.selection.regions(words, "flows") for words in (lever.origins, lever.destinations))
        if bool(lever.origins) != bool(lever.destinations):  # into or out of an area, not within it
            leaves, enters = (leaves, ~leaves) if lever.origins else (~enters, enters)
        return self.selection.cells(lever, "flows")[sex, age, 0] & leaves[origin] & enters[destination]

    def factors(self, flows: Flows, strengths: Sequence[float]) -> Array:
        """The factor on each entry of `flows`."""
        factors = np.ones(len(flows.data))
        for lever, strength in zip(self.levers, strengths, strict=True):
            factors[self.entries(lever, flows)] *= strength
        return factors

    def with_the_outside(self, year: int) -> tuple[Array, Array]:
        """The factors on arrivals from the outside and on departures to it, by (sex, age, region)."""
        inward, outward = np.ones((2, *self.selection.grid.shape))
        for lever, strength in zip(self.levers, self.strengths(year), strict=True):
            cells = self.selection.cells(lever, "flows")
            if not lever.origins:
                inward[cells & self.selection.regions(lever.destinations, "flows")] *= strength
            if not lever.destinations:
                outward[cells & self.selection.regions(lever.origins, "flows")] *= strength
        return inward, outward


def closed_part(levers: Sequence[ZeroNetLever], year: int, selection: Selection, timeline: Timeline) -> Array:
    """By region, the part of net migration that is gone in the period that ends in `year`."""
    closed = np.zeros(len(selection.grid.regions))
    for lever in levers:
        chosen = selection.regions(lever.regions, "zero_net_migration")
        closed = np.maximum(closed, timeline.progress(year, lever.year) * chosen)
    return closed


def with_zero_net(
    periods: Sequence[Period], levers: Sequence[ZeroNetLever], base: Array, selection: Selection, timeline: Timeline
) -> list[Period]:
    """The periods with the net migration between regions brought towards zero, as far as the levers say."""

    def balanced(period: Period, year: int) -> Period:
        fitted, closed = period.migration, closed_part(levers, year, selection, timeline)
        if not closed.any():
            return period
        extra = None if fitted.extra is None else without_net(fitted.extra, closed, all_ages(base) + 1e-9)
        moves = Migration(Balanced(fitted.alive_at_start, closed), Balanced(fitted.newborn, closed), extra)
        return replace(period, migration=moves)

    return [balanced(period, year) for period, year in zip(periods, timeline.years, strict=True)]
