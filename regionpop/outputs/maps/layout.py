"""Where each region is drawn: an equal-area projection, with remote islands moved into insets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from regionpop.japan.islands import AT_LOWER_RIGHT, INSET_NAMES, remote_islands
from regionpop.language import Language
from regionpop.messages import Text

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""
_STRETCH = 1.8
"""Far islands go into an inset if they would make the area of the map this many times as large."""
_MOST_INSETS = 8
"""With more clusters than this, the regions are an archipelago, and are drawn where they lie."""
_MOST_EXACT_PARTS = 600
"""With more polygons than this, their convex hulls are used to find room for insets, which is much faster."""


@dataclass(frozen=True)
class Inset:
    label: Text
    frame: Box
    scale: float

    def caption(self, say: Language) -> str:
        return say.text(self.label) + ("" if self.scale == 1 else f" (×{self.scale:g})")


@dataclass(frozen=True)
class Layout:
    """Shapes by region code, in kilometres east and north, or as tiles of size one. `borders` are their parents'."""

    shapes: dict[str, shapely.Geometry]
    insets: tuple[Inset, ...]
    is_tiles: bool = False
    borders: tuple[shapely.Geometry, ...] = ()

    def centre(self, code: str) -> tuple[float, float]:
        """The centroid of the region's largest part."""
        point = max(shapely.get_parts(self.shapes[code]), key=shapely.area).centroid
        return point.x, point.y

    def point_in(self, code: str) -> tuple[float, float]:
        """The centre; or, if that lies outside the region or at its edge, as in a ring, a point well inside it."""
        part = shapely.make_valid(max(shapely.get_parts(self.shapes[code]), key=shapely.area))
        centre, inner = part.centroid, part.representative_point()
        is_well_inside = part.contains(centre) and part.boundary.distance(centre) >= part.boundary.distance(inner) / 3
        point = centre if is_well_inside else inner
        return point.x, point.y

    @property
    def bounds(self) -> Box:
        everything = [*self.shapes.values(), *(shapely.box(*inset.frame) for inset in self.insets)]
        return tuple(shapely.total_bounds(everything).tolist())


def lay_out(shapes: gpd.GeoSeries, names: Mapping[str, str] | None = None, *, in_japan: bool = True) -> Layout:
    """Lay out shapes that are in longitude and latitude and indexed by region code. `names` label their insets."""
    parts = shapes.explode(index_parts=False).explode(index_parts=False)
    parts = parts[parts.geom_type == "Polygon"]
    remote = remote_islands(parts) if in_japan else _far_parts(parts, names or {})
    is_remote = np.any([np.zeros(len(parts), dtype=bool), *remote.values()], axis=0)
    main = _equal_area(parts[~is_remote])
    placed, insets = [main], []
    taken = [shapely.union_all(shapely.convex_hull(main.values) if len(main) > _MOST_EXACT_PARTS else main.values)]
    for label, members in remote.items():
        if label and members.any():
            islands, inset = _place(_equal_area(parts[members]), label, tuple(main.total_bounds), taken)
            placed.append(islands)
            insets.append(replace(inset, label=INSET_NAMES[label]) if in_japan else inset)
            taken.append(shapely.box(*inset.frame))
    pieces: dict[str, list[shapely.Polygon]] = {}
    for group in placed:
        for code, polygon in group.items():
            pieces.setdefault(code, []).append(polygon)
    return Layout({code: shapely.MultiPolygon(polygons) for code, polygons in pieces.items()}, tuple(insets))


def with_borders(layout: Layout, parents: Mapping[str, str]) -> Layout:
    """The layout with the outlines of the regions' parents, if there are several and they group the regions."""
    members: dict[str, list[shapely.Geometry]] = {}
    for code, shape in layout.shapes.items():
        members.setdefault(parents.get(code, ""), []).append(shape)
    if len(members) < 2 or "" in members or len(members) == len(layout.shapes):
        return layout
    outlines = (shapely.get_parts(shapely.union_all(shapely.make_valid(shapes))) for shapes in members.values())
    polygons = ([shapely.Polygon(part.exterior) for part in parts if part.geom_type == "Polygon"] for parts in outlines)
    return replace(layout, borders=tuple(shapely.MultiPolygon(own) for own in polygons if own))


