"""Schemes whose codes show which areas hold which: Eurostat's NUTS, and the districts of Japan's census."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import Indices
from regionpop.inputs.figures import KEYS, Figures, group_numbers
from regionpop.inputs.select.choice import NUTS_LEVELS
from regionpop.inputs.vocabulary.labels import ALL_AGES
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_UNION = re.compile(r"(EU|EA|EEA)\d.*|EU|EA|EFTA|DE_TOT|FX")
_NUTS_TOLERANCE = 0.005
"""Regions may miss their total by this share, because Eurostat revises the two at different times."""
_TOWN, _DISTRICT = 5, 9
"""The digits in the code of a municipality and of a district. A 丁目 has 11."""


def _descendants(codes: pd.Series, wholes: pd.Series) -> dict[int, Indices]:
    """For each of the `wholes`, the areas whose longer codes begin with its own."""
    position = {code: i for i, code in wholes.items()}
    found: dict[int, list[int]] = {}
    for i, code in codes.items():
        for whole in (position[code[:length]] for length in range(2, len(code)) if code[:length] in position):
            found.setdefault(whole, []).append(i)
    return {whole: np.array(parts) for whole, parts in found.items()}


def nuts_levels(figures: Figures, level: str | None) -> Figures:
    """The figures without unions of countries and without the areas below the `level`. Each country is a total."""
    if level not in (None, *NUTS_LEVELS):
        cause = Message("the table has no figures by {level}", level=level)
        raise InputError(
            figures.source,
            "",
            cause,
            Message("Choose one of the levels that it has: {levels}", levels=listed(NUTS_LEVELS)),
        )
    codes = figures.areas.code
    is_wanted = (codes.str.len() <= NUTS_LEVELS[level or "nuts3"]) & ~codes.str.fullmatch(_UNION.pattern)
    above = codes.str[:-1].where(codes.str.len() > 3, "")
    name_of = dict(zip(codes, figures.areas.name, strict=True))
    names = above.map(lambda code: name_of.get(code, code))
    figures = figures.where(is_wanted.to_numpy()[figures.cells.area])
    totals = _descendants(codes[is_wanted], codes[is_wanted & (codes.str.len() == 2)])
    return replace(figures, areas=figures.areas.assign(parent=above, parent_name=names), totals=totals)


def finest_that_add_up(figures: Figures, notices: Notices) -> Figures:
    """The figures with, in each year, the smallest areas that add up to the areas above them.

    Eurostat lists revised regions beside those that they replace, so the smallest areas may overlap.
    """
    cells, codes = figures.cells, figures.areas.code.tolist()
    broadest = cells[cells.sex == cells.sex.min()]
    if (broadest.age == ALL_AGES).any():
        broadest = broadest[broadest.age == ALL_AGES]
    with_parts = {code[:length] for code in figures.areas.code[cells.area.unique()] for length in range(2, len(code))}
    is_kept = np.zeros(len(cells), dtype=bool)
    undivided: set[str] = set()
    for year, rows in broadest.groupby("year"):
        sums = rows.groupby("area").value.sum(min_count=1)
        size = {codes[area]: value for area, value in sums.items() if value > 0}
        children = _children([codes[area] for area, value in sums.items() if value != 0], size, with_parts)
        kept = _finest(children, size)
        undivided |= kept & set(children)
        is_kept |= (cells.year == year).to_numpy() & figures.areas.code.isin(kept).to_numpy()[cells.area]
    if undivided:
        notices.warn(
            Message(
                "In some years these areas are not divided into smaller ones, because the smaller ones do not add up "
                "to them: {items}.",
                items=listed(sorted(undivided), 6),
            )
        )
    return replace(figures, cells=cells.assign(is_kept=is_kept)).where(is_kept | cells.area.isin(figures.totals))


def _children(codes: list[str], size: dict[str, float], with_parts: set[str]) -> dict[str, list[str]]:
    """The `codes` by the nearest area above them that has a `size`. Those with none are under the empty code."""
    children: dict[str, list[str]] = {}
    for code in codes:
        parent = next((code[:n] for n in range(len(code) - 1, 1, -1) if code[:n] in size), "")
        if code in size or not (parent or code in with_parts):  # the proof names one that has no figures
            children.setdefault(parent, []).append(code)
    return children


def _finest(children: dict[str, list[str]], size: dict[str, float]) -> set[str]:
    """The areas that remain when each, from the top down, is replaced by its parts if they add up to it."""
    kept = set()
    waiting = list(children.get("", ()))
    while waiting:
        code = waiting.pop()
        parts = children.get(code, [])
        if parts and abs(sum(size[part] for part in parts) - size[code]) <= _NUTS_TOLERANCE * size[code]:
            waiting += parts
        else:
            kept.add(code)
    return kept


def with_district_codes(areas: pd.DataFrame) -> pd.DataFrame:
    """The areas with each one's municipality as its parent, and with any zero that a spreadsheet dropped.

    Whole codes have an odd number of digits.
    """
    codes = areas.code.map(lambda code: code.zfill(len(code) // 2 * 2 + 1))
    return areas.assign(code=codes, parent=codes.str[:_TOWN].where(codes.str.len() > _TOWN, ""))


def smallest_districts(figures: Figures) -> Figures:
    """The figures without overlap: a district that has 丁目 keeps only the people who live in none of them.

    If there are no such people, the district is left out. Each municipality is a total.
    """
    cells, codes = figures.cells, figures.areas.code
    divided = _descendants(codes, codes[codes.str.len() == _DISTRICT])
    district = np.arange(len(codes))
    for whole, parts in divided.items():
        district[parts] = whole
    is_whole = cells.area.isin(divided).to_numpy()
    groups = group_numbers(cells.assign(area=district[cells.area]), KEYS)
    in_parts = np.bincount(groups, weights=cells.value.fillna(0.0) * ~is_whole)
    cells = cells.assign(value=cells.value - in_parts[groups] * is_whole)
    inhabited = cells.area[is_whole & (cells.age == ALL_AGES) & (cells.value > 0)]
    figures = replace(figures, cells=cells[~is_whole | cells.area.isin(inhabited)])
    return replace(figures, totals=_descendants(codes, codes[codes.str.len() == _TOWN]))
