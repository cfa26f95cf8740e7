"""Estimating single ages from age groups."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from regionpop.grid import Array, ratio


def single_ages(people: Array, ages: Sequence[int], stationary: Array) -> Array:
    """(sex, age, region) on the single ages of `stationary`, a life table's population; every group keeps its total.

    Closed groups follow a monotone curve through the cumulated counts. The open group follows the life table, tilted
    by the growth rate that fits its size beside the five ages below it.
    """
    top, oldest = ages[-1], stationary.shape[1] - 1
    cumulated = np.cumsum(people, axis=1) - people
    closed = np.diff(PchipInterpolator(ages, cumulated, axis=1)(np.arange(top + 1)), axis=1).clip(min=0.0)
    if oldest <= top:
        return np.concatenate([closed, people[:, -1:]], axis=1)

    below = min(5, top)
    rates = np.linspace(-0.1, 0.15, 2501)[:, None, None, None]
    tilted = stationary[:, top - below :] * np.exp(-rates * np.arange(oldest - top + below + 1)[:, None])
    fit = tilted[:, :, below:].sum(axis=2) / tilted[:, :, :below].sum(axis=2)
    best = np.abs(fit - ratio(people[:, -1], closed[:, -below:].sum(axis=1))).argmin(axis=0)
    shape = np.take_along_axis(tilted[:, :, below:], best[None, :, None], axis=0)[0]
    return np.concatenate([closed, people[:, -1:] * shape / shape.sum(axis=1, keepdims=True)], axis=1)
