"""Smoothing counted events, and following their level, on plain arrays."""

import numpy as np
import pytest
from scipy.optimize import brentq

from regionpop.grid import Grid
from regionpop.methods.events.abroad import MovesAbroad
from regionpop.methods.events.counted import CountedYear, Exposure
from regionpop.methods.events.level import Levels
from regionpop.methods.events.topals import Knots, Sample, smooth_rates

AGES = np.arange(91)
STANDARD = (0.0001 * np.exp(0.085 * AGES))[None, :, None] * np.ones((2, 1, 1))
KNOTS = Knots(whole=(0, 20, 40, 70, 90), regions=(0, 40, 90))


def sample(rates, exposure, ages=tuple(AGES), rng=None):
    counts = np.add.reduceat(rates * exposure, ages, axis=1)
    return Sample(CountedYear(ages, counts if rng is None else rng.poisson(counts).astype(float)), exposure)


@pytest.mark.parametrize("ages", [tuple(AGES), tuple(range(0, 91, 5)), (0, 15, 30, 45, 65, 75, 85)])
def test_many_events_give_back_rates_that_the_splines_can_take(ages):
    bends = np.interp(AGES, KNOTS.whole, [0.5, -0.3, 0.4, 0.0, -0.2])[:, None]
    rates = STANDARD * np.exp(bends) * np.array([1.3, 0.8])[:, None, None] * [0.9, 1.0, 1.4]
    fitted = smooth_rates([sample(rates, np.full(rates.shape, 1e9), ages)], STANDARD, KNOTS)
    np.testing.assert_allclose(fitted, rates, rtol=2e-3)


def test_with_totals_alone_it_is_empirical_bayes_on_the_regions_levels():
    """The same by one-dimensional root finding: each level is a posterior mode, and the variance Schall's."""
    size = np.array([50.0, 200, 1000, 5000, 30])
    deaths, exposure = np.array([60.0, 260, 1500, 5200, 10]), size * np.ones((2, 91, 1))
    expected, variance = deaths.sum() * size / size.sum(), 0.15**2
    for _ in range(200):
        levels = np.array(
            [
                brentq(lambda x, d=d, e=e, v=variance: d - e * np.exp(x) - x / v, -5, 5)
                for d, e in zip(deaths, expected, strict=True)
            ]
        )
        information = expected * np.exp(levels)
        variance = ((levels**2).sum() + 0.15**2) / ((information / (information + 1 / variance)).sum() + 1)

    fitted = smooth_rates([Sample(CountedYear((0,), deaths[None, None]), exposure)], STANDARD, KNOTS)
    np.testing.assert_allclose((fitted * exposure).sum(axis=(0, 1)), expected * np.exp(levels), rtol=1e-3)
    np.testing.assert_allclose(fitted / fitted[:1, :1], STANDARD / STANDARD[0, 0] * np.ones(5))


@pytest.mark.parametrize("seed", range(3))
def test_small_regions_come_nearer_the_truth_than_their_own_counts_or_the_wholes(seed):
    rng = np.random.default_rng(seed)
    rates, exposure = STANDARD * rng.lognormal(0, 0.15, 60), np.full((2, 91, 60), 10.0)
    counted = sample(rates, exposure, rng=rng)
    fitted, deaths = smooth_rates([counted], STANDARD, KNOTS), counted.counted.totals
    truth, ours = ((own * exposure).sum(axis=(0, 1)) for own in (rates, fitted))
    assert (counted.counted.counts == 0).mean() > 0.5
    assert fitted.min() > 0
    assert np.abs(ours - truth).mean() < min(np.abs(deaths - truth).mean(), np.abs(deaths.mean() - truth).mean())


def test_a_region_without_a_count_takes_the_rates_of_the_others():
    counted = sample(2 * STANDARD * np.ones(3), np.full((2, 91, 3), 1e6))
    counted.counted.counts[..., 1] = np.nan
    np.testing.assert_allclose(smooth_rates([counted], STANDARD, KNOTS), 2 * STANDARD * np.ones(3), rtol=1e-3)


def test_no_event_at_all_still_gives_rates_above_zero():
    fitted = smooth_rates([sample(0 * STANDARD * np.ones(2), np.ones((2, 91, 2)))], STANDARD, KNOTS)
    assert 0 < fitted.min() <= fitted.sum() < 0.5


def levels(counted, expected, usual_slope=0.0):
    return Levels(
        np.arange(len(counted), dtype=float), np.array(counted, float), np.full(len(counted), expected), usual_slope
    )


def test_the_slope_is_a_weighted_regression_with_a_prior():
    counted = np.array([1100, 1020, 1010, 960, 910])
    information = 10 / (1 / 1000.1 + 0.02**2)
    own = np.polyfit(range(5), np.log(counted + 0.5), 1)[0]
    expected = (information * own + 0.01 / 0.03**2) / (information + 1 / 0.03**2)
    assert levels(counted, 500.0, 0.01).slope(0.03) == pytest.approx(expected)


def test_a_large_area_keeps_its_latest_level_and_a_village_its_mean():
    assert levels([1e6, 1e6, 1e6, 1e6, 0.9e6], 1e6).steadied(0.04)[-1] == pytest.approx(0.9, abs=1e-3)
    assert levels([10, 10, 10, 10, 5], 9.0).steadied(0.04)[-1] == pytest.approx(1.0, abs=0.04)


def test_person_years_lie_between_the_counts_and_stay_level_outside_them():
    exposure = Exposure({2011.0: np.full((2, 3, 1), 100.0), 2016.0: np.full((2, 3, 1), 200.0)}, Grid(("A",), (0, 1, 2)))
    assert [exposure.in_year(year)[0, 0, 0] for year in (2005, 2011, 2015, 2020)] == [100, 110, 190, 200]
    assert [exposure.covers(year) for year in (2009, 2010, 2016, 2017)] == [False, True, True, False]


@pytest.mark.parametrize("rate", [0.02, 0.3])
def test_moves_abroad_by_cohort_keep_the_yearly_net_and_never_empty_a_cohort(rate):
    """Five-year groups of 500, with 10 arrivals a year at each of the single ages 0 to 14 and in the open group."""
    exposure = Exposure({2020.0: np.full((2, 4, 1), 500.0)}, Grid(("A",), (0, 5, 10, 15)))
    exchange = MovesAbroad({}, np.full((2, 16, 1), 10.0), np.full((2, 16, 1), rate), exposure).exchange(2020.0)
    at_risk = np.array([500, 500, 500, 1000.0])[:, None]
    # The newborn are there for half of the step. The 10,000 person-years of a sex are those of 2,250 whole cohorts.
    leaving = rate * 10_000 / 2250 * np.array([0.5, 1, 1, 1])[:, None]
    np.testing.assert_allclose(exchange.net(at_risk)[0], [[125], [250], [250], [175]] - leaving * at_risk)
    np.testing.assert_allclose(exchange.rate[0], -np.minimum(leaving, 0.8))
