"""Tests for signs that a projection is not to be believed. Each gives a `Finding`, or `None` if all is well."""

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
_RUNAWAY_FACTOR, _RUNAWAY_FACTOR_PER_YEAR = 2.0, 1.02
"""Growth is runaway if it exceeds both: few regions double, or keep up 2% a year for a whole projection."""
_NOTABLE_DRIFT, _NOTABLE_IMBALANCE = 1.5, 1.3
"""The factor by which men per woman must change, and the factor by which one sex must then outnumber the other."""
_OPEN_GROUP_FACTOR = 3
"""An open group that grows by more than this factor is suspect, unless it also loses a plausible part of its people."""
_YOUNG_AGES, _HIGHEST_YOUNG_DEATH_RATE = (10, 49), 0.015
"""No life table in peacetime has a higher yearly death rate at these ages."""
_LOWEST_E0, _MIDDLE_E0, _HIGHEST_E0 = 30, 65, 100
"""A life expectancy outside these limits is impossible, and the worst is that farthest from their middle."""
_FEW_MOVE_FROM = 75
"""From this age, net migration is usually small beside deaths."""
_NOTABLE_COHORT_RAKING = 0.2
"""Raking that changes a cohort by more than this part is beyond what a difference in assumptions explains."""
_FEWEST_EARLIER_PERIODS, _MOST_EARLIER_PERIODS = 3, 10
"""How many periods before the base period show what is usual."""
_UNUSUAL_DEVIATIONS, _NOTABLE_EFFECT = 4, 0.25
"""A base period is unusual by so many deviations, and matters if repeating it moves the population by this part."""
_DEVIATION_PER_MAD = 1.4826
"""The standard deviation of a normal distribution over its median absolute deviation."""
_CHANCE_VARIANCE = 0.03
"""The variance that chance gives to a year's change in a population, per person in it."""


@dataclass(frozen=True)
class Finding:
    """The regions that fail a test, as positions with the worst first.

    `values` are the figures of the worst region, for the warning. `severity` ranks the findings of several models.
    """

    regions: list[int]
    severity: float
    values: dict[str, float]

    @classmethod
    def among(cls, flagged: np.ndarray, severity: Array, **values: Array) -> "Finding | None":
        """The finding for the `flagged` regions, or `None` if there are none. Every array is by region."""
        regions = sorted(np.flatnonzero(flagged).tolist(), key=lambda region: -severity[region])
        if not regions:
            return None
        worst = regions[0]
        return cls(regions, float(severity[worst]), {name: own[worst].item() for name, own in values.items()})


