"""Made-up files that each stand for a kind of fault. tests/cases/reading has them."""

import re

import pandas as pd
import pytest

import regionpop
from regionpop.inputs import reader
from regionpop.inputs.importing import read_files
from regionpop.inputs.layouts import known_layout, layouts
from regionpop.inputs.prove.verdict import told
from regionpop.inputs.select.choice import Choice
from regionpop.language import Language

THREE_REGIONS = {"regions": 3, "total": 107_790, "male": 53_436}
FORMATS = {"regions": 3, "total": 169_668, "earlier": 166_536}
IN_THOUSANDS = {"regions": 3, "total": 169_668_000}
ONE_GAP = {"regions": 3, "total": 168_147, "warns": "sex female, age 20-24"}
WITH_WITHHELD = {"regions": 4, "total": 3994, "warns": "199 people .* 梅町"}
RIGHT = {
    "japan/total_with_secret_rows.csv": WITH_WITHHELD | {"confirmed": True, "of": {"梅町": 199}},
    "japan/secret_rows_vanish.csv": {"total": 3795, "warns": "梅町"},
    "japan/secret_changes.csv": {"total": 3186, "warns": "松町"},
    "japan/gumma.csv": {"regions": 7, "total": 28_700, "confirmed": True},
    "japan/branch_offices.csv": {"regions": 3, "total": 3795, "confirmed": True},
    "japan/kaku2009.csv": {"total": 3994, "warns": "2009 was taken from the file's name"},
    "japan/hash_names.csv": {"regions": 2, "total": 2987},
    "japan/two_blocks_with_footer.csv": {"total": 11_345, "male": 5622, "confirmed": True},
    "japan/saikei_column.csv": WITH_WITHHELD,
    "japan/broad_band_columns.csv": WITH_WITHHELD,
    "japan/gassan.csv": {"regions": 2, "total": 2019, "of": {"松町": 814}, "confirmed": True},
    "japan/gassan.layout.toml": {"regions": 2, "total": 2019, "of": {"松町": 814}, "confirmed": True},
    "japan/sex_blocks_down.csv": {"total": 2013, "male": 988, "of": {"東区": 808, "西区": 1205}, "confirmed": True},
    "japan/ages_without_sex.csv": {"total": 1888, "warns": "no sexes"},
    "abroad/georgia.csv": {"regions": 4, "total": 25_930_904, "confirmed": True},
    "abroad/stacked_sex_blocks.xlsx": THREE_REGIONS | {"earlier": 105_306},
    "abroad/nation_regions_some_towns.csv": {"regions": 2, "total": 674_000, "confirmed": True, "warns": "415"},
    "abroad/year_code_in_region.json": THREE_REGIONS | {"earlier": 105_306},
    "abroad/year_code_in_region.px": THREE_REGIONS | {"earlier": 105_306},
    "abroad/px_year_as_region.px": {"of": {"00": 23_944}},
    "abroad/jsonstat_thousands.json": {"regions": 3, "total": 10_779_000},
    "abroad/one_area_drops_a_year.csv": {"total": 110_274, "earlier": 107_790, "warns": "2015.* CZ"},
    "abroad/estimate_and_margin.toml": THREE_REGIONS,
    "abroad/column_number_row.csv": {"regions": 3, "total": 107_811, "unknown": 21},
    "abroad/jsonstat_birthplace.json": THREE_REGIONS,
    "abroad/notes_sheet.xlsx": THREE_REGIONS,
    "abroad/key_value_blocks.xlsx": THREE_REGIONS,
    "abroad/underscore_ages.csv": THREE_REGIONS,
    "abroad/indented_outline.csv": THREE_REGIONS | {"earlier": 105_306},
    "abroad/indented_outline.toml": THREE_REGIONS | {"earlier": 105_306},
    "abroad/area_word_in_heading.csv": THREE_REGIONS | {"confirmed": True},
    "abroad/beside/pop.csv": {"regions": 3, "total": 185_958},
    "formats/js_eurostat.json": FORMATS,
    "formats/js_pxweb.json": FORMATS,
    "formats/px_year_codes.px": FORMATS,
    "formats/csv_year_code.csv": FORMATS,
    "formats/js_unit_thousands.json": IN_THOUSANDS,
    "formats/px_contvariable_thousands.px": IN_THOUSANDS,
    "formats/px_1000persons.px": IN_THOUSANDS,
    "formats/px_tusental.px": IN_THOUSANDS,
    "formats/sdmx_unit_mult.csv": IN_THOUSANDS,
    "formats/px_elim_part.px": FORMATS | {"warns": "1,018,116 short of the file's total for Ruritania"},
    "formats/js1_bundle_two.json": FORMATS,
    "formats/px_region_dots.px": {"regions": 2, "earlier": 166_536, "warns": "2020 .* Eastmoor"},
    "formats/js_null_gap.json": ONE_GAP,
    "formats/js_sparse_gap.json": ONE_GAP,
    "formats/sdmx1_one_absent.csv": ONE_GAP | {"earlier": 166_536},
    "formats/es_one_absent.json": ONE_GAP | {"earlier": 166_536},
    "formats/estat_demo_r_pjangroup_conf_one.tsv": {"regions": 3, "warns": "XA12, sex male, age 20-24"},
    "formats/estat_demo_r_pjangroup_conf_late.tsv": {"regions": 3, "warns": "XA13, sex male, age 0-4"},
    "formats/px_cp_1250.px": FORMATS | {"name": "Črnomelj"},
    "formats/px_cp_baltic.px": FORMATS | {"name": "Šiaulių"},
    "formats/px_cp_greek.px": FORMATS | {"name": "Αττική"},
    "formats/px_timeval.px": FORMATS,
    "formats/px_note_data.px": FORMATS,
}
REFUSED = {
    "abroad/age_missing.csv": "no figures for the age 38",
    "abroad/estimate_and_margin.csv": "Give the year with --year",
    "abroad/beside/regions.csv": "no figures of population",
    "formats/es_csv_page1.csv": "only one page of a reply of 216 figures",
    "formats/es_status100.json": "認証に失敗しました",
}


