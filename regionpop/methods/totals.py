"""Holding areas to totals: whether they can all hold, each region's part in them, and the migrants who make it up.

An area is a row of ones and zeros over the regions. Areas may overlap in any way.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from regionpop.engine.raking import Parents
from regionpop.grid import Array, all_ages, ratio, total

ROUNDING = 0.9
"""Published totals are rounded one by one, so each may be missed by up to this many persons."""
ROUNDING_OF_CONTROL = 5e-5
"""A control by sex and age is often published in thousands, so its sum may be out by this part of itself."""
_COST_OF_GIVING = 1e-6
"""The cost of changing the control by one person, where missing a total by one costs 1.

It is below one over the largest number of regions, so the control always gives way before a total does.
"""
_GIVE_OF_AIMS, _GIVE_OF_TOTALS = 1e-7, 1e-13
"""How far a sum may yield, as a part of its size. An aim, which only leads up to a later total, yields first.

Totals yield a little too, so that the equations can be solved where one total is the sum of others.
"""
_NOBODY = 1e-6
"""The size that an empty region is given, so that it can be scaled up."""
_MOST_ROUNDS = 200


@dataclass(frozen=True)
class Sums:
    """The number of `persons` that each of the `areas` (area, region) is to have."""

    areas: sp.csr_array
    persons: Array

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(sp.csr_array(sp.vstack([self.areas, other.areas])), np.r_[self.persons, other.persons])


@dataclass(frozen=True)
class Agreement:
    """The nearest `totals` and sums of the `control` that can all hold together.

    `miss` is the most persons by which a total had to change, and `at_odds` are the rows of the totals that force that.
    `is_control_at_odds` says whether the control has a part in it.
    """

    totals: Sums
    control: Sums
    miss: float
    at_odds: list[int]
    is_control_at_odds: bool


def agreed(totals: Sums, control: Sums) -> Agreement:
    """The nearest totals that can all hold. The control gives way, within its rounding, only if it has to."""
    strict = _nearest(totals, control, 0.0)
    if strict.miss <= ROUNDING or not strict.is_control_at_odds:
        return strict
    lenient = _nearest(totals, control, ROUNDING_OF_CONTROL)
    return lenient if lenient.miss <= ROUNDING else strict


def _nearest(totals: Sums, control: Sums, give: float) -> Agreement:
    """The agreement with the smallest worst miss, if each sum of the control may change by the part `give`.

    It is a linear programme whose unknowns are the regions' sizes, the rise and the fall in each sum of the control,
    and the worst miss.
    """
    from scipy.optimize import linprog

    count, regions = totals.areas.shape
    parents = len(control.persons)
    rest = sp.hstack([sp.csr_array((count, 2 * parents)), -np.ones((count, 1))])
    changes = sp.diags_array([-1.0, 1.0], offsets=[0, parents], shape=(parents, 2 * parents + 1)) if parents else None
    most_change = np.tile(give * control.persons, 2)
    solved = linprog(
        np.r_[np.zeros(regions), np.full(2 * parents, _COST_OF_GIVING), 1.0],
        A_ub=sp.vstack([sp.hstack([totals.areas, rest]), sp.hstack([-totals.areas, rest])]),
        b_ub=np.r_[totals.persons, -totals.persons],
        A_eq=sp.hstack([control.areas, changes]) if parents else None,
        b_eq=control.persons if parents else None,
        bounds=[(0, None)] * regions + [(0, most) for most in most_change] + [(0, None)],
    )
    sizes = solved.x[:regions]
    binding = np.abs(solved.ineqlin.marginals).reshape(2, count).sum(axis=0) > 1e-9
    return Agreement(
        Sums(totals.areas, totals.areas @ sizes),
        Sums(control.areas, control.areas @ sizes),
        float(solved.x[-1]),
        np.flatnonzero(binding).tolist(),
        bool((np.abs(solved.eqlin.marginals) > 1e-9).any()),
    )


def shared_out(sizes: Array, totals: Sums, aims: Sums | None = None) -> Array:
    """The regions' `sizes` times one factor for each area, so that the `totals` hold, and the `aims` where they can."""
    if aims is not None and len(aims.persons):
        give = np.repeat([_GIVE_OF_TOTALS, _GIVE_OF_AIMS], [len(totals.persons), len(aims.persons)])
        sizes = _scaled(sizes, totals + aims, give)
    return _scaled(sizes, totals, np.full(len(totals.persons), _GIVE_OF_TOTALS)) if len(totals.persons) else sizes


def _scaled(sizes: Array, sums: Sums, give: Array) -> Array:
    """The `sizes` that iterative proportional fitting to the `sums` converges to, found by Newton's method.

    Each sum may yield by its `give`.
    """
    from scipy.sparse.linalg import spsolve

    areas, wanted = sums.areas, np.maximum(sums.persons, _NOBODY)
    sizes, log_factors = np.maximum(sizes, _NOBODY), np.zeros(len(wanted))
    for _ in range(_MOST_ROUNDS):
        gap = wanted - areas @ sizes - give * wanted * log_factors
        slopes = sp.csc_array((areas * sizes) @ areas.T + sp.diags_array(give * wanted))
        change = np.atleast_1d(spsolve(slopes, gap))
        largest = np.abs(areas.T @ change).max()
        change /= max(largest, 1.0)
        sizes, log_factors = sizes * np.exp(areas.T @ change), log_factors + change
        if largest < 1e-9:
            break
    return sizes


def migrants_for(gap: Array, people: Array, mobility: Array, parents: Parents | None) -> Array:
    """Net migrants (sex, age, region) who close about that `gap` in each region's `people`, at the ages that move.

    No cell loses more than it has. With `parents`, they add up to zero in each sex, age and parent.
    """
    mobile = mobility * (people + 1e-9 * total(people) + 1e-12)
    strength = gap / all_ages(mobile)
    net = np.where(gap > 0, strength * mobile, people * np.expm1(np.minimum(strength, 0.0) * mobility))
    if parents is None:
        return net
    moved = people + net
    return moved * parents.spread(ratio(parents.totals(people), parents.totals(moved))) - people


def part_from_outside(net: Array) -> Array:
    """What the regions' gains and losses in each sex and age leave over, shared among those on the larger side."""
    larger_side = np.where(net * total(net) > 0, net, 0.0)
    return larger_side * ratio(total(net), total(larger_side))
