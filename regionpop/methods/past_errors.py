"""How far off it has been to assume that each period repeats the one before. It needs only the censuses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.births import mother_ages, women
from regionpop.grid import OLD_AGE, Array, Grid, cohorts, ratio, total
from regionpop.methods.intervals import Interval

YEARS_USED, HALF_LIFE = 30, 5
"""The errors of this many years are used, and one counts half as much for every `HALF_LIFE` years of its age."""
LOG_FERTILITY, LOG_MORTALITY, INTERNATIONAL, INTERNAL, PERSISTENCE = 0.08, 0.05, 0.0003, 0.002, 0.5
"""The defaults for five years. The first four are standard deviations of the change in a level.

Those of migration are for the yearly rate. `PERSISTENCE` is that of `PastErrors`.
"""
REGIONAL_FERTILITY, FERTILITY_PERSISTENCE = 0.03, 0.8
"""A region's own change in log TFR over five years, and the part of any departure in TFR that outlasts five years."""
_OF_ALL_REGIONS, _OF_ITS_OWN, _OF_THE_NATIONS = 0.5, 0.4, 0.5
"""Strong migration changes more. These parts of a net rate are added to the default deviation.

They are of the median region's rate, of the region's own, and of the whole area's with the outside.
"""
_CHANCE_MOVES = 0.15
"""Over five years, the variance of a region's net migrants per resident that comes of chance alone."""
_TRIM = 0.92
"""The regions' spreads are multiplied by this, since ranges read from past errors have held somewhat too often."""
_NORMAL_90 = 1.2816
"""The 90th percentile of the standard normal distribution."""
_MIGRANTS_BELOW = 50
"""Below this age few die, so the change in the whole area's cohorts is taken for migration."""
_FEWEST_FOR_SIZE = 100
"""With fewer errors than this, how they vary with a region's size is not estimated."""


@dataclass(frozen=True)
class Spread:
    """The size of one step's error: its standard `deviation` about the `drift`, which is the mean past change."""

    deviation: float
    drift: float

    @classmethod
    def of(cls, changes: Array, default: float, step: int) -> "Spread":
        """The spread of past `changes`, oldest first. The `default` counts as one more change, of mean zero."""
        weights = _weights(len(changes), step)
        drift = weights @ changes / (len(changes) + 1)
        return cls(float(np.sqrt((weights @ (changes - drift) ** 2 + default**2) / (len(changes) + 1))), float(drift))

    @property
    def whole(self) -> float:
        """The root mean square error, of deviation and drift together."""
        return float(np.hypot(self.deviation, self.drift))


@dataclass(frozen=True)
class PastErrors:
    """The spreads of the errors in `count` past changes. Migration is in persons per resident and step.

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
    """The errors of repeating each period in the next, from the intervals up to the base year, latest first.

    An area that `is_open` is a region among others too, so its migration from outside varies as a region's does.
    """
    past = past[: max(YEARS_USED // grid.step, 2)][::-1]
    of_five_years = grid.step / 5
    shape = (len(past), *grid.shape)
    opening = np.reshape([interval.opening for interval in past], shape)
    closing = np.reshape([interval.closing for interval in past], shape)
    start, end = cohorts(opening)[:, :, 1:], closing[:, :, 1:]
    change, ages = ratio(total(end), total(start), 1.0), np.array(grid.ages[1:])

    # The whole area's levels of fertility, mortality and migration from outside, period by period.
    nation = total(np.concatenate([opening[:1], closing]))
    children = ratio(nation[:, :, 0].sum(axis=(1, 2)), women(nation, mother_ages(grid)).ravel())
    old_hazards = -np.log(change[:, :, ages >= OLD_AGE, 0].clip(1e-3, 1.0))
    deaths = (old_hazards * total(base)[:, 1:][:, ages >= OLD_AGE, 0]).sum(axis=(1, 2))
    young_gain = total(end - start)[:, :, ages < _MIGRANTS_BELOW].sum(axis=(1, 2, 3))
    abroad = ratio(young_gain, opening.sum(axis=(1, 2, 3)))

    # A region's net migration is its growth beyond what the whole area's cohort changes would give it.
    net = np.log((end.sum(axis=(1, 2)) + 1) / ((start * change).sum(axis=(1, 2)) + 1))
    size = base.sum(axis=(0, 1)) + 1
    internal = _by_region(np.diff(net, axis=0), _default_by_region(net, size, grid.step), size, grid.step)
    from_outside = _default_from_outside(abroad, size.sum(), grid.step, is_open=is_open)
    return PastErrors(
        count=max(len(past) - 1, 0),
        fertility=Spread.of(_log_changes(children), LOG_FERTILITY * np.sqrt(of_five_years), grid.step),
        mortality=Spread.of(_log_changes(deaths), LOG_MORTALITY * np.sqrt(of_five_years), grid.step),
        international=Spread.of(np.diff(abroad), from_outside, grid.step),
        internal=internal,
        loadings=_loadings(net / internal),
        persistence=_persistence(net / internal, PERSISTENCE**of_five_years),
    )


def _default_by_region(net: Array, size: Array, step: int) -> Array:
    """Each region's default deviation, from its size and the strength of the last five years' `net` migration."""
    if len(net):
        latest = np.abs(net[-max(5 // step, 1) :].mean(axis=0)).clip(max=0.3 * (step / 5))
    else:
        latest = np.zeros_like(size)
    by_strength = np.hypot(_OF_ALL_REGIONS * np.median(latest), _OF_ITS_OWN * latest)
    return np.hypot(_of_a_region(size, step), by_strength)


def _default_from_outside(abroad: Array, size: Array, step: int, *, is_open: bool) -> float:
    """The default deviation of the whole area's migration from outside, whose past rates are `abroad`."""
    as_a_country = INTERNATIONAL * step * np.sqrt(step / 5)
    as_a_region = _of_a_region(size, step) if is_open else 0.0
    by_strength = _OF_THE_NATIONS * abroad[-1] if len(abroad) else 0.0
    return float(np.hypot(np.hypot(as_a_country, as_a_region), by_strength))


