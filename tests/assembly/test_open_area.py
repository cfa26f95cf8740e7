"""Without a survival table, deaths are deaths and the rest of a cohort's change is migration."""

import json

import numpy as np
import pandas as pd
import pytest
from reference_data import australia, builtin_table, read, recent_municipalities
from world import FIVE, World, assert_sound

import regionpop
from regionpop.japan.locating import prefectures_of


def assumed(result):
    return " ".join(json.loads(result.attrs["run"])["assumptions"])


def social(ledger):
    return float((ledger.in_migrants - ledger.out_migrants + ledger.international).sum())


def test_students_who_leave_a_lone_college_town_do_not_die(cases, tmp_path):
    result = regionpop.run(cases / "abroad/06_leavers_as_deaths/s.toml")
    assert_sound(result)
    young = result.sel(year=2025, age=slice(15, 35)).sum(["model", "region", "sex"])
    assert (young.deaths / young.start).max() < 0.01
    assert young.international.sel(age=25) == pytest.approx(-6000, rel=0.01)
    np.testing.assert_allclose(result.population.sel(year=2050), result.population.sel(year=2020))
    assert "model life table" in assumed(result)
    assert "who live in a region at the end" in assumed(result)
    regionpop.export(result, tmp_path / "t.csv")
    assert "Net from outside the area" in read(tmp_path / "t-components.csv")


def test_their_leaving_is_migration_in_the_decomposition_too(cases):
    people = read(cases / "abroad/06_leavers_as_deaths/pop.csv")
    people.loc[people.eval("year == 2020 and age == 25"), "population"] = 100
    parts = regionpop.decompose({"base_year": 2020, "end_year": 2050, "population": {"file": people}}).iloc[0]
    assert parts.migration < -10_000 < 0 < parts.age_structure


@pytest.mark.parametrize("model", FIVE)
def test_the_populations_are_those_of_the_counted_cohort_change(model):
    world = World(censuses=2)
    people = world.population.pivot_table("population", ["sex", "age"], "year", "sum")
    start = people[2015].groupby("sex").shift().add(people[2015].xs(70, level="age", drop_level=False), fill_value=0)
    change = (people[2020] / start).dropna()
    shrink = change[change > 1].index
    world.population.loc[
        pd.MultiIndex.from_frame(world.population[["sex", "age"]]).isin(shrink) & (world.population.year == 2020),
        "population",
    ] *= 0.9
    change[shrink] *= 0.9
    bare = {"base_year": 2020, "end_year": 2035, "population": {"file": world.population}}
    as_table = bare | {"survival": {"file": change.rename("ratio").reset_index()}}
    np.testing.assert_allclose(*(regionpop.run(s, model=model).population for s in (bare, as_table)))


def test_the_towns_of_every_prefecture_die_as_it_does(japan, tmp_path):
    for code in builtin_table("regions").region[::6]:
        regionpop.init(tmp_path / code, prefecture=code)
        towns, whole = regionpop.run(tmp_path / code / "scenario.toml"), japan.sel(region=code)
        assert_sound(towns)
        for year in (2030, 2070):
            assert towns.deaths.sel(year=year).sum() == pytest.approx(
                whole.deaths.sel(year=year).sum().item(), rel=0.01
            )
            assert towns.international.sel(year=year).sum() == pytest.approx(
                whole.international.sel(year=year).sum().item(), rel=0.05, abs=50
            )


@pytest.mark.parametrize("control", [{}, {"control": {"scenario": "japan"}}])
def test_akitas_deaths_and_social_change_agree_with_the_registers(reference, control):
    result = regionpop.run(recent_municipalities(reference, "05") | control, model="auto")
    assert_sound(result)
    assert result.deaths.sel(year=2025).sum() == pytest.approx(5 * 17_000, rel=0.06)  # mortality hardly fell then
    assert -20_000 < social(result.sel(year=2025)) < -5_000
    assert result.deaths.sel(year=2025, age=20).sum() < 100
    assert [warning for warning in result.warnings if "東成瀬村" not in warning] == []


def test_balanced_migration_in_a_prefectures_towns_stops_their_loss_to_the_rest_of_japan(reference):
    scenario = recent_municipalities(reference, "05") | {"control": {"scenario": "japan"}}
    usual, balanced = (
        regionpop.run(scenario),
        regionpop.run(scenario | {"what_if": {"zero_net_migration": [{"year": 2025}]}}),
    )
    assert abs(balanced.in_migrants - balanced.out_migrants).max() < 1e-6
    assert balanced.population.sel(year=2050).sum() > 1.02 * usual.population.sel(year=2050).sum()


