"""Tables of people by year, sex and age: the censuses, and the control."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regionpop.engine.raking import Parents
from regionpop.errors import InputError
from regionpop.grid import Array, Grid, ratio
from regionpop.inputs import cells, cube
from regionpop.inputs.regions import Regions
from regionpop.inputs.table import Table


@dataclass(frozen=True)
class Censuses:
    """Populations (sex, age, region) by year, and the share of each that was of unknown age."""

    grid: Grid
    population: dict[int, Array]
    unknown_share: dict[int, float]
    open_ages: dict[int, int]

    def regrouped(self, ages: tuple[int, ...]) -> "Censuses":
        grid = Grid(self.grid.regions, ages)
        people = {year: _regrouped(counts, list(self.grid.ages), grid) for year, counts in self.population.items()}
        return replace(self, grid=grid, population=people)


@dataclass(frozen=True)
class ControlTable:
    """Populations (sex, age, parent) by year."""

    parents: Parents
    codes: tuple[str, ...]
    population: dict[int, Array]


def read_censuses(table: Table, codes: tuple[str, ...], base_year: int | None = None, past: float = 0) -> Censuses:
    """The grid is the table's own, closed at the lowest open age of the censuses that matter.

    Those are `base_year` and the `past` ones before it, or without a base year all of them. Any other census
    whose open age is lower still is left out.
    """
    groups, people, unknown, tops = _people(table, cube.region_axis(table, codes))
    step, matter = groups[-1] - groups[-2], list(people)
    if base_year in people:
        earlier = [year for year in reversed(matter) if year <= base_year and (base_year - year) % step == 0]
        matter = [year for position, year in enumerate(earlier) if position <= past]
    grid = Grid(codes, tuple(range(0, max(min(tops[year] for year in matter), step) + 1, step)))
    kept = [year for year in people if tops[year] >= grid.ages[-1]]
    return Censuses(
        grid,
        {year: _regrouped(people[year], groups, grid) for year in kept},
        {year: unknown[year] for year in kept},
        {year: tops[year] for year in matter},
    )


def read_control(table: Table, grid: Grid, regions: Regions) -> ControlTable:
    """Finer age groups, and a higher open age, are summed to the grid's."""
    codes, parents = _parents(table, regions)
    if codes:  # it may cover more parents than the population does
        ours = table.parse("region", partial(cells.reads_as, cube.region_finder(codes)), bool)
        table = table.where(ours) if ours.any() else table
    groups, people, _, tops = _people(table, cube.region_axis(table, codes, what="parent"))
    for year, top in tops.items():
        if missing := [age for age in grid.ages if age > top or age not in groups]:
            cause = "this age group of the population is missing"
            raise InputError(table.name, f"year {year}, age {missing[0]}", cause, "Give the same groups, or finer")
    return ControlTable(parents, codes, {year: _regrouped(people[year], groups, grid) for year in people})


def _people(table: Table, regions: cube.Axis) -> tuple[list[int], dict[int, Array], dict[int, float], dict[int, int]]:
    """The age groups and, by year, the people with unknown ages spread, the share unknown, and the open age."""
    years, sexes = cube.year_axis(table), cube.sex_axis(table)
    ages, values = table.parse("age", cells.age), table.numbers("population")
    ages_known = ages != cells.UNKNOWN_AGE
    in_fives = np.bincount(years.positions, ages_known & (ages % 5 > 0), years.size) == 0
    groups = _age_groups(table, ages[ages_known])
    positions = np.where(ages == cells.UNKNOWN_AGE, len(groups), np.searchsorted(groups, ages))
    axes = [years, sexes, cube.Axis("age", (*groups, cells.UNKNOWN_AGE), positions), regions]
    counts = cube.to_cube(table, axes, values)
    known, unknown = counts[:, :, :-1], np.nan_to_num(counts[:, :, -1:])
    given = np.isfinite(known).sum(axis=(1, 3)) > 0
    tops = np.maximum(len(groups) - 1 - np.argmax(given[:, ::-1], axis=1), 1)
    for population, top in zip(known, tops, strict=True):
        population[:, top + 1 :] = 0.0
    if in_fives.any():  # other years may be in single ages
        known[np.ix_(in_fives, [0, 1], np.array(groups) % 5 > 0)] = 0.0
    cube.check_complete(table, axes, known)
    if in_fives.any():
        fives = [age for age in groups if age % 5 == 0]
        known = np.add.reduceat(known, np.searchsorted(groups, fives), axis=2)
        groups, tops = fives, np.maximum(np.array(groups)[tops] // 5, 1)

    nation = known.sum(axis=3, keepdims=True)
    usual = ratio(nation, nation.sum(axis=2, keepdims=True), 1 / len(groups))
    people = known + unknown * ratio(known, known.sum(axis=2, keepdims=True), usual)
    shares = ratio(unknown.sum(axis=(1, 2, 3)), people.sum(axis=(1, 2, 3)))
    return (
        groups,
        dict(zip(years.numbers, people, strict=True)),
        dict(zip(years.numbers, shares.tolist(), strict=True)),
        {year: groups[top] for year, top in zip(years.numbers, tops, strict=True)},
    )


def _regrouped(people: Array, groups: list[int], grid: Grid) -> Array:
    return np.add.reduceat(people, np.searchsorted(groups, grid.ages), axis=1)


def _parents(table: Table, regions: Regions) -> tuple[tuple[str, ...], Parents]:
    if "region" not in table:
        return (), Parents.nation(len(regions.codes))
    if "" in regions.parents:
        cause = f"the control is by parent, but region {regions.codes[regions.parents.index('')]} has none"
        raise InputError(table.name, "column region", cause, "Give each region a `parent` in the regions table")
    codes, of_region = np.unique(regions.parents, return_inverse=True)
    return tuple(codes.tolist()), Parents(of_region, len(codes))


def _age_groups(table: Table, ages: np.ndarray) -> list[int]:
    """Every group that a table with these ages must have: single years, fives, or fives with 0 and 1-4 apart."""
    given = np.unique(ages).tolist()
    widths = np.diff(given)
    odd = [age for age in given if age % 5]
    if len(given) < 2 or (not (widths == 1).any() and not (widths == 5).any()):
        cause = "the age groups are not 1 or 5 years wide"
        raise InputError(table.name, "column age", cause, "Give at least two groups, like 0, 5, 10 or 0, 1, 2")
    if not odd or (odd == [1] and given[-1] >= 10):
        return sorted({*range(0, given[-1] + 1, 5), *odd})
    if (widths == 5).sum() > (widths == 1).sum():
        stray = next(age for age in odd if age != 1)
        cause = f"the age {stray} does not begin a five-year group"
        raise table.error(np.argmax(table.parse("age", cells.age) == stray), "age", cause, "Use 0, 5, 10, ...")
    return list(range(given[-1] + 1))
