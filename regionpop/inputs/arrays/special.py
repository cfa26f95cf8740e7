"""The table of special populations."""

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid, Indices, position_of_largest
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.population import Censuses
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message, Text
from regionpop.methods.series import Series

ROUNDING = 0.5
"""By so many persons a special population may exceed the count of its cell, and is then all of it."""


def read_special(table: Table, censuses: Censuses, base_year: int) -> Series:
    """Persons by (sex, single age, region). An absent cell is zero, and a group is spread evenly over its ages."""
    grid = censuses.grid
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), cube.region_axis(table, grid.regions)
    firsts, widths = _groups(table, grid)
    cube.check_unique(table, [years.positions, sexes.positions, regions.positions, firsts])
    persons = table.numbers("population") / widths
    values = np.zeros((years.size, sexes.size, grid.ages[-1] + 1, regions.size))
    for offset in range(widths.max()):
        ages = np.minimum(firsts + offset, grid.ages[-1])
        np.add.at(values, (years.positions, sexes.positions, ages, regions.positions), persons * (offset < widths))
    special = Series(years.numbers, _between_own_years(values, years, regions) if years.labels else values)
    if base_year in censuses.population:
        at_base = np.add.reduceat(special.at(base_year), grid.ages, axis=1)
        _check_part_of_count(at_base, censuses.population[base_year], grid, base_year, table.name)
    return special


def _between_own_years(values: Array, years: cube.Axis, regions: cube.Axis) -> Array:
    """Each region's numbers, interpolated between the years in which that region has rows, and constant beyond."""
    filled = values.copy()
    for region in np.unique(regions.positions):
        listed = np.unique(years.positions[regions.positions == region])
        own = Series.of({years.numbers[position]: values[position, ..., region] for position in listed})
        filled[..., region] = [own.at(year) for year in years.numbers]
    return filled


def _groups(table: Table, grid: Grid) -> tuple[Indices, Indices]:
    """Each row's first age and width. Ages that are all multiples of five begin five-year groups."""
    firsts, lasts = cube.known_ages(table), cube.last_ages(table)
    if not (firsts % 5).any() and (grid.step == 5 or len(np.unique(firsts)) > 1):
        lasts = np.where(lasts == firsts, firsts + 4, lasts)
    is_wider = np.searchsorted(grid.ages, firsts, "right") != np.searchsorted(grid.ages, lasts, "right")
    if is_wider.any():
        cause = Message("this age group spans more than one of the population's")
        remedy = Message(
            "Use the population's age groups: 0, {step}, ... {open_age}", step=grid.step, open_age=grid.ages[-1]
        )
        raise table.error(np.argmax(is_wider), "age", cause, remedy)
    return firsts, np.where(firsts < grid.ages[-1], lasts - firsts + 1, 1).astype(int)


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
