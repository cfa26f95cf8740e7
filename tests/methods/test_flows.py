"""Transitions from moves and from censuses alone."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from world import FIVE, World, as_array, assert_sound, frame, planned

import regionpop
from regionpop.engine.step import step as one_step
from regionpop.grid import Grid, cohorts
from regionpop.methods.intervals import intervals
from regionpop.methods.transitions.moves import by_sex_and_age, to_transitions
from regionpop.methods.transitions.pairs import Margins, Pairs
from regionpop.methods.transitions.pattern import pattern_of_moves
from regionpop.methods.transitions.reconcile import reconcile
from regionpop.methods.transitions.schedule import RogersCastro
from regionpop.migration.flows import flows_from_pairs, in_totals, out_totals

GRID = Grid(("a", "b", "c"), (0, 5, 10))
ORIGIN, DESTINATION = np.nonzero(~np.eye(3, dtype=bool))


def test_moves_become_transitions_of_two_cohorts():
    moves = Pairs(np.array([0]), np.array([1]), GRID.ages, np.array([[[10.0], [20.0], [40.0]]] * 2))
    transitions = to_transitions(moves, GRID, per_move=0.6).as_tensor().todense()
    np.testing.assert_allclose(transitions[0, :, 0, 1], np.array([5, 5 + 10, 10 + 40]) * 5 * 0.6)


@given(st.integers(0, 10**6))
def test_fitting_meets_all_margins_that_agree(seed):
    truth = np.random.default_rng(seed).uniform(1, 100, (2, 3, 6))
    flows = flows_from_pairs(ORIGIN, DESTINATION, truth, 3)
    totals = Pairs(ORIGIN, DESTINATION, (0,), truth.sum(axis=(0, 1), keepdims=True))
    margins = Margins(GRID.ages, in_totals(flows), out_totals(flows))
    moves, missed = by_sex_and_age(totals, np.ones(GRID.shape), margins, GRID)
    values = moves.values
    fitted = flows_from_pairs(ORIGIN, DESTINATION, values, 3)
    np.testing.assert_allclose(values.sum(axis=(0, 1)), truth.sum(axis=(0, 1)))
    np.testing.assert_allclose(in_totals(fitted), margins.moves_in, rtol=1e-6)
    np.testing.assert_allclose(out_totals(fitted), margins.moves_out, rtol=1e-6)
    assert not missed


def test_fitting_that_misses_names_the_cell():
    world = World()
    margins = frame(year=[2020], region=world.codes, sex=["male", "female"], age=world.ages)
    margins = margins.assign(in_moves=25.0, out_moves=25.0)
    margins.loc[margins.eval("region == '02' and sex == 'female' and age == 10"), "in_moves"] = 2000
    migration = {"transitions": None, "moves": world.total_moves(), "moves_by_age": margins}
    warnings = regionpop.run(world.scenario(migration=migration)).warnings
    assert any("recorded arrivals" in warning and "02 (female, 10 to 14 years)" in warning for warning in warnings)


@given(st.integers(0, 10**6))
def test_reconciling_meets_the_net_and_keeps_the_product_of_opposite_flows(seed):
    rng = np.random.default_rng(seed)
    flows = flows_from_pairs(ORIGIN, DESTINATION, rng.uniform(1, 100, (2, 3, 6)), 3)
    net = rng.normal(0, 200, GRID.shape)
    net -= net.mean(axis=-1, keepdims=True)
    bent, missed = reconcile(flows, net)
    np.testing.assert_allclose(in_totals(bent) - out_totals(bent), net, atol=1e-6)
    before, after = flows.as_tensor().todense(), bent.as_tensor().todense()
    np.testing.assert_allclose(after * after.swapaxes(2, 3), before * before.swapaxes(2, 3))
    assert not missed


def test_reconciling_that_misses_names_the_cell():
    world = World()
    moves = world.total_moves().query("origin != '03' and destination != '03'")
    result = regionpop.run(world.scenario(migration={"transitions": None, "moves": moves}))
    assert any("cannot be reconciled" in warning and "in 03 (" in warning for warning in result.warnings)
    assert_sound(result)


@pytest.mark.parametrize("step", [5, 1])
@pytest.mark.parametrize("source", ["transitions", "moves", "all-age moves", "gravity", "size_only"])
def test_every_way_to_flows_gives_back_the_last_census_and_is_recorded(source, step, tmp_path):
    world = World(step=step)
    migration = {
        "transitions": {"transitions": world.transitions},
        "moves": {"moves": world.moves},
        "all-age moves": {"moves": world.total_moves()},
    }.get(source, {})
    keys = world.scenario(
        population={"boundaries": world.boundaries(tmp_path / "b.geojson") if source == "gravity" else None},
        survival={"file": world.survival.query("year == 2020").drop(columns="year")},
        migration={"transitions": None, "international": "residual"} | migration,
    )
    for model in FIVE:
        assumptions, periods = planned(keys, model)
        counted = assumptions.data.censuses.population
        end = one_step(counted[2020 - step], periods[0]).end
        np.testing.assert_allclose(end[:, 1:], counted[2020][:, 1:], rtol=1e-8)
    recorded = json.loads(regionpop.run(keys).attrs["run"])["flows"]
    assert recorded == {"source": source.split()[-1], "reconciled": source != "transitions"}


@pytest.mark.parametrize("model", [*FIVE, "none"])
@pytest.mark.parametrize("regions", [1, 2, 80])
def test_two_censuses_are_enough(model, regions):
    world = World(regions=min(regions, 4), censuses=2)
    population = pd.concat(
        world.population.assign(
            region=world.population.region + f"-{i}", population=world.population.population * (i + 1)
        )
        for i in range(max(regions // 4, 1))
    )
    result = regionpop.run({"base_year": 2020, "end_year": 2050, "population": {"file": population}}, model=model)
    assert len(result.warnings) == (model == "none" and regions == 1)  # it has no moves between regions to stop
    assert (result.deaths.sel(year=2025) >= 0).all()
    assert_sound(result)


def test_left_out_survival_is_the_national_cohort_change():
    world = World()
    census = as_array(world.population, "population").sum("region")
    for international in ("none", "residual"):
        scenario = world.scenario(
            survival={"file": None}, migration={"international": international, "reconcile": True}
        )
        nation = regionpop.run(scenario).population.sum(["model", "region"])
        for age in (5, 30):
            change = census.sel(year=2020, age=age) / census.sel(year=2015, age=age - 5)
            np.testing.assert_allclose(nation.sel(year=2025, age=age), census.sel(year=2020, age=age - 5) * change)


def test_near_regions_exchange_more_under_gravity():
    moves = pattern_of_moves(np.full(4, 1000.0), np.array([[0, 0], [1, 0], [10, 0], [11, 0.0]]), 0.02)
    from_first = moves.values[0, 0][moves.origin == 0]
    assert from_first[0] > 5 * from_first[1]
    assert from_first.sum() == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("located", [False, True])
def test_a_pattern_for_many_regions_is_sparse_and_leaves_none_out(located):
    rng = np.random.default_rng(1)
    moves = pattern_of_moves(rng.lognormal(9, 1.5, 2000), rng.uniform(0, 10, (2000, 2)) if located else None, 0.02)
    assert len(moves.origin) < 70 * 2000
    assert len(set(moves.origin)) == len(set(moves.destination)) == 2000


def test_censuses_several_steps_apart_give_the_rate_of_one_step():
    earlier = np.random.default_rng(0).uniform(2000, 4000, (2, 30, 3))
    later = earlier
    for _ in range(5):
        before, later = later, cohorts(later) * [0.97, 1.0, 1.02]
        later[:, 0] = 3000
    opening = intervals({2015: earlier, 2020: later}, 2020, step=1)[0].opening
    np.testing.assert_allclose(cohorts(opening), cohorts(before), rtol=0.02)


def test_the_schedule_peaks_where_rogers_and_castro_say(reference):
    parameters = pd.read_csv(reference / "published/rogers_castro/fundamental_1981.csv").set_index("param").value
    labour = RogersCastro(**(parameters.to_dict() | {"a1": 0}))
    ages = np.arange(0, 90, 0.001)
    peak = labour.mu2 - np.log(labour.alpha2 / labour.lambda2) / labour.lambda2
    assert ages[np.argmax(labour.at(ages))] == pytest.approx(peak, abs=0.001)


def test_japans_moves_fit_their_published_margins_and_agree_with_the_default_schedule(reference, japan):
    margins = reference / "japan/moves_in_out_by_age_2025.csv"
    fitted = regionpop.run({"extends": "japan", "migration": {"moves_by_age": margins}})
    assert not fitted.warnings
    totals = [result.population.sel(year=2050).sum(["sex", "age"]) for result in (fitted, japan)]
    assert 0 < abs(totals[0] / totals[1] - 1).mean() < 0.01
