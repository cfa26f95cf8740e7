"""A document as PDF. Matplotlib sets it, since that already has fonts for every script that the charts can show."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from matplotlib import rcParams
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import imread
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from regionpop.outputs.briefing.document import (
    MARGIN,
    PAGE,
    ROWS_KEPT_TOGETHER,
    WIDTH,
    Block,
    Bullets,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
)
from regionpop.outputs.style import INK, LINES, MUTED, style

_TITLE, _HEADING, _TEXT, _SMALL = 19.0, 13.0, 10.0, 8.5
"""Sizes of type, in points."""
_LEADING = 1.55
_GAP, _INDENT, _PADDING = 0.12, 0.18, 0.05
"""In inches: between blocks, after a bullet, and inside a cell."""
_RULE, _SHADE = "#c9ced6", "#e8edf3"

_WIDE = "\u2e80-\ud7ff\uf900-\ufaff\uff00-\uffef"
_OPENING, _CLOSING = "（「『【", "、。，．）」』】：；・ー～っゃゅょッャュョ"
_WORD = re.compile(
    rf"[{_OPENING}]*(?:[^\s{_WIDE}]+[人年戸歳校]?|[{_WIDE}])[{_CLOSING}]*\s*|\s+",
)
"""What stays on one line: a Latin word, a number with its unit, or a Japanese character, each with its punctuation."""


def as_pdf(document: Document) -> bytes:
    with style("".join(document.lines)), PdfPages(printed := io.BytesIO(), metadata={"Title": document.title}) as file:
        if document.lang == "ja":  # its own digits are narrower, and sit better among its characters
            latin, japanese, *others = rcParams["font.family"]
            rcParams["font.family"] = [japanese, latin, *others]
        pages = _Pages()
        pages.write(document.title, _TITLE)
        pages.write(document.subtitle, _TEXT, MUTED)
        for block, following in zip(document.blocks, [*document.blocks[1:], None], strict=True):
            pages.add(block, following)
        for number, figure in enumerate(pages.figures, start=1):
            count = len(pages.figures)
            figure.text(0.5, MARGIN / 2 / PAGE[1], f"{number} / {count}", size=_SMALL, color=MUTED, ha="center")
            file.savefig(figure)
    return printed.getvalue()


def broken_into_lines(text: str, inches: float, size: float) -> list[str]:
    """The text in lines of at most so many `inches`, in type of `size` points. Call it inside `style()`."""
    lines, used = [""], 0.0
    for word in _words(text, inches, size):
        if lines[-1] and used + _width(word.rstrip(), size) > inches:
            lines, used = [*lines, ""], 0.0
        lines[-1] += word
        used += _width(word, size)
    return [line.rstrip() for line in lines]


def _words(text: str, inches: float, size: float) -> Iterator[str]:
    """The pieces between which a line may break. A word longer than a line, like a file's path, breaks anywhere."""
    for word in _WORD.findall(re.sub(r"[\x00-\x1f]", " ", text)):
        if _width(word.rstrip(), size) > inches:
            yield from word
        else:
            yield word


def _width(text: str, size: float) -> float:
    families = tuple(rcParams["font.family"])
    return size / 72 * sum(_advance(character, families) for character in text)


@lru_cache(maxsize=10_000)
def _advance(character: str, families: tuple[str, ...]) -> float:
    """A character's width in ems. Matplotlib measures only ink, so the character is set between two bars."""
    font = FontProperties(family=list(families), size=1.0)
    between, bars = (
        text_to_path.get_text_width_height_descent(text, font, False)[0] for text in (f"|{character}|", "||")
    )
    return between - bars


def _height(lines: int, size: float) -> float:
    return lines * size * _LEADING / 72


def _cells(table: Table) -> list[list[list[str]]]:
    """The lines of each cell of each row."""
    widths = [width - 2 * _PADDING for width in table.widths]
    return [[broken_into_lines(*cell, _SMALL) for cell in zip(row, widths, strict=True)] for row in table.rows]


def _row_height(row: Sequence[Sequence[str]]) -> float:
    return _height(max(map(len, row)), _SMALL) + _PADDING


