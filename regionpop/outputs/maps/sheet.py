"""The page of a map: title, one panel or several, legend and source."""

import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regionpop.outputs.style import INK, MUTED

if TYPE_CHECKING:  # charts use this module too, and need no geography
    from regionpop.outputs.maps.layout import Layout

_MARGIN, _LEGEND, _PANEL_TITLE = 0.35, 0.85, 0.3
_LINE_SPACING = 1.45


@dataclass(frozen=True)
class Sheet:
    figure: Figure
    panels: list[Axes]
    legend: Axes
    panel_width: float


def new_sheet(layout: "Layout", title: str, subtitles: Sequence[str], panels: Sequence[str], source: str) -> Sheet:
    """`panels` are their headings. Sizes are in inches, and the page grows to fit the text."""
    count = len(panels)
    columns = count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 5
    rows = -(-count // columns)
    panel_width = (8.6 if layout.is_tiles else 6.8) if count == 1 else 5.6 if layout.is_tiles else 4.0
    left, bottom, right, top = layout.bounds
    map_height = panel_width * float(np.clip((top - bottom) / (right - left), 0.35, 1.06))
    width = columns * panel_width + 2 * _MARGIN

    def block(text: str, size: float, inches: float = width - 2 * _MARGIN) -> tuple[str, float]:
        lines = wrap(text, inches, size)
        return "\n".join(lines), len(lines) * size * _LINE_SPACING / 72

    head = [(*block(title, 17), 17, INK), *((*block(text, 10), 10, MUTED) for text in subtitles if text)]
    headings = [block(heading, 11, panel_width - 0.2) for heading in panels]
    row_height = map_height + (max(inches for _, inches in headings) + _PANEL_TITLE if count > 1 else 0.1)
    foot, foot_height = block(source, 7)
    height = 0.3 + sum(line[1] for line in head) + 0.1 + rows * row_height + _LEGEND + foot_height + 0.15

    figure, y = Figure((width, height), facecolor="white"), height - 0.3
    for text, inches, size, colour in head:
        figure.text(_MARGIN / width, y / height, text, va="top", size=size, color=colour)
        y -= inches
    y -= 0.1
    axes = []
    for position, (heading, _) in enumerate(headings):
        x, low = _MARGIN + position % columns * panel_width, y - (position // columns + 1) * row_height
        axes.append(
            figure.add_axes(((x + 0.05) / width, low / height, (panel_width - 0.1) / width, map_height / height))
        )
        if count > 1:
            figure.text(
                (x + panel_width / 2) / width, (low + map_height + 0.06) / height, heading, ha="center", size=11
            )
    y -= rows * row_height
    legend = figure.add_axes((0.5 - 2.6 / width, (y - 0.5) / height, 5.2 / width, 0.16 / height))
    legend.set_axis_off()
    figure.text(_MARGIN / width, (y - _LEGEND) / height, foot, va="top", size=7, color=MUTED)
    return Sheet(figure, axes, legend, panel_width)


def em_width(text: str) -> float:
    return sum(1.0 if _is_wide(character) else 0.58 for character in text)


def shortened(text: str, ems: float) -> str:
    if em_width(text) <= ems:
        return text
    return max((text[:i] for i in range(len(text)) if em_width(text[:i]) <= ems - 1), key=len) + "…"


def wrap(text: str, inches: float, size: float) -> list[str]:
    """Japanese characters are about twice as wide as Latin ones, and a line may break between any two."""
    doubled = "".join(f"{character}\0" if _is_wide(character) else character for character in text)
    lines = textwrap.wrap(doubled, max(int(inches * 72 / (size * 0.56)), 4), max_lines=8, placeholder=" …")
    return [line.replace("\0", "") for line in lines]


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"
