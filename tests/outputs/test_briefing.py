"""What a briefing says, and that its PDF and its Word document hold it."""

import re

import docx
import pandas as pd
import pytest
from by_hand import closed, flat
from world import World

import regionpop
from regionpop.errors import Caution
from regionpop.japan.eras import formal_year
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.notices import Notice
from regionpop.outputs.briefing import composed
from regionpop.outputs.briefing.cautions import points_to_check
from regionpop.outputs.briefing.pdf import broken_into_lines
from regionpop.outputs.briefing.sections import years_for_a_table
from regionpop.outputs.style import style

WORLD = World()


def lines_of(result, region="total", lang="en", year=None):
    return composed(result, region, Language(lang), year)[0].lines


def numbers_in(text):
    return [int(number.replace(",", "")) for number in re.findall(r"\d{1,3}(?:,\d{3})+|\b\d{1,3}\b(?![.%])", text)]


def test_it_leads_with_findings_that_add_up_and_sets_the_region_beside_its_parent(japan):
    title, _, heading, size, causes, *rest = lines_of(japan, "Akita", year=2050)
    people = japan.population.sel(region="05", year=[2025, 2050]).sum(["model", "sex", "age"]).round().values
    assert (title, heading) == ("Population projection for Akita", "Main findings")
    assert numbers_in(size) == [*people, people[0] - people[1]]
    deaths, moves, adjustment = numbers_in(causes)
    assert re.search("deaths outnumber .* Moves out exceed .* adds", causes)
    assert deaths + moves - adjustment == people[0] - people[1]
    text = "\n".join(rest)
    assert "Of the 47 regions there, Akita ranks number 47 by rate of change, counting from the highest." in text
    assert re.search(
        r"Comparison with Japan\n.*\n2025 → 2050\tAkita\tJapan\nPopulation\t881,470 → [\d,]+\t122,971,457", text
    )
    assert "Highest: Tokyo" in text
    tfr = regionpop.indicators(japan, ["tfr"]).tfr.sel(region="05", year=2030).item()
    assert f"Fertility\tThe total fertility rate is {tfr:.2f} in 2025-2030" in text


def test_a_town_has_its_name_its_prefecture_and_no_adjustment_of_nothing():
    town = World(regions=1).population.assign(region="05203")
    names = pd.DataFrame({"region": ["05203"], "name": ["横手市"]})
    result = regionpop.run({"base_year": 2020, "end_year": 2030, "population": {"file": town, "regions": names}})
    title, subtitle, *rest = lines_of(result, lang="ja")
    assert (title, subtitle) == ("横手市の将来人口推計", "令和2（2020）年～令和12（2030）年")
    assert "秋田県との比較" in rest
    assert not [line for line in rest if "全地域" in line or "補正" in line]


def test_the_whole_has_the_scenarios_name_only_while_it_is_whole():
    result = regionpop.run(WORLD.scenario(title="Plan B", population={"name": "Lakeshire"}))
    assert lines_of(result)[:2] == ["Population projection for Lakeshire", "From 2020 to 2035. Scenario: Plan B"]
    assert "Comparison with Lakeshire" in lines_of(result, "02")
    assert lines_of(result.isel(region=[0, 1]))[0] == "Plan B"


def test_levers_and_housing_are_among_the_assumptions_and_warnings_are_listed():
    built = pd.DataFrame({"year": [2022], "region": "02", "dwellings": 70})
    what_if = {"tfr": [{"path": 1.8}], "estate": [{"region": "01", "dwellings": 100, "built": 2030}]}
    result = regionpop.run(WORLD.scenario(what_if=what_if, housing={"completions": built}))
    lines = lines_of(result)
    assert len([line for line in lines if line.startswith("Policy assumption\t")]) == 2
    assert [line for line in lines if line.startswith("Housing\t70 homes are planned")]
    points = lines[lines.index("Points to check") + 1 :]
    assert all(warning.startswith(point) for warning, point in zip(result.warnings, points, strict=True))


def test_a_comparisons_briefing_has_the_first_scenarios_levers_and_not_the_others():
    estate = WORLD.scenario(title="Estate", what_if={"estate": [{"region": "01", "dwellings": 100, "built": 2030}]})
    rising = WORLD.scenario(title="Rising", what_if={"tfr": [{"path": 1.8}]})
    (lever,) = (line for line in lines_of(regionpop.compare(estate, rising)) if line.startswith("Policy"))
    assert "an estate of 100 homes" in lever


