"""Every year and single age of a five-yearly projection."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from office import Office
from world import World, changed, write_scenario

import regionpop
from regionpop.language import Language
from regionpop.methods.yearly import single_ages, years_between
from regionpop.outputs.briefing.findings import findings
from regionpop.outputs.briefing.subject import Subject
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.draw import Maps
from regionpop.outputs.ranges import Ranges
from regionpop.outputs.report.page import page_data

AGES = list(range(0, 91, 5))
WORLD = World()
TO_2033 = WORLD.scenario() | {"end_year": 2033}


@pytest.mark.parametrize("seed", range(20))
def test_any_step_is_never_negative_and_its_totals_run_straight(seed):
    rng = np.random.default_rng(seed)
    opening, closing = rng.lognormal(2, 3, (2, 2, len(AGES), 6)) * (rng.random((2, 2, len(AGES), 6)) < rng.random(6))
    people, part = years_between(opening, closing, AGES), np.arange(1, 5)[:, None, None] / 5
    assert people.min() >= 0
    np.testing.assert_allclose(people.sum(axis=2), (1 - part) * opening.sum(axis=1) + part * closing.sum(axis=1))


def test_a_college_town_keeps_its_students_between_the_steps():
    town = np.full((2, len(AGES), 1), 5000.0)
    town[:, 4] = 20_000
    np.testing.assert_allclose(years_between(town, town, AGES), [single_ages(town, AGES)] * 4, rtol=1e-3)


def test_a_baby_boom_grows_a_year_older_each_year():
    opening, closing = np.full((2, 2, len(AGES), 1), 5000.0)
    opening[:, 2] = closing[:, 3] = 10_000
    opening[:, -1], closing[:, -1] = 5000, 10_000
    people, start = years_between(opening, closing, AGES), single_ages(opening, AGES)
    for year in range(1, 5):
        np.testing.assert_allclose(people[year - 1, :, 5 + year : 25 + year], start[:, 5:25], rtol=1e-6)


def test_the_made_up_offices_children_are_nearer_than_by_straight_lines():
    counts = Office(scale=10).arrays["population"]
    truth = np.array([counts[year] for year in range(2014, 2020)])[:, :, :91]
    opening, closing = np.add.reduceat(truth[[0, -1]], AGES, axis=2)
    part = np.arange(1, 5)[:, None, None, None] / 5
    lines = (1 - part) * single_ages(opening, AGES) + part * single_ages(closing, AGES)
    ours, theirs = (
        np.abs(own / truth[1:-1] - 1)[:, :, 6:60].mean() for own in (years_between(opening, closing, AGES), lines)
    )
    assert ours < 0.75 * theirs


def test_it_adds_up_to_the_projection_and_so_do_its_indicators(japan):
    people = regionpop.yearly_population(japan)
    assert people.interpolated == "yes"
    assert (people.year.values.tolist(), people.age.values.tolist()) == (
        list(range(2025, 2071)),
        list(range(japan.open_age + 1)),
    )
    np.testing.assert_allclose(
        np.add.reduceat(people.sel(year=japan.year).values, japan.age.values, -1), japan.population
    )
    for groups in (False, True):
        yearly, steps = (regionpop.indicators(japan, groups=groups, yearly=own) for own in (True, False))
        for name in set(steps.data_vars) - {
            "natural_change",
            "social_change",
            "natural_change_rate",
            "social_change_rate",
        }:
            np.testing.assert_allclose(yearly[name].sel(year=japan.year), steps[name], atol=1e-9, err_msg=name)
        for name in ("natural_change", "social_change"):
            np.testing.assert_allclose(yearly[name].sel(year=slice(2031, 2035)).sum("year"), steps[name].sel(year=2035))
        assert yearly.tfr.sel(year=2031).equals(yearly.tfr.sel(year=2035).assign_coords(year=2031))
        np.testing.assert_allclose(yearly.natural_change_rate.sel(year=2033), steps.natural_change_rate.sel(year=2035))
    children = regionpop.indicators(japan, ["age_6_11"], yearly=True).age_6_11
    np.testing.assert_allclose(children, people.sel(age=slice(6, 11)).sum(["sex", "age"]))


def test_single_ages_need_no_interpolation():
    result = regionpop.run(World(step=1).scenario(), yearly=True)
    people = regionpop.yearly_population(result)
    assert people.interpolated == "no"
    np.testing.assert_array_equal(people, result.population)


def test_the_flag_adds_the_yearly_files_and_says_that_they_are_interpolated(cli, tmp_path):
    scenario = write_scenario(WORLD.scenario(), tmp_path)
    cli("run", scenario, "--out", tmp_path / "plain", "--no-report")
    assert "interpolated, by following each cohort" in " ".join(
        cli("run", scenario, "--out", tmp_path / "out", "--yearly")[1].split()
    )
    assert not list((tmp_path / "plain").glob("*yearly*"))
    assert (tmp_path / "plain/population.csv").read_bytes() == (tmp_path / "out/population.csv").read_bytes()
    yearly, steps = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("population_yearly", "population"))
    assert list(yearly) == list(steps)
    assert len(yearly) == 16 * 4 * 2 * 71
    book = openpyxl.load_workbook(tmp_path / "out/tables.xlsx")
    assert sum("interpolated" in name for name in book.sheetnames) == 3
    indicators = pd.read_csv(tmp_path / "out/indicators_yearly.csv")
    assert indicators.query("year == 2022").population.sum() == pytest.approx(
        yearly.query("year == 2022").population.sum()
    )


def test_any_end_year_is_that_of_the_whole_steps(cli, tmp_path):
    result = regionpop.run(TO_2033)
    assert result.population.equals(regionpop.run(WORLD.scenario()).population)
    in_2033 = regionpop.yearly_population(result).isel(year=-1)
    printed = cli("run", write_scenario(TO_2033, tmp_path), "--out", tmp_path / "out")[1]
    assert "2020 to 2033" in printed
    assert f"{in_2033.sum().item():,.0f}" in printed
    assert pd.read_csv(tmp_path / "out/population_yearly.csv").year.max() == in_2033.year == 2033
    assert "2020 to 2033" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "age groups, up to 2035" in " ".join(json.loads(result.attrs["run"])["assumptions"])
    assert regionpop.decompose(TO_2033).end.iloc[0] == pytest.approx(in_2033.sum())


def test_solve_reaches_a_target_between_the_steps():
    solution = regionpop.solve(WORLD.scenario(), region="01", year=2028, value=125_000, lever="migrants")
    again = regionpop.run(changed(WORLD.scenario(), {"what_if": solution.what_if}))
    assert regionpop.yearly_population(again).sel(region="01", year=2028).sum() == pytest.approx(125_000, rel=1e-4)


def test_the_pages_yearly_ranges_lie_around_its_yearly_figures():
    simulation, say = regionpop.simulate(TO_2033, draws=200), Language("en")
    shown = page_data(simulation.projection, {}, say, Ranges(simulation, say))["indicators"]
    for own in (one for one in shown if one["name"] in ("population", "natural_change", "social_change_rate", "tfr")):
        low, values, high = (np.reshape(own[key], (14, -1))[1:] for key in ("low", "values", "high"))
        assert ((low <= values) & (values <= high)).all(), own["name"]


def test_ranges_bend_with_the_projection_at_a_total_between_the_steps():
    totals = pd.DataFrame({"year": [2026], "region": "01", "population": 60_000})
    simulation, say = regionpop.simulate(TO_2033 | {"control": {"totals": totals}}, draws=200), Language("en")
    low, *_, high = Subject.of(simulation, "01", say).quantiles[6]
    assert low < 60_000 < high
    shown = page_data(simulation.projection, {}, say, Ranges(simulation, say))["indicators"][0]
    low, values, high = (np.reshape(shown[key], (14, -1))[6] for key in ("low", "values", "high"))
    assert values[0] == 60_000
    assert ((low < values) & (values < high)).all()


def test_maps_and_briefings_take_any_year_and_say_so(tmp_path):
    simulation = regionpop.simulate(TO_2033, draws=20)
    result, say = simulation.projection, Language("en")
    for years, name, title in (
        (None, "change", "2020 to 2033"),
        ([2022], "population", "2022"),
        ([2022], "tfr", "2020 to 2025"),
    ):
        texts = " ".join(text.get_text() for text in Maps(result, Atlas(result), say).of_indicator(name, years).texts)
        assert title in texts
        assert "interpolated" in texts
    summary = " ".join(findings(Subject.of(simulation, "01", say, 2027)))
    in_2027 = regionpop.yearly_population(result).sel(region="01", year=2027).sum().item()
    assert f"{in_2027:,.0f} in 2027" in summary
    assert "the population in 2027 is between" in summary
    assert "interpolated" in summary
    assert regionpop.brief(simulation, tmp_path, year=2021)[0].exists()
    assert "report.html" in [file.name for file in regionpop.save(simulation, tmp_path / "ranges")]
    with pytest.raises(regionpop.InputError, match=r"2036 is not a projected year\. Use a year from 2021 to 2035"):
        regionpop.brief(result, tmp_path, year=2036)
