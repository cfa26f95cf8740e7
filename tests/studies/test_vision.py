"""The standard analysis of a population vision."""

import zipfile

import docx
import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from world import World, changed, write_scenario

import regionpop
from regionpop.cli import main
from regionpop.methods.vision import NATURAL_BOUNDS, influence_class, stage_of_decline

WORLD = World()
LOW_FERTILITY = WORLD.fertility.assign(rate=WORLD.fertility.rate * 0.7)
OPEN = WORLD.scenario(births={"rates": LOW_FERTILITY}, migration={"international": "residual"})
RAKED = changed(
    OPEN, {"control": {"file": WORLD.control.assign(population=lambda rows: rows.population / (1 + (rows.age == 0)))}}
)


def sizes(tables, scenario):
    return tables["vision"].query("scenario == @scenario").pivot(index="year", columns="region", values="population")


def totals(scenario):
    return regionpop.run(scenario).population.sum(["model", "sex", "age"]).to_pandas()


@pytest.mark.parametrize("scenario", [OPEN, RAKED])
def test_the_baseline_is_the_run_and_fertility_rises_in_a_line(scenario):
    tables = regionpop.vision(scenario, by=2030)
    assert list(tables["vision"]) == ["scenario", "year", "region", "population"]
    assert tables["vision"].scenario.unique().tolist() == ["baseline", "fertility", "fertility_and_migration"]
    np.testing.assert_allclose(sizes(tables, "baseline"), totals(scenario))
    assert (sizes(tables, "fertility").iloc[1:] > sizes(tables, "baseline").iloc[1:]).all(axis=None)

    rates = regionpop.vision(scenario, by=2030, region="02").path("tfr")
    first = rates.baseline[2025]
    expected = [first + 0.25 * (2.07 - first), first + 0.75 * (2.07 - first), 2.07]
    for name in ("fertility", "fertility_and_migration"):
        assert rates[name].tolist() == pytest.approx(expected, rel=1e-3)


def test_the_simulations_equal_scenarios_written_by_hand():
    """With one schedule of rates everywhere, a path of the TFR and the model none say the same."""
    tables = regionpop.vision(OPEN, by=2030, tfr=2.5)
    rising = changed(OPEN, {"what_if": {"tfr": [{"path": {2030: 2.5}}]}})
    np.testing.assert_allclose(sizes(tables, "fertility"), totals(rising), rtol=1e-4)
    closed = changed(rising, {"migration": {"model": "none", "international": "none", "transitions": None}})
    np.testing.assert_allclose(sizes(tables, "fertility_and_migration"), totals(closed), rtol=1e-4)


def test_fertility_above_the_aim_is_left_alone():
    tables = regionpop.vision(OPEN, tfr=1.0)
    np.testing.assert_allclose(sizes(tables, "fertility"), sizes(tables, "baseline"))


def test_the_influences_are_ratios_for_the_area_and_each_of_its_regions():
    groups = pd.DataFrame({"group": "North", "region": ["01", "03"]})
    tables = regionpop.vision(changed(RAKED, {"population": {"groups": groups}}), region="North", year=2030)
    baseline, fertile, closed = (sizes(tables, name).loc[2030] for name in tables["vision"].scenario.unique())
    influence = tables["influence"].set_index("region")
    assert influence.index.tolist() == ["North", "01", "03"]
    assert influence.natural_influence["North"] == pytest.approx(100 * fertile.sum() / baseline.sum())
    assert influence.social_influence["03"] == pytest.approx(100 * closed["03"] / fertile["03"])
    old = regionpop.indicators(tables.projection, ["age_65_plus"]).age_65_plus.sel(region="01")
    assert influence.age_65_plus_index["01"] == pytest.approx(100 * (old.sel(year=2030) / old.sel(year=2020)).item())


def test_totals_between_the_steps_do_not_reach_the_projection_without_migration():
    held = changed(OPEN, {"control": {"totals": pd.DataFrame({"year": [2023], "region": "01", "population": 130_000})}})
    closed = [regionpop.vision(one, year=2023)["influence"].fertility_and_migration for one in (OPEN, held)]
    np.testing.assert_allclose(*closed, rtol=1e-4)


def test_classes_and_stages_change_at_their_bounds():
    per_cents = np.array([99.9, 100, 104.94, 104.96, 110, 115, 300])
    assert influence_class(per_cents, NATURAL_BOUNDS).tolist() == [1, 2, 2, 3, 4, 5, 5]
    stages = stage_of_decline(np.array([100, 99, 99, 99, 99]), np.array([50, 100.1, 100, 90.1, 90]))
    assert stages.tolist() == [0, 1, 2, 2, 3]


