"""The life table and the fertility that a period's survival ratios and birth rule imply."""

from dataclasses import replace

import numpy as np

from regionpop.engine.births import Births, ChildWomanRatio
from regionpop.grid import AGE_AXIS, FEMALE, Array, ratio
from regionpop.methods.life_table import solve_for_level


def stationary(survival_ratio: Array) -> Array:
    """The stationary population by (..., sex, age, region), per birth of that sex in one step."""
    ratios = np.minimum(survival_ratio, 1.0)
    people = np.cumprod(ratios, axis=AGE_AXIS, dtype=np.float64)
    people[..., -1, :] /= np.maximum(1 - ratios[..., -1, :], 1e-3)
    return people


def life_expectancy(survival_ratio: Array, step: int) -> Array:
    """Life expectancy at birth in years, by (..., sex, region)."""
    return step * stationary(survival_ratio).sum(axis=AGE_AXIS)


def with_life_expectancy(survival_ratio: Array, step: int, e0: Array, by_age: Array | float = 1.0) -> Array:
    """The ratios with all hazards scaled by the one factor, for each sex and region, that gives `e0`.

    At each age, that factor is raised to the power `by_age`.
    """
    return solve_for_level(
        lambda log_factor: with_hazard(survival_ratio, np.exp(log_factor[..., None, :] * by_age)),
        lambda ratios: life_expectancy(ratios, step),
        e0,
    )


def with_hazard(survival_ratio: Array, factor: Array) -> Array:
    """The ratios with their hazards multiplied by `factor`. A ratio of one or more is left as it is."""
    return np.where(survival_ratio < 1, survival_ratio**factor, survival_ratio)


def total_fertility(births: Births, step: int) -> Array:
    """TFR by (..., region). From a child-woman ratio it is rough: as if women of 20-44 were spread evenly."""
    if isinstance(births, ChildWomanRatio):
        return births.ratio.sum(axis=(-3, -2)) * (births.mothers.stop - births.mothers.start)
    return births.rates.sum(axis=AGE_AXIS) * step


def reproduction(births: Births, survival_ratio: Array) -> Array:
    """Daughters per woman by region, allowing for deaths: 1 is replacement."""
    people = stationary(survival_ratio)
    daughters = births.births(people, people)[FEMALE, 0]
    return ratio(daughters, people[FEMALE, 0]) if isinstance(births, ChildWomanRatio) else daughters


def with_fertility(births: Births, factor: Array) -> Births:
    """Births times `factor` (..., region)."""
    if isinstance(births, ChildWomanRatio):
        return replace(births, ratio=births.ratio * factor[..., None, None, :])
    return replace(births, rates=births.rates * factor[..., None, :])
