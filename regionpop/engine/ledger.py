"""The account of every cell over a period."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from regionpop.grid import Array

COMPONENTS = (
    "start",
    "births",
    "deaths",
    "in_migrants",
    "out_migrants",
    "international",
    "adjustment",
    "end",
)


@dataclass(frozen=True)
class Ledger:
    """`end = start + births - deaths + in_migrants - out_migrants + international + adjustment`.

    Persons, by (..., sex, age at the end, region). `adjustment` is what raking did. `held_back` is outside
    the sum: those whom the rates would have sent away from a cell that did not have them.
    """

    start: Array
    births: Array
    deaths: Array
    in_migrants: Array
    out_migrants: Array
    international: Array
    adjustment: Array
    end: Array
    held_back: Array

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> "Ledger":
        return cls(*np.zeros((len(fields(cls)), *shape)))

    def __getitem__(self, index: Any) -> "Ledger":
        """A view of part of the ledger; writing to it writes to the whole."""
        return Ledger(*(values[index] for values in vars(self).values()))
