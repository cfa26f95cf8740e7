"""The language of outputs. Messages are written in English, and `locale/ja.po` has the Japanese of each template."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from regionpop import at
from regionpop.errors import InputError
from regionpop.messages import Message, Text, worded
from regionpop.notices import Notice

LANGUAGES = ("en", "ja")

MODEL_TITLES = {
    "rogers": Message("Rogers"),
    "pool": Message("Pool"),
    "biregional": Message("Bi-regional"),
    "net_rate": Message("Net rate"),
    "split_net_rate": Message("Split net rate"),
    "none": Message("No migration"),
    "auto": Message("Damped net rate"),
    "no_change": Message("No change"),
    "constant_share": Message("Constant share"),
    "linear_trend": Message("Linear trend"),
    "cohort_ratios": Message("Cohort ratios"),
    "csp_vsg": Message("CSP-VSG"),
}

_MONTHS = (
    Message("January"),
    Message("February"),
    Message("March"),
    Message("April"),
    Message("May"),
    Message("June"),
    Message("July"),
    Message("August"),
    Message("September"),
    Message("October"),
    Message("November"),
    Message("December"),
)


@dataclass(frozen=True)
class Language:
    """Turns messages into text. An instance is always named `say`, which is how the catalogue finds `say("...")`."""

    code: str = "en"

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            cause = Message("there is no language {code!r}", code=self.code)
            raise InputError(at.option("lang"), "", cause, Message("Use en or ja"))

    def __call__(self, template: str, /, **values: Any) -> str:
        """Short for `say.text(Message(template, **values))`."""
        return self.text(Message(template, **values))

    def text(self, text: Text) -> str:
        """A message in this language. A plain string is not ours, and comes back as it is."""
        return worded(text, self.code, self._translation)

    def paragraph(self, sentences: Iterable[Text]) -> str:
        """The sentences in a row, without the empty ones. Japanese has no space between them."""
        return ("" if self.code == "ja" else " ").join(filter(None, map(self.text, sentences)))

    def notice(self, notice: Notice) -> str:
        return (f"{notice.about}: " if notice.about else "") + self.text(notice.message)

    def error(self, error: InputError) -> str:
        return "\n".join([self.text(error.message), *error.further_lines])

    def model(self, name: str) -> str:
        """The title of a built-in model or baseline. Any other name comes back as it is."""
        return self.text(MODEL_TITLES.get(name, name))

    def age_groups(self, ages: list[int]) -> list[str]:
        """A label for each of the age groups that begin at `ages`, of which the last is open."""
        lasts = [*(age - 1 for age in ages[1:]), None]
        return [self.text(age_group(first, last)) for first, last in zip(ages, lasts, strict=True)]

    @property
    def name_field(self) -> str:
        """Which of a result's coordinates holds the regions' names."""
        return "name_ja" if self.code == "ja" else "name"

    def _translation(self, context: str | None, english: str) -> str:
        return english if self.code == "en" else catalogue(self.code).get((context, english), english)


def age_group(first: int, last: int | None) -> Message:
    """The label of an age group, which is open if it has no `last`. A spreadsheet would take "5-9" for a date."""
    if last is None:
        return Message("{first} and over", first=first)
    if first == last:
        return Message("Age {first}", first=first)
    return Message("{first} to {last} years", first=first, last=last)


def calendar_day(year: int, month: int, day: int) -> Message:
    return Message("{day} {month} {year}", day=day, month=_MONTHS[month - 1], year=year)


def day_of_year(month: int, day: int) -> Message:
    return Message("{day} {month}", day=day, month=_MONTHS[month - 1])


def catalogue_file(code: str) -> Path:
    return Path(__file__).parent / "locale" / f"{code}.po"


@cache
def catalogue(code: str) -> dict[tuple[str | None, str], str]:
    """A language's translations, by gettext context and English text.

    Obsolete entries are included, since results saved by earlier releases hold their templates.
    """
    from babel.messages.pofile import read_po  # an English run need not wait for it

    with catalogue_file(code).open("rb") as file:
        entries = read_po(file)
    return {
        (entry.context, str(entry.id)): str(entry.string)
        for entry in (*entries.obsolete.values(), *entries)
        if entry.id and entry.string
    }
