"""The one exception that users are meant to see."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

MOST_LISTED = 20
"""Problems of one kind in one column."""


class InputError(ValueError):
    """Bad input, told in one message: the file, the place in it, the cause and the remedy."""

    def __init__(self, source: object, where: str, cause: str, remedy: str) -> None:
        super().__init__(str(source), where, cause, remedy)
        self.others: list[InputError] = []
        """Further problems found at the same time, which `check` lists too."""

    def __str__(self) -> str:
        source, where, cause, remedy = self.args
        place = f"{source}, {where}" if where else source
        return f"{place}: {cause}. {remedy}."


def raise_all(errors: list[InputError]) -> None:
    """Raise the first error, if there is any, with the rest attached."""
    if errors:
        errors[0].others = errors[1:]
        raise errors[0]


def listed(items: Iterable[object], most: int = 12) -> str:
    """Items joined for a message, cut short if there are many."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f", ... (+{len(words) - most})" if len(words) > most else "")


def nearest(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the closest right one, or else the list."""
    known = list(choices)
    close = get_close_matches(word.lower(), known, n=1)
    return f"The nearest is {close[0]!r}; the choices are {listed(known)}" if close else f"Use one of {listed(known)}"


def one_of(value: str | None, choices: Sequence[str] | Mapping[str, Any], option: str) -> str:
    """The value if it is among the choices, or without one the first."""
    if value is not None and value not in choices:
        raise InputError(f"the {option} option", "", f"{value!r} will not do", nearest(value, choices))
    return value or next(iter(choices))


@contextmanager
def collecting(problems: list[InputError] | None) -> Iterator[None]:
    """With a list, note a problem in it and go on; without one, stop at the problem."""
    try:
        yield
    except InputError as error:
        if problems is None:
            raise
        problems += [error, *error.others]
