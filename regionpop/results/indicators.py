"""Indicators for regions and groups of regions. A group's come from its summed counts."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import at
from regionpop.assembly.measures import Measured
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.ledger import COMPONENTS
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.groups import Group, find_regions, read_groups
from regionpop.inputs.reading import TableLike, read_table
from regionpop.messages import Message
from regionpop.results.definitions import Indicator, find_indicators
from regionpop.results.people import People, Vital
from regionpop.results.projection import DIMS, regions_of, whole_result
from regionpop.results.record import Record

TOTAL, TOTAL_NAME, TOTAL_NAME_JA = "total", "All regions", "全地域"
"""The code and the names of the group of all regions. Like any region's names, they are data in every language."""
_MEMBERS, _CODES = "summed_from", "summed_from_codes"


def indicators(
    result: xr.Dataset,
    names: Sequence[str] | None = None,
    *,
    groups: bool | Mapping[str, Sequence[str]] | TableLike = False,
) -> xr.Dataset:
    """Indicators by (model, year, region).

    Args:
        names: by default, all the standard ones. Any band can be named, like `share_85_plus` or `men_20_24`.
        groups: `True` for the total and the scenario's groups in place of the regions; or your own, as members
            by name or as a table of `group, region`.
    """
    result = whole_result(result)
    if groups is not False:
        result = grouped(result, _chosen_groups(result, groups))
    people = people_of(result)
    variables = {
        indicator.name: (
            DIMS[:3],
            indicator.compute(people),
            {"long_name": str(indicator.title), "units": str(indicator.unit)},
        )
        for indicator in indicators_of(people, names)
    }
    return xr.Dataset(variables, {name: result[name] for name in (*DIMS[:3], "name", "name_ja")})


def people_of(result: xr.Dataset) -> People:
    ledger = {name: result.variables[name].transpose(*DIMS).values.sum(axis=(-2, -1)) for name in COMPONENTS}
    population = result.population.transpose(*DIMS).values
    years, ages = result.year.values.tolist(), result.age.values.tolist()

    def cells(name: str) -> Array:
        return (result.start + result.births if name == "at_risk" else result[name]).transpose(*DIMS).values

    vital = Vital.of(cells, population[..., 0].sum(axis=-1), vital_shapes(result), slice(None))
    by_model = measures_of(result)

    @cache
    def measure(name: str, category: str | None, first_age: int) -> Array:
        """A group's comes from its regions, which have factors of their own."""
        regions, members = result.attrs.get(_MEMBERS, (population, None))
        own = [next(one for one in measures if one.name == name) for measures in by_model]
        counts = np.array([one.count(p, category, ages.index(first_age)) for one, p in zip(own, regions, strict=True)])
        return counts if members is None else counts @ members.T

    return People(population, ledger, years, ages, vital, by_model[0], measure)


def indicators_of(people: People, names: Sequence[str] | None = None) -> list[Indicator]:
    return find_indicators(names, people.ages, measures=people.measures)


def measures_of(result: xr.Dataset) -> list[list[Measured]]:
    """For each model, on the regions that the result has or is summed from."""
    details = Record.of(result).details
    if not (saved := details.get("measures")):
        return [[] for _ in result.model]
    positions = pd.Index(details["regions"]).get_indexer(result.attrs.get(_CODES, result.region.values)).tolist()
    read = {key: [Measured.from_json(one).of_regions(positions) for one in own] for key, own in saved.items()}
    return [read.get(model) or next(iter(read.values())) for model in result.model.values.tolist()]


def vital_shapes(result: xr.Dataset) -> list[VitalShape]:
    """One for each model."""
    saved, ages = Record.of(result).details.get("vital", {}), tuple(result.age.values.tolist())
    return [VitalShape.from_json(saved.get(model), result.sizes["year"] - 1, ages) for model in result.model.values]


def groups_of(result: xr.Dataset) -> list[Group]:
    """The total, and those of the scenario's groups that the result has whole."""
    codes = tuple(result.region.values.tolist())
    saved = [Group(**g | {"regions": tuple(g["regions"])}) for g in Record.of(result).details.get("groups", [])]
    total = Group(TOTAL, TOTAL_NAME, TOTAL_NAME_JA, codes)
    return [total, *(group for group in saved if set(group.regions) <= set(codes))]


def membership(groups: Sequence[Group], codes: Sequence[str]) -> Array:
    """(group, region): 1 where the region belongs to the group."""
    return np.array([np.isin(codes, group.regions) for group in groups], dtype=float)


def grouped(result: xr.Dataset, groups: Sequence[Group] | None = None) -> xr.Dataset:
    """Every count summed, with groups on the `region` axis. Moves within a group count as both in and out."""
    groups = groups_of(result) if groups is None else groups
    members = membership(groups, result.region.values.tolist())
    sums = {}
    for name, counts in result.data_vars.items():
        values = counts.transpose("model", "year", "region", ...)
        flat = values.values.reshape(*values.shape[:3], -1)
        sums[name] = (values.dims, (members @ flat).reshape(*values.shape[:2], len(groups), *values.shape[3:]))
    labels = {"name": [group.name for group in groups], "name_ja": [group.name_ja for group in groups]}
    coords = {dim: result[dim].values for dim in result.dims} | {"region": [group.code for group in groups]}
    parts = {_MEMBERS: (result.population.transpose(*DIMS).values, members), _CODES: result.region.values}
    return xr.Dataset(sums, coords | {key: ("region", values) for key, values in labels.items()}, result.attrs | parts)


def _chosen_groups(result: xr.Dataset, groups: bool | Mapping[str, Sequence[str]] | TableLike) -> list[Group]:
    known, regions = groups_of(result), regions_of(result)
    if isinstance(groups, bool):
        return known
    if not isinstance(groups, Mapping):
        return read_groups(read_table(groups, ("group", "region"), "groups"), regions.codes)
    if not groups:
        raise InputError(at.option("groups"), "", Message("it is empty"), Message("Name at least one group"))
    members = {
        name: find_regions([words] if isinstance(words, str) else words, regions, known, at.option("groups"), name)
        for name, words in groups.items()
    }
    return [Group(name, name, name, tuple(regions.codes[i] for i in found)) for name, found in members.items()]
