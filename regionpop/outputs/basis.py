"""The folder `basis`: the variables that a result holds beside its counts, a table for each set of dimensions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.outputs.tables import read_frame, write_csv
from regionpop.results.context import OBSERVED, OUTSIDE
from regionpop.results.demand import FACTOR, RATE
from regionpop.results.variables import DIMS, Variables
from regionpop.results.vital import MOTHERS, NEWBORN

_SAVED = (MOTHERS, NEWBORN, RATE, FACTOR, OBSERVED, OUTSIDE)
"""How the names begin. The streams have a table of their own."""


def write_basis(result: xr.Dataset, folder: Path) -> dict[str, Any]:
    """Returns what the manifest needs: each variable's dimensions and attributes."""
    saved: dict[str, Any] = {}
    for name, variable in result.data_vars.items():
        if str(name).startswith(_SAVED) and "long_name" in variable.attrs and set(variable.dims) <= set(DIMS):
            attrs = {key: value for key, value in variable.attrs.items() if isinstance(value, str)}
            saved[str(name)] = {"dims": [dim for dim in DIMS if dim in variable.dims], "attrs": attrs}
    (folder / "basis").mkdir()
    for dims, names in _by_dimensions(saved).items():
        columns = {name: result.variables[name].transpose(*dims).values.ravel() for name in names}
        write_csv(pd.DataFrame(columns, _rows(result, dims)).reset_index(), _path(folder, dims))
    return {"variables": saved}


def read_basis(folder: Path, saved: Mapping[str, Any], result: xr.Dataset) -> Variables:
    """`result` has the labels. A table whose rows are no longer theirs raises `ValueError`."""
    variables = {}
    for dims, names in _by_dimensions(saved).items():
        table = read_frame(_path(folder, dims), dict.fromkeys(names, "float64"))
        if table[list(dims)].to_numpy().tolist() != _rows(result, dims).to_frame().astype(str).to_numpy().tolist():
            raise ValueError(_path(folder, dims))
        for name in names:
            values = table[name].to_numpy(copy=True).reshape([result.sizes[dim] for dim in dims])
            variables[name] = xr.Variable(dims, values, saved[name]["attrs"])
    return {name: variables[name] for name in saved}


def _by_dimensions(saved: Mapping[str, Any]) -> dict[tuple[str, ...], list[str]]:
    tables: dict[tuple[str, ...], list[str]] = {}
    for name, about in saved.items():
        tables.setdefault(tuple(dim for dim in DIMS if dim in about["dims"]), []).append(name)
    return tables


def _rows(result: xr.Dataset, dims: tuple[str, ...]) -> pd.MultiIndex:
    return pd.MultiIndex.from_product([result[dim].values for dim in dims], names=dims)


def _path(folder: Path, dims: tuple[str, ...]) -> Path:
    return folder / "basis" / f"by_{'_'.join(dims)}.csv"
