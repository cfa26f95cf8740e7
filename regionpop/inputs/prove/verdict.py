"""What the proof finds, and the three lines that tell it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.messages import Message, Text
from regionpop.notices import Notice

TOLERANCE = 0.001
"""A total that is missed by more than this share, beyond rounding, is not met: no revision or slip explains it."""
_LARGEST_SHOWN = 3


class Disproved(InputError):
    """The figures contradict each other, so the table is refused."""


@dataclass(eq=False)
class Verdict:
    """On one table. `total`, `regions` and `largest` are of its latest `year`.

    It is confirmed if it meets a total and nothing is in doubt. A total that the user expects settles `doubts`, which
    are about the people in the table, and not `assumed`, which is what was taken from the file's name.
    """

    measure: str
    year: int = 0
    total: float | None = None
    regions: int = 0
    largest: str = ""
    meets_own_total: bool = False
    meets_expected: bool = False
    doubts: list[Message] = field(default_factory=list)
    assumed: list[Message] = field(default_factory=list)
    withheld: dict[int, list[str]] = field(default_factory=dict)
    """By year, the regions that are left out or pooled because all their figures are withheld."""

    def of(self, year: int, sizes: pd.Series, names: dict[str, str]) -> "Verdict":
        """With the latest year's totals by region."""
        largest = sizes.sort_values(ascending=False, kind="stable").head(_LARGEST_SHOWN)
        shown = ", ".join(f"{names.get(code, code)} ({size:,.0f})" for code, size in largest.items())
        return replace(self, year=year, total=float(sizes.sum()), regions=len(sizes), largest=shown)

    @property
    def is_confirmed(self) -> bool:
        return not self.assumed and (self.meets_expected or (self.meets_own_total and not self.doubts))

    def lines(self, *, with_advice: bool) -> list[Notice]:
        """What was read, whether it is confirmed, and what to do."""
        what: Text = COUNT_NAMES.get(self.measure, self.measure)
        if self.total is None:
            read = Message("Read {what} up to {year}.", what=what, year=self.year)
        else:
            read = Message(
                "{what} in {year}: {total:,.0f} in {regions:,} region(s).",
                what=what,
                year=self.year,
                total=self.total,
                regions=self.regions,
            )
        return [Notice(line, topic="total") for line in (read, self._finding(what), self._advice())[: 2 + with_advice]]

    def _finding(self, what: Text) -> Message:
        if self.is_confirmed and self.meets_expected:
            return Message("{what} confirmed: it agrees with the total that you expect.", what=what)
        if self.is_confirmed:
            return Message("{what} confirmed: it agrees with the file's own total.", what=what)
        reason = next(iter([*self.assumed, *self.doubts]), Message("the file states no total of all its areas"))
        return Message("{what} not confirmed: {reason}.", what=what, reason=reason)

    def _advice(self) -> Message:
        if self.is_confirmed:
            return Message("It can be used as it is.")
        if self.total is None:
            return Message("Compare a few of its figures with the file.")
        check = (
            Message("Check the year, and give it with --year.")
            if self.assumed
            else Message("Compare the total with one that you know, or give that with --expect.")
        )
        if self.regions < 2:
            return check
        return Message("{advice} Its largest areas are {areas}.", advice=check, areas=self.largest)


def told(verdicts: Sequence[Verdict], *, with_advice: bool) -> list[Notice]:
    """Advice is given once, on a file's first table."""
    return [line for i, one in enumerate(verdicts) for line in one.lines(with_advice=with_advice and i == 0)]
