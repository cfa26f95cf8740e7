"""Tables of migrants between regions. An absent pair is zero, and rows of stayers are passed over."""

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import OLD_AGE, Array, Grid, Indices, ratio
from regionpop.inputs.arrays import cube
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.methods.transitions.pairs import Margins, Pairs

_MOST_BEFORE_A_GAP = 100
"""After an age with more moves than this, the next age cannot be empty by chance. It belongs to the same group."""


def read_transitions(table: Table, grid: Grid) -> dict[int, Pairs]:
    """Migrants on the grid's ages, by the year at the end of the period."""
    ages = table.parse("age", cells.age)
    if grid.step == 1 and _in_fives(ages):
        cause = Message("the migrants are in five-year age groups, but the population is in single years")
        raise InputError(
            table.name,
            at.column("age"),
            cause,
            Message("Give both in the same age groups, or give yearly moves under `moves` instead"),
        )
    return _read_pairs(table, "migrants", ages, grid.ages, grid)


def read_moves(table: Table, grid: Grid) -> dict[int, Pairs]:
    """Moves by calendar year, in as much detail as the table has. All years share one list of pairs."""
    return _read_pairs(table, "moves", cube.ages_or_zero(table), None if "age" in table else (0,), grid)


def read_margins(table: Table, grid: Grid) -> dict[int, Margins]:
    """Each region's moves in and out by age, by calendar year. They are NaN for a region that has no row in a year."""
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), cube.region_axis(table, grid.regions)
    ages = cube.ages_or_zero(table)
    cube.check_unique(table, [years.positions, sexes.positions, regions.positions, ages])
    arrivals, departures = table.numbers("in_moves"), table.numbers("out_moves")
    groups = _groups(years, ages, np.maximum(arrivals, departures), grid) if "age" in table else (0,)
    index = (years.positions, sexes.positions, group_or_last(ages, groups), regions.positions)
    shape = (years.size, sexes.size, len(groups) + 1, regions.size)
    moves_in, moves_out = gather(index, arrivals, shape), gather(index, departures, shape)
    unknown = np.full((years.size, regions.size), np.nan)
    unknown[years.positions, regions.positions] = 0.0
    return {
        year: Margins(groups, moves_in[i] + unknown[i], moves_out[i] + unknown[i])
        for i, year in enumerate(years.numbers)
    }


def _read_pairs(
    table: Table, column: str, ages: Indices, groups: tuple[int, ...] | None, grid: Grid
) -> dict[int, Pairs]:
    """Each year's flows between pairs of regions. Without `groups`, the age groups are worked out from the table."""
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), len(grid.regions)
    origin, destination = (cube.region_axis(table, grid.regions, c).positions for c in ("origin", "destination"))
    counts = table.numbers(column)
    cube.check_unique(table, [years.positions, sexes.positions, origin, destination, ages])
    if groups is None:
        groups = _groups(years, ages, counts, grid)
    moved = (origin != destination) & (counts > 0)
    pairs, pair = np.unique((origin * regions + destination)[moved], return_inverse=True)
    index = (years.positions[moved], sexes.positions[moved], group_or_last(ages[moved], groups), pair)
    values = gather(index, counts[moved], (years.size, sexes.size, len(groups) + 1, len(pairs)))
    return {y: Pairs(pairs // regions, pairs % regions, groups, values[i]) for i, y in enumerate(years.numbers)}


def _in_fives(ages: Indices) -> bool:
    known = np.unique(ages[ages != cells.UNKNOWN_AGE])
    return len(known) > 5 and not (known % 5).any()


def _groups(years: cube.Axis, ages: Indices, moves: Array, grid: Grid) -> tuple[int, ...]:
    """The finest age groups that the grid and every year of the table have.

    The whole table is tested for wide groups too, as a single year may have too few moves to show them.
    """
    equal, is_known = _equal_groups(ages, grid), ages != cells.UNKNOWN_AGE
    each_year = [is_known & (years.positions == position) for position in range(years.size)]
    wide = [set(ages[rows].tolist()) for rows in (is_known, *each_year) if _is_wide(ages[rows], moves[rows], equal)]
    return tuple(sorted(set(grid.ages).intersection(*wide))) if wide else equal


def _is_wide(ages: Indices, moves: Array, equal_groups: tuple[int, ...]) -> bool:
    """Whether the ages begin groups such as 0-14, 15-24 and 25-64. If not, nobody moved at the ages without rows."""
    if len(np.unique(ages)) < 3 or ages.min() > 0:
        return False
    positions = group_or_last(ages, equal_groups)
    has_rows, moved = np.bincount(positions) > 0, np.bincount(positions, moves)
    return bool(((moved[:-1] > _MOST_BEFORE_A_GAP) & ~has_rows[1:]).any())


def _equal_groups(ages: Indices, grid: Grid) -> tuple[int, ...]:
    """Single ages or fives, whichever both the table and the grid have.

    The table's highest age is an open group only if it is an old age and every younger group is there: in a flow
    table it may otherwise just be the oldest age at which anyone moved.
    """
    width = 5 if _in_fives(ages) else grid.step
    groups = [age for age in grid.ages if age % width == 0]
    up_to_top = [age for age in groups if age <= ages.max()]
    return tuple(up_to_top if ages.max() >= OLD_AGE and np.isin(up_to_top, ages).all() else groups)


def group_or_last(ages: Indices, groups: tuple[int, ...]) -> Indices:
    """The position of each age's group. An unknown age comes after them all."""
    return np.where(ages == cells.UNKNOWN_AGE, len(groups), np.searchsorted(groups, ages, "right") - 1)


def gather(index: tuple[Indices, ...], counts: Array, shape: tuple[int, ...]) -> Array:
    """Sum counts into (year, sex, age, place), and spread the last age, the unknown one, over the others."""
    values = np.bincount(np.ravel_multi_index(index, shape), counts, int(np.prod(shape))).reshape(shape)
    known, unknown = values[:, :, :-1].astype(float), values[:, :, -1:]
    if not unknown.any():
        return known
    everywhere = known.sum(axis=3, keepdims=True)
    usual = ratio(everywhere, everywhere.sum(axis=2, keepdims=True), 1 / known.shape[2])
    return known + unknown * ratio(known, known.sum(axis=2, keepdims=True), usual)
