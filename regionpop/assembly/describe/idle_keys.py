"""Warnings of the keys under [migration] that a scenario sets, and that its model and data leave without effect.

`scenario.rules.idle_keys` finds the keys that have no effect whatever the data.
"""

from collections.abc import Sequence

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.past_moves import counted_move_rate
from regionpop.assembly.plan import Plan
from regionpop.messages import Message
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import FILE_KEYS, Migration

_PATH_KEYS = ("level", "damping", "target")
_DEFAULTS = Migration.model_construct()


def tell_of_idle_keys(notices: Notices, assumptions: Assumptions, plans: Sequence[Plan]) -> None:
    """Warn of each key that has no effect under any of the models, unless it only repeats its default."""
    settings = assumptions.scenario.migration
    known = {key for section, key in rules.idle_keys(assumptions.scenario) if section == "migration"}
    idle = set.intersection(*(idle_under(plan, assumptions) for plan in plans)) - known
    has_own_outside = assumptions.projects_past_net_gain and not assumptions.controls
    could_apply_to_outside = has_own_outside and not all(plan.includes_outside for plan in plans)
    for key in sorted(idle & _changed_keys(settings)):
        if key in _PATH_KEYS and could_apply_to_outside and all(plan.model is not NoMigration for plan in plans):
            warn_of_no_moves_between(notices, f"migration.{key}")
        else:
            notices.idle(f"migration.{key}")
    is_alone = len(assumptions.data.grid.regions) == 1
    keeps_outside = could_apply_to_outside and settings.international_method != "none"
    if is_alone and keeps_outside and all(plan.model is NoMigration for plan in plans):
        notices.warn(
            Message(
                "The No migration model has no effect here, because it stops only the moves between regions and there "
                "is a single region. To stop moves into and out of the area too, set `include_outside = true` under "
                "[migration]."
            )
        )


def _changed_keys(settings: Migration) -> set[str]:
    """The keys that the scenario sets to something other than their default."""
    defaults = dict(_DEFAULTS) | {"periods": 1, "reconcile": settings.transitions is None}
    given = {key: value for key, value in settings if key in settings.model_fields_set and value is not None}
    return {key for key, value in given.items() if key in FILE_KEYS["migration"] or value != defaults[key]}


def warn_of_no_moves_between(notices: Notices, key: str) -> None:
    notices.warn(
        Message(
            "An assumption on migration has no effect, because it applies only to moves between regions and there are "
            "none. To apply the key {key} to moves into and out of the area, set `include_outside = true` under "
            "[migration].",
            key=key,
        )
    )


def idle_under(plan: Plan, assumptions: Assumptions) -> set[str]:
    """The keys under [migration] that would leave the populations and the ledger of this plan as they are."""
    is_alone = len(assumptions.data.grid.regions) == 1
    has_moves_between = not is_alone and plan.model is not NoMigration
    averages_periods = plan.residual is not None or (has_moves_between and plan.model is not AUTO)
    has_levers_on_moves = bool(assumptions.scenario.what_if.flows or plan.levers.close_abroad)
    acts = {
        _PATH_KEYS: has_moves_between or path_applies_outside(plan, assumptions),
        ("periods", "weights"): averages_periods or assumptions.survival.estimate is not None,
        ("shrink",): _shrink_has_effect(plan, assumptions),
        ("include_outside",): assumptions.uses_past_outside_moves
        or assumptions.projects_counted_abroad
        or has_levers_on_moves,
        ("international_shares",): not is_alone,
    }
    acts |= _flow_keys_that_act(plan, assumptions)
    return {key for keys, is_acting in acts.items() if not is_acting for key in keys}


def _flow_keys_that_act(plan: Plan, assumptions: Assumptions) -> dict[tuple[str, ...], bool]:
    """For each group of keys on flows, whether it has an effect.

    These keys shape the flows between regions, and the moves both ways with the outside that a lever may need.
    """
    data, two_way = assumptions.data, plan.levers.rest_on_two_way_moves
    # Flows that are not reconciled also set the residual, whatever the named model.
    sets_residual = plan.residual is not None and not assumptions.scenario.migration.reconciles
    uses_flows = len(data.grid.regions) > 1 and (
        bool(plan.internal.flows_of) or (sets_residual and plan.model is not AUTO)
    )
    converts_moves = uses_flows and data.transitions is None
    estimates_moves = uses_flows and not data.has_counted_moves
    counts_two_way = two_way and counted_move_rate(assumptions.flow_source, assumptions.base) is not None
    return {
        ("transitions", "moves"): uses_flows,
        ("reconcile",): uses_flows and plan.model is not AUTO,
        ("schedule",): converts_moves or two_way or rules.shapes_other_moves(assumptions.scenario),
        ("transitions_per_move",): converts_moves or two_way,
        ("moves_by_age",): converts_moves or counts_two_way or bool(data.events),
        ("move_rate",): estimates_moves or (two_way and not counts_two_way),
    }


def path_applies_outside(plan: Plan, assumptions: Assumptions) -> bool:
    """Whether `auto`'s rules set the moves with the outside, and raking does not undo what the keys do to those."""
    is_moving = plan.includes_outside and plan.model is not NoMigration
    return is_moving and assumptions.projects_past_net_gain and not assumptions.controls


def _shrink_has_effect(plan: Plan, assumptions: Assumptions) -> bool:
    """Whether the value of `shrink` matters: some cohort is smaller than it or than its default.

    A value of zero also matters if a region doubled or halved, since that region then keeps its own rates.
    """
    size = max(assumptions.scenario.migration.shrink, _DEFAULTS.shrink)
    periods = plan.internal.base_periods
    is_small = assumptions.base.min() < size or any(period.cohorts.min() < size for period in periods)
    turns_off = not assumptions.scenario.migration.shrink and any(period.doubled_or_halved.any() for period in periods)
    return len(assumptions.data.grid.regions) > 1 and (is_small or turns_off)
