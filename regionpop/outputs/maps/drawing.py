"""What goes on a map's panels: regions, insets, tile labels, arrows, and their legends."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd
import shapely
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from regionpop.language import Language
from regionpop.outputs.lettering import em_width
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.maps.scale import NO_VALUE, Scale
from regionpop.outputs.style import BORDER, INK, LINES, MUTED

_MOST_NAMED = 120
"""More names than this would hide the colours."""
_WIDEST_ARROW, _NAME_SIZE, _OUTLINE, _HEAVY_OUTLINE = 5.0, 7, 2.0, 4.0
"""In points."""
OUTLINED = "outlined"
"""The `gid` of the outlines, by which they can be found in an SVG file."""
_TILE_TYPE, _TILE_FILL = (0.18, 0.22), 0.8
"""As shares of a tile's side: the largest type of its name and its value, and the widest that either may be."""
_LEGIBLE = 5
"""The smallest type, in points, that can be read in print."""
# Where a name may stand, best first: its alignment, and its baseline in points above the region's centre.
_PLACES = tuple(product(("center", "left", "right"), (-3, -5, -1, -8, 2)))


def draw_regions(axes: Axes, layout: Layout, colours: Mapping[str, str], say: Language, *, small: bool) -> None:
    """Fill each region with its colour, and draw the parents' borders and the frames of the insets."""
    outlines = [_outline(shape) for shape in layout.shapes.values()]
    fills = [colours.get(code, NO_VALUE) for code in layout.shapes]
    width = (0.3 if len(outlines) < 300 else 0.08) * (0.6 if small else 1)
    axes.add_collection(PathCollection(outlines, facecolors=fills, edgecolors=BORDER, linewidths=width))
    if layout.borders:
        borders = [_outline(shape) for shape in layout.borders]
        axes.add_collection(PathCollection(borders, facecolors="none", edgecolors=INK, linewidths=3 * width + 0.1))
    left, bottom, right, top = layout.bounds
    pad = 0.01 * max(right - left, top - bottom)
    for inset in layout.insets:
        x, y, far_x, far_y = inset.frame
        axes.add_patch(Rectangle((x, y), far_x - x, far_y - y, fill=False, edgecolor="#aab1bc", linewidth=0.6))
        axes.text(x + pad, far_y - pad, inset.caption(say), va="top", size=5 if small else 8, color=MUTED)
    axes.set(xlim=(left - pad, right + pad), ylim=(bottom - pad, top + pad), aspect="equal")
    axes.set_axis_off()


def outline_regions(axes: Axes, layout: Layout, colours: Mapping[str, str], *, marked: bool = True) -> None:
    """A dark line on a white one around each region of `colours`. A `marked` tile has room for a heavy one.

    The region is filled again over the inner half of the line, which would hide the colour of a small one.
    """
    if not colours:
        return
    width = _HEAVY_OUTLINE if marked and layout.is_tiles else _OUTLINE
    outlines = [_outline(layout.shapes[code]) for code in colours]
    lines = PathCollection(outlines, facecolors="none", edgecolors=INK, linewidths=width, joinstyle="round")
    lines.set(gid=OUTLINED, clip_on=False, path_effects=[withStroke(linewidth=width + 1.2, foreground="white")])
    fills = PathCollection(outlines, facecolors=list(colours.values()), edgecolors="white", linewidths=0.2)
    axes.add_collection(lines, autolim=False)
    axes.add_collection(fills, autolim=False)


def fitted_to_tiles(axes: Axes, names: Mapping[str, str]) -> dict[str, str]:
    """Those of the names that are legible in full on a tile, on two lines if one would be too small."""
    side, fitted = _points_per_unit(axes), {}
    for code, name in names.items():
        for lines in ([name], _in_two_lines(name)):
            size = min(_TILE_TYPE[0] * side, _TILE_FILL * side / max(map(_text_width, lines)) * _NAME_SIZE)
            if size >= _LEGIBLE:
                fitted[code] = "\n".join(lines)
                break
    return fitted


def _in_two_lines(name: str) -> list[str]:
    """The name in two even lines, broken after a space or a hyphen if it has one, and else anywhere."""
    places = range(1, len(name))
    between_words = [place for place in places if name[place - 1] in " -\u3000"]
    choices = ([name[:place].rstrip(), name[place:]] for place in between_words or places)
    return min(choices, key=lambda lines: max(map(em_width, lines)), default=[name])


def _points_per_unit(axes: Axes) -> float:
    axes.apply_aspect()
    (start, _), (end, _) = axes.transData.transform([(0, 0), (1, 0)])
    return float(end - start) * 72 / axes.figure.dpi


def label_tiles(axes: Axes, layout: Layout, labels: Mapping[str, tuple[str, str]], colours: Mapping[str, str]) -> None:
    """Each tile gets a name and a value, in the largest type that fits."""
    side = _points_per_unit(axes)
    for code, lines in labels.items():
        x, y = layout.centre(code)
        brightness = np.dot(to_rgb(colours[code]), (0.3, 0.59, 0.11))
        ink = "white" if brightness < 0.5 else INK
        for text, shift, largest in zip(lines, (0.17, -0.17), _TILE_TYPE, strict=True):
            width = max(*map(_text_width, text.split("\n")), 1.0)
            size = min(largest * side, 14, _TILE_FILL * side / width * _NAME_SIZE)
            axes.text(x, y + shift, text, ha="center", va="center", size=size, color=ink, linespacing=1)


