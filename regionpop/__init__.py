"""Regional population projection. The names in `__all__` are the public interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from regionpop.errors import InputError
from regionpop.version import __version__

if TYPE_CHECKING:
    from regionpop.inputs.importing import import_tables
    from regionpop.inputs.merging import merge_regions
    from regionpop.migration.protocol import BasePeriod, FittedModel, MigrationModel
    from regionpop.outputs.export import export
    from regionpop.outputs.folder import open_result, save
    from regionpop.outputs.maps.draw import draw_map
    from regionpop.outputs.starter import init
    from regionpop.studies.backtest import backtest
    from regionpop.studies.check import check
    from regionpop.studies.compare import compare, comparison_tables
    from regionpop.studies.decompose import decompose
    from regionpop.studies.indicators import indicators
    from regionpop.studies.measures import error_measures
    from regionpop.studies.run import run
    from regionpop.studies.series import score_series

__all__ = [
    "BasePeriod",
    "FittedModel",
    "InputError",
    "MigrationModel",
    "__version__",
    "backtest",
    "check",
    "compare",
    "comparison_tables",
    "decompose",
    "draw_map",
    "error_measures",
    "export",
    "import_tables",
    "indicators",
    "init",
    "merge_regions",
    "open_result",
    "run",
    "save",
    "score_series",
]

# Imported on first use, so that `regionpop --help` need not wait for pandas.
_HOMES = {
    "check": "studies.check",
    "init": "outputs.starter",
    "merge_regions": "inputs.merging",
    "import_tables": "inputs.importing",
    "indicators": "studies.indicators",
    "decompose": "studies.decompose",
    "draw_map": "outputs.maps.draw",
    "export": "outputs.export",
    "backtest": "studies.backtest",
    "compare": "studies.compare",
    "comparison_tables": "studies.compare",
    "error_measures": "studies.measures",
    "score_series": "studies.series",
    "BasePeriod": "migration.protocol",
    "FittedModel": "migration.protocol",
    "MigrationModel": "migration.protocol",
    "open_result": "outputs.folder",
    "run": "studies.run",
    "save": "outputs.folder",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'regionpop' has no attribute {name!r}")
    return getattr(import_module(f"regionpop.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
