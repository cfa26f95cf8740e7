"""The numbers in a block's cells."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.apply.lines import Crosstab
from regionpop.inputs.files.sheet import letters
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, joined
from regionpop.text import plain

_MOST_DIGITS = 15
"""A longer number may be above `cells.LARGEST`, and so has to be checked."""


class Values(NamedTuple):
    """By figure: the number or NaN, its digits after the decimal mark, and whether it is marked as withheld."""

    numbers: Array
    decimals: np.ndarray
    withheld: np.ndarray


def read_values(table: Crosstab, rows: np.ndarray, columns: np.ndarray) -> Values:
    """The numbers in the cells at these `rows` and `columns` of the sheet. Each distinct text is read once."""
    grid, texts = table.sheet.coded
    positions, distinct = pd.factorize(grid[rows, columns])
    given: list[str] = texts[distinct].tolist()
    numbers = np.array([float(text) if _is_plain(text) else np.nan for text in given])
    decimals, withheld = np.zeros(len(given), dtype=int), np.zeros(len(given), dtype=bool)

    others = {i: cells.without_flags(given[i]) for i in np.flatnonzero(np.isnan(numbers)).tolist()}
    mark = table.block.decimal or ("." if table.sheet.has_true_numbers else None)
    for i, text in others.items():
        try:
            if _is_plain(text):
                numbers[i] = float(text)
            elif cells.is_withheld(text):
                withheld[i] = True
            elif text and not text.endswith("%"):
                numbers[i], decimals[i] = _number(text, mark), len(text.partition(mark or ".")[2])
        except cells.BadCell as bad:
            first = int(np.argmax(positions == i))
            place = joined([at.row(int(rows[first]) + 1), at.column(letters(int(columns[first])))])
            raise InputError(table.sheet.name, place, *bad.args) from None
    return Values(numbers[positions], decimals[positions], withheld[positions])


def _is_plain(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS


def _number(text: str, mark: str | None) -> float:
    if mark is None and cells.IN_DOUBT.fullmatch(plain(text)):
        cause = Message("in {text!r} the point or comma could be for decimals or for thousands", text=text)
        raise cells.BadCell(cause, Message('Describe the table with decimal = "." or decimal = ","'))
    return cells.number(text, decimal_comma=mark == ",")