def draw_legend(axes: Axes, scale: Scale, labels: list[str], unit: str, no_value: str) -> None:
    """Draw the scale, with `labels` at its breaks. Any text `no_value` explains the grey of regions that have none."""
    for position, colour in enumerate(scale.colours):
        axes.add_patch(Rectangle((position, 0), 1, 1, facecolor=colour, edgecolor="white", linewidth=1))
    width = axes.bbox.width * 72 / axes.figure.dpi
    size = min(9, width / len(scale.colours) / (max(map(em_width, labels)) + 1))
    for position, label in enumerate(labels):
        axes.text(position, -0.35, label, ha="center", va="top", size=size)
    axes.text(len(scale.colours) / 2, 1.4, unit, ha="center", va="bottom", size=9, color=MUTED)
    if no_value:
        axes.add_patch(Rectangle((1.06, 0), 0.08, 1, facecolor=NO_VALUE, transform=axes.transAxes, clip_on=False))
        axes.text(1.1, 1.4, no_value, ha="center", va="bottom", size=8, color=MUTED, transform=axes.transAxes)
    axes.set(xlim=(0, len(scale.colours)), ylim=(0, 1))
    axes.set_axis_off()


def draw_streams(
    axes: Axes, layout: Layout, streams: pd.DataFrame, largest: float, names: Mapping[str, str]
) -> list[str]:
    """Arrows as wide as their streams. Names the busiest regions where there is room, and returns their codes."""
    for stream in streams.itertuples():
        width = _WIDEST_ARROW * stream.net_migrants / largest
        ends = layout.centre(stream.origin), layout.centre(stream.destination)
        style = f"simple,tail_width={width},head_width={1.4 * width + 4},head_length={width + 5}"
        arrow = FancyArrowPatch(*ends, arrowstyle=style, connectionstyle="arc3,rad=0.25", mutation_scale=1, shrinkB=7)
        arrow.set(facecolor=LINES[1], edgecolor="white", linewidth=0.4)
        axes.add_patch(arrow)
    axes.apply_aspect()
    ends_by_size = pd.concat(streams.set_index(side).net_migrants for side in ("origin", "destination"))
    busiest = ends_by_size.groupby(level=0).sum().sort_values(ascending=False).index
    return _name_regions(axes, layout, {code: names[code] for code in busiest}, ())


def name_where_room(
    axes: Axes, layout: Layout, names: Mapping[str, str], covered: Sequence[shapely.Geometry] = ()
) -> None:
    """Write each name that is not much wider than its region and touches no other, from the largest shape down."""
    points = _points_per_unit(axes)
    sides = {code: np.sqrt(shape.area) * points for code, shape in layout.shapes.items() if code in names}
    fitting = [
        code
        for code in sorted(sides, key=sides.__getitem__, reverse=True)
        if sides[code] > max(3 * em_width(names[code]), 11)
    ]
    _name_regions(axes, layout, {code: names[code] for code in fitting[:_MOST_NAMED]}, covered, _PLACES[:3])


def _name_regions(
    axes: Axes,
    layout: Layout,
    names: Mapping[str, str],
    covered: Sequence[shapely.Geometry],
    places: Sequence[tuple[str, int]] = _PLACES,
) -> list[str]:
    """Write each name in turn on its region's centre; and then, beside it, those that found no room there.

    They keep clear of what is `covered` already, in points on the figure. Returns the regions that were named.
    """
    taken: dict[str, Bbox] = {}
    for (align, rise), (code, name) in product(places, names.items()):
        if code in taken:
            continue
        (x, y), width = axes.transData.transform(layout.centre(code)) * 72 / axes.figure.dpi, _text_width(name)
        left = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
        box = Bbox.from_bounds(left - 1, y + rise - 2.2, width + 2, 8.5)
        is_covered = shapely.intersects(shapely.box(*box.extents), list(covered)).any()
        if not (is_covered or box.count_overlaps(list(taken.values()))):
            label = axes.annotate(
                name, layout.centre(code), (0, rise), textcoords="offset points", ha=align, size=_NAME_SIZE
            )
            label.set_path_effects([withStroke(linewidth=1.8, foreground="white")])
            taken[code] = box
    return list(taken)


def _text_width(name: str) -> float:
    """A name's width in points, from its font. Laying it out in its figure would take longer than drawing the map."""
    return _width_in_fonts(name, tuple(rcParams["font.family"]))


@lru_cache(maxsize=4096)
def _width_in_fonts(name: str, families: tuple[str, ...]) -> float:
    """Cached, since every panel of a map has the same names."""
    font = FontProperties(family=list(families), size=_NAME_SIZE)
    return text_to_path.get_text_width_height_descent(name, font, False)[0]


def draw_stream_legend(axes: Axes, largest: float, unit: str) -> None:
    top = float(f"{largest:.1g}")
    for position, persons in enumerate((top, top / 2, top / 5)):
        axes.plot([position + 0.15, position + 0.85], [0.5, 0.5], lw=_WIDEST_ARROW * persons / largest, color=LINES[1])
        axes.text(position + 0.5, -0.35, f"{persons:,.10g}", ha="center", va="top", size=9)
    axes.text(1.5, 1.4, unit, ha="center", va="bottom", size=9, color=MUTED)
    axes.set(xlim=(0, 3), ylim=(0, 1))


def _outline(shape: shapely.Geometry) -> Outline:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shape)))
    return Outline.make_compound_path(*(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings))
