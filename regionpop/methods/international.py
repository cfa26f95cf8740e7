"""Sharing an area's net migration from outside among its regions and ages."""

import numpy as np

from regionpop.grid import NEWBORN, OLD_AGE, Array, Grid, ratio, total
from regionpop.methods.transitions.schedule import RogersCastro

_FEW_MOVE_FROM = 75
"""From this age, a change that deaths do not explain is more likely an error in the death rates than migration."""


def share_out(national: Array, start: Array, grid: Grid, shares: Array | None) -> Array:
    """Share the whole area's net migrants (sex, age, 1) among the regions, as (sex, age, region).

    A gain below 65 goes by the regions' `shares`, if there are any; all else by the size of the cohort.
    At old ages a national residual is mostly error in the death rates, which falls on all regions alike.
    """
    size = start.sum(axis=(0, 1))
    weights = ratio(start, total(start), otherwise=ratio(size, size.sum(), otherwise=1 / size.size))
    if shares is not None:
        young = np.array(grid.ages)[:, None] < OLD_AGE
        weights = np.where(young & (national > 0), shares, weights)
    return national * weights


def with_total(net: Array, wanted: float, start: Array, grid: Grid) -> Array:
    """Net migrants (sex, age, region) changed so that they add up to `wanted`.

    Gains and losses change by the same part of themselves, so the ages that moved keep their weight. If it would take
    more than all of them, the rest falls on the cohorts `start` by a model schedule.
    """
    moved = np.abs(net) * moving_ages(grid)
    gap = wanted - net.sum()
    by_own_ages = np.clip(gap, -moved.sum(), moved.sum())
    mobile = RogersCastro().on(grid) * (start + 1e-9)
    mobile[:, NEWBORN] = 0.0
    return net + by_own_ages * ratio(moved, moved.sum()) + (gap - by_own_ages) * mobile / mobile.sum()


def moving_ages(grid: Grid) -> np.ndarray:
    """Whether, at each age, a change that deaths leave unexplained is mostly migration. It is by (age, 1).

    In the first group it is rather an error in the births, and at old ages one in the death rates.
    """
    ages = np.array(grid.ages)[:, None]
    return (ages > 0) & (ages < min(_FEW_MOVE_FROM, grid.ages[-1]))
