"""Sharing the nation's net international migration among regions."""

import numpy as np

from regionpop.grid import OLD_AGE, Array, Grid, ratio, total


def share_out(national: Array, start: Array, grid: Grid, shares: Array | None) -> Array:
    """Net migrants (sex, age, 1) as (sex, age, region).

    A gain below 65 goes by the regions' `shares`, if there are any; all else by the size of the cohort.
    At old ages a national residual is mostly error in the death rates, which falls on all regions alike.
    """
    size = start.sum(axis=(0, 1))
    weights = ratio(start, total(start), otherwise=ratio(size, size.sum(), otherwise=1 / size.size))
    if shares is not None:
        young = np.array(grid.ages)[:, None] < OLD_AGE
        weights = np.where(young & (national > 0), shares, weights)
    return national * weights
