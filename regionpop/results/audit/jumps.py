"""A projection that starts far from the births, deaths or migration that were counted just before it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array
from regionpop.methods.events.counted import pooled_years
from regionpop.results.audit.findings import Finding

_LEEWAY, _LEEWAY_PER_YEAR = 0.04, 0.015
"""Births or deaths may start this part outside their counted range, and more for each year of ageing since."""
_LEEWAY_OF_MIGRATION = 0.005
"""A year's net migration may start this part of the population outside its counted range."""
_MOVES_PER_PERSON = 0.04
"""About so many move in or out in a year, which sets how far net migration varies by chance."""
_DEVIATIONS = 3
"""So many standard errors are allowed for chance, on top of the leeway."""


@dataclass(frozen=True)
class Start:
    """By area: the events a year in the latest `counted` years (year, area) and in the first `projected` period."""

    counted: Array
    projected: Array
    population: Array

    @classmethod
    def of(cls, observed: Mapping[int, Array], projected: Array, population: Array) -> "Start":
        """Set the counted years beside the projection, for each region and, if there are several, for their sum."""
        counted = np.array(list(pooled_years(observed).values()))
        if len(population) == 1:
            return cls(counted, projected, population)
        return cls(*(np.concatenate([own, own.sum(-1, keepdims=True)], -1) for own in (counted, projected, population)))


def jump(start: Start, years_ahead: int, *, is_migration: bool) -> Finding | None:
    """Areas whose projection starts outside the range of the latest counts, by more than leeway and chance together.

    The first period ends `years_ahead` years after the last counted year.
    """
    is_known = np.isfinite(start.counted).any(axis=0)
    counted = np.where(is_known, start.counted, start.projected)
    low, high = np.nanmin(counted, axis=0), np.nanmax(counted, axis=0)
    if is_migration:
        leeway, events = _LEEWAY_OF_MIGRATION * start.population, _MOVES_PER_PERSON * start.population
    else:
        leeway, events = (_LEEWAY + _LEEWAY_PER_YEAR * years_ahead) * high, np.maximum(high, start.projected)
    allowed = leeway + _DEVIATIONS * np.sqrt((events + 1) / len(counted))
    beyond = np.maximum(start.projected - high, low - start.projected) / allowed
    return Finding.among(beyond > 1, beyond, counted=np.nanmean(counted, axis=0), projected=start.projected)
