"""One period of a projection, and a run of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from regionpop.engine.births import Births, FertilityRates
from regionpop.engine.ledger import Ledger
from regionpop.engine.raking import FrozenRaking, Raking
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, cohorts, ratio
from regionpop.migration.margins import Rates
from regionpop.migration.protocol import BasePeriod, FittedModel, MigrationModel, restrict

_GENTLE_ROUNDS = 200
_LEAST_KEPT = 0.05


@dataclass(frozen=True)
class Migration:
    """A model fitted twice, since the newborn can only move once their mothers' numbers are known."""

    alive_at_start: FittedModel
    newborn: FittedModel

    @classmethod
    def fit(cls, model: MigrationModel, base: BasePeriod) -> "Migration":
        return cls(model.fit(restrict(base, ALIVE_AT_START)), model.fit(restrict(base, NEWBORN)))

    @classmethod
    def of(cls, rates: Rates) -> "Migration":
        return cls(rates[ALIVE_AT_START], rates[NEWBORN])


@dataclass(frozen=True)
class Period:
    """The assumptions for one step. Arrays broadcast against (..., sex, age at the end, region).

    Net international migration is `international` persons plus `international_rate` times the cohort. `pull` moves
    people between regions beyond what the model does: each cell grows by that part, and the nation stays as it was.
    """

    survival_ratio: Array
    births: Births
    migration: Migration
    international: Array | None = None
    international_rate: Array | None = None
    control: Raking | None = None
    pull: Array | None = None


def project(base: Array, periods: Sequence[Period]) -> Ledger:
    """The ledger of consecutive periods, with the axes (period, ..., sex, age, region)."""
    ledger = Ledger.blank((len(periods), *base.shape))
    population = base
    for index, period in enumerate(periods):
        population = step(population, period, ledger[index]).end
    return ledger


def freeze_raking(base: Array, periods: Sequence[Period]) -> list[Period]:
    """The periods with each control replaced by the factors that it comes to in this projection."""
    frozen, population = [], base
    for period in periods:
        ledger = step(population, period)
        frozen.append(replace(period, control=period.control and FrozenRaking.of(ledger)))
        population = ledger.end
    return frozen


def step(opening: Array, period: Period, blank: Ledger | None = None) -> Ledger:
    """Survive, migrate and rake those alive at the start; then add the children and rake them."""
    ledger = Ledger.blank(opening.shape) if blank is None else blank
    cohorts(opening, out=ledger.start)

    older = ledger[..., ALIVE_AT_START, :]
    _live_through(older, older.start, period, ALIVE_AT_START, period.migration.alive_at_start)
    _rake(older, period.control, ALIVE_AT_START, opening)

    newborn = ledger[..., NEWBORN, :]
    newborn.births[...] = period.births.births(opening, ledger.end)
    if isinstance(period.births, FertilityRates):
        _live_through(newborn, newborn.births, period, NEWBORN, period.migration.newborn)
    else:
        newborn.end[...] = newborn.births
    _rake(newborn, period.control, NEWBORN, opening)
    return ledger


def _live_through(ledger: Ledger, at_risk: Array, period: Period, ages: slice, model: FittedModel) -> None:
    survivors = at_risk * period.survival_ratio[..., ages, :]
    np.subtract(at_risk, survivors, out=ledger.deaths)
    _migrate(ledger, at_risk, survivors, model)
    if period.pull is not None:
        _redistribute(ledger, period.pull[..., ages, :])
    if period.international is not None:
        ledger.international[...] = period.international[..., ages, :]
    if period.international_rate is not None:
        ledger.international[...] += at_risk * period.international_rate[..., ages, :]
    ledger.end[...] += ledger.international
    if ledger.end.min() < 0:
        missing = np.maximum(-ledger.end, 0.0)
        for account in (ledger.international, ledger.held_back, ledger.end):
            account += missing


def _migrate(ledger: Ledger, at_risk: Array, survivors: Array, model: FittedModel) -> None:
    """Move people, cutting the outflow of any cell that would end below zero.

    A cut lowers other regions' inflow, which may call for more cuts. Each round leaves a short cell just
    empty; should that not settle, short cells lose no more than their own survivors, which must.
    """
    wanted = leaving = model.out_migrants(at_risk)
    for attempt in count():
        arriving = model.in_migrants(at_risk, leaving)
        present = survivors + arriving
        np.subtract(present, leaving, out=ledger.end)
        if not ledger.end.min() < 0:
            break
        leaving = np.where(ledger.end < 0, present if attempt < _GENTLE_ROUNDS else survivors, leaving)
    ledger.in_migrants[...] = arriving
    ledger.out_migrants[...] = leaving
    if leaving is not wanted:
        ledger.held_back[...] = wanted - leaving


def _redistribute(ledger: Ledger, pull: Array) -> None:
    """The ledger takes the net gain, of either sign, as in-migrants."""
    moved = pull + 1.0
    if moved.min() < _LEAST_KEPT:
        moved = np.maximum(moved, _LEAST_KEPT)
    moved *= ledger.end
    moved *= ratio(np.einsum("...r->...", ledger.end), np.einsum("...r->...", moved))[..., None]
    ledger.in_migrants[...] += moved - ledger.end
    ledger.end[...] = moved


def _rake(ledger: Ledger, control: Raking | None, ages: slice, opening: Array) -> None:
    if control is not None:
        raked = control.apply(ledger.end, ages, opening)
        np.subtract(raked, ledger.end, out=ledger.adjustment)
        ledger.end[...] = raked
