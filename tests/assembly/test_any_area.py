"""What holds under auto and the five models, for either age width, any spacing of counts and any number of regions."""

import numpy as np
import pytest
from by_hand import bare, table, warned
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from world import FIVE, SEXES, assert_sound, changed

import regionpop

MODELS = ["auto", *FIVE]
SEEDS = st.integers(0, 10**6)
GRIDS = st.sampled_from([1, 5]).flatmap(
    lambda step: st.tuples(st.just(step), st.lists(st.integers(3 if step == 5 else 1, 11), min_size=1, max_size=4))
)
"""The age width, and the gaps in years between the counts."""


def places(rng, step, regions):
    """Populations (sex, age, region) with halls of residence, prisons, retirees and fertility of their own."""
    ages = np.arange(0, 91, step)[:, None]
    people = np.ones((2, 1, 1)) * np.exp(-((ages / 82) ** 6)) * rng.uniform(300, 5000, regions) * step

    def bump(middle, width, most):
        return 1 + rng.uniform(0, most, regions) * np.exp(-(((ages - middle) / width) ** 2))

    people *= bump(20, 4, 2.5) * bump(68, 8, 0.6) * bump(5, 12, 0.5)
    people[0] *= bump(32, 10, 1.2)
    people[:, -1] *= 5 / step
    return people


def scenario_of(seed, grid, regions, *, noise, years):
    rng, (step, gaps) = np.random.default_rng(seed), grid
    people = places(rng, step, regions)
    by_year = {
        int(year): people * np.exp(rng.normal(0, noise, regions) + rng.normal(0, noise / 3, people.shape))
        for year in 2020 - np.cumsum([0, *gaps])[::-1]
    }
    scenario = bare(by_year, list(range(0, 91, step)), end_year=2020 + years)
    if rng.random() < 0.5:
        rates = 0.0002 + 0.00003 * np.exp(0.095 * np.arange(101))
        scenario["survival"] = {"death_rates": table("mx", rates, sex=SEXES, age=range(101))}
    return scenario


@pytest.mark.parametrize("model", MODELS)
@given(SEEDS, GRIDS, st.integers(1, 4))
@settings(max_examples=10)
def test_an_unchanging_world_stays_within_three_per_cent_for_fifty_years(model, seed, grid, regions):
    scenario = changed(scenario_of(seed, grid, regions, noise=0, years=50), {"survival": {"improvement": 0}})
    people = regionpop.run(scenario, model=model).population[0]
    assert_allclose(people, people[:1].values * np.ones(people.shape), rtol=0.03)


KEYS = {
    "level": 0.5,
    "damping": 0.8,
    "target": {"year": 2030, "level": 0.3},
    "net_per_year": 77,
    "international": "none",
    "international_shares": "by region",
    "moves_by_age": "by region",
    "move_rate": 0.05,
    "transitions_per_move": 0.3,
    "schedule": {"mu2": 25},
    "reconcile": False,
    "shrink": 5,
    "periods": 2,
    "weights": [3, 1],
    "include_outside": "the other way",
    "model": "none",
}


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("model", MODELS)
@given(SEEDS, GRIDS, st.sampled_from([1, 3]))
@settings(max_examples=4)
def test_each_key_changes_the_result_or_warns(key, model, seed, grid, regions):
    step, gaps = grid
    scenario = scenario_of(seed, (step, [max(gap, step) for gap in (*gaps, step)]), regions, noise=0.03, years=10)
    scenario["migration"], codes = {"model": model}, list("ABC"[:regions])
    value = {
        "international_shares": table("immigrants", [5, 1, 1][:regions], region=codes),
        "moves_by_age": table("in_moves", 900, year=[2020], region=codes).assign(out_moves=900),
        "include_outside": model != "auto",
    }.get(key, KEYS[key])
    plain, result = regionpop.run(scenario), regionpop.run(changed(scenario, {"migration": {key: value}}))
    is_same = all(
        np.allclose(plain[name], result[name], rtol=1e-9, atol=1e-6, equal_nan=True)
        for name in ("population", "in_migrants", "international")
    )
    said_to_be_idle = [warning for warning in warned(result, "has no effect") if key in warning]
    assert is_same == bool(said_to_be_idle) or (key, model) == ("model", "auto")  # auto alone differs from any other


