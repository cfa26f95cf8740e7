"""Things a run has to tell its user, kept as template and values so that they can be saved and reworded."""

from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Notice:
    """One sentence or two: a `str.format` template and its JSON-ready values, which may be by language.

    `about` names the scenario or origin that it concerns, if there are several.
    """

    template: str
    values: dict[str, Any] = field(default_factory=dict)
    about: str = ""

    def values_in(self, language: str) -> dict[str, Any]:
        return {key: value[language] if isinstance(value, dict) else value for key, value in self.values.items()}

    def __str__(self) -> str:
        return (f"{self.about}: " if self.about else "") + self.template.format(**self.values_in("en"))


@dataclass
class Notices:
    """What was assumed in making a projection, and what deserves a second look."""

    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def assume(self, template: str, **values: Any) -> None:
        _add_once(self.assumptions, Notice(template, values))

    def warn(self, template: str, **values: Any) -> None:
        _add_once(self.warnings, Notice(template, values))

    def warn_first(self, template: str, **values: Any) -> None:
        """Only the first time, whatever the values."""
        if all(notice.template != template for notice in self.warnings):
            self.warnings.append(Notice(template, values))

    def idle(self, key: str) -> None:
        self.warn("The key {key} has no effect in this scenario.", key=key)

    def include(self, others: "Notices", about: str = "") -> None:
        """Add all of `others`, each said to be `about` a file or scenario if one is named."""
        for own, added in ((self.assumptions, others.assumptions), (self.warnings, others.warnings)):
            own += [replace(notice, about=about) for notice in added] if about else added


def _add_once(notices: list[Notice], notice: Notice) -> None:
    if notice not in notices:
        notices.append(notice)
