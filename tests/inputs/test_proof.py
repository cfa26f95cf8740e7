"""The four rules, the user's own total and year, and the limits, on small tables that can be added up by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import regionpop

AGES = ["0-14", "15-29", "30-44", "45-59", "60-74", "75+"]
TOWNS = {"Aston": 1, "Brook": 2, "Crest": 3}


def people(town, sex):
    return np.random.default_rng([TOWNS.get(town, len(town) + 7), sex == "Male"]).integers(100, 900, len(AGES))


def rows_of(name, parts=None, extra=0):
    """Both sexes, each with its total first."""
    ages = {sex: sum(people(town, sex) for town in parts or [name]) + extra for sex in ("Male", "Female")}
    return [[2020, name, sex, own.sum(), *own] for sex, own in ages.items()]


def towns():
    return [row for town in TOWNS for row in rows_of(town)]


EVERYONE = sum(row[3] for row in towns())


@pytest.fixture
def table(tmp_path):
    def write(rows, told="", name="t", headings=("Year", "Area", "Sex", "Total", *AGES)):
        pd.DataFrame(rows, columns=list(headings)).to_csv(tmp_path / f"{name}.csv", index=False)
        (tmp_path / f"{name}.toml").write_text(f'file = "{name}.csv"\n{told}', encoding="utf-8")
        return tmp_path / (f"{name}.toml" if told else f"{name}.csv")

    return write


def population(*files, **options):
    return regionpop.import_tables(*files, **options)["population"]


def test_a_total_taken_for_an_area_is_refused_with_its_cell_under_the_users_description(table, cli, tmp_path):
    file = table([*rows_of("Freedonia", TOWNS), *towns()], "[totals]")
    status, _, error = cli("import", file, "--out", tmp_path / "out")
    assert status == 2
    assert "row 2, column D (year 2020, region Freedonia): Freedonia is the sum of Aston, Brook, Crest" in error
    assert "With your description" in error
    draft = tmp_path / "out/t.layout.toml"
    draft.write_text(draft.read_text().replace("[totals]", '[totals]\nFreedonia = "*"'))
    assert population(draft).attrs["confirmed"]


def test_an_excess_is_refused_and_a_shortfall_is_stated_in_persons(table):
    with pytest.raises(regionpop.InputError, match=f"total is {EVERYONE - 600:,}, but the areas .* {EVERYONE:,}"):
        population(table([*rows_of("Total", TOWNS, extra=-50), *towns()]))
    short = population(table([*rows_of("Total", TOWNS, extra=50), *towns()]))
    assert short.population.sum() == EVERYONE
    assert "not confirmed: in 2020 the areas that were read are 600 short of the file's" in short.attrs["notes"][1]


def test_ages_and_sexes_that_exceed_their_totals_are_refused(table):
    rows = towns()
    rows[2][3] -= 500
    with pytest.raises(regionpop.InputError, match=r"row 4, column D .*Brook, sex male.*its age groups add up to"):
        population(table(rows))
    both = [[2020, row[1], "Both sexes", *row[3:]] for row in towns()[::2]]
    with pytest.raises(regionpop.InputError, match="its men and women add up to"):
        population(table([*towns(), *both]))


def test_one_sex_alone_is_not_confirmed(table):
    men = population(table([*rows_of("Total", TOWNS), *towns()][::2]))
    assert "not confirmed: in 2020 there are no figures for the female population" in men.attrs["notes"][1]


def test_several_withheld_areas_become_one_region_and_init_pools_those_of_either_year(table, tmp_path):
    def year(number, hidden):
        names = [*TOWNS, "Dale", "Fenside"]
        rows = [row for name in names for row in rows_of(name)] + rows_of("Total", names)
        return [[number, *row[1:3], *["X"] * 7] if row[1] in hidden else [number, *row[1:]] for row in rows]

    file = table([*year(2015, ["Crest", "Dale"]), *year(2020, ["Dale", "Fenside"])])
    found = population(file).query("year == 2020 and region == 'withheld' and sex == 'male'")
    assert found.population.tolist() == (people("Dale", "Male") + people("Fenside", "Male")).tolist()
    regionpop.init(tmp_path / "start", downloads=[file])
    start = pd.read_csv(tmp_path / "start/population.csv").groupby(["region", "year"]).population.sum().unstack()
    assert start.index.tolist() == ["Aston", "Brook", "withheld"]
    assert start[2015].tolist() == start[2020].tolist()


def test_a_withheld_area_does_not_explain_a_large_shortfall(table):
    hidden = [[*row[:3], *["X"] * 7] for row in rows_of("Dale")]
    found = population(table([*rows_of("Total", [*TOWNS, "Dale"], extra=2000), *towns(), *hidden]))
    assert "more than withheld figures usually hide" in found.attrs["notes"][1]


def test_years_are_no_areas_but_codes_may_look_like_them(table):
    rows = [[year, *row[1:]] for year in (2015, 2020) for row in rows_of("Aston")]
    with pytest.raises(regionpop.InputError, match="the labels read as areas are 2015, 2020"):
        population(table(rows, '[columns]\nregion = "Year"\n[fixed]\nyear = 2020'))
    coded = [[2020, 1979 + TOWNS[row[1]], *row[1:]] for row in towns()]
    swedish = population(table(coded, headings=("Year", "Region code", "Region", "Sex", "Total", *AGES)))
    assert swedish.region.unique().tolist() == ["1980", "1981", "1982"]


def test_areas_that_all_change_are_refused(table):
    with pytest.raises(regionpop.InputError, match="no area appears in two successive years"):
        population(table([*towns(), *([2025, f"{row[1]} 2", *row[2:]] for row in towns())]))


def test_japans_missing_prefectures_are_named_and_an_overlarge_one_is_refused(table):
    file = table([*rows_of("秋田県"), *rows_of("北海道 ")])
    assert any("lacks 45 of the 47 prefectures: Aomori" in note for note in population(file).attrs["notes"])
    with pytest.raises(regionpop.InputError, match="far more than all of Akita"):
        population(table([*rows_of("秋田県"), *rows_of("北海道 ")], "[fixed]\nunit = 1000"))


def test_the_expected_total_confirms_or_refuses(table, cli, tmp_path):
    file = table(towns())
    assert not population(file).attrs["confirmed"]
    assert population(file, expect=EVERYONE * 1.0009).attrs["confirmed"]
    status, _, error = cli("import", file, "--expect", EVERYONE * 1.002, "--out", tmp_path / "out")
    assert (status, f"its total in 2020 is {EVERYONE:,}" in error) == (2, True)
    assert not (tmp_path / "out/population.csv").exists()
    halves = [table(towns()[sex::2], name=f"sex{sex}") for sex in (0, 1)]
    assert population(*halves, expect=EVERYONE).attrs["confirmed"]


def test_a_year_for_each_file(table, tmp_path):
    files = [table([row[1:] for row in towns()], name=name, headings=("Area", "Sex", "Total", *AGES)) for name in "ab"]
    assert population(*files, year=[2016, 2021]).year.unique().tolist() == [2016, 2021]
    (tmp_path / "both.toml").write_text('file = ["a.csv", "b.csv"]\n[fixed]\nyear = [2016, 2021]')
    assert population(tmp_path / "both.toml").year.unique().tolist() == [2016, 2021]
    with pytest.raises(regionpop.InputError, match=r"years \(3\) is not the number of files \(2\)"):
        population(*files, year=[2011, 2016, 2021])
    with pytest.raises(regionpop.InputError, match="states its own years, 2020"):
        population(table(towns()), year=2019)


def test_ages_that_excel_made_dates_of_are_refused_with_a_word_on_excel(table):
    headings = ("Year", "Area", "Sex", "Total", "0-4", "05-Sep", "Oct-14", "15-59", "60-74", "75+")
    with pytest.raises(regionpop.InputError, match="'05-Sep' is a date, as Excel makes"):
        population(table(towns(), headings=headings))


def test_a_code_that_lost_its_zero_in_one_year_is_the_same_area(table):
    def year(number, digits):
        return [[number, f"{1000 + TOWNS[row[1]]:0{digits}}", *row[2:]] for row in towns()]

    apart = [table(year(2015, 5), name="a"), table(year(2020, 4), name="b")]
    for files in ([table([*year(2015, 5), *year(2020, 4)])], apart):
        assert population(*files).region.unique().tolist() == ["01001", "01002", "01003"]
        scenario = {"base_year": 2020, "end_year": 2025, "population": {"file": files}}
        assert not [problem for problem in regionpop.check(scenario) if "1001" in str(problem)]


def test_a_scenarios_own_table_must_meet_its_row_of_totals(tmp_path):
    rows = [
        (year, town, sex, age, 100 + age + 7 * i)
        for year in (2015, 2020)
        for i, town in enumerate(TOWNS)
        for sex in ("male", "female")
        for age in range(0, 90, 5)
    ]
    frame = pd.DataFrame(rows, columns=["year", "region", "sex", "age", "population"])
    whole = frame.groupby(["year", "sex", "age"], as_index=False).population.sum().assign(region="Total")
    scenario = {"base_year": 2020, "end_year": 2025}
    assert regionpop.check(scenario | {"population": {"file": pd.concat([frame, whole])}}) == []
    too_few = pd.concat([frame, whole.assign(population=whole.population - 50)])
    assert "the areas in it add up to" in str(regionpop.check(scenario | {"population": {"file": too_few}})[0])


@pytest.mark.parametrize(
    ("title", "year"),
    [
        ("令和4年版 統計書\n年齢別人口（令和3年10月1日現在）", 2021),
        ("年齢別人口 令和2年度末現在", 2021),
        ("年齢別人口 R2.10.1", 2020),
        ("Population by age in 2020\n# Exported: 2023-07-19", 2020),
    ],
)
def test_the_year_is_that_of_the_count(title, year, tmp_path):
    rows = [("Area", "Sex", "Total", *AGES), *(row[1:] for row in towns())]
    (tmp_path / "t.csv").write_text("\n".join([title, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    assert population(tmp_path / "t.csv").year.unique().tolist() == [year]


def with_title(title, years, folder):
    rows = [("Year", "Area", "Sex", "Total", *AGES), *([year, *row[1:]] for year in years for row in towns())]
    (folder / "t.csv").write_text("\n".join([title, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return folder / "t.csv"


@pytest.mark.parametrize(
    ("title", "day"),
    [
        ("年齢別人口（住民基本台帳 各年12月末現在）", "12-31"),
        ("年齢別人口（住民基本台帳 各年3月末）", "03-31"),
        ("年齢別人口 各年9月末日現在", "09-30"),
        ("年齢別人口（各年末現在）", "12-31"),
        ("年齢別人口（各年4月1日現在）", "04-01"),
    ],
)
def test_the_day_of_every_count_may_stand_in_the_title(title, day, tmp_path):
    dates = population(with_title(title, [2015, 2020], tmp_path)).date
    assert dates.unique().tolist() == [f"2015-{day}", f"2020-{day}"]


@pytest.mark.parametrize(
    ("years", "is_warned"), [(["平成27年度", "令和2年度"], True), (["2016-03-31", "2021-03-31"], False)]
)
@pytest.mark.parametrize("title", ["年齢別人口（各年度末現在）", "年齢別人口（各年度3月31日現在）"])
def test_counts_at_the_ends_of_fiscal_years_need_their_dates(cli, title, years, is_warned, tmp_path):
    _, _, warned = cli("import", with_title(title, years, tmp_path), "--out", tmp_path / "out")
    assert ("write each label as its date" in warned) == is_warned


def test_years_that_name_their_era_once_are_all_read(table):
    rows = [[label, *row[1:]] for label in ("平成29年", "30", "令和元年", "2") for row in towns()]
    assert population(table(rows)).year.unique().tolist() == [2017, 2018, 2019, 2020]


@pytest.mark.parametrize("named_row", [0, 1])
def test_a_name_holds_for_its_rows_wherever_it_stands_in_them(named_row, table):
    rows = [[2020, row[1] * (i % 2 == named_row), *row[2:]] for i, row in enumerate(towns())]
    pd.testing.assert_frame_equal(population(table(rows)), population(table(towns(), name="plain")))


def test_areas_that_repeat_others_are_left_out(table):
    assert population(table([*towns(), *rows_of("（再掲）中心部")])).population.sum() == EVERYONE
    boards = [*rows_of("East", ["Aston", "Crest"], extra=-40), *rows_of("West", ["Brook"], extra=40)]
    rows = [*rows_of("Freedonia", TOWNS), *towns(), *boards]
    assert population(table(rows)).region.unique().tolist() == list(TOWNS)
    with pytest.raises(regionpop.InputError, match="Freedonia is the sum of East, West"):
        population(table(rows, f"[totals]\nFreedonia = {list(TOWNS)}"))


def test_numbered_ages_across_and_a_column_that_is_not_there(table):
    headings = ("Year", "Area", "Sex", "Total", *(f"G{number}" for number in range(1, 7)))
    told = '[columns]\nname = "Title"\n[rows]\nage = 1\n[codes]\nage = { first = 1, width = 15 }'
    found = population(table(towns(), told, headings=headings))
    assert found.equals(population(table(towns(), name="plain")))
    assert "a column that is not there: Title" in found.attrs["warnings"][0]


def test_the_first_subheading_is_no_part_of_the_header(table):
    rows = []
    for town, name in zip(TOWNS, ("中央地区", "東地区", "西地区"), strict=True):
        rows += [[name, *[""] * 8], *([row[2], row[0], *row[3:]] for row in rows_of(town))]
    found = population(table(rows, headings=("性別", "年", "総数", *AGES)))
    assert set(found.region) == {"中央地区", "東地区", "西地区"}


def test_a_cube_past_the_limit_is_refused_before_it_is_expanded(tmp_path):
    names = list("abcd")
    dimensions = {name: {"category": {"index": list(map(str, range(1000)))}} for name in names}
    cube = {"id": names, "size": [1000] * 4, "dimension": dimensions, "value": {"0": 1}}
    (tmp_path / "cube.json").write_text(json.dumps(cube))
    values = ",".join(f'"{i}"' for i in range(1000))
    statements = ['STUB="a","b","c";', 'HEADING="d";', *(f'VALUES("{name}")={values};' for name in names), "DATA=1;"]
    (tmp_path / "cube.px").write_text("\n".join(statements))
    for name in ("cube.json", "cube.px"):
        with pytest.raises(regionpop.InputError, match="more than the limit"):
            regionpop.import_tables(tmp_path / name)
