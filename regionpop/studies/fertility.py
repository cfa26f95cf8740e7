"""Projecting a nation's fertility by cohort."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError, invalid_value
from regionpop.grid import Array, Indices
from regionpop.inputs.arrays.rates import TFR_RANGE
from regionpop.inputs.arrays.vital_series import check_horizon, read_period_fertility
from regionpop.inputs.reading import TableLike
from regionpop.messages import Message
from regionpop.methods.cohort_fertility import AGES, FEWEST_YEARS, FITTED_FROM_AGE, SETTLING_COHORTS, Cohorts, by_cohort
from regionpop.methods.log_gamma import PARAMETERS
from regionpop.methods.reference_cohort import factors
from regionpop.notices import Notices
from regionpop.results.tables import Tables, long_form, study
from regionpop.studies.experience import check_tfr

_LATEST_REFERENCE = 50
"""A reference cohort may be born up to this many years after the fit, which is the length of a usual projection."""
_TFR_ROUNDING = 0.005
"""A difference in the TFR that does not show in two decimals."""


def fertility(
    source: TableLike,
    *,
    to: int,
    fit: tuple[int, int] | None = None,
    reference_cohort: int | None = None,
    reference_tfr: float | Mapping[str, float] | None = None,
) -> Tables:
    """Project fertility by completing each cohort's births with a generalized log-gamma schedule.

    Args:
        source: a table of `year, age, rate` by single age and optionally birth `order`, or HFD text.
        to: the last year projected.
        fit: the first and last year to use; by default all. Nothing later is used.
        reference_cohort: the cohort on which the others converge; by default that aged 15 in the last year.
        reference_tfr: that cohort's completed fertility, perhaps from `cohort_tfr`; or a dictionary of such figures by
            variant. Without it there is one variant, `medium`, which follows from the cohorts' births so far, their
            trend and the last year's rates.

    Returns:
        Tables by name:

        - `fertility_rates` and `tfr`: the period figures by variant, from the last observed year.
        - `cohorts`: each cohort's `status`, its parameters, and its completed `tfr` if it completes by `to`.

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
        cause = Message(
            "following cohorts to the end of childbearing needs at least {count} years of rates", count=FEWEST_YEARS
        )
        raise InputError(table.name, at.column("year"), cause, Message("Give more years"))
    check_horizon(to, last)
    reference, levels = _reference_cohort(reference_cohort, last), _levels(reference_tfr)

    orders = [Cohorts.fit(first, one) for one in rates]
    born = np.arange(orders[0].first_fitted, reference + SETTLING_COHORTS + 1)
    end_year = max(to, int(born[-1] + AGES[-1]))
    projected = [order.project(order.by_var(reference), end_year) for order in orders]
    by_trend = np.array([periods for periods, _ in projected])
    parameters = np.array([path for _, path in projected])
    notices.assume(
        Message(
            "On recent trends alone, without a reference TFR, women born in {year} would have {tfr:.2f} children each.",
            year=reference,
            tfr=float(_children(by_trend, first, reference).sum()),
        )
    )

    future, children = [], []
    for variant, level in levels.items():
        by_order = by_trend
        if level is not None:
            by_order = by_trend * factors(by_trend.sum(axis=0), first, last, reference, level)
            _check_reached(float(_children(by_order, first, reference).sum()), level, reference, notices)
        future.append(by_order.sum(axis=0)[last - first : to - first + 1])
        children.append(_children(by_order, first, born))
        check_tfr(rates.sum(axis=(0, 2)), future[-1].sum(axis=1), last, variant, level, notices)

    keys = {"variant": list(levels), "year": range(last, to + 1)}
    frames = {
        "fertility_rates": long_form(keys | {"age": AGES}, rate=future),
        "tfr": long_form(keys, tfr=np.sum(future, axis=-1)),
        "cohorts": _cohort_table(list(levels), born, np.array(children), parameters, last, to),
    }
    settings = {"fit": [first, last], "to": int(to), "reference_cohort": int(reference), "reference_tfr": levels}
    return study("fertility", frames, settings, [table], notices)


def _reference_cohort(given: int | None, last: int) -> int:
    earliest, latest = last - int(AGES[0]), last + _LATEST_REFERENCE
    reference = given or earliest
    if not earliest <= reference <= latest:
        cause = Message(
            "the cohort born in {reference} is already past the start of childbearing, or lies too far ahead",
            reference=reference,
        )
        remedy = Message("Use {first} to {last}", first=earliest, last=latest)
        raise InputError(at.option("reference cohort"), "", cause, remedy)
    return reference


def _levels(given: float | Mapping[str, float] | None) -> Mapping[str, float | None]:
    """Each variant's reference TFR."""
    levels = dict(given) if isinstance(given, Mapping) else {"medium": given}
    if not levels or not all(level is None or TFR_RANGE[0] < level <= TFR_RANGE[1] for level in levels.values()):
        raise InputError(at.option("reference tfr"), "", invalid_value(given), Message("It must be from 0 to 15"))
    return levels


def _children(rates: Array, first_year: int, born: int | Indices) -> Array:
    """Each order's completed fertility in the cohorts `born`, from period `rates` (order, year, age)."""
    completed = np.array([by_cohort(order).sum(axis=1) for order in rates])
    return completed[:, born + AGES[0] - first_year]


def _check_reached(children: float, level: float, reference: int, notices: Notices) -> None:
    """Warn if the reference cohort has more children than was asked for.

    A cohort that has begun cannot lose its first years' births, so a very low figure may be impossible.
    """
    if children - level > _TFR_ROUNDING:
        warning = Message(
            "Women born in {year} have {tfr:.2f} children each, because their rates cannot fall to {level:.2f} in "
            "time. Projected fertility is therefore higher than you asked for. Choose a later reference cohort.",
            year=reference,
            tfr=children,
            level=float(level),
        )
        notices.warn(warning)


def _cohort_table(
    variants: list[str], born: Indices, children: Array, parameters: Array, last: int, to: int
) -> pd.DataFrame:
    """From `children` (variant, order, cohort) and `parameters` (order, cohort, 4).

    For a cohort too young to be fitted, `C` is the completed fertility that is projected in that variant.
    """
    age_reached = last - born
    stages = {
        "completed": age_reached >= AGES[-1],
        "fitted": age_reached >= FITTED_FROM_AGE,
        "partly observed": age_reached >= AGES[0],
    }
    columns = {
        "status": np.select(list(stages.values()), list(stages), "unobserved"),
        "tfr": np.where(born + AGES[-1] <= to, children, np.nan),
        **dict(zip(PARAMETERS, np.moveaxis(parameters, -1, 0), strict=True)),
    }
    columns["C"] = np.where(stages["fitted"], columns["C"], children)
    keys = {"variant": variants, "order": range(1, len(parameters) + 1), "cohort": born}
    table = long_form(keys, **{name: np.broadcast_to(values, children.shape) for name, values in columns.items()})
    return table if len(parameters) > 1 else table.drop(columns="order")
