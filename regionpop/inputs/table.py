"""A long-form table whose every error can name its file, row and column."""

import hashlib
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from regionpop.errors import InputError, listed
from regionpop.grid import Array, Indices
from regionpop.inputs import cells, files

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_HEADER_WITHIN_ROWS = 50
_ALIASES = {
    "年": "year",
    "年次": "year",
    "地域": "region",
    "地域コード": "region",
    "性別": "sex",
    "男女": "sex",
    "年齢": "age",
    "人口": "population",
}


@dataclass(frozen=True)
class Table:
    """Columns of text. `rows` are the numbers that an editor or a spreadsheet shows beside each row."""

    name: str
    columns: dict[str, NDArray[np.object_]]
    rows: Indices
    sha256: str
    delimiter: str = ","

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, keep: NDArray[np.bool_]) -> "Table":
        return replace(self, columns={k: v[keep] for k, v in self.columns.items()}, rows=self.rows[keep])

    def error(self, position: Any, column: str, cause: str, remedy: str) -> InputError:
        place = f"row {self.rows[position]}" + (f", column {column}" if column else "")
        return InputError(self.name, place, cause, remedy)

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = int) -> NDArray[Any]:
        """Apply `parser` once to each distinct text of a column."""
        codes, texts = pd.factorize(self.columns[column])
        values = np.empty(len(texts), dtype=dtype)
        for code, text in enumerate(texts):
            try:
                values[code] = parser(text)
            except cells.BadCell as bad:
                raise self.error(np.argmax(codes == code), column, *bad.args) from None
        return values[codes]

    def numbers(self, column: str, low: float = 0.0, high: float = np.inf) -> Array:
        values = self._numbers(column)
        outside = (values < low) | (values > high)
        if outside.any():
            value = values[first := np.argmax(outside)]
            cause = "negative" if value < 0 <= low else f"below {low:g}" if value < low else f"above {high:g}"
            allowed = f"{low:g} or more" if high == np.inf else f"from {low:g} to {high:g}"
            raise self.error(first, column, f"{value:.10g} is {cause}{self.about(first)}", f"It must be {allowed}")
        return values

    def about(self, position: Any) -> str:
        """The cell that a row is about, in brackets."""
        keys = [key for key in ("year", "region", "origin", "destination", "sex", "age") if key in self]
        return f" ({', '.join(f'{key} {self.columns[key][position].strip()}' for key in keys)})" if keys else ""

    def _numbers(self, column: str) -> Array:
        texts = self.columns[column]
        if self.delimiter == ",":
            try:
                values = texts.astype(float)
                if (np.abs(values) <= 1e15).all():
                    return values
            except ValueError:
                pass
        decimal_comma = cells.uses_decimal_comma(set(texts))
        if decimal_comma is None and self.delimiter == ";":
            for position, text in enumerate(texts):
                if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text.strip()):
                    cause = f"in {text!r} the mark could be for decimals or for thousands"
                    raise self.error(position, column, cause, "Save the numbers without thousands separators")
        return self.parse(column, partial(cells.number, decimal_comma=bool(decimal_comma)), float)


def read_table(source: TableLike, required: Sequence[str], name: str = "table") -> Table:
    """Read the table that has the `required` columns. `name` stands for a data frame in errors."""
    if isinstance(source, pd.DataFrame):
        body = source.astype(object).where(source.notna(), "").to_numpy().tolist()
        rows = [[files.cell_text(cell) for cell in row] for row in [list(source.columns), *body]]
        digest = hashlib.sha256(repr(rows).encode()).hexdigest()
        return _table(f"the data frame for {name}", rows, required, digest, ",", first_row=-1)

    source = Path(source)
    content = files.read_bytes(source)
    digest, content = hashlib.sha256(content).hexdigest(), files.unpack(source, content)
    if files.is_workbook(content):
        sheets = files.workbook_sheets(source, content)
        fitting = [sheet for sheet, rows in sheets.items() if _header(rows, required)[1] == len(required)]
        if len(fitting) > 1:
            cause = f"the sheets {listed(fitting)} all have the columns {listed(required)}"
            raise InputError(source, "", cause, "Keep one of them in the workbook")
        sheet = max(sheets, key=lambda sheet: _header(sheets[sheet], required)[1])
        return _table(f"{source}, sheet {sheet}", sheets[sheet], required, digest, ",")
    text = files.decode(source, content)
    top = "\n".join(text[:20_000].splitlines()[:_HEADER_WITHIN_ROWS])
    delimiter = max(",\t;|", key=lambda mark: _header(files.text_rows(source, top, mark), required)[1])
    return _table(str(source), files.text_rows(source, text, delimiter), required, digest, delimiter)


def _column_name(text: str) -> str:
    word = re.sub(r"[\s-]+", "_", cells.plain(text))
    return _ALIASES.get(word, word)


def _header(rows: list[list[str]], required: Sequence[str]) -> tuple[int, int]:
    """The position of the row most like the header, and how many of the required columns it has."""
    found = [len(set(required) & set(map(_column_name, row))) for row in rows[:_HEADER_WITHIN_ROWS]] or [0]
    return int(np.argmax(found)), max(found)


def _table(
    name: str, rows: list[list[str]], required: Sequence[str], digest: str, delimiter: str, first_row: int = 1
) -> Table:
    top = _header(rows, required)[0]
    header = [_column_name(text) for text in rows[top]] if rows else []
    for column in (*required, *filter(None, header)):
        if header.count(column) != 1:
            cause = f"there is {'more than one' if column in header else 'no'} column {column!r}"
            raise InputError(name, "header", cause, f"The table needs the columns {listed(required)}")

    filled = [i for i in range(top + 1, len(rows)) if "".join(rows[i]).strip() and rows[i] != rows[top]]
    while filled and len(required) > 1 and _is_footnote(rows[filled[-1]]):
        filled.pop()
    if not filled:
        raise InputError(name, "", "there are no rows under the header", "Add the data")
    width = len(header)
    for i in filled:
        if len(rows[i]) != width:
            if "".join(rows[i][width:]).strip():
                cause = f"it has {len(rows[i])} cells where the header has {width}"
                raise InputError(name, f"row {i + first_row}", cause, "Put quotes round text that has a comma")
            rows[i] = (rows[i] + [""] * width)[:width]
    body = np.array([rows[i] for i in filled], dtype=object)
    columns = {column: body[:, j] for j, column in enumerate(header) if column}
    return Table(name, columns, np.array(filled) + first_row, digest, delimiter)


def _is_footnote(row: list[str]) -> bool:
    words = [text.strip() for text in row if text.strip()]
    return words[0].startswith(("#", "※", "注")) or (len(words) == 1 and not words[0].isdigit())
