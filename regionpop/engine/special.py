"""People who keep their ages and numbers, such as students in halls, prisoners and the forces.

The step never sees them. They are taken out of the counts, and put back into what it gives.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from regionpop.engine.ledger import Book, Entries, Ledger
from regionpop.engine.step import Period
from regionpop.grid import Array, cohorts

_ALL_AGES = slice(0, None)


@dataclass(frozen=True)
class Special:
    """The special populations at the start and at the end of a period, by (sex, age, region)."""

    opening: Array
    closing: Array

    def enter(self, book: Book, survival_ratio: Array) -> None:
        """Enter them in the `book`. They die like anyone else and have no children; their turnover is migration."""
        start = cohorts(self.opening)
        survivors = start * survival_ratio
        book.enter("start", _ALL_AGES, start)
        book.enter("deaths", _ALL_AGES, start - survivors)
        book.enter_net(_ALL_AGES, self.closing - survivors)


def add_special(ledger: Ledger, special: Sequence[Special], periods: Sequence[Period]) -> None:
    """Add the special populations to the `ledger` of everyone else, period by period."""
    for index, own in enumerate(special):
        theirs = Ledger.blank(own.closing.shape)
        own.enter(Entries(theirs), periods[index].survival_ratio)
        theirs.end[...] = own.closing
        for account, persons in vars(ledger[index]).items():
            persons += getattr(theirs, account)
