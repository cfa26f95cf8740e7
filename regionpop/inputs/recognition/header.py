"""Telling a sheet's header from its figures, and its columns of figures from those of labels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.recognition.description import Description, column_at
from regionpop.inputs.recognition.labels import facts_of
from regionpop.inputs.vocabulary import cells, words
from regionpop.messages import Message, Text, listed
from regionpop.text import compact, folded, is_total, plain

_SAMPLE_ROWS = 400
_LONGEST_LABEL = 45
_FLAGS = re.compile(r"(?<=[\d:])(?: +[a-z]{1,3}|[ep*]|\(?[pre]\))$")
Rows = Sequence[Sequence[str]]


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


def numeric_columns(rows: Rows) -> list[int]:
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


def first_row_of_figures(rows: Rows, numeric: list[int]) -> int:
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
    if any(is_key_heading(text) for text in texts if not is_figure(text)):
        return True
    figures = [text for text in texts if is_figure(text)]
    if not all(re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) for text in figures):
        return False
    numbers = list(dict.fromkeys(map(float, figures)))
    stubs = [text for j, text in enumerate(row) if text and j not in numeric and j < numeric[-1]]
    is_under_labels = sum(bool(above[j]) for j in numeric) > max(len(numeric) / 2, 1)
    is_headed = any(map(is_key_heading, stubs))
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


def is_key_heading(text: str) -> bool:
    word, facts = folded(text), facts_of(text)
    if is_total(text) or facts.date or facts.age or facts.sex in (0, 1) or len(word) > 2 * _LONGEST_LABEL:
        return False
    patterns = (*words.KEY_HEADINGS.values(), words.AREA_HEADING, words.CODE_HEADING, words.CATEGORY_HEADING)
    return facts.measure is None and any(
        pattern.search(spelling) for pattern in patterns for spelling in (word, compact(word))
    )


def header_rows(rows: Rows, first: int, columns: list[int]) -> list[int]:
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


def figure_columns(
    rows: Rows, header: list[int], first: int, numeric: list[int], described: Description, source: Text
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
        if j in told or (headings[j] and is_key_heading(headings[j][-1]) and not _is_repeated_above(headings, j))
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


def named_columns(name: str, rows: Rows, header: list[int], source: Text, *, lenient: bool = False) -> list[int]:
    """By a heading, a letter, or a range like `C:F`."""
    found = [j for j in range(len(rows[0])) if any(compact(rows[i][j]) == compact(name) for i in header)]
    ends = [column_at(part) for part in name.split(":")]
    if not found and None not in ends and len(ends) <= 2:
        found = [j for j in range(ends[0] or 0, (ends[-1] or 0) + 1) if j < len(rows[0])]
    if not found and not lenient:
        headings = listed(filter(None, rows[header[-1]]), 20)
        raise InputError(
            source,
            at.HEADER,
            Message("there is no column {name!r}", name=name),
            Message("Give a column's letter, or one of {headings}", headings=headings),
        )
    return found
