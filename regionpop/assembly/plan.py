"""The periods that the engine steps through, under one migration model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly import migration
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.auto import automatic
from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers import between_regions, borders, vital
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.survival import USUAL_IMPROVEMENT, improving
from regionpop.assembly.updates import with_updates
from regionpop.engine.step import Period, freeze_raking
from regionpop.grid import NEWBORN, Array, cohorts
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, Model


@dataclass(frozen=True)
class Plan:
    """`residual` is the net international migration of a period, where the base periods' remainder is carried on.

    `improvement` is the yearly fall in death rates that `auto` assumes where the scenario says nothing of mortality.
    """

    model: Model
    periods: list[Period]
    internal: migration.Internal
    residual: Array | None
    improvement: float


def plan(assumptions: Assumptions, model: Model) -> Plan:
    scenario, timeline, what_if = assumptions.scenario, assumptions.timeline, assumptions.scenario.what_if
    selection, survival = selection_of(assumptions), assumptions.survival
    is_left_open = survival.estimate is not None and scenario.survival.improvement is None and scenario.control is None
    improvement = USUAL_IMPROVEMENT if model is AUTO and is_left_open else 0.0
    survival = improving(survival, improvement, scenario.base_year, selection.grid)
    flow_levers = between_regions.FlowLevers(what_if.flows, selection, timeline)
    course = migration.courses(scenario.migration, timeline, flow_levers)
    observed = assumptions.data.has_flows
    if model is AUTO:
        counts = assumptions.data.censuses.population
        internal = automatic(assumptions.past, counts, course, flow_levers, selection.grid, observed=observed)
    else:
        internal = migration.fitted(model, assumptions.past, course, flow_levers, selection.grid, observed=observed)

    residual = None
    if scenario.migration.international_method == "residual" and assumptions.past:
        residual = _residual(assumptions.past, scenario.migration.period_weights, follows_counts=model is AUTO)
    is_closed = model is NoMigration and scenario.migration.international_method == "none"
    periods = [
        Period(
            survival_ratio=survival.at(year),
            births=assumptions.childbearing.at(year),
            migration=fitted,
            international=_from_table(assumptions, year) if residual is None else residual,
            international_rate=survival.growth_rate,
            control=assumptions.controls.get(year),
            outside=None if is_closed else survival.outside(year),
        )
        for year, fitted in zip(timeline.years, internal.by_period, strict=True)
    ]
    if internal.children and not scenario.births.by_rates:
        periods = [replace(period, births=own) for period, own in zip(periods, internal.children, strict=True)]
    if assumptions.updates is not None:
        periods = with_updates(periods, assumptions.updates, assumptions.base, selection.grid)
    periods = between_regions.with_zero_net(periods, what_if.zero_net_migration, selection, timeline)
    if assumptions.levers_move_the_total:
        periods = _with_levers_on_the_total(freeze_raking(assumptions.base, periods), assumptions)
    return Plan(model, periods, internal, residual, improvement)


def selection_of(assumptions: Assumptions) -> Selection:
    data = assumptions.data
    return Selection(data.regions, data.groups, data.grid, assumptions.scenario.name)


def _residual(past: Sequence[PastPeriod], weights: Sequence[float], *, follows_counts: bool) -> Array:
    residuals = [period.abroad if follows_counts else period.residual for period in past[: len(weights)]]
    return np.average(residuals, axis=0, weights=weights)


def _from_table(assumptions: Assumptions, year: int) -> Array | None:
    abroad, base = assumptions.data.abroad, assumptions.base
    if abroad.migrants is None:
        return None
    start = cohorts(base)
    start[:, NEWBORN] = base[:, NEWBORN]
    return abroad.among_regions(abroad.migrants.at(year), start, year)


def _with_levers_on_the_total(original: list[Period], assumptions: Assumptions) -> list[Period]:
    what_if, timeline, base = assumptions.scenario.what_if, assumptions.timeline, assumptions.base
    selection, periods = selection_of(assumptions), original
    for e0 in what_if.life_expectancy:
        periods = vital.with_life_expectancy(periods, e0, original[0], base, assumptions.survival, selection, timeline)
    periods = borders.with_closed_borders(periods, what_if.zero_net_migration, selection, timeline)
    for migrants in what_if.migrants:
        periods = borders.with_migrants(periods, migrants, base, selection, timeline)
    return vital.with_tfr(periods, what_if.tfr, original[0], base, selection, timeline) if what_if.tfr else periods
