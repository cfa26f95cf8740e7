"""Pupils and classes by school."""

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pupils import prefectures_beside_observed, yokohama
from python_calamine import CalamineWorkbook
from world import SEXES, frame, write_scenario

import regionpop
from regionpop.methods.pupils import attendance, children_at, classes_for

ZONES = pd.DataFrame({"school": ["East", "East", "West"], "region": ["A", "B", "C"]})


def born_in(year):
    """The children of each sex and region who are born in the year up to the count of `year`."""
    return 20.0 + 10 * (year == 2017) - 2 * max(year - 2018, 0) * (year <= 2020) - 4 * (year > 2020)


def town(day="04-02", **schools):
    """Nobody moves and no child dies, so each cohort keeps the size that it is born with."""
    people = frame(year=[2019, 2020], region=["A", "B", "C"], sex=SEXES, age=range(61))
    people["population"] = (people.year - people.age).map(born_in)
    people["date"] = people.year.astype(str) + f"-{day}"
    survival = frame(age=range(61)).eval("ratio = 1.0 - 0.5 * (age == 60)")
    return {
        "base_year": 2020,
        "end_year": 2026,
        "population": {"file": people},
        "survival": {"file": survival},
        "migration": {"model": "none", "international": "none"},
        "schools": {"zones": ZONES, "cut_off": "04-02"} | schools,
    }


def by_grade(tables, school, year, column="pupils"):
    return tables["grades"].query("school == @school and year == @year")[column].tolist()


def test_a_cohort_moves_up_through_the_grades_of_its_zone():
    tables = regionpop.schools(town())
    assert by_grade(tables, "East", 2023) == pytest.approx([120, 80, 80, 80, 80, 80])
    assert by_grade(tables, "West", 2025) == pytest.approx([36, 40, 60, 40, 40, 40])
    assert by_grade(tables, "West", 2025, "classes") == [2, 2, 2, 2, 2, 2]
    assert by_grade(tables, "East", 2023, "classes") == [4, 3, 3, 3, 3, 3]


def test_a_count_in_october_divides_each_age_between_two_grades():
    """Those aged 6 in October 2023 were born from October 2016. Half were 6 by April 2023, and half a year later."""
    tables = regionpop.schools(town(day="10-02"))
    assert by_grade(tables, "West", 2023)[:2] == pytest.approx([50, 40])
    assert by_grade(tables, "West", 2024)[:3] == pytest.approx([50, 50, 40])


def test_children_between_two_counts_lie_on_their_cohorts_line():
    people = np.array([[10.0, 20, 30, 40, 0, 0], [0, 12, 24, 36, 48, 0]])[..., None]
    assert children_at(people, 0.25, range(1, 2)).item() == pytest.approx(0.75 * 17.5 + 0.25 * 21)
    assert children_at(people, -1, range(1, 3)).ravel().tolist() == [30, 40]


def test_the_grades_follow_the_entry_age_and_the_class_size():
    tables = regionpop.schools(town(entry_age=3, grades=2, class_size=25))
    assert by_grade(tables, "West", 2021) == pytest.approx([40, 60])
    assert by_grade(tables, "West", 2021, "classes") == [2, 3]
    assert classes_for(np.array([0.2, 35.4, 35.6, 70]), 35).tolist() == [0, 1, 2, 2]


def test_attendance_is_fitted_to_each_schools_latest_roll():
    rolls = pd.DataFrame({"year": [2018, 2021], "school": "West", "pupils": [999, 180]})
    tables = regionpop.schools(town(rolls=rolls))
    assert tables["schools"].query("school == 'West' and year == 2021")[["pupils", "roll"]].values.tolist() == [
        pytest.approx([180, 180])
    ]
    assert tables["outlook"].share_attending.tolist() == pytest.approx([0.75, 0.75])
    assert any("no recent roll" in warning and "East" in warning for warning in tables.attrs["warnings"])


def test_a_roll_by_grade_moves_up_with_its_cohorts():
    shares = attendance(np.array([10.0, 20, 30]), np.full(3, 40.0), np.array([0, 1, 3]))
    assert shares.tolist() == [[0.25, 0.5, 0.75], [0.5, 0.25, 0.5], [0.5, 0.5, 0.5]]


def test_the_outlook_names_the_years_of_shortage_and_of_one_class_a_grade():
    rooms = pd.DataFrame({"school": ["East"], "classrooms": [18]})
    outlook = regionpop.schools(town(classrooms=rooms))["outlook"].set_index("school")
    assert outlook.loc["East", ["classrooms", "most_classes", "short_from", "short_until"]].tolist() == [
        18,
        19,
        2023,
        2025,
    ]
    assert outlook.loc["West", "classes_at_first"] == 12
    assert outlook.loc["West", ["classrooms", "short_from", "one_class_from"]].isna().all()
    roomy = regionpop.schools(town(class_size=50, grades=1))["outlook"].set_index("school")
    assert roomy.one_class_from.West == 2020


def test_a_divided_district_is_shared_and_never_counted_twice():
    zones = pd.DataFrame({"school": ["East", "East", "West"], "region": ["A", "B", "B"], "share": ["", "25%", "0.75"]})
    tables = regionpop.schools(town(zones=zones))
    assert (by_grade(tables, "East", 2020)[0], by_grade(tables, "West", 2020)[0]) == (50, 30)
    assert any("not counted as pupils: C" in warning for warning in tables.attrs["warnings"])
    with pytest.raises(regionpop.InputError, match="B would be counted more than once, in East, West"):
        regionpop.schools(town(zones=zones.drop(columns="share")))


