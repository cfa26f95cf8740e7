"""Levers on migration from abroad."""

from collections.abc import Sequence
from dataclasses import replace

from regionpop.assembly.levers.between_regions import closed_part
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.timeline import Timeline
from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.step import Period
from regionpop.grid import NEWBORN, Array
from regionpop.scenario.schema import MigrantsLever, ZeroNetLever


def with_closed_borders(
    periods: Sequence[Period], levers: Sequence[ZeroNetLever], selection: Selection, timeline: Timeline
) -> list[Period]:
    def closed(period: Period, year: int) -> Period:
        open_part = 1 - closed_part([lever for lever in levers if lever.international], year, selection, timeline)
        persons, rate = (
            None if v is None else v * open_part for v in (period.international, period.international_rate)
        )
        return replace(period, international=persons, international_rate=rate)

    return [closed(period, year) for period, year in zip(periods, timeline.years, strict=True)]


def with_migrants(
    periods: Sequence[Period], lever: MigrantsLever, base: Array, selection: Selection, timeline: Timeline
) -> list[Period]:
    """They are spread equally over the chosen sexes and ages, and by size over the chosen regions."""
    shares = selection.cells(lever, "migrants") * (base.sum(axis=(0, 1)) + 1e-9)
    shares = shares * selection.regions(lever.regions, "migrants")
    if isinstance(periods[0].births, ChildWomanRatio):
        shares[:, NEWBORN] = 0.0
    if not shares.any():
        cause = "a child-woman ratio leaves no room for migrants in the first age group"
        raise selection.error("migrants.ages", cause, "Choose older ages")
    persons = shares / shares.sum() * lever.per_year * timeline.step

    def joined(period: Period) -> Period:
        return replace(
            period, international=persons if period.international is None else period.international + persons
        )

    return [joined(p) if lever.applies(year) else p for p, year in zip(periods, timeline.years, strict=True)]
