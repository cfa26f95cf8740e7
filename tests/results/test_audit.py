"""The plausibility audit."""

import numpy as np
import pytest
from reference_data import panels, read, recent_municipalities
from world import World, write_scenario

import regionpop
from regionpop.builtin import builtin_scenarios


def warned(scenario, text, model=None):
    return [warning for warning in regionpop.run(scenario, model=model).warnings if text in warning]


@pytest.fixture
def steady(cases):
    """A scenario of an unchanging country, with the counts that match `cells` multiplied."""

    def scenario(cells="year == 0", factor=1.0, **keys):
        people = read(cases / "abroad/00_reference/pop.csv").astype({"population": float})
        people.loc[people.eval(cells), "population"] *= factor
        return {"base_year": 2020, "end_year": 2070, "population": {"file": people}} | keys

    return scenario


@pytest.mark.parametrize("name", builtin_scenarios())
def test_the_built_in_scenarios_earn_no_warning(name):
    assert [
        warning for warning in regionpop.run(name).warnings if "no recorded moves for 2015-2020" not in warning
    ] == []


def test_an_unchanging_country_earns_none(steady):
    assert regionpop.compare(steady()).warnings == []


def test_runaway_growth_is_one_warning_for_all_models(steady):
    (warning,) = [
        w
        for w in regionpop.compare(steady("region == 'Cedar' and year == 2020 and 20 <= age < 50", 1.5)).warnings
        if "Runaway" in w
    ]
    assert "Net rate" in warning
    assert warning.startswith("Runaway growth: Cedar goes from")
    assert "areas are affected" not in warning


def test_an_exploding_open_group(steady):
    assert (
        "in Cedar"
        in warned(steady("region == 'Cedar' and year == 2020 and age == 85", 3), "oldest group", "net_rate")[0]
    )


def test_one_boom_year_is_named_and_more_periods_mend_it(cases):
    path = cases / "abroad/07_one_boom_year/s.toml"
    assert "2019-2020" in warned(path, "unusual")[0]
    assert "Alder" in warned(path, "Unbalanced sexes")[0]
    assert regionpop.run({"extends": path, "migration": {"periods": 5}}).warnings == []


def test_deaths_far_from_any_life_table(steady):
    ratios = World(open_age=85).survival.query("year == 2020 and region == '01'")[["sex", "age", "ratio"]]
    assert (
        "age 20"
        in warned(
            steady(survival={"file": ratios.assign(ratio=np.where(ratios.age == 20, 0.7, ratios.ratio))}), "far above"
        )[0]
    )
    assert warned(steady(survival={"file": ratios.assign(ratio=0.999)}), "life expectancy of")
    assert warned(steady("year == 2020 and age >= 75", 0.15), "At 75 and over")


def test_raking_that_removes_much_of_a_cohort(steady):
    control = regionpop.run(steady()).population.sum(["model", "region"]).to_series().reset_index()
    control.loc[control.eval("year == 2040 and sex == 'female' and age == 25"), "population"] *= 0.7
    assert "(all regions, female, age" in warned(steady(control={"file": control}), "changes a cohort")[0]


@pytest.mark.parametrize(
    ("keys", "lever"),
    [({"migration": {"international": "none"}}, "zero_net_migration"), ({"births": {"variant": "high"}}, "`tfr`")],
)
def test_a_key_that_raking_cancels(keys, lever):
    assert lever in warned({"extends": "japan"} | keys, "does not change the total")[0]
    assert not warned({"extends": "japan", "control": {"file": ""}} | keys, "does not change the total")


def test_check_gives_the_audit(steady, cli, tmp_path):
    path = write_scenario(
        steady("region == 'Cedar' and year == 2020 and sex == 'male' and 20 <= age < 50", 1.9), tmp_path
    )
    status, printed, error = cli("check", path, "--lang", "ja")
    assert status == 0
    assert "男女の数が大きく偏ります" in error
    assert "問題" not in printed


def test_higashinaruse_is_named(reference):
    assert "東成瀬村" in warned(recent_municipalities(reference, "05"), "Unbalanced sexes", "net_rate")[0]


def test_floridas_citrus_county_is_named(reference):
    scenario = {"base_year": 1975, "end_year": 2015, "population": {"file": panels(reference)["usa_fl_counties"]}}
    assert "017" in warned(scenario, "Runaway", "net_rate")[0].rpartition(": ")[2].rstrip(".").split(", ")
