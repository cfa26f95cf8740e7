"""The parts of a map figure: fonts, shapes, insets, legend and captions."""

import textwrap
from collections.abc import Mapping

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.path import Path as Outline

from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.scale import NO_VALUE, Scale
from regionpop.outputs.style import BORDER, INK, MUTED


def draw_regions(axes: Axes, layout: Layout, colours: Mapping[str, str]) -> None:
    outlines = [_outline(shape) for shape in layout.shapes.values()]
    fills = [colours.get(code, NO_VALUE) for code in layout.shapes]
    width = 0.3 if len(outlines) < 300 else 0.08
    axes.add_collection(PathCollection(outlines, facecolors=fills, edgecolors=BORDER, linewidths=width))
    left, bottom, right, top = layout.bounds
    pad = 0.01 * max(right - left, top - bottom)
    for inset in layout.insets:
        x, y, far_x, far_y = inset.frame
        axes.add_patch(Rectangle((x, y), far_x - x, far_y - y, fill=False, edgecolor="#aab1bc", linewidth=0.6))
        label = inset.label + ("" if inset.scale == 1 else f" (×{inset.scale:g})")
        axes.text(x + pad, far_y - pad, label, va="top", size=8, color=MUTED)
    axes.set(xlim=(left - pad, right + pad), ylim=(bottom - pad, top + pad), aspect="equal")
    axes.set_axis_off()


def draw_legend(axes: Axes, scale: Scale, unit: str, *, signed: bool) -> None:
    for position, colour in enumerate(scale.colours):
        axes.add_patch(Rectangle((position, 0), 1, 1, facecolor=colour, edgecolor="white", linewidth=1))
    for position, value in enumerate(scale.breaks):
        is_open = (position == 0 and scale.open_below) or (position == len(scale.colours) and scale.open_above)
        text = f"{value:{'+' if signed and value else ''},.10g}".replace("-", "−")
        axes.text(position, -0.35, "" if is_open else text, ha="center", va="top", size=9)
    axes.text(len(scale.colours) / 2, 1.4, unit, ha="center", va="bottom", size=9, color=MUTED)
    axes.set(xlim=(0, len(scale.colours)), ylim=(0, 1))
    axes.set_axis_off()


def caption(figure: Figure, text: str, inches_from_top: float, size: float, colour: str = INK) -> None:
    width, height = figure.get_size_inches()
    lines = textwrap.wrap(text, int((width - 0.7) * 72 / (size * 0.53)), max_lines=3)
    figure.text(0.35 / width, 1 - inches_from_top / height, "\n".join(lines), va="top", size=size, color=colour)


def _outline(shape: shapely.Geometry) -> Outline:
    polygons = [shapely.geometry.polygon.orient(polygon) for polygon in shapely.get_parts(shape)]
    rings = shapely.get_rings(polygons)
    return Outline.make_compound_path(*(Outline(np.asarray(ring.coords)[:, :2], closed=True) for ring in rings))
