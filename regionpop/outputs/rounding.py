"""Whole persons that still add up."""

import numpy as np
import scipy.sparse
import xarray as xr
from scipy.sparse.csgraph import maximum_flow

from regionpop.engine.ledger import COMPONENTS
from regionpop.grid import Array, cohorts
from regionpop.results.variables import DIMS

_NOISE = 1e-7
"""A count this near a whole number is that number, but for the error of floating point."""


def in_whole_persons(result: xr.Dataset) -> xr.Dataset:
    """The result rounded. Its ledger still balances, since `adjustment` takes up what rounding leaves."""
    values = {name: result[name].transpose(*DIMS).values.copy() for name in ("population", *COMPONENTS)}
    for name in ("population", "births", "deaths", "in_migrants", "out_migrants", "international"):
        for table in values[name][:, 0 if name == "population" else 1 :]:
            for cells in table:
                cells[...] = round_table(cells.reshape(len(cells), -1)).reshape(cells.shape)
    population = values["population"]
    values["end"][:, 1:] = population[:, 1:]
    values["start"][:, 1:] = cohorts(population[:, :-1, ..., None])[..., 0]
    gains = values["start"] + values["births"] + values["in_migrants"] + values["international"]
    values["adjustment"] = values["end"] - gains + values["deaths"] + values["out_migrants"]
    return result.assign({name: (DIMS, array) for name, array in values.items()})


def round_table(values: Array) -> Array:
    """Round each cell, row total, column total and the grand total up or down, so that they still add up.

    The totals go to their nearest wherever that can be done. Otherwise a row and a column are added that make
    all totals whole, and for such a table a rounding always exists (Bacharach 1966).
    """
    whole = np.floor(values + _NOISE)
    parts = np.where(values - whole > _NOISE, values - whole, 0.0)
    ups = _cells_to_round_up(parts, _largest_remainders(parts.sum(axis=1)), _largest_remainders(parts.sum(axis=0)))
    if ups is None:
        padded = np.c_[parts, -parts.sum(axis=1) % 1]
        padded = np.r_[padded, -padded.sum(axis=0, keepdims=True) % 1]
        ups = _cells_to_round_up(padded, padded.sum(axis=1).round(), padded.sum(axis=0).round())
        assert ups is not None
    return whole + ups[: len(values), : values.shape[1]]


def _largest_remainders(values: Array) -> Array:
    """Whole numbers with the rounded sum of `values`: those with the largest fractions go up, and the rest down."""
    whole = np.floor(values)
    whole[np.argsort(whole - values, kind="stable")[: round(values.sum()) - round(whole.sum())]] += 1
    return whole


def _cells_to_round_up(parts: Array, by_row: Array, by_column: Array) -> Array | None:
    """1 for each cell to round up, so that each row has `by_row` of them and each column `by_column`; or else `None`.

    It is found as the largest flow from the rows to the columns, through the cells that have a fraction.
    """
    rows, columns = parts.shape
    source, sink = rows + columns, rows + columns + 1
    row, column = np.nonzero(parts)
    tails = np.r_[row, np.full(rows, source), rows + np.arange(columns)]
    heads = np.r_[rows + column, np.arange(rows), np.full(columns, sink)]
    capacity = np.r_[np.ones(len(row)), by_row, by_column].astype(np.int32)
    network = scipy.sparse.csr_array((capacity, (tails.astype(np.int32), heads.astype(np.int32))), (sink + 1, sink + 1))
    found = maximum_flow(network, source, sink)
    return found.flow[:rows, rows:source].toarray() if found.flow_value == by_row.sum() == by_column.sum() else None
