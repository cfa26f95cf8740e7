"""The two simulations of a population vision, as changes to a baseline's periods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.levers.vital import RealisedFertility
from regionpop.engine.outside import Outside
from regionpop.engine.step import Migration, Period, freeze_raking, step
from regionpop.grid import Array, ratio
from regionpop.methods.implied import with_fertility


def simulations(
    baseline: Sequence[Period], assumptions: Assumptions, tfr: float, by: int
) -> tuple[list[Period], list[Period]]:
    """The periods of both simulations. In the first, each region's fertility rises to `tfr` in the year `by`.

    The second is the same, except that nobody moves from the base year on.
    Fertility that is already higher is left alone. Raking keeps the factors of the baseline in the first, and stops in
    the second, since what it corrects is mostly migration.
    """
    periods, timeline = freeze_raking(assumptions.base, baseline), assumptions.timeline
    fertility = RealisedFertility.of(periods, assumptions.base, assumptions.data.grid, assumptions.special)

    own, people = [], assumptions.base
    for position, period in enumerate(periods):
        own.append(fertility.by_region(period, position, people))
        people = step(people, period).end
    middles = np.array(timeline.years) - timeline.step / 2
    progress = np.interp(middles, [timeline.base_year, by], [0.0, 1.0])[:, None]
    wanted = np.maximum(own[0] + progress * (tfr - own[0]), own)

    closed = [replace(period, migration=Migration.none(), outside=Outside(), control=None) for period in periods]
    first = _with_tfr(wanted, periods, fertility, assumptions.base)
    second = _with_tfr(wanted, closed, fertility, assumptions.base)
    return first, second


def _with_tfr(wanted: Array, periods: Sequence[Period], fertility: RealisedFertility, base: Array) -> list[Period]:
    """The periods with the TFR that is `wanted`, by (period, region). A region that has no births keeps none."""
    changed, people = [], base
    for position, period in enumerate(periods):
        factor = ratio(wanted[position], fertility.by_region(period, position, people), otherwise=1.0)
        changed.append(replace(period, births=with_fertility(period.births, factor)))
        people = step(people, changed[-1]).end
    return changed
