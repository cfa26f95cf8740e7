"""From projected ledgers to a labelled result, with the record of how it was made."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.demand import demand_of
from regionpop.assembly.describe import describe
from regionpop.assembly.describe.counts import tell_of_interpolation
from regionpop.assembly.describe.housing import warn_of_timing
from regionpop.assembly.plan import Plan
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.ledger import Ledger
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO
from regionpop.notices import Notices
from regionpop.results import streams
from regionpop.results.audit import audit
from regionpop.results.context import context_of
from regionpop.results.definitions import check_names
from regionpop.results.demand import demand_variables
from regionpop.results.join import counted_variables
from regionpop.results.kinds_of_moves import common_kind, kind_under
from regionpop.results.projection import labelled, ledger_variables
from regionpop.results.record import Record, inputs_of
from regionpop.results.special import special_variables
from regionpop.results.used_rates import used_variables
from regionpop.results.vital import vital_variables
from regionpop.results.yearly import held_variables
from regionpop.scenario import rules
from regionpop.version import __version__


def label(
    assumptions: Assumptions, plans: Sequence[Plan], ledgers: Sequence[Ledger], *, yearly: bool = False
) -> xr.Dataset:
    """The result of projecting these plans, audited, with its notices and all that its indicators need."""
    scenario, data, notices = assumptions.scenario, assumptions.data, describe(assumptions, plans)
    tell_of_interpolation(notices, assumptions, yearly=yearly)
    if yearly and assumptions.timeline.step > 1 and plans[0].settled:
        warn_of_timing(notices)
    audit(notices, assumptions, plans, ledgers)
    measures = [demand_of(scenario, data, ledger.end, notices) for ledger in ledgers]
    check_names(measures[0], scenario.name)
    record = record_of(assumptions, plans, notices)
    if yearly:
        record.details["yearly"] = True
    result = labelled(
        ledger_variables(assumptions.counted_base, ledgers),
        models=[plan.model.name for plan in plans],
        years=(scenario.base_year, *assumptions.years),
        regions=data.regions,
        ages=data.grid.ages,
        record=record,
    )
    return result.assign(
        vital_variables([VitalShape.of(plan.periods, assumptions.base, data.grid) for plan in plans])
        | demand_variables(measures)
        | context_of(scenario, data)
        | counted_variables(data, scenario.base_year, assumptions.years[-1])
        | used_variables(assumptions, plans[0])
        | held_variables(plans)
        | special_variables(assumptions, len(plans))
        | streams.stream_variables(_streams(assumptions, plans, ledgers), result)
    )


def record_of(assumptions: Assumptions, plans: Sequence[Plan], notices: Notices) -> Record:
    """The record of how these plans were made: the scenario with its defaults filled in, its files and its notices."""
    keys = rules.resolved(assumptions.scenario)
    if len(plans) == 1:
        keys["migration"]["model"] = plans[0].model.name
    flows, details = _flows_used(assumptions, plans), _details(assumptions, plans)
    return Record(__version__, keys, inputs_of(assumptions.data), flows, notices.assumptions, notices.warnings, details)


def _flows_used(assumptions: Assumptions, plans: Sequence[Plan]) -> dict[str, Any]:
    """Where the flows between regions came from, and whether they were reconciled with the counts."""
    moving = [plan.model for plan in plans if plan.model is not NoMigration]
    if not moving:
        return {"source": "none", "reconciled": False}
    is_auto_alone = moving == [AUTO]
    source = "net_only" if is_auto_alone and not _needed_flows(plans) else assumptions.flow_source.kind
    return {"source": source, "reconciled": assumptions.scenario.migration.reconciles or is_auto_alone}


def _details(assumptions: Assumptions, plans: Sequence[Plan]) -> dict[str, Any]:
    """What outputs need to know in order to title and group the figures."""
    details: dict[str, Any] = {}
    if choices := [plan.internal.choice for plan in plans if plan.internal.choice]:
        details["auto"] = choices[0].account()
    if not assumptions.tells_abroad_apart:
        details["international"] = "outside the area"
    details["moves"] = common_kind(kind_under(plan, assumptions) for plan in plans)
    if assumptions.regions_share_mortality:
        details["life_expectancy"] = "not measured by region"
    if assumptions.scenario.population.name:
        details["named_regions"] = len(assumptions.data.grid.regions)
    if assumptions.data.groups:
        details["groups"] = [asdict(group) for group in assumptions.data.groups]
    return details


def _needed_flows(plans: Sequence[Plan]) -> bool:
    return any(plan.internal.flows_of for plan in plans)


def _streams(assumptions: Assumptions, plans: Sequence[Plan], ledgers: Sequence[Ledger]) -> pd.DataFrame:
    """The largest net streams of each model. Those of the base period are costly, so are given only if needed."""
    codes, base_year = assumptions.data.grid.regions, assumptions.scenario.base_year
    rows: list[streams.Row] = []
    for plan, ledger in zip(plans, ledgers, strict=True):
        if _needed_flows(plans) and plan.model is not NoMigration:
            rows += streams.of_base_period(plan.model.name, base_year, assumptions.past[0].flows, codes)
        rows += streams.of_projection(plan.model.name, assumptions.years, plan.periods, ledger, codes)
    return pd.DataFrame(rows, columns=streams.COLUMNS)
