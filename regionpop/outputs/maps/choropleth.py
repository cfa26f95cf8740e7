"""A map that colours each region by a value."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from regionpop.outputs.maps import drawing
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.scale import classify
from regionpop.outputs.style import MUTED, style

_WIDTH, _HEAD, _FOOT = 7.5, 1.2, 1.3


def write_choropleth(
    path: Path,
    layout: Layout,
    values: pd.Series,
    *,
    title: str,
    subtitles: list[str],
    unit: str,
    source: str,
    no_change: float | None = None,
) -> None:
    left, bottom, right, top = layout.bounds
    map_height = float(np.clip((_WIDTH - 0.7) * (top - bottom) / (right - left), 2.5, 7.2))
    height = _HEAD + map_height + _FOOT
    scale = classify(values.to_numpy(), no_change=no_change)
    with style():
        figure = Figure((_WIDTH, height), facecolor="white")
        drawing.caption(figure, title, 0.28, 17)
        for line, subtitle in enumerate(subtitles):
            drawing.caption(figure, subtitle, 0.66 + 0.21 * line, 10, MUTED)
        axes = figure.add_axes((0.35 / _WIDTH, _FOOT / height, 1 - 0.7 / _WIDTH, map_height / height))
        drawing.draw_regions(axes, layout, values.map(scale.colour).to_dict())
        legend = figure.add_axes((0.2, (_FOOT - 0.5) / height, 0.6, 0.16 / height))
        drawing.draw_legend(legend, scale, unit, signed=no_change == 0)
        drawing.caption(figure, source, height - 0.45, 7, MUTED)
        figure.savefig(path, dpi=160)
