"""Reading a table from a file, several files or a data frame, be it in our form or an official download."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from regionpop.errors import InputError, listed
from regionpop.inputs import files, tidy
from regionpop.inputs.official import is_official, read_download
from regionpop.inputs.table import Table, joined
from regionpop.notices import Notices

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Sequence[str | os.PathLike[str]]


@dataclass
class Downloads:
    """How to read official downloads, and what reading them had to say, and the regions that they name."""

    level: str | None = None
    notices: Notices = field(default_factory=Notices)
    regions: list[pd.DataFrame] = field(default_factory=list)


def read_table(
    source: TableLike, required: Sequence[str], name: str = "table", downloads: Downloads | None = None
) -> Table:
    """Read the table that has the `required` columns, the values last. `name` stands for a data frame in errors."""
    if isinstance(source, pd.DataFrame):
        source = (
            source.reset_index() if any(source.index.names) and not set(source.index.names) & set(source) else source
        )
        sheet = _sheet_of(source, f"the data frame for {name}")
        return tidy.tidy(sheet, required, hashlib.sha256(repr(sheet.rows).encode()).hexdigest(), first_row=-1)
    if not isinstance(source, str | os.PathLike):
        tables = [read_table(path, required, name, downloads) for path in source]
        return tables[0] if len(tables) == 1 else joined(tables, [c for c in required if c not in tidy.KEYS])

    path = Path(source)
    content = files.read_bytes(path)
    digest = hashlib.sha256(content).hexdigest()
    sheets = files.sheets(path, content, lambda rows: tidy.find_header(rows, required)[1])
    found = [tidy.find_header(sheet.rows, required)[1] for sheet in sheets]
    fitting = [sheet.name for sheet, count in zip(sheets, found, strict=True) if count == len(required)]
    if is_official(sheets[0], strictly=bool(fitting)):
        try:
            return _from_download(path, sheets, required, digest, downloads or Downloads())
        except InputError:
            if is_official(sheets[0], strictly=True):
                raise
    if len(fitting) > 1:
        cause = f"{len(fitting)} sheets have the columns {listed(required)}"
        raise InputError(path, "", cause, "Keep one of them in the workbook")
    return tidy.tidy(sheets[int(np.argmax(found))], required, digest)


def _from_download(
    path: Path, sheets: list[files.Sheet], required: Sequence[str], digest: str, downloads: Downloads
) -> Table:
    notices = Notices()
    tables = read_download(path, sheets, notices, level=downloads.level)
    frame = next((frame for frame in tables.values() if set(required) <= set(frame)), None)
    if frame is None:
        holds = "; ".join(f"{name} ({listed(frame.columns)})" for name, frame in tables.items() if name != "regions")
        raise InputError(path, "", f"it holds {holds}", f"What is needed is a table of {listed(required)}")
    downloads.notices.include(notices, about=path.name)
    downloads.regions += [tables["regions"]] if "regions" in tables else []
    table = tidy.tidy(_sheet_of(frame, str(path)), required, digest)
    return replace(table, rows=np.zeros_like(table.rows))


def _sheet_of(frame: pd.DataFrame, name: str) -> files.Sheet:
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return files.Sheet(name, [[files.cell_text(cell) for cell in row] for row in [list(frame.columns), *body]])
