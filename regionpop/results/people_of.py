"""From a labelled result to the arrays that its indicators are computed from."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import xarray as xr

from regionpop.assembly.demand import Demand
from regionpop.engine.ledger import COMPONENTS
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import Group
from regionpop.results.demand import measures_of, of_any_model
from regionpop.results.groups import grouped, membership
from regionpop.results.people import People, Vital
from regionpop.results.record import Record
from regionpop.results.shapes import square_km_of
from regionpop.results.variables import DIMS
from regionpop.results.vital import MOTHERS, NEWBORN, vital_values


def people_of(result: xr.Dataset, groups: Sequence[Group] | None = None) -> People:
    """The figures of a result's regions, or else of `groups` of them, in the years of its steps."""
    areas = result if groups is None else grouped(result, groups)
    members = None if groups is None else membership(groups, result.region.values.tolist())
    ledger = {name: areas.variables[name].transpose(*DIMS).values.sum(axis=(-2, -1)) for name in COMPONENTS}
    population = areas.variables["population"].transpose(*DIMS).values
    years, ages = result.year.values.tolist(), result.age.values.tolist()

    def cells(name: str) -> Array:
        return cells("start") + cells("births") if name == "at_risk" else areas.variables[name].transpose(*DIMS).values

    mothers, newborn = (partial(vital_values, result, name, members) for name in (MOTHERS, NEWBORN))
    vital = Vital.of(cells, population[..., 0].sum(axis=-1), mothers, newborn)
    by_model = measures_of(result)
    measure = measure_counter(result.variables["population"].transpose(*DIMS).values, by_model, ages, members)
    is_e0_assumed = "life_expectancy" in Record.of(result).details
    people = People(population, ledger, years, ages, vital, of_any_model(by_model), measure, is_e0_assumed)
    return with_areas(people, partial(square_km_of, result), members)


def with_areas(people: People, of_regions: Callable[[], Array], members: Array | None = None) -> People:
    """The same figures, with the square kilometres that `of_regions` gives, summed over any groups of `members`."""

    @cache
    def square_km() -> Array:
        return of_regions() if members is None else _group_sums(of_regions(), members)

    return replace(people, square_km=square_km)


def _group_sums(values: Array, members: Array) -> Array:
    """Values by region summed to groups, on the last axis. A group is NaN if any of its members is."""
    return np.where(np.isnan(values) @ members.T > 0, np.nan, np.nan_to_num(values) @ members.T)


def measure_counter(
    regions: Array, by_model: Sequence[Sequence[Demand]], ages: Sequence[int], members: Array | None
) -> Callable[[str, str | None, int], Array]:
    """A function that counts a measure in the population of the `regions`, by (model, year, area).

    A group's count is the sum of its regions' counts, since each region has factors of its own.
    """

    @cache
    def measure(name: str, category: str | None, first_age: int) -> Array:
        counts = np.full(regions.shape[:3], np.nan)
        for model, measures in enumerate(by_model):
            for own in measures:
                if own.name == name and category in (None, *own.categories):
                    counts[model] = own.count(regions[model], category, ages.index(first_age))
        return counts if members is None else _group_sums(counts, members)

    return measure
