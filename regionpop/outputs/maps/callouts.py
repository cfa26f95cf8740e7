"""The regions that a map must name: inside their shapes if the name fits, and else at the end of a leader line.

Positions are in points on the figure, as the sizes of the texts are.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, Transform

from regionpop.grid import Array
from regionpop.outputs.lettering import wrap
from regionpop.outputs.maps.layout import Layout
from regionpop.outputs.style import INK

LEADER = "leader"
"""The `gid` of a leader line, by which it can be found in an SVG file."""
_SIZE, _WIDEST_INCHES = 8, 1.8
_PADDING = 1.5
"""Points kept clear around a name."""
_ABOVE_ALL = 6
"""Matplotlib draws shapes at 1, lines at 2 and texts at 3."""
_LENGTHS = (12, 18, 26, 36, 48, 62, 80, 100, 130, 170)
"""The leader lines that are tried, in points, each in `_DIRECTIONS` directions."""
_DIRECTIONS = 24
_COST_OF_COVERING_LAND = 70
"""A leader may be this many points longer to keep its name off other regions, whose colours the name would hide."""
_COST_OF_CROSSING = 80
"""Likewise, to keep a leader from crossing a text, another leader or the frame of an inset."""
_COST_OF_CLASHING = 1000
"""More than any other costs together: a name covers a text or leaves the panel only if it has no other place."""


def name_always(axes: Axes, layout: Layout, names: Mapping[str, str]) -> list[shapely.Geometry]:
    """Names each of these regions. Returns what the names and leaders cover, for other names to keep clear of."""
    if not names:
        return []
    axes.apply_aspect()
    to_points = axes.transData + Affine2D().scale(72 / axes.figure.dpi)
    anchors = {code: to_points.transform(layout.point_in(code)) for code in names}
    dots = {code: shapely.Point(anchor).buffer(2 * _PADDING) for code, anchor in anchors.items()}
    room = _Room.of(axes, layout, to_points)
    covered: list[shapely.Geometry] = []
    texts = [shapely.box(*_extent_of(text, axes).extents) for text in axes.texts]
    for code, name in names.items():
        label, anchor = _label(axes, name), anchors[code]
        half = np.array(_extent_of(label, axes).size) / 2 + _PADDING
        middle, box = anchor, shapely.box(*(anchor - half), *(anchor + half))
        own = shapely.make_valid(shapely.transform(layout.shapes[code], to_points.transform))
        if not own.covers(box) or shapely.intersects(box, [*texts, *covered]).any():
            others = [dot for other, dot in dots.items() if other != code]
            middle, box, leader = room.best_place(anchor, half, [*texts, *covered], others)
            _draw_leader(axes, to_points.inverted().transform(shapely.get_coordinates(leader)))
            covered.append(leader.buffer(_PADDING))
        x, y = to_points.inverted().transform(middle)
        label.set_position((x, y))
        covered.append(box)
    return covered


@dataclass(frozen=True)
class _Room:
    """A panel's `bounds`, its `land`, and the `frames` of its insets."""

    bounds: shapely.Polygon
    land: shapely.STRtree
    frames: list[shapely.Polygon]

    @classmethod
    def of(cls, axes: Axes, layout: Layout, to_points: Transform) -> "_Room":
        """The room is that of the whole panel, since a narrow map leaves some beside it."""
        panel = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
        land = shapely.transform(list(layout.shapes.values()), to_points.transform)
        frames = [shapely.transform(shapely.box(*inset.frame), to_points.transform) for inset in layout.insets]
        return cls(shapely.box(*np.array(panel.extents) * 72 / axes.figure.dpi), shapely.STRtree(land), frames)

    def best_place(
        self, anchor: Array, half: Array, taken: list[shapely.Geometry], dots: list[shapely.Geometry]
    ) -> tuple[Array, shapely.Polygon, shapely.LineString]:
        """The middle and the box of a name that reaches `half` to each side, and its leader from `anchor`.

        `dots` are where the other leaders begin. A leader through one would seem to name that region.
        """
        angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
        directions = np.tile(np.c_[np.cos(angles), np.sin(angles)], (len(_LENGTHS), 1))
        lengths = np.repeat(_LENGTHS, _DIRECTIONS)
        ends = anchor + directions * lengths[:, None]
        # The leader ends at the side or the corner of the box that faces the region.
        middles = ends + half * directions / np.abs(directions).max(axis=1, keepdims=True)
        boxes = shapely.box(*(middles - half).T, *(middles + half).T)
        leaders = shapely.linestrings(np.stack([np.broadcast_to(anchor, ends.shape), ends], axis=1))

        clashes = _count_met(boxes, [*taken, *dots]) + _count_met(leaders, dots) + ~shapely.covers(self.bounds, boxes)
        crossings = _count_met(leaders, taken)
        for frame in self.frames:  # a name belongs on the same side of a frame as its region
            is_inside = frame.covers(shapely.Point(anchor))
            crossings += ~shapely.covers(frame, boxes) if is_inside else shapely.intersects(frame, boxes)
        costs = lengths + _COST_OF_COVERING_LAND * self._share_on_land(middles, half)
        best = int(np.argmin(costs + _COST_OF_CROSSING * crossings + _COST_OF_CLASHING * clashes))
        return middles[best], boxes[best], leaders[best]

    def _share_on_land(self, middles: Array, half: Array) -> Array:
        """How much of each box lies on land, judged by a grid of points in it."""
        grid = np.array([(x, y) for x in np.linspace(-1, 1, 5) for y in (-1, 0, 1)])
        points = shapely.points((middles[:, None] + grid * half).reshape(-1, 2))
        is_on_land = np.zeros(len(points))
        is_on_land[self.land.query(points, predicate="intersects")[0]] = 1
        return is_on_land.reshape(len(middles), -1).mean(axis=1)


def _count_met(candidates: np.ndarray, obstacles: list[shapely.Geometry]) -> Array:
    """For each candidate, how many of the obstacles it touches."""
    met = shapely.STRtree(obstacles).query(candidates, predicate="intersects")[0]
    return np.bincount(met, minlength=len(candidates)).astype(float)


def _label(axes: Axes, name: str) -> Text:
    """Write the name in a box, which sets it apart from the other names where the Japanese font has no bold."""
    frame = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}
    lines = "\n".join(wrap(name, _WIDEST_INCHES, _SIZE))
    return axes.text(0, 0, lines, ha="center", va="center", size=_SIZE, bbox=frame, zorder=_ABOVE_ALL)


def _extent_of(text: Text, axes: Axes) -> Bbox:
    return text.get_window_extent().transformed(Affine2D().scale(72 / axes.figure.dpi))


def _draw_leader(axes: Axes, ends: Array) -> None:
    """Draw a leader line, with a dot in the region and a white edge that shows on dark colours."""
    line = Line2D(*ends.T, color=INK, linewidth=0.6, marker="o", markersize=1.5, markevery=[0], gid=LEADER)
    line.set(clip_on=False, zorder=_ABOVE_ALL - 1, path_effects=[withStroke(linewidth=1.4, foreground="white")])
    axes.add_artist(line)