def some_levers(rng, codes):
    def some():
        return rng.choice(codes, rng.integers(1, len(codes) + 1), replace=False).tolist()

    def three(make):
        return [make() for _ in range(3)]

    return {
        "tfr": three(lambda: {"path": {2030: rng.uniform(1, 2.5)}, "regions": some()}),
        "life_expectancy": three(
            lambda: {"path": rng.uniform(75, 90), "regions": some(), "sex": rng.choice([None, *SEXES])}
        ),
        "flows": three(lambda: {"factor": rng.uniform(0.5, 1.5), str(rng.choice(["origins", "destinations"])): some()}),
        "zero_net_migration": three(
            lambda: {"year": int(rng.integers(2025, 2060)), "regions": some(), "international": rng.random() < 0.5}
        ),
        "migrants": three(lambda: {"per_year": rng.uniform(-20, 200), "regions": some()}),
    }


def with_control_and_updates(scenario, rng):
    """Each of them, half of the time."""
    counts = scenario["population"]["file"].query("year == 2020")
    if rng.random() < 0.5:
        sizes = counts.groupby("region").population.sum()
        later = [sizes, sizes * rng.uniform(0.97, 1.03, len(sizes))]
        updates = table("population", later, date=["2020-07-01", "2023-07-01"], region=sizes.index)
        scenario = changed(scenario, {"population": {"updates": updates}})
    if rng.random() < 0.5:
        whole = counts.groupby(["sex", "age"], as_index=False).population.sum()
        control = whole.merge(table("unused", 0, year=range(2020, 2031))[["year"]], how="cross")
        scenario = scenario | {"control": {"file": control}}
    return scenario


@pytest.mark.parametrize("model", MODELS)
@given(SEEDS, GRIDS, st.integers(1, 4))
@settings(max_examples=6)
def test_levers_commute_and_idle_ones_change_nothing(model, seed, grid, regions):
    rng, codes = np.random.default_rng(seed), list("ABCD"[:regions])
    scenario = with_control_and_updates(scenario_of(seed, grid, regions, noise=0.03, years=10), rng)
    levers = some_levers(rng, codes)
    reordered = {kind: levers[kind][::-1] for kind in reversed(levers)}
    idle = {
        "flows": [{"factor": 1, "origins": codes}, {"factor": 3, "years": [2090, 2095]}],
        "migrants": [{"per_year": 0}, {"per_year": 900, "years": [2090, 2095]}],
    }
    with_idle = {kind: [*idle.get(kind, []), *own] for kind, own in levers.items()}
    results = [
        regionpop.run(scenario | {"what_if": one}, model=model) for one in (levers, reordered, with_idle, {}, idle)
    ]
    assert_sound(results[0])
    for first, second in ((0, 1), (0, 2), (3, 4)):
        assert_allclose(results[second].population, results[first].population, rtol=1e-7, atol=1e-6)


@given(SEEDS, GRIDS)
@settings(max_examples=10)
def test_under_auto_regions_add_up_to_their_sum_projected_alone(seed, grid):
    scenario = scenario_of(seed, grid, 4, noise=0.03, years=30)
    people = scenario["population"]["file"].groupby(["year", "sex", "age"], as_index=False).population.sum()
    alone = changed(scenario, {"population": {"file": people.assign(region="all")}})
    divided, whole = (
        regionpop.run(one, model="auto").population.sum(["region", "sex", "age"]) for one in (scenario, alone)
    )
    assert_allclose(divided, whole, rtol=0.01)
