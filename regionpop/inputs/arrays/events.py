"""Tables of births, deaths and moves abroad, by calendar year and the age at the event."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at, limits
from regionpop.errors import InputError
from regionpop.grid import Array, Grid, Indices
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.migrants import gather, group_or_last
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.methods.events.counted import Counted, CountedYear

EVENT_KEYS = {"births": "births.counts", "deaths": "survival.deaths", "immigrants": "migration.abroad"}
"""The scenario's key for each kind of event."""
_MOTHERS_AGES = (10, 60)
_YOUNG, _MOST_WITHOUT_THE_YOUNG = 40, 500
"""Among more deaths or moves than this, some are below that age, unless the table was cut."""
_MOST_OF_ONE_SEX = 30
"""If a region has more deaths or moves than this in a year, all of one sex, the other sex's rows are missing."""


@dataclass(frozen=True)
class Events:
    """What a scenario has of each kind. The immigrants and the emigrants come together, from one table."""

    births: Counted | None = None
    deaths: Counted | None = None
    immigrants: Counted | None = None
    emigrants: Counted | None = None

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def between(self, first: int, last: int) -> "Events":
        """The events of the calendar years from `first` to `last`. A kind that has none in them is `None`."""

        def within(counted: Counted | None) -> Counted | None:
            return {year: own for year, own in (counted or {}).items() if first <= year <= last} or None

        return Events(*map(within, vars(self).values()))


def without_blank_years(table: Table, columns: Sequence[str]) -> Table:
    """The table without the years in which these `columns` are all blank, because that event was not counted."""
    is_filled = np.any([table.parse(column, lambda text: bool(text.strip()), bool) for column in columns], axis=0)
    years = table.parse("year", cells.year)
    return table.where(np.isin(years, years[is_filled])) if is_filled.any() else table


def read_births(table: Table, grid: Grid) -> Counted:
    """Births by year. `age` is the mother's, and a column `sex` is the child's and is summed."""
    if "age" in table:
        ages = table.parse("age", cells.age)
        is_no_mother = ((ages > 0) & (ages < _MOTHERS_AGES[0])) | (ages > _MOTHERS_AGES[1])
        if (wrong := is_no_mother & (table.numbers("births") > 0)).any():
            row = np.argmax(wrong)
            cause = Message("the table has births to mothers aged {age}", age=ages[row])
            raise table.error(row, "age", cause, Message("Give the mother's age, or leave the column out"))
    counted = read_events(table, grid, "births")
    return {year: CountedYear(own.ages, own.counts.sum(axis=0, keepdims=True)) for year, own in counted.items()}


def read_events(table: Table, grid: Grid, column: str) -> Counted:
    """The events in one `column`, by year.

    A region without rows in a year has no count. Within a region that has some, an absent sex or age had none. Each
    year keeps its own age groups, and an age that it lacks belongs to the group below. That is right whether the groups
    are wide or rows of zeros were left out.
    """
    years, sexes, regions = cube.year_axis(table), cube.sex_axis(table), cube.region_axis(table, grid.regions)
    ages = cube.ages_or_zero(table)
    counts = table.numbers(column)
    cube.check_unique(table, [years.positions, sexes.positions, regions.positions, ages])
    if column != "births":
        _check_both_sexes(table, years, regions, sexes, counts)
        _check_has_the_young(table, ages, counts)
    counted = {}
    for position, year in enumerate(years.numbers):
        rows = years.positions == position
        groups = _groups(ages[rows], grid)
        cell = (sexes.positions[rows], group_or_last(ages[rows], groups), regions.positions[rows])
        (values,) = gather(
            (np.zeros_like(cell[0]), *cell), counts[rows], (1, sexes.size, len(groups) + 1, regions.size)
        )
        values[..., ~np.isin(np.arange(regions.size), regions.positions[rows])] = np.nan
        counted[year] = CountedYear(groups, values)
    return counted


def _check_both_sexes(table: Table, years: cube.Axis, regions: cube.Axis, sexes: cube.Axis, counts: Array) -> None:
    if "sex" not in table:
        return
    remedy = Message("Add the rows of the other sex, even if they are zero")
    if len(np.unique(sexes.positions)) == 1:
        raise table.error(0, "sex", Message("the table has only one sex"), remedy)
    rows = pd.DataFrame({"sex": sexes.positions, "events": counts}).groupby([years.positions, regions.positions])
    is_alone = (rows.sex.transform("nunique") == 1) & (rows.events.transform("sum") > _MOST_OF_ONE_SEX)
    if is_alone.any():
        row = is_alone.argmax()
        cell = at.cell(year=years.labels[years.positions[row]], region=regions.labels[regions.positions[row]])
        raise InputError(table.name, cell, Message("there are rows for only one sex"), remedy)


def _check_has_the_young(table: Table, ages: Indices, counts: Array) -> None:
    youngest = ages[ages != cells.UNKNOWN_AGE].min(initial=limits.AGE + 1)
    if _YOUNG <= youngest <= limits.AGE and counts.sum() > _MOST_WITHOUT_THE_YOUNG:
        remedy = Message("Add the younger ages, or a row with 0 for age 0 if there were none")
        raise InputError(
            table.name, at.column("age"), Message("the table has no age below {age}", age=youngest), remedy
        )


def _groups(ages: Indices, grid: Grid) -> tuple[int, ...]:
    """The lower bounds of the age groups. The youngest begins at 0, and none above the population's open age."""
    bounds = np.unique(ages[ages != cells.UNKNOWN_AGE])[1:]
    return (0, *bounds[bounds <= grid.ages[-1]].tolist())
