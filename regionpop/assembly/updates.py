"""Correcting a projection by the growth that later counts show. Their size is never used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Period, project, step
from regionpop.grid import NEWBORN, Array, Grid, all_ages, cohorts, ratio, total
from regionpop.inputs.arrays.updates import Updates
from regionpop.methods.auto.rates import mobility

UPDATE_WEIGHT = 0.75
"""The part of the gap between the updates' growth and the projection's that a census would confirm."""
UPDATE_WEIGHT_BY_AGE = 0.3
"""The same for what one sex and age has beyond its region's gap, in which sources differ far more."""
HALF_LIFE = 4.0
"""The years in which the gap halves, after the last update."""
_SHORTEST = 0.5
"""Updates that cover fewer years than this show mostly the seasons."""
_SMALL_COHORT = 200.0
"""Prior size for shrinking a cohort's own gap towards zero. A cohort of this size keeps half."""
_LARGEST_GAP = 0.1
"""A larger gap in yearly growth is more likely a changed boundary or definition than migration."""
_LARGEST_GAP_BY_AGE = 0.5
"""The same limit for one sex and age, over all the years that the updates cover."""


@dataclass(frozen=True)
class CountedGrowth:
    """The growth, in logarithms, that the updates show from `first` to `last` years after the base date.

    `totals` are by region and `cells` by (sex, age, region), with NaN for a region that has no updates. `until` is the
    last update's day. `moves_the_total` says whether they tell the whole area's growth too, and not only its shares.
    """

    first: float
    last: float
    until: date
    totals: Array
    cells: Array | None
    moves_the_total: bool

    @classmethod
    def of(cls, updates: Updates, base_day: date) -> "CountedGrowth | None":
        """Growth from the base day, interpolated between the counts on either side of it, or else from the first count.

        It is `None` if the updates cover too short a time.
        """
        days = list(updates.counts)
        times = np.array([(day - base_day).days / 365.25 for day in days])
        if len(days) < 2:
            return None
        first = max(float(times[0]), 0.0)
        if times[-1] - first < _SHORTEST:
            return None
        before = int(np.searchsorted(times, first, "right")) - 1
        part = (first - times[before]) / (times[before + 1] - times[before])
        counts = [updates.counts[days[i]] for i in (before, before + 1, -1)]

        def growth(values: Sequence[Array]) -> Array:
            logs = np.log(np.array(values) + 0.5)
            return logs[2] - (1 - part) * logs[0] - part * logs[1]

        by_age = [one.cells for one in counts if one.cells is not None]
        cells = growth(by_age) if len(by_age) == len(counts) else None
        moves_the_total = updates.are_of_all or len(counts[0].totals) == 1
        return cls(first, float(times[-1]), days[-1], growth([one.totals for one in counts]), cells, moves_the_total)

    def years_of_gap(self, start: float, end: float) -> float:
        """How many years' worth of the gap fall in a period. A short run of counts says less of what follows."""
        seen = max(min(end, self.last) - start, 0.0)
        fading = 0.5 ** (np.maximum([start - self.last, end - self.last], 0.0) / HALF_LIFE)
        length = self.last - self.first
        return float(seen + length / (length + 0.5) * (fading[0] - fading[1]) * HALF_LIFE / np.log(2))


def with_updates(
    periods: Sequence[Period], change: CountedGrowth, base: Array, grid: Grid, special: Array | None = None
) -> list[Period]:
    """The periods with migration that closes the gap between the counted growth and the projection's own.

    That migration is between the regions, or from outside as far as all regions share the gap.
    The updates also count the `special` populations, which are by (year from the base, sex, age, region).
    """
    path = np.concatenate([base[None], project(base, periods[: int(change.last // grid.step) + 1]).end])
    path += 0.0 if special is None else special[: len(path)]
    first, last = (_at(path, years / grid.step) + 0.5 for years in (change.first, change.last))
    length = change.last - change.first
    projected_growth = np.log(all_ages(last) / all_ages(first))
    gap = ((change.totals - projected_growth) / length).clip(-_LARGEST_GAP, _LARGEST_GAP)
    size, is_known = all_ages(base), np.isfinite(gap)
    moves_the_total = change.moves_the_total and periods[0].control is None
    shared = 0.0 if moves_the_total else ratio(gap[is_known] @ size[is_known], size[is_known].sum())
    gap = UPDATE_WEIGHT * np.nan_to_num(gap - shared) * ratio(all_ages(path[0]), size, otherwise=1.0)
    by_age = 0.0 if change.cells is None else _by_age(change.cells - np.log(last / first), base) / length

    corrected, people = [], base
    for done, period in enumerate(periods):
        start, years = cohorts(people), (done * grid.step, (done + 1) * grid.step)
        seen = max(min(years[1], change.last) - years[0], 0.0)
        rates = mobility(grid, start) * np.expm1(gap * change.years_of_gap(*years)) + by_age * seen
        rates[:, NEWBORN] = 0.0
        corrected.append(_with_migrants(period, rates, start, moves_the_total=moves_the_total))
        people = step(people, corrected[-1]).end
    return corrected


def _at(path: Array, steps: float) -> Array:
    """The population so many `steps` along the path, on a straight line between its points or beyond the last."""
    whole = min(int(steps), len(path) - 2)
    return np.maximum(path[whole] + (steps - whole) * (path[whole + 1] - path[whole]), 0.0)


def _by_age(gaps: Array, base: Array) -> Array:
    """What a sex and age has beyond its region's gap and beyond that of the same age elsewhere."""
    gaps = np.nan_to_num(gaps).clip(-_LARGEST_GAP_BY_AGE, _LARGEST_GAP_BY_AGE)
    gaps = gaps - ratio(total(gaps * base), total(base))
    gaps = gaps * ratio(base, base + _SMALL_COHORT)
    return UPDATE_WEIGHT_BY_AGE * (gaps - ratio(all_ages(gaps * base), all_ages(base)))


def _with_migrants(period: Period, rates: Array, start: Array, *, moves_the_total: bool) -> Period:
    shared = start * ratio(total(rates * start), total(start))
    outside = period.outside + Outside(abroad=Exchange(shared)) if moves_the_total else period.outside
    return replace(period, migration=period.migration.with_extra(rates * start - shared), outside=outside)
