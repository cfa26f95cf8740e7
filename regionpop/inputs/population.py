"""Tables of people by year, sex and age: the censuses, and the control."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class ControlTable:
    """Populations (sex, age, parent) by year."""

    parents: Parents
    codes: tuple[str, ...]
    population: dict[int, Array]


def read_censuses(table: Table, codes: tuple[str, ...]) -> Censuses:
    """The grid is the table's own; if the open age differs between years, it is the lowest."""
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), cube.region_axis(table, codes)
    ages, values = table.parse("age", cells.age), table.numbers("population")
    cube.check_unique(table, [years.positions, sexes.positions, regions.positions, ages])
    groups = _age_groups(table, ages[ages != cells.UNKNOWN_AGE])

    axes = [years, sexes, cube.Axis("age", (*groups, -1), _position(ages, groups)), regions]
    counts = cube.to_cube(table, axes, values)
    known, unknown = counts[:, :, :-1], np.nan_to_num(counts[:, :, -1:])
    given = np.isfinite(known).sum(axis=(1, 3)) > 0
    tops = len(groups) - 1 - np.argmax(given[:, ::-1], axis=1)
    for population, top in zip(known, tops, strict=True):
        population[:, max(top, 1) + 1 :] = 0.0
    cube.check_complete(table, axes, known)

    size = known.sum(axis=2, keepdims=True)
    nation = known.sum(axis=3, keepdims=True)
    by_age = ratio(known, size, ratio(nation, nation.sum(axis=2, keepdims=True), 1 / len(groups)))
    step = groups[-1] - groups[-2]
    grid = Grid(codes, tuple(range(0, max(groups[tops.min()], step) + 1, step)))
    population = np.add.reduceat(known + unknown * by_age, np.searchsorted(groups, grid.ages), axis=2)
    shares = ratio(unknown.sum(axis=(1, 2, 3)), population.sum(axis=(1, 2, 3)))
    return Censuses(
        grid,
        dict(zip(years.numbers, population, strict=True)),
        dict(zip(years.numbers, shares.tolist(), strict=True)),
        {year: groups[top] for year, top in zip(years.numbers, tops, strict=True)},
    )


def read_control(table: Table, grid: Grid, regions: Regions) -> ControlTable:
    """Finer age groups, and a higher open age, are summed to the grid's."""
    codes, parents = _parents(table, regions)
    ages = cube.known_ages(table)
    groups = sorted({*_age_groups(table, ages), *grid.ages})
    years = cube.year_axis(table)
    axes = [
        years,
        cube.sex_axis(table),
        cube.Axis("age", tuple(groups), _position(ages, groups)),
        cube.region_axis(table, codes, what="parent"),
    ]
    counts = cube.check_complete(table, axes, cube.to_cube(table, axes, table.numbers("population")))
    population = np.add.reduceat(counts, np.searchsorted(groups, grid.ages), axis=2)
    return ControlTable(parents, codes, dict(zip(years.numbers, population, strict=True)))


def _parents(table: Table, regions: Regions) -> tuple[tuple[str, ...], Parents]:
    if "region" not in table:
        return (), Parents.nation(len(regions.codes))
    if "" in regions.parents:
        cause = f"the control is by parent, but region {regions.codes[regions.parents.index('')]} has none"
        raise InputError(table.name, "column region", cause, "Give each region a `parent` in the regions table")
    codes, of_region = np.unique(regions.parents, return_inverse=True)
    return tuple(codes.tolist()), Parents(of_region, len(codes))


def _position(ages: np.ndarray, groups: list[int]) -> np.ndarray:
    return np.where(ages == cells.UNKNOWN_AGE, len(groups), np.searchsorted(groups, ages))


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
