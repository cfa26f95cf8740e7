"""Real files from many offices, and made-up ones in their layouts."""

import json

import pandas as pd
import pytest

import regionpop

TAKAMATSU = "[codes]\nage = { first = 1, width = 5 }\n"
DESCRIPTIONS = {
    "0066_202010.xlsx": TAKAMATSU,
    "0066_202510.xlsx": TAKAMATSU,
    "sakae1609.csv": '[fixed]\nyear = "2016-09-30"\n',
    "sakae2109.csv": '[fixed]\nyear = "2021-09-30"\n',
    "DDW-1900C-13.xls": "[fixed]\nyear = 2011\n",
    "example.px": "[fixed]\nyear = 2005\n",
    "NM_2002_1.tsv": '[columns]\nage = "C_AGE"\n[fixed]\nyear = 2011\n[codes]\nage = { first = 101, width = 1 }\n',
}


def described(path, folder):
    if path.name not in DESCRIPTIONS:
        return path
    own = folder / f"{path.stem}.toml"
    own.write_text(f"file = {json.dumps(str(path))}\n{DESCRIPTIONS[path.name]}", encoding="utf-8")
    return own


@pytest.mark.parametrize(
    ("file", "table", "rows", "total"),
    [
        ("population_census_2020.csv", "population", "year == 2020", 126_146_099),
        ("0504snen.xls", "population", "date == '2005-03-31' and coverage == 'japanese'", 126_869_397),
        ("1508nsnen.xls", "population", "date == '2015-01-01' and coverage == 'japanese'", 126_163_576),
        ("1708nanen.xls", "population", "year == 2017", 125_583_658),
        ("2008nsnen.xls", "population", "year == 2020", 124_271_318),
        ("2208nsnen.xlsx", "population", "source == 'register'", 123_223_561),
        ("都道府県別人口と世帯数.xls", "population_totals", "year == 2020", 127_138_033),
        ("c01.csv", "population_totals", "year == 2015", 127_094_745),
        ("population2015.csv", "population_totals", "year == 2015", 127_094_745),
        ("FEH_00200521_240321113104.csv", "population_totals", "year == 2020", 126_146_099),
        ("pyramidDataPP29J.xls", "control", "year == 2065", pytest.approx(88_076_506, abs=2)),
        ("131105_population_20170401.csv", "population", "year == 2017", 275_278),
        ("0066_202010.xlsx", "population", "year == 2020", 426_118),
        ("0066_202510.xlsx", "population", "year == 2025", 415_796),
        ("tblT001082C27.csv", "population", "year == 2020", 8_837_685),
        ("tblT000847H34.csv", "population", "year == 2015", 2_843_990),
        ("SSDSE-B.csv", "population", "year == 2020 and region == '01'", 5_224_614),
        ("idou_tableau.csv", "moves_in_out", "year == 2025", 2_515_731),
        ("dashboard_population.json", "population_totals", "year == 2020", 126_146_099),
        ("12411-0013.csv", "population", "date == '2021-12-31'", 83_237_124),
        ("estim-pop-dep-sexe-aq-1975-2022.xlsx", "population", "year == 2022", 67_813_396),
        ("example.px", "population", "year == 2005", 95_258),
        ("sc-est2019-agesex-civ.csv", "population", "year == 2019", 327_052_602),
        ("cc-est2019-alldata-36.csv", "population", "year == 2019", 19_453_561),
        ("kosis_resident_population.csv.gz", "population", "year == 2023", 51_325_329),
        ("NM_2002_1.tsv", "population", "year == 2011", 63_285_145),
        ("1710000501-eng.csv", "population_totals", "year == 2025", 41_651_653),
        ("sakae1609.csv", "population", "year == 2016", 122_550),
        ("sakae2109.csv", "population", "year == 2021", 120_916),
        ("19_hyo22.xlsx", "population", "year == 2019", 3_740_944),
        ("jyuki_asahi_201103.csv", "population", "year == 2011", 91_242),
        ("jyuki_asahi_202003.csv", "population", "year == 2020", 90_217),
        ("jyuki_kita_202003.csv", "population", "year == 2020", 131_242),
        ("zensi2909.xls", "population", "year == 2017", 1_542_375),
        ("jinko_data.xlsx", "population_totals", "year == 2000", pytest.approx(126_926_000, abs=3000)),
        ("canada.json", "population", "year == 2012", pytest.approx(34_880_500, abs=300)),  # rounded to hundreds
        ("galicia.json", "population", "year == 2011", pytest.approx(2_772_928, abs=4)),  # its cells are rounded
        ("BEXSTA_windows_1252.px", "population", "year == 2023 and region == '00'", 56_609),
        ("ukmidyearestimates20192020ladcodes.xls", "population", "year == 2019", 66_796_807),
        ("ACSDT5Y2020.B01001-Data.csv.gz", "population", "year == 2020", 5_169_517),
        ("projecoes_2018_*.xls", "population", "year == 2060", 228_286_347),
        ("download-vct-admpop-2022.xlsx", "population", "year == 2022", 103_938),
    ],
)
def test_real_files(reference, file, table, rows, total, tmp_path):
    found = regionpop.import_tables(described(next(reference.glob(f"**/downloads/{file}")), tmp_path))[table]
    assert found.query(rows)["in_moves" if table == "moves_in_out" else "population"].sum() == total


