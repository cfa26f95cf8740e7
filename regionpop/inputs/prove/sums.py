"""Areas whose figures are the sum of other areas' figures."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from regionpop.grid import Array, Indices

MANY_FIGURES = 10
"""From this many figures an area, agreement to within `_LOOSELY` is no coincidence."""
_LOOSELY = 0.002
"""The share by which a whole may miss the sum of its parts, as it does when a few people are in none of them."""
_EXACTLY = 1e-9
_MOST_WITHHELD = 0.1
"""Areas are withheld for being small, so together they hold no more than this share of their whole."""
_FIGURES_FOR_A_RUN = 4
"""With fewer, some run of rows often adds up to its neighbour by chance."""
_PARTS_BESIDE_WITHHELD = 4
"""With a withheld area among them a run need only come near, which a short one may do by chance."""
Sum = tuple[int, Indices]
"""A whole and its parts."""


class Sums:
    """Tests of whether one area is the sum of others.

    `values` are (area, figure), in the table's order, and NaN where withheld. `rounding` is how far rounding can have
    moved each of them.
    """

    def __init__(self, values: Array, rounding: float) -> None:
        self.values, self.is_missing, self.rounding = np.nan_to_num(values), np.isnan(values), rounding
        self.sizes = np.abs(self.values).sum(axis=1)
        self.has_many = values.shape[1] >= MANY_FIGURES

    def agree(self, whole: int, parts: Sequence[int] | Indices, *, exactly: bool = False) -> bool:
        """Whether the whole is the sum of the parts in every figure, allowing for rounding and withheld figures."""
        gaps = np.where(self.is_missing[whole], 0.0, self.values[whole] - self.values[parts].sum(axis=0))
        gaps = self._without_the_withheld(gaps, whole, parts)
        rounding = self.rounding * np.sqrt(len(parts) + 1) * len(gaps)
        share = _LOOSELY if self.has_many and not exactly else _EXACTLY
        return bool(self.sizes[whole] and np.abs(gaps).sum() <= rounding + share * self.sizes[whole])

    def _without_the_withheld(self, gaps: Array, whole: int, parts: Sequence[int] | Indices) -> Array:
        """The `gaps` between a whole and its parts, less those that withheld figures explain.

        An area that is wholly withheld is taken to be no larger than the smallest one shown.
        """
        hidden = self.is_missing[parts].sum(axis=0)
        if not hidden.any():
            return gaps
        shown = self.sizes[parts][self.sizes[parts] > 0]
        if not shown.size:
            return gaps
        room = hidden.min() * shown.min() if hidden.all() else np.inf
        if gaps[hidden > 0].clip(min=0.0).sum() > min(room, _MOST_WITHHELD * self.sizes[whole]):
            return gaps
        return np.where(hidden > 0, gaps.clip(max=0.0), gaps)

    def holds(self, whole: int, parts: Sequence[int] | Indices) -> bool:
        """Whether the whole is at least the sum of the parts in every figure."""
        gaps = self.values[whole] - self.values[parts].sum(axis=0)
        return bool((gaps >= -self.rounding * (len(parts) + 1) - 1e-6)[~self.is_missing[whole]].all())

    def may_be_chance(self, whole: int, parts: Indices, among: int) -> bool:
        """Whether the whole may equal the sum of these parts, out of `among` areas, without being their total.

        Made-up regions are often in proportion to each other, and then one may be the sum of a few. Real ones never
        are.
        """
        shown = [area for area in (whole, *parts) if self.sizes[area]]
        shares = self.values[shown] / self.sizes[shown, None]
        in_proportion = self.has_many and bool(np.abs(shares - shares[0]).sum(axis=1).max() < _LOOSELY)
        return in_proportion and (len(parts) < 3 or len(parts) + 1 < among)

    def among(self, areas: Indices, *, is_needed: bool = False) -> list[Sum]:
        """The totals among these `areas`, each with its parts.

        That is the largest area, if it is the sum of all the others, or else each area that is the sum of the rows
        beside it. Weaker evidence will serve if a total `is_needed`, because the areas are known to exceed the file's
        own.
        """
        if len(areas) >= 3:
            largest = int(areas[np.argmax(self.sizes[areas])])
            others = areas[areas != largest]
            if (self.sizes[others] > 0).sum() > 1 and self.agree(largest, others):
                return [(largest, others)]
        if self.values.shape[1] < _FIGURES_FOR_A_RUN and not is_needed:
            return []
        parts_beside_withheld = 2 if is_needed else _PARTS_BESIDE_WITHHELD
        runs = [found for order in (areas, areas[::-1]) for found in self._runs(order, parts_beside_withheld)]
        # One large part can bring a wrong run near the whole, so those that are exact come first.
        return [found for found in runs if self.agree(*found, exactly=True)] or runs

    def _runs(self, order: Indices, parts_beside_withheld: int) -> Iterator[Sum]:
        """Each area that is the sum of a run of the areas that follow it in this `order`."""
        sizes = self.sizes[order]
        running, count = np.cumsum(sizes), np.cumsum(sizes > 0)
        after = np.searchsorted(running, running + sizes, side="right").clip(max=len(order))
        hidden = np.cumsum(self.is_missing[order].all(axis=1))
        for start in np.flatnonzero(sizes):
            for end in (after[start] - 1, after[start]):
                if end >= len(order) or count[end] - count[start] < 2:
                    continue
                is_near = abs(running[end] - running[start] - sizes[start]) <= _MOST_WITHHELD * sizes[start]
                is_telling = hidden[end] == hidden[start] or count[end] - count[start] >= parts_beside_withheld
                if is_near and is_telling and self.agree(int(order[start]), order[start + 1 : end + 1]):
                    yield int(order[start]), order[start + 1 : end + 1]
                    break

    def by_code(self, codes: Sequence[str]) -> Iterator[Sum]:
        """The totals that their codes suggest and their figures bear out, as ES1 holds ES11, and 0500 holds 0501."""
        stems = {}
        for position, code in sorted(enumerate(codes), key=lambda item: -len(item[1])):
            if re.fullmatch("[0-9A-Z.-]+", code):
                stems[code.rstrip("0") if code.endswith("00") else code] = position
        children: dict[int, list[int]] = {}
        for position, code in enumerate(codes):
            above = (stems.get(code[:length], position) for length in range(len(code), 0, -1))
            parent = next((other for other in above if other != position), None)
            if parent is not None and self.sizes[parent] >= self.sizes[position]:
                children.setdefault(parent, []).append(position)
        for parent, parts in children.items():
            is_hierarchy = len(parts) > 1 or not (codes[parent].isdigit() and len(codes[parent]) == 1)
            if is_hierarchy and self.agree(parent, parts):
                yield parent, np.array(parts)
