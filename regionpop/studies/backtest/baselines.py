"""Naive projections, which a model has to beat to be worth its trouble."""

from collections.abc import Mapping, Sequence

import numpy as np

from regionpop.grid import NEWBORN, Array, Grid, all_ages, cohorts, ratio, total
from regionpop.inputs.arrays.counts import Counts
from regionpop.methods.fertility import child_woman_ratio
from regionpop.methods.intervals import intervals
from regionpop.methods.share_of_growth import csp_vsg

BASELINES = ("no_change", "constant_share", "linear_trend", "cohort_ratios", "csp_vsg")
_CSP_VSG_BASE_YEARS = 10
"""The usual length of CSP-VSG's base period. The count nearest to this many years before the origin is taken."""


def baselines(
    censuses: Mapping[int, Array], grid: Grid, nation: Mapping[int, Array], *, raked: bool
) -> dict[str, dict[int, Counts]]:
    """Projections from the last of `censuses` to each year of `nation`, a population by (sex, age, 1).

    - `no_change` keeps the population as it is.
    - `constant_share` keeps each region's share of `nation`.
    - `linear_trend` continues the yearly change between the last two censuses.
    - `cohort_ratios` repeats each cohort's change over the last two periods, pooled (Hamilton and Perry).
    - `csp_vsg` gives totals only, and always adds up to `nation`.

    With `raked`, the linear trend and the cohort ratios are scaled to `nation` too.
    """
    origin = max(censuses)
    base, past = censuses[origin], intervals(censuses, origin, grid.step)[:2]
    change = (base - censuses[past[0].since]) / (origin - past[0].since)

    def scaled(counts: Counts, year: int) -> Counts:
        assert counts.cells is not None
        totals = counts.totals * ratio(nation[year].sum(), counts.totals.sum())
        return Counts(totals, counts.cells * ratio(nation[year], total(counts.cells)))

    def trend(year: int) -> Counts:
        cells = base + change * (year - origin)
        return Counts(np.maximum(cells.sum(axis=(0, 1)), 0.0), np.maximum(cells, 0.0))

    ratios = ratio(sum(i.closing for i in past), sum(cohorts(i.opening) for i in past), otherwise=1.0)
    by_cohort = _by_cohort_ratios(base, ratios, grid, range(origin + grid.step, max(nation) + 1, grid.step))

    def raked_if_asked(counts: Counts, year: int) -> Counts:
        return scaled(counts, year) if raked else counts

    return {
        "no_change": dict.fromkeys(nation, Counts.of(base)),
        "constant_share": {year: scaled(Counts.of(base), year) for year in nation},
        "linear_trend": {year: raked_if_asked(trend(year), year) for year in nation},
        "cohort_ratios": {year: raked_if_asked(by_cohort[year], year) for year in nation},
        "csp_vsg": _share_of_growth(censuses, nation),
    }


def _share_of_growth(censuses: Mapping[int, Array], nation: Mapping[int, Array]) -> dict[int, Counts]:
    *before, origin = sorted(censuses)
    since = min(before, key=lambda year: abs(origin - year - _CSP_VSG_BASE_YEARS))
    earlier, base = all_ages(censuses[since]), all_ages(censuses[origin])
    return {
        year: Counts(csp_vsg(earlier, base, base_periods_ahead=(year - origin) / (origin - since), nation=people.sum()))
        for year, people in nation.items()
    }


def _by_cohort_ratios(base: Array, ratios: Array, grid: Grid, years: Sequence[int]) -> dict[int, Counts]:
    children, path = child_woman_ratio(grid, base), {}
    for year in years:
        opening, base = base, cohorts(base) * ratios
        base[:, NEWBORN] = children.births(opening, base)
        path[year] = Counts.of(base)
    return path
