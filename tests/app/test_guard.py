"""What the app's server refuses."""

import http.client
import io
import json
import re
import zipfile
from urllib.parse import quote, urlsplit

import pytest

from regionpop import limits


def request(address, path="", body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path if path[:1] == "/" else parts.path + path, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


@pytest.fixture
def tab(address):
    return re.search(r'data-tab="(\w+)"', request(address)[1])[1]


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
    assert request(address, f"{tab}/add?name={quote(name)}", b"x")[0] == 400
    assert request(address, f"{tab}/add?name=a.zip", packed.getvalue())[0] == 400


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
    choices = json.loads(request(address, f"{tab}/add?name=mine.toml", scenario.encode())[1])["choices"]
    status, text = request(address, f"{tab}/project", json.dumps({"choices": choices}))
    assert (status, "not among the files that were added" in text, "confidential" in text) == (400, True, False)


def test_shapes_cannot_point_to_another_file(address, tab, cases):
    pointer = (
        "<OGRVRTDataSource><OGRVRTLayer "
        f'name="b"><SrcDataSource>{cases}/abroad/16_ward_rule/b.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    )
    request(address, f"{tab}/add?name=b.json", pointer.encode())
    status, text = request(address, f"{tab}/project", json.dumps({"choices": {"boundaries": "b.json"}}))
    assert (status, "no readable boundaries" in text) == (400, True)
