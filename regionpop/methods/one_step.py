"""Estimating the change over one step from two counts that are not one step apart."""

import numpy as np

from regionpop.grid import Array, ratio, total

_COHORT_ERROR = 0.02
"""How closely, in logarithms, the steps must add up to each cohort's change between the counts."""
_SMALL_COHORT = 1000
"""In cohorts smaller than this, chance adds to `_COHORT_ERROR`. In larger ones that error already covers it."""
_REGIONS_AT_ONCE = 200
"""Each region has a matrix of ages by ages to solve, so this bounds the memory."""
_MOBILE_AGES = (15, 35)
_ROUGHNESS, _ROUGHNESS_WHEN_MOBILE = 0.03, 0.3
"""How far a five-year step's change may stray from the mean of its neighbours': usually, and at `_MOBILE_AGES`."""

_ALL_BUT_EMPTY = 0.05
"""A region with less than this part of its people in one of the two counts was newly settled or emptied."""


def one_step_earlier(earlier: Array, later: Array, steps: float, ages: tuple[int, ...]) -> Array:
    """The population (sex, age, region) one step before `later`, from a count so many `steps` before it.

    A ratio of two small counts is biased, and single years repeat that bias in every step. So if any region has small
    cohorts, each sex and age is scaled to the estimate for all the regions together.
    """
    each = _estimate(_without_new_regions(earlier, later), later, steps, ages)
    if later.shape[-1] == 1 or (_cohort_error(later) == _COHORT_ERROR).all():
        return each
    return each * ratio(_estimate(total(earlier), total(later), steps, ages), total(each))


def _cohort_error(people: Array) -> Array:
    """`_COHORT_ERROR` by region, with the chance variation of two counts added where the usual cohort is small."""
    usual = np.median(people, axis=(0, 1)) + 0.5
    return np.hypot(_COHORT_ERROR, np.sqrt(2 * np.maximum(1 / usual - 1 / _SMALL_COHORT, 0.0)))


def _estimate(earlier: Array, later: Array, steps: float, ages: tuple[int, ...]) -> Array:
    """The population one step before `later`, found by undoing each cohort's estimated change over that step."""
    change = np.exp(_log_change(earlier, later, steps, ages))
    opening = np.zeros_like(later)
    opening[:, :-2] = later[:, 1:-1] / change
    oldest = ratio(later[:, -1:], _open_group_ratio(earlier, later, change, steps))
    opening[:, -1:] = oldest * ratio(total(later[:, -1:]), total(later[:, -2:]).sum(axis=1, keepdims=True))
    opening[:, -2:-1] = oldest - opening[:, -1:]
    return opening


def _without_new_regions(earlier: Array, later: Array) -> Array:
    """The earlier count, with a substitute for any region that is all but empty in one of the two.

    Such a region has no cohorts to follow, so it is given the change of the others.
    """
    before, after = earlier.sum(axis=(0, 1)), later.sum(axis=(0, 1))
    is_new = np.minimum(before, after) < _ALL_BUT_EMPTY * np.maximum(before, after)
    return np.where(is_new, later * ratio(total(earlier * ~is_new), total(later * ~is_new), 1.0), earlier)


def _log_change(earlier: Array, later: Array, steps: float, ages: tuple[int, ...]) -> Array:
    """The logarithm of a cohort's change on reaching each closed age group but the first.

    The counts give only the sum over the steps that a cohort passed, in which students' coming and going cancel. So
    this is the least-squares compromise between those sums, a smooth curve, and the change that would hold if each
    age group had kept its own trend. The last is exact for an unchanging town, and is trusted as far as it agrees
    with the sums.
    """
    before, after = np.log(earlier[:, :-1] + 0.5), np.log(later[:, :-1] + 0.5)
    by_age = after[:, 1:] - (after + (before - after) / steps)[:, :-1]

    whole, part = int(steps), steps % 1
    reached = np.arange(int(np.ceil(steps)), after.shape[1])
    if not len(reached):
        return by_age
    sums = after[:, reached] - (1 - part) * before[:, reached - whole] - part * before[:, reached - whole - 1]
    steps_back = reached[:, None] - np.arange(1, after.shape[1])
    passed = np.where(steps_back >= 0, np.clip(steps - steps_back, 0.0, 1.0), 0.0)

    middle = np.array(ages[2:-2])
    is_mobile = (middle >= _MOBILE_AGES[0]) & (middle < _MOBILE_AGES[1])
    roughness = np.where(is_mobile, _ROUGHNESS_WHEN_MOBILE, _ROUGHNESS) * ages[1] / 5
    bends = np.diff(np.eye(by_age.shape[1]), 2, axis=0) / (2 * roughness[:, None])
    trust = 1 / (((sums - passed @ by_age) ** 2).mean(axis=1, keepdims=True) + 1e-12)

    weight, change = _cohort_error(later) ** -2.0, np.empty_like(by_age)
    pulled = passed.T @ sums * weight + trust * by_age
    for first in range(0, len(weight), _REGIONS_AT_ONCE):
        some = slice(first, first + _REGIONS_AT_ONCE)
        stiffness = np.multiply.outer(weight[some], passed.T @ passed) + bends.T @ bends
        stiffness = stiffness + np.multiply.outer(trust[:, 0, some], np.eye(by_age.shape[1]))
        right_sides = np.moveaxis(pulled[..., some], 2, 1)[..., None]  # by (sex, region, age, 1)
        change[..., some] = np.moveaxis(np.linalg.solve(stiffness, right_sides)[..., 0], 1, 2)
    return change


def _open_group_ratio(earlier: Array, later: Array, change: Array, steps: float) -> Array:
    """The one ratio (sex, 1, region) that, step after step, brings the open group from `earlier` to `later`."""
    closed, entering = earlier[:, :-1], []
    for _ in range(int(np.ceil(steps))):
        entering.append(closed[:, -1:])
        closed = np.concatenate([closed[:, :1], closed[:, :-1] * change], axis=1)

    def reached(kept: Array) -> Array:
        oldest = earlier[:, -1:]
        for done, joining in enumerate(entering):
            oldest = oldest + min(steps - done, 1.0) * (kept * (oldest + joining) - oldest)
        return oldest

    low, high = np.full_like(later[:, -1:], 0.01), np.full_like(later[:, -1:], 3.0)
    for _ in range(40):
        middle = (low + high) / 2
        too_many = reached(middle) > later[:, -1:]
        low, high = np.where(too_many, low, middle), np.where(too_many, middle, high)
    return np.where(reached(high) > 0, high, 1.0)
