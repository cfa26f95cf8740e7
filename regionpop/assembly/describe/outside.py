"""Notices on the projected migration between the area and the outside."""

from itertools import pairwise

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe import counted, past
from regionpop.assembly.describe.phrases import more_or_fewer, net_migration_a_year, path_in_words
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
"""Fertility rates that miss the children counted by a larger share are out by more than migration usually explains."""
_NOTABLE_GAP_TO_BIRTHS = 0.25
"""Where births are counted, a smaller gap between them and the children is the migration of young families."""
_FEWEST_CHILDREN = 30
"""A gap of fewer children than this can be a few families."""
_NOTABLE_UNEXPLAINED = 0.001
"""The share of the population, in a year, that may go unexplained without a warning. Over forty years it is 4%."""
_FEWEST_UNEXPLAINED = 10
"""Fewer people a year are not worth that warning, however small the area."""


def tell_of_outside(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if (table := assumptions.data.international) is not None:
        _tell_of_table(notices, assumptions, table)
    if assumptions.stated_net:
        _tell_of_stated_net(notices, assumptions)
    elif plan.model is NoMigration and plan.includes_outside:
        notices.assume(
            Message("The past migration into and out of the area is not continued in the projection."),
            topic="migration",
        )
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
                "Net migration from outside the area is a single figure, which covers moves with the rest of the "
                "country (if there is any) as well as moves abroad. In the data files, its column is `international`."
            ),
            topic="migration",
        )


def _tell_of_table(notices: Notices, assumptions: Assumptions, table: Series) -> None:
    step, dated = assumptions.timeline.step, table.years
    years = [year for year in assumptions.years if year not in assumptions.stated_net]
    if any(later - earlier < step for earlier, later in pairwise(dated)):
        notices.warn(
            Message(
                "International migration may be far too low. Its table has rows less than {step} years apart, but "
                "each figure is read as the total per period of {step} years, not per year. If the figures are "
                "yearly, add them up by period, or replace the table by `net_per_year` under [migration].",
                step=step,
            )
        )
    if not years:
        return
    notices.assume(Message("Net international migration is taken from the table provided."), topic="migration")
    if dated and not dated[0] <= years[0] <= years[-1] <= dated[-1]:
        notices.warn(
            Message(
                "International migration is given only for {first} to {last}. For earlier and later years, the "
                "figures of the nearest year are used.",
                first=dated[0],
                last=dated[-1],
            )
        )
    _warn_of_lapsed_regions(notices, assumptions, table)
    if not assumptions.childbearing.by_rates and table.values[:, :, NEWBORN].any():
        notices.warn(
            Message(
                "International migrants in the youngest age group are left out, because the child-woman ratio already "
                "includes the children who move."
            )
        )
    if assumptions.survival.estimate is None or assumptions.scenario.migration.counts_abroad:
        return
    used = assumptions.past[: len(assumptions.scenario.migration.period_weights)]
    if not dated:
        notices.warn(
            Message(
                "The table of international migration hardly changes the total population. It has no years, so the "
                "same migration is assumed for the past, and only explains part of the past trend. To set future net "
                "migration, replace the table by `net_per_year` under [migration]."
            )
        )
    elif not all(assumptions.data.abroad.recorded(period.interval.year).any() for period in used):
        notices.warn(_counted_twice(has_stated_net=bool(assumptions.stated_net)))


def _warn_of_lapsed_regions(notices: Notices, assumptions: Assumptions, table: Series) -> None:
    """Warn of regions that have no rows in the table's last year: their migrants fall to zero, and do not continue."""
    has_migrants = np.abs(table.values).sum(axis=(1, 2)) > 0
    has_lapsed = has_migrants.any(axis=0) & ~has_migrants[-1]
    if has_migrants[-1].any() and has_lapsed.any():
        notices.warn(
            Message(
                "International migration falls to zero in {regions}, because its table has no migrants there in its "
                "last year, {year}. If it should continue, give every region rows for every year of the table.",
                year=table.years[-1],
                regions=assumptions.data.regions.named(has_lapsed, 5),
            )
        )


