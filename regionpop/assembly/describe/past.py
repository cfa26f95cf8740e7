"""Notices on how a past period's migration was found."""

import numpy as np

from regionpop import at
from regionpop.assembly.history import PastPeriod
from regionpop.assembly.past_moves import Counted, FromMoves, PastFlows
from regionpop.grid import SEXES
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.messages import Message, listed
from regionpop.notices import Notices


def tell_of_steadying(notices: Notices, period: PastPeriod, regions: Regions) -> None:
    if period.disrupted.any():
        notices.warn(
            Message(
                "{count} region(s) more than doubled or halved in {since}-{year}, so for that period they take their "
                "parent's migration rates: {regions}.",
                count=int(period.disrupted.sum()),
                since=period.interval.since,
                year=period.interval.year,
                regions=regions.named(period.disrupted),
            )
        )
    if period.cohorts.min() < (size := period.shrinkage.size):
        notices.assume(
            Message("Cohorts of under {size:g} people lean on their parent's rates.", size=size), topic="migration"
        )


def tell_of_flows(notices: Notices, period: PastPeriod, counts: Message) -> None:
    """`counts` is the word for the populations."""
    source, found = period.flow_source, period.found
    if isinstance(source, Counted):
        notices.assume(Message("Migration between regions comes from census transitions."), topic="migration")
        if found.newborn_estimated:
            notices.warn(
                Message("The transitions have no age 0, so the newborn move at half the rates of the next cohort.")
            )
    else:
        _tell_of_moves(notices, source, found, period.interval.since, period.interval.year)
    if period.reconciles:
        notices.assume(
            Message(
                "The flows are adjusted until each region's net flow by sex and age matches the {counts}.",
                counts=counts,
            ),
            topic="migration",
        )
    if miss := found.unreconciled:
        notices.warn(
            Message(
                "The flows of the period to {year} cannot be reconciled with the {counts} in {count:,} cells, for "
                "want of flows to adjust. The largest miss is in region {region}, {sex}, age {age}: a net flow of "
                "{reached:,.0f} against {target:,.0f}.",
                counts=counts,
                year=period.interval.year,
                count=miss.count,
                reached=miss.reached,
                target=miss.target,
                **at.grid_cell(source.grid, miss.cell),
            )
        )


def _tell_of_moves(notices: Notices, source: FromMoves, found: PastFlows, since: int, year: int) -> None:
    if source.moves is not None:
        notices.assume(Message("Migration between regions comes from registered moves."), topic="migration")
    elif source.centres is None:
        notices.assume(
            Message("Flows between regions are not observed: they are estimated from the regions' sizes."),
            topic="migration",
        )
    else:
        notices.assume(
            Message("Flows between regions are not observed: they are estimated from sizes and distances."),
            topic="migration",
        )
        if (lacking := np.isnan(source.centres()[:, 0])).any():
            notices.warn(
                Message(
                    "Distances are unknown for {regions}, which have no shape; they are put among their parent's "
                    "regions.",
                    regions=listed(np.array(source.grid.regions)[lacking]),
                )
            )
    for nearest in found.stand_ins:
        notices.warn(
            Message(
                "There are no moves for {since}-{year}, so those of {nearest} stand in for them.",
                since=since,
                year=year,
                nearest=nearest,
            )
        )
    margins_have_ages = any(len(own.ages) > 1 for own in (source.margins or {}).values())
    if margins_have_ages:
        notices.assume(Message("Moves are fitted to each region's moves in and out by age."), topic="migration")
    elif source.margins is not None:
        notices.assume(Message("Moves are fitted to each region's total moves in and out."), topic="migration")
    if not (found.ages_given or margins_have_ages):
        notices.assume(Message("The ages of those who move follow a Rogers-Castro schedule."), topic="migration")
    if found.ages_given and "schedule" in source.settings.model_fields_set:
        notices.idle("migration.schedule")
    notices.assume(
        Message("Each move counts as {factor:g} of a change of region over a period.", factor=source.per_move),
        topic="migration",
    )
    _warn_of_margins(notices, source, found)
    if source.moves is not None and (cut := found.cut):
        notices.warn(
            Message(
                "The moves of the period to {year} exceed the cohort in {count:,} cells and were cut to its size, "
                "most of all in region {region}, {sex}, age {age}: by {excess:,.1f}.",
                year=year,
                count=cut.count,
                excess=cut.reached - cut.target,
                **at.grid_cell(source.grid, cut.cell),
            )
        )


def _warn_of_margins(notices: Notices, source: FromMoves, found: PastFlows) -> None:
    if found.without_margins:
        notices.warn(
            Message(
                "The moves in and out by age have no rows for {regions}, whose moves are not fitted to them.",
                regions=listed([source.grid.regions[region] for region in found.without_margins], 5),
            )
        )
    for column, miss in found.margins_missed.items():
        assert source.margins is not None
        margins, (sex, age, region) = next(iter(source.margins.values())), miss.cell
        values = {
            "column": COUNT_NAMES[column],
            "count": miss.count,
            "region": source.grid.regions[region],
            "sex": at.SEX_NAMES[SEXES[sex] if len(margins.moves_in) > 1 else "both"],
            "age": margins.ages[age],
            "fitted": miss.reached,
            "target": miss.target,
        }
        if source.moves is None:
            message = Message(
                "The moves cannot be fitted to {column} by age in {count:,} cells, perhaps as they hold moves with the "
                "outside too. The largest miss is in region {region}, {sex}, age {age}: {fitted:,.0f} against "
                "{target:,.0f}.",
                **values,
            )
        else:
            message = Message(
                "The moves cannot be fitted to {column} by age in {count:,} cells. The largest miss is in region "
                "{region}, {sex}, age {age}: {fitted:,.0f} against {target:,.0f}. The moves between regions were "
                "kept.",
                **values,
            )
        notices.warn(message)
