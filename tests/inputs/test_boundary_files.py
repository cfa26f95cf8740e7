"""Files of boundaries: every layer is read, and no file causes a request. Also the names within zip archives."""

import io
import json
import shutil
import socket
import threading
import zipfile

import geopandas as gpd
import pytest
import shapely

import regionpop
from regionpop.inputs.boundaries import read_boundaries
from regionpop.inputs.files.archives import members

CODES = ["01", "02"]
SQUARES = gpd.GeoDataFrame({"code": CODES}, geometry=[shapely.box(140 + i, 36, 141 + i, 37) for i in (0, 1)], crs=4326)
PLANE = 2451  # one of Japan's plane rectangular systems


@pytest.fixture
def decoy():
    """The address of a server of our own, which must not be called."""
    calls = []

    def listen():
        while True:
            connection, _ = listener.accept()
            with connection:
                if not (request := connection.recv(200)):
                    return
                calls.append(request)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=listen)
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        socket.create_connection(listener.getsockname()).close()
        thread.join()
    assert calls == []


def assert_are_the_squares(path):
    shapes = read_boundaries(path, None, CODES).shapes
    assert shapes.index.tolist() == CODES
    assert shapes.bounds.to_numpy() == pytest.approx(SQUARES.bounds.to_numpy(), abs=1e-6)


def geojson(path, crs, stated, key="crs"):
    features = json.loads(SQUARES.to_crs(crs).to_json(drop_id=True))["features"]
    text = json.dumps({"type": "FeatureCollection", "KEY": stated, "features": features})
    path.write_text(text.replace("KEY", key))
    return path


@pytest.mark.parametrize("key", ["crs", "CRS", r"\u0063rs", r"crs\u0000x"])
@pytest.mark.parametrize(("kind", "member"), [("link", "href"), ("URL", "url")])
def test_a_linked_coordinate_system_is_not_fetched(tmp_path, decoy, key, kind, member):
    link = {"type": kind, "properties": {member: f"{decoy}/system", "type": "proj4"}}
    assert_are_the_squares(geojson(tmp_path / "b.geojson", 4326, link, key))


def test_nor_is_that_of_a_single_shape(tmp_path, decoy):
    collection = json.loads(SQUARES.to_json())
    collection["features"][0]["geometry"]["crs"] = {"type": "link", "properties": {"href": decoy}}
    (tmp_path / "b.json").write_text(json.dumps(collection))
    assert_are_the_squares(tmp_path / "b.json")


@pytest.mark.parametrize(
    "properties",
    [
        {"name": f"urn:ogc:def:crs:EPSG::{PLANE}"},
        {"name": f"EPSG:{PLANE}"},
        {"code": PLANE},
        {"type": "proj4", "href": f"DECOY/ref/epsg/{PLANE}/proj4/"},
    ],
)
def test_the_system_is_taken_from_its_name_or_the_text_of_its_link(tmp_path, decoy, properties):
    stated = json.loads(json.dumps({"type": "link", "properties": properties}).replace("DECOY", decoy))
    assert_are_the_squares(geojson(tmp_path / "b.geojson", PLANE, stated))


def test_metres_with_a_link_that_tells_nothing_are_refused(tmp_path, decoy):
    path = geojson(tmp_path / "b.geojson", PLANE, {"type": "link", "properties": {"href": decoy}})
    with pytest.raises(regionpop.InputError, match="not longitude and latitude"):
        read_boundaries(path, None, CODES)


@pytest.mark.parametrize("name", ["b.vrt", "b.geojson", "b.gpkg", "b.zip"])
def test_a_file_that_points_to_an_address_is_refused(tmp_path, decoy, name):
    source = f"<SrcDataSource>/vsicurl/{decoy}/b.shp</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="b">{source}</OGRVRTLayer></OGRVRTDataSource>'
    (tmp_path / name).write_text(pointer)
    if name == "b.zip":
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("b.shp", pointer)
    with pytest.raises(regionpop.InputError, match="no readable boundaries"):
        read_boundaries(tmp_path / name, None, CODES)


def test_the_schema_of_gml_is_not_fetched(tmp_path, decoy):
    SQUARES.assign(code=["r1", "r2"]).to_file(path := tmp_path / "b.gml")
    schema = f"{decoy}/wfs?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=b"
    path.write_text(path.read_text().replace("b.xsd", schema))
    assert read_boundaries(path, None, ["r1", "r2"]).regions_without_shape == []


@pytest.mark.parametrize("name", ["b.shp", "b.gpkg", "b.fgb"])
def test_each_format_gives_the_same_shapes(tmp_path, name):
    SQUARES.to_crs(PLANE).to_file(tmp_path / name)
    assert_are_the_squares(tmp_path / name)


def test_a_zipped_shapefile_gives_the_same_shapes(tmp_path):
    (folder := tmp_path / "parts").mkdir()
    SQUARES.to_crs(PLANE).to_file(folder / "b.shp")
    shutil.make_archive(tmp_path / "b.shp", "zip", folder)
    assert_are_the_squares(tmp_path / "b.shp.zip")


def test_kml_is_read(tmp_path):
    SQUARES.rename(columns={"code": "Name"}).to_file(tmp_path / "b.kml", driver="KML")
    assert_are_the_squares(tmp_path / "b.kml")


def test_the_layer_that_has_the_regions_is_used(cases):
    found = read_boundaries(cases / "app/layers/admin.gpkg", None, ["01", "02", "03"])
    assert (found.regions_without_shape, found.shapes_without_region) == ([], [])
    assert found.shapes.bounds.minx.tolist() == [0, 1, 2]
    assert regionpop.run(cases / "app/layers/scenario.toml").sizes["region"] == 3


def zipped_as_windows_does(name):
    """An archive of one file, whose name is these bytes, with no flag to say what they mean."""
    packed, stand_in = io.BytesIO(), "x" * len(name)
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(stand_in, "1")
    return zipfile.ZipFile(io.BytesIO(packed.getvalue().replace(stand_in.encode(), name)))


@pytest.mark.parametrize(
    ("name", "encoding", "expected"),
    [
        ("人口.csv", "cp932", "人口.csv"),
        ("推計\\統計表.csv", "cp932", "推計/統計表.csv"),
        ("R2_表.csv", "cp932", "R2_表.csv"),
        ("ｼﾞﾝｺｳ.csv", "cp932", "ｼﾞﾝｺｳ.csv"),
        ("Köln.csv", "cp850", "Köln.csv"),
        ("Århus\\Malmö.csv", "cp850", "Århus/Malmö.csv"),
        ("テ\u3099ータ.csv", "utf-8", "データ.csv"),
    ],
)
def test_names_in_an_archive_are_those_that_were_typed(name, encoding, expected):
    assert list(members(zipped_as_windows_does(name.encode(encoding)))) == [expected]


def test_a_folder_that_ends_in_a_backslash_is_no_file():
    assert members(zipped_as_windows_does(b"tables\\")) == {}
