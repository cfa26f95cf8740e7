"""The single ages of a five-yearly result's special populations, which interpolation has to leave as they are."""

import numpy as np
import xarray as xr

from regionpop.assembly.assumptions import Assumptions
from regionpop.grid import Array
from regionpop.results.variables import DIMS, Variables, described, named_with, values_on

SPECIAL = "special_"
"""The prefix of the variables. It is followed by the years of age past the start of the age group, from 0 to 4."""


def special_variables(assumptions: Assumptions, models: int) -> Variables:
    """The variables that keep special populations by single age. They vary by year only if their table does."""
    special, grid = assumptions.data.special_by_age, assumptions.data.grid
    if special is None or grid.step == 1:
        return {}
    years = (assumptions.scenario.base_year, *assumptions.years)
    people = np.array([special.at(year) for year in (years if special.years else years[:1])])
    people = np.moveaxis(np.pad(people, [(0, 0), (0, 0), (0, grid.step - 1), (0, 0)]), -1, 1)
    variables = {}
    for offset in range(grid.step):
        values = np.repeat(people[None, ..., offset :: grid.step], models, axis=0)
        variable = described(DIMS, values, f"Special population {offset} year(s) into its age group", "persons")
        variables[f"{SPECIAL}{offset}"] = variable if special.years else variable.isel(year=0)
    return variables


def special_by_single_age(result: xr.Dataset) -> Array | None:
    """The special populations on `DIMS`, at single ages up to the open group; or `None` if the result has none.

    They are never more than the population that they are part of.
    """
    by_offset = named_with(SPECIAL, result)
    offsets = [str(offset) for offset in range(int(result.age[1]))]
    if not set(offsets) <= set(by_offset):
        return None
    people = result.variables["population"].transpose(*DIMS).values
    parts = np.stack([np.nan_to_num(values_on(by_offset[k], DIMS)) * np.ones_like(people) for k in offsets], axis=-1)
    parts *= (people / np.maximum(parts.sum(axis=-1), people + 1e-300))[..., None]
    return parts.reshape(*people.shape[:-1], -1)[..., : int(result.age[-1]) + 1]
