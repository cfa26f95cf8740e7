"""The cells of a file, whatever its format."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from regionpop.grid import Indices
from regionpop.messages import Text


@dataclass(frozen=True)
class Sheet:
    """Rows of text, and what to call them in an error.

    `has_true_numbers` where the file stores numbers as such, so that a point in one is a decimal point. `tab` is a
    worksheet's own name, `title` what the file says outside its cells, and `encoding` a code page that was inferred.
    `declared` has the keys of a description that the file's format states.
    """

    name: Text
    rows: list[list[str]]
    delimiter: str = ","
    has_true_numbers: bool = False
    tab: str = ""
    title: str = ""
    encoding: str = ""
    declared: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def padded(self) -> list[list[str]]:
        """The rows at one width, without spaces around their cells."""
        width = max(map(len, self.rows), default=0)
        return [[*map(str.strip, row), *[""] * (width - len(row))] for row in self.rows]

    @cached_property
    def coded(self) -> tuple[Indices, np.ndarray]:
        """Each cell as a position among the sheet's distinct texts, and those texts. The first is the empty one."""
        cells = np.array([""] + [text for row in self.padded for text in row], dtype=object)
        positions, texts = pd.factorize(cells)
        return positions[1:].reshape(len(self.rows), -1 if len(cells) > 1 else 0), texts


def cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def letters(column: int) -> str:
    """A spreadsheet's name for the column at this position from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_at(name: str) -> int | None:
    if not re.fullmatch("[A-Z]{1,3}", name):
        return None
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(name))) - 1
