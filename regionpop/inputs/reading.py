"""One path from a file, several files or a data frame to a table, be it in our form or anyone's."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs import reader
from regionpop.inputs.description import Description
from regionpop.inputs.files.sheet import Sheet, cell_text, letters
from regionpop.inputs.layouts import keys_of
from regionpop.inputs.prove.verdict import Verdict, told, warning_of
from regionpop.inputs.reader import Opened, Unread
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.standard import tidy
from regionpop.inputs.standard.count_kinds import day_of
from regionpop.inputs.standard.overlaps import without_overlaps
from regionpop.inputs.standard.table import Table, joined
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.headings import read_headings
from regionpop.messages import Message, Text, listed
from regionpop.notices import Notices

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str]]


_TABLE = Message("table")
_SIGNS_OF_A_DOWNLOAD = re.compile(
    "統計名：|表章|_code,.*,value|Last modified|住民基本台帳年齢|出生[中高低]位|元号,和暦|地域識別コード|市などの別"
)
_SPECIAL = ("region", "sex", "age", "population")
"""A table of these holds only some of the people, so it is not proved as a whole population."""
_POPULATION = ("year", "region", "sex", "age", "population")


@dataclass
class Downloads:
    """How to read tables that are not in the standard form, and what reading them found.

    `level` is the kind of area to keep. `notices` and the tables of `regions` are added to as each file is read. With
    `keeps_wholes`, a region called "total" in a standard table is a row like any other.
    """

    level: str | None = None
    notices: Notices = field(default_factory=Notices)
    regions: list[pd.DataFrame] = field(default_factory=list)
    keeps_wholes: bool = False


def read_table(
    source: TableLike, required: Sequence[str], name: Text = _TABLE, downloads: Downloads | None = None
) -> Table:
    """Read the table that has the `required` columns, the values last. `name` stands for a data frame in errors."""
    downloads = downloads or Downloads()
    if isinstance(source, pd.DataFrame):
        return _table_of_frame(source, required, name, downloads)
    paths = [source] if isinstance(source, str | os.PathLike) else source
    has_our_header = partial(tidy.has_columns, required=required)
    opened = (file for path in paths for file in reader.opened(Path(path), has_our_header))
    tables = [_table_of(file, required, downloads) for file in opened]
    if len(tables) == 1:
        return tables[0]
    return tidy.with_zeros_restored(joined(tables, [column for column in required if column not in tidy.KEYS]))


def _table_of_frame(frame: pd.DataFrame, required: Sequence[str], name: Text, downloads: Downloads) -> Table:
    """The levels of a named index count as columns. Errors number the rows from 0, as pandas does."""
    if any(frame.index.names) and not set(frame.index.names) & set(frame):
        frame = frame.reset_index()
    sheet = _sheet_of(frame, Message("the data frame for {name}", name=name))
    digest = hashlib.sha256(repr(sheet.rows).encode()).hexdigest()
    file = Opened(Path(str(sheet.name)), [sheet], digest, None)
    return read_standard(file, sheet, required, downloads.notices, first_row=-1, keeps_wholes=downloads.keeps_wholes)


def _is_a_download(file: Opened) -> bool:
    """Whether the file is described, or shows signs of an office's own layout, whatever its headings are."""
    top = "\n".join(",".join(row) for row in file.sheets[0].rows[:20])
    return bool(file.described or file.sheets[0].declared or _SIGNS_OF_A_DOWNLOAD.search(top))


def standard_sheets(file: Opened, required: Sequence[str]) -> list[Sheet]:
    """The sheets that are in the standard form and have the `required` columns."""
    if _is_a_download(file):
        return []
    return [sheet for sheet in file.sheets if tidy.has_columns(sheet.rows, required)]


def read_standard(
    file: Opened,
    sheet: Sheet,
    required: Sequence[str],
    notices: Notices,
    about: str = "",
    first_row: int = 1,
    *,
    keeps_wholes: bool = False,
) -> Table:
    """A sheet in the standard form as a table. A population that has totals among its rows must meet them.

    The notices are said to be `about` that file, and errors give the sheet's first row the number `first_row`.
    """
    own = Notices()
    table = tidy.tidy(sheet, required, file.sha256, first_row, keeps_wholes=keeps_wholes)
    if tuple(required) == _POPULATION:
        table = _with_dates(table)
    finest = _with_sexes_spelled(table, own)
    if required[-1] == "population" and tuple(required) != _SPECIAL:
        finest = _without_repeats(finest, own)
        had_totals = table.has_totals or len(finest) < len(table)
        if had_totals and (verdict := verdict_on_standard(file, sheet)) and verdict.doubts:
            own.warn(warning_of(verdict.doubts[0]))
    notices.include(own, about=about)
    return finest


