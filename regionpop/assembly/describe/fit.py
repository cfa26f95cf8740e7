"""Warnings of rates that do not fit the births or deaths that were counted."""

import numpy as np

from regionpop.assembly.accounts import events_between, yearly_totals
from regionpop.assembly.assumptions import Assumptions
from regionpop.grid import NEWBORN, all_ages
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.messages import Message
from regionpop.notices import Notices

_MISFIT_OF_ONE_YEAR = 0.08
"""The share of the counted births or deaths by which rates may miss. One hard winter can differ by nearly as much."""
_MISFIT_OF_STANDARD = 0.03
"""The same for a standard schedule over five years. On Sweden's and Japan's totals, ours misses by under 2%."""
_HIGH_TFR = 2.5
"""Where fertility is higher than this, mothers are mostly years younger than in the default schedule."""


def warn_of_given_rates(notices: Notices, assumptions: Assumptions, kind: str) -> None:
    """Warn if the scenario's own rates do not give the events of this `kind` that were counted.

    Past migration is the change that the rates do not explain, so an edit to their past years alters migration too.
    """
    has_rates = kind == "deaths" or (kind == "births" and assumptions.scenario.births.by_rates)
    if not has_rates:
        return
    if values := _misfit(assumptions, kind, _MISFIT_OF_ONE_YEAR):
        notices.warn(
            Message(
                "The scenario's rates imply {implied:,.0f} {events} a year in {since}-{year}, but {counted:,.0f} a "
                "year were recorded. The difference is treated as past migration and is projected too, which can "
                "cancel the effect of changing the rates. To change only the future, edit only the rates for the "
                "years after {year}.",
                events=COUNT_NAMES[kind],
                **values,
            )
        )


def warn_of_standard_deaths(notices: Notices, assumptions: Assumptions) -> None:
    """Warn if a standard age pattern, scaled to each year's total deaths, misses the deaths of the cohorts.

    That happens where the standard rises too steeply or too slowly at old ages.
    """
    if assumptions.data.life_expectancy is not None or assumptions.scenario.survival.calibrate:
        return
    tolerance = _MISFIT_OF_ONE_YEAR if assumptions.data.grid.step == 1 else _MISFIT_OF_STANDARD
    if values := _misfit(assumptions, "deaths", tolerance):
        notices.warn(
            Message(
                "The assumed age pattern of death rates fits this population poorly: it gives {implied:,.0f} deaths a "
                "year in {since}-{year}, but {counted:,.0f} a year were recorded. The difference is treated as "
                "migration, so the projected deaths are wrong by about as much. Give the deaths by age, or a better "
                "standard as `death_rates` under [survival].",
                **values,
            )
        )


def warn_of_young_mothers(notices: Notices, assumptions: Assumptions) -> None:
    schedule = assumptions.data.fertility_rates
    assert schedule is not None
    by_region = schedule.rates.at(assumptions.scenario.base_year).sum(axis=0) * assumptions.data.grid.step
    tfr = float(np.average(by_region, weights=all_ages(assumptions.base) + 1e-9))
    if tfr > _HIGH_TFR:
        notices.warn(
            Message(
                "The total fertility rate of {tfr:.1f} is probably too high. It assumes that mothers are aged 30.5 on "
                "average, but where fertility is this high they are usually younger. Give the births by the mother's "
                "age, or a better age pattern as `rates` under [births].",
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
