"""The transitions of one past period, by whichever way the scenario's data allow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid, position_of_largest, ratio
from regionpop.messages import Message, Text, joined, listed
from regionpop.methods.intervals import Interval
from regionpop.methods.transitions.miss import Miss
from regionpop.methods.transitions.moves import TRANSITIONS_PER_MOVE, by_sex_and_age, to_transitions
from regionpop.methods.transitions.newborn import with_newborn
from regionpop.methods.transitions.pairs import Margins, Pairs
from regionpop.methods.transitions.pattern import in_proportion, pattern_of_moves
from regionpop.methods.transitions.schedule import RogersCastro
from regionpop.migration.flows import Flows, flows_from_pairs, origin_cells, out_totals, with_values
from regionpop.scenario import schema


@dataclass(frozen=True)
class PastFlows:
    """A period's flows between regions, and where their data fell short.

    `substitute_years` are the years of moves used for want of any within the period. The *margins* are each region's
    recorded moves in and out: `margins_missed` is by column, and `without_margins` are the regions that have none.
    `cut` is where moves exceeded their cohort, and `unreconciled` where the net flow could not match the counts.
    """

    flows: Flows
    newborn_estimated: bool = False
    ages_given: bool = False
    substitute_years: tuple[int, ...] = ()
    margins_missed: Mapping[str, Miss] = field(default_factory=dict)
    without_margins: tuple[int, ...] = ()
    cut: Miss | None = None
    unreconciled: Miss | None = None


@dataclass(frozen=True)
class FromTransitions:
    """Transitions from a census question, by the year at the end of the period."""

    file: Text
    by_year: Mapping[int, Pairs]
    grid: Grid
    newborn_move: bool

    kind = "transitions"

    def of(self, interval: Interval, start: Array) -> PastFlows:
        if (year := interval.year) not in self.by_year:
            cause = Message(
                "there are no transitions for the period that ends in {year}, only for {years}",
                year=year,
                years=listed(self.by_year),
            )
            raise InputError(self.file, at.column("year"), cause, Message("Give the year at the end of each period"))
        pairs = self.by_year[year]
        values = pairs.values.copy()
        if not self.newborn_move:
            values[:, 0] = 0.0
        flows = flows_from_pairs(pairs.origin, pairs.destination, values, len(self.grid.regions))
        self._check_within_cohorts(flows, start, year)
        if self.newborn_move and not values[:, 0].any():
            return PastFlows(with_newborn(flows, start), newborn_estimated=True)
        return PastFlows(flows)

    def _check_within_cohorts(self, flows: Flows, start: Array, year: int) -> None:
        excess = out_totals(flows) - start * (1 + 1e-9)
        if excess.max() > 0:
            worst = position_of_largest(excess)
            sex, age, origin = worst
            cohort = at.SEX_NAMES[SEXES[sex]], at.cell(age=self.grid.ages[age])
            cell = joined([at.cell(year=year, origin=self.grid.regions[origin]), *cohort])
            leaving, people = (excess + start)[worst], start[worst]
            cause = Message(
                "more out-migrants ({leaving:,.0f}) than people in the cohort ({people:,.0f})",
                leaving=leaving,
                people=people,
            )
            remedy = Message("Check the counts, and that `age` is the age at the end of the period")
            raise InputError(self.file, cell, cause, remedy)


@dataclass(frozen=True)
class FromMoves:
    """Transitions made from a register's `moves` by calendar year or, without those, from a pattern of moves."""

    file: Text
    moves: Mapping[int, Pairs] | None
    margins: Mapping[int, Margins] | None
    centres: Callable[[], Array] | None
    parents: tuple[str, ...]
    grid: Grid
    settings: schema.Migration

    @property
    def kind(self) -> str:
        """The source of the flows, as a result's record names it."""
        if self.moves is not None:
            return "moves"
        return "size_only" if self.centres is None else "gravity"

    @property
    def per_move(self) -> float:
        return self.settings.transitions_per_move or TRANSITIONS_PER_MOVE[self.grid.step]

    def of(self, interval: Interval, start: Array) -> PastFlows:
        exposure = (interval.opening + interval.closing) / 2
        years = []
        if self.moves is None:
            moves = pattern_of_moves(exposure.sum(axis=(0, 1)), self._places(), self.settings.move_rate)
        else:
            chosen = _years_for(self.moves, interval)
            moves = _mean_moves([self.moves[year] for year in chosen])
            years += chosen
        margins = None
        if self.margins is not None:
            chosen = _years_for(self.margins, interval)
            margins = _mean_margins([self.margins[year] for year in chosen])
            years += chosen

        propensity = RogersCastro(**dict(self.settings.schedule)).on(self.grid) * exposure
        detailed, missed = by_sex_and_age(moves, propensity, margins, self.grid, are_counted=self.moves is not None)
        flows = to_transitions(detailed, self.grid, self.per_move)
        if self.moves is None and margins is None and interval.year - interval.since != self.grid.step:
            flows = in_proportion(flows, start, start < self.settings.shrink)
        flows, cut = self._within_cohorts(flows, start, interval.year)
        substitute_years = tuple(year for year in years if year not in interval.calendar_years)
        return PastFlows(
            flows,
            ages_given=moves.ages == self.grid.ages,
            substitute_years=substitute_years,
            margins_missed=missed,
            without_margins=() if margins is None else tuple(np.flatnonzero(np.isnan(margins.moves_in[0, 0])).tolist()),
            cut=cut,
        )

    def _places(self) -> Array | None:
        """Each region's position. One without a shape is put at the mean of its parent's regions, or else of all."""
        if self.centres is None:
            return None
        points = pd.DataFrame(self.centres())
        by_parent = points.groupby(np.array(self.parents)).transform("mean")
        return points.fillna(by_parent).fillna(points.mean()).to_numpy()

    def _within_cohorts(self, flows: Flows, start: Array, year: int) -> tuple[Flows, Miss | None]:
        """The flows cut to the size of their cohorts, and where that was needed.

        Converted moves may exceed a small cohort by chance. If they exceed a whole region, the table is wrong.
        """
        leaving = out_totals(flows)
        excess = np.maximum(leaving - start, 0.0)
        if not excess.any():
            return flows, None
        moved, people = leaving.sum(axis=(0, 1)), start.sum(axis=(0, 1))
        if self.moves is not None and (moved > people).any():
            region = int(np.argmax(moved - people))
            where = Message("origin {origin}, period to {year}", origin=self.grid.regions[region], year=year)
            cause = Message(
                "the moves imply more out-migrants ({leaving:,.0f}) than people ({people:,.0f})",
                leaving=moved[region],
                people=people[region],
            )
            raise InputError(self.file, where, cause, Message("Check that each row has the moves of a single year"))
        kept = with_values(flows, flows.data * (1 - ratio(excess, leaving)).ravel()[origin_cells(flows)])
        return kept, Miss.among(excess > 0, leaving, start)


