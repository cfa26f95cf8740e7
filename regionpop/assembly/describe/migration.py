"""Notices on the projected migration between the regions."""

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import past
from regionpop.assembly.describe.counts import tell_of_interval
from regionpop.assembly.describe.idle_keys import idle_under, path_applies_outside
from regionpop.assembly.describe.phrases import trend_of_death_rates
from regionpop.assembly.plan import Plan
from regionpop.messages import Message
from regionpop.methods.auto.between import AutoChoice
from regionpop.methods.series import Series
from regionpop.notices import Notices


def tell_of_path(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """Say how the keys `level`, `damping` and `target` change migration over the projection."""
    settings, end_year = assumptions.scenario.migration, assumptions.scenario.end_year
    if "level" in idle_under(plan, assumptions):
        return
    level = Series.of(settings.level)
    if (level.values != 1).any():
        values = {"level": float(level.at(end_year)), "year": end_year}
        if path_applies_outside(plan, assumptions):
            notices.assume(
                Message("In {year}, all migration is set to {level:.0%} of what it would otherwise be.", **values),
                topic="migration",
            )
        else:
            notices.assume(
                Message(
                    "In {year}, migration between the regions is set to {level:.0%} of what it would otherwise be.",
                    **values,
                ),
                topic="migration",
            )
    if any(factor != 1 for factor in settings.damping.values()):
        notices.assume(
            Message(
                "From each period to the next, migration rates are multiplied by {male:g} for men and {female:g} for "
                "women.",
                **settings.damping,
            ),
            topic="migration",
        )
    if (target := settings.target) is not None:
        periods = target.periods or len(settings.period_weights)
        if periods == 1:
            past_rates = Message("those of the latest past period")
        else:
            past_rates = Message("their average over the last {periods} past periods", periods=periods)
        notices.assume(
            Message(
                "Migration rates change gradually until {year}, when they reach {level:.0%} of {past}.",
                year=target.year,
                level=target.level,
                past=past_rates,
            ),
            topic="migration",
        )


def tell_of_internal(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """Say where the rates of migration between the regions come from, and what `auto` does with them."""
    internal, settings, year = plan.internal, assumptions.scenario.migration, assumptions.scenario.base_year
    if internal.base_periods and internal.choice is None:
        since = internal.base_periods[len(settings.period_weights) - 1].interval.since
        notices.assume(
            Message("Future migration is based on the migration rates of {since}-{year}.", since=since, year=year),
            topic="migration",
        )
    has_several = len(assumptions.data.grid.regions) > 1
    if has_several and (settings.reconciles or internal.choice):
        for period in internal.base_periods:
            past.tell_of_shrinkage(notices, period, assumptions.data.regions)
    if has_several:
        for period in internal.flows_of:
            past.tell_of_flows(notices, period, assumptions.data)
    if internal.choice is not None:
        for period in internal.base_periods:
            if period.interval.year > internal.choice.since:
                tell_of_interval(notices, period.interval, assumptions.data.censuses)
        if has_several:
            _tell_of_auto(notices, internal.choice, assumptions)
        _warn_of_periods(notices, assumptions)
    if plan.improvement:
        notices.assume(
            Message(
                "{trend} This is the default of the Damped net rate model.",
                trend=trend_of_death_rates(plan.improvement),
            ),
            topic="deaths",
        )


def _tell_of_auto(notices: Notices, choice: AutoChoice, assumptions: Assumptions) -> None:
    values = {"since": choice.since, "year": assumptions.scenario.base_year, "persistence": choice.persistence}
    if len(choice.weights) == 1:
        persistence = Message(
            "In the Damped net rate model, each region's net migration with the other regions is based on "
            "{since}-{year}. That one period is an unreliable guide, so as a rule only {persistence:.0%} of a region's "
            "net gain or loss continues at first, and less in a small region, and it then slowly fades. The steadier "
            "its migration appears, the more continues, up to all of it.",
            **values,
        )
    else:
        persistence = Message(
            "In the Damped net rate model, each region's net migration with the other regions is based on "
            "{since}-{year}, with most weight on the latest years. As a rule {persistence:.0%} of a region's net gain "
            "or loss continues at first, and less in a small region, and it then slowly fades. The steadier its "
            "migration has been, the more continues, up to all of it.",
            **values,
        )
    notices.assume(persistence, topic="auto")
    trend = Message(
        "Where past migration has varied too much to rely on, a region's growth is then drawn up to halfway towards "
        "the trend of its population since {since}. It is also raised slightly if the region is large, and lowered if "
        "it is small, as tests on past data suggest. A steady region gets neither change.",
        since=choice.trend_since,
    )
    notices.assume(trend, topic="auto")
    if not assumptions.scenario.births.by_rates:
        children = Message(
            "In the Damped net rate model, each region's child-woman ratio moves gradually towards the average of the "
            "projected regions. The steadier its ratio has been in the past, the less it moves."
        )
        notices.assume(children, topic="births")


def _warn_of_periods(notices: Notices, assumptions: Assumptions) -> None:
    """`auto` chooses its own base periods, but `periods` still says which counts any estimate of deaths uses."""
    settings = assumptions.scenario.migration
    if settings.target is not None and settings.target.periods:
        notices.idle("migration.target.periods")
    if len(settings.period_weights) > 1 and assumptions.survival.estimate is not None:
        notices.assume(
            Message(
                "The Damped net rate model chooses for itself which past years to take migration from. The number of "
                "base periods that the scenario sets is used only to estimate deaths."
            ),
            topic="migration",
        )
