"""The transitions of one past period, by whichever way the scenario's data allow."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from regionpop.assembly.data import Data
from regionpop.errors import InputError, listed
from regionpop.grid import Array, position_of_largest, ratio
from regionpop.methods.intervals import Interval
from regionpop.methods.transitions.moves import TRANSITIONS_PER_MOVE, by_sex_and_age, to_transitions
from regionpop.methods.transitions.newborn import with_newborn
from regionpop.methods.transitions.pairs import Margins, Pairs
from regionpop.methods.transitions.pattern import pattern_of_moves
from regionpop.methods.transitions.schedule import RogersCastro
from regionpop.migration.flows import Flows, flows_from_pairs, origin_cells, out_totals, with_values
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

T = TypeVar("T")


def flow_source(data: Data) -> str:
    """`transitions`, `moves`, `gravity` or `size_only`."""
    if data.transitions is not None:
        return "transitions"
    if data.moves is not None:
        return "moves"
    return "size_only" if data.centres is None else "gravity"


def observed_flows(scenario: Scenario, data: Data, interval: Interval, start: Array, notices: Notices) -> Flows:
    """The period's transitions before any reconciling."""
    if data.transitions is not None:
        return _from_transitions(scenario, data, data.transitions, interval.year, start, notices)

    settings, grid = scenario.migration, data.grid
    exposure = (interval.opening + interval.closing) / 2
    if data.moves is not None:
        notices.assume("Migration between regions comes from registered moves.")
        yearly = _of_period(data.moves, interval, notices)
        moves = replace(yearly[0], values=np.mean([year.values for year in yearly], axis=0))
    else:
        moves = _estimated_moves(scenario, data, exposure, notices)

    margins = None
    if data.margins is not None:
        notices.assume("Moves are fitted to each region's moves in and out by age.")
        sides = _of_period(data.margins, interval, notices)
        moves_in, moves_out = np.mean([(year.moves_in, year.moves_out) for year in sides], axis=0)
        margins = Margins(sides[0].ages, moves_in, moves_out)
    elif moves.ages != grid.ages:
        notices.assume("The ages of those who move follow a Rogers-Castro schedule.")
    if moves.ages == grid.ages and "schedule" in settings.model_fields_set:
        notices.warn("The key {key} has no effect in this scenario.", key="migration.schedule")
    propensity = RogersCastro(**dict(settings.schedule)).on(grid) * exposure

    per_move = settings.transitions_per_move or TRANSITIONS_PER_MOVE[grid.step]
    notices.assume("Each move counts as {factor:g} of a change of region over a period.", factor=per_move)
    flows = to_transitions(by_sex_and_age(moves, propensity, margins, grid, notices), grid, per_move)
    return _within_cohorts(flows, start, data, interval.year, notices)


def _from_transitions(
    scenario: Scenario, data: Data, tables: Mapping[int, Pairs], year: int, start: Array, notices: Notices
) -> Flows:
    name = data.names["migration.transitions"]
    if year not in tables:
        cause = f"there are no transitions for the period that ends in {year}, only for {listed(tables)}"
        raise InputError(name, "column year", cause, "Give the year at the end of each period")
    notices.assume("Migration between regions comes from census transitions.")
    pairs = tables[year]
    values = pairs.values.copy()
    if not scenario.births.by_rates:
        values[:, 0] = 0.0
    flows = flows_from_pairs(pairs.origin, pairs.destination, values, len(data.grid.regions))
    excess = out_totals(flows) - start * (1 + 1e-9)
    if excess.max() > 0:
        worst = position_of_largest(excess)
        cell = "year {year}, origin {region}, {sex}, age {age}".format(year=year, **data.grid.cell(worst))
        cause = f"more out-migrants ({(excess + start)[worst]:,.0f}) than people in the cohort ({start[worst]:,.0f})"
        raise InputError(name, cell, cause, "Check the counts, and that `age` is the age at the end of the period")
    if scenario.births.by_rates and not values[:, 0].any():
        notices.warn("The transitions have no age 0, so the newborn move at half the rates of the next cohort.")
        return with_newborn(flows, start)
    return flows


def _estimated_moves(scenario: Scenario, data: Data, exposure: Array, notices: Notices) -> Pairs:
    if data.centres is None:
        notices.assume("Flows between regions are not observed: they are estimated from the regions' sizes.")
    else:
        notices.assume("Flows between regions are not observed: they are estimated from sizes and distances.")
    centres = None if data.centres is None else data.centres()
    if centres is not None and (lacking := np.isnan(centres[:, 0])).any():
        template = (
            "Distances are unknown for {regions}, which have no shape; they are put among their parent's regions."
        )
        notices.warn(template, regions=listed(np.array(data.grid.regions)[lacking]))
        points = pd.DataFrame(centres)
        centres = (
            points.fillna(points.groupby(np.array(data.regions.parents)).transform("mean"))
            .fillna(points.mean())
            .to_numpy()
        )
    return pattern_of_moves(exposure.sum(axis=(0, 1)), centres, scenario.migration.move_rate)


def _of_period(by_year: Mapping[int, T], interval: Interval, notices: Notices) -> list[T]:
    """The calendar years within the period or, failing that, the nearest."""
    years = [year for year in by_year if interval.since < year <= interval.year]
    if not years:
        years = [min(by_year, key=lambda year: max(interval.since + 1 - year, year - interval.year))]
        template = "There are no moves for {since}-{year}, so those of {nearest} stand in for them."
        notices.warn(template, since=interval.since, year=interval.year, nearest=years[0])
    return [by_year[year] for year in years]


def _within_cohorts(flows: Flows, start: Array, data: Data, year: int, notices: Notices) -> Flows:
    """Converted moves may exceed a small cohort by chance; if they exceed a whole region, they are wrong."""
    leaving = out_totals(flows)
    excess = np.maximum(leaving - start, 0.0)
    if not excess.any():
        return flows
    if data.moves is not None:
        moved, people = leaving.sum(axis=(0, 1)), start.sum(axis=(0, 1))
        if (moved > people).any():
            region = int(np.argmax(moved - people))
            where = f"origin {data.grid.regions[region]}, period to {year}"
            cause = f"the moves make more out-migrants ({moved[region]:,.0f}) than people ({people[region]:,.0f})"
            raise InputError(data.names["migration.moves"], where, cause, "Check that each row counts one year")
        worst = position_of_largest(excess)
        notices.warn(
            "The moves of the period to {year} exceed the cohort in {count:,} cells and were cut to its size, "
            "most of all in region {region}, {sex}, age {age}: by {excess:,.1f}.",
            year=year,
            count=int((excess > 0).sum()),
            excess=float(excess[worst]),
            **data.grid.cell(worst),
        )
    return with_values(flows, flows.data * (1 - ratio(excess, leaving)).ravel()[origin_cells(flows)])
