"""Moving people into new homes, and keeping them there as they age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.housing.occupied import Occupied, households_of
from regionpop.assembly.housing.origins import Origins
from regionpop.engine.step import Period, project, step
from regionpop.grid import NEWBORN, Array, cohorts, ratio
from regionpop.methods.housing import headship, newcomers
from regionpop.methods.series import Series


@dataclass(frozen=True)
class HousingMigrants:
    """The net `migrants` into new homes, by (period, sex, age, region), and their `origins` in each period."""

    migrants: Array
    origins: Sequence[Origins]


def with_newcomers(
    periods: Sequence[Period],
    assumptions: Assumptions,
    origins: Sequence[Origins],
    people: Array,
    occupied: Occupied | None = None,
) -> tuple[list[Period], HousingMigrants]:
    """The periods with so many more `people` (period, region), and with those who fill the `occupied` dwellings."""
    grid, years = assumptions.data.grid, (assumptions.scenario.base_year, *assumptions.years)
    trend = np.concatenate([assumptions.base[None], project(assumptions.base, periods).end])
    households = Series(years, households_of(trend, assumptions))
    changed, migrants, opening = [], [], assumptions.base
    for index, (period, source) in enumerate(zip(periods, origins, strict=True)):
        end, has_homes = step(opening, period).end, source.has_homes
        beyond_trend = opening - trend[index]
        if beyond_trend.any():  # undo what the model does to the earlier newcomers
            expected = trend[index + 1] + _a_period_later(beyond_trend, trend[index], trend[index + 1], period)
            correction = (np.maximum(expected, 0.0) - end) * has_homes
            correction[:, NEWBORN] = 0.0
            period = source.moving_back(period, correction, end)
            end = step(opening, period).end

        net = newcomers(people[index] * has_homes, np.ones((len(grid.ages), 1)), end, period.births, grid)
        if occupied is not None:
            wanted = households.values[index + 1] + occupied.beyond(households, years[index], years[index + 1])
            lacking = np.nan_to_num(wanted - households_of(end, assumptions)) * has_homes
            net += newcomers(lacking, headship(grid), end, period.births, grid)
        changed.append(source.moving_in(period, net, end) if net.any() else period)
        migrants.append(net)
        opening = step(opening, changed[-1]).end
    return changed, HousingMigrants(np.array(migrants), origins)


def _a_period_later(earlier_newcomers: Array, opening: Array, closing: Array, period: Period) -> Array:
    """The earlier newcomers who are still there at the end of the period.

    They die as others do, and leave where the trend, from `opening` to `closing`, loses people of their age.
    They draw no one after them, as they would under net rates. Nor do they leave at the gross rates of a model of
    flows, since in a real estate others would take their homes.
    """
    cohort_change = ratio(closing, cohorts(opening), otherwise=1.0)
    return cohorts(earlier_newcomers) * np.minimum(cohort_change, period.survival_ratio)
