"""Life tables, the survival ratios taken from them, and the life table that survival ratios imply."""

import re
from itertools import pairwise
from math import exp, log
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

from regionpop.engine.births import ChildWomanRatio, FertilityRates
from regionpop.grid import Grid, cohorts
from regionpop.methods import implied, life_table, model_life_table
from regionpop.methods.intervals import Interval
from regionpop.methods.series import Schedule, Series
from regionpop.methods.survival import LifeTables, cohort_change, old_age_correction

TOP = Path(__file__).parents[2]
ABRIDGED = (0, 1, *range(5, 101, 5))
RATES = np.array([0.03, 0.004, *(0.0004 * exp(0.07 * age) for age in ABRIDGED[2:])])


def years_lived(rates, ages):
    """`L(x)`, by Keyfitz's and Coale and Demeny's separation in childhood, and Reed and Merrell's formula after it."""
    separation = {(0, 1): 0.07 + 1.7 * rates[0], (1, 5): (1.651 - 2.816 * rates[0] + 1.522 - 1.518 * rates[0]) / 2}
    alive, lived = 1.0, []
    for m, group in zip(rates, pairwise(ages), strict=False):
        n = group[1] - group[0]
        q = n * m / (1 + (n - separation[group]) * m) if group in separation else 1 - exp(-n * m - 0.008 * n**3 * m**2)
        lived.append(alive * q / m)
        alive *= 1 - q
    return [*lived, alive / rates[-1]]


def survival_ratios(rates, ages, top):
    """Into the five-year groups up to `top`."""
    lived = dict(zip(ages, years_lived(rates, ages), strict=True))
    groups = [sum(years for age, years in lived.items() if x <= age < x + 5) for x in range(0, top, 5)]
    oldest = sum(years for age, years in lived.items() if age >= top)
    return [groups[0] / 5, *(later / earlier for earlier, later in pairwise(groups)), oldest / (oldest + groups[-1])]


@pytest.mark.parametrize("ages", [ABRIDGED, tuple(range(22)), tuple(range(0, 106, 5))], ids=["abridged", "1", "5"])
def test_a_life_table_equals_a_plain_loop(ages):
    assert_allclose(life_table.years_lived(RATES, ages), years_lived(RATES, ages))
    tables = np.array([RATES, 2 * RATES])
    assert_allclose(life_table.life_expectancy(tables, ages), [sum(years_lived(rates, ages)) for rates in tables])


def test_nobody_dies_twice_and_a_group_without_deaths_is_lived_through():
    alive, lived = life_table.survivors_and_years(np.array([0, 0.9, 0.5]), (0, 5, 10), np.array([np.nan, 2.5]))
    assert_allclose([alive, lived], [[1, 1, 0], [5, 1 / 0.9, 0]])


PUBLISHED_SEPARATION = {
    ("andreev_kingkade", "male"): lambda m: (
        0.14929 - 1.99545 * m if m < 0.0230 else 0.02832 + 3.26021 * m if m < 0.08307 else 0.29915
    ),
    ("andreev_kingkade", "female"): lambda m: (
        0.14903 - 2.05527 * m if m < 0.01724 else 0.04667 + 3.88089 * m if m < 0.06891 else 0.31411
    ),
    ("coale_demeny", "male"): lambda m: 0.045 + 2.684 * min(m, 0.107),
    ("coale_demeny", "female"): lambda m: 0.053 + 2.8 * min(m, 0.107),
    ("keyfitz", "male"): lambda m: 0.07 + 1.7 * min(m, 0.165),
    ("keyfitz", "female"): lambda m: 0.07 + 1.7 * min(m, 0.165),
}


@pytest.mark.parametrize(("rule", "sex"), PUBLISHED_SEPARATION)
def test_the_years_lived_by_children_who_die_follow_each_rules_lines(rule, sex):
    level, slope = {"male": (1.651, 2.816), "female": (1.522, 1.518)}[sex]
    for m in np.linspace(0.001, 0.25, 40):
        found = life_table.infant_separation(np.array([m, 0.5, 0.5, 0.5]), (0, 1, 5, 10), rule, sex)
        assert_allclose(found, [PUBLISHED_SEPARATION[rule, sex](m), level - slope * min(m, 0.107), np.nan], atol=1e-4)


