"""The whole job, in a browser."""

import zipfile
from pathlib import Path

import docx
import pandas as pd
import pytest
from app_client import add, downloaded, settled
from world import World

import regionpop

ISLAND = sorted((Path(__file__).parents[2] / "docs/samples/island").glob("*.csv"))


def test_from_downloads_to_a_saved_scenario(open_app, reference, tmp_path):
    page, folder = open_app(), reference / "downloads"
    add(page, folder / "1708nanen.xls", folder / "2208nsnen.xlsx", folder / "N03-21_05_210101.json")
    assert "123,223,561" in page.inner_text("#added")
    page.select_option("[name=prefecture]", "05")
    page.click("#area-form button")
    plain = settled(page)
    assert page.locator("#map path[data-area]").count() == 25

    page.focus("#tfr")
    page.keyboard.press("PageUp")
    assert settled(page) > plain
    page.click("#target-step summary")
    page.fill("[name=value]", "400000")
    page.press("[name=value]", "Enter")
    shown = settled(page)
    assert shown == pytest.approx(400_000, rel=1e-3)

    archive = downloaded(page, "scenario", tmp_path)
    zipfile.ZipFile(archive).extractall(tmp_path / "saved")
    result = regionpop.run(tmp_path / "saved/scenario.toml")
    assert result.population.isel(year=-1).sum().item() == pytest.approx(shown, abs=0.5)
    starts = {"workbook": b"PK", "map": b"\x89PNG", "briefing": b"%PDF", "report": b"<!doctype"}
    assert all(downloaded(page, kind, tmp_path).read_bytes().startswith(start) for kind, start in starts.items())

    again = open_app()
    add(again, archive)
    assert (settled(again), again.inner_text("#tfr-shown")) == (shown, page.inner_text("#tfr-shown"))


def test_from_counts_of_events_to_any_end_year(open_app, tmp_path):
    page = open_app()
    add(page, *ISLAND)
    assert "births in 2024: 936" in page.inner_text("#added").lower()
    page.click("#area-form button")
    settled(page)
    page.select_option("#end-year", "2060")
    settled(page)
    assert page.locator("#joins h3").all_inner_texts() == ["Births", "Deaths", "Net migration", "Net from abroad"]
    assert page.locator("#join-0 title").first.text_content().startswith("2015: ")

    page.focus("#tfr")
    page.keyboard.press("PageUp")
    settled(page)
    page.focus("#year")
    page.keyboard.press("End")
    assert page.inner_text("#year-shown") == "2060"
    zipfile.ZipFile(downloaded(page, "scenario", tmp_path)).extractall(tmp_path)
    people = regionpop.yearly_population(regionpop.run(tmp_path / "scenario.toml"))
    assert people.sel(year=2060).sum().item() == pytest.approx(settled(page), abs=0.5)
    assert downloaded(page, "briefing", tmp_path).read_bytes().startswith(b"%PDF")


def test_an_estate_is_added_saved_and_removed_and_the_vision_has_it(open_app, tmp_path):
    page = open_app()
    add(page, *ISLAND)
    page.click("#area-form button")
    settled(page)
    page.click("#estate-step summary")
    page.select_option("#estate [name=region]", index=1)
    page.fill("#estate [name=dwellings]", "1200")
    page.select_option("#estate [name=first]", "2030")
    page.select_option("#estate [name=last]", "2032")
    page.press("#estate [name=dwellings]", "Enter")
    with_estate = settled(page)
    assert "1,200 homes (2030–2032)" in page.inner_text("#estates")
    assert "an estate of 1,200 homes" in page.inner_text("#assumptions")

    archive, region = downloaded(page, "scenario", tmp_path), page.input_value("#estate [name=region]")
    zipfile.ZipFile(archive).extractall(tmp_path)
    people = regionpop.run(tmp_path / "scenario.toml").population.sel(region=region)
    assert people.isel(year=-1).sum().item() == pytest.approx(with_estate, abs=0.5)
    again = open_app()
    add(again, archive)
    assert again.inner_text("#estates") == page.inner_text("#estates")

    page.select_option("#region", region)
    settled(page)
    page.click("#target-step summary")
    page.fill("[name=value]", "54321")
    zipfile.ZipFile(downloaded(page, "vision", tmp_path)).extractall(tmp_path / "vision")
    text = " ".join(paragraph.text for paragraph in docx.Document(tmp_path / "vision/briefing.docx").paragraphs)
    assert "an estate of 1,200 homes" in text
    assert "is 54,321" in text
    assert docx.Document(downloaded(page, "word", tmp_path)).tables

    page.click("#estates button")
    assert settled(page) < with_estate - 1000
    assert not page.inner_text("#estates")


def test_a_stale_answer_is_dropped_and_tabs_are_apart(open_app):
    page, other = open_app(), open_app("?lang=ja")
    before, held = settled(other), []
    page.route("**/compare?*", lambda route: held.append(route))
    page.click("#compare")
    page.click("#compare")  # which leaves the comparison before it has answered
    page.fill("#tfr", "2.5")
    page.wait_for_selector("#model option >> nth=1", state="attached")
    held[0].continue_()
    assert settled(page) > before
    assert page.locator("#model option").count() == 2
    other.click("#reset")
    assert settled(other) == before


