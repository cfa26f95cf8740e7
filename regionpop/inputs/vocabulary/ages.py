"""Age groups as tables write them."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from regionpop.inputs.vocabulary import words

AgeGroup = tuple[int, float]
"""The first and last age; the last is infinite for an open group."""
OLDEST_CLOSED = 99
"""A last group that ends here or later holds as good as everyone."""

_N = r"(?<![\d.])(\d{1,3})(?:\.0+)?(?![\d]|[.,]\d)"
_UNIT = rf" ?(?:{words.YEARS_OF_AGE})"
_FORMS: list[tuple[re.Pattern[str], Callable[..., AgeGroup]]] = [
    (re.compile(pattern), group)
    for pattern, group in (
        (rf"{_N}(?:{_UNIT})? ?(?:{words.TO})? ?(?:{words.UNDER}) ?{_N}(?:{_UNIT})?", lambda a, b: (a, b - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:{words.TO}) ?{_N}(?:{_UNIT})?", lambda a, b: (a, b)),
        (rf"{_N} (?:and|&) {_N}{_UNIT}", lambda a, b: (a, b)),
        (rf"{_N}(?:{_UNIT})? ?(?:{words.AND_OVER})(?:{_UNIT})?", lambda a: (a, math.inf)),
        (rf"(?<![a-z])(?:{words.FROM_AGE}) ?{_N}(?:{_UNIT})?", lambda a: (a, math.inf)),
        (rf"(?<![a-z])(?:{words.UNDER}) ?{_N}(?:{_UNIT})?", lambda a: (0, a - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:未満|미만)", lambda a: (0, a - 1)),
        (rf"{_N}(?:{_UNIT})? ?(?:以下|and under|or under|or less)", lambda a: (0, a)),
        (rf"{_N}{_UNIT}", lambda a: (a, a)),
        (rf"^y{_N}$", lambda a: (a, a)),
    )
]


def find_group(text: str) -> tuple[AgeGroup, tuple[int, int]] | None:
    """The age group that a `folded` text spells out, and where. A bare number is not taken for one."""
    for pattern, group in _FORMS:
        if (match := pattern.search(text)) and (found := group(*map(int, match.groups())))[0] <= found[1]:
            return found, match.span()
    return None


def spelled(group: AgeGroup) -> str:
    first, last = group
    if last == math.inf:
        return f"{first}+"
    return str(first) if first == last else f"{first}-{last:g}"


def from_lower_bounds(bounds: Iterable[int], lowest_open: int) -> dict[int, AgeGroup]:
    """The group that each bound begins. It ends below the next; the last is open if it is `lowest_open` or above.

    A step that is a multiple of the even steps on both sides of it is a missing group, not a wide one.
    """
    firsts = sorted(set(bounds))
    steps = [following - first for first, following in pairwise(firsts)]
    for i in range(1, len(steps) - 1):
        if steps[i - 1] == steps[i + 1] and steps[i] % steps[i - 1] == 0:
            steps[i] = steps[i - 1]
    last: float = steps[-1] if steps else 1
    if firsts and firsts[-1] >= lowest_open:
        last = math.inf
    return {first: (first, first + step - 1) for first, step in zip(firsts, [*steps, last], strict=False)}


def without_shared_bounds(groups: Iterable[AgeGroup]) -> dict[AgeGroup, AgeGroup]:
    """The ages that each group really has. Where groups are written 0-5, 5-10, each ends below its second number."""
    groups = set(groups)
    firsts = {first for first, _ in groups}
    lasts = [last for first, last in groups if first < last < math.inf]
    do_overlap = sum(last in firsts for last in lasts) > sum(last + 1 in firsts for last in lasts)
    return {(first, last): (first, last - 1 if do_overlap and first < last else last) for first, last in groups}


def chain(groups: Iterable[AgeGroup]) -> list[AgeGroup]:
    """Groups that follow on from the youngest without gap or overlap: as far as any do, and the narrowest of those."""
    best: dict[float, list[AgeGroup]] = {}
    ordered = sorted(set(groups), reverse=True)
    for first, last in ordered:
        rest = [(first, last), *best.get(last + 1, [])]
        if first not in best or (rest[-1][1], len(rest)) >= (best[first][-1][1], len(best[first])):
            best[first] = rest
    return best[ordered[-1][0]] if ordered else []
