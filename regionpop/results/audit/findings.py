"""Signs that a projection is not to be believed. Each test gives its worst case, or nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Ledger
from regionpop.engine.raking import Parents
from regionpop.grid import (
    ALIVE_AT_START,
    FEMALE,
    MALE,
    OLD_AGE,
    Array,
    Grid,
    all_ages,
    cohorts,
    position_of_largest,
    ratio,
)
from regionpop.methods import implied, model_life_table
from regionpop.methods.intervals import Interval

_FEWEST_PEOPLE = 100
"""Below this, chance alone gives odd ratios."""


@dataclass(frozen=True)
class Finding:
    """`regions` are positions, the worst first. `values` are those of the worst, and `severity` ranks findings."""

    regions: list[int]
    severity: float
    values: dict[str, float]

    @classmethod
    def among(cls, flagged: np.ndarray, severity: Array, **values: Array) -> "Finding | None":
        regions = sorted(np.flatnonzero(flagged).tolist(), key=lambda region: -severity[region])
        if not regions:
            return None
        return cls(regions, float(severity[regions[0]]), {key: v[regions[0]].item() for key, v in values.items()})


def runaway_growth(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """At least doubling, at over 2% a year throughout, with half as many net migrants as it began with or more."""
    before, after = all_ages(base), all_ages(ledger.end[-1])
    migrants = all_ages(ledger.in_migrants - ledger.out_migrants + ledger.international).sum(axis=0)
    limit = max(2.0, 1.02 ** (grid.step * len(ledger.end)))
    flagged = (after > limit * before) & (after >= _FEWEST_PEOPLE) & (migrants > before / 2)
    return Finding.among(flagged, after / (before + _FEWEST_PEOPLE), before=before, after=after)


def drifting_sexes(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Men per woman moving by half, and away from balance."""
    before, after = base.sum(axis=1), ledger.end[-1].sum(axis=1)
    first, last = (np.log((people[MALE] + 1) / (people[FEMALE] + 1)) for people in (before, after))
    flagged = (
        (np.abs(last - first) > np.log(1.5)) & (np.abs(last) > np.log(1.3)) & (after.sum(axis=0) >= _FEWEST_PEOPLE)
    )
    return Finding.among(flagged, np.abs(last - first), men=after[MALE], women=after[FEMALE])


def exploding_open_group(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Tripling, while losing under half of what the lowest mortality on record would take."""
    best = model_life_table.ratios_at(np.full(2, model_life_table.LEVELS[0]), grid.ages)[FEMALE, -1]
    before, after = base[:, -1].sum(axis=0), ledger.end[-1, :, -1].sum(axis=0)
    kept = ratio(ledger.end[:, :, -1].sum(axis=(0, 1)), ledger.start[:, :, -1].sum(axis=(0, 1)))
    flagged = (after > 3 * before) & (after >= _FEWEST_PEOPLE) & (kept > best**0.5)
    return Finding.among(flagged, ratio(after, before + 1), before=before, after=after)


def young_deaths(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Over 1.5% a year of a cohort aged 10-49, which no life table in peacetime has."""
    young = grid.age_range(10, 49)
    deaths, start = (part[0, :, young].sum(axis=0) for part in (ledger.deaths, ledger.start))
    if not len(deaths):
        return None
    dying = ratio(deaths, start)
    worst, ages = dying.max(axis=0), np.array(grid.ages[young])[dying.argmax(axis=0)]
    return Finding.among(worst > 0.015 * grid.step, worst, share=worst, age=ages)


def impossible_life_expectancy(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Under 30 or over 100 in the first period."""
    at_risk = (ledger.start + ledger.births)[0]
    e0 = implied.life_expectancy(1 - ratio(ledger.deaths[0], at_risk), grid.step).mean(axis=0)
    flagged = ((e0 < 30) | (e0 > 100)) & (at_risk > 0).all(axis=(0, 1)) & (grid.ages[-1] >= OLD_AGE)
    return Finding.among(flagged, np.abs(e0 - 65), e0=e0)


def old_age_remainder(ledger: Ledger, grid: Grid) -> tuple[float, float] | None:
    """Deaths and net migration from outside at 75 and over, if that is over a third of those: few move at such ages."""
    old = grid.age_range(75, grid.ages[-1])
    deaths, migrants = (float(part[0, :, old].sum()) for part in (ledger.deaths, ledger.international))
    return (deaths, migrants) if abs(migrants) > max(deaths / 3, _FEWEST_PEOPLE) else None


def raked_cohort(ledger: Ledger, parents: Parents) -> tuple[float, tuple[int, ...]] | None:
    """The largest part, if over a fifth, by which raking changes a cohort; and its (period, sex, age, parent)."""
    adjustment, end = parents.totals(ledger.adjustment), parents.totals(ledger.end)
    change = ratio(adjustment, end - adjustment) * (np.abs(adjustment) >= _FEWEST_PEOPLE)
    worst = position_of_largest(np.abs(change))
    return (float(change[worst]), worst) if abs(change[worst]) > 0.2 else None


def unusual_base(past: Sequence[Interval], weights: Sequence[float], periods: int, grid: Grid) -> Finding | None:
    """Cohorts under 65 changing far more in the base period than in the three to ten before it.

    That is: by four robust deviations and beyond chance, and by enough to move the population a quarter over `periods`.
    """
    used, young = (
        len(weights),
        slice(ALIVE_AT_START.start, min(grid.age_range(0, OLD_AGE - 1).stop, len(grid.ages) - 1)),
    )
    if len(past := past[: used + 10]) < used + 3:
        return None
    start = np.array([all_ages(cohorts(interval.opening)[:, young]) for interval in past]) + 1
    change = np.log((np.array([all_ages(interval.closing[:, young]) for interval in past]) + 1) / start)
    latest, usual = np.average(change[:used], axis=0, weights=weights), np.median(change[used:], axis=0)
    deviation = np.hypot(
        1.4826 * np.median(np.abs(change[used:] - usual), axis=0), np.sqrt(0.03 * grid.step / start[0])
    )
    gap = np.abs(latest - usual)
    flagged = (gap > 4 * deviation) & (gap * periods > 0.25) & (start[0] >= _FEWEST_PEOPLE)
    return Finding.among(flagged, gap, latest=np.expm1(latest), usual=np.expm1(usual))
