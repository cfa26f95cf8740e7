"""Areas that hold other areas of the same table, found by their names, their codes and their arithmetic."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from regionpop.grid import Array, Indices
from regionpop.text import is_total

_MANY_CELLS = 10
"""From this many figures an area, agreement to within `_LOOSELY` is no coincidence."""
_LOOSELY = 0.002
_ROUNDS = 6


@dataclass
class Nesting:
    """By position. `wholes` are left out; `top` is the one that holds all, and `doubtful` may be sums by chance."""

    wholes: set[int] = field(default_factory=set)
    parents: dict[int, int] = field(default_factory=dict)
    top: int | None = None
    doubtful: set[int] = field(default_factory=set)

    def add(self, whole: int, parts: Sequence[int] | Indices) -> None:
        self.wholes.add(whole)
        for part in parts:
            self.parents.setdefault(int(part), whole)


def find_nesting(codes: Sequence[str], names: Sequence[str], values: Array, slack: float = 0.0) -> Nesting:
    """`values` are (area, figure), in the table's order. `slack` is how far rounding can have moved one."""
    found, sums = Nesting(), _Sums(values, slack)
    named = [i for i, texts in enumerate(zip(codes, names, strict=True)) if any(map(is_total, texts))]
    largest = int(np.argmax(sums.sizes))
    if len(named) == len(codes):
        return Nesting(set(named) - {largest})
    found.wholes, found.top = set(named), largest if largest in named else None

    def left() -> Indices:
        return np.array([i for i in np.flatnonzero(sums.sizes) if i not in found.wholes], dtype=int)

    for whole, children in _by_code(codes, sums):
        found.add(whole, children)
    for _ in range(_ROUNDS):
        areas, before = left(), len(found.wholes)
        if found.top is not None and sums.agree(found.top, areas):
            break
        for whole, parts in _all_the_others(areas, sums) or _runs(areas, sums, is_needed=found.top is not None):
            if sums.are_in_proportion(whole, parts) and (len(parts) < 3 or len(parts) + 1 < len(areas)):
                found.doubtful.add(whole)
            else:
                found.add(whole, parts)
        if len(found.wholes) == before:
            break
    if largest in found.wholes and sums.sizes[left()].sum() < 1.9 * sums.sizes[largest]:
        found.top = largest if found.top is not None or sums.sizes[left()].sum() < 1.001 * sums.sizes[largest] else None
    _without_repeats(found, left(), names, sums)
    return found


class _Sums:
    def __init__(self, values: Array, slack: float) -> None:
        self.values, self.slack = np.nan_to_num(values), slack
        self.sizes = np.abs(self.values).sum(axis=1)
        self.has_many = values.shape[1] >= _MANY_CELLS

    def tolerance(self, whole: int, parts: int) -> float:
        rounding = self.slack * np.sqrt(parts + 1) * self.values.shape[1]
        return float(rounding + (_LOOSELY if self.has_many else 1e-9) * self.sizes[whole])

    def agree(self, whole: int, parts: Sequence[int] | Indices) -> bool:
        gap = np.abs(self.values[parts].sum(axis=0) - self.values[whole]).sum()
        return bool(self.sizes[whole] and gap <= self.tolerance(whole, len(parts)))

    def are_in_proportion(self, whole: int, parts: Indices) -> bool:
        """Made-up regions often are, and then one may be the sum of others by chance. Real ones never are."""
        shares = self.values[[whole, *parts]] / self.sizes[[whole, *parts], None]
        return self.has_many and bool(np.abs(shares - shares[0]).sum(axis=1).max() < _LOOSELY)


def _by_code(codes: Sequence[str], sums: _Sums) -> Iterator[tuple[int, list[int]]]:
    """ES1 holds ES11, and 0500 holds 0501, if the figures bear it out."""
    stems = {}
    for position, code in sorted(enumerate(codes), key=lambda item: -len(item[1])):
        if re.fullmatch("[0-9A-Z.-]+", code):
            stems[code.rstrip("0") if code.endswith("00") else code] = position
    children: dict[int, list[int]] = {}
    for position, code in enumerate(codes):
        above = (stems.get(code[:length], position) for length in range(len(code), 0, -1))
        parent = next((other for other in above if other != position), None)
        if parent is not None and sums.sizes[parent] >= sums.sizes[position]:
            children.setdefault(parent, []).append(position)
    for parent, parts in children.items():
        is_hierarchy = len(parts) > 1 or not (codes[parent].isdigit() and len(codes[parent]) == 1)
        if is_hierarchy and sums.agree(parent, parts):
            yield parent, parts


def _all_the_others(areas: Indices, sums: _Sums) -> list[tuple[int, Indices]]:
    if len(areas) < 3:
        return []
    largest = int(areas[np.argmax(sums.sizes[areas])])
    others = areas[areas != largest]
    return [(largest, others)] if sums.agree(largest, others) else []


def _runs(areas: Indices, sums: _Sums, *, is_needed: bool) -> list[tuple[int, Indices]]:
    """A subtotal stands just above or just below its parts. Few figures prove that only where a total is exceeded."""
    if sums.values.shape[1] < 4 and not is_needed:
        return []
    found = []
    for order in (areas, areas[::-1]):
        running = np.cumsum(sums.sizes[order])
        targets = running + sums.sizes[order]
        after = np.searchsorted(running, targets).clip(max=len(order) - 1)
        ends = np.where(np.abs(running[after] - targets) <= np.abs(running[after - 1] - targets), after, after - 1)
        is_near = np.abs(running[ends] - targets) <= 0.05 * sums.sizes[order]
        for start in np.flatnonzero(is_near & (ends > np.arange(len(order)) + 1)):
            if sums.agree(int(order[start]), parts := order[start + 1 : ends[start] + 1]):
                found.append((int(order[start]), parts))
    return found


def _without_repeats(found: Nesting, areas: Indices, names: Sequence[str], sums: _Sums) -> None:
    """A subtotal of one part repeats the next row. Two regions may be alike too, so there must be other subtotals."""
    is_settled = found.top is not None and sums.agree(found.top, areas)
    if is_settled or not sums.has_many or not (found.wholes or any(name.endswith("郡") for name in names)):
        return
    if len(areas) and sums.are_in_proportion(int(areas[0]), areas[1:]) and found.top is None:
        return
    for above, below in pairwise(areas):
        if (sums.values[above] == sums.values[below]).all():
            found.add(int(above), [below])
