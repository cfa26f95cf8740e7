"""Applying rates by age to a population whose groups are wider than theirs, or that closes at a lower age."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from regionpop.grid import Array, ratio

_HAZARD_RISE = 0.105
"""The logarithm of the death rate rises by about this much with each year of old age."""
_OLDEST = 105
_EARLIER_COHORTS = 0.965
"""Before the first count, each year's cohort is taken to have been this part of the next."""


def weights_on_grid(rates: Array, bounds: Sequence[int], ages: Sequence[int], open_shares: Array) -> Array:
    """From `rates` (..., year, region, sex, group) to weights (..., year, region, sex, age) on a population's groups.

    Where a rate changes within a group, the people follow a smooth curve through the neighbouring groups.
    `open_shares` (year, sex, group) divide the open group.
    """
    top, step = ages[-1], ages[1] - ages[0]
    singles = np.arange(max(top + open_shares.shape[-1] * step, top + 1))
    by_single = np.concatenate([0 * rates[..., :1], rates], axis=-1)[..., np.searchsorted(bounds, singles, "right")]
    closed = by_single[..., :top] @ _single_ages(len(ages) - 1, step)
    by_group = by_single[..., top:].reshape(*by_single.shape[:-1], -1, step).mean(axis=-1)
    oldest = (by_group * open_shares[:, None]).sum(axis=-1, keepdims=True)
    return np.concatenate([np.broadcast_to(closed, (*oldest.shape[:-1], closed.shape[-1])), oldest], axis=-1)


def _single_ages(groups: int, step: int) -> Array:
    """The matrix (single age, group) that splits groups by a parabola through their neighbours, keeping each sum."""
    if groups < 3:
        return np.repeat(np.eye(groups), step, axis=0) / step
    matrix, cumulated = np.zeros((groups * step, groups)), np.tril(np.ones((4, 3)), -1)
    for group in range(groups):
        first = min(max(group - 1, 0), groups - 3)
        edges = group - first + np.arange(step + 1) / step
        curve = np.vander(edges, 4) @ np.linalg.solve(np.vander(np.arange(4.0), 4), cumulated)
        matrix[group * step : (group + 1) * step, first : first + 3] = np.diff(curve, axis=0)
    return matrix


def open_group_shares(people: Array, ages: Sequence[int]) -> Array:
    """The shares (year, sex, group) in which the open group of `people` (year, sex, age) divides into older groups.

    The years are one step apart. The open group's cohorts are followed under death rates that rise with age, at the
    level that gives each year's total.
    """
    step = ages[1] - ages[0]
    count = max((_OLDEST - ages[-1]) // step, 1)
    hazards = np.exp(_HAZARD_RISE * step * np.arange(count))
    earlier = people[0, :, -2:-1] * _EARLIER_COHORTS ** (step * np.arange(1, count + 1))
    found = [_thinned(earlier, np.cumsum(hazards), people[0, :, -1])]
    for before, now in pairwise(people):
        entering = np.concatenate([before[:, -2:-1], found[-1][:, :-1]], axis=1)
        entering[:, -1] += found[-1][:, -1]
        found.append(_thinned(entering, hazards, now[:, -1]))
    groups = np.array(found)
    return ratio(groups, groups.sum(axis=-1, keepdims=True), np.eye(count)[0])


def _thinned(cohorts: Array, hazards: Array, total: Array) -> Array:
    """The survivors of `cohorts` (sex, group), under the multiple of `hazards` that leaves each sex's `total`."""
    levels = np.geomspace(1e-4, 10, 200)
    sums = cohorts @ np.exp(-np.outer(hazards, levels))
    level = np.array([np.interp(-wanted, -own, levels) for wanted, own in zip(total, sums, strict=True)])
    survivors = cohorts * np.exp(-level[:, None] * hazards)
    return survivors * ratio(total, survivors.sum(axis=1))[:, None]
