"""Moves with the outside: auto's rules, `include_outside`, `net_per_year`, and the levers that reach them."""

import numpy as np
import pytest
from by_hand import AGES, assumed, at, bare, cells, closed, flat, net_at_home, rogers_castro, still, table, warned
from numpy.testing import assert_allclose
from world import FIVE, SEXES, assert_sound, changed

import regionpop
from regionpop.grid import Grid
from regionpop.methods.international import with_total

YEARS = (2025, 2030, 2035)
AUTO = {"model": "auto", "international": "residual"}


def town(size, change, **migration):
    """Level until 2015. Then each cohort that reached 5 to 70 changed by that part, and nobody died."""
    later = flat(size)
    later[:, at(5) : at(75)] *= 1 + change
    return closed({2010: flat(size), 2015: flat(size), 2020: later}, migration=AUTO | migration)


def net(result, year=2025):
    return cells(result, "international", year).sum()


@pytest.mark.parametrize("size", [100, 8000, 1e6], ids=["a village", "a city", "a nation"])
@pytest.mark.parametrize("change", [0.2, -0.2], ids=["a gain", "a loss"])
def test_an_unsteady_level_is_shrunk_in_a_small_area_and_a_loss_lasts_more_than_a_gain(size, change):
    people, cohorts = size * (36 + 28 * change), size * 38
    latest = 28 * size * change / cohorts
    weight = 1 / 1.3
    shrunk = weight * latest / (1 + 2 * abs(latest)) * (0.9 * people / (people + 2000) if change > 0 else 1)
    steady = 0.3**2 / (1 + 0.3**2) * 0.1**2 / (1 + 0.1**2)  # the change in each rate is as large as the rate
    large = people**3 / (people**3 + 400_000**3)
    level = weight * latest + (1 - large) * (1 - steady) * (shrunk - weight * latest)
    grown = 1 + change * 13 / 14  # the cohorts that a loss now falls on
    found = net(regionpop.run(town(size, change)))
    assert found == pytest.approx(level * cohorts * (1 if change > 0 else grown), rel=1e-4 if change > 0 else 0.015)


def test_gains_do_not_compound_and_losses_shrink_with_the_town():
    growing, shrinking = (regionpop.run(town(100, change)) for change in (0.2, -0.2))
    assert net(growing, 2030) == pytest.approx(0.95 * net(growing), rel=0.001)
    assert 0.8 < net(shrinking, 2030) / net(shrinking) < 0.95


def test_a_small_area_draws_fewer_as_the_cohorts_that_they_join_shrink():
    people = flat(100)
    people[:, at(25) :] = 110
    fewer = people.copy()
    fewer[:, 0] = 50  # they reach 25 in the fifth period
    scenario = closed({2010: people, 2015: people, 2020: fewer}, migration=AUTO, end_year=2045)
    result = regionpop.run(scenario)
    assert_allclose([net(result, 2040), net(result, 2045)], [20, 10], rtol=0.05)


def test_what_is_left_over_at_old_ages_stays_a_rate():
    later = flat(1000)
    later[:, at(80)], later[:, at(75)] = 900, 2000
    result = regionpop.run(closed({2015: flat(1000), 2020: later}, migration=AUTO))
    assert_allclose(cells(result, "international")[:, at(80)], -200)


@pytest.mark.parametrize("model", FIVE)
def test_a_named_model_leaves_the_outside_alone_and_warns_until_it_includes_the_outside(model):
    scenario = town(1000, 0.2, model=model, level=0.5)
    plain, idle = regionpop.run(town(1000, 0.2, model=model)), regionpop.run(scenario)
    assert_allclose(idle.population, plain.population)
    (warning,) = warned(idle, "has no effect, because it applies only to moves between regions")
    assert "the key migration.level" in warning
    included = regionpop.run(changed(scenario, {"migration": {"include_outside": True}}))
    assert_allclose(included.population, regionpop.run(town(1000, 0.2, level=0.5)).population)
    assert not included.warnings


