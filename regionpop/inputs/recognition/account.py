"""What became of every figure in a file."""

from dataclasses import dataclass, field

import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.recognition.description import letters
from regionpop.messages import Message, joined
from regionpop.notices import Notices


@dataclass
class Account:
    """Figures that are neither `used` nor `left_out` for a stated reason are totals of the used ones."""

    source: str
    notices: Notices
    read: int = 0
    used: int = 0
    left_out: int = 0
    categories: list[str] = field(default_factory=list)
    """The labels of those that were chosen among others, or were picked."""

    def without(self, figures: pd.DataFrame, unwanted: pd.Series) -> pd.DataFrame:
        """The caller says why."""
        self.left_out += int((figures.text[unwanted] != "").sum())
        return figures[~unwanted] if unwanted.any() else figures

    def close(self) -> None:
        self.notices.assume(
            Message(
                "Of {read:,} figures, {used:,} were used, {totals:,} repeat them as totals or wider groups, and "
                "{left_out:,} were left out as said above.",
                read=self.read,
                used=self.used,
                totals=max(self.read - self.used - self.left_out, 0),
                left_out=self.left_out,
            )
        )


def at_cell(figure: pd.Series, cause: Message, remedy: Message) -> InputError:
    return InputError(figure.sheet, joined([at.row(figure.row + 1), at.column(letters(figure.column))]), cause, remedy)