@pytest.mark.parametrize("top", [60, 100])
def test_survival_ratios_are_those_of_the_years_lived(top):
    assert_allclose(
        life_table.survival_ratios(RATES, ABRIDGED, range(0, top + 1, 5)), survival_ratios(RATES, ABRIDGED, top)
    )


def test_a_death_rate_is_level_within_a_group_that_the_grid_divides():
    found = life_table.survival_ratios(np.array([0.01, 0.1]), (0, 10), (0, 5, 10, 15))
    assert_allclose(found, survival_ratios([0.01, 0.01, 0.1, 0.1], (0, 5, 10, 15), 15))


def test_no_survival_ratio_exceeds_one():
    assert_allclose(life_table.ratios_of_years_lived(np.array([4.0, 4.5, 9]), (0, 5, 10), (0, 5, 10)), [0.8, 1, 2 / 3])


@pytest.mark.parametrize("factor", [1, 1e-3, 100])
def test_life_expectancy_is_reached_by_one_factor_on_all_ages_from_near_or_far(factor):
    wanted = np.array([45.0, 60, 85, 120])
    scaled = life_table.scale_to_life_expectancy(factor * RATES, ABRIDGED, wanted)
    assert_allclose([sum(years_lived(rates, ABRIDGED)) for rates in scaled], wanted, atol=1e-7, rtol=0)
    assert_allclose(scaled / scaled[:, :1], [RATES / RATES[0]] * 4)


@pytest.mark.parametrize("slope", [0.12, 0.9, -0.05], ids=["rising", "beyond the bounds", "falling"])
def test_kannistos_curve_is_a_line_through_the_last_15_logits_and_never_falls(slope):
    ages = np.arange(70, 96)
    rates = expit(slope * (ages - 89) + np.random.default_rng(0).normal(0, 0.1, len(ages)))
    rates[12] *= slope < 0.5
    logits = [log(m / (1 - m)) for m in (min(max(m, 1e-6), 0.95) for m in rates[10:25])]
    rise = max(np.polyfit(range(80, 95), logits, 1)[0], 0)
    curve = [expit(np.mean(logits) + rise * (age - 87)) for age in range(95, 111)]
    assert_allclose(life_table.extended(np.array([rates, rates]), ages, 110), [[*rates[:-1], *curve]] * 2)


@pytest.mark.parametrize(
    ("age", "below"), [(0, 0), (2, 4), (5, 10), (12.5, 25), (15, 30), (19, 30 + 40 * (1 - exp(-2)))]
)
def test_people_lie_evenly_in_a_closed_group_and_fall_off_in_the_open_one(age, below):
    found = life_table.count_below(np.array([[10.0, 20, 40]] * 2), (0, 5, 15), np.full(2, age), np.full(2, 2.0))
    assert_allclose(found, below)


def test_under_a_constant_hazard_the_open_group_has_an_exponential_tail():
    ages, hazard = (0, 2, 6, 11), 0.1
    lived = -np.diff([[exp(-hazard * age) / hazard for age in ages] + [0]] * 2)
    assert_allclose(life_table.open_group_tail(lived, ages), 1 / hazard)
    assert_allclose(life_table.age_at_share(lived, ages, 0.9), -log(0.1) / hazard)


@pytest.mark.parametrize(("share", "age"), [(0.1, 1), (0.5, 5), (0.65, 10)])
def test_the_age_by_which_a_share_of_years_is_lived_is_linear_within_a_group(share, age):
    assert_allclose(life_table.age_at_share(np.array([5.0, 3, 2]), (0, 5, 15), share), age)


def test_the_age_by_which_all_years_are_lived_is_finite():
    assert 15 < life_table.age_at_share(np.array([4.0, 2, 2]), (0, 5, 15), 1.0) < 500


def by_sex_and_region(rates):
    return np.broadcast_to(np.asarray(rates)[:, None], (2, len(rates), 1))


def test_a_periods_ratios_come_from_the_death_rates_at_its_middle():
    schedule = Schedule(ABRIDGED, Series.of({2020: by_sex_and_region(RATES), 2030: by_sex_and_region(RATES / 2)}))
    tables = LifeTables.build(Grid(("a",), tuple(range(0, 86, 5))), schedule, None, None, 2020, np.ones((2, 18, 1)))
    assert_allclose(tables.at(2025), by_sex_and_region(survival_ratios(0.875 * RATES, ABRIDGED, 85)))


