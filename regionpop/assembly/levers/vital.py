"""Levers on fertility and life expectancy. A path starts from the value in the scenario's own first period.

Where levers overlap, the narrowest applies, and those that tie are averaged.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly.levers.overlap import narrowest
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.survival import Survival, part_improving
from regionpop.assembly.timeline import Timeline
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.raking import FrozenRaking
from regionpop.engine.special import Special
from regionpop.engine.step import Period, step
from regionpop.grid import FEMALE, NEWBORN, SEXES, Array, Grid, position_of_largest, ratio
from regionpop.messages import Message
from regionpop.methods import implied, realised
from regionpop.scenario.schema import E0Lever, TfrLever

_E0_TOLERANCE = 0.01
"""A life expectancy that is missed by more years than this cannot be reached by scaling the survival ratios."""


@dataclass(frozen=True)
class RealisedFertility:
    """The TFR that a period comes to, as the indicator has it. `position` is the period's among all of them."""

    shape: VitalShape
    special: Sequence[Special]

    @classmethod
    def of(cls, periods: Sequence[Period], base: Array, grid: Grid, special: Sequence[Special]) -> "RealisedFertility":
        return cls(VitalShape.of(periods, base, grid), special)

    def among(self, period: Period, position: int, opening: Array, chosen: np.ndarray) -> float:
        """The TFR of the `chosen` regions together."""

        def summed(values: Array) -> Array:
            return values[..., chosen].sum(axis=-1, keepdims=True)

        return self._tfr(period, position, opening, summed).item()

    def by_region(self, period: Period, position: int, opening: Array) -> Array:
        return self._tfr(period, position, opening, lambda values: values)

    def _tfr(self, period: Period, position: int, opening: Array, in_areas: Callable[[Array], Array]) -> Array:
        ledger = step(opening, period)
        births, children, raked = (
            in_areas(part[:, 0]).sum(axis=0) for part in (ledger.births, ledger.end, ledger.adjustment)
        )
        born = realised.raked_births(births, children, raked) / self.shape.newborn[position].mean()
        ends = opening, ledger.end
        if self.special:
            ends = opening + self.special[position].opening, ledger.end + self.special[position].closing
        before, after = (in_areas(people[FEMALE]).T for people in ends)
        return np.nan_to_num(realised.total_fertility(born, before, after, self.shape.mothers[position]))


def with_tfr(
    periods: Sequence[Period],
    levers: Sequence[TfrLever],
    own: Period,
    base: Array,
    selection: Selection,
    timeline: Timeline,
    special: Sequence[Special] = (),
) -> list[Period]:
    """Each period's births are scaled until the regions have the TFR named, which no raking then changes.

    The TFR is that of all women, so it counts those of the `special` populations. Paths start from its value in
    the scenario's `own` first period.
    """
    if not levers:
        return list(periods)
    tfr_among = RealisedFertility.of(periods, base, selection.grid, special).among
    parts = narrowest(tfr_cells(levers, selection))
    paths = []
    for chosen, applying in parts:
        start = tfr_among(own, 0, base, chosen)
        paths.append([timeline.path(start, levers[i].path) for i in applying])
    changed, population = [], base
    for position, (period, year) in enumerate(zip(periods, timeline.years, strict=True)):
        for (chosen, _), own_paths in zip(parts, paths, strict=True):
            period = with_raking_in_births(period, chosen)
            wanted = np.mean([path.at(year - timeline.step / 2) for path in own_paths])
            factor = ratio(wanted, tfr_among(period, position, population, chosen), 1.0)
            period = replace(period, births=implied.with_fertility(period.births, np.where(chosen, factor, 1.0)))
        changed.append(period)
        population = step(population, period).end
    return changed


def tfr_cells(levers: Sequence[TfrLever], selection: Selection) -> list[np.ndarray]:
    """What each lever names, by region."""
    return [selection.regions(lever.regions, "tfr") for lever in levers]


def e0_cells(levers: Sequence[E0Lever], selection: Selection) -> list[np.ndarray]:
    """What each lever names, by (sex, region)."""
    return [
        np.outer([lever.sex in (None, sex) for sex in SEXES], selection.regions(lever.regions, "life_expectancy"))
        for lever in levers
    ]


def with_raking_in_births(period: Period, part: Array) -> Period:
    """The period with that `part`, by region, of the first age group's frozen raking moved into its births."""
    if not isinstance(period.control, FrozenRaking):
        return period
    births = implied.with_fertility(period.births, period.control.factor[:, 0].mean(axis=0) ** part)
    return replace(period, births=births, control=period.control.faded(NEWBORN, part))


def with_life_expectancy(
    periods: Sequence[Period],
    levers: Sequence[E0Lever],
    base: Array,
    survival: Survival,
    selection: Selection,
    timeline: Timeline,
    *,
    is_auto: bool,
) -> list[Period]:
    """The periods with their death rates scaled to the life expectancy that the levers set.

    `auto` lowers the death rates of the oldest least, so under it a lever does too, and can exactly undo that fall.
    """
    if not levers:
        return list(periods)
    by_age = part_improving(selection.grid) if is_auto else 1.0
    grid, parts = selection.grid, narrowest(e0_cells(levers, selection))

    def e0(ratios: Array) -> Array:
        return implied.life_expectancy(np.broadcast_to(ratios, grid.shape), grid.step)

    def stated_e0(period: Period, year: int, cells: np.ndarray) -> float:
        """The mean life expectancy of these cells as the tables state it, without the shift from calibrating."""
        shift = e0(survival.at(year)) - e0(survival.stated(year))
        return float(np.average(e0(period.survival_ratio) - shift, weights=(base.sum(axis=1) + 1e-9) * cells))

    paths = []
    for cells, applying in parts:
        start = stated_e0(periods[0], timeline.years[0], cells)
        paths.append([timeline.path(start, levers[i].path) for i in applying])

    def scaled(period: Period, year: int) -> Period:
        target, wanted = e0(period.survival_ratio), np.zeros(base[:, 0].shape)
        for (cells, _), own_paths in zip(parts, paths, strict=True):
            wanted[cells] = np.mean([path.at(year - grid.step / 2) for path in own_paths])
            target = target + (wanted - stated_e0(period, year, cells)) * cells
        ratios = implied.with_life_expectancy(period.survival_ratio, grid.step, target, by_age)
        miss = np.abs(e0(ratios) - target)
        if miss.max() > _E0_TOLERANCE:
            cause = Message(
                "the survival ratios cannot be scaled to a life expectancy of {wanted:.1f}",
                wanted=float(wanted[position_of_largest(miss)]),
            )
            raise selection.error(
                "life_expectancy",
                cause,
                Message("Give `death_rates` under [survival], or choose a life expectancy nearer to the present one"),
            )
        return replace(period, survival_ratio=ratios)

    return [scaled(period, year) for period, year in zip(periods, timeline.years, strict=True)]
