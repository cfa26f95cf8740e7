"""From the rows of a sheet, as people lay them out, to a long table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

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

_ACROSS: dict[str, Callable[[str], int]] = {"sex": cells.sex, "age": cells.age, "year": cells.year}
_ACROSS_IN_ROLLS: dict[str, Callable[[str], int]] = {"grade": cells.grade, "year": cells.year}


def find_header(rows: list[list[str]], required: Sequence[str]) -> tuple[int, int]:
    """The position of the row most like the header, and how many of the required columns it gives."""
    best = (0, 0)
    for position, row in enumerate(rows[:HEADER_WITHIN_ROWS]):
        header = read_headings(row, tuple(required))
        key, columns = _across(row, header, required)
        found = len(set(required) & {*header, *((key, required[-1]) if columns else ())})
        if found > best[1]:
            best = (position, found)
        if found == len(required):
            break
    return best


def is_nearly_standard(rows: list[list[str]], required: Sequence[str]) -> bool:
    """Whether a header has nothing but our own names for columns, and lacks one."""
    header = {plain(text) for text in rows[find_header(rows, required)[0]] if text} if rows else set()
    return len(header & set(required)) == len(required) - 1 and len(header - {*required, *KEYS}) <= 1 - (
        "region" not in header
    )


def tidy(
    sheet: Sheet,
    required: Sequence[str],
    sha256: str,
    first_row: int = 1,
    *,
    recode: bool = True,
    keeps_wholes: bool = False,
) -> Table:
    """The last of the `required` columns is the one that ages, sexes or years laid across the columns would hold."""
    rows, top = sheet.rows, find_header(sheet.rows, required)[0]
    headings = rows[top] if rows else []
    header = read_headings(headings, tuple(required))
    key, across = _across(headings, header, required)
    given = [*header, *((key, required[-1]) if across else ())]
    for column in (*required, *(name for name in header if name in KEYS)):
        if given.count(column) != 1:
            cause = (
                Message("there is more than one column {name!r}", name=column)
                if column in given
                else Message("there is no column {name!r}", name=column)
            )
            raise InputError(
                sheet.name, at.HEADER, cause, Message("The table needs the columns {columns}", columns=listed(required))
            )

    numbers = _data_rows(sheet, top, first_row, has_names="name" in required, is_a_list=required[-1] == "region")
    body = np.array([rows[i] for i in numbers], dtype=object)
    columns = {name: body[:, j] for j, name in enumerate(header) if name and j not in across}
    if sheet.tab:  # merged cells
        columns |= {
            name: _filled_down(columns[name])
            for name in ("year", "region", "origin", "sex", "school", "group")
            if name in required and name in columns
        }
    units = {name: unit for name, text in zip(header, headings, strict=True) if (unit := cells.unit(text))}
    decimal = "." if sheet.has_true_numbers else ""
    table = Table(sheet.name, columns, np.array(numbers) + first_row, sha256, sheet.delimiter, units, decimal=decimal)
    if unit := cells.unit(
        " ".join(text for row in rows[:top] for text in row if re.search("単位|unit|^[(（]", text, re.I))
    ):
        table.units.setdefault(required[-1], unit)
    if across:
        table = table.where(np.repeat(np.arange(len(table)), len(across)))
        labels = np.array([re.sub("[(（【].*", "", headings[j]) or headings[j] for j in across], dtype=object)
        table.columns.update({key: np.tile(labels, len(body)), required[-1]: body[:, across].ravel()})
        if unit := cells.unit(headings[across[0]]):
            table.units[required[-1]] = unit
    return (
        with_zeros_restored(with_standard_codes(_without_totals(table, keeps_wholes=keeps_wholes))) if recode else table
    )


def with_standard_codes(table: Table) -> Table:
    columns = dict(table.columns)
    if "region" in table and "name" not in table:
        positions, texts = pd.factorize(columns["region"])
        if names_all_prefectures(texts):
            columns["name"] = columns["region"]
    for name in set(PLACES) & set(columns):
        positions, texts = pd.factorize(columns[name])
        codes = [cells.code(text) for text in texts]
        standard = standard_codes(set(codes) - {""}) | {"": ""}
        columns[name] = np.array([standard[code] for code in codes], dtype=object)[positions]
    return replace(table, columns=columns)


def with_zeros_restored(table: Table) -> Table:
    """A spreadsheet may have turned the code 01001 into 1001 in some of the years."""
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
    candidates = _ACROSS_IN_ROLLS if required[-1] == "pupils" else _ACROSS
    for key, parser in candidates.items() if required[-1] not in (*header, *KEYS) else ():
        columns = [
            j for j, text in enumerate(row) if cells.reads_as(parser, re.sub(r"[(（【].*|^[Aa]ge[ _]?", "", text))
        ]
        if key not in header and len(columns) >= 2:
            # A heading with a number that cannot be read is refused later, not dropped.
            unread = [
                j
                for j in range(columns[0] - 1, len(row))
                if j >= 0 and header[j] not in KEYS and re.search(r"\d", row[j])
            ]
            is_between = [
                j for j in range(columns[0], columns[-1]) if row[j] and header[j] not in KEYS and not is_total(row[j])
            ]
            columns = sorted({*columns, *unread, *is_between}) if key == "age" else columns
            return key, columns
    return "", []


def _data_rows(sheet: Sheet, top: int, first_row: int, *, has_names: bool, is_a_list: bool) -> list[int]:
    """The rows that hold data, each made as wide as the header.

    One that begins with # is a comment, unless it names a region whose code and name both begin so. In a table
    that `is_a_list` of labels, a row under a merged first cell has a single word, and is still no footnote.
    """
    rows, width = sheet.rows, len(sheet.rows[top])
    filled = [
        i
        for i in range(top + 1, len(rows))
        if (text := "".join(rows[i]).strip())
        and rows[i] != rows[top]
        and (text[0] != "#" or (has_names and "".join(rows[i][1:]).startswith("#")))
    ]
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
    """A row of totals repeats other rows, unless the column has nothing else."""
    totals = np.zeros(len(table), dtype=bool)
    for name in (
        "year",
        *(() if keeps_wholes else ("region",)),
        "origin",
        "destination",
        "sex",
        "age",
        "school",
        "grade",
    ):
        if name in table and not (found := table.parse(name, is_total, bool)).all():
            totals |= found
            table = replace(table, wholes=tuple(pd.unique(table.columns[name][found]))) if name == "region" else table
    return replace(table.where(~totals), has_totals=True) if totals.any() and not totals.all() else table
