"""A document for Word, with real headings, lists and tables, so that it can be edited and pasted from."""

import io
import re
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from regionpop.outputs.briefing.document import (
    MARGIN,
    PAGE,
    ROWS_KEPT_TOGETHER,
    WIDTH,
    Bullets,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
)
from regionpop.outputs.style import INK, LINES, MUTED

_STYLES = {
    "Normal": (10.5, INK),
    "Title": (20, INK),
    "Subtitle": (10.5, MUTED),
    "Heading 1": (13, LINES[1]),
    "Caption": (10, INK),
    "Note": (9, MUTED),
    "Note Bullet": (9, MUTED),
    "Cell": (9, INK),
}
"""The size in points and the colour of each of Word's styles."""
_BASED_ON = {"Note": "Normal", "Note Bullet": "List Bullet", "Cell": "Normal"}
_JAPANESE_FONT = "Yu Gothic"


def as_docx(document: Document) -> bytes:
    file = docx.Document()
    _set_up(file, document)
    _paragraph(file, document.title, "Title")
    _paragraph(file, document.subtitle, "Subtitle")
    for block in document.blocks:
        match block:
            case Heading():
                _paragraph(file, block.text, "Heading 1")
            case Paragraph():
                _paragraph(file, block.text, "Note" if block.is_note else "Normal")
            case Bullets():
                for item in block.items:
                    _paragraph(file, item, "Note Bullet" if block.is_note else "List Bullet")
            case Table():
                _table(file, block)
            case Picture():
                _picture(file, block)
    file.save(saved := io.BytesIO())
    return saved.getvalue()


def _set_up(file: Any, document: Document) -> None:
    """Set the page, the document's properties, the styles and the page numbers."""
    section, about = file.sections[0], file.core_properties
    section.page_width, section.page_height = map(Inches, PAGE)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(MARGIN)
    about.title, about.author, about.comments = _as_xml_allows(document.title)[:255], "", ""
    about.created = about.modified = datetime.now(UTC)

    for name, base in _BASED_ON.items():
        file.styles.add_style(name, file.styles[base].type).base_style = file.styles[base]
    latin_font = _JAPANESE_FONT if document.lang == "ja" else "Calibri"
    for name, (size, colour) in _STYLES.items():
        font, properties = file.styles[name].font, file.styles[name].element.get_or_add_rPr()
        font.size, font.italic, font.color.rgb = Pt(size), False, RGBColor.from_string(colour[1:])
        # The template names its fonts by theme, which would override ours.
        properties.get_or_add_rFonts().attrib.clear()
        font.name = latin_font
        properties.rFonts.set(qn("w:eastAsia"), _JAPANESE_FONT)
    for language in file.styles.element.iter(qn("w:lang")):
        language.set(qn("w:eastAsia"), "ja-JP")
    for name, after in (("Normal", 5), ("Cell", 0), ("Caption", 2)):
        spacing = file.styles[name].paragraph_format
        spacing.space_after, spacing.line_spacing = Pt(after), 1.0
    file.styles["Caption"].paragraph_format.space_before = Pt(8)

    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))


def _paragraph(file: Any, text: str, style: str) -> Any:
    return file.add_paragraph(_as_xml_allows(text), style)


def _picture(file: Any, picture: Picture) -> None:
    _paragraph(file, picture.title, "Caption").paragraph_format.keep_with_next = True
    shape = file.add_picture(io.BytesIO(picture.png), width=Inches(WIDTH))
    shape._inline.docPr.set("descr", _as_xml_allows(picture.title))  # what a screen reader says


def _table(file: Any, table: Table) -> None:
    grid = file.add_table(0, len(table.widths), "Table Grid")
    grid.autofit = False
    for column, width in zip(grid.columns, table.widths, strict=True):
        column.width = Inches(width)
    for number, texts in enumerate(table.rows):
        row = grid.add_row()
        for rule in ("w:cantSplit", "w:tblHeader") if number == 0 else ("w:cantSplit",):
            row._tr.get_or_add_trPr().append(OxmlElement(rule))
        for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.style, paragraph.text = "Cell", _as_xml_allows(text)
            paragraph.paragraph_format.keep_with_next = number + 1 < len(table.rows) <= ROWS_KEPT_TOGETHER
            if column and not table.is_prose:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if number == 0:
                shade = OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): "E8EDF3"})
                cell._tc.get_or_add_tcPr().append(shade)
    _paragraph(file, "", "Cell")  # or two tables in a row would be joined


def _as_xml_allows(text: str) -> str:
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)
