"""Counting a scenario's measures, such as households and patients, in a block of draws."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from regionpop.assembly.demand import Demand
from regionpop.grid import Array


class MeasureCounter:
    """Gives what `Demand.count` does, for a `population` by (year, draw, sex, age, region).

    A measure is linear in the population. So all whose rates are the same in every region are one matrix product,
    which reads the population once.
    """

    def __init__(self, measures: Sequence[Demand], population: Array) -> None:
        self._measures = {measure.name: measure for measure in measures}
        self._population = population

    def count(self, name: str, category: str | None, first_group: int) -> Array:
        """By (year, draw, region). Without a `category`, of all together."""
        measure = self._measures[name]
        if not _has_shared_rates(measure):
            return measure.count(self._population.transpose(1, 0, 4, 2, 3), category, first_group).swapaxes(0, 1)
        chosen = list(range(len(measure.categories))) if category is None else [measure.categories.index(category)]
        if first_group:
            is_counted = np.arange(measure.weights.shape[-1]) >= first_group
            unscaled = list(self._weighted(measure.weights[chosen] * is_counted))
        else:
            unscaled = [self._of_all_ages[name, measure.categories[position]] for position in chosen]
        by_category = measure.factors[chosen].astype(self._population.dtype)
        scaled = [counts * factors for counts, factors in zip(unscaled, by_category, strict=True)]
        return np.maximum(sum(scaled[1:], scaled[0]), 0.0)

    @cached_property
    def _of_all_ages(self) -> dict[tuple[str, str], Array]:
        """By measure and category, before the regions' factors."""
        shared = list(filter(_has_shared_rates, self._measures.values()))
        keys = [(measure.name, category) for measure in shared for category in measure.categories]
        return dict(zip(keys, self._weighted(np.concatenate([measure.weights for measure in shared])), strict=True))

    def _weighted(self, weights: Array) -> Array:
        """From `weights` by (category, year, 1, sex, age) to counts by (category, year, draw, region)."""
        years, draws, sexes, ages, regions = self._population.shape
        by_year = np.ascontiguousarray(weights.reshape(-1, years, sexes * ages).swapaxes(0, 1), self._population.dtype)
        counts = np.empty((len(weights), years, draws, regions), self._population.dtype)
        cells = self._population.reshape(years, draws, sexes * ages, regions)
        np.matmul(by_year[:, None], cells, out=counts.transpose(1, 2, 0, 3))
        return counts


def _has_shared_rates(measure: Demand) -> bool:
    return measure.weights.shape[2] == 1
