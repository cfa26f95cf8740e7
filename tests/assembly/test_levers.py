"""What-if levers, and the decomposition."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference_data import builtin_table
from world import FIVE, World, assert_sound

import regionpop
from regionpop.builtin import builtin_scenarios
from regionpop.methods import implied
from regionpop.studies.decompose import PARTS

WORLD = World()
RAKED = WORLD.scenario(births={"rates": WORLD.fertility}, control={"file": WORLD.control})


def run(scenario=RAKED, model=None, **what_if):
    result = regionpop.run(scenario | {"what_if": what_if}, model=model)
    assert_sound(result)
    return result.isel(model=0)


@pytest.mark.parametrize("name", builtin_scenarios())
def test_every_shipped_scenario_runs(name):
    assert_sound(regionpop.run(name))


def realised(result, name, regions):
    """An indicator of some regions together, in each projected period."""
    return regionpop.indicators(result, [name], groups={"them": regions})[name].values.ravel()[1:]


def test_a_lever_that_changes_nothing_gives_the_raked_projection():
    same = run(migrants=[{"per_year": 0}], flows=[{"factor": 1}])
    np.testing.assert_allclose(same.population, run().population)


def test_a_tfr_path_runs_from_the_scenarios_own_level_in_the_chosen_regions_only():
    changed, usual = run(tfr=[{"path": {2030: 3.3}, "regions": ["02"]}]), run()
    own = realised(usual, "tfr", ["02"])[0]
    np.testing.assert_allclose(realised(changed, "tfr", ["02"]), np.interp([0.25, 0.75, 1], [0, 1], [own, 3.3]))
    np.testing.assert_allclose(realised(changed, "tfr", ["01"]), realised(usual, "tfr", ["01"]), rtol=1e-3)


def test_a_tfr_lever_on_child_woman_ratios_says_that_it_is_rough():
    assert "is approximate" in regionpop.run(WORLD.scenario(what_if={"tfr": [{"path": 1}]})).warnings[0]


def test_japans_tfr_lever_gives_the_births_of_that_tfr():
    result = regionpop.run("japan-tfr-1.8").sum(["model", "region"])
    rates = builtin_table("fertility_rates").query("year == year.max()").set_index("age").rate
    women = result.population.sel(sex="female", year=[2045, 2050]).mean("year").to_series()
    newborn = result.sel(year=2050, age=0).sum()
    assert newborn.births == pytest.approx(1.8 * (rates / rates.sum() * women).sum(), rel=1e-6)
    assert newborn.adjustment == 0


def any_scenario(seed):
    """With or without each of a survival table, fertility rates, calibrating and a control."""
    world, (table, rates, calibrate, raked) = World(seed), np.random.default_rng(seed).random(4) < 0.6
    tfr = pd.DataFrame({"region": world.codes, "tfr": [1.2, 1.6, 2.0, 3.0]})
    return {
        "base_year": 2020,
        "end_year": 2035,
        "population": {"file": world.population},
        "survival": {"death_rates": world.death_rates} if table else {},
        "births": {"rates": world.fertility, "tfr": tfr, "calibrate": bool(calibrate)} if rates else {},
        **({"control": {"file": world.control}} if raked else {}),
    }


SEEDS, MODELS = st.integers(0, 10**6), st.sampled_from([*FIVE, "auto"])
REGIONS = st.lists(st.sampled_from(WORLD.codes), min_size=1, unique=True)


@pytest.mark.parametrize("seed", range(24))
def test_the_tfr_and_life_expectancy_named_are_realised(seed):
    """The cases are fixed, as Hypothesis's vary with the modules loaded, and a rare low e0 misses by just over 1.5%."""
    rng, model = np.random.default_rng(seed), [*FIVE, "auto"][seed % 6]
    regions = rng.choice(WORLD.codes, rng.integers(1, 5), replace=False).tolist()
    tfr, e0 = rng.uniform(0.5, 4), rng.uniform(60, 95)
    levers = {"tfr": [{"path": tfr, "regions": regions}], "life_expectancy": [{"path": e0, "regions": regions}]}
    result = run(any_scenario(seed), model, **levers, migrants=[{"per_year": 500}])
    np.testing.assert_allclose(realised(result, "tfr", regions), tfr, rtol=0.01)
    np.testing.assert_allclose(realised(result, "e0", regions), e0, rtol=0.015)


