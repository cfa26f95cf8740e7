"""From a register's yearly moves to the cohort transitions of one step."""

from dataclasses import replace

import numpy as np

from regionpop.grid import SEXES, Array, Grid, Indices, position_of_largest, ratio
from regionpop.methods.transitions import ipf
from regionpop.methods.transitions.pairs import Margins, Pairs, group_of
from regionpop.migration.flows import Flows, flows_from_pairs
from regionpop.notices import Notices

TRANSITIONS_PER_MOVE = {1: 1.0, 5: 0.6}
"""By the step in years. Over five years the same people move again, and back, and a census counts them once
or not at all. The 0.6 was chosen by eye against Koike (2008, table 2), which therefore does not validate it."""


def by_sex_and_age(moves: Pairs, propensity: Array, margins: Margins | None, grid: Grid, notices: Notices) -> Pairs:
    """Moves on the grid's sexes and ages, with every given count kept.

    Missing detail follows `propensity` (sex, age, origin), and is then fitted to the margins if there are any.
    """
    seed = np.maximum(propensity, 1e-12)[:, :, moves.origin]
    given = _constraint(moves.values, moves.ages, np.arange(len(moves.origin)), grid)
    if margins is None:
        values = ipf.fit(seed.ravel(), [given], rounds=1)
    else:
        leaving = _constraint(margins.moves_out, margins.ages, moves.origin, grid)
        arriving = _constraint(margins.moves_in, margins.ages, moves.destination, grid)
        values = ipf.fit(seed.ravel(), [given, leaving, arriving, given])
        for column, constraint in (("out_moves", leaving), ("in_moves", arriving)):
            _report_miss(column, constraint.sums(values), constraint.target, margins.ages, grid, notices)
    return replace(moves, ages=grid.ages, values=values.reshape(seed.shape))


def to_transitions(moves: Pairs, grid: Grid, per_move: float) -> Flows:
    """Yearly moves by age at the move, as one step's transitions by age at its end.

    Half of those who move at an age are still in that group at the end, and half are in the next.
    """
    half = moves.values * (grid.step * per_move / 2)
    values = half.copy()
    values[:, 1:] += half[:, :-1]
    values[:, -1] += half[:, -1]
    return flows_from_pairs(moves.origin, moves.destination, values, len(grid.regions))


def _constraint(target: Array, ages: tuple[int, ...], place: Indices, grid: Grid) -> ipf.Constraint:
    sex = np.arange(len(SEXES)) % target.shape[0]
    cells = (sex[:, None, None] * target.shape[1] + group_of(ages, grid)[:, None]) * target.shape[2] + place
    return ipf.Constraint(cells.ravel(), target)


def _report_miss(
    column: str, fitted: Array, target: Array, ages: tuple[int, ...], grid: Grid, notices: Notices
) -> None:
    miss = np.abs(fitted - target)
    missed = (miss > 0.5) & (ratio(miss, target, otherwise=1.0) > 0.001)
    if missed.any():
        sex, age, region = worst = position_of_largest(miss * missed)
        notices.warn(
            "The moves cannot be fitted to {column} by age in {count:,} cells. The largest miss is in region "
            "{region}, {sex}, age {age}: {fitted:,.0f} against {target:,.0f}. The moves between regions were kept.",
            column=column,
            count=int(missed.sum()),
            region=grid.regions[region],
            sex=SEXES[sex] if target.shape[0] > 1 else "both sexes",
            age=ages[age],
            fitted=float(fitted[worst]),
            target=float(target[worst]),
        )
