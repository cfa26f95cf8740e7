"""Age groups as tables write them."""

import math
import re
from collections.abc import Callable, Iterable

from regionpop.inputs.vocabulary import words

Group = tuple[int, float]
"""The first and last age; the last is infinite for an open group."""

_N = r"(?<![\d.])(\d{1,3})(?:\.0+)?(?![\d]|[.,]\d)"
_UNIT = rf" ?(?:{words.YEARS_OF_AGE})"
_FORMS: list[tuple[re.Pattern[str], Callable[..., Group]]] = [
    (re.compile(pattern), group)
    for pattern, group in (
        (rf"{_N}(?:{_UNIT})? ?(?:{words.TO})? ?(?:{words.UNDER}) ?{_N}(?:{_UNIT})?", lambda a, b: (a, b - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:{words.TO}) ?{_N}(?:{_UNIT})?", lambda a, b: (a, b)),
        (rf"{_N}(?:{_UNIT})? ?(?:{words.AND_OVER})(?:{_UNIT})?", lambda a: (a, math.inf)),
        (rf"(?<![a-z])(?:{words.FROM_AGE}) ?{_N}(?:{_UNIT})?", lambda a: (a, math.inf)),
        (rf"(?<![a-z])(?:{words.UNDER}) ?{_N}(?:{_UNIT})?", lambda a: (0, a - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:未満|미만)", lambda a: (0, a - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:以下|and under|or under|or less)", lambda a: (0, a)),
        (rf"{_N}{_UNIT}", lambda a: (a, a)),
        (rf"^y{_N}$", lambda a: (a, a)),
    )
]


def find_group(text: str) -> tuple[Group, tuple[int, int]] | None:
    """The age group that a `folded` text spells out, and where. A bare number is none."""
    for pattern, group in _FORMS:
        if (match := pattern.search(text)) and (found := group(*map(int, match.groups())))[0] <= found[1]:
            return found, match.span()
    return None


def without_shared_bounds(groups: Iterable[Group]) -> dict[Group, Group]:
    """Where groups are written 0-5, 5-10, 10-15, each ends below its second number."""
    groups = set(groups)
    firsts, ranges = {first for first, _ in groups}, [last for first, last in groups if first < last < math.inf]
    overlap = sum(last in firsts for last in ranges) > sum(last + 1 in firsts for last in ranges)
    return {(first, last): (first, last - (overlap and first < last)) for first, last in groups}


def chain(groups: Iterable[Group]) -> list[Group]:
    """Groups that follow on from the youngest without gap or overlap: as far as any do, and the narrowest of those."""
    best: dict[float, list[Group]] = {}
    ordered = sorted(set(groups), reverse=True)
    for first, last in ordered:
        rest = [(first, last), *best.get(last + 1, [])]
        if first not in best or (rest[-1][1], len(rest)) >= (best[first][-1][1], len(best[first])):
            best[first] = rest
    return best[ordered[-1][0]] if ordered else []
