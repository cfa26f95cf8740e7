"""The log-gamma schedule, the VAR on its parameters and the return to periods, against docs/national.md."""

from dataclasses import dataclass, field
from math import sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import gengamma, norm

from regionpop.methods.cohort_fertility import Cohorts, Evidence, by_cohort, divorce_coefficient
from regionpop.methods.log_gamma import LogGamma, density
from regionpop.methods.reference_cohort import factors

AGES = np.arange(15.0, 50)
PLAIN = LogGamma(AGES)
USUAL = np.array([1.5, 29, 4.5, -0.2])
LOWEST, HIGHEST = [0, 15, 1.5, -2.5], [15, 45, 12, 2.5]
STANDARD_AGES = np.linspace(-6, 8, 141)


@pytest.mark.parametrize("shape", [-1.2, -0.2, 0.5, 2])
def test_the_density_is_that_of_the_logarithm_of_a_generalized_gamma_variable(shape):
    x = np.exp((AGES - 30) / 6)
    expected = x / 6 * gengamma.pdf(x, shape**-2, shape, scale=(shape**2) ** (1 / shape))
    assert_allclose(density(AGES, 30, 6, shape), expected, atol=1e-12)


@pytest.mark.parametrize("shape", [0, 2e-4, -2e-4])
def test_the_density_nears_the_normal(shape):
    assert_allclose(density(AGES, 30, 5, shape), norm.pdf(AGES, 30, 5), atol=2e-5)


def test_far_out_the_density_is_zero():
    assert density(np.array([2000.0]), 30, 1.5, 2.5) == 0


def test_rates_are_the_level_times_the_density_and_its_error_at_the_middle_of_each_age():
    z = (AGES + 0.5 - 30) / 5
    expected = 2 * np.maximum(norm.pdf(z) / 5 - 0.002 * z, 0)
    assert_allclose(LogGamma(AGES, -0.002 * STANDARD_AGES).rates([2, 30, 5, 0]), expected, atol=1e-12)
    assert expected[-1] == 0
    assert_allclose(PLAIN.rates([2, 30, 5, 0]), 2 * norm.pdf(z) / 5)


@pytest.mark.parametrize("seen", [35, 21], ids=["completed", "to age 35"])
def test_a_cohorts_parameters_are_recovered(seen):
    observed = np.where(np.arange(35) < seen, PLAIN.rates([1.8, 27, 3.5, -0.6]), np.nan)
    assert_allclose(PLAIN.fit(observed), [1.8, 27, 3.5, -0.6], rtol=1e-4)


@pytest.mark.parametrize(
    ("parameter", "beyond"), [(0, 20), (1, 13), (1, 48), (2, 1), (2, 14), (3, -3.2), (3, 3.2)], ids=str
)
def test_each_parameter_stops_at_its_bound(parameter, beyond):
    wanted = USUAL.copy()
    wanted[parameter] = beyond
    found = PLAIN.fit_near(np.full(35, np.nan), wanted, np.ones(4), 1.0)
    assert_allclose(found, np.clip(wanted, LOWEST, HIGHEST), atol=1e-3)


@pytest.mark.parametrize("rates", [20 * norm.pdf(AGES, 30, 5), 0.1 * (AGES > 45)], ids=["too many", "too late"])
def test_a_cohort_beyond_the_bounds_is_fitted_within_them(rates):
    found = PLAIN.fit(rates)
    assert_array_equal(found, np.clip(found, LOWEST, HIGHEST))


def test_a_cohort_without_births_has_the_level_zero():
    assert PLAIN.fit(np.zeros(35))[0] == pytest.approx(0, abs=1e-4)


def test_a_young_cohort_gets_its_most_probable_parameters():
    observed, spread = np.where(AGES < 27, PLAIN.rates([1.7, 28, 4, -0.3]), np.nan), np.array([0.1, 0.5, 0.2, 0.05])

    def improbability(parameters):
        return (
            np.nansum(((PLAIN.rates(parameters) - observed) / 0.01) ** 2) + (((parameters - USUAL) / spread) ** 2).sum()
        )

    best = PLAIN.fit_near(observed, USUAL, spread, 0.01)
    for nudge in 0.01 * np.r_[np.diag(spread), -np.diag(spread)]:
        assert improbability(best + nudge) > improbability(best)


def test_an_age_with_much_noise_hardly_counts():
    observed = PLAIN.rates(USUAL) + 0.05 * (AGES > 40)
    assert_allclose(PLAIN.fit(observed, np.where(AGES > 40, 10, 0.001)), USUAL, atol=1e-3)


