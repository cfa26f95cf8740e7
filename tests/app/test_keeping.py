"""Work survives a reload, a change of language and, once it is kept, a restart."""

from pathlib import Path

import pytest
from app_client import add, drag_and_drop, settled, tab_to

import regionpop

ISLAND = sorted((Path(__file__).parents[2] / "docs/samples/island").glob("*.csv"))


def press(page, selector, *keys):
    tab_to(page, selector)
    for key in keys:
        page.keyboard.press(key)
    return settled(page)


def type_into(page, selector, text):
    tab_to(page, selector)
    page.keyboard.type(text)
    page.keyboard.press("Enter")
    return settled(page)


def figures(page):
    """Every region's population, and all else in the table of regions that is not a word."""
    return page.locator("#regions td").all_inner_texts()


def populations(page):
    rows = page.locator("#regions tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(c => c.textContent))"
    )
    return {row[0]: float(row[3].replace(",", "")) for row in rows}


@pytest.mark.parametrize("town", ["made up", "real"])
def test_the_whole_afternoon_by_keyboard(town, open_app, start_app, tmp_path, request):
    names = ("sakae1609.csv", "sakae2109.csv")
    files = (
        ISLAND if town == "made up" else [request.getfixturevalue("reference") / "downloads" / name for name in names]
    )
    with start_app(tmp_path) as (_, address):
        page = open_app(address=address)
        drag_and_drop(page, *files)
        for row, year in {1: "2016", 2: "2021"}.items() if town == "real" else ():  # its files do not state their years
            press(page, f"#added > li:nth-child({row}) button", "Enter")
            type_into(page, "[name='fixed.year']", year)
        press(page, "#area-form button", "Enter")
        plain = figures(page)
        press(page, "#estate-step summary", "Enter")
        press(page, "#estate [name=region]", "ArrowDown")
        shown = type_into(page, "#estate [name=dwellings]", "400")
        with_estate = figures(page)
        assert with_estate != plain

        page.reload()
        assert (settled(page), figures(page)) == (shown, with_estate)
        assert "400 homes" in page.inner_text("#estates")
        assert page.locator("#added figure").count() >= 1
        tab_to(page, "#language")
        page.keyboard.press("Enter")
        page.wait_for_selector("html[lang=ja]")
        assert (settled(page), figures(page)) == (shown, with_estate)
        assert "400戸" in page.inner_text("#estates")
        type_into(page, "#keep [name=name]", "総合計画 2026")
        assert page.inner_text("#project-state") == "保存済み"
    assert list((tmp_path / "temporary").iterdir()) == []

    with start_app(tmp_path) as (_, address):
        page = open_app(address=address)
        press(page, "#reopen button", "Enter")
        assert figures(page) == with_estate
        assert "400 homes" in page.inner_text("#estates")
        assert page.locator("#added > li").count() == len(files)
        result = regionpop.run(tmp_path / "projects/総合計画 2026/scenario.toml")
        by_region = result.population.isel(model=0, year=-1).sum(["sex", "age"]).to_series().to_dict()
        assert populations(page) == pytest.approx(by_region, abs=0.501)
    assert (tmp_path / "stderr.txt").read_text() == ""


def test_files_can_be_chosen_by_keyboard(open_app):
    page = open_app()
    tab_to(page, "#files")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(ISLAND[-1])
    settled(page)
    press(page, "#added button:last-child", "Enter")
    assert (page.inner_text("#added"), page.evaluate("document.activeElement.id")) == ("", "files")


def test_a_reload_keeps_the_view_the_ranges_and_what_was_typed(open_app):
    page = open_app()
    page.select_option("#end-year", "2040")
    page.click("#target-step summary")
    page.fill("[name=value]", "115000000")
    page.select_option("#target [name=year]", "2035")
    page.press("[name=value]", "Enter")
    settled(page)
    page.click("#simulate")
    settled(page)
    page.select_option("#indicator", "share_65_plus")
    page.select_option("#area", label="Akita")
    page.check("#tiles")
    page.fill("#keep [name=name]", "half typed")

    def on_show():
        texts = [page.inner_text(part) for part in ("#detail", "#solved", "#map-title", "#changes")]
        return texts, page.locator("aside input, aside select").evaluate_all("all => all.map(one => one.value)")

    before = on_show()
    assert "80% range" in before[0][0]
    page.reload()
    page.reload()
    settled(page)
    assert (on_show(), page.is_checked("#tiles")) == (before, True)


def test_scenarios_side_by_side_are_those_that_compare_gives(open_app, start_app, tmp_path):
    with start_app(tmp_path) as (_, address):
        page = open_app(address=address)
        add(page, *ISLAND)
        page.click("#area-form button")
        settled(page)
        page.select_option("#end-year", "2050")
        page.click("#new-scenario")
        type_into(page, "#scenario-name", "<b>High</b>")
        page.fill("#tfr", "2.2")
        page.select_option("#choose-model", "pool")
        page.select_option("#end-year", "2060")
        page.click("#side-by-side-button")
        settled(page)
        headings = page.locator("#side-by-side thead th").all_inner_texts()
        assert headings[1:] == ["2050 · Scenario 1", "2050 · <b>High</b>"]
        shown = [float(text.replace(",", "")) for text in page.locator("#side-by-side tbody td").all_inner_texts()[1:3]]
        type_into(page, "#keep [name=name]", "two")

        other = open_app(address=address)
        other.fill("#keep [name=name]", "two")
        other.click("#keep button")
        other.click("#question [value=no]")
        settled(other)
        other.fill("#tfr", "2")
        settled(other)
        other.reload()
        settled(other)
        other.click("#reopen button")
        other.click("#question-yes")
        settled(other)
        assert other.locator("#scenarios label").all_inner_texts() == ["Scenario 1", "<b>High</b>"]

    kept = [regionpop.run(tmp_path / "projects/two" / name) for name in ("scenario.toml", "scenario-2.toml")]
    expected = [regionpop.yearly_population(one).sel(year=2050).sum().item() for one in kept]
    assert shown == pytest.approx(expected, abs=0.5)
