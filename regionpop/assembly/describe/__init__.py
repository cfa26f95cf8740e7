"""The wording of what a projection assumes and of what deserves a second look. Nothing here changes a figure."""

from collections.abc import Sequence

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import (
    control,
    counted,
    counts,
    estates,
    housing,
    idle_keys,
    levers,
    migration,
    outside,
    schools,
    special,
    totals,
    vital,
)
from regionpop.assembly.plan import Plan
from regionpop.notices import Notices


def describe(assumptions: Assumptions, plans: Sequence[Plan]) -> Notices:
    """Every assumption and warning of a projection. `plans` has one plan for each migration model."""
    scenario, data, notices = assumptions.scenario, assumptions.data, Notices()
    notices.include(data.notices)
    counts.tell_of_inputs(notices, scenario, data.censuses)
    for period in assumptions.past[: scenario.migration.periods_needed]:
        counts.tell_of_interval(notices, period.interval, data.censuses)
    vital.tell_of_survival(notices, assumptions)
    vital.tell_of_births(notices, assumptions, plans)
    counted.tell_of_counts(notices, assumptions)
    special.tell_of_special(notices, assumptions)
    counts.tell_of_updates(notices, assumptions)
    control.tell_of_control(notices, assumptions)
    for plan in plans:
        migration.tell_of_path(notices, assumptions, plan)
        levers.tell_of_flows(notices, assumptions, plan)
        migration.tell_of_internal(notices, assumptions, plan)
        outside.tell_of_outside(notices, assumptions, plan)
        housing.tell_of_housing(notices, assumptions, plan)
        totals.tell_of_totals(notices, assumptions, plan)
        levers.tell_of_other_levers(notices, assumptions, plan)
    estates.tell_of_estates(notices, assumptions, plans[0].levers.settled)
    schools.tell_of_keys(notices, scenario)
    idle_keys.tell_of_idle_keys(notices, assumptions, plans)
    # A control scenario often has the same fault in its counts as this one, and one warning of it is enough.
    own = [notice.message for notice in notices.warnings if not notice.about]
    notices.warnings = [notice for notice in notices.warnings if not (notice.about and notice.message in own)]
    return notices
