"""Homes that are built beyond the past pace, and the people whom they bring."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.engine.step import Period, project
from regionpop.grid import ALIVE_AT_START, Array, all_ages, cohorts, ratio
from regionpop.methods.housing import people_per_home

_FEWEST_PAST_YEARS = 5
"""Building is lumpy, so the past pace is a mean over at least this many years."""


@dataclass(frozen=True)
class Calendar:
    """The calendar years that a projection covers, as whole years of building. `first` follows the base count."""

    first: int
    periods: int
    step: int

    @classmethod
    def of(cls, assumptions: Assumptions) -> "Calendar":
        first = assumptions.data.last_year_of_events(assumptions.scenario.base_year) + 1
        return cls(first, len(assumptions.years), assumptions.timeline.step)

    @property
    def years(self) -> range:
        return range(self.first, self.first + self.periods * self.step)

    def by_period(self, yearly: Array) -> Array:
        """Values by (year, region), summed to (period, region)."""
        return yearly.reshape(self.periods, self.step, -1).sum(axis=1)


@dataclass(frozen=True)
class Completions:
    """`planned` homes by (year of the `calendar`, region), NaN where building goes on as in the past.

    `past` is each region's yearly mean over those of the `trend_years` that the table has, which are the `past_years`.
    `extra` is what is realised of the plans beyond the trend's building, and each such home brings `people_per_home`.
    """

    calendar: Calendar
    planned: Array
    past: Array
    trend_years: range
    past_years: list[int]
    extra: Array
    people_per_home: Array

    @property
    def people(self) -> Array:
        """The people whom the extra homes bring, by (period, region)."""
        return self.calendar.by_period(self.extra) * self.people_per_home

    def people_between(self, first: float, last: float) -> Array:
        """The people whom each region's extra homes bring, from `first` to `last` years after the base count."""
        starts = np.arange(len(self.extra))
        part_of_year = (np.minimum(starts + 1, last) - np.maximum(starts, first)).clip(min=0)
        return part_of_year @ self.extra * self.people_per_home


def completions_of(assumptions: Assumptions, trend: Sequence[Period], overruled: np.ndarray) -> Completions | None:
    """The planned completions, if there is a table. Regions that are `overruled` by occupied dwellings have no plan."""
    if (table := assumptions.data.completions) is None:
        return None
    scenario, calendar = assumptions.scenario, Calendar.of(assumptions)
    base_periods = assumptions.past[: len(scenario.migration.period_weights)]
    length = scenario.base_year - base_periods[-1].interval.since if base_periods else 0
    trend_years = range(calendar.first - max(length, _FEWEST_PAST_YEARS), calendar.first)
    past_years = [year for year in table if year in trend_years]
    # Older building is a better guess at the pace than none.
    past_years = past_years or [year for year in table if year < calendar.first][-_FEWEST_PAST_YEARS:]

    nothing = np.full(len(overruled), np.nan)
    past = np.nan_to_num([table[year] for year in past_years] or [nothing]).mean(axis=0)
    planned = np.where(overruled, np.nan, [table.get(year, nothing) for year in calendar.years])
    realised = np.where(planned > 0, planned * scenario.housing.realised, planned)
    extra = np.where(np.isnan(planned) | np.isclose(realised, past, rtol=1e-12, atol=0), 0.0, realised - past)
    per_home = net_gain_per_home(assumptions, scenario.housing.persons_per_dwelling)
    # A shortfall that later building makes up, or that an earlier excess has made up, is weighed the same both ways.
    shortfall = np.diff(np.minimum(extra.cumsum(axis=0), 0.0), axis=0, prepend=0.0)
    if shortfall.any():
        in_trend = _part_in_trend(assumptions, trend, past * per_home * calendar.step)
        extra = extra - shortfall * (1 - np.repeat(in_trend, calendar.step, axis=0))
    return Completions(calendar, planned, past, trend_years, past_years, extra, per_home)


def _part_in_trend(assumptions: Assumptions, trend: Sequence[Period], past_newcomers: Array) -> Array:
    """By (period, region), the part of a past period's newcomers to new homes that the `trend` still expects.

    Where a model has let the past's net migration fade, it expects fewer homes already. To take away the whole past
    pace again would empty an estate that has merely been finished.
    """
    weights = assumptions.scenario.migration.period_weights
    if not assumptions.past:
        return np.ones((len(trend), len(past_newcomers)))

    def net_migrants(opening: Array, closing: Array, survival_ratio: Array) -> Array:
        return all_ages((closing - cohorts(opening) * survival_ratio)[:, ALIVE_AT_START])

    intervals = [period.interval for period in assumptions.past[: len(weights)]]
    counted = [net_migrants(one.opening, one.closing, assumptions.survival.at(one.year)) for one in intervals]
    path = [assumptions.base, *project(assumptions.base, trend).end]
    projected = [net_migrants(*ends, period.survival_ratio) for ends, period in zip(pairwise(path), trend, strict=True)]
    faded = np.average(counted, axis=0, weights=weights) - np.array(projected)
    return 1 - ratio(faded, past_newcomers).clip(0.0, 1.0)


def net_gain_per_home(assumptions: Assumptions, stated: float | None) -> Array:
    """The people that each region gains by a new home: the `stated` number, or else an estimate from its size."""
    sizes = all_ages(assumptions.counted_base)
    return people_per_home(sizes) if stated is None else np.full(len(sizes), stated)
