"""The fertility and survival that a projected period comes to, worked back from its ledger."""

import numpy as np

from regionpop.engine.births import Births, FertilityRates
from regionpop.grid import Array, ratio

_USUAL_MEAN_AGE, _USUAL_SPREAD = 30.5, 5.5


def usual_ages_of_mothers(ages: tuple[int, ...]) -> Array:
    """Each age group's share of the TFR where no rates are given: a bell from 15 to 49, as in rich countries today."""
    single = np.arange(15, 50)
    bell = np.exp(-(((single + 0.5 - _USUAL_MEAN_AGE) / _USUAL_SPREAD) ** 2) / 2)
    return np.bincount(np.searchsorted(ages, single, "right") - 1, bell / bell.sum(), len(ages)).astype(float)


def ages_of_mothers(births: Births, women: Array, ages: tuple[int, ...]) -> Array:
    """Each age group's share of the TFR, in all the regions together. `women` are by region."""
    if isinstance(births, FertilityRates) and (rates := (births.rates * (women + 1e-9)).sum(axis=-1)).any():
        return rates / rates.sum()
    return usual_ages_of_mothers(ages)


def raked_births(births: Array, children: Array, adjustment: Array) -> Array:
    """The births, changed in the same proportion as raking changed the first age group to make it `children`."""
    return births * ratio(children, children - adjustment, otherwise=1.0)


def total_fertility(births: Array, opening_women: Array, closing_women: Array, shares: Array) -> Array:
    """The TFR at which women (..., age), bearing children at ages in those `shares`, would have a step's `births`."""
    return ratio(births, ((opening_women + closing_women) * shares).sum(axis=-1) / 2, otherwise=np.nan)


def with_empty_ages_filled(by_age: Array, at_risk: Array, axis: int) -> Array:
    """Chances of surviving or dying, where each age without people has that of the next younger one with some.

    Nobody dies in an empty cohort, so the empty oldest ages of a small population would seem to live for ever.
    """
    if at_risk.min() > 0:
        return by_age
    has_people = np.moveaxis(at_risk > 0, axis, -1)
    last_with_people = np.maximum.accumulate(has_people * np.arange(has_people.shape[-1]), axis=-1)
    return np.take_along_axis(by_age, np.moveaxis(last_with_people, -1, axis), axis)
