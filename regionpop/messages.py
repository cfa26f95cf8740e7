"""Everything that regionpop says is a `Message`: an English template and the values that fill it.

The template is translated first and filled in afterwards, so a value is never translated. A plain string is someone
else's text, such as a name or a cell, and stays as it is in every language.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from typing import Any, TypeAlias

Lookup: TypeAlias = Callable[[str | None, str], str]
"""From a gettext context, if there is one, and an English text to that text in some language."""


@dataclass(frozen=True, init=False)
class Message:
    """`template` is for `str.format`, and must be written out in the call so that the catalogue can find it.

    A value is a number, a string, another message, a `ScenarioText`, or a name by language code.
    """

    template: str
    values: dict[str, Any]

    def __init__(self, template: str, /, **values: Any) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", values)

    def __hash__(self) -> int:
        return hash(self.template)

    def __str__(self) -> str:
        return worded(self)


@dataclass(frozen=True)
class ScenarioText:
    """The text of a scenario's key, such as its title. It is translated only if a built-in scenario has it there."""

    key: str
    text: str

    def __str__(self) -> str:
        return self.text


Text: TypeAlias = Message | ScenarioText | str


def worded(value: Any, code: str = "en", lookup: Lookup = lambda context, english: english) -> Any:
    """A message, or one of its values, in the language `code`."""
    if isinstance(value, Message):
        values = {name: worded(own, code, lookup) for name, own in value.values.items()}
        return lookup(None, value.template).format(**values)
    if isinstance(value, ScenarioText):
        return lookup(value.key, value.text)
    if isinstance(value, dict):
        return value.get(code, value["en"])
    return value


def translatable(template: str) -> str:
    """Put a template in the catalogue where a library needs a plain string, as Typer does for help."""
    return template


def listed(items: Iterable[object], most: int = 12) -> str:
    """Names or numbers as one value, cut short after `most`. It is not translated: use `joined` for our words."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    return shown if len(words) <= most else f"{shown}, ... (+{len(words) - most})"


def runs_of_years(years: Iterable[int]) -> str:
    """The years in order, with each run of consecutive ones written like 1975-2013."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(years)), lambda item: item[1] - item[0])]
    return listed(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)


def joined(parts: Iterable[Text]) -> Text:
    """A few messages one after another, like "row 3, column age". Empty ones are left out."""
    given = [part for part in parts if part] or [""]
    return reduce(lambda first, second: Message("{first}, {second}", first=first, second=second), given)


def either(parts: Iterable[Text]) -> Text:
    return reduce(lambda first, second: Message("{first} or {second}", first=first, second=second), parts)


def both(parts: Iterable[Text]) -> Text:
    return reduce(lambda first, second: Message("{first} and {second}", first=first, second=second), parts)


def bracketed(remark: Text) -> Text:
    """A remark to put straight after a word, or nothing if it is empty."""
    return remark and Message(" ({remark})", remark=remark)


def to_json(value: Any) -> Any:
    """A message, or one of its values, as it is saved."""
    if isinstance(value, Message):
        return {"template": value.template, "values": {name: to_json(own) for name, own in value.values.items()}}
    if isinstance(value, ScenarioText):
        return {"key": value.key, "text": value.text}
    return value


def from_json(saved: Any) -> Any:
    """The message, or the value, that `to_json` saved."""
    if isinstance(saved, dict) and "template" in saved:
        return Message(saved["template"], **{name: from_json(own) for name, own in saved["values"].items()})
    if isinstance(saved, dict) and "key" in saved:
        return ScenarioText(saved["key"], saved["text"])
    return saved
