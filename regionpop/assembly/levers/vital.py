"""Levers on fertility and life expectancy. A path starts from the level of the scenario's `own` first period."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.survival import Survival
from regionpop.assembly.timeline import Timeline
from regionpop.engine.births import mother_ages, women
from regionpop.engine.step import Period
from regionpop.grid import SEXES, Array, ratio
from regionpop.methods import implied
from regionpop.scenario.schema import E0Lever, TfrLever


def with_tfr(
    periods: Sequence[Period],
    lever: TfrLever,
    own: Period,
    base: Array,
    calibration: float,
    selection: Selection,
    timeline: Timeline,
) -> list[Period]:
    grid, chosen = selection.grid, selection.regions(lever.regions, "tfr")
    weights = (women(base, mother_ages(grid)).ravel() + 1e-9) * chosen

    def level(period: Period) -> float:
        tfr = implied.total_fertility(period.births, grid.step) / calibration
        return float(np.average(np.broadcast_to(tfr, weights.shape), weights=weights))

    path = timeline.path(level(own), lever.path)

    def scaled(period: Period, year: int) -> Period:
        factor = ratio(path.at(year - grid.step / 2), level(period), 1.0)
        return replace(period, births=implied.with_fertility(period.births, np.where(chosen, factor, 1.0)))

    return [scaled(period, year) for period, year in zip(periods, timeline.years, strict=True)]


def with_life_expectancy(
    periods: Sequence[Period],
    lever: E0Lever,
    own: Period,
    base: Array,
    survival: Survival,
    selection: Selection,
    timeline: Timeline,
) -> list[Period]:
    grid = selection.grid
    cells = np.outer([lever.sex in (None, sex) for sex in SEXES], selection.regions(lever.regions, "life_expectancy"))
    weights = (base.sum(axis=1) + 1e-9) * cells

    def e0(ratios: Array) -> Array:
        return implied.life_expectancy(np.broadcast_to(ratios, grid.shape), grid.step)

    def level(period: Period, year: int) -> float:
        """As the tables state it: without the shift that calibrating makes."""
        shift = e0(survival.at(year)) - e0(survival.stated(year))
        return float(np.average(e0(period.survival_ratio) - shift, weights=weights))

    path = timeline.path(level(own, timeline.years[0]), lever.path)

    def scaled(period: Period, year: int) -> Period:
        wanted = float(path.at(year - grid.step / 2))
        target = e0(period.survival_ratio) + (wanted - level(period, year)) * cells
        ratios = implied.with_life_expectancy(period.survival_ratio, grid.step, target)
        if np.abs(e0(ratios) - target).max() > 0.01:
            cause = f"the survival ratios cannot be scaled to a life expectancy of {wanted:.1f}"
            raise selection.error("life_expectancy", cause, "Give life tables")
        return replace(period, survival_ratio=ratios)

    return [scaled(period, year) for period, year in zip(periods, timeline.years, strict=True)]
