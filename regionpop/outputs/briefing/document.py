"""A briefing as a list of blocks, which is then laid out both as PDF and as a Word document."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

PAGE, MARGIN = (8.27, 11.69), 0.8
"""A4, in inches."""
WIDTH = PAGE[0] - 2 * MARGIN
ROWS_KEPT_TOGETHER = 16
"""A table of up to so many rows is never split between two pages."""
_DOTS_PER_INCH = 200


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """A paragraph, which is set small and grey if it `is_note`."""

    text: str
    is_note: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    is_note: bool = False


@dataclass(frozen=True)
class Table:
    """The first of the `rows` has the headings. The first column takes the part `label_width` of the page's width.

    The others share the rest, and hold figures unless it `is_prose`.
    """

    rows: Sequence[Sequence[str]]
    label_width: float = 0.34
    is_prose: bool = False

    @property
    def widths(self) -> list[float]:
        """The width of each column, in inches."""
        others = len(self.rows[0]) - 1
        return [WIDTH * self.label_width, *[WIDTH * (1 - self.label_width) / others] * others]


@dataclass(frozen=True)
class Picture:
    """A chart or map as wide as the text, under its `title`. `height` is in inches."""

    title: str
    png: bytes
    height: float

    @classmethod
    def of(cls, title: str, figure: Figure) -> "Picture":
        figure.savefig(drawn := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
        return cls(title, drawn.getvalue(), figure.get_figheight() * WIDTH / figure.get_figwidth())


Block = Heading | Paragraph | Bullets | Table | Picture


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: Sequence[Block]
    lang: str

    @property
    def lines(self) -> list[str]:
        """All of its text, in order. A row of a table is one line."""
        lines = [self.title, self.subtitle]
        for block in self.blocks:
            if isinstance(block, Table):
                lines += ["\t".join(row) for row in block.rows]
            elif isinstance(block, Bullets):
                lines += block.items
            else:
                lines.append(block.title if isinstance(block, Picture) else block.text)
        return lines
