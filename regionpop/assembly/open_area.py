"""Survival for a scenario that has no table of it.

The counts give each cohort's change in all the regions together, and the projection repeats it. An area is seldom
closed, so the change is split into deaths, from a life table, and migration to and from the outside.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.assembly import control_rates as accounts
from regionpop.assembly.abroad import Abroad
from regionpop.assembly.control_rates import ControlRates
from regionpop.assembly.survival import Estimate, Survival
from regionpop.engine.outside import Exchange, Outside
from regionpop.grid import Array, Grid, cohorts, ratio, total
from regionpop.japan import life_tables as japan
from regionpop.methods import model_life_table
from regionpop.methods.intervals import Interval
from regionpop.methods.life_table import scale_to_life_expectancy, survival_ratios
from regionpop.methods.survival import cohort_change

_OPEN_GROUP_LEEWAY = (0.6, 1.4)
"""A life table knows little of the open group, so its deaths follow the counts within these multiples of its own."""
_FEWEST_PLAUSIBLE_DEATHS = 0.25
"""An old open group must lose at least this share of what the lowest mortality on record would take."""
_FEWEST_EXCESS_SURVIVORS = 10
"""Fewer survivors than this beyond the life table's may be chance or a few migrants, and are not warned of."""
_OLD_OPEN_AGE = 75
"""A younger open group can really lose very few, since migrants make up for its deaths."""


@dataclass(frozen=True)
class CountedChange:
    """The cohort change of all regions together, in the base periods up to `year`.

    The `ratios` (sex, age, 1) are net of any recorded migration from abroad. `opening` is the periods' mean population.
    """

    ratios: Array
    opening: Array
    grid: Grid
    year: int

    @classmethod
    def of(cls, past: Sequence[Interval], weights: Sequence[float], abroad: Abroad) -> "CountedChange":
        ratios = cohort_change(past, weights, [abroad.recorded(interval.year) for interval in past])
        opening = np.average([interval.opening for interval in past], axis=0, weights=weights)
        return cls(ratios, opening, abroad.grid, past[0].year)

    @property
    def is_open_group_implausible(self) -> np.ndarray:
        """By (sex, 1, 1): whether the open group lost so few that it would grow without bound."""
        best = model_life_table.ratios_at(np.full(2, model_life_table.LEVELS[0]), self.grid.ages)[:, -1:]
        is_counted = total(self.opening[:, -2:]).sum(axis=1, keepdims=True) > 0
        lost_too_few = self.ratios[:, -1:] > best**_FEWEST_PLAUSIBLE_DEATHS
        return lost_too_few & is_counted & (self.grid.ages[-1] >= _OLD_OPEN_AGE)


def estimated(
    change: CountedChange, control_rates: ControlRates | None, prefectures: Sequence[str] | None, *, residual: bool
) -> Survival:
    """Survival from the best life table at hand, with the rest of the counted change as migration with the outside.

    With `residual`, that migration is booked as from abroad, unless the control tells the two kinds apart.
    Otherwise the scenario has said what comes from abroad, and the rest is with the rest of the country.
    """
    source, table = _life_table(change, control_rates, prefectures)
    counted, projected = change.ratios, change.ratios.copy()
    at_risk = cohorts(change.opening)
    expected = ratio(total(table * at_risk), total(at_risk), otherwise=1.0)[:, -1:]
    projected[:, -1:] = np.where(change.is_open_group_implausible, expected, counted[:, -1:])

    def survival_ratio(year: int) -> Array:
        return table if control_rates is None else 1 - control_rates.rate(accounts.DEATHS, year)

    def outside(year: int) -> Outside:
        rest = (projected if year > change.year else counted) - survival_ratio(year)
        if control_rates is None:
            return Outside(abroad=Exchange(rate=rest)) if residual else Outside(country=Exchange(rate=rest))
        country, abroad = (
            control_rates.rate(accounts.DOMESTIC, year),
            control_rates.rate(accounts.ABROAD, year) * residual,
        )
        at_home = Exchange(rate=country) if country.any() else Exchange()
        return Outside(Exchange(rate=abroad), at_home, Exchange(rate=rest - country - abroad))

    excess = (counted[:, -1:] - expected) * total(at_risk)[:, -1:]
    is_notable = change.is_open_group_implausible & (excess >= _FEWEST_EXCESS_SURVIVORS)
    overcount = np.where(is_notable, ratio(counted[:, -1:], expected), np.nan).ravel()
    return Survival(survival_ratio, survival_ratio, outside, Estimate(source, overcount))


def _life_table(
    change: CountedChange, control_rates: ControlRates | None, prefectures: Sequence[str] | None
) -> tuple[str, Array]:
    """The best source at hand, and its survival ratios for the base period."""
    grid, higher = change.grid, model_life_table.one_group_higher(change.grid)
    if control_rates is not None:
        return "control", 1 - control_rates.rate(accounts.DEATHS, change.year)
    if prefectures is not None and (latest := japan.death_rates(change.year)) is not None:
        distinct, of_region = np.unique(prefectures, return_inverse=True)
        e0 = japan.life_expectancy(change.year - grid.step / 2, change.year, distinct.tolist())
        ages = range(latest.shape[1])
        rates = scale_to_life_expectancy(latest[:, None], ages, e0)
        source, ratios = "japan", survival_ratios(rates, ages, higher).swapaxes(1, 2)[..., of_region]
    else:
        start = cohorts(change.opening)
        is_plausible = not change.is_open_group_implausible.any()
        level = model_life_table.fit(change.opening, start, change.ratios, grid, with_open_group=is_plausible)
        source, ratios = "model", model_life_table.ratios_at(level, higher)
    return source, _with_counted_open_group(model_life_table.cohort_ratios(ratios, total(change.opening)), change)


def _with_counted_open_group(ratios: Array, change: CountedChange) -> Array:
    """The survival ratios with the open group's death rate moved to the counted one, within `_OPEN_GROUP_LEEWAY`."""
    oldest = cohorts(change.opening)[:, -1:] + 1e-9
    expected = total(oldest * ratios[:, -1:]) / total(oldest)
    factor = ratio(np.log(change.ratios[:, -1:].clip(1e-9)), np.log(expected), otherwise=1.0).clip(*_OPEN_GROUP_LEEWAY)
    open_group = ratios[:, -1:] ** np.where(change.is_open_group_implausible, 1.0, factor)
    return np.concatenate([ratios[:, :-1], open_group], axis=1)
