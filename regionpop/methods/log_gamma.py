"""The generalized log-gamma schedule of a cohort's fertility, with its standard error pattern."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import gammaln

from regionpop.grid import Array, ratio

PARAMETERS = ("C", "u", "b", "lambda")
"""Completed fertility, and the location, spread and shape of its ages. `BOUNDS` has the limits of each."""
BOUNDS = np.array([[0.0, 15.0, 1.5, -2.5], [15.0, 45.0, 12.0, 2.5]])
_STANDARD_AGES = np.arange(-6, 8.01, 0.1)
_USUAL_SPREAD, _USUAL_SHAPE = 4.5, -0.2
"""The `b` and `lambda` from which a fit starts."""
_LEAST_MISFIT = 1e-6
"""Errors are divided by the misfit, so that of a perfect fit is kept above zero."""


def density(ages: Array, u: float, b: float, shape: float) -> Array:
    """`|l| / (b Γ(l^-2)) (l^-2)^(l^-2) exp(z/l - e^(l z)/l^2)` with `z = (x - u)/b`; normal as `l` nears 0."""
    z = (ages - u) / b
    if abs(shape) < 1e-4:
        return np.exp(-(z**2) / 2) / (b * np.sqrt(2 * np.pi))
    k = shape**-2
    constant = np.log(abs(shape)) + k * np.log(k) - gammaln(k) - k
    return np.exp(constant + k * (shape * z - np.expm1(np.minimum(shape * z, 50)))) / b


@dataclass(frozen=True)
class LogGamma:
    """The family of schedules `C (density(x) + e((x - u)/b))`, taken at the middles of `ages`.

    `errors` is the standard error pattern `e` at `_STANDARD_AGES`, if there is one.
    """

    ages: Array
    errors: Array | None = None

    def rates(self, parameters: Array) -> Array:
        level, u, b, shape = parameters
        middles = self.ages + 0.5
        error = 0.0 if self.errors is None else np.interp((middles - u) / b, _STANDARD_AGES, self.errors)
        return level * np.maximum(density(middles, u, b, shape) + error, 0.0)

    def fit(self, observed: Array, noise: Array | float = 1.0) -> Array:
        """The parameters that best fit one cohort's rates, by least squares on the ages that are not NaN.

        `noise` is the standard deviation of each rate, so a noisier one counts for less.
        """
        known = np.isfinite(observed)
        mean_age = np.average(self.ages[known] + 0.5, weights=observed[known] + 1e-12)
        start = _inside_bounds(np.array([observed[known].sum(), mean_age, _USUAL_SPREAD, _USUAL_SHAPE]))

        def errors(parameters: Array) -> Array:
            return ((self.rates(parameters) - observed) / noise)[known]

        return least_squares(errors, start, bounds=BOUNDS, gtol=1e-12).x

    def fit_near(self, observed: Array, expected: Array, spread: Array, noise: Array | float) -> Array:
        """For a cohort too young to fit: the most probable parameters, if they are normal about `expected`."""
        known = np.isfinite(observed)

        def errors(parameters: Array) -> Array:
            return np.r_[((self.rates(parameters) - observed) / noise)[known], (parameters - expected) / spread]

        return least_squares(errors, _inside_bounds(expected), bounds=BOUNDS).x

    def misfit(self, observed: Array, fitted: Array) -> float:
        """The root mean square error of cohorts' parameters (cohort, 4), at the ages that have been `observed`."""
        errors = observed - np.array([self.rates(parameters) for parameters in fitted])
        return max(float(np.sqrt(np.nanmean(errors**2))), _LEAST_MISFIT)

    def with_error_pattern(self, observed: Array, fitted: Array) -> "LogGamma":
        """The family with the error pattern of some cohorts: their mean error per child at each standardised age.

        The mean is over the cohorts that have reached that age. Where none has, the error is zero.
        """
        patterns = []
        for rates, parameters in zip(observed, fitted, strict=True):
            level, u, b, _ = parameters
            errors = (rates - self.rates(parameters)) / max(level, 1e-9)
            patterns.append(np.interp(_STANDARD_AGES, (self.ages + 0.5 - u) / b, errors, left=0.0, right=np.nan))
        return LogGamma(self.ages, ratio(np.nansum(patterns, axis=0), np.isfinite(patterns).sum(axis=0)))


def _inside_bounds(parameters: Array) -> Array:
    """The parameters moved just inside `BOUNDS`, since the solver cannot start on a bound."""
    return np.clip(parameters, BOUNDS[0] + 1e-6, BOUNDS[1] - 1e-6)
