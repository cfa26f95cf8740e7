"""From the lines that name areas to a code, a name and a parent for each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.apply.lines import Crosstab, Line, combinations
from regionpop.inputs.apply.meanings import spelled_out
from regionpop.inputs.description import Description, Fixed
from regionpop.inputs.figures import Figures, group_numbers, summed
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.places import are_codes, code_and_name, is_code
from regionpop.messages import Message
from regionpop.notices import Notices

AreaLabels = tuple[str, str, str, str, str, str]
"""As in `figures.AREA_COLUMNS`."""
_ROLES = ("parent", "parent_name", "region", "destination", "name", "area_kind", "merged")


def areas_of(
    table: Crosstab, description: Description, known: dict[AreaLabels, int], *, origins: bool = False
) -> np.ndarray:
    """Each figure's area, as a number that `known` keeps for it, in an array that broadcasts over the block."""
    lines = table.with_role("origin") if origins else table.with_role(*_ROLES)
    if not origins and not table.with_role("region", "destination", "name"):
        return np.full((1, 1), known.setdefault(_fixed_area(table.block.fixed), len(known)))

    varied = [line for line in lines if len(line.labels) > 1] or lines
    if len({line.across for line in varied}) > 1:
        cause = Message(
            "the table has areas in both its rows and its columns, and the headings do not say which are the origins"
        )
        raise InputError(
            table.sheet.name,
            at.HEADER,
            cause,
            Message("In a description of the table, give one the role `origin` and the other `destination`"),
        )
    lines = [line for line in lines if line.across == varied[0].across]
    combination = combinations(lines)
    first = np.unique(combination, return_index=True)[1]
    parts: dict[str, list[list[str]]] = {}
    for line in lines:
        labels = spelled_out(line, description)
        part = _part_of(line, labels)
        labels = list(map(cells.code, labels)) if part in ("code", "parent") else labels
        parts.setdefault(part, []).append([labels[code] for code in line.codes[first].tolist()])
    by_part = {part: list(zip(*columns, strict=True)) for part, columns in parts.items()}
    numbers = [
        known.setdefault(_area({part: rows[i] for part, rows in by_part.items()}, description.code_digits), len(known))
        for i in range(len(first))
    ]
    return replace(lines[0], codes=combination).spread(numbers)


def _fixed_area(fixed: Fixed) -> AreaLabels:
    """The one area of a block whose labels name none. Beside a `name`, any `region` is taken for a code."""
    region = fixed.region or ""
    code, name = (region, region) if is_code(region) else code_and_name(region)
    if fixed.name:
        return code or region, fixed.name, "", "", "", ""
    return code, name, "", "", "", ""


def _part_of(line: Line, labels: list[str]) -> str:
    """Which part of an area the line gives. One of regions holds either codes or names, as does one of parents."""
    role = next(role for role in line.roles if role in (*_ROLES, "origin"))
    if role == "parent":
        return "parent" if are_codes(labels) else "parent_name"
    if role in ("name", "parent_name", "area_kind", "merged"):
        return role
    return "code" if are_codes(labels) else "name"


def _area(parts: dict[str, tuple[str, ...]], digits: Sequence[int]) -> AreaLabels:
    """One area from its labels, which `parts` has by what they give. Each code is padded to its `digits`.

    Several codes are joined. Of several names the last is the area's, and the one before is its parent's.
    """
    path = [text for text in (*parts.get("parent_name", ()), *parts.get("name", ())) if text not in ("", "-")]
    parent_code, parent_name = code_and_name(path[-2]) if len(path) > 1 else ("", "")
    code, name = code_and_name(path[-1]) if path else ("", "")
    codes = [text for text in parts.get("code", ()) if text]
    if "code" in parts:
        is_padded = len(digits) == len(codes)
        code = "".join(map(str.zfill, codes, digits)) if is_padded else "-".join(codes)
    if "parent" in parts:
        parent_code = parts["parent"][-1]
    elif len(codes) > 1 and not digits:
        parent_code = codes[-2]
    return code, name, parent_code, parent_name, "".join(parts.get("area_kind", ())), "".join(parts.get("merged", ()))


def with_merged_areas(figures: Figures, keys: Sequence[str], notices: Notices) -> Figures:
    """The figures with each withheld area joined to the one that reports its people, on the dates when it is marked so.

    The mark `*1` points to the area marked `@1`. Any other is the code of the reporting area, or the end of it.
    """
    areas = figures.areas
    marks = areas.merged[areas.merged != ""]
    if marks.empty:
        return figures
    reporters = {code: area for area, code in enumerate(areas.code)}
    dates = group_numbers(figures.cells, ["year", "month", "day"])
    area = figures.cells.area.to_numpy().copy()
    joined: set[int] = set()
    for date in np.unique(dates):
        present = marks[marks.index.isin(area[dates == date])]
        reporters |= {"*" + mark[1:]: own for own, mark in present.items() if mark[0] == "@"}
        into = np.arange(len(areas))
        for own, mark, code in zip(present.index, present, areas.code[present.index], strict=True):
            town = code[: 4 + len(code) % 2]  # five digits, unless a spreadsheet has dropped a zero
            spellings = (*(town + mark.zfill(digits) for digits in (len(mark), 4, 6)), mark)
            into[own] = next((reporters[spelling] for spelling in spellings if spelling in reporters), own)
        joined |= set(np.flatnonzero(into != np.arange(len(areas))).tolist())
        area[dates == date] = into[area[dates == date]]
    if not joined:
        return figures
    count = len(joined)
    notices.assume(
        Message(
            "Areas whose figures are withheld ({count:,} in all) are combined with the areas whose figures include "
            "their people.",
            count=count,
        )
    )
    moved = figures.cells.assign(area=area)
    is_touched = np.isin(area, area[figures.cells.area.isin(joined)])
    merged = summed(moved[is_touched], keys)
    return replace(figures, cells=pd.concat([moved[~is_touched], merged]))