def test_levers_make_the_own_projection_and_stay_out_of_the_baseline():
    levered = changed(OPEN, {"what_if": {"migrants": [{"per_year": 300}]}})
    for tables in (regionpop.vision(levered), regionpop.vision(OPEN, own=levered)):
        np.testing.assert_allclose(sizes(tables, "own"), totals(levered))
        np.testing.assert_allclose(sizes(tables, "baseline"), totals(OPEN))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"year": 2040}, "2040 is not a projected year"),
        ({"target": {2060: 1000}}, "2060 is not a projected year"),
        ({"target": {2030: -1}}, "Give a number of people"),
        ({"by": 2020}, "not after the base year"),
        ({"tfr": 207}, "207 is not a valid value"),
        ({"region": "Atlantis"}, "there is no region or group"),
        ({"own": World(regions=3).scenario()}, "not those of the first scenario"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(regionpop.InputError, match=words):
        regionpop.vision(OPEN, **options)


def test_it_is_saved_with_editable_tables_and_charts_and_opens_again(tmp_path):
    (tmp_path / "other.csv").write_text("year,region,population\n2020,02,100000\n2032,02,77777\n")
    scenario = write_scenario(changed(OPEN, {"what_if": {"migrants": [{"per_year": 300}]}}), tmp_path)
    tables = regionpop.vision(scenario, region="02", year=2033, target={2034: 1e7}, outside=tmp_path / "other.csv")
    regionpop.save(tables, tmp_path / "out")

    text = " ".join(paragraph.text for paragraph in docx.Document(tmp_path / "out/briefing.docx").paragraphs)
    own = tables["influence"].iloc[0]
    assert f"the population in 2033 would be {own.fertility:,.0f}" in text
    assert f"Our own projection gives {own.own:,.0f} in 2033" in text
    assert "Outside projection gives 77,777 in 2032" in text
    assert "it would take more people moving in. Our own projection falls short" in text
    headings, *rows = CalamineWorkbook.from_path(tmp_path / "out/vision.xlsx").get_sheet_by_index(0).to_python()
    assert dict(zip(headings, next(row for row in rows if row[0] == 2033), strict=True))["Baseline"] == round(
        own.baseline
    )
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(tmp_path / "out/vision.xlsx").namelist()

    opened = regionpop.open_result(tmp_path / "out")
    pd.testing.assert_frame_equal(opened["paths"], tables["paths"], check_dtype=False)
    again = regionpop.brief(opened, tmp_path / "again")
    assert " ".join(paragraph.text for paragraph in docx.Document(again[1]).paragraphs) == text
    with pytest.raises(regionpop.InputError, match="the region and the year that the vision was made for"):
        regionpop.brief(opened, tmp_path / "again", region="01")


def test_an_outside_projection_has_the_areas_regions_or_the_area_itself(tmp_path):
    scenario, file = changed(OPEN, {"population": {"name": "Lakeshire"}}), tmp_path / "other.csv"

    def outside(*rows):
        file.write_text("\n".join(["year,region,population", *rows]))
        return regionpop.vision(scenario, outside=file).path().outside.dropna().to_dict()

    assert outside(*(f"2030,{code},100" for code in WORLD.codes), "2035,01,5") == {2030: 400}
    assert outside("2030,01,5", "2030,Lakeshire,900", "2030,Elsewhere,1") == outside("2030,total,900") == {2030: 900}
    with pytest.raises(regionpop.InputError, match="neither all the regions of the area, nor the area itself"):
        outside("2030,01,5")


def test_a_wards_districts_are_set_beside_the_official_projection_of_the_ward(reference, tmp_path):
    files = [reference / "downloads" / name for name in ("sakae1609.csv", "sakae2109.csv", "kekkahyo1.xlsx")]
    scenario, *_ = regionpop.init(tmp_path, downloads=files[:2], year=[2016, 2021], municipality="栄区")
    assert regionpop.vision(scenario, outside=files[2]).path().outside[2020] == 120_194


def test_ages_that_stop_short_of_65_give_no_stage(tmp_path):
    tables = regionpop.vision(World(open_age=60).scenario())
    assert tables["influence"].stage.isna().all()
    assert "briefing.pdf" in [file.name for file in regionpop.save(tables, tmp_path, lang="ja")]


def test_a_towns_vision_takes_two_commands(reference, tmp_path):
    downloads = [str(reference / "downloads" / name) for name in ("1708nanen.xls", "2208nsnen.xlsx")]
    for arguments in (
        ["init", *downloads, "--municipality", "横手市", "--out", str(tmp_path)],
        [
            "vision",
            str(tmp_path / "scenario.toml"),
            "--target",
            "2060=50,000",
            "--lang",
            "ja",
            "--out",
            str(tmp_path / "v"),
        ],
    ):
        with pytest.raises(SystemExit, match=r"^0$"):
            main(arguments)
    title, *lines = (paragraph.text for paragraph in docx.Document(tmp_path / "v/briefing.docx").paragraphs)
    assert title.startswith("横手市の人口ビジョン")
    assert any("目標人口は50,000人" in line for line in lines)
    assert regionpop.open_result(tmp_path / "v")["influence"].stage.item() == 3
