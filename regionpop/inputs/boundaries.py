"""Boundaries of regions, in any format that GDAL reads."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from regionpop.errors import InputError, listed, nearest
from regionpop.grid import Array
from regionpop.inputs.cube import code_key
from regionpop.inputs.files import cell_text


def read_boundaries(path: Path, code_column: str, codes: Sequence[str]) -> gpd.GeoSeries:
    """One shape in longitude and latitude for each of `codes` that has any, indexed by code."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            features = gpd.read_file(path)
    except (DataSourceError, DataLayerError, shapely.errors.GEOSException):
        features = None
    if not isinstance(features, gpd.GeoDataFrame):
        raise InputError(path, "", "it holds no readable boundaries", "Give GeoJSON, GeoPackage or a Shapefile")
    if code_column not in features:
        fields = [name for name in features.columns if name != "geometry"]
        remedy = f"Name it in `boundary_code`. {nearest(code_column, fields)}"
        raise InputError(path, "", f"there is no field {code_column!r} with the regions' codes", remedy)
    if features.crs is None:
        if np.abs(features.total_bounds).max() > 360:
            raise InputError(path, "", "its coordinate system is not given", "Save it with one, as in a .prj file")
        features = features.set_crs(4326)

    by_key = {code_key(code): code for code in codes}
    found = features[code_column].map(cell_text)
    matched = found.where(found.isin(codes), found.map(code_key).map(by_key))
    shapes = gpd.GeoDataFrame({"region": matched}, geometry=features.geometry.to_crs(4326).make_valid())
    shapes = shapes[shapes.region.notna() & shapes.geometry.notna() & ~shapes.is_empty]
    if shapes.empty:
        cause = f"none of its codes ({listed(found.unique(), 4)}) is a region ({listed(codes, 4)})"
        raise InputError(path, f"field {code_column}", cause, "Name the right field in `boundary_code`")
    return shapes.dissolve("region").geometry


def centres(shapes: gpd.GeoSeries) -> Array:
    """(region, longitude and latitude) of the centre of each shape's largest part, so islands do not pull."""
    largest = [max(shapely.get_parts(shape), key=shapely.area) for shape in shapes]
    return shapely.get_coordinates(shapely.centroid(largest))
