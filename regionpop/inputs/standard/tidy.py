"""From the rows of a sheet, as people lay them out, to a long table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.standard.table import Table, Texts
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.headings import read_headings
from regionpop.inputs.vocabulary.places import with_lost_zeros
from regionpop.japan.codes import names_all_prefectures, standard_codes
from regionpop.messages import Message, listed
from regionpop.text import is_total, plain

HEADER_WITHIN_ROWS = 50
PLACES = ("region", "origin", "destination", "parent", "merged")
KEYS = ("year", *PLACES, "sex", "age", "variant", "model", "name", "name_ja", "group", "group_ja", "school")

_MAY_BE_MERGED = ("year", "region", "origin", "sex", "school", "group")
"""In a workbook, one cell of these columns may be merged over several rows."""
_MAY_HAVE_TOTALS = ("year", "region", "origin", "destination", "sex", "age", "school", "grade")
_ACROSS: dict[str, Callable[[str], int]] = {"sex": cells.sex, "age": cells.age, "year": cells.year}
_ACROSS_IN_ROLLS: dict[str, Callable[[str], int]] = {"grade": cells.grade, "year": cells.year}


class Header(NamedTuple):
    """The position of the `row` that is most like the header, and how many of the required columns it gives."""

    row: int
    columns_found: int


def find_header(rows: list[list[str]], required: Sequence[str]) -> Header:
    best = Header(0, 0)
    for position, row in enumerate(rows[:HEADER_WITHIN_ROWS]):
        header = read_headings(row, tuple(required))
        key, columns = _across(row, header, required)
        found = len(set(required) & {*header, *((key, required[-1]) if columns else ())})
        if found > best.columns_found:
            best = Header(position, found)
        if found == len(required):
            break
    return best


def has_columns(rows: list[list[str]], required: Sequence[str]) -> bool:
    return find_header(rows, required).columns_found == len(required)


def is_nearly_standard(rows: list[list[str]], required: Sequence[str]) -> bool:
    """Whether a header lacks just one of the `required` columns, and otherwise has our own names for columns.

    Beside `region` it may have one other name, which is then probably the missing column, misspelt.
    """
    header = {plain(text) for text in rows[find_header(rows, required).row] if text} if rows else set()
    others = header - {*required, *KEYS}
    return len(header & set(required)) == len(required) - 1 and len(others) <= (1 if "region" in header else 0)


def tidy(
    sheet: Sheet,
    required: Sequence[str],
    sha256: str,
    first_row: int = 1,
    *,
    recode: bool = True,
    keeps_wholes: bool = False,
) -> Table:
    """The sheet as a long table, whose values are in the last of the `required` columns.

    Ages, sexes or years that are laid across the columns become rows. With `recode`, codes get their standard form and
    rows of totals are left out, except for the totals of regions if it `keeps_wholes`.
    """
    rows, top = sheet.rows, find_header(sheet.rows, required).row
    headings = rows[top] if rows else []
    header = read_headings(headings, tuple(required))
    key, across = _across(headings, header, required)
    _check_columns(sheet, header, [key, required[-1]] if across else [], required)

    numbers = _data_rows(sheet, top, first_row, has_names="name" in required, is_a_list=required[-1] == "region")
    body = np.array([rows[i] for i in numbers], dtype=object)
    columns = {name: body[:, j] for j, name in enumerate(header) if name and j not in across}
    if sheet.tab:
        columns |= {
            name: _filled_down(columns[name]) for name in _MAY_BE_MERGED if name in required and name in columns
        }
    units = {name: unit for name, text in zip(header, headings, strict=True) if (unit := cells.unit(text))}
    if unit := _unit_in_title(rows[:top]):
        units.setdefault(required[-1], unit)
    decimal = "." if sheet.has_true_numbers else ""
    table = Table(sheet.name, columns, np.array(numbers) + first_row, sha256, sheet.delimiter, units, decimal=decimal)
    if across:
        table = table.where(np.repeat(np.arange(len(table)), len(across)))
        labels = np.array([re.sub("[(（【].*", "", headings[j]) or headings[j] for j in across], dtype=object)
        table.columns.update({key: np.tile(labels, len(body)), required[-1]: body[:, across].ravel()})
        if unit := cells.unit(headings[across[0]]):
            table.units[required[-1]] = unit
    if not recode:
        return table
    return with_zeros_restored(_with_standard_codes(_without_totals(table, keeps_wholes=keeps_wholes)))


def _check_columns(sheet: Sheet, header: list[str], laid_across: list[str], required: Sequence[str]) -> None:
    """Each required column, and each key that the header has, must be given exactly once."""
    given = [*header, *laid_across]
    for column in (*required, *(name for name in header if name in KEYS)):
        if given.count(column) == 1:
            continue
        if column in given:
            cause = Message("there is more than one column {name!r}", name=column)
        else:
            cause = Message("there is no column {name!r}", name=column)
        remedy = Message("The table needs the columns {columns}", columns=listed(required))
        raise InputError(sheet.name, at.HEADER, cause, remedy)


def _unit_in_title(rows: list[list[str]]) -> float | None:
    notes = (text for row in rows for text in row if re.search("単位|unit|^[(（]", text, re.I))
    return cells.unit(" ".join(notes))


def _with_standard_codes(table: Table) -> Table:
    """The table with its areas' codes in their standard form. Prefectures given by name keep that as `name`."""
    columns = dict(table.columns)
    if "region" in table and "name" not in table and names_all_prefectures(pd.unique(columns["region"])):
        columns["name"] = columns["region"]
    for name in set(PLACES) & set(columns):
        positions, texts = pd.factorize(columns[name])
        codes = [cells.code(text) for text in texts]
        standard = standard_codes(set(codes) - {""}) | {"": ""}
        columns[name] = np.array([standard[code] for code in codes], dtype=object)[positions]
    return replace(table, columns=columns)


