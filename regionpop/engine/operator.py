"""One period of a closed population as a sparse matrix on flattened (sex, age, region) arrays."""

import numpy as np
import scipy.sparse as sp

from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.step import Period
from regionpop.grid import ALIVE_AT_START, FEMALE, NEWBORN, Array
from regionpop.migration.protocol import FittedModel
from regionpop.migration.rogers import Rogers

Shape = tuple[int, int, int]


def transition(period: Period, shape: Shape) -> sp.csr_array:
    """The matrix of survival and migration, from the cohorts at risk to where they are at the end of the period.

    A column is the cell that people leave, with the births at age 0, and a row is the cell that they reach.
    """
    cells = np.arange(np.prod(shape)).reshape(shape)
    kept = np.broadcast_to(period.survival_ratio, shape).copy()
    moved = sp.csr_array((cells.size, cells.size))
    blocks: list[tuple[slice, FittedModel]] = [(ALIVE_AT_START, period.migration.alive_at_start)]
    if isinstance(period.births, ChildWomanRatio):
        kept[:, NEWBORN] = 1.0
    else:
        blocks.append((NEWBORN, period.migration.newborn))
    for ages, model in blocks:
        everyone = np.ones_like(kept[:, ages])
        leaving = np.minimum(model.out_migrants(everyone), kept[:, ages])
        kept[:, ages] -= leaving
        if isinstance(model, Rogers):
            shares, place = model.destinations.tocoo(), cells[:, ages].ravel()
            entries = shares.data * leaving.ravel()[shares.col], (place[shares.row], place[shares.col])
            moved = moved + sp.csr_array(entries, shape=moved.shape)
        else:  # net rates: a gain is in proportion to the region's own cohort
            kept[:, ages] += model.in_migrants(everyone, leaving)
    return sp.csr_array(moved + sp.diags_array(kept.ravel()))


def growth_matrix(period: Period, shape: Shape) -> sp.csr_array:
    """The matrix that does what `step` does to a population, without migration from outside or raking."""
    cells = np.arange(np.prod(shape)).reshape(shape)
    older = cells[:, np.minimum(np.arange(shape[1]) + 1, shape[1] - 1)]
    moving = transition(period, shape)
    ageing = moving @ _matrix(np.ones(shape), older, cells, cells.size)

    births, children, mothers = period.births, cells[:, NEWBORN], cells[FEMALE]
    if isinstance(births, ChildWomanRatio):
        return ageing + _matrix(births.ratio, children, mothers[births.mothers], cells.size) @ ageing
    by_sex = np.array([births.sex_ratio, 1.0])[:, None, None] / (1 + births.sex_ratio)
    bearing = _matrix(by_sex * births.rates[1:] * births.years / 2, children, mothers[1:], cells.size)
    return ageing + moving @ bearing @ (ageing + sp.eye_array(cells.size))


def _matrix(values: Array, rows: np.ndarray, columns: np.ndarray, size: int) -> sp.csr_array:
    values, rows, columns = (array.ravel() for array in np.broadcast_arrays(values, rows, columns))
    return sp.csr_array((values, (rows, columns)), shape=(size, size))
