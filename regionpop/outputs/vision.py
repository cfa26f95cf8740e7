"""A population vision for people: a workbook whose charts can be edited, and the briefing."""

import io
from pathlib import Path
from typing import Any

import pandas as pd
from rich.cells import cell_len

from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs import vision_wording as words
from regionpop.outputs.briefing import files_of
from regionpop.outputs.briefing.subject import Subject
from regionpop.outputs.briefing.vision import main_findings
from regionpop.outputs.files import replacing
from regionpop.outputs.sheets import ONE_DECIMAL, PLAIN, TWO_DECIMALS, WHOLE, notes_sheet
from regionpop.outputs.spreadsheets import WIDEST_COLUMN, new_workbook
from regionpop.outputs.style import GRID_LINE, LINES
from regionpop.results import vision as labels
from regionpop.results.record import Record
from regionpop.results.vision import Vision
from regionpop.results.vision_tables import AGE_BANDS

_DASHES = {"--": "dash", "-.": "dash_dot", ":": "round_dot"}
_AGE_LOOKS = dict(zip(AGE_BANDS, ((LINES[5], ":"), (LINES[1], "--"), (LINES[3], "-")), strict=True))
_AGE_HEADINGS = {
    "age_0_14": Message("Children (0 to 14)"),
    "age_15_64": Message("Working ages (15 to 64)"),
    "age_65_plus": Message("Older people (65 and over)"),
}
"""Like every heading of a workbook, these never change, since programs read them."""
_A4 = 9
"""Excel's number for that size of paper."""
_LINE = 18
"""The height of a line of text, in points."""


def write_vision(vision: Vision, folder: Path, say: Language) -> None:
    for name, content in files_for_people(vision, say).items():
        with replacing(folder / name) as draft:
            draft.write_bytes(content)


def files_for_people(vision: Vision, say: Language) -> dict[str, bytes]:
    """The workbook, the briefing and its charts, by the names of their files."""
    briefing = files_of(vision, vision.region, say, vision.year, charts_in="charts/")
    return {"vision.xlsx": workbook_of(vision, say), **dict(briefing)}


def workbook_of(vision: Vision, say: Language) -> bytes:
    """The vision as an Excel file. Its charts are Excel's own, so typing over a figure moves its line."""
    titles, file = words.titles_of(vision, say), io.BytesIO()
    subject = Subject.of(vision.projection, vision.region, say, vision.year)
    with new_workbook(file, say) as book:
        sheets = _Sheets(book, say)
        sheets.add_paths(say("Population"), vision.path(), titles, words.LOOKS, WHOLE)
        influence = vision["influence"]
        figures = influence[[column for column in words.HEADINGS if column in influence]]
        formats = [WHOLE if name in titles else _format_of(figures[name]) for name in figures]
        headings = [say("Region"), say("Year"), *(say.text(words.HEADINGS[column]) for column in figures)]
        rows = pd.concat([influence[[say.name_field, "year"]], figures], axis=1)
        rows.iloc[0, 0] = subject.label
        sheets.add_table(say("Influence and stage"), headings, rows, ["@", PLAIN, *formats])

        if len(shares := vision.path("share_65_plus")):
            sheets.add_paths(say("Share aged 65 and over"), shares, titles, words.LOOKS, ONE_DECIMAL)
            ages = pd.DataFrame({name: vision.path(name)[labels.BASELINE] for name in AGE_BANDS})
            age_titles = {name: say.text(heading) for name, heading in _AGE_HEADINGS.items()}
            sheets.add_paths(say("Age groups in the baseline"), ages, age_titles, _AGE_LOOKS, WHOLE)
        if len(rates := vision.path("tfr")):
            sheets.add_paths(say("Total fertility rate"), rates, titles, words.LOOKS, TWO_DECIMALS)

        first_rows = [(say("Result"), finding) for finding in main_findings(vision, subject)]
        first_rows += [(titles[name], say.text(text)) for name, text in words.definitions(vision).items()]
        first_rows += [(say("Note"), say.text(note)) for note in (words.on_classes(), words.ON_STAGES)]
        notes = notes_sheet(first_rows, Record.of(vision), say)
        sheets.add_table(notes.title, list(notes.labels), notes.labels, ["General"] * 2)
    return file.getvalue()


def _format_of(column: pd.Series) -> str:
    """Excel's format for a column of ratios, or else of classes or stages."""
    return ONE_DECIMAL if column.dtype == float else PLAIN


class _Sheets:
    """Adds the sheets of a workbook, cell by cell."""

    def __init__(self, book: Any, say: Language) -> None:
        self.book, self.say = book, say
        self.heading = book.add_format({"bold": True, "bg_color": "#e8edf3", "text_wrap": True, "valign": "top"})

    def add_table(self, title: str, headings: list[str], rows: pd.DataFrame, formats: list[str]) -> Any:
        """Add a sheet with the rows under their headings, and return it. Text is never taken for a formula."""
        sheet = self.book.add_worksheet(title)
        for column, (heading, (_, cells), pattern) in enumerate(zip(headings, rows.items(), formats, strict=True)):
            look = self.book.add_format({"num_format": pattern, "text_wrap": True, "valign": "top"})
            longest = max((cell_len(cell) for cell in cells if isinstance(cell, str)), default=0)
            sheet.set_column(column, column, min(max(longest + 2, 15), WIDEST_COLUMN))
            sheet.write_string(0, column, heading, self.heading)
            for row, cell in enumerate(cells, start=1):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell, look)
                elif pd.notna(cell):
                    sheet.write_number(row, column, round(cell) if pattern == WHOLE else cell, look)
        for row, text in enumerate(rows.iloc[:, -1], start=1):
            if isinstance(text, str):  # a saved row does not always grow to fit its wrapped text
                sheet.set_row(row, _LINE * (1 + cell_len(text) // int(0.9 * WIDEST_COLUMN)))
        sheet.set_row(0, 3 * _LINE)
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        return sheet

    def add_paths(
        self, title: str, paths: pd.DataFrame, titles: dict[str, str], looks: dict[str, tuple[str, str]], pattern: str
    ) -> None:
        """Add a sheet with a table by year, and its chart beside it."""
        headings = [self.say("Year"), *(titles[name] for name in paths)]
        sheet = self.add_table(title, headings, paths.reset_index(), [PLAIN, *[pattern] * paths.shape[1]])
        chart = self.book.add_chart({"type": "scatter", "subtype": "straight"})
        for column, name in enumerate(paths, start=1):
            colour, line = looks[name]
            is_marked = name in (labels.TARGET, labels.OBSERVED)
            marker = {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
            chart.add_series(
                {
                    "name": [title, 0, column],
                    "categories": [title, 1, 0, len(paths), 0],
                    "values": [title, 1, column, len(paths), column],
                    "line": {"none": True} if is_marked else {"color": colour, "dash_type": _DASHES.get(line, "solid")},
                    "marker": marker if is_marked else {"type": "none"},
                }
            )
        first, last = int(paths.index[0]), int(paths.index[-1])
        chart.set_title({"name": title, "name_font": {"size": 13, "bold": False}})
        chart.set_x_axis({"min": first - first % 5, "max": last + -last % 5, "num_format": PLAIN})
        chart.set_y_axis(
            {"min": 0, "num_format": pattern, "major_gridlines": {"visible": True, "line": {"color": GRID_LINE}}}
        )
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 720, "height": 420})
        chart.show_blanks_as("span")
        sheet.insert_chart(1, len(headings) + 1, chart)