def verdict_on_standard(file: Opened, sheet: Sheet) -> Verdict | None:
    """The proof's verdict on a population in the standard form. Figures that contradict each other are refused.

    It is `None` if the proof cannot read the table, since the checks of standard tables name such faults better.
    """
    top = tidy.find_header(sheet.rows, _POPULATION).row
    header = read_headings(sheet.rows[top], _POPULATION)
    if not set(_POPULATION) <= set(header) or {"variant", "model"} & set(header):
        return None
    columns = {name: "{0}:{0}".format(letters(header.index(name))) for name in _POPULATION}
    figures = columns.pop("population")
    places = {"header_rows": [top + 1], "first_row": top + 2, "figures": figures, "columns": columns}
    described = Description.model_validate(keys_of("standard_population") | places)
    is_data = [
        i <= top or (row != sheet.rows[top] and not "".join(row[:1]).startswith("#"))
        for i, row in enumerate(sheet.rows)
    ]
    sheet = replace(sheet, rows=[row if is_kept else [] for row, is_kept in zip(sheet.rows, is_data, strict=True)])
    try:
        return reader.read(replace(file, sheets=[sheet], described=described), Choice(), Notices())[0].verdicts[0]
    except Unread as error:
        if error.is_disproved:
            raise
        return None


def _table_of(file: Opened, required: Sequence[str], downloads: Downloads) -> Table:
    """One file's table, in the standard form if it is in that, and otherwise by the general reader."""
    fitting = [sheet for sheet in standard_sheets(file, required) if not _has_events_across(sheet, required)]
    if len(fitting) > 1:
        cause = Message("{count} sheets have the columns {columns}", count=len(fitting), columns=listed(required))
        raise InputError(file.path, "", cause, Message("Keep one of them in the workbook"))
    if fitting:
        return read_standard(
            file, fitting[0], required, downloads.notices, file.path.name, keeps_wholes=downloads.keeps_wholes
        )
    if _is_a_download(file):
        return _recognised(file, required, downloads)
    found = [tidy.find_header(sheet.rows, required).columns_found for sheet in file.sheets]
    nearest = file.sheets[int(np.argmax(found))]
    if not tidy.is_nearly_standard(nearest.rows, required):
        try:
            return _recognised(file, required, downloads)
        except InputError as error:
            if required[-1] == "population" and max(found) < len(required) - 1 and len(file.sheets[0].rows) > 1:
                remedy = Message(
                    "Give the table the columns {columns}, or run `regionpop import` on it, which drafts a "
                    "description for you to correct",
                    columns=listed(required),
                )
                raise InputError(error.source, error.where, error.cause, remedy) from None
    # It is taken for a standard table with a slip in it, so that the error names the missing column.
    return tidy.tidy(nearest, required, file.sha256)


def _has_events_across(sheet: Sheet, required: Sequence[str]) -> bool:
    """Whether several columns hold the births or deaths, as those of each sex do beside their total."""
    if required[-1] not in ("births", "deaths"):
        return False
    headings = read_headings(sheet.rows[tidy.find_header(sheet.rows, required).row], tuple(required))
    return headings.count(required[-1]) > 1


def _recognised(file: Opened, required: Sequence[str], downloads: Downloads) -> Table:
    """The table with the `required` columns among those that the general reader finds in a download."""
    notices = Notices()
    choice = Choice(downloads.level, needs_ages="age" in required)
    found = reader.read(file, choice, notices)[0]
    notices.assumptions[:0] = told(found.verdicts, with_advice=False)
    tables = found.tables
    frame = next((frame for frame in tables.values() if set(required) <= set(frame)), None)
    if frame is None:
        holds = "; ".join(f"{name} ({listed(frame.columns)})" for name, frame in tables.items() if name != "regions")
        raise InputError(
            file.path,
            "",
            Message("the file holds only these tables and columns: {holds}", holds=holds),
            Message("Give a table with the columns {columns}", columns=listed(required)),
        )
    downloads.notices.include(notices, about=file.path.name)
    if "regions" in tables:
        downloads.regions.append(tables["regions"])
    table = tidy.tidy(_sheet_of(frame, str(file.path)), required, file.sha256, recode=False)
    return replace(table, rows=np.zeros_like(table.rows))


def _with_dates(table: Table) -> Table:
    """The table with a column `date`, if it lacks one and its years are written like 2025-01-01."""
    if "date" in table:
        return table
    is_date = table.parse("year", lambda text: bool(day_of(text)), bool)
    if not is_date.any():
        return table
    return replace(table, columns=table.columns | {"date": np.where(is_date, table.columns["year"], "")})


def _with_sexes_spelled(table: Table, notices: Notices) -> Table:
    """The table with initials or codes of the sexes written out, and without the rows of their total."""
    if "sex" not in table or not (sexes := cells.sexes_by_initial(pd.unique(table.columns["sex"]))):
        return table
    if any(text.strip()[:1].isdigit() for text in sexes):
        notices.warn(cells.SEXES_ARE_NUMBERED)
    spelled = table.parse("sex", lambda text: sexes.get(text, text), object)
    return replace(table, columns=table.columns | {"sex": spelled}).where(spelled != "total")


def _without_repeats(table: Table, notices: Notices) -> Table:
    if "age" not in table or "year" not in table:
        return table
    if table.wholes:
        notices.warn(
            Message(
                "Left out as totals of other areas, so that nobody is counted twice: {items}.",
                items=listed(table.wholes),
            )
        )
    return without_overlaps(table, notices)


def _sheet_of(frame: pd.DataFrame, name: Text) -> Sheet:
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[cell_text(cell) for cell in row] for row in [list(frame.columns), *body]]
    return Sheet(name, rows, has_true_numbers=True)
