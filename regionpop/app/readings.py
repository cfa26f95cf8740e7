"""What the page shows of one added table: whether it is confirmed, its totals, and its population pyramid."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.description import Description
from regionpop.inputs.importing import read_files
from regionpop.inputs.prove.verdict import told
from regionpop.inputs.reader import Unread
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.starting_tables import has_only_events
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.notices import Notice

Status = Literal["confirmed", "unconfirmed", "unusable", "unread"]
_STATUS_LABELS: dict[Status, Message] = {
    "confirmed": Message("Confirmed"),
    "unconfirmed": Message("Not confirmed"),
    "unusable": Message("No population by sex and age"),
    "unread": Message("Not read"),
}


@dataclass(frozen=True)
class Reading:
    """The outcome of reading a table, in no language yet. `description` is how it was read, as far as that got."""

    status: Status
    verdicts: list[Notice] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    pyramid: dict[str, Any] | None = None
    error: InputError | None = None
    description: Description | None = None

    @property
    def problem(self) -> InputError | None:
        """The error. If the table was not understood, it advises the page's dialog, not the command line's flags."""
        if isinstance(self.error, Unread) and not self.error.is_disproved:
            remedy = Message("Describe its layout with the button under its name, or correct the file and add it again")
            return InputError(self.error.source, self.error.where, self.error.cause, remedy)
        return self.error

    def worded(self, say: Language) -> dict[str, Any]:
        problem, notes = self.problem, list(map(say.notice, self.notes))
        if self.error and problem is not self.error:  # the reader's own advice goes among the details
            notes.append(say("{remedy}.", remedy=self.error.remedy))
        return {
            "status": self.status,
            "statusLabel": say.text(_STATUS_LABELS[self.status]),
            "verdicts": list(map(say.notice, self.verdicts)),
            "notes": notes,
            "pyramid": self.pyramid,
            "problem": problem and say.text(problem.message),
            "refusal": self.error and say.text(self.error.message),
        }


def reading_of(path: Path) -> Reading:
    """`path` is a table, or a description of one or more."""
    try:
        found = read_files([path], Choice())
    except InputError as error:
        return Reading("unread", error=error, description=error.description if isinstance(error, Unread) else None)
    status: Status = "unconfirmed"
    if not any("population" in file.read.tables or has_only_events(file) for file in found):
        status = "unusable"
    elif all(verdict.is_confirmed for file in found for verdict in file.read.verdicts):
        status = "confirmed"
    populations = [file.read.tables["population"] for file in found if "population" in file.read.tables]
    verdicts = [line for file in found for line in told(file.read.verdicts, with_advice=False)]
    return Reading(
        status,
        verdicts=verdicts[:1] if status == "unusable" else verdicts,  # the total, without the word that it may be used
        notes=[notice for file in found for notice in (*file.remarks.warnings, *file.remarks.assumptions)],
        pyramid=_pyramid(max(populations, key=lambda table: table.year.max())) if populations else None,
        description=found[0].description,
    )


def _pyramid(population: pd.DataFrame) -> dict[str, Any] | None:
    """The latest year's men and women of all regions together, by the lower bound of each age group."""
    year = population.year.max()
    latest = population[population.year == year]
    ages = pd.to_numeric(latest.age, errors="coerce")  # people of unknown age are left out
    people = latest.groupby([ages, "sex"], observed=True).population.sum().unstack(fill_value=0)
    if people.empty or not {"male", "female"} <= set(people.columns):
        return None
    by_sex = [people[sex].astype(float).tolist() for sex in ("male", "female")]
    return {"year": int(year), "ages": people.index.astype(int).tolist(), "people": by_sex}
