"""Life tables and the two models of mortality."""

import numpy as np
import pandas as pd
import pytest
from accuracy import deaths
from numpy.testing import assert_allclose
from world import SEXES, frame

import regionpop


def improving(size=1e5):
    """Deaths that follow Lee and Carter's model exactly, with a constant drift."""
    table = frame(year=range(1990, 2020), sex=SEXES, age=range(101)).assign(exposure=size)
    mx = (0.0003 + 0.00002 * np.exp(0.098 * table.age)) * np.exp(-(0.03 - table.age / 4000) * (table.year - 1990))
    return table.assign(deaths=mx * size)


def test_prestons_life_table(reference):
    book = pd.read_csv(reference / "published/preston/austria_males_1992_life_table.csv")
    ours = regionpop.life_table(book[["age_start", "mx", "ax"]].rename(columns={"age_start": "age"}).assign(year=1992))[
        "life_table"
    ]
    for column, printed in {"qx": "qx", "lx": "lx", "Lx": "nLx", "Tx": "Tx"}.items():
        assert_allclose(ours[column], book[printed], atol=2e-4)
    assert round(ours.ex[0], 3) == 72.889


def test_deciles_of_2005(reference):
    summary = regionpop.life_table(deaths(reference))["life_table_summary"].query("year == 2005")
    assert_allclose(summary[["decile_8", "decile_9"]], [[64.8, 74.7], [69.9, 80.0]], atol=0.2)


def test_a_constant_hazard_gives_the_exponential_distribution():
    summary = regionpop.life_table(pd.DataFrame({"year": 2000, "age": range(111), "mx": 0.02}))[
        "life_table_summary"
    ].iloc[0]
    assert_allclose([summary.e0, summary.iqr, summary.decile_5], [50, 50 * np.log(3), 50 * np.log(2)], rtol=1e-3)


def test_abridging_keeps_the_table_and_each_rule_matters():
    table = improving().query("year == 1990")
    complete, abridged = (regionpop.life_table(table, abridged=a)["life_table"] for a in (False, True))
    assert abridged.age.tolist()[:4] == [0, 1, 5, 10]
    assert_allclose(abridged.ex, complete[complete.age.isin(abridged.age)].ex)
    rules = [{}, {"a0": "coale_demeny"}, {"a0": "keyfitz"}, {"closing": "kannisto"}]
    assert len({regionpop.life_table(table, **rule)["life_table"].ex[0] for rule in rules}) == 4


@pytest.mark.parametrize(
    ("method", "ages", "years"),
    [("svd", "svd", "svd"), ("svd_deaths", "svd", "svd_deaths_adjusted"), ("poisson", "poisson", "poisson")],
)
def test_lee_carter_for_england_and_wales(reference, method, ages, years):
    data, by_age, by_year = (
        pd.read_csv(reference / f"published/lee_carter/ew_males_{name}.csv")
        for name in ("input", "fit_age", "fit_time")
    )
    fit = regionpop.mortality(data, to=2020, method=method)
    assert_allclose(fit["age_parameters"][["a", "b"]], by_age[[f"ax_{ages}", f"bx_{ages}"]], atol=1e-5)
    assert_allclose(fit["year_parameters"].k, by_year[f"kt_{years}"], atol=1e-3)


@pytest.mark.parametrize("jump_off", ["fitted", "observed", "recent"])
def test_lee_carter_continues_an_exact_trend(jump_off):
    table = improving()
    rates = regionpop.mortality(table, to=2019, fit=(1990, 2009), jump_off=jump_off)["death_rates"]
    assert_allclose(rates.query("variant == 'medium'").mx, table.query("year >= 2009").eval("deaths / exposure"))


def test_poisson_fits_zero_deaths():
    exact = improving(2000)
    noisy = exact.assign(deaths=np.random.default_rng(0).poisson(exact.deaths))
    assert (noisy.deaths == 0).mean() > 0.1
    ours, truth = (regionpop.mortality(t, to=2025, method="poisson")["life_expectancy"] for t in (noisy, exact))
    assert abs(ours.e0 - truth.e0)[(ours.variant == "medium") & (ours.year == 2025)].max() < 1


@pytest.mark.parametrize("model", ["age_shift", "ishii"])
def test_age_shift_recovers_a_moving_logistic_curve(model):
    table = frame(year=range(1980, 2021), sex=SEXES, age=range(101))
    table["mx"] = 1 / (1 + np.exp(-0.11 * (table.age + 0.5 - 100 - 0.15 * (table.year - 1980))))
    table["mx"] += 0.001 * np.exp(-0.02 * (table.year - 1980))
    fit = regionpop.mortality(table, to=2020, fit=(1980, 2010), model=model, trend="random_walk")
    curves = fit["year_parameters"]
    assert_allclose(curves[["S", "beta"]], np.c_[100 + 0.15 * (curves.year - 1980), 0.11 + 0 * curves.year], rtol=1e-4)
    ours = fit["death_rates"].query("variant == 'medium' and year == 2020 and age < 95").mx
    assert_allclose(ours, table.query("year == 2020 and age < 95").mx, rtol=0.03)


def test_age_shift_goes_on_gaining_where_the_curve_steepens_and_the_papers_stall_is_warned_of():
    table = frame(year=range(1980, 2021), sex=SEXES, age=range(101))
    time = table.year - 1980
    slope = 0.1 + 0.0004 * time
    adults = 1 / (1 + np.exp(-slope * (table.age + 0.5 - 102 - 4 * (table.sex == "female"))))
    noise = np.random.default_rng(0).lognormal(0, 0.01, len(table))
    table["mx"] = (adults + 0.001 * np.exp(-0.02 * time)) * noise
    gains, warnings = {}, {}
    for model in ("age_shift", "ishii"):
        tables = regionpop.mortality(table, to=2050, model=model)
        e0 = tables["life_expectancy"].query("variant == 'medium'").pivot(index="year", columns="sex", values="e0")
        gains[model], warnings[model] = e0.loc[2050] - e0.loc[2020], tables.attrs["warnings"]
    assert (gains["age_shift"] > 2).all() and not warnings["age_shift"]
    assert (gains["ishii"] < 1).all()
    assert sum("far less" in text for text in warnings["ishii"]) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": 2010}, "years after the fit"),
        ({"model": "age_shift", "method": "svd"}, "no choice of method"),
        ({"trend": "linear"}, "not a valid value"),
        ({"fit": (2017, 2019)}, "at least 5 years"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(regionpop.InputError, match=message):
        regionpop.mortality(improving(), **{"to": 2030} | options)


def test_commands_write_what_the_functions_return(cli, tmp_path):
    improving().to_csv(file := tmp_path / "deaths.csv", index=False)
    assert cli("life-table", file, "--abridged", "--out", tmp_path / "table")[0] == 0
    assert cli("mortality", file, "--to", 2030, "--out", tmp_path / "out", "--lang", "ja")[0] == 0
    saved, made = regionpop.open_result(tmp_path / "out"), regionpop.mortality(file, to=2030)
    assert_allclose(saved["death_rates"].mx, made["death_rates"].mx)
    assert list((tmp_path / "out").rglob("life_expectancy_female.png"))


def test_a_jump_in_life_expectancy_is_warned_of(reference):
    for jump_off, warned in (("fitted", True), ("observed", False)):
        warnings = regionpop.mortality(deaths(reference), to=2030, jump_off=jump_off).attrs["warnings"]
        assert any("jumps" in text for text in warnings) == warned
