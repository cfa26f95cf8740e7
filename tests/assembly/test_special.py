"""Special populations: a projection with them is one without them, plus they themselves."""

import numpy as np
import pandas as pd
import pytest
from world import FIVE, World, as_array, assert_sound, changed, frame

import regionpop

WORLD = World()
HALLS = frame(region=["01"], sex=["male", "female"], age=[15, 20]).assign(population=[900.0, 2500, 800, 2000])
CELLS = WORLD.population.merge(HALLS, on=["region", "sex", "age"], how="left", suffixes=("", "_halls")).fillna(0)
EVERYONE = WORLD.population.assign(population=CELLS.population + CELLS.population_halls)
THEY = as_array(CELLS, "population_halls").sel(year=2020, drop=True)
WITHOUT = WORLD.scenario(migration={"transitions": None, "international": "residual"})
WITH = changed(WITHOUT, {"population": {"file": EVERYONE, "special": HALLS}})


@pytest.mark.parametrize("model", ["auto", *FIVE])
@pytest.mark.parametrize("keys", [{}, {"births": {"rates": WORLD.fertility}}, {"survival": {"file": None}}])
def test_they_keep_their_ages_and_leave_everyone_else_as_they_would_be(model, keys):
    result, others = (regionpop.run(changed(own, keys), model=model) for own in (WITH, WITHOUT))
    assert_sound(result)
    np.testing.assert_allclose(result.population, others.population + THEY)
    np.testing.assert_allclose(result.births, others.births)


def test_they_die_like_anyone_and_their_turnover_is_migration():
    theirs = (regionpop.run(WITH)[["deaths", "in_migrants", "out_migrants"]] - regionpop.run(WITHOUT)).sel(
        model="rogers", year=2025, region="01", sex="male"
    )
    survival = as_array(WORLD.survival, "ratio").sel(year=2025, region="01", sex="male", age=[20, 25]).values
    np.testing.assert_allclose(theirs.deaths.sel(age=[20, 25]), [900, 2500] * (1 - survival))
    np.testing.assert_allclose(theirs.in_migrants.sel(age=[15, 20]), [900, 2500 - 900 * survival[0]])
    assert theirs.out_migrants.sel(age=25) == pytest.approx(2500 * survival[1])


def test_controls_and_totals_include_them():
    totals = frame(year=[2030], region=["01"], population=[90_000.0])
    result = regionpop.run(changed(WITH, {"control": {"file": WORLD.control, "totals": totals}}))
    assert_sound(result)
    control = as_array(WORLD.control, "population").sel(year=WORLD.future)
    np.testing.assert_allclose(result.population.sum(["model", "region"]).sel(year=WORLD.future), control, rtol=1e-7)
    assert result.population.sel(year=2030, region="01").sum() == pytest.approx(90_000)


def test_a_prison_may_open_later():
    prison = frame(year=[2025, 2030], region=["02"], sex=["male"], age=[30]).assign(population=[0, 700])
    result = regionpop.run(changed(WITHOUT, {"population": {"special": prison}}))
    assert_sound(result)
    added = (result.population - regionpop.run(WITHOUT).population).sum(["model", "region", "sex"])
    np.testing.assert_allclose(added.sel(age=30), [0, 0, 700, 700], atol=1e-6)
    np.testing.assert_allclose(added.sum("age"), [0, 0, 700, 700], atol=1e-6)


def test_a_new_prison_leaves_the_halls_of_another_region_as_they_are():
    prison = frame(year=[2025, 2030], region=["02"], sex=["male"], age=[30]).assign(population=[0, 700])
    result = regionpop.run(changed(WITH, {"population": {"special": pd.concat([HALLS.assign(year=2020), prison])}}))
    added = (result.population - regionpop.run(WITH).population).sum(["model", "sex", "age"])
    np.testing.assert_allclose(added.sel(region=["01", "02"]).T, [[0, 0, 0, 0], [0, 0, 700, 700]], atol=1e-6)


def test_a_prison_for_men_is_no_drift_of_the_sexes():
    prison = frame(year=[2020, 2025], region=["02"], sex=["male"], age=[30]).assign(population=[0, 60_000])
    result = regionpop.run(changed(WITHOUT, {"population": {"special": prison}}))
    assert not any("Unbalanced sexes" in warning for warning in result.warnings)


def test_draws_backtests_and_the_tfr_lever_count_them():
    options = {"draws": 20, "indicators": ["population"]}
    ours, others = (regionpop.simulate(own, **options)["quantiles"] for own in (WITH, WITHOUT))
    np.testing.assert_allclose(ours.value - others.value, 6200 * (ours.region == "01"), atol=0.05)
    ours, others = (
        regionpop.backtest(own, models=["pool"]).query("model == 'pool' and basis == 'level'").mae
        for own in (WITH, WITHOUT)
    )
    assert ours.iloc[0] == pytest.approx(others.iloc[0])
    levered = regionpop.run(changed(WITH, {"what_if": {"tfr": {"path": 2.0, "regions": ["01"]}}}))
    np.testing.assert_allclose(regionpop.indicators(levered, ["tfr"]).tfr.sel(region="01")[0, 1:], 2.0, rtol=1e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HALLS.assign(population=1e5), "region 01, .*age .*: the special population of 100,000 is more than the"),
        (HALLS.assign(age=["18-22", "25", "15", "20"]), "this age group spans more than one of the population's"),
        (HALLS.assign(region="09"), "'09' is an unknown region"),
        (pd.concat([HALLS, HALLS]), "duplicate"),
    ],
)
def test_a_table_that_will_not_do(table, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.run(changed(WITH, {"population": {"special": table}}))


@pytest.mark.parametrize("years", [None, [2015, 2040]])
def test_the_yearly_figures_have_them_at_their_own_ages(years, tmp_path):
    students = HALLS.assign(age=HALLS.age.map({15: 19, 20: 21}))
    table = students if years is None else pd.concat(students.assign(year=year) for year in years)
    regionpop.save(regionpop.run(changed(WITH, {"population": {"special": table}})), tmp_path, report=False)
    ours, others = (
        regionpop.yearly_population(own) for own in (regionpop.open_result(tmp_path), regionpop.run(WITHOUT))
    )
    theirs = (ours - others).sum(["model", "region", "sex"])
    np.testing.assert_allclose(theirs.sel(age=[17, 18, 19, 20, 21]), [[0, 0, 1700, 0, 4500]] * 16, atol=1e-6)
    together = regionpop.yearly_population(
        regionpop.compare(WITHOUT, changed(WITH, {"population": {"special": table}}))
    )
    np.testing.assert_allclose(together, np.concatenate([others, ours]))


def test_single_ages_are_summed_to_the_groups():
    single = pd.concat([HALLS.assign(age=HALLS.age + 3), HALLS.assign(age=HALLS.age + 4)]).eval(
        "population = population / 2"
    )
    result = regionpop.run(changed(WITH, {"population": {"special": single}}))
    np.testing.assert_allclose(result.population, regionpop.run(WITH).population)