FlowSource = FromTransitions | FromMoves


def two_way_rates(source: FlowSource, settings: schema.Migration, people: Array) -> Array:
    """By (sex, age at the end, 1): the part of a cohort that leaves the area in a step, and is replaced."""
    grid, rate = source.grid, counted_move_rate(source, people)
    schedule = RogersCastro(**dict(settings.schedule)).on(grid) * np.ones((len(SEXES), 1, 1))
    yearly = schedule * (settings.move_rate if rate is None else rate) * ratio(people.sum(), (schedule * people).sum())
    # The five-year factor serves for any step: over a projection, many who leave come back or would leave later anyway.
    per_move = settings.transitions_per_move or TRANSITIONS_PER_MOVE[5]
    rates = np.zeros_like(yearly)
    rates[:, 1:] = (yearly[:, 1:] + yearly[:, :-1]) / 2 * grid.step * per_move
    return rates


def counted_move_rate(source: FlowSource, people: Array) -> float | None:
    """The area's counted moves each way with the outside, per person in the latest year.

    It is `None` for several regions, whose moves in and out include those between them.
    """
    if isinstance(source, FromTransitions) or source.margins is None or people.shape[-1] > 1:
        return None
    latest = source.margins[max(source.margins)]
    return float(ratio(min(latest.moves_in.sum(), latest.moves_out.sum()), people.sum()))


def _mean_moves(by_year: Sequence[Pairs]) -> Pairs:
    return replace(by_year[0], values=np.mean([pairs.values for pairs in by_year], axis=0))


def _mean_margins(by_year: Sequence[Margins]) -> Margins:
    """The mean over the years that each region has, or NaN if it has none."""
    moves = np.array([(margins.moves_in, margins.moves_out) for margins in by_year])
    moves_in, moves_out = ratio(np.nansum(moves, axis=0), np.isfinite(moves).sum(axis=0), otherwise=np.nan)
    return Margins(by_year[0].ages, moves_in, moves_out)


def _years_for(given: Mapping[int, object], interval: Interval) -> list[int]:
    """The calendar years within the period or, failing that, the nearest."""
    within = interval.calendar_years
    years = [year for year in given if year in within]
    return years or [min(given, key=lambda year: max(within[0] - year, year - within[-1]))]
