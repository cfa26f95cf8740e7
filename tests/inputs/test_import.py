"""Official downloads: real ones, and made-up figures in their layouts."""

import estat
import pandas as pd
import pytest

import regionpop
from regionpop.methods.life_table import life_expectancy


@pytest.mark.parametrize(
    ("file", "level", "table", "rows", "total"),
    [
        ("c03.csv", None, "population", "year == 1990", 123_611_167),
        ("population_census_1980.csv", None, "population", "year == 1980", 117_060_396),
        ("population_census_1980.csv", "ward", "population", "year == 1980", pytest.approx(117_060_396, abs=37)),
        ("juki_age_muni_2025.xlsx", None, "population", "year == 2025", 124_330_690),
        ("juki_age_muni_2025.xlsx", "municipality", "population", "year == 2025", 124_330_690),
        ("FEH_00200524_260204174535.csv", None, "population", "year == 2025", pytest.approx(123.2e6, abs=1e5)),
        ("FEH_00450011_260204173229.csv", None, "births", "year == 2020", 840_835),
        ("FEH_00450011_260413140732.csv", None, "births", "year == 2020", 840_835),
        ("転出2010-2025.csv", None, "moves_in_out", "year == 2019 and region == '13'", 82_982),
        ("prefecture_migration_2025.xlsx", None, "moves", "year == 2025", 2_515_731),
        ("1-9a.xls", None, "control", "year == 2065 and variant == 'medium'", pytest.approx(88_076_506, abs=21)),
        ("2-9a.xls", None, "control", "year == 2065 and variant == 'high'", pytest.approx(94_903_610, abs=21)),
        ("3-9a.xls", None, "control", "year == 2065 and variant == 'low'", pytest.approx(82_128_109, abs=21)),
        ("10-1.xls", None, "national_projection", "year == 2065 and variant == 'medium'", 88_076_506),
        ("kekkahyo1.xlsx", None, "projection", "year == 2050", 104_686_386),
        ("kekkahyo1.xlsx", "municipality", "projection", "year == 2050", 104_686_386),
        ("JPNasfrRR.txt", None, "fertility_rates", "year == 2020", pytest.approx(1.325, abs=5e-4)),
        ("JPNbirthsRR.txt", None, "births", "year == 2020", pytest.approx(840_835, rel=1e-3)),
    ],
)
def test_real_downloads_have_their_right_totals(reference, file, level, table, rows, total):
    tables = regionpop.import_tables(reference / "downloads" / file, level=level)
    assert tables[table].query(rows).iloc[:, -1].sum() == total
    if (file, level) == ("juki_age_muni_2025.xlsx", "municipality"):
        assert tables[table].region.nunique() == 1741


def test_the_mortality_database(reference):
    files = [reference / "downloads" / f"{name}_1x1.txt" for name in ("Mx", "Deaths", "Exposures")]
    tables = {name: t.query("year == 2020 and sex == 'female'") for name, t in regionpop.import_tables(*files).items()}
    for rates in (
        tables["death_rates"].mx.to_numpy(),
        tables["deaths"].deaths.to_numpy() / tables["exposures"].exposure.to_numpy(),
    ):
        assert life_expectancy(rates, range(111)) == pytest.approx(87.7, abs=0.06)


def test_tables_that_cannot_serve_say_why(reference, cli, tmp_path):
    status, _, error = cli("import", reference / "downloads/FEH_00200521_260127162349.csv", "--out", tmp_path)
    assert status == 2
    assert "the ages run from 0 to 14" in error
    status, _, warned = cli("import", reference / "downloads/FEH_00200523_220412151029.csv", "--out", tmp_path)
    assert "cannot serve as flows between regions" in warned


def test_a_scenario_of_nothing_but_downloads(reference):
    folder = reference / "downloads"
    result = regionpop.run(
        {
            "base_year": 2015,
            "end_year": 2065,
            "population": {"file": folder / "c03.csv"},
            "survival": {"death_rates": folder / "Mx_1x1.txt"},
            "births": {"rates": folder / "JPNasfrRR.txt"},
            "migration": {
                "moves": folder / "prefecture_migration_2025.xlsx",
                "moves_by_age": folder / "転出2010-2025.csv",
            },
            "control": {"file": [folder / "1-9a.xls", folder / "3-9a.xls"], "variant": "low"},
        }
    )
    assert result.population.sel(year=2065).sum() == pytest.approx(82_128_109, abs=21)
    assert result["name"].sel(region="13") == "Tokyo"


def saved(tmp_path, content, name="download"):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


LAYOUTS = [estat.crosstab, lambda year: estat.crosstab(year, preamble=False), estat.long_export, estat.census_workbook]
LEVELS = {
    None: ["01", "13"],
    "nation": ["00"],
    "municipality": ["01100", "01202", "01303", "13101", "13201"],
    "ward": list(estat.LEAVES),
}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_counts_everyone_once_at_every_level(layout, level, tmp_path):
    table = regionpop.import_tables(saved(tmp_path, layout(2020)), level=level)["population"]
    assert table.region.unique().tolist() == LEVELS[level]
    for code, rows in table.groupby("region"):
        assert rows.population.tolist() == estat.people(2020, code.ljust(5, "0")).ravel().tolist()
    assert table.age[:12].tolist() == [*map(str, range(0, 55, 5)), "unknown"]
    assert any("agrees with the file's own total" in note for note in table.attrs["notes"])


