"""Classes with round breaks, and colours that colour-blind readers can tell apart."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from regionpop.grid import Array
from regionpop.outputs.maps.breaks import Crowding, are_far_apart, equal_breaks, widening_breaks, with_break_at

NO_VALUE = "#d9d9d9"
_DECIMALS = 9
"""Beyond these, values differ only by rounding error."""
_LEAST_SIZE = 0.1
"""Classes that widen begin no lower, since figures are shown to one decimal."""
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
        """A label for each break, which is empty at an open end. `grouped` numbers have commas for thousands."""

        def written(value: float) -> str:
            sign, comma = "+" if signed and value else "", "," if grouped else ""
            return f"{value:{sign}{comma}.12g}".replace("-", "−")

        texts = list(map(written, self.breaks))
        return ["" if self.open_below else texts[0], *texts[1:-1], "" if self.open_above else texts[-1]]


CHANCES = Scale(
    breaks=(0, 5, 20, 40, 60, 80, 95, 100),
    colours=tuple(map(to_hex, colormaps["Purples"](np.linspace(0.05, 0.95, 7)))),
    open_below=False,
    open_above=False,
)
"""For probabilities in per cent, the same on every map."""


def classify(
    values: Array,
    *,
    no_change: float | None = None,
    whole: bool = False,
    regions: int | None = None,
    focus: Array | None = None,
    skewed: bool = False,
) -> Scale:
    """A scale for `values`: red below `no_change` and blue above it, or without it from light to dark.

    The classes are equally wide, but `whole` or `skewed` values of very different sizes get classes that widen.
    A class is split if it would hold too many of the values in `focus`. `whole` values get whole breaks.
    `regions` is how many regions the values are of, if each has several.
    """
    finite = np.round(values[np.isfinite(values)], _DECIMALS)
    if not finite.size:
        finite = np.array([no_change or 0.0])
    ends = [2, 98] if (regions or finite.size) > _MANY else [0, 100]
    sizes = finite[finite > 0] if (whole or skewed) and no_change is None else np.zeros(0)
    smallest, largest = np.percentile(sizes, ends).tolist() if sizes.size else (0.0, 0.0)
    smallest = max(smallest, 1.0 if whole else _LEAST_SIZE)
    if are_far_apart(smallest, largest):
        breaks = widening_breaks(smallest, largest)
    else:
        breaks = with_break_at(no_change, equal_breaks(*_range_of(finite, ends), whole=whole))
    shown = finite if focus is None else np.round(focus[np.isfinite(focus)], _DECIMALS)
    return with_breaks(Crowding(shown, no_change, whole).relieved(breaks, finite), finite, no_change)


def _range_of(values: Array, percentiles: list[int]) -> tuple[float, float]:
    """The two `percentiles` of the values; or, if those are the same, a range around them."""
    low, high = np.percentile(values, percentiles).tolist()
    if high - low < 10.0**-_DECIMALS * max(abs(high), 1.0):
        low, high = low - 1, high + 1
    return low, high


def with_breaks(breaks: Array, values: Array, no_change: float | None) -> Scale:
    """The scale that has these `breaks`. An end is open if any of the `values` lie beyond it."""
    middles = (breaks[:-1] + breaks[1:]) / 2
    if no_change is None:
        colours = colormaps["YlGnBu"](np.linspace(0.06, 0.94, len(middles)))
    else:
        colours = _diverging_colours(middles < no_change)
    open_below, open_above = bool((values < breaks[0]).any()), bool((values > breaks[-1]).any())
    return Scale(tuple(breaks.tolist()), tuple(map(to_hex, colours)), open_below, open_above)


def _diverging_colours(is_below: np.ndarray) -> Array:
    """Red for each class that `is_below` no change and blue for the others, darker the further out it lies.

    Only the side with more classes reaches the darkest shade.
    """
    below, above = int(is_below.sum()), int((~is_below).sum())
    steps_out = np.r_[np.arange(below)[::-1], np.arange(above)]
    on_its_side = np.where(is_below, below, above)
    steps_to_darkest = np.maximum(np.minimum(on_its_side, max(below, above) - 1), 1)
    return colormaps["RdBu"](0.5 + np.where(is_below, -1, 1) * (0.09 + 0.38 * steps_out / steps_to_darkest))
