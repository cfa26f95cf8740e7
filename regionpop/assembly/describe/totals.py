"""Notices on the total populations that a scenario gives for regions or groups."""

from dataclasses import replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.phrases import number_of_regions
from regionpop.assembly.plan import Plan
from regionpop.grid import all_ages, ratio
from regionpop.inputs.arrays.totals import Area, Total
from regionpop.language import MODEL_TITLES
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_NOTABLE_GAP_AT_BASE = 0.01
"""Totals that differ from the base population by more than this share are probably from another source."""
_HEAVY_MIGRATION = 0.03
"""The share of a region's population, in one year, that few places have gained or lost by migration."""
_FEWEST_MIGRANTS = 100
"""Fewer migrants in a period are not worth a warning, however small the region."""


def tell_of_totals(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    if plan.totals_adjustment is None or assumptions.data.totals is None:
        return
    base_year, step = assumptions.scenario.base_year, assumptions.timeline.step
    later = [total for total in assumptions.data.totals if total.year > base_year]
    areas = {total.area: total.name for total in later}
    notices.assume(
        Message(
            "The total population of {areas} is made to match the totals given for {years}. The difference is made up "
            "by net migration, mostly at the ages at which people move. No such adjustment is made after an area's "
            "last total.",
            areas=listed(areas.values(), 5),
            years=listed(sorted({total.year for total in later}), 8),
        ),
        topic="control",
    )
    by_region, sizes = plan.totals_adjustment.migrants.sum(axis=0), all_ages(assumptions.counted_base)
    gained, lost = float(by_region.clip(min=0).sum()), abs(float(by_region.clip(max=0).sum()))
    notices.assume(
        Message(
            "To match the totals given, net migration over the whole projection is {change} (model: {model}).",
            change=_change_in_migration(gained, lost),
            model=MODEL_TITLES.get(plan.model.name, plan.model.name),
        ),
        topic="control",
    )
    if any(dict(assumptions.scenario.what_if).values()):
        notices.assume(
            Message(
                "The totals given are matched before the policy assumptions are applied, so the results differ from "
                "those totals by the effect of the policies."
            ),
            topic="control",
        )
    yearly = np.abs(plan.totals_adjustment.migrants).max(axis=0) / step
    is_heavy = (yearly > _HEAVY_MIGRATION * sizes) & (yearly * step >= _FEWEST_MIGRANTS)
    if is_heavy.any():
        notices.warn_first(
            Message(
                "Matching the totals given takes unusually heavy net migration, of over {share:.0%} of the population "
                "a year, in {count}: {regions}. Check that the totals count the same people as the base population.",
                count=number_of_regions(is_heavy.sum()),
                share=_HEAVY_MIGRATION,
                regions=assumptions.data.regions.named(is_heavy, 8),
            )
        )
    _warn_of_base_year(notices, assumptions)


def _change_in_migration(gained: float, lost: float) -> Message:
    if round(gained) and round(lost):
        return Message(
            "raised by {gained:,.0f} people in some regions, and lowered by {lost:,.0f} in others",
            gained=gained,
            lost=lost,
        )
    if round(lost):
        return Message("lowered by {lost:,.0f} people", lost=lost)
    return Message("raised by {gained:,.0f} people", gained=gained)


def _warn_of_base_year(notices: Notices, assumptions: Assumptions) -> None:
    """Warn if the totals disagree with the base population. Where they skip the base year, they are interpolated."""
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
                "For {area} in {year}, the totals given imply {given:,.0f} people, but {counted:,.0f} were counted. "
                "This gap is added to the projected migration. If the totals come from another source, such as a "
                "census where the base population is a register, scale them to the base population first.",
                area=at_base[worst].name,
                year=base_year,
                given=at_base[worst].persons,
                counted=float(counted[worst]),
            )
        )
