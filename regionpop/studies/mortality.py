"""Projecting death rates and life expectancy from their past."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError, one_of
from regionpop.grid import Array, ratio
from regionpop.inputs.arrays.vital_series import Deaths, check_horizon, read_deaths
from regionpop.inputs.reading import TableLike
from regionpop.messages import Message
from regionpop.methods.life_table import life_expectancy, years_lived
from regionpop.methods.mortality import age_shift, lee_carter
from regionpop.methods.mortality.trend import TRENDS
from regionpop.notices import Notices
from regionpop.results.tables import Tables, by_region, long_form, study
from regionpop.studies.experience import check_gain, check_high_variant, check_jump
from regionpop.studies.life_table import known_rates, no_death_rate

MODELS = ("lee_carter", "age_shift", "ishii")
_OPEN_AGE = 100
"""Older ages are fitted as one group, since their rates are mostly chance."""
_LOWEST_OPEN_AGE_FOR_SHIFT = 90
"""The age-shift models fit a logistic curve, whose bend shows only at the oldest ages."""
_TRY_ANOTHER_FIT = Message("Try other years with `--fit`, or another `--model` or `--trend`.")
_FEWEST_YEARS = {"lee_carter": 5, "age_shift": 15, "ishii": 15}


def mortality(
    source: TableLike,
    *,
    to: int,
    model: str | None = None,
    fit: tuple[int, int] | None = None,
    method: str | None = None,
    jump_off: str | None = None,
    trend: str | None = None,
) -> Tables:
    """Fit a model to past death rates and project them, for each region by itself if there are several.

    Args:
        source: as for `life_table`.
        to: the last year projected.
        model: `lee_carter` (the default); `age_shift`; or `ishii`, the age shift projected as in Ishii (2008).
        fit: the first and last year to fit; by default all. Nothing later is used.
        method: for Lee-Carter, `svd` (the default); `svd_deaths`, matched to each year's deaths; or `poisson`.
        jump_off: for Lee-Carter, the rates that the projection starts from: the `fitted` ones (the default), the last
            year's `observed` ones, or the fitted ones corrected by the five most `recent` years.
        trend: how the mortality index is extended: as a `random_walk` (Lee-Carter's default), by an `exponential`
            curve, or by that curve `averaged` with a logarithmic one (the default of the other models).

    Returns:
        Tables by name:

        - `life_expectancy` and `death_rates`: in the variants of `medium`, `high` and `low` mortality. They begin with
          the last year of the fit, which is as observed.
        - `age_parameters` and `year_parameters`: those of the fitted model.

    Examples:
        Life expectancy, where death rates have fallen by 2% a year:

        >>> import pandas as pd
        >>> import regionpop
        >>> rates = pd.DataFrame(
        ...     [(year, age) for year in range(2000, 2026) for age in range(101)], columns=["year", "age"]
        ... ).eval("mx = 0.00005 * 1.1 ** age * 0.98 ** (year - 2000)")
        >>> path = regionpop.mortality(rates, to=2050)["life_expectancy"]
        >>> path.query("variant == 'medium'").set_index("year").e0[[2025, 2050]].round(1).to_dict()
        {2025: 79.0, 2050: 84.4}
    """
    model = one_of(model, MODELS, "model")
    data = read_deaths(source, fit)
    notices, frames = Notices(), {}
    for region, own in data.items():
        of_region = Notices()
        frames[region], settings = _projected(own, to, model, method, jump_off, trend, of_region)
        notices.include(of_region, about=region)
    return study("mortality", by_region(frames), settings, next(iter(data.values())).tables, notices)


class _Observed(NamedTuple):
    """One region's `rates` by (sex, year, age), all above zero; and its deaths and exposures, if it has `counts`."""

    ages: list[int]
    rates: Array
    counts: tuple[Array, Array] | None


class _Fitted(NamedTuple):
    """A model's `future` rates by variant, each (sex, year, age), and the Lee-Carter fit of each sex behind them.

    `options` are those that were used, and `by_year` any further parameters by (sex, year).
    """

    future: dict[str, Array]
    fits: list[lee_carter.LeeCarter]
    options: dict[str, str]
    by_year: dict[str, Array]


def _projected(
    data: Deaths, to: int, model: str, method: str | None, jump_off: str | None, trend: str | None, notices: Notices
) -> tuple[dict[str, pd.DataFrame], dict[str, object]]:
    """One region's tables, and the settings with their defaults filled in."""
    first, last = data.years[0], data.years[-1]
    if len(data.years) < _FEWEST_YEARS[model] or last - first + 1 != len(data.years):
        cause = Message("{model} needs at least {count} years in a row", model=model, count=_FEWEST_YEARS[model])
        remedy = Message("Give more years, or choose consecutive ones with `--fit`")
        raise InputError(data.tables[0].name, at.column("year"), cause, remedy)
    check_horizon(to, last)
    observed = _prepared(data, notices)
    if model == "lee_carter":
        fitted = _by_lee_carter(data, observed, to - last, method, jump_off, trend)
    elif method or jump_off:
        cause = Message("{model} has no choice of method or jump-off", model=model)
        raise InputError(at.option("model"), "", cause, Message("Leave out `--method` and `--jump-off`"))
    else:
        fitted = _by_age_shift(data, observed, to - last, model, trend)

    ages, last_rates = observed.ages, observed.rates[:, -1:]
    projected = np.array([np.concatenate([last_rates, rates], axis=1) for rates in fitted.future.values()])
    projected = projected.swapaxes(1, 2)  # by (variant, year, sex, age)
    past_e0, future_e0 = life_expectancy(observed.rates, ages), life_expectancy(projected, ages)
    by_variant = dict(zip(fitted.future, future_e0.swapaxes(1, 2), strict=True))
    for sex, past, medium, high in zip(data.sexes, past_e0, by_variant["medium"], by_variant["high"], strict=True):
        check_jump(medium, sex, _advice_on_a_jump(model, jump_off), notices)
        check_gain(past, medium, last, sex, _TRY_ANOTHER_FIT, notices)
        check_high_variant(past, high, last, sex, _TRY_ANOTHER_FIT, notices)

    keys = {"variant": fitted.future, "year": range(last, to + 1), "sex": data.sexes}
    a, b = [fit.a[: len(ages)] for fit in fitted.fits], [fit.b[: len(ages)] for fit in fitted.fits]
    k = [fit.k for fit in fitted.fits]
    frames = {
        "life_expectancy": long_form(keys, e0=future_e0),
        "death_rates": long_form(keys | {"age": ages}, mx=projected),
        "age_parameters": long_form({"sex": data.sexes, "age": ages}, a=a, b=b),
        "year_parameters": long_form({"sex": data.sexes, "year": data.years}, e0=past_e0, k=k, **fitted.by_year),
    }
    return frames, {"model": model, "fit": [first, last], "to": int(to), **fitted.options}


def _by_lee_carter(
    data: Deaths, observed: _Observed, years_ahead: int, method: str | None, jump_off: str | None, trend: str | None
) -> _Fitted:
    method = one_of(method, lee_carter.METHODS, "method")
    jump_off = one_of(jump_off, lee_carter.JUMP_OFFS, "jump_off")
    trend = one_of(trend, TRENDS, "trend")
    log_rates = [np.log(of_sex) for of_sex in observed.rates]
    fits = [lee_carter.by_svd(of_sex) for of_sex in log_rates]
    if method != "svd":
        if observed.counts is None:
            cause = Message("{method} needs deaths and exposures", method=method)
            raise InputError(data.tables[0].name, "", cause, Message("Give both, or use `--method svd`"))
        refit = lee_carter.by_poisson if method == "poisson" else lee_carter.matching_deaths
        fits = [refit(fit, deaths, exposure) for fit, deaths, exposure in zip(fits, *observed.counts, strict=True)]
    paths = [
        lee_carter.project(fit, of_sex, years_ahead, trend, jump_off)
        for fit, of_sex in zip(fits, log_rates, strict=True)
    ]
    future = {variant: np.array([path[variant] for path in paths]) for variant in paths[0]}
    return _Fitted(future, fits, {"method": method, "jump_off": jump_off, "trend": trend}, {})


def _by_age_shift(data: Deaths, observed: _Observed, years_ahead: int, model: str, trend: str | None) -> _Fitted:
    ages = observed.ages
    has_single_ages = ages[-1] == len(ages) - 1
    if ages[-1] < _LOWEST_OPEN_AGE_FOR_SHIFT or not has_single_ages:
        cause = Message("{model} needs single ages to 90 or more", model=model)
        remedy = Message("Give such ages, or use `--model lee_carter`")
        raise InputError(data.tables[0].name, at.column("age"), cause, remedy)
    trend = one_of(trend or "averaged", TRENDS, "trend")
    curves = [age_shift.fit(of_sex) for of_sex in observed.rates]
    if model == "ishii":
        of_men, of_women = age_shift.SLOPE_YEARS
        slope_years = [of_women if sex == "female" else of_men for sex in data.sexes]
        future = age_shift.project(curves, slope_years, years_ahead, trend)
    else:
        future = age_shift.project_steadily(curves, years_ahead, trend)
    return _Fitted(
        {variant: _closed(rates, len(ages)) for variant, rates in future.items()},
        [curve.shifted for curve in curves],
        {"trend": trend},
        {"S": np.array([curve.shift for curve in curves]), "beta": np.array([curve.slope for curve in curves])},
    )


def _advice_on_a_jump(model: str, jump_off: str | None) -> Message:
    if model == "lee_carter" and jump_off != "observed":
        return Message(
            "Try more recent years with `--fit`, or start from the observed rates with `--jump-off observed`."
        )
    return _TRY_ANOTHER_FIT


def _prepared(data: Deaths, notices: Notices) -> _Observed:
    """The rates to fit, with the oldest ages as one group. A rate of zero has no logarithm, and is given a low one."""
    size = int(np.searchsorted(data.ages, _OPEN_AGE, "right"))
    counts = _counts(data, size)
    if counts is not None:
        deaths, exposure = counts
        rates, low_rates = deaths / exposure, 0.5 / exposure
    else:
        known = [known_rates(data, one, sex, data.years[0]) for one, sex in zip(data.rates, data.sexes, strict=True)]
        size = min(size, *(one.shape[1] for one in known))
        rates = np.array([_closed(one, size, list(data.ages[: one.shape[1]])) for one in known])
        lowest_at_age = np.where(rates > 0, rates, 1.0).min(axis=1, keepdims=True)
        low_rates = lowest_at_age.clip(max=rates[rates > 0].min() * 10) / 2
    if zeros := int((rates == 0).sum()):
        notices.warn(
            Message(
                "Some ages have no deaths in some years ({count:,} in all). They are given a low death rate instead, "
                "which may distort the fit at those ages. Only `--method poisson` fits them as they are.",
                count=zeros,
            )
        )
    return _Observed(list(data.ages[:size]), np.where(rates > 0, rates, low_rates), counts)


def _counts(data: Deaths, size: int) -> tuple[Array, Array] | None:
    """Deaths and exposures in the first `size` age groups, the last of them open; or `None` if only rates are given."""
    if data.deaths is None or data.exposure is None:
        return None
    is_beyond = np.arange(len(data.ages)) >= size

    def with_open_group(counts: Array) -> Array:
        return np.add.reduceat(np.where(is_beyond & np.isnan(counts), 0, counts), range(size), axis=-1)

    deaths, exposure = with_open_group(data.deaths), with_open_group(data.exposure)
    is_unusable = ~(exposure > 0) | np.isnan(deaths)
    if is_unusable.any():
        sex, year, age = np.argwhere(is_unusable)[0]
        raise no_death_rate(data.tables[-1], data.place(data.years[year], data.sexes[sex], data.ages[age]))
    return deaths, exposure


def _closed(rates: Array, size: int, ages: list[int] | None = None) -> Array:
    """The rates of the first `size` age groups. The last is open, with the rate that keeps life expectancy the same."""
    lived = years_lived(rates, ages or range(rates.shape[-1]))[..., size - 1 :]
    top = ratio((lived * rates[..., size - 1 :]).sum(axis=-1), lived.sum(axis=-1), otherwise=rates[..., size - 1])
    return np.concatenate([rates[..., : size - 1], top[..., None]], axis=-1)
