"""Municipalities: hierarchies, thin cohorts, mergers, `init` and `check`."""

import estat
import numpy as np
import pandas as pd
import pytest
from reference_data import municipalities, read
from world import FIVE, World, assert_sound, write_scenario

import regionpop
from regionpop.outputs.maps.atlas import Atlas


def test_all_municipalities_project_under_every_model(reference):
    result = regionpop.compare(municipalities(reference), models=[*FIVE, "auto"])
    assert result.sizes["region"] == 1741
    assert_sound(result)
    totals = result.population.sum(["sex", "age"])
    growth = totals.sel(year=2070) / totals.sel(year=2015).clip(min=1000)
    assert growth.sel(model="net_rate").max() < 15
    assert growth.drop_sel(model="net_rate").max() < 3

    atlas = Atlas(result, reference / "downloads/N03-21_210101.topojson")
    assert atlas.boundaries.regions_without_shape == []
    assert atlas.land.shapes["14100"].area == pytest.approx(437, rel=0.03)


@pytest.mark.parametrize("model", [*FIVE, "auto"])
def test_resettled_evacuated_and_empty_towns_stay_in_proportion(model):
    world = World(regions=8, censuses=2)
    people = world.population
    people.loc[people.eval("region == '01' and year == 2015"), "population"] = 1
    people.loc[people.eval("region == '02' and year == 2020 or region == '03'"), "population"] = 0
    people.loc[people.eval("region == '04' and year == 2015 and age == 15"), "population"] = 0
    result = regionpop.run({"base_year": 2020, "end_year": 2070, "population": {"file": people}}, model=model)
    assert_sound(result)
    totals = result.population.sum(["model", "sex", "age"])
    assert 0.3 < totals.sel(region="01")[-1] / totals.sel(region="01")[0] < 3
    assert totals.sel(region=["02", "03"]).max() < 1
    assert any("doubled or halved" in warning and "01, 02" in warning for warning in result.warnings)


def test_a_thin_cohort_is_topped_up_with_its_parents_rate():
    world = World(censuses=2)
    cell = "region == '01' and sex == 'male' and "
    world.population.loc[world.population.eval(cell + "year == 2015 and age == 15"), "population"] = 3
    world.population.loc[world.population.eval(cell + "year == 2020 and age == 20"), "population"] = 33

    def rate(shrink):
        scenario = world.scenario(survival={"file": None}, migration={"transitions": None, "shrink": shrink})
        ledger = regionpop.run(scenario, model="net_rate").sel(year=2025, region="01", sex="male", age=20)
        return (ledger.in_migrants / ledger.start).item()

    assert rate(30) == pytest.approx(rate(0) * 3 / 30, rel=0.01)


def test_init_rakes_a_prefectures_towns_down_from_the_nation(cli, japan, tmp_path):
    assert cli("init", "--prefecture", "秋田", "--out", tmp_path, "--lang", "ja")[0] == 0
    result = regionpop.run(tmp_path / "scenario.toml")
    np.testing.assert_allclose(result.population.sum("region"), japan.population.sel(region="05"))
    assert all("Made-up" in name for name in result["name"].values)


def test_init_gives_a_scenario_that_checks_and_runs(cli, tmp_path):
    files = []
    for year in (2015, 2020):
        (file := tmp_path / f"{year}.csv").write_bytes(estat.crosstab(year))
        files.append(file)
    for name, downloads in (("plain", []), ("own", files)):
        assert cli("init", *downloads, "--out", tmp_path / name)[0] == 0
        assert cli("check", tmp_path / name / "scenario.toml")[1].endswith("regions.\nNo problem found.\n")


def test_a_scenario_cannot_be_its_own_control(tmp_path):
    path = write_scenario(World().scenario(control={"scenario": "scenario.toml"}), tmp_path)
    with pytest.raises(regionpop.InputError, match="takes its control totals from itself"):
        regionpop.run(path)


def test_check_lists_the_problems_of_all_keys_tables_and_columns(cli, tmp_path):
    world = World()
    population, transitions = world.population.astype(object), world.transitions.astype(object)
    population.loc[[3, 4, 9], ["population", "sex"]] = [[-1, "male"], [-2, "male"], [5, "boy"]]
    transitions.loc[0, "origin"] = "77"
    changes = {"population": {"file": population}, "control": {"file": "gone.csv"}, "colour": 1}
    scenario = world.scenario(**changes, migration={"transitions": transitions, "periods": "two", "model": "polo"})
    status, _, error = cli("check", write_scenario(scenario, tmp_path))
    assert status == 2
    expected = [
        "key colour",
        "migration.periods",
        "'polo'",
        "row 5, column pop",
        "row 6, column pop",
        "'boy'",
        "'77'",
        "gone.csv",
    ]
    assert [text for text in expected if text not in error] == []
    assert "Problems found: 8." in error


def test_merging_sums_counts_and_flows_and_measures_ties(cli, tmp_path):
    world = World()
    write_scenario(world.scenario(), tmp_path)
    (tmp_path / "walk.csv").write_text("region,merged,name\n2,01,New town\n03,2,\n")
    (tmp_path / "work.csv").write_text("origin,destination,commuters\n01,02,100\n03,01,50\n01,04,999\n01,01,999\n")
    options = ["--crosswalk", tmp_path / "walk.csv", "--commuting", tmp_path / "work.csv", "--out", tmp_path / "new"]
    assert cli("merge", tmp_path, *options)[0] == 0
    population, flows, ties = (read(tmp_path / "new" / f"{name}.csv") for name in ("population", "transitions", "ties"))
    assert population.query("region == '01'").population.sum() == pytest.approx(
        world.population.query("region < '04'").population.sum()
    )
    assert flows.migrants.sum() == pytest.approx(
        world.transitions.query("'04' in origin or '04' in destination").migrants.sum()
    )
    residents = world.population.query("year == 2010").groupby("region").population.sum()[:3].to_numpy()
    np.testing.assert_allclose(ties.gross_rate, 100 * np.array([150, 100, 50]) / residents)
    np.testing.assert_allclose(ties.per_partner, ties.gross_rate / 2)
    merged = {"file": tmp_path / "new/population.csv", "regions": tmp_path / "new/regions.csv"}
    assert regionpop.run({"base_year": 2020, "end_year": 2025, "population": merged})["name"].values.tolist() == [
        "New town",
        "04",
    ]


def test_the_census_of_1980_merges_into_todays_municipalities(reference):
    tables = regionpop.import_tables(reference / "downloads/population_census_1980.csv", level="municipality")
    merged = regionpop.merge_regions(reference / "japan/municipality_converter_jp.csv", **tables)["population"]
    known = read(municipalities(reference)["population"]["file"]).query("year == 1980")
    both = pd.concat([t.groupby("region").population.sum() for t in (merged, known)], axis=1)
    assert merged.region.nunique() == 1741
    assert (both.iloc[:, 0] == both.iloc[:, 1]).mean() > 0.99
