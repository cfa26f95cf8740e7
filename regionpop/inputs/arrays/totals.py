"""The table of totals that regions, parents and groups are made to add up to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError, use_one_of
from regionpop.grid import SEXES
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.groups import TOTAL, Group, area_finder
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.select.own import UNNAMED
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message
from regionpop.text import is_total

Area = tuple[int, ...]
"""The positions of its regions."""


@dataclass(frozen=True)
class Total:
    """The population that an area is to have in one year. `name` is the area's, as the table writes it."""

    year: int
    name: str
    area: Area
    persons: float


def read_totals(table: Table, regions: Regions, groups: Sequence[Group]) -> list[Total]:
    """The table's totals, earliest first. A table by sex or age is summed over those."""
    by_code, by_name = cube.region_finder(regions.codes), area_finder(regions, groups)
    names_no_area = table.is_download and set(table.columns["region"]) == {UNNAMED}

    def area(text: str) -> Area:
        if cells.reads_as(by_code, text):
            return (by_code(text),)
        if len(options := by_name(text.strip())) == 1:
            return tuple(options[0])
        if options:
            cause = Message("{word!r} is the name of several regions", word=text)
            raise cells.BadCell(cause, use_one_of(regions.codes[i] for (i,) in options))
        if is_total(text) or (text == UNNAMED and names_no_area):
            return tuple(range(len(regions.codes)))
        choices = [TOTAL, *(group.name for group in groups), *regions.codes]
        raise cells.BadCell(Message("there is no region or group {word!r}", word=text), use_one_of(choices, 16))

    if table.is_download:
        table = cube.rows_of_known_regions(table, area)
    table = _without_blanks(table)
    years, areas = table.parse("year", cells.year), table.parse("region", area, object)
    names = table.parse("region", str.strip, object)
    details = {key: table.parse(key, parse) for key, parse in (("sex", cells.sex), ("age", cells.age)) if key in table}
    cube.check_unique(table, [years, np.unique(names.astype(str), return_inverse=True)[1], *details.values()])
    if details and not table.is_download:
        _check_whole(table, pd.DataFrame({"year": years, "region": names, **details}))
    persons: dict[tuple[int, str, Area], float] = {}
    for year, name, own, count in zip(years.tolist(), names, areas, table.numbers("population").tolist(), strict=True):
        persons[year, name, own] = persons.get((year, name, own), 0.0) + count
    return [Total(*key, count) for key, count in sorted(persons.items())]


def _without_blanks(table: Table) -> Table:
    """The table without the blanks or dashes that stand where there is no total. By sex or age, a dash is zero."""
    marks = ("",) if "sex" in table or "age" in table else ("", *cells.NIL)
    return table.without_blanks("population", marks)


def _check_whole(table: Table, rows: pd.DataFrame) -> None:
    """Refuse an area whose `rows` lack a sex, age 0, or an age that others have in that year."""
    if "sex" in table:
        rows = rows.assign(sex=np.array(SEXES)[rows.sex])
    for year, own in rows.groupby("year"):
        labels = {"year": [year], "region": own.region.unique().tolist()}
        if "sex" in table:
            labels["sex"] = list(SEXES)
        if "age" in table:
            labels["age"] = sorted({0, *own.age} - {cells.UNKNOWN_AGE})
        missing = pd.MultiIndex.from_product(list(labels.values())).difference(pd.MultiIndex.from_frame(own))
        if len(missing):
            cell = at.cell(**dict(zip(labels, missing[0], strict=True)))
            cause = Message("this cell is missing, so the area's rows do not add up to its total")
            remedy = Message("Add a row for every cell, even a zero, or give the totals without sex and age")
            raise InputError(table.name, cell, cause, remedy)