@pytest.mark.parametrize("by_region", [True, False])
def test_life_expectancy_follows_the_path_and_a_region_keeps_its_difference(by_region):
    grid, base = Grid(("a", "b"), tuple(range(0, 101, 5))), np.ones((2, 21, 2)) * [3, 1]
    schedule = Schedule(ABRIDGED, Series((), by_sex_and_region(RATES)[None]))
    e0 = Series((), np.array([[[70.0, 74], [80, 76]]])) if by_region else None
    tables = LifeTables.build(grid, schedule, e0, Series.of({2035: np.array([[77.0], [85.0]])}), 2020, base)
    nation = np.array([[71], [79]]) if by_region else sum(years_lived(RATES, ABRIDGED))
    expected = (nation + np.array([[77], [85]])) / 2 + (e0.values[0] - nation if by_region else 0)
    assert_allclose(implied.life_expectancy(tables.at(2030), 5), expected)


def cells(*by_age):
    """Both sexes alike, in two regions of which the second has a quarter."""
    return np.array(by_age, dtype=float)[:, None] * [[[0.75, 0.25]]] * np.ones((2, 1, 1))


def test_the_nations_cohort_change_pools_the_periods_without_their_arrivals():
    latest = Interval(2015, 2020, cells(100, 0, 50, 30, 20), cells(7, 110, 5, 2, 30))
    earlier = Interval(2010, 2015, cells(200, 0, 50, 60, 40), cells(7, 150, 5, 2, 50))
    found = cohort_change([latest, earlier], [2, 0.5], [cells(0, 10, 0, 9, 0), cells(0, 0, 0, 0, 10)])
    assert_allclose(found, by_sex_and_region([1, (200 + 75) / (200 + 100), 1, 0, (60 + 20) / (100 + 50)]))


def test_deaths_are_corrected_to_the_counts_from_age_65():
    grid = Grid(("a", "b"), (55, 60, 65, 70, 75))
    interval = Interval(2015, 2020, cells(100, 100, 0, 60, 40), cells(9, 50, 85, 0, 120))
    factor = old_age_correction(np.full((2, 5, 1), 0.9), interval, cells(0, 0, 5, 0, 5), grid)
    assert_allclose(factor, by_sex_and_region([1, 1, (100 - 85 + 5) / 10, 1, 0]))


def test_survival_ratios_imply_a_stationary_population():
    ratios = by_sex_and_region([0.9, 1.2, 0.5, 0.6])
    assert_allclose(implied.stationary(ratios), by_sex_and_region([0.9, 0.9, 0.45, 0.45 * 0.6 / 0.4]))
    assert_allclose(implied.life_expectancy(ratios, 5), 5 * 2.925)


def test_an_open_group_that_never_dies_is_taken_to_last_a_thousand_steps():
    assert_allclose(implied.stationary(by_sex_and_region([0.5, 1.1])), by_sex_and_region([0.5, 500]))


def test_a_factor_on_hazards_is_a_power_of_the_ratios_and_leaves_gains_alone():
    assert_allclose(implied.with_hazard(np.array([0.9, 1.2]), np.array(2.0)), [0.81, 1.2])
    ratios = by_sex_and_region([0.9, 0.8, 0.5])
    e0 = 5 * np.array([[0.81 + 0.81 * 0.64 * (1 + 0.25 / 0.75)], [0.9 + 0.72 * 2]])
    assert_allclose(implied.with_life_expectancy(ratios, 5, e0)[..., 0], [[0.81, 0.64, 0.25], [0.9, 0.8, 0.5]])


@pytest.mark.parametrize(
    ("births", "tfr", "daughters"),
    [
        (FertilityRates(np.array([[0], [0.1], [0.3], [0]]), 5, 1.5), 2, 5 * (0.1 * 0.72 + 0.3 * 0.36) / 2.5),
        (ChildWomanRatio(np.array([[[0.6]], [[0.4]]]), slice(1, 3)), 2, 0.4 * (0.72 + 0.36) / 0.9),
    ],
    ids=["rates", "ratio"],
)
def test_a_birth_rule_implies_a_tfr_and_a_reproduction_rate(births, tfr, daughters):
    ratios = np.array([[0.7, 0.7, 0.7, 0.7], [0.9, 0.8, 0.5, 0.2]])[..., None]
    assert_allclose(implied.total_fertility(births, 5), [tfr])
    assert_allclose(implied.reproduction(births, ratios), [daughters])
    assert_allclose(implied.total_fertility(implied.with_fertility(births, np.array([1.5])), 5), [1.5 * tfr])


