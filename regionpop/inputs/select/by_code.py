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
"""Eurostat revises a country's total and its regions at different times."""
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
    """Without unions of countries, and without the areas below the `level`."""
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
    """Revised regions stand beside those they replace, so an area is split only when its parts add up to it."""
    cells, codes = figures.cells, figures.areas.code.tolist()
    broadest = cells[cells.sex == cells.sex.min()]
    broadest = broadest[broadest.age == ALL_AGES] if (broadest.age == ALL_AGES).any() else broadest
    with_parts = {code[:length] for code in figures.areas.code[cells.area.unique()] for length in range(2, len(code))}
    is_kept, coarser = np.zeros(len(cells), dtype=bool), set()
    for year, rows in broadest.groupby("year"):
        sums = rows.groupby("area").value.sum(min_count=1)
        size = {codes[area]: value for area, value in sums.items() if value > 0}
        children: dict[str, list[str]] = {}
        for code in (codes[area] for area, value in sums.items() if value != 0):
            parent = next((code[:n] for n in range(len(code) - 1, 1, -1) if code[:n] in size), "")
            if code in size or not (parent or code in with_parts):  # the proof names one that has no figures
                children.setdefault(parent, []).append(code)
        kept, waiting = set(), list(children.get("", ()))
        while waiting:
            parts = children.get(code := waiting.pop(), [])
            if parts and abs(sum(size[part] for part in parts) - size[code]) <= _NUTS_TOLERANCE * size[code]:
                waiting += parts
            else:
                kept.add(code)
                coarser |= {code} if parts else set()
        is_kept |= (cells.year == year).to_numpy() & figures.areas.code.isin(kept).to_numpy()[cells.area]
    if coarser:
        items = listed(sorted(coarser), 6)
        notices.warn(
            Message(
                "In some years these areas are not divided into smaller ones, because the smaller ones do not add up "
                "to them: {items}.",
                items=items,
            )
        )
    return replace(figures, cells=cells.assign(is_kept=is_kept)).where(is_kept | cells.area.isin(figures.totals))


def with_district_codes(areas: pd.DataFrame) -> pd.DataFrame:
    """Codes have an odd number of digits, and a spreadsheet drops their first zero."""
    codes = areas.code.map(lambda code: code.zfill(len(code) // 2 * 2 + 1))
    return areas.assign(code=codes, parent=codes.str[:_TOWN].where(codes.str.len() > _TOWN, ""))


def smallest_districts(figures: Figures) -> Figures:
    """A district that has 丁目 keeps only the people who live in none of them, and goes if there are none."""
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
