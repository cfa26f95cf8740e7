"""A result in the formats of other programs."""

import errno
import io
import os
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.errors import InputError
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs.files import replacing
from regionpop.outputs.sheets import sheets_of
from regionpop.outputs.spreadsheets import write_excel_csv, write_workbook
from regionpop.results.indicators import indicators_of
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.yearly import people_shown

_GIS_ENDINGS = (".gpkg", ".geojson")
_MOST_GIS_FIGURES = 1990
"""A GeoPackage layer has at most 2,000 fields, and a few of them name the region."""


def export(
    result: xr.Dataset,
    file: str | os.PathLike[str],
    *,
    boundaries: str | os.PathLike[str] | None = None,
    boundary_code: str | None = None,
    lang: str = "en",
) -> list[Path]:
    """Write a result in the format that `file` ends in. Returns the files written.

    `.xlsx` is a workbook with a sheet for each table. `.csv` gives the same tables as files for Excel, named like
    `NAME-totals.csv`. `.gpkg` and `.geojson` have each region's shape with its indicators by year.

    Args:
        boundaries, boundary_code: a file of shapes in place of the scenario's, and its field of codes.

    Examples:
        Tables for Excel, and shapes for QGIS:

        >>> import regionpop
        >>> result = regionpop.run({"extends": "japan", "end_year": 2035})
        >>> [file.name for file in regionpop.export(result, "japan.csv")][:3]
        ['japan-totals.csv', 'japan-indicators.csv', 'japan-ages.csv']
        >>> [file.name for file in regionpop.export(result, "japan.gpkg")]
        ['japan.gpkg']
    """
    result, say, path = whole_result(result), Language(lang), Path(file)
    ending = path.suffix.lower()
    inputs = [source["path"] for source in Record.of(result).inputs.values()]
    if path.resolve() in {Path(source).resolve() for source in (*inputs, boundaries or "")}:
        raise InputError(path, "", Message("the results would replace this input"), Message("Choose another name"))
    if ending in _GIS_ENDINGS:
        _write_gis(result, path, boundaries, boundary_code, say)
        return [path]
    if ending not in (".xlsx", ".csv"):
        raise InputError(
            path,
            "",
            Message("results cannot be exported to a file with this ending"),
            Message("Use .xlsx, .csv, .gpkg or .geojson"),
        )
    if boundaries or boundary_code:
        raise InputError(
            path,
            "",
            Message("boundaries were given, but a spreadsheet cannot hold them"),
            Message("Leave out the boundaries, or export to .gpkg or .geojson"),
        )
    sheets = sheets_of(result, say)
    if ending == ".xlsx":
        with replacing(path) as draft:
            write_workbook(sheets, draft, say)
        return [path]
    paths = [path.with_stem(f"{path.stem}-{sheet.name}") for sheet in sheets]
    with ExitStack() as together:
        for sheet, target in zip(sheets, paths, strict=True):
            write_excel_csv(sheet, together.enter_context(replacing(target)))
    return paths


def _write_gis(
    result: xr.Dataset, path: Path, file: str | os.PathLike[str] | None, code: str | None, say: Language
) -> None:
    """Write the shapes with their indicators.

    A GeoPackage has a layer for each model; GeoJSON has a feature for each model and region.
    """
    import geopandas as gpd

    from regionpop.outputs.maps.atlas import Atlas

    atlas, people = Atlas(result, file, code), people_shown(result)
    shapes = atlas.required().shapes.reindex(atlas.codes).to_numpy()
    values = {indicator: indicator.compute(people) for indicator in indicators_of(people)}
    years = _years_that_fit(list(enumerate(people.years)), len(values))
    layers = {}
    for position, model in enumerate(result.model.values.tolist()):
        fields = {"model": model, "region": atlas.codes, "name": result[say.name_field].values}
        for indicator, array in values.items():
            own_years = years[1:] if indicator.of_period else years
            fields |= {f"{indicator.name}_{year}": np.round(array[position, i], 3) for i, year in own_years}
        layers[model] = gpd.GeoDataFrame(fields, geometry=shapes, crs=4326)
    with replacing(path) as draft:
        if path.suffix.lower() == ".geojson":
            draft.write_bytes(_geojson(pd.concat(layers.values(), ignore_index=True), path.stem))
        else:
            _write_geopackage(layers, draft)
    for notice in atlas.notices.warnings:
        warnings.warn(say.notice(notice), stacklevel=3)


def _geojson(features: Any, name: str) -> bytes:
    """The features as RFC 7946 has them. They are written to memory, since GDAL does not notice a full disk."""
    text = io.BytesIO()
    features.to_file(text, driver="GeoJSON", layer=name, promote_to_multi=True, RFC7946="YES")
    return text.getvalue()


def _write_geopackage(layers: dict[str, Any], path: Path) -> None:
    """Write the layers, and read them back, since GDAL reports some failures only as warnings."""
    import pyogrio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            for name, layer in layers.items():
                layer.to_file(path, driver="GPKG", layer=name, promote_to_multi=True)
            is_whole = all(
                len(pyogrio.read_dataframe(path, layer=name)) == len(layer) for name, layer in layers.items()
            )
            is_whole &= all(
                pyogrio.read_info(path, layer=name)["capabilities"]["fast_spatial_filter"] for name in layers
            )
    except RuntimeError:
        is_whole = False
    if not is_whole:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _years_that_fit(years: list[tuple[int, int]], indicators: int) -> list[tuple[int, int]]:
    """All the years, each with its position; or, where those make too many fields, every fifth and the last."""
    while len(years) * indicators > _MOST_GIS_FIGURES:
        years = [*years[:-1:5], years[-1]]
    return years
