"""The table of special populations."""

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid, position_of_largest
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.migrants import gather, group_or_last
from regionpop.inputs.arrays.population import Censuses
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, Text
from regionpop.methods.series import Series

ROUNDING = 0.5
"""By so many persons a special population may exceed the count of its cell, and is then all of it."""


def read_special(table: Table, censuses: Censuses, base_year: int) -> Series:
    """Persons by (sex, age, region). An absent cell is zero, and finer ages are summed."""
    grid = censuses.grid
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), cube.region_axis(table, grid.regions)
    ages = cube.known_ages(table)
    cube.check_unique(table, [years.positions, sexes.positions, regions.positions, ages])
    _check_groups(table, grid)
    index = (years.positions, sexes.positions, group_or_last(ages, grid.ages), regions.positions)
    shape = (years.size, sexes.size, len(grid.ages) + 1, regions.size)
    special = Series(years.numbers, gather(index, table.numbers("population"), shape))
    if base_year in censuses.population:
        _check_part_of_count(special.at(base_year), censuses.population[base_year], grid, base_year, table.name)
    return special


def _check_groups(table: Table, grid: Grid) -> None:
    firsts, lasts = cube.known_ages(table), table.parse("age", lambda text: cells.age_group(text)[1], float)
    is_wider = np.searchsorted(grid.ages, firsts, "right") != np.searchsorted(grid.ages, lasts, "right")
    if grid.step == 1 and len(np.unique(firsts)) > 1 and not (firsts % 5).any():
        is_wider[:] = True
    if is_wider.any():
        cause = Message("its age groups are wider than the population's")
        remedy = Message("Use its groups: 0, {step}, ... {open_age}", step=grid.step, open_age=grid.ages[-1])
        raise table.error(np.argmax(is_wider), "age", cause, remedy)


def _check_part_of_count(special: Array, counted: Array, grid: Grid, year: int, file: Text) -> None:
    worst = position_of_largest(special - counted)
    if special[worst] > counted[worst] + ROUNDING:
        cause = Message(
            "the special population of {special:,.0f} is more than the {counted:,.0f} people counted in {year}",
            special=special[worst],
            counted=counted[worst],
            year=year,
        )
        remedy = Message(
            "Give only people who are part of the count. For a place that opens later, add the column year, with 0 in "
            "the base year"
        )
        sex, age, region = worst
        raise InputError(file, at.cell(region=grid.regions[region], sex=SEXES[sex], age=grid.ages[age]), cause, remedy)
