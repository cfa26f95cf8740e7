"""Warnings of the keys under [migration] that a scenario sets, and that its model and data leave without effect.

`scenario.rules.idle_keys` has those that the other keys alone leave so.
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

_COURSE = ("level", "damping", "target")
_GROSS_FLOWS = ("schedule", "transitions_per_move", "move_rate", "moves_by_age")
_DEFAULTS = Migration.model_construct()


def tell_of_idle_keys(notices: Notices, assumptions: Assumptions, plans: Sequence[Plan]) -> None:
    """A key is warned of if no model heeds it. One that only repeats its default is not."""
    settings = assumptions.scenario.migration
    known = {key for section, key in rules.idle_keys(assumptions.scenario) if section == "migration"}
    idle = set.intersection(*(idle_under(plan, assumptions) for plan in plans)) - known
    would_reach_outside = any(not plan.includes_outside for plan in plans) and assumptions.carries_on_outside
    would_reach_outside = would_reach_outside and not assumptions.controls
    for key in sorted(idle & _changed_keys(settings)):
        if key in _COURSE and would_reach_outside and all(plan.model is not NoMigration for plan in plans):
            warn_of_no_moves_between(notices, f"migration.{key}")
        else:
            notices.idle(f"migration.{key}")
    is_alone = len(assumptions.data.grid.regions) == 1
    if is_alone and would_reach_outside and all(plan.model is NoMigration for plan in plans):
        notices.warn(
            Message(
                "The model none has no effect, as it stops moves between regions and there are none. To stop those "
                "with the outside too, set `include_outside = true`."
            )
        )


def _changed_keys(settings: Migration) -> set[str]:
    """Those that are set to something other than their default."""
    defaults = dict(_DEFAULTS) | {"periods": 1, "reconcile": settings.transitions is None}
    given = {key: value for key, value in settings if key in settings.model_fields_set and value is not None}
    return {key for key, value in given.items() if key in FILE_KEYS["migration"] or value != defaults[key]}


def warn_of_no_moves_between(notices: Notices, key: str) -> None:
    notices.warn(
        Message(
            "The key {key} has no effect, as it acts on moves between regions and there are none. For it to act on "
            "moves with the outside, set `include_outside = true` under [migration].",
            key=key,
        )
    )


def idle_under(plan: Plan, assumptions: Assumptions) -> set[str]:
    """The keys under [migration] that would leave the populations and the ledger of this plan as they are."""
    settings, internal = assumptions.scenario.migration, plan.internal
    has_moves_between = len(assumptions.data.grid.regions) > 1 and plan.model is not NoMigration
    # Flows that are not reconciled also set the residual, whatever the model.
    sets_residual = plan.residual is not None and not settings.reconciles and plan.model is not AUTO
    uses_flows = len(assumptions.data.grid.regions) > 1 and (bool(internal.flows_of) or sets_residual)
    idle: set[str] = set()
    if not has_moves_between and not follows_rules_outside(plan, assumptions):
        idle |= set(_COURSE)
    if not uses_flows:
        idle |= {"transitions", "moves"} | (set() if plan.levers.rest_on_two_way_moves else set(_GROSS_FLOWS))
    is_counted = assumptions.data.has_flows or assumptions.data.margins is not None
    if not plan.levers.rest_on_two_way_moves:
        idle |= {"move_rate"} if is_counted else set()
        idle |= set(_GROSS_FLOWS) if assumptions.data.transitions is not None else set()
    elif counted_move_rate(assumptions.flow_source, assumptions.base) is not None:
        idle.add("move_rate")
    if not uses_flows or plan.model is AUTO:
        idle.add("reconcile")
    if not _has_small_cohorts(plan, assumptions):
        idle.add("shrink")
    fits_deaths = assumptions.survival.estimate is not None
    if not (fits_deaths or plan.residual is not None or (has_moves_between and plan.model is not AUTO)):
        idle |= {"periods", "weights"}
    if not assumptions.carries_on_outside and not (assumptions.scenario.what_if.flows or plan.levers.close_abroad):
        idle.add("include_outside")
    if len(assumptions.data.grid.regions) == 1:
        idle.add("international_shares")
    return idle


def follows_rules_outside(plan: Plan, assumptions: Assumptions) -> bool:
    """Whether `auto`'s rules set the moves with the outside, and raking does not undo what the keys do to those."""
    is_moving = plan.includes_outside and plan.model is not NoMigration
    return is_moving and assumptions.carries_on_outside and not assumptions.controls


def _has_small_cohorts(plan: Plan, assumptions: Assumptions) -> bool:
    """By the size set or the default, whichever is larger; any size but zero also replaces a disrupted region."""
    size = max(assumptions.scenario.migration.shrink, _DEFAULTS.shrink)
    periods = plan.internal.rests_on
    is_small = assumptions.base.min() < size or any(period.cohorts.min() < size for period in periods)
    turns_off = not assumptions.scenario.migration.shrink and any(period.doubled_or_halved.any() for period in periods)
    return len(assumptions.data.grid.regions) > 1 and (is_small or turns_off)
