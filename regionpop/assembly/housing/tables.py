"""The tables under [housing], applied to a baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.housing.completions import Completions, completions_of
from regionpop.assembly.housing.occupied import Occupied, occupied_of
from regionpop.assembly.housing.origins import Market, Origins
from regionpop.assembly.housing.settling import HousingMigrants, with_newcomers
from regionpop.assembly.updates import CountedGrowth
from regionpop.engine.step import Period
from regionpop.grid import Array, all_ages, ratio


@dataclass(frozen=True)
class HousingPlans:
    """The planned `occupied` dwellings and `completions`. A region that has both follows the former."""

    assumptions: Assumptions
    occupied: Occupied | None
    completions: Completions | None

    @classmethod
    def of(cls, assumptions: Assumptions, trend: Sequence[Period]) -> "HousingPlans":
        occupied = occupied_of(assumptions)
        overruled = np.zeros(len(assumptions.data.grid.regions), bool) if occupied is None else occupied.is_planned
        return cls(assumptions, occupied, completions_of(assumptions, trend, overruled))

    @cached_property
    def is_planned(self) -> np.ndarray:
        """By (period, region), whether the tables ask for anything beyond the trend."""
        timeline, regions = self.assumptions.timeline, self.assumptions.data.grid.regions
        is_planned = np.zeros((len(timeline.years), len(regions)), bool)
        if self.occupied is not None:
            is_planned |= self.occupied.last_year > np.array(timeline.years)[:, None] - timeline.step
        return is_planned if self.completions is None else is_planned | (self.completions.people != 0)

    @cached_property
    def markets(self) -> list[Market]:
        return [Market.of(self.assumptions, year) for year in self.assumptions.years]

    @cached_property
    def is_cancelled(self) -> np.ndarray:
        """By (period, region), whether the region's own total is set, which would undo all that came to it."""
        return np.array([market.is_alone & market.is_set for market in self.markets])

    @cached_property
    def origins(self) -> list[Origins]:
        """Where the newcomers come from, in each period."""
        found = []
        for market, is_cancelled in zip(self.markets, self.is_cancelled, strict=True):
            has_homes = self.is_planned.any(axis=0) & ~is_cancelled
            from_outside = market.usual_share_from_outside()
            if self.occupied is not None:
                filling = market.share_that_fills_homes(has_homes)
                from_outside = np.where(self.occupied.is_planned, filling, from_outside)
            found.append(Origins.of(market, has_homes, from_outside))
        return found

    def net_gains(self, first: float = 0.0, last: float = np.inf) -> Array:
        """What each region gains or loses by the completions, from `first` to `last` years after the base count."""
        sizes, step = all_ages(self.assumptions.base), self.assumptions.timeline.step
        gains = np.zeros(len(sizes))
        if self.completions is not None:
            for position, origins in enumerate(self.origins):
                people = self.completions.people_between(max(first, position * step), min(last, (position + 1) * step))
                gains += origins.net_gains(people * origins.has_homes, sizes)
        return gains

    def without_newcomers(self, change: CountedGrowth) -> CountedGrowth:
        """The updates' growth less the moves into the homes built so far, which would otherwise be made twice."""
        if self.completions is None:
            return change
        counted = all_ages(self.assumptions.counted_base) * np.exp(change.totals)
        owed_to_homes = ratio(self.net_gains(change.first, change.last), counted)
        return replace(change, totals=change.totals + np.log1p(-owed_to_homes.clip(max=0.99)))

    def applied(self, periods: Sequence[Period]) -> tuple[list[Period], HousingMigrants | None]:
        if not self.is_planned.any() or not (self.is_planned & ~self.is_cancelled).any():
            return list(periods), None
        people = np.zeros(self.is_planned.shape) if self.completions is None else self.completions.people
        return with_newcomers(periods, self.assumptions, self.origins, people, self.occupied)
