"""Where the figures and their labels are on a sheet, whatever they mean."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from regionpop.grid import Indices
from regionpop.inputs import cells
from regionpop.inputs.files import Sheet
from regionpop.inputs.table import Texts
from regionpop.text import compact, plain

_SEARCHED_ROWS = 60
_STUB_HEADING = re.compile(r"コード|_code$|西暦|和暦|^年次?$|^時間軸|^年齢(階級)?$|の別$")
_NOT_A_HEADING = re.compile(r"^(/.*コード|事項名|.*レベル|.*コード)$")


@dataclass(frozen=True)
class Labels:
    """One label for each row of figures, or with `across` for each column."""

    heading: str
    texts: list[str]
    across: bool = False


@dataclass(frozen=True)
class Crosstab:
    """`sections` has, for each row, the subheadings above it. `rows` and `columns` place the figures on the sheet."""

    name: str
    title: str
    labels: list[Labels]
    sections: list[tuple[str, ...]]
    figures: Texts
    rows: Indices
    columns: Indices


@cache
def is_figure(text: str) -> bool:
    return plain(text) in cells.WITHHELD or cells.reads_as(cells.number, text)


def find_crosstab(sheet: Sheet) -> Crosstab | None:
    width = max(map(len, sheet.rows), default=0)
    rows = [[text.strip() for text in row] + [""] * (width - len(row)) for row in sheet.rows]
    place = _marked_place(rows) or _guessed_place(rows)
    if place is None:
        return None
    top, first_row, stubs, columns = place

    body, sections, subheadings = [], [], tuple(row[0] for row in rows[top:first_row])
    for i in range(first_row, len(rows)):
        if any(rows[i][j] for j in stubs) and any(is_figure(rows[i][j]) for j in columns):
            body.append(i)
            sections.append(subheadings)
        elif rows[i][0]:
            subheadings = (*subheadings[-5:], rows[i][0])
    if not body:
        return None

    header = [row for row in rows[top:first_row] if any(row[1:])]
    names = _spread_right([next((row[j] for row in reversed(header) if row[j]), "") for j in stubs])
    labels = [Labels(name, [rows[i][j] for i in body]) for name, j in zip(names, stubs, strict=True)]
    for row in header:
        heading = row[columns[0] - 1]
        is_marker, is_ours = heading.startswith("/"), not any(row[: columns[0] - 1])
        describes = heading.endswith("補助コード") or (is_ours and not is_marker and _NOT_A_HEADING.match(heading))
        if any(row[j] for j in columns) and not describes:
            name = heading.lstrip("/") if is_marker else ""
            labels.append(Labels(name, _spread_right([row[j] for j in columns]), across=True))
    title = " ".join(text for row in rows[:top] for text in row if text and "。" not in text)
    figures = np.array([[rows[i][j] for j in columns] for i in body], dtype=object)
    return Crosstab(sheet.name, title, labels, sections, figures, np.array(body) + 1, np.array(columns) + 1)


Place = tuple[int, int, list[int], list[int]]
"""The first row of headings, the first of figures, the columns of labels, and the columns of figures."""


def _marked_place(rows: list[list[str]]) -> Place | None:
    """e-Stat's database marks the last column before the figures with a slash, or calls the figures `value`."""
    marked = [(i, j) for i, row in enumerate(rows[:_SEARCHED_ROWS]) for j, text in enumerate(row) if text[:1] == "/"]
    if marked and len({j for _, j in marked}) == 1:
        (top, _), (last, marker) = marked[0], marked[-1]
        columns = [j for j in range(marker + 1, len(rows[last])) if rows[last][j]]
        return (top, last + 1, list(range(marker)), columns) if columns and marker else None
    for i, row in enumerate(rows[:_SEARCHED_ROWS]):
        if "value" in row[1:]:
            return i, i + 1, list(range(row.index("value"))), [row.index("value")]
    return None


def _guessed_place(rows: list[list[str]]) -> Place | None:
    """The figures begin in the first row that has labels on the left and ends in a figure."""

    def is_data(row: list[str]) -> bool:
        filled = [text for text in row if text]
        return len(filled) > 2 and any(row[:2]) and is_figure(filled[-1]) and not filled[0].endswith((":", "："))

    first_row = next((i for i, row in enumerate(rows[:_SEARCHED_ROWS]) if is_data(row)), 0)
    if not first_row:
        return None
    sample = [row for row in rows[first_row : first_row + 300] if is_data(row)]
    used = [j for j in range(len(rows[0])) if any(row[j] for row in sample)]
    start = max(
        (j + 1 for j in used if sum(bool(r[j]) and not is_figure(r[j]) for r in sample) > len(sample) / 10), default=0
    )

    top = first_row
    for i in range(first_row - 1, -1, -1):
        filled = [text for text in rows[i] if text]
        if (
            any(rows[i][max(start, 1) :])
            and not any("。" in text or re.match("第?.{0,6}表|.*[:：]$", text) for text in filled[:1])
        ) or "表章" in "".join(filled):
            top = i
        elif top < first_row:
            break
    headings = _spread_right([next((rows[i][j] for i in range(top, first_row) if rows[i][j]), "") for j in used])
    start = max(
        [start, *(j + 1 for j, text in zip(used, headings, strict=True) if _STUB_HEADING.search(compact(text)))]
    )
    columns = [j for j in used if j >= start]
    return (top, first_row, [j for j in used if j < start], columns) if columns and start and top < first_row else None


def _spread_right(texts: list[str]) -> list[str]:
    """A merged cell has its text in its first column only."""
    spread: list[str] = []
    for text in texts:
        spread.append(text or (spread[-1] if spread else ""))
    return spread
