"""`auto`'s moves between the regions, and each region's children per woman."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.grid import NEWBORN, Array, Grid, all_ages, cohorts, ratio, total
from regionpop.methods.auto.rates import NetRates, Span, steadiness
from regionpop.methods.auto.rules import SPAN, Rules

_LEAST_MOVEMENT = 0.005
"""Size draws people in full only where the regions' net moves in a span come to this share of all the people."""
_MOST_SCALING = 3.0
"""Departures are raised by at most this factor to meet arrivals, so that a few losing regions are not drained."""
_MOST_LEAVING = 0.9
"""At most this share of a cohort leaves in a step, which leaves room for its deaths."""
_PRIOR_WOMEN = 30.0
"""Prior size, for a five-year step, for shrinking a region's child-woman ratio towards that of all regions."""


@dataclass(frozen=True)
class ExpectedStep:
    """One projected step: the cohorts that `auto` expects, their net losses and gains, and the population after it."""

    start: Array
    leaving: Array
    arriving: Array
    children: ChildWomanRatio
    end: Array


@dataclass(frozen=True)
class AutoChoice:
    """How `auto` uses a history that starts in the year `since`.

    The `weights` are those of its spans, latest first, and `persistence` is the share of an unsteady net rate that
    continues. The regions' trends are measured from `trend_since`.
    """

    since: int
    weights: tuple[float, ...]
    persistence: float
    trend_since: int
    rules: Rules

    def account(self) -> dict[str, Any]:
        """The choice as plain values, under the names that a result's record has for them."""
        return {
            "since": self.since,
            "weights": list(self.weights),
            "carried": self.persistence,
            "rules": self.rules.to_json(),
        }


