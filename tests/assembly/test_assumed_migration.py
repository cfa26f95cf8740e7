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


def chosen(scenario):
    result = regionpop.run(scenario, model="auto")
    assert_sound(result)
    account = json.loads(result.attrs["run"])["details"]["auto"]
    candidates = pd.DataFrame(account["candidates"]).assign(periods=lambda rows: rows.weights.map(len))
    assert candidates.weight.sum() == pytest.approx(1)
    return candidates, account["origins"]


def test_auto_leans_to_what_would_have_worked():
    swinging, origins = chosen(history([0.04, -0.04] * 3))
    fading, _ = chosen(history(0.08 * 0.8 ** np.arange(6)))
    assert origins == [2000, 2005, 2010, 2015]
    assert swinging.query("periods == 1").weight.sum() < 0.25 < 0.5 < fading.query("periods == 1").weight.sum()
    assert fading.query("damping < 1").weight.sum() > 0.4


def test_auto_falls_back_on_two_censuses():
    candidates, origins = chosen(history([0.03]))
    assert origins == []
    assert set(candidates.periods) == {1}


def test_auto_is_the_mean_that_it_reports():
    scenario = history([0.03, 0.01, 0.05, 0.02]) | {"end_year": 2025}
    candidates, _ = chosen(scenario)

    def net(**migration):
        result = regionpop.run(scenario | {"migration": migration}).isel(model=0, year=1)
        return result.in_migrants - result.out_migrants

    mean = sum(c.weight * net(model=c.model, weights=c.weights, damping=c.damping) for c in candidates.itertuples())
    np.testing.assert_allclose(net(model="auto"), mean, atol=1e-6)


def test_auto_sees_nothing_after_the_base_year():
    scenario = history([0.03, 0.01, 0.05, 0.02]) | {"base_year": 2015}
    cut = scenario | {"population": {"file": scenario["population"]["file"].query("year <= 2015")}}
    assert regionpop.run(scenario, model="auto").equals(regionpop.run(cut, model="auto"))


@pytest.mark.parametrize("step", [5, 1])
def test_auto_adds_the_biregional_model_where_flows_are_observed(step):
    world = World(step=step, censuses=4 if step == 5 else 17)
    scenario = world.scenario(births={"rates": world.fertility}, control={"file": world.control})
    candidates, origins = chosen(scenario)
    assert set(candidates.model) == {"net_rate", "split_net_rate", "biregional"}
    assert origins == [2015]
