"""Measures of projection error (Smith, Tayman and Swanson 2001, as set out by Iwasawa).

An error is `projected - observed`, and a percentage error is that over `observed`.
"""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from regionpop.errors import InputError
from regionpop.grid import Array, ratio
from regionpop.messages import Message

MEASURES = ("n", "me", "mae", "malpe", "mape", "mse", "rmse", "rmspe", "medape", "positive", "mape_t", "mape_r")
FLOWS = ("in_migrants", "out_migrants", "net_migrants", "pairs")
"""What a backtest scores of the moves between regions."""
_FEWEST_FOR_BOX_COX = 3
"""Fewer errors than this say nothing of their skew."""
_MOST_STEPS = 8
"""Of Newton's method for the Box-Cox power."""


def error_measures(projected: ArrayLike, observed: ArrayLike) -> pd.Series:
    """Summarise the errors of projected values against observed ones.

    Values are paired by their labels if both sides have some, and otherwise by position. A pair with a missing value
    is left out.

    Returns:
        The measures by name:

        - `n`: the number of pairs.
        - `me`, `mae`, `mse`, `rmse`: the mean, mean absolute, mean square and root mean square error.
        - `malpe`, `mape`, `rmspe`, `medape`: the mean, mean absolute, root mean square and median absolute error in
          per cent, over the pairs whose observed value is not zero.
        - `positive`: the percentage of errors that are above zero.
        - `mape_t`, `mape_r`: the MAPE adjusted for skew, on a transformed scale and in per cent.

    Examples:
        >>> import regionpop
        >>> errors = regionpop.error_measures(projected=[1020, 490, 212], observed=[1000, 500, 200])
        >>> errors[["n", "me", "malpe", "mape"]].round(2).to_dict()
        {'n': 3.0, 'me': 7.33, 'malpe': 2.0, 'mape': 3.33}
    """
    if isinstance(projected, pd.Series) and isinstance(observed, pd.Series):
        projected, observed = projected.align(observed, join="inner")
    elif isinstance(projected, xr.DataArray) and isinstance(observed, xr.DataArray):
        projected, observed = xr.broadcast(*xr.align(projected, observed))
    first, second = np.asarray(projected, dtype=float), np.asarray(observed, dtype=float)
    if first.shape != second.shape or not first.size:
        cause = Message(
            "the projected values have the shape {first} and the observed ones {second}, so they do not make pairs",
            first=first.shape,
            second=second.shape,
        )
        raise InputError("error_measures", "", cause, Message("Give one observed value for each projected one"))
    return pd.DataFrame(measure_rows(first.reshape(1, -1), second.reshape(1, -1))).iloc[0].rename(None)


def measure_rows(projected: Array, observed: Array) -> dict[str, Array]:
    """`MEASURES` for each row of two arrays (group, case), in which NaN marks a case to leave out."""
    error = projected - observed
    percent = 100 * ratio(error, observed, otherwise=np.nan)
    absolute = np.abs(percent)
    count = np.isfinite(error).sum(axis=1)
    mse = _mean(error**2)
    mape_t, mape_r = _skew_adjusted(absolute)
    return {
        "n": count,
        "me": _mean(error),
        "mae": _mean(np.abs(error)),
        "malpe": _mean(percent),
        "mape": _mean(absolute),
        "mse": mse,
        "rmse": np.sqrt(mse),
        "rmspe": np.sqrt(_mean(percent**2)),
        "medape": _median(absolute),
        "positive": 100 * ratio((error > 0).sum(axis=1), count, np.nan),
        "mape_t": mape_t,
        "mape_r": mape_r,
    }


def _median(values: Array) -> Array:
    """The median of each row, leaving out NaN."""
    ranked, known = np.sort(values, axis=1), np.isfinite(values).sum(axis=1, keepdims=True)
    return np.take_along_axis(ranked, np.c_[(known - 1) // 2, known // 2], axis=1).mean(axis=1)


def _mean(values: Array) -> Array:
    """The mean of each row, leaving out NaN. A row with nothing else gives NaN, without a warning."""
    if np.isfinite(sums := values.sum(axis=1)).all():
        return sums / values.shape[1]
    given = np.isfinite(values)
    return ratio(np.where(given, values, 0.0).sum(axis=1), given.sum(axis=1), otherwise=np.nan)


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

    power = _box_cox_power(centred)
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


def _box_cox_power(centred: Array) -> Array:
    """For each row of centred logarithms, the λ from -2 to 2 of greatest likelihood; never zero.

    That is where the logarithm of the variance of `(X^λ - 1)/λ` is least. It is convex, so Newton's method serves.
    """
    counts, logs = np.isfinite(centred).sum(axis=1), np.nan_to_num(centred)
    power, active = np.full(len(logs), 0.3), np.arange(len(logs))
    for _ in range(_MOST_STEPS):
        own, x, n = power[active], logs[active], counts[active]
        y = np.expm1(own[:, None] * x)
        first_derivative = x * (y + 1)
        parts = y, first_derivative, x * first_derivative  # y and its two derivatives in λ
        means = [part.sum(axis=1) / n for part in parts]

        variance, with_first, with_second, of_first = (
            np.einsum("ij,ij->i", parts[i], parts[j]) / n - means[i] * means[j]
            for i, j in ((0, 0), (0, 1), (0, 2), (1, 1))
        )
        rise = 2 * with_first / variance
        bend = 2 * (of_first + with_second) / variance - rise**2 + 2 / own**2
        moved = np.clip(own - np.clip((rise - 2 / own) / np.maximum(bend, 1e-9), -1, 1), -2, 2)
        power[active] = np.where(np.abs(moved) < 1e-4, 1e-4, moved)
        active = active[np.abs(moved - own) > 1e-4]
        if not len(active):
            break
    return power


def interval_rows(low: Array, high: Array, observed: Array) -> dict[str, Array]:
    """How well 80% ranges held, for each row of arrays (group, case), in per cent.

    `coverage` is the share of ranges that hold the observed value. `width` and `interval_score` are relative to that
    value. The score is the width plus ten times any miss (Gneiting and Raftery 2007); lower is better.
    """
    counted = np.isfinite(low + high + observed) & (observed > 0)
    miss = np.maximum(low - observed, 0.0) + np.maximum(observed - high, 0.0)
    parts = {
        "coverage": miss <= 1e-9 * observed,
        "width": ratio(high - low, observed),
        "interval_score": ratio(high - low + 10 * miss, observed),
    }

    def mean_per_cent(values: np.ndarray) -> Array:
        return 100 * ratio(np.where(counted, values, 0.0).sum(axis=1), counted.sum(axis=1), np.nan)

    return {name: mean_per_cent(values) for name, values in parts.items()}
