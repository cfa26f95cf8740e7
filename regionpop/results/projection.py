"""A projection as an `xarray.Dataset`."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from regionpop import at
from regionpop.engine.ledger import COMPONENTS, Ledger
from regionpop.grid import SEXES, Array
from regionpop.inputs.arrays.groups import find_regions
from regionpop.inputs.arrays.regions import Regions
from regionpop.results.record import Record
from regionpop.results.seal import seal_variable
from regionpop.results.variables import DIMS, described

LEDGER_VARIABLES = (*COMPONENTS, "held_back")
COUNTS = {
    "population": "Population",
    "start": "Cohort at the start of the period",
    "births": "Births",
    "deaths": "Deaths",
    "in_migrants": "In-migrants",
    "out_migrants": "Out-migrants",
    "international": "Net migrants from abroad, or from outside the area",
    "adjustment": "Change made by raking",
    "end": "Cohort at the end of the period",
    "held_back": "Outflow cut to keep the cell from going negative",
}
"""The variables that count persons on all of `DIMS`, with their long names."""


def labelled(
    counts: Mapping[str, Array],
    models: Sequence[str],
    years: Sequence[int],
    regions: Regions,
    ages: Sequence[int],
    record: Record,
) -> xr.Dataset:
    """Label arrays that have the axes `DIMS`.

    The coordinate `code` repeats `region`. Groups, streams and boundaries go by it, so the regions can be renamed.
    """
    coords = {
        "model": list(models),
        "year": list(years),
        "region": list(regions.codes),
        "sex": list(SEXES),
        "age": list(ages),
        "name": ("region", list(regions.names)),
        "name_ja": ("region", list(regions.names_ja)),
        "parent": ("region", list(regions.parents)),
        "code": ("region", list(regions.codes)),
    }
    variables = {name: described(DIMS, values, COUNTS[name], "persons") for name, values in counts.items()}
    attrs = record.to_attrs() | {"open_age": ages[-1], "step": ages[1] - ages[0]}
    return xr.Dataset(variables | seal_variable(len(regions.codes)), coords, attrs)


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


def labels_by_code(result: xr.Dataset) -> dict[str, str]:
    """From each region's code in the scenario to its label in the result, which is the same unless it was renamed."""
    return dict(zip(result.code.values.tolist(), result.region.values.tolist(), strict=True))


def regions_of(result: xr.Dataset) -> Regions:
    return Regions(*(tuple(result[key].values.tolist()) for key in ("region", "name", "name_ja", "parent")))


def find_region(result: xr.Dataset, text: str) -> str:
    """The code of the region that has `text` as its code or either name."""
    regions = regions_of(result)
    return regions.codes[find_regions([text], regions, [], at.option("region"), "")[0]]
