"""Guessing which areas hold others, by their names, their codes and their arithmetic."""

import re
from collections.abc import Collection
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from regionpop.grid import Indices
from regionpop.inputs.description import EVERY_AREA
from regionpop.inputs.figures import Figures, group_numbers
from regionpop.inputs.prove.cube import rounding_of
from regionpop.inputs.prove.sums import MANY_FIGURES, Sums
from regionpop.inputs.vocabulary.labels import RECAP
from regionpop.inputs.vocabulary.places import names_a_total
from regionpop.text import compact, folded, is_total

_REPEATED = re.compile(r"再掲|^\(?うち|^of which|^darunter")
_NO_AREAS = np.array([], dtype=int)
_MOST_LEVELS = 12
"""No table nests its areas deeper, so the search for totals stops there."""
_NEARLY_ALL = 0.95
"""A first or last row that the others make up this much of, in every figure, is their total less a few small areas."""
_LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl", "sv", "da", "nb", "fi", "pl", "cs", "ja", "ko", "zh")


def guess_totals(figures: Figures, declared: Collection[str]) -> tuple[dict[str, list[str]], list[str]]:
    """The description's `totals`, and the areas that lie somewhere within others. `declared` are labels of totals.

    Each year is looked at by itself where it has figures enough, as areas come and go.
    """
    cells = figures.cells[figures.cells.age != RECAP]
    is_count = cells.measure.isin(["population", "births", "deaths"])
    cells = cells[is_count] if is_count.any() else cells
    keys = ["year", "variant", "measure", "month", "sex", "age", "origin"]
    years = [own for _, own in cells.groupby("year")]
    has_enough = all(group_numbers(own, keys).max() + 1 >= MANY_FIGURES for own in years)
    totals: dict[str, list[str]] = {}
    is_top: dict[str, bool] = {}
    inside: list[str] = []
    for own in years if has_enough else [cells]:
        present, sums = _sums_of(own, keys)
        areas = figures.areas.loc[present].reset_index(drop=True)
        nesting = Nesting(areas, sums, declared)
        for whole, own_parts in nesting.parts.items():
            code = areas.code[whole]
            parts = nesting.finest if whole == nesting.top else own_parts
            totals[code] = list(dict.fromkeys([*totals.get(code, ()), *areas.code[parts]]))
            is_top[code] = is_top.get(code, True) and whole == nesting.top
        inside += areas.code[nesting.inside].tolist()
    inside = [code for code in inside if not any(code in parts for whole, parts in totals.items() if not is_top[whole])]
    stated = {code: [EVERY_AREA] if is_top[code] else parts for code, parts in totals.items()}
    return stated, list(dict.fromkeys(inside))


def _sums_of(cells: pd.DataFrame, keys: list[str]) -> tuple[pd.Index, Sums]:
    """The areas that these cells have, and their figures by `keys`. An empty cell counts as zero."""
    area, present = pd.factorize(cells.area, sort=True)
    figure = group_numbers(cells, keys)
    values = np.full((len(present), figure.max() + 1), np.nan)
    values[area[::-1], figure[::-1]] = cells.value.to_numpy()[::-1]  # so that the first of any repeats holds
    is_withheld = np.zeros(values.shape, dtype=bool)
    is_withheld[area, figure] = cells.withheld.to_numpy()
    return present, Sums(np.where(is_withheld, np.nan, np.nan_to_num(values)), rounding_of(cells))


