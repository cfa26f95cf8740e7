"""Levers on migration into and out of the area."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regionpop.assembly.levers.between_regions import closed_part
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.levers.vital import with_raking_in_births
from regionpop.assembly.timeline import Timeline
from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.outside import Outside
from regionpop.engine.raking import FrozenRaking
from regionpop.engine.step import Period
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array
from regionpop.messages import Message
from regionpop.scenario.schema import MigrantsLever, ZeroNetLever

_TOLERANCE = 0.01
"""Added migrants are raked like anyone else, unless that would change the first of them, or all, by more."""


def with_closed_borders(
    periods: Sequence[Period], levers: Sequence[ZeroNetLever], selection: Selection, timeline: Timeline
) -> list[Period]:
    """Net migration with the rest of the country is closed by any such lever, and that from abroad if it says so."""
    from_abroad = [lever for lever in levers if lever.international]

    def closed(period: Period, year: int) -> Period:
        at_home, abroad = (closed_part(some, year, selection, timeline) for some in (levers, from_abroad))
        if (outside := period.outside) is not None:
            domestic, correction = _less(outside.domestic, at_home), _less(outside.correction, abroad)
            outside = Outside(outside.abroad * (1 - abroad), domestic, correction)
        persons, rate = _less(period.international, abroad), _less(period.international_rate, abroad)
        period = replace(period, international=persons, international_rate=rate, outside=outside)
        if not isinstance(period.control, FrozenRaking):
            return period
        # Raking mostly corrects migration from abroad, so it must go as that does.
        return with_raking_in_births(replace(period, control=period.control.faded(ALIVE_AT_START, abroad)), abroad)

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
        cause = Message("a child-woman ratio leaves no room for migrants in the first age group")
        raise selection.error("migrants.ages", cause, Message("Choose older ages"))
    persons = shares / shares.sum() * lever.per_year * timeline.step

    rakings = [period.control for period, year in zip(periods, timeline.years, strict=True) if lever.applies(year)]
    kept = [np.average(raking.factor, weights=shares) for raking in rakings if isinstance(raking, FrozenRaking)]
    is_distorted = bool(kept) and max(abs(kept[0] - 1), abs(float(np.mean(kept)) - 1)) > _TOLERANCE

    def joined(period: Period) -> Period:
        if is_distorted and isinstance(period.control, FrozenRaking):
            period = replace(period, control=period.control.sparing(persons))
        return replace(period, international=persons + (0.0 if period.international is None else period.international))

    return [joined(p) if lever.applies(year) else p for p, year in zip(periods, timeline.years, strict=True)]


def _less(migration: Array | None, part: Array) -> Array | None:
    return None if migration is None else migration * (1 - part)
