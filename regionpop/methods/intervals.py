"""The past periods that rates are taken from."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regionpop.grid import Array, ratio, total


@dataclass(frozen=True)
class Interval:
    """One step that ends at the census of `year`. `since` is the year of the census before it."""

    since: int
    year: int
    opening: Array
    closing: Array

    @property
    def calendar_years(self) -> range:
        """Those whose events fall mostly between the two counts."""
        return range(self.since + 1, self.year + 1)


def intervals(censuses: Mapping[int, Array], base_year: int, step: int) -> list[Interval]:
    """Every past period up to `base_year`, latest first."""
    years = sorted((y for y in censuses if y <= base_year and (base_year - y) % step == 0), reverse=True)
    found = []
    for year, since in pairwise(years):
        steps, closing = (year - since) // step, censuses[year]
        if steps >= closing.shape[1]:
            break
        opening = censuses[since] if steps == 1 else _one_step_earlier(censuses[since], closing, steps)
        found.append(Interval(since, year, opening, closing))
    return found


def _one_step_earlier(earlier: Array, later: Array, steps: int) -> Array:
    """Estimate the population one step before `later`, from a census several steps before it.

    The change on reaching an age is the `steps`-th root of the change, between the censuses, of all
    the cohorts that reached that age in between.
    """
    groups = later.shape[1]
    before = earlier[:, : groups - steps].copy()
    before[:, -1] = earlier[:, groups - steps - 1 :].sum(axis=1)
    after = later[:, steps:]
    start = np.zeros_like(later)
    for age in range(1, groups):
        passing = slice(max(age - steps, 0), age)
        change = ratio(after[:, passing].sum(axis=1), before[:, passing].sum(axis=1), otherwise=1.0)
        start[:, age] = ratio(later[:, age], change ** (1 / steps))
    opening = np.roll(start, -1, axis=1)
    in_open_group = ratio(total(later[:, -1:]), total(later[:, -2:]).sum(axis=1, keepdims=True))
    opening[:, -1:] = start[:, -1:] * in_open_group
    opening[:, -2] -= opening[:, -1]
    return opening
