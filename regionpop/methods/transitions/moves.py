"""From a register's yearly moves to the cohort transitions of one step."""

from dataclasses import replace

import numpy as np

from regionpop.grid import SEXES, Array, Grid, Indices, ratio
from regionpop.methods.transitions import ipf
from regionpop.methods.transitions.miss import Miss
from regionpop.methods.transitions.pairs import Margins, Pairs, group_of
from regionpop.migration.flows import Flows, flows_from_pairs

TRANSITIONS_PER_MOVE = {1: 1.0, 5: 0.6}
"""The transitions that a census would count for each registered move, by the step in years.

Over five years the same people move again, and back, and a census counts them once or not at all. The 0.6 was chosen by
eye against Koike (2008, table 2), which therefore does not validate it.
"""
_FAINTEST_LINK = 1e-5
"""Every link of a pattern has at least this part of the mean link's moves.

Otherwise, beside one very large region, there would be next to no moves between the others to scale up.
"""


def by_sex_and_age(
    moves: Pairs, propensity: Array, margins: Margins | None, grid: Grid, *, are_counted: bool = True
) -> tuple[Pairs, dict[str, Miss]]:
    """Moves on the grid's sexes and ages, with every given count kept; and the margins missed, by column.

    Missing detail follows `propensity` (sex, age, origin), and is then fitted to the margins if there are any.
    Unless the `moves` `are_counted`, they are only a pattern, and give way to the margins.
    """
    seed = np.maximum(propensity, 1e-12)[:, :, moves.origin]
    given = _constraint(moves.values, moves.ages, np.arange(len(moves.origin)), grid)
    misses = {}
    if margins is None:
        values = ipf.fit(seed.ravel(), [given], rounds=1)
    else:
        leaving = _constraint(margins.moves_out, margins.ages, moves.origin, grid)
        arriving = _constraint(margins.moves_in, margins.ages, moves.destination, grid)
        if are_counted:
            values = ipf.fit(seed.ravel(), [given, leaving, arriving, given])
        else:
            faintest = _FAINTEST_LINK * ratio(given.target.sum(), given.target.size)
            pattern = replace(given, target=np.maximum(given.target, faintest))
            values = ipf.fit(ipf.fit(seed.ravel(), [pattern], rounds=1), [arriving, leaving])
        for column, constraint in (("out_moves", leaving), ("in_moves", arriving)):
            if miss := _miss(constraint.sums(values), constraint.target):
                misses[column] = miss
    return replace(moves, ages=grid.ages, values=values.reshape(seed.shape)), misses


def to_transitions(moves: Pairs, grid: Grid, per_move: float) -> Flows:
    """Yearly moves by age at the move, as one step's transitions by age at its end."""
    values = by_age_at_end(moves.values * (grid.step * per_move))
    return flows_from_pairs(moves.origin, moves.destination, values, len(grid.regions))


def by_age_at_end(moves: Array) -> Array:
    """Moves by age group at the move (the second axis), as moves by age group at the end of the step.

    Half of those who move at an age are still in that group at the end, and half are in the next.
    """
    half = moves / 2
    values = half.copy()
    values[:, 1:] += half[:, :-1]
    values[:, -1] += half[:, -1]
    return values


def _constraint(target: Array, ages: tuple[int, ...], place: Indices, grid: Grid) -> ipf.Constraint:
    """The constraint that moves by (sex, age, pair) add up to `target`, by (sex or 1, group of `ages`, place).

    `place` gives each pair's position on the target's last axis.
    """
    sex = np.arange(len(SEXES)) % target.shape[0]
    cells = (sex[:, None, None] * target.shape[1] + group_of(ages, grid)[:, None]) * target.shape[2] + place
    return ipf.Constraint(cells.ravel(), target)


def _miss(fitted: Array, target: Array) -> Miss | None:
    """The cells that miss their target by more than half a person and more than one part in a thousand."""
    target = np.where(np.isnan(target), fitted, target)
    gap = np.abs(fitted - target)
    return Miss.among((gap > 0.5) & (ratio(gap, target, otherwise=1.0) > 0.001), fitted, target)
