"""Deaths and fertility by year and age, to fit models to."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at, limits
from regionpop.errors import InputError
from regionpop.grid import Array, ratio
from regionpop.inputs.arrays import birth_orders, cube
from regionpop.inputs.arrays.rates import ages_from_birth
from regionpop.inputs.arrays.regions import read_regions
from regionpop.inputs.reading import TableLike, read_table
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, Text

_MORTALITY_COLUMNS = ("mx", "deaths", "exposure")


@dataclass(frozen=True)
class Deaths:
    """One region's mortality, in arrays by (sex, year, age) that are NaN where a figure is not known.

    Without counts of `deaths` and `exposure` there are only `rates`.
    """

    tables: list[Table]
    sexes: tuple[str, ...]
    years: tuple[int, ...]
    ages: tuple[int, ...]
    rates: Array
    deaths: Array | None = None
    exposure: Array | None = None

    def place(self, year: int, sex: str, age: int) -> Text:
        """A cell, for an error."""
        region = {"region": self.tables[0].columns["region"][0]} if "region" in self.tables[0] else {}
        return at.cell(year=year, **region, sex=sex, age=age)


def read_deaths(sources: TableLike, span: tuple[int, int] | None = None) -> dict[str, Deaths]:
    """Mortality by region, from `year, age` and `mx`, or from `deaths` and `exposure` in one file or two.

    Only the years of `span` are kept. A table without regions is under the empty string.
    """
    found: dict[str, Table] = {}
    for source in [sources] if isinstance(sources, str | os.PathLike | pd.DataFrame) else sources:
        table = within(cube.select_variant(_table_of_mortality(source), None), span)
        found |= {column: table for column in _MORTALITY_COLUMNS if column in table}
    columns = ["deaths", "exposure"] if {"deaths", "exposure"} <= set(found) else ["mx"]
    if columns[0] not in found:
        cause = Message("death rates need both deaths and exposures, and only one of them is given")
        raise InputError(next(iter(found.values())).name, "", cause, Message("Give both files, or the death rates"))

    return {region: _deaths(tables, columns) for region, tables in _by_region([found[c] for c in columns]).items()}


def _table_of_mortality(source: TableLike) -> Table:
    """The table with any of the columns of mortality. If it has none, the error is about the death rates."""
    errors = []
    for column in _MORTALITY_COLUMNS:
        try:
            return read_table(source, ("year", "age", column), Message("death rates"))
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _by_region(tables: list[Table]) -> dict[str, list[Table]]:
    if len({"region" in table for table in tables}) > 1:
        raise InputError(
            tables[-1].name,
            at.HEADER,
            Message("only one of the two files is by region"),
            Message("Give both files a column of regions, or neither"),
        )
    if "region" not in tables[0]:
        return {"": tables}
    codes = read_regions(tables[0], None).codes
    positions = [cube.region_axis(table, codes).positions for table in tables]
    for table, own in zip(tables, positions, strict=True):
        if lacking := set(range(len(codes))) - set(own.tolist()):
            raise InputError(
                table.name,
                at.cell(region=codes[min(lacking)]),
                Message("this region is missing"),
                Message("Add its rows"),
            )
    return {
        code: [table.where(own == i) for table, own in zip(tables, positions, strict=True)]
        for i, code in enumerate(codes)
    }


def _deaths(tables: list[Table], columns: list[str]) -> Deaths:
    axes, cubes = [_axes(table) for table in tables], []
    for table, column, own in zip(tables, columns, axes, strict=True):
        if [axis.labels for axis in own] != [axis.labels for axis in axes[0]]:
            raise InputError(
                table.name,
                "",
                Message("the exposures do not have the same sexes, years and ages as the deaths"),
                Message("Give both tables the same sexes, years and ages"),
            )
        cubes.append(cube.to_cube(table, own, table.numbers(column)))
    sexes, years, ages = axes[0]
    labels = tuple(map(str, sexes.labels)) or ("both",), years.numbers, ages.numbers
    if len(cubes) == 1:
        return Deaths(tables, *labels, cubes[0])
    return Deaths(tables, *labels, ratio(cubes[0], cubes[1], np.nan), *cubes)


def _axes(table: Table) -> list[cube.Axis]:
    """The sexes that the table has, its years and its ages."""
    ages = ages_from_birth(table, fewest=3)
    sexes = cube.sex_axis(table)
    if sexes.labels and len(given := np.unique(sexes.positions)) == 1:
        sexes = cube.Axis("sex", (str(sexes.labels[given[0]]),), np.zeros_like(sexes.positions))
    return [sexes, cube.year_axis(table), ages]


def within(table: Table, span: tuple[int, int] | None) -> Table:
    """The rows of a run of years, which must all be there."""
    if span is None:
        return table
    years = table.parse("year", cells.year)
    first, last = span
    missing = sorted(set(range(first, last + 1)) - set(years.tolist())) if first <= last else [first]
    if missing:
        remedy = Message("Choose consecutive years between {first} and {last}", first=years.min(), last=years.max())
        raise InputError(
            table.name,
            at.cell(year=missing[0]),
            Message("this year is in the period to be fitted, but the table has no rows for it"),
            remedy,
        )
    return table.where((years >= first) & (years <= last))


def read_period_fertility(
    source: TableLike, ages: Sequence[int], span: tuple[int, int] | None
) -> tuple[Table, int, Array]:
    """The table, its first year, and rates by (birth order, year, age). Births outside `ages` count at their ends."""
    table = read_table(source, ("year", "age", "rate"), Message("fertility rates"))
    years = table.parse("year", cells.year)
    table = within(table, span or (int(years.min()), int(years.max())))
    given = cube.axis_of("age", cube.known_ages(table))
    if not set(ages) <= set(given.labels):
        cause = Message("the table does not have every single age from {first} to {last}", first=ages[0], last=ages[-1])
        raise InputError(
            table.name,
            at.column("age"),
            cause,
            Message("Give rates by single age, as the Human Fertility Database does"),
        )
    orders, years_given = birth_orders.order_axis(table), cube.year_axis(table)
    axes = [orders, years_given, given]
    rates = cube.check_complete(table, axes, cube.to_cube(table, axes, table.numbers("rate", high=1.0)))
    rates = birth_orders.without_total(table, orders, years_given, rates)
    group_starts = [0, *np.searchsorted(given.numbers, ages[1:])]
    return table, years_given.numbers[0], np.add.reduceat(rates, group_starts, axis=2)


def check_horizon(to: int, last: int) -> None:
    """Refuse to project to a year that is not after the `last` year of the fit, or is too long after it."""
    if not 0 < to - last <= limits.HORIZON_YEARS:
        cause = Message(
            "{to} is not 1 to {most_years} years after the fit, which ends in {last}",
            to=to,
            most_years=limits.HORIZON_YEARS,
            last=last,
        )
        raise InputError(at.option("to"), "", cause, Message("Choose another year"))
