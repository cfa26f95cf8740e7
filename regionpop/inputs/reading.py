"""One path from a file, several files or a data frame to a table, be it in our form or anyone's."""

import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs import reader
from regionpop.inputs.description import Description
from regionpop.inputs.files.sheet import Sheet, cell_text, letters
from regionpop.inputs.layouts import keys_of
from regionpop.inputs.prove.verdict import Verdict, told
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
    """How to read other people's tables, and what reading them had to say, and the regions that they name.

    With `keeps_wholes`, a region called "total" in a table of our own form is a row like any other.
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
        source = (
            source.reset_index() if any(source.index.names) and not set(source.index.names) & set(source) else source
        )
        sheet = _sheet_of(source, Message("the data frame for {name}", name=name))
        digest = hashlib.sha256(repr(sheet.rows).encode()).hexdigest()
        file = Opened(Path(str(sheet.name)), [sheet], digest, None)
        return read_standard(
            file, sheet, required, downloads.notices, first_row=-1, keeps_wholes=downloads.keeps_wholes
        )
    paths = [source] if isinstance(source, str | os.PathLike) else source

    def has_our_header(rows: list[list[str]]) -> int:
        return tidy.find_header(rows, required)[1] == len(required)

    opened = (file for path in paths for file in reader.opened(Path(path), has_our_header))
    tables = [_table_of(file, required, downloads) for file in opened]
    table = tables[0] if len(tables) == 1 else joined(tables, [c for c in required if c not in tidy.KEYS])
    return tidy.with_zeros_restored(table) if len(tables) > 1 else table


def _is_a_download(file: Opened) -> bool:
    """Such a file is not in the standard form, whatever its headings."""
    top = "\n".join(",".join(row) for row in file.sheets[0].rows[:20])
    return bool(file.described or file.sheets[0].declared or _SIGNS_OF_A_DOWNLOAD.search(top))


def standard_sheets(file: Opened, required: Sequence[str]) -> list[Sheet]:
    """Those that have the `required` columns."""
    if _is_a_download(file):
        return []
    return [sheet for sheet in file.sheets if tidy.find_header(sheet.rows, required)[1] == len(required)]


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
    table, own = tidy.tidy(sheet, required, file.sha256, first_row, keeps_wholes=keeps_wholes), Notices()
    table = _with_dates(table) if tuple(required) == _POPULATION else table
    finest = _without_repeats(_with_sexes_spelled(table, own), required, own)
    if (table.has_totals or len(finest) < len(table)) and required[-1] == "population" and tuple(required) != _SPECIAL:
        verdict = verdict_on_standard(file, sheet)
        for doubt in verdict.doubts[:1] if verdict else ():
            own.warn(Message("Check the file before you rely on it: {reason}.", reason=doubt))
    notices.include(own, about=about)
    return finest


def verdict_on_standard(file: Opened, sheet: Sheet) -> Verdict | None:
    """Puts a standard population through the proof, which may refuse it. Its own checks name other faults."""
    top = tidy.find_header(sheet.rows, _POPULATION)[0]
    header = read_headings(sheet.rows[top], _POPULATION)
    if not set(_POPULATION) <= set(header) or {"variant", "model"} & set(header):
        return None
    *keys, figures = (f"{letter}:{letter}" for letter in (letters(header.index(name)) for name in _POPULATION))
    columns = dict(zip(_POPULATION, keys, strict=False))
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
    fitting = [sheet for sheet in standard_sheets(file, required) if not _has_events_across(sheet, required)]
    if len(fitting) > 1:
        cause = Message("{count} sheets have the columns {columns}", count=len(fitting), columns=listed(required))
        raise InputError(file.path, "", cause, Message("Keep one of them in the workbook"))
    if fitting:
        return read_standard(
            file, fitting[0], required, downloads.notices, file.path.name, keeps_wholes=downloads.keeps_wholes
        )
    found = [tidy.find_header(sheet.rows, required)[1] for sheet in file.sheets]
    is_download = _is_a_download(file)
    # With only one of our columns missing, it is our table with a slip in it.
    if is_download or not tidy.is_nearly_standard(file.sheets[int(np.argmax(found))].rows, required):
        try:
            return _recognised(file, required, downloads)
        except InputError as error:
            if is_download:
                raise
            if required[-1] == "population" and max(found) < len(required) - 1 and len(file.sheets[0].rows) > 1:
                remedy = Message(
                    "Give the table the columns {columns}, or run `regionpop import` on it, which drafts a "
                    "description for you to correct",
                    columns=listed(required),
                )
                raise InputError(error.source, error.where, error.cause, remedy) from None
    return tidy.tidy(file.sheets[int(np.argmax(found))], required, file.sha256)


def _has_events_across(sheet: Sheet, required: Sequence[str]) -> bool:
    """A table of many measures may have the births or deaths of each sex beside their total."""
    if required[-1] not in ("births", "deaths"):
        return False
    headings = read_headings(sheet.rows[tidy.find_header(sheet.rows, required)[0]], tuple(required))
    return headings.count(required[-1]) > 1


def _recognised(file: Opened, required: Sequence[str], downloads: Downloads) -> Table:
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
    downloads.regions += [tables["regions"]] if "regions" in tables else []
    table = tidy.tidy(_sheet_of(frame, str(file.path)), required, file.sha256, recode=False)
    return replace(table, rows=np.zeros_like(table.rows))


def _with_dates(table: Table) -> Table:
    """Years that are written like 2025-01-01 give the day of each count too."""
    if "date" in table:
        return table
    is_date = table.parse("year", lambda text: bool(day_of(text)), bool)
    if not is_date.any():
        return table
    return replace(table, columns=table.columns | {"date": np.where(is_date, table.columns["year"], "")})


def _with_sexes_spelled(table: Table, notices: Notices) -> Table:
    if "sex" not in table or not (sexes := cells.sexes_by_initial(pd.unique(table.columns["sex"]))):
        return table
    if any(text.strip()[:1].isdigit() for text in sexes):
        notices.warn(
            Message(
                "The sexes are given as numbers: 1 was taken for male and 2 for female, as is usual (ISO 5218). Check "
                "that the file means the same."
            )
        )
    spelled = table.parse("sex", lambda text: sexes.get(text, text), object)
    return replace(table, columns=table.columns | {"sex": spelled}).where(spelled != "total")


def _without_repeats(table: Table, required: Sequence[str], notices: Notices) -> Table:
    if required[-1] != "population" or "age" not in table or "year" not in table or tuple(required) == _SPECIAL:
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
