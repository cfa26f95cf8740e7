"""`auto`'s moves between the regions, and each region's children per woman."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.grid import NEWBORN, Array, Grid, all_ages, cohorts, ratio, total
from regionpop.methods.auto.rates import NetRates, Span, steadiness
from regionpop.methods.auto.rules import SPAN, Rules

_LEAST_MOVEMENT = 0.005
_PRIOR_WOMEN = 30.0
"""So many women with all regions' child-woman ratio are added to each region's own, for a five-year step."""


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
    rules: Rules = field(default_factory=Rules)

    @cached_property
    def choice(self) -> Choice:
        weights = tuple(self._rates.weights.tolist())
        return Choice(self.spans[-1].since, weights, self._rates.persistence, self.spans[:2][-1].since, self.rules)

    def path(self, steps: int) -> Iterator[Expected]:
        """Each step is tried once as the cohorts would have it, and again steered towards the trend."""
        people, rules, net = self.spans[0].population, self.rules, self._rates
        for done in range(steps):
            spans_done = done * self._part
            rates = net.pattern(spans_done) + net.mobility * net.level(spans_done)
            children = self._children(people, spans_done)
            unsteered = self._step(people, rates, children).end
            steering = rules.steering_fading**spans_done * self._steering(people, unsteered, done)
            expected = self._step(people, rates + net.mobility * steering, children)
            people = expected.end
            yield expected

    @property
    def _part(self) -> float:
        return self.grid.step / SPAN

    @cached_property
    def _rates(self) -> NetRates:
        """An age group's drift is its growth beyond that of the same age in all regions."""
        earlier, later = self.spans[0].earlier, self.spans[0].population
        drift = later - earlier * ratio(total(later), total(earlier))
        drift[:, NEWBORN] = 0.0
        return NetRates(self.grid, self.spans, drift, self.rules)

    @cached_property
    def _size(self) -> Array:
        return all_ages(self.spans[0].population)

    def _relative_children(self, people: Array) -> Array:
        """Each region's child-woman ratio over that of all regions."""
        born, mothers = people[:, NEWBORN].sum(axis=0), women(people, mother_ages(self.grid))
        overall, prior = ratio(born.sum(), mothers.sum()), _PRIOR_WOMEN * self._part
        return ratio(born + prior * overall, (mothers + prior) * overall, 1.0)

    @cached_property
    def _children_steadiness(self) -> Array:
        counts = [self.spans[0].population, *(span.earlier for span in self.spans)]
        logs = np.log([self._relative_children(people) for people in counts])
        return steadiness(logs[0] ** 2, np.diff(logs, axis=0) ** 2, self.rules.steady_children, self.rules)

    def _children(self, people: Array, spans_done: float) -> ChildWomanRatio:
        """All regions together keep their ratio, for each sex."""
        base, mothers, rules = self.spans[0].population, mother_ages(self.grid), self.rules
        born, women_then, women_now = base[:, NEWBORN], women(base, mothers), women(people, mothers)
        overall = ratio(total(born), total(women_then))
        shrunk = self._relative_children(base) ** (rules.own_children * rules.own_children_fading**spans_done)
        own = ratio(born.sum(axis=0), women_then * overall.sum(), 1.0)
        relative = shrunk + self._children_steadiness * (own - shrunk)
        return ChildWomanRatio(overall * relative * ratio(total(women_now), total(women_now * relative), 1.0), mothers)

    def _step(self, people: Array, rates: Array, children: ChildWomanRatio) -> Expected:
        """Losses are rates of the people there; gains are numbers, which do not grow with the region."""
        start, past = cohorts(people), self._rates.start
        start[:, NEWBORN] = people[:, NEWBORN]
        arriving = np.maximum(rates, 0.0) * past * ratio(total(start), total(past))
        leaving, arriving = balanced(start, start * np.maximum(-rates, 0.0), arriving)
        end = np.maximum(start * self.spans[0].change_without_migration - leaving + arriving, 0.0)
        end[:, NEWBORN] = children.births(people, end)
        return Expected(start, leaving, arriving, children, end)

    def _steering(self, before: Array, after: Array, done: int) -> Array:
        """What to add to each region's rate, for the trend and for its size. A steady region is not steered."""
        size, rules = all_ages(before), self.rules
        by_cohorts = np.log(ratio((all_ages(after) + 1) * (size.sum() + 1), (size + 1) * (after.sum() + 1)))
        by_trend = self._rates.softened(np.log((self._trend(done + 1) + 1e-9) / (self._trend(done) + 1e-9)))
        has_trend = ~np.any([span.disrupted for span in self.spans[:2]], axis=0)
        # Where nobody moves, large places draw nobody either.
        latest = self.spans[0]
        movement = ratio(np.abs(all_ages(latest.net)).sum(), latest.start.sum()) / (_LEAST_MOVEMENT * self._part)
        steering = rules.trend * has_trend * (by_trend - by_cohorts)
        steering = steering + rules.pull_of_size * self._part * min(float(movement), 1.0) * np.log(self._size + 1)
        unsteady = 1 - self._rates.level_steadiness
        return unsteady * (steering - ratio(steering @ (unsteady * size), unsteady @ size))

    def _trend(self, steps: int) -> Array:
        """Each region's share, if growth goes on by the same number and decline at the same rate."""
        first, now = self.spans[:2][-1], self._size
        then, elapsed = all_ages(first.earlier), steps * self.grid.step / (self.spans[0].year - first.since)
        sizes = np.where(now > then, now + (now - then) * elapsed, now * np.minimum(ratio(now, then), 1.0) ** elapsed)
        return ratio(sizes, sizes.sum())


def balanced(start: Array, leaving: Array, arriving: Array) -> tuple[Array, Array]:
    """Both brought to the geometric mean of their totals, in each sex and age."""
    factor = np.minimum(np.sqrt(ratio(total(arriving), total(leaving))), 3.0)
    leaving = np.minimum(leaving * factor, 0.9 * start)
    return leaving, arriving * ratio(total(leaving), total(arriving))
