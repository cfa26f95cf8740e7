"""Projecting a scenario."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.data import Data
from regionpop.assembly.past_moves import flow_source
from regionpop.assembly.sources import gather, periods_used
from regionpop.engine.ledger import Ledger
from regionpop.engine.step import Period, project
from regionpop.grid import position_of_largest, ratio
from regionpop.migration.none import NoMigration
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, Model, find_model, find_models
from regionpop.notices import Notices
from regionpop.results import streams
from regionpop.results.projection import labelled, ledger_variables
from regionpop.results.record import Record, inputs_of
from regionpop.scenario import rules
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import Scenario
from regionpop.version import __version__

_NOTABLE_RAKING = 0.1


def run(scenario: ScenarioLike = None, *, model: str | MigrationModel | None = None) -> xr.Dataset:
    """Project a scenario.

    Args:
        scenario: a TOML file, a built-in name, or a dictionary of the same keys, in which a data frame
            may stand for any table. Without it, Japan's prefectures from the 2025 census.
        model: a model's name or your own model, in place of the scenario's.

    Returns:
        Persons by (model, year, region, sex, age): `population`, and the ledger of the period that ends in
        each year. The attribute `warnings` lists what deserves a second look.

    Raises:
        InputError: naming the file, the place in it, the cause and the remedy.
    """
    return project_models(*prepare(scenario, model))


def prepare(scenario: ScenarioLike, *models: str | MigrationModel | None) -> tuple[Assumptions, list[Model]]:
    """A scenario's assumptions, and the models asked for or else its own."""
    return assembled(*gathered(scenario, *models))


def gathered(
    scenario: ScenarioLike, *models: str | MigrationModel | None
) -> tuple[Scenario, Data, Notices, list[Model]]:
    """All that comes from files, in a form that can be sent to another machine."""
    settings, source = load_scenario(scenario)
    chosen = find_models([model for model in models if model is not None])
    chosen = chosen or [find_model(settings.migration.model, source, "key migration.model")]
    notices = Notices()
    return settings, gather(settings, source, notices, periods_used(settings, chosen)), notices, chosen


def assembled(settings: Scenario, data: Data, notices: Notices, models: list[Model]) -> tuple[Assumptions, list[Model]]:
    return Assumptions(settings, data, notices, migrates=models != [NoMigration]), models


def project_models(assumptions: Assumptions, models: Sequence[Model], ready: Sequence[list[Period]] = ()) -> xr.Dataset:
    """Project the same assumptions under each model, whose periods may be `ready`."""
    base_year, years, data = assumptions.scenario.base_year, assumptions.years, assumptions.data
    ledgers = []
    rows: list[streams.Row] = []
    for model, periods in zip(models, ready or map(assumptions.periods, models), strict=True):
        ledgers.append(ledger := project(assumptions.base, periods))
        _warn_of_ledger(model.name, ledger, assumptions)
        if (flows := assumptions.latest_flows()) is not None and model is not NoMigration:
            rows += streams.of_base_period(model.name, base_year, flows, data.grid.regions)
        rows += streams.of_projection(model.name, years, periods, ledger, data.grid.regions)

    variables, names = ledger_variables(assumptions.base, ledgers), [model.name for model in models]
    result = labelled(
        variables, names, (base_year, *years), data.regions, data.grid.ages, record_of(assumptions, models)
    )
    return result.assign_attrs(streams=streams.to_text(rows) if rows else "")


def record_of(assumptions: Assumptions, models: Sequence[Model]) -> Record:
    scenario, data, notices = assumptions.scenario, assumptions.data, assumptions.notices
    keys = rules.resolved(scenario)
    if len(models) == 1:
        keys["migration"]["model"] = models[0].name
    moving = [model for model in models if model is not NoMigration]
    flows = {"source": flow_source(data), "reconciled": scenario.migration.reconciles or moving == [AUTO]}
    if not moving:
        flows = {"source": "none", "reconciled": False}
    elif moving == [AUTO] and assumptions.latest_flows() is None:
        flows["source"] = "net_only"
    details: dict[str, Any] = {"auto": assumptions.auto, "groups": [asdict(group) for group in data.groups]}
    details = {key: value for key, value in details.items() if value}
    return Record(__version__, keys, inputs_of(data), flows, notices.assumptions, notices.warnings, details)


def _warn_of_ledger(model: str, ledger: Ledger, assumptions: Assumptions) -> None:
    held_back, years, notices = ledger.held_back, assumptions.years, assumptions.notices
    if held_back.max() > 1e-6:
        period, *cell = worst = position_of_largest(held_back)
        notices.warn(
            "Under {model}, outflows were scaled down to keep {count:,} cell(s) from going negative, by "
            "{persons:,.1f} persons in all. The largest cut is {largest:,.1f} in {year}, region {region}, {sex}, "
            "age {age}; `held_back` lists them all.",
            model=model,
            count=int((held_back > 0).sum()),
            persons=float(held_back.sum()),
            largest=float(held_back[worst]),
            year=years[period],
            **assumptions.data.grid.cell(cell),
        )
    adjustment, end = (values.sum(axis=(1, 2, 3)) for values in (ledger.adjustment, ledger.end))
    change = ratio(adjustment, end - adjustment)
    period = int(np.argmax(np.abs(change)))
    if abs(change[period]) > _NOTABLE_RAKING:
        template = "Under {model}, raking changes the total by {change:+.0%} in {year}: check that the control fits."
        notices.warn(template, model=model, change=float(change[period]), year=years[period])