def test_the_error_pattern_is_the_mean_error_per_child_of_the_cohorts_that_have_reached_a_standardised_age():
    fitted = np.array([[2, 30.5, 5, 0], [0.5, 30.5, 5, 0]])
    observed = np.array([PLAIN.rates(fitted[0]) + 0.002, np.where(AGES < 36, PLAIN.rates(fitted[1]) + 0.002, np.nan)])
    errors = PLAIN.with_error_pattern(observed, fitted).errors
    assert_allclose(np.interp([-4, -2, 0.5, 2, 5], STANDARD_AGES, errors), [0, 0.0025, 0.0025, 0.001, 0], atol=1e-12)


def test_the_divorce_coefficient_is_mean_births_over_those_of_first_marriages():
    assert divorce_coefficient(shares=[60, 20], children=[2, 1]) == pytest.approx(0.875)


def test_a_cohorts_rates_lie_on_a_diagonal_of_the_periods():
    rates = np.arange(40 * 35.0).reshape(40, 35)
    expected = [[rates[first + x, x] if first + x < 40 else np.nan for x in range(35)] for first in range(40)]
    assert_array_equal(by_cohort(rates), expected)


def test_ages_to_come_are_expected_at_the_last_rates_give_or_take_half_their_pace_in_the_last_30_years():
    pace = np.linspace(-0.001, 0.001, 35)
    rates = 0.1 + np.outer(np.maximum(np.arange(50) - 20, 0), pace)
    evidence = Evidence.of(rates)
    aged_30 = -16
    assert_array_equal(evidence.expected[aged_30], np.r_[by_cohort(rates)[aged_30, :16], rates[-1, 16:]])
    assert_allclose(evidence.drift[aged_30], 0.5 * np.maximum(AGES - 30, 0) * abs(pace), atol=1e-12)


def test_the_last_25_cohorts_seen_to_age_35_are_fitted_with_the_errors_of_the_last_15(monkeypatch):
    monkeypatch.setattr(LogGamma, "fit", lambda self, rates, noise=1: (rates[0], *np.atleast_1d(self.errors or 0)))
    monkeypatch.setattr(LogGamma, "misfit", lambda *_: 0.01)
    monkeypatch.setattr(LogGamma, "with_error_pattern", lambda self, rates, _: LogGamma(AGES, list(rates[:, 0])))
    years_of_birth = np.arange(1960, 2021)[:, None] - AGES
    cohorts = Cohorts.fit(1960, years_of_birth)
    assert (cohorts.last_year, cohorts.first_fitted, cohorts.last_fitted) == (2020, 1961, 1985)
    assert_array_equal(cohorts.fitted, [(born, *range(1971, 1986)) for born in range(1961, 1986)])


def drifting(count, memory):
    """Parameters whose differences are an AR(1)."""
    rng, changes = np.random.default_rng(count), [np.zeros(4)]
    for _ in range(count - 1):
        changes.append(memory * changes[-1] + rng.normal(0, [0.005, 0.02, 0.005, 0.002]))
    return USUAL + np.cumsum(changes, axis=0)


def observed_rates():
    """1970-2020, by (year, age)."""
    return PLAIN.rates(USUAL) * np.random.default_rng(0).uniform(0.7, 1.3, (51, 35))


def rates_of_cohort(rates, born):
    return [rates[born + age - 1970, age - 15] if born + age <= 2020 else np.nan for age in range(15, 50)]


def var(changes):
    """For each lag, the matrix on the differences that many cohorts before."""
    lags = 2 if len(changes) >= 18 else 1
    before = np.array([np.concatenate(changes[t - lags : t][::-1]) for t in range(lags, len(changes))])
    ridge = np.diag(np.sqrt(0.1 * (before**2).sum(axis=0)))
    fitted = np.linalg.lstsq(np.r_[before, ridge], np.r_[changes[lags:], np.zeros((4 * lags, 4))], rcond=None)[0]
    matrices = np.split(fitted.T, lags, axis=1)
    companion = matrices[0] if lags == 1 else np.block([matrices, [np.eye(4), np.zeros((4, 4))]])
    scale = min(0.8 / max(abs(np.linalg.eigvals(companion))), 1)
    return [matrix * scale**lag for lag, matrix in enumerate(matrices, 1)]


@dataclass(frozen=True)
class Nudging(LogGamma):
    """In place of fitting a young cohort, it notes what it was given and moves the forecast a little."""

    given: list = field(default_factory=list)

    def fit_near(self, observed, expected, spread, noise):
        self.given.append((observed, spread, noise))
        return expected + 0.001 * (noise == noise[0]).sum()


