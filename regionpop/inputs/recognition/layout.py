"""Where the figures and their labels are on a sheet, whatever they mean."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from regionpop.errors import InputError, listed
from regionpop.grid import Indices
from regionpop.inputs import cells, words
from regionpop.inputs.recognition.description import Description, column_at
from regionpop.inputs.recognition.labels import facts_of
from regionpop.inputs.sheet import Sheet
from regionpop.inputs.table import Texts
from regionpop.text import compact, folded, is_total, plain

_SAMPLE_ROWS = 400
_LONGEST_LABEL = 45
_FLAGS = re.compile(r"(?<=[\d:])(?: +[a-z]{1,3}|[ep*]|\(?[pre]\))$")
Rows = Sequence[Sequence[str]]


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


def without_flags(text: str) -> str:
    """Offices put a letter after a figure that is provisional or estimated."""
    return _FLAGS.sub("", text)


@lru_cache(maxsize=200_000)
def is_figure(text: str) -> bool:
    if text.isascii() and text.isdigit():
        return True
    text = without_flags(text)
    if plain(text) in cells.WITHHELD:
        return True
    return cells.reads_as(cells.number, text) or cells.reads_as(lambda t: cells.number(t, decimal_comma=True), text)


def find_crosstabs(sheet: Sheet, described: Description) -> list[Crosstab]:
    """A sheet has several where a header comes again further down, or further right."""
    width = max(map(len, sheet.rows), default=0)
    rows = [[text.strip() for text in row] + [""] * (width - len(row)) for row in sheet.rows[: described.last_row]]
    numeric = _numeric_columns(rows[max(described.header_rows, default=0) :])
    if not numeric:
        return []
    header = (
        [row - 1 for row in range(min(described.header_rows), max(described.header_rows) + 1) if row <= len(rows)]
        if described.header_rows
        else []
    )
    first = header[-1] + 1 if header else _first_row_of_figures(rows, numeric)
    if not first:
        return []
    if not header:
        above = next(i for i in range(first, -1, -1) if not i or any(rows[i - 1][j] for j in numeric))
        rough = _figure_columns(rows, list(range(max(above - 4, 0), first)), first, numeric, described, sheet.name)
        header = _header_rows(rows, first, rough or numeric)
        over_labels = (i for i in range(max(header, default=first) + 1, first) if any(map(_is_key_heading, rows[i])))
        header += list(over_labels)
    if not header:
        return []
    columns = _figure_columns(rows, header, first, numeric, described, sheet.name)
    in_title = [
        text for i, row in enumerate(rows[:first]) if i not in header for text in [" ".join(filter(None, row))] if text
    ]
    title = "\n".join([sheet.title, *in_title])
    return [
        _crosstab(sheet, rows, title, own_header, body, panel, columns)
        for own_header, body in (_blocks(rows, header, columns) if columns else ())
        for panel in _panels(rows, own_header, columns, width)
    ]


def _numeric_columns(rows: Rows) -> list[int]:
    """Those that hold mostly figures, in the rows that hold any."""
    spread = [*rows[:_SAMPLE_ROWS], *rows[_SAMPLE_ROWS :: max(len(rows) // _SAMPLE_ROWS, 1)]]
    sample = [
        row for row in spread if sum(map(bool, row)) > 1 and any(is_figure(t) and re.search(r"\d", t) for t in row)
    ]
    sample = sample[len(sample) // 4 :]  # past any header that has numbers
    numeric = []
    for j, column in enumerate(zip(*sample, strict=True)):
        filled = [text for text in column if text]
        if filled and sum(map(is_figure, filled)) >= 0.8 * len(filled):
            numeric.append(j)
    return numeric


def _first_row_of_figures(rows: Rows, numeric: list[int]) -> int:
    """The first that has figures where the table does, and is not among the rows of a header. 0 if there is none."""

    def has_figures(i: int) -> bool:
        filled = [rows[i][j] for j in numeric if rows[i][j]]
        return (
            sum(map(bool, rows[i])) > 1
            and sum(map(is_figure, filled)) > 0.5 * len(filled)
            and any(map(is_figure, filled[-2:]))
        )

    def has_labels(i: int) -> bool:
        filled = [rows[i][j] for j in numeric if rows[i][j]]
        return len(filled) >= min(2, len(numeric)) and not has_figures(i) and not all(map(is_figure, filled))

    is_headed = False
    for i in range(min(len(rows), _SAMPLE_ROWS)):
        following = range(i + 1, min(i + 4, len(rows)))
        if _is_keyed_note(rows[i]):
            continue
        if has_figures(i) and is_headed and not _is_scale(rows[i], numeric, rows[i - 1]):
            more_header = next((k for k in following if has_labels(k)), None)
            if more_header is None or (more_header > i + 2 and any(rows[i][: numeric[0] + 1])):
                return i
        is_headed = is_headed or has_labels(i) or has_figures(i)
    return 0


def _is_keyed_note(row: Sequence[str]) -> bool:
    """Like `Unit:` or `***` with its meaning beside it."""
    is_legend = plain(row[0]) in (*cells.WITHHELD, *cells.NIL) and sum(map(bool, row)) == 2 and not is_figure(row[1])
    return row[0].endswith((":", "：")) or is_legend


def _is_scale(row: Sequence[str], numeric: list[int], above: Sequence[str]) -> bool:
    """Whether a row of numbers is a heading of years or of ages."""
    texts = [row[j] for j in numeric if row[j]]
    if any(_is_key_heading(text) for text in texts if not is_figure(text)):
        return True
    figures = [text for text in texts if is_figure(text)]
    if not all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) for text in figures):
        return False
    numbers = list(dict.fromkeys(map(float, figures)))
    stubs = [text for j, text in enumerate(row) if text and j not in numeric and j < numeric[-1]]
    is_under_labels = sum(bool(above[j]) for j in numeric) > max(len(numeric) / 2, 1)
    is_headed = any(map(_is_key_heading, stubs))
    if is_under_labels and stubs and not is_headed:
        return False
    steps = np.diff(numbers)
    are_years = bool(numbers) and all(map(_is_year, figures))
    are_years = are_years and (len(numbers) > 1 or is_headed or not stubs or len(numeric) == 1)
    are_ages = len(numbers) > 4 and numbers[0] == 0 and np.isin(steps, (1, 4, 5, 10)).all()
    return bool(are_ages or (are_years and (np.abs(steps) <= 15).all()))


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(18[5-9]|19\d|20\d|21[0-5])\d(\.0|\.\d\d)?", text))


def _holds_years(rows: Rows, j: int) -> bool:
    texts = [row[j] for row in rows if row[j] and is_figure(row[j])]
    is_repeated = 3 * len(set(texts)) <= sum(sum(map(bool, row)) > 1 for row in rows)
    return is_repeated and len(rows) > 7 and bool(texts) and all(map(_is_year, texts))


def _is_key_heading(text: str) -> bool:
    word, facts = folded(text), facts_of(text)
    if is_total(text) or facts.date or facts.age or facts.sex in (0, 1) or len(word) > 2 * _LONGEST_LABEL:
        return False
    patterns = (*words.KEY_HEADINGS.values(), words.AREA_HEADING, words.CODE_HEADING, words.CATEGORY_HEADING)
    return facts.measure is None and any(
        pattern.search(spelling) for pattern in patterns for spelling in (word, compact(word))
    )


def _header_rows(rows: Rows, first: int, columns: list[int]) -> list[int]:
    """From the figures upwards, as far as a title or a gap."""
    header: list[int] = []
    last = next((i for i in range(first - 1, 0, -1) if any(rows[i])), 0)
    for i in range(last, max(last - 30, -1), -1):
        row, labels = rows[i], [rows[i][j] for j in columns if rows[i][j]]
        is_keyed_note = _is_keyed_note(row)
        if (
            labels
            and not is_keyed_note
            and not (len(labels) == 1 and _is_note(labels[0], row, alone=len(columns) == 1))
        ):
            header = [*range(i, header[0]), *header] if header else [i]
        elif header and (is_keyed_note or not any(row) or len(row[0]) > _LONGEST_LABEL or labels):
            break
    return header


def _is_note(text: str, row: Sequence[str], *, alone: bool) -> bool:
    if alone and sum(map(bool, row)) > 1:
        return False
    is_unit = re.search("単位|^unit", folded(text)) or (
        facts_of(text).measure is None
        and not facts_of(text).rest
        and not replace(facts_of(text), unit=None).says_something
    )
    return bool(is_unit) or len(text) > _LONGEST_LABEL or "。" in text or len(row[0]) > _LONGEST_LABEL / 2


def _figure_columns(
    rows: Rows, header: list[int], first: int, numeric: list[int], described: Description, source: str
) -> list[int]:
    """Columns of numbers may also be codes, years or ages."""
    if described.figures:
        return [j for name in described.figures for j in named_columns(name, rows, header, source)]
    told = {
        j
        for names in described.columns.values()
        for name in names
        for j in named_columns(name, rows, header, source, lenient=True)
    }
    headings = [[rows[i][j] for i in header if rows[i][j]] for j in range(len(rows[0]))]
    if values := [j for j in numeric if headings[j] and words.VALUE_HEADING.fullmatch(folded(headings[j][-1]))]:
        return values
    body = rows[first : first + _SAMPLE_ROWS]
    is_text = [
        j not in numeric and any(row[j] for row in body if any(row[k] for k in numeric[-3:]))
        for j in range(len(rows[0]))
    ]
    markers = [j for j, texts in enumerate(headings) if any(text.startswith("/") for text in texts)]
    keys = [
        j
        for j in numeric
        if j in told or (headings[j] and _is_key_heading(headings[j][-1]) and not _is_repeated_above(headings, j))
    ]
    keys += [j for j in numeric[:-1] if j not in keys and _holds_years(rows[first:], j)]
    candidates = [j for j in numeric if j not in keys and j > max(markers, default=-1)]

    def says_what_it_counts(j: int) -> bool:
        return any(
            facts_of(text).measure is not None or facts_of(text).sex is not None or facts_of(text).age
            for text in headings[j]
        )

    # Numbers to the left of a label are codes, unless they say otherwise or a second panel follows.
    labels = [j for j in range(len(is_text)) if (is_text[j] or j in keys) and j < max(candidates, default=0)]
    start = next((j for j in candidates if says_what_it_counts(j)), len(is_text))
    last_label = max((j for j in labels if j < start), default=-1)
    return [j for j in candidates if j > last_label and (headings[j] or any(headings[k] for k in candidates if k < j))]


def _is_repeated_above(headings: list[list[str]], j: int) -> bool:
    """Whether a heading like 年齢 names a whole row of labels, and not its column."""
    return sum(own[-1:] == headings[j][-1:] for own in headings) > 4


def named_columns(name: str, rows: Rows, header: list[int], source: str, *, lenient: bool = False) -> list[int]:
    """By a heading, a letter, or a range like `C:F`."""
    found = [j for j in range(len(rows[0])) if any(compact(rows[i][j]) == compact(name) for i in header)]
    ends = [column_at(part) for part in name.split(":")]
    if not found and None not in ends and len(ends) <= 2:
        found = [j for j in range(ends[0] or 0, (ends[-1] or 0) + 1) if j < len(rows[0])]
    if not found and not lenient:
        headings = listed(filter(None, rows[header[-1]]), 20)
        raise InputError(
            source, "header", f"there is no column {name!r}", f"Give a column's letter, or one of {headings}"
        )
    return found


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
