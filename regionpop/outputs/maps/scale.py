"""Classes with round breaks, and colours that colour-blind readers can tell apart."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from regionpop.grid import Array

NO_VALUE = "#d9d9d9"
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
    values: Array, *, no_change: float | None = None, whole: bool = False, regions: int | None = None
) -> Scale:
    """A scale for `values`: red below `no_change` and blue above it, or without it from light to dark.

    `whole` values get whole breaks, in steps of 1, 2, 5, 10, ... if they are counts of very different sizes.
    `regions` is how many regions the values are of, if each has several.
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
    middles = (breaks[:-1] + breaks[1:]) / 2 - origin
    if no_change is None:
        colours = colormaps["YlGnBu"](np.linspace(0.06, 0.94, len(middles)))
    else:
        depth = np.abs(middles) - np.abs(middles).min()
        colours = colormaps["RdBu"](0.5 + np.sign(middles) * (0.08 + 0.39 * depth / (depth.max() or 1.0)))
    beyond = bool(finite.min() < breaks[0]), bool(finite.max() > breaks[-1])
    return Scale(tuple(breaks.tolist()), tuple(to_hex(colour) for colour in colours), *beyond)
