"""The Rogers-Castro model schedule of migration by age."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, Grid


@dataclass(frozen=True)
class RogersCastro:
    """`m(x) = a1 exp(-alpha1 x) + a2 exp(-alpha2 (x - mu2) - exp(-lambda2 (x - mu2))) + c`.

    Only the shape is used. The defaults are fitted to Japan's moves between prefectures in 2025.
    """

    a1: float = 0.0385
    alpha1: float = 0.222
    a2: float = 0.179
    alpha2: float = 0.108
    mu2: float = 19.9
    lambda2: float = 0.427
    c: float = 0.0032

    def at(self, age: Array) -> Array:
        past_peak = age - self.mu2
        rise = np.exp(np.minimum(-self.lambda2 * past_peak, 700.0))
        return self.a1 * np.exp(-self.alpha1 * age) + self.a2 * np.exp(-self.alpha2 * past_peak - rise) + self.c

    def on(self, grid: Grid) -> Array:
        """The mean rate in each age group, as (age, 1); the open group counts as one step wide."""
        return self.at(np.array(grid.ages)[:, None] + np.arange(grid.step) + 0.5).mean(axis=1, keepdims=True)
