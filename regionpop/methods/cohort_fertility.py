"""Completing cohorts' fertility and turning it back into periods, as in IPSS's national projections.

A cohort's early births say little about its later ones: a schedule that is fitted to them alone can end anywhere. So
the ages that a cohort has yet to reach count too, at the rates of the last year and with less weight the further off
they are.
"""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.methods.log_gamma import BOUNDS, PARAMETERS, LogGamma

AGES = np.arange(15, 50)
FITTED_FROM_AGE = 35
"""A cohort observed to this age is far enough along to be fitted without a forecast of its parameters."""
FEWEST_YEARS = len(AGES) + 5
"""This many years of rates follow a few cohorts through all the childbearing ages."""
SETTLING_COHORTS = 15
"""The timing of births is fixed from this many cohorts after the reference cohort, as IPSS's is."""
FADING_YEARS = 10
"""The years over which the projection leaves the last observed rates, so that it starts without a jump."""

_YOUNG_COHORTS = FITTED_FROM_AGE - int(AGES[0])
"""The number of cohorts that have begun childbearing, but are too young to be fitted."""
_VAR_COHORTS = 25
"""The number of cohorts that the vector autoregression (VAR) of the parameters is estimated on, as in Suga's."""
_PATTERN_COHORTS = 15
"""The error pattern is that of the cohorts aged 35-49: the youngest that between them have reached every age."""
_MISFIT_COHORTS = 10
"""This many of the last completed cohorts show how closely a schedule can fit."""
_PACE_YEARS, _PACE_SPAN = 30, 10
"""Rates' pace of change is that of the last generation, over ten years at a time so that chance counts for little."""
_DRIFT_SHARE = 0.5
"""The share of that pace that is allowed for. All of it was no more accurate, and left humps of 0.2 in the TFR."""
_TREND_COHORTS = 5
"""The trend in timing that settles is the mean of this many cohorts, as that of the last alone is erratic."""
_FEWEST_CHANGES_FOR_TWO_LAGS = 18
"""A second lag needs twice as many cases as its eight coefficients."""
_LARGEST_ROOT, _RIDGE = 0.8, 0.1
"""With these, a change in the VAR halves within about three cohorts, and collinear parameters do no harm."""


def cohort_tfr(*, never_married: float, marital_fertility: float, divorce: float) -> float:
    """Compute a cohort's completed fertility from assumptions about marriage, as IPSS does.

    It is `(1 - never_married) x marital_fertility x divorce`.

    Args:
        never_married: the share of women who have never married at 50.
        marital_fertility: the completed births of a couple in their first marriage.
        divorce: the factor that allows for divorce, widowhood and remarriage, perhaps from `divorce_coefficient`.

    Examples:
        >>> import regionpop
        >>> round(regionpop.cohort_tfr(never_married=0.235, marital_fertility=1.70, divorce=0.925), 2)
        1.2
    """
    return (1 - never_married) * marital_fertility * divorce


def divorce_coefficient(*, shares: list[float], children: list[float]) -> float:
    """Compute the factor by which divorce, widowhood and remarriage change a cohort's fertility.

    It is the mean births of all ever-married women, over those of couples who are both in their first marriage.

    Args:
        shares: the share of women at 50 who have each marital history, with first marriages first. The never married
            are left out.
        children: the mean births of the women with each of those histories.

    Examples:
        Of women at 50, 60% are in a first marriage, 10% have remarried, and 10% are divorced or widowed:

        >>> import regionpop
        >>> round(regionpop.divorce_coefficient(shares=[0.6, 0.1, 0.1], children=[1.9, 1.7, 1.4]), 3)
        0.954
    """
    return float(np.average(children, weights=shares) / children[0])


@dataclass(frozen=True)
class Evidence:
    """What is known of the cohorts that have begun, by (cohort, age). The last is aged 15 in the last year.

    `observed` is NaN at the ages not yet reached, and `expected` has the last year's rates there. `drift` is how far
    a rate may have moved from those by then: it grows with the years to go and the past pace at that age.
    """

    observed: Array
    expected: Array
    drift: Array

    @classmethod
    def of(cls, rates: Array) -> "Evidence":
        """From period rates (year, age)."""
        observed, recent = by_cohort(rates), rates[-_PACE_YEARS:]
        is_to_come = np.isnan(observed)
        yearly_changes = (recent[_PACE_SPAN:] - recent[:-_PACE_SPAN]) / _PACE_SPAN
        pace = np.sqrt(np.mean(yearly_changes**2, axis=0))
        years_to_go = np.cumsum(is_to_come, axis=1)
        return cls(observed, np.where(is_to_come, rates[-1], observed), _DRIFT_SHARE * years_to_go * pace)

    def fit(self, schedules: LogGamma, cohorts: slice, misfit: float) -> Array:
        """The parameters (cohort, 4) of some cohorts, if a schedule misses even known rates by about `misfit`."""
        noise = np.hypot(misfit, self.drift[cohorts])
        return np.array([schedules.fit(*cohort) for cohort in zip(self.expected[cohorts], noise, strict=True)])


