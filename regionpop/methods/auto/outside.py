"""`auto`'s moves between the whole area and the outside."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from regionpop.engine.outside import Exchange
from regionpop.grid import ALIVE_AT_START, Array, Grid, ratio
from regionpop.methods.auto.rates import NetRates, Span
from regionpop.methods.auto.rules import SPAN, Rules
from regionpop.methods.international import moving_ages, with_total


@dataclass(frozen=True)
class AutoOutside:
    """`spans` are those of the area as one region, latest first. All arrays are by (sex, age, 1)."""

    grid: Grid
    spans: Sequence[Span]
    rules: Rules = field(default_factory=Rules)

    def exchange(self, steps_done: int, cohorts: Array, mortality: Array) -> Exchange:
        """Arrivals as numbers and departures as rates, in a step that starts with these `cohorts`.

        What is left over at birth and at old ages is mostly an error in the vital rates, so it stays a rate. At old
        ages it follows `mortality`, the step's chance of dying over that of the base period.
        """
        rates, moves, latest = self._rates, moving_ages(self.grid), self.spans[0]
        spans_done = steps_done * self.grid.step / SPAN
        level = rates.level(spans_done)
        level = level + self._largeness * (rates.past_level - level)
        net = (rates.pattern(spans_done) + rates.mobility * level) * rates.start * moves
        net = with_total(net, float(level.item() * rates.start.sum()), rates.start, self.grid)
        arrivals, departures = np.maximum(net, 0.0), np.maximum(-net, 0.0)
        left_over = ratio(latest.net, latest.start) * ~moves
        left_over[:, ALIVE_AT_START] *= mortality[:, ALIVE_AT_START]
        return Exchange(arrivals * self._still_drawn(arrivals, cohorts), left_over - ratio(departures, rates.start))

    def _still_drawn(self, arrivals: Array, cohorts: Array) -> float:
        """Arrivals never grow with an area. A small one draws fewer as the cohorts that they join shrink."""
        joined = ratio((arrivals * cohorts).sum(), (arrivals * self._rates.start).sum(), otherwise=1.0)
        return 1 - (1 - self._largeness) * max(1 - float(joined), 0.0)

    @cached_property
    def _largeness(self) -> float:
        """From 0 to 1. A large area's net migration is the mean of many places', and goes on as it was."""
        size = float(self.spans[0].population.sum())
        return size**3 / (size**3 + self.rules.large_area**3)

    @cached_property
    def _rates(self) -> NetRates:
        """A net gain is often one estate, but a net loss has lasted, even after a short history or in a small town."""
        moves, latest = moving_ages(self.grid), self.spans[0]
        spans = [replace(span, net=span.net * moves) for span in self.spans]
        rates = NetRates(self.grid, spans, (latest.population - latest.earlier) * moves, self.rules)
        if rates.past_level.item() >= 0:
            return rates
        return replace(rates, rules=replace(self.rules, carried=1.0, carried_from_one=1.0, small_region=0.0))
