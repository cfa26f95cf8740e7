"""A result's groups of regions, and its counts summed over them."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regionpop.grid import Array
from regionpop.inputs.arrays.groups import TOTAL, Group
from regionpop.results.projection import COUNTS, labels_by_code
from regionpop.results.record import Record
from regionpop.results.variables import DIMS

TOTAL_NAME, TOTAL_NAME_JA = "All regions", "全地域"
"""The code and the names of the group of all regions. Like any region's names, they are data in every language."""


def groups_of(result: xr.Dataset) -> list[Group]:
    """The group of all regions, followed by each of the scenario's groups whose regions are all in the result."""
    labels = labels_by_code(result)
    whole = [group for group in Record.of(result).details.get("groups", []) if set(group["regions"]) <= set(labels)]
    groups = [Group(**group | {"regions": tuple(labels[code] for code in group["regions"])}) for group in whole]
    return [Group(TOTAL, TOTAL_NAME, TOTAL_NAME_JA, tuple(labels.values())), *groups]


def membership(groups: Sequence[Group], codes: Sequence[str]) -> Array:
    """A matrix by (group, region), with 1 where the region belongs to the group and 0 elsewhere."""
    return np.array([np.isin(codes, group.regions) for group in groups], dtype=float)


def grouped(result: xr.Dataset, groups: Sequence[Group] | None = None) -> xr.Dataset:
    """The population and the ledger summed, with groups on the `region` axis.

    Moves within a group count as both in and out.
    """
    groups = groups_of(result) if groups is None else groups
    members, sums = membership(groups, result.region.values.tolist()), {}
    for name in (name for name in COUNTS if name in result):
        values = result.variables[name].transpose(*DIMS).values
        summed = members @ values.reshape(*values.shape[:3], -1)
        sums[name] = (DIMS, summed.reshape(*summed.shape[:3], *values.shape[3:]))
    labels = {"name": [group.name for group in groups], "name_ja": [group.name_ja for group in groups]}
    coords = {dim: result[dim].values for dim in DIMS} | {"region": [group.code for group in groups]}
    return xr.Dataset(sums, coords | {key: ("region", values) for key, values in labels.items()}, result.attrs)
