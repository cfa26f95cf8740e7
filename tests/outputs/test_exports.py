"""Workbooks, CSV for Excel, and files for GIS."""

import csv

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from world import World, assert_sound

import regionpop
from regionpop.outputs.rounding import in_whole_persons, round_table

NAMES = ["=1+1", "</script><b>x", "@SUM(A1)", "髙﨑"]


@pytest.fixture(scope="module")
def awkward():
    world = World()
    return regionpop.run(world.scenario(population={"regions": pd.DataFrame({"region": world.codes, "name": NAMES})}))


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 12), st.floats(0, 0.9))
def test_rounding_keeps_cells_and_all_totals_within_one(seed, rows, columns, sparsity):
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 3, (rows, columns)) * (rng.random((rows, columns)) > sparsity)
    whole = round_table(values)
    assert (whole == whole.round()).all()
    assert (whole[values == 0] == 0).all()
    for axis in ((), 0, 1, (0, 1)):
        assert np.abs(whole.sum(axis) - values.sum(axis)).max() < 1


def test_whole_persons_meet_a_whole_control_and_still_balance():
    exact = regionpop.run("japan-2020")
    whole = in_whole_persons(exact)
    assert_sound(whole)
    assert (whole.population.sum("region") == exact.population.sum("region").round()).all()


@pytest.mark.parametrize(
    ("lang", "titles"),
    [("en", ["Totals", "By sex and age", "Group totals"]), ("ja", ["総人口", "男女年齢別", "圏域の総人口"])],
)
def test_the_workbook_adds_up(japan, lang, titles, tmp_path):
    book = openpyxl.load_workbook(regionpop.export(japan, tmp_path / "t.xlsx", lang=lang)[0])
    totals, ages, groups = (list(book[title].values)[1:] for title in titles)
    assert totals[0][1] == "01"
    assert sum(row[-1] for row in totals) == groups[0][-1] == round(float(japan.population[0, -1].sum()))
    assert all(row[5] == sum(row[6:]) for row in ages)
    assert sum(row[5] for row in ages if row[1] == "13" and row[3] == 2070) == totals[12][-1]
    assert all(sheet.freeze_panes.endswith("2") for sheet in book)
    assert book[titles[0]]["D2"].number_format == "#,##0"


def test_names_stay_text_in_the_workbook(awkward, tmp_path):
    book = openpyxl.load_workbook(regionpop.export(awkward, tmp_path / "t.xlsx")[0])
    assert [cell.value for cell in book["Totals"]["C"][1:]] == NAMES
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_csv_for_excel(awkward, cli, tmp_path):
    regionpop.save(awkward, tmp_path, report=False)
    assert cli("export", tmp_path, "--out", tmp_path / "x.csv", "--lang", "ja")[0] == 0
    content = (tmp_path / "x-totals.csv").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    header, *rows = csv.reader(content.decode("utf-8-sig").split("\r\n")[:-1])
    assert header[:4] == ["モデル", "コード", "地域", "2020年"]
    assert [row[2] for row in rows] == ["'=1+1", "</script><b>x", "'@SUM(A1)", "髙﨑"]
    assert rows[0][1] == '="01"'
    assert regionpop.open_result(tmp_path).identical(awkward)


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_files_for_gis(japan, ending, tmp_path):
    layer = gpd.read_file(regionpop.export(japan, tmp_path / f"r.{ending}", lang="ja")[0]).set_index("region")
    assert layer.crs.to_epsg() == 4326
    assert layer.name["13"] == "東京都"
    assert layer.population_2070["13"] == pytest.approx(float(japan.population.sel(year=2070, region="13").sum()))
    assert layer.geometry["01"].centroid.y == pytest.approx(43.4, abs=0.3)


def test_what_cannot_be_exported(awkward, tmp_path):
    for name, message in (("r.docx", "a file with this ending"), ("r.gpkg", "has no boundaries")):
        with pytest.raises(regionpop.InputError, match=message):
            regionpop.export(awkward, tmp_path / name)
    assert not list(tmp_path.iterdir())
