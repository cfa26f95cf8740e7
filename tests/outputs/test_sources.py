"""The user's files are credited wherever the scenario's sources do not cover them."""

import shutil
import tomllib
from dataclasses import replace

import pandas as pd
import pytest
from world import World, write_scenario

import regionpop
from regionpop.builtin import ROOT, builtin_scenarios
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.sources import sources_in
from regionpop.results.record import Record

ENGLISH, JAPANESE = Language("en"), Language("ja")
BUILT_IN = tomllib.loads(builtin_scenarios()["japan"].read_text(encoding="utf-8"))["sources"]


def test_a_scenario_without_sources_credits_its_files_by_name(tmp_path):
    result = regionpop.run(write_scenario(World().scenario(), tmp_path))
    files = ["population.csv", "survival.csv", "transitions.csv"]
    assert wording.sources_of(result, ENGLISH) == files
    assert wording.credit(result, ENGLISH) == f"Projected with regionpop. Data: {'; '.join(files)}."
    regionpop.export(result, tmp_path / "tables.csv")
    assert pd.read_csv(tmp_path / "tables-notes.csv").query("Kind == 'Source'").Text.tolist() == files


def test_data_frames_are_not_files():
    assert wording.credit(regionpop.run(World().scenario()), ENGLISH) == "Projected with regionpop."


def test_the_users_own_sources_cover_the_scenarios_tables(tmp_path):
    result = regionpop.run(write_scenario(World().scenario(sources=["Town census"]), tmp_path))
    assert wording.sources_of(result, ENGLISH) == ["Town census"]


def test_a_table_that_replaces_a_built_in_one_is_credited_after_the_inherited_sources(japan, tmp_path):
    own = shutil.copy(ROOT / "data" / "moves.csv", tmp_path / "our moves.csv")
    changed = {"extends": "japan", "title": "Ours", "end_year": 2030, "migration": {"moves": own}}
    assert wording.sources_of(japan, ENGLISH) == BUILT_IN
    assert wording.sources_of(regionpop.run(changed), ENGLISH) == [*BUILT_IN, "our moves.csv"]
    compared = regionpop.compare({"extends": "japan", "end_year": 2030}, changed)
    assert wording.sources_of(compared, ENGLISH) == [*BUILT_IN, "our moves.csv"]


@pytest.mark.parametrize(
    "folder", [r"C:\Python\Lib\site-packages\regionpop\data" + "\\", "/home/someone/checkout/data/"]
)
def test_a_result_from_another_machine_tells_our_files_from_the_users(japan, folder):
    record = Record.of(japan)
    inputs = {
        "population.file": record.inputs["population.file"] | {"path": folder + "population.csv"},
        "migration.moves": {"path": r"C:\Users\someone\data\moves.csv", "sha256": "another"},
    }
    assert sources_in(replace(record, inputs=inputs), ENGLISH) == [*BUILT_IN, "moves.csv"]


def test_init_names_its_downloads_and_a_credit_line_cuts_many_short(tmp_path):
    downloads = []
    for year, people in World(censuses=5).population.round().groupby("year"):
        downloads.append(tmp_path / f"人口{year}.csv")
        people.to_csv(downloads[-1], index=False)
    scenario = regionpop.init(tmp_path / "start", downloads=downloads)[0]
    names = [download.name for download in downloads]
    assert tomllib.loads(scenario.read_text(encoding="utf-8"))["sources"] == names
    result = regionpop.run(scenario)
    assert wording.sources_of(result, ENGLISH) == names
    assert wording.credit(result, ENGLISH).endswith("Data: 人口2000.csv; 人口2005.csv; 3 other files.")
    assert wording.credit(result, JAPANESE).endswith("資料：人口2000.csv; 人口2005.csv; ほか3ファイル。")