@pytest.mark.parametrize(
    ("file", "column", "year", "total"),
    [
        ("quarter_and_months.csv", "in_moves", 2020, 1200),
        ("fiscal_year.csv", "in_moves", 2020, 1200),
        ("register_unit_note.xlsx", "population", 2020, 107_276),
        ("register_title_note.xlsx", "population", 2015, 107_276),
        ("register_revised_total.xlsx", "population", 2005, 107_276),
        ("register_totals_unit_note.xlsx", "population", 2020, 200),
        ("series_note_column.csv", "population", 2015, 180),
        ("ssdse.csv", "population", 2022, 200),
        ("vital_english.csv", "population", 2024, 280),
        ("estimates_split_heading.xlsx", "population", 2019, 30_000),
        ("estat_old_export.csv", "population", 2015, 1800),
        ("estat_stacked_headings.csv", "population", 2020, 1800),
        ("census_unheaded_name.csv", "population", 2015, 1800),
        ("opendata_standard.csv", "population", 2020, 1080),
        ("tblT_small_area.txt", "population", 2020, 960),
        ("tblT_mesh.csv", "population", 2015, 80),
        ("ipss_pyramid.xlsx", "population", 2025, 2_020_000),
        ("moves_long.csv", "in_moves", 2025, 50),
        ("moves_long.csv", "out_moves", 2025, 40),
    ],
)
def test_made_up_files(cases, file, column, year, total):
    table = next(iter(regionpop.import_tables(cases / "japan" / file).values()))
    assert table[table.year == year][column].sum() == total
    assert any("fiscal" in warning for warning in table.attrs["warnings"]) == (file == "fiscal_year.csv")


def test_shares_are_no_persons(cases, reference):
    for file in (cases / "japan/ipss_shares.xlsx", reference / "downloads/kekkahyo3_3.xlsx"):
        with pytest.raises(regionpop.InputError, match="not of rates or shares"):
            regionpop.import_tables(file)


@pytest.mark.parametrize(
    ("case", "total", "warning"),
    [
        ("01", 53_638, ""),
        ("02", 53_638, "Left out as totals"),
        ("03", 54_468, "overlap"),
        ("13", 53_638, ""),
        ("13b", 53_638, "1 was taken for male"),
        ("19", 54_708, ""),
        ("19b", 54_708, ""),
    ],
)
def test_standard_tables_with_faults(cases, cli, case, total, warning):
    status, printed, warned = cli("check", next(cases.glob(f"abroad/{case}_*/s.toml")))
    assert status == 0, warned
    assert f"2020: {total:,} people" in printed
    assert warning in printed + warned


