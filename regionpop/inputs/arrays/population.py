"""Tables of people by year, sex and age: the censuses, and the control."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.engine.raking import Parents
from regionpop.errors import InputError
from regionpop.grid import Array, Grid, ratio
from regionpop.inputs.arrays import age_groups, cube
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.standard.count_kinds import CountKind, read_kinds
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.methods.graduation import split
from regionpop.methods.intervals import years_back


@dataclass(frozen=True)
class AboutCount:
    """What is known of one year's population besides its figures. `split` are the groups that had to be divided."""

    open_age: int
    unknown_share: float = 0.0
    split: tuple[tuple[int, int], ...] = ()
    kind: CountKind = field(default_factory=CountKind)


@dataclass(frozen=True)
class Censuses:
    """Populations (sex, age, region) by year, from censuses or any other counts. The years `used` set the grid."""

    grid: Grid
    population: dict[int, Array]
    about: dict[int, AboutCount]
    used: tuple[int, ...]

    @property
    def word(self) -> Message:
        """What a message calls these counts, by their source."""
        sources = {self.about[year].kind.source for year in self.used}
        if sources == {"census"}:
            return Message("censuses")
        return Message("register counts") if sources == {"register"} else Message("counts")

    def regrouped(self, ages: tuple[int, ...]) -> "Censuses":
        """The counts summed to wider age groups, which begin at these `ages`."""
        people = {year: _regrouped(counts, list(self.grid.ages), ages) for year, counts in self.population.items()}
        return replace(self, grid=Grid(self.grid.regions, ages), population=people)

    def up_to(self, last: int) -> "Censuses":
        years = [year for year in self.population if year <= last]
        used = tuple(year for year in self.used if year <= last)
        return Censuses(self.grid, {y: self.population[y] for y in years}, {y: self.about[y] for y in years}, used)

    def with_source(self, source: str) -> "Censuses":
        """The counts with this `source` for the years whose own rows name none."""
        about = {
            year: replace(count, kind=replace(count.kind, source=count.kind.source or source))
            for year, count in self.about.items()
        }
        return replace(self, about=about)


@dataclass(frozen=True)
class ControlTable:
    """Populations (sex, age, parent) by year."""

    parents: Parents
    codes: tuple[str, ...]
    population: dict[int, Array]


@dataclass(frozen=True)
class _Year:
    groups: list[int]
    people: Array
    unknown_share: float


