"""The command `run`, and the folder that it writes."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from world import World, write_scenario

import regionpop
from regionpop.builtin import ROOT
from regionpop.outputs import staging


def contents(folder):
    return {name: (folder / name).read_bytes() for name in staging.files_in(folder)}


def test_the_default_run(cli, japan, tmp_path):
    status, printed, error = cli("run", "--out", tmp_path)
    assert (status, error) == (0, "")
    assert all(word in printed for word in ("122,971,457", "Tokyo", "Akita", "65+", "report.html"))
    assert (tmp_path / "maps/population_change.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "maps/share_65_plus.png").is_file()

    headers = [(tmp_path / name).read_text().partition("\n")[0] for name in ("population.csv", "components.csv")]
    assert headers == [
        "model,year,region,sex,age,population",
        "model,year,region,sex,age,start,births,deaths,in_migrants,out_migrants,international,adjustment,end",
    ]
    manifest = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    assert (manifest["format_version"], manifest["package_version"]) == (2, regionpop.__version__)
    assert (
        manifest["inputs"]["migration.moves"]["sha256"]
        == hashlib.sha256((ROOT / "data/moves.csv").read_bytes()).hexdigest()
    )
    assert regionpop.open_result(tmp_path).identical(japan)


def test_a_run_without_report_stays_clear_of_the_heavy_packages(tmp_path):
    """Dask is hidden as if it were not installed, since xarray may load it, and Jinja with it."""
    code = """
import sys
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *where: None if name == "dask" else find(name, *where)
import regionpop
regionpop.save(regionpop.run(), sys.argv[1], report=False)
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True, check=True)
    assert not {"matplotlib", "geopandas", "jinja2"} & set(done.stdout.split())


def test_awkward_codes_and_held_back_people_survive_saving(tmp_path):
    world = World()
    codes = dict(zip(world.codes, ["NA", "007", "7", 'a,"b"'], strict=True))
    abroad = pd.DataFrame({"region": ["NA"], "sex": "male", "year": 2030, "age": 30, "net_migrants": -1e6})
    scenario = {
        "base_year": 2020,
        "end_year": 2030,
        "population": {"file": world.population.replace({"region": codes})},
    }
    result = regionpop.run(scenario | {"migration": {"international": abroad}})
    assert tmp_path / "held_back.csv" in regionpop.save(result, tmp_path, report=False)
    assert regionpop.open_result(tmp_path).identical(result)


def test_a_new_run_replaces_its_own_files_and_no_others(cli, tmp_path):
    world, out = World(), tmp_path / "out"
    scenario = write_scenario(
        world.scenario(population={"boundaries": world.boundaries(tmp_path / "b.json")}), tmp_path
    )
    assert cli("run", scenario, "--out", out)[0] == 0
    (out / "notes.txt").write_text("mine")
    assert cli("run", scenario, "--out", out, "--no-report", "--model", "pool")[0] == 0
    assert sorted(path.name for path in out.iterdir()) == sorted(
        ["notes.txt", "run.json", *json.loads((out / "run.json").read_text())["files"]]
    )
    assert not (out / "report.html").exists()
    assert regionpop.open_result(out).model.item() == "pool"


def test_results_never_replace_an_input(cli, tmp_path):
    scenario = write_scenario(World().scenario(), tmp_path)
    before = contents(tmp_path)
    status, _, error = cli("run", scenario, "--out", tmp_path, "--no-report")
    assert status == 2
    assert "would replace this input" in error
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), PermissionError(13, "in use"), "crash"])
@pytest.mark.parametrize("failing_move", range(0, 12, 2))
def test_a_failure_at_any_move_leaves_the_earlier_results_whole(failing_move, failure, tmp_path, monkeypatch):
    scenario = World().scenario()
    earlier = regionpop.run(scenario)
    regionpop.save(earlier, tmp_path, report=False)
    before, moves, move = contents(tmp_path), iter(range(100)), staging._move

    def unreliable(source: Path, target: Path):
        if next(moves) == failing_move:
            if failure == "crash":
                patch.setattr(staging, "recover", lambda folder: None)
            raise SystemExit if failure == "crash" else failure
        move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(staging, "_move", unreliable)
        with pytest.raises((KeyboardInterrupt, regionpop.InputError, SystemExit)):
            regionpop.save(regionpop.run(scenario, model="pool"), tmp_path, report=False)
    if failure == "crash":
        assert regionpop.open_result(tmp_path).identical(earlier)
    assert contents(tmp_path) == before


def test_a_folder_from_a_newer_release_says_so(tmp_path):
    (tmp_path / "run.json").write_text('{"format_version": 99}')
    with pytest.raises(regionpop.InputError, match="Upgrade regionpop"):
        regionpop.open_result(tmp_path)
