"""The variables from which a result's TFR and life expectancy are worked back, along with its ledger."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from regionpop.assembly.vital_shape import VitalShape
from regionpop.grid import Array, ratio
from regionpop.results.variables import Variables, described, values_on

MOTHERS, NEWBORN = "share_of_tfr", "newborn_survival"


def vital_variables(shapes: Sequence[VitalShape]) -> Variables:
    """The ages of mothers and the survival of the newborn as variables, from one shape for each model."""
    mothers, newborn = (np.array(part) for part in zip(*(shape.by_year() for shape in shapes), strict=True))
    return {
        MOTHERS: described(("model", "year", "age"), mothers, "Share of the total fertility rate at this age", "1"),
        NEWBORN: described(
            ("model", "year", "sex"), newborn, "Survival of the newborn that the ledger's deaths leave out", "1"
        ),
    }


def vital_values(result: xr.Dataset, name: str, members: Array | None) -> Array:
    """One of those variables by (model, year, area or 1, age or sex). With `members`, the areas are groups.

    The values vary by region only where several runs were joined. A group then has its regions' mean, weighted by size.
    """
    values = values_on(result.variables[name], ("model", "year", "region", "age" if name == MOTHERS else "sex"))
    if members is None or values.shape[2] == 1:
        return values
    weights = members * result.population.isel(model=0, year=0).sum(["sex", "age"]).values
    return ratio(weights, weights.sum(axis=1, keepdims=True)) @ values
