"""A long-form table whose every error can name its file, row and column."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from regionpop import at, messages
from regionpop.errors import MOST_LISTED, InputError, raise_all
from regionpop.grid import Array, Indices
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, Text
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
    "births",
    "deaths",
    "dwellings",
    "pupils",
)


@dataclass(frozen=True)
class Table:
    """Columns of text.

    `rows` are the numbers that an editor or a spreadsheet shows beside each row, or 0 for rows that were derived.
    `files` names each row's file if there are several. `units` are multipliers that headings declare.
    `decimal` is the decimal mark, where it is known. `wholes` are the regions left out as being totals, and
    `has_totals` says whether any rows were.
    """

    name: Text
    columns: dict[str, Texts]
    rows: Indices
    sha256: str
    delimiter: str = ","
    units: dict[str, float] = field(default_factory=dict)
    files: Texts | None = None
    decimal: str = ""
    wholes: tuple[str, ...] = ()
    has_totals: bool = False

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_download(self) -> bool:
        """Whether it was recognised in someone else's layout, so that its rows are not the file's own."""
        return len(self) > 1 and not self.rows.any()

    def where(self, keep: NDArray[Any]) -> "Table":
        """The rows that `keep` picks, as a mask or as positions."""
        columns = {name: texts[keep] for name, texts in self.columns.items()}
        files = None if self.files is None else self.files[keep]
        return replace(self, columns=columns, rows=self.rows[keep], files=files)

    def without_blanks(self, column: str, marks: Sequence[str] = ("",)) -> "Table":
        """The rows that have something else than one of the `marks` in this column. If none has, all are kept."""
        is_given = self.parse(column, lambda text: text.strip() not in marks, bool)
        return self.where(is_given) if is_given.any() else self

    def error(self, position: Any, column: str, cause: Message, remedy: Message) -> InputError:
        place = [at.row(self.rows[position]) if self.rows[position] else "", at.column(column) if column else ""]
        source = self.name if self.files is None else self.files[position]
        return InputError(source, messages.joined(place), cause, remedy)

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
        """A column as numbers, times the unit in its heading. Any below `low` or above `high` is refused."""
        values = self._numbers(column) * self.units.get(column, 1.0)
        if high == np.inf:
            remedy = Message("It must be {low:g} or more", low=low)
        else:
            remedy = Message("It must be from {low:g} to {high:g}", low=low, high=high)
        outside = np.flatnonzero((values < low) | (values > high))[:MOST_LISTED]
        raise_all(
            [self.error(row, column, _out_of_range(values[row], low, high, self.about(row)), remedy) for row in outside]
        )
        return values

    def about(self, position: Any) -> Text:
        """The cell that a row is about, in brackets."""
        keys = [key for key in ("year", "region", "origin", "destination", "sex", "age") if key in self]
        return messages.bracketed(at.cell(**{key: self.columns[key][position].strip() for key in keys}))

    def _numbers(self, column: str) -> Array:
        """The column as plain numbers if they can mean only one thing, and otherwise by its decimal mark."""
        texts = self.columns[column]
        whole = column in _PERSONS and column not in self.units
        if self.delimiter != ";":
            with suppress(ValueError):
                values = texts.astype(float)
                may_be_thousands = whole and not self.decimal and values.max(initial=0) < 1000 and (values % 1).any()
                if (np.abs(values) <= cells.LARGEST).all() and not may_be_thousands and self.decimal != ",":
                    return values
        mark = self.decimal or cells.decimal_mark(set(texts), delimiter=self.delimiter, whole=whole)
        if mark is None:
            position = next(i for i, text in enumerate(texts) if cells.IN_DOUBT.search(plain(text)))
            cause = Message(
                "in {text!r} the point or comma could be for decimals or for thousands", text=texts[position]
            )
            raise self.error(
                position, column, cause, Message("Save the numbers without thousands separators or decimals")
            )
        return self.parse(column, partial(cells.number, decimal_comma=mark == ","), float)


def _out_of_range(value: float, low: float, high: float, cell: Text) -> Message:
    if value < 0 <= low:
        return Message("{value:.10g} is negative{cell}", value=value, cell=cell)
    if value < low:
        return Message("{value:.10g} is below {low:g}{cell}", value=value, low=low, cell=cell)
    return Message("{value:.10g} is above {high:g}{cell}", value=value, high=high, cell=cell)


def joined(tables: Sequence[Table], numeric: Sequence[str]) -> Table:
    """Several files as one table. Each file's `numeric` columns are read by its own marks and units."""
    for table in tables[1:]:
        if differing := (set(table.columns) ^ set(tables[0].columns)) & {"year", "region", "sex", "age", "variant"}:
            cause = Message(
                "only one of this file and {other} has the column {column!r}",
                other=tables[0].name,
                column=min(differing),
            )
            raise InputError(table.name, at.HEADER, cause, Message("Give all the files the same columns"))

    def texts(table: Table, column: str) -> Texts:
        if column in numeric:
            return np.array(list(map(repr, table.numbers(column, low=-np.inf).tolist())), dtype=object)
        return table.columns.get(column, np.full(len(table), "", dtype=object))

    shared = [column for column in tables[0].columns if all(column in table for table in tables)]
    shared += [c for c in ABOUT_A_COUNT if c not in shared and any(c in table for table in tables)]
    return Table(
        name=" + ".join(str(table.name) for table in tables),
        columns={column: np.concatenate([texts(table, column) for table in tables]) for column in shared},
        rows=np.concatenate([table.rows for table in tables]),
        sha256=" ".join(table.sha256 for table in tables),
        decimal=".",
        files=np.concatenate([np.full(len(table), table.name, dtype=object) for table in tables]),
    )
