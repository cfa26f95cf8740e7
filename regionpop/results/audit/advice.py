"""What to try where past migration repeats too strongly. Only what is not in use, and would act, is advised."""

from collections.abc import Sequence

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.reach import idle_under
from regionpop.assembly.plan import Plan
from regionpop.messages import Message, Text, joined
from regionpop.migration.registry import AUTO


def milder_migration(assumptions: Assumptions, plans: Sequence[Plan], *, of_growth: bool) -> Text:
    """Sentences of advice for the `plans` that have a fault, which is `of_growth` or else of some sex or age."""
    settings = assumptions.scenario.migration
    options: list[Text] = []
    is_alone = len(assumptions.data.grid.regions) == 1
    if all(plan.model is not AUTO for plan in plans):
        is_left_to_auto = assumptions.projects_past_net_gain and not settings.include_outside
        if is_left_to_auto or not is_alone:
            options.append(Message("the model auto"))
        has_more = len(assumptions.past) > len(settings.period_weights) and settings.weights is None
        if has_more and all("periods" not in idle_under(plan, assumptions) for plan in plans):
            options.append(f"`periods = {_more_periods(assumptions)}`")
    is_damped = any(factor < 1 for factor in settings.damping.values())
    if of_growth and not is_damped and all("damping" not in idle_under(plan, assumptions) for plan in plans):
        options.append("`damping = 0.9`")
    has_no_source = assumptions.projects_past_net_gain and settings.international_method != "file"
    if of_growth and is_alone and has_no_source and not assumptions.controls:
        options.append("`net_per_year`")
    if not options:
        return Message("Check its counts and the migration that the scenario assumes.")
    return Message("Check its counts, or try one of these: {options}.", options=joined(options))


def _more_periods(assumptions: Assumptions) -> int:
    """Four more years, or two more five-year periods, as far as the counts go back."""
    used = len(assumptions.scenario.migration.period_weights)
    return min(len(assumptions.past), used + (4 if assumptions.timeline.step == 1 else 2))