def test_the_model_none_stops_all_moves_if_it_includes_the_outside():
    assert warned(regionpop.run(town(1000, 0.2, model="none")), "set `include_outside = true`")
    assert net(regionpop.run(town(1000, 0.2, model="none", include_outside=True))) == 0


@pytest.mark.parametrize("model", ["auto", "pool", "none"])
@pytest.mark.parametrize("survival", [{}, {"file": None}], ids=["with a life table", "without"])
@pytest.mark.parametrize("international", ["residual", "none"])
def test_net_per_year_sets_the_net_gain_and_levers_add_to_it(model, survival, international):
    scenario = changed(
        town(1000, 0.2, model=model, international=international, net_per_year=-30), {"survival": survival}
    )
    result = regionpop.run(scenario | {"what_if": {"migrants": [{"per_year": 10}]}})
    assert_sound(result)
    assert_allclose([net(result, year) + net_at_home(result, year).sum() for year in YEARS], -100)
    assert assumed(result, "assumes that migration into and out of the area gives a net loss of 30 people a year.")


@pytest.mark.parametrize("step", [1, 5])
def test_a_path_is_summed_over_calendar_years_whatever_the_step(step):
    scenario = still(1000, ages=list(range(0, 81, step)), migration={"net_per_year": {2025: 100, 2030: 50}})
    by_period = regionpop.run(scenario).international.sum(["model", "region", "sex", "age"]).values[1:]
    assert_allclose(by_period.reshape(3, -1).sum(axis=1), [500, 90 + 80 + 70 + 60 + 50, 250])


def test_a_new_total_falls_on_the_ages_that_moved_and_beyond_those_on_the_ages_that_usually_do():
    grid, moved = Grid(("A",), tuple(AGES)), flat(0)
    moved[:, at(25)], moved[:, at(40)], moved[:, at(80)] = 300, -100, 7
    halfway = with_total(moved, 14, flat(1000), grid)
    assert_allclose(halfway[0, [at(25), at(40), at(80)], 0], [150, -150, 7])
    beyond = with_total(moved, 414 + 800 + 60, flat(1000), grid)[0, :, 0]
    schedule = np.array([0, *map(rogers_castro, AGES[1:])])
    assert_allclose(beyond, np.array([{25: 600, 80: 7}.get(age, 0) for age in AGES]) + 30 * schedule / schedule.sum())


@pytest.mark.parametrize(
    ("years", "given", "gains"),
    [
        ([2020], 4, [20, 20, 20]),
        ([2020, 2025], {2030: 4}, [14, 20, 20]),
        ([2025], 4, None),
        ([2025, 2030], {2030: 4}, None),
        (None, {2030: 4}, None),
    ],
    ids=["the table is history", "one after the other", "a number", "a path", "a table without years"],
)
def test_two_sources_for_one_period_are_refused(years, given, gains):
    rows = table("net_migrants", 7, sex=SEXES, age=[20], **({"year": years} if years else {}))
    scenario = still(1000, migration={"international": rows, "net_per_year": given})
    if gains is None:
        with pytest.raises(regionpop.InputError, match="this key and the table `international` both set"):
            regionpop.run(scenario)
    else:
        assert_allclose([net(regionpop.run(scenario), year) for year in YEARS], gains)


def test_a_backtest_does_not_see_net_per_year():
    with_key, without = (
        regionpop.backtest(town(1000, 0.2, **keys), models=["auto"]) for keys in ({"net_per_year": 99}, {})
    )
    assert_allclose(with_key.mape, without.mape)


