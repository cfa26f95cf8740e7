"""Classes with round breaks, and colours that colour-blind readers can tell apart."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from regionpop.grid import Array

NO_VALUE = "#d9d9d9"
_FULLEST, _CLASSES = 0.4, 7
_MANY = 100
"""Among more values than this, the outer 2% at each end do not stretch the scale."""


@dataclass(frozen=True)
class Scale:
    """One colour between each two breaks. An open end takes in all values beyond it."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    open_below: bool
    open_above: bool

    def colour(self, value: float) -> str:
        if not np.isfinite(value):
            return NO_VALUE
        return self.colours[int(np.searchsorted(self.breaks[1:-1], value, "right"))]

    def labels(self, *, signed: bool, grouped: bool) -> list[str]:
        """One for each break; an open end has none."""
        texts = [
            f"{v:{'+' if signed and v else ''}{',' if grouped else ''}.12g}".replace("-", "−") for v in self.breaks
        ]
        return ["" if self.open_below else texts[0], *texts[1:-1], "" if self.open_above else texts[-1]]


CHANCES = Scale(
    (0, 5, 20, 40, 60, 80, 95, 100), tuple(map(to_hex, colormaps["Purples"](np.linspace(0.05, 0.95, 7)))), False, False
)
"""For probabilities in per cent, the same on every map."""


def classify(
    values: Array,
    *,
    no_change: float | None = None,
    whole: bool = False,
    regions: int | None = None,
    focus: Array | None = None,
) -> Scale:
    """A scale for `values`: red below `no_change` and blue above it, or without it from light to dark.

    `whole` values get whole breaks, in steps of 1, 2, 5, 10, ... if they are counts of very different sizes.
    `regions` is how many regions the values are of, if each has several. The classes are equally wide, unless one
    would then hold too many of the values in `focus`.
    """
    finite = values[np.isfinite(values)]
    if not finite.size:
        finite = np.array([no_change or 0.0])
    low, high = np.percentile(finite, [2, 98] if (regions or finite.size) > _MANY else [0, 100])
    origin = no_change or 0.0
    if high - low < 1e-9 * max(abs(high), 1.0):
        low, high = low - 1, high + 1
    if whole and no_change is None and high > 10 * max(low, 1):
        low = max(low, 1)
        steps = (1, 2, 5) if high < 300 * low else (1, 3) if high < 10_000 * low else (1,)
        ticks = np.outer(10.0 ** np.arange(16), steps).ravel()
    else:
        ticks = np.asarray(MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole).tick_values(low - origin, high - origin))
    breaks = np.round(ticks + origin, 10) + 0.0
    breaks = breaks[max(np.searchsorted(breaks, low, "right") - 1, 0) : np.searchsorted(breaks, high) + 1]
    shown = finite if focus is None else focus[np.isfinite(focus)]
    sides = () if no_change is None else (shown[shown < origin], shown[shown > origin])
    if any(len(side) > 15 and _fullest(breaks, side) == len(side) for side in sides):
        return with_breaks(_by_rank(shown, no_change, whole), finite, no_change)
    if len(shown) > 5 and _fullest(breaks, shown) > _FULLEST * len(shown):
        by_rank = _by_rank(np.r_[finite, np.tile(shown, len(finite) // len(shown))], no_change, whole)
        breaks = by_rank if len(by_rank) > 2 and _fullest(by_rank, shown) < _fullest(breaks, shown) else breaks
    return with_breaks(breaks, finite, no_change)


def _fullest(breaks: Array, values: Array) -> int:
    return int(np.bincount(np.searchsorted(breaks[1:-1], values, "right")).max())


def _by_rank(values: Array, no_change: float | None, whole: bool) -> Array:
    """Round numbers near the quantiles. A side of `no_change` that has few values still gets several classes."""
    origin, breaks = no_change or 0.0, set()
    sides = [values] if no_change is None else [values[values < origin], values[values > origin]]
    for side in sides:
        classes = min(max(round(_CLASSES * len(side) / len(values)), 1 + (len(side) > 3) + (len(side) > 30)), len(side))
        marks = np.quantile(side, np.linspace(0, 1, classes + 1)) - origin if classes else np.zeros(0)
        for i, mark in enumerate(marks):
            room = np.diff(marks)[max(i - 1, 0) : i + 1].min()
            steps = np.outer(10.0 ** np.arange(0 if whole else -6, 13), (1, 2, 5)).ravel()
            step = steps[max(np.searchsorted(steps, 0.8 * room) - 1, 0)] if room else 1.0
            is_innermost = i == (0 if mark > 0 else len(marks) - 1)
            is_inner_end = no_change is not None and len(values) > len(side) and is_innermost
            rounding = np.floor if i == 0 else np.ceil if i == len(marks) - 1 else np.round
            breaks.add(origin if is_inner_end else round(origin + float(rounding(mark / step)) * step, 10))
    return np.array(sorted(breaks)) + 0.0


def with_breaks(breaks: Array, values: Array, no_change: float | None) -> Scale:
    """The end classes take in any `values` beyond them."""
    middles = (breaks[:-1] + breaks[1:]) / 2 - (no_change or 0.0)
    if no_change is None:
        colours = colormaps["YlGnBu"](np.linspace(0.06, 0.94, len(middles)))
    else:
        below = int((middles < 0).sum())
        depth = np.r_[np.arange(below)[::-1], np.arange(len(middles) - below)]
        on_its_side = np.where(middles < 0, below, len(middles) - below)
        reach = np.maximum(np.minimum(on_its_side + 1, on_its_side.max()) - 1, 1)
        colours = colormaps["RdBu"](0.5 + np.where(middles < 0, -1, 1) * (0.09 + 0.38 * depth / reach))
    beyond = bool((values < breaks[0]).any()), bool((values > breaks[-1]).any())
    return Scale(tuple(breaks.tolist()), tuple(to_hex(colour) for colour in colours), *beyond)
