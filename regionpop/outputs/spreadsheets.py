"""Writing tables as an Excel workbook, and as CSV that Excel opens intact."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from html import escape
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import orjson
import pandas as pd
import xlsxwriter
from rich.cells import cell_len

from regionpop.language import Language
from regionpop.outputs.sheets import ExportTable

WIDEST_COLUMN = 110
"""In characters. Longer text is wrapped."""
_ROWS_PER_SHEET = 1_000_000
"""Excel allows 1,048,576, so a longer table goes on in further sheets."""
_LONGEST_TEXT = 32_767
"""The most characters that Excel allows in a cell."""
_ROWS_AT_ONCE = 5000
_CELLS_IN_2_GIB = 10_000_000
"""A sheet with more cells may pass the size that a plain ZIP archive can hold."""


class _Page(NamedTuple):
    """One worksheet, which holds these `rows` of a table."""

    table: ExportTable
    title: str
    rows: range


def write_workbook(sheets: Sequence[ExportTable], path: Path, say: Language) -> None:
    """Write each table as a sheet.

    XlsxWriter makes the workbook with one sample row in each sheet, which is then replaced by all the rows at once.
    That is ten times as fast as writing cell by cell.
    """
    pages = [page for sheet in sheets for page in _pages_of(sheet)]
    by_file = {f"xl/worksheets/sheet{number}.xml": page for number, page in enumerate(pages, start=1)}
    with (
        zipfile.ZipFile(_outline(pages, say)) as outline,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as book,
    ):
        for name in outline.namelist():
            if name not in by_file:
                book.writestr(name, outline.read(name))
                continue
            sheet, _, rows = by_file[name]
            head, sample, tail = re.split(rb'(<row r="2".*?</row>)', outline.read(name), flags=re.DOTALL)
            head = re.sub(rb'(<dimension ref="A1:[A-Z]+)2', rb"\g<1>%d" % (len(rows) + 1), head)
            is_huge = len(rows) * (sheet.labels.shape[1] + sheet.numbers.shape[1]) > _CELLS_IN_2_GIB
            with book.open(name, "w", force_zip64=is_huge) as file:
                file.write(head)
                for block in _rows(sheet, rows, re.findall(rb'<c r="[A-Z]+2"( s="\d+"|)', sample)):
                    file.write(block)
                file.write(tail)


def new_workbook(file: io.BytesIO, say: Language) -> xlsxwriter.Workbook:
    """An empty workbook in memory, with the font that suits the language."""
    font = {"font_name": "Yu Gothic"} if say.code == "ja" else {}
    return xlsxwriter.Workbook(file, {"in_memory": True, "default_format_properties": font})


def _pages_of(table: ExportTable) -> Iterator[_Page]:
    length = len(table.labels)
    for part, first in enumerate(range(0, length, _ROWS_PER_SHEET), start=1):
        title = table.title if part == 1 else f"{table.title} {part}"
        yield _Page(table, title, range(first, min(first + _ROWS_PER_SHEET, length)))


def _outline(pages: Sequence[_Page], say: Language) -> io.BytesIO:
    """The workbook with all its headings and formats, and one sample row in each sheet."""
    file = io.BytesIO()
    with new_workbook(file, say) as book:
        heading = book.add_format(
            {"bold": True, "bg_color": "#e8edf3", "bottom": 1, "text_wrap": True, "valign": "top"}
        )
        text = book.add_format({"num_format": "@", "valign": "top"})
        prose = book.add_format({"text_wrap": True, "valign": "top"})
        for sheet, title, rows in pages:
            page = book.add_worksheet(title)
            headings, keys = [*sheet.labels, *sheet.numbers], sheet.labels.shape[1]
            text_format = text if sheet.formats else prose
            for column, name in enumerate(sheet.labels):
                width = max(cell_len(str(label)) for label in [name, *sheet.labels[name].unique()])
                page.set_column(column, column, min(width + 4, WIDEST_COLUMN))
                is_text = isinstance(sheet.labels[name].iloc[0], str)
                page.write_number(1, column, 0, text_format if is_text else None)
            for column, number_format in enumerate(sheet.formats, start=keys):
                page.set_column(column, column, 15)
                page.write_number(1, column, 0, book.add_format({"num_format": number_format}))
            page.set_row(0, 15 * math.ceil(max(map(cell_len, headings)) / 12) + 3)
            for column, name in enumerate(headings):
                page.write_string(0, column, name, heading)
            page.freeze_panes(1, keys if sheet.formats else 0)
            page.autofilter(0, 0, len(rows), len(headings) - 1)
            page.repeat_rows(0)
            page.set_landscape()
            page.fit_to_pages(1, 0)
    return file


def _rows(sheet: ExportTable, rows: range, styles: list[bytes]) -> Iterator[bytes]:
    """The XML of these rows, a block at a time. `styles` has each column's style attribute, from the sample row."""
    keys = sheet.labels.shape[1]
    template = (
        b'<row r="%d">' + b"%b" * keys + b"".join(b"<c%b><v>%%b</v></c>" % style for style in styles[keys:]) + b"</row>"
    )
    labels = []
    for (_, column), style in zip(sheet.labels.iloc[rows.start : rows.stop].items(), styles, strict=False):
        positions, distinct = pd.factorize(column)
        labels.append(np.array([_label(label, style) for label in distinct], dtype=object)[positions])
    values = sheet.numbers.iloc[rows.start : rows.stop].to_numpy(dtype=float)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        text = orjson.dumps(np.ascontiguousarray(values[block]) + 0.0, option=orjson.OPT_SERIALIZE_NUMPY)
        numbers = text.replace(b".0,", b",").replace(b".0]", b"]")[2:-2].split(b"],[")
        lines = (
            template % (number, *words, *filter(None, figures.split(b",")))
            for number, figures, *words in zip(count(first + 2), numbers, *(column[block] for column in labels))
        )
        yield b"".join(lines).replace(b"<v>null</v>", b"")


def _label(label: object, style: bytes) -> bytes:
    """The XML of a label's cell. Text is never a formula, and a control character is spelt like `_x0007_`."""
    if not isinstance(label, str):
        return f"<c><v>{label}</v></c>".encode()
    text = re.sub(
        r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]",
        lambda m: f"_x{ord(m[0]):04X}_",
        label[:_LONGEST_TEXT],
    )
    return b'<c%b t="inlineStr"><is><t xml:space="preserve">%b</t></is></c>' % (style, escape(text).encode())


def write_excel_csv(sheet: ExportTable, path: Path) -> None:
    """Write the table as CSV, with the byte-order mark that tells Japanese Excel that the text is not CP932."""
    decimals = [3 if "." in number_format else 0 for number_format in sheet.formats]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, [*sheet.labels, *sheet.numbers]))
        for words, values in zip(sheet.labels.to_numpy().tolist(), sheet.numbers.to_numpy().tolist(), strict=True):
            writer.writerow([*map(_as_text, words), *map(_as_number, values, decimals)])


def _as_number(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}"


def _as_text(cell: object) -> object:
    """Keep Excel from running text as a formula, and from turning a code into a number or a date."""
    if not isinstance(cell, str):
        return cell
    if re.fullmatch(r"0[0-9]+|[0-9]{12,}|[0-9]+([-/.:eE][0-9]+)+", cell):
        return f'="{cell}"'
    may_be_a_formula = cell.lstrip().startswith(tuple("=+-@＝＋－＠")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if may_be_a_formula else cell
