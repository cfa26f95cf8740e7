"""All of a scenario's levers, applied to its baseline.

Each kind is applied once, with all of its levers together, so the order in which they are written cannot matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.levers import between_regions, borders, vital
from regionpop.engine.step import Migration, Period, freeze_raking
from regionpop.scenario.schema import FlowsLever, ZeroNetLever


@dataclass(frozen=True)
class Reach:
    """How far a scenario's levers go under one model.

    `flows_with_outside` are the levers on flows that also scale moves with the outside, and `close_abroad` the levers
    on zero net migration that close them. `rest_on_two_way_moves` is true if a lever on flows names the whole area,
    and so needs an estimate of how many leave it and are replaced.
    """

    move_the_total: bool
    flows_with_outside: Sequence[FlowsLever]
    close_abroad: Sequence[ZeroNetLever]
    rest_on_two_way_moves: bool


def with_levers(
    baseline: list[Period], levered_moves: Sequence[Migration], assumptions: Assumptions, *, is_auto: bool
) -> tuple[list[Period], Reach]:
    """The periods with every lever. `levered_moves` are the moves between regions with the levers on flows applied.

    Levers between the regions are raked like the baseline. For the others, raking keeps the factors that it then has.
    """
    what_if, base = assumptions.scenario.what_if, assumptions.base
    selection, timeline = assumptions.selection, assumptions.timeline
    periods = [
        replace(period, migration=replace(moves, extra=period.migration.extra))
        for period, moves in zip(baseline, levered_moves, strict=True)
    ]
    periods = between_regions.with_zero_net(periods, what_if.zero_net_migration, base, selection, timeline)

    border = borders.Border(assumptions, baseline, assumptions.scenario.migration.includes_outside(is_auto=is_auto))
    reach = Reach(
        move_the_total=bool(what_if.tfr or what_if.life_expectancy or border.is_changed),
        flows_with_outside=border.flows,
        close_abroad=border.closing_abroad,
        rest_on_two_way_moves=any(map(border.is_on_the_area, border.flows)),
    )
    if not reach.move_the_total:
        return periods, reach
    periods = freeze_raking(base, periods)
    own = periods[0]
    periods = vital.with_life_expectancy(
        periods, what_if.life_expectancy, base, assumptions.survival, selection, timeline, is_auto=is_auto
    )
    periods = border.with_levers(periods)
    return vital.with_tfr(periods, what_if.tfr, own, base, selection, timeline, assumptions.special), reach
