"""Tables of rates and levels. One that leaves out `year`, `region` or `sex` holds for all of them."""

from collections.abc import Sequence

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid
from regionpop.inputs.arrays import cube
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message
from regionpop.methods.implied import stationary
from regionpop.methods.life_table import ratios_of_years_lived
from regionpop.methods.series import Schedule, Series

E0_RANGE = (15.0, 120.0)
TFR_RANGE = (0.0, 15.0)
"""A life expectancy or a total fertility rate outside these ranges is a slip, such as a wrong column or unit."""
_OLDEST_ALWAYS_KNOWN = 95


def read_survival(table: Table, grid: Grid, *, newborn: bool) -> Series:
    """Ratios by (sex, age, region). Age 0 may be left out unless the `newborn` are to be survived."""
    years, given = cube.year_axis(table), cube.known_ages(table)
    are_single_ages = len(np.unique(given % 5)) == 5
    step = 1 if are_single_ages and grid.step == 5 else grid.step
    own = Grid(grid.regions, tuple(range(0, max(given.max(), grid.ages[-1]) + 1, step)))
    axes = [years, cube.sex_axis(table), _grid_ages(table, own), cube.region_axis(table, grid.regions)]
    ratios = cube.to_cube(table, axes, table.numbers("ratio", high=1.0))
    if not newborn:
        ratios[:, :, 0] = np.nan_to_num(ratios[:, :, 0], nan=1.0)
    ratios = _both_sexes(cube.check_complete(table, axes, ratios))
    if own != grid:  # ratios cannot be summed, but their life table's years lived can
        lived = stationary(ratios).swapaxes(-1, -2) * step
        ratios = ratios_of_years_lived(lived, own.ages, grid.ages).swapaxes(-1, -2)
    if not newborn:
        ratios[:, :, 0] = 1.0
    return Series(years.numbers, ratios)


def read_death_rates(table: Table, grid: Grid) -> Schedule:
    """Death rates by age. Above 95, where some years have nobody at risk, the table ends below its first gap."""
    years = cube.year_axis(table)
    ages = ages_from_birth(table, fewest=2)
    axes = [years, cube.sex_axis(table), ages, cube.region_axis(table, grid.regions)]
    rates = cube.to_cube(table, axes, table.numbers("mx", high=10.0))
    gaps = ~(rates > 0).all(axis=(0, 1, 3)) & (np.array(ages.labels) > _OLDEST_ALWAYS_KNOWN)
    kept = int(np.argmax(gaps)) if gaps.any() else ages.size
    rates = cube.check_complete(table, axes, rates[:, :, :kept])
    if not rates[:, :, -1].all():
        where = at.cell(age=ages.labels[kept - 1])
        raise InputError(
            table.name,
            where,
            Message("the death rate of the oldest age group is zero, so nobody in it would ever die"),
            Message("Give that group a rate above zero"),
        )
    return Schedule(ages.numbers[:kept], Series(years.numbers, _both_sexes(rates)), "region" in table)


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
        raise InputError(
            table.name, at.column("rate"), Message("all rates are zero"), Message("Give births per woman and year")
        )
    if (too_young := (rates > 0) & (np.array(ages.labels)[ages.positions] < grid.step)).any():
        raise table.error(
            np.argmax(too_young),
            "age",
            Message("the youngest age group has a fertility rate above zero"),
            Message("Give the rates by the mother's age"),
        )
    return Schedule(
        ages.numbers, _series(table, [ages, cube.region_axis(table, grid.regions)], rates), "region" in table
    )


def read_tfr(table: Table, grid: Grid) -> Series:
    """TFR by (region,)."""
    return _series(table, [cube.region_axis(table, grid.regions)], table.numbers("tfr", *TFR_RANGE))


def read_international(table: Table, grid: Grid) -> Series:
    """Net migrants per period by (sex, age, region), or (sex, age, 1) for the nation; absent cells are zero."""
    years, given = cube.year_axis(table), cube.known_ages(table)
    own = Grid(grid.regions, tuple(range(max(given.max(), grid.ages[-1]) + 1)))
    axes = [years, cube.sex_axis(table), _grid_ages(table, own), cube.region_axis(table, grid.regions)]
    migrants = np.nan_to_num(cube.to_cube(table, axes, table.numbers("net_migrants", -np.inf)))
    return Series(years.numbers, np.add.reduceat(migrants, grid.ages, axis=2))


def read_international_shares(table: Table, grid: Grid) -> Series:
    """Each region's share of the gain from abroad."""
    gain = table.numbers("immigrants") - (table.numbers("emigrants") if "emigrants" in table else 0.0)
    gains = _series(table, [cube.region_axis(table, grid.regions)], np.maximum(gain, 0.0))
    totals = gains.values.sum(axis=1, keepdims=True)
    if not totals.all():
        cause = Message(
            "in at least one year no region has more immigrants than emigrants, so a net gain cannot be shared among "
            "the regions"
        )
        raise InputError(table.name, "", cause, Message("Leave out the column emigrants"))
    return Series(gains.years, gains.values / totals)


def _series(table: Table, axes: Sequence[cube.Axis], values: Array) -> Series:
    years = cube.year_axis(table)
    axes = [years, *axes]
    return Series(years.numbers, cube.check_complete(table, axes, cube.to_cube(table, axes, values)))


def _both_sexes(values: Array) -> Array:
    """The values with two sexes on their second axis. A table without sexes holds for both."""
    return np.repeat(values, len(SEXES) // values.shape[1], axis=1)


def _grid_ages(table: Table, grid: Grid) -> cube.Axis:
    ages = cube.known_ages(table)
    if (stray := ~np.isin(ages, grid.ages)).any():
        cause = Message("the population has no age group {age}", age=ages[np.argmax(stray)])
        remedy = Message(
            "Use the population's age groups: 0, {step}, ... {open_age}", step=grid.step, open_age=grid.ages[-1]
        )
        raise table.error(np.argmax(stray), "age", cause, remedy)
    return cube.Axis("age", grid.ages, ages // grid.step)


def ages_from_birth(table: Table, fewest: int) -> cube.Axis:
    """The table's age groups, which must run from 0 without a gap and number at least `fewest`."""
    ages = cube.axis_of("age", cube.known_ages(table))
    if ages.labels[0] != 0 or ages.size < fewest:
        cause = Message("the rates do not run from age 0 up")
        raise InputError(table.name, at.column("age"), cause, Message("Give every age group"))
    _check_no_gap(table, ages.numbers)
    return ages


def _check_no_gap(table: Table, ages: tuple[int, ...]) -> None:
    """Refuse a group that is wider than the others, as a row has gone missing. Only 0 and 1-4 may be apart."""
    ages = ages[2:] if ages[:3] == (0, 1, 5) else ages
    widths = np.diff(ages)
    if len(set(widths)) > 1:
        age = ages[np.argmax(widths > widths.min())] + widths.min()
        raise InputError(table.name, at.cell(age=age), Message("this age group is missing"), Message("Add its rows"))