def runaway_growth(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Regions that grow implausibly, and whose net migrants come to over half of the population they began with."""
    before, after = all_ages(base), all_ages(ledger.end[-1])
    migrants = all_ages(ledger.in_migrants - ledger.out_migrants + ledger.international).sum(axis=0)
    limit = max(_RUNAWAY_FACTOR, _RUNAWAY_FACTOR_PER_YEAR ** (grid.step * len(ledger.end)))
    flagged = (after > limit * before) & (after >= _FEWEST_PEOPLE) & (migrants > before / 2)
    return Finding.among(flagged, after / (before + _FEWEST_PEOPLE), before=before, after=after)


def drifting_sexes(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Regions whose ratio of men to women changes much, and ends far from balance."""
    before, after = base.sum(axis=1), ledger.end[-1].sum(axis=1)
    first, last = (np.log((people[MALE] + 1) / (people[FEMALE] + 1)) for people in (before, after))
    drift = np.abs(last - first)
    is_unbalanced = np.abs(last) > np.log(_NOTABLE_IMBALANCE)
    flagged = (drift > np.log(_NOTABLE_DRIFT)) & is_unbalanced & (after.sum(axis=0) >= _FEWEST_PEOPLE)
    return Finding.among(flagged, drift, men=after[MALE], women=after[FEMALE])


def exploding_open_group(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Regions whose open group multiplies, while losing under half of what the lowest mortality on record takes."""
    best_survival = model_life_table.ratios_at(np.full(2, model_life_table.LEVELS[0]), grid.ages)[FEMALE, -1]
    before, after = base[:, -1].sum(axis=0), ledger.end[-1, :, -1].sum(axis=0)
    kept = ratio(ledger.end[:, :, -1].sum(axis=(0, 1)), ledger.start[:, :, -1].sum(axis=(0, 1)))
    flagged = (after > _OPEN_GROUP_FACTOR * before) & (after >= _FEWEST_PEOPLE) & (kept > best_survival**0.5)
    return Finding.among(flagged, ratio(after, before + 1), before=before, after=after)


def young_deaths(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Regions where some young cohort dies at an impossible rate in the first period."""
    young = grid.age_range(*_YOUNG_AGES)
    deaths, start = (part[0, :, young].sum(axis=0) for part in (ledger.deaths, ledger.start))
    if not len(deaths):
        return None
    dying = ratio(deaths, start)
    worst, ages = dying.max(axis=0), np.array(grid.ages[young])[dying.argmax(axis=0)]
    return Finding.among(worst > _HIGHEST_YOUNG_DEATH_RATE * grid.step, worst, share=worst, age=ages)


def impossible_life_expectancy(base: Array, ledger: Ledger, grid: Grid) -> Finding | None:
    """Regions whose first period has an impossible life expectancy. It is judged only where every age has people."""
    at_risk = (ledger.start + ledger.births)[0]
    e0 = implied.life_expectancy(1 - ratio(ledger.deaths[0], at_risk), grid.step).mean(axis=0)
    can_be_judged = (at_risk > 0).all(axis=(0, 1)) & (grid.ages[-1] >= OLD_AGE)
    flagged = ((e0 < _LOWEST_E0) | (e0 > _HIGHEST_E0)) & can_be_judged
    return Finding.among(flagged, np.abs(e0 - _MIDDLE_E0), e0=e0)


def old_age_remainder(ledger: Ledger, grid: Grid) -> tuple[float, float] | None:
    """The first period's deaths and net migrants from outside at old ages, if the migrants are implausibly many.

    That is, more than a third as many as the deaths, either way.
    """
    old = grid.age_range(_FEW_MOVE_FROM, grid.ages[-1])
    deaths, migrants = (float(part[0, :, old].sum()) for part in (ledger.deaths, ledger.international))
    return (deaths, migrants) if abs(migrants) > max(deaths / 3, _FEWEST_PEOPLE) else None


def raked_cohort(ledger: Ledger, parents: Parents) -> tuple[float, tuple[int, ...]] | None:
    """The largest part by which raking changes a cohort, if that is notable; and its (period, sex, age, parent)."""
    adjustment, end = parents.totals(ledger.adjustment), parents.totals(ledger.end)
    change = np.where(np.abs(adjustment) >= _FEWEST_PEOPLE, ratio(adjustment, end - adjustment), 0.0)
    worst = position_of_largest(np.abs(change))
    return (float(change[worst]), worst) if abs(change[worst]) > _NOTABLE_COHORT_RAKING else None


def unusual_base(past: Sequence[Interval], weights: Sequence[float], periods: int, grid: Grid) -> Finding | None:
    """Regions whose cohorts under 65 changed very differently in the base period than in the periods before it.

    `past` has the latest period first, and the base period is as many of them as there are `weights`. The difference
    must be beyond both the earlier periods' spread and chance, and must matter when it is repeated over `periods`.
    """
    used = len(weights)
    past = past[: used + _MOST_EARLIER_PERIODS]
    if len(past) < used + _FEWEST_EARLIER_PERIODS:
        return None
    young = slice(ALIVE_AT_START.start, min(grid.age_range(0, OLD_AGE - 1).stop, len(grid.ages) - 1))
    start = np.array([all_ages(cohorts(interval.opening)[:, young]) for interval in past]) + 1
    end = np.array([all_ages(interval.closing[:, young]) for interval in past]) + 1
    change = np.log(end / start)
    latest, usual = np.average(change[:used], axis=0, weights=weights), np.median(change[used:], axis=0)
    earlier_spread = _DEVIATION_PER_MAD * np.median(np.abs(change[used:] - usual), axis=0)
    chance = np.sqrt(_CHANCE_VARIANCE * grid.step / start[0])
    gap = np.abs(latest - usual)
    is_unusual = gap > _UNUSUAL_DEVIATIONS * np.hypot(earlier_spread, chance)
    flagged = is_unusual & (gap * periods > _NOTABLE_EFFECT) & (start[0] >= _FEWEST_PEOPLE)
    return Finding.among(flagged, gap, latest=np.expm1(latest), usual=np.expm1(usual))
