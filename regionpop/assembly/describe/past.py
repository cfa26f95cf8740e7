"""Notices on how a past period's migration was found."""

import numpy as np

from regionpop.assembly.data import Data
from regionpop.assembly.describe.phrases import cohort_in_words, number_of_regions
from regionpop.assembly.history import PastPeriod
from regionpop.assembly.past_moves import FromMoves, FromTransitions, PastFlows
from regionpop.inputs.arrays.regions import Regions
from regionpop.messages import Message
from regionpop.methods.transitions.miss import Miss
from regionpop.notices import Notices

_SMALLEST_MISS_WARNED_OF = 5
"""In people. Rounding and late registration leave smaller differences in any real counts."""


def tell_of_shrinkage(notices: Notices, period: PastPeriod, regions: Regions) -> None:
    """Say where a region's own migration rates were replaced by its parent's, or blended with them."""
    if period.disrupted.any():
        notices.warn(
            Message(
                "The population more than doubled or halved in {since}-{year} in {count}: {regions}. Such a change is "
                "unlikely to repeat, so the migration rates of the surrounding larger area are used there for that "
                "period.",
                count=number_of_regions(period.disrupted.sum()),
                since=period.interval.since,
                year=period.interval.year,
                regions=regions.named(period.disrupted),
            )
        )
    if period.cohorts.min() < (size := period.shrinkage.size):
        notices.assume(
            Message(
                "Where a region has fewer than {size:g} people of one sex and age group, their migration rate is "
                "blended with that of the surrounding larger area, because such small numbers vary by chance.",
                size=size,
            ),
            topic="migration",
        )


def tell_of_flows(notices: Notices, period: PastPeriod, data: Data) -> None:
    """Say where a past period's flows between regions come from, and how they were adjusted."""
    source, found = period.flow_source, period.found
    if isinstance(source, FromTransitions):
        notices.assume(
            Message("Migration between the regions is taken from the census question on where people lived before."),
            topic="migration",
        )
        if found.newborn_estimated:
            notices.warn(
                Message(
                    "The census table of migration has no figures for children born during the period. They are "
                    "assumed to move at half the rates of the next age group."
                )
            )
    else:
        _tell_of_moves(notices, source, period, data)
    if period.reconciles:
        notices.assume(
            Message(
                "Past moves between the regions are adjusted so that each region's net migration, by sex and age, "
                "agrees with the population change between the {counts}.",
                counts=data.censuses.word,
            ),
            topic="migration",
        )
    if miss := found.unreconciled:
        message = Message(
            "For the period to {year}, the moves between regions cannot be reconciled with the {counts} at some ages, "
            "because there are too few moves to adjust (cohorts affected: {count:,}). The largest difference is in "
            "{cohort}, where net migration is {reached:,.0f} but the {counts} imply {target:,.0f}.",
            counts=data.censuses.word,
            year=period.interval.year,
            count=miss.count,
            reached=miss.reached,
            target=miss.target,
            cohort=cohort_in_words(data, miss.cell),
        )
        _tell_of_miss(notices, miss, message)


def _tell_of_miss(notices: Notices, miss: Miss, message: Message) -> None:
    if abs(miss.reached - miss.target) >= _SMALLEST_MISS_WARNED_OF:
        notices.warn(message)
    else:
        notices.assume(message, topic="migration")


def _tell_of_moves(notices: Notices, source: FromMoves, period: PastPeriod, data: Data) -> None:
    found, since, year = period.found, period.interval.since, period.interval.year
    if source.moves is not None:
        notices.assume(
            Message("Migration between the regions is taken from the moves recorded in the resident register."),
            topic="migration",
        )
    elif source.centres is None:
        notices.assume(
            Message(
                "There are no data on which regions people move between, so those flows are estimated from the "
                "regions' populations."
            ),
            topic="migration",
        )
    else:
        notices.assume(
            Message(
                "There are no data on which regions people move between, so those flows are estimated from the "
                "regions' populations and the distances between them."
            ),
            topic="migration",
        )
        lacking = np.isnan(source.centres()[:, 0])
        if lacking.any():
            notices.warn(
                Message(
                    "Distances are unknown for {regions}, because the map has no boundaries for them. To estimate "
                    "their moves, they are placed in the middle of the larger area that they belong to.",
                    regions=data.regions.named(lacking),
                )
            )
    for nearest in found.substitute_years:
        notices.warn(
            Message(
                "There are no recorded moves for {since}-{year}, so those of {nearest}, the nearest year, are used "
                "instead.",
                since=since,
                year=year,
                nearest=nearest,
            )
        )
    margins_have_ages = any(len(own.ages) > 1 for own in (source.margins or {}).values())
    if margins_have_ages:
        notices.assume(
            Message("Past flows are adjusted to add up to each region's recorded arrivals and departures by age."),
            topic="migration",
        )
    elif source.margins is not None:
        notices.assume(
            Message("Past flows are adjusted to add up to each region's total recorded arrivals and departures."),
            topic="migration",
        )
    if not (found.ages_given or margins_have_ages):
        notices.assume(
            Message(
                "The ages of the people who move are not recorded, so a standard pattern is assumed, in which young "
                "adults move most (the Rogers-Castro schedule)."
            ),
            topic="migration",
        )
    if found.ages_given and "schedule" in source.settings.model_fields_set:
        notices.idle("migration.schedule")
    if source.per_move != 1:
        notices.assume(
            Message(
                "Every 100 moves are taken to mean {people:g} people living in another region at the end of a period, "
                "because some people move again or move back.",
                people=100 * source.per_move,
            ),
            topic="migration",
        )
    _warn_of_margins(notices, source, found, data)
    if source.moves is not None and (cut := found.cut):
        notices.warn(
            Message(
                "For the period to {year}, the recorded moves imply more departures than there were people at some "
                "ages, so they were cut to the number of people (cohorts affected: {count:,}). The largest cut is "
                "{excess:,.1f} people, in {cohort}.",
                year=year,
                count=cut.count,
                excess=cut.reached - cut.target,
                cohort=cohort_in_words(data, cut.cell),
            )
        )


def _warn_of_margins(notices: Notices, source: FromMoves, found: PastFlows, data: Data) -> None:
    if found.without_margins:
        notices.warn(
            Message(
                "The table of arrivals and departures has no rows for {regions}, so the moves there are not adjusted "
                "to match it.",
                regions=data.regions.named(np.isin(range(len(data.grid.regions)), found.without_margins), 5),
            )
        )
    for column, miss in found.margins_missed.items():
        assert source.margins is not None
        margins = next(iter(source.margins.values()))
        values = {
            "recorded": Message("recorded arrivals") if column == "in_moves" else Message("recorded departures"),
            "count": miss.count,
            "cohort": cohort_in_words(data, miss.cell, margins.ages, is_by_sex=len(margins.moves_in) > 1),
            "fitted": miss.reached,
            "target": miss.target,
        }
        if source.moves is None:
            message = Message(
                "The moves between regions cannot be fitted to the {recorded} at some ages, perhaps because those "
                "also include moves with places outside the area (cohorts affected: {count:,}). The largest difference "
                "is in {cohort}: {fitted:,.0f} moves, against {target:,.0f} recorded.",
                **values,
            )
        else:
            message = Message(
                "The table of moves between regions disagrees with the {recorded} at some ages, and is used in "
                "preference to them (cohorts affected: {count:,}). The largest difference is in {cohort}: "
                "{fitted:,.0f} moves, against {target:,.0f} recorded.",
                **values,
            )
        _tell_of_miss(notices, miss, message)
