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
    """The projection of moves with the outside. All arrays are by (sex, age, 1).

    `spans` are those of the area as one region, latest first.
    """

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
        residual = ratio(latest.net, latest.start) * ~moves
        residual[:, ALIVE_AT_START] *= mortality[:, ALIVE_AT_START]
        return Exchange(
            arrivals * self._factor_on_arrivals(arrivals, cohorts), residual - ratio(departures, rates.start)
        )

    def _factor_on_arrivals(self, arrivals: Array, cohorts: Array) -> float:
        """The factor, at most 1, on arrivals. A small area draws fewer as the cohorts that they join shrink."""
        joined = ratio((arrivals * cohorts).sum(), (arrivals * self._rates.start).sum(), otherwise=1.0)
        return 1 - (1 - self._largeness) * max(1 - float(joined), 0.0)

    @cached_property
    def _largeness(self) -> float:
        """How far the area counts as large, from 0 to 1. Its net migration is then a mean over places, and lasts."""
        size = float(self.spans[0].population.sum())
        return size**3 / (size**3 + self.rules.large_area**3)

    @cached_property
    def _rates(self) -> NetRates:
        """The area's net rates. A net loss is not shrunk for a short history or a small area, as a net gain is.

        In backtests a gain was often one housing estate, whereas a loss lasted.
        """
        moves, latest = moving_ages(self.grid), self.spans[0]
        spans = [replace(span, net=span.net * moves) for span in self.spans]
        rates = NetRates(self.grid, spans, (latest.population - latest.earlier) * moves, self.rules)
        if rates.past_level.item() >= 0:
            return rates
        return replace(rates, rules=replace(self.rules, persistence=1.0, persistence_of_one_span=1.0, small_region=0.0))
