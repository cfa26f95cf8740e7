"""Notices on policy assumptions (levers). One that states a lever must begin with "What if"."""

from collections.abc import Sequence

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.idle_keys import warn_of_no_moves_between
from regionpop.assembly.describe.phrases import path_in_words
from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers import vital
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.levers.overlap import narrowest
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.past_moves import counted_move_rate
from regionpop.assembly.plan import Plan
from regionpop.inputs.arrays.groups import TOTAL
from regionpop.messages import Message, Text, bracketed, joined, listed
from regionpop.notices import Notices
from regionpop.scenario.schema import CellLever, FlowsLever, MigrantsLever

_ALL_REGIONS = Message("all regions")
_OTHER_REGIONS = Message("other regions")


def tell_of_flows(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    selection, timeline = assumptions.selection, assumptions.timeline
    levers = FlowLevers(assumptions.scenario.what_if.flows, selection, timeline)
    for position, lever in enumerate(levers.levers):
        notices.assume(
            Message(
                "What if: moves from {origins} to {destinations} are multiplied {factors}{limits}.",
                origins=_named(lever.origins, selection, _OTHER_REGIONS if lever.destinations else _ALL_REGIONS),
                destinations=_named(lever.destinations, selection, _OTHER_REGIONS),
                factors=path_in_words(lever.factor, lambda factor: Message("by {factor:g}", factor=factor)),
                limits=_limits(lever),
            ),
            topic="lever",
        )
        finds_movers = any(_has_movers(levers, lever, past) for past in plan.internal.flows_of)
        reaches_outside = lever in plan.levers.flows_with_outside
        is_in_force = any(map(lever.applies, timeline.years))
        if is_in_force and len(selection.grid.regions) == 1 and not plan.includes_outside:
            warn_of_no_moves_between(notices, "what_if.flows")
            continue
        if not (is_in_force and (finds_movers or reaches_outside)):
            notices.idle(lever_key("flows", position, len(levers.levers)))
            continue
        if reaches_outside:
            notices.assume(
                Message("The policy assumption on moves also applies to moves into and out of the whole area."),
                topic="lever",
            )
        is_one_way = bool(lever.origins or lever.destinations)
        if is_one_way and _rests_on_default_rate(assumptions, plan, finds_movers=finds_movers):
            notices.warn(
                Message(
                    "The effect of the policy assumption on moves is uncertain, because there are no figures for "
                    "arrivals and departures. It is assumed that {rate:.0%} of the population moves out each year; at "
                    "twice that rate, the effect would be twice as large. Under [migration], set `move_rate` to the "
                    "area's own rate, or give the moves as `moves_by_age`.",
                    rate=assumptions.scenario.migration.move_rate,
                )
            )


def _has_movers(levers: FlowLevers, lever: FlowsLever, past: PastPeriod) -> bool:
    """Whether the lever names any flow that is projected. Under a child-woman ratio, those of the newborn are not."""
    _sex, age, _origin, _destination = past.flows.coords
    is_projected = (age > 0) | past.childbearing.by_rates
    return bool((levers.entries(lever, past.flows) & is_projected).any())


def lever_key(kind: str, position: int, count: int) -> str:
    """The key that names a lever in a warning, with its number if there are several of its kind."""
    return f"what_if.{kind}" if count == 1 else f"what_if.{kind} ({position + 1}/{count})"


def _rests_on_default_rate(assumptions: Assumptions, plan: Plan, *, finds_movers: bool) -> bool:
    """Whether the effect of a lever on flows depends on the default `move_rate`, for want of counted moves."""
    if "move_rate" in assumptions.scenario.migration.model_fields_set:
        return False
    if plan.levers.rest_on_two_way_moves:
        return counted_move_rate(assumptions.flow_source, assumptions.base) is None
    return finds_movers and not assumptions.data.has_counted_moves


def tell_of_other_levers(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """Describe every lever but those on flows and the estates."""
    what_if, selection = assumptions.scenario.what_if, assumptions.selection
    _tell_of_overlaps(notices, Message("the total fertility rate"), vital.tfr_cells(what_if.tfr, selection))
    _tell_of_overlaps(notices, Message("life expectancy"), vital.e0_cells(what_if.life_expectancy, selection))
    _tell_of_zero_net(notices, assumptions, plan)
    _tell_of_control(notices, assumptions, plan)
    _tell_of_vital_levers(notices, assumptions)
    _tell_of_migrants_from_abroad(notices, assumptions, plan)


def _tell_of_zero_net(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    selection = assumptions.selection
    for zero in assumptions.scenario.what_if.zero_net_migration:
        notices.assume(
            Message(
                "What if: net migration between regions reaches zero by {year} in {regions}.",
                year=zero.year,
                regions=_named(zero.regions, selection),
            ),
            topic="lever",
        )
        may_be_part_of_a_country = len(selection.grid.regions) == 1 or assumptions.data.prefectures is not None
        if may_be_part_of_a_country and not (zero in plan.levers.close_abroad or assumptions.tells_abroad_apart):
            notices.warn(
                Message(
                    "The policy assumption of zero net migration does not apply to migration from outside the area, "
                    "because the data do not separate moves within the country from moves abroad. To bring that "
                    "migration to zero too, add `international = true` to `zero_net_migration`."
                )
            )


def _tell_of_control(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    what_if, control = assumptions.scenario.what_if, assumptions.data.control
    if (what_if.flows or what_if.zero_net_migration) and control and control.parents.count > 1:
        notices.warn(
            Message(
                "The policy assumptions on migration cannot change the totals of the larger areas that the regions "
                "belong to, because each of those is scaled to its own control totals. Only the effect within each "
                "larger area remains."
            )
        )
    if plan.levers.move_the_total and assumptions.controls:
        notices.assume(
            Message(
                "The policy assumptions change the total population, so it no longer equals the control totals. The "
                "regions are adjusted by the same factors as without the policies."
            ),
            topic="lever",
        )


def _tell_of_vital_levers(notices: Notices, assumptions: Assumptions) -> None:
    what_if, selection = assumptions.scenario.what_if, assumptions.selection
    for tfr in what_if.tfr:
        notices.assume(
            Message(
                "What if: the total fertility rate in {regions} is {path}.",
                regions=_named(tfr.regions, selection),
                path=path_in_words(tfr.path),
            ),
            topic="lever",
        )
        if not assumptions.childbearing.by_rates:
            notices.warn(
                Message(
                    "The effect of the policy assumption on fertility is approximate. There are no fertility rates by "
                    "age, so the present total fertility rate is estimated from the number of children and the usual "
                    "ages of mothers. For a better estimate, give `rates` under [births]."
                )
            )
    for e0 in what_if.life_expectancy:
        notices.assume(
            Message(
                "What if: life expectancy ({sex}) in {regions} is {path}.",
                sex=at.SEX_NAMES[e0.sex or "both"],
                regions=_named(e0.regions, selection),
                path=path_in_words(e0.path, lambda years: Message("{years:g} years", years=years)),
            ),
            topic="lever",
        )


def _tell_of_migrants_from_abroad(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    what_if, selection = assumptions.scenario.what_if, assumptions.selection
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
                Message(
                    "As net migration from abroad falls to zero, the adjustment to the control totals is phased out "
                    "too, because it mostly corrects for that migration."
                ),
                topic="lever",
            )
    for position, more in enumerate(what_if.migrants):
        notices.assume(_statement_of_migrants(more, assumptions), topic="lever")
        if not any(map(more.applies, assumptions.years)):
            notices.idle(lever_key("migrants", position, len(what_if.migrants)))


def _tell_of_overlaps(notices: Notices, subject: Message, cells: Sequence[np.ndarray]) -> None:
    if any(len(holding) > 1 for _, holding in narrowest(cells)):
        notices.warn(
            Message(
                "Two policy assumptions on {subject} apply to the same region, and neither is more specific than the "
                "other. That region is given their mean.",
                subject=subject,
            )
        )
    elif cells and np.max(np.sum(cells, axis=0)) > 1:
        notices.assume(
            Message(
                "Where several policy assumptions on {subject} apply to the same region, the most specific one is "
                "used.",
                subject=subject,
            ),
            topic="lever",
        )


def _named(
    words: Sequence[str | int], selection: Selection, otherwise: Message = _ALL_REGIONS
) -> Message | dict[str, str]:
    """The names, by language, of the regions and groups that a lever lists; or `otherwise` if it lists none."""
    if list(words) == [TOTAL]:
        return _ALL_REGIONS
    if not words:
        return otherwise
    groups = {word: group for group in selection.groups for word in (group.code, group.name, group.name_ja)}

    def names(word: str | int) -> tuple[str, str]:
        if isinstance(word, str) and word in groups:
            return groups[word].name, groups[word].name_ja
        found = np.flatnonzero(selection.regions([word], "flows"))
        if len(found) != 1:
            return str(word), str(word)
        return selection.known.names[found[0]], selection.known.names_ja[found[0]]

    english, japanese = zip(*map(names, words), strict=True)
    return {"en": listed(english), "ja": listed(japanese)}


def _statement_of_migrants(lever: MigrantsLever, assumptions: Assumptions) -> Message:
    """Migrants from outside a whole country come from abroad, while those from outside a town come from anywhere."""
    are_from_abroad = assumptions.tells_abroad_apart and not assumptions.books_outside_as_domestic
    values = {
        "outside": Message("abroad") if are_from_abroad else Message("outside the area"),
        "regions": _named(lever.regions, assumptions.selection),
        "change": path_in_words(lever.per_year, _change_a_year),
        "limits": _limits(lever),
    }
    if isinstance(lever.per_year, dict):
        return Message(
            "What if: net migration from {outside} to {regions} changes gradually, to be {change}{limits}.", **values
        )
    return Message("What if: net migration from {outside} to {regions} is {change}{limits}.", **values)


def _change_a_year(persons: float) -> Message:
    if persons < 0:
        return Message("{persons:,.0f} a year lower", persons=-persons)
    return Message("{persons:,.0f} a year higher", persons=persons)


def _limits(lever: CellLever) -> Text:
    """The sex, ages and years that a lever is limited to, in brackets."""
    parts = [at.SEX_NAMES[lever.sex]] if lever.sex else []
    if lever.ages:
        parts.append(Message("ages {first} to {last}", first=lever.ages[0], last=lever.ages[1]))
    if lever.years:
        parts.append(
            Message("in the periods that end from {first} to {last}", first=lever.years[0], last=lever.years[1])
        )
    return bracketed(joined(parts))
