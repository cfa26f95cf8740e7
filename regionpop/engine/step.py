"""One period of a projection, and a run of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from regionpop.engine.births import Births, FertilityRates
from regionpop.engine.ledger import Book, Entries, Ledger
from regionpop.engine.outside import Outside
from regionpop.engine.raking import FrozenRaking, Raking
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, alive_at_start, ratio, total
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
    Moves to and from the `outside` come before those between the regions.
    """

    survival_ratio: Array
    births: Births
    migration: Migration
    international: Array | None = None
    international_rate: Array | None = None
    control: Raking | None = None
    pull: Array | None = None
    outside: Outside | None = None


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
        frozen.append(replace(period, control=period.control and FrozenRaking.of(_by_raking_alone(ledger, period))))
        population = ledger.end
    return frozen


def _by_raking_alone(ledger: Ledger, period: Period) -> Ledger:
    """Without the part of the adjustment that the period makes by itself, and will make again."""
    if period.outside is None or period.outside.correction is None:
        return ledger
    at_risk = ledger.start + ledger.births * isinstance(period.births, FertilityRates)
    return replace(ledger, adjustment=ledger.adjustment - at_risk * period.outside.correction)


def step(opening: Array, period: Period, blank: Ledger | None = None) -> Ledger:
    """The ledger of one period, written into `blank` if that is given."""
    ledger = Ledger.blank(opening.shape) if blank is None else blank
    advance(opening, period, Entries(ledger), ledger.end)
    return ledger


def advance(opening: Array, period: Period, book: Book, closing: Array | None = None) -> Array:
    """Survive, migrate and rake those alive at the start; then add the children and rake them.

    Gives the closing population, in `closing` if that is given, and enters every change in `book`.
    """
    closing, start = np.empty(opening.shape) if closing is None else closing, alive_at_start(opening)
    book.enter("start", ALIVE_AT_START, start)
    older = _live_through(start, period, ALIVE_AT_START, period.migration.alive_at_start, book)
    closing[..., ALIVE_AT_START, :] = _rake(older, period.control, ALIVE_AT_START, opening, book)

    newborn = closing[..., NEWBORN, :]
    newborn[...] = period.births.births(opening, closing)
    book.enter("births", NEWBORN, newborn)
    if isinstance(period.births, FertilityRates):
        newborn = _live_through(newborn.copy(), period, NEWBORN, period.migration.newborn, book)
    closing[..., NEWBORN, :] = _rake(newborn, period.control, NEWBORN, opening, book)
    return closing


def _live_through(at_risk: Array, period: Period, ages: slice, model: FittedModel, book: Book) -> Array:
    survivors = at_risk * period.survival_ratio[..., ages, :]
    book.enter("deaths", ages, at_risk, less=survivors)
    if period.outside is not None:
        survivors = period.outside.move(at_risk, survivors, ages, book)
    people = _migrate(at_risk, survivors, ages, model, book)
    if period.pull is not None:
        people = _redistribute(people, period.pull[..., ages, :], ages, book)
    abroad = None if period.international is None else period.international[..., ages, :]
    if period.international_rate is not None:
        by_rate = at_risk * period.international_rate[..., ages, :]
        abroad = by_rate if abroad is None else abroad + by_rate
    if abroad is not None:
        book.enter(
            "international", ages, abroad if abroad.shape == people.shape else np.broadcast_to(abroad, people.shape)
        )
        people += abroad
        if people.min() < 0:
            missing = np.maximum(-people, 0.0)
            book.enter("international", ages, missing)
            book.enter("held_back", ages, missing)
            people += missing
    return people


def _migrate(at_risk: Array, survivors: Array, ages: slice, model: FittedModel, book: Book) -> Array:
    """Move people, cutting the outflow of any cell that would end below zero.

    A cut lowers other regions' inflow, which may call for more cuts. Each round leaves a short cell just
    empty; should that not settle, short cells lose no more than their own survivors, which must.
    """
    wanted = leaving = model.out_migrants(at_risk)
    for attempt in count():
        arriving = model.in_migrants(at_risk, leaving)
        people = survivors + arriving
        people -= leaving
        if not people.min() < 0:
            break
        leaving = np.where(people < 0, survivors + arriving if attempt < _GENTLE_ROUNDS else survivors, leaving)
    book.enter("in_migrants", ages, arriving)
    book.enter("out_migrants", ages, leaving)
    if leaving is not wanted:
        book.enter("held_back", ages, wanted, less=leaving)
    return people


def _redistribute(people: Array, pull: Array, ages: slice, book: Book) -> Array:
    """The net gain, of either sign, is entered as in-migrants."""
    moved = pull + 1.0
    if moved.min() < _LEAST_KEPT:
        moved = np.maximum(moved, _LEAST_KEPT)
    moved *= people
    moved *= ratio(total(people), total(moved))
    book.enter("in_migrants", ages, moved, less=people)
    return moved


def _rake(people: Array, control: Raking | None, ages: slice, opening: Array, book: Book) -> Array:
    if control is None:
        return people
    raked = control.apply(people, ages, opening)
    book.enter("adjustment", ages, raked, less=people)
    return raked
