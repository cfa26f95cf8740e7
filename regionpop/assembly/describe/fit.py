"""Warnings of rates that do not fit the births or deaths that were counted."""

import numpy as np

from regionpop.assembly.accounts import events_between, yearly_totals
from regionpop.assembly.assumptions import Assumptions
from regionpop.grid import NEWBORN, all_ages
from regionpop.inputs.arrays.events import EVENT_KEYS
from regionpop.messages import Message
from regionpop.notices import Notices

_MISFIT_OF_ONE_YEAR = 0.08
"""The share of the counted births or deaths by which rates may miss. One hard winter can differ by nearly as much."""
_MISFIT_OF_STANDARD = 0.03
"""The same for a standard schedule over five years. On Sweden's and Japan's totals, ours misses by under 2%."""
_HIGH_TFR = 2.5
"""Where fertility is higher than this, mothers are mostly years younger than in the default schedule."""


def warn_of_given_rates(notices: Notices, assumptions: Assumptions, kind: str) -> None:
    """Past migration is the change that the rates do not explain, so an edit to their past years alters it too."""
    has_rates = kind == "deaths" or (kind == "births" and assumptions.scenario.births.by_rates)
    if has_rates and (values := _misfit(assumptions, kind, _MISFIT_OF_ONE_YEAR)):
        notices.warn(
            Message(
                "The scenario's rates give {implied:,.0f} a year in {since}-{year}, where the table {key} has "
                "{counted:,.0f}. The difference is taken for past migration, which can cancel a change to the rates. "
                "To change only the future, edit only the years after {year}.",
                key=EVENT_KEYS[kind],
                **values,
            )
        )


def warn_of_standard_deaths(notices: Notices, assumptions: Assumptions) -> None:
    """A standard with the wrong slope at old ages meets each year's total, but not the deaths of the cohorts."""
    if assumptions.data.life_expectancy is not None or assumptions.scenario.survival.calibrate:
        return
    tolerance = _MISFIT_OF_ONE_YEAR if assumptions.data.grid.step == 1 else _MISFIT_OF_STANDARD
    if values := _misfit(assumptions, "deaths", tolerance):
        notices.warn(
            Message(
                "The assumed ages of death fit this population poorly: they give {implied:,.0f} deaths a year in "
                "{since}-{year}, where {counted:,.0f} were counted. The difference is taken for migration, so "
                "projected deaths are out by about as much. Give the deaths by age, or a standard of your own as "
                "`death_rates`.",
                **values,
            )
        )


def warn_of_young_mothers(notices: Notices, assumptions: Assumptions) -> None:
    schedule = assumptions.data.fertility_rates
    assert schedule is not None
    by_region = schedule.rates.at(assumptions.scenario.base_year).sum(axis=0) * assumptions.data.grid.step
    if (tfr := float(np.average(by_region, weights=all_ages(assumptions.base) + 1e-9))) > _HIGH_TFR:
        notices.warn(
            Message(
                "The births give a total fertility rate of {tfr:.1f} if mothers are aged 30.5 on average. With such "
                "fertility they are usually younger, and the rate is then lower. Give the births by the mother's age, "
                "or a standard schedule as `rates`.",
                tfr=tfr,
            )
        )


def _misfit(assumptions: Assumptions, kind: str, tolerance: float) -> dict[str, float]:
    """The latest period's births or deaths a year, as the rates imply and as counted.

    It is empty unless they differ by more than both the `tolerance` and three standard errors.
    """
    if not assumptions.past:
        return {}
    data, latest = assumptions.data, assumptions.past[0]
    since, year = latest.interval.since, latest.interval.year
    start, end = data.time_of_count(since), data.time_of_count(year)
    counted_by_region = events_between(yearly_totals(data)[kind], start, end, len(data.grid.regions))
    if kind == "births":
        implied_by_region = all_ages(latest.cohorts[:, NEWBORN])
    else:
        implied_by_region = all_ages(latest.cohorts * (1 - latest.survival.at(year)))
    is_counted = np.isfinite(counted_by_region)
    implied = float(implied_by_region[is_counted].sum()) / data.grid.step
    counted = float(counted_by_region[is_counted].sum()) / (end - start)
    by_chance = 3 * np.sqrt((counted + 1) / (end - start))
    if abs(implied - counted) <= max(tolerance * counted, by_chance):
        return {}
    return {"implied": implied, "counted": counted, "since": since, "year": year}
