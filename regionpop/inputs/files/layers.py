"""The layers of shapes in a file of boundaries, read so that the file can cause no request.

GDAL reads them. Left to itself it would fetch an address that a file names: the link to a coordinate system in GeoJSON,
the schema of GML, or the source of a virtual format such as VRT. So it is given only the formats listed here, each
known by its content, and with those references disarmed.
"""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from regionpop.errors import InputError
from regionpop.inputs.files import read_bytes
from regionpop.inputs.files.archives import ZIP_SIGNATURE, members, opened_zip
from regionpop.inputs.files.sizes import check_bytes
from regionpop.messages import Message

_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0", ".fgb": b"fgb\x03"}
"""How each binary format begins, by its ending."""
_XML_ROOTS = {"kml": ".kml", "FeatureCollection": ".gml"}
_ENDINGS = (*_SIGNATURES, *_XML_ROOTS.values(), ".json", ".geojson", ".topojson")
_BESIDE_A_SHAPEFILE = (".dbf", ".shx", ".prj", ".cpg")

_CRS_KEY = re.compile(
    rb"""(["'])(?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?=\1(?!\s*[,\]}])|\\u0000)""", re.IGNORECASE
)
"""The key `crs` of a JSON object, in every spelling that GDAL takes for it."""
_CRS_VALUE = re.compile(rb"""["']\s*:\s*(\{.{0,5000})""", re.DOTALL)
_CRS_PROPERTIES = ("name", "code", "urn", "href", "url")
_EPSG_CODE = re.compile(r"epsg\W+(?:[\d.]+[:/])?(\d{4,6})", re.IGNORECASE)
"""As in EPSG:6668, urn:ogc:def:crs:EPSG:6.6:4326, or the address of a register's page on that code."""


def read_layers(path: Path) -> list[gpd.GeoDataFrame]:
    """Every layer that has shapes. Callers must not change them: a run reuses them for its flows and its maps."""
    content = read_bytes(path)
    beside = [other for other in map(path.with_suffix, _BESIDE_A_SHAPEFILE) if other.is_file()]
    return _parsed(path, content, tuple(other.stat().st_mtime_ns for other in beside))


def in_degrees(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """The shapes in longitude and latitude, converted without any correction grid that PROJ would have to download."""
    was_enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        return shapes.to_crs(4326)
    finally:
        pyproj.network.set_network_enabled(was_enabled)


@lru_cache(maxsize=1)
def _parsed(path: Path, content: bytes, _times_of_the_files_beside: tuple[int, ...]) -> list[gpd.GeoDataFrame]:
    layers = _zipped_layers(path, content) if content.startswith(ZIP_SIGNATURE) else _layers(path, content)
    if not layers:
        remedy = Message("Give GeoJSON, TopoJSON, a GeoPackage, or a Shapefile with its .dbf and .shx files")
        raise InputError(path, "", Message("it holds no readable boundaries"), remedy)
    placed = [layer for layer in layers if layer.crs is not None or np.abs(layer.total_bounds).max() <= 360]
    if not placed:
        cause = Message("its coordinates are not longitude and latitude, and it does not say what they are")
        raise InputError(path, "", cause, Message("Save it with its coordinate system, as a .prj file gives it"))
    return [layer if layer.crs else layer.set_crs(4326) for layer in placed]


def _layers(path: Path, content: bytes) -> list[gpd.GeoDataFrame]:
    """The layers of one file, or none if it is in no format that is known to be safe."""
    if (signature := _SIGNATURES.get(path.suffix.lower())) and content.startswith(signature):
        return _read_by_gdal(str(path))
    if content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return _json_layers(content)
    if ending := _xml_ending(content):
        with _alone(content, ending) as copy:  # away from any schema that lies beside it
            return _read_by_gdal(str(copy), DOWNLOAD_SCHEMA="NO")
    return []


def _json_layers(content: bytes) -> list[gpd.GeoDataFrame]:
    """GDAL never sees the key `crs`. The coordinate system is taken here, from its name or the text of its link."""
    if b"gdal_streamed_alg" in content:  # a list of commands for GDAL to run, which is JSON too
        return []
    driver = "TopoJSON:" if b'"Topology"' in content else "GeoJSON:"
    with _alone(_CRS_KEY.sub(rb"\1unread_crs", content), ".json") as copy:
        layers = _read_by_gdal(driver + str(copy))
    crs = _declared_crs(content)
    return [layer.set_crs(crs, allow_override=True) for layer in layers]


def _declared_crs(content: bytes) -> pyproj.CRS | None:
    for key in _CRS_KEY.finditer(content):
        if value := _CRS_VALUE.match(content, key.end()):
            with suppress(ValueError, KeyError, TypeError, pyproj.exceptions.CRSError):
                stated = json.JSONDecoder().raw_decode(value[1].decode(errors="replace"))[0]["properties"]
                return _named_crs(next((str(stated[name]) for name in _CRS_PROPERTIES if name in stated), ""))
    return None


def _named_crs(name: str) -> pyproj.CRS | None:
    """`name` is a code, a name that PROJ knows, or a link, of which only the text is looked at."""
    with suppress(pyproj.exceptions.CRSError):
        return pyproj.CRS(name)
    code = _EPSG_CODE.search(name)
    return pyproj.CRS.from_epsg(code[1]) if code else None


def _xml_ending(content: bytes) -> str | None:
    """`.kml` or `.gml`, if the content is one well-formed document of that kind."""
    try:
        return _XML_ROOTS.get(ElementTree.fromstring(content).tag.rpartition("}")[2])
    except (ElementTree.ParseError, ValueError, LookupError):
        return None


def _zipped_layers(path: Path, content: bytes) -> list[gpd.GeoDataFrame]:
    """The layers of every file of shapes in an archive. They are unpacked under numbers, not their own names."""
    with opened_zip(path, content) as archive, tempfile.TemporaryDirectory() as folder:
        check_bytes(path, sum(member.file_size for member in archive.infolist()))
        numbers: dict[PurePosixPath, int] = {}
        for name, member in members(archive).items():
            if (ending := PurePosixPath(name).suffix.lower()) in (*_ENDINGS, *_BESIDE_A_SHAPEFILE):
                number = numbers.setdefault(PurePosixPath(name).with_suffix(""), len(numbers))
                Path(folder, f"{number:04}{ending}").write_bytes(archive.read(member))
        unpacked = sorted(file for file in Path(folder).iterdir() if file.suffix in _ENDINGS)
        return [layer for file in unpacked for layer in _layers(file, file.read_bytes())]


@contextmanager
def _alone(content: bytes, ending: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"boundaries{ending}")
        copy.write_bytes(content)
        yield copy


def _read_by_gdal(source: str, **open_options: str) -> list[gpd.GeoDataFrame]:
    """Layers without shapes, such as a GeoPackage's table of styles, are left out."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            layers = [
                pyogrio.read_dataframe(source, layer=name, on_invalid="ignore", **open_options)
                for name in _layer_names(source)
            ]
    except (DataSourceError, DataLayerError, shapely.errors.GEOSException, UnicodeDecodeError):
        return []
    return [layer for layer in layers if isinstance(layer, gpd.GeoDataFrame) and not layer.empty]


def _layer_names(source: str) -> list[str | None]:
    """GeoJSON and GML are not asked for theirs: that would parse a large file twice, and GML without its options."""
    if source.startswith("GeoJSON:") or source.endswith(".gml"):
        return [None]
    return [name for name, geometry_type in pyogrio.list_layers(source) if geometry_type]
