"""Where a block's figures and labels are on its sheet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Indices
from regionpop.inputs.apply.outline import outline_labels
from regionpop.inputs.description import Block
from regionpop.inputs.figures import group_numbers
from regionpop.inputs.files.sheet import Sheet, column_at, letters
from regionpop.inputs.vocabulary.cells import is_figure
from regionpop.messages import Message, listed
from regionpop.text import compact

BETWEEN_ROWS = -1
"""The place of the labels that an outline gives."""
UNFITTING = "unfitting"
"""The role of the line that has the headings which fit no pattern."""


@dataclass(frozen=True, eq=False)
class Line:
    """A column of labels, one for each row of figures; or with `across`, a row of labels, one for each column.

    `codes` are positions among the distinct `labels`. `place` is the line's own column or row, from 0.
    """

    heading: str
    labels: list[str]
    codes: Indices
    place: int
    across: bool = False
    roles: tuple[str, ...] = ()

    @classmethod
    def of(cls, heading: str, texts: Sequence[str] | np.ndarray, place: int, **more: Any) -> "Line":
        codes, labels = pd.factorize(np.asarray(texts, dtype=object))
        return cls(heading, labels.tolist(), codes, place, **more)

    @property
    def address(self) -> str:
        return str(self.place + 1) if self.across else letters(self.place)

    @property
    def where(self) -> Message:
        if self.place == BETWEEN_ROWS:
            return Message("subheadings")
        return at.row(self.place + 1) if self.across else at.column(self.address)

    def is_called(self, name: str) -> bool:
        return name == self.address or compact(name) == compact(self.heading) != ""

    def spread(self, values: Sequence[Any] | np.ndarray) -> np.ndarray:
        """From a value for each distinct label, an array that broadcasts over the block's figures."""
        each = np.asarray(values)[self.codes]
        return each[None, :] if self.across else each[:, None]


@dataclass(frozen=True)
class Crosstab:
    """One block as it lies on its `sheet`: the `rows` and `columns` of its figures, from 0, and its labels.

    `subheadings` has the text of each row that stands between the figures.
    """

    sheet: Sheet
    block: Block
    rows: Indices
    columns: Indices
    lines: list[Line]
    subheadings: dict[int, str]

    def with_role(self, *roles: str) -> list[Line]:
        return [line for line in self.lines if set(roles) & set(line.roles)]


def combinations(lines: Sequence[Line]) -> Indices:
    """For lines that run the same way, a number for each combination of their labels, in order of appearance."""
    codes = pd.DataFrame({str(i): line.codes for i, line in enumerate(lines)})
    return group_numbers(codes, list(codes))


def matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    """A test of whether a text is one of the `patterns`, spaces and capitals aside. In them, * is any text."""
    exact = {compact(pattern) for pattern in patterns}
    wild = [pattern.replace("[", "[[]") for pattern in exact if "*" in pattern or "?" in pattern]
    return lambda text: compact(text) in exact or any(fnmatchcase(compact(text), pattern) for pattern in wild)


