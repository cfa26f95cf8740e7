"""Life tables from death rates. Here age is the last axis."""

from collections.abc import Callable, Sequence

import numpy as np

from regionpop.grid import Array, ratio

_OLDEST = 110
"""An open group is spread over the single ages up to this one."""
_STEEPEST = 0.15
"""Death rates rise by about 0.1 in their logarithm with each year of age. A steeper line comes of chance."""


def survivors_and_years(
    death_rates: Array, ages: Sequence[int], separation: Array | None = None
) -> tuple[Array, Array]:
    """`l(x)` and `L(x)` per birth, for age groups of any widths `n`; the last group is open, with `L = l/m`.

    Where `separation`, the years `a` lived in a group by those who die in it, is given and not NaN,
    `q = n m / (1 + (n - a) m)`. Elsewhere `q = 1 - exp(-n m - 0.008 n^3 m^2)` (Reed and Merrell). `L = d/m`.
    """
    n, m = np.diff(ages).astype(float), death_rates[..., :-1]
    dying = -np.expm1(-n * m - 0.008 * n**3 * m**2)
    a = infant_separation(death_rates, ages, "keyfitz", "both") if separation is None else separation
    dying = np.where(np.isnan(a), dying, np.minimum(n * m / (1 + (n - a) * m), 1.0))
    alive = np.concatenate([np.ones_like(m[..., :1]), np.cumprod(1 - dying, axis=-1)], axis=-1)
    return alive, alive * np.concatenate([ratio(dying, m, otherwise=n), 1 / death_rates[..., -1:]], axis=-1)


def years_lived(death_rates: Array, ages: Sequence[int]) -> Array:
    """`L(x)` per birth: the years lived in each age group."""
    return survivors_and_years(death_rates, ages)[1]


INFANT_RULES = {
    "andreev_kingkade": {
        "male": ([0, 0.0230, 0.08307], [0.14929, 0.10340, 0.29915]),
        "female": ([0, 0.01724, 0.06891], [0.14903, 0.11359, 0.31411]),
    },
    "coale_demeny": {
        "male": ([0, 0.107], [0.045, 0.045 + 2.684 * 0.107]),
        "female": ([0, 0.107], [0.053, 0.053 + 2.8 * 0.107]),
    },
    "keyfitz": dict.fromkeys(("male", "female"), ([0, 0.165], [0.07, 0.07 + 1.7 * 0.165])),
}
"""`a(0)` is linear in the infant death rate between these (rates, values), and level beyond them."""
_AGES_1_TO_4 = {
    "male": ([0, 0.107], [1.651, 1.651 - 2.816 * 0.107]),
    "female": ([0, 0.107], [1.522, 1.522 - 1.518 * 0.107]),
}
"""Coale and Demeny's `a` for ages 1 to 4, in the same form. It is used under every rule for infants."""


def infant_separation(death_rates: Array, ages: Sequence[int], rule: str, sex: str) -> Array:
    """`a` of the groups 0 and 1-4, if there are such, and NaN for the other closed ones. `both` sexes get the mean."""
    separation = np.full_like(death_rates[..., :-1], np.nan)
    for group, (bounds, lines) in enumerate((((0, 1), INFANT_RULES[rule]), ((1, 5), _AGES_1_TO_4))):
        if tuple(ages[group : group + 2]) == bounds:
            values = [np.interp(death_rates[..., 0], *line) for name, line in lines.items() if sex in (name, "both")]
            separation[..., group] = np.mean(values, axis=0)
    return separation


def extended(death_rates: Array, ages: Sequence[int], oldest: int) -> Array:
    """Single-age rates with the open group replaced, up to `oldest`, by Kannisto's curve through the last 15."""
    x, m = np.asarray(ages[-16:-1]), np.clip(death_rates[..., -16:-1], 1e-6, 0.95)
    logits, centred = np.log(m / (1 - m)), x - x.mean()
    slope = np.maximum(logits @ centred / (centred @ centred), 0.0)[..., None]
    curve = logits.mean(axis=-1, keepdims=True) + slope * (np.arange(ages[-1], oldest + 1) - x.mean())
    return np.concatenate([death_rates[..., :-1], 1 / (1 + np.exp(-curve))], axis=-1)


def open_group_by_age(death_rates: Array, ages: Sequence[int]) -> tuple[Array, tuple[int, ...]]:
    """The rates and their ages, with the open group in single years by Gompertz's law from the last 15 years.

    The curve is scaled so that the table keeps its life expectancy. Some tables are merely cut off, and their last rate
    is that of one more closed group. That shows in a rate nearer to the curve's next group than to the mean of its
    whole tail, and then the curve is scaled to pass through it.
    """
    bounds, single = np.asarray(ages), tuple(range(ages[-1], max(_OLDEST, ages[-1] + 5) + 1))
    first = min(int(np.searchsorted(bounds, ages[-1] - 15)), len(ages) - 2)
    middles = (bounds[first:-1] + bounds[first + 1 :]) / 2
    curve, last = _gompertz(death_rates[..., first:-1], middles, np.add(single, 0.5)), death_rates[..., -1]
    next_group, tail = curve[..., : ages[-1] - ages[-2]].mean(axis=-1), 1 / life_expectancy(curve, single)
    is_cut_off = np.log(last / np.sqrt(next_group * tail)).mean() < 0
    if is_cut_off:
        scaled = curve * (last / next_group)[..., None]
    else:
        scaled = scale_to_life_expectancy(curve * (last / tail)[..., None], single, 1 / last)
    return np.concatenate([death_rates[..., :-1], scaled], axis=-1), (*ages[:-1], *single)


def _gompertz(death_rates: Array, ages: Array, later_ages: Array) -> Array:
    """The rates at `later_ages`, on the line through the logarithms of those given. It never falls."""
    logs, centred = np.log(np.maximum(death_rates, 1e-6)), ages - ages.mean()
    slope = np.clip(ratio(logs @ centred, centred @ centred), 0.0, _STEEPEST)[..., None]
    return np.exp(logs.mean(axis=-1, keepdims=True) + slope * (later_ages - ages.mean()))


def count_below(counts: Array, ages: Sequence[int], age: Array, tail: Array) -> Array:
    """How many of `counts` are younger than `age`.

    People are spread evenly within a closed group. In the open one they fall off exponentially, with a mean of `tail`
    years beyond its bound.
    """
    within = np.clip((age[..., None] - np.asarray(ages[:-1])) / np.diff(ages), 0.0, 1.0)
    of_open_group = -np.expm1(-ratio(np.maximum(age - ages[-1], 0.0), tail))
    return (counts[..., :-1] * within).sum(axis=-1) + counts[..., -1] * of_open_group


def open_group_tail(lived: Array, ages: Sequence[int]) -> Array:
    """The mean years by which people in the open group exceed its bound, were survival exponential there."""
    return ratio(ages[-1] - ages[-2], np.log1p(ratio(lived[..., -2], lived[..., -1])))


def age_at_share(lived: Array, ages: Sequence[int], share: float) -> Array:
    """The age `x` by which a `share` of all years is lived: `T(x)/T(0) = 1 - share`."""
    wanted = share * lived.sum(axis=-1, keepdims=True) - (np.cumsum(lived, axis=-1) - lived)
    parts = np.clip(ratio(wanted, lived), 0.0, 1.0)
    beyond = -open_group_tail(lived, ages) * np.log1p(-np.minimum(parts[..., -1], 1 - 1e-12))
    return parts[..., :-1] @ np.diff(ages) + beyond


def life_expectancy(death_rates: Array, ages: Sequence[int]) -> Array:
    """Life expectancy at birth, in years."""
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
