"""Where each region is drawn: an equal-area projection, with Japan's remote islands moved into insets."""

from dataclasses import dataclass
from itertools import product

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from regionpop.language import Language

Box = tuple[float, float, float, float]

_JAPAN: Box = (122.0, 20.0, 155.0, 46.5)
_SOUTH_WEST: Box = (122.0, 23.5, 132.0, 29.0)
_OGASAWARA: Box = (140.0, 26.0, 143.0, 28.0)
_UNINHABITED_SOUTH: Box = (132.0, 20.0, 155.0, 32.2)
"""Beyond Aogashima, and Ogasawara apart: rocks and stations that would stretch the map by a thousand km."""
_OKINAWA_ISLAND: Box = (127.0, 26.0, 128.35, 27.0)
_SAKISHIMA: Box = (122.0, 23.5, 126.0, 26.1)
_DAITO: Box = (130.5, 24.0, 132.0, 26.2)
_IZU: Box = (139.08, 32.2, 140.5, 34.85)
_TOKARA: Box = (128.8, 29.0, 130.1, 30.05)
_LOCAL_DEGREES = 5
"""On a map smaller than this, nearer islands too would crowd out the rest."""
_AMAMI: Box = (128.35, 27.0, 130.5, 29.0)


@dataclass(frozen=True)
class Inset:
    label: str
    frame: Box
    scale: float

    def caption(self, say: Language) -> str:
        return say.text(self.label) + ("" if self.scale == 1 else f" (×{self.scale:g})")


@dataclass(frozen=True)
class Layout:
    """Shapes by region code, in kilometres east and north, or as tiles of size one."""

    shapes: dict[str, shapely.Geometry]
    insets: tuple[Inset, ...]
    is_tiles: bool = False

    def centre(self, code: str) -> tuple[float, float]:
        """Of the region's largest part."""
        point = max(shapely.get_parts(self.shapes[code]), key=shapely.area).centroid
        return point.x, point.y

    @property
    def bounds(self) -> Box:
        everything = [*self.shapes.values(), *(shapely.box(*inset.frame) for inset in self.insets)]
        return tuple(shapely.total_bounds(everything).tolist())


def lay_out(shapes: gpd.GeoSeries) -> Layout:
    """Lay out shapes that are in longitude and latitude and indexed by region code."""
    parts = shapes.explode(index_parts=False).explode(index_parts=False)
    parts = parts[parts.geom_type == "Polygon"]
    remote = _remote_islands(parts)
    main = _equal_area(parts[~np.any([np.zeros(len(parts), dtype=bool), *remote.values()], axis=0)])
    placed, insets = [main], []
    taken = [shapely.union_all(shapely.convex_hull(main.values) if len(main) > 600 else main.values)]
    for label, members in remote.items():
        if label and members.any():
            islands, inset = _place(_equal_area(parts[members]), label, tuple(main.total_bounds), taken)
            placed.append(islands)
            insets.append(inset)
            taken.append(shapely.box(*inset.frame))
    pieces: dict[str, list[shapely.Polygon]] = {}
    for group in placed:
        for code, polygon in group.items():
            pieces.setdefault(code, []).append(polygon)
    return Layout({code: shapely.MultiPolygon(polygons) for code, polygons in pieces.items()}, tuple(insets))


def _remote_islands(parts: gpd.GeoSeries) -> dict[str, np.ndarray]:
    """Which parts go into each inset; those under the empty label are not drawn."""

    def within(box: Box) -> np.ndarray:
        return shapely.covers(shapely.box(*box), shapely.envelope(parts.values))

    if not within(_JAPAN).all() or (within((122.0, 20.0, 155.0, 29.0)).all() and not within(_SOUTH_WEST).all()):
        return {}
    south_west, ogasawara = within(_SOUTH_WEST), within(_OGASAWARA)
    hidden = within(_UNINHABITED_SOUTH) & ~ogasawara
    hidden &= parts.index.isin(parts.index[~hidden])
    names = [name for name, box in (("Okinawa", _OKINAWA_ISLAND), ("Amami", _AMAMI)) if within(box).any()]
    insets = {" and ".join(names) or "Okinawa": south_west, "Ogasawara": ogasawara}
    if south_west.all():
        insets = {"Sakishima": within(_SAKISHIMA), "Daito": within(_DAITO)}
    elif (
        np.ptp(shapely.bounds(parts.values[~(south_west | ogasawara | hidden)]), axis=0).max(initial=0) < _LOCAL_DEGREES
    ):
        insets = {"Izu": within(_IZU), "Tokara": within(_TOKARA), **insets}
    return {} if np.any([hidden, *insets.values()], axis=0).all() else insets | {"": hidden}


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
        width = max((east - west) * scale + 2 * margin, (0.13 if size > 1000 else 0.22) * size)
        height = (north - south) * scale + 3.2 * margin
        x, y = left if at_left else right - width, top - height if at_top else bottom
        return x, y, x + width, y + height

    corners = [(False, False), (True, True)] if label == "Ogasawara" else [(True, True), (False, False)]
    for scale, corner in product((1.0, 0.75, 0.5), [*corners, (True, False), (False, True)]):
        box = frame(scale, *corner)
        room = shapely.box(*box)
        if shapely.box(*main).buffer(1e-6).covers(room) and not shapely.dwithin(taken, room, margin / 2).any():
            break
    else:
        scale = min(1.0, float(f"{0.4 * size / max((east - west) / 1.5, north - south):.1g}"))
        box = frame(scale, True, False)
        beside = max([left - margin, *(shape.bounds[2] for shape in taken[1:] if shape.bounds[3] < bottom)]) + margin
        box = beside, box[1] - box[3] + bottom - margin, beside + box[2] - box[0], bottom - margin
    x, y = (box[0] + box[2] - (east + west) * scale) / 2, box[1] + margin - south * scale
    moved = [affinity.affine_transform(island, [scale, 0, 0, scale, x, y]) for island in islands]
    return gpd.GeoSeries(moved, index=islands.index), Inset(label, box, scale)
