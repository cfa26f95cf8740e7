"""The report of a backtest and of a comparison: its files, and its page in a real browser."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from world import World

import regionpop

WORLD = World(regions=5, censuses=6)
NAMES = ["Alder", '=SUM(A1),"x"', "</script><b>{model}$&", "Dogwood", "Elm"]
REGIONS = pd.DataFrame({"region": WORLD.codes, "name": NAMES, "name_ja": [f"第{code}区" for code in WORLD.codes]})
FLOWS = ("in_migrants", "out_migrants", "net_migrants", "pairs")


def scenario(folder):
    return WORLD.scenario(population={"regions": REGIONS, "boundaries": WORLD.boundaries(folder / "shapes.geojson")})


@pytest.fixture(scope="module")
def scores(tmp_path_factory):
    return regionpop.backtest(scenario(tmp_path_factory.mktemp("inputs")), models=["rogers", "net_rate"], draws=20)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, scores):
    regionpop.save(scores, folder := tmp_path_factory.mktemp("backtest"))
    return folder


def numbers(texts):
    return [float(re.sub(r"[,★=×?]", "", text).replace("−", "-").replace("–", "nan")) for text in texts]


def table_of(page, figure):
    """As the reader sees it, by the labels of its rows."""
    if not page.locator(f"#{figure} details[open]").count():
        page.click(f"#{figure} summary")
    page.wait_for_selector(f"#{figure} table")
    rows = page.eval_on_selector_all(f"#{figure} tr", "rows => rows.map(row => [...row.cells].map(c => c.textContent))")
    return pd.DataFrame(rows[1:], columns=rows[0]).set_index(rows[0][0])


def drawn(page, figure):
    return set(page.eval_on_selector_all(f"#{figure} [data-series]", "lines => lines.map(line => line.dataset.series)"))


def saved(page, figure, kind):
    with page.expect_download() as download:
        page.locator(f"#{figure} button", has_text=kind).click()
    assert download.value.suggested_filename == f"{figure}.{kind.lower()}"
    return download.value.path().read_bytes()


def scored(scores, column, **keys):
    return scores[(scores[list(keys)] == pd.Series(keys)).fillna(False).all(axis=1)][column].to_numpy()


def test_every_figure_is_a_vector_file_with_a_table(folder, scores):
    charts = {f"{measure}_by_{by}" for measure in ("error", "bias") for by in ("horizon", "origin", "size", "age")}
    charts |= {f"{figure}_in_{flow}" for figure in ("error", "differences") for flow in FLOWS}
    charts |= {"differences", "range_coverage", "range_width", "paths"}
    for place, names in {"charts": charts, "maps": {"errors", "gaps"}}.items():
        assert {path.stem for path in folder.glob(f"{place}/*.csv")} == names
        assert {path.stem for path in folder.glob(f"{place}/*.svg")} == names
    assert not any(b"<image" in path.read_bytes() for path in folder.glob("*/*.svg"))
    assert (folder / "charts/error_by_horizon.png").is_file()

    by_origin = pd.read_csv(folder / "charts/bias_by_origin.csv", encoding="utf-8-sig")
    expected = scored(scores.dropna(subset="origin"), "malpe", model="net_rate", basis="share", by="total", horizon=5)
    np.testing.assert_allclose(by_origin["Net rate"], expected, atol=6e-4)
    by_region = pd.read_csv(folder / "maps/errors.csv", encoding="utf-8-sig")
    expected = scored(scores[scores.origin.isna()], "malpe", model="rogers", basis="share", by="region", horizon=5)
    np.testing.assert_allclose(by_region.Rogers, expected, atol=6e-4)
    assert by_region.Region[1] == f"'{NAMES[1]}"


def test_without_a_report_the_differences_are_still_written(scores, tmp_path):
    assert {path.name for path in regionpop.save(scores, tmp_path, report=False)} == {
        "scores.csv",
        "differences.csv",
        "run.json",
    }
    expected = regionpop.comparison_tables(scores)["differences"]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "differences.csv"), expected, check_dtype=False)


def test_the_verdicts_follow_the_horizon_the_basis_and_the_model(folder, open_report):
    page, table = open_report(folder), pd.read_csv(folder / "differences.csv")
    page.select_option("#horizon", "10")
    page.select_option("#basis", "level")
    page.select_option("#model", label="Linear trend")
    rows = table.query("quantity == 'level' and horizon == 10 and other == 'linear_trend'").sort_values("difference")
    shown = table_of(page, "differences")
    for heading, column in {
        "Difference": "difference",
        "90% interval: from": "low",
        "90% interval: to": "high",
    }.items():
        np.testing.assert_allclose(numbers(shown[heading]), rows[column], atol=6e-4)
    assert sorted(shown.Verdict) == sorted(rows.verdict.str.capitalize())
    smallest = min(rows.error.min(), rows.other_error.min())
    assert f"has the smallest error, {smallest:.2f}%" in page.inner_text("#finding")
    assert page.locator("#ranking tbody tr").first.locator("td").nth(1).inner_text() == f"{smallest:.2f}★"
    worse = table.query("quantity == 'level' and horizon == 10 and verdict == 'worse'")
    assert page.locator("#pairs td.worse").count() == page.locator("#pairs td.better").count() == len(worse)

    page.select_option("#horizon", "15")
    assert "too few separate periods" in page.inner_text("#finding")
    page.select_option("#horizon", "20")
    assert "One origin (starting year) is too few to tell" in page.inner_text("#finding")
    assert "too few origins for an interval" in page.text_content("#differences svg")
    assert page.is_hidden("#every-pair")


def test_the_charts_follow_the_controls(folder, scores, open_report):
    page = open_report(folder)
    page.select_option("#horizon", "10")
    expected = scored(scores[scores.origin.isna()], "malpe", model="rogers", basis="share", by="age", horizon=10)
    np.testing.assert_allclose(numbers(table_of(page, "bias_by_age").Rogers), expected, atol=6e-3)
    page.get_by_label("Rogers", exact=True).uncheck()
    assert "Rogers" not in drawn(page, "error_by_origin")
    assert "Net rate" in drawn(page, "error_by_origin")
    assert "Rogers" in table_of(page, "bias_by_age")

    page.select_option("#flow", "net_migrants")
    assert drawn(page, "flows") == {"Rogers", "Net rate", "Last flows repeated"}
    page.select_option("#flow", "pairs")
    assert drawn(page, "flows") == {"Rogers", "Last flows repeated"}
    pooled = scores[scores.origin.isna()].dropna(subset="horizon")
    expected = scored(pooled, "mape", model="rogers", by="pairs")
    np.testing.assert_allclose(numbers(table_of(page, "flows").Rogers), expected, atol=6e-3)
    expected = scored(pooled, "coverage", model="rogers", basis="share", by="total")
    np.testing.assert_allclose(numbers(table_of(page, "range_coverage").Rogers), expected, atol=0.06)


def test_the_maps_and_paths_follow_the_controls(folder, scores, open_report):
    page = open_report(folder)
    page.select_option("#model", label="Net rate")
    page.select_option("#other", label="No change")
    expected = scored(scores[scores.origin.isna()], "malpe", model="net_rate", basis="share", by="region", horizon=5)
    np.testing.assert_allclose(numbers(table_of(page, "error_map").iloc[:, -1]), expected, atol=6e-3)
    fills = page.eval_on_selector_all("#error_map [data-region]", "shapes => shapes.map(s => s.getAttribute('fill'))")
    assert [fill[5:] > fill[1:3] for fill in fills] == list(expected > 0)  # bluer than red
    assert len(drawn(page, "paths")) == 1 + 2 * 4

    page.select_option("#origin", "2005")
    page.select_option("#basis", "level")
    case = {"model": "net_rate", "basis": "level", "by": "region", "origin": 2005}
    start, projected = (scored(scores, column, **case, horizon=5) for column in ("start", "projected"))
    np.testing.assert_allclose(numbers(table_of(page, "gap_map").iloc[:, -1]), 100 * (projected / start - 1), atol=6e-3)

    page.click("#error_map [data-region='2']")
    assert page.input_value("#region") == "2"
    assert page.inner_text("#paths h3") == f"Population of {NAMES[2]}"
    paths = table_of(page, "paths").loc["2010":]
    columns = {"Observed": "observed", "Net rate from 2005": "projected", "Net rate: 80% range (lower end)": "low"}
    for heading, column in columns.items():
        np.testing.assert_allclose(numbers(paths[heading]), scored(scores, column, **case, group="03"), atol=0.6)

    page.select_option("#horizon", "20")
    assert "no figures for this choice" in page.inner_text("#error_map")


def test_any_view_is_saved_as_a_vector_file_and_as_a_table_in_which_text_stays_text(folder, open_report):
    page = open_report(folder)
    page.select_option("#horizon", "10")
    for figure in ("error_map", "differences", "error_by_age"):
        picture = ElementTree.fromstring(saved(page, figure, "SVG"))
        assert picture.tag.endswith("/svg}svg")
        assert "10 years ahead" in "".join(picture.itertext())
    content = saved(page, "error_map", "CSV")
    assert content.startswith("\ufeff".encode())
    table = pd.read_csv(io.BytesIO(content), encoding="utf-8-sig")
    assert (table.Code[0], *table.Region[1:3]) == ('="01"', f"'{NAMES[1]}", NAMES[2])
    np.testing.assert_allclose(table.iloc[:, -1], numbers(table_of(page, "error_map").iloc[:, -1]), atol=6e-3)


def test_in_japanese_on_a_phone(scores, tmp_path, open_report):
    regionpop.save(scores, tmp_path, lang="ja")
    page = open_report(tmp_path, width=380)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert "誤差が最も小さいのは" in page.inner_text("#finding")
    assert set(re.findall("[A-Za-z][A-Za-z.]{3,}", page.inner_text("main"))) == {"regionpop", "shapes.geojson"}


def test_a_baseline_that_is_off_the_scale_waits_to_be_asked_for(tmp_path, open_report):
    regionpop.save(regionpop.backtest("japan", models=["pool"], observed_control=True), tmp_path)
    page = open_report(tmp_path)
    assert "No change" not in drawn(page, "error_by_horizon")
    assert "too large for this chart: No change" in page.text_content("#error_by_horizon svg")
    page.uncheck("#to-scale")
    assert "No change" in drawn(page, "error_by_horizon")
    assert all("With hindsight" in caption for caption in page.locator("figcaption").all_inner_texts())
    assert "With hindsight" in (tmp_path / "maps/errors.csv").read_text(encoding="utf-8-sig")
    assert b"With hindsight" in saved(page, "differences", "CSV")
    assert "estimated, not observed" in page.inner_text("header")
    assert "No ranges were scored" in page.inner_text("main")


def test_a_few_regions_that_raise_the_mean_are_named(tmp_path):
    people = WORLD.population.copy()
    people.loc[(people.region == "04") & (people.year == 2020), "population"] /= 20
    keys = {"base_year": 2020, "end_year": 2025, "population": {"file": people, "regions": REGIONS}}
    regionpop.save(regionpop.backtest(keys, models=["pool"], origins=[2015]), tmp_path)
    assert "A few regions raise the mean, above all Dogwood." in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_scores_that_a_user_has_cut_down_are_still_charted(scores, tmp_path, open_report):
    regionpop.save(scores.query("by == 'total' and basis == 'level' and model in ['rogers', 'net_rate']"), tmp_path)
    assert pd.read_csv(tmp_path / "differences.csv").empty
    assert (tmp_path / "charts/error_by_horizon.png").is_file()
    assert drawn(open_report(tmp_path), "error_by_horizon") == {"Rogers", "Net rate"}


def test_scores_are_still_saved_when_their_boundaries_have_moved(tmp_path):
    scores = regionpop.backtest(scenario(tmp_path), models=["pool"], origins=[2015])
    (tmp_path / "shapes.geojson").unlink()
    regionpop.save(scores, tmp_path / "out")
    assert "The boundaries cannot be used" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/maps/errors.svg").is_file()


def test_the_controls_work_by_keyboard(folder, open_report):
    page = open_report(folder)
    page.focus("#horizon")
    for key in ("End", "Tab", "ArrowDown", "Tab", "Home"):
        page.keyboard.press(key)
    assert page.inner_text("#when") == "Regions' populations · 20 years ahead"
    assert page.inner_text("#differences h3").endswith("Rogers")


def test_a_comparison_has_a_study_of_its_gaps(tmp_path, open_report):
    result = regionpop.compare(scenario(tmp_path), models=["rogers", "pool", "net_rate"])
    regionpop.save(result, out := tmp_path / "out", region="Elm")
    assert 'href="study.html"' in (out / "report.html").read_text(encoding="utf-8")
    assert {path.stem for path in out.glob("*/*.svg")} == {path.stem for path in out.glob("[cm]*/*.csv")} > {"gaps"}
    page = open_report(out, name="study.html")
    assert "estimated" not in page.inner_text("header")
    assert "not errors" in page.inner_text("header")
    assert page.inner_text("#paths h3") == "Population of Elm"
    assert drawn(page, "paths") == {"Observed", "Rogers", "Pool", "Net rate"}
    page.select_option("#horizon", label="In 2030")
    page.select_option("#model", label="Net rate")
    page.select_option("#other", label="Pool")
    totals = result.population.sel(year=2030).sum(["sex", "age"])
    expected = 100 * (totals.sel(model="net_rate") / totals.sel(model="pool") - 1)
    np.testing.assert_allclose(numbers(table_of(page, "gap_map").iloc[:, -1]), expected, atol=6e-3)


def test_a_comparison_says_when_its_flows_are_estimated(tmp_path):
    keys = WORLD.scenario(end_year=2025, migration={"transitions": None})
    regionpop.save(regionpop.compare(keys, models=["rogers", "pool"]), tmp_path)
    assert "estimated, not observed" in (tmp_path / "study.html").read_text(encoding="utf-8")
