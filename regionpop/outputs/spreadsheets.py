"""Sheets as an Excel workbook, and as CSV that Excel opens intact."""

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter
from rich.cells import cell_len
from xlsxwriter.exceptions import FileCreateError

from regionpop.language import Language
from regionpop.outputs.sheets import Sheet

_ROWS_PER_SHEET = 1_000_000
_WIDEST = 110


def write_workbook(sheets: Sequence[Sheet], path: Path, say: Language) -> None:
    font = {"font_name": "Yu Gothic"} if say.code == "ja" else {}
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "default_format_properties": font})
    heading = book.add_format({"bold": True, "bg_color": "#e8edf3", "bottom": 1, "text_wrap": True, "valign": "top"})
    text = book.add_format({"num_format": "@", "valign": "top"})
    prose = book.add_format({"text_wrap": True, "valign": "top"})
    for sheet in sheets:
        formats = [book.add_format({"num_format": number_format}) for number_format in sheet.formats]
        headings, keys = [*sheet.labels, *sheet.numbers], sheet.labels.shape[1]
        for part, first in enumerate(range(0, len(sheet.labels), _ROWS_PER_SHEET), start=1):
            page = book.add_worksheet(sheet.title if part == 1 else f"{sheet.title} {part}")
            for column, name in enumerate(sheet.labels):
                width = max(cell_len(str(label)) for label in [name, *sheet.labels[name].unique()])
                page.set_column(column, column, min(width + 4, _WIDEST))
            if formats:
                page.set_column(keys, len(headings) - 1, 15)
            page.set_row(0, 15 * math.ceil(max(map(cell_len, headings)) / 12) + 3)
            for column, name in enumerate(headings):
                page.write_string(0, column, name, heading)
            labels, numbers = (
                t.iloc[first : first + _ROWS_PER_SHEET].to_numpy().tolist() for t in (sheet.labels, sheet.numbers)
            )
            for row, (words, values) in enumerate(zip(labels, numbers, strict=True), start=1):
                for column, word in enumerate(words):
                    if isinstance(word, str):
                        page.write_string(row, column, word, text if formats else prose)
                    else:
                        page.write_number(row, column, word)
                for column, value in enumerate(values):
                    if not math.isnan(value):
                        page.write_number(row, keys + column, value, formats[column])
            page.freeze_panes(1, keys if formats else 0)
            page.autofilter(0, 0, len(labels), len(headings) - 1)
            page.repeat_rows(0)
            page.set_landscape()
            page.fit_to_pages(1, 0)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def write_excel_csv(sheet: Sheet, path: Path) -> None:
    """The byte-order mark is what tells Japanese Excel that the text is not CP932."""
    decimals = [3 if "." in number_format else 0 for number_format in sheet.formats]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, [*sheet.labels, *sheet.numbers]))
        for words, values in zip(sheet.labels.to_numpy().tolist(), sheet.numbers.to_numpy().tolist(), strict=True):
            numbers = (
                "" if math.isnan(v) else f"{round(v, d) + 0.0:.{d}f}" for v, d in zip(values, decimals, strict=True)
            )
            writer.writerow([*map(_as_text, words), *numbers])


def _as_text(cell: object) -> object:
    """Keep Excel from running text as a formula, and from turning a code into a number or a date."""
    if not isinstance(cell, str):
        return cell
    if re.fullmatch(r"0[0-9]+|[0-9]{12,}|[0-9]+([-/.:eE][0-9]+)+", cell):
        return f'="{cell}"'
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) or cell.startswith(("\t", "\r")) else cell
