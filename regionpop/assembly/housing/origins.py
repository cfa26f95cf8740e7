"""Where the people of new homes come from, in one period."""

from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.engine.outside import Outside
from regionpop.engine.raking import Parents
from regionpop.engine.step import Period
from regionpop.grid import Array, all_ages, ratio
from regionpop.methods.housing import people_per_home

_LEAST_SUPPLY = 0.25
"""If the regions without new homes have less than this part of the people, those with new homes supply some too."""


@dataclass(frozen=True)
class Market:
    """Which regions draw people from each other for new homes: those that share one of the `parents`.

    `is_set` says, by region, whether a control, a total or `net_per_year` sets what its parent comes to.
    """

    assumptions: Assumptions
    parents: Parents
    is_set: np.ndarray

    @classmethod
    def of(cls, assumptions: Assumptions, year: int, *, is_for_a_lever: bool = False) -> "Market":
        """The market of the period that ends in `year`.

        The regions of an area with a given total draw only on each other, or meeting it would undo their moves.
        That does not bind a lever, which comes after the totals.
        """
        regions = np.arange(len(assumptions.data.grid.regions))
        control = assumptions.controls.get(year)
        start = year - assumptions.timeline.step
        areas = {total.area for total in assumptions.data.totals or () if total.year > start}
        labels = np.zeros(len(regions), int) if control is None else control.parents.of_region
        is_set = np.full(len(regions), control is not None or year in assumptions.stated_net)
        for area in areas:
            is_in_area = np.isin(regions, area)
            is_set |= is_in_area
            if not is_for_a_lever:  # split each group into its regions within the area and those outside it
                _, labels = np.unique(2 * labels + is_in_area, return_inverse=True)
        return cls(assumptions, Parents(labels, int(labels.max()) + 1), is_set)

    @property
    def is_alone(self) -> np.ndarray:
        """By region, whether it has no other to draw from."""
        return np.bincount(self.parents.of_region)[self.parents.of_region] == 1

    def share_of_others(self, has_homes: np.ndarray) -> Array:
        """By region, the part of its parent's people who live in regions without new homes."""
        sizes = all_ages(self.assumptions.base) + 1e-9
        return (self.parents.totals(sizes * ~has_homes) / self.parents.totals(sizes))[self.parents.of_region]

    def usual_share_from_outside(self) -> Array:
        """By region: what the whole area would gain by a home, as a part of what the region gains."""
        sizes, share = all_ages(self.assumptions.counted_base), self.assumptions.scenario.housing.from_outside
        if share is None and self.assumptions.data.has_no_rest_of_country:
            share = 0.0
        by_size = people_per_home(sizes.sum(keepdims=True)) / people_per_home(sizes)
        return np.where(self.is_set, 0.0, by_size if share is None else share)

    def share_that_fills_homes(self, has_homes: np.ndarray) -> Array:
        """The share from outside for occupied dwellings: the usual one, plus what the other regions cannot supply."""
        usual = self.usual_share_from_outside()
        if self.assumptions.scenario.housing.from_outside is not None:
            return usual
        supplied = np.minimum(self.share_of_others(has_homes) / _LEAST_SUPPLY, 1.0)
        return np.where(usual > 0, 1 - (1 - usual) * supplied, 0.0)


@dataclass(frozen=True)
class Origins:
    """The regions that `has_homes` draw the share `from_outside` of their newcomers from outside the area.

    The rest come from the regions of the same parent, each supplying in proportion to its people times its `supply`.
    `is_at_home` says whether moves from outside are booked as from the rest of the country.
    """

    has_homes: np.ndarray
    from_outside: Array
    supply: Array
    parents: Parents
    is_alone: np.ndarray
    is_at_home: bool

    @classmethod
    def of(cls, market: Market, has_homes: np.ndarray, from_outside: Array) -> "Origins":
        """The origins in a `market`. A region that is alone in it draws everyone from outside."""
        others = market.share_of_others(has_homes)
        supply = np.where(has_homes, ratio(np.maximum(_LEAST_SUPPLY - others, 0.0), 1 - others), 1.0)
        from_outside = np.where(market.is_alone, 1.0, from_outside)
        is_at_home = market.assumptions.books_outside_as_domestic
        return cls(has_homes, from_outside, supply, market.parents, market.is_alone, is_at_home)

    def net_gains(self, newcomers: Array, sizes: Array) -> Array:
        """By region: its `newcomers`, less those that it supplies to the regions of these `sizes`."""
        return newcomers - self._supplied(newcomers * (1 - self.from_outside), sizes)

    def moving_in(self, period: Period, net: Array, people: Array) -> Period:
        """The period with these `net` migrants (..., sex, age, region), drawn from the `people` at its end."""
        return self._with_migrants(period, net, net * self.from_outside, people)

    def moving_back(self, period: Period, net: Array, people: Array) -> Period:
        """The period with `net` migrants who undo a model's moves. They are from outside only if a region is alone."""
        return self._with_migrants(period, net, net * self.is_alone, people)

    def _with_migrants(self, period: Period, net: Array, outside: Array, people: Array) -> Period:
        between = net - outside
        period = replace(period, migration=period.migration.with_extra(between - self._supplied(between, people)))
        if not outside.any():
            return period
        return replace(period, outside=period.outside + Outside.of_persons(outside, is_at_home=self.is_at_home))

    def _supplied(self, wanted: Array, people: Array) -> Array:
        suppliers = (people + 1e-9) * self.supply
        return suppliers * self.parents.spread(ratio(self.parents.totals(wanted), self.parents.totals(suppliers)))
