"""The two promises: what a release made public keeps working, and what it saved keeps opening.

Each folder in `releases` was written by that release, with `tools/freeze_release.py`. Never edit one.
"""

import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from freeze_release import final_totals, totals_of_archive
from surface import REQUIRED, broken, surface

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.workspace import Workspace
from regionpop.language import Language
from regionpop.results.record import Record

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
INPUT_TABLES = ("import", "import_described", "init", "merge", "solve")
ENGLISH = re.compile(r"\b(?:[a-z]+ [a-z]+ [a-z]+|male|female|censuses|counts|regions)\b")
MAY_IMPROVE = ("auto", "backtest", "simulate", "simulate_measures")
CORRECTED = {"0.1.0": ("japan-tfr-1.8",)}
"""By release, the built-in scenarios whose populations were wrong. docs/upgrading.md says how."""
MEASURES_CORRECTED = {"0.2.0": {"compare_measures": "pool"}}
"""The comparisons in which a later model had the first one's split of the open group, and that model."""
LEDGER_CORRECTED = {"0.1.0": ("compare_bare", "compare_yearly", "compare_towns", "scenarios")}
"""The commands that gave the right populations, but booked migration as deaths."""


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def read(path):
    return pd.read_csv(path, dtype=dict.fromkeys(("region", "origin", "destination", "parent"), str))


def each(names_of):
    cases = [(release, name) for release in RELEASES for name in names_of(release)]
    return pytest.mark.parametrize(("release", "name"), cases, ids=lambda value: getattr(value, "name", value))


def commands(release):
    return load(release / "contents.json")["commands"]


def results(release):
    return [name for name in commands(release) if name not in INPUT_TABLES]


def projections(release):
    return [name for name in results(release) if "labels" in load(release / "results" / name / "run.json")]


def in_order(columns, among):
    return [column for column in among if column in columns] == list(columns)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_names_arguments_flags_keys_and_defaults_are_kept(release):
    assert broken(load(release / "surface.json"), surface()) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["names"].pop("run"),
        lambda now: now["names"]["simulate"]["draws"].update(default="500"),
        lambda now: now["names"]["save"]["folder"].update(position=2),
        lambda now: now["names"]["run"].update(extra={"default": REQUIRED}),
        lambda now: now["commands"]["run"].pop("--no-report"),
        lambda now: now["commands"]["import"]["--level"]["choices"].pop("ward"),
        lambda now: now["scenario keys"]["migration"]["shrink"].update(default="50"),
    ],
)
def test_a_break_would_be_noticed(change):
    change(now := surface())
    assert len(broken(load(RELEASES[0] / "surface.json"), now)) == 1


