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
OPEN_AGE, _OLDEST = 110, 130


@dataclass(frozen=True)
class AgeShift:
    """Of one sex. `shift` and `slope` are, by year, the logistic curve's `S` and `beta`."""

    shift: Array
    slope: Array
    shifted: LeeCarter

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
    """From single-age rates (year, age) whose last group is open."""
    shift, slope = np.array([logistic(year) for year in rates[:, :-1]]).T
    log_rates, ages = np.log(extended(rates, range(rates.shape[1]), _OLDEST)), np.arange(_OLDEST + 1) + 0.5
    frame = AgeShift(shift, slope, by_svd(log_rates))
    moved = np.array(
        [
            np.interp(frame.original_ages(*curve), ages, year)
            for year, *curve in zip(log_rates, shift, slope, strict=True)
        ]
    )
    fitted = by_svd(moved[:, : OPEN_AGE + 1], a=moved[-LEVEL_YEARS:, : OPEN_AGE + 1].mean(axis=0))
    beyond = moved[-LEVEL_YEARS:, OPEN_AGE + 1 :].mean(axis=0)
    return AgeShift(shift, slope, LeeCarter(np.r_[fitted.a, beyond], np.r_[fitted.b, 0 * beyond], fitted.k))


def project(sexes: list[AgeShift], slope_years: list[int], years_ahead: int, trend: str) -> dict[str, Array]:
    """Death rates by variant, (sex, year, age to `OPEN_AGE`). The indices follow their common component."""
    years, size, loadings = np.linalg.svd(np.column_stack([sex.shifted.k for sex in sexes]), full_matrices=False)
    sign = np.sign(loadings[0].sum())
    path, deviation = extrapolate(sign * years[:, 0] * size[0], years_ahead, trend)

    def rates(sex: AgeShift, k: Array, slope: float) -> Array:
        shifts = np.polyval(np.polyfit(sex.shifted.k[-SHIFT_YEARS:], sex.shift[-SHIFT_YEARS:], 1), k)
        ages, moved = np.arange(OPEN_AGE + 1) + 0.5, sex.shifted.log_rates(k)
        return np.exp(
            [np.interp(ages, sex.original_ages(shift, slope), year) for shift, year in zip(shifts, moved, strict=True)]
        )

    parts = list(zip(sexes, sign * loadings[0], slope_years, strict=True))
    return {
        variant: np.array(
            [rates(sex, loading * (path + z * deviation)[1:], sex.slope[-n:].mean()) for sex, loading, n in parts]
        )
        for variant, z in VARIANTS.items()
    }