def _far_parts(parts: gpd.GeoSeries, names: Mapping[str, str]) -> dict[str, np.ndarray]:
    """Clusters of parts that lie apart from most regions, and would make the map much larger."""
    boxes = shapely.envelope(parts.values)
    if len(parts) < 2:
        return {}
    centres = shapely.get_coordinates(shapely.centroid(boxes))
    spread = np.ptp(np.quantile(centres, [0.3, 0.7], axis=0), axis=0).max()
    core = spread * 2.5 + np.sqrt(np.median(shapely.area(boxes)))  # about how wide the bulk of the regions is
    clusters = shapely.get_parts(shapely.union_all(shapely.buffer(boxes, 0.06 * core, join_style="mitre")))
    inside = [shapely.intersects(cluster, boxes) for cluster in clusters]
    main, *others = sorted(
        inside, key=lambda members: (-parts.index[members].nunique(), -shapely.area(boxes[members]).sum())
    )

    def extent(members: np.ndarray) -> float:
        return float(shapely.area(shapely.box(*shapely.total_bounds(boxes[members]))))

    has_most_regions = 2 * parts.index[main].nunique() > parts.index.nunique()
    if not has_most_regions:
        return {}
    far: dict[str, np.ndarray] = {}
    for members in others:
        if extent(main | members) > _STRETCH * extent(main):
            codes = parts.index[members].unique().tolist()
            label = names.get(codes[0], codes[0]) + (", …" if len(codes) > 1 else "")
            far[label] = far.get(label, False) | members
    return far if len(far) <= _MOST_INSETS else {}


def _equal_area(parts: gpd.GeoSeries) -> gpd.GeoSeries:
    """Lambert's azimuthal projection about the middle of the shapes."""
    longitudes = shapely.get_coordinates(parts.values)[:, 0]
    if np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:  # across the date line
        longitudes %= 360
    _, south, _, north = parts.total_bounds
    middle = f"+lon_0={(longitudes.min() + longitudes.max()) / 2} +lat_0={(south + north) / 2}"
    return parts.to_crs(f"+proj=laea {middle} +datum=WGS84 +units=km").set_crs(None, allow_override=True)


def _place(islands: gpd.GeoSeries, label: str, main: Box, taken: list[shapely.Geometry]) -> tuple[gpd.GeoSeries, Inset]:
    """Frame the islands in an empty corner, at the main map's scale if they fit; or else below the map."""
    left, bottom, right, top = main
    size = max(right - left, top - bottom)
    margin = 0.02 * size
    west, south, east, north = islands.total_bounds

    def frame(scale: float, at_left: bool, at_top: bool) -> Box:
        room_for_caption = (0.13 if size > 1000 and label in INSET_NAMES else 0.22) * size
        width = max((east - west) * scale + 2 * margin, room_for_caption)
        height = (north - south) * scale + 3.2 * margin
        x, y = left if at_left else right - width, top - height if at_top else bottom
        return x, y, x + width, y + height

    wanted = 0.12 * size / max(east - west, north - south, 1e-9)  # a speck is enlarged
    scales = (1.0, 0.75, 0.5) if label in INSET_NAMES or wanted < 2 else (float(min(int(wanted), 5)), 1.0)
    corners = [(False, False), (True, True)] if label in AT_LOWER_RIGHT else [(True, True), (False, False)]
    for scale, corner in product(scales, [*corners, (True, False), (False, True)]):
        box = frame(scale, *corner)
        room = shapely.box(*box)
        if shapely.box(*main).buffer(1e-6).covers(room) and not shapely.dwithin(taken, room, margin / 2).any():
            break
    else:
        tallest = (0.4 if label in INSET_NAMES else 0.15) * size
        scale = min(scales[0], float(f"{tallest / max((east - west) / 1.5, north - south):.1g}"))
        box = frame(scale, True, False)
        beside = max([left - margin, *(shape.bounds[2] for shape in taken[1:] if shape.bounds[3] < bottom)]) + margin
        box = beside, box[1] - box[3] + bottom - margin, beside + box[2] - box[0], bottom - margin
    x, y = (box[0] + box[2] - (east + west) * scale) / 2, box[1] + margin - south * scale
    moved = [affinity.affine_transform(island, [scale, 0, 0, scale, x, y]) for island in islands]
    return gpd.GeoSeries(moved, index=islands.index), Inset(label, box, scale)
