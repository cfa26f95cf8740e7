"""Regional population projection. The names in `__all__` are the public interface; all else may change."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from regionpop.errors import InputError
from regionpop.version import __version__

if TYPE_CHECKING:
    from regionpop.inputs.importing import import_tables
    from regionpop.inputs.merging import merge_regions
    from regionpop.methods.cohort_fertility import cohort_tfr, divorce_coefficient
    from regionpop.migration.protocol import BasePeriod, FittedModel, MigrationModel
    from regionpop.outputs.export import export
    from regionpop.outputs.folder import open_result, save
    from regionpop.outputs.maps.draw import draw_map
    from regionpop.outputs.starter import init
    from regionpop.results.comparison import comparison_tables
    from regionpop.results.indicators import indicators
    from regionpop.results.measures import error_measures
    from regionpop.studies.backtest import backtest
    from regionpop.studies.check import check
    from regionpop.studies.compare import compare
    from regionpop.studies.decompose import decompose
    from regionpop.studies.fertility import fertility
    from regionpop.studies.life_table import life_table
    from regionpop.studies.long_run import long_run
    from regionpop.studies.mortality import mortality
    from regionpop.studies.national import national
    from regionpop.studies.run import run
    from regionpop.studies.score_series import score_series
    from regionpop.studies.simulate import simulate

__all__ = [
    "BasePeriod",
    "FittedModel",
    "InputError",
    "MigrationModel",
    "__version__",
    "backtest",
    "check",
    "cohort_tfr",
    "compare",
    "comparison_tables",
    "decompose",
    "divorce_coefficient",
    "draw_map",
    "error_measures",
    "export",
    "fertility",
    "import_tables",
    "indicators",
    "init",
    "life_table",
    "long_run",
    "merge_regions",
    "mortality",
    "national",
    "open_result",
    "run",
    "save",
    "score_series",
    "simulate",
]

# Imported on first use, so that `regionpop --help` need not wait for pandas.
_HOMES = {
    "simulate": "studies.simulate",
    "life_table": "studies.life_tables",
    "mortality": "studies.mortality",
    "fertility": "studies.fertility",
    "national": "studies.national",
    "long_run": "studies.long_run",
    "cohort_tfr": "assumptions.cohort_fertility",
    "divorce_coefficient": "assumptions.cohort_fertility",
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
