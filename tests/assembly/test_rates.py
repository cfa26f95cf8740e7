"""Life tables, fertility, international migration and the control, through a scenario."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from world import SEXES, World, as_array, frame

import regionpop
from regionpop.methods.life_table import life_expectancy, scale_to_life_expectancy, survival_ratios

AGES = range(101)
RATES = 0.0005 + 0.00003 * np.exp(0.095 * np.arange(101))


@given(st.floats(20, 110))
def test_scaled_death_rates_give_the_life_expectancy_asked_for(e0):
    assert life_expectancy(scale_to_life_expectancy(RATES, AGES, np.array([e0])), AGES) == pytest.approx(e0)


@pytest.mark.parametrize("grid", [range(0, 86, 5), range(111)])
def test_a_level_death_rate_gives_exponential_survival(grid):
    ratios = survival_ratios(np.full(19, 0.01), [0, 1, *range(5, 86, 5)], grid)
    np.testing.assert_allclose(ratios[2:], np.exp(-0.01 * grid.step), rtol=2e-4)
    assert ratios[0] == pytest.approx(-np.expm1(-0.01 * grid.step) / (0.01 * grid.step), rel=5e-3)


def test_a_region_keeps_its_gap_as_life_expectancy_follows_the_path():
    world = World(open_age=100)
    nation = life_expectancy(RATES, AGES)
    gaps = np.array([0, -2, 1, 3.0])
    gaps -= np.average(gaps, weights=world.population.query("year == 2020").groupby("region").population.sum())
    survival = {
        "file": None,
        "death_rates": world.death_rates,
        "life_expectancy": pd.DataFrame({"region": world.codes, "e0": nation + 5 + gaps}),
        "life_expectancy_path": pd.DataFrame({"year": [2040], "e0": [nation + 13]}),
    }
    ledger = regionpop.run(world.scenario(survival=survival)).sel(year=2030, region="02", age=slice(5, None))
    expected = survival_ratios(
        scale_to_life_expectancy(RATES, AGES, np.array([nation + 5 + gaps[1] + 3])), AGES, world.ages
    )
    np.testing.assert_allclose((1 - ledger.deaths / ledger.start)[0, 0], expected[0, 1:])


@pytest.mark.parametrize("step", [5, 1])
def test_births_follow_the_regional_tfr_along_the_path(step):
    world = World(step=step)
    mothers = world.population.query("year == 2020 and sex == 'female' and 20 <= age < 45")
    relative = np.array([1, 2, 0.5, 0.5])
    relative /= np.average(relative, weights=mothers.groupby("region").population.sum())
    births = {
        "rates": world.fertility,
        "tfr": pd.DataFrame({"region": world.codes, "tfr": 3 * relative}),
        "tfr_path": pd.DataFrame({"year": [2020, 2030], "tfr": [1.65, 2.65]}),
        "sex_ratio": 1.2,
    }
    result = regionpop.run(world.scenario(births=births)).isel(model=0).sel(region="02")
    women = result.population.sel(sex="female", year=[2020, 2020 + step]).mean("year")
    standard = sum(rate * women.sel(age=slice(age, age + 4)).sum() for age, rate in world.fertility.to_numpy())
    born = step * standard * relative[1] * (1.65 + 0.1 * step / 2) / 1.65
    np.testing.assert_allclose(result.births.sel(year=2020 + step, age=0), float(born) * np.array([1.2, 1]) / 2.2)


def test_calibrated_rates_leave_no_residual_among_the_newborn_or_the_old():
    world = World(open_age=85)
    scenario = world.scenario(
        survival={"file": None, "death_rates": world.death_rates, "calibrate": True},
        births={"rates": world.fertility, "calibrate": True},
        migration={"international": "residual"},
    )
    residual = regionpop.run(scenario).international.sel(year=2025).sum(["model", "region"])
    assert residual.sel(age=0).sum() == pytest.approx(0, abs=1e-6)
    np.testing.assert_allclose(residual.sel(age=85), 0, atol=1e-6)
    assert abs(residual.sel(age=30)).min() > 1


def test_national_migrants_are_shared_among_regions_and_vary_by_period():
    world = World()
    abroad = frame(year=[2025, 2035], sex=SEXES, age=[20]).assign(net_migrants=[100, 100, 300, 300])
    shares = pd.DataFrame({"region": world.codes, "immigrants": [40, 15, 5, 0], "emigrants": [10, 5, 9, 0]})
    result = regionpop.run(world.scenario(migration={"international": abroad, "international_shares": shares}))
    arrivals = result.international.sel(model="rogers", sex="male", age=20, year=world.future)
    np.testing.assert_allclose(arrivals, np.outer([100, 200, 300], [0.75, 0.25, 0, 0]))


def test_the_level_of_migration_varies_by_period():
    world = World()
    usual, fading = (
        regionpop.run(world.scenario(migration={"level": level})).sel(age=20) for level in (1, {2025: 1, 2035: 0})
    )
    rates = (fading.out_migrants / fading.start) / (usual.out_migrants / usual.start)
    np.testing.assert_allclose(rates.mean(["model", "region", "sex"])[1:], [1, 0.5, 0])


def test_several_periods_are_pooled():
    world = World()
    result = regionpop.run(world.scenario(migration={"periods": 2})).sel(year=2025, region="01", sex="male", age=20)
    migrants = world.transitions.query("origin == '01' and sex == 'male' and age == 20").migrants.sum()
    at_risk = world.population.query("year < 2020 and region == '01' and sex == 'male' and age == 15").population.sum()
    assert (result.out_migrants / result.start).item() == pytest.approx(migrants / at_risk)


def test_rebasing_applies_the_controls_cohort_change_and_child_woman_ratio():
    world = World()
    control = as_array(world.control, "population")
    result = regionpop.run(world.scenario(control={"file": world.control, "rebase": True}))
    nation = result.population.sum(["model", "region"])
    for measure in (
        lambda p: p.sel(year=2030, age=20) / p.sel(year=2020, age=10),
        lambda p: p.sel(year=2025, age=70) / p.sel(year=2020, age=[65, 70]).sum("age"),
        lambda p: p.sel(year=2035, age=0) / p.sel(year=2035, sex="female", age=slice(20, 40)).sum(),
    ):
        np.testing.assert_allclose(measure(nation), measure(control))


def test_a_control_in_finer_ages_is_summed():
    world, fine = World(), World(step=1, open_age=90)
    control = pd.concat(fine.control.query("year == 2020").assign(year=year) for year in world.future)
    nation = regionpop.run(world.scenario(control={"file": control})).population.sel(year=2030).sum(["model", "region"])
    assert nation.sel(age=70).sum() == pytest.approx(control.query("year == 2030 and age >= 70").population.sum())
    assert nation.sel(age=5).sum() == pytest.approx(control.query("year == 2030 and 5 <= age < 10").population.sum())


def test_international_migration_without_years_holds_in_the_base_period_too():
    world, row = World(), pd.DataFrame({"region": ["01"], "sex": "male", "age": 20, "net_migrants": 100})
    dated = pd.concat(row.assign(year=year) for year in (2020, *world.future))
    first, second = (
        regionpop.run(world.scenario(migration={"international": t, "reconcile": True})) for t in (row, dated)
    )
    assert first.equals(second)


def test_a_fertility_level_that_the_residual_would_cancel_is_pointed_out():
    world = World()
    births = {"rates": world.fertility.assign(rate=0.2)}
    result = regionpop.run(world.scenario(births=births, migration={"international": "residual"}))
    assert any("treated as international migration" in warning for warning in result.warnings)
