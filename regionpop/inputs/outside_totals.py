"""Someone else's projection of one area, from a table that may have its regions, or only the area itself."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.arrays.groups import TOTAL, Group
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.arrays.totals import read_totals
from regionpop.inputs.reading import Downloads, read_table
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.japan.locating import level_of
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import is_total, plain

_COLUMNS = ("year", "region", "population")


def read_outside_totals(
    path: Path, regions: Regions, members: Sequence[str], names: Collection[str], notices: Notices
) -> tuple[dict[int, float], Table]:
    """The population of the area of these `members` by year, and the table that it came from.

    It is their sum if the table has them all. Otherwise it is that of the rows with one of the area's `names`.
    """
    table = read_table(path, _COLUMNS, downloads=Downloads(level_of(regions.codes), notices, keeps_wholes=True))
    if sums := _sums_of_members(table, regions, members):
        return sums, table
    for level in ("municipality", "ward") if table.is_download else (None,):
        downloads = Downloads(level, keeps_wholes=True)
        table = read_table(path, _COLUMNS, downloads=downloads)
        titles = {
            code: name for named in downloads.regions for code, name in zip(named.region, named.name, strict=True)
        }
        is_the_area = table.parse("region", partial(_names_the_area, names, titles, table.is_download), bool)
        if len(found := set(table.columns["region"][is_the_area])) > 1:
            cause = Message(
                "several areas in the table could be the one to compare with: {areas}",
                areas=listed(titles.get(c, c) for c in found),
            )
            raise InputError(table.name, at.column("region"), cause, Message("Keep the rows of one of them"))
        if found:
            rows = _with_regions(table.where(is_the_area), np.full(is_the_area.sum(), TOTAL, dtype=object))
            everything = [Group(TOTAL, TOTAL, TOTAL, regions.codes)]
            return {one.year: one.persons for one in read_totals(rows, regions, everything)}, table
    cause = Message("the table has neither all the regions of the area, nor the area itself")
    remedy = Message("Give the columns year, region and population, with {name} as the region", name=next(iter(names)))
    raise InputError(table.name, at.column("region"), cause, remedy)


def _sums_of_members(table: Table, regions: Regions, members: Sequence[str]) -> dict[int, float]:
    """The members' population in each year in which the table has them all."""
    positions = [regions.codes.index(code) for code in members]
    find = regions.finder()
    is_member = table.parse("region", lambda text: cells.reads_as(find, text) and find(text) in positions, bool)
    if not is_member.any():
        return {}
    rows = table.where(is_member)
    rows = _with_regions(rows, np.array(regions.codes, dtype=object)[rows.parse("region", find)])
    by_year = pd.DataFrame([vars(one) for one in read_totals(rows, regions, [])]).groupby("year").persons
    return by_year.sum()[by_year.size() == len(members)].to_dict()


def _names_the_area(names: Collection[str], titles: dict[str, str], is_download: bool, text: str) -> bool:
    """Whether a region of the table has one of the area's `names`. `titles` are the table's own, by code.

    A download's total is that of its own country or prefecture, and a download puts the city's name before a ward's.
    """
    title = plain(titles.get(text, text))
    if TOTAL in names and not is_download and is_total(text):
        return True
    return any(title == plain(name) or (name.endswith("区") and title.endswith(f"市{name}")) for name in names)


def _with_regions(table: Table, regions: np.ndarray) -> Table:
    return replace(table, columns=table.columns | {"region": regions})
