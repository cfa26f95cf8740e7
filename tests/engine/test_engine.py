"""Raking, the guard against negative cells, and the axis of draws."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from world import FIVE, World, as_array, assert_sound, planned

import regionpop
from regionpop.engine.step import project


def test_regions_are_raked_to_their_own_parent():
    world = World()
    regions = pd.DataFrame({"region": world.codes, "name": list("abcd"), "parent": list("BABB")})
    parts = {"A": 0.3, "B": 0.7}
    control = pd.concat(
        world.control.assign(region=p, population=world.control.population * s) for p, s in parts.items()
    )
    result = regionpop.run(world.scenario(population={"regions": regions}, control={"file": control}))
    summed = result.population.isel(model=0).sel(year=world.future).groupby("parent").sum()
    np.testing.assert_allclose(summed, as_array(control, "population").sel(year=world.future), rtol=1e-12)
    assert_sound(result)


def test_a_control_is_met_even_where_every_region_is_empty():
    world = World()
    world.population.loc[world.population.eval("year == 2020 and age == 50"), "population"] = 0
    result = regionpop.run(world.scenario(control={"file": world.control}))
    expected = as_array(world.control, "population").sel(year=2025)
    np.testing.assert_allclose(result.population.isel(model=0).sel(year=2025).sum("region"), expected)
    assert_sound(result)


@given(st.integers(0, 10**6), st.sampled_from(FIVE))
def test_outflows_are_scaled_down_rather_than_leave_a_cell_negative(seed, model):
    world = World(seed)
    world.survival.loc[world.survival.eval("region == '02' and age == 70"), "ratio"] = 0.001
    world.transitions.loc[world.transitions.eval("origin == '02' and age == 70"), "migrants"] = 600
    result = regionpop.run(world.scenario(), model=model)
    assert_sound(result)
    assert result.population.sel(year=2025, region="02", age=70).max() < 1e-9
    assert result.held_back.sum() == pytest.approx(result.held_back.sel(region="02", age=70).sum())
    assert any("scaled down" in warning and "region 02" in warning for warning in result.warnings)
    if model in ("rogers", "pool"):
        np.testing.assert_allclose(result.in_migrants.sum("region"), result.out_migrants.sum("region"))


def test_emigration_stops_at_an_empty_cell():
    abroad = pd.DataFrame({"region": ["03"], "sex": "male", "age": 30, "net_migrants": -1e6})
    result = regionpop.run(World().scenario(migration={"international": abroad}))
    cell = result.sel(year=2025, region="03", sex="male", age=30).squeeze()
    assert cell.population == 0
    assert cell.international - cell.held_back == pytest.approx(-1e6)
    assert_sound(result)


@pytest.mark.parametrize("model", FIVE)
def test_a_leading_axis_of_draws_gives_each_draw_its_own_projection(model):
    world = World()
    scenario = world.scenario(births={"rates": world.fertility}, control={"file": world.control})
    assumptions, periods = planned(scenario, model)
    draws = assumptions.base * world.rng.uniform(0.5, 2, (3, *assumptions.base.shape))
    together = project(draws, periods)
    for position, base in enumerate(draws):
        np.testing.assert_allclose(together.end[:, position], project(base, periods).end, rtol=1e-12)
