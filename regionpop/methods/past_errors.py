"""How far off it has been to assume that each period repeats the one before. It needs only the censuses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.births import mother_ages, women
from regionpop.grid import OLD_AGE, Array, Grid, cohorts, ratio, total
from regionpop.methods.intervals import Interval

YEARS_USED, HALF_LIFE = 30, 5
"""An error counts half as much for every `HALF_LIFE` years of its age."""
LOG_FERTILITY, LOG_MORTALITY, INTERNATIONAL, INTERNAL, PERSISTENCE = 0.08, 0.05, 0.0003, 0.002, 0.5
"""The defaults, over five years: standard deviations of the change, for migration in the yearly rate."""
REGIONAL_FERTILITY, FERTILITY_PERSISTENCE = 0.03, 0.8
"""A region's own change in log TFR over five years, and the part of any departure in TFR that outlasts five years."""
_OF_ALL_REGIONS, _OF_ITS_OWN, _OF_THE_NATIONS = 0.5, 0.4, 0.5
"""Where migration is strong it changes much: by these parts of the regions' usual, own and shared net rates."""
_CHANCE_MOVES = 0.15
"""Over five years, the variance of a region's net migrants per resident that comes of chance alone."""
_TRIM = 0.92
"""Spreads read from past errors have held somewhat more than they should."""
_NORMAL_90 = 1.2816


@dataclass(frozen=True)
class Spread:
    """Of one step's error: the standard `deviation` about the `drift`, which is the mean past change."""

    deviation: float
    drift: float

    @classmethod
    def of(cls, changes: Array, default: float, step: int) -> "Spread":
        """The default counts as one more change, of mean zero."""
        weights = _weights(len(changes), step)
        drift = weights @ changes / (len(changes) + 1)
        return cls(float(np.sqrt((weights @ (changes - drift) ** 2 + default**2) / (len(changes) + 1))), float(drift))

    @property
    def whole(self) -> float:
        return float(np.hypot(self.deviation, self.drift))


@dataclass(frozen=True)
class PastErrors:
    """`count` changes were seen. Migration is in persons per resident and step.

    `internal` is each region's standard deviation, and `loadings` (factor, region) what the regions have in common.
    `persistence` is the correlation of a passing swing in migration from one step to the next.
    """

    count: int
    fertility: Spread
    mortality: Spread
    international: Spread
    internal: Array
    loadings: Array
    persistence: float


def past_errors(past: Sequence[Interval], base: Array, grid: Grid, *, is_open: bool) -> PastErrors:
    """From the intervals up to the base year, latest first. An area that `is_open` is a region among others too."""
    past, share = past[: max(YEARS_USED // grid.step, 2)][::-1], grid.step / 5
    shape = (len(past), *grid.shape)
    opening, closing = (np.reshape([getattr(i, side) for i in past], shape) for side in ("opening", "closing"))
    start, end = cohorts(opening)[:, :, 1:], closing[:, :, 1:]
    change, ages = ratio(total(end), total(start), 1.0), np.array(grid.ages[1:])

    nation = total(np.concatenate([opening[:1], closing]))
    children = ratio(nation[:, :, 0].sum(axis=(1, 2)), women(nation, mother_ages(grid)).ravel())
    old = -np.log(change[:, :, ages >= OLD_AGE, 0].clip(1e-3, 1.0))
    deaths = (old * total(base)[:, 1:][:, ages >= OLD_AGE, 0]).sum(axis=(1, 2))
    abroad = ratio(total(end - start)[:, :, ages < 50].sum(axis=(1, 2, 3)), opening.sum(axis=(1, 2, 3)))

    net = np.log((end.sum(axis=(1, 2)) + 1) / ((start * change).sum(axis=(1, 2)) + 1))
    size = base.sum(axis=(0, 1)) + 1
    latest = np.abs(net[-max(5 // grid.step, 1) :].mean(axis=0)).clip(max=0.3 * share) if len(past) else 0.0 * size
    by_strength = np.hypot(_OF_ALL_REGIONS * np.median(latest), _OF_ITS_OWN * latest)
    internal = _by_region(np.diff(net, axis=0), np.hypot(_of_a_region(size, grid.step), by_strength), size, grid.step)
    from_outside = np.hypot(INTERNATIONAL * grid.step * np.sqrt(share), is_open * _of_a_region(size.sum(), grid.step))
    from_outside = np.hypot(from_outside, _OF_THE_NATIONS * abroad[-1] if len(past) else 0.0)
    return PastErrors(
        count=max(len(past) - 1, 0),
        fertility=Spread.of(_log_changes(children), LOG_FERTILITY * np.sqrt(share), grid.step),
        mortality=Spread.of(_log_changes(deaths), LOG_MORTALITY * np.sqrt(share), grid.step),
        international=Spread.of(np.diff(abroad), float(from_outside), grid.step),
        internal=internal,
        loadings=_loadings(net / internal),
        persistence=_persistence(net / internal, PERSISTENCE**share),
    )


def _of_a_region(size: Array, step: int) -> Array:
    """The default standard deviation of the change in its net migration per resident."""
    return np.sqrt(step / 5 * ((INTERNAL * step) ** 2 + _CHANCE_MOVES / size))


def _weights(count: int, step: int) -> Array:
    """Oldest first, with a mean of one."""
    weights = 0.5 ** (np.arange(count)[::-1] * step / HALF_LIFE)
    return weights * ratio(count, weights.sum())


def _log_changes(levels: Array) -> Array:
    return np.diff(np.log(levels)) if (levels > 0).all() else np.zeros(0)


def _by_region(errors: Array, default: Array, size: Array, step: int) -> Array:
    """The default, bent to the errors by size and then by each region's own, and scaled to hold 80% of them."""
    if not errors.size:
        return default
    scale, log_size = default, np.log(size) - np.log(size).mean()
    if errors.size >= 100 and log_size.std() > 0.1:
        logs = np.log(np.abs(errors / scale) + 0.05).mean(axis=0)
        scale = scale * np.exp(log_size * (log_size @ logs) / (log_size @ log_size))

    weights = np.broadcast_to(_weights(len(errors), step)[:, None], errors.shape)

    def holding(scores: Array) -> float:
        seen = np.quantile(np.abs(scores), 0.8, weights=weights, method="inverted_cdf") / _NORMAL_90
        return float(np.sqrt((scores.size * seen**2 + 5) / (scores.size + 5)))

    scale = scale * holding(errors / scale)
    squares = weights * np.minimum((errors / scale) ** 2, 16.0)
    others = np.sqrt((3 + squares.sum(axis=0) - squares) / (3 + len(errors) - weights))  # no error is judged by itself
    return _TRIM * scale * np.sqrt((3 + squares.sum(axis=0)) / (3 + len(errors))) * holding(errors / scale / others)


def _loadings(net: Array) -> Array:
    """Each past change is a pattern that may recur, and so is the latest net migration, growing or fading."""
    patterns = np.concatenate([np.diff(net, axis=0), net[-1:]])
    patterns = ratio(patterns, np.sqrt((patterns**2).mean(axis=1, keepdims=True))).clip(-4, 4)
    return patterns / np.sqrt((patterns**2).sum(axis=0) + 2)


def _persistence(net: Array, default: float) -> float:
    """In an AR(1), the variance of a change over two steps is `1 + persistence` times that over one."""
    if len(net) < 3:
        return default
    seen = ratio(np.abs(net[2:] - net[:-2]).mean(), np.abs(np.diff(net, axis=0)).mean(), 1.0) ** 2 - 1
    return float(((len(net) - 2) * np.clip(seen, 0.0, 0.95) + 2 * default) / len(net))
