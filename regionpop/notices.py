"""Things a run has to tell its user, kept as messages so that they can be saved and shown in either language."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from regionpop import messages
from regionpop.messages import Message

Topic = Literal[
    "",  # none: warnings, notes on a file that was read, and most notices of older results
    "counts",  # the population counts that were used, their updates, and special populations
    "base",  # what kind of count the base population is
    "births",
    "deaths",
    "migration",  # between the regions, and with the outside
    "auto",  # what the model `auto` chose
    "outside",  # the size of net migration from outside the area
    "flows",  # that a backtest's flows between regions are estimated
    "control",  # control totals, and the totals given for regions
    "lever",  # policy assumptions, and estates
    "housing",
    "schools",
    "measures",  # households and demand
    "ranges",
    "yearly",  # which figures are interpolated
    "total",  # the total of a table that was read
]
"""What a notice is about. Outputs group and pick out notices by it, and saved results hold it."""


@dataclass(frozen=True)
class Notice:
    """One sentence or two. `about` names the file, scenario or origin that it concerns, if there are several."""

    message: Message
    about: str = ""
    topic: Topic = ""

    def __str__(self) -> str:
        return (f"{self.about}: " if self.about else "") + str(self.message)

    @property
    def is_of_a_lever(self) -> bool:
        """Whether it states a policy assumption. It is known by its first words, as older results have no topic."""
        return self.message.template.startswith("What if")

    def to_json(self) -> dict[str, Any]:
        saved: dict[str, Any] = messages.to_json(self.message) | {"about": self.about}
        if self.topic:
            saved["topic"] = self.topic
        return saved

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Notice":
        return cls(messages.from_json(saved), saved.get("about", ""), saved.get("topic", ""))


@dataclass
class Notices:
    """What was assumed in making a projection, and what deserves a second look."""

    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def assume(self, message: Message, topic: Topic = "") -> None:
        _add_once(self.assumptions, Notice(message, topic=topic))

    def warn(self, message: Message) -> None:
        _add_once(self.warnings, Notice(message))

    def warn_first(self, message: Message) -> None:
        """Add the warning unless one with the same template is there already, even if its values differ."""
        if all(notice.message.template != message.template for notice in self.warnings):
            self.warn(message)

    def idle(self, key: str) -> None:
        """Warn that a key of the scenario has no effect."""
        self.warn(Message("The key {key} has no effect in this scenario.", key=key))

    def include(self, others: "Notices", about: str = "") -> None:
        """Add all of `others`, each said to be `about` a file or scenario if one is named."""
        self.assumptions += [replace(notice, about=about or notice.about) for notice in others.assumptions]
        self.warnings += [replace(notice, about=about or notice.about) for notice in others.warnings]

    def to_json(self) -> dict[str, list[dict[str, Any]]]:
        return {kind: [notice.to_json() for notice in own] for kind, own in vars(self).items()}

    @classmethod
    def from_json(cls, saved: dict[str, list[dict[str, Any]]]) -> "Notices":
        return cls(
            assumptions=[Notice.from_json(notice) for notice in saved["assumptions"]],
            warnings=[Notice.from_json(notice) for notice in saved["warnings"]],
        )


def _add_once(notices: list[Notice], notice: Notice) -> None:
    if notice not in notices:
        notices.append(notice)
