"""Weights, damping, targets, and `auto`."""

import json

import numpy as np
import pandas as pd
import pytest
from world import FIVE, World, assert_sound

import regionpop

WORLD = World()


def out_rates(model="rogers", **migration):
    result = regionpop.run(WORLD.scenario(migration=migration), model=model).isel(model=0, year=slice(1, None))
    return (result.out_migrants / result.start).sel(age=20)


@pytest.mark.parametrize("model", FIVE)
def test_damping_compounds_by_period_and_sex(model):
    ratio = out_rates(model, damping={"male": 0.986, "female": 0.942}).sum("region") / out_rates(model).sum("region")
    np.testing.assert_allclose(ratio, np.array([0.986, 0.942]) ** np.array([[1], [2], [3]]))


def test_weights_are_for_the_latest_period_first():
    np.testing.assert_allclose(out_rates(weights=[3, 0]), out_rates())
    np.testing.assert_allclose(out_rates(weights=[5, 5]), out_rates(periods=2))


def test_a_target_is_approached_in_a_line_and_then_kept():
    halved = (out_rates(target={"year": 2030, "level": 0.5}) / out_rates()).mean(["region", "sex"])
    np.testing.assert_allclose(halved, [0.75, 0.5, 0.5])
    long_run = out_rates(target={"year": 2030, "periods": 2})
    np.testing.assert_allclose(long_run[1:], out_rates(periods=2)[1:])
    np.testing.assert_allclose(long_run[0], out_rates(weights=[3, 1])[0])


def history(net_rates):
    """Censuses of thirty regions whose cohorts all change by `net_rates[period]` times a pull of their own."""
    world = World(regions=30, censuses=1)
    pull = np.linspace(-1, 1, 30)[:, None, None]
    people, tables = np.full((30, 2, len(world.ages)), 1000.0), []
    for period, rate in enumerate([0, *net_rates]):
        people = np.roll(people, 1, axis=2) * (1 + rate * pull)
        people[..., 0] = people[:, 1:, 4:9].sum(axis=2) / 5
        tables.append(world.population.assign(year=2020 - 5 * (len(net_rates) - period), population=people.ravel()))
    return {"base_year": 2020, "end_year": 2040, "population": {"file": pd.concat(tables)}}


def net_rate(scenario):
    """Of the most attractive region, in the first period."""
    result = regionpop.run(scenario, model="auto")
    assert_sound(result)
    net = (result.in_migrants - result.out_migrants).isel(model=0, year=slice(1, None))
    np.testing.assert_allclose(net.sum("region"), 0, atol=1e-6)
    return float(net.isel(year=0, region=-1).sum() / result.start.isel(model=0, year=1, region=-1).sum())


def test_auto_trusts_a_long_history_more_than_one_period():
    once, lasting, swinging = (net_rate(history(rates)) for rates in ([0.04], [0.04] * 4, [-0.04, 0.04] * 2))
    assert 0 < swinging < once < lasting < 0.045


def test_auto_gives_an_account_of_itself():
    account = json.loads(regionpop.run(history([0.03, 0.01]), model="auto").attrs["run"])["details"]["auto"]
    assert account["weights"] == pytest.approx([1 / 1.3, 0.3 / 1.3])
    assert account["carried"] == 0.9
    assert "candidates" not in account


def test_auto_sees_nothing_after_the_base_year():
    scenario = history([0.03, 0.01, 0.05, 0.02]) | {"base_year": 2015}
    cut = scenario | {"population": {"file": scenario["population"]["file"].query("year <= 2015")}}
    assert regionpop.run(scenario, model="auto").equals(regionpop.run(cut, model="auto"))


@pytest.mark.parametrize("step", [5, 1])
def test_observed_flows_make_auto_gross_and_leave_its_net(step):
    world = World(step=step, censuses=4 if step == 5 else 17)
    scenario = world.scenario(births={"rates": world.fertility})
    gross, net = (
        regionpop.run(s, model="auto")
        for s in (scenario, world.scenario(births={"rates": world.fertility}, migration={"transitions": None}))
    )
    assert gross.out_migrants.sum() > net.out_migrants.sum()
    sizes = [result.population.sum(["sex", "age"]).isel(year=1) for result in (gross, net)]
    np.testing.assert_allclose(*(size / size.sum() for size in sizes), rtol=0.01)


def test_one_inflow_of_men_does_not_run_away(cases, tmp_path):
    regionpop.init(tmp_path, downloads=sorted(cases.glob("japan/ok_census_*")))
    result = regionpop.run(tmp_path / "scenario.toml").squeeze()
    village = result.population.sel(region="05303").sum("age")
    assert village.isel(year=-1).sum() < 1.5 * village.isel(year=0).sum()
    assert village.isel(year=-1).sel(sex="male") < 1.5 * 1684 / 1243 * village.isel(year=-1).sel(sex="female")
    assert result.deaths.sel(year=2025, age=20).sum() < 30


def test_a_college_stays(cases):
    result = regionpop.run(cases / "abroad/05b_college_five_years_ok/s.toml", model="auto").squeeze()
    students = result.population.sel(age=20).sum("sex")
    assert (students / students.isel(year=0)).isel(year=-1).min() > 0.85
