"""The periods that the engine steps through, under one migration model."""

from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly import migration, outside
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.auto import automatic
from regionpop.assembly.housing.settling import HousingMigrants
from regionpop.assembly.housing.tables import HousingPlans
from regionpop.assembly.levers.apply import LeverEffects, with_levers
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.survival import USUAL_IMPROVEMENT, improving
from regionpop.assembly.totals import TotalsAdjustment, with_totals
from regionpop.assembly.updates import with_updates
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Period
from regionpop.grid import Array
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, Model


@dataclass(frozen=True)
class Plan:
    """The engine's `periods` under one model, and what went into them. The `baseline` is the same without the levers.

    `residual` is the net international migration of a period, where the base periods' remainder is repeated.
    `improvement` is the yearly fall in death rates that `auto` assumes where the scenario says nothing of the future.
    `counted_abroad` are the moves abroad in each period that continue from their counts.
    `totals_adjustment` has the migrants that the totals under [control] add.
    `housed` has those that the `housing` plans add.
    """

    model: Model
    periods: list[Period]
    baseline: list[Period]
    internal: migration.InternalMigration
    residual: Array | None
    improvement: float
    includes_outside: bool
    levers: LeverEffects
    totals_adjustment: TotalsAdjustment | None
    counted_abroad: list[Exchange]
    housing: HousingPlans
    housed: HousingMigrants | None

    @property
    def settled(self) -> list[HousingMigrants]:
        """The newcomers of planned homes, from the tables and from the levers."""
        return [one for one in (self.housed, self.levers.settled) if one is not None]


def plan(assumptions: Assumptions, model: Model) -> Plan:
    """Build a baseline, then apply in turn the updates, the housing plans, the totals and the levers."""
    scenario, timeline, grid = assumptions.scenario, assumptions.timeline, assumptions.data.grid
    is_auto = model is AUTO
    includes_outside = scenario.migration.includes_outside(is_auto=is_auto)
    improvement = USUAL_IMPROVEMENT if is_auto and assumptions.lacks_future_mortality else 0.0
    flow_levers = FlowLevers(scenario.what_if.flows, assumptions.selection, timeline)
    path = migration.migration_path(scenario.migration, timeline, flow_levers)
    internal = _between_regions(assumptions, model, path, flow_levers)
    periods = _first_periods(assumptions, internal, improvement)

    residual, counted_abroad = None, []
    is_closed = model is NoMigration and (includes_outside or scenario.migration.international_method == "none")
    if not is_closed:
        counted_abroad = outside.counted_abroad(assumptions, path, follows_path=includes_outside)
        for position, exchange in enumerate(counted_abroad):
            periods[position] = replace(periods[position], outside=Outside(abroad=exchange))
        if includes_outside:
            periods = outside.by_auto(periods, assumptions, path)
        else:
            residual = outside.residual(assumptions, follows_counts=is_auto)
            periods = outside.repeated(periods, assumptions, residual)
    baseline = outside.with_stated_net(periods, assumptions)

    housing = HousingPlans.of(assumptions, baseline)
    if assumptions.updates is not None:
        special = np.array([assumptions.special_in(year) for year in (scenario.base_year, *timeline.years)])
        growth = housing.without_newcomers(assumptions.updates)
        baseline = with_updates(baseline, growth, assumptions.base, grid, special)
    baseline, housed = housing.applied(baseline)
    totals_adjustment = None
    if assumptions.data.totals is not None:
        baseline, totals_adjustment = with_totals(baseline, assumptions)
    periods, lever_effects = with_levers(baseline, internal.with_levers, assumptions, is_auto=is_auto)
    return Plan(
        model=model,
        periods=periods,
        baseline=baseline,
        internal=internal,
        residual=residual,
        improvement=improvement,
        includes_outside=includes_outside,
        levers=lever_effects,
        totals_adjustment=totals_adjustment,
        counted_abroad=counted_abroad,
        housing=housing,
        housed=housed,
    )


def _first_periods(assumptions: Assumptions, internal: migration.InternalMigration, improvement: float) -> list[Period]:
    """The periods with their deaths, births, moves between regions, any table of migrants from abroad, and control."""
    scenario = assumptions.scenario
    survival = improving(assumptions.survival, improvement, scenario.base_year, assumptions.data.grid)
    children_by_model = () if scenario.births.by_rates else internal.children
    return [
        Period(
            survival_ratio=survival.at(year),
            births=children_by_model[position] if children_by_model else assumptions.childbearing.at(year),
            migration=internal.by_period[position],
            outside=outside.from_table(assumptions, year),
            control=assumptions.control_in(year),
        )
        for position, year in enumerate(assumptions.years)
    ]


def _between_regions(
    assumptions: Assumptions, model: Model, path: list[migration.PathStep], levers: FlowLevers
) -> migration.InternalMigration:
    data, past = assumptions.data, assumptions.past
    if model is AUTO:
        return automatic(
            past, data.without_special.population, path, levers, data.grid, observed=data.has_counted_moves
        )
    return migration.fitted(model, past, path, levers, data.grid, observed=data.has_flows)
