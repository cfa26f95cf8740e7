"""Notices on the migration of the projected periods."""

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import past
from regionpop.assembly.describe.counts import tell_of_interval
from regionpop.assembly.plan import Plan
from regionpop.grid import NEWBORN, ratio
from regionpop.messages import Message
from regionpop.methods.auto import Choice
from regionpop.methods.series import Series
from regionpop.migration.none import NoMigration
from regionpop.notices import Notices
from regionpop.scenario import schema

_NOTABLE_NEWBORN_RESIDUAL = 0.05


def tell_of_course(notices: Notices, settings: schema.Migration, end_year: int) -> None:
    if ((level := Series.of(settings.level)).values != 1).any():
        notices.assume(
            Message(
                "Migration between regions is scaled to {level:.0%} in {year}.",
                level=float(level.at(end_year)),
                year=end_year,
            )
        )
    if any(factor != 1 for factor in settings.damping.values()):
        notices.assume(
            Message(
                "In each period, migration is multiplied by {male:g} for men and {female:g} for women.",
                **settings.damping,
            )
        )
    if (target := settings.target) is not None:
        periods = target.periods or len(settings.period_weights)
        notices.assume(
            Message(
                "By {year}, migration converges to {level:.0%} of the mean of the last {periods} period(s).",
                year=target.year,
                level=target.level,
                periods=periods,
            )
        )


def tell_of_internal(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    internal, settings, year = plan.internal, assumptions.scenario.migration, assumptions.scenario.base_year
    if internal.rests_on and internal.choice is None:
        since = internal.rests_on[len(settings.period_weights) - 1].interval.since
        notices.assume(Message("Migration rates are those of {since}-{year}.", since=since, year=year))
    for period in internal.rests_on if settings.reconciles or internal.choice else ():
        past.tell_of_steadying(notices, period, assumptions.data.regions)
    for period in internal.flows_of:
        past.tell_of_flows(notices, period, assumptions.data.censuses.word)
    if internal.choice is not None:
        for period in internal.rests_on:
            if period.interval.year > internal.choice.since:
                tell_of_interval(notices, period.interval, assumptions.data.censuses)
        _tell_of_auto(notices, internal.choice, settings, year, is_open=assumptions.survival.estimate is not None)
    if plan.improvement:
        notices.assume(
            Message(
                "Under auto, death rates fall by {rate:.1%} a year, and by less above age 75.", rate=plan.improvement
            ),
            topic="auto",
        )


def _tell_of_auto(notices: Notices, choice: Choice, settings: schema.Migration, year: int, *, is_open: bool) -> None:
    """In an area that `is_open`, `periods` still sets the change that all regions share."""
    notices.assume(
        Message(
            "auto carries on {carried:.0%} of each region's net migration in {since}-{year}, whose periods count "
            "{weights} from the latest. Its growth is steered halfway to its trend since {trend_since}, and slightly "
            "towards large regions. Its children per woman move towards those of all regions, unless fertility rates "
            "are given.",
            carried=choice.carried,
            since=choice.since,
            year=year,
            weights=", ".join(f"{weight:.0%}" for weight in choice.weights),
            trend_since=choice.trend_since,
        ),
        topic="auto",
    )
    if (settings.periods_needed > 1 and not is_open) or settings.reconcile is False:
        notices.warn(
            Message(
                "auto chooses its own base periods and always follows the counts, so `periods`, `weights` and "
                "`reconcile` do not set its migration between regions."
            )
        )


def tell_of_international(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    scenario, table, years = assumptions.scenario, assumptions.data.international, assumptions.years
    if table is not None:
        notices.assume(Message("Net international migration is given as a table."))
        if (dated := table.years) and not dated[0] <= years[0] <= years[-1] <= dated[-1]:
            notices.warn(
                Message(
                    "International migration is given for {first} to {last}, and held level outside those years.",
                    first=dated[0],
                    last=dated[-1],
                )
            )
        if not scenario.births.by_rates and table.values[:, :, NEWBORN].any():
            notices.warn(
                Message("International migrants at age 0 are left out: the child-woman ratio already holds them.")
            )
    elif scenario.migration.international_method == "none":
        if assumptions.survival.estimate is None or plan.model is NoMigration:
            notices.assume(Message("No international migration is added to what survival holds."))
        else:
            notices.warn(
                Message(
                    'Without a survival table, `international = "none"` only books the migration that the counts '
                    "show as moves to and from the rest of the country; it does not remove it. For that, leave the "
                    "key out and add the lever `zero_net_migration` with `international = true`."
                )
            )
    elif plan.residual is None:
        notices.warn(Message("With a single count there is no residual, so no international migration is added."))
    else:
        if not scenario.migration.reconciles and plan.internal.choice is None:
            for period in assumptions.past[: len(scenario.migration.period_weights)]:
                past.tell_of_flows(notices, period, assumptions.data.censuses.word)
        newborn = float(ratio(plan.residual[:, NEWBORN].sum(), assumptions.past[0].start[:, NEWBORN].sum()))
        if abs(newborn) > _NOTABLE_NEWBORN_RESIDUAL:
            notices.warn(
                Message(
                    "The children counted differ by {gap:+.0%} from what the fertility rates give in the base "
                    "period, and that gap is carried forward as international migration. Use `calibrate` to fit the "
                    "rates, and `tfr_path` to change future fertility.",
                    gap=newborn,
                )
            )
        if assumptions.survival.estimate is None:
            notices.assume(_residual(round(plan.residual.sum() / assumptions.timeline.step), assumptions))
        if not assumptions.tells_abroad_apart:
            notices.assume(
                Message(
                    "`international` is net migration from outside the area: from the rest of the country, if there "
                    "is any, and from abroad."
                )
            )


def _residual(persons: int, assumptions: Assumptions) -> Message:
    if assumptions.tells_abroad_apart:
        return Message(
            "Net migration from abroad stays at what the base period leaves over: {persons:,.0f} a year.",
            persons=persons,
        )
    return Message(
        "Net migration from outside stays at what the base period leaves over: {persons:,.0f} a year.", persons=persons
    )
