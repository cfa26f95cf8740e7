"""The page of a map: title, one panel or several, legend and source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regionpop.outputs.lettering import LINE_SPACING, wrap
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.style import INK, MUTED

_MARGIN, _LEGEND, _PANEL_TITLE = 0.35, 0.85, 0.3
"""In inches: the page's margin, and the heights kept for the legend and for a panel's heading."""


@dataclass(frozen=True)
class MapPage:
    """A figure with its texts written, and empty axes for the maps and their legend."""

    figure: Figure
    panels: list[Axes]
    legend: Axes


def new_page(layout: Layout, title: str, subtitles: Sequence[str], panels: Sequence[str], source: str) -> MapPage:
    """A page with a panel for each heading in `panels`. Sizes are in inches, and the page grows to fit the text."""
    count = len(panels)
    columns = _columns_for(count)
    rows = math.ceil(count / columns)
    panel_width = _panel_width(count, is_tiles=layout.is_tiles)
    left, bottom, right, top = layout.bounds
    map_height = panel_width * float(np.clip((top - bottom) / (right - left), 0.35, 1.06))
    width = columns * panel_width + 2 * _MARGIN

    def block(text: str, size: float, inches: float = width - 2 * _MARGIN) -> tuple[str, float]:
        """The text broken into lines, and their height."""
        lines = wrap(text, inches, size)
        return "\n".join(lines), len(lines) * size * LINE_SPACING / 72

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
    return MapPage(figure, axes, legend)


def _columns_for(panels: int) -> int:
    if panels <= 3:
        return panels
    if panels == 4:
        return 2
    return 3 if panels <= 9 else 5


def _panel_width(panels: int, *, is_tiles: bool) -> float:
    """In inches. Tiles need more room than land, since each has a name and a value on it."""
    if panels == 1:
        return 8.6 if is_tiles else 6.8
    return 5.6 if is_tiles else 4.0
