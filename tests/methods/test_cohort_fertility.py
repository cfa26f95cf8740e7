"""Fertility by cohort. No real data by birth order is at hand, so those tests recover known parameters."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import gengamma
from world import frame

import regionpop

ORDERS = {1: (0.75, 27.0, 4.0, -0.4), 2: (0.55, 30.0, 3.8, -0.2), 3: (0.15, 33.0, 3.5, 0.1)}


def steady(orders=ORDERS):
    """The generalized log-gamma is the logarithm of a generalized gamma variable."""
    parts = []
    for order, (level, u, b, shape) in orders.items():
        table = frame(year=range(1975, 2021), order=[order], age=range(15, 50))
        x = np.exp((table.age + 0.5 - u) / b)
        parts.append(
            table.assign(rate=level * x / b * gengamma(shape**-2, shape, scale=(shape**2) ** (1 / shape)).pdf(x))
        )
    return pd.concat(parts)


@pytest.mark.parametrize(
    ("parts", "tfr"), [((0.235, 1.70, 0.925), 1.20), ((0.179, 1.91, 0.938), 1.47), ((0.27, 1.52, 0.918), 1.02)]
)
def test_kaneko_and_mitas_reference_cohort(parts, tfr):
    assert round(regionpop.cohort_tfr(never_married=parts[0], marital_fertility=parts[1], divorce=parts[2]), 2) == tfr


def test_divorce_coefficient():
    coefficient = regionpop.divorce_coefficient(shares=[68.9, 5.1, 5.7, 14.5], children=[2.07, 1.90, 1.86, 1.58])
    assert coefficient == pytest.approx(0.952, abs=0.002)


def test_each_orders_parameters_are_recovered_and_steady_rates_stay():
    tables = regionpop.fertility(steady(), to=2060)
    for order, rows in tables["cohorts"].groupby("order"):
        assert_allclose(rows[["C", "u", "b", "lambda"]] - np.array(ORDERS[order]), 0, atol=1e-3)
    assert_allclose(tables["tfr"].tfr, 1.45, atol=0.003)
    assert set(tables["cohorts"].status) == {"completed", "fitted", "partly observed", "unobserved"}


def test_cohorts_converge_smoothly_on_the_reference(cli, tmp_path):
    steady({1: (1.4, 30, 4.5, -0.1)}).drop(columns="order").to_csv(file := tmp_path / "rates.csv", index=False)
    levels = ["--reference-tfr", "high=1.8", "--reference-tfr", "low=0.27,1.52,0.918"]
    assert cli("fertility", file, "--to", 2080, "--reference-cohort", 2015, *levels, "--out", tmp_path / "out")[0] == 0
    tables = regionpop.open_result(tmp_path / "out")
    assert_allclose(tables["cohorts"].query("cohort == 2015").tfr, [1.8, 1.0186], atol=1e-3)
    tfr = tables["tfr"].pivot(index="year", columns="variant", values="tfr")
    assert_allclose(tfr.loc[[2020, 2080]], [[1.4, 1.4], [1.8, 1.0186]], atol=2e-3)
    assert tfr.diff().abs().max().max() < 0.03


def test_too_few_years_are_refused():
    with pytest.raises(regionpop.InputError, match="at least 40 years"):
        regionpop.fertility(steady(), to=2030, fit=(2000, 2020))
