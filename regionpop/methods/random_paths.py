"""Random errors that are correlated over time. Each takes standard normal numbers, (1 + period, ...)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from regionpop.grid import Array


def stationary(normal: Array, correlation: float) -> Array:
    """A stationary AR(1) of variance one, with this `correlation` from each step to the next."""
    path = normal.copy()
    for step in range(1, len(path)):
        path[step] = correlation * path[step - 1] + np.sqrt(1 - correlation**2) * normal[step]
    return path


@dataclass(frozen=True)
class Walk:
    """A random walk, with a drift that is itself drawn once. Each step keeps the part `persistence` of the last."""

    deviation: float
    drift: float
    persistence: float = 1.0

    def __call__(self, normal: Array) -> Array:
        path = self.deviation * normal[1:] + self.drift * normal[0]
        for step in range(1, len(path)):
            path[step] += self.persistence * path[step - 1]
        return path


@dataclass(frozen=True)
class Swing:
    """A passing swing: an AR(1) less its value in the base period, which the projection takes to be lasting."""

    deviation: Array | float
    persistence: float

    def __call__(self, normal: Array) -> Array:
        path = stationary(normal, self.persistence)
        return (path[1:] - path[0]) * (self.deviation / np.sqrt(2 * (1 - self.persistence)))


@dataclass(frozen=True)
class Opinion:
    """Errors with given percentiles in one period, linear in the normal score between and beyond them."""

    scores: Array
    errors: Array
    growth: Array
    correlation: float

    @classmethod
    def of(cls, percentiles: Array, errors: Array, period: int, periods: int, correlation: float) -> "Opinion":
        """The errors whose `percentiles` in one `period` are those given.

        The median is no error, if the percentiles allow. The spread grows as a random walk's up to that period. The
        first and last slopes are extended by 20 standard deviations, which no draw exceeds.
        """
        scores = ndtri(percentiles / 100)
        if (np.sign(scores) * np.sign(errors) > 0).all():
            scores, errors = np.sort(np.r_[scores, 0.0]), np.sort(np.r_[errors, 0.0])
        slopes = np.diff(errors) / np.diff(scores)
        errors = np.r_[errors[0] - 20 * slopes[0], errors, errors[-1] + 20 * slopes[-1]]
        growth = np.sqrt(np.minimum(np.arange(1, periods + 1) / (period + 1), 1.0))
        return cls(np.r_[scores[0] - 20, scores, scores[-1] + 20], errors, growth, correlation)

    def __call__(self, normal: Array) -> Array:
        return np.interp(stationary(normal[1:], self.correlation), self.scores, self.errors) * self.growth[:, None]