@pytest.fixture(scope="module")
def model():
    """`a` and `b` by (sex, age), as the manual gives them."""
    section = (TOP / "docs/method.md").read_text(encoding="utf-8").split("### The model life table")[1].split("###")[0]
    rows = np.array([row.split("|") for row in re.findall(r"^\| (\d.*) \|$", section, re.M)], dtype=float)
    assert tuple(rows[:, 0]) == ABRIDGED
    return rows[:, [1, 3]].T, rows[:, [2, 4]].T


def model_ratios(model, sex, k, top):
    return survival_ratios(np.exp(model[0][sex] + model[1][sex] * k), ABRIDGED, top)


def test_the_model_life_table_is_the_one_in_the_manual(model):
    found = model_life_table.ratios_at(np.array([0.7, 1.3]), tuple(range(0, 101, 5)))
    assert_allclose(found[..., 0], [model_ratios(model, 0, 0.7, 100), model_ratios(model, 1, 1.3, 100)], rtol=1e-10)


def test_the_model_life_table_agrees_with_japans_official_ones_of_2015_and_2020(model):
    table = pd.read_csv(TOP / "data/death_rates.csv").query("40 <= age < 95")
    official = np.log(table.groupby(["sex", table.age // 5]).mx.mean().unstack().loc[["male", "female"]])
    assert_allclose(model[0][:, 9:20], official, atol=0.08)
    assert_allclose(model[1][:, 15:18].mean(axis=1), 1, atol=0.04)


def old_deaths(model, sex, k, opening, old):
    """Among the cohorts that reach the groups `old`. Those in the open group, and those entering it, die apart."""
    ratios = model_ratios(model, sex, k, 5 * len(opening))
    deaths = [0] + [people * (1 - ratio) for people, ratio in zip(opening, ratios[1:], strict=True)]
    return sum(deaths[group] + (deaths[-1] if group == len(opening) - 1 else 0) for group in old)


def fit_model(opening, lost, **options):
    grid = Grid(("a", "b"), tuple(range(0, 5 * len(opening), 5)))
    change = 1 - np.array(lost)[:, None, None] * np.ones((2, len(opening), 1))
    return model_life_table.fit(cells(*opening), cohorts(cells(*opening)), change, grid, **options)


@pytest.mark.parametrize(
    ("top", "with_open_group", "old"), [(85, True, [15, 16, 17]), (85, False, [15, 16]), (65, True, [13])]
)
def test_the_model_is_fitted_to_the_old_cohorts_losses_steadied_by_20_deaths(model, top, with_open_group, old):
    opening, lost = np.linspace(300, 60, top // 5 + 1), [0.35, 0.2]
    levels = fit_model(opening, lost, with_open_group=with_open_group)
    at_risk = sum(opening[group - 1] + (opening[-1] if group == top // 5 else 0) for group in old)
    for sex, usual_level in enumerate([0.35, 0.5]):
        usual = old_deaths(model, sex, usual_level, opening, old)
        target = usual + (lost[sex] * at_risk - usual) * usual / (usual + 20)
        assert old_deaths(model, sex, levels[sex], opening, old) == pytest.approx(target, rel=1e-4)


def test_the_models_level_has_bounds_and_is_the_usual_one_without_old_cohorts():
    assert_allclose(fit_model([1e5] * 18, [0, 0.99]), [-0.3, 1.9])
    assert_allclose(fit_model([1e5] * 13, [0, 0.99]), [0.35, 0.5])


def test_a_place_with_under_one_old_death_still_moves_a_little_from_the_usual_level():
    men, women = fit_model([0.5] * 18, [0, 0.99])
    assert 0.2 < men < 0.35
    assert 0.5 < women < 0.7


def test_an_open_groups_ratio_is_the_mean_for_those_entering_it_and_those_within():
    found = model_life_table.cohort_ratios(by_sex_and_region([0.99, 0.9, 0.8, 0.4]), cells(7, 30, 10))
    assert_allclose(found, np.broadcast_to(by_sex_and_region([0.99, 0.9, 0.7]), (2, 3, 2)))
