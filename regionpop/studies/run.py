"""Projecting a scenario."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regionpop.engine.ledger import Ledger
from regionpop.engine.step import project
from regionpop.grid import Grid, position_of_largest, ratio
from regionpop.migration.none import NoMigration
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, Model, find_model
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.assemble import Assumptions
from regionpop.scenario.data import Data, read_data
from regionpop.scenario.flows import flow_source
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import Scenario
from regionpop.studies.record import Record, inputs_of
from regionpop.studies.result import labelled, ledger_variables
from regionpop.version import __version__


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
    settings, source = load_scenario(scenario)
    if model is None:
        chosen = find_model(settings.migration.model, source, "key migration.model")
    else:
        chosen = find_model(model, "the model option", "")
    return project_models(settings, source, [chosen])


def project_models(scenario: Scenario, source: str, models: Sequence[Model]) -> xr.Dataset:
    """Project the same assumptions under each model."""
    notices = Notices()
    data = read_data(scenario, source, past=np.inf if AUTO in models else scenario.migration.periods_needed)
    migrates = any(model is not NoMigration for model in models)
    assumptions = Assumptions(scenario, data, notices, migrates=migrates)
    ledgers = [project(assumptions.base, assumptions.periods(model)) for model in models]
    for model, ledger in zip(models, ledgers, strict=True):
        _warn_of_held_back(model.name, ledger, assumptions.years, data.grid, notices)
        _warn_of_raking(model.name, ledger, assumptions.years, notices)

    keys = rules.resolved(scenario)
    if len(models) == 1:
        keys["migration"]["model"] = models[0].name
    record = Record(
        package_version=__version__,
        scenario=keys,
        inputs=inputs_of(data),
        flows=_flows(scenario, data, models),
        assumptions=notices.assumptions,
        warnings=notices.warnings,
        details={} if assumptions.auto is None else {"auto": assumptions.auto},
    )
    names, years = [model.name for model in models], (scenario.base_year, *assumptions.years)
    return labelled(ledger_variables(assumptions.base, ledgers), names, years, data.regions, data.grid.ages, record)


def _flows(scenario: Scenario, data: Data, models: Sequence[Model]) -> dict[str, object]:
    moving = [model for model in models if model is not NoMigration]
    if not moving:
        return {"source": "none", "reconciled": False}
    if moving == [AUTO]:
        return {"source": flow_source(data) if data.has_flows else "net_only", "reconciled": True}
    return {"source": flow_source(data), "reconciled": scenario.migration.reconciles}


def _warn_of_held_back(model: str, ledger: Ledger, years: Sequence[int], grid: Grid, notices: Notices) -> None:
    held_back = ledger.held_back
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
            **grid.cell(cell),
        )


def _warn_of_raking(model: str, ledger: Ledger, years: Sequence[int], notices: Notices) -> None:
    adjustment, end = (values.sum(axis=(1, 2, 3)) for values in (ledger.adjustment, ledger.end))
    change = ratio(adjustment, end - adjustment)
    worst = int(np.argmax(np.abs(change)))
    if abs(change[worst]) > 0.1:
        template = "Under {model}, raking changes the total by {change:+.0%} in {year}: check that the control fits."
        notices.warn(template, model=model, change=float(change[worst]), year=years[worst])
