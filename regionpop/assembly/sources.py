"""A scenario's data, where its control may be the result of another scenario."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.data import COLUMNS, Data, collecting, read_data, read_tables
from regionpop.engine.step import project
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid, total
from regionpop.inputs.reading import read_table
from regionpop.inputs.table import Table
from regionpop.methods.auto import ORIGINS, WINDOWS
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, Model, find_model
from regionpop.notices import Notices
from regionpop.scenario.load import load_scenario
from regionpop.scenario.schema import Scenario

_PERIODS_OF_AUTO = ORIGINS + len(WINDOWS[-1])


def periods_used(scenario: Scenario, models: list[Model]) -> float:
    """How many periods back the models look."""
    return max(_PERIODS_OF_AUTO if AUTO in models else 0, scenario.migration.periods_needed)


def gather(
    scenario: Scenario,
    source: str,
    notices: Notices,
    past: float | None = None,
    problems: list[InputError] | None = None,
    below: tuple[Path, ...] = (),
) -> Data:
    """`below` are the scenarios that are waiting for this one as their control."""
    tables = read_tables(scenario, notices, problems)
    if scenario.control is not None and (above := scenario.control.scenario) is not None:
        with collecting(problems):
            if above in below:
                raise InputError(source, "key control.scenario", "it ends up as its own control", "Break the circle")
            tables["control.file"] = _projected(above, notices, (*below, above))
    if scenario.control is not None and scenario.control.national is not None:
        with collecting(problems):
            tables["control.file"] = _national(scenario.control.national, scenario.control.variant or "medium", notices)
    return read_data(scenario, source, tables, notices, past, problems)


def _projected(path: Path, notices: Notices, below: tuple[Path, ...]) -> Table:
    """Another scenario's censuses and projection, as a control whose regions are this one's parents."""
    scenario, source = load_scenario(path)
    model, own = find_model(scenario.migration.model, source, "key migration.model"), Notices()
    data = gather(scenario, source, own, periods_used(scenario, [model]), below=below)
    assumptions = Assumptions(scenario, data, own, migrates=model is not NoMigration)
    ends = project(assumptions.base, assumptions.periods(model)).end
    people = {y: p for y, p in data.censuses.population.items() if y <= scenario.base_year}
    people |= dict(zip(assumptions.years, ends, strict=True))
    notices.assume("The control is the projection of the scenario {name}.", name=path.stem)
    notices.warnings += [replace(warning, about=path.stem) for warning in own.warnings]

    return _as_control(people, data.grid, source)


def _national(path: Path, variant: str, notices: Notices) -> Table:
    from regionpop.assembly.nation import Nation

    nation = Nation.load(path, own := Notices())
    years, people = (nation.settings.base_year, *nation.years), (nation.base, *nation.project(variant).end)
    notices.assume("The control is the national projection {name}, variant {variant}.", name=path.stem, variant=variant)
    notices.assumptions += [replace(notice, about=path.stem) for notice in (*own.assumptions, *own.warnings)]
    table = _as_control(
        {year: total(p) for year, p in zip(years, people, strict=True)}, Grid(("",), nation.grid.ages), nation.source
    )
    return replace(table, columns=table.columns | {"variant": np.full(len(table), variant, dtype=object)})


def _as_control(people: dict[int, Array], grid: Grid, source: str) -> Table:
    keys = {"year": list(people), "sex": SEXES, "age": grid.ages, "region": grid.regions}
    index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    frame = pd.DataFrame({"population": np.ravel(list(people.values()))}, index).reset_index()
    table = read_table(frame.drop(columns=["region"] * (len(grid.regions) == 1)), COLUMNS["control.file"].split())
    return replace(table, name=source, rows=np.zeros_like(table.rows))
