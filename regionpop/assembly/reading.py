"""Reading a scenario's data, where its control may be the result of another scenario."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop.assembly.assumptions import assemble
from regionpop.assembly.data import COLUMNS, Data, on_one_grid, read_tables
from regionpop.assembly.describe import describe
from regionpop.assembly.describe.nation import describe_nation
from regionpop.assembly.nation import Nation
from regionpop.assembly.plan import plan
from regionpop.engine.step import project
from regionpop.errors import InputError, collecting
from regionpop.grid import SEXES, Array, Grid, total
from regionpop.inputs.reading import read_table
from regionpop.inputs.table import Table
from regionpop.methods.auto import SPANS_USED
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, Model, find_model, find_models
from regionpop.notices import Notices
from regionpop.scenario.load import load_national, load_scenario
from regionpop.scenario.schema import Scenario


def models_for(scenario: Scenario, *asked: str | MigrationModel | None) -> list[Model]:
    """The models asked for, or else the scenario's own."""
    chosen = find_models([model for model in asked if model is not None])
    return chosen or [find_model(scenario.migration.model, scenario.name, "key migration.model")]


def read_data(
    scenario: Scenario,
    models: Sequence[Model] | None = None,
    problems: list[InputError] | None = None,
    below: tuple[Path, ...] = (),
) -> Data:
    """The data that `models` need; without them, every year of it. It can be sent to another machine.

    `below` are the scenarios that are waiting for this one as their control.
    """
    notices = Notices()
    tables = read_tables(scenario, notices, problems)
    if scenario.control is not None and (above := scenario.control.scenario) is not None:
        with collecting(problems):
            if above in below:
                cause = "it ends up as its own control"
                raise InputError(scenario.name, "key control.scenario", cause, "Break the circle")
            tables["control.file"] = _projected(above, notices, (*below, above))
    if scenario.control is not None and scenario.control.national is not None:
        with collecting(problems):
            tables["control.file"] = _national(scenario.control.national, scenario.control.variant or "medium", notices)
    past = None if models is None else max(SPANS_USED if AUTO in models else 0, scenario.migration.periods_needed)
    return on_one_grid(scenario, tables, notices, past, problems)


def _projected(path: Path, notices: Notices, below: tuple[Path, ...]) -> Table:
    """Another scenario's censuses and projection, as a control whose regions are this one's parents."""
    scenario = load_scenario(path)
    models = models_for(scenario)
    data = read_data(scenario, models, below=below)
    assumptions = assemble(scenario, data, models)
    planned = plan(assumptions, models[0])
    people = {year: counted for year, counted in data.censuses.population.items() if year <= scenario.base_year}
    people |= dict(zip(assumptions.years, project(assumptions.base, planned.periods).end, strict=True))
    notices.assume("The control is the projection of the scenario {name}.", name=path.stem)
    notices.include(Notices(warnings=describe(assumptions, [planned]).warnings), about=path.stem)
    return _as_control(people, data.grid, scenario.name)


def _national(path: Path, variant: str, notices: Notices) -> Table:
    nation = Nation(load_national(path))
    ledger = nation.project(variant)
    years, people = (nation.settings.base_year, *nation.years), (nation.base, *ledger.end)
    own = describe_nation(nation, {variant: ledger})
    notices.assume("The control is the national projection {name}, variant {variant}.", name=path.stem, variant=variant)
    notices.include(Notices(assumptions=[*own.assumptions, *own.warnings]), about=path.stem)
    by_year = {year: total(p) for year, p in zip(years, people, strict=True)}
    table = _as_control(by_year, Grid(("",), nation.grid.ages), nation.settings.name)
    return replace(table, columns=table.columns | {"variant": np.full(len(table), variant, dtype=object)})


def _as_control(people: dict[int, Array], grid: Grid, source: str) -> Table:
    keys = {"year": list(people), "sex": SEXES, "age": grid.ages, "region": grid.regions}
    index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    frame = pd.DataFrame({"population": np.ravel(list(people.values()))}, index).reset_index()
    table = read_table(frame.drop(columns=["region"] * (len(grid.regions) == 1)), COLUMNS["control.file"].split())
    return replace(table, name=source, rows=np.zeros_like(table.rows))
