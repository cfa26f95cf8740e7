"""Immigration and emigration by cohort and period, from yearly counts by the age at the move."""

from dataclasses import dataclass

import numpy as np

from regionpop.engine.outside import Exchange
from regionpop.grid import NEWBORN, Array, all_ages, cohorts, ratio, total
from regionpop.methods.events.counted import Counted, Exposure, pooled_years
from regionpop.methods.events.topals import Knots, Sample, smooth_rates
from regionpop.methods.transitions.moves import by_age_at_end
from regionpop.methods.transitions.schedule import RogersCastro

_KNOTS = Knots(
    whole=(0, 5, 10, *range(13, 27), 28, *range(30, 81, 5), 90), regions=(0, 10, 15, 18, 20, 25, 30, 40, 60, 85)
)
"""People leave for school and work at particular ages, so the young need a knot for each."""
_SURVIVING = ((0, 60, 80, 100), (1.0, 0.9, 0.55, 0.0))
"""Roughly the part of a cohort that reaches each age, so that few of those who arrive are very old."""
_MOST_LEAVING = 0.8
"""The largest part of a cohort that leaves in one step. Any more are taken to have arrived in the same step."""


@dataclass(frozen=True)
class MovesAbroad:
    """The moves of each year by (sex, single age, region), and their smooth means over the latest years.

    `arrivals` are persons a year, and `departure_rates` are per person-year.
    """

    net_by_year: dict[int, Array]
    arrivals: Array
    departure_rates: Array
    exposure: Exposure

    @classmethod
    def of(cls, immigrants: Counted, emigrants: Counted, exposure: Exposure, schedule: RogersCastro) -> "MovesAbroad":
        """Smooth the counts of immigrants and emigrants, which have the same years and regions.

        Where a region has no count in a year, its net migration is that of its smooth means.
        """
        ages, pooled = np.array(exposure.single_ages), list(pooled_years(immigrants))
        standard = schedule.at(ages + 0.5)[:, None] * np.ones((2, 1, 1)) + 1e-9
        people = {year: exposure.in_year(year) for year in immigrants}
        # Arrivals follow a region's size, but not the waves of its own cohorts.
        size = all_ages(people[pooled[-1]]) * np.ones_like(standard) + 1e-9
        arriving = standard * (np.interp(ages, *_SURVIVING)[:, None] + 1e-3)
        arrivals = size * smooth_rates([Sample(immigrants[year], size) for year in pooled], arriving, _KNOTS)
        rates = smooth_rates([Sample(emigrants[year], people[year]) for year in pooled], standard, _KNOTS)

        def net(year: int) -> Array:
            counted = immigrants[year].spread(arrivals) - emigrants[year].spread(rates * people[year])
            return np.where(immigrants[year].is_known, counted, arrivals - rates * people[year])

        return cls({year: net(year) for year in immigrants}, arrivals, rates, exposure)

    def net_in_step(self, years: range) -> Array:
        """The net migrants of one step by (sex, age at the end, region), at the mean of these calendar years.

        If none of them was counted, as many of the nearest years are used instead.
        """
        middle = (years[0] + years[-1]) / 2
        nearest = sorted(self.net_by_year, key=lambda year: abs(year - middle))[: len(years)]
        chosen = [year for year in years if year in self.net_by_year] or nearest
        return self._in_step(np.mean([self.net_by_year[year] for year in chosen], axis=0))

    def exchange(self, time: float) -> Exchange:
        """Arrivals as numbers, and departures as rates of the cohorts that the population at `time` starts."""
        people, on_grid, step = self.exposure.at(time), self.exposure.on_grid, self.exposure.grid.step
        at_risk = cohorts(on_grid(people))
        at_risk[:, NEWBORN] = on_grid(people)[:, NEWBORN]
        weights = total(people) + 1e-9
        yearly = on_grid(self.departure_rates * weights) / on_grid(weights)
        rates = step * by_age_at_end(yearly)
        rates[:, -1] = rates[:, -1] - step * yearly[:, -1] / 2  # a rate, unlike a count, is a mean
        departures = step * all_ages(self.departure_rates * people)
        rates = rates * ratio(departures, all_ages(rates * at_risk), otherwise=1.0)
        passing_through = np.maximum(rates - _MOST_LEAVING, 0.0)
        return Exchange(self._in_step(self.arrivals) - passing_through * at_risk, passing_through - rates)

    def _in_step(self, yearly: Array) -> Array:
        """A year's moves by single age at the move, as one step's moves by age group at its end."""
        return self.exposure.grid.step * by_age_at_end(self.exposure.on_grid(yearly))