def test_every_case_is_tested(cases):
    files = {path.relative_to(cases / "reading").as_posix() for path in (cases / "reading").rglob("*.*")}
    assert files == {*RIGHT, *REFUSED}


@pytest.mark.parametrize("file", RIGHT)
def test_a_case_gives_its_right_result_and_so_does_its_saved_description(file, cases, cli, tmp_path):
    tables, right = regionpop.import_tables(cases / "reading" / file), RIGHT[file]
    table = next(iter(tables.values()))
    latest = table[table.year == table.year.max()]
    found = {
        "regions": lambda: latest.region.nunique(),
        "total": lambda: latest.population.sum(),
        "earlier": lambda: table[table.year == 2015].population.sum(),
        "male": lambda: latest[latest.sex == "male"].population.sum(),
        "unknown": lambda: latest[latest.age == "unknown"].population.sum(),
        "of": lambda: latest.groupby("region").population.sum()[list(right["of"])].to_dict(),
        "name": lambda: tables["regions"].name[0],
    }
    assert {key: found[key]() for key in right if key in found} == {key: right[key] for key in right if key in found}
    assert re.search(right.get("warns", ""), " ".join(table.attrs["warnings"]))
    assert table.attrs["confirmed"] == right.get("confirmed", False)

    assert cli("import", cases / "reading" / file, "--out", tmp_path)[0] == 0
    for saved in tmp_path.glob("*.layout.toml"):
        saved.write_text(saved.read_text(encoding="utf-8").replace("# guess =", "guess ="), encoding="utf-8")
        pd.testing.assert_frame_equal(next(iter(regionpop.import_tables(saved).values())), table)


@pytest.mark.parametrize("file", REFUSED)
def test_a_case_is_refused_for_its_cause(file, cases):
    with pytest.raises(regionpop.InputError, match=REFUSED[file]):
        regionpop.import_tables(cases / "reading" / file)


def test_a_year_from_the_name_is_the_first_doubt_and_the_option_overrides_it(cases, cli, tmp_path):
    file = cases / "reading/japan/kaku2009.csv"
    read, verdict, advice = cli("import", file, "--expect", 3994, "--out", tmp_path)[1].splitlines()[:3]
    assert read.endswith("Total population in 2009: 3,994 in 4 regions.")
    assert "not confirmed: the year 2009 was taken from the file's name. Check that this is the year" in verdict
    assert "--year" in advice
    assert "桜町 (1,782)" in advice
    table = regionpop.import_tables(file, year=2020, expect=3994)["population"]
    assert (table.year.unique().tolist(), table.attrs["confirmed"]) == ([2020], True)
    margins = regionpop.import_tables(cases / "reading/abroad/estimate_and_margin.csv", year=2020)
    assert margins["population"].population.sum() == 107_790


@pytest.mark.parametrize(
    "file", ["reading/japan/secret_changes.csv", "japan/moves_long.csv", "japan/tblT_small_area.txt"]
)
def test_what_a_planner_reads_of_a_file_in_japanese_has_no_english(file, cases):
    (found,) = read_files([cases / file], Choice())
    notices = [*told(found.read.verdicts, with_advice=False), *found.remarks.assumptions, *found.remarks.warnings]
    assert not re.search("[a-z]{3}", " ".join(map(Language("ja").notice, notices)))


def test_a_verdict_that_is_not_confirmed_says_what_to_do_without_naming_an_option(cases):
    (found,) = read_files([cases / "reading/japan/hash_names.csv"], Choice())
    finding = str(told(found.read.verdicts, with_advice=False)[1])
    assert "not confirmed" in finding
    assert "Compare the total with one that you know" in finding
    assert "--" not in finding


def test_init_leaves_out_districts_that_are_withheld_in_one_year(cases, cli, tmp_path):
    status, printed, warned = cli("init", cases / "reading/japan/secret_changes.csv", "--out", tmp_path)
    assert status == 0
    assert "not confirmed" in printed
    assert "withheld in one of the years: 梅町 (2020), 松町 (2025)" in warned
    assert regionpop.run(tmp_path / "scenario.toml").region.values.tolist() == ["桜町", "竹町"]


@pytest.mark.parametrize("options", [{}, {"municipality": "架空市"}])
def test_what_init_writes_for_awkward_names_runs(options, cases, tmp_path):
    regionpop.init(tmp_path, downloads=[cases / "reading/japan/hash_names.csv"], **options)
    assert regionpop.run(tmp_path / "scenario.toml").population.sel(year=2025).sum() == pytest.approx(2987)


@pytest.mark.parametrize("name", layouts())
def test_each_layout_reads_its_sample(name, cases):
    (sample,) = (cases / "layouts").glob(f"{name}-*")
    assert known_layout(sample, next(reader.opened(sample)).sheets)[0] == name
    table = next(iter(regionpop.import_tables(sample).values()))
    assert table[table.year == table.year.max()].iloc[:, -1].sum() == int(sample.stem.rpartition("-")[2])