def with_zeros_restored(table: Table) -> Table:
    """The table with 01001 for 1001, where a spreadsheet has dropped the zero in some of the years."""
    if "year" not in table or "region" not in table:
        return table
    codes = pd.unique(table.columns["region"])
    if len({code.lstrip("0") for code in codes}) == len(codes):
        return table
    given = pd.DataFrame({key: table.columns[key] for key in ("year", "region")}).drop_duplicates()
    full = with_lost_zeros(given.year, given.region)
    return replace(
        table, columns=table.columns | {"region": table.parse("region", lambda code: full.get(code, code), object)}
    )


def _across(row: list[str], header: list[str], required: Sequence[str]) -> tuple[str, list[int]]:
    """Which key, if any, is laid across the columns, and in which."""
    if required[-1] in (*header, *KEYS):
        return "", []
    labels = [re.sub(r"[(（【].*|^[Aa]ge[ _]?", "", text) for text in row]
    for key, parser in (_ACROSS_IN_ROLLS if required[-1] == "pupils" else _ACROSS).items():
        columns = [j for j, label in enumerate(labels) if cells.reads_as(parser, label)]
        if key not in header and len(columns) >= 2:
            return key, _with_unread_ages(columns, row, header) if key == "age" else columns
    return "", []


def _with_unread_ages(columns: list[int], row: list[str], header: list[str]) -> list[int]:
    """The `columns` of ages, with those among or beside them that cannot be read, so that those are refused later."""
    others = [j for j in range(len(row)) if row[j] and header[j] not in KEYS]
    with_numbers = [j for j in others if j >= columns[0] - 1 and re.search(r"\d", row[j])]
    between = [j for j in others if columns[0] <= j < columns[-1] and not is_total(row[j])]
    return sorted({*columns, *with_numbers, *between})


def _data_rows(sheet: Sheet, top: int, first_row: int, *, has_names: bool, is_a_list: bool) -> list[int]:
    """The rows that hold data, each made as wide as the header.

    One that begins with # is a comment, unless it names a region whose code and name both begin so. In a table
    that `is_a_list` of labels, a row under a merged first cell has a single word, and is still no footnote.
    """
    rows, width = sheet.rows, len(sheet.rows[top])

    def is_data(row: list[str]) -> bool:
        text = "".join(row).strip()
        if not text or row == rows[top]:
            return False
        return text[0] != "#" or (has_names and "".join(row[1:]).startswith("#"))

    filled = [i for i in range(top + 1, len(rows)) if is_data(rows[i])]
    while filled and _is_footnote(rows[filled[-1]]) and not (is_a_list and not rows[filled[-1]][0].strip()):
        filled.pop()
    if not filled:
        raise InputError(sheet.name, "", Message("there are no rows under the header"), Message("Add the data"))
    for i in filled:
        if len(rows[i]) != width:
            if "".join(rows[i][width:]).strip():
                cause = Message(
                    "this row has {count} cells where the header has {width}", count=len(rows[i]), width=width
                )
                raise InputError(
                    sheet.name, at.row(i + first_row), cause, Message("Put quotes round text that has a comma")
                )
            rows[i] = (rows[i] + [""] * width)[:width]
    return filled


def _is_footnote(row: list[str]) -> bool:
    words = [plain(text) for text in row if text.strip()]
    is_note = re.match(r"[※*]|\(?注|資料|出典|出所|(sources?|notes?)\b\s*\d*[:.)]", words[0])
    return bool(is_note) or (len(words) == 1 and not re.fullmatch(r"\d+(\.\d+)?", words[0]))


def _filled_down(texts: Texts) -> Texts:
    return texts[np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))]


def _without_totals(table: Table, *, keeps_wholes: bool) -> Table:
    """The table without its rows of totals, which repeat other rows. A column that has only totals marks none."""
    totals = np.zeros(len(table), dtype=bool)
    for name in _MAY_HAVE_TOTALS:
        if name not in table or (name == "region" and keeps_wholes):
            continue
        found = table.parse(name, is_total, bool)
        if found.all():
            continue
        totals |= found
        if name == "region":
            table = replace(table, wholes=tuple(pd.unique(table.columns[name][found])))
    return replace(table.where(~totals), has_totals=True) if totals.any() and not totals.all() else table
