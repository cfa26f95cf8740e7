"""A result as a user hands it back: selected, renamed, concatenated, or read from a netCDF file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES
from regionpop.messages import Message
from regionpop.results import earlier_notices, earlier_results
from regionpop.results.projection import COUNTS
from regionpop.results.record import Record
from regionpop.results.seal import SEAL, check_seal
from regionpop.results.streams import STREAM_TO
from regionpop.results.variables import DIMS, named_with
from regionpop.results.vital import MOTHERS, NEWBORN

_LABELLED_BY_TEXT = ("model", "region")


def whole_result(result: xr.Dataset, distinct: Sequence[str] = _LABELLED_BY_TEXT) -> xr.Dataset:
    """A user's result, checked and put back in the form that `run` gives: every dimension there, labels as text.

    The labels of the dimensions `distinct` must not repeat. A result of an earlier release is upgraded.
    """
    result = getattr(result, "projection", result)  # of a simulation
    if not (isinstance(result, xr.Dataset) and "run" in result.attrs and {*COUNTS, *DIMS} <= set(result.variables)):
        raise _not_whole()
    record = Record.of(result)
    result = _with_labels(_in_order(_with_dimensions(result)))
    for dim in distinct:
        if not (labels := result.get_index(dim)).is_unique:
            cause = Message(
                "its {dimension} has the label {label!r} twice", dimension=dim, label=labels[labels.duplicated()][0]
            )
            raise InputError(at.RESULT, "", cause, Message("Give each a different label with assign_coords"))
    _check_complete(result, record)
    if MOTHERS not in result and record.package_version == earlier_notices.VERSION:
        return earlier_results.upgraded(result)
    if not {MOTHERS, NEWBORN, SEAL} <= set(result.variables):
        raise _not_whole()
    check_seal(result)
    return result


def labels_as_given(result: xr.Dataset, dims: Sequence[str]) -> dict[str, Any]:
    """A result's own labels, which `whole_result` turns into text."""
    return {dim: np.atleast_1d(getattr(result, "projection", result)[dim].values) for dim in dims}


def _not_whole() -> InputError:
    cause = Message("it is not a whole projection")
    remedy = Message(
        "Pass the result of run, compare or simulate, with all of its variables; read a saved one with open_result"
    )
    return InputError(at.RESULT, "", cause, remedy)


def _with_dimensions(result: xr.Dataset) -> xr.Dataset:
    """The result with any dimension put back that selecting one model or one region has dropped."""
    for dim in _LABELLED_BY_TEXT:
        if dim not in result.dims and result[dim].ndim == 0:
            result = result.expand_dims(dim)
    if further := [dim for dim in result.population.dims if dim not in DIMS]:
        cause = Message("it has the further dimension {dimension!r}", dimension=further[0])
        raise InputError(at.RESULT, "", cause, Message("Select one label of it, or concatenate along model instead"))
    if not set(DIMS) <= set(result.dims) or not result.sizes["region"] * result.sizes["model"]:
        raise InputError(
            at.RESULT,
            "",
            Message("it lacks a dimension"),
            Message("Select with lists, which keep the dimension, like sel(year=[2025, 2030])"),
        )
    return result


def _in_order(result: xr.Dataset) -> xr.Dataset:
    for dim in ("year", "age"):
        if not result.get_index(dim).is_monotonic_increasing:
            result = result.sortby(dim)
    return result.sel(sex=list(SEXES)) if tuple(result.sex.values) == SEXES[::-1] else result


def _with_labels(result: xr.Dataset) -> xr.Dataset:
    """The result with text labels, and one name, parent and code for each region.

    Where a name or a code was dropped, or made the index, the region's label is used for it.
    """
    models, regions = ([str(label) for label in result[dim].values.tolist()] for dim in _LABELLED_BY_TEXT)

    def of_regions(key: str) -> list[str]:
        if key not in result.coords:
            return [""] * len(regions) if key == "parent" else regions
        first = result.variables[key].isel({dim: 0 for dim in result[key].dims if dim != "region"})
        return [str(text) for text in np.broadcast_to(first.values, len(regions)).tolist()]

    about = {key: of_regions(key) for key in ("name", "name_ja", "parent", "code")}
    if not pd.Index(about["code"]).is_unique:  # runs whose codes overlap were joined, so a code names no one region
        about["code"], result = regions, result.drop_vars([STREAM_TO + key for key in named_with(STREAM_TO, result)])
    labelled = result.assign_coords(model=models, region=regions)
    return labelled.assign_coords({key: ("region", own) for key, own in about.items()})


def _check_complete(result: xr.Dataset, record: Record) -> None:
    years, ages = result.year.values, result.age.values
    steps = {*np.diff(ages), *np.diff(years), *np.atleast_1d(result.attrs.get("step", []))}
    has_everyone = tuple(result.sex.values) == SEXES and (ages[0], ages[-1]) == (0, result.attrs["open_age"])
    starts_at_base_year = len(years) > 1 and years[0] == record.scenario["base_year"]
    if not (has_everyone and starts_at_base_year and len(steps) == 1):
        cause = Message("it lacks a sex, an age or a year")
        raise InputError(at.RESULT, "", cause, Message("Select only models, regions, or the years up to a given one"))
    if np.isnan(result.variables["population"].values).any():
        cause = Message(
            "some of its population is missing, which happens when results with different years or regions are joined"
        )
        raise InputError(
            at.RESULT, "", cause, Message('Concatenate with join="inner", or select what all the parts have')
        )
