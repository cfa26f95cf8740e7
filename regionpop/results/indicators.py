"""Indicators for regions and groups of regions. A group's come from its summed counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import Group, find_regions, read_groups
from regionpop.inputs.reading import TableLike, read_table
from regionpop.messages import Message
from regionpop.results.definitions import LIFE_EXPECTANCIES, Indicator, find_indicators
from regionpop.results.groups import grouped, groups_of
from regionpop.results.people import Figures, People
from regionpop.results.people_of import people_of
from regionpop.results.projection import regions_of
from regionpop.results.selections import labels_as_given, whole_result
from regionpop.results.variables import DIMS, described
from regionpop.results.yearly import yearly_people


def indicators(
    result: xr.Dataset,
    names: Sequence[str] | None = None,
    *,
    groups: bool | Mapping[str, Sequence[str]] | TableLike = False,
    yearly: bool = False,
) -> xr.Dataset:
    """Compute indicators, such as the share aged 65 and over, from a result.

    Args:
        result: what `run`, `compare`, `simulate` or `open_result` gave.
        names: the indicators to compute; by default all the standard ones. Any band of ages can be named too, like
            `share_85_plus` or `men_20_24`.
        groups: compute them for groups of regions instead. `True` gives the total and the scenario's groups. For
            your own, give a dictionary from each group's name to its regions, or a table of `group, region`.
        yearly: give every year up to `end_year`, interpolated if the steps are five years. A band may then begin
            and end at any age, like `age_6_11`.

    Returns:
        A dataset with one variable for each indicator, by (model, year, region).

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
    people = yearly_people(result, chosen) if yearly else people_of(result, chosen)
    variables = {
        indicator.name: described(DIMS[:3], indicator.compute(people), str(indicator.title), str(indicator.unit))
        for indicator in indicators_of(people, names)
    }
    areas = result if chosen is None else grouped(result[["population"]], chosen)
    coords: dict[str, Any] = {dim: areas[dim].values for dim in DIMS[:3]} | {"year": list(people.years)}
    coords |= labels_as_given(given, ["model", "region"] if chosen is None else ["model"])
    coords |= {key: ("region", areas[key].values) for key in ("name", "name_ja")}
    return xr.Dataset(variables, coords, {} if people.interpolation is None else {"interpolated": "yes"})


def indicators_of(people: People, names: Sequence[str] | None = None) -> list[Indicator]:
    """The named indicators, or the standard ones, ready to be computed on these `people` even if they are yearly."""

    def titled(indicator: Indicator) -> Indicator:
        if not (people.is_e0_assumed and indicator.name in LIFE_EXPECTANCIES):
            return indicator
        return replace(indicator, title=Message("{title}, assumed and not measured by region", title=indicator.title))

    if people.interpolation is None:
        return list(map(titled, find_indicators(names, people.ages, measures=people.measures)))
    ages = people.ages if names is None else people.interpolation.by_single_age.ages
    return [_interpolating(titled(one)) for one in find_indicators(names, ages, measures=people.measures)]


def _interpolating(indicator: Indicator) -> Indicator:
    """The indicator, made to work on yearly figures.

    The TFR and life expectancy of a year are those of its whole period. A band that cuts an age group is computed from
    single ages.
    """

    def compute(people: Figures) -> Array:
        if not isinstance(people, People) or (source := people.interpolation) is None:
            return indicator.compute(people)
        if indicator.reads_cells:
            return indicator.compute(source.steps)[..., source.periods, :]
        return indicator.compute(people if set(indicator.bounds) <= set(people.ages) else source.by_single_age)

    return replace(indicator, compute=compute)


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
