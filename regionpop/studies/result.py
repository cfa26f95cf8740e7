"""A projection as an `xarray.Dataset`."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from regionpop.engine.ledger import COMPONENTS, Ledger
from regionpop.errors import InputError, listed
from regionpop.grid import SEXES, Array
from regionpop.inputs.cube import code_key
from regionpop.inputs.regions import Regions
from regionpop.studies.record import Record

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
    return xr.Dataset({name: (DIMS, values) for name, values in variables.items()}, coords, record.to_attrs())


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


def find_region(result: xr.Dataset, text: str) -> str:
    """The code of the region that has `text` as its code or either name."""
    codes = result.region.values.tolist()
    if text in codes:
        return text
    labels = zip(codes, result["name"].values, result["name_ja"].values, strict=True)
    found = [row[0] for row in labels if code_key(str(text)) in map(code_key, row)]
    if len(found) != 1:
        cause = f"{text!r} is the name of several regions" if found else f"there is no region {text!r}"
        raise InputError("the region option", "", cause, f"Use one of {listed(found or codes)}")
    return found[0]
