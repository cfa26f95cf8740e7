"""`auto`: each region's past net migration, carried on by a few rules that held in many countries.

docs/method.md explains the rules, and `tools/fit_auto.py` fits their settings with each country left out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.grid import NEWBORN, Array, Grid, all_ages, cohorts, ratio, total
from regionpop.methods.transitions.schedule import RogersCastro

SPAN = 5
"""Years in one span of history. Every setting is per span."""
SPANS_USED = 4
_SMOOTH_FROM = 35
_LEAST_MOVEMENT = 0.005


@dataclass(frozen=True)
class Rules:
    memory: float = 0.3
    """A span's weight, relative to the next."""
    carried_from_one: float = 0.45
    """The part of a region's all-age net rate that goes on, where one span is all that is known of it."""
    carried: float = 0.9
    damping: float = 0.95
    soft_limit: float = 0.5
    """No all-age rate reaches this."""
    small_region: float = 2000
    """The all-age rate of a region this size counts half."""
    small_cohort: float = 150
    """So does what a cohort this size has beyond its region's rate."""
    own_sex: float = 0.55
    own_sex_fading: float = 0.75
    smoothing: float = 0.3
    trend: float = 0.5
    """The weight of the ten-year trend in a region's growth."""
    pull_of_size: float = 0.003
    """Growth per unit of the logarithm of size."""
    steering_fading: float = 0.9
    own_children: float = 0.8
    """The power to which a region's child-woman ratio, relative to all regions', is raised."""
    own_children_fading: float = 0.9


@dataclass(frozen=True)
class Span:
    """Net migration over one step, on average between two counts, and the populations at those."""

    since: int
    year: int
    start: Array
    net: Array
    change_without_migration: Array
    earlier: Array
    population: Array
    disrupted: np.ndarray


@dataclass(frozen=True)
class Expected:
    """One projected step: the cohorts that `auto` expects, their net losses and gains, and the population after it."""

    start: Array
    leaving: Array
    arriving: Array
    children: ChildWomanRatio
    end: Array


@dataclass(frozen=True)
class Choice:
    """What `auto` made of a history: the `weights` of its spans, latest first, and the part that it `carried` on."""

    since: int
    weights: tuple[float, ...]
    carried: float
    trend_since: int
    rules: Rules

    def account(self) -> dict[str, Any]:
        """As plain values, for a result's record."""
        return {
            "since": self.since,
            "weights": list(self.weights),
            "carried": self.carried,
            "rules": asdict(self.rules),
        }


