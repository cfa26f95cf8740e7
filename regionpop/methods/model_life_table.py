"""A one-parameter family of life tables, `ln m(x) = a(x) + b(x) k`, and the member that fits two counts.

`a` is Japan's schedule in 2015-19, and `k` the logarithm of mortality at 70-84 relative to it. `b` is how each age
moved with `k` in Japan from 1950; `tools/fit_model_life_table.py` finds both.
"""

import numpy as np

from regionpop.grid import Array, Grid, total
from regionpop.methods.life_table import life_expectancy, survival_ratios

AGES = (0, 1, *range(5, 101, 5))
# fmt: off
_A = np.array([
    [-6.22, -8.60, -9.40, -9.29, -8.24, -7.64, -7.59, -7.41, -7.15, -6.75, -6.26,
     -5.77, -5.30, -4.81, -4.33, -3.86, -3.38, -2.79, -2.17, -1.62, -1.14, -0.73],
    [-6.30, -8.67, -9.64, -9.56, -8.94, -8.50, -8.31, -8.04, -7.69, -7.25, -6.78,
     -6.36, -6.02, -5.65, -5.22, -4.74, -4.16, -3.47, -2.74, -2.04, -1.43, -0.94],
])
_B = np.array([
    [2.31, 2.26, 2.15, 1.57, 1.45, 1.20, 1.20, 1.14, 1.19, 1.16, 1.09,
     1.04, 1.03, 1.01, 1.01, 1.04, 1.05, 0.91, 0.71, 0.52, 0.33, 0.07],
    [1.55, 1.51, 1.43, 1.05, 1.02, 1.05, 1.04, 0.99, 0.93, 0.85, 0.80,
     0.79, 0.83, 0.90, 0.97, 1.03, 1.04, 0.93, 0.77, 0.57, 0.38, 0.20],
])
# fmt: on

LEVELS = np.linspace(-0.3, 1.9, 221)
"""The values of `k` allowed: a life expectancy from about 87 down to about 45."""
_USUAL_LEVEL = np.array([0.35, 0.5])
"""The `k` of men and of women where the counts say nothing: a life expectancy of about 77 and 82."""
_WEIGHT_OF_USUAL = 20
"""The usual level counts as this many deaths, which steadies the fit for a small place."""
_FITTED_FROM, _LOWEST_OPEN_AGE = 75, 65
"""The fit uses the cohorts that reach the first age, and the open group if it begins at the second or above."""


def ratios_at(level: Array, ages: tuple[int, ...]) -> Array:
    """Survival ratios (..., sex, age at the end, 1) for `k` by (..., sex)."""
    return survival_ratios(np.exp(_A + _B * level[..., None]), AGES, ages)[..., None]


def death_rates_by_level() -> Array:
    """The death rates of every member of the family, by (`LEVELS`, sex, `AGES`)."""
    return np.exp(_A + _B * LEVELS[:, None, None])


def death_rates_at(e0: Array) -> Array:
    """The rates (sex, `AGES`) whose `k` comes nearest to each sex's life expectancy."""
    by_level = death_rates_by_level()
    nearest = np.abs(life_expectancy(by_level, AGES) - e0).argmin(axis=0)
    return by_level[nearest, np.arange(len(nearest))]


def cohort_ratios(ratios_one_group_higher: Array, opening: Array) -> Array:
    """Survival ratios whose open group allows for how many of its people are only now entering it.

    A life table's own ratio for that group holds only if the population is stationary.
    """
    entering, within = opening[:, -2:-1] + 1e-9, opening[:, -1:] + 1e-9
    ratios = ratios_one_group_higher
    kept = (entering * ratios[..., -2:-1, :] + within * ratios[..., -1:, :]) / (entering + within)
    return np.concatenate([ratios[..., :-2, :] * np.ones_like(kept), kept], axis=-2)


def one_group_higher(grid: Grid) -> tuple[int, ...]:
    """The grid's ages with the open group split in two, so that those who enter it have a ratio of their own."""
    return (*grid.ages, grid.ages[-1] + grid.step)


def fit(opening: Array, start: Array, change: Array, grid: Grid, *, with_open_group: bool = True) -> Array:
    """`k` by sex, at which the cohorts that reach 75 or more lose as many as they did: at those ages few migrate.

    `opening` is the population and `start` its cohorts, by (sex, age, region); `change` is their ratio over a step.
    """
    old = np.array(grid.ages) >= _FITTED_FROM
    old[-1] = with_open_group and grid.ages[-1] >= _LOWEST_OPEN_AGE

    def deaths(level: Array) -> Array:
        ratios = cohort_ratios(ratios_at(level, one_group_higher(grid)), total(opening))
        return (total(start) * (1 - ratios))[..., old, 0].sum(axis=-1)

    counted, usual = (total(start) * (1 - change))[:, old, 0].sum(axis=-1), deaths(_USUAL_LEVEL)
    target = usual + (counted - usual) * usual / (usual + _WEIGHT_OF_USUAL)
    by_level = deaths(np.outer(LEVELS, [1, 1]))
    fitted = [np.interp(one, curve, LEVELS) for one, curve in zip(target, by_level.T, strict=True)]
    return np.where(usual > 0, fitted, _USUAL_LEVEL)