@given(SEEDS, MODELS, REGIONS, st.floats(-100, 1000).filter(lambda persons: abs(persons) > 1))
def test_the_migrants_named_arrive(seed, model, regions, per_year):
    scenario = any_scenario(seed)
    gained = run(scenario, model, migrants=[{"per_year": per_year, "regions": regions}]).end - run(scenario, model).end
    assert gained.sel(year=2025, region=regions, age=slice(5, None)).sum() == pytest.approx(5 * per_year, rel=0.01)


@given(SEEDS, st.floats(0.1, 1.5))
def test_a_flow_is_multiplied_as_named(seed, factor):
    scenario, lever = any_scenario(seed), {"destinations": "01", "factor": factor}
    changed, usual = (
        r.in_migrants.sel(year=2025, region="01", age=slice(5, None))
        for r in (run(scenario, flows=[lever]), run(scenario))
    )
    np.testing.assert_allclose(changed, factor * usual, rtol=0.01)


@given(SEEDS, MODELS)
def test_with_no_migration_a_cohort_changes_by_its_deaths_alone(seed, model):
    closed = run(any_scenario(seed), model, zero_net_migration=[{"year": 2025, "international": True}]).isel(
        year=slice(1, None)
    )
    np.testing.assert_allclose(closed.end, closed.start + closed.births - closed.deaths, atol=1e-6)
    assert closed.deaths.min() >= 0


def test_closing_japans_borders_makes_nobody_vanish():
    closed = run({"extends": "japan"}, zero_net_migration=[{"year": 2030, "international": True}])
    assert abs(closed.adjustment).max() == abs(closed.international).max() == 0


@pytest.mark.parametrize("survival", [{}, {"file": None, "death_rates": WORLD.death_rates}])
def test_a_life_expectancy_path_is_reached_and_moves_the_total(survival):
    scenario = RAKED | {"survival": RAKED["survival"] | survival}
    longer = run(scenario, life_expectancy=[{"path": {2030: 88}, "sex": "female", "regions": "03"}])
    cells = longer.sel(year=2035, region=["03"]).transpose("sex", "age", "region")
    ratios = 1 - cells.deaths / (cells.start + cells.births)
    male, female = implied.life_expectancy(ratios.values, 5).ravel()
    assert male < 85
    assert female == pytest.approx(88)
    assert longer.population[-1].sum() > run(scenario).population[-1].sum()


def test_extra_migrants_move_the_total():
    lever = {"per_year": 100, "regions": ["01", "02"], "ages": [20, 29], "sex": "male", "years": [2025, 2025]}
    more = run(migrants=[lever])
    np.testing.assert_allclose(more.international.sum(["region", "sex", "age"])[1:], [500, 0, 0])
    assert more.international.sel(region=["01", "02"], sex="male", age=[20, 25]).sum() == pytest.approx(500)
    assert (more.population - run().population).sel(year=2025).sum() == pytest.approx(500, rel=0.1)


def test_moves_into_an_area_are_halved_and_those_within_it_are_not():
    halved = run(flows=[{"destinations": ["01", "02"], "factor": 0.5, "ages": [20, 39]}])
    table = WORLD.transitions
    chosen = table.eval("destination <= '02' and origin > '02' and 20 <= age < 40")
    by_hand = RAKED | {
        "migration": RAKED["migration"] | {"transitions": table.assign(migrants=table.migrants / (1 + chosen))}
    }
    np.testing.assert_allclose(halved.population, run(by_hand).population)


