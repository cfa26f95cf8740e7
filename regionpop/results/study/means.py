"""A study's mean errors, each as a table with a column for every model.

A `measure` is the name of one of the study's variables, such as `error` or `bias`. A mean is taken over the regions
and then over the origins that are compared, so that every origin counts alike.
"""

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.methods.paired import separate_periods
from regionpop.results.sizes import SIZE_CLASSES, size_class

_MOST_HORIZONS = 9
"""More horizons than this do not fit side by side in a table or a chart."""
_ENOUGH_PERIODS = 3
"""Two periods with no year in common give an interval, but one so wide that nearly all the models tie."""


def default_basis(study: xr.Dataset) -> str:
    """The quantity to show first: shares for a backtest, and persons for a comparison.

    A backtest of one region shows persons too, since that region's share is always right.
    """
    quantities = study.quantity.values.tolist()
    if "share" in quantities and "reference" not in study.attrs and (study.error.sel(quantity="share") > 1e-9).any():
        return "share"
    return "level" if "level" in quantities else str(quantities[0])


def compared_origins(study: xr.Dataset, quantity: str, horizon: int) -> list[int]:
    is_compared = study.is_compared.sel(quantity=quantity, horizon=horizon).any("model")
    return study.origin.values[is_compared.values].tolist()


def main_horizons(study: xr.Dataset) -> list[int]:
    """The horizons to show: all of them, or if there are too many, the first, every fifth year, and the last."""
    every = study.horizon.values.tolist()
    if len(every) <= _MOST_HORIZONS:
        return every
    return [horizon for horizon in every if horizon % 5 == 0 or horizon in (every[0], every[-1])]


def best_tested_horizon(study: xr.Dataset, quantity: str) -> int:
    """The longest of the main horizons that was tested on enough separate periods, or else the first."""
    periods = {h: separate_periods(np.array(compared_origins(study, quantity, h)), h) for h in main_horizons(study)}
    return max((horizon for horizon, count in periods.items() if count >= _ENOUGH_PERIODS), default=min(periods))


def by_horizon(study: xr.Dataset, quantity: str, measure: str = "error") -> pd.DataFrame:
    values = _compared(study, measure, quantity=quantity)
    return _table((values.mean("region") if "region" in values.dims else values).mean("origin"))


def by_origin(study: xr.Dataset, quantity: str, horizon: int, measure: str) -> pd.DataFrame:
    """The mean over the regions for every origin that a model has, whether or not the other models have it."""
    return _table(study[measure].sel(quantity=quantity, horizon=horizon).mean("region"))


def by_age(study: xr.Dataset, quantity: str, horizon: int, measure: str) -> pd.DataFrame:
    return _table(_compared(study, f"age_{measure}", quantity=quantity, horizon=horizon).mean("origin"))


def by_region(study: xr.Dataset, quantity: str, horizon: int, measure: str) -> pd.DataFrame:
    return _table(_compared(study, measure, quantity=quantity, horizon=horizon).mean("origin"))


def by_size(study: xr.Dataset, quantity: str, horizon: int, measure: str) -> pd.DataFrame:
    """The mean for each class of size at the origin, indexed by its position in `SIZE_CLASSES`.

    A region may change class from one origin to the next, so all regions and origins in a class are pooled.
    """
    values = _compared(study, measure, quantity=quantity, horizon=horizon)
    cases = pd.DataFrame(values.values.reshape(study.sizes["model"], -1).T, columns=study.model.values)
    start = study.start.values.ravel()
    classes = np.where(np.isfinite(start), size_class(start), -1)
    return _without_blanks(cases.groupby(classes).mean().reindex(range(len(SIZE_CLASSES))))


def gap_by_region(study: xr.Dataset, quantity: str, horizon: int, other: str) -> pd.DataFrame:
    """By how many per cent each model's projection is above that of `other`."""
    relative = 100 + _compared(study, "bias", quantity=quantity, horizon=horizon)
    theirs = relative.sel(model=other, drop=True)
    return _table((100 * (relative / theirs.where(theirs > 0) - 1)).mean("origin"))


def _compared(study: xr.Dataset, measure: str, **where: str | int) -> xr.DataArray:
    """The selected values of a measure, with NaN for the models and origins that are not compared."""
    return study[measure].sel(where).where(study.is_compared.sel(where))


def _table(values: xr.DataArray) -> pd.DataFrame:
    return _without_blanks(values.transpose(..., "model").to_pandas())


def _without_blanks(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(how="all").dropna(how="all", axis="columns")
