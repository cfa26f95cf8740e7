"""Extrapolating a mortality index, with a 99% interval."""

from collections.abc import Callable

import numpy as np

from regionpop.grid import Array

TRENDS = ("random_walk", "exponential", "averaged")
VARIANTS = {"medium": 0.0, "high": 2.5758, "low": -2.5758}
"""Standard deviations from the trend; `high` is high mortality."""
_RESAMPLES = 1000


def extrapolate(index: Array, years_ahead: int, trend: str) -> tuple[Array, Array]:
    """The trend and its standard deviation, from the last observed year to `years_ahead` after it.

    `random_walk` has the mean past change as its drift. `exponential` is `a exp(b t) + c`, and `averaged` the mean of
    that and `a ln(t + b) + c`. A curve's deviation is that of its fit alone, from resampling its residuals.
    """
    ahead = np.arange(years_ahead + 1)
    if trend == "random_walk":
        changes = np.diff(index)
        return index[-1] + changes.mean() * ahead, changes.std(ddof=1) * np.sqrt(ahead + ahead**2 / len(changes))

    def curve(series: Array) -> Array:
        time = np.arange(len(index) + years_ahead)
        exponential = _best_fit(series, lambda rate: np.expm1(-rate * time), np.geomspace(1e-5, 0.5, 2000))
        if trend == "exponential":
            return exponential
        return (exponential + _best_fit(series, lambda lag: np.log1p(time / lag), np.geomspace(0.5, 1e5, 2000))) / 2

    fitted = curve(index[None])[0]
    residuals = index - fitted[: len(index)]
    resampled = fitted[: len(index)] + np.random.default_rng(0).choice(residuals, (_RESAMPLES, len(index)))
    return fitted[len(index) - 1 :], curve(resampled).std(axis=0)[len(index) - 1 :]


def _best_fit(series: Array, shape: Callable[[Array], Array], candidates: Array) -> Array:
    """For each row, the least-squares `a shape(b) + c` among the candidates for `b`, extended past its end."""
    shapes, observed = shape(candidates[:, None]), series.shape[1]
    shapes = shapes - shapes[:, :observed].mean(axis=1, keepdims=True)
    shapes /= np.linalg.norm(shapes[:, :observed], axis=1, keepdims=True)
    slopes = series @ shapes[:, :observed].T
    best = np.abs(slopes).argmax(axis=1)
    return series.mean(axis=1, keepdims=True) + np.take_along_axis(slopes, best[:, None], axis=1) * shapes[best]
