"""Error measures at their edges, and the scores of ranges."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from numpy.testing import assert_allclose

from regionpop import InputError, error_measures
from regionpop.results.error_scores import interval_rows, measure_rows


def of_errors(per_cent):
    return error_measures(100 + np.array(per_cent, dtype=float), np.full(len(per_cent), 100))


def test_every_measure_of_errors_that_do_not_cancel():
    measures = error_measures([110, 160, 412, 55.5], [100, 200, 400, 50])
    expected = {"n": 4, "me": -3.125, "mae": 16.875, "mse": 468.5625, "rmse": 468.5625**0.5, "positive": 75}
    expected |= {"malpe": 1, "mape": 11, "rmspe": 157.5**0.5, "medape": 10.5}
    assert measures[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(("errors", "median"), [([7], 7), ([9, -1], 5), ([9, -1, 2], 2), ([9, np.nan, -1, 2, 4], 3)])
def test_the_median_error_is_of_the_pairs_that_are_there(errors, median):
    assert of_errors(errors).medape == pytest.approx(median)


def test_without_a_whole_pair_there_are_no_measures():
    measures = of_errors([np.nan, np.nan])
    assert measures.n == 0
    assert measures.drop("n").isna().all()


@pytest.mark.parametrize(("projected", "observed"), [([1, 2], [1]), ([], [])])
def test_values_that_do_not_make_pairs_are_refused(projected, observed):
    with pytest.raises(InputError, match="do not make pairs"):
        error_measures(projected, observed)


@pytest.mark.parametrize(
    ("errors", "is_defined"), [([1, 5], False), ([1, 5, 0], False), ([3, -3, 3], False), ([1, 5, -6], True)]
)
def test_the_skew_adjusted_measures_need_three_errors_that_are_not_zero_nor_all_alike(errors, is_defined):
    assert of_errors(errors)[["mape_t", "mape_r"]].notna().tolist() == [is_defined] * 2


@pytest.mark.parametrize(
    "errors",
    [
        [1, 2, 3, 4, 5, 9, 30],
        [2, 7, 8, 9, 11, 12],
        [0.01, 0.1, 2, 5, 40, 300],
        [10, 19, 19.5, 20, 20.2, 20.4],
        [10, 10.1, 10.2, 10.4, 11, 30],
    ],
    ids=["skewed right", "skewed left", "far apart", "at the power 2", "at the power -2"],
)
def test_mape_t_has_the_box_cox_power_of_greatest_likelihood_from_minus_two_to_two(errors):
    power = np.clip(scipy.stats.boxcox(errors)[1], -2, 2)
    expected = np.mean((np.array(errors) ** power - power) / power)
    assert of_errors([*errors, 0, np.nan]).mape_t == pytest.approx(expected, rel=1e-5)


def test_errors_that_are_symmetric_in_their_logarithms_have_their_geometric_mean():
    assert of_errors([1, 2, 4, 8, 16]).mape_r == pytest.approx(4, rel=1e-3)


def test_each_row_is_measured_as_it_would_be_alone():
    observed = np.full((6, 9), 100.0)
    projected = observed + np.random.default_rng(0).gamma([[0.3], [1], [3], [9], [1], [1]], 2, (6, 9))
    projected[4, 2:], projected[5, 0] = np.nan, np.nan
    together = np.array(list(measure_rows(projected, observed).values())).T
    assert_allclose(together, [error_measures(*pair) for pair in zip(projected, observed, strict=True)], rtol=1e-9)


@pytest.mark.parametrize(
    ("low", "high", "observed", "coverage", "width", "score"),
    [
        (180, 230, 200, 100, 25, 25),
        (200, 230, 200, 100, 15, 15),
        (180, 200, 200, 100, 10, 10),
        (204, 230, 200, 0, 13, 33),
        (180, 194, 200, 0, 7, 37),
        (200.001, 200.001, 200, 0, 0, 0.005),
        (0.4, 0.6, 0.5, 100, 40, 40),
    ],
)
def test_the_interval_score_is_the_width_plus_ten_times_any_miss(low, high, observed, coverage, width, score):
    scores = interval_rows(*(np.array([[value]], dtype=float) for value in (low, high, observed)))
    expected = {"coverage": coverage, "width": width, "interval_score": score}
    assert {name: values.item() for name, values in scores.items()} == pytest.approx(expected)


def test_ranges_are_scored_only_where_there_are_both_ends_and_somebody_was_observed():
    low, high = np.array([[90, 0, np.nan, 1], [np.nan] * 4]), np.array([[110.0, 9, 9, 9]] * 2)
    scores = interval_rows(low, high, np.array([[100, 0, 5, np.nan]] * 2))
    assert_allclose(list(scores.values()), [[100, np.nan], [20, np.nan], [20, np.nan]])


@pytest.mark.parametrize("labelled", [pd.Series, xr.DataArray])
def test_labelled_values_are_paired_with_a_plain_list_in_order(labelled):
    assert error_measures(labelled([1.0, 5.0]), [2, 3]).mae == 1.5


def test_mape_r_takes_mape_t_back_by_regression_or_where_there_is_none_by_the_exact_inverse():
    errors = np.array([1, 4, 7, 8, 11, 15, 24])
    power = scipy.stats.boxcox(errors)[1]
    transformed = (errors**power - power) / power
    slope, intercept = np.polyfit(np.log(transformed), np.log(errors), 1)
    assert of_errors(errors).mape_r == pytest.approx(np.exp(intercept) * transformed.mean() ** slope, rel=1e-5)
    tiny = errors * 0.01
    assert ((tiny**power - power) / power).min() < 0
    assert of_errors(tiny).mape_r == pytest.approx(np.mean(tiny**power) ** (1 / power), rel=1e-4)
