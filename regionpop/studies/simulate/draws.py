"""The indicators and events of a batch of draws: one task of a simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from regionpop.assembly.uncertainty import NATIONAL, Draws, Errors
from regionpop.grid import Array
from regionpop.results.definitions import YEAR, Indicator, find_indicators
from regionpop.results.events import Event
from regionpop.studies.simulate.accounts import Accounts
from regionpop.studies.simulate.people import DrawnPeople, SharedByDraws

_ROUNDING = 5e-10
"""A value that equals an event's threshold must not pass it by an error of rounding."""


class Batch(NamedTuple):
    """What one task's draws come to.

    `gaps` are by (indicator, year, draw, area). They are differences from the projection's own values, so single
    precision holds them well. `assumed` is by (assumption, period, draw), and `counts` by (in that year or by then,
    event, year, area).
    """

    gaps: NDArray[np.float32]
    assumed: Array
    counts: Array


@dataclass(frozen=True)
class Summariser:
    """All that a worker needs in order to project and summarise some draws.

    `central` has each indicator in the projection without errors, those of the events too, by (year, area).

    The `source` may be in single precision, and so differ a little from the projection even without errors. Each draw
    is therefore measured from a block that was projected in the same way with no errors. That block's indicators are
    `undisturbed`, by (draw, year, area). Where nothing is random, a draw then equals the projection exactly.
    """

    source: Draws
    seed: int
    shared: SharedByDraws
    names: Sequence[str]
    events: Sequence[str]
    central: Mapping[str, Array]
    undisturbed: Mapping[str, Array]

    @classmethod
    def of(
        cls,
        source: Draws,
        seed: int,
        shared: SharedByDraws,
        names: Sequence[str],
        events: Sequence[str],
        central: Mapping[str, Array],
    ) -> "Summariser":
        indicators = find_indicators(list(central), shared.ages, measures=shared.measures)
        people, _ = _project(source, source.errors(seed, 0).at_zero(), indicators, _room_for(source), shared)
        undisturbed = {}
        for indicator in indicators:
            own, exact = indicator.compute(people), central[indicator.name]
            # Rounding moves the year of a peak by a whole step or not at all, which says nothing of the other draws.
            is_comparable = np.isfinite(own + exact) & (indicator.unit != YEAR)
            undisturbed[indicator.name] = np.where(is_comparable, own, np.nan_to_num(exact)).astype(own.dtype)
        return cls(source, seed, shared, names, events, central, undisturbed)

    @np.errstate()
    def of_draws(self, first: int, end: int) -> Batch:
        """Project the draws from `first` up to but not including `end`. `first` must begin a block."""
        # NumPy copies operands with short rows into buffers, which costs more here than the arithmetic.
        np.setbufsize(256)
        source, ages, measures = self.source, self.shared.ages, self.shared.measures
        chosen = find_indicators(self.names, ages, measures=measures)
        events = [Event.parse(text, ages, measures) for text in self.events]
        watched = {event.indicator.name: event.indicator for event in events}
        years, areas = self.central[self.names[0]].shape
        cells = _room_for(source)
        batch = Batch(
            gaps=np.empty((len(chosen), years, end - first, areas), np.float32),
            assumed=np.empty((len(NATIONAL), years - 1, end - first)),
            counts=np.zeros((2, len(events), years, areas)),
        )
        for start in range(first, end, source.block):
            errors, kept = source.errors(self.seed, start // source.block), min(source.block, end - start)
            own = slice(start - first, start - first + kept)
            people, abroad = _project(source, errors, [*chosen, *watched.values()], cells, self.shared)
            batch.assumed[..., own] = np.array([*source.vital_levels(errors), abroad])[..., :kept]
            for i, indicator in enumerate(chosen):
                gaps = batch.gaps[i, :, own].swapaxes(0, 1)
                np.subtract(indicator.compute(people)[:kept], self.undisturbed[indicator.name][:kept], out=gaps)
            watched_gaps = {
                name: one.compute(people)[:kept] - self.undisturbed[name][:kept] for name, one in watched.items()
            }
            for i, event in enumerate(events):
                name = event.indicator.name
                batch.counts[:, i] += _occurrences(event, self.central[name], watched_gaps[name])
        return batch


def _room_for(source: Draws) -> Array:
    """The population of a block by (year, draw, sex, age, region), with its base year filled in."""
    cells = np.empty((len(source.periods) + 1, source.block, *source.base.shape), source.base.dtype)
    cells[0] = source.counted_base
    return cells


def _project(
    source: Draws, errors: Errors, indicators: Sequence[Indicator], cells: Array, shared: SharedByDraws
) -> tuple[DrawnPeople, Array]:
    """Project a block into `cells`, and give its figures and its net migrants from abroad a year, by (period, draw)."""
    accounts = Accounts.blank(indicators, cells)
    books = [accounts.book(year) for year in range(1, len(cells))]
    reads_survival, survival = any(indicator.reads_cells for indicator in indicators), []
    for period, _closing in source.steps(errors, books, out=cells[1:]):
        if reads_survival:
            survival.append(period.survival_ratio)
    abroad = accounts.totals["international"][1:].sum(axis=-1) / source.step
    return DrawnPeople(cells, accounts, survival, shared), abroad


def _occurrences(event: Event, central: Array, gaps: Array) -> Array:
    """In how many draws an event holds in each year, and has held by then. It is NaN where any draw's gap is."""
    to_threshold = event.threshold - np.nan_to_num(central)
    limit = (to_threshold - _ROUNDING if event.below else to_threshold + _ROUNDING).astype(gaps.dtype)
    holds = gaps < limit if event.below else gaps > limit
    in_year = holds.sum(axis=0)
    for year in range(1, holds.shape[1]):
        holds[:, year] |= holds[:, year - 1]
    counts = np.array([in_year, holds.sum(axis=0)], dtype=float)
    counts[:, np.isnan(gaps.sum(axis=0))] = np.nan
    return counts