def test_the_word_document_has_the_same_text_in_real_headings_and_tables(tmp_path):
    names = pd.DataFrame({"region": WORLD.codes, "name": ["<b>&\x07$x$", "B", "C", "D"]})
    result = regionpop.run(WORLD.scenario(population={"regions": names}))
    written = regionpop.brief(result, tmp_path, region="01")
    assert [file.name for file in written[:2]] == ["briefing.pdf", "briefing.docx"]
    assert written[0].read_bytes().startswith(b"%PDF")
    file = docx.Document(written[1])
    rows = ["\t".join(cell.text for cell in row.cells) for table in file.tables for row in table.rows]
    texts = {*rows, *(paragraph.text for paragraph in file.paragraphs)} - {""}
    assert texts == {line.replace("\x07", " ") for line in lines_of(result, "01")}
    assert "Assumptions" in [one.text for one in file.paragraphs if one.style.name == "Heading 1"]
    assert len(file.inline_shapes) == 5


def test_boundaries_that_have_moved_cost_only_the_map(tmp_path):
    shapes = WORLD.boundaries(tmp_path / "shapes.geojson")
    result = regionpop.run(WORLD.scenario(population={"boundaries": shapes}))
    assert "Map" in lines_of(result)
    shapes.unlink()
    with pytest.warns(Caution, match="The briefing has no map"):
        assert "Map" not in lines_of(result)


def test_lines_lose_nothing_and_keep_numbers_and_punctuation_with_their_words():
    text = "総人口は、令和12（2030）年には33,548人になる見通しです。" * 3 + "x" * 80
    with style(text):
        for inches in (1.3, 1.7, 2.2):
            lines = broken_into_lines(text, inches, 10)
            assert "".join(lines) == text
            assert max(map(len, lines)) < inches * 14
            assert sum(line.count("33,548人") for line in lines) == 3
            assert not [line for line in lines if line[0] in "、。）" or line[-1] == "（"]


def test_years_are_written_with_their_era_and_thinned_for_a_table():
    assert [formal_year(year)["ja"] for year in (2018, 2019, 1800)] == [
        "平成30（2018）年",
        "令和元（2019）年",
        "1800年",
    ]
    assert years_for_a_table(range(2025, 2071, 5)) == [2025, 2035, 2045, 2055, 2065, 2070]
    assert years_for_a_table(range(2020, 2052)) == [2020, 2030, 2040, 2051]
    assert years_for_a_table([2020, 2025]) == [2020, 2025]


@pytest.mark.parametrize(("share", "is_stated"), [(11 / 30_000, False), (0.01, True)])
def test_a_negligible_adjustment_is_neither_stated_nor_charted(share, is_stated):
    result = regionpop.run(WORLD.scenario())
    adjustment = result.adjustment.copy()
    adjustment.loc[{"year": 2025, "region": "01", "sex": "male", "age": 20}] = (
        share * result.population.sel(year=2020).sum()
    )
    document, slides = composed(result.assign(adjustment=adjustment), "total", Language())
    assert ("An adjustment" in "".join(document.lines)) == is_stated
    assert ("Adjustment" in slides["causes"].axes[0].get_legend_handles_labels()[1]) == is_stated


def test_a_warning_is_given_without_its_advice_on_settings():
    warnings = [
        Notice(Message("The moves of moves_2020.csv are few. They are used. Set `periods` to 2. It helps.")),
        Notice(Message("Deaths are 1.5 times too high. Check the table under [survival]."), about="town"),
        Notice(Message("The key {key} has no effect.", key="births.calibrate")),
        Notice(Message("The loss set by net_per_year is not reached.")),
    ]
    *points, on_the_rest = points_to_check(warnings, Language())
    assert points == ["The moves of moves_2020.csv are few. They are used.", "town: Deaths are 1.5 times too high."]
    assert "(2 in all)" in on_the_rest


def test_a_japanese_warning_loses_a_key_that_only_its_english_marks():
    text = {"en": "The counts differ. Use `updates`.", "ja": "人口の定義が異なります。updatesに指定してください。"}
    assert points_to_check([Notice(Message("{text}", text=text))], Language("ja")) == ["人口の定義が異なります。"]


def test_an_empty_region_is_not_counted_and_a_hamlet_is_not_named_as_an_extreme():
    earlier, later = flat(1000, 1000, 1, 0), flat(1100, 900, 2, 0)
    text = " ".join(lines_of(regionpop.run(closed({2015: earlier, 2020: later}, migration={"model": "net_rate"}))))
    assert "of the 3 regions that are inhabited" in text
    assert re.search(r"ranges from [^.]+\.\d% in A to [^.]+\.\d% in B\. That leaves aside regions of under 100", text)
