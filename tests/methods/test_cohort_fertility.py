"""Fertility by cohort, on made-up rates. Those of real countries are in tests/studies/test_accuracy.py."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import gengamma, norm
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


def two_humps(seed):
    """The TFR stays near 1.9, while a hump of young mothers stays put and the others have their children later."""
    table = frame(year=range(1960, 2021), age=range(15, 50))
    later = np.clip(table.year - 1985, 0, None)
    rate = 0.45 * norm.pdf(table.age, 20, 2.2) + 1.45 * norm.pdf(table.age, 25 + 0.15 * later, 4 + 0.02 * later)
    return table.assign(rate=rate * np.random.default_rng(seed).lognormal(0, 0.01, len(table)))


@pytest.mark.parametrize(("seed", "last"), [(0, 2005), (1, 2012), (2, 2020)])
def test_a_schedule_that_fits_badly_does_not_invent_births(seed, last):
    tfr = regionpop.fertility(two_humps(seed), to=2070, fit=(np.int64(1960), np.int64(last)))["tfr"].tfr
    assert (tfr - 1.9).abs().max() < 0.2


def test_a_reference_is_reached_without_a_swing_where_the_schedule_fits_badly():
    tables = regionpop.fertility(two_humps(0), to=2070, reference_tfr=1.5)
    assert tables["tfr"].tfr.between(1.45, 1.95).all()
    assert_allclose(tables["cohorts"].query("cohort >= 2005")[["tfr", "C"]], 1.5)


def test_an_order_without_births_changes_nothing():
    table = steady({1: ORDERS[1], 2: (0, 30, 4, -0.2)})
    assert_allclose(regionpop.fertility(table, to=2050, reference_tfr=0.75)["tfr"].tfr, 0.75, atol=1e-3)


def test_each_variant_is_warned_of_by_its_own_path():
    levels = {"high": 2.1, "medium": 1.42, "low": 1.2}
    high, low = regionpop.fertility(steady({1: (1.4, 30, 4.5, -0.1)}), to=2070, reference_tfr=levels).attrs["warnings"]
    assert high.startswith("The TFR (high variant) rises from 1.40 in 2020 to 2.1")
    assert "a change of +0.7" in high and "above the highest" in high
    assert low.startswith("The TFR (low variant) falls from 1.40 in 2020 to 1.20")
    assert "a change of" not in low and "below the lowest" in low


def test_steady_rates_get_no_warning():
    assert not regionpop.fertility(steady({1: ORDERS[1]}), to=2070).attrs["warnings"]


def test_a_reference_that_is_out_of_reach_is_warned_of():
    warnings = regionpop.fertility(two_humps(0), to=2070, reference_tfr=0.05).attrs["warnings"]
    assert any("cannot fall to 0.05" in text for text in warnings)