def _counted_twice(*, has_stated_net: bool) -> Message:
    warning = Message(
        "International migration may be counted twice. Its table has no rows for the base period, so its figures are "
        "added on top of the past trend, which already includes such migration."
    )
    if has_stated_net:
        return warning
    return Message(
        "{warning} To set future net migration, replace the table by `net_per_year` under [migration].", warning=warning
    )


def _tell_of_stated_net(notices: Notices, assumptions: Assumptions) -> None:
    notices.assume(
        Message(
            "The scenario assumes that migration into and out of the area gives {path}.",
            path=path_in_words(assumptions.scenario.migration.net_per_year, net_migration_a_year),
        ),
        topic="outside",
    )
    if assumptions.past:
        notices.assume(
            Message(
                "For comparison, migration into and out of the area is estimated to have given {net} in "
                "{since}-{year}.",
                net=net_migration_a_year(_latest_per_year(assumptions)),
                since=assumptions.past[0].interval.since,
                year=assumptions.scenario.base_year,
            ),
            topic="outside",
        )


def _tell_of_none(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if assumptions.survival.estimate is None or plan.model is NoMigration:
        notices.assume(
            Message(
                "No international migration is projected, apart from any that is already included in the survival "
                "ratios."
            ),
            topic="migration",
        )
    elif not assumptions.scenario.what_if.zero_net_migration:
        notices.warn(
            Message(
                "Migration from outside the area continues, although the scenario turns international migration off. "
                'Without a survival table, `international = "none"` only relabels that migration as moves with the '
                "rest of the country. To remove it, add the policy assumption `zero_net_migration`."
            )
        )


def _tell_of_rest_of_country(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """Where moves abroad are counted, say what becomes of the rest of the past change."""
    if not assumptions.past:
        return
    _warn_of_children(notices, assumptions, plan)
    if not assumptions.uses_past_outside_moves:
        _tell_of_whole_country(notices, assumptions)
        return
    (at_risk,) = cohorts_at_risk(assumptions.base, plan.baseline[:1])
    notices.assume(
        Message(
            "Moves to and from the rest of the country are projected to give {net} at first. This is estimated from "
            "the past population change that births, deaths and moves abroad do not explain.",
            net=net_migration_a_year(plan.baseline[0].outside.country.net(at_risk).sum() / assumptions.timeline.step),
        ),
        topic="outside",
    )


def _tell_of_whole_country(notices: Notices, assumptions: Assumptions) -> None:
    """Say that the regions are treated as a whole country, and warn if that leaves much unexplained.

    A province looks like a country if its table of moves has only those between its own regions.
    """
    notices.assume(
        Message(
            "The regions make up a whole country. Any past population change that the recorded births, deaths and "
            "moves do not explain is therefore treated as an error in the data, and is not projected."
        ),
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
                "The projection may leave out some migration. Arrivals and departures balance over all regions, so "
                "the regions are treated as a whole country. Yet in {since}-{year} there was {net} that births, "
                "deaths and moves abroad do not explain. If those people moved to or from the rest of the country, "
                "add them to the table `moves_by_age`, or remove that key.",
                net=net_migration_a_year(per_year),
                since=recent[-1].interval.since,
                year=assumptions.scenario.base_year,
            )
        )


def _tell_of_residual(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    settings, past_periods = assumptions.scenario.migration, assumptions.past
    if not past_periods:
        notices.warn(
            Message(
                "No international migration is projected, because it cannot be estimated from a single population "
                "count. To include it, add an earlier count."
            )
        )
        return
    _warn_of_children(notices, assumptions, plan)
    if assumptions.takes_rates_from_control:
        return
    if plan.residual is None:
        _tell_of_damped_trend(notices, assumptions, plan)
        return
    if not settings.reconciles and plan.internal.choice is None:
        for period in past_periods[: len(settings.period_weights)]:
            past.tell_of_flows(notices, period, assumptions.data)
    if assumptions.survival.estimate is None:
        notices.assume(
            _constant_residual(plan.residual.sum() / assumptions.timeline.step, assumptions), topic="migration"
        )
    else:
        notices.assume(
            Message(
                "The net gain or loss from moves into and out of the whole area continues at its rates of "
                "{since}-{year} for each sex and age, so it grows or shrinks with the population.",
                **_base_period(assumptions),
            ),
            topic="migration",
        )


def _tell_of_damped_trend(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    at_risk = cohorts_at_risk(assumptions.base, plan.baseline)

    def per_year(position: int) -> float:
        return float(plan.baseline[position].outside.whole.net(at_risk[position]).sum()) / assumptions.timeline.step

    first, last = per_year(0), per_year(-1)
    notices.assume(
        Message(
            "Migration into and out of the area gave {past} in {since}-{year}. Based on this and any earlier periods, "
            "it is projected to give {first} at first, and {last} by {end_year}.",
            past=net_migration_a_year(_latest_per_year(assumptions)),
            since=assumptions.past[0].interval.since,
            year=assumptions.scenario.base_year,
            first=net_migration_a_year(first),
            last=net_migration_a_year(last),
            end_year=assumptions.years[-1],
        ),
        topic="outside",
    )
    what_if = assumptions.scenario.what_if
    if what_if.migrants or what_if.flows or what_if.zero_net_migration or what_if.estate:
        notices.assume(
            Message("That projected migration is before the scenario's policy assumptions are applied."),
            topic="outside",
        )


def _base_period(assumptions: Assumptions) -> dict[str, int]:
    """The values `since` and `year` for a message: the years between which the base periods lie."""
    earliest = assumptions.past[len(assumptions.scenario.migration.period_weights) - 1]
    return {"since": earliest.interval.since, "year": assumptions.scenario.base_year}


def _latest_per_year(assumptions: Assumptions) -> float:
    """Net migrants a year from outside the area, in the latest past period."""
    latest = assumptions.past[0]
    recorded = assumptions.data.abroad.recorded(latest.interval.year)
    return float(latest.from_outside.sum() + recorded.sum()) / assumptions.timeline.step


def _warn_of_children(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    """Warn if the youngest age group is far from what the births explain, since the gap is projected as migration."""
    latest = assumptions.past[0]
    left_over = latest.from_outside if plan.residual is None else plan.residual
    gap = float(ratio(left_over[:, NEWBORN].sum(), latest.start[:, NEWBORN].sum()))
    if assumptions.data.from_counts.births:
        if abs(gap) > _NOTABLE_GAP_TO_BIRTHS and abs(left_over[:, NEWBORN].sum()) > _FEWEST_CHILDREN:
            notices.warn(
                Message(
                    "The count of {year} has {gap} young children than the births recorded before it would give, and "
                    "the difference is treated as migration. Unless so many infants really move, check that the "
                    "births are those of the same residents, and are given in persons.",
                    year=latest.interval.year,
                    gap=more_or_fewer(gap),
                )
            )
    elif assumptions.data.events.births:
        return  # `fit.warn_of_given_rates` compares the rates with the counted births instead
    elif abs(gap) > _NOTABLE_NEWBORN_GAP and not assumptions.scenario.births.calibrate:
        notices.warn(
            Message(
                "The count of {year} has {gap} young children than the fertility rates would give. The difference is "
                "treated as international migration, and is repeated in every projected period. Under [births], set "
                "`calibrate = true` to fit the rates to the count, and use `tfr_path` to change future fertility.",
                year=latest.interval.year,
                gap=more_or_fewer(gap),
            )
        )


def _constant_residual(persons: float, assumptions: Assumptions) -> Message:
    if assumptions.tells_abroad_apart:
        return Message(
            "Migration to and from other countries is assumed to keep giving {net}, as it did in {since}-{year}. That "
            "figure is estimated from the population change that births, deaths and moves between the regions do not "
            "explain.",
            net=net_migration_a_year(persons),
            **_base_period(assumptions),
        )
    return Message(
        "Migration into and out of the area is assumed to keep giving {net}, as it did in {since}-{year}. That figure "
        "is estimated from the population change that births, deaths and moves between the regions do not explain.",
        net=net_migration_a_year(persons),
        **_base_period(assumptions),
    )
