"""Tables of rates and levels. One that leaves out `year`, `region` or `sex` holds for all of them."""

from collections.abc import Sequence

import numpy as np

from regionpop.assumptions.series import Schedule, Series
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid
from regionpop.inputs import cube
from regionpop.inputs.table import Table

E0_RANGE = (15.0, 120.0)
TFR_RANGE = (0.0, 15.0)


def read_survival(table: Table, grid: Grid, *, newborn: bool) -> Series:
    """Ratios by (sex, age, region). Age 0 may be left out unless the `newborn` are to be survived."""
    years, ages = cube.year_axis(table), _grid_ages(table, grid)
    axes = [years, cube.sex_axis(table), ages, cube.region_axis(table, grid.regions)]
    ratios = cube.to_cube(table, axes, table.numbers("ratio", high=1.0))
    if not newborn:
        ratios[:, :, 0] = 1.0
    return Series(years.numbers, _both_sexes(cube.check_complete(table, axes, ratios)))


def read_death_rates(table: Table, grid: Grid) -> Schedule:
    ages = cube.axis_of("age", cube.known_ages(table))
    if ages.labels[0] != 0 or ages.size < 2:
        raise InputError(table.name, "column age", "the rates do not run from age 0 up", "Give every age group")
    _check_no_gap(table, ages.numbers)
    values = table.numbers("mx", high=10.0)
    if (immortal := (values == 0) & (ages.positions == ages.size - 1)).any():
        raise table.error(np.argmax(immortal), "mx", "nobody would ever die in the open group", "Give it a rate")
    rates = _series(table, [cube.sex_axis(table), ages, cube.region_axis(table, grid.regions)], values)
    return Schedule(ages.numbers, Series(rates.years, _both_sexes(rates.values)))


def read_life_expectancy(table: Table, grid: Grid) -> Series:
    """e0 by (sex, region)."""
    axes = [cube.sex_axis(table), cube.region_axis(table, grid.regions)]
    e0 = _series(table, axes, table.numbers("e0", *E0_RANGE))
    return Series(e0.years, _both_sexes(e0.values))


def read_fertility_rates(table: Table, grid: Grid) -> Schedule:
    ages = cube.axis_of("age", cube.known_ages(table))
    _check_no_gap(table, ages.numbers)
    rates = table.numbers("rate", high=1.0)
    if not rates.any():
        raise InputError(table.name, "column rate", "all rates are zero", "Give births per woman and year")
    if (too_young := (rates > 0) & (np.array(ages.labels)[ages.positions] < grid.step)).any():
        raise table.error(np.argmax(too_young), "age", "the first age group bears no children", "Give the mother's age")
    return Schedule(ages.numbers, _series(table, [ages, cube.region_axis(table, grid.regions)], rates))


def read_tfr(table: Table, grid: Grid) -> Series:
    """TFR by (region,)."""
    return _series(table, [cube.region_axis(table, grid.regions)], table.numbers("tfr", *TFR_RANGE))


def read_international(table: Table, grid: Grid) -> Series:
    """Net migrants per period by (sex, age, region), or (sex, age, 1) for the nation; absent cells are zero."""
    years = cube.year_axis(table)
    axes = [years, cube.sex_axis(table), _grid_ages(table, grid), cube.region_axis(table, grid.regions)]
    return Series(years.numbers, np.nan_to_num(cube.to_cube(table, axes, table.numbers("net_migrants", -np.inf))))


def read_international_shares(table: Table, grid: Grid) -> Series:
    """Each region's share of the gain from abroad."""
    gain = table.numbers("immigrants") - (table.numbers("emigrants") if "emigrants" in table else 0.0)
    gains = _series(table, [cube.region_axis(table, grid.regions)], np.maximum(gain, 0.0))
    totals = gains.values.sum(axis=1, keepdims=True)
    if not totals.all():
        cause = "in some year no region has more immigrants than emigrants"
        raise InputError(table.name, "", cause, "Leave out the column emigrants")
    return Series(gains.years, gains.values / totals)


def _series(table: Table, axes: Sequence[cube.Axis], values: Array) -> Series:
    years = cube.year_axis(table)
    axes = [years, *axes]
    return Series(years.numbers, cube.check_complete(table, axes, cube.to_cube(table, axes, values)))


def _both_sexes(values: Array) -> Array:
    return np.repeat(values, len(SEXES) // values.shape[1], axis=1)


def _grid_ages(table: Table, grid: Grid) -> cube.Axis:
    ages = cube.known_ages(table)
    if (stray := ~np.isin(ages, grid.ages)).any():
        cause = f"the population has no age group {ages[np.argmax(stray)]}"
        remedy = f"Use its groups: 0, {grid.step}, ... {grid.ages[-1]}"
        raise table.error(np.argmax(stray), "age", cause, remedy)
    return cube.Axis("age", grid.ages, ages // grid.step)


def _check_no_gap(table: Table, ages: tuple[int, ...]) -> None:
    """Groups are equally wide, except that 0 and 1-4 may be apart; so a wider one is a row gone missing."""
    ages = ages[2:] if ages[:3] == (0, 1, 5) else ages
    widths = np.diff(ages)
    if len(set(widths)) > 1:
        age = ages[np.argmax(widths > widths.min())] + widths.min()
        raise InputError(table.name, f"age {age}", "this age group is missing", "Add its rows")
