"""Projecting a scenario: load, read, assemble, project, label."""

from collections.abc import Sequence

import xarray as xr

from regionpop.assembly.assumptions import Assumptions, assemble
from regionpop.assembly.data import Data
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import Model
from regionpop.results.labelling import label
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import Scenario


def run(
    scenario: ScenarioLike = None, *, model: str | MigrationModel | None = None, yearly: bool = False
) -> xr.Dataset:
    """Project a scenario.

    Args:
        scenario: a TOML file, a built-in name, or a dictionary of the same keys, in which a data frame
            may stand for any table. Without it, Japan's prefectures from the 2025 census.
        model: a model's name or your own model, in place of the scenario's.
        yearly: mark the result so that `save` and `export` also give every year and single age. They do so anyway
            if `end_year` lies between two steps.

    Returns:
        A dataset of persons by (model, year, region, sex, age). It has the `population` in each year, and the ledger
        of the period that ends in that year: `births`, `deaths`, `in_migrants`, `out_migrants` and so on. The
        attribute `warnings` lists what deserves a second look.

    Raises:
        InputError: naming the file, the place in it, the cause and the remedy.

    Examples:
        Akita's population, in thousands:

        >>> import regionpop
        >>> result = regionpop.run("japan")
        >>> akita = result.population.sel(model="rogers", region="05").sum(["sex", "age"])
        >>> (akita.sel(year=[2025, 2050, 2070]) / 1000).round().values.tolist()
        [881.0, 561.0, 380.0]
    """
    loaded = load_scenario(scenario)
    models = models_for(loaded, model)
    return project_assumptions(assemble(loaded, read_data(loaded, models), models), models, yearly=yearly)


def project_models(scenario: Scenario, data: Data, models: Sequence[Model]) -> xr.Dataset:
    """Assemble, project and label. This part of a run needs no file, so it can be done on another machine."""
    return project_assumptions(assemble(scenario, data, models), models)


def project_assumptions(assumptions: Assumptions, models: Sequence[Model], *, yearly: bool = False) -> xr.Dataset:
    """The result of a scenario that has been read and assembled already, under each of the `models`."""
    plans = [plan(assumptions, model) for model in models]
    ledgers = [assumptions.project(one.periods) for one in plans]
    return label(assumptions, plans, ledgers, yearly=yearly)
