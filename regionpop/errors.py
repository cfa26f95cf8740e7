"""The one exception that users are meant to see."""

import errno
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from regionpop import at
from regionpop.messages import Message, Text, joined, listed

MOST_LISTED = 20
"""How many problems of one kind in one column are reported. More would only bury the other kinds."""

_SYSTEM_ERRORS = {
    errno.EACCES: Message("Permission denied"),
    errno.EEXIST: Message("File exists"),
    errno.EFBIG: Message("File too large"),
    errno.EISDIR: Message("Is a directory"),
    errno.ENOENT: Message("No such file or directory"),
    errno.ENOSPC: Message("No space left on device"),
    errno.ENOTDIR: Message("Not a directory"),
    errno.EROFS: Message("Read-only file system"),
}


class InputError(ValueError):
    """Bad input, told in one message: the file, the place in it, the cause and the remedy.

    `args` holds those four in English.

    Examples:
        >>> import regionpop
        >>> try:
        ...     regionpop.run({"extends": "japan", "end_year": 2020})
        ... except regionpop.InputError as error:
        ...     print(error)
        the scenario, key end_year: 2020 is not after the base year 2025. Choose a later year.
    """

    def __init__(self, source: object, where: Text, cause: Text, remedy: Text) -> None:
        self.source: Text = source if isinstance(source, Text) else str(source)
        self.where, self.cause, self.remedy = where, cause, remedy
        self.others: list[InputError] = []
        """Further problems found at the same time, which `check` lists too."""
        self.further_lines: list[str] = []
        """What is printed under the message, already in the user's language."""
        super().__init__(*map(str, (self.source, where, cause, remedy)))

    @property
    def message(self) -> Message:
        place = joined([self.source, self.where])
        return Message("{place}: {cause}. {remedy}.", place=place, cause=self.cause, remedy=self.remedy)

    def __str__(self) -> str:
        return "\n".join([str(self.message), *self.further_lines])


class Caution(UserWarning):
    """A Python warning that keeps its message, so that a command can print it in the user's language."""

    def __init__(self, message: Message) -> None:
        super().__init__(str(message))
        self.message = message


def raise_all(errors: list[InputError]) -> None:
    """Raise the first error, if there is any, with the rest attached."""
    if errors:
        errors[0].others = errors[1:]
        raise errors[0]


def nearest(word: str, choices: Iterable[str]) -> Message:
    """The remedy for an unknown word: the closest of the choices, if one is close, and the list of them."""
    known = list(choices)
    if close := get_close_matches(word.lower(), known, n=1):
        return Message("The nearest is {word!r}; the choices are {choices}", word=close[0], choices=listed(known))
    return use_one_of(known)


def use_one_of(choices: Iterable[object], most: int = 12) -> Message:
    return Message("Use one of {choices}", choices=listed(choices, most))


def invalid_value(value: object) -> Message:
    """The cause for a value that is out of range or of the wrong form. A text is shown in quotes."""
    return Message("{value} is not a valid value", value=repr(value) if isinstance(value, str) else str(value))


def system_reason(error: OSError) -> Text:
    """Why a file could not be read or written. A rare reason is left in the system's own words."""
    return _SYSTEM_ERRORS.get(error.errno or 0, error.strerror or type(error).__name__)


def one_of(value: str | None, choices: Sequence[str] | Mapping[str, Any], option: str) -> str:
    """The `value` of an option, checked against its `choices`. If no value is given, it is the first choice."""
    if value is not None and value not in choices:
        raise InputError(at.option(option), "", invalid_value(value), nearest(value, choices))
    return value or next(iter(choices))


@contextmanager
def collecting(problems: list[InputError] | None) -> Iterator[None]:
    """Add an `InputError` of the block to the list of `problems` and go on. Without a list, let it be raised."""
    try:
        yield
    except InputError as error:
        if problems is None:
            raise
        problems += [error, *error.others]
