"""Reading and writing the variables that a result holds beside its population and ledger.

None of them has a dimension of its own, since that would multiply the rows of `result.to_dataframe()`. What would be a
further dimension, such as a past year or a category, is part of the variable's name instead.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regionpop.grid import Array

DIMS = ("model", "year", "region", "sex", "age")
Variables = dict[str, xr.Variable]


def described(dims: Sequence[str], values: Array, long_name: str, units: str, **more: str) -> xr.Variable:
    """A variable with the attributes that netCDF's conventions ask for."""
    return xr.Variable(tuple(dims), values, {"long_name": long_name, "units": units, **more})


def named_with(prefix: str, result: xr.Dataset) -> Variables:
    """The variables whose names begin with `prefix`, by the rest of the name."""
    names = (str(name) for name in result.data_vars)
    return {name.removeprefix(prefix): result.variables[name] for name in names if name.startswith(prefix)}


def values_on(variable: xr.Variable, dims: Sequence[str]) -> Array:
    """The variable's values with an axis for each of `dims`, of length one where it does not vary.

    Concatenating repeats a variable along a dimension that it did not have. Of those repeats, the first known is taken.
    """
    repeated = [dim for dim in variable.dims if dim not in dims]
    values = variable.transpose(*repeated, *(dim for dim in dims if dim in variable.dims)).values
    values = values.reshape(-1, *(variable.sizes.get(dim, 1) for dim in dims))
    if len(values) == 1:
        return values[0]
    return np.take_along_axis(values, np.argmin(np.isnan(values), axis=0)[None], axis=0)[0]


def joined_by_model(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """The results joined along `model`, over the labels that they share. A variable is NaN where a part lacks it."""
    attrs = {name: part.variables[name].attrs for part in reversed(parts) for name in part.data_vars}
    by_model = dict.fromkeys(name for part in parts for name in part.data_vars if "model" in part.variables[name].dims)

    def completed(part: xr.Dataset) -> xr.Dataset:
        missing = {name: ("model", np.full(part.sizes["model"], np.nan)) for name in by_model if name not in part}
        return part.assign(missing)

    together = xr.concat(
        list(map(completed, parts)), "model", data_vars="minimal", coords="minimal", compat="override", join="inner"
    )
    for name, own in attrs.items():
        together.variables[name].attrs = own
    return together.transpose(*DIMS, missing_dims="ignore")