def test_groups_that_do_not_overlap_serve_as_zones():
    scenario = town(zones=None)
    scenario["population"]["groups"] = ZONES.rename(columns={"school": "group"})
    pd.testing.assert_frame_equal(regionpop.schools(scenario)["grades"], regionpop.schools(town())["grades"])


def test_a_school_boards_own_tables_are_read(tmp_path):
    (tmp_path / "zones.csv").write_text("学校名,町丁目\n東小,A\n東小,B\n西小,C\n", encoding="cp932")
    rolls = "年度,学校名,1年,2年,3年,4年,5年,6年,計\n令和3年度,西小,30,31,32,33,34,35,195\n"
    rolls += "令和3年度,合計,30,31,32,33,34,35,195\n"
    (tmp_path / "rolls.csv").write_text(rolls, encoding="cp932")
    tables = regionpop.schools(town(zones=tmp_path / "zones.csv", rolls=tmp_path / "rolls.csv"))
    assert by_grade(tables, "西小", 2021) == pytest.approx([30, 31, 32, 33, 34, 35])
    assert by_grade(tables, "西小", 2022)[1:] == pytest.approx([30, 31, 32, 33, 34])


def test_the_last_merged_block_of_a_workbook_keeps_its_districts(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zones.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 1, ["通学区域", "C", "A", "B"])
        sheet.write_column(0, 0, ["学校名", "West"])
        sheet.merge_range(2, 0, 3, 0, "East")
    assert by_grade(regionpop.schools(town(zones=tmp_path / "zones.xlsx")), "East", 2020) == [80] * 6


def test_boys_and_girls_are_added_and_a_year_of_dashes_is_no_roll():
    rolls = frame(year=[2021, 2022], school=["West"], sex=["男", "女"]).assign(pupils=[100, 80, "-", "-"])
    outlook = regionpop.schools(town(rolls=rolls))["outlook"].set_index("school")
    assert outlook.loc["West", ["share_attending", "roll_year"]].tolist() == pytest.approx([0.75, 2021])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rolls": frame(year=[2020], school=["North"], pupils=[1])}, "'North' has no zone. Use one of East, West"),
        ({"rolls": frame(year=[2020], school=["East"], grade=[1, 2], pupils=[1])}, "no figure for grade 3"),
        ({"rolls": frame(year=[2020], school=["East"], grade=[7], pupils=[1])}, "have grades 1 to 6"),
        ({"zones": ZONES.assign(share=40)}, "is not a share"),
        ({"cut_off": "2 April"}, "month and day"),
    ],
)
def test_bad_tables_of_schools_are_refused(keys, words):
    with pytest.raises(regionpop.InputError, match=words):
        regionpop.schools(town(**keys))


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_tables_are_saved_with_a_workbook_and_a_chart(tmp_path, lang):
    tables = regionpop.schools(write_scenario(town(zones=ZONES.replace("East", "=1+1")), tmp_path))
    names = {file.name for file in regionpop.save(tables, tmp_path / "out", lang=lang)}
    assert names == {"grades.csv", "schools.csv", "outlook.csv", "schools.xlsx", "classes.png", "run.json"}
    for name, table in regionpop.open_result(tmp_path / "out").items():
        pd.testing.assert_frame_equal(table, tables[name], check_dtype=False)
    pupils = CalamineWorkbook.from_path(tmp_path / "out/schools.xlsx").get_sheet_by_index(1).to_python()
    assert pupils[1][:5] == ["=1+1", 480, 480, 480, 520]


def test_observed_totals_may_be_of_groups_and_the_narrowest_comes_first():
    scenario = town()
    scenario["population"]["groups"] = pd.DataFrame({"group": "Zone", "region": ["A", "B"]})

    def pupils(**totals):
        observed = pd.DataFrame({"year": 2020, "region": list(totals), "total": list(totals.values())})
        result = regionpop.run(scenario | {"measures": {"pupils": {"ages": [6, 11], "observed": observed}}})
        return regionpop.indicators(result, ["pupils"])["pupils"].sel(year=2020).values.ravel(), result.warnings

    assert pupils(Zone=400)[0] == pytest.approx([200, 200, 240])
    assert pupils(Zone=400, A=150)[0] == pytest.approx([150, 250, 240])
    assert any("cannot be matched" in warning for warning in pupils(Zone=400, A=150, B=150)[1])


def test_a_parents_observed_total_is_not_taken_for_that_of_the_few_regions_projected():
    scenario = town()
    scenario["population"]["regions"] = pd.DataFrame({"region": list("ABC"), "name": list("ABC"), "parent": "P"})
    observed = pd.DataFrame({"year": 2020, "region": ["A", "P"], "total": [120, 90_000]})
    result = regionpop.run(scenario | {"measures": {"pupils": {"ages": [6, 11], "observed": observed}}})
    pupils = regionpop.indicators(result, ["pupils"])["pupils"].sel(year=2020)
    assert pupils.values.ravel() == pytest.approx([120, 240, 240])


def test_yokohamas_zones_beat_plain_cohort_ratios_at_five_years(reference):
    errors = yokohama(reference)[5].unstack("method")
    assert (errors["auto"] < errors["cohort ratios"]).all()


def test_the_prefectures_pupils_are_near_the_observed(reference):
    errors = prefectures_beside_observed(reference)["mean"].groupby(["count", "years"]).mean()
    assert errors["pupils", 5] < 2
    assert errors["first-graders", 5] < 4
