"""The verdict on a table that was read, and the lines that tell it to the user."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.standard.count_kinds import count_name
from regionpop.messages import Message, Text
from regionpop.notices import Notice

TOLERANCE = 0.001
"""A total that is missed by more than this share, beyond rounding, is not met: no revision or slip explains it."""
_LARGEST_SHOWN = 3


class Disproved(InputError):
    """The figures contradict each other, so the table is refused."""


@dataclass(eq=False)
class Verdict:
    """Whether one table is confirmed. `total`, `regions` and the `largest` areas are those of its latest `year`.

    A table is confirmed if it meets a total and nothing is in doubt. `doubts` are about the people in the table, so a
    total that the user expects settles them. No total settles what was `assumed` from the file's name.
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

    def with_totals(self, year: int, sizes: pd.Series, names: dict[str, str]) -> "Verdict":
        """This verdict with the totals of its latest year. `sizes` and `names` are by region."""
        largest = sizes.sort_values(ascending=False, kind="stable").head(_LARGEST_SHOWN)
        shown = ", ".join(f"{names.get(code, code)} ({size:,.0f})" for code, size in largest.items())
        return replace(self, year=year, total=float(sizes.sum()), regions=len(sizes), largest=shown)

    @property
    def is_confirmed(self) -> bool:
        return not self.assumed and (self.meets_expected or (self.meets_own_total and not self.doubts))

    def lines(self, *, with_advice: bool) -> list[Notice]:
        """What was read, and whether it is confirmed. The advice is for the command line, since it names options."""
        what = count_name(self.measure)
        lines = [self._what_was_read(what), self._finding(what)]
        if with_advice and (advice := self._advice()):
            lines.append(advice)
        return [Notice(line, topic="total") for line in lines]

    def _what_was_read(self, what: Text) -> Message:
        if self.total is None:
            return Message("Read the table of {what}, whose latest year is {year}.", what=what, year=self.year)
        values = {"what": what, "year": self.year, "total": self.total}
        if self.regions == 1:
            return Message("Total {what} in {year}: {total:,.0f} in one region.", **values)
        return Message("Total {what} in {year}: {total:,.0f} in {regions:,} regions.", regions=self.regions, **values)

    def _finding(self, what: Text) -> Message:
        if self.is_confirmed and self.meets_expected:
            return Message("The table of {what} is confirmed: it agrees with the total that you expect.", what=what)
        if self.is_confirmed:
            return Message("The table of {what} is confirmed: it agrees with the file's own total.", what=what)
        return Message(
            "The table of {what} is not confirmed: {reason}. {check}",
            what=what,
            reason=self._reason(),
            check=self._check(),
        )

    def _reason(self) -> Message:
        """The first reason why the table is not confirmed."""
        if reasons := [*self.assumed, *self.doubts]:
            return reasons[0]
        if self.total is None:
            return Message("no total is checked in this kind of table")
        return Message("the file states no total of all its areas, so their sum could not be checked")

    def _check(self) -> Message:
        """What a user can check by eye, where the table is not confirmed."""
        if self.assumed:
            return Message("Check that this is the year of the figures.")
        if self.total is None:
            return Message("Compare a few of its figures with the file.")
        if self.doubts:
            return Message("Look into this in the file, and compare the total with one that you know.")
        return Message("Compare the total with one that you know, and use the table if they agree.")

    def _advice(self) -> Message | None:
        if self.is_confirmed:
            return Message("The table can be used as it is.")
        if self.total is None:
            return None
        if self.assumed:
            advice = Message("To state the year, give it with --year.")
        else:
            advice = Message("To have the total compared for you, give the one that you know with --expect.")
        if self.regions < 2:
            return advice
        return Message("{advice} The largest areas are {areas}.", advice=advice, areas=self.largest)


def warning_of(doubt: Message) -> Message:
    return Message("Check the file before you rely on it: {reason}.", reason=doubt)


def told(verdicts: Sequence[Verdict], *, with_advice: bool) -> list[Notice]:
    """The lines of all the verdicts on one file. Only the first verdict comes with advice."""
    return [line for i, one in enumerate(verdicts) for line in one.lines(with_advice=with_advice and i == 0)]
