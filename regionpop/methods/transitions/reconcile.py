"""Bending flows until their net agrees with the censuses."""

import numpy as np
import scipy.sparse

from regionpop.grid import Array, ratio
from regionpop.methods.transitions.miss import Miss
from regionpop.migration.flows import (
    Flows,
    as_operator,
    destination_cells,
    in_totals,
    origin_cells,
    out_totals,
    with_values,
)

_ENTRIES_AT_ONCE = 100_000
"""About this many flows are solved together. Sexes and ages are independent, so each part stops when it is done."""
_ROUNDS = 1000
_TOLERANCE = 1e-10
_RELAXATION = 0.6
"""The part of its correction that a region makes in a round.

Two regions that each make their whole correction overshoot. With momentum, they settle only below two thirds.
"""
_LARGEST_LOG_FACTOR = 20.0


def reconcile(flows: Flows, net: Array) -> tuple[Flows, Miss | None]:
    """The flows scaled so that in- less out-migrants is `net` (sex, age, region); and the cells where that failed.

    They become `M[i, j] a[j] / a[i]`, with one factor `a` for each cell. `net` must add up to zero over the regions.
    Each round solves `a I - O / a = net` for every cell, where `I` and `O` are its in- and outflow under the other
    regions' factors.
    """
    arrivals, target, regions = as_operator(flows), net.ravel(), net.shape[-1]
    cohorts_at_once = max(_ENTRIES_AT_ONCE * net.size // regions // max(len(flows.data), 1), 1)
    size = regions * cohorts_at_once
    parts = [slice(first, first + size) for first in range(0, net.size, size)]
    log_factor = np.concatenate([_solve(arrivals[part, part], target[part]) for part in parts])
    bent = flows.data * np.exp(log_factor[destination_cells(flows)] - log_factor[origin_cells(flows)])
    reconciled = with_values(flows, bent)
    reached = in_totals(reconciled) - out_totals(reconciled)
    return reconciled, Miss.among(np.abs(reached - net) > 0.5, reached, net)


def _solve(arrivals: scipy.sparse.csr_array, target: Array) -> Array:
    """The logarithms of the factors.

    Plain rounds grow in number with the regions. So each also repeats part of the move before it (Nesterov's
    momentum). That part grows until the moves overshoot and then starts again from nothing.
    """
    departures, run = arrivals.T.tocsr(), 0
    log_factor = reached = np.zeros(len(target))
    for _ in range(_ROUNDS):
        factor = np.exp(log_factor)
        inflow, outflow = (arrivals @ (1 / factor)) * factor, (departures @ factor) / factor
        root = np.sqrt(target**2 + 4 * inflow * outflow) + np.abs(target)
        correction = np.where(target > 0, ratio(root, 2 * inflow, 1.0), ratio(2 * outflow, root, inflow == 0))
        before, reached = reached, _bounded(log_factor + _RELAXATION * np.log(np.clip(correction, 1e-3, 1e3)))
        moved = (reached - log_factor) * (inflow + outflow)
        if (np.abs(moved) <= _TOLERANCE * (1 + inflow + outflow)).all():
            break
        run = run + 1 if (moved * (reached - before)).sum() > 0 else 0
        log_factor = _bounded(reached + run / (run + 3) * (reached - before))
    return reached


def _bounded(log_factor: Array) -> Array:
    return log_factor.clip(-_LARGEST_LOG_FACTOR, _LARGEST_LOG_FACTOR)
