"""As much of the ledger of a block of draws as its indicators read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Book, Totals
from regionpop.grid import NEWBORN, Array
from regionpop.results.definitions import Indicator

RAKED_NEWBORN = "raked_newborn"
"""The adjustment of the first age group alone, which the TFR allows for."""
_OF_A_PERIOD = ("births", "deaths", "in_migrants", "out_migrants", "international", RAKED_NEWBORN)
_OF_THE_ASSUMPTIONS = ("international",)


@dataclass(frozen=True)
class Accounts:
    """The `totals` of each account by (year, draw, region). They are NaN in the base year."""

    totals: dict[str, Array]

    @classmethod
    def blank(cls, indicators: Sequence[Indicator], cells: Array) -> "Accounts":
        """Empty accounts for a block whose population is `cells`, by (year, draw, sex, age, region)."""
        years, draws, *_, regions = cells.shape
        names = _OF_A_PERIOD if any(indicator.of_period for indicator in indicators) else _OF_THE_ASSUMPTIONS
        totals = np.zeros((len(names), years, draws, regions), cells.dtype)
        totals[:, 0] = np.nan
        return cls(dict(zip(names, totals, strict=True)))

    def book(self, year: int) -> Book:
        """The book for the period that ends in the year at this position."""
        return _TotalsWithRakedNewborn({name: persons[year] for name, persons in self.totals.items()})


class _TotalsWithRakedNewborn(Totals):
    def enter(self, account: str, ages: slice, persons: Array, less: Array | None = None) -> None:
        is_raked_newborn = account == "adjustment" and ages == NEWBORN
        super().enter(RAKED_NEWBORN if is_raked_newborn else account, ages, persons, less)
