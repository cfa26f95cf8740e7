"""Life tables from death rates. Here age is the last axis."""

from collections.abc import Callable, Sequence

import numpy as np

from regionpop.grid import Array, ratio


def years_lived(death_rates: Array, ages: Sequence[int]) -> Array:
    """`L(x)` per birth, for age groups of any widths `n`; the last group is open, with `L = l/m`.

    `q = 1 - exp(-n m - 0.008 n^3 m^2)` (Reed and Merrell) and `L = d/m`. Infants die early in their
    year, so a first group one year wide has `q = m / (1 + (1 - a) m)` with `a = 0.07 + 1.7 m` (Keyfitz).
    """
    n = np.diff(ages).astype(float)
    m = death_rates[..., :-1]
    dying = -np.expm1(-n * m - 0.008 * n**3 * m**2)
    if n[0] == 1:
        infant = np.minimum(m[..., 0], 1.0)
        dying[..., 0] = infant / (1 + (1 - np.minimum(0.07 + 1.7 * infant, 0.35)) * infant)
    lived = np.concatenate([ratio(dying, m, otherwise=n), 1 / death_rates[..., -1:]], axis=-1)
    lived[..., 1:] *= np.cumprod(1 - dying, axis=-1)
    return lived


def life_expectancy(death_rates: Array, ages: Sequence[int]) -> Array:
    """e0 in years."""
    return years_lived(death_rates, ages).sum(axis=-1)


def scale_to_life_expectancy(death_rates: Array, ages: Sequence[int], e0: Array) -> Array:
    """The rates times the one factor, for each leading position, that gives the life expectancy `e0`."""
    return solve_for_level(
        lambda log_factor: death_rates * np.exp(log_factor)[..., None], lambda rates: life_expectancy(rates, ages), e0
    )


def solve_for_level(scaled: Callable[[Array], Array], e0_of: Callable[[Array], Array], e0: Array) -> Array:
    """`scaled(x)` at the `x`, found for each position by Newton's method, at which it has the life expectancy `e0`."""
    log_factor, nudge = np.zeros(e0.shape), 1e-6
    for _ in range(50):
        reached = e0_of(scaled(log_factor))
        if np.abs(reached - e0).max() < 1e-9:
            break
        slope = (e0_of(scaled(log_factor + nudge)) - reached) / nudge
        log_factor = log_factor - np.clip(ratio(reached - e0, slope), -1.0, 1.0)
    return scaled(log_factor)


def survival_ratios(death_rates: Array, ages: Sequence[int], grid_ages: Sequence[int]) -> Array:
    """Survival into each of `grid_ages`: `L(0)/n` for the newborn, `L(x)/L(x-n)`, and `T(w)/T(w-n)`.

    Where the grid is finer than the table, or goes higher, the rate is level within the table's group.
    """
    fine = sorted({*ages, *grid_ages})
    lived = years_lived(death_rates[..., np.searchsorted(ages, fine, "right") - 1], fine)
    return ratios_of_years_lived(lived, fine, grid_ages)


def ratios_of_years_lived(lived: Array, ages: Sequence[int], grid_ages: Sequence[int]) -> Array:
    """Survival ratios on `grid_ages`, from `L(x)` per birth at `ages` that include them."""
    lived = np.add.reduceat(lived, np.searchsorted(ages, grid_ages), axis=-1)
    before = np.roll(lived, 1, axis=-1)
    before[..., 0] = grid_ages[1] - grid_ages[0]
    before[..., -1] += lived[..., -1]
    return np.minimum(ratio(lived, before), 1.0)
