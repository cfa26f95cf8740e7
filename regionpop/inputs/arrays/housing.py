"""The tables of housing: `year, region, dwellings`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from regionpop.grid import Array
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import is_total

Dwellings = dict[int, Array]
"""By year, earliest first, and then by region. It is NaN where the table has no figure."""


def read_dwellings(table: Table, regions: Regions, notices: Notices, *, are_completions: bool) -> Dwellings:
    """Dwellings by year, for regions given by code or name. Completions may be negative, or listed by project."""
    find = regions.finder()
    table = _of_known_regions(table, find, len(regions.codes), notices).without_blanks("dwellings")
    years, places = cube.year_axis(table), cube.Axis("region", regions.codes, table.parse("region", find))
    dwellings = table.numbers("dwellings", low=-np.inf if are_completions else 0.0)
    cells_of_rows = [years.positions, places.positions]
    # Further columns, such as a project's name, tell the rows of one region and year apart.
    further = [name for name in table.columns if name not in ("year", "region", "dwellings") and are_completions]
    labels = [pd.factorize(table.columns[name])[0] for name in further if not table.parse(name, is_total, bool).any()]
    cube.check_unique(
        table, [*cells_of_rows, *labels], Message("Add them up in one row, or name each in a further column")
    )
    sums = np.full((years.size, places.size), np.nan)
    sums[tuple(cells_of_rows)] = 0.0
    np.add.at(sums, tuple(cells_of_rows), dwellings)
    return dict(zip(years.numbers, sums, strict=True))


def _of_known_regions(table: Table, find: Callable[[str], int], regions: int, notices: Notices) -> Table:
    """The table without subtotals like 北区計 and, if it has all the `regions`, without any others.

    If it lacks some, an unknown name may be a slip for one of them, and is kept so that it is refused.
    """
    is_known = table.parse("region", partial(cells.reads_as, find), bool)
    is_stranger = ~is_known & ~table.parse("region", lambda text: text.strip().endswith("計"), bool)
    if is_stranger.any() and len(set(table.where(is_known).parse("region", find))) < regions:
        return table.where(is_known | is_stranger)
    if strangers := list(dict.fromkeys(table.columns["region"][is_stranger])):
        notices.warn(
            Message(
                "{table} has regions that the population table lacks ({count:,} in all), and their homes are left "
                "out: {regions}.",
                table=table.name,
                count=len(strangers),
                regions=listed(strangers, 5),
            )
        )
    return table.where(is_known) if is_known.any() else table
