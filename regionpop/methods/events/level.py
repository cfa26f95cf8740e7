"""The level of a whole area's rates from year to year: the events counted, over those that the pooled rates give."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array
from regionpop.methods.events.counted import POOLED_YEARS

_YEARLY_SWING = 0.02
"""The standard deviation of a year's level about its trend, beyond chance: a hard winter, or a year to marry in."""
_RECENT_SLOPE_DEVIATION = 0.03
"""How far the yearly change over a few years may be expected to lie from the usual one."""


@dataclass(frozen=True)
class Levels:
    """The events `counted` and `expected` in each of `years`. `usual_slope` is the yearly change in logarithms."""

    years: Array
    counted: Array
    expected: Array
    usual_slope: float

    def where(self, keep: np.ndarray) -> "Levels":
        """The years that `keep` selects."""
        return Levels(self.years[keep], self.counted[keep], self.expected[keep], self.usual_slope)

    def slope(self, deviation: float) -> float:
        """The trend of the logarithms, by least squares, with a prior of this `deviation` about the usual slope."""
        if len(self.years) < 2:
            return self.usual_slope
        at_mean_level = self.expected * (self.counted.sum() + 0.5) / self.expected.sum()
        weights = 1 / (1 / at_mean_level + _YEARLY_SWING**2)
        time = self.years - np.average(self.years, weights=weights)
        logs = np.log((self.counted + 0.5) / (at_mean_level + 0.5))
        precision = deviation**-2
        return float((weights * time @ logs + precision * self.usual_slope) / (weights @ time**2 + precision))

    def steadied(self, own_swing: float) -> Array:
        """Each year's level: the trend of the years around it, and as much of its own gap to that as is beyond chance.

        `own_swing` is the standard deviation of the part of a year's gap that is real and lasts.
        """
        levels = []
        for year, counted, expected in zip(self.years, self.counted, self.expected, strict=True):
            near = self.where(np.argsort(np.abs(self.years - year), kind="stable")[:POOLED_YEARS])
            along_trend = np.exp(near.slope(_RECENT_SLOPE_DEVIATION) * (near.years - year))
            trend = max(near.counted.sum(), 0.5) / (near.expected @ along_trend)
            prior_events = own_swing**-2
            levels.append(trend * (counted + prior_events) / (expected * trend + prior_events))
        return np.array(levels)
