"""A scenario's survival, for past and future periods alike.

A path is an assumption about the future, so past periods take their rates from the tables alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from regionpop.assembly.abroad import Abroad
from regionpop.grid import Array, Grid
from regionpop.methods.intervals import Interval
from regionpop.methods.series import Schedule, Series
from regionpop.methods.survival import LifeTables, cohort_change, old_age_correction

SurvivalRatios = Callable[[int], Array]
"""From the year at a period's end to its ratios by (sex, age, region or 1)."""


@dataclass(frozen=True)
class Survival:
    """`stated` is as before calibrating. `growth_rate` is any census cohort change above 1."""

    at: SurvivalRatios
    stated: SurvivalRatios
    growth_rate: Array | None = None


def from_ratios(ratios: Series) -> Survival:
    return Survival(ratios.at, ratios.at)


def from_life_tables(
    death_rates: Schedule, e0: Series | None, path: Series | None, grid: Grid, base_year: int, base: Array
) -> Survival:
    observed, assumed = (LifeTables.build(grid, death_rates, e0, later, base_year, base) for later in (None, path))
    ratios = cache(lambda year: (assumed if year > base_year else observed).at(year))
    return Survival(ratios, ratios)


def from_counts(past: Sequence[Interval], weights: Sequence[float], abroad: Abroad, *, residual: bool) -> Survival:
    """The cohort change of all regions together. With `residual`, change above 1 is migration from abroad."""
    change = cohort_change(past, weights, [abroad.recorded(interval.year) for interval in past])
    ratios = np.minimum(change, 1.0) if residual else change
    return Survival(lambda year: ratios, lambda year: ratios, change - ratios if residual else None)


def calibrated(survival: Survival, last: Interval, abroad: Abroad) -> Survival:
    factor = old_age_correction(survival.at(last.year), last, abroad.recorded(last.year), abroad.grid)
    return replace(survival, at=lambda year: np.maximum(1 - (1 - survival.at(year)) * factor, 0.0))
