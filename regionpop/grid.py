"""The cells of a projection. Every population array has the axes (..., sex, age, region)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]

SEXES = ("male", "female")
MALE, FEMALE = 0, 1
SEX_AXIS, AGE_AXIS, REGION_AXIS = -3, -2, -1

OLD_AGE = 65
USUAL_OPEN_AGE = 85
"""The usual start of the open age group. A table that stops at this age loses little detail."""

NEWBORN = slice(0, 1)
"""The first age group at the end of a period: those born in it."""
ALIVE_AT_START = slice(1, None)
"""The other age groups at the end of a period: those who were already born when it began."""


@dataclass(frozen=True)
class Grid:
    """Region codes, and the lower bounds of equally wide age groups of which the last is open."""

    regions: tuple[str, ...]
    ages: tuple[int, ...]

    @property
    def step(self) -> int:
        """Width of an age group, which is also the length of a period in years."""
        return self.ages[1] - self.ages[0]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(SEXES), len(self.ages), len(self.regions)

    def age_range(self, first: int, last: int) -> slice:
        """The age groups whose lower bound lies from `first` to `last`."""
        return slice(int(np.searchsorted(self.ages, first)), int(np.searchsorted(self.ages, last, "right")))


def alive_at_start(population: Array) -> Array:
    """A period's opening population as the cohorts `ALIVE_AT_START`: the open group takes in the two highest."""
    start = population[..., :-1, :].astype(np.result_type(population, np.float32), order="C")
    start[..., -1, :] += population[..., -1, :]
    return start


def cohorts(population: Array) -> Array:
    """Index a period's opening population by the age each cohort has at its end, the newborn's group being empty."""
    start = np.zeros_like(population)
    start[..., ALIVE_AT_START, :] = alive_at_start(population)
    return start


def total(values: Array) -> Array:
    """The sum over regions, keeping the axis."""
    return values.sum(axis=REGION_AXIS, keepdims=True)


def all_ages(values: Array) -> Array:
    """The sum over sex and age, as (..., region)."""
    cells = values.reshape(*values.shape[:SEX_AXIS], -1, values.shape[REGION_AXIS])
    return np.ones(cells.shape[-2]) @ cells


def rest_of_country(values: Array) -> Array:
    """For each region, the sum over all the others."""
    return total(values) - values


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """`numerator / denominator`, and `otherwise` where the denominator is zero."""
    denominator = np.asarray(denominator)
    defined = denominator != 0
    if defined.all():
        return np.true_divide(numerator, denominator)
    return np.where(defined, numerator / np.where(defined, denominator, 1.0), otherwise)


def position_of_largest(values: Array) -> tuple[int, ...]:
    return tuple(int(i) for i in np.unravel_index(np.argmax(values), values.shape))
