"""Ishii's (2008) age-shift model: Lee-Carter on rates whose ages are first moved to match the last year's curve."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from regionpop.grid import Array
from regionpop.methods.life_table import extended
from regionpop.methods.mortality.lee_carter import LeeCarter, by_svd
from regionpop.methods.mortality.trend import VARIANTS, extrapolate

UNSHIFTED_TO, SHIFTED_FROM = 25, 50
"""Ishii's B1 and B2; between them the shift is interpolated."""
LEVEL_YEARS, SHIFT_YEARS, SLOPE_YEARS = 5, 10, (10, 15)
"""The last years used for `a`, for regressing the shift on `k`, and for the men's and women's future slope."""
MODAL_AGE_YEARS = 25
"""The last years that give the modal age's pace: enough that an epidemic or an earthquake does not decide it."""
OPEN_AGE, _OLDEST = 110, 130


@dataclass(frozen=True)
class AgeShift:
    """The model fitted to one sex. `shift` and `slope` are the logistic curve's `S` and `beta`, by year."""

    shift: Array
    slope: Array
    shifted: LeeCarter

    @property
    def modal_age(self) -> Array:
        """By year, the age at which most adults die under the logistic curve: where its odds equal `beta`."""
        return self.shift + np.log(np.maximum(self.slope, 1e-9)) / self.slope

    def rates(self, k: Array, shifts: Array, slope: float) -> Array:
        """Death rates (year, age to `OPEN_AGE`) for each year's `k` and `S`, moved back to their own ages."""
        ages = np.arange(OPEN_AGE + 1) + 0.5
        years = zip(shifts, self.shifted.log_rates(k), strict=True)
        return np.exp([np.interp(ages, self.original_ages(shift, slope), log_rates) for shift, log_rates in years])

    def original_ages(self, shift: float, slope: float) -> Array:
        """`x = f(y)`: for each age `y` of the last year's curve, the same place on the curve `shift, slope`."""
        y, last = np.arange(_OLDEST + 1) + 0.5, self.shift[-1]
        from_b2 = self.slope[-1] / slope * (SHIFTED_FROM - last) + shift
        knots = [0, UNSHIFTED_TO, SHIFTED_FROM, last, last + 200], [0, UNSHIFTED_TO, from_b2, shift, shift + 200]
        return np.interp(y, *knots)


def logistic(rates: Array) -> tuple[float, float]:
    """`S = -ln(alpha)/beta` and `beta` of `mu(x) = alpha e^(beta x) / (1 + alpha e^(beta x)) + gamma`, from age 25.

    The paper gives no loss function. This is least squares on the logarithms. On the rates themselves the few oldest
    ages decide the fit, and `beta`, which the model takes to be steady, swings from year to year.
    """
    ages, observed = np.arange(UNSHIFTED_TO, len(rates)) + 0.5, rates[UNSHIFTED_TO:]

    def errors(p: Array) -> Array:
        return np.log(np.maximum(expit(p[1] * (ages - p[0])) + p[2], 1e-9) / observed)

    fit = least_squares(errors, [100, 0.12, 0], x_scale=[10, 0.01, 1e-3])
    return fit.x[0], fit.x[1]


def fit(rates: Array) -> AgeShift:
    """Fit the model to one sex's rates by (year, single age), whose last group is open."""
    shift, slope = np.array([logistic(year) for year in rates[:, :-1]]).T
    log_rates, ages = np.log(extended(rates, range(rates.shape[1]), _OLDEST)), np.arange(_OLDEST + 1) + 0.5
    frame = AgeShift(shift, slope, by_svd(log_rates))
    original_ages = map(frame.original_ages, shift, slope)
    moved = np.array([np.interp(own, ages, of_year) for own, of_year in zip(original_ages, log_rates, strict=True)])
    fitted = by_svd(moved[:, : OPEN_AGE + 1], a=moved[-LEVEL_YEARS:, : OPEN_AGE + 1].mean(axis=0))
    beyond = moved[-LEVEL_YEARS:, OPEN_AGE + 1 :].mean(axis=0)
    return AgeShift(shift, slope, LeeCarter(np.r_[fitted.a, beyond], np.r_[fitted.b, 0 * beyond], fitted.k))


def project(sexes: list[AgeShift], slope_years: list[int], years_ahead: int, trend: str) -> dict[str, Array]:
    """Death rates by variant, (sex, year, age to `OPEN_AGE`), as in the paper.

    Each sex's `S` follows its own line on `k` over the last ten years, and `beta` stays at its recent mean.
    """
    index, loadings = _common_index(sexes)
    path, deviation = extrapolate(index, years_ahead, trend)

    def rates(sex: AgeShift, k: Array, years: int) -> Array:
        pace, intercept = np.polyfit(sex.shifted.k[-SHIFT_YEARS:], sex.shift[-SHIFT_YEARS:], 1)
        return sex.rates(k, intercept + pace * k, sex.slope[-years:].mean())

    variants = {}
    for variant, z in VARIANTS.items():
        future = (path + z * deviation)[1:]
        parts = zip(sexes, loadings, slope_years, strict=True)
        variants[variant] = np.array([rates(sex, loading * future, years) for sex, loading, years in parts])
    return variants


def project_steadily(sexes: list[AgeShift], years_ahead: int, trend: str) -> dict[str, Array]:
    """Death rates like those of `project`, with each sex's last curve moving at the pace of the modal age at death.

    `S` lies beyond age 100, so it stands still whenever the curve steepens, however fast mortality falls; and ten
    years of it are mostly chance. The modal age is where the deaths are. The sexes share its pace, as they share the
    index, so that they do not drift apart.
    """
    index, loadings = _common_index(sexes)
    path, deviation = extrapolate(index, years_ahead, trend)
    modal_age = np.mean([sex.modal_age for sex in sexes], axis=0)
    pace = np.polyfit(index[-MODAL_AGE_YEARS:], modal_age[-MODAL_AGE_YEARS:], 1)[0]

    variants = {}
    for variant, z in VARIANTS.items():
        future = (path + z * deviation)[1:]
        moved = pace * (future - path[0])
        parts = zip(sexes, loadings, strict=True)
        variants[variant] = np.array(
            [sex.rates(loading * future, sex.shift[-1] + moved, sex.slope[-1]) for sex, loading in parts]
        )
    return variants


def _common_index(sexes: list[AgeShift]) -> tuple[Array, Array]:
    """The first singular component of the sexes' `k`, by year, and each sex's loading on it."""
    years, size, loadings = np.linalg.svd(np.column_stack([sex.shifted.k for sex in sexes]), full_matrices=False)
    sign = np.sign(loadings[0].sum())
    return sign * years[:, 0] * size[0], sign * loadings[0]
