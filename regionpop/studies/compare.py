"""Several models, or several scenarios, side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from regionpop.errors import InputError
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import FIVE_MODELS
from regionpop.results.comparison import side_by_side
from regionpop.scenario.load import ScenarioLike
from regionpop.studies.parallel import in_order
from regionpop.studies.run import assembled, gathered, project_models


def compare(
    *scenarios: ScenarioLike,
    models: Sequence[str | MigrationModel] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Project one scenario under several models, or several scenarios.

    Args:
        scenarios: as for `run`. Several must share their regions, ages and base year.
        models: for one scenario, Koike's five by default. For several, each scenario's own by default.
        workers, scheduler: share several scenarios among so many local Dask processes, or the cluster at this address.

    Returns:
        A result like that of `run`. Its `model` dimension holds the models, or the scenarios' names.
    """
    chosen = [models] if isinstance(models, str) else models or []
    if len(scenarios) <= 1:
        if workers is not None or scheduler is not None:
            raise InputError(
                "the workers and scheduler options", "", "they share out several scenarios", "Leave them out"
            )
        return _project(*gathered(scenarios[0] if scenarios else None, *(chosen or [m.name for m in FIVE_MODELS])))
    names = [_name(scenario, position) for position, scenario in enumerate(scenarios)]
    tasks = [gathered(scenario, *chosen) for scenario in scenarios]
    return side_by_side(names, in_order(_project, tasks, workers=workers, scheduler=scheduler))


def _project(*inputs: Any) -> xr.Dataset:
    return project_models(*assembled(*inputs))


def _name(scenario: ScenarioLike, position: int) -> str:
    if isinstance(scenario, Mapping):
        return str(scenario.get("title") or f"scenario {position + 1}")
    return "japan" if scenario is None else Path(scenario).name.removesuffix(".toml")