def test_one_prefecture_and_one_category(tmp_path):
    file = saved(tmp_path, estat.crosstab(2020))
    tables = regionpop.import_tables(file, level="municipality", prefecture="Tokyo", pick="うち日本人")
    assert tables["population"].population.sum() == pytest.approx(0.9 * estat.people(2020, "13000").sum(), rel=1e-3)
    assert tables["regions"].to_numpy().tolist()[-2:] == [
        ["13201", "八王子市", "八王子市", "13"],
        ["13", "Tokyo", "東京都", ""],
    ]
    with pytest.raises(regionpop.InputError, match="no file has the category"):
        regionpop.import_tables(file, pick="火星人")


def test_a_secret_figure_is_recovered_from_the_total_as_of_unknown_age(tmp_path):
    figure = f'"{estat.people(2020, "01303")[0, 3]:,}"'.encode()
    lines = [
        line.replace(figure, b'"X"', 1) if b'"01303"' in line else line for line in estat.crosstab(2020).splitlines()
    ]
    table = regionpop.import_tables(saved(tmp_path, b"\n".join(lines)), level="municipality")["population"]
    assert table.query("region == '01303'").population.sum() == estat.people(2020, "01303").sum()
    assert "region 01303" in table.attrs["warnings"][0]


def test_areas_that_overlap_are_caught_by_the_files_total(tmp_path):
    content = estat.crosstab(2020).decode("cp932").replace("（旧：戸井町）", "戸井町").encode()
    with pytest.raises(regionpop.InputError, match="some must lie within others"):
        regionpop.import_tables(saved(tmp_path, content), level="municipality")


@pytest.mark.parametrize(
    ("title", "origin", "destination", "table"),
    [
        ("男女，年齢，5年前の常住地別人口", "5年前の常住地", "現住地", "transitions"),
        ("年齢，男女，移動前の住所地別転入者数", "移動前の住所地", "移動後の住所地", "moves"),
        ("従業地・通学地別通勤・通学者数", "常住地", "従業地・通学地", "commuting"),
    ],
)
def test_flows_keep_their_direction_and_lose_their_stayers(title, origin, destination, table, tmp_path):
    flows = regionpop.import_tables(saved(tmp_path, estat.flows(title, origin, destination)))[table]
    assert flows.groupby(["origin", "destination"])[flows.columns[-1]].sum().to_dict() == {
        ("01", "13"): 200,
        ("13", "01"): 400,
    }


def test_ipss_sheets_of_one_area_each(tmp_path):
    table = regionpop.import_tables(saved(tmp_path, estat.ipss_regional()))["projection"]
    assert (
        table.query("region == '13' and year == 2020").population.tolist()
        == estat.people(2020, "13000")[:, :-1].ravel().tolist()
    )


def test_the_command_adds_to_a_folder_but_spares_edited_files(cli, tmp_path):
    files = [saved(tmp_path, estat.crosstab(year), f"{year}.csv") for year in (2015, 2020)]
    out = tmp_path / "out"
    assert cli("import", files[0], "--out", out)[0] == 0
    status, printed, _ = cli("import", *files, "--out", out)
    assert status == 0
    assert "left out うち日本人" in printed
    assert pd.read_csv(out / "population.csv").year.unique().tolist() == [2015, 2020]
    (out / "population.csv").write_text("mine")
    assert cli("import", files[0], "--out", out)[0] == 2
    assert (out / "population.csv").read_text() == "mine"


def test_a_scenario_names_downloads_at_a_level(tmp_path):
    files = [saved(tmp_path, estat.crosstab(year), f"{year}.csv") for year in (2015, 2020)]
    for level, regions in ((None, 2), ("municipality", 5)):
        result = regionpop.run({"base_year": 2020, "end_year": 2025, "population": {"file": files, "level": level}})
        assert result.sizes["region"] == regions
    assert result.parent.values.tolist() == ["01", "01", "01", "13", "13"]


def test_a_download_as_the_control_of_municipalities_is_read_by_prefecture(tmp_path):
    """The control ends in 2020 and has nobody of unknown age, so the censuses are dated five years earlier and the
    expected totals leave out the last age group, which is the unknown one.
    """
    files = [saved(tmp_path, estat.crosstab(year), f"{year}.csv") for year in (2015, 2020)]
    tables = regionpop.import_tables(*files, level="municipality")
    earlier = tables["population"].assign(year=tables["population"].year - 5)
    population = {"file": earlier, "regions": tables["regions"]}
    control = {"file": saved(tmp_path, estat.ipss_regional(), "control")}
    result = regionpop.run({"base_year": 2015, "end_year": 2020, "population": population, "control": control})
    totals = result.population.sel(year=2020).groupby("parent").sum().sum(["model", "sex", "age"])
    assert totals.values == pytest.approx([estat.people(2020, area)[:, :-1].sum() for area in ("01000", "13000")])
