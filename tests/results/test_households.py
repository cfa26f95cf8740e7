"""Households and other measures."""

import measures
import numpy as np
import pandas as pd
import pytest
from world import World

import regionpop
import regionpop.builtin
from regionpop.methods.rates_by_age import weights_on_grid

WORLD = World()


def test_households_match_the_census_and_ipss(japan, reference):
    assert measures.beside_observed(reference).levels.households < 1e-4
    total = regionpop.indicators(japan, ["households"], groups=True).households.sel(region="total", year=2050)
    assert total.item() == pytest.approx(52_606_952, rel=0.01)
    errors = measures.household_backtest().abs()
    assert (errors.loc["headship rates"] < errors.loc["constant size"]).all()


def test_parts_and_groups_add_up_and_survive_saving(japan, tmp_path):
    values, groups = regionpop.indicators(japan), regionpop.indicators(japan, groups=True)
    types = ["alone", "couple", "couple_child", "single_parent", "other"]
    np.testing.assert_allclose(sum(values[f"households_{kind}"] for kind in types), values.households)
    np.testing.assert_allclose(
        values.nursery_children + values.primary_pupils + values.junior_high_pupils, values.age_0_14
    )
    np.testing.assert_allclose(values.households.sum("region"), groups.households.sel(region="total"))
    regionpop.save(japan, tmp_path, report=False)
    some = regionpop.indicators(regionpop.open_result(tmp_path).sel(region=["13", "05"]))
    np.testing.assert_allclose(some.households, values.households.sel(region=["13", "05"]))


def test_the_oldest_need_more_care_as_they_age(japan):
    values = regionpop.indicators(japan, ["care_certified"]).care_certified.sum("region").squeeze()
    people = japan.population.sum(["region", "sex"]).squeeze()
    younger = (people.sel(age=[65, 70, 75, 80]) * [0.027, 0.056, 0.122, 0.258]).sum("age")
    rate = (values - younger) / people.sel(age=85)
    assert 0.478 < rate.sel(year=2035) < rate.sel(year=2045) < 0.754


def test_a_users_measure_is_rates_times_people_scaled_to_the_observed():
    rates = pd.DataFrame({"sex": ["male", "female"] * 2, "age": [20, 20, 40, 40], "rate": [10, 20, 30, 40]})
    observed = pd.DataFrame({"year": [2020], "region": ["01"], "total": [500]})
    result = regionpop.run(WORLD.scenario(measures={"users": {"rates": rates, "per": 100, "observed": observed}}))
    people = result.population.squeeze()
    plain = sum(
        people.sel(sex=row.sex, age=slice(row.age, 35 if row.age == 20 else None)).sum("age") * row.rate / 100
        for row in rates.itertuples()
    )
    users = regionpop.indicators(result).users.squeeze()
    np.testing.assert_allclose(users.sel(region="02"), plain.sel(region="02"))
    np.testing.assert_allclose(users.sel(region="01"), 500 * plain.sel(region="01") / plain.sel(region="01", year=2020))
    assert any("are not scaled" in warning for warning in result.warnings)


def test_a_straight_pyramid_is_split_exactly():
    singles = 1000.0 - 7 * np.arange(90)
    weights = weights_on_grid(np.array([1.0, 0.0]).reshape(1, 1, 1, 2), (6, 12), range(0, 90, 5), np.ones((1, 2, 1)))
    assert weights[0, 0, 0] @ singles.reshape(-1, 5).sum(axis=1) == pytest.approx(singles[6:12].sum())


def test_japans_rates_are_used_only_when_asked_for():
    assert "households" not in regionpop.indicators(regionpop.run(WORLD.scenario()))
    asked = regionpop.indicators(regionpop.run(WORLD.scenario(measures={"japan": True, "inpatients": False})))
    assert ("households" in asked, "inpatients" in asked) == (True, False)
    own = {"extends": "japan", "population": {"file": regionpop.builtin.ROOT / "data/population.csv"}}
    assert "households" not in regionpop.indicators(regionpop.run(own))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"x": {}}, "whom to count"),
        ({"index": {"ages": [0, 4]}}, "is taken"),
        ({"x": {"age": [0, 4]}}, "nearest is 'ages'"),
    ],
)
def test_bad_measures(given, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(WORLD.scenario(measures=given))


def test_measures_have_ranges_and_can_be_compared():
    ranges = regionpop.simulate(draws=20, indicators=["households"], events=["households<300000"])["group_quantiles"]
    last = ranges.query("indicator == 'households' and region == 'total' and year == 2070").value
    assert last.min() < 44.9e6 < last.max()
    both = regionpop.indicators(regionpop.compare("japan", "japan-high"), ["primary_pupils"]).primary_pupils
    assert (both.sel(year=2070).diff("model") > 0).all()


def test_towns_borrow_their_prefectures_households(tmp_path):
    regionpop.init(tmp_path, prefecture="Akita")
    own, whole = (
        regionpop.indicators(regionpop.run(s)).households.sel(year=2025) for s in (tmp_path / "scenario.toml", "japan")
    )
    assert own.sum().item() == pytest.approx(whole.sel(region="05").item(), rel=0.01)