def test_ages_that_stop_are_refused(cases):
    with pytest.raises(regionpop.InputError, match="the ages stop at 64"):
        regionpop.run(cases / "abroad/04_closed_top_group/s.toml")


def test_other_countries_keep_their_names_codes_and_shapes(cases):
    from regionpop.inputs.boundaries import read_boundaries

    names = regionpop.run(cases / "abroad/09_cp1252_names/s.toml")["name"].values
    assert {"Doña Rosa", "Suðurvík", "Lénaville"} <= set(names)
    assert "150011" in regionpop.run(cases / "abroad/17_check_digit/s.toml").region
    codes = regionpop.run(cases / "abroad/16_ward_rule/s.toml").region.values.tolist()
    assert read_boundaries(cases / "abroad/16_ward_rule/b.geojson", None, codes).shapes_without_region


def test_municipal_shapes_dissolve_to_prefectures(reference):
    from regionpop.inputs.boundaries import read_boundaries

    shapes = read_boundaries(reference / "downloads/N03-21_05_210101.json", None, ["05", "06"]).shapes
    assert shapes.to_crs(6678).area.to_dict() == {"05": pytest.approx(11.64e9, rel=0.02)}


@pytest.mark.parametrize(
    ("files", "options", "regions", "total"),
    [
        (["0066_202010.xlsx", "0066_202510.xlsx"], {"municipality": "高松市"}, None, 415_796),
        (["sakae1609.csv", "sakae2109.csv"], {"municipality": "栄区"}, None, 120_916),
        (["12411-0013.csv"], {}, 16, 83_237_124),
        (["estat_demo_r_pjangrp3.tsv.gz"], {"within": "ES"}, 59, 47_432_893),
    ],
)
def test_from_real_files_to_a_projection(reference, files, options, regions, total, tmp_path):
    downloads = [described(next(reference.glob(f"**/downloads/{file}")), tmp_path) for file in files]
    regionpop.init(tmp_path, downloads=downloads, **options)
    people = regionpop.run(tmp_path / "scenario.toml").population.sum(["sex", "age"]).squeeze()
    assert people.isel(year=0).sum() == pytest.approx(total)
    assert 0.6 < people.isel(year=-1).sum() / total < 1.15
    assert regions in (None, people.sizes["region"])


def test_a_failed_import_drafts_a_description_that_works_once_corrected(cli, tmp_path):
    rows = [f"{place},{sex},{code},{100 + code}" for place in ("Aa", "Bb") for sex in "KZ" for code in range(1, 19)]
    (tmp_path / "t.csv").write_text("\n".join(["mjesto,spol,dob,broj", *rows]))
    status, _, error = cli("import", tmp_path / "t.csv", "--out", tmp_path / "out")
    assert status == 2
    assert "column B -> ?: K, Z" in error
    draft = tmp_path / "out/t.layout.toml"
    text = draft.read_text().replace("[columns]", '[columns]\nregion = "A"\nsex = "spol"\nage = "C"')
    text = text.replace("# year", "year").replace("# age =", 'sex = { K = "male", Z = "female" }\nage =')
    draft.write_text(text)
    assert cli("import", draft, "--out", tmp_path / "out")[0] == 0
    people = pd.read_csv(tmp_path / "out/population.csv").set_index(["year", "region", "sex", "age"]).population
    assert people[2020, "Bb", "female", 85] == 118
    scenario = {"base_year": 2020, "end_year": 2025, "population": {"file": draft}, "migration": {"model": "none"}}
    assert "add" in str(regionpop.check(scenario)[0]).lower()


