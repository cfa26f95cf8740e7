"""A long-form table whose every error can name its file, row and column."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from regionpop.errors import MOST_LISTED, InputError, raise_all
from regionpop.grid import Array, Indices
from regionpop.inputs import cells
from regionpop.text import plain

Texts = NDArray[np.object_]
ABOUT_A_COUNT = ("source", "date", "coverage")
_PERSONS = (
    "population",
    "migrants",
    "moves",
    "in_moves",
    "out_moves",
    "net_migrants",
    "commuters",
    "immigrants",
    "emigrants",
)


@dataclass(frozen=True)
class Table:
    """Columns of text.

    `rows` are the numbers that an editor or a spreadsheet shows beside each row, or 0 for rows that were derived.
    `files` names each row's file if there are several. `units` are multipliers that headings declare.
    `decimal` is the decimal mark, where it is known. `wholes` are the regions left out as being totals.
    """

    name: str
    columns: dict[str, Texts]
    rows: Indices
    sha256: str
    delimiter: str = ","
    units: dict[str, float] = field(default_factory=dict)
    files: Texts | None = None
    decimal: str = ""
    wholes: tuple[str, ...] = ()

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, keep: NDArray[Any]) -> "Table":
        columns, files = {k: v[keep] for k, v in self.columns.items()}, None if self.files is None else self.files[keep]
        return replace(self, columns=columns, rows=self.rows[keep], files=files)

    def error(self, position: Any, column: str, cause: str, remedy: str) -> InputError:
        place = [f"row {self.rows[position]}" if self.rows[position] else "", f"column {column}" if column else ""]
        source = self.name if self.files is None else self.files[position]
        return InputError(source, ", ".join(filter(None, place)), cause, remedy)

    def parse(self, column: str, parser: Callable[[str], Any], dtype: Any = int) -> NDArray[Any]:
        """Apply `parser` once to each distinct text of a column."""
        codes, texts = pd.factorize(self.columns[column])
        values, errors = np.empty(len(texts), dtype=dtype), []
        for code, text in enumerate(texts):
            try:
                values[code] = parser(text)
            except cells.BadCell as bad:
                errors.append(self.error(np.argmax(codes == code), column, *bad.args))
                if len(errors) == MOST_LISTED:
                    break
        raise_all(errors)
        return values[codes]

    def numbers(self, column: str, low: float = 0.0, high: float = np.inf) -> Array:
        values = self._numbers(column) * self.units.get(column, 1.0)
        allowed, errors = f"{low:g} or more" if high == np.inf else f"from {low:g} to {high:g}", []
        for row in np.flatnonzero((values < low) | (values > high))[:MOST_LISTED]:
            value = values[row]
            cause = "negative" if value < 0 <= low else f"below {low:g}" if value < low else f"above {high:g}"
            errors.append(self.error(row, column, f"{value:.10g} is {cause}{self.about(row)}", f"It must be {allowed}"))
        raise_all(errors)
        return values

    def about(self, position: Any) -> str:
        """The cell that a row is about, in brackets."""
        keys = [key for key in ("year", "region", "origin", "destination", "sex", "age") if key in self]
        return f" ({', '.join(f'{key} {self.columns[key][position].strip()}' for key in keys)})" if keys else ""

    def _numbers(self, column: str) -> Array:
        texts, whole = self.columns[column], column in _PERSONS and column not in self.units
        if self.delimiter != ";":
            with suppress(ValueError):
                values = texts.astype(float)
                may_be_thousands = whole and not self.decimal and values.max(initial=0) < 1000 and (values % 1).any()
                if (np.abs(values) <= cells.LARGEST).all() and not may_be_thousands and self.decimal != ",":
                    return values
        mark = self.decimal or cells.decimal_mark(set(texts), delimiter=self.delimiter, whole=whole)
        if mark is None:
            position = next(i for i, text in enumerate(texts) if cells.IN_DOUBT.search(plain(text)))
            cause = f"in {texts[position]!r} the mark could be for decimals or for thousands"
            raise self.error(position, column, cause, "Save the numbers without thousands separators or decimals")
        return self.parse(column, partial(cells.number, decimal_comma=mark == ","), float)


def joined(tables: Sequence[Table], numeric: Sequence[str]) -> Table:
    """Several files as one table. Each file's `numeric` columns are read by its own marks and units."""
    for table in tables[1:]:
        if differing := (set(table.columns) ^ set(tables[0].columns)) & {"year", "region", "sex", "age", "variant"}:
            cause = f"only one of this and {tables[0].name} has the column {min(differing)!r}"
            raise InputError(table.name, "header", cause, "Give all the files the same columns")

    def texts(table: Table, column: str) -> Texts:
        if column in numeric:
            return np.array(list(map(repr, table.numbers(column, low=-np.inf).tolist())), dtype=object)
        return table.columns.get(column, np.full(len(table), "", dtype=object))

    shared = [column for column in tables[0].columns if all(column in table for table in tables)]
    shared += [c for c in ABOUT_A_COUNT if c not in shared and any(c in table for table in tables)]
    return Table(
        name=" + ".join(table.name for table in tables),
        columns={column: np.concatenate([texts(table, column) for table in tables]) for column in shared},
        rows=np.concatenate([table.rows for table in tables]),
        sha256=" ".join(table.sha256 for table in tables),
        decimal=".",
        files=np.concatenate([np.full(len(table), table.name, dtype=object) for table in tables]),
    )
