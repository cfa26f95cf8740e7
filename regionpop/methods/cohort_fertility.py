"""Completing cohorts' fertility and turning it back into periods, as in IPSS's national projections."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.methods.log_gamma import BOUNDS, Schedules

AGES = np.arange(15, 50)
FITTED_FROM_AGE = 35
"""A cohort observed to this age is far enough along to be fitted by itself."""
FEWEST_YEARS = len(AGES) + 5
_PATTERN_COHORTS, _VAR_COHORTS, _SETTLING_COHORTS, _FADING_YEARS = 10, 25, 15, 10
_BENT_FROM_AGE, _LARGEST_ROOT, _RIDGE = 30, 0.8, 0.1


def cohort_tfr(*, never_married: float, marital_fertility: float, divorce: float) -> float:
    """`(1 - share never married at 50) x completed births per couple x the divorce and widowhood coefficient`.

    Examples:
        >>> import regionpop
        >>> round(regionpop.cohort_tfr(never_married=0.235, marital_fertility=1.70, divorce=0.925), 2)
        1.2
    """
    return (1 - never_married) * marital_fertility * divorce


def divorce_coefficient(*, shares: list[float], children: list[float]) -> float:
    """Ever-married women's mean births over those of couples both in their first marriage.

    Args:
        shares: of women at 50 in each marital history, leaving out the never married; first marriages first.
        children: the mean births in each.

    Examples:
        Of women at 50, 60% are in a first marriage, 10% have remarried, and 10% are divorced or widowed:

        >>> import regionpop
        >>> round(regionpop.divorce_coefficient(shares=[0.6, 0.1, 0.1], children=[1.9, 1.7, 1.4]), 3)
        0.954
    """
    return float(np.average(children, weights=shares) / children[0])


@dataclass(frozen=True)
class Cohorts:
    """One birth order's period `rates` (year, age), and the parameters (cohort, 4) of those that can be fitted."""

    first_year: int
    rates: Array
    schedules: Schedules
    fitted: Array

    @classmethod
    def fit(cls, first_year: int, rates: Array) -> "Cohorts":
        """A cohort is named by its year less its age. The first is the one aged 15 in `first_year`."""
        observed = by_cohort(rates)[-_VAR_COHORTS - FITTED_FROM_AGE + AGES[0] :]
        completed = observed[np.isfinite(observed).all(axis=1)]
        schedules = Schedules(AGES.astype(float)).with_error_pattern(completed[-_PATTERN_COHORTS:])
        return cls(
            first_year, rates, schedules, np.array([schedules.fit(c) for c in observed[: AGES[0] - FITTED_FROM_AGE]])
        )

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.rates) - 1

    @property
    def last_fitted(self) -> int:
        return self.last_year - FITTED_FROM_AGE

    def by_var(self, reference: int) -> Array:
        """Parameters of the cohorts after the last fitted one up to `reference`, by a VAR on their differences.

        A cohort that has begun is drawn from the VAR's forecast towards what it has done so far.
        """
        changes, observed = np.diff(self.fitted, axis=0), by_cohort(self.rates)
        young = AGES[0] - FITTED_FROM_AGE
        misfit = [self.schedules.rates(p) for p in self.fitted] - observed[young - len(self.fitted) : young]
        noise, spread = max(np.sqrt(np.nanmean(misfit**2)), 1e-6), np.sqrt((changes**2).mean(axis=0)) + 1e-6
        lags, coefficients = _stable_var(changes)
        path = [self.fitted[-1]]
        for cohort in range(young, young + reference - self.last_fitted):
            expected = np.clip(path[-1] + changes[: -lags - 1 : -1].ravel() @ coefficients, *BOUNDS)
            path.append(self.schedules.fit_near(observed[cohort], expected, spread, noise) if cohort < 0 else expected)
            changes = np.r_[changes, [path[-1] - path[-2]]]
        return np.array(path[1:])

    def project(self, future: Array, end_year: int) -> tuple[Array, Array]:
        """Period rates to `end_year`, and the parameters of each cohort from the first fitted one.

        `future` runs up to the reference cohort. Its timing then settles over 15 more cohorts, and stays. What the
        last observed year differs from the model fades over 10 years; unstarted cohorts still reach their `C`.
        """
        path = np.r_[self.fitted, future]
        settling = (
            np.cumsum(np.linspace(1, 0, _SETTLING_COHORTS + 1)[1:])[:, None] * (path[-1] - path[-2]) * [0, 1, 1, 1]
        )
        path = np.r_[path, np.clip(path[-1] + settling, *BOUNDS)]
        model = np.array([self.schedules.rates(parameters) for parameters in path])
        model *= ratio(path[:, 0], model.sum(axis=1))[:, None] ** (np.arange(len(path)) >= len(self.fitted))[:, None]

        years = np.arange(self.last_year, end_year + len(AGES))
        cohort = years[:, None] - AGES - (self.last_fitted - len(self.fitted) + 1)
        rates = model[cohort.clip(0, len(path) - 1), AGES - AGES[0]]
        fading = np.maximum(1 - (years - self.last_year) / _FADING_YEARS, 0.0)
        rates = np.maximum(rates + np.outer(fading, self.rates[-1] - rates[0]), 0.0)
        for start in range(min(_FADING_YEARS, len(years) - len(AGES))):
            cells = start + np.arange(1, len(AGES)), np.arange(1, len(AGES))
            level = path[min(cohort[start, 0], len(path) - 1), 0]
            rates[cells] *= ratio(max(level - rates[start, 0], 0.0), rates[cells].sum())
        return np.r_[self.rates, rates[1 : end_year - self.last_year + 1]], path


def towards(future: Array, level: float) -> Array:
    """The same timing, with `C` bent smoothly, from the cohort now aged 30, to end at `level`."""
    kept = FITTED_FROM_AGE - _BENT_FROM_AGE
    progress = np.r_[np.zeros(kept - 1), np.linspace(0, 1, len(future) - kept + 1)]
    bent = future[:, 0] + (level - future[-1, 0]) * progress**2 * (3 - 2 * progress)
    return np.c_[np.maximum(bent, 0.0), future[:, 1:]]


def by_cohort(rates: Array) -> Array:
    """(cohort, age) from (year, age), for the cohorts that begin within it; NaN where not yet reached."""
    padded = np.r_[rates, np.full((len(AGES), len(AGES)), np.nan)]
    return padded[np.arange(len(rates))[:, None] + np.arange(len(AGES)), np.arange(len(AGES))]


def _stable_var(changes: Array) -> tuple[int, Array]:
    """Suga's VAR(2), or with few cohorts a VAR(1).

    It has no constant and is damped, so that change dies away: so few cohorts easily give a root near or above one.
    """
    lags = 2 if len(changes) >= 18 else 1
    past = np.hstack([changes[lags - lag : len(changes) - lag] for lag in range(1, lags + 1)])
    size = np.sqrt((past**2).sum(axis=0)) + 1e-9
    coefficients = np.linalg.solve(past.T @ past + _RIDGE * np.diag(size**2), past.T @ changes[lags:])
    radius = np.abs(np.linalg.eigvals(np.r_[coefficients.T, np.eye(4 * (lags - 1), 4 * lags)])).max()
    damping = _LARGEST_ROOT / max(float(radius), _LARGEST_ROOT)
    return lags, coefficients * np.repeat(damping ** np.arange(1, lags + 1), 4)[:, None]
