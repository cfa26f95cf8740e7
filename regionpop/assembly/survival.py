"""A scenario's survival, for past and future periods alike.

A path is an assumption about the future, so past periods take their rates from the tables alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from regionpop.assembly.abroad import Abroad
from regionpop.engine.outside import Outside
from regionpop.grid import Array, Grid
from regionpop.methods import implied, model_life_table
from regionpop.methods.intervals import Interval
from regionpop.methods.series import Schedule, Series
from regionpop.methods.survival import LifeTables, old_age_correction

USUAL_IMPROVEMENT = 0.019
"""The yearly fall in death rates under `auto`. It is hindsight, from the long backtests in docs/accuracy.md."""
_IMPROVEMENT_FADES = (75, 105)
"""The fall is in full up to the first age, and fades to nothing at the second, much as in Japan since 1950."""

SurvivalRatios = Callable[[int], Array]
"""From the year at a period's end to its ratios by (sex, age, region or 1)."""


@dataclass(frozen=True)
class Estimate:
    """How deaths were estimated for want of a table. The `source` is `control`, `japan` or `model`.

    `overcount` is by sex: the open group's counted survival over the life table's, where the counted one is implausible
    beyond chance and the table is used instead. It is otherwise NaN.
    """

    source: str
    overcount: Array


@dataclass(frozen=True)
class Survival:
    """`at` gives the survival ratios of the period that ends in a year, and `stated` the same before calibrating.

    Without a table they are an `estimate`, and the rest of the counts' cohort change is migration with the `outside`,
    at rates.
    """

    at: SurvivalRatios
    stated: SurvivalRatios
    outside: Callable[[int], Outside] = lambda year: Outside()
    estimate: Estimate | None = None

    def cohort_change(self, year: int) -> Array:
        """The ratio by which a cohort changes through deaths and moves with the outside."""
        rate = self.outside(year).whole.rate
        return self.at(year) if rate is None else self.at(year) + rate


def from_ratios(ratios: Series) -> Survival:
    return Survival(ratios.at, ratios.at)


def from_life_tables(
    death_rates: Schedule | None, e0: Series | None, path: Series | None, grid: Grid, base_year: int, base: Array
) -> Survival:
    """Survival from `death_rates`, scaled to `e0` and its `path`. Without rates, `e0` chooses a model life table."""
    if death_rates is None:
        assert e0 is not None
        rates = model_life_table.death_rates_at(e0.at(base_year).mean(axis=-1))
        death_rates = Schedule(model_life_table.AGES, Series((), rates[None, ..., None]))
    observed, assumed = (LifeTables.build(grid, death_rates, e0, later, base_year, base) for later in (None, path))
    ratios = cache(lambda year: (assumed if year > base_year else observed).at(year))
    return Survival(ratios, ratios)


def calibrated(survival: Survival, last: Interval, abroad: Abroad) -> Survival:
    """Survival with the deaths at old ages scaled to give the cohorts counted at the end of the `last` period."""
    factor = old_age_correction(survival.at(last.year), last, abroad.recorded(last.year), abroad.grid)
    return replace(survival, at=lambda year: np.maximum(1 - (1 - survival.at(year)) * factor, 0.0))


def part_improving(grid: Grid) -> Array:
    """By (age, 1), the share of a change in mortality that applies at that age.

    The open group counts as five years above its lower bound, since its deaths lie well within it.
    """
    ages = np.array([*grid.ages[:-1], grid.ages[-1] + 5])[:, None]
    return np.interp(ages, _IMPROVEMENT_FADES, [1.0, 0.0])


def improving(survival: Survival, rate: float, base_year: int, grid: Grid) -> Survival:
    """After the base period, death rates fall by `rate` a year up to age 75, and by less and less above it."""
    yearly = 1 - rate * part_improving(grid)

    def improved(ratios: SurvivalRatios) -> SurvivalRatios:
        return lambda year: implied.with_hazard(ratios(year), yearly ** max(year - base_year, 0))

    return replace(survival, at=improved(survival.at), stated=improved(survival.stated)) if rate else survival