def read_censuses(table: Table, codes: tuple[str, ...], base_year: int | None = None, past: float = 0) -> Censuses:
    """The population of each year, on one grid of the regions with these `codes`.

    The grid has single ages if every year does, and else five-year groups. Its open age is the lowest among the years
    that matter: `base_year` and the `past` ones before it, or without a base year all of them. Any other year whose
    open age is lower still is left out.
    """
    years = _by_year(table, cube.region_axis(table, codes))
    kinds = read_kinds(table)
    step = 1 if all(age_groups.is_single_years(one.groups) for one in years.values()) else 5
    tops = {year: one.groups[-1] // step * step for year, one in years.items()}
    used = list(years)
    if base_year is not None and base_year in years:
        used = [year for position, year in enumerate(years_back(years, base_year, step)) if position <= past]
    ages = tuple(range(0, max(min(tops[year] for year in used), step) + 1, step))

    population, about = {}, {}
    for year, one in years.items():
        if tops[year] >= ages[-1]:
            divided = [group for group in age_groups.cut_by_fives(one.groups) if group[0] < ages[-1]]
            population[year] = (split if divided else _regrouped)(one.people, one.groups, ages)
            about[year] = AboutCount(tops[year], one.unknown_share, tuple(divided), kinds.get(year, CountKind()))
        elif year in used:
            raise InputError(
                table.name, at.cell(year=year, age=step), Message("this age group is missing"), Message("Add its rows")
            )
    return Censuses(Grid(codes, ages), population, about, tuple(used))


def comparable_years(table: Table, base_year: int, periods: int) -> tuple[Table, dict[int, str]]:
    """The table without the years whose regions are not the base year's; and for each of those, a region that differs.

    The years that bound the latest `periods` are kept, so that a region missing from one is an error.
    """
    years = table.parse("year", cells.year)
    regions = pd.Series(table.parse("region", cube.code_key, object)).groupby(years).agg(frozenset)
    if base_year not in regions or regions.nunique() == 1:
        return table, {}
    in_fives = np.mean(table.parse("age", cells.age) % 5 == 0) > 0.5
    needed = years_back(regions.index.tolist(), base_year, 5 if in_fives else 1)[: periods + 1]
    differing = {year: min(own ^ regions[base_year]) for year, own in regions.items() if own != regions[base_year]}
    spelled = {cube.code_key(code): code for code in pd.unique(table.columns["region"])}
    left_out = {int(year): spelled[key] for year, key in differing.items() if year not in needed}
    return table.where(~np.isin(years, list(left_out))), left_out


def read_control(table: Table, grid: Grid, regions: Regions) -> ControlTable:
    """The control totals of each year, with finer age groups and a higher open age summed to the grid's."""
    codes, parents = _parents(table, regions)
    if codes:  # it may cover more parents than the population does
        table = cube.rows_of_known_regions(table, cube.region_finder(codes))
    years = _by_year(table, cube.region_axis(table, codes, what=Message("parent")))
    for year, one in years.items():
        if missing := [age for age in grid.ages if age not in one.groups]:
            cause = Message("this age group of the population is missing")
            raise InputError(
                table.name,
                at.cell(year=year, age=missing[0]),
                cause,
                Message("Give the same age groups as the population has, or finer ones"),
            )
    return ControlTable(parents, codes, {y: _regrouped(one.people, one.groups, grid.ages) for y, one in years.items()})


def _by_year(table: Table, regions: cube.Axis) -> dict[int, _Year]:
    """Each year in its own age groups, with unknown ages spread."""
    years, sexes = cube.year_axis(table), cube.sex_axis(table)
    ages, values = table.parse("age", cells.age), table.numbers("population")
    lasts = cube.last_ages(table)
    is_known = ages != cells.UNKNOWN_AGE
    in_any_year = set(np.unique(ages[is_known]).tolist())

    groups_of = []
    for position, year in enumerate(years.numbers):
        rows = np.flatnonzero((years.positions == position) & is_known)
        groups_of.append(_groups(table, year, rows, ages[rows], lasts[rows], values[rows], in_any_year))
    every = sorted(set().union(*groups_of))
    positions = np.where(is_known, np.searchsorted(every, ages), len(every))
    axes = [years, sexes, cube.Axis("age", (*every, cells.UNKNOWN_AGE), positions), regions]
    counts = cube.to_cube(table, axes, values)
    for known, groups in zip(counts[:, :, :-1], groups_of, strict=True):
        known[:, ~np.isin(every, groups)] = 0.0
    cube.check_complete(table, axes, counts[:, :, :-1])

    return {
        year: _Year(groups, *_spread(own[:, np.searchsorted(every, groups)], np.nan_to_num(own[:, -1:])))
        for year, own, groups in zip(years.numbers, counts, groups_of, strict=True)
    }


def _groups(
    table: Table, year: int, rows: np.ndarray, ages: np.ndarray, lasts: Array, values: Array, in_any_year: set[int]
) -> list[int]:
    """The lower bounds that one year must have, from its `rows` and their first and last ages."""
    given, first_rows, position, repeats = np.unique(ages, return_index=True, return_inverse=True, return_counts=True)
    if len(given) < 2:
        cause = Message("the table has fewer than two age groups")
        raise InputError(table.name, at.cell(year=year), cause, Message("Give groups like 0, 5, 10 or 0, 1, 2"))
    is_stray = (given % 5 > 0) & (2 * repeats <= repeats.max())
    if is_stray.any() and np.median(np.diff(given)) > 1:
        stray = int(np.argmax(is_stray))
        cause = Message("the age {age} does not begin a five-year group", age=given[stray])
        raise table.error(rows[first_rows[stray]], "age", cause, Message("Use 0, 5, 10, ..."))
    stated = given[:-1][lasts[first_rows[:-1]] + 1 == given[1:]].tolist()
    groups = age_groups.expected_groups(
        given.tolist(), np.bincount(position, values).astype(float), in_any_year, stated
    )
    if (widest := int(np.diff(groups).max())) > age_groups.WIDEST:
        first = groups[int(np.argmax(np.diff(groups)))]
        cause = Message(
            "the age group {first}-{last} is too wide to be split into five-year groups",
            first=first,
            last=first + widest - 1,
        )
        raise InputError(
            table.name,
            at.cell(year=year, age=first),
            cause,
            Message("Give groups of at most {widest} years", widest=age_groups.WIDEST),
        )
    return groups


def _spread(known: Array, unknown: Array) -> tuple[Array, float]:
    """The people with the `unknown` among them pro rata, and the share that those are."""
    everywhere = known.sum(axis=2, keepdims=True)
    usual = ratio(everywhere, everywhere.sum(axis=1, keepdims=True), 1 / known.shape[1])
    people = known + unknown * ratio(known, known.sum(axis=1, keepdims=True), usual)
    return people, float(ratio(unknown.sum(), people.sum()))


def _regrouped(people: Array, groups: list[int], ages: tuple[int, ...]) -> Array:
    return np.add.reduceat(people, np.searchsorted(groups, ages), axis=1)


def _parents(table: Table, regions: Regions) -> tuple[tuple[str, ...], Parents]:
    """The codes of the parents that the control totals are for, and each region's. There may be only the nation."""
    if "region" not in table:
        return (), Parents.nation(len(regions.codes))
    if "" in regions.parents:
        cause = Message(
            "the control totals are given by parent area, but region {region} has no parent",
            region=regions.codes[regions.parents.index("")],
        )
        raise InputError(
            table.name, at.column("region"), cause, Message("Give each region a `parent` in the regions table")
        )
    codes, of_region = np.unique(regions.parents, return_inverse=True)
    return tuple(codes.tolist()), Parents(of_region, len(codes))