def _room_to_begin(block: Block | None) -> float:
    """How much of a block must fit on the page where it starts."""
    if isinstance(block, Picture):
        return _GAP + _height(2, _TEXT) + block.height
    if isinstance(block, Table):
        rows = _cells(block)
        return _GAP + sum(map(_row_height, rows if len(rows) <= ROWS_KEPT_TOGETHER else rows[:4]))
    return _GAP + _height(2, _TEXT)


class _Pages:
    """Fills pages from the top. `top` is how far down the last one is full, in inches."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self.top = PAGE[1]

    def add(self, block: Block, following: Block | None) -> None:
        if isinstance(block, Heading):
            self._make_room(2 * _GAP + _height(1, _HEADING) + _room_to_begin(following))
            self.top += 2 * _GAP
            self.write(block.text, _HEADING, LINES[1])
            return
        if isinstance(block, Picture | Table):
            self._make_room(_room_to_begin(block))
        self.top += _GAP / 2
        if isinstance(block, Picture):
            self._picture(block)
        elif isinstance(block, Table):
            self._table(block)
        else:
            self._prose(block)

    def write(self, text: str, size: float, colour: str = INK, bullet: str = "") -> None:
        indent = _INDENT if bullet else 0.0
        for number, line in enumerate(broken_into_lines(text, WIDTH - indent, size)):
            self._make_room(_height(1, size))
            if bullet and not number:
                self._put([bullet], MARGIN, size, colour)
            self._put([line], MARGIN + indent, size, colour)
            self.top += _height(1, size)

    def _prose(self, block: Paragraph | Bullets) -> None:
        size, colour = (_SMALL, MUTED) if block.is_note else (_TEXT, INK)
        if isinstance(block, Paragraph):
            self.write(block.text, size, colour)
            return
        for item in block.items:
            self.write(item, size, colour, bullet="•")
            self.top += _GAP / 4

    def _picture(self, picture: Picture) -> None:
        self.write(picture.title, _TEXT)
        axes = self.figures[-1].add_axes(self._box(MARGIN, WIDTH, picture.height))
        axes.imshow(imread(io.BytesIO(picture.png)), interpolation="none")
        axes.set_axis_off()
        self.top += picture.height

    def _table(self, table: Table) -> None:
        headings, *rows = _cells(table)
        self._row(table, headings, is_heading=True)
        for row in rows:
            if self._make_room(_row_height(row)):
                self._row(table, headings, is_heading=True)
            self._row(table, row)
        self.top += _GAP / 2

    def _row(self, table: Table, row: Sequence[Sequence[str]], *, is_heading: bool = False) -> None:
        left = MARGIN
        if is_heading:
            self._fill(_row_height(row), _SHADE)
        self.top += _PADDING / 2
        for column, (lines, width) in enumerate(zip(row, table.widths, strict=True)):
            if column and not table.is_prose:
                self._put(lines, left + width - _PADDING, _SMALL, INK, align="right")
            else:
                self._put(lines, left + _PADDING, _SMALL, INK)
            left += width
        self.top += _row_height(row) - _PADDING / 2
        self._fill(0.006, _RULE)

    def _make_room(self, height: float) -> bool:
        """Begins a new page if need be, and says whether it did."""
        if self.top + height <= PAGE[1] - MARGIN:
            return False
        self.figures.append(Figure(PAGE, facecolor="white"))
        self.top = MARGIN
        return True

    def _put(self, lines: Sequence[str], left: float, size: float, colour: str, align: str = "left") -> None:
        for number, line in enumerate(lines):
            baseline = self.top + _height(number, size) + 1.15 * size / 72
            self.figures[-1].text(left / PAGE[0], 1 - baseline / PAGE[1], line, size=size, color=colour, ha=align)

    def _fill(self, height: float, colour: str) -> None:
        left, bottom, width, tall = self._box(MARGIN, WIDTH, height)
        self.figures[-1].add_artist(Rectangle((left, bottom), width, tall, facecolor=colour, linewidth=0, zorder=0))

    def _box(self, left: float, width: float, height: float) -> tuple[float, float, float, float]:
        """A box that hangs from `top`, as Matplotlib wants it: in shares of the page, from the bottom left."""
        return left / PAGE[0], 1 - (self.top + height) / PAGE[1], width / PAGE[0], height / PAGE[1]