@dataclass(frozen=True)
class Auto:
    """The projection of moves between regions from the `spans` of their history, which are latest first."""

    grid: Grid
    spans: Sequence[Span]
    rules: Rules = field(default_factory=Rules)

    @cached_property
    def choice(self) -> AutoChoice:
        weights = tuple(self._rates.weights.tolist())
        trend_since = self._trend_spans[-1].since
        return AutoChoice(self.spans[-1].since, weights, self._rates.persistence, trend_since, self.rules)

    def path(self, steps: int) -> Iterator[ExpectedStep]:
        """The projected steps. Each is made once at the cohorts' rates, and again steered towards the trend."""
        people, rules, net = self.spans[0].population, self.rules, self._rates
        for done in range(steps):
            spans_done = done * self._spans_per_step
            rates = net.pattern(spans_done) + net.mobility * net.level(spans_done)
            children = self._children(people, spans_done)
            unsteered = self._step(people, rates, children).end
            steering = rules.steering_fading**spans_done * self._steering(people, unsteered, done)
            expected = self._step(people, rates + net.mobility * steering, children)
            people = expected.end
            yield expected

    @property
    def _spans_per_step(self) -> float:
        return self.grid.step / SPAN

    @property
    def _trend_spans(self) -> Sequence[Span]:
        """A trend is measured over the last ten years, if there are so many."""
        return self.spans[:2]

    @cached_property
    def _rates(self) -> NetRates:
        earlier, later = self.spans[0].earlier, self.spans[0].population
        # An age group's drift is its growth beyond that of the same age in all regions.
        drift = later - earlier * ratio(total(later), total(earlier))
        drift[:, NEWBORN] = 0.0
        return NetRates(self.grid, self.spans, drift, self.rules)

    @cached_property
    def _size(self) -> Array:
        return all_ages(self.spans[0].population)

    def _relative_children(self, people: Array) -> Array:
        """Each region's child-woman ratio over that of all regions."""
        born, mothers = people[:, NEWBORN].sum(axis=0), women(people, mother_ages(self.grid))
        overall, prior = ratio(born.sum(), mothers.sum()), _PRIOR_WOMEN * self._spans_per_step
        return ratio(born + prior * overall, (mothers + prior) * overall, 1.0)

    @cached_property
    def _children_steadiness(self) -> Array:
        counts = [self.spans[0].population, *(span.earlier for span in self.spans)]
        logs = np.log([self._relative_children(people) for people in counts])
        return steadiness(logs[0] ** 2, np.diff(logs, axis=0) ** 2, self.rules.steady_children, self.rules)

    def _children(self, people: Array, spans_done: float) -> ChildWomanRatio:
        """Each region's child-woman ratio in a step, scaled so that all regions together keep theirs for each sex."""
        base, mothers, rules = self.spans[0].population, mother_ages(self.grid), self.rules
        born, women_then, women_now = base[:, NEWBORN], women(base, mothers), women(people, mothers)
        overall = ratio(total(born), total(women_then))
        shrunk = self._relative_children(base) ** (rules.own_children * rules.own_children_fading**spans_done)
        own = ratio(born.sum(axis=0), women_then * overall.sum(), 1.0)
        relative = shrunk + self._children_steadiness * (own - shrunk)
        return ChildWomanRatio(overall * relative * ratio(total(women_now), total(women_now * relative), 1.0), mothers)

    def _step(self, people: Array, rates: Array, children: ChildWomanRatio) -> ExpectedStep:
        """One step at these net `rates`. Losses apply to the people there, but gains do not grow with the region."""
        start, past = cohorts(people), self._rates.start
        start[:, NEWBORN] = people[:, NEWBORN]
        arriving = np.maximum(rates, 0.0) * past * ratio(total(start), total(past))
        leaving, arriving = balanced(start, start * np.maximum(-rates, 0.0), arriving)
        end = np.maximum(start * self.spans[0].change_without_migration - leaving + arriving, 0.0)
        end[:, NEWBORN] = children.births(people, end)
        return ExpectedStep(start, leaving, arriving, children, end)

    def _steering(self, before: Array, after: Array, done: int) -> Array:
        """What to add to each region's rate, for the trend and for its size. A steady region is not steered."""
        size, rules = all_ages(before), self.rules
        # Both are the change in the logarithm of each region's share.
        by_cohorts = np.log(ratio((all_ages(after) + 1) * (size.sum() + 1), (size + 1) * (after.sum() + 1)))
        by_trend = self._rates.capped(np.log((self._trend(done + 1) + 1e-9) / (self._trend(done) + 1e-9)))
        has_trend = ~np.any([span.disrupted for span in self._trend_spans], axis=0)
        # Where nobody moves, large places draw nobody either.
        latest = self.spans[0]
        movement = ratio(np.abs(all_ages(latest.net)).sum(), latest.start.sum()) / (
            _LEAST_MOVEMENT * self._spans_per_step
        )
        steering = rules.trend * has_trend * (by_trend - by_cohorts)
        steering = steering + rules.pull_of_size * self._spans_per_step * min(float(movement), 1.0) * np.log(
            self._size + 1
        )
        unsteady = 1 - self._rates.level_steadiness
        return unsteady * (steering - ratio(steering @ (unsteady * size), unsteady @ size))

    def _trend(self, steps: int) -> Array:
        """Each region's share after so many `steps`, if growth continues linearly and decline exponentially."""
        first, now = self._trend_spans[-1], self._size
        then = all_ages(first.earlier)
        elapsed = steps * self.grid.step / (self.spans[0].year - first.since)
        linear = now + (now - then) * elapsed
        exponential = now * np.minimum(ratio(now, then), 1.0) ** elapsed
        sizes = np.where(now > then, linear, exponential)
        return ratio(sizes, sizes.sum())


def balanced(start: Array, leaving: Array, arriving: Array) -> tuple[Array, Array]:
    """Those `leaving` and `arriving`, both scaled to the geometric mean of their totals in each sex and age."""
    factor = np.minimum(np.sqrt(ratio(total(arriving), total(leaving))), _MOST_SCALING)
    leaving = np.minimum(leaving * factor, _MOST_LEAVING * start)
    return leaving, arriving * ratio(total(leaving), total(arriving))