def _of_a_region(size: Array, step: int) -> Array:
    """The default standard deviation of the change in net migration per resident, in a region of this `size`."""
    return np.sqrt(step / 5 * ((INTERNAL * step) ** 2 + _CHANCE_MOVES / size))


def _weights(count: int, step: int) -> Array:
    """The weights of `count` past errors, oldest first, with a mean of one."""
    weights = 0.5 ** (np.arange(count)[::-1] * step / HALF_LIFE)
    return weights * ratio(count, weights.sum())


def _log_changes(levels: Array) -> Array:
    return np.diff(np.log(levels)) if (levels > 0).all() else np.zeros(0)


def _by_region(errors: Array, default: Array, size: Array, step: int) -> Array:
    """Each region's standard deviation, from its `default` and the past `errors` by (change, region).

    The default is first tilted to fit how the errors vary with size. It is then moved towards each region's own errors,
    and scaled so that an 80% range would have held 80% of them.
    """
    if not errors.size:
        return default
    scale, log_size = default, np.log(size) - np.log(size).mean()
    if errors.size >= _FEWEST_FOR_SIZE and log_size.std() > 0.1:
        logs = np.log(np.abs(errors / scale) + 0.05).mean(axis=0)
        scale = scale * np.exp(log_size * (log_size @ logs) / (log_size @ log_size))

    weights = np.broadcast_to(_weights(len(errors), step)[:, None], errors.shape)

    def holding(scores: Array) -> float:
        """The factor at which an 80% range holds 80% of the `scores`, drawn towards 1 as if by five more of them."""
        seen = np.quantile(np.abs(scores), 0.8, weights=weights, method="inverted_cdf") / _NORMAL_90
        return float(np.sqrt((scores.size * seen**2 + 5) / (scores.size + 5)))

    scale = scale * holding(errors / scale)
    # An error counts for at most four deviations, and the scale so far counts as three more errors in each region.
    squares = weights * np.minimum((errors / scale) ** 2, 16.0)
    others = np.sqrt((3 + squares.sum(axis=0) - squares) / (3 + len(errors) - weights))  # no error is judged by itself
    return _TRIM * scale * np.sqrt((3 + squares.sum(axis=0)) / (3 + len(errors))) * holding(errors / scale / others)


def _loadings(net: Array) -> Array:
    """The patterns (factor, region) in which the regions' errors go together.

    Each past change is a pattern that may recur, and so is the latest net migration, growing or fading.
    """
    patterns = np.concatenate([np.diff(net, axis=0), net[-1:]])
    patterns = ratio(patterns, np.sqrt((patterns**2).mean(axis=1, keepdims=True))).clip(-4, 4)
    return patterns / np.sqrt((patterns**2).sum(axis=0) + 2)


def _persistence(net: Array, default: float) -> float:
    """The correlation of a swing in migration from one step to the next, drawn towards the `default`.

    In an AR(1), the variance of a change over two steps is `1 + persistence` times that over one.
    """
    if len(net) < 3:
        return default
    seen = ratio(np.abs(net[2:] - net[:-2]).mean(), np.abs(np.diff(net, axis=0)).mean(), 1.0) ** 2 - 1
    return float(((len(net) - 2) * np.clip(seen, 0.0, 0.95) + 2 * default) / len(net))
