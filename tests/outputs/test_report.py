"""`report.html` in a real browser."""

import base64
import io
import re

import pandas as pd
import pytest
from fontTools.ttLib import TTFont
from world import World

import regionpop
from regionpop.language import Language
from regionpop.results.record import Record


@pytest.fixture(scope="module")
def five(tmp_path_factory):
    regionpop.save(regionpop.compare(), folder := tmp_path_factory.mktemp("five"))
    return folder


@pytest.fixture(scope="module")
def in_japanese(tmp_path_factory, japan):
    regionpop.save(japan, folder := tmp_path_factory.mktemp("ja"), lang="ja")
    return folder


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def table(folder, name, **cell):
    rows = pd.read_csv(folder / f"{name}.csv", dtype={"region": str})
    return rows.query(" and ".join(f"{key} == {value!r}" for key, value in cell.items()))


def test_the_five_model_report_is_small(five):
    assert (five / "report.html").stat().st_size < 8e6


@pytest.mark.parametrize(
    ("indicator", "model", "year", "region"),
    [("share_75_plus", "Pool", 2045, "01"), ("social_change", "Net rate", 2060, "20")],
)
def test_the_page_shows_what_the_csv_has(five, open_report, indicator, model, year, region):
    page, cell = open_report(five), {"model": model.lower().replace(" ", "_"), "year": year}
    shape = page.locator(f'#map path[data-area="{int(region) - 1}"]')
    before = shape.get_attribute("fill")
    page.select_option("#indicator", indicator)
    page.select_option("#model", label=model)
    page.fill("#year", str((year - 2025) // 5))
    shape.click()

    expected = table(five, "indicators", **cell).set_index("region")[indicator]
    near = {"abs": 0.5 if indicator == "social_change" else 0.05}
    assert number(page.inner_text("#value")) == pytest.approx(expected[region], **near)
    assert number(shape.text_content().split(": ")[1]) == pytest.approx(expected[region], **near)
    assert shape.get_attribute("fill") != before
    shown = [number(text) for text in page.locator("#regions tbody td:nth-child(3)").all_inner_texts()]
    assert shown == pytest.approx(expected.tolist(), **near)

    people = table(five, "population", **cell, region=region).population
    assert number(page.inner_text("#population")) == pytest.approx(people.sum(), abs=0.5)
    bars = [number(text.split(": ")[1]) for text in page.locator("#pyramid rect").all_text_contents()]
    assert bars == pytest.approx(people.tolist(), abs=0.5)
    ledger = [number(text) for text in page.locator("#components tr.chosen td").all_inner_texts()]
    assert ledger == pytest.approx(table(five, "components", **cell, region=region).iloc[:, 5:].sum().tolist(), abs=0.5)


def test_by_keyboard_alone(five, open_report):
    page = open_report(five)
    page.keyboard.press("Tab")  # past the link to the study
    for key in ("Tab", "ArrowDown", "Tab", "Tab", "End", "Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert page.inner_text("#area-name").startswith("Okinawa2065")
    assert number(page.inner_text("#value")) == pytest.approx(
        table(five, "indicators", model="rogers", year=2065, region="47")["index"].item(), abs=0.05
    )
    page.focus("#sort-3")
    for first in ("Tokyo", "Tottori"):
        page.keyboard.press("Enter")
        assert page.locator("#regions tbody th").first.inner_text() == first


@pytest.mark.parametrize("width", [360, 1280])
def test_every_indicator_draws_within_the_screen(five, open_report, width):
    page = open_report(five, width)
    page.check("#tiles")
    page.fill("#year", "0")
    for position in range(page.locator("#indicator option").count()):
        page.select_option("#indicator", index=position)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_names_stay_text_and_japanese_has_its_own_font(open_report, tmp_path):
    world, names = World(), ["</script><b>x", "=1+1", "<!--<script>", "/* font */ 南"]
    regions = pd.DataFrame({"region": world.codes, "name": names})
    result = regionpop.run(world.scenario(title="<i>t</i>", population={"regions": regions}))
    regionpop.save(result, tmp_path, lang="ja")
    page = open_report(tmp_path, 360)
    page.locator("#regions tbody button").first.click()
    assert page.locator("#regions tbody th").all_inner_texts() == names
    assert page.inner_text("#area-name").startswith(names[0])
    assert page.inner_text("h1") == "<i>t</i>\u3000令和2（2020）年～令和17（2035）年"
    assert page.locator("b, h1 i").count() == 0
    assert page.evaluate("document.fonts.load('1em embedded', '南').then((fonts) => fonts.length)") == 1


def test_a_simulations_report_shows_its_ranges_and_chances(open_report, tmp_path):
    regionpop.save(regionpop.simulate(draws=70, events=["index<85"]), tmp_path)
    page = open_report(tmp_path)
    page.select_option("#area", label="Tokyo")
    ends = table(tmp_path, "quantiles", year=2070, region="13", indicator="population").set_index("quantile").value
    assert page.inner_text("#population-range") == f"80% range: {ends[0.1]:,.0f} to {ends[0.9]:,.0f}"
    assert len(page.get_attribute("#path polygon", "points").split()) == 20
    page.select_option("#indicator", "chance_1")
    chance = table(tmp_path, "probabilities", year=2070, region="13").probability.item()
    assert number(page.inner_text("#value")) == round(100 * chance)


def test_japanese_has_its_font_however_early_the_page_is_laid_out(open_report, in_japanese):
    hurry = """new MutationObserver(() => {
        if (document.body?.offsetHeight) window.atFirstLayout ??= [...document.fonts].map((face) => face.status);
    }).observe(document, { childList: true, subtree: true })"""
    page = open_report(in_japanese, script=hurry, is_inspected=True)
    assert page.evaluate("atFirstLayout") == ["loaded"]

    ask = page.context.new_cdp_session(page).send
    root = ask("DOM.getDocument")["root"]["nodeId"]
    ask("CSS.enable")

    def embedded(selector):
        node = ask("DOM.querySelector", {"nodeId": root, "selector": selector})
        return any(font["isCustomFont"] for font in ask("CSS.getPlatformFontsForNode", node)["fonts"])

    # All or none, as a machine with one of the named Japanese fonts uses that.
    assert (
        len({embedded(selector) for selector in ("h1", "header p", "#map text", "#map-title", "#assumptions td")}) == 1
    )


def test_the_embedded_font_has_the_characters_that_the_browser_adds(open_report, in_japanese):
    page = open_report(in_japanese)
    page.select_option("#indicator", "population")
    encoded = re.search(r'atob\("([^"]+)', page.content())[1]
    embedded = TTFont(io.BytesIO(base64.b64decode(encoded))).getBestCmap()
    shown = {character for character in page.text_content("body") if character >= "\u3000"}
    assert {"万", "億"} <= shown <= set(map(chr, embedded))


def test_search_zoom_and_going_down_to_a_group(five, open_report):
    page = open_report(five)

    def width():
        return float(page.get_attribute("#map", "viewBox").split()[2])

    whole = width()
    page.fill("#search", "akit")
    page.press("#search", "Enter")
    assert page.inner_text("#area-name").startswith("Akita")
    page.click("#zoom-in")
    assert width() < 0.7 * whole
    page.select_option("#area", label="Tohoku")
    assert (page.locator("#regions tbody tr").count(), page.locator("#map .faded").count()) == (6, 41)
    page.click("#up")
    assert (width(), page.locator("#regions tbody tr").count()) == (whole, 47)
    assert page.get_attribute("#path .beside >> nth=0", "d").count("L") == 2  # the three censuses


def test_the_table_sorts_names_in_their_natural_order(open_report, tmp_path):
    world, names = World(), ["本町十丁目", "本町三丁目", "本町１丁目", "本町二丁目"]
    regions = pd.DataFrame({"region": world.codes, "name": names})
    regionpop.save(regionpop.run(world.scenario(population={"regions": regions})), tmp_path)
    page = open_report(tmp_path)
    page.click("#sort-1")
    assert page.locator("#regions tbody th").all_text_contents() == [names[i] for i in (2, 3, 1, 0)]


def test_the_first_chart_is_the_population_and_another_indicator_gets_a_second(five, open_report):
    page = open_report(five)
    assert page.locator("#detail h3:visible").all_inner_texts() == ["Population (persons)", "Population pyramid"]
    page.select_option("#indicator", "share_65_plus")
    assert page.locator("#detail h3:visible").all_inner_texts()[:2] == [
        "Population (persons)",
        "Share aged 65 and over (%)",
    ]
    totals = table(five, "population", year=2070).groupby("model", sort=False).population.sum()
    shown = page.locator("#side-by-side tbody tr >> nth=0").locator("td").all_inner_texts()[1:]
    assert list(map(number, shown)) == pytest.approx(totals.tolist(), abs=0.5)


def test_every_assumption_stands_once_in_a_short_table(in_japanese, japan, open_report):
    page = open_report(in_japanese)
    text = page.text_content("#assumptions")
    assert {text.count(Language("ja").notice(notice)) for notice in Record.of(japan).assumptions} == {1}
    assert page.locator("#assumptions th").all_inner_texts()[:5] == ["基準人口", "推計方法", "出生", "死亡", "移動"]
    assert (page.locator("#assumptions tr").count(), page.locator("#assumptions li:visible").count()) == (7, 0)