def test_json_stat_and_the_e_stat_api(tmp_path):
    ages = ["0-14", "15-64", "65+"]
    labels = {"Region": ["Oslo", "Bergen"], "Sex": ["Males", "Females"], "Age": ages, "Year": ["2020"]}
    dimensions = {name: {"label": name, "category": {"index": texts}} for name, texts in labels.items()}
    stat = {"label": "Population", "id": list(labels), "size": [2, 2, 3, 1], "dimension": dimensions}
    (tmp_path / "stat.json").write_text(json.dumps(stat | {"value": list(range(101, 113))}))
    table = regionpop.import_tables(tmp_path / "stat.json")["population"]
    assert table.query("region == 'Bergen' and sex == 'female' and age == '15'").population.item() == 111

    classes = {
        "tab": ("表章項目", {"020": "人口"}),
        "area": ("地域", {"05000": "秋田県"}),
        "time": ("時間軸", {"2020000000": "2020年"}),
    }
    objects = [
        {"@id": key, "@name": name, "CLASS": [{"@code": code, "@name": text} for code, text in texts.items()]}
        for key, (name, texts) in classes.items()
    ]
    value = {"@tab": "020", "@area": "05000", "@time": "2020000000", "@unit": "人", "$": "959502"}
    data = {
        "TABLE_INF": {"STATISTICS_NAME": "国勢調査"},
        "CLASS_INF": {"CLASS_OBJ": objects},
        "DATA_INF": {"VALUE": value},
    }
    (tmp_path / "api.json").write_text(json.dumps({"GET_STATS_DATA": {"STATISTICAL_DATA": data}}))
    assert regionpop.import_tables(tmp_path / "api.json")["population_totals"].population.item() == 959_502


def test_init_says_what_kind_of_count_it_has(cases, cli, tmp_path):
    files = {
        name: cases / "japan" / f"ok_{name}" for name in ("register_2017.xlsx", "register_2022.xlsx", "census_2020.csv")
    }
    status, printed, warned = cli("init", *list(files.values())[:2], "--prefecture", "05", "--out", tmp_path)
    assert status == 0
    assert "a register of 1 January 2022 (Japanese residents only)" in printed
    assert "not scaled to add up to the national projection" in printed + warned
    status, _, error = cli("init", *list(files.values())[1:], "--prefecture", "05", "--out", tmp_path / "mixed")
    assert status == 2
    assert "`updates`" in error


def test_a_changed_code_is_named_and_merging_ends_in_a_scenario(cases, cli, tmp_path):
    later = tmp_path / "2020.csv"
    later.write_bytes((cases / "japan/ok_census_2020.csv").read_bytes().replace(b"05303", b"05304"))
    files = [cases / "japan/ok_census_2015.csv", later]
    status, _, error = cli("init", *files, "--prefecture", "05", "--out", tmp_path / "a")
    assert (status, "丙村 (05303)" in error) == (2, True)
    (tmp_path / "crosswalk.csv").write_text("region,merged\n05303,05304\n")
    assert cli("import", *files, "--out", tmp_path / "a")[0] == 0
    assert cli("merge", tmp_path / "a", "--crosswalk", tmp_path / "crosswalk.csv", "--out", tmp_path / "b")[0] == 0
    assert cli("init", tmp_path / "b/population.csv", "--out", tmp_path / "c")[0] == 0
    assert regionpop.run(tmp_path / "c/scenario.toml")["name"].values.tolist() == ["甲市", "乙市", "丙村"]


def test_one_town_alone_and_standard_tables(cases, tmp_path):
    regionpop.init(tmp_path, downloads=sorted(cases.glob("japan/ok_census_*")), municipality="乙市")
    assert regionpop.run(tmp_path / "scenario.toml").region.values.tolist() == ["05202"]
    for file in ("japan/own_standard_table.csv", "abroad/22_import_standard_table/pop.csv"):
        regionpop.init(tmp_path / file, downloads=[cases / file])
        assert regionpop.check(tmp_path / file / "scenario.toml") == []
