"""Keeping every draw's indicators until their quantiles can be picked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from regionpop.grid import Array
from regionpop.results.definitions import YEAR, Indicator
from regionpop.results.simulation import QUANTILES


class DrawnValues:
    """Every draw's gap to `central`, which has the projection's own values by (indicator, year, area).

    This is nearly all of a simulation's memory, and filling it is much of the time. So the base year, which is the same
    in every draw, is left out, unless the indicator is itself a year and so looks over the whole path.
    """

    def __init__(self, indicators: Sequence[Indicator], central: Array, draws: int) -> None:
        self._central = central
        self._years = [slice(0 if indicator.unit == YEAR else 1, None) for indicator in indicators]
        shapes = [own[years].shape for own, years in zip(central, self._years, strict=True)]
        self._gaps = [np.empty((*shape, draws), np.float32) for shape in shapes]

    def add(self, draws: slice, gaps: NDArray[np.float32]) -> None:
        """Keep the `gaps` of some `draws`. They are by (indicator, year, draw, area)."""
        for kept, years, own in zip(self._gaps, self._years, gaps, strict=True):
            kept[..., draws] = own[years].swapaxes(1, 2)

    def quantiles(self) -> Array:
        """By (indicator, year, area, quantile)."""
        values = self._central[..., None].repeat(len(QUANTILES), axis=-1)
        for own, years, gaps in zip(values, self._years, self._gaps, strict=True):
            own[years] = np.nan_to_num(own[years]) + quantiles_of(gaps)
        return values


def quantiles_of(values: np.ndarray) -> np.ndarray:
    """The draw nearest to each of `QUANTILES` on the last axis, or NaN if any draw is. It sorts `values` in place."""
    values.sort(axis=-1)
    picked = values[..., np.rint(np.multiply(QUANTILES, values.shape[-1] - 1)).astype(int)]
    return np.where(np.isnan(values[..., -1:]), np.nan, picked)