@dataclass(frozen=True)
class Auto:
    """`spans` are latest first."""

    grid: Grid
    spans: Sequence[Span]
    rules: Rules = Rules()

    @cached_property
    def choice(self) -> Choice:
        weights, rules = self.rules.memory ** np.arange(len(self.spans)), self.rules
        carried = rules.carried if len(self.spans) > 1 else rules.carried_from_one
        return Choice(
            self.spans[-1].since, tuple((weights / weights.sum()).tolist()), carried, self.spans[:2][-1].since, rules
        )

    def path(self, steps: int) -> Iterator[Expected]:
        """Each step is tried once as the cohorts would have it, and again steered towards the trend."""
        people, rules = self.spans[0].population, self.rules
        for done in range(steps):
            spans_done = done * self._part
            own_sex = rules.own_sex * rules.own_sex_fading**spans_done
            pattern = own_sex * self._patterns[0] + (1 - own_sex) * self._patterns[1]
            pattern = pattern - self._mobility * ratio(all_ages(pattern * self._start), all_ages(self._start))
            rates = pattern + self._mobility * self._level * rules.damping**spans_done
            children = self._children(people, rules.own_children * rules.own_children_fading**spans_done)
            unsteered = self._step(people, rates, children).end
            steering = rules.steering_fading**spans_done * self._steering(people, unsteered, done)
            expected = self._step(people, rates + self._mobility * steering, children)
            people = expected.end
            yield expected

    @property
    def _part(self) -> float:
        return self.grid.step / SPAN

    def _mean(self, values: Sequence[Array]) -> Array:
        return np.average(values, axis=0, weights=self.choice.weights)

    def _softened(self, rates: Array) -> Array:
        return rates / (1 + np.abs(rates) / (self.rules.soft_limit * self._part))

    @cached_property
    def _start(self) -> Array:
        return self._mean([span.start for span in self.spans])

    @cached_property
    def _size(self) -> Array:
        return all_ages(self.spans[0].population)

    @cached_property
    def _mobility(self) -> Array:
        return mobility(self.grid, self._start)

    @cached_property
    def _level(self) -> Array:
        """Each region's all-age net rate, as far as it is carried on."""
        rates = self._mean([self._softened(ratio(all_ages(span.net), all_ages(span.start))) for span in self.spans])
        return self.choice.carried * rates * ratio(self._size, self._size + self.rules.small_region)

    @cached_property
    def _patterns(self) -> tuple[Array, Array]:
        """What each cohort's rate has beyond its region's: for each sex, and for both together."""
        net, start, rules = self._mean([span.net for span in self.spans]), self._start, self.rules
        beyond = net - start * self._mobility * ratio(all_ages(net), all_ages(start))
        prior = rules.small_cohort * self._part * self.choice.weights[0]
        first = max(int(np.searchsorted(self.grid.ages, _SMOOTH_FROM)), 2)

        def smoothed(rates: Array) -> Array:
            rates = rates.copy()
            if first < rates.shape[1] - 1:
                neighbours = (rates[:, first - 1 : -2] + rates[:, first + 1 :]) / 2
                rates[:, first:-1] += rules.smoothing * (neighbours - rates[:, first:-1])
            return rates

        together = ratio(beyond.sum(axis=0, keepdims=True), start.sum(axis=0, keepdims=True) + prior)
        return smoothed(ratio(beyond, start + prior)), smoothed(together)

    def _children(self, people: Array, power: float) -> ChildWomanRatio:
        """All regions together keep their ratio, for each sex."""
        base, mothers = self.spans[0].population, mother_ages(self.grid)
        born, women_then, women_now = base[:, NEWBORN], women(base, mothers), women(people, mothers)
        overall = ratio(total(born), total(women_then))
        prior = 30.0 * self._part
        relative = ratio(born.sum(axis=0) + prior * overall.sum(), (women_then + prior) * overall.sum(), 1.0) ** power
        return ChildWomanRatio(overall * relative * ratio(total(women_now), total(women_now * relative), 1.0), mothers)

    def _step(self, people: Array, rates: Array, children: ChildWomanRatio) -> Expected:
        """Losses are rates of the people there; gains are numbers, which do not grow with the region."""
        start = cohorts(people)
        start[:, NEWBORN] = people[:, NEWBORN]
        arriving = np.maximum(rates, 0.0) * self._start * ratio(total(start), total(self._start))
        leaving, arriving = balanced(start, start * np.maximum(-rates, 0.0), arriving)
        end = np.maximum(start * self.spans[0].change_without_migration - leaving + arriving, 0.0)
        end[:, NEWBORN] = children.births(people, end)
        return Expected(start, leaving, arriving, children, end)

    def _steering(self, before: Array, after: Array, done: int) -> Array:
        """What to add to each region's rate, for the trend and for its size."""
        size, rules = all_ages(before), self.rules
        by_cohorts = np.log(ratio((all_ages(after) + 1) * (size.sum() + 1), (size + 1) * (after.sum() + 1)))
        by_trend = self._softened(np.log((self._trend(done + 1) + 1e-9) / (self._trend(done) + 1e-9)))
        has_trend = ~np.any([span.disrupted for span in self.spans[:2]], axis=0)
        # Where nobody moves, large places draw nobody either.
        latest = self.spans[0]
        movement = ratio(np.abs(all_ages(latest.net)).sum(), latest.start.sum()) / (_LEAST_MOVEMENT * self._part)
        steering = rules.trend * has_trend * (by_trend - by_cohorts)
        steering = steering + rules.pull_of_size * self._part * min(float(movement), 1.0) * np.log(self._size + 1)
        return steering - ratio(steering @ size, size.sum())

    def _trend(self, steps: int) -> Array:
        """Each region's share, if growth goes on by the same number and decline at the same rate."""
        first, now = self.spans[:2][-1], self._size
        then, elapsed = all_ages(first.earlier), steps * self.grid.step / (self.spans[0].year - first.since)
        sizes = np.where(now > then, now + (now - then) * elapsed, now * np.minimum(ratio(now, then), 1.0) ** elapsed)
        return ratio(sizes, sizes.sum())


def mobility(grid: Grid, start: Array) -> Array:
    """How a change in a region's all-age rate falls on its cohorts: half evenly, and half on the ages that move."""
    even, mobile = np.ones(start.shape), RogersCastro().on(grid) * np.ones(start.shape)
    even[:, NEWBORN] = mobile[:, NEWBORN] = 0.0
    return np.mean([part * ratio(all_ages(start), all_ages(part * start)) for part in (even, mobile)], axis=0)


def balanced(start: Array, leaving: Array, arriving: Array) -> tuple[Array, Array]:
    """Both brought to the geometric mean of their totals, in each sex and age."""
    factor = np.minimum(np.sqrt(ratio(total(arriving), total(leaving))), 3.0)
    leaving = np.minimum(leaving * factor, 0.9 * start)
    return leaving, arriving * ratio(total(leaving), total(arriving))