@dataclass(frozen=True)
class Cohorts:
    """One birth order's period `rates` (year, age), and the parameters (cohort, 4) of those that can be fitted."""

    first_year: int
    rates: Array
    schedules: LogGamma
    fitted: Array

    @classmethod
    def fit(cls, first_year: int, rates: Array) -> "Cohorts":
        """Fit a schedule to each of the latest cohorts that are old enough, from period `rates` (year, age).

        A cohort is named by its year less its age. The first is the one aged 15 in `first_year`.
        """
        evidence, plain = Evidence.of(rates), LogGamma(AGES.astype(float))
        completed = evidence.observed[np.isfinite(evidence.observed).all(axis=1)][-_MISFIT_COHORTS:]
        misfit = plain.misfit(completed, np.array([plain.fit(cohort) for cohort in completed]))
        latest = _last_fitted(_PATTERN_COHORTS)
        schedules = plain.with_error_pattern(evidence.observed[latest], evidence.fit(plain, latest, misfit))
        return cls(first_year, rates, schedules, evidence.fit(schedules, _last_fitted(_VAR_COHORTS), misfit))

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.rates) - 1

    @property
    def last_fitted(self) -> int:
        return self.last_year - FITTED_FROM_AGE

    @property
    def first_fitted(self) -> int:
        return self.last_fitted - len(self.fitted) + 1

    def by_var(self, reference: int) -> Array:
        """Parameters of the cohorts after the last fitted one up to `reference`, by a VAR on their differences.

        A cohort that has begun is drawn from the VAR's forecast towards the evidence on it.
        """
        evidence, changes = Evidence.of(self.rates), np.diff(self.fitted, axis=0)
        misfit = self.schedules.misfit(evidence.observed[_last_fitted(len(self.fitted))], self.fitted)
        spread = np.sqrt(np.mean(changes**2, axis=0)) + 1e-6
        lags, coefficients = _stable_var(changes)
        path = list(self.fitted)
        for born in range(self.last_fitted + 1, reference + 1):
            latest_changes = np.diff(path[-lags - 1 :], axis=0)[::-1]
            parameters = np.clip(path[-1] + latest_changes.ravel() @ coefficients, *BOUNDS)
            row = born + AGES[0] - self.first_year
            if row < len(evidence.observed):
                noise = np.hypot(misfit, evidence.drift[row])
                parameters = self.schedules.fit_near(evidence.expected[row], parameters, spread, noise)
            path.append(parameters)
        return np.array(path[len(self.fitted) :])

    def project(self, future: Array, end_year: int) -> tuple[Array, Array]:
        """Period rates from the first year to `end_year`, and the parameters of each cohort from the first fitted one.

        `future` runs up to the reference cohort. Later cohorts have as many children, and their timing settles. What
        the last observed year differs from the model fades away.
        """
        path = np.r_[self.fitted, future]
        path = np.r_[path, _settled(path)]
        model = np.array([self.schedules.rates(parameters) for parameters in path])
        from_reference = model[-SETTLING_COHORTS - 1 :]
        children = from_reference.sum(axis=1, keepdims=True)
        from_reference *= ratio(children[0], children)

        years = np.arange(self.last_year, end_year + 1)
        row = np.minimum(years[:, None] - AGES - self.first_fitted, len(path) - 1)
        rates = model[row, AGES - AGES[0]]
        fading = np.maximum(1 - (years - self.last_year) / FADING_YEARS, 0.0)
        rates = np.maximum(rates + np.outer(fading, self.rates[-1] - rates[0]), 0.0)
        return np.r_[self.rates, rates[1:]], path


def by_cohort(rates: Array) -> Array:
    """(cohort, age) from (year, age), for the cohorts that begin within it; NaN where not yet reached."""
    padded = np.r_[rates, np.full((len(AGES), len(AGES)), np.nan)]
    return padded[np.arange(len(rates))[:, None] + np.arange(len(AGES)), np.arange(len(AGES))]


def _last_fitted(count: int) -> slice:
    """The rows, by cohort, of the youngest that can be fitted."""
    return slice(-_YOUNG_COHORTS - count, -_YOUNG_COHORTS)


def _settled(path: Array) -> Array:
    """The parameters of the cohorts after `path`, whose trend in timing slows evenly to a stop."""
    trend = (path[-1] - path[-1 - _TREND_COHORTS]) / _TREND_COHORTS
    trend[PARAMETERS.index("C")] = 0.0
    share_of_trend = np.linspace(1, 0, SETTLING_COHORTS + 1)[1:]
    return np.clip(path[-1] + np.outer(np.cumsum(share_of_trend), trend), *BOUNDS)


def _stable_var(changes: Array) -> tuple[int, Array]:
    """The number of lags and the coefficients of Suga's VAR(2), or with few cohorts a VAR(1).

    It has no constant and is damped, so that change dies away: so few cohorts easily give a root near or above one.
    """
    lags = 2 if len(changes) >= _FEWEST_CHANGES_FOR_TWO_LAGS else 1
    count = len(PARAMETERS)
    past = np.hstack([changes[lags - lag : len(changes) - lag] for lag in range(1, lags + 1)])
    size = np.sqrt((past**2).sum(axis=0)) + 1e-9
    coefficients = np.linalg.solve(past.T @ past + _RIDGE * np.diag(size**2), past.T @ changes[lags:])
    companion = np.r_[coefficients.T, np.eye(count * (lags - 1), count * lags)]
    largest_root = float(np.abs(np.linalg.eigvals(companion)).max())
    damping = _LARGEST_ROOT / max(largest_root, _LARGEST_ROOT)
    return lags, coefficients * np.repeat(damping ** np.arange(1, lags + 1), count)[:, None]
