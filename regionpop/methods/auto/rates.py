"""The net migration rates that `auto` projects from a history, between regions and with the outside alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regionpop.grid import NEWBORN, Array, Grid, all_ages, ratio
from regionpop.methods.auto.rules import SPAN, Rules
from regionpop.methods.transitions.schedule import RogersCastro

_SMOOTH_FROM = 35
"""Below this age, peaks in migration are real: people leave school, study and find work at set ages."""
_NEGLIGIBLE_RATE = 0.002
"""A net rate over five years that is too small to matter. It lets a place where nobody moves count as steady."""


@dataclass(frozen=True)
class Span:
    """The history between the counts of `since` and `year`, whose populations are `earlier` and `population`.

    `start` are the cohorts and `net` their net migrants, both as the mean for one step. `change_without_migration` is
    the cohort change of all regions together. A `disrupted` region more than doubled or halved.
    """

    since: int
    year: int
    start: Array
    net: Array
    change_without_migration: Array
    earlier: Array
    population: Array
    disrupted: np.ndarray


@dataclass(frozen=True)
class NetRates:
    """A region's rates are a level for all ages, and a pattern of what each cohort has beyond that.

    Each is pulled towards zero as far as the region's history is unsteady. `spans` are latest first. `drift` is how
    much each age group grew in the latest span, which tells whether a history of a single span was steady.
    """

    grid: Grid
    spans: Sequence[Span]
    drift: Array
    rules: Rules

    @cached_property
    def weights(self) -> Array:
        weights = self.rules.memory ** np.arange(len(self.spans))
        return weights / weights.sum()

    @property
    def persistence(self) -> float:
        """The share of an unsteady level that continues."""
        return self.rules.persistence if len(self.spans) > 1 else self.rules.persistence_of_one_span

    @cached_property
    def start(self) -> Array:
        return self._mean([span.start for span in self.spans])

    @cached_property
    def mobility(self) -> Array:
        return mobility(self.grid, self.start)

    @cached_property
    def past_level(self) -> Array:
        return self._mean(self._levels)

    def pattern(self, spans_done: float) -> Array:
        """Each cohort's net rate beyond its region's level, by (sex, age, region). It sums to no net migrants."""
        own_sex = self.rules.own_sex * self.rules.own_sex_fading**spans_done
        each_sex, both_sexes = self._shrunk_patterns
        shrunk = own_sex * each_sex + (1 - own_sex) * both_sexes
        pattern = shrunk + self.pattern_steadiness * (ratio(self._beyond_level, self.start) - shrunk)
        return pattern - self.mobility * ratio(all_ages(pattern * self.start), all_ages(self.start))

    def level(self, spans_done: float) -> Array:
        """Each region's net rate over all ages, in a step that starts so many spans after the base year."""
        size = all_ages(self.spans[0].population)
        shrunk = self.persistence * self._mean(self.capped(self._levels)) * self.rules.damping**spans_done
        shrunk = shrunk * ratio(size, size + self.rules.small_region)
        return shrunk + self.level_steadiness * (self.past_level - shrunk)

    def capped(self, rates: Array) -> Array:
        """The rates under a smooth cap: small ones hardly change, and none reaches `rate_cap`."""
        return rates / (1 + np.abs(rates) / (self.rules.rate_cap * self._spans_per_step))

    @cached_property
    def pattern_steadiness(self) -> Array:
        """How steady each region's rates by age have been, from 0 to 1.

        Five-year groups are compared, so that single ages are judged as they would be if grouped.
        """
        groups = np.arange(0, len(self.grid.ages), max(SPAN // self.grid.step, 1))

        def grouped(persons: Array) -> Array:
            return np.add.reduceat(persons, groups, axis=1)

        rates = np.array([ratio(grouped(net), grouped(start)) for net, start in self._history])
        people = grouped(self.start)

        def mean_square(values: Array) -> Array:
            return ratio(all_ages(people * values**2), all_ages(people))

        change = mean_square(np.diff(rates, axis=0))
        return self._steadiness(mean_square(rates[0]), change, self.rules.steady_pattern)

    @cached_property
    def level_steadiness(self) -> Array:
        """How steady each region's level has been. One figure can repeat by chance, so its pattern must be too."""
        levels = np.array([ratio(all_ages(net), all_ages(start)) for net, start in self._history])
        alone = self._steadiness(levels[0] ** 2, np.diff(levels, axis=0) ** 2, self.rules.steady_level)
        return alone * self.pattern_steadiness

    def _steadiness(self, square: Array, squared_changes: Array, tolerance: float) -> Array:
        return steadiness(
            square + (_NEGLIGIBLE_RATE * self._spans_per_step) ** 2, squared_changes, tolerance, self.rules
        )

    @cached_property
    def _history(self) -> list[tuple[Array, Array]]:
        """Net migrants and cohorts in at least two spans.

        If only one is known, the span before it is given the migration that would have kept each age group as it was.
        """
        history, latest = [(span.net, span.start) for span in self.spans], self.spans[0]
        if len(history) == 1:
            drift = self.drift * self.grid.step / (latest.year - latest.since)
            history.append((latest.net - drift, latest.start))
        return history

    @property
    def _spans_per_step(self) -> float:
        return self.grid.step / SPAN

    def _mean(self, by_span: Sequence[Array] | Array) -> Array:
        return np.average(by_span, axis=0, weights=self.weights)

    @cached_property
    def _levels(self) -> Array:
        return np.array([ratio(all_ages(span.net), all_ages(span.start)) for span in self.spans])

    @cached_property
    def _beyond_level(self) -> Array:
        net = self._mean([span.net for span in self.spans])
        return net - self.start * self.mobility * ratio(all_ages(net), all_ages(self.start))

    @cached_property
    def _shrunk_patterns(self) -> tuple[Array, Array]:
        """The pattern of each sex and that of both together, shrunk for small cohorts and smoothed at older ages."""
        beyond, start, rules = self._beyond_level, self.start, self.rules
        prior = rules.small_cohort * self._spans_per_step * self.weights[0]
        first = max(int(np.searchsorted(self.grid.ages, _SMOOTH_FROM)), 2)

        def smoothed(rates: Array) -> Array:
            rates = rates.copy()
            if first < rates.shape[1] - 1:
                neighbours = (rates[:, first - 1 : -2] + rates[:, first + 1 :]) / 2
                rates[:, first:-1] += rules.smoothing * (neighbours - rates[:, first:-1])
            return rates

        together = ratio(beyond.sum(axis=0, keepdims=True), start.sum(axis=0, keepdims=True) + prior)
        return smoothed(ratio(beyond, start + prior)), smoothed(together)


def steadiness(square: Array, squared_changes: Array, tolerance: float, rules: Rules) -> Array:
    """How steady a figure has been: 1 if it never changed, and a half if it changed by `tolerance` times its size.

    `square` is the square of its latest value, and `squared_changes` are from span to span, latest first.
    """
    change = np.average(squared_changes, axis=0, weights=rules.memory ** np.arange(len(squared_changes)))
    allowed = square * tolerance**2
    return ratio(allowed, allowed + change)


def mobility(grid: Grid, start: Array) -> Array:
    """How a change in a region's all-age rate falls on its cohorts: half evenly, and half on the ages that move."""
    even, mobile = np.ones(start.shape), RogersCastro().on(grid) * np.ones(start.shape)
    even[:, NEWBORN] = mobile[:, NEWBORN] = 0.0
    return np.mean([part * ratio(all_ages(start), all_ages(part * start)) for part in (even, mobile)], axis=0)
