"""Several models, or several scenarios, side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from regionpop.assembly.data import Data
from regionpop.assembly.reading import models_for, read_data
from regionpop.errors import InputError
from regionpop.messages import Message
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import FIVE_MODELS, Model
from regionpop.results.comparison import side_by_side
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import Scenario
from regionpop.studies.parallel import in_order
from regionpop.studies.run import project_models


def compare(
    *scenarios: ScenarioLike,
    models: Sequence[str | MigrationModel] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Project one scenario under several models, or several scenarios.

    Args:
        scenarios: as for `run`. Several must share their regions, ages and base year.
        models: the migration models. By default these are Koike's five for one scenario, and each scenario's own
            model for several.
        workers, scheduler: share the scenarios among this many local Dask processes, or the cluster at this address.

    Returns:
        A result like that of `run`. Its `model` dimension holds the models, or the scenarios' names.

    Examples:
        Tokyo's population in 2070, in millions, under two models:

        >>> import regionpop
        >>> result = regionpop.compare("japan", models=["rogers", "net_rate"])
        >>> tokyo = result.population.sel(year=2070, region="13").sum(["sex", "age"])
        >>> (tokyo / 1e6).to_series().round(1).to_dict()
        {'rogers': 12.5, 'net_rate': 14.6}
    """
    chosen = [models] if isinstance(models, str) else models or []
    if len(scenarios) <= 1:
        if workers is not None or scheduler is not None:
            cause = Message("they only apply when several scenarios are compared")
            raise InputError(Message("the workers and scheduler options"), "", cause, Message("Leave them out"))
        scenario = scenarios[0] if scenarios else None
        return project_models(*_read(scenario, chosen or [model.name for model in FIVE_MODELS]))
    names = [_name(scenario, position) for position, scenario in enumerate(scenarios)]
    tasks = [_read(scenario, chosen) for scenario in scenarios]
    return side_by_side(names, in_order(project_models, tasks, workers=workers, scheduler=scheduler))


def _read(given: ScenarioLike, asked: Sequence[str | MigrationModel]) -> tuple[Scenario, Data, list[Model]]:
    scenario = load_scenario(given)
    models = models_for(scenario, *asked)
    return scenario, read_data(scenario, models), models


def _name(scenario: ScenarioLike, position: int) -> str:
    if isinstance(scenario, Mapping):
        return str(scenario.get("title") or f"scenario {position + 1}")
    return "japan" if scenario is None else Path(scenario).name.removesuffix(".toml")