@pytest.mark.parametrize(("count", "memory"), [(25, 0), (25, 1.1), (19, 1.1), (18, 1.1), (18, 0)])
def test_younger_cohorts_follow_a_damped_var_drawn_towards_their_births_so_far(count, memory):
    fitted, rates, schedules = drifting(count, memory), observed_rates(), Nudging(AGES)
    found = Cohorts(1970, rates, schedules, fitted).by_var(2009)

    path, matrices = list(fitted), var(np.diff(fitted, axis=0))
    for born in range(1986, 2010):
        forecast = path[-1] + sum(matrix @ (path[-lag] - path[-lag - 1]) for lag, matrix in enumerate(matrices, 1))
        path.append(np.clip(forecast, LOWEST, HIGHEST) + 0.001 * max(2006 - born, 0))
    assert_allclose(found, path[count:], atol=1e-5)

    misfit = [PLAIN.rates(one) - rates_of_cohort(rates, 1985 - back) for back, one in enumerate(fitted[::-1])]
    births, spreads, noises = zip(*schedules.given, strict=True)
    assert_array_equal(births, Evidence.of(rates).expected[-20:])
    assert_allclose(spreads, [np.linalg.norm(np.diff(fitted, axis=0), axis=0) / sqrt(count - 1)] * 20, atol=2e-6)
    assert_allclose(noises, np.sqrt(np.nanmean(np.square(misfit)) + Evidence.of(rates).drift[-20:] ** 2))


def test_the_vars_forecast_stays_within_the_bounds():
    fitted = np.linspace([1.5, 29, 6, -0.2], [1.5, 29, 11.99, -0.2], 25)
    future = Cohorts(1970, observed_rates(), Nudging(AGES), fitted).by_var(2009)
    assert future[0, 2] == pytest.approx(12 + 20 * 0.001)


@pytest.mark.parametrize(("level", "reference"), [(1.9, 2005), (0.8, 2005), (1.9, 2015)])
def test_a_reference_tfr_is_approached_smoothly_from_the_cohort_aged_30(level, reference):
    rates = np.tile(PLAIN.rates(USUAL), (111, 1))
    found = factors(rates, 1970, 2020, reference, level)
    assert_array_equal(found[:51], 1)
    assert_allclose(by_cohort(rates * found)[reference - 1955 : 77].sum(axis=1), level)

    progress = np.clip((np.arange(1985, reference + 1) - 1990) / (reference - 1990), 0, 1)
    changes_at_45 = by_cohort(found)[30 : reference - 1954, 30] - 1
    assert_allclose(changes_at_45, changes_at_45[-1] * (3 * progress**2 - 2 * progress**3), atol=1e-12)
    changes_of_2000 = by_cohort(found)[45, 5:] - 1
    assert_allclose(changes_of_2000, changes_of_2000[-1] * (1 - np.maximum(1 - np.arange(30) / 10, 0) ** 2), atol=1e-12)


@pytest.mark.parametrize(
    ("end_year", "reference", "last"),
    [
        (2075, 2005, (1.4, 5)),
        (2024, 2005, (1.4, 5)),
        (2060, 2005, (1.4, 9)),
        (2070, 2012, (1.4, 5)),
        (2040, 2005, (1e-4, 5)),
    ],
    ids=["settled", "a few years", "a spread beyond its bound", "a later reference", "hardly any children"],
)
def test_periods_come_from_the_cohorts_and_the_last_years_misfit_fades_in_ten_years(end_year, reference, last):
    parameters, observed = drifting(reference - 1960, 0.9), observed_rates()
    parameters[-1, [0, 2]], observed[-1, 10:20] = last, 0
    periods, path = Cohorts(1970, observed, PLAIN, parameters[:25]).project(parameters[25:], end_year)

    by_birth, trend = dict(enumerate(parameters, 1961)), (parameters[-1] - parameters[-6]) / 5
    for later in range(1, 16):
        moved = parameters[-1] + sum(1 - one / 15 for one in range(1, later + 1)) * trend
        by_birth[reference + later] = np.clip([parameters[-1, 0], *moved[1:]], LOWEST, HIGHEST)
    assert_allclose(path, list(by_birth.values()))

    model = {}
    for born in range(1971, end_year):
        own = by_birth[min(born, reference + 15)]
        children = PLAIN.rates(by_birth[min(born, reference)]).sum()
        model[born] = PLAIN.rates(own) * children / PLAIN.rates(own).sum()
    misfit = [observed[-1, x] - model[2005 - x][x] for x in range(35)]
    for born, rates in model.items():
        years = born + 15 + np.arange(35)
        rates[:] = np.maximum(rates + np.interp(years, [2020, 2030], [1, 0]) * misfit, 0)
    expected = [[model[year - 15 - x][x] for x in range(35)] for year in range(2021, end_year + 1)]
    assert_allclose(periods, np.r_[observed, expected], atol=1e-12)
