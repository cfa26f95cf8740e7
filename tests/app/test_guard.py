"""What the app's server refuses."""

import io
import json
import re
import zipfile
from urllib.parse import quote

import pytest
from app_client import new_tab, request

from regionpop import limits


@pytest.fixture
def tab(address):
    return new_tab(address)


def test_it_listens_on_loopback_and_needs_its_token(address):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{30,}/", address)
    assert [request(address, path)[0] for path in ("", "/", "/wrong/", "/font")] == [200, 403, 403, 403]


@pytest.mark.parametrize(
    "header", [{"Host": "example.invalid"}, {"Origin": "http://example.invalid"}, {"Origin": "null"}]
)
def test_other_sites_are_refused(address, tab, header):
    assert request(address, **header)[0] == request(address, f"{tab}/progress", "{}", **header)[0] == 403


def test_an_oversized_upload_is_refused_unread(address, tab):
    status, text = request(address, f"{tab}/add?name=big.csv", b"", Content_Length=str(limits.UPLOAD_BYTES + 1))
    assert (status, "128 MiB" in text) == (413, True)


@pytest.mark.parametrize("name", ["../x.csv", "/x.csv", "a\\..\\x.csv", "C:x.csv", "nul.csv", ""])
def test_a_name_cannot_lead_out(address, tab, name):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name or "..", "x")
    assert "cannot be added under that name" in request(address, f"{tab}/add?name={quote(name)}", b"x")[1]
    assert "cannot be added under that name" in request(address, f"{tab}/add?name=a.zip", packed.getvalue())[1]


@pytest.mark.parametrize("name", ["../x", "..", "/x", "a\\b", "C:x", "nul", ".hidden", ""])
@pytest.mark.parametrize("action", ["keep", "reopen"])
def test_nor_can_that_of_a_project(address, tab, name, action):
    assert "cannot have that name" in request(address, f"{tab}/{action}", json.dumps({"name": name}))[1]


@pytest.mark.parametrize(
    "keys",
    [
        "[population]\nfile = {}",
        "[population]\nboundaries = {}",
        "[control]\nscenario = {}",
        "[measures.x]\nrates = {}",
    ],
)
def test_a_scenario_reads_nothing_outside_the_uploads(address, tab, tmp_path, keys):
    (tmp_path / "private.csv").write_text("year,region,sex,age,population\nconfidential,1,male,0,1\n")
    scenario = 'extends = "japan"\n' + keys.format(json.dumps(str(tmp_path / "private.csv")))
    request(address, f"{tab}/add?name=mine.toml", scenario.encode())
    error = json.loads(request(address, f"{tab}/project", json.dumps({"choices": {"start": "mine.toml"}}))[1])["error"]
    assert ("not among the files that were added" in error, "confidential" in error) == (True, False)


def test_shapes_cannot_point_to_another_file(address, tab, cases):
    pointer = (
        "<OGRVRTDataSource><OGRVRTLayer "
        f'name="b"><SrcDataSource>{cases}/abroad/16_ward_rule/b.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    )
    request(address, f"{tab}/add?name=b.json", pointer.encode())
    answer = json.loads(request(address, f"{tab}/project", json.dumps({"choices": {"boundaries": "b.json"}}))[1])
    assert answer["error"].startswith("b.json: it holds no readable boundaries")
