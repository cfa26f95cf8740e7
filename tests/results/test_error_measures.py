"""Error measures against plain arithmetic."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from regionpop import error_measures, score_series


def test_a_case_worked_by_hand():
    measures = error_measures([110, 180, 400, 5, np.nan], [100, 200, 400, 0, 1])
    expected = {"n": 4, "me": -1.25, "mae": 8.75, "mse": 131.25, "rmse": 131.25**0.5, "positive": 50}
    expected |= {"malpe": 0, "mape": 20 / 3, "rmspe": (200 / 3) ** 0.5, "medape": 10}
    assert measures[list(expected)].to_dict() == pytest.approx(expected)


@given(st.integers(0, 10**6), st.floats(0.5, 3), st.sampled_from([0.01, 1, 30]))
def test_mape_t_and_mape_r_follow_the_box_cox_recipe(seed, shape, scale):
    errors = np.random.default_rng(seed).gamma(shape, scale, 47)
    measures = error_measures(100 + errors, np.full(47, 100))
    power = scipy.stats.boxcox(errors)[1]
    y = (errors**power - power) / power
    assert measures.mape_t == pytest.approx(y.mean(), rel=1e-3, abs=1e-3)
    if (y > 0).all():
        slope, intercept = np.polyfit(np.log(y), np.log(errors), 1)
        assert measures.mape_r == pytest.approx(np.exp(intercept + slope * np.log(y.mean())), rel=1e-3)
    else:
        assert measures.mape_r == pytest.approx(np.mean(errors**power) ** (1 / power), rel=1e-3)


def test_labelled_values_are_paired_by_label():
    first, second = pd.Series({"a": 1.0, "b": 2.0}), pd.Series({"b": 2.0, "c": 7.0, "a": 1.0})
    assert error_measures(first, second)[["n", "mae"]].tolist() == [2, 0]
    assert error_measures(xr.DataArray(first), xr.DataArray(second))[["n", "mae"]].tolist() == [2, 0]


def test_an_assumption_is_scored_by_years_since_its_origin():
    assumed = pd.DataFrame(
        {"origin": [2000, 2000, 2001, 2001], "year": [2000, 2002, 2002, 2003], "tfr": [2, 2.4, 1.8, 9]}
    )
    scores = score_series(assumed, pd.DataFrame({"year": [2000, 2001, 2002], "tfr": 2}), column="tfr")
    assert scores.n.to_dict() == {1: 2, 2: 1}
    assert scores.malpe.to_dict() == pytest.approx({1: 0, 2: 20})
    assert scores.mape.to_dict() == pytest.approx({1: 10, 2: 20})
