"""Estimating finer age groups from wider ones."""

from collections.abc import Sequence

import numpy as np

from regionpop.grid import Array, ratio


def split(people: Array, ages: Sequence[int], finer: Sequence[int]) -> Array:
    """Split `people` (sex, age, region) into the groups `finer`, whose open group begins no higher than theirs.

    The groups follow a monotone curve through the cumulated counts, so the sum below any shared bound stays exact.
    """
    from scipy.interpolate import PchipInterpolator

    below = PchipInterpolator(ages, np.cumsum(people, axis=1) - people, axis=1)(finer)
    return np.diff(below, axis=1, append=people.sum(axis=1, keepdims=True)).clip(min=0.0)


def single_ages(people: Array, ages: Sequence[int], stationary: Array) -> Array:
    """Split `people` (sex, age, region) into the single ages of `stationary`, a life table's population.

    Every group keeps its total. Closed groups follow a monotone curve through the cumulated counts. The open group
    follows the life table, tilted by the growth rate that fits its size beside the five ages below it.
    """
    top, oldest = ages[-1], stationary.shape[1] - 1
    closed = split(people, ages, range(top + 1))[:, :-1]
    if oldest <= top:
        return np.concatenate([closed, people[:, -1:]], axis=1)

    below = min(5, top)
    rates = np.linspace(-0.1, 0.15, 2501)[:, None, None, None]
    tilted = stationary[:, top - below :] * np.exp(-rates * np.arange(oldest - top + below + 1)[:, None])
    fit = tilted[:, :, below:].sum(axis=2) / tilted[:, :, :below].sum(axis=2)
    best = np.abs(fit - ratio(people[:, -1], closed[:, -below:].sum(axis=1))).argmin(axis=0)
    shape = np.take_along_axis(tilted[:, :, below:], best[None, :, None], axis=0)[0]
    return np.concatenate([closed, people[:, -1:] * shape / shape.sum(axis=1, keepdims=True)], axis=1)
