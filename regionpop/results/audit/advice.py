"""What to try where past migration repeats too strongly. A setting is advised only if it is unused and would act."""

from collections.abc import Sequence

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.idle_keys import idle_under
from regionpop.assembly.plan import Plan
from regionpop.messages import Message, Text, either
from regionpop.migration.registry import AUTO

_MORE_YEARS, _MORE_FIVE_YEAR_PERIODS = 4, 2
"""How much longer a base period is advised, in steps of one year and of five."""


def milder_migration(assumptions: Assumptions, plans: Sequence[Plan], *, of_growth: bool) -> Message:
    """One sentence of advice for the `plans` that have a fault, which is `of_growth` or else of some sex or age."""
    options: list[Text] = []
    if all(plan.model is not AUTO for plan in plans):
        if _auto_would_act(assumptions):
            options.append(Message('the Damped net rate model (`model = "auto"`)'))
        if _more_periods_would_act(assumptions, plans):
            options.append(Message("a longer base period (`periods = {count}`)", count=_more_periods(assumptions)))
    if of_growth and _damping_would_act(assumptions, plans):
        options.append(Message("migration that fades over time (`damping = 0.9`)"))
    if of_growth and _stated_net_would_act(assumptions):
        options.append(Message("a fixed net number of migrants a year (`net_per_year`)"))
    if not options:
        return Message("Check that region's population counts, and the migration that the scenario assumes.")
    return Message(
        "Check that region's population counts, or try {options}. In a scenario file, set that under [migration].",
        options=either(options),
    )


def _auto_would_act(assumptions: Assumptions) -> bool:
    """For a lone region, `auto` acts only on a past net gain that no other setting has taken over."""
    is_left_to_auto = assumptions.projects_past_net_gain and not assumptions.scenario.migration.include_outside
    return is_left_to_auto or len(assumptions.data.grid.regions) > 1


def _more_periods_would_act(assumptions: Assumptions, plans: Sequence[Plan]) -> bool:
    settings = assumptions.scenario.migration
    has_unused_periods = len(assumptions.past) > len(settings.period_weights) and settings.weights is None
    return has_unused_periods and all("periods" not in idle_under(plan, assumptions) for plan in plans)


def _damping_would_act(assumptions: Assumptions, plans: Sequence[Plan]) -> bool:
    is_damped = any(factor < 1 for factor in assumptions.scenario.migration.damping.values())
    return not is_damped and all("damping" not in idle_under(plan, assumptions) for plan in plans)


def _stated_net_would_act(assumptions: Assumptions) -> bool:
    """`net_per_year` suits a lone region whose migration is only its past net gain, with no control to undo it."""
    has_no_table = assumptions.scenario.migration.international_method != "file"
    is_alone = len(assumptions.data.grid.regions) == 1
    return is_alone and assumptions.projects_past_net_gain and has_no_table and not assumptions.controls


def _more_periods(assumptions: Assumptions) -> int:
    """The number of periods to advise, as far as the counts go back."""
    used = len(assumptions.scenario.migration.period_weights)
    more = _MORE_YEARS if assumptions.timeline.step == 1 else _MORE_FIVE_YEAR_PERIODS
    return min(len(assumptions.past), used + more)
