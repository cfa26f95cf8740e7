"""People read the terms of municipal plans, while the headings that programs read stay as they were."""

import openpyxl
import pytest
from world import World

import regionpop
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.ranges import Ranges
from regionpop.results.indicators import indicators_of
from regionpop.results.people_of import people_of

ENGLISH, JAPANESE = Language("en"), Language("ja")


@pytest.mark.parametrize(
    ("name", "for_people", "for_programs"),
    [
        ("share_65_plus", "高齢化率（%）", "65歳以上人口の割合（%）"),
        ("age_0_14", "年少人口（0～14歳）（人）", "0～14歳人口（人）"),
        ("household_size", "1世帯当たり人員（人）", "1世帯あたり人口（人）"),
        ("nursery_children", "就学前児童（0～5歳）（人）", "未就学年齢（0～5歳）（人）"),
        ("primary_pupils", "小学校学齢人口（6～11歳）（人）", "小学生年齢（6～11歳）（人）"),
        ("junior_high_pupils", "中学校学齢人口（12～14歳）（人）", "中学生年齢（12～14歳）（人）"),
        ("inpatients", "1日当たり入院患者数（人）", "入院患者（1日あたり）（人）"),
        ("outpatients", "1日当たり外来患者数（人）", "外来患者（1日あたり）（人）"),
    ],
)
def test_an_indicator_has_a_heading_for_people_and_one_for_programs(japan, name, for_people, for_programs):
    (indicator,) = indicators_of(people_of(japan), [name])
    assert wording.heading(indicator, JAPANESE) == for_people
    assert wording.export_heading(indicator, JAPANESE) == for_programs


def test_a_measure_keeps_a_title_of_the_users_own():
    result = regionpop.run(World().scenario(measures={"primary_pupils": {"ages": [5, 9], "title": "Juniors"}}))
    (indicator,) = indicators_of(people_of(result), ["primary_pupils"])
    assert wording.title_for_planners(indicator, JAPANESE) == "Juniors"


def test_a_map_has_the_planners_title_and_the_era(japan, tmp_path):
    drawn = regionpop.draw_map(japan, tmp_path / "a.svg", indicator="share_65_plus", years=[2030], lang="ja")
    assert "高齢化率\u3000令和12（2030）年" in drawn.read_text(encoding="utf-8")


def test_a_solved_target_names_its_region_in_the_readers_language():
    solution = regionpop.solve(
        {"extends": "japan", "end_year": 2030}, region="Akita", year=2030, value=820_000, lever="migrants"
    )
    target, answer = wording.of_solution(solution, "Akita", "population", 2030, solution.reached, JAPANESE)
    assert target.startswith("秋田県の総人口を令和12（2030）年に")
    assert f"年{solution.setting:,.0f}人増える" in answer


def test_a_workbook_keeps_its_headings_and_the_column_of_the_model_auto(tmp_path):
    assert (ENGLISH.model("auto"), JAPANESE.model("auto")) == ("Damped net rate", "減衰純移動率")
    result = regionpop.compare(World().scenario(), models=["pool", "auto"])
    book = openpyxl.load_workbook(regionpop.export(result, tmp_path / "tables.xlsx", lang="ja")[0])
    assert "65歳以上人口の割合（%）" in next(book["指標"].values)
    assert next(book["2035年の指数"].values)[-2:] == ("プール", "自動選択")


def test_a_chance_has_a_label_for_people_and_a_heading_for_programs():
    simulation = regionpop.simulate(World().scenario(), draws=10, events=["share_65_plus>35"])
    (label,) = Ranges(simulation, JAPANESE).chances
    assert "高齢化率" in label
    chances = next(sheet for sheet in Ranges(simulation, ENGLISH).sheets() if sheet.title == "Chances")
    assert list(chances.numbers) == ["Chance of over 35: Share of the population, 65 and over (%) (%)"]
