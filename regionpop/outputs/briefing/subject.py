"""The area that a briefing is about, and the larger one that it is set beside."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.builtin import BUILT_IN_END_YEAR
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import TOTAL, Group
from regionpop.japan.locating import is_whole_country
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.ranges import Ranges
from regionpop.results.areas import Area, area_named, name_of_whole, prefectures_in
from regionpop.results.definitions import STANDARD
from regionpop.results.groups import groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.people import People
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.simulation import Simulation
from regionpop.results.yearly import check_projected, end_year, people_in, quantiles_in_years, yearly_people
from regionpop.studies.run import run

_BUILT_IN = {2025: "japan", 2020: "japan-2020"}
"""The projections of Japan's prefectures by their base year, the latest first."""
_NEGLIGIBLE = 0.0005
"""An adjustment below this share of the base population is lost in the rounding of a percentage to one decimal."""


@dataclass(frozen=True)
class Subject:
    """The area that a briefing is about, with the projection that it is part of.

    `people` has the regions or, if the area is a group, the groups; `own` is the area's position among those.
    `quantiles` are those of its population by (year, quantile), if it was simulated.
    """

    result: xr.Dataset
    area: Area
    people: People
    own: int
    quantiles: Array | None
    say: Language

    @classmethod
    def of(cls, given: xr.Dataset | Simulation, region: str, say: Language, year: int | None = None) -> "Subject":
        """The region or group `region` in the result's first model, up to `year` or else the end year."""
        result = whole_result(given).isel(model=[0])  # type: ignore[arg-type]
        steps = result.year.values.tolist()
        year = end_year(result) if year is None else year
        check_projected(year, steps)
        result = result.isel(year=slice(bisect_left(steps, year) + 1))
        area, regions = area_named(result, region), result.sizes["region"]
        people = people_in(result, [year], groups_of(result) if area.is_group else None)
        own = area.position - regions if area.is_group else area.position
        quantiles = None
        if isinstance(given, Simulation):
            of_regions, of_groups = np.split(Ranges(given, say).quantiles["population"], [regions], axis=1)
            simulated = of_groups if area.is_group else of_regions
            quantiles = quantiles_in_years(simulated, STANDARD["population"], people)[:, own]
        return cls(result, area, people, own, quantiles, say)

    @property
    def years(self) -> Sequence[int]:
        return self.people.years

    @cached_property
    def record(self) -> Record:
        return Record.of(self.result)

    @cached_property
    def is_the_whole(self) -> bool:
        return len(self.area.regions) == self.result.sizes["region"]

    @cached_property
    def name(self) -> str | None:
        """The area's name, or `None` if it is all the regions together and nothing says what they are called."""
        if self.is_the_whole and self.area.code == TOTAL:
            return name_of_whole(self.result, self.say)
        return self.area.name(self.say)

    @property
    def label(self) -> str:
        return self.name or self.say("Whole area")

    def has(self, indicator: str) -> bool:
        """Whether the result's age groups and measures give the area a value of this indicator."""
        names = (one.name for one in indicators_of(self.people))
        return indicator in names and bool(np.isfinite(self.values(indicator)[-1]))

    def values(self, name: str) -> Array:
        """The area's indicator of this name, in each of its `years`."""
        return indicators_of(self.people, [name])[0].compute(self.people)[0, :, self.own]

    @property
    def adjustments(self) -> Array:
        """The persons that scaling to the control totals added in each period."""
        return self.people.ledger["adjustment"][0, 1:, self.own]

    def is_negligible(self, persons: float) -> bool:
        """Whether an adjustment of so many persons, either way, is too small to mention for an area of this size."""
        return bool(abs(persons) < max(_NEGLIGIBLE * self.values("population")[0], 1.0))

    @cached_property
    def changes_by_region(self) -> pd.Series:
        """The per cent change of every region of the result, by code."""
        people = people_in(self.result, self.years[-1:])
        return pd.Series(STANDARD["change"].compute(people)[0, -1], self.result.region.values.tolist())

    @cached_property
    def parent(self) -> "Parent | None":
        """The larger area to compare with: the regions' common parent, or else all the regions.

        All the regions together are compared with their prefecture or with Japan, if they are in it.
        """
        if self.is_the_whole:
            return _built_in_parent(self)
        whole, *groups = groups_of(self.result)
        parents = set(self.result.parent.sel(region=list(self.area.regions)).values.tolist())
        sizes_between = range(len(self.area.regions) + 1, len(whole.regions))
        larger = [group for group in groups if {group.code} == parents and len(group.regions) in sizes_between]
        group = larger[0] if larger else whole
        if group is whole:
            name = name_of_whole(self.result, self.say) or self.say("the area")
        else:
            name = getattr(group, self.say.name_field)
        people = yearly_people(self.result, [group], self.years[-1]) if self.people.interpolation else None
        return Parent(name, people or people_in(self.result, self.years[-1:], [group]), self.result, group, None)


@dataclass(frozen=True)
class Parent:
    """The larger area that a subject is compared with, which is this `group` of the `result`.

    `people` has that group alone. `source` is the result's title if it is a built-in projection, and not the subject's.
    """

    name: str
    people: People
    result: xr.Dataset
    group: Group
    source: str | None

    def values(self, name: str, years: Sequence[int]) -> Array:
        every_year = indicators_of(self.people, [name])[0].compute(self.people)[0, :, 0]
        return every_year[[self.people.years.index(year) for year in years]]


def _built_in_parent(subject: Subject) -> Parent | None:
    """The subject's prefecture, or else Japan, from a built-in projection; or `None` if none covers it."""
    say, codes = subject.say, prefectures_in(subject.result)
    first, last = subject.years[0], subject.years[-1]
    scenario = next((name for year, name in _BUILT_IN.items() if year <= first), None)
    if not (codes and all(codes) and scenario) or is_whole_country(codes) or last > BUILT_IN_END_YEAR:
        return None
    result = run(scenario)
    names = wording.names_of(result, say)
    is_within_one = len(set(codes)) == 1 and subject.name != names[codes[0]] and subject.area.regions != (codes[0],)
    group = Group(codes[0], "", "", (codes[0],)) if is_within_one else groups_of(result)[0]
    name = names[codes[0]] if is_within_one else say("Japan")
    return Parent(name, yearly_people(result, [group], last), result, group, wording.title_of(result, say))
