"""A projection as an `xarray.Dataset`."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from regionpop import at
from regionpop.engine.ledger import COMPONENTS, Ledger
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array
from regionpop.inputs.groups import find_regions
from regionpop.inputs.regions import Regions
from regionpop.messages import Message
from regionpop.results.record import Record

DIMS = ("model", "year", "region", "sex", "age")
LEDGER_VARIABLES = (*COMPONENTS, "held_back")


def labelled(
    variables: Mapping[str, Array],
    models: Sequence[str],
    years: Sequence[int],
    regions: Regions,
    ages: Sequence[int],
    record: Record,
) -> xr.Dataset:
    """Label arrays that have the axes `DIMS`."""
    coords = {
        "model": list(models),
        "year": list(years),
        "region": list(regions.codes),
        "sex": list(SEXES),
        "age": list(ages),
        "name": ("region", list(regions.names)),
        "name_ja": ("region", list(regions.names_ja)),
        "parent": ("region", list(regions.parents)),
    }
    return xr.Dataset(
        {name: (DIMS, values) for name, values in variables.items()}, coords, record.to_attrs() | {"open_age": ages[-1]}
    )


def ledger_variables(base: Array, ledgers: Sequence[Ledger]) -> dict[str, Array]:
    """The population and the ledger of each model on `DIMS`; the ledger is NaN in the base year."""
    sexes, ages, regions = base.shape
    shape = (len(ledgers), 1 + len(ledgers[0].end), regions, sexes, ages)
    variables = {name: np.full(shape, np.nan) for name in LEDGER_VARIABLES}
    for position, ledger in enumerate(ledgers):
        for name, values in variables.items():
            values[position, 1:] = np.moveaxis(getattr(ledger, name), -1, 1)
    population = variables["end"].copy()
    population[:, 0] = np.moveaxis(base, -1, 0)
    return {"population": population, **variables}


def whole_result(result: xr.Dataset) -> xr.Dataset:
    """A result or a selection from one, with any dimension that selecting dropped put back."""
    result = getattr(result, "projection", result)  # of a simulation
    needed = {"population", *LEDGER_VARIABLES, *DIMS}
    if not (isinstance(result, xr.Dataset) and "run" in result.attrs and needed <= set(result.variables)):
        raise InputError(
            at.RESULT, "", Message("it is not a whole projection"), Message("Give that of run, compare or simulate")
        )
    if "model" not in result.dims:
        result = result.expand_dims("model")
    if not set(DIMS) <= set(result.dims) or not result.sizes["region"] * result.sizes["model"]:
        raise InputError(at.RESULT, "", Message("it lacks a dimension"), Message("Select with lists"))
    years, ages, base_year = result.year.values, result.age.values, Record.of(result).scenario["base_year"]
    steps = set(np.diff(ages)) | set(np.diff(years))
    whole_people = tuple(result.sex.values) == SEXES and (ages[0], ages[-1]) == (0, result.attrs["open_age"])
    if not (whole_people and len(steps) == 1 and len(years) > 1 and years[0] == base_year):
        cause = Message("it lacks a sex, an age or a year")
        raise InputError(at.RESULT, "", cause, Message("Select only models, regions, or the years up to a given one"))
    return result


def regions_of(result: xr.Dataset) -> Regions:
    return Regions(*(tuple(result[key].values.tolist()) for key in ("region", "name", "name_ja", "parent")))


def find_region(result: xr.Dataset, text: str) -> str:
    """The code of the region that has `text` as its code or either name."""
    regions = regions_of(result)
    return regions.codes[find_regions([text], regions, [], at.option("region"), "")[0]]
