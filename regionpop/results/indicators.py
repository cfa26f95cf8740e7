"""Indicators for regions and groups of regions. A group's come from its summed counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
import xarray as xr

from regionpop import at
from regionpop.engine.ledger import COMPONENTS
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import Group, find_regions, read_groups
from regionpop.inputs.reading import TableLike, read_table
from regionpop.messages import Message
from regionpop.results.definitions import LIFE_EXPECTANCIES, Indicator, find_indicators
from regionpop.results.demand import measures_of, of_any_model
from regionpop.results.groups import grouped, groups_of, membership
from regionpop.results.people import People, Vital
from regionpop.results.projection import regions_of
from regionpop.results.record import Record
from regionpop.results.selections import labels_as_given, whole_result
from regionpop.results.variables import DIMS, described
from regionpop.results.vital import MOTHERS, NEWBORN, vital_values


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

    Examples:
        The per cent aged 65 and over in 2050, in two prefectures and in a group of your own:

        >>> import regionpop
        >>> result = regionpop.run("japan")
        >>> aged = regionpop.indicators(result, ["share_65_plus"]).share_65_plus
        >>> aged.sel(model="rogers", year=2050, region=["05", "13"]).to_series().round(1).to_dict()
        {'05': 49.4, '13': 31.2}
        >>> sanin = regionpop.indicators(result, ["share_65_plus"], groups={"Sanin": ["Tottori", "Shimane"]})
        >>> round(sanin.share_65_plus.sel(year=2050, region="Sanin").item(), 1)
        42.6
    """
    given, result = result, whole_result(result, distinct=() if groups is False else ("region",))
    chosen = None if groups is False else _chosen_groups(result, groups)
    people = people_of(result, chosen)
    variables = {
        indicator.name: described(DIMS[:3], indicator.compute(people), str(indicator.title), str(indicator.unit))
        for indicator in indicators_of(people, names)
    }
    areas = result if chosen is None else grouped(result[["population"]], chosen)
    coords = {dim: areas[dim].values for dim in DIMS[:3]}
    coords |= labels_as_given(given, ["model", "region"] if chosen is None else ["model"])
    return xr.Dataset(variables, coords | {key: ("region", areas[key].values) for key in ("name", "name_ja")})


def people_of(result: xr.Dataset, groups: Sequence[Group] | None = None) -> People:
    """Of the regions, or else of `groups` of them."""
    areas = result if groups is None else grouped(result, groups)
    members = None if groups is None else membership(groups, result.region.values.tolist())
    ledger = {name: areas.variables[name].transpose(*DIMS).values.sum(axis=(-2, -1)) for name in COMPONENTS}
    population = areas.variables["population"].transpose(*DIMS).values
    years, ages = result.year.values.tolist(), result.age.values.tolist()

    def cells(name: str) -> Array:
        return (areas.start + areas.births if name == "at_risk" else areas[name]).transpose(*DIMS).values

    mothers, newborn = (partial(vital_values, result, name, members) for name in (MOTHERS, NEWBORN))
    vital = Vital.of(cells, population[..., 0].sum(axis=-1), mothers, newborn, slice(None))
    by_model = measures_of(result)

    @cache
    def measure(name: str, category: str | None, first_age: int) -> Array:
        """A group's comes from its regions, which have factors of their own."""
        regions = result.variables["population"].transpose(*DIMS).values
        counts = np.full(regions.shape[:3], np.nan)
        for model, measures in enumerate(by_model):
            for own in (one for one in measures if one.name == name and category in (None, *one.categories)):
                counts[model] = own.count(regions[model], category, ages.index(first_age))
        if members is None:
            return counts
        return np.where(np.isnan(counts) @ members.T > 0, np.nan, np.nan_to_num(counts) @ members.T)

    is_e0_assumed = "life_expectancy" in Record.of(result).details
    return People(population, ledger, years, ages, vital, of_any_model(by_model), measure, is_e0_assumed)


def indicators_of(people: People, names: Sequence[str] | None = None) -> list[Indicator]:
    def titled(indicator: Indicator) -> Indicator:
        if not (people.is_e0_assumed and indicator.name in LIFE_EXPECTANCIES):
            return indicator
        return replace(indicator, title=Message("{title}, assumed and not measured by region", title=indicator.title))

    return list(map(titled, find_indicators(names, people.ages, measures=people.measures)))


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
