"""Boundaries of regions, joined to their codes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from regionpop.errors import InputError, nearest
from regionpop.grid import Array
from regionpop.inputs.arrays.cube import code_key
from regionpop.inputs.files.layers import in_degrees, read_layers
from regionpop.inputs.files.sheet import cell_text
from regionpop.japan.areas import is_japanese
from regionpop.japan.codes import district_key, enclosing_codes, in_same_prefectures
from regionpop.messages import Message, Text, listed

CREDITS = {
    "N03_007": Message("MLIT, National Land Numerical Information (boundaries)"),
    "KEY_CODE": Message("e-Stat (boundaries)"),
}
"""The publishers that a file's fields give away."""


@dataclass(frozen=True)
class Boundaries:
    """`shapes` in longitude and latitude, indexed by region code, and what could not be joined on either side.

    `tiles` are the (column, row) of each region in a tile map, if the file has the fields `tile_x` and `tile_y`.
    """

    shapes: gpd.GeoSeries
    regions_without_shape: list[str]
    shapes_without_region: list[str]
    tiles: dict[str, tuple[int, int]]
    are_japans: bool
    credit: Text

    def renamed(self, labels: Mapping[str, str]) -> "Boundaries":
        """`labels` has a new name for each region's code."""
        return replace(
            self,
            shapes=self.shapes.rename(index=labels),
            regions_without_shape=[labels[code] for code in self.regions_without_shape],
            tiles={labels[code]: place for code, place in self.tiles.items()},
        )

    def square_km(self, codes: Sequence[str]) -> Array:
        """The area of each region's shape, or NaN where it has none."""
        areas = pd.Series(shapely.area(_on_equal_area_plane(self.shapes)), self.shapes.index)
        return areas.where(areas > 0).reindex(codes).to_numpy(dtype=float)


@dataclass(frozen=True)
class _Match:
    """One `field` of a layer's `features`: its `texts`, and the `regions` of the rows whose text is a region's code."""

    features: gpd.GeoDataFrame
    field: str
    texts: pd.Series
    regions: pd.Series
    is_japans: bool


def read_boundaries(path: Path, code_field: str | None, codes: Sequence[str]) -> Boundaries:
    """Join a file's shapes to `codes`, by the layer and field that match the most. `code_field` settles the field."""
    match = _best_match(path, code_field, codes)
    matched = match.features.loc[match.regions.index]
    matched = matched[matched.geometry.notna() & ~matched.is_empty]
    regions = match.regions[matched.index]
    geometry = in_degrees(matched.geometry).make_valid()
    shapes = gpd.GeoDataFrame({"region": regions}, geometry=geometry).dissolve("region").geometry
    tiles = {}
    if {"tile_x", "tile_y"} <= set(matched.columns):
        places = matched[["tile_x", "tile_y"]].apply(pd.to_numeric, errors="coerce").dropna()
        tiles = {regions[row]: (int(x), int(y)) for row, x, y in places.itertuples()}
    unused = match.texts.drop(match.regions.index).unique().tolist()
    return Boundaries(
        shapes=shapes,
        regions_without_shape=[code for code in codes if code not in shapes.index],
        shapes_without_region=in_same_prefectures(unused, codes) if match.is_japans else unused,
        tiles=tiles,
        are_japans=match.is_japans,
        credit=next((source for sign, source in CREDITS.items() if sign in matched.columns), ""),
    )


def _best_match(path: Path, code_field: str | None, codes: Sequence[str]) -> _Match:
    layers = read_layers(path)
    fields = list(dict.fromkeys(name for layer in layers for name in layer.columns if name != "geometry"))
    if code_field is not None and code_field not in fields:
        cause = Message("there is no field {code_field!r}", code_field=code_field)
        raise InputError(path, "", cause, nearest(code_field, fields))
    tried = [code_field] if code_field else fields
    matches = [match for layer in layers for match in _matches(layer, tried, codes)]
    best = max(matches, key=lambda match: (match.regions.nunique(), match.field == "region"), default=None)
    if best is None or best.regions.empty:
        cause = Message(
            "no shape has the code of a region ({codes}) in {fields}",
            codes=listed(codes, 4),
            fields=listed(tried) or Message("any field"),
        )
        raise InputError(path, "", cause, Message("Give boundaries of the same regions, with their codes in a field"))
    return best


def _matches(features: gpd.GeoDataFrame, fields: Sequence[str], codes: Sequence[str]) -> Iterator[_Match]:
    is_japans = _are_japans(features)
    region_of = _matcher(codes, is_japans=is_japans)
    for field in fields:
        if field in features.columns:
            texts = features[field].dropna().map(cell_text)
            yield _Match(features, field, texts, texts.map(region_of).dropna(), is_japans)


def _are_japans(features: gpd.GeoDataFrame) -> bool:
    """Whether the shapes are of Japan, which their fields show, or their lying east of Korea."""
    west, south, east, north = in_degrees(features.geometry.head(200)).total_bounds
    is_there = 129.7 < (west + east) / 2 < 154 and 24 < (south + north) / 2 < 46
    texts = " ".join(map(str, [*features.columns, *features.drop(columns="geometry").head(20).to_numpy().ravel()]))
    return bool(is_there) or "N03_" in texts or is_japanese(texts)


def _matcher(codes: Sequence[str], *, is_japans: bool) -> Callable[[str], str | None]:
    """A shape's region: by its code or, in Japan, by a district's name or the code of an area that it lies in."""
    exact, by_key = set(codes), {code_key(code): code for code in codes}
    by_name = {district_key(code): code for code in codes} if is_japans else {}

    def match(text: str) -> str | None:
        found = text if text in exact else by_key.get(code_key(text)) or by_name.get(district_key(text))
        wider = (by_key.get(code_key(code)) for code in enclosing_codes(text)) if is_japans else ()
        return found or next(filter(None, wider), None)

    return match


def _on_equal_area_plane(shapes: gpd.GeoSeries) -> np.ndarray:
    """In kilometres, on a cylindrical projection that keeps the ellipsoid's areas anywhere on earth."""
    plane = "+proj=cea +datum=WGS84 +units=km +over"  # `over` leaves whole a shape that runs past 180 degrees east
    return np.asarray(shapes.to_crs(plane).values)


def centres(shapes: gpd.GeoSeries) -> Array:
    """(region, longitude and latitude) of the centre of each shape's largest part, so islands do not pull."""
    largest = [max(shapely.get_parts(shape), key=shapely.area) for shape in shapes]
    return shapely.get_coordinates(shapely.centroid(largest))
