"""Nothing is lost: not to another run, a full disk, or size."""

import io
import json
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import shapely
import xarray as xr
from world import World

import regionpop
from regionpop import limits
from regionpop.outputs import array_store

needs_limits = pytest.mark.skipif(sys.platform == "win32", reason="it fills the disk by a limit on the size of files")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_two_runs_into_one_folder_take_turns(tmp_path):
    script = (
        "import sys, regionpop; result = regionpop.run(model=sys.argv[1]); print(flush=True); input()\n"
        "for _ in range(4): regionpop.save(result, sys.argv[2], report=False); regionpop.open_result(sys.argv[2])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    runs = [subprocess.Popen([sys.executable, "-c", script, model, tmp_path], **pipes) for model in ("pool", "none")]
    for run in runs:
        run.stdout.readline()
    for run in runs:
        run.stdin.write(b"\n")
        run.stdin.flush()
    assert [(run.communicate(), run.returncode)[1] for run in runs] == [0, 0]
    saved = regionpop.open_result(tmp_path)
    assert saved.equals(regionpop.run(model=saved.model.item()))
    assert not list(tmp_path.glob(".*"))


WRITERS = {
    "folder": lambda result, folder: regionpop.save(result, folder),
    "briefing": lambda result, folder: regionpop.brief(result, folder),
    "init": lambda result, folder: regionpop.init(folder),
    **{
        ending: lambda r, folder, e=ending: regionpop.export(r, folder / f"a.{e}")
        for ending in ("xlsx", "csv", "gpkg", "geojson")
    },
    **{
        ending: lambda r, folder, e=ending: regionpop.draw_map(r, folder / f"a.{e}") for ending in ("png", "svg", "pdf")
    },
}


@needs_limits
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("writer", WRITERS)
def test_a_full_disk_leaves_earlier_results_whole(japan, writer, tmp_path):
    import resource

    result = japan.isel(region=slice(0, 7), year=slice(0, 3))
    WRITERS[writer](result, tmp_path)
    before, usual = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    largest = max(map(len, before.values()))
    for room in (1, largest // 2, largest - 100):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
        try:
            with pytest.raises(regionpop.InputError, match="Free some space"):
                WRITERS[writer](result, tmp_path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        assert contents(tmp_path) == before


def test_geojson_follows_rfc_7946(japan, tmp_path):
    saved = json.loads(regionpop.export(japan, tmp_path / "a.geojson")[0].read_text(encoding="utf-8"))
    polygons = shapely.get_parts([shapely.geometry.shape(feature["geometry"]) for feature in saved["features"]])
    assert "crs" not in saved
    assert all(polygon.exterior.is_ccw for polygon in polygons)


def test_a_large_result_opens_from_its_store_unless_its_tables_were_edited(japan, tmp_path, monkeypatch):
    monkeypatch.setattr(array_store, "_FEWEST_CELLS", 1)
    regionpop.save(japan, tmp_path, report=False)
    xr.testing.assert_equal(regionpop.open_result(tmp_path), japan)
    people = pd.read_csv(tmp_path / "population.csv", dtype={"region": str})
    people.assign(population=1.0).to_csv(tmp_path / "population.csv", index=False)
    assert regionpop.open_result(tmp_path).population.max() == 1


def test_too_many_regions_are_refused_before_the_file_is_parsed(tmp_path, monkeypatch):
    rows = (f"2020,{region},male,{age},100000\n" for region in range(51_000) for age in range(4))
    (tmp_path / "many.csv").write_text("year,region,sex,age,population\n" + "".join(rows))
    monkeypatch.delattr("regionpop.inputs.files.text_rows")
    with pytest.raises(regionpop.InputError, match=f"more than the limit of {limits.most_regions():,}"):
        regionpop.run({"base_year": 2020, "end_year": 2025, "population": {"file": tmp_path / "many.csv"}})


def test_a_workbook_with_a_cell_in_its_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "year", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(regionpop.InputError, match="more than the limit"):
        regionpop.import_tables(tmp_path / "far.xlsx")


def test_any_text_survives_in_a_workbook(tmp_path):
    from python_calamine import CalamineWorkbook

    names = ["=1+1", "<b>&\"'", "a\x07b", "50% _x0041_"]
    world = World()
    scenario = world.scenario()
    scenario["population"]["regions"] = pd.DataFrame({"region": world.codes, "name": names})
    (path,) = regionpop.export(regionpop.run(scenario), tmp_path / "a.xlsx")
    assert zipfile.ZipFile(io.BytesIO(path.read_bytes())).testzip() is None
    assert [row[2].value for row in openpyxl.load_workbook(path)["Totals"]][1:3] == names[:2]
    assert len(CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()) == 5


def test_running_out_of_memory_gets_a_message(cli, tmp_path, monkeypatch):
    def exhausted(*arguments, **options):
        raise MemoryError

    monkeypatch.setattr(regionpop, "run", exhausted)
    status, _, error = cli("run", "--out", tmp_path)
    assert (status, "not enough memory" in error) == (2, True)
