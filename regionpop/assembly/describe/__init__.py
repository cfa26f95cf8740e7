"""The wording of what a projection assumes and of what deserves a second look. Nothing here changes a figure."""

from collections.abc import Sequence

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import control, counts, levers, migration, vital
from regionpop.assembly.plan import Plan, selection_of
from regionpop.notices import Notices


def describe(assumptions: Assumptions, plans: Sequence[Plan]) -> Notices:
    scenario, data, notices = assumptions.scenario, assumptions.data, Notices()
    notices.include(data.notices)
    counts.tell_of_inputs(notices, scenario, data.censuses)
    for period in assumptions.past[: scenario.migration.periods_needed]:
        counts.tell_of_interval(notices, period.interval, data.censuses)
    vital.tell_of_survival(notices, assumptions)
    vital.tell_of_births(notices, assumptions)
    counts.tell_of_updates(notices, assumptions)
    control.tell_of_control(notices, assumptions)
    selection = selection_of(assumptions)
    for plan in plans:
        migration.tell_of_course(notices, scenario.migration, scenario.end_year)
        levers.tell_of_flows(notices, scenario.what_if, plan, selection, assumptions.timeline)
        migration.tell_of_internal(notices, assumptions, plan)
        migration.tell_of_international(notices, assumptions, plan)
        levers.tell_of_the_rest(notices, assumptions, selection)
    return notices
