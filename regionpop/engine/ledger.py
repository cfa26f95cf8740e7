"""The account of every cell over a period."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Protocol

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


class Book(Protocol):
    """Where a step enters what happens. The accounts are the fields of a `Ledger`, other than `end`."""

    def enter(self, account: str, ages: slice, persons: Array, less: Array | None = None) -> None:
        """Add `persons - less`, both by (..., sex, those `ages`, region)."""

    def enter_net(self, ages: slice, net: Array) -> None:
        """Add net migrants: a gain as in-migrants, and a loss as out-migrants."""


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


class Entries:
    """A book that fills one period's blank `ledger`. A first entry is written rather than added, which is faster."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.begun: set[tuple[str, int | None]] = set()

    def enter(self, account: str, ages: slice, persons: Array, less: Array | None = None) -> None:
        cells = getattr(self.ledger, account)[..., ages, :]
        if (account, ages.start) in self.begun:
            cells += persons if less is None else persons - less
        elif less is None:
            cells[...] = persons
        else:
            np.subtract(persons, less, out=cells)
        self.begun.add((account, ages.start))

    def enter_net(self, ages: slice, net: Array) -> None:
        gain = np.maximum(net, 0.0)
        self.enter("in_migrants", ages, gain)
        self.enter("out_migrants", ages, gain, less=net)


@dataclass(frozen=True)
class Totals:
    """A book that keeps only the `accounts` named, as (..., region): far less work than a ledger of every cell."""

    accounts: Mapping[str, Array]

    def enter(self, account: str, ages: slice, persons: Array, less: Array | None = None) -> None:
        if (totals := self.accounts.get(account)) is not None:
            totals += by_region(persons)
            if less is not None:
                totals -= by_region(less)

    def enter_net(self, ages: slice, net: Array) -> None:
        """Add net migrants to the in-migrants, losses too. So only in- less out-migrants agrees with a full ledger."""
        self.enter("in_migrants", ages, net)


def by_region(persons: Array) -> Array:
    """The sum over sex and age. Unlike `all_ages`, it does not copy a view of some of the ages."""
    *others, sexes, ages, regions = persons.shape
    if persons.flags.c_contiguous:
        return _ones(sexes * ages, persons.dtype) @ persons.reshape(*others, sexes * ages, regions)
    return _ones(sexes, persons.dtype) @ (_ones(ages, persons.dtype) @ persons)


@cache
def _ones(count: int, precision: np.dtype[np.float64]) -> Array:
    return np.ones(count, precision)
