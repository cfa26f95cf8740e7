"""Telling a sheet's header from its figures, and its columns of figures from those of labels."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from regionpop.grid import FEMALE, MALE
from regionpop.inputs.vocabulary import cells, words
from regionpop.inputs.vocabulary.cells import is_figure
from regionpop.inputs.vocabulary.labels import facts_of
from regionpop.text import compact, folded, is_total, plain

_SAMPLE_ROWS = 400
"""So many rows show what a column holds, and reading all of a long one would be slow."""
_MOST_KEYS = 12
"""No table has more columns of codes than this, so where more are headed as such, the headings mislead."""
_LONGEST_LABEL = 45
"""A longer text is a title or a note."""
_MOSTLY = 0.8
"""The share of a column's cells that must be figures. The others may be headings that come again, or slips."""
_TALLEST_HEADER = 30
_LONGEST_STEP_OF_YEARS = 15
_STEPS_OF_AGES = (1, 4, 5, 10)
Rows = Sequence[Sequence[str]]


def numeric_columns(rows: Rows) -> list[int]:
    """The columns that hold mostly figures, in the rows that hold any."""
    spread = [*rows[:_SAMPLE_ROWS], *rows[_SAMPLE_ROWS :: max(len(rows) // _SAMPLE_ROWS, 1)]]
    sample = [row for row in spread if filled_cells(row) > 1 and any(map(_is_a_number, row))]
    sample = sample[len(sample) // 4 :]  # past any header that has numbers
    numeric = []
    for j, column in enumerate(zip(*sample, strict=True)):
        filled = [text for text in column if text]
        if filled and sum(map(is_figure, filled)) >= _MOSTLY * len(filled):
            numeric.append(j)
    return numeric


def filled_cells(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _is_a_number(text: str) -> bool:
    """Whether it is a figure with digits, and not just a mark that stands for one."""
    return is_figure(text) and bool(re.search(r"\d", text))


def first_row_of_figures(rows: Rows, numeric: list[int]) -> int:
    """The first row that has figures in the `numeric` columns and is no part of a header, or 0 if none is."""
    if not numeric:
        return 0

    def has_figures(i: int) -> bool:
        filled = [rows[i][j] for j in numeric if rows[i][j]]
        return (
            filled_cells(rows[i]) > 1
            and sum(map(is_figure, filled)) > 0.5 * len(filled)
            and any(map(is_figure, filled[-2:]))
        )

    def has_labels(i: int) -> bool:
        filled = [rows[i][j] for j in numeric if rows[i][j]]
        return len(filled) >= min(2, len(numeric)) and not has_figures(i) and not all(map(is_figure, filled))

    is_headed = False
    for i in range(min(len(rows), _SAMPLE_ROWS)):
        following = range(i + 1, min(i + 4, len(rows)))
        if is_keyed_note(rows[i]):
            continue
        if has_figures(i) and is_headed and not _is_scale(rows[i], numeric, rows[i - 1]):
            more_header = next((k for k in following if has_labels(k)), None)
            if more_header is None or (more_header > i + 2 and any(rows[i][: numeric[0] + 1])):
                return i
        is_headed = is_headed or has_labels(i) or has_figures(i)
    return 0


def is_keyed_note(row: Sequence[str]) -> bool:
    """Whether the row is a note like `Unit:`, `date` or `***`, with its meaning in the next cell."""
    is_legend = plain(row[0]) in (*cells.WITHHELD, *cells.NIL) and filled_cells(row) == 2 and not is_figure(row[1])
    return row[0].endswith((":", "：")) or is_legend or is_key_and_value(row)


def is_key_and_value(row: Sequence[str]) -> bool:
    """Whether the row is a pair like `gender, Male` above a table that is wider."""
    if len(row) < 3 or not (row[0] and row[1]) or any(row[2:]):
        return False
    key, facts = folded(row[0]), facts_of(row[1])
    said = {"year": facts.date, "sex": facts.sex is not None or is_total(row[1]), "age": facts.age or is_total(row[1])}
    return any(pattern.fullmatch(key) and said[name] for name, pattern in words.KEY_HEADINGS.items())


def _is_scale(row: Sequence[str], numeric: list[int], above: Sequence[str]) -> bool:
    """Whether a row of numbers is a heading of years or of ages, or numbers the columns."""
    texts = [row[j] for j in numeric if row[j]]
    if any(is_key_heading(text) for text in texts if not is_figure(text)):
        return True
    figures = [text for text in texts if is_figure(text)]
    if not all(re.fullmatch(r"\(?[0-9]+(\.[0-9]+)?\)?", text) for text in figures):
        return False
    if _numbers_the_columns(row):
        return True
    numbers = list(dict.fromkeys(float(text.strip("()")) for text in figures))
    stubs = [text for j, text in enumerate(row) if text and j not in numeric and j < numeric[-1]]
    is_under_labels = sum(bool(above[j]) for j in numeric) > max(len(numeric) / 2, 1)
    is_headed = any(map(is_key_heading, stubs))
    is_cycle = len(figures) > max(len(numbers), 3) and figures[len(numbers) :] == figures[: -len(numbers)]
    if is_under_labels and stubs and not is_headed and not is_cycle:
        return False
    steps = np.diff(numbers)
    are_years = bool(numbers) and all(map(_is_year, figures))
    if are_years and len(numbers) == 1 and stubs and not is_headed:
        # A single number like 1875 beside labels is a year only in the sole column of figures, and beside no date.
        are_years = len(numeric) == 1 and not any(facts_of(text).date for text in stubs)
    are_ages = len(numbers) > 4 and numbers[0] == 0 and np.isin(steps, _STEPS_OF_AGES).all()
    return bool(are_ages or (are_years and (np.abs(steps) <= _LONGEST_STEP_OF_YEARS).all()))


def _numbers_the_columns(row: Sequence[str]) -> bool:
    counted = [text.strip("()") for text in row if text]
    return len(counted) > 2 and counted == [str(number + 1) for number in range(len(counted))]


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(18[5-9]|19\d|20\d|21[0-5])\d(\.0|\.\d\d)?", text))


def _holds_years(rows: Rows, j: int) -> bool:
    """Whether column `j` has nothing but years, each of which comes three times or more on average."""
    texts = [row[j] for row in rows if row[j] and is_figure(row[j])]
    is_repeated = 3 * len(set(texts)) <= sum(filled_cells(row) > 1 for row in rows)
    return is_repeated and len(rows) > 7 and bool(texts) and all(map(_is_year, texts))


def is_key_heading(text: str) -> bool:
    """Whether a text heads a column of labels, as `Year`, `Region` and `Code` do, and is no label itself."""
    word, facts = folded(text), facts_of(text)
    if is_total(text) or facts.date or facts.age or facts.sex in (MALE, FEMALE) or len(word) > 2 * _LONGEST_LABEL:
        return False
    patterns = (*words.KEY_HEADINGS.values(), words.AREA_HEADING, words.CODE_HEADING, words.CATEGORY_HEADING)
    return facts.measure is None and _has_any(patterns, word)


def _has_any(patterns: Sequence[re.Pattern[str]], word: str) -> bool:
    """Whether one of the patterns is in the word, with or without its spaces."""
    return any(pattern.search(spelling) for pattern in patterns for spelling in (word, compact(word)))


def header_rows(rows: Rows, first: int, columns: list[int]) -> list[int]:
    """The rows of the header over these `columns`: those above the `first` row of figures, up to a title or a gap."""
    header: list[int] = []
    last = next((i for i in range(first - 1, 0, -1) if any(rows[i])), 0)
    for i in range(last, max(last - _TALLEST_HEADER, -1), -1):
        row, labels = rows[i], [rows[i][j] for j in columns if rows[i][j]]
        is_note = is_keyed_note(row)
        is_lone_note = len(labels) == 1 and (
            _is_note(labels[0], row, alone=len(columns) == 1) or _is_a_dateline(row, columns)
        )
        is_apart = bool(header) and header[0] > i + 1 and len(labels) == 1 < len(columns)
        if labels and not (is_note or is_lone_note or is_apart):
            header = [*range(i, header[0]), *header] if header else [i]
        elif header and (is_note or not any(row) or len(row[0]) > _LONGEST_LABEL or labels):
            break
    return header


def _is_a_dateline(row: Sequence[str], columns: list[int]) -> bool:
    """Whether the row has only a date or a place, standing at the right, which heads none of the columns."""
    text = next((row[j] for j in columns[1:] if row[j]), "")
    facts = facts_of(text)
    return len(columns) > 2 and filled_cells(row) == 1 and bool(text) and facts.measure is None and facts.sex is None


def _is_note(text: str, row: Sequence[str], *, alone: bool) -> bool:
    """Whether the row's only `text` over the figures is a unit or a sentence. It is `alone` over a single column."""
    if alone and filled_cells(row) > 1:
        return False
    facts = facts_of(text)
    says_only_a_unit = not facts.rest and not replace(facts, unit=None).says_something
    if says_only_a_unit or re.search("単位|^unit", folded(text)):
        return True
    return len(text) > _LONGEST_LABEL or "。" in text or len(row[0]) > _LONGEST_LABEL / 2


def figure_columns(rows: Rows, header: list[int], first: int, numeric: list[int], labels: Collection[int]) -> list[int]:
    """Those of the `numeric` columns that hold figures, and not codes, years or ages.

    `first` is the first row of figures, and `labels` are the columns that are known to hold labels.
    """
    headings = _headings(rows, header)
    if values := [j for j in numeric if headings[j] and words.VALUE_HEADING.fullmatch(folded(headings[j][-1]))]:
        return values
    body = [row for row in rows[first : first + _SAMPLE_ROWS] if any(is_figure(row[j]) for j in numeric[-3:] if row[j])]
    texts = [j for j in range(len(headings)) if j not in numeric and any(row[j] for row in body)]
    keys = _headed_keys(headings, body, numeric, labels)
    keys += [j for j in numeric[:-1] if j not in keys and _holds_years(rows[first:], j)]
    marked = _marked_column(headings)
    candidates = [j for j in numeric if j not in keys and j > marked]
    return _after_the_labels(candidates, [*texts, *keys], headings)


def _headings(rows: Rows, header: list[int]) -> list[list[str]]:
    """Each column's headings from the top down, without a row that only numbers the columns."""
    header = [i for i in header if not _numbers_the_columns(rows[i])] or header
    return [[rows[i][j] for i in header if rows[i][j]] for j in range(len(rows[0]))]


def _headed_keys(headings: list[list[str]], body: Rows, numeric: list[int], labels: Collection[int]) -> list[int]:
    """The `numeric` columns that are among the known `labels`, or are headed as codes, years or ages."""
    keys = [j for j in numeric if j in labels or _is_headed_as_a_key(headings, j, [row[j] for row in body])]
    if len(keys) > max(len(numeric) / 2, _MOST_KEYS):  # headings like SEX1_AGE005 are those of figures
        return [j for j in keys if j in labels or not re.search(r"\d", headings[j][-1])]
    return keys


def _marked_column(headings: list[list[str]]) -> int:
    """The last column before the figures, if a slash marks it as e-Stat does; otherwise -1."""
    return max((j for j, own in enumerate(headings) if any(text.startswith("/") for text in own)), default=-1)


def _after_the_labels(candidates: list[int], labels: list[int], headings: list[list[str]]) -> list[int]:
    """The `candidates` from the first headed one on, without those that are codes because labels follow them.

    Labels further right than a column that says what it counts belong to a second block, and do not matter.
    """
    start = next((j for j in candidates if any(map(_says_what_it_counts, headings[j]))), max(candidates, default=0))
    last_label = max((j for j in labels if j < start), default=-1)
    first_headed = next((j for j in candidates if headings[j]), len(headings))
    return [j for j in candidates if j > last_label and j >= first_headed]


def _says_what_it_counts(heading: str) -> bool:
    facts = facts_of(heading)
    return facts.measure is not None or facts.sex is not None or bool(facts.age)


def _is_headed_as_a_key(headings: list[list[str]], j: int, values: list[str]) -> bool:
    """Whether a column of numbers is headed as one of codes, years or ages.

    A heading like `Orange County` may name the area whose figures are under it. So under a word for an area, the
    `values` are codes only if they repeat or nearly always rise.
    """
    if not headings[j] or not is_key_heading(headings[j][-1]):
        return False
    if sum(own[-1:] == headings[j][-1:] for own in headings) > 4:  # it names a whole row of labels
        return False
    word = folded(headings[j][-1])
    patterns = (*words.KEY_HEADINGS.values(), words.CODE_HEADING, words.CATEGORY_HEADING)
    if j == 0 or _has_any(patterns, word):
        return True
    given = [text for text in values if text]
    rising = sum((len(one), one) <= (len(following), following) for one, following in pairwise(given))
    return 2 * len(set(given)) <= len(given) or rising >= 0.9 * (len(given) - 1)