class Nesting:
    """Which areas hold which, by their positions among `areas`.

    `parts` has the areas in each total, and `top` is the total of all. Those `inside` lie somewhere within other areas.
    The `doubtful` may be sums by chance, and stay regions.
    """

    def __init__(self, areas: pd.DataFrame, sums: Sums, declared: Collection[str]) -> None:
        self.areas, self.sums = areas, sums
        self.parts: dict[int, Indices] = {}
        self.top: int | None = None
        self.inside: list[int] = []
        self.doubtful: set[int] = set()
        self.largest = int(np.argmax(sums.sizes))
        if len(areas) > 1:
            named = self._by_name(declared)
            self.parts |= {whole: parts for whole, parts in sums.by_code(areas.code.tolist()) if whole != self.top}
            self._by_arithmetic()
            self._place(named)
            self._find_top()
            self._without_repeats()
            self._one_level()

    @property
    def finest(self) -> Indices:
        return np.array([i for i in range(len(self.areas)) if i not in self.parts and i not in self.inside], dtype=int)

    @property
    def is_settled(self) -> bool:
        """Whether the finest areas add up to the top, so that no other total is left to find."""
        return self.top is not None and self.sums.agree(self.top, self.finest)

    def _by_name(self, declared: Collection[str]) -> list[int]:
        """Find the totals that the areas' names and parents show. Returns those whose parts are not known yet."""
        named = self._named_as_totals(declared)
        self.parts = dict.fromkeys(named, _NO_AREAS)
        if self.largest in named:
            self.top = self.largest
        elif len(named) == 1 and _is_a_grand_total(self.areas.name[named[0]]):
            self.top = named[0]
        self.parts |= {i: _NO_AREAS for i, name in enumerate(self.areas.name) if _REPEATED.search(folded(name))}
        self._by_parent(named)
        return [i for i in named if not self.parts[i].size and i != self.top]

    def _named_as_totals(self, declared: Collection[str]) -> list[int]:
        """The areas whose name or code says that they are totals. The largest may say so by a code like 00."""
        named = [
            i
            for i, (code, name) in enumerate(zip(self.areas.code, self.areas.name, strict=True))
            if names_a_total(name)
            or is_total(code)
            or {code, name} & set(declared)
            or (i == self.largest and not code.strip("0"))
        ]
        if len(named) == len(self.areas):
            named.remove(self.largest)
        return named

    def _by_parent(self, named: list[int]) -> None:
        """An area holds those that have it as their parent, and one `named` as a total holds those beside it."""
        areas = self.areas
        children = {parent: rows.to_numpy() for parent, rows in areas.groupby("parent").groups.items() if parent}
        for i, (code, name, parent) in enumerate(zip(areas.code, areas.name, areas.parent, strict=True)):
            family = children.get(parent if i in named else code, children.get(name, _NO_AREAS))
            parts = family[family != i]
            if not parts.size:
                continue
            is_subtotal = len(parts) + 1 < len(areas) if i in named else self.sums.holds(i, parts)
            if is_subtotal:
                self.parts[i] = parts
                if i == self.top:
                    self.top = None

    def _by_arithmetic(self) -> None:
        """Find the areas that are sums of others, one level after another."""
        for _ in range(_MOST_LEVELS):
            if self.is_settled:
                return
            finest, before = self.finest, len(self.parts)
            for whole, parts in self.sums.among(finest, is_needed=self.top is not None):
                if self.sums.may_be_chance(whole, parts, len(finest)):
                    self.doubtful.add(whole)
                else:
                    self.parts.setdefault(whole, parts)
            if len(self.parts) == before:
                return

    def _place(self, subtotals: list[int]) -> None:
        """Give each subtotal the rows between it and the next one, on the side where they add up to it."""
        finest = self.finest
        marks = [-1, *sorted({*subtotals, *([] if self.top is None else [self.top])}), len(self.areas)]
        for before, own, after in zip(marks, marks[1:], marks[2:], strict=False):
            sides = [finest[(finest > first) & (finest < last)] for first, last in ((before, own), (own, after))]
            if own in subtotals:
                fitting = (side for side in (*sides, finest) if side.size and self.sums.agree(own, side))
                self.parts[own] = next(fitting, _NO_AREAS)

    def _find_top(self) -> None:
        """Make the largest area the top if the others add up to it, or nearly so, or if it is named as a country."""
        others = self.finest[self.finest != self.largest]
        if self.top is not None or len(others) < 2:
            return
        share = self.sums.sizes[others].sum() / max(self.sums.sizes[self.largest], 1e-9)
        holds_all = self.sums.holds(self.largest, others)
        if self.largest in self.parts:
            second_level = np.setdiff1d(others, self.parts[self.largest])
            is_top = (
                self.sums.agree(self.largest, others)
                or self.sums.agree(self.largest, second_level)
                or (not holds_all and self._is_a_country(self.largest, others))
            )
        else:
            is_at_an_end = self.largest in (0, len(self.areas) - 1) and self.sums.has_many
            is_near = is_at_an_end and share > _NEARLY_ALL and not self.sums.may_be_chance(self.largest, others[:2], 0)
            is_top = (holds_all and is_near) or (
                (holds_all or share < 4) and self._is_a_country(self.largest, others, holds_all)
            )
        if is_top:
            self.top, self.parts[self.largest] = self.largest, others

    def _is_a_country(self, area: int, others: Indices, holds_all: bool = True) -> bool:
        """Whether the `area` has a country's name, and most of the `others` do not.

        The names of countries are slow to load, so the figures are looked at first.
        """
        if not holds_all and self._level_in(area, others) is None:
            return False
        names = [compact(folded(name)) for name in self.areas.name[[area, *others]]]
        return names[0] in _countries() and 2 * sum(name in _countries() for name in names[1:]) < len(others)

    def _without_repeats(self) -> None:
        """Find subtotals of one part, which repeat the next row.

        Two regions may be alike too, so there must be another sign: an exceeded total, counties or other subtotals.
        """
        finest, sums = self.finest[self.sums.sizes[self.finest] > 0], self.sums
        is_exceeded = self.top is not None and not sums.holds(self.top, finest)
        has_counties = self.areas.name.str.endswith("郡").any() or (self.top is None and bool(self.parts))
        if self.is_settled or not sums.has_many or not (is_exceeded or has_counties) or len(finest) < 2:
            return
        if self.top is None and sums.may_be_chance(int(finest[0]), finest[1:], len(finest) + 1):
            return
        for above, below in pairwise(finest.tolist()):
            if (sums.values[above] == sums.values[below]).all():
                self.parts[above] = np.array([below])

    def _one_level(self) -> None:
        """Where the areas still exceed their total, some of them may make it up, and the others lie within those."""
        finest = self.finest
        if self.top is None or self.sums.holds(self.top, finest) or (level := self._level_in(self.top, finest)) is None:
            return
        rest = np.setdiff1d(finest, level)
        if self.sums.agree(self.top, rest):
            self.parts |= dict.fromkeys(min(level, rest, key=len).tolist(), _NO_AREAS)
        else:
            self.inside = rest[self.sums.sizes[rest] > 0].tolist()

    def _level_in(self, whole: int, areas: Indices) -> Indices | None:
        """Two or more `areas` that add up to the whole: by the length of their codes, their order or their sizes."""
        sums, lengths = self.sums, self.areas.code.str.len().to_numpy()[areas]
        if not sums.has_many:
            return None
        trials = [areas[lengths == length] for length in np.unique(lengths)]
        for order in (areas, areas[::-1], areas[np.argsort(-sums.sizes[areas])]):
            trials.append(order[: np.abs(np.cumsum(sums.sizes[order]) - sums.sizes[whole]).argmin() + 1])
        if len(areas) < sums.values.shape[1]:
            trials.append(areas[np.linalg.lstsq(sums.values[areas].T, sums.values[whole], rcond=None)[0] > 0.5])
        return next((np.sort(trial) for trial in trials if len(trial) > 1 and sums.agree(whole, trial)), None)


def _is_a_grand_total(name: str) -> bool:
    return is_total(name) and not re.search("小計|sub|部", folded(name))


@cache
def _countries() -> frozenset[str]:
    from babel import Locale

    names = (name for language in _LANGUAGES for code, name in Locale(language).territories.items() if code.isalpha())
    return frozenset(compact(folded(name)) for name in names)