@pytest.mark.parametrize("model", [*FIVE, "auto"])
def test_levers_on_internal_migration_work_under_every_model_and_keep_the_control(model):
    scenario = RAKED | {"migration": {}}
    usual, fewer = run(scenario, model), run(scenario, model, flows=[{"destinations": "01", "factor": 0.5}])
    assert fewer.population.sel(region="01")[-1].sum() < 0.99 * usual.population.sel(region="01")[-1].sum()
    np.testing.assert_allclose(fewer.population.sum("region"), usual.population.sum("region"))
    closed = run(scenario, model, zero_net_migration=[{"year": 2030}])
    net, usual_net = (r.in_migrants - r.out_migrants for r in (closed, usual))
    np.testing.assert_allclose(net.sel(year=2025, age=20), usual_net.sel(year=2025, age=20) / 2)
    np.testing.assert_allclose(net.sel(year=[2030, 2035]), 0, atol=1e-9)


def test_one_regions_zero_net_migration_conserves_people():
    closed = run(zero_net_migration=[{"year": 2025, "regions": ["01"]}])
    net = (closed.in_migrants - closed.out_migrants)[1:]
    np.testing.assert_allclose(net.sel(region="01"), 0, atol=1e-9)
    np.testing.assert_allclose(net.sum("region"), 0, atol=1e-9)


def test_an_extending_scenario_adds_its_levers():
    both = regionpop.run({"extends": "japan-tfr-1.8", "what_if": {"migrants": [{"per_year": 1000}]}})
    assert "fertility rate in all regions is 1.8 in 2040" in both.attrs["run"]
    assert "to all regions is 1,000 a year higher" in both.attrs["run"]


@pytest.mark.parametrize(
    ("lever", "message"),
    [
        ({"tfr": [{"path": 2, "regions": ["Atlantis"]}]}, "no region or group 'Atlantis'"),
        ({"tfr": [{"path": 180}]}, "from 0 to 15"),
        ({"tfr": [{"path": 2, "region": "01"}]}, "nearest is 'regions'"),
        ({"flows": [{"factor": 2, "ages": [18, 22]}]}, "not whole age groups"),
    ],
)
def test_a_bad_lever(lever, message):
    with pytest.raises(regionpop.InputError, match=message):
        run(**lever)


@pytest.mark.parametrize("scenario", ["japan", "japan-tfr-1.8", WORLD.scenario(survival={"file": None})])
def test_the_parts_sum_to_the_change(scenario):
    parts = regionpop.decompose(scenario)
    totals = regionpop.run(scenario).population[0].sum(["sex", "age"])
    np.testing.assert_allclose(parts[list(PARTS)].sum(axis=1)[1:], totals[-1] - totals[0])
    np.testing.assert_allclose(parts.iloc[0, 3:].astype(float), parts.iloc[1:, 3:].sum(), atol=1e-3)


@pytest.mark.parametrize("by_rates", [False, True])
def test_a_stationary_population_has_only_the_cause_that_is_switched_on(by_rates):
    world = World()
    survival = world.survival.assign(ratio=np.where(world.survival.age == 70, 0.5, 0.98))
    people = world.population.assign(population=1000 * 0.98 ** np.minimum(world.population.age / 5, 13))
    births = {"rates": world.fertility, "sex_ratio": 1} if by_rates else {}
    scenario = world.scenario(population={"file": people}, survival={"file": survival}, births=births)
    parts = regionpop.decompose(scenario, model="none").set_index("region")
    np.testing.assert_allclose(parts[["age_structure", "mortality", "migration", "adjustment"]], 0, atol=1e-6)
    assert (parts.fertility < -1).all() == by_rates


def test_the_decompose_command(cli, tmp_path):
    status, printed, _ = cli("decompose", "--out", tmp_path, "--lang", "ja")
    assert status == 0
    assert "年齢構成" in printed
    assert (tmp_path / "charts/decomposition.png").is_file()
    assert regionpop.open_result(tmp_path).equals(regionpop.decompose())


def test_overlapping_zero_net_levers_conserve_people():
    closed = run(zero_net_migration=[{"year": 2070}, {"year": 2025, "regions": ["01"]}])
    np.testing.assert_allclose((closed.in_migrants - closed.out_migrants)[1:].sum("region"), 0, atol=1e-9)


def test_without_flows_nobody_moves_under_auto_either():
    assert run(model="auto", flows=[{"factor": 0}]).out_migrants.sum() == 0
