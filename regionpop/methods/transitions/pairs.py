"""Counts of migrants between the pairs of regions that have any."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, Grid, Indices


@dataclass(frozen=True)
class Pairs:
    """`values` by (sex or 1, age group, pair), with pairs sorted by origin and then destination.

    `ages` are the groups' lower bounds: `(0,)` if the counts are for all ages together.
    """

    origin: Indices
    destination: Indices
    ages: tuple[int, ...]
    values: Array


@dataclass(frozen=True)
class Margins:
    """Moves into and out of each region, by (sex or 1, age group, region)."""

    ages: tuple[int, ...]
    moves_in: Array
    moves_out: Array


def group_of(ages: tuple[int, ...], grid: Grid) -> Indices:
    """For each age of the grid, the position of the group in `ages` that holds it."""
    return np.searchsorted(ages, grid.ages, "right") - 1