def sheets_of(block: Block, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheets that a block is on: those that it names or matches, or else all."""
    by_name = [sheet for sheet in sheets if sheet.tab in block.sheets]
    if len(by_name) == len(block.sheets) > 0:
        return by_name
    is_wanted = matcher(block.sheets or ["*"])
    if chosen := [sheet for sheet in sheets if is_wanted(sheet.tab)]:
        return chosen
    tabs = listed(sheet.tab for sheet in sheets)
    remedy = Message("Use any of {sheets}", sheets=tabs) if sheets[0].tab else Message("Leave out the key")
    cause = Message("there is no sheet {sheets}", sheets=listed(block.sheets))
    raise InputError(sheets[0].name, at.key("sheets"), cause, remedy)


def header_of(block: Block, sheet: Sheet) -> list[int]:
    """The rows of the block's header, from 0."""
    last = min(max(block.header_rows, default=0), len(sheet.rows))
    return list(range(min(block.header_rows, default=1) - 1, last))


def named_columns(name: str, sheet: Sheet, header: Sequence[int]) -> list[int]:
    """The columns that have this heading, or else those of this letter or range like `C:F`."""
    rows, is_named = sheet.padded, matcher([name])
    width = len(rows[0]) if rows else 0
    by_heading = [j for j in range(width) if any(rows[i][j] and is_named(rows[i][j]) for i in header)]
    ends = [end for end in map(column_at, name.split(":")) if end is not None]
    is_range = len(ends) == name.count(":") + 1
    return by_heading or (list(range(ends[0], min(ends[-1] + 1, width))) if is_range else [])


def address_of(column: int, sheet: Sheet, header: Sequence[int]) -> str:
    """A column's letter or, where that is also a heading, the range of this one column, like `M:M`."""
    own = letters(column)
    is_a_heading = any(len(text) < 4 and compact(text) == own.lower() for i in header for text in sheet.padded[i])
    return f"{own}:{own}" if is_a_heading else own


def crosstab(sheet: Sheet, block: Block) -> Crosstab:
    """The block's figures and labels on this sheet.

    Lines that the block gives no role are there too, so that they can be shown, filtered by, or guessed at.
    """
    grid, texts = sheet.coded
    header = header_of(block, sheet)
    roles = _roles_by_column(block, sheet, header)
    figures = sorted({j for name in block.figures for j in _columns(name, sheet, header)} - set(roles))
    if not figures:
        remedy = Message('Name the columns of figures, like figures = "C:Z"')
        raise InputError(
            sheet.name, at.key("figures"), Message("the description leaves no column for the figures"), remedy
        )
    stubs = [
        j
        for j in dict.fromkeys([*roles, *range(grid.shape[1])])
        if j not in figures and "ignore" not in roles.get(j, ())
    ]
    first = block.first_row - 1 if block.first_row else max(header, default=0) + 1
    under = np.arange(first, min(block.last_row or len(grid), len(grid)))
    subheadings = _subheadings(sheet, under, stubs, figures)
    has_figures = grid[under][:, figures].any(axis=1) & ~np.isin(under, list(subheadings))
    rows = under[has_figures]
    columns = np.array(figures)[grid[rows][:, figures].any(axis=0)]

    stubs = [j for j in stubs if j in roles or grid[rows, j].any()]
    labels = _filled_down({j: grid[rows, j] for j in sorted(stubs)}, block, sheet, header)
    lines = [Line.of(_heading(sheet, header, j), texts[labels[j]], j, roles=roles.get(j, ())) for j in stubs]
    if block.outline:
        own = next((j for j in stubs if "outline" in roles.get(j, ())), None)
        outlined = [subheadings.get(i, "" if own is None else texts[grid[i, own]]) for i in under.tolist()]
        levels = outline_labels(outlined, has_figures.tolist(), block.outline, has_column=own is not None)
        lines = [*(Line.of("", found, BETWEEN_ROWS, roles=(role,)) for role, found in levels.items()), *lines]
    for line in _across(sheet, header, columns.tolist(), set(stubs)):
        own_roles = tuple(role for role, numbers in block.rows.items() if line.place + 1 in numbers)
        if "ignore" not in own_roles:
            lines += _by_pattern(line, block.pattern) or [replace(line, roles=own_roles)]
    return Crosstab(sheet, block, rows, columns, lines, subheadings)


def _roles_by_column(block: Block, sheet: Sheet, header: list[int]) -> dict[int, tuple[str, ...]]:
    roles: dict[int, tuple[str, ...]] = {}
    for role, names in block.columns.items():
        for j in (j for name in names for j in _columns(name, sheet, header)):
            roles[j] = (*roles.get(j, ()), role)
    return roles


def _subheadings(sheet: Sheet, under: Indices, stubs: list[int], figures: list[int]) -> dict[int, str]:
    """By row, the text of each that has one or two labels and no figures, or a lone word over the figures."""
    grid, texts = sheet.coded
    labels, values = grid[under][:, stubs], grid[under][:, figures]
    label_count, value_count = (labels != 0).sum(axis=1), (values != 0).sum(axis=1)
    found = {
        int(under[i]): " ".join(texts[labels[i][labels[i] != 0]])
        for i in np.flatnonzero((value_count == 0) & (label_count > 0) & (label_count <= 2))
    }
    lone = {int(under[i]): texts[values[i].max()] for i in np.flatnonzero((value_count == 1) & (label_count == 0))}
    return dict(sorted((found | {i: text for i, text in lone.items() if not is_figure(text)}).items()))


def _columns(name: str, sheet: Sheet, header: list[int]) -> list[int]:
    if found := named_columns(name, sheet, header):
        return found
    headings = listed(filter(None, sheet.padded[header[-1]] if header else ()), 20)
    remedy = Message("Give a column's letter, or one of {headings}", headings=headings)
    raise InputError(sheet.name, at.HEADER, Message("there is no column {name!r}", name=name), remedy)


def _heading(sheet: Sheet, header: list[int], column: int) -> str:
    return next((sheet.padded[i][column] for i in reversed(header) if sheet.padded[i][column]), "")


def _filled_down(labels: dict[int, Indices], block: Block, sheet: Sheet, header: list[int]) -> dict[int, Indices]:
    """The columns of `labels` with the blanks of merged cells filled. A label holds until one to its left changes."""
    merged = {j for name in block.fill_down for j in _columns(name, sheet, header)}
    filled, changes = {}, np.zeros(max(map(len, labels.values()), default=0), dtype=bool)
    for j, codes in labels.items():
        following = next((own for k, own in labels.items() if k > j), None)
        if j in merged and len(codes) and not codes[0] and following is not None:
            codes = _spread_over_runs(codes, following)
        elif j in merged:
            codes = codes[np.maximum.accumulate(np.where((codes != 0) | changes, np.arange(len(codes)), 0))]
        changes[1:] |= codes[1:] != codes[:-1]
        filled[j] = codes
    return filled


def _spread_over_runs(codes: Indices, following: Indices) -> Indices:
    """Labels that stand in the middle or at the end of their rows, each over a run of the next column's labels."""
    runs = np.cumsum(following == following[0]) - 1
    label_of_run = np.zeros(runs[-1] + 1, dtype=codes.dtype)
    np.maximum.at(label_of_run, runs, codes)
    return np.where(codes != 0, codes, label_of_run[runs])


def _across(sheet: Sheet, header: list[int], columns: list[int], stubs: set[int]) -> list[Line]:
    """The rows of the header as lines of labels.

    A merged cell has its text in its first column only, and ends where one above it does.
    """
    if not columns:
        return []
    rows, beside, lines = sheet.padded, columns[0] - 1, []
    begins: set[int] = set()
    heads_a_column = max((i for i in header if rows[i][beside]), default=None) if beside in stubs else None
    for i in header:
        texts: list[str] = []
        for j in columns:
            is_merged = texts and j not in begins and len(header) > 1
            texts.append(rows[i][j] or (texts[-1] if is_merged else ""))
        begins |= {j for j, before, text in zip(columns[1:], texts, texts[1:], strict=False) if text != before}
        if any(texts):
            heads_columns = i == heads_a_column or (len(stubs) > 1 and all(rows[i][j] for j in stubs if j <= beside))
            is_marked = rows[i][beside].startswith("/")  # as e-Stat marks a row's heading
            heading = rows[i][beside].lstrip("/") if beside >= 0 and (is_marked or not heads_columns) else ""
            lines.append(Line.of(heading, texts, i, across=True))
    return lines


def _by_pattern(line: Line, patterns: Sequence[str]) -> list[Line]:
    """A line for each part of headings like F_00_04, which fit a pattern like `{sex}_{age}`.

    Headings that fit none make a line of their own, and their figures are left out.
    """
    field = re.compile(r"\\\{(region|year|sex|age|counts|category)\\\}")
    try:
        forms = [re.compile(field.sub(r"(?P<\1>.+?)", re.escape(one)).replace(r"\*", ".*")) for one in patterns]
    except re.error:  # a part is named twice
        return []
    matches = [next(filter(None, (form.fullmatch(label) for form in forms)), None) for label in line.labels]
    if not any(matches):
        return []
    parts = [
        match.groupdict() if match else {UNFITTING: label} for match, label in zip(matches, line.labels, strict=True)
    ]
    roles = dict.fromkeys(role for part in parts for role in part)
    return [
        Line.of("", [parts[code].get(role, "") for code in line.codes], line.place, across=True, roles=(role,))
        for role in roles
    ]