def test_models_and_ranges_and_cancelling(open_app):
    page = open_app()
    page.click("#compare")
    settled(page)
    assert page.locator("#side-by-side thead th").count() == 1 + 5
    assert page.locator("select:visible", has_text="Rogers").count() == 1
    page.select_option("#choose-model", "auto")
    settled(page)
    assert page.locator("#side-by-side thead th").count() == 1 + 6
    assert "Damped net rate" in page.inner_text("#area-name")
    # The draws take a fraction of a second, so Cancel is pressed again and again for as long as it is shown.
    pressing = page.evaluate("setInterval(() => byId('running').hidden || byId('cancel').click(), 20)")
    page.click("#simulate")
    settled(page)
    page.evaluate("timer => clearInterval(timer)", pressing)
    assert not page.inner_text("#population-range")
    assert page.evaluate("send('progress', {})") < 1
    page.click("#simulate")
    settled(page)
    assert page.evaluate("send('progress', {})") == 1
    assert page.inner_text("#population-range").startswith("80% range")


def test_describing_a_table_whose_names_are_markup(open_app, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    people = World().population.replace({"region": {"01": markup}, "sex": {"male": "K", "female": "Z"}})
    people.set_axis(["a", "b", "c", "d", "e"], axis=1).to_csv(tmp_path / "t.csv", index=False)
    page = open_app()
    before = settled(page)
    add(page, tmp_path / "t.csv")
    page.click("#area-form button")
    page.wait_for_selector("#error")
    assert float(page.inner_text("#population").replace(",", "")) == before

    page.click("#added button:has-text('Describe its layout')")
    for letter, role in zip("ABCD", people.columns, strict=False):
        page.select_option(f"[data-place={letter}]", role)
    page.fill("[name=male]", "K")
    page.fill("[name=female]", "Z")
    page.click("#fixed .main")
    settled(page)
    page.click("#area-form button")
    settled(page)
    assert markup in page.inner_text("#regions")
    assert page.locator("img").count() == 0

    page.click("#added button:has-text('Describe its layout')")
    settled(page)
    assert (page.input_value("[data-place=B]"), page.input_value("[name=female]")) == ("region", "Z")


def test_sliders_show_the_scenarios_own_values_and_phase_a_change_in(open_app):
    page, baseline = open_app(), regionpop.indicators(regionpop.run(), ["tfr", "e0"], groups={"": ["05"]}).squeeze()
    page.select_option("#region", "05")
    settled(page)
    shown = [page.inner_text(f"#{name}-shown") for name in ("tfr", "e0", "migrants", "flows")]
    assert shown == [f"{baseline.tfr[1]:.2f}", f"{baseline.e0[-1]:.1f}", "0", "100%"]
    assert page.locator("#results svg:visible").first.get_attribute("id") == "path"
    assert page.inner_text("#path-title") == "Population (persons)"

    for name, value in {"tfr": "1.8", "migrants": "2000", "flows": "0.5"}.items():
        page.select_option(f"#{name}-year", "2040")
        page.fill(f"#{name}", value)
    page.select_option("#region", "13")
    settled(page)
    page.fill("#tfr", "1.5")
    page.select_option("#region", "05")
    what_if = {
        "tfr": [{"path": {2040: 1.8}, "regions": ["05"]}, {"path": 1.5, "regions": ["13"]}],
        "migrants": [{"per_year": {2040: 2000}, "regions": ["05"]}],
        "flows": [{"factor": {2040: 0.5}, "origins": ["05"]}],
    }
    expected = regionpop.run({"extends": "japan", "what_if": what_if}).population.sel(year=2070, region="05").sum()
    assert settled(page) == pytest.approx(expected.item(), abs=0.5)
    assert (page.inner_text("#tfr-shown"), page.locator("#changes li").count()) == ("1.80", 4)


def test_each_file_shows_whether_it_is_confirmed_and_the_sources_credit_it(open_app, tmp_path):
    people = World().population
    totals = people.groupby(["year", "sex", "age"], as_index=False).population.sum().assign(region="Total")
    pd.concat([people, totals]).query("year == 2020").to_csv(tmp_path / "with_total.csv", index=False)
    people.query("year == 2015").to_csv(tmp_path / "without.csv", index=False)
    page = open_app()
    add(page, tmp_path / "with_total.csv", tmp_path / "without.csv")
    assert page.locator("#added .badge").all_inner_texts() == ["Confirmed", "Not confirmed"]
    widths = (
        page.locator("#added li >> nth=0")
        .locator("rect")
        .evaluate_all("bars => bars.map(bar => bar.width.baseVal.value)")
    )
    bars = totals.query("year == 2020").sort_values(["sex", "age"], ascending=[False, True]).population
    assert widths == pytest.approx((bars / bars.max() * max(widths)).tolist(), abs=1e-3)

    page.click("#area-form button")
    settled(page)
    assert all(name in page.inner_text("#sources") for name in ("with_total.csv", "without.csv"))
    assert {"Fertility", "Mortality", "Migration"} <= set(page.locator("#assumptions th").all_inner_texts())
    assert page.locator("#assumptions li").count() > 5
    assert page.locator("#assumptions li:visible").count() == 0


def test_a_zip_from_a_japanese_windows_opens(open_app, cases, tmp_path):
    with zipfile.ZipFile(cases / "app/windows_cp932.zip") as archive:
        for name, member in zip(("scenario.toml", "人口.csv"), archive.infolist(), strict=True):
            (tmp_path / name).write_bytes(archive.read(member))
    expected = regionpop.run(tmp_path / "scenario.toml").population.isel(year=-1).sum().item()
    page = open_app()
    assert add(page, cases / "app/windows_cp932.zip") == pytest.approx(expected, abs=0.5)
    assert "人口.csv" in page.inner_text("#added")


def test_a_scenario_waits_for_the_files_that_it_names(open_app, cases):
    page, folder = open_app(), cases / "app/layers"
    page.set_input_files("#files", folder / "scenario.toml")
    page.wait_for_selector("#error")
    assert page.inner_text("#error").startswith("pop.csv")
    add(page, folder / "pop.csv", folder / "admin.gpkg")
    assert page.locator("#map path[data-area][d^=M]").count() == 3
    assert page.locator("#tiles").is_visible()
