"""Where the classes of a map meet. Every break is a round number, even if the classes are then less evenly filled."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array

_CLASSES = 7
"""About as many shades as a reader can match with a legend."""
_MOST_CLASSES = 10
"""More do not fit in a legend with their labels."""
_CROWDED = 0.4
"""A class with more than this share of the regions makes much of the map one colour, and is split."""
_SWAMPED = 2 / 3
"""With more than this share in one class, outliers have set the scale, and splitting would leave most classes empty."""
_FEW = 5
"""So few regions are bound to fill the classes unevenly."""
_LARGE_SIDE = 15
"""More regions than this that all gain, or all lose, deserve more than one shade."""
_LEAST_PART = 0.2
"""A split leaves at least this share of the class on either side, or it would not be worth a colour."""
_STEPS_IN_THE_MIDDLE_HALF = 5
"""The finest step divides the middle half of the values into at most so many parts. Finer ones look arbitrary."""
_WIDE_RATIO = 10
"""Sizes that differ by more than this factor get classes that widen, as on a logarithmic scale."""
_LADDERS = ((300, (1, 2, 5)), (10_000, (1, 3)), (math.inf, (1,)))
"""The breaks in each power of ten, by the largest ratio of sizes that they cover within `_MOST_CLASSES`."""
_FINEST_SHARE = 1e-6
"""Values that differ by less than this share of the largest are not told apart, since that may be rounding error."""


def equal_breaks(low: float, high: float, *, whole: bool) -> Array:
    """Multiples of 1, 2 or 5 times a power of ten that take in `low` and `high`."""
    step = _step_of_at_least((high - low) / _CLASSES, (1, 2, 5))
    return _multiples(max(step, 1.0) if whole else step, low, high)


def are_far_apart(low: float, high: float) -> bool:
    return high > _WIDE_RATIO * low > 0


def widening_breaks(low: float, high: float) -> Array:
    """Breaks like 50, 100, 200, 500 that take in `low` and `high`, which are positive."""
    digits = next(digits for ratio, digits in _LADDERS if high < ratio * low)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    ladder = np.array([float(f"{digit}e{power}") for power in powers for digit in digits])
    return ladder[np.searchsorted(ladder, low, "right") - 1 : np.searchsorted(ladder, high) + 1]


@dataclass(frozen=True)
class Crowding:
    """Relieves the classes that hold too many of `values`. `no_change` stays a break, and `whole` breaks stay whole."""

    values: Array
    no_change: float | None
    whole: bool

    def relieved(self, breaks: Array, every: Array) -> Array:
        """`breaks` with the crowded classes split; or classes by rank, if those are still less crowded.

        `every` has all the values that the scale must serve, such as those of other years.
        """
        if len(self.values) <= _FEW:
            return breaks
        if self._fullest_share(breaks) <= _SWAMPED:
            breaks = self._split(breaks, self.values, self._is_crowded, _MOST_CLASSES)
        if self._fullest_share(breaks) <= _CROWDED:
            return breaks
        by_rank = self._by_rank(breaks, every)
        return by_rank if self._fullest_share(by_rank) < self._fullest_share(breaks) else breaks

    def _fullest_share(self, breaks: Array) -> float:
        return max(map(len, _classes(breaks, self.values))) / len(self.values)

    def _is_crowded(self, members: Array) -> bool:
        if len(members) > _CROWDED * len(self.values):
            return True
        if self.no_change is None:
            return False
        on_each_side = (np.sum(self.values < self.no_change), np.sum(self.values > self.no_change))
        in_the_class = (np.sum(members < self.no_change), np.sum(members > self.no_change))
        return any(_LARGE_SIDE < own == side for own, side in zip(in_the_class, on_each_side, strict=True))

    def _by_rank(self, breaks: Array, every: Array) -> Array:
        """Between the ends of `breaks`, classes that hold about as many values each."""
        low = max(breaks[0], _to_one_digit(every.min(), math.floor))
        high = min(breaks[-1], _to_one_digit(every.max(), math.ceil))
        if self.whole:
            low, high = math.floor(low), math.ceil(high)
        if low >= high:
            return breaks
        # The values that are on show count as much as all the others together.
        weighted = np.r_[every, np.tile(self.values, len(every) // len(self.values))]

        def is_above_average(members: Array) -> bool:
            return len(members) > len(weighted) / _CLASSES

        by_rank = self._split(
            with_break_at(self.no_change, np.array([low, high], dtype=float)), weighted, is_above_average, _CLASSES
        )
        return self._split(by_rank, self.values, self._is_crowded, _MOST_CLASSES)

    def _split(self, breaks: Array, values: Array, is_too_full: Callable[[Array], bool], most: int) -> Array:
        """Splits the fullest class that has a round point to split at, again and again, up to `most` classes."""
        while len(breaks) - 1 < most:
            classes = _classes(breaks, values)
            full = [i for i, members in enumerate(classes) if is_too_full(members)]
            full.sort(key=lambda i: -len(classes[i]))
            cuts = (self._roundest_cut(classes[i], breaks[i], breaks[i + 1]) for i in full)
            cut = next((cut for cut in cuts if cut is not None), None)
            if cut is None:
                break
            breaks = with_break_at(cut, breaks)
        return breaks

    def _roundest_cut(self, members: Array, low: float, high: float) -> float | None:
        """Of the roundest points that divide a class well, the one that divides it most evenly."""
        members = np.sort(members)
        least = math.ceil(_LEAST_PART * len(members))
        first, last = max(members[least - 1], low), min(members[-least], high)
        if first >= last:
            return None
        finest = self._finest_step()
        for step in self._falling_steps(max(abs(low), abs(high))):
            points = _multiples(step, first, last) if step >= finest else _one_digit_multiples(step)
            points = points[(first < points) & (points <= last) & (points < high)]
            if len(points):
                return float(points[np.argmin(np.abs(np.searchsorted(members, points) - len(members) / 2))])
        return None

    def _finest_step(self) -> float:
        """The finest step whose multiples count as round. Below it, only a number of one significant digit does."""
        spread = float(np.ptp(np.quantile(np.unique(self.values), [0.25, 0.75])))
        return _step_of_at_least(spread / _STEPS_IN_THE_MIDDLE_HALF, (1, 5)) if spread else math.inf

    def _falling_steps(self, largest: float) -> Iterator[float]:
        """Steps like 100, 50, 10, 5, 1, each of which divides the one before it."""
        smallest = max(_FINEST_SHARE * largest, 1.0 if self.whole else 0.0)
        for power in range(math.ceil(math.log10(largest)), math.floor(math.log10(smallest)) - 1, -1):
            yield from (float(f"5e{power}"), float(f"1e{power}"))


def with_break_at(value: float | None, breaks: Array) -> Array:
    """`breaks` and `value`, if that lies between their ends."""
    return np.union1d(breaks, [value]) if value is not None and breaks[0] < value < breaks[-1] else breaks


def _classes(breaks: Array, values: Array) -> list[Array]:
    """The values of each class. The end classes take in those beyond them."""
    positions = np.searchsorted(breaks[1:-1], values, "right")
    return [values[positions == position] for position in range(len(breaks) - 1)]


def _step_of_at_least(size: float, digits: tuple[int, ...]) -> float:
    power = math.floor(math.log10(size))
    return next(step for digit in (*digits, 10) if (step := float(f"{digit}e{power}")) >= _exact(size))


def _multiples(step: float, low: float, high: float) -> Array:
    """The multiples of `step`, from the last that is not above `low` to the first that is not below `high`."""
    first, last = math.floor(_exact(low / step)), math.ceil(_exact(high / step))
    return np.array([_exact(count * step) for count in range(first, last + 1)])


def _one_digit_multiples(step: float) -> Array:
    end = 10.0 ** (math.floor(math.log10(step)) + 1)
    return _multiples(step, -end, end)


def _to_one_digit(value: float, rounding: Callable[[float], int]) -> float:
    if not value:
        return 0.0
    power = math.floor(math.log10(abs(value)))
    return float(f"{rounding(_exact(value / 10.0**power))}e{power}")


def _exact(value: float) -> float:
    """The value without the error of binary fractions, so that three times 0.1 is 0.3."""
    return float(f"{value:.14g}")
