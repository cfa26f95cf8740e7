"""Notices on special populations, such as students in halls."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.engine.births import mother_ages, women
from regionpop.grid import ratio
from regionpop.inputs.arrays.special import ROUNDING
from regionpop.messages import Message
from regionpop.notices import Notices

_NOTABLE_EXCESS = 0.05
"""Special populations that exceed a past count by more than this share of themselves were different in that year."""


def tell_of_special(notices: Notices, assumptions: Assumptions) -> None:
    data, settings = assumptions.data, assumptions.scenario.migration
    if data.special is None:
        return
    notices.assume(
        Message(
            "Special populations, such as students in halls, number {first:,.0f} in the base year and {last:,.0f} in "
            "{year}. They are assumed to be replaced by newcomers of the same ages instead of growing older, and to "
            "have no children. Those arrivals and departures are counted as migration.",
            first=float(assumptions.special[0].opening.sum()),
            last=float(assumptions.special[-1].closing.sum()),
            year=assumptions.years[-1],
        ),
        topic="counts",
    )
    mothers = mother_ages(data.grid)
    special_women = women(assumptions.special[0].opening, mothers)
    if special_women.any():
        shares = ratio(special_women, women(assumptions.counted_base, mothers)).ravel()
        notices.assume(
            Message(
                "Special populations make up as much as {share:.0%} of a region's women aged 20-44. As in official "
                "statistics, the total fertility rate in results and in policy assumptions includes these women. The "
                "fertility of the other women is therefore higher than that rate.",
                share=float(shares.max()),
            ),
            topic="counts",
        )
    if assumptions.past:
        since = assumptions.past[: settings.periods_needed][-1].interval.since
        special, counted = data.special.at(since), data.censuses.population[since]
        excess = np.maximum(special - counted - ROUNDING, 0.0).sum()
        if excess > _NOTABLE_EXCESS * special.sum():
            notices.warn(
                Message(
                    "In {year}, the special populations exceed the whole population counted at the same ages, by "
                    "{excess:,.0f} people in all. This distorts the past migration of everyone else. Add a column "
                    "`year` to the table of special populations, and give the figures for {year}.",
                    year=since,
                    excess=float(excess),
                )
            )
    if data.has_flows and not settings.reconciles and not settings.projects_residual:
        notices.warn(
            Message(
                "Moves by the special populations may be counted twice, because the table of moves between regions is "
                "used without adjustment. Leave their moves out of that table, or set `reconcile = true` under "
                "[migration]."
            )
        )
