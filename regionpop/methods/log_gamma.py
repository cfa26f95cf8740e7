"""The generalized log-gamma schedule of a cohort's fertility, with its standard error pattern."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import gammaln

from regionpop.grid import Array

PARAMETERS = ("C", "u", "b", "lambda")
BOUNDS = np.array([[0.0, 15.0, 1.5, -2.5], [15.0, 45.0, 12.0, 2.5]])
_STANDARD_AGES = np.arange(-6, 8.01, 0.1)


def density(ages: Array, u: float, b: float, shape: float) -> Array:
    """`|l| / (b Γ(l^-2)) (l^-2)^(l^-2) exp(z/l - e^(l z)/l^2)` with `z = (x - u)/b`; normal as `l` nears 0."""
    z = (ages - u) / b
    if abs(shape) < 1e-4:
        return np.exp(-(z**2) / 2) / (b * np.sqrt(2 * np.pi))
    k = shape**-2
    constant = np.log(abs(shape)) + k * np.log(k) - gammaln(k) - k
    return np.exp(constant + k * (shape * z - np.expm1(np.minimum(shape * z, 50)))) / b


@dataclass(frozen=True)
class Schedules:
    """Rates `C (density(x) + e((x - u)/b))` at the middles of `ages`; `errors` is `e` on a fixed grid."""

    ages: Array
    errors: Array | None = None

    def rates(self, parameters: Array) -> Array:
        level, u, b, shape = parameters
        middles = self.ages + 0.5
        error = 0.0 if self.errors is None else np.interp((middles - u) / b, _STANDARD_AGES, self.errors)
        return level * np.maximum(density(middles, u, b, shape) + error, 0.0)

    def fit(self, observed: Array) -> Array:
        """Least squares on the ages that are not NaN."""
        known = np.isfinite(observed)
        mean = np.average(self.ages[known] + 0.5, weights=observed[known] + 1e-12)
        start = np.clip([observed[known].sum(), mean, 4.5, -0.2], BOUNDS[0] + 1e-6, BOUNDS[1] - 1e-6)
        return least_squares(lambda p: (self.rates(p) - observed)[known], start, bounds=BOUNDS, gtol=1e-12).x

    def fit_near(self, observed: Array, expected: Array, spread: Array, noise: float) -> Array:
        """For a cohort too young to fit: the most probable parameters, if they are normal about `expected`."""
        known = np.isfinite(observed)

        def errors(parameters: Array) -> Array:
            return np.r_[(self.rates(parameters) - observed)[known] / noise, (parameters - expected) / spread]

        return least_squares(errors, np.clip(expected, BOUNDS[0] + 1e-6, BOUNDS[1] - 1e-6), bounds=BOUNDS).x

    def with_error_pattern(self, completed: Array) -> "Schedules":
        """The mean error of completed cohorts (cohort, age), by standardised age."""
        patterns = []
        for observed in completed:
            level, u, b, _ = parameters = self.fit(observed)
            errors = (observed - self.rates(parameters)) / max(level, 1e-9)
            patterns.append(np.interp(_STANDARD_AGES, (self.ages + 0.5 - u) / b, errors, left=0.0, right=0.0))
        return Schedules(self.ages, np.mean(patterns, axis=0))
