"""Measures of projection error (Smith, Tayman and Swanson 2001, as set out by Iwasawa).

An error is `projected - observed`, and a percentage error is that over `observed`.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from regionpop.errors import InputError
from regionpop.grid import Array, ratio

MEASURES = ("n", "me", "mae", "malpe", "mape", "mse", "rmse", "rmspe", "medape", "positive", "mape_t", "mape_r")
_FEWEST_FOR_BOX_COX = 3


def error_measures(projected: ArrayLike, observed: ArrayLike) -> pd.Series:
    """The errors of `projected`, value by value. Pairs with a missing value are left out.

    Returns:
        `n`; the mean error `me`, mean absolute error `mae`, `mse` and `rmse`; in per cent, over the pairs whose
        observed value is not zero, `malpe`, `mape`, `rmspe` and `medape`; `positive`, the percentage of errors
        above zero; and the skew-adjusted `mape_t` and `mape_r`.
    """
    if isinstance(projected, pd.Series) and isinstance(observed, pd.Series):
        projected, observed = projected.align(observed, join="inner")
    elif isinstance(projected, xr.DataArray) and isinstance(observed, xr.DataArray):
        projected, observed = xr.broadcast(*xr.align(projected, observed))
    first, second = np.asarray(projected, dtype=float), np.asarray(observed, dtype=float)
    if first.shape != second.shape or not first.size:
        cause = f"the shapes {first.shape} and {second.shape} do not make pairs"
        raise InputError("error_measures", "", cause, "Give one observed value for each projected one")
    return pd.DataFrame(measure_rows(first.reshape(1, -1), second.reshape(1, -1))).iloc[0].rename(None)


def measure_rows(projected: Array, observed: Array) -> dict[str, Array]:
    """`MEASURES` for each row of two arrays (group, case), in which NaN marks a case to leave out."""
    error = projected - observed
    percent = 100 * ratio(error, observed, otherwise=np.nan)
    absolute, n = np.abs(percent), np.isfinite(error).sum(axis=1)
    mse = _mean(error**2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a group may have no case at all
        median = np.nanmedian(absolute, axis=1)
    columns = [n, _mean(error), _mean(np.abs(error)), _mean(percent), _mean(absolute), mse, np.sqrt(mse)]
    columns += [np.sqrt(_mean(percent**2)), median, 100 * ratio((error > 0).sum(axis=1), n, np.nan)]
    return dict(zip(MEASURES, [*columns, *_skew_adjusted(absolute)], strict=True))


def _mean(values: Array) -> Array:
    given = np.isfinite(values)
    return ratio(values.sum(axis=1, where=given), given.sum(axis=1), otherwise=np.nan)


def _skew_adjusted(absolute: Array) -> tuple[Array, Array]:
    """MAPE-T and MAPE-R (Swanson, Tayman and Barr 2000), over the errors that are not zero.

    MAPE-T is the mean of `Y = (X^λ - λ)/λ` for the absolute percentage errors X, at the λ of greatest Box-Cox
    likelihood. MAPE-R takes it back to per cent by the regression `ln X = ln a + b ln Y`. Where some Y is not
    positive there is no such regression, and the transform's exact inverse is used.
    """
    mape_t, mape_r = np.full((2, len(absolute)), np.nan)
    log_x = np.log(np.where(absolute > 1e-10, absolute, np.nan))
    centred = log_x - _mean(log_x)[:, None]
    enough = (np.isfinite(log_x).sum(axis=1) >= _FEWEST_FOR_BOX_COX) & (_mean(centred**2) > 1e-12)
    if not enough.any():
        return mape_t, mape_r
    log_x, centred = log_x[enough], centred[enough]

    def spread(power: Array) -> Array:
        """With X over its geometric mean, the likelihood is greatest where this variance is least."""
        y = np.expm1(power[:, None] * centred)
        return np.log(_mean(y**2) - _mean(y) ** 2) - np.log(power**2)

    power = _minimise(spread, len(log_x))
    x_to_power = np.exp(power[:, None] * log_x)
    y = x_to_power / power[:, None] - 1
    log_y = np.log(np.where(y > 0, y, np.nan))
    log_y_centred = log_y - _mean(log_y)[:, None]
    slope = ratio(_mean(log_y_centred * centred), _mean(log_y_centred**2), np.nan)
    positive = ~(y <= 0).any(axis=1)
    regressed = _mean(log_x) + slope * (np.log(np.where(positive, _mean(y), np.nan)) - _mean(log_y))
    mape_t[enough] = _mean(y)
    mape_r[enough] = np.where(positive, np.exp(regressed), _mean(x_to_power) ** (1 / power))
    return mape_t, mape_r


def _minimise(function: Callable[[Array], Array], count: int) -> Array:
    """For each of `count` convex functions at once, the argument from -2 to 2 of its least value; never zero."""
    point = np.full(count, 0.3)
    for width in (0.25, 0.1, 0.02, 0.002, 0.002):
        below, here, above = (function(point + shift) for shift in (-width, 0.0, width))
        move = ratio(width * (below - above), 2 * np.maximum(below + above - 2 * here, 1e-300))
        point = np.clip(point + np.clip(move, -1, 1), -2, 2)
        point += 1e-6 * (np.abs(point) < 1e-7)
    return point


def interval_rows(low: Array, high: Array, observed: Array) -> dict[str, Array]:
    """For each row of 80% intervals, in per cent: those that hold, and of the observed their width and interval score.

    The score is the width plus ten times any miss (Gneiting and Raftery 2007); lower is better.
    """
    counted = np.isfinite(low + high + observed) & (observed > 0)
    miss = np.maximum(low - observed, 0.0) + np.maximum(observed - high, 0.0)
    parts = {
        "coverage": miss <= 1e-9 * observed,
        "width": ratio(high - low, observed),
        "interval_score": ratio(high - low + 10 * miss, observed),
    }
    return {
        k: 100 * ratio(np.where(counted, v, 0.0).sum(axis=1), counted.sum(axis=1), np.nan) for k, v in parts.items()
    }
