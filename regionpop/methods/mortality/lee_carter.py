"""Lee and Carter's model, `ln m(x, t) = a(x) + b(x) k(t)`, with `b` adding up to 1."""

from dataclasses import dataclass, replace

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.methods.mortality.trend import VARIANTS, extrapolate

METHODS = ("svd", "svd_deaths", "poisson")
JUMP_OFFS = {"fitted": 0, "observed": 1, "recent": 5}
"""For each jump-off, the number of last years whose mean residuals are added to the projected rates."""


@dataclass(frozen=True)
class LeeCarter:
    a: Array
    b: Array
    k: Array

    def log_rates(self, k: Array | None = None) -> Array:
        return self.a + np.multiply.outer(self.k if k is None else k, self.b)


def by_svd(log_rates: Array, a: Array | None = None) -> LeeCarter:
    """The first singular component about `a`, by default the mean over all years."""
    a = log_rates.mean(axis=0) if a is None else a
    years, size, ages = np.linalg.svd(log_rates - a, full_matrices=False)
    scale = ages[0].sum() or 1.0
    return LeeCarter(a, ages[0] / scale, years[:, 0] * size[0] * scale)


def matching_deaths(fit: LeeCarter, deaths: Array, exposure: Array) -> LeeCarter:
    """Lee and Carter's second stage: each year's `k` gives that year's total deaths."""
    k = fit.k
    for _ in range(50):
        expected = exposure * np.exp(fit.log_rates(k))
        k = k - ratio((expected - deaths).sum(axis=1), expected @ fit.b)
    return replace(fit, k=k)


def by_poisson(start: LeeCarter, deaths: Array, exposure: Array) -> LeeCarter:
    """Maximum likelihood for deaths that are Poisson, by Newton steps on `a`, `k` and `b` in turn."""
    a, b, k = start.a, start.b, start.k

    def expected() -> Array:
        return exposure * np.exp(a + np.outer(k, b))

    for _ in range(5000):
        before = a + np.outer(k, b)
        a = a + np.log(np.maximum(deaths.sum(axis=0), 0.1) / expected().sum(axis=0))
        change = ratio((deaths - expected()) @ b, expected() @ b**2)
        k = k + change / max(np.abs(np.outer(change, b)).max(), 1.0)
        change = ratio(k @ (deaths - expected()), k**2 @ expected())
        b = b + change / np.maximum(np.abs(change) * np.abs(k).max(), 1.0)
        a, b, k = a + b * k.mean(), b / b.sum(), (k - k.mean()) * b.sum()
        if (np.abs(a + np.outer(k, b) - before) * np.sqrt(expected())).max() < 1e-8:
            break
    return LeeCarter(a, b, k)


def project(fit: LeeCarter, log_rates: Array, years_ahead: int, trend: str, jump_off: str) -> dict[str, Array]:
    """Death rates by variant, (year, age) for the years after the fit."""
    path, deviation = extrapolate(fit.k, years_ahead, trend)
    residuals = np.zeros_like(fit.a)
    if years := JUMP_OFFS[jump_off]:
        residuals = (log_rates - fit.log_rates())[-years:].mean(axis=0) + fit.b * (fit.k[-1] - path[0])
    return {variant: np.exp(fit.log_rates(path + z * deviation)[1:] + residuals) for variant, z in VARIANTS.items()}
