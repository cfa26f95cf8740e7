"""One path from a file, several files or a data frame to a table, be it in our form or anyone's."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs import files
from regionpop.inputs.files.sheet import Sheet, cell_text
from regionpop.inputs.recognition import description, is_official, recognise
from regionpop.inputs.recognition.choice import Choice
from regionpop.inputs.recognition.description import Description
from regionpop.inputs.standard import tidy
from regionpop.inputs.standard.overlaps import without_overlaps
from regionpop.inputs.standard.table import Table, joined
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, Text, listed
from regionpop.notices import Notices

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str]]


_TABLE = Message("table")


@dataclass
class Downloads:
    """How to read other people's tables, and what reading them had to say, and the regions that they name."""

    level: str | None = None
    notices: Notices = field(default_factory=Notices)
    regions: list[pd.DataFrame] = field(default_factory=list)


@dataclass(frozen=True)
class Opened:
    """A file's cells. `described` is `None` unless the user gave a description."""

    path: Path
    sheets: list[Sheet]
    sha256: str
    described: Description | None


def opened(path: Path, required: Sequence[str] = ()) -> Iterator[Opened]:
    """The file, or each file that it describes."""
    described, paths = description.load(path) if description.is_description(path) else (None, [path])
    for own in paths:
        content = files.read_bytes(own)
        digest = hashlib.sha256(content + (files.read_bytes(path) if described else b"")).hexdigest()
        score = (lambda rows: tidy.find_header(rows, required)[1] == len(required)) if required else None
        yield Opened(
            own, files.sheets(own, content, score, described.encoding if described else None), digest, described
        )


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
        return _checked(tidy.tidy(sheet, required, digest, first_row=-1), required, downloads.notices, "")
    paths = [source] if isinstance(source, str | os.PathLike) else source
    tables = [_table_of(file, required, downloads) for path in paths for file in opened(Path(path), required)]
    return tables[0] if len(tables) == 1 else joined(tables, [c for c in required if c not in tidy.KEYS])


def standard_sheets(file: Opened, required: Sequence[str]) -> list[Sheet]:
    """Those that have the `required` columns."""
    if file.described or is_official(file.sheets[0]):
        return []
    return [sheet for sheet in file.sheets if tidy.find_header(sheet.rows, required)[1] == len(required)]


def read_standard(file: Opened, sheet: Sheet, required: Sequence[str], notices: Notices, about: str = "") -> Table:
    return _checked(tidy.tidy(sheet, required, file.sha256), required, notices, about)


def _table_of(file: Opened, required: Sequence[str], downloads: Downloads) -> Table:
    fitting = standard_sheets(file, required)
    if len(fitting) > 1:
        cause = Message("{count} sheets have the columns {columns}", count=len(fitting), columns=listed(required))
        raise InputError(file.path, "", cause, Message("Keep one of them in the workbook"))
    if fitting:
        return read_standard(file, fitting[0], required, downloads.notices, file.path.name)
    found = [tidy.find_header(sheet.rows, required)[1] for sheet in file.sheets]
    is_download = file.described or is_official(file.sheets[0])
    # With only one of our columns missing, it is our table with a slip in it.
    if is_download or not tidy.is_nearly_standard(file.sheets[int(np.argmax(found))].rows, required):
        try:
            return _recognised(file, required, downloads)
        except InputError as error:
            if is_download:
                raise
            if required[-1] == "population" and max(found) < len(required) - 1 and len(file.sheets[0].rows) > 1:
                remedy = Message(
                    "Give the columns {columns}, or run `regionpop import` on it to get a description",
                    columns=listed(required),
                )
                raise InputError(error.source, error.where, error.cause, remedy) from None
    return tidy.tidy(file.sheets[int(np.argmax(found))], required, file.sha256)


def _recognised(file: Opened, required: Sequence[str], downloads: Downloads) -> Table:
    notices = Notices()
    choice = Choice(downloads.level, needs_ages="age" in required)
    tables = recognise(file.path, file.sheets, file.described or Description(), choice, notices).tables
    frame = next((frame for frame in tables.values() if set(required) <= set(frame)), None)
    if frame is None:
        holds = "; ".join(f"{name} ({listed(frame.columns)})" for name, frame in tables.items() if name != "regions")
        raise InputError(
            file.path,
            "",
            Message("it holds {holds}", holds=holds),
            Message("What is needed is a table of {columns}", columns=listed(required)),
        )
    downloads.notices.include(notices, about=file.path.name)
    downloads.regions += [tables["regions"]] if "regions" in tables else []
    table = tidy.tidy(_sheet_of(frame, str(file.path)), required, file.sha256, recode=False)
    return replace(table, rows=np.zeros_like(table.rows))


def _checked(table: Table, required: Sequence[str], notices: Notices, about: str) -> Table:
    own = Notices()
    if "sex" in table and (sexes := cells.sexes_by_initial(pd.unique(table.columns["sex"]))):
        if any(text.strip()[:1].isdigit() for text in sexes):
            own.warn(Message("The sexes are coded: 1 was taken for male and 2 for female, as in ISO 5218."))
        spelled = table.parse("sex", lambda text: sexes.get(text, text), object)
        table = replace(table, columns=table.columns | {"sex": spelled}).where(spelled != "total")
    if required[-1] == "population" and "age" in table and "year" in table:
        if table.wholes:
            own.warn(Message("Left out as totals of other areas: {items}.", items=listed(table.wholes)))
        table = without_overlaps(table, own)
    notices.include(own, about=about)
    return table


def _sheet_of(frame: pd.DataFrame, name: Text) -> Sheet:
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[cell_text(cell) for cell in row] for row in [list(frame.columns), *body]]
    return Sheet(name, rows, has_true_numbers=True)
