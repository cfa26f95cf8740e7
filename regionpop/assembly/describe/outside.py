"""Notices on the projected migration between the area and the outside."""

from itertools import pairwise

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import counted, past
from regionpop.assembly.plan import Plan
from regionpop.engine.step import cohorts_at_risk
from regionpop.grid import NEWBORN, ratio
from regionpop.japan.locating import is_whole_country
from regionpop.messages import Message
from regionpop.methods.events.counted import POOLED_YEARS
from regionpop.methods.series import Series
from regionpop.migration.none import NoMigration
from regionpop.notices import Notices

_NOTABLE_NEWBORN_GAP = 0.05
_NOTABLE_GAP_TO_BIRTHS, _FEWEST_CHILDREN = 0.25, 30
"""Where births are counted, a smaller gap is the migration of young families."""
_NOTABLE_UNEXPLAINED, _FEWEST_UNEXPLAINED = 0.001, 10
"""In a year, as a part of the population and in persons. Over forty years, that part comes to 4%."""


def tell_of_outside(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if (table := assumptions.data.international) is not None:
        _tell_of_table(notices, assumptions, table)
    if assumptions.stated_net:
        _tell_of_stated_net(notices, assumptions)
    elif plan.model is NoMigration and plan.includes_outside:
        notices.assume(Message("No past migration with the outside is carried on."), topic="migration")
    elif assumptions.scenario.migration.international_method == "none":
        _tell_of_none(notices, assumptions, plan)
    elif (abroad := assumptions.data.abroad.counted) is not None:
        if plan.counted_abroad:
            counted.tell_of_abroad(notices, assumptions, abroad.immigrants)
        _tell_of_rest_of_country(notices, assumptions, plan)
    elif table is None:
        _tell_of_residual(notices, assumptions, plan)
    if not assumptions.tells_abroad_apart:
        notices.assume(
            Message(
                "`international` is net migration from outside the area: from the rest of the country, if there "
                "is any, and from abroad."
            ),
            topic="migration",
        )


def _tell_of_table(notices: Notices, assumptions: Assumptions, table: Series) -> None:
    step, dated = assumptions.timeline.step, table.years
    years = [year for year in assumptions.years if year not in assumptions.stated_net]
    if any(later - earlier < step for earlier, later in pairwise(dated)):
        notices.warn(
            Message(
                "The table of international migration has rows less than {step} years apart, but each of its figures "
                "is read as the total per period of {step} years, not per year. If they are yearly, add them up by "
                "period, or give their total as `net_per_year` in place of the table.",
                step=step,
            )
        )
    if not years:
        return
    notices.assume(Message("Net international migration is given as a table."), topic="migration")
    if dated and not dated[0] <= years[0] <= years[-1] <= dated[-1]:
        notices.warn(
            Message(
                "International migration is given for {first} to {last}, and held level outside those years.",
                first=dated[0],
                last=dated[-1],
            )
        )
    _warn_of_lapsed_regions(notices, assumptions, table)
    if not assumptions.childbearing.by_rates and table.values[:, :, NEWBORN].any():
        notices.warn(Message("International migrants at age 0 are left out: the child-woman ratio already holds them."))
    if assumptions.survival.estimate is None or assumptions.scenario.migration.counts_abroad:
        return
    used = assumptions.past[: len(assumptions.scenario.migration.period_weights)]
    if not dated:
        notices.warn(
            Message(
                "The table of international migration has no years, so it is taken to hold in the base period too, "
                "and hardly changes the total. To set the future net gain, use `net_per_year` in its place."
            )
        )
    elif not all(assumptions.data.abroad.recorded(period.interval.year).any() for period in used):
        notices.warn(_table_adds(has_stated_net=bool(assumptions.stated_net)))


def _warn_of_lapsed_regions(notices: Notices, assumptions: Assumptions, table: Series) -> None:
    """A region without rows in the table's last year has no migrants then, unlike a rate, which would stay level."""
    has_migrants = np.abs(table.values).sum(axis=(1, 2)) > 0
    if has_migrants[-1].any() and (has_lapsed := has_migrants.any(axis=0) & ~has_migrants[-1]).any():
        notices.warn(
            Message(
                "The table of international migration has none in {year} for {regions}, so theirs falls to zero. For "
                "it to go on, give every region rows for every year of the table.",
                year=table.years[-1],
                regions=assumptions.data.regions.named(has_lapsed, 5),
            )
        )


def _table_adds(*, has_stated_net: bool) -> Message:
    if has_stated_net:
        return Message(
            "The table of international migration has no rows for the base period, so it adds to the migration "
            "that the counts' cohort change already holds."
        )
    return Message(
        "The table of international migration has no rows for the base period, so it adds to the migration that "
        "the counts' cohort change already holds. To set the future net gain, use `net_per_year` in its place."
    )


def _tell_of_stated_net(notices: Notices, assumptions: Assumptions) -> None:
    given = assumptions.scenario.migration.net_per_year
    by_year = sorted(given.items()) if isinstance(given, dict) else []
    path = ", ".join(f"{persons:+,.0f} ({year})" for year, persons in by_year) or f"{given:+,.0f}"
    notices.assume(
        Message("Net migration from outside the area is set by `net_per_year`, in persons a year: {path}.", path=path),
        topic="outside",
    )
    if assumptions.past:
        notices.assume(
            Message(
                "For comparison, the counts and the deaths assumed leave {persons:+,.0f} a year in {since}-{year}.",
                persons=_latest_per_year(assumptions),
                since=assumptions.past[0].interval.since,
                year=assumptions.scenario.base_year,
            ),
            topic="outside",
        )


def _tell_of_none(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if assumptions.survival.estimate is None or plan.model is NoMigration:
        notices.assume(Message("No international migration is added to what survival holds."), topic="migration")
    elif not assumptions.scenario.what_if.zero_net_migration:
        notices.warn(
            Message(
                'Without a survival table, `international = "none"` only books the migration that the counts show as '
                "moves to and from the rest of the country; it does not remove it. For that, add the lever "
                "`zero_net_migration`."
            )
        )


def _tell_of_rest_of_country(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """What counted moves abroad leave of the past."""
    if not assumptions.past:
        return
    _warn_of_children(notices, assumptions, plan)
    if not assumptions.uses_past_outside_moves:
        _tell_of_whole_country(notices, assumptions)
        return
    (at_risk,) = cohorts_at_risk(assumptions.base, plan.baseline[:1])
    notices.assume(
        Message(
            "What births, deaths and moves abroad leave of the past change goes on as net moves with the rest of the "
            "country: {persons:+,.0f} a year at first.",
            persons=float(plan.baseline[0].outside.country.net(at_risk).sum() / assumptions.timeline.step),
        ),
        topic="outside",
    )


def _tell_of_whole_country(notices: Notices, assumptions: Assumptions) -> None:
    """A province's moves in and out balance too, if its table has only those between its own regions."""
    notices.assume(
        Message("The regions are a whole country, so what their counted events leave unexplained does not go on."),
        topic="migration",
    )
    if is_whole_country(assumptions.data.prefectures) or assumptions.controls:
        return
    step = assumptions.timeline.step
    recent = assumptions.past[: POOLED_YEARS // step]
    per_year = sum(float(period.from_outside.sum()) for period in recent) / (len(recent) * step)
    if abs(per_year) > max(_NOTABLE_UNEXPLAINED * assumptions.base.sum(), _FEWEST_UNEXPLAINED):
        notices.warn(
            Message(
                "The moves in and out of the regions balance, so they are taken for a whole country. But births, "
                "deaths and moves abroad leave about {persons:+,.0f} people a year unexplained in {since}-{year}, and "
                "the projection leaves those out. If they moved to or from the rest of a country, add them to "
                "`moves_by_age`, or remove that key.",
                persons=per_year,
                since=recent[-1].interval.since,
                year=assumptions.scenario.base_year,
            )
        )


def _tell_of_residual(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    settings, past_periods = assumptions.scenario.migration, assumptions.past
    if not past_periods:
        notices.warn(Message("With a single count there is no residual, so no international migration is added."))
        return
    _warn_of_children(notices, assumptions, plan)
    if assumptions.takes_rates_from_control:
        return
    if plan.residual is None:
        _tell_of_rules(notices, assumptions, plan)
        return
    if not settings.reconciles and plan.internal.choice is None:
        for period in past_periods[: len(settings.period_weights)]:
            past.tell_of_flows(notices, period, assumptions.data.censuses.word)
    if assumptions.survival.estimate is None:
        notices.assume(
            _residual(round(plan.residual.sum() / assumptions.timeline.step), assumptions), topic="migration"
        )
    else:
        notices.assume(
            Message("Net migration from outside goes on at the base period's rates, so it grows as the area does."),
            topic="migration",
        )


def _tell_of_rules(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    at_risk = cohorts_at_risk(assumptions.base, plan.baseline)
    first, last = (plan.baseline[i].outside.whole.net(at_risk[i]).sum() / assumptions.timeline.step for i in (0, -1))
    notices.assume(
        Message(
            "Net migration from outside the area was {past:+,.0f} a year in {since}-{year}. From that and any "
            "earlier counts, it is projected at {first:+,.0f} a year at first, and {last:+,.0f} by {end_year}.",
            past=round(_latest_per_year(assumptions)),
            since=assumptions.past[0].interval.since,
            year=assumptions.scenario.base_year,
            first=round(first),
            last=round(last),
            end_year=assumptions.years[-1],
        ),
        topic="outside",
    )


def _latest_per_year(assumptions: Assumptions) -> float:
    latest = assumptions.past[0]
    recorded = assumptions.data.abroad.recorded(latest.interval.year)
    return float(latest.from_outside.sum() + recorded.sum()) / assumptions.timeline.step


def _warn_of_children(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    latest = assumptions.past[0]
    left_over = latest.from_outside if plan.residual is None else plan.residual
    gap = float(ratio(left_over[:, NEWBORN].sum(), latest.start[:, NEWBORN].sum()))
    if assumptions.data.from_counts.births:
        if abs(gap) > _NOTABLE_GAP_TO_BIRTHS and abs(left_over[:, NEWBORN].sum()) > _FEWEST_CHILDREN:
            notices.warn(
                Message(
                    "The children counted in {year} differ by {gap:+.0%} from the births counted before it. Unless so "
                    "many infants move, check that the births are those of the same residents, and in persons.",
                    year=latest.interval.year,
                    gap=gap,
                )
            )
    elif assumptions.data.events.births:
        return  # `fit.warn_of_given_rates` compares the rates with the counted births instead
    elif abs(gap) > _NOTABLE_NEWBORN_GAP and not assumptions.scenario.births.calibrate:
        notices.warn(
            Message(
                "The children counted differ by {gap:+.0%} from what the fertility rates give in the base "
                "period, and that gap is carried forward as international migration. Use `calibrate` to fit the "
                "rates, and `tfr_path` to change future fertility.",
                gap=gap,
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
