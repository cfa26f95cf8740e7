"""Notices on the projected migration between the regions."""

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import past
from regionpop.assembly.describe.counts import tell_of_interval
from regionpop.assembly.describe.reach import follows_rules_outside, idle_under
from regionpop.assembly.plan import Plan
from regionpop.messages import Message
from regionpop.methods.auto.between import Choice
from regionpop.methods.series import Series
from regionpop.notices import Notices


def tell_of_course(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    settings, end_year = assumptions.scenario.migration, assumptions.scenario.end_year
    if "level" in idle_under(plan, assumptions):
        return
    if ((level := Series.of(settings.level)).values != 1).any():
        values = {"level": float(level.at(end_year)), "year": end_year}
        if follows_rules_outside(plan, assumptions):
            notices.assume(Message("All migration is scaled to {level:.0%} in {year}.", **values), topic="migration")
        else:
            notices.assume(
                Message("Migration between regions is scaled to {level:.0%} in {year}.", **values), topic="migration"
            )
    if any(factor != 1 for factor in settings.damping.values()):
        notices.assume(
            Message(
                "In each period, migration is multiplied by {male:g} for men and {female:g} for women.",
                **settings.damping,
            ),
            topic="migration",
        )
    if (target := settings.target) is not None:
        periods = target.periods or len(settings.period_weights)
        notices.assume(
            Message(
                "By {year}, migration converges to {level:.0%} of the mean of the last {periods} period(s).",
                year=target.year,
                level=target.level,
                periods=periods,
            ),
            topic="migration",
        )


def tell_of_internal(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    internal, settings, year = plan.internal, assumptions.scenario.migration, assumptions.scenario.base_year
    if internal.rests_on and internal.choice is None:
        since = internal.rests_on[len(settings.period_weights) - 1].interval.since
        notices.assume(
            Message("Migration rates are those of {since}-{year}.", since=since, year=year), topic="migration"
        )
    has_several = len(assumptions.data.grid.regions) > 1
    for period in internal.rests_on if has_several and (settings.reconciles or internal.choice) else ():
        past.tell_of_steadying(notices, period, assumptions.data.regions)
    for period in internal.flows_of if has_several else ():
        past.tell_of_flows(notices, period, assumptions.data.censuses.word)
    if internal.choice is not None:
        for period in internal.rests_on:
            if period.interval.year > internal.choice.since:
                tell_of_interval(notices, period.interval, assumptions.data.censuses)
        if has_several:
            _tell_of_auto(notices, internal.choice, year)
        _warn_of_periods(notices, assumptions)
    if plan.improvement:
        notices.assume(
            Message(
                "Under auto, death rates fall by {rate:.1%} a year, and by less above age 75.", rate=plan.improvement
            ),
            topic="auto",
        )


def _tell_of_auto(notices: Notices, choice: Choice, year: int) -> None:
    notices.assume(
        Message(
            "Under auto, a region's net migration with the other regions goes on as far as it has been steady in "
            "{since}-{year}. Of the rest, {carried:.0%} goes on, and the region's growth is steered halfway to its "
            "trend since {trend_since}, and slightly towards large regions. Unless fertility rates are given, "
            "children per woman that have not been steady move towards those of all regions.",
            carried=choice.carried,
            since=choice.since,
            year=year,
            trend_since=choice.trend_since,
        ),
        topic="auto",
    )


def _warn_of_periods(notices: Notices, assumptions: Assumptions) -> None:
    """Where deaths are estimated, `periods` still says from which counts."""
    settings = assumptions.scenario.migration
    if settings.target is not None and settings.target.periods:
        notices.idle("migration.target.periods")
    if len(settings.period_weights) > 1 and assumptions.survival.estimate is not None:
        notices.assume(
            Message("auto chooses its own base periods for migration, whatever `periods` says."), topic="migration"
        )