@each(commands)
def test_a_command_writes_the_same_files_columns_and_figures(release, name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(release)
    status, _, error = cli(*commands(release)[name].split(), "--out", tmp_path)
    assert status == 0, error
    saved = release / "results" / name
    if name not in INPUT_TABLES:
        assert set(load(saved / "run.json")) <= set(load(tmp_path / "run.json"))
    for path in saved.glob("*.csv"):
        before, now = read(path), read(tmp_path / path.name)
        assert in_order(before.columns, now.columns), path.name
        is_ledger = path.stem in ("components", "indicators", "group_indicators")
        if path.stem.endswith("indicators") and (model := MEASURES_CORRECTED.get(release.name, {}).get(name)):
            measures = before.columns[before.columns.get_loc("households") :]
            np.testing.assert_allclose(now[measures], before[measures], rtol=0.02)
            before.loc[before.model == model, measures] = now.loc[now.model == model, measures]
        if name not in MAY_IMPROVE and not (is_ledger and name in LEDGER_CORRECTED.get(release.name, ())):
            # Where the optimiser leaves the cohorts' parameters depends on SciPy's version.
            near = (5e-3 if path.stem == "cohorts" else 1e-3) if name == "fertility" else 1e-5
            pd.testing.assert_frame_equal(now[before.columns], before, rtol=near, atol=near, obj=path.name)


@each(lambda release: read(release / "built_in_totals.csv").scenario.unique())
def test_a_built_in_scenario_gives_the_same_populations(release, name):
    before = read(release / "built_in_totals.csv").set_index(["scenario", "region"]).loc[name]
    same = np.allclose(final_totals(name).loc[before.index, before.columns], before, rtol=1e-7)
    assert same != (name in CORRECTED.get(release.name, ()))


@each(results)
def test_a_saved_result_opens_whole_and_is_saved_again_in_japanese(release, name, tmp_path):
    saved = shutil.copytree(release / "results" / name, tmp_path / "saved")
    manifest = (saved / "run.json").read_text(encoding="utf-8")
    (saved / "run.json").write_text(manifest.replace("/saved", release.as_posix()), encoding="utf-8")
    regionpop.save(regionpop.open_result(saved), tmp_path / "again", lang="ja")
    for path in saved.glob("*.csv"):
        before = read(path)
        pd.testing.assert_frame_equal(
            read(tmp_path / "again" / path.name)[before.columns], before, atol=1e-5, obj=path.name
        )
    record, sentences = Record.of(regionpop.open_result(tmp_path / "again")), json.loads(manifest)
    for kind in ("assumptions", "warnings"):
        assert list(map(str, getattr(record, kind))) == sentences[kind]
        in_japanese = " ".join(map(Language("ja").notice, getattr(record, kind)))
        assert not ENGLISH.findall(in_japanese)


@pytest.mark.filterwarnings("ignore:.*match no region")
@each(projections)
def test_a_saved_projection_is_drawn_and_exported(release, name, tmp_path):
    result = regionpop.open_result(release / "results" / name)
    is_of_made_up_regions = "01" in load(release / "results" / name / "run.json")["labels"]["region"]
    shapes = {"boundaries": release / "inputs/boundaries.geojson"} if is_of_made_up_regions else {}
    assert regionpop.draw_map(result, tmp_path / "map.svg", **shapes).stat().st_size > 5000
    regionpop.export(result, tmp_path / "tables.csv")
    people = read(release / "results" / name / "population.csv").query("year == year.max()").population.sum()
    assert read(tmp_path / "tables-totals.csv").iloc[:, -1].sum() == pytest.approx(people, abs=5)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_exports_keep_their_columns(release, tmp_path):
    result = regionpop.open_result(release / "results/run")
    regionpop.export(result, tmp_path / "tables.csv")
    regionpop.export(result, tmp_path / "shapes.geojson", boundaries=release / "inputs/boundaries.geojson")

    def columns(path):
        return list(read(path) if path.suffix == ".csv" else load(path)["features"][0]["properties"])

    for path in (release / "exports").iterdir():
        assert in_order(columns(path), columns(tmp_path / path.name)), path.name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_saved_input_tables_and_scenarios_are_still_read(release):
    saved = release / "results"
    assert regionpop.check(saved / "init/scenario.toml") == []
    for name in ("import", "merge"):
        tables = {"file": saved / name / "population.csv", "regions": saved / name / "regions.csv"}
        result = regionpop.run({"base_year": 2020, "end_year": 2025, "population": tables})
        counted = read(tables["file"]).query("year == 2020").population.sum()
        assert result.population.sel(year=2020).sum() == pytest.approx(counted)


@each(lambda release: {"solve"} & set(commands(release)))
def test_solving_again_gives_the_saved_scenario(release, name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(release)
    assert cli(*commands(release)[name].split(), "--out", tmp_path)[0] == 0
    before, now = (
        tomllib.loads((folder / "scenario.toml").read_text(encoding="utf-8"))["what_if"]["migrants"]
        for folder in (release / "results" / name, tmp_path)
    )
    assert now == [lever | {"per_year": pytest.approx(lever["per_year"], rel=1e-3)} for lever in before]


@each(lambda release: [path.name for path in release.glob("*.zip")])
def test_an_archive_from_the_app_runs_and_opens_in_the_app(release, name, tmp_path):
    before = pd.read_csv(release / "app_totals.csv", index_col="year")
    np.testing.assert_allclose(totals_of_archive(release / name), before, atol=1e-3)

    tab = Workspace(tmp_path / "tab")
    choices = tab.add(name, (release / name).read_bytes())["choices"]
    assert load(release / "contents.json")["app"].items() <= choices.items()
    shown = tab.project(Choices(**choices), Language("ja"))["data"]
    population = next(one["values"] for one in shown["indicators"] if one["name"] == "population")
    with_changes = np.reshape(population, (2, len(before), -1))[1, :, : shown["regions"]]
    np.testing.assert_allclose(with_changes, before, atol=0.501)


def test_a_folder_saved_with_renamed_regions_opens_with_each_regions_own_measures(tmp_path):
    """Release 0.2.0 wrote the new names into the tables and the labels, and left the codes in the record."""
    original = RELEASES[1] / "results/measures"
    saved, names = shutil.copytree(original, tmp_path / "saved"), {"01": "Alder", "02": "Birch", "03": "Cedar"}
    for table in ("population.csv", "components.csv"):
        read(saved / table).replace({"region": names}).to_csv(saved / table, index=False)
    manifest = load(saved / "run.json")
    manifest["labels"]["region"] = list(names.values())
    (saved / "run.json").write_text(json.dumps(manifest), encoding="utf-8")
    renamed, expected = regionpop.open_result(saved), regionpop.open_result(original)
    for groups in (False, True):
        ours, theirs = (regionpop.indicators(one, groups=groups).to_array() for one in (renamed, expected))
        np.testing.assert_allclose(ours, theirs)
    assert list(renamed) == list(expected)
