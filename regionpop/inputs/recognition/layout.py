"""Where the figures and their labels are on a sheet, whatever they mean."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regionpop.grid import Indices
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.recognition.description import Description
from regionpop.inputs.recognition.header import (
    Rows,
    figure_columns,
    first_row_of_figures,
    header_rows,
    is_figure,
    is_key_heading,
    numeric_columns,
)
from regionpop.inputs.standard.table import Texts
from regionpop.text import compact


@dataclass(frozen=True)
class Labels:
    """One label for each row of figures, or with `across` for each column. `place` is its own column or row, from 0."""

    heading: str
    texts: list[str]
    place: int
    across: bool = False


@dataclass(frozen=True)
class Crosstab:
    """One block of a sheet. `rows` and `columns` place its `figures` there, from 0.

    `sections` has, for each row, the subheadings above it, and `title` a line for each text around the block.
    """

    sheet: Sheet
    title: str
    header: list[int]
    labels: list[Labels]
    sections: list[tuple[str, ...]]
    figures: Texts
    rows: Indices
    columns: Indices


def find_crosstabs(sheet: Sheet, described: Description) -> list[Crosstab]:
    """A sheet has several where a header comes again further down, or further right."""
    width = max(map(len, sheet.rows), default=0)
    rows = [[text.strip() for text in row] + [""] * (width - len(row)) for row in sheet.rows[: described.last_row]]
    numeric = numeric_columns(rows[max(described.header_rows, default=0) :])
    if not numeric:
        return []
    header = (
        [row - 1 for row in range(min(described.header_rows), max(described.header_rows) + 1) if row <= len(rows)]
        if described.header_rows
        else []
    )
    first = header[-1] + 1 if header else first_row_of_figures(rows, numeric)
    if not first:
        return []
    if not header:
        above = next(i for i in range(first, -1, -1) if not i or any(rows[i - 1][j] for j in numeric))
        rough = figure_columns(rows, list(range(max(above - 4, 0), first)), first, numeric, described, sheet.name)
        header = header_rows(rows, first, rough or numeric)
        over_labels = (i for i in range(max(header, default=first) + 1, first) if any(map(is_key_heading, rows[i])))
        header += list(over_labels)
    if not header:
        return []
    columns = figure_columns(rows, header, first, numeric, described, sheet.name)
    in_title = [
        text for i, row in enumerate(rows[:first]) if i not in header for text in [" ".join(filter(None, row))] if text
    ]
    title = "\n".join([sheet.title, *in_title])
    return [
        _crosstab(sheet, rows, title, own_header, body, panel, columns)
        for own_header, body in (_blocks(rows, header, columns) if columns else ())
        for panel in _panels(rows, own_header, columns, width)
    ]


def _blocks(rows: Rows, header: list[int], columns: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """Each header, and the rows under it."""
    body: list[int] = []
    has_figures, last_data, first_header = False, 0, [rows[i] for i in header]
    for i in range(header[-1] + 1, len(rows)):
        filled = [rows[i][j] for j in columns if rows[i][j]]
        is_data = any(map(is_figure, filled))
        repeats = bool(filled) and any(all(rows[i][j] == row[j] for j in columns) for row in first_header)
        if repeats or (not is_data and len(filled) > 1):
            if has_figures:
                yield header, body
                header, body, has_figures = [], [k for k in body if k > last_data], False
            header = [*header, i]
        else:
            body.append(i)
            if is_data:
                has_figures, last_data = True, i
    if has_figures:
        yield header, body


def _panels(rows: Rows, header: list[int], columns: list[int], width: int) -> list[range]:
    """Side by side, each begins with the same heading over its labels."""
    headings = ["".join(compact(rows[i][j]) for i in header) for j in range(width)]
    first = next((j for j in range(columns[0]) if headings[j]), None)
    starts = [
        j
        for j in range(columns[0], columns[-1])
        if first is not None and j not in columns and headings[j] == headings[first]
    ]
    return [range(start, end) for start, end in pairwise([0, *starts, width])]


def _crosstab(
    sheet: Sheet, rows: Rows, title: str, header: list[int], under: list[int], panel: range, figures: list[int]
) -> Crosstab:
    columns = [j for j in figures if j in panel]
    stubs, body, sections = [j for j in panel if j not in figures], [], []
    subheadings: tuple[str, ...] = ()
    for i in under:
        row = rows[i]
        if any(row[j] for j in columns) and not (
            sum(map(bool, row)) == 1 and not any(is_figure(row[j]) for j in columns)
        ):
            body.append(i)
            sections.append(subheadings)
        elif sum(map(bool, row)) <= 2 and (text := " ".join(row[j] for j in stubs if row[j])):
            subheadings = (*subheadings[-20:], text)
    columns = [j for j in columns if any(rows[i][j] for i in body)]

    labels = []
    for j in stubs:
        if any(texts := [rows[i][j] for i in body]):
            labels.append(Labels(next((rows[i][j] for i in reversed(header) if rows[i][j]), ""), texts, j))
    labels += _across(rows, header, columns, {one.place for one in labels}) if columns else []
    values = np.array([[rows[i][j] for j in columns] for i in body], dtype=object).reshape(len(body), len(columns))
    return Crosstab(
        sheet, title, header, labels, sections, values, np.array(body, dtype=int), np.array(columns, dtype=int)
    )


def _across(rows: Rows, header: list[int], columns: list[int], stubs: set[int]) -> Iterator[Labels]:
    """A merged cell has its text in its first column only, and ends where one above it does."""
    beside = columns[0] - 1
    begins: set[int] = set()
    own = max((i for i in header if rows[i][beside]), default=None) if beside in stubs else None
    for i in header:
        texts: list[str] = []
        for j in columns:
            is_merged = texts and j not in begins and (i != header[-1] or len(header) > 1)
            texts.append(rows[i][j] or (texts[-1] if is_merged else ""))
        begins |= {j for j, before, text in zip(columns[1:], texts, texts[1:], strict=False) if text != before}
        if any(texts):
            yield Labels(rows[i][beside].lstrip("/") if beside >= 0 and i != own else "", texts, i, across=True)
