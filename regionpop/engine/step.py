"""One period of a projection, and a run of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from regionpop.engine.births import Births, FertilityRates
from regionpop.engine.ledger import Book, Entries, Ledger
from regionpop.engine.outside import Outside
from regionpop.engine.raking import FrozenRaking, Raking
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, alive_at_start, ratio
from regionpop.migration.margins import Rates
from regionpop.migration.none import NoMigration
from regionpop.migration.protocol import BasePeriod, FittedModel, MigrationModel, restrict

_GENTLE_ROUNDS = 200
"""For this many rounds, `_migrate` cuts each outflow by no more than it must. After that it makes sure to end."""


@dataclass(frozen=True)
class Migration:
    """The moves between the regions.

    The model is fitted twice, since the newborn can only move once their mothers' numbers are known. `extra` are net
    migrants beyond the model's, by (..., sex, age at the end, region), who add up to zero in each sex and age.
    """

    alive_at_start: FittedModel
    newborn: FittedModel
    extra: Array | None = None

    @classmethod
    def fit(cls, model: MigrationModel, base: BasePeriod) -> "Migration":
        return cls(model.fit(restrict(base, ALIVE_AT_START)), model.fit(restrict(base, NEWBORN)))

    @classmethod
    def of(cls, rates: Rates) -> "Migration":
        return cls(rates[ALIVE_AT_START], rates[NEWBORN])

    @classmethod
    def none(cls) -> "Migration":
        return cls(NoMigration(), NoMigration())

    def with_extra(self, net: Array) -> "Migration":
        return replace(self, extra=net if self.extra is None else self.extra + net)


@dataclass(frozen=True)
class Period:
    """The assumptions for one step. Arrays broadcast against (..., sex, age at the end, region).

    People move between the regions by `migration`, and into and out of the area by `outside`. `births_factor` is a
    random draw's error in fertility, which costs less to apply to the births than to their rates.
    """

    survival_ratio: Array
    births: Births
    migration: Migration
    outside: Outside = field(default_factory=Outside)
    control: Raking | None = None
    births_factor: Array | float = 1.0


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
    """The ledger with only the control's own part of the adjustment.

    The rest is the period's exchange `beyond_control`, which the period will make again by itself.
    """
    by_itself = period.outside.beyond_control.net(_at_risk(ledger, period))
    return replace(ledger, adjustment=ledger.adjustment - by_itself)


def cohorts_at_risk(base: Array, periods: Sequence[Period]) -> Array:
    """Those who can die or move in each period, by (period, sex, age at the end, region)."""
    at_risk, population = np.empty((len(periods), *base.shape)), base
    for index, period in enumerate(periods):
        ledger = step(population, period)
        at_risk[index], population = _at_risk(ledger, period), ledger.end
    return at_risk


def _at_risk(ledger: Ledger, period: Period) -> Array:
    """Those who can die or move in a period. That includes the newborn, unless they come from a child-woman ratio."""
    return ledger.start + ledger.births if isinstance(period.births, FertilityRates) else ledger.start


def step(opening: Array, period: Period, blank: Ledger | None = None) -> Ledger:
    """The ledger of one period, written into `blank` if that is given."""
    ledger = Ledger.blank(opening.shape) if blank is None else blank
    advance(opening, period, Entries(ledger), ledger.end)
    return ledger


def advance(opening: Array, period: Period, book: Book, closing: Array | None = None) -> Array:
    """Survive, migrate and rake those alive at the start; then add the children and rake them.

    Gives the closing population, in `closing` if that is given, and enters every change in `book`.
    """
    start = alive_at_start(opening)
    closing = np.empty(opening.shape, start.dtype) if closing is None else closing
    book.enter("start", ALIVE_AT_START, start)
    older = _live_through(start, period, ALIVE_AT_START, period.migration.alive_at_start, book)
    _rake(older, period.control, ALIVE_AT_START, opening, book, closing)

    closing[..., NEWBORN, :] = period.births.births(opening, closing) * period.births_factor
    newborn = closing[..., NEWBORN, :].copy()
    book.enter("births", NEWBORN, newborn)
    if isinstance(period.births, FertilityRates):
        newborn = _live_through(newborn, period, NEWBORN, period.migration.newborn, book)
    _rake(newborn, period.control, NEWBORN, opening, book, closing)
    return closing


def _live_through(at_risk: Array, period: Period, ages: slice, model: FittedModel, book: Book) -> Array:
    """What is left of the cohorts `at_risk` after a period's deaths and moves, which are entered in the `book`."""
    survivors = at_risk * period.survival_ratio[..., ages, :]
    book.enter("deaths", ages, at_risk, less=survivors)
    people = period.outside.move_at_rates(at_risk, survivors, ages, book)
    if period.migration.extra is not None:
        people = _redistribute(people, period.migration.extra[..., ages, :], ages, book)
    people = _migrate(at_risk, people, ages, model, book)
    return period.outside.move_in_persons(people, ages, book)


def _migrate(at_risk: Array, survivors: Array, ages: slice, model: FittedModel, book: Book) -> Array:
    """Move people between the regions, cutting the outflow of any cell that would end below zero.

    A cut lowers other regions' inflow, which may call for more cuts. Each round leaves a short cell just empty. If that
    has not settled after `_GENTLE_ROUNDS`, a short cell loses no more than its own survivors, which always does.
    """
    wanted = leaving = model.out_migrants(at_risk)
    for attempt in count():
        arriving = model.in_migrants(at_risk, leaving)
        people = survivors + arriving
        people -= leaving
        if not people.min() < 0:
            break
        if attempt < _GENTLE_ROUNDS:
            leaving = np.minimum(leaving, np.add(survivors, arriving, out=people), out=people)
        else:
            leaving = np.where(people < 0, survivors, leaving)
    book.enter("in_migrants", ages, arriving)
    book.enter("out_migrants", ages, leaving)
    if leaving is not wanted:
        book.enter("held_back", ages, wanted, less=leaving)
    return people


def _redistribute(people: Array, net: Array, ages: slice, book: Book) -> Array:
    """The `people` after these `net` moves between the regions, which add up to zero.

    A cell loses no more than it has. The other regions are then scaled down, so that the total stays the same.
    """
    moved = people + net
    if moved.min() < 0:
        np.maximum(moved, 0.0, out=moved)
        every_region = np.ones((moved.shape[-1], 1), moved.dtype)  # a product sums short rows several times as fast
        moved *= ratio(people @ every_region, moved @ every_region)
        net = moved - people
    book.enter_net(ages, net)
    return moved


def _rake(people: Array, control: Raking | None, ages: slice, opening: Array, book: Book, closing: Array) -> None:
    """Put the `people` into those `ages` of `closing`, raked if there is a control."""
    raked = closing[..., ages, :]
    if control is None:
        raked[...] = people
    else:
        control.apply(people, ages, opening, out=raked)
        book.enter("adjustment", ages, raked, less=people)