def test_a_national_control_lends_its_mortality():
    scenario = {"base_year": 2025, "end_year": 2035, "population": {"file": builtin_table("population")}}
    result = regionpop.run(scenario | {"control": {"national": "japan-national"}})
    nation = regionpop.national()["components"].query("variant == 'medium' and 2030 < year <= 2035")
    assert result.deaths.sel(year=2035).sum() == pytest.approx(nation.deaths.sum(), rel=0.01)
    assert result.international.sel(year=2035).sum() == pytest.approx(nation.international.sum(), rel=0.05)


def test_the_model_life_table_gives_australias_deaths(reference):
    result = regionpop.run({"base_year": 1996, "end_year": 2001, "population": australia(reference)["population"]})
    registered = read(reference / "published/australia/deaths.csv").query("1996 < year <= 2001").deaths.sum()
    assert result.deaths.sum() == pytest.approx(registered, rel=0.1)


def test_mortality_improves_at_the_rate_given(cases):
    scenario = {"extends": cases / "abroad/00_reference/s.toml"}
    level, better = (
        regionpop.run(scenario | {"survival": {"improvement": rate}}).sel(year=2050, age=50) for rate in (0, 0.02)
    )
    np.testing.assert_allclose(better.deaths / better.start, 0.98**30 * level.deaths / level.start, rtol=0.01)


def test_an_open_group_that_cannot_have_survived_does_not_explode(cases):
    result = regionpop.run(cases / "abroad/08_open_group_explodes/s.toml")
    assert result.population.sel(age=85).sum(["region", "sex"]).max() == 4380
    assert "count of 2020 has 2.8 times as many people aged 85 and over" in result.warnings[0]


def test_no_migration_at_all_closes_the_area_and_else_the_key_says_what_it_does(cases):
    scenario = {"extends": cases / "abroad/06_leavers_as_deaths/s.toml", "migration": {"international": "none"}}
    closed, moving = regionpop.run(scenario, model="none").sel(year=2025), regionpop.run(scenario)
    np.testing.assert_allclose(closed.end, closed.start + closed.births - closed.deaths)
    assert moving.out_migrants.sel(year=2025, age=25).sum() == pytest.approx(6000, rel=0.01)
    assert not moving.international.sum()
    assert "only relabels that migration" in moving.warnings[0]


@pytest.mark.parametrize(
    ("codes", "names", "expected"),
    [
        (["05201", "05303"], ["秋田市", "小坂町"], ("05", "05")),
        (["a"], ["Akita"], ("05",)),
        (["1", "2"], ["本町一丁目", "栄町"], ("", "")),
        (["01", "02"], ["Ain", "Aisne"], None),
        (["05111", "05201"], ["Düsseldorf", "Essen"], None),
        (["110101"], ["东城区"], None),
    ],
)
def test_only_japans_regions_get_its_life_tables(codes, names, expected):
    assert prefectures_of(codes, names, names, [""] * len(codes)) == expected


def test_the_default_says_that_its_births_are_above_recent_ones(japan, cli, tmp_path):
    assert round(japan.population.sel(year=2030, age=0).sum().item() / 1e6, 1) == 3.9
    assert "3.9 million" in cli("run", "--out", tmp_path)[1]
    assert "3.9 million" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "3.9 million" not in cli("run", "japan-low", "--out", tmp_path, "--no-report")[1]


def test_japan_recent_starts_from_the_births_and_deaths_of_2025():
    result, observed = regionpop.run("japan-recent"), builtin_table("vital_national").iloc[-1]
    first = regionpop.indicators(result, ["tfr", "e0"], groups=True).sel(region="total", year=2030)
    assert result.births.sel(year=2030).sum() / 5 == pytest.approx(observed.births, rel=0.02)
    assert round(first.tfr.item(), 2) == 1.06  # as its note says
    assert first.e0.item() == pytest.approx((observed.e0_male + observed.e0_female) / 2, abs=0.5)
    assert result.warnings == []


def test_the_nationalities_add_up_to_the_census():
    people = regionpop.national("japan-nationality")["nationalities"].query("variant == 'medium' and year == 2025")
    assert people.population.sum() == pytest.approx(122_971_457)
    assert people.query("nationality == 'foreign'").population.sum() == pytest.approx(3_942_684)


def test_towns_under_a_control_keep_their_projection_when_raking_is_frozen(tmp_path):
    regionpop.init(tmp_path, prefecture="Akita")
    scenario = {"extends": tmp_path / "scenario.toml"}
    plain = regionpop.run(scenario).population
    idle = regionpop.run(scenario | {"what_if": {"migrants": {"per_year": 0}}}).population
    np.testing.assert_allclose(idle, plain, rtol=1e-9)
