"""`basis.csv`: the variables that a result holds beside its counts.

Its columns are `variable`, the five dimensions and `value`. A dimension that a variable lacks is left blank.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.outputs.tables import read_frame, write_csv
from regionpop.results.context import OBSERVED, OUTSIDE
from regionpop.results.demand import FACTOR, RATE
from regionpop.results.join import COUNTED
from regionpop.results.special import SPECIAL
from regionpop.results.used_rates import USED
from regionpop.results.variables import DIMS, Variables
from regionpop.results.vital import MOTHERS, NEWBORN
from regionpop.results.yearly import HELD_BETWEEN

FILE = "basis.csv"
_SAVED = (MOTHERS, NEWBORN, RATE, FACTOR, OBSERVED, OUTSIDE, COUNTED, USED, HELD_BETWEEN, SPECIAL)
"""How the names of the saved variables begin. The streams of migrants have a table of their own."""


def write_basis(result: xr.Dataset, folder: Path) -> dict[str, Any]:
    """Write the table, and return what the manifest needs: each variable's dimensions and attributes."""
    saved: dict[str, Any] = {}
    for name, variable in result.data_vars.items():
        if str(name).startswith(_SAVED) and "long_name" in variable.attrs and set(variable.dims) <= set(DIMS):
            attrs = {key: value for key, value in variable.attrs.items() if isinstance(value, str)}
            saved[str(name)] = {"dims": [dim for dim in DIMS if dim in variable.dims], "attrs": attrs}
    values = [result.variables[name].transpose(*about["dims"]).values.ravel() for name, about in saved.items()]
    write_csv(_rows(saved, result).assign(value=np.concatenate(values, dtype=float)), folder / FILE)
    return {"variables": saved}


def read_basis(folder: Path, saved: Mapping[str, Any], result: xr.Dataset) -> Variables:
    """The `saved` variables on the labels of `result`. Raises `ValueError` if the table's rows have been changed."""
    table, expected = read_frame(folder / FILE, {"value": "float64"}), _rows(saved, result)
    if not np.array_equal(table[list(expected)].to_numpy(), expected.to_numpy()):
        raise ValueError(FILE)
    variables, values = {}, table["value"].to_numpy(copy=True)
    for name, about in saved.items():
        shape = [result.sizes[dim] for dim in about["dims"]]
        own, values = np.split(values, [math.prod(shape)])
        variables[name] = xr.Variable(about["dims"], own.reshape(shape), about["attrs"])
    return variables


def _rows(saved: Mapping[str, Any], result: xr.Dataset) -> pd.DataFrame:
    """The keys of every row, as text."""
    labels = {dim: [str(label) for label in result[dim].values] for dim in DIMS}
    parts = [
        pd.MultiIndex.from_product(
            [[name], *(labels[dim] if dim in about["dims"] else [""] for dim in DIMS)], names=["variable", *DIMS]
        ).to_frame(index=False)
        for name, about in saved.items()
    ]
    return pd.concat(parts, ignore_index=True)
