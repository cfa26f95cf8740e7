"""The two ways of filling the first age group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regionpop.grid import AGE_AXIS, FEMALE, Array, Grid

MOTHERS = (20, 44)
"""The ages of the women in a child-woman ratio."""


def women(population: Array, ages: slice) -> Array:
    """The women in a range of ages, as (..., 1, 1, region)."""
    return population[..., FEMALE : FEMALE + 1, ages, :].sum(axis=AGE_AXIS, keepdims=True)


def mother_ages(grid: Grid) -> slice:
    return grid.age_range(*MOTHERS)


@dataclass(frozen=True)
class ChildWomanRatio:
    """Children at the end of a period = closing women aged 20-44 x `ratio` (..., sex, 1, region).

    The ratio already reflects the deaths and moves of children, so the engine applies neither to them.
    """

    ratio: Array
    mothers: slice

    def births(self, opening: Array, closing: Array) -> Array:
        """The first age group by (..., sex, 1, region)."""
        return women(closing, self.mothers) * self.ratio


@dataclass(frozen=True)
class FertilityRates:
    """Births = `years` x sum over ages of `rates` x the mean of opening and closing women.

    `rates` (..., age, region) are births per woman and year; `sex_ratio` is boys per girl.
    """

    rates: Array
    years: int
    sex_ratio: float

    def births(self, opening: Array, closing: Array) -> Array:
        """Births by (..., sex, 1, region). The first age group bears no children."""
        exposure = opening[..., FEMALE, self._bearing, :] + closing[..., FEMALE, self._bearing, :]
        born = np.einsum("...ar,...ar->...r", self.rates[..., self._bearing, :], exposure) * (self.years / 2)
        by_sex = np.array([self.sex_ratio, 1.0]) / (1.0 + self.sex_ratio)
        return born[..., None, None, :] * by_sex[:, None, None]

    @cached_property
    def _bearing(self) -> slice:
        """The childbearing age groups, from the first with any births to the last."""
        groups = np.nonzero(self.rates[..., 1:, :])[AGE_AXIS] + 1
        return slice(groups.min(), groups.max() + 1) if len(groups) else slice(0)


Births = ChildWomanRatio | FertilityRates