def test_under_auto_zero_net_migration_closes_a_lone_town():
    result = regionpop.run(town(1000, 0.2) | {"what_if": {"zero_net_migration": [{"year": 2030}]}})
    assert_allclose([net(result), net(result, 2030)], [net(regionpop.run(town(1000, 0.2))) / 2, 0])
    assert not result.warnings


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ({}, 0.02),
        ({"move_rate": 0.05}, 0.05),
        ({"moves_by_age": table("in_moves", 1440, year=[2020], region=["A"]).assign(out_moves=1500)}, 0.04),
    ],
    ids=["the default", "the rate given", "the moves counted"],
)
@pytest.mark.parametrize("sizes", [(1000,), (400, 600)], ids=["alone", "by districts"])
def test_halving_the_whole_areas_moves_out_keeps_half_of_those_who_would_be_replaced(keys, rate, sizes):
    if "moves_by_age" in keys and len(sizes) > 1:
        keys, rate = {}, 0.02  # districts' moves are with each other too
    lever = {"origins": ["total"], "factor": 0.5}
    result = regionpop.run(still(*sizes, migration=AUTO | keys, what_if={"flows": [lever]}))
    schedule = np.array([rogers_castro(age) for age in AGES])
    leaving = 1000 * rate * 5 * 0.6 * schedule[at(20) : at(30)].mean() / schedule.mean()
    assert_allclose(cells(result, "international")[:, at(25)].sum(axis=-1), leaving / 2)
    assert bool(warned(result, "set `move_rate` to the area's own rate")) == (not keys)


def test_a_lever_on_all_moves_scales_the_net_gain_and_rests_on_no_default():
    result = regionpop.run(town(1000, 0.2) | {"what_if": {"flows": [{"factor": 0.5}]}})
    assert net(result) == pytest.approx(net(regionpop.run(town(1000, 0.2))) / 2)
    assert not result.warnings


def test_solving_for_a_lone_towns_moves_out_cuts_them():
    plain = regionpop.run(town(1000, 0.2)).population.sel(year=2030).sum().item()
    assert regionpop.solve(town(1000, 0.2), year=2030, value=plain + 500, lever="flows").setting < 1


def test_regional_life_tables_that_are_only_estimated_do_not_count_twice():
    people = flat(1000, 1000) * np.linspace(1, 0.3, 18)[:, None]
    scenario = bare({2015: people, 2020: people}, regions=["Aomori", "Shiga"], survival={"improvement": 0})
    result = regionpop.run(scenario, model="auto")
    assert cells(result, "deaths")[..., 0].sum() > 1.05 * cells(result, "deaths")[..., 1].sum()
    assert_allclose(cells(result, "end"), people, rtol=1e-6)


def ageing_town(**sections):
    people = flat(1000, ages=list(range(0, 101, 5))) * np.exp(-((np.arange(0, 101, 5)[:, None] / 85) ** 7))
    scenario = bare({2015: people, 2020: people}, list(range(0, 101, 5)), end_year=2060, **sections)
    return regionpop.run(scenario, model="auto")


def aged(result, first):
    return result.population.sel(year=2060, age=slice(first, None)).sum().item()


def test_a_life_table_with_more_deaths_than_the_counts_show_does_not_give_more_of_the_old():
    low, high = (ageing_town(survival={"life_expectancy": table("e0", e0, sex=SEXES)}) for e0 in (76, 84))
    assert aged(low, 85) == pytest.approx(aged(high, 85), rel=0.05)


def test_a_lever_that_holds_life_expectancy_level_undoes_autos_fall_in_death_rates():
    level = ageing_town(survival={"improvement": 0})
    e0 = regionpop.indicators(level, ["e0"]).e0[0, 1].item()
    held = ageing_town(what_if={"life_expectancy": [{"path": e0}]})
    assert aged(held, 95) == pytest.approx(aged(level, 95), rel=0.1)


def test_under_net_per_year_the_level_is_idle_and_said_to_be():
    plain, halved = (regionpop.run(town(1000, 0.2, net_per_year=100, level=level)) for level in (1, 0.5))
    assert_allclose(halved.population, plain.population)
    assert warned(halved, "migration.level has no effect")


@pytest.mark.parametrize(("per_year", "is_missed"), [(-100, False), (-2000, True)])
def test_a_loss_that_the_town_cannot_bear_is_said_to_be_missed(per_year, is_missed):
    assert bool(warned(regionpop.run(town(1000, 0.2, net_per_year=per_year)), "is not reached")) == is_missed
