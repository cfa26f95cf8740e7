"""How many people new homes bring to a region, and at what ages. docs/housing.md gives the reasons for the figures."""

import numpy as np

from regionpop.engine.births import Births, FertilityRates
from regionpop.grid import NEWBORN, Array, Grid, all_ages, ratio, total

PERSONS_PER_NEW_HOME = 2.5
"""The size of a household that moves into a new home. A small district gains all of those people."""
NET_PERSONS_IN_A_LARGE_REGION = 1.0
"""A large region gains fewer, since most of those who move into its new homes lived in it already."""
_HALFWAY_POPULATION = 50_000
"""A region of this size gains halfway between those two."""

_PROPENSITY = {0: 2.3, 3: 2.1, 6: 1.4, 10: 0.95, 14: 0.7, 18: 0.65, 21: 0.8, 24: 1.1, 28: 1.8, 32: 2.1, 36: 1.8}
_PROPENSITY |= {40: 1.3, 45: 0.85, 50: 0.6, 60: 0.42, 70: 0.33, 85: 0.2}
"""How likely a person of each age is to move into a new home, where the average person has 1."""
_HEADSHIP = {14: 0.0, 17: 0.05, 22: 0.3, 27: 0.45, 37: 0.5, 52: 0.53, 62: 0.58, 72: 0.62, 82: 0.65, 90: 0.55}
"""The share of the people of each age who head a household. Only its shape is used."""
_HOUSEHOLDS_PER_PERSON = 0.4
_PRIOR_PERSONS = 500.0
"""This many people with the ages of all regions are added to a region's own, since a few residents say little."""

SHORTFALL, EXCESS = 0.35, 0.15
"""The standard deviations by which plans bring fewer, or more, people than assumed. They can fall far shorter."""

_LARGEST_LOG_LOSS = 20.0
"""The strength of a loss stops here, where next to nobody is left."""
_ROUNDS = 40


def people_per_home(population: Array) -> Array:
    """The net gain that one more home brings to regions of these sizes."""
    from_within = population / (population + _HALFWAY_POPULATION)
    return PERSONS_PER_NEW_HOME - (PERSONS_PER_NEW_HOME - NET_PERSONS_IN_A_LARGE_REGION) * from_within


def headship(grid: Grid) -> Array:
    """Households per person, by (age, 1): the mean of the rate at that age and the rate of all ages.

    By the rates of each age alone, a region whose children grow up would have to shed people. In fact they share homes
    for longer where homes are short.
    """
    ages = np.add.outer(grid.ages, np.arange(grid.step))
    by_age = np.interp(ages, list(_HEADSHIP), list(_HEADSHIP.values())).mean(axis=1, keepdims=True)
    return (by_age + _HOUSEHOLDS_PER_PERSON) / 2


def propensity(grid: Grid, births: Births) -> Array:
    """How likely each cohort is to move into a new home at some time in a period, by (age at its end, 1).

    The children of a child-woman ratio come with their mothers. Under fertility rates, half of the newcomers' children
    in the first age group are born after the move, and those are counted as births.
    """
    years = np.arange(grid.step)
    ages_at_move = np.subtract.outer(np.add.outer(grid.ages, years), years)
    by_age = np.interp(ages_at_move, list(_PROPENSITY), list(_PROPENSITY.values())).mean(axis=(1, 2))[:, None]
    by_age[NEWBORN] *= 0.5 if isinstance(births, FertilityRates) else 0.0
    return by_age


def newcomers(amounts: Array, counted_as: Array, people: Array, births: Births, grid: Grid) -> Array:
    """The net migrants (sex, age, region) who, with the children that they bring, add `amounts` to each region.

    A person of each age is `counted_as` so much: 1 where the amounts are persons, or the headship rate where they are
    households. A loss, of newcomers that the trend had expected, is taken from the region's own `people`, and never
    exceeds them.
    """
    likelihood = propensity(grid, births)

    def amount_of(migrants: Array) -> Array:
        children = births.births(np.zeros(migrants.shape), migrants)
        return all_ages(migrants * counted_as) + all_ages(children * counted_as[NEWBORN])

    pool = likelihood * _ages_drawn_from(people)
    gains = pool * ratio(np.maximum(amounts, 0.0), amount_of(pool))
    if amounts.min() >= 0:
        return gains

    # Newton's method finds the strength at which each region loses its amount.
    wanted_loss, strength = np.maximum(-amounts, 0.0), np.zeros(len(amounts))
    for _ in range(_ROUNDS):
        staying = people * np.exp(-strength * likelihood)
        shortfall = wanted_loss - amount_of(people - staying)
        strength = np.minimum(strength + ratio(shortfall, amount_of(staying * likelihood)), _LARGEST_LOG_LOSS)
    return gains + people * np.expm1(-strength * likelihood)


def _ages_drawn_from(people: Array) -> Array:
    """The ages that newcomers are drawn from: the geometric mean of the region's own ages and those of all regions.

    So a suburb draws more families than a city centre.
    """
    everyone = total(people) + 1e-9
    return np.sqrt(everyone * (people + _PRIOR_PERSONS * everyone / everyone.sum()))


def slippage(normal: Array, spread: float) -> Array:
    """The part by which plans are missed, by (draw, region), from standard normal numbers by (draw, 1 + region).

    Half of the variance is common to all regions, since a slump delays every site. At worst nothing is built.
    """
    score = (normal[:, :1] + normal[:, 1:]) / np.sqrt(2)
    return np.maximum(spread * score * np.where(score < 0, SHORTFALL, EXCESS), -1.0)
