"""The errors of a simulation: how large they are by default, and what each does (docs/uncertainty.md)."""

from dataclasses import replace

import numpy as np
import pytest
from by_hand import (
    AGES,
    assumed,
    at,
    bare,
    closed,
    flat,
    life_expectancy,
    ratios,
    rogers_castro,
    still,
    survived,
    table,
    warned,
)
from numpy.testing import assert_allclose
from world import SEXES, changed, planned

import regionpop
from regionpop.assembly.uncertainty import Errors, draws_of

SURVIVAL = np.array([0.99] * 17 + [0.5])
BY_RATES = {"rates": table("rate", 0.15, age=[25, 30])}
TWO = closed({2020: flat(1000, 3000)}, survival={"file": ratios(0.99)}, births=BY_RATES)
"""With a single count no past error is known, so the spreads are the defaults."""


def source(scenario=TWO, **keys):
    return draws_of(*planned(changed(scenario, keys)))


def sample(draws, count=30_000):
    """Each kind of error by (period, draw, ...), in enough draws to give a standard deviation within 2%."""
    blocks = [vars(draws.errors(0, block)) for block in range(count // draws.block + 1)]
    return Errors(**{kind: np.concatenate([block[kind] for block in blocks], axis=1) for kind in blocks[0]})


def given(draws, **errors):
    """The same errors in every period and draw."""
    none = {kind: np.zeros_like(values) for kind, values in vars(draws.errors(0, 0)).items()}
    return Errors(**{kind: values + errors.get(kind, 0) for kind, values in none.items()})


def first_period(draws, **errors):
    """The population after one period with those errors, less that without any."""
    return np.subtract(*(next(draws.project(one))[0] for one in (given(draws, **errors), given(draws))))


@pytest.fixture(scope="module")
def by_default():
    return sample(source())


def test_the_tfr_errs_by_8_per_cent_of_which_four_fifths_outlast_five_years(by_default):
    assert_allclose(by_default.tfr.std(axis=1), 0.08 * np.sqrt(np.cumsum([1, 0.8**2, 0.8**4])), rtol=0.02)


def test_a_region_has_3_per_cent_more_of_its_own_which_leaves_the_nations_as_it_is(by_default):
    between = np.diff(by_default.regional_tfr)[..., 0]
    assert_allclose(between.std(axis=1), 0.03 * np.sqrt(2 * np.cumsum([1, 0.8**2, 0.8**4])), rtol=0.02)
    assert_allclose(np.exp(by_default.regional_tfr) @ [0.25, 0.75], 1)


def test_life_expectancy_walks_by_what_5_per_cent_of_death_rates_come_to(by_default):
    years = (life_expectancy(SURVIVAL ** np.exp(-0.05)) - life_expectancy(SURVIVAL ** np.exp(0.05))) / 2
    assert_allclose(by_default.life_expectancy.std(axis=1), years * np.sqrt([1, 2, 3]), rtol=0.02)


def test_migration_from_outside_errs_as_a_nations_and_a_regions_together_on_each_periods_population(by_default):
    sizes = regionpop.run(TWO).start.sum(["region", "sex", "age"]).values[0, 1:]
    yearly_rate = np.sqrt(0.0003**2 + 0.002**2 + 0.15 / 144_000 / 25)
    swing = np.sqrt((1 - 0.5 ** np.arange(1, 4)) / 0.5)
    assert_allclose(by_default.international.std(axis=1), yearly_rate * sizes * swing, rtol=0.02)


def test_the_whole_of_japan_errs_as_a_nation_alone():
    draws = source(still(*[1000] * 47, regions=[f"{number:02}" for number in range(1, 48)], end_year=2025))
    assert sample(draws, 10_000).international.std() == pytest.approx(0.0003 * 47 * 36_000, rel=0.03)


def test_a_regions_migration_errs_by_a_fifth_of_a_per_cent_a_year_and_more_if_it_is_small():
    errors = sample(source(still(50, 3000)))
    expected = np.sqrt(0.01**2 + 0.15 / np.array([1800, 108_000]))
    assert_allclose(errors.internal.std(axis=1), np.outer(np.sqrt([1, 1.5, 1.75]), expected), rtol=0.02)


def test_regions_err_together_in_the_pattern_of_the_latest_net_migration():
    later = flat(1000, 1000)
    later[:, 1:] *= [1.02, 1 / 1.02]
    errors = sample(source(closed({2015: flat(1000, 1000), 2020: later}, migration={"model": "pool"}))).internal[0]
    assert np.corrcoef(errors.T)[0, 1] == pytest.approx(-1 / 3, abs=0.02)
    expected = np.sqrt(0.01**2 + 0.15 / 36_000 + (0.5 * 0.0198) ** 2 + (0.4 * 0.0198) ** 2)
    assert_allclose(errors.std(axis=0), expected, rtol=0.02)


def test_yearly_errors_come_to_the_same_over_five_years():
    ages = list(range(50))
    errors = sample(source(closed({2020: flat(1000, 1000, ages=ages)}, ages, end_year=2025)))
    fading = np.sqrt(np.mean(0.8 ** (2 * np.arange(5) / 5)))
    assert errors.tfr[-1].std() == pytest.approx(0.08 * fading, rel=0.015)
    assert np.diff(errors.regional_tfr[-1]).std() == pytest.approx(0.03 * np.sqrt(2) * fading, rel=0.015)


@pytest.mark.parametrize("has_a_path", [False, True])
def test_a_level_tfr_gets_a_drift_the_size_of_the_past_trend_and_a_path_does_not(has_a_path):
    by_year = {year: flat(1000) for year in (2010, 2015, 2020)}
    by_year[2015][:, 0] *= np.exp(-0.3)
    by_year[2020][:, 0] *= np.exp(-0.6)
    path = {"tfr_path": table("tfr", [1.5, 1.6], year=[2020, 2035])} if has_a_path else {}
    errors = sample(source(closed(by_year, births=BY_RATES | path)))
    drift = 2 * 0.3 / 3  # two changes of 0.3, and the default as a third of zero
    variance = (2 * (0.3 - drift) ** 2 + 0.08**2) / 3
    second = (variance + drift**2) * (1 + 0.8**2) if has_a_path else variance * (1 + 0.8**2) + (1.8 * drift) ** 2
    assert_allclose(errors.tfr[:2].std(axis=1), np.sqrt([variance + drift**2, second]), rtol=0.02)


def test_the_spread_multiplies_every_error_and_that_of_internal_migration_its_own():
    plain, wider = (source(uncertainty=keys).errors(3, 1) for keys in ({}, {"spread": 2, "internal_migration": 1.5}))
    for kind, factor in (("tfr", 2), ("life_expectancy", 2), ("international", 2), ("internal", 3)):
        assert_allclose(getattr(wider, kind), factor * getattr(plain, kind))
    assert_allclose(np.diff(wider.regional_tfr), 2 * np.diff(plain.regional_tfr), atol=1e-12)


def test_the_four_errors_are_independent(by_default):
    kinds = [
        by_default.tfr[0],
        by_default.life_expectancy[0],
        by_default.international[0],
        by_default.internal[0, :, 0],
    ]
    assert_allclose(np.corrcoef(kinds), np.eye(4), atol=0.02)


def test_errors_in_the_tfr_multiply_the_births():
    draws = source()
    children = next(draws.project(given(draws)))[0, :, 0]
    more = first_period(draws, tfr=0.1, regional_tfr=np.array([0.2, -0.3]))
    assert_allclose(more[:, 0], children * np.expm1([0.3, -0.2]))
    assert not more[:, 1:].any()


@pytest.mark.parametrize("years", [-5, 2])
def test_an_error_in_life_expectancy_scales_all_hazards_to_give_it(years):
    draws = source()
    varied = next(draws.varied(given(draws, life_expectancy=years))).survival_ratio[0, 0, :, 0]
    assert life_expectancy(varied) - life_expectancy(SURVIVAL) == pytest.approx(years, abs=0.02)
    assert_allclose(np.log(varied) / np.log(SURVIVAL), np.log(varied[0]) / np.log(0.99), rtol=1e-4)


@pytest.mark.parametrize(("years", "log_hazard"), [(-500, 2), (500, -2)])
def test_no_error_scales_the_hazards_by_more_than_e_squared(years, log_hazard):
    draws = source()
    errors = given(draws, life_expectancy=years)
    limit = SURVIVAL ** np.exp(log_hazard)
    assert_allclose(next(draws.varied(errors)).survival_ratio[0, 0, :, 0], limit, rtol=1e-5)
    assert_allclose(draws.vital_levels(errors)[1], life_expectancy(limit))


def test_a_cohort_that_dies_out_does_so_in_every_draw():
    draws = source(survival={"file": ratios(0.99, 0)})
    assert not next(draws.varied(draws.errors(0, 0))).survival_ratio[:, :, -1].any()


MOBILITY = np.array([rogers_castro(age) for age in AGES])


@pytest.mark.parametrize("births", [BY_RATES, {"rates": None}], ids=["fertility rates", "child-woman ratio"])
def test_an_error_in_migrants_from_abroad_falls_on_the_ages_that_move_and_on_regions_by_size(births):
    own = {"international": table("net_migrants", 7, sex=SEXES, age=[20])}
    draws = source(births=births, migration=own)
    shares = MOBILITY[1:] / MOBILITY[0 if births is BY_RATES else 1 :].sum()
    assert_allclose(first_period(draws, international=80)[:, 1:], [np.outer(shares, [50, 150])] * 2)
    assert next(draws.varied(given(draws))).outside.abroad.persons[0].sum() == pytest.approx(14)


def test_an_error_in_a_regions_migration_falls_on_the_ages_that_move_and_leaves_the_nation_as_it_is():
    moved = first_period(source(), internal=np.array([0.02, 0]))
    gain = 1000 * 0.02 * MOBILITY[at(20)] / MOBILITY.mean() * (1 - 1 / 4)  # a quarter of the cohort is in A
    assert_allclose(moved[:, at(20)], [[gain, -gain]] * 2)


def test_totals_are_those_of_as_many_draws_as_asked_for():
    draws = source()
    totals = draws.totals(draws.block + 1, seed=4)
    assert totals.shape == (3, draws.block + 1, 2)
    assert_allclose(totals[0, -1], next(draws.project(draws.errors(4, 1)))[0].sum(axis=(0, 1)))


def test_a_grid_larger_than_a_block_has_one_draw_in_each():
    assert replace(source(), base=np.ones((2, 100, 400))).block == 1


def central(scenario):
    """The nation's assumptions in the first period."""
    tables = regionpop.simulate(scenario | {"uncertainty": {"spread": 0}}, draws=1, indicators=[], events=[])
    return tables["assumptions"].query("year == 2025 and quantile == 0.5").set_index("assumption").value.to_dict()


@pytest.mark.parametrize(
    "changes",
    [{}, {"births": {"calibrate": True}, "survival": {"calibrate": True}}, {"what_if": {"tfr": [{"path": 2.2}]}}],
    ids=["as stated", "calibrated", "under a lever"],
)
def test_the_assumptions_reported_are_those_that_the_projection_realised(changes):
    by_year = {2015: flat(1000, 3000), 2020: survived(flat(1000, 3000), [0.9] * 17 + [0.3])}
    keys = {"survival": {"file": ratios(0.99)}, "births": BY_RATES, "migration": {"international": "residual"}}
    scenario = changed(closed(by_year, **keys), changes)
    result = regionpop.run(scenario)
    whole = regionpop.indicators(result, ["tfr", "e0"], groups=True).sel(year=2025, region="total")
    migrants = result.international.sel(year=2025).sum().item() / 5
    expected = {"tfr": whole.tfr.item(), "life_expectancy": whole.e0.item(), "international": migrants}
    assert central(scenario) == pytest.approx(expected)


def test_an_open_areas_migrants_a_year_are_those_of_its_ledger():
    scenario = bare({2015: flat(1000), 2020: survived(flat(1000), [1.05] * 8 + [0.8] * 9 + [0.5])})
    in_the_ledger = regionpop.run(scenario).international.sel(year=2025).sum().item() / 5
    assert central(scenario)["international"] == pytest.approx(in_the_ledger)


def test_the_assumptions_of_a_draw_are_the_scenarios_with_its_errors():
    draws = source()
    values = draws.vital_levels(given(draws, tfr=0.1, life_expectancy=-2))[:, 0, 0]
    assert_allclose(values, [1.5 * np.exp(0.1), life_expectancy(SURVIVAL) - 2])


@pytest.mark.parametrize(("name", "values"), [("tfr", [1.2, 2.4]), ("international", [-100, 300])])
def test_the_experts_range_holds_in_its_year_and_grows_until_then(name, values):
    draws = source(uncertainty={name: {"year": 2030, "values": values, "percentiles": [10, 90]}})
    errors = getattr(sample(draws), name)
    at_the_ends = np.log(np.divide(values, 1.5)) if name == "tfr" else np.array(values)
    expected = np.outer(np.sqrt([0.5, 1, 1]), at_the_ends)
    assert_allclose(np.quantile(errors, [0.1, 0.9], axis=1).T, expected, rtol=0.03)


def test_the_experts_range_of_life_expectancy_is_of_its_level():
    own = life_expectancy(SURVIVAL)
    errors = sample(source(uncertainty={"life_expectancy": {"year": 2025, "values": [own - 3, own + 2]}}))
    assert_allclose(np.quantile(errors.life_expectancy[0], [0.025, 0.975]), [-3, 2], rtol=0.03)


def test_the_experts_autocorrelation_is_from_one_year_to_the_next():
    errors = sample(source(uncertainty={"international": {"year": 2025, "values": [-100, 100]}})).international
    assert np.corrcoef(errors[:2])[0, 1] == pytest.approx(0.95**5, abs=0.01)


def simulated(scenario=TWO, **uncertainty):
    return regionpop.simulate(scenario | {"uncertainty": uncertainty}, draws=1, indicators=[], events=[])


@pytest.mark.parametrize(("median", "is_to_one_side"), [(3.9, False), (4.1, True), (-4.1, True)])
def test_a_median_over_a_fiftieth_of_the_range_from_the_scenarios_own_value_is_warned_of(median, is_to_one_side):
    opinion = {"year": 2030, "percentiles": [10, 50, 90], "values": [-100, median, 100]}
    tables = simulated(international=opinion)
    assert bool(warned(tables, "international migration, 0.00, is not in the middle")) == is_to_one_side
    (sentence,) = assumed(tables, "The uncertainty in")
    assert "international migration is the range that the scenario gives for 2030" in sentence


@pytest.mark.parametrize(("censuses", "rests_on_defaults"), [(3, True), (4, False)])
def test_with_fewer_than_four_counts_the_ranges_are_said_to_rest_on_defaults(censuses, rests_on_defaults):
    tables = simulated(closed({2020 - 5 * back: flat(1000) for back in range(censuses)}), internal_migration=0.5)
    assert bool(warned(tables, "fewer than four counts")) == rests_on_defaults
    assert assumed(tables, f"changed between {censuses - 1} past periods")
    assert assumed(tables, "The scenario multiplies") == [
        "The scenario multiplies the random variation in migration between the regions by 0.5."
    ]


def test_an_opinion_needs_a_period_that_ends_in_its_year_and_births_to_vary():
    with pytest.raises(regionpop.InputError, match="no period ends in 2032"):
        simulated(tfr={"year": 2032, "values": [1, 2]})
    childless = flat(1000)
    childless[:, 0] = 0
    with pytest.raises(regionpop.InputError, match="no births in that period"):
        simulated(closed({2020: childless}), tfr={"year": 2030, "values": [1, 2]})
