"""The indicators and events of a batch of draws: one task of a simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from regionpop.assembly.measures import Measured
from regionpop.assembly.uncertainty import Draws, Errors
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.ledger import Totals
from regionpop.grid import NEWBORN, Array
from regionpop.results.definitions import Indicator, find_indicators
from regionpop.results.events import Event
from regionpop.results.people import People, Vital

_ACCOUNTS = ("start", "births", "deaths", "in_migrants", "out_migrants", "international")
_BY_CELL = ("at_risk", "deaths", "adjustment")


@dataclass(frozen=True)
class _Book:
    """Regions' `totals` and, if `cells` has room for them, the accounts `_BY_CELL`; raking for the newborn only."""

    totals: Totals
    cells: Array

    def enter(self, account: str, ages: slice, persons: Array, less: Array | None = None) -> None:
        self.totals.enter(account, ages, persons, less)
        name = "at_risk" if account in ("start", "births") else account
        if len(self.cells) and name in _BY_CELL and (name != "adjustment" or ages == NEWBORN):
            self.cells[_BY_CELL.index(name)][..., ages, :] += persons if less is None else persons - less


class Batch(NamedTuple):
    """`gaps` (indicator, year, draw, area) are to the projection's own values, so single precision holds them well.

    `assumed` is by (assumption, period, draw), and `counts` by (in that year or by then, event, year, area).
    """

    gaps: NDArray[np.float32]
    assumed: Array
    counts: Array


@dataclass(frozen=True)
class Summary:
    """What a worker needs.

    `members` is by (region, group), and `central` is each indicator in the projection, by (indicator, year, area).
    """

    source: Draws
    seed: int
    years: Sequence[int]
    ages: Sequence[int]
    members: Array
    names: Sequence[str]
    events: Sequence[str]
    central: Array
    shape: VitalShape
    measures: Sequence[Measured]

    @np.errstate()
    def of_draws(self, first: int, end: int) -> Batch:
        # NumPy copies operands with short rows into buffers, which costs more here than the arithmetic.
        np.setbufsize(256)
        chosen, events = (
            find_indicators(self.names, self.ages, measures=self.measures),
            [Event.parse(e, self.ages, self.measures) for e in self.events],
        )
        block, central = self.source.block, np.nan_to_num(self.central)[:, :, None]
        gaps = np.empty((*central.shape[:2], end - first, central.shape[-1]), np.float32)
        counts, assumed = np.zeros((2, len(events), *self.central.shape[1:])), []
        # Sex and age lie outermost in memory, where sums over them are fastest.
        stored = np.empty((*self.source.base.shape[:2], len(self.years), block, central.shape[-1]))
        population = stored.transpose(2, 3, 0, 1, 4)
        self._with_groups(self.source.counted_base, population[0])
        for start in range(first, end, block):
            errors, kept = self.source.errors(self.seed, start // block), min(block, end - start)
            people = self._people(errors, [*chosen, *(event.indicator for event in events)], population)
            abroad = people.ledger["international"][:, 1:, : self.members.shape[0]].sum(axis=-1).T / self.source.step
            assumed.append(np.array([*self.source.vital_levels(errors), abroad])[..., :kept])
            for i, indicator in enumerate(chosen):
                values = indicator.compute(people)[:kept].swapaxes(0, 1)
                np.subtract(values, central[i], out=gaps[i, :, start - first : start - first + kept])
            for i, event in enumerate(events):
                values = np.round(event.indicator.compute(people)[:kept], 9)
                holds = values < event.threshold if event.below else values > event.threshold
                counts[:, i] += holds.sum(axis=0), np.logical_or.accumulate(holds, axis=1).sum(axis=0)
                counts[:, i, np.isnan(values).any(axis=0)] = np.nan
        return Batch(gaps, np.concatenate(assumed, axis=-1), counts)

    def _people(self, errors: Errors, indicators: Sequence[Indicator], population: Array) -> People:
        """One block, with the groups after the regions, and no more of the ledger than the indicators read.

        It fills `population` (year, draw, sex, age, area) after the base year.
        """
        base, periods = self.source.base, len(self.years) - 1
        cells = (self.source.block, *base.shape)
        names = _ACCOUNTS if any(indicator.of_period for indicator in indicators) else ("international",)
        totals = np.zeros((len(names), periods, cells[0], cells[-1]))
        by_cell = np.zeros((len(_BY_CELL) * any(indicator.reads_cells for indicator in indicators), periods, *cells))
        books = [_Book(Totals(dict(zip(names, totals[:, i], strict=True))), by_cell[:, i]) for i in range(periods)]
        for year, closing in enumerate(self.source.project(errors, books), start=1):
            self._with_groups(closing, population[year])

        def by_year(values: Array) -> Array:
            """(period, draw, ..., region) as (draw, year, area, ...), undefined in the base year."""
            areas = np.empty((periods + 1, *values.shape[1:-1], self.central.shape[-1]))
            areas[0] = np.nan
            self._with_groups(values, areas[1:])
            return np.moveaxis(areas.swapaxes(0, 1), -1, 2)

        @cache
        def ledger_cells(name: str) -> Array:
            values = by_cell[_BY_CELL.index(name)]
            return by_year(values[..., NEWBORN, :] if name == "adjustment" else values)

        people = population.transpose(1, 0, 4, 2, 3)
        mothers, newborn = (part[:, None] for part in self.shape.by_year())
        children, whole = people[..., 0].sum(axis=-1), slice(cells[-1], cells[-1] + 1)
        vital = Vital.of(ledger_cells, children, lambda: mothers, lambda: newborn, whole)
        accounts = {name: by_year(values) for name, values in zip(names, totals, strict=True)}

        @cache
        def measure(name: str, category: str | None, first_age: int) -> Array:
            own = next(one for one in self.measures if one.name == name)
            counts = own.count(people[:, :, : cells[-1]], category, self.ages.index(first_age))
            return np.concatenate([counts, counts @ self.members], axis=-1)

        return People(people, accounts, self.years, self.ages, vital, self.measures, measure)

    def _with_groups(self, values: Array, areas: Array) -> None:
        regions = values.shape[-1]
        areas[..., :regions] = values
        areas[..., regions:] = (values.reshape(-1, regions) @ self.members).reshape(*values.shape[:-1], -1)
