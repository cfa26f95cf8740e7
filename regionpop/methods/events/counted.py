"""Events counted by calendar year, and the people whom they happened to."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from regionpop.grid import SEXES, Array, Grid, all_ages
from regionpop.methods.graduation import split

POOLED_YEARS = 5
"""This many of the latest years give the age pattern and each region's level. More would lag behind real change."""
_T = TypeVar("_T")


def pooled_years(by_year: Mapping[int, _T]) -> dict[int, _T]:
    """The latest `POOLED_YEARS` of a mapping whose years rise."""
    return dict(list(by_year.items())[-POOLED_YEARS:])


@dataclass(frozen=True)
class CountedYear:
    """One calendar year's events by (sex or 1, age group, region). A region that has no count is NaN.

    `ages` are the groups' lower bounds. They begin at 0, and the last group is open.
    """

    ages: tuple[int, ...]
    counts: Array

    @property
    def totals(self) -> Array:
        return all_ages(self.counts)

    @property
    def is_known(self) -> np.ndarray:
        return ~np.isnan(self.totals)

    @property
    def has_sexes(self) -> bool:
        return len(self.counts) == len(SEXES)

    def grouped(self, cells: Array) -> Array:
        """Values by (sex, single age, ...) summed to this year's sexes and age groups."""
        by_age = np.add.reduceat(cells, self.ages, axis=1)
        return by_age if self.has_sexes else by_age.sum(axis=0, keepdims=True)

    def spread(self, weights: Array) -> Array:
        """The counts by (sex, single age, region), each shared among its cells in proportion to `weights`."""
        weights = weights + 1e-12
        groups = np.searchsorted(self.ages, np.arange(weights.shape[1]), "right") - 1
        return weights * (self.counts / self.grouped(weights))[:, groups]


Counted = Mapping[int, CountedYear]
"""By calendar year, earliest first."""


@dataclass(frozen=True)
class Exposure:
    """The populations (sex, age, region) on `grid`, by the time of each count in years: 2021.0 is the end of 2020."""

    counts: Mapping[float, Array]
    grid: Grid

    @property
    def single_ages(self) -> tuple[int, ...]:
        """Every single age up to the open group, which stays whole."""
        return tuple(range(self.grid.ages[-1] + 1))

    def in_year(self, year: int) -> Array:
        """Person-years by (sex, single age, region): the population in the middle of a calendar year."""
        return self.at(year + 0.5)

    def at(self, time: float) -> Array:
        """The population by (sex, single age, region) at a time. It is linear between counts, and level outside."""
        weights = [np.interp(time, self._times, row) for row in np.eye(len(self._times))]
        parts = [weight * self.counts[when] for weight, when in zip(weights, self._times, strict=True) if weight]
        people = np.sum(parts, axis=0)
        return people if self.grid.step == 1 else split(people, self.grid.ages, self.single_ages)

    def covers(self, year: int) -> bool:
        """Whether the population of a calendar year is known from a count within a year of it, or on either side."""
        return self._times[0] - 1 <= year + 0.5 <= self._times[-1] + 1

    def on_grid(self, cells: Array) -> Array:
        """Persons by (sex, single age, region) summed to the grid's age groups."""
        return np.add.reduceat(cells, self.grid.ages, axis=1)

    @cached_property
    def _times(self) -> list[float]:
        return sorted(self.counts)
