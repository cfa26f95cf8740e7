"""Projecting a nation's fertility by cohort."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError, will_not_do
from regionpop.grid import ratio
from regionpop.inputs.arrays.rates import TFR_RANGE
from regionpop.inputs.arrays.vital_series import check_horizon, read_period_fertility
from regionpop.inputs.reading import TableLike
from regionpop.messages import Message
from regionpop.methods.cohort_fertility import AGES, FEWEST_YEARS, FITTED_FROM_AGE, Cohorts, by_cohort, towards
from regionpop.methods.log_gamma import PARAMETERS
from regionpop.notices import Notices
from regionpop.results.tables import Tables, long_form, study


def fertility(
    source: TableLike,
    *,
    to: int,
    fit: tuple[int, int] | None = None,
    reference_cohort: int | None = None,
    reference_tfr: float | Mapping[str, float] | None = None,
) -> Tables:
    """Complete each cohort's fertility with a generalized log-gamma schedule, and return it by period.

    Args:
        source: a table of `year, age, rate` by single age and optionally birth `order`, or HFD text.
        to: the last year projected.
        fit: the first and last year to use; by default all. Nothing later is used.
        reference_cohort: the cohort on which the others converge; by default that aged 15 in the last year.
        reference_tfr: its completed fertility, or that by variant, perhaps from `cohort_tfr`. Without it, a VAR on
            the cohorts' parameters gives the one variant `medium`.

    Returns:
        `fertility_rates` and `tfr` by variant, from the last observed year; and `cohorts`, with each one's `status`,
        completed `tfr` where it is reached by `to`, and parameters.

    Examples:
        The period TFR, where cohorts have had 1.4 children and that of 2010 is to have 1.8:

        >>> import pandas as pd
        >>> import regionpop
        >>> rates = pd.DataFrame(
        ...     [(year, age) for year in range(1985, 2026) for age in range(15, 50)], columns=["year", "age"]
        ... ).eval("rate = 0.1117 * exp(-(age - 30) ** 2 / 50)")
        >>> path = regionpop.fertility(rates, to=2060, reference_cohort=2010, reference_tfr=1.8)["tfr"]
        >>> path.set_index("year").tfr[[2025, 2035, 2060]].round(1).to_dict()
        {2025: 1.4, 2035: 1.7, 2060: 1.8}
    """
    table, first, rates = read_period_fertility(source, AGES.tolist(), fit)
    last, notices = first + rates.shape[1] - 1, Notices()
    if rates.shape[1] < FEWEST_YEARS:
        cause = Message("completed cohorts take at least {count} years of rates", count=FEWEST_YEARS)
        raise InputError(table.name, at.column("year"), cause, Message("Give more years"))
    check_horizon(to, last)
    reference = reference_cohort or last - int(AGES[0])
    if not last - AGES[0] <= reference <= last + 50:
        cause = Message("{reference} is not a cohort that has yet to begin", reference=reference)
        raise InputError(
            at.option("reference cohort"),
            "",
            cause,
            Message("Use {first} to {last}", first=last - AGES[0], last=last + 50),
        )
    levels = dict(reference_tfr) if isinstance(reference_tfr, Mapping) else {"medium": reference_tfr}
    if not levels or not all(level is None or TFR_RANGE[0] < level <= TFR_RANGE[1] for level in levels.values()):
        raise InputError(at.option("reference tfr"), "", will_not_do(reference_tfr), Message("It must be from 0 to 15"))

    orders = [Cohorts.fit(first, one) for one in rates]
    futures = [order.by_var(reference) for order in orders]
    by_var = np.array([future[-1, 0] for future in futures])
    notices.assume(
        Message(
            "By its past parameters alone, the cohort of {year} would have {tfr:.2f} children.",
            year=reference,
            tfr=float(by_var.sum()),
        )
    )
    if None in levels.values():
        notices.warn(
            Message("Without a reference TFR, births that are only postponed are taken as lost. Consider giving one.")
        )
    periods, cohorts = [], []
    for variant, level in levels.items():
        shares = zip(orders, futures, ratio(by_var, by_var.sum(), 1 / len(orders)), strict=True)
        paths = [order.project(f if level is None else towards(f, level * share), to) for order, f, share in shares]
        periods.append(np.sum([period for period, _ in paths], axis=0))
        born = np.arange(len(paths[0][1])) + orders[0].last_fitted - len(orders[0].fitted) + 1
        keys = {"variant": [variant], "order": range(1, len(orders) + 1), "cohort": born}
        completed = [pd.Series(by_cohort(period).sum(axis=1)).reindex(born - first + AGES[0]) for period, _ in paths]
        parameters = dict(zip(PARAMETERS, np.moveaxis(np.array([path for _, path in paths]), -1, 0), strict=True))
        cohorts.append(long_form(keys, tfr=completed, **parameters))

    by_cohorts = pd.concat(cohorts, ignore_index=True).drop(columns=["order"] * (len(orders) == 1))
    reached = last - by_cohorts.cohort
    stages = {
        "completed": reached >= AGES[-1],
        "fitted": reached >= FITTED_FROM_AGE,
        "partly observed": reached >= AGES[0],
    }
    by_cohorts.insert(
        len(by_cohorts.columns) - 5, "status", np.select(list(stages.values()), list(stages), "unobserved")
    )
    future, keys = np.array(periods)[:, last - first :], {"variant": list(levels), "year": range(last, to + 1)}
    frames = {
        "fertility_rates": long_form(keys | {"age": AGES}, rate=future),
        "tfr": long_form(keys, tfr=future.sum(axis=-1)),
        "cohorts": by_cohorts,
    }
    settings = {"fit": [first, last], "to": int(to), "reference_cohort": int(reference), "reference_tfr": levels}
    return study("fertility", frames, settings, [table], notices)
