"""The change between two counts of the population, set against the events that were counted in between."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regionpop.assembly.data import Data
from regionpop.assembly.from_counts import YEARS_USED
from regionpop.grid import Array, all_ages
from regionpop.methods.events.counted import POOLED_YEARS, Counted
from regionpop.methods.intervals import Interval
from regionpop.methods.transitions.pairs import Pairs

_LEAST_COVERED = 0.8
"""The part of the time between two counts that must have its events. The rest is taken to be like it."""


@dataclass(frozen=True)
class Account:
    """Persons by region from the count of `since` to that of `year`. What was not counted is NaN.

    `abroad` and `moves`, those within the country, are net.
    """

    since: int
    year: int
    calendar_years: range
    opening: Array
    closing: Array
    births: Array
    deaths: Array
    abroad: Array
    moves: Array

    @property
    def migration(self) -> Array:
        """All net migration, as the change that births and deaths leave."""
        return self.closing - self.opening - self.births + self.deaths

    @property
    def unexplained(self) -> Array:
        """The change that no counted event explains: migration that was not counted, and errors in the counts."""
        return self.migration - np.nan_to_num(self.abroad) - np.nan_to_num(self.moves)

    def followed_by(self, later: "Account") -> "Account":
        sums = (getattr(self, name) + getattr(later, name) for name in ("births", "deaths", "abroad", "moves"))
        years = range(self.calendar_years.start, later.calendar_years.stop)
        return Account(self.since, later.year, years, self.opening, later.closing, *sums)


def accounts(data: Data, base_year: int) -> list[Account]:
    """The account of each interval up to the base year in which births and deaths were counted, earliest first."""
    counts = data.censuses.population
    by_year = yearly_totals(data) | {"moves": _net_moves(data)}
    early = {year for year, count in data.censuses.about.items() if count.kind.is_early}
    found = []
    for since, year in pairwise(year for year in counts if base_year - YEARS_USED <= year <= base_year):
        start, end = data.time_of_count(since), data.time_of_count(year)
        events = {kind: events_between(own, start, end, len(data.grid.regions)) for kind, own in by_year.items()}
        if data.transitions and year in data.transitions and year - since == data.grid.step and not by_year["moves"]:
            events["moves"] = _net(data.transitions[year], len(data.grid.regions))
        calendar_years = Interval(since, year, counts[since], counts[year], early).calendar_years
        account = Account(since, year, calendar_years, all_ages(counts[since]), all_ages(counts[year]), **events)
        if np.isfinite(account.migration).any():
            found.append(account)
    return found


def latest_years(by_interval: list[Account]) -> list[Account]:
    """The last intervals, as far as they follow on from each other, until they cover the years that are pooled."""
    kept = by_interval[-1:]
    for account in reversed(by_interval[:-1]):
        if account.year != kept[0].since or kept[-1].year - kept[0].since >= POOLED_YEARS:
            break
        kept.insert(0, account)
    return kept


def is_complete(data: Data) -> bool:
    """Whether every kind of move is counted, so that an account should balance."""
    has_moves_at_home = data.margins is not None or (data.has_flows and data.has_no_rest_of_country)
    return bool(data.events.immigrants) and has_moves_at_home


def yearly_totals(data: Data) -> dict[str, dict[int, Array]]:
    """The births, deaths and net migrants from abroad of each calendar year, by region."""

    def totals(counted: Counted | None) -> dict[int, Array]:
        return {year: own.totals for year, own in (counted or {}).items()}

    events, emigrants = data.events, totals(data.events.emigrants)
    abroad = {year: arrived - emigrants[year] for year, arrived in totals(events.immigrants).items()}
    return {"births": totals(events.births), "deaths": totals(events.deaths), "abroad": abroad}


def _net_moves(data: Data) -> dict[int, Array]:
    if data.margins is not None:
        return {year: all_ages(own.moves_in - own.moves_out) for year, own in data.margins.items()}
    return {year: _net(pairs, len(data.grid.regions)) for year, pairs in (data.moves or {}).items()}


def _net(pairs: Pairs, regions: int) -> Array:
    moved = pairs.values.sum(axis=(0, 1))
    return np.bincount(pairs.destination, moved, regions) - np.bincount(pairs.origin, moved, regions).astype(float)


def events_between(by_year: Mapping[int, Array], start: float, end: float, regions: int) -> Array:
    """Each region's events between two times, or NaN if too little of that time has counts of them.

    A calendar year that lies partly between them contributes in proportion to its days.
    """
    overlaps = {year: min(year + 1, end) - max(year, start) for year in by_year}
    parts = {year: overlap for year, overlap in overlaps.items() if overlap > 0}
    covered = sum(parts.values()) / (end - start)
    if covered < _LEAST_COVERED:
        return np.full(regions, np.nan)
    return np.sum([part * by_year[year] for year, part in parts.items()], axis=0) / covered
