"""Notices on levers."""

from collections.abc import Sequence

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.reach import warn_of_no_moves_between
from regionpop.assembly.levers import vital
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.levers.overlap import narrowest
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.past_moves import counted_move_rate
from regionpop.assembly.plan import Plan
from regionpop.inputs.arrays.groups import TOTAL
from regionpop.language import age_group
from regionpop.messages import Message, Text, bracketed, joined, listed
from regionpop.notices import Notices
from regionpop.scenario.schema import CellLever

ALL_REGIONS = Message("all regions")
_OTHER_REGIONS = Message("other regions")


def tell_of_flows(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    selection, timeline = assumptions.selection, assumptions.timeline
    levers = FlowLevers(assumptions.scenario.what_if.flows, selection, timeline)
    for position, lever in enumerate(levers.levers):
        notices.assume(
            Message(
                "What if: moves from {origins} to {destinations} are multiplied by {factor}{limits}.",
                origins=_named(lever.origins, selection, _OTHER_REGIONS if lever.destinations else ALL_REGIONS),
                destinations=_named(lever.destinations, selection, _OTHER_REGIONS),
                factor=_told(lever.factor),
                limits=_limits(lever),
            ),
            topic="lever",
        )
        finds_movers = any(
            (levers.entries(lever, past.flows) & ((past.flows.coords[1] > 0) | past.childbearing.by_rates)).any()
            for past in plan.internal.flows_of
        )
        reaches_outside = lever in plan.levers.flows_with_outside
        is_in_force = any(map(lever.applies, timeline.years))
        if is_in_force and len(selection.grid.regions) == 1 and not plan.includes_outside:
            warn_of_no_moves_between(notices, "what_if.flows")
            continue
        if not (is_in_force and (finds_movers or reaches_outside)):
            notices.idle(lever_key("flows", position, len(levers.levers)))
            continue
        if reaches_outside:
            notices.assume(Message("The lever `flows` acts on moves with the outside too."), topic="lever")
        is_one_way = bool(lever.origins or lever.destinations)
        if is_one_way and _rests_on_default_rate(assumptions, plan, finds_movers=finds_movers):
            notices.warn(
                Message(
                    "The moves in each direction were not counted, so the effect of the lever `flows` rests on the "
                    "default `move_rate` of {rate:.0%} a year, and would be twice as large at twice that. Set "
                    "`move_rate` to the area's own, or give `moves_by_age`.",
                    rate=assumptions.scenario.migration.move_rate,
                )
            )


def lever_key(kind: str, position: int, count: int) -> str:
    """The key that names a lever in a warning, with its number if there are several of its kind."""
    return f"what_if.{kind}" if count == 1 else f"what_if.{kind} ({position + 1}/{count})"


def _rests_on_default_rate(assumptions: Assumptions, plan: Plan, *, finds_movers: bool) -> bool:
    if "move_rate" in assumptions.scenario.migration.model_fields_set:
        return False
    if plan.levers.rest_on_two_way_moves:
        return counted_move_rate(assumptions.flow_source, assumptions.base) is None
    return finds_movers and not assumptions.data.has_counted_moves


def tell_of_the_rest(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    what_if, control, selection = assumptions.scenario.what_if, assumptions.data.control, assumptions.selection
    _tell_of_overlaps(notices, "tfr", vital.tfr_cells(what_if.tfr, selection))
    _tell_of_overlaps(notices, "life_expectancy", vital.e0_cells(what_if.life_expectancy, selection))
    for zero in what_if.zero_net_migration:
        notices.assume(
            Message(
                "What if: net migration between regions reaches zero by {year} in {regions}.",
                year=zero.year,
                regions=_named(zero.regions, selection),
            ),
            topic="lever",
        )
        is_part = len(selection.grid.regions) == 1 or assumptions.data.prefectures is not None
        if is_part and not (zero in plan.levers.close_abroad or assumptions.tells_abroad_apart):
            notices.warn(
                Message(
                    "The lever `zero_net_migration` leaves the migration from outside the area, in which moves "
                    "within the country cannot be told from moves abroad. Add `international = true` to close that "
                    "too."
                )
            )
    if (what_if.flows or what_if.zero_net_migration) and control and control.parents.count > 1:
        notices.warn(Message("The control is by parent, so raking cancels what the levers move between parents."))
    if plan.levers.move_the_total and assumptions.controls:
        notices.assume(
            Message("The levers move the total: raking keeps the factors that it has without them."), topic="lever"
        )
    for tfr in what_if.tfr:
        notices.assume(
            Message(
                "What if: the total fertility rate in {regions} is {path}.",
                regions=_named(tfr.regions, selection),
                path=_told(tfr.path),
            ),
            topic="lever",
        )
        if not assumptions.childbearing.by_rates:
            notices.warn(
                Message(
                    "There are no fertility rates, so the TFR is estimated roughly from the children counted and the "
                    "usual ages of mothers. Give `rates` under [births] to do better."
                )
            )
    for e0 in what_if.life_expectancy:
        notices.assume(
            Message(
                "What if: life expectancy ({sex}) in {regions} is {path}.",
                sex=at.SEX_NAMES[e0.sex or "both"],
                regions=_named(e0.regions, selection),
                path=_told(e0.path),
            ),
            topic="lever",
        )
    for zero in plan.levers.close_abroad:
        values = {"year": zero.year, "regions": _named(zero.regions, selection)}
        if assumptions.tells_abroad_apart:
            notices.assume(
                Message("What if: net migration from abroad reaches zero by {year} in {regions}.", **values),
                topic="lever",
            )
        else:
            notices.assume(
                Message("What if: net migration from outside the area reaches zero by {year} in {regions}.", **values),
                topic="lever",
            )
        if assumptions.controls:
            notices.assume(
                Message("Raking fades out along with the migration from abroad that it corrects."), topic="lever"
            )
    for position, more in enumerate(what_if.migrants):
        notices.assume(
            Message(
                "What if: {persons:+,.0f} migrants a year come from abroad to {regions}{limits}.",
                persons=more.per_year,
                regions=_named(more.regions, selection),
                limits=_limits(more),
            ),
            topic="lever",
        )
        if not any(map(more.applies, assumptions.years)):
            notices.idle(lever_key("migrants", position, len(what_if.migrants)))


def _tell_of_overlaps(notices: Notices, kind: str, cells: Sequence[np.ndarray]) -> None:
    if any(len(holding) > 1 for _, holding in narrowest(cells)):
        notices.warn(
            Message(
                "Two levers `{kind}` that are equally narrow name the same region, which takes their mean.", kind=kind
            )
        )
    elif cells and np.max(np.sum(cells, axis=0)) > 1:
        notices.assume(Message("Where levers `{kind}` overlap, the narrowest holds.", kind=kind), topic="lever")


def _named(
    words: Sequence[str | int], selection: Selection, otherwise: Message = ALL_REGIONS
) -> Message | dict[str, str]:
    """The regions' names by language."""
    if list(words) == [TOTAL]:
        return ALL_REGIONS
    if not words:
        return otherwise
    groups = {word: group for group in selection.groups for word in (group.code, group.name, group.name_ja)}

    def names(word: str | int) -> tuple[str, str]:
        if isinstance(word, str) and word in groups:
            return groups[word].name, groups[word].name_ja
        found, known = selection.regions([word], "flows").nonzero()[0], selection.known
        return (known.names[found[0]], known.names_ja[found[0]]) if len(found) == 1 else (str(word),) * 2

    english, japanese = zip(*map(names, words), strict=True)
    return {"en": listed(english), "ja": listed(japanese)}


def _told(path: float | dict[int, float]) -> str:
    return ", ".join(f"{value:g} ({year})" for year, value in path.items()) if isinstance(path, dict) else f"{path:g}"


def _limits(lever: CellLever) -> Text:
    """What narrows a lever, in brackets."""
    parts = [at.SEX_NAMES[lever.sex]] if lever.sex else []
    parts += [age_group(*lever.ages)] if lever.ages else []
    if lever.years:
        parts.append(Message("periods ending {first} to {last}", first=lever.years[0], last=lever.years[1]))
    return bracketed(joined(parts))
