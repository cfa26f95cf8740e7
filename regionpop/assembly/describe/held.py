"""Notices on the totals that regions are held to, and on special populations."""

from dataclasses import replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.plan import Plan
from regionpop.engine.births import mother_ages, women
from regionpop.grid import all_ages, ratio
from regionpop.inputs.arrays.special import ROUNDING
from regionpop.inputs.arrays.totals import Area, Total
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_NOTABLE_GAP_AT_BASE = 0.01
_HEAVY_MIGRATION = 0.03
"""Of a region's population in a year. Few places have gained or lost more by migration."""
_FEWEST_MIGRANTS = 100


def tell_of_totals(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if plan.held is None or assumptions.data.totals is None:
        return
    base_year, step = assumptions.scenario.base_year, assumptions.timeline.step
    later = [total for total in assumptions.data.totals if total.year > base_year]
    notices.assume(
        Message(
            "{count:,} area(s) are held to the totals given for {years}. Migration makes up the difference, at the "
            "ages that move, and stops doing so after an area's last total.",
            count=len({total.area for total in later}),
            years=listed(sorted({total.year for total in later}), 8),
        ),
        topic="control",
    )
    by_region, sizes = plan.held.migrants.sum(axis=0), all_ages(assumptions.counted_base)
    notices.assume(
        Message(
            "Under {model}, the totals take {gained:,.0f} more net migrants in some regions, and {lost:,.0f} fewer in "
            "others.",
            model=plan.model.name,
            gained=float(by_region.clip(min=0).sum()),
            lost=abs(float(by_region.clip(max=0).sum())),
        ),
        topic="control",
    )
    if any(dict(assumptions.scenario.what_if).values()):
        notices.assume(
            Message("The totals hold without the levers, which then move the regions away from them."), topic="control"
        )
    yearly = np.abs(plan.held.migrants).max(axis=0) / step
    if (is_heavy := (yearly > _HEAVY_MIGRATION * sizes) & (yearly * step >= _FEWEST_MIGRANTS)).any():
        notices.warn_first(
            Message(
                "To meet their totals, {count:,} region(s) need net migration of over {share:.0%} of their people in "
                "a year: {regions}. Check that the totals count the same people as the population.",
                count=int(is_heavy.sum()),
                share=_HEAVY_MIGRATION,
                regions=assumptions.data.regions.named(is_heavy, 8),
            )
        )
    _warn_of_base_year(notices, assumptions)


def _warn_of_base_year(notices: Notices, assumptions: Assumptions) -> None:
    """Totals that begin before the base year give its figure on a straight line, if they do not state it."""
    base_year, sizes = assumptions.scenario.base_year, all_ages(assumptions.counted_base)
    by_area: dict[Area, list[Total]] = {}
    for total in assumptions.data.totals or ():
        by_area.setdefault(total.area, []).append(total)
    at_base = [
        replace(own[0], persons=float(np.interp(base_year, [one.year for one in own], [one.persons for one in own])))
        for own in by_area.values()
        if own[0].year <= base_year <= own[-1].year
    ]
    counted = np.array([sizes[list(total.area)].sum() for total in at_base])
    gaps = np.abs(ratio(np.array([total.persons for total in at_base]) - counted, counted))
    if at_base and gaps.max() > _NOTABLE_GAP_AT_BASE:
        worst = int(gaps.argmax())
        notices.warn(
            Message(
                "The totals give {area} {given:,.0f} people in {year}, where {counted:,.0f} were counted. Migration "
                "closes that gap too. If they are of other people, as a census is to a register, scale them to the "
                "count.",
                area=at_base[worst].name,
                year=base_year,
                given=at_base[worst].persons,
                counted=float(counted[worst]),
            )
        )


def tell_of_special(notices: Notices, assumptions: Assumptions) -> None:
    data, settings = assumptions.data, assumptions.scenario.migration
    if data.special is None:
        return
    notices.assume(
        Message(
            "Special populations of {first:,.0f} people ({last:,.0f} in {year}) keep their ages and have no children. "
            "Their turnover is booked as migration.",
            first=float(assumptions.special[0].opening.sum()),
            last=float(assumptions.special[-1].closing.sum()),
            year=assumptions.years[-1],
        ),
        topic="counts",
    )
    mothers = mother_ages(data.grid)
    if (theirs := women(assumptions.special[0].opening, mothers)).any():
        shares = ratio(theirs, women(assumptions.counted_base, mothers)).ravel()
        notices.assume(
            Message(
                "They are up to {share:.0%} of a region's women aged 20-44. The indicator and the lever `tfr` count "
                "those women, as official statistics do, so everyone else's fertility is higher than that TFR.",
                share=float(shares.max()),
            ),
            topic="counts",
        )
    if assumptions.past:
        since = assumptions.past[: settings.periods_needed][-1].interval.since
        special, counted = data.special.at(since), data.censuses.population[since]
        if (excess := np.maximum(special - counted - ROUNDING, 0.0).sum()) > 0.05 * special.sum():
            notices.warn(
                Message(
                    "In {year}, {excess:,.0f} of the special population are more than were counted at their ages, "
                    "which distorts the past migration of everyone else. Add the column year, with that year's own.",
                    year=since,
                    excess=float(excess),
                )
            )
    if data.has_flows and not settings.reconciles and not settings.carries_residual:
        notices.warn(
            Message(
                "The flows are used as they are, so any moves of the special populations in them count twice. Leave "
                "those out, or set `reconcile = true`."
            )
        )
