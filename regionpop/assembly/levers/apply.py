"""All of a scenario's levers, applied to its baseline.

Each kind is applied once, with all of its levers together, so the order in which they are written cannot matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.housing.settling import HousingMigrants
from regionpop.assembly.levers import between_regions, borders, vital
from regionpop.assembly.levers.estates import estates_of, with_estates
from regionpop.engine.step import Migration, Period, freeze_raking
from regionpop.scenario.schema import FlowsLever, ZeroNetLever


@dataclass(frozen=True)
class LeverEffects:
    """What a scenario's levers act on under one model.

    `move_the_total` is true if they change the population of the whole area.
    `flows_with_outside` are the levers on flows that also scale moves with the outside, and `close_abroad` the levers
    on zero net migration that close them. `rest_on_two_way_moves` is true if a lever on flows names the whole area,
    and so needs an estimate of how many leave it and are replaced. `settled` are the newcomers of the estates.
    """

    move_the_total: bool
    flows_with_outside: Sequence[FlowsLever]
    close_abroad: Sequence[ZeroNetLever]
    rest_on_two_way_moves: bool
    settled: HousingMigrants | None


def with_levers(
    baseline: list[Period], moves_with_levers: Sequence[Migration], assumptions: Assumptions, *, is_auto: bool
) -> tuple[list[Period], LeverEffects]:
    """The periods with every lever. `moves_with_levers` are the moves between regions with the levers on flows applied.

    Levers between the regions are raked like the baseline. For the others, raking keeps the factors that it then has.
    """
    what_if, base = assumptions.scenario.what_if, assumptions.base
    selection, timeline = assumptions.selection, assumptions.timeline
    periods = [
        replace(period, migration=replace(moves, extra=period.migration.extra))
        for period, moves in zip(baseline, moves_with_levers, strict=True)
    ]
    periods = between_regions.with_zero_net(periods, what_if.zero_net_migration, base, selection, timeline)

    outside = borders.OutsideLevers(
        assumptions, baseline, assumptions.scenario.migration.includes_outside(is_auto=is_auto)
    )
    estates = estates_of(assumptions)
    draws_from_outside = any(estate.people @ estate.from_outside > 0 for estate in estates)
    move_the_total = bool(what_if.tfr or what_if.life_expectancy or outside.is_changed or draws_from_outside)
    if move_the_total:
        periods = freeze_raking(base, periods)
        unchanged_first = periods[0]
        periods = vital.with_life_expectancy(
            periods, what_if.life_expectancy, base, assumptions.survival, selection, timeline, is_auto=is_auto
        )
        periods = outside.with_levers(periods)
        periods = vital.with_tfr(periods, what_if.tfr, unchanged_first, base, selection, timeline, assumptions.special)
    periods, settled = with_estates(periods, estates, assumptions)
    rest_on_two_way_moves = any(map(outside.is_on_the_area, outside.flows))
    return periods, LeverEffects(move_the_total, outside.flows, outside.closing_abroad, rest_on_two_way_moves, settled)
