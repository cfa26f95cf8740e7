"""Death rates and fertility rates for each region, from counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.grid import FEMALE, MALE, Array, Grid, all_ages, ratio, total
from regionpop.methods import model_life_table
from regionpop.methods.events.counted import Counted, Exposure, pooled_years
from regionpop.methods.events.level import Levels
from regionpop.methods.events.topals import Knots, Sample, smooth_rates
from regionpop.methods.life_table import life_expectancy, open_group_by_age
from regionpop.methods.realised import usual_ages_of_mothers

_DEATH_KNOTS = Knots(whole=(0, 1, *range(5, 106, 5)), regions=(0, 1, 10, 20, 40, 70, 85, 100))
_BIRTH_KNOTS = Knots(whole=(15, 17, 19, 21, 24, 27, 30, 33, 36, 39, 42, 45, 49), regions=(15, 20, 25, 30, 35, 40, 49))
_LASTING_SWING_OF_DEATHS, _LASTING_SWING_OF_BIRTHS = 0.005, 0.04
"""Standard deviations. A year of many deaths says little of the next, while a rise in fertility mostly stays."""
_LONG_SLOPE_DEVIATION = 0.005
"""How far the long-run yearly fall in an area's death rates may be expected to lie from the usual one."""
_FASTEST_FALL = 0.04
"""The yearly fall in death rates is kept below this, which few places have sustained."""


@dataclass(frozen=True)
class VitalRates:
    """The `pooled` rates by (sex, group of `ages`, region), and their `levels` in each of the calendar `years`."""

    ages: tuple[int, ...]
    pooled: Array
    years: Array
    levels: Array

    def mean_level(self, times: Array) -> float:
        """The mean level at these `times`. It is linear between the middles of the years, and constant outside them."""
        return float(np.interp(times, self.years + 0.5, self.levels).mean())


@dataclass(frozen=True)
class DeathRates(VitalRates):
    """Death rates, with the yearly `fall` that the counts show at the ages that improve in full."""

    fall: float


def life_table_ages(grid: Grid) -> tuple[int, ...]:
    """The grid's age groups, with the infants apart: most deaths under five come soon after birth."""
    return tuple(sorted({1, *grid.ages}))


def death_rates(
    counted: Counted, exposure: Exposure, standard: tuple[Array, Sequence[int]] | None, usual_fall: float, part: Array
) -> DeathRates:
    """Each region's smooth death rates, their level in each year, and their trend, from the deaths `counted`.

    `standard` is the schedule to smooth towards, as rates by (sex, age) and their ages. Without it, the model life
    table that gives the counted deaths is used. `part` (age, 1) is how much of a fall in mortality reaches each of the
    `life_table_ages`.
    """
    samples = {year: Sample(own, exposure.in_year(year)) for year, own in counted.items()}
    pooled, open_age = list(pooled_years(samples).values()), exposure.grid.ages[-1]
    schedule = _model_schedule(pooled, open_age) if standard is None else _by_single_age(*standard, open_age)
    rates = smooth_rates(pooled, schedule[..., None], _DEATH_KNOTS)
    ages = life_table_ages(exposure.grid)
    grouped, people = _in_groups(rates, pooled, ages)

    mean_part = float(ratio((grouped * people * part).sum(), (grouped * people).sum(), otherwise=1.0))
    levels = _levels(samples, rates, usual_slope=-usual_fall * mean_part)
    trend = levels.where(np.array([exposure.covers(int(year)) for year in levels.years], dtype=bool))
    fall = np.clip(ratio(-trend.slope(_LONG_SLOPE_DEVIATION), mean_part), 0.0, _FASTEST_FALL)
    return DeathRates(ages, grouped, levels.years, levels.steadied(_LASTING_SWING_OF_DEATHS), float(fall))


def fertility_rates(counted: Counted, exposure: Exposure, standard: Array | None) -> VitalRates:
    """Each region's smooth fertility rates and their level in each year, from the births `counted`.

    `standard` is the schedule to smooth towards, by single age. Without it, the usual ages of mothers are used. The
    result has both sexes, and the men's rates are zero.
    """
    schedule = np.zeros((2, len(exposure.single_ages), 1))
    schedule[FEMALE, :, 0] = usual_ages_of_mothers(exposure.single_ages) if standard is None else standard
    schedule[MALE] = schedule[:, : exposure.grid.step] = 0.0
    samples = {year: Sample(own, exposure.in_year(year)) for year, own in counted.items()}
    pooled = list(pooled_years(samples).values())
    rates = smooth_rates(pooled, schedule, _BIRTH_KNOTS)
    levels = _levels(samples, rates, usual_slope=0.0)
    ages = exposure.grid.ages
    return VitalRates(ages, _in_groups(rates, pooled, ages)[0], levels.years, levels.steadied(_LASTING_SWING_OF_BIRTHS))


def _levels(samples: dict[int, Sample], rates: Array, usual_slope: float) -> Levels:
    known = [sample.known for sample in samples.values()]
    counted = np.array([sample.counted.counts.sum() for sample in known])
    expected = np.array([all_ages(sample.exposure * rates).sum() for sample in known])
    return Levels(np.array(list(samples), dtype=float), counted, expected + 1e-12, usual_slope)


def _in_groups(rates: Array, pooled: Sequence[Sample], ages: Sequence[int]) -> tuple[Array, Array]:
    """The rates of these age groups, and the person-years in them."""
    people = np.sum([sample.exposure for sample in pooled], axis=0) + 1e-9
    events, person_years = (np.add.reduceat(cells, ages, axis=1) for cells in (rates * people, people))
    return events / person_years, person_years


def _model_schedule(pooled: Sequence[Sample], open_age: int) -> Array:
    """The model life table, by (sex, single age), that comes nearest to giving the deaths that were counted."""
    known = [sample.known for sample in pooled]
    people = sum(total(sample.exposure)[..., 0] for sample in known)
    schedules = _by_single_age(model_life_table.death_rates_by_level(), model_life_table.AGES, open_age)
    deaths = sum(sample.counted.counts.sum() for sample in known)
    return schedules[np.abs((schedules * people).sum(axis=(1, 2)) - deaths).argmin()]


def _by_single_age(rates: Array, ages: Sequence[int], open_age: int) -> Array:
    """Death rates (..., age) in single years, along the logarithms, and last the open group's rate."""
    rates, ages = open_group_by_age(rates, ages)
    middles = np.add(ages, np.diff(ages, append=ages[-1] + 1) / 2)
    single = np.arange(max(ages[-1], open_age + 1) + 1)
    along = np.array([np.interp(single + 0.5, middles, row) for row in np.eye(len(ages))])
    fine = np.exp(np.log(np.maximum(rates, 1e-6)) @ along)
    open_group = 1 / life_expectancy(fine[..., open_age:], single[open_age:].tolist())
    return np.concatenate([fine[..., :open_age], open_group[..., None]], axis=-1)
