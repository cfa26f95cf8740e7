"""`auto`: a weighted mean of migration models, base periods and damping, weighted by backtests in the history.

Picking the single best candidate chases the last change of regime, and did worse in backtests than a plain
mean. So every candidate keeps a weight, which the evidence moves the further the more regions there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from regionpop.engine.step import Migration, Period, step
from regionpop.grid import Array, Grid, ratio, total
from regionpop.methods.fertility import child_woman_ratio
from regionpop.migration.biregional import Biregional
from regionpop.migration.margins import Rates, RegionTotals
from regionpop.migration.net_rate import NetRate
from regionpop.migration.split_net_rate import SplitNetRate

SPAN = 5
"""Years in one span of history. Windows, damping and backtests all count in spans."""
WINDOWS = ((1,), (1, 1), (3, 2, 1))
"""Weights of the latest spans, latest first."""
DAMPING = {1.0: 3, 0.9: 1}
"""Factors per span, and their weights before any backtest."""
ORIGINS, HORIZONS = 5, 2
"""Backtests start from at most so many censuses, and look so many spans ahead."""
SPANS_USED = ORIGINS + len(WINDOWS[-1])
RECENCY = 0.5
"""The weight of a backtest relative to one that ends a span later."""
SHOCK = 6.0
"""Robust standard deviations from a region's median rate beyond which a span counts as a one-off, like a disaster."""
SHARPNESS = 0.25
"""A candidate's weight goes with its error to the power of `-SHARPNESS * sqrt(regions)`."""


@dataclass(frozen=True)
class Span:
    """Net migration over one step, on average between two censuses, and the population at the later one."""

    since: int
    year: int
    start: Array
    net: Array
    change_without_migration: Array
    population: Array


@dataclass(frozen=True)
class Candidate:
    model: str
    window: tuple[int, ...]
    damping: float


@dataclass(frozen=True)
class Choice:
    """`errors` are mean backtest errors in shares of the population, NaN if no backtest was possible.

    `since` is the first year of the longest window.
    """

    candidates: list[Candidate]
    weights: Array
    errors: Array
    origins: list[int]
    since: int

    def account(self) -> dict[str, Any]:
        """As plain values, for a result's record."""
        candidates = [
            {"model": c.model, "weights": list(c.window), "damping": c.damping, "weight": weight}
            | ({} if np.isnan(error) else {"error": 100 * error})
            for c, weight, error in zip(self.candidates, self.weights.tolist(), self.errors.tolist(), strict=True)
        ]
        return {"origins": self.origins, "candidates": candidates}


def rates_of(model: str, totals: RegionTotals) -> Rates:
    none = np.zeros_like(totals.start)
    if model == NetRate.name:
        net = NetRate.fit(totals)
        return Rates(net.loss_rate, net.gain_rate, none)
    fitted = (SplitNetRate if model == SplitNetRate.name else Biregional).fit(totals)
    return Rates(fitted.out_rate, none, fitted.in_rate)


@dataclass(frozen=True)
class Auto:
    """`spans` are latest first. `gross_rate` is `sqrt(in out)/S0` from observed flows; without it, only net models."""

    grid: Grid
    spans: Sequence[Span]
    gross_rate: Array | None

    def choose(self) -> Choice:
        models = [NetRate.name, SplitNetRate.name, *([] if self.gross_rate is None else [Biregional.name])]
        windows = [window for window in WINDOWS if len(window) <= len(self.spans)]
        candidates = [Candidate(*settings) for settings in product(models, windows, DAMPING)]
        weights = np.array([DAMPING[candidate.damping] for candidate in candidates], dtype=float)

        # From the earliest span alone the windows cannot be told apart.
        origins = range(1, min(len(self.spans) - 1, ORIGINS + 1))
        tests = [test for origin in origins for test in self._backtest(candidates, origin)]
        errors = np.full(len(candidates), np.nan)
        if tests:
            log_errors = np.log(np.maximum([error for _, error in tests], 1e-12))
            errors = np.exp(np.average(log_errors, axis=0, weights=[RECENCY**age for age, _ in tests]))
            weights *= (errors / errors.min()) ** (-SHARPNESS * np.sqrt(len(self.grid.regions)))
        years, since = [self.spans[i].year for i in reversed(origins)], self.spans[len(windows[-1]) - 1].since
        return Choice(candidates, weights / weights.sum(), errors, years, since)

    def rates(self, choice: Choice, years_ahead: Sequence[int]) -> list[Rates]:
        """The weighted mean of the candidates, for the steps that end so many years after the last census."""
        by_damping: dict[float, Rates] = {}
        spans = _without_shocks(self.spans)
        for candidate, weight in zip(choice.candidates, choice.weights, strict=True):
            part = self._fit(candidate, spans) * weight
            by_damping[candidate.damping] = part + by_damping.get(candidate.damping, part * 0.0)
        damped = [[rates * damping ** (ahead / SPAN) for damping, rates in by_damping.items()] for ahead in years_ahead]
        return [sum(parts[1:], parts[0]) for parts in damped]

    def _fit(self, candidate: Candidate, spans: Sequence[Span]) -> Rates:
        used = spans[: len(candidate.window)]
        start, net = np.average([(s.start, s.net) for s in used], axis=0, weights=candidate.window[: len(used)])
        gross = start * self.gross_rate if self.gross_rate is not None else 0.0
        return rates_of(candidate.model, RegionTotals.from_net(start, net, gross))

    def _backtest(self, candidates: Sequence[Candidate], origin: int) -> list[tuple[int, Array]]:
        """From the end of `spans[origin]`: for each later span reached, its position and the candidates' errors."""
        known, targets = _without_shocks(self.spans[origin:]), range(origin - 1, max(origin - 1 - HORIZONS, -1), -1)
        births, errors = child_woman_ratio(self.grid, known[0].population), np.empty((len(targets), len(candidates)))
        for column, candidate in enumerate(candidates):
            rates, population, year = self._fit(candidate, known), known[0].population, known[0].year
            for row, target in enumerate(targets):
                while year < self.spans[target].year:
                    year += self.grid.step
                    damped = rates * candidate.damping ** ((year - known[0].year) / SPAN)
                    period = Period(known[0].change_without_migration, births, Migration.of(damped))
                    population = step(population, period).end
                errors[row, column] = _error_in_shares(population, self.spans[target].population)
        return list(zip(targets, errors, strict=True))


def _without_shocks(spans: Sequence[Span]) -> Sequence[Span]:
    """The latest four spans, with each region's net rate held within `SHOCK` deviations of its median."""
    if len(spans := spans[:4]) < 3:
        return spans
    rates = np.array([ratio(span.net.sum(axis=(0, 1)), span.start.sum(axis=(0, 1))) for span in spans])
    limit = SHOCK * 1.4826 * np.median(np.abs(np.diff(rates, axis=0))) / np.sqrt(2)
    deviations = rates - np.median(rates, axis=0)
    excess = [
        span.start * beyond for span, beyond in zip(spans, deviations - deviations.clip(-limit, limit), strict=True)
    ]
    return [
        replace(s, net=s.net - e + total(e) * ratio(s.start, total(s.start)))
        for s, e in zip(spans, excess, strict=True)
    ]


def _error_in_shares(projected: Array, observed: Array) -> float:
    """Relative to the mean of the two shares, so that an emptied region cannot outweigh all the others."""
    first, second = (ratio(size, total(size)) for size in (projected.sum(axis=(0, 1)), observed.sum(axis=(0, 1))))
    return float(ratio(2 * np.abs(first - second), first + second).mean())
