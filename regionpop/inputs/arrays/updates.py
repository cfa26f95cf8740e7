"""Counts made since the census by another source: `date, region, population`, and optionally `sex, age`."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Grid
from regionpop.inputs.arrays.counts import Counts, read_counts
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.dates import find_date
from regionpop.messages import Message, listed
from regionpop.text import folded, plain


@dataclass(frozen=True)
class Updates:
    """The later `counts` by their dates. They `are_of_all` residents unless some, such as foreigners, are left out."""

    counts: dict[date, Counts]
    are_of_all: bool

    def up_to(self, year: int) -> "Updates":
        return replace(self, counts={day: counts for day, counts in self.counts.items() if day.year <= year})


def read_updates(table: Table, grid: Grid) -> Updates:
    """The counts of each date. If their ages do not fit the grid's, only their totals are kept."""
    days, positions = np.unique(table.parse("date" if "date" in table else "year", _ordinal), return_inverse=True)
    if len(days) < 2:
        cause = Message("the later counts have only one date, but two are needed because only their change is used")
        raise InputError(
            table.name, at.column("date"), cause, Message("Add the same source's count from near the base year")
        )
    # The dates are numbered from 1, and read as if they were years.
    numbered = replace(table, columns=table.columns | {"year": (positions + 1).astype(str).astype(object)})
    try:
        counts = read_counts(numbered, grid)[0]
    except InputError as error:
        if "age" not in table and "sex" not in table:
            raise
        counts = read_counts(_summed(numbered, error), grid)[0]
    coverage = {plain(text) for text in set(table.columns.get("coverage", ()))}
    if len(coverage - {""}) > 1:
        cause = Message(
            "the counts do not all cover the same residents ({coverage}), so the difference between them is not growth",
            coverage=listed(sorted(coverage)),
        )
        raise InputError(
            table.name, at.column("coverage"), cause, Message("Give the same kind of count for every date")
        )
    by_day = {date.fromordinal(int(days[number - 1])): own for number, own in sorted(counts.items())}
    return Updates(by_day, not coverage & {"japanese", "日本人", "nationals", "foreign", "外国人"})


def _summed(table: Table, refusal: InputError) -> Table:
    """The table summed over sexes and ages. If it has repeated or missing rows, the `refusal` is raised instead."""
    keys = pd.DataFrame({key: table.columns[key] for key in ("year", "region", "sex", "age") if key in table})
    if keys.duplicated().any() or keys.groupby(["year", "region"]).size().groupby("year").nunique().max() > 1:
        raise refusal
    sums = (
        keys.assign(population=table.numbers("population")).groupby(["year", "region"]).population.sum().reset_index()
    )
    columns = {name: sums[name].map(str).to_numpy(dtype=object) for name in sums}
    return Table(table.name, columns, np.zeros(len(sums), dtype=int), table.sha256, decimal=".")


def _ordinal(text: str) -> int:
    """A date as the number of its day. A year alone stands for 1 July."""
    found = find_date(folded(text))
    try:
        if found is None or (not found[0].month and not cells.reads_as(cells.year, text)):
            raise ValueError
        return date(found[0].year, found[0].month or 7, found[0].day or 1).toordinal()
    except ValueError:
        raise cells.BadCell(
            Message("{text!r} is not a date, or its day and month cannot be told apart", text=text),
            Message("Write it like 2025-01-01"),
        ) from None
