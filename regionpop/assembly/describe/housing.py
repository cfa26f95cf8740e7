"""Notices on the housing plans: occupied dwellings and completions."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.phrases import TABLE_NAMES, number_of_regions, span_of_years
from regionpop.assembly.housing.completions import Completions
from regionpop.assembly.housing.occupied import GAP_CLOSED, Occupied
from regionpop.assembly.housing.settling import HousingMigrants
from regionpop.assembly.housing.tables import HousingPlans
from regionpop.assembly.plan import Plan
from regionpop.grid import all_ages, ratio
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_USUAL_PERSONS_PER_DWELLING = (1.2, 8.0)
"""An area outside this range has, most likely, only some of its homes in the table, or has them in other units."""
_FEWEST_DWELLINGS = 50
"""Below this, a care home or a barracks decides a region's people per dwelling."""
_NOTABLE_LOSS = 0.25
"""The part of a region's people that housing may take away without a warning."""


def tell_of_housing(notices: Notices, assumptions: Assumptions, plan: Plan) -> None:
    housing, settings = plan.housing, assumptions.scenario.housing
    if housing.occupied is not None:
        _tell_of_occupied(notices, assumptions, housing.occupied)
    if housing.completions is not None:
        _tell_of_completions(notices, housing, housing.completions)
    if housing.occupied is not None and housing.completions is not None:
        notices.assume(
            Message(
                "Where a region has plans for both occupied dwellings and housing completions, only the occupied "
                "dwellings are used."
            ),
            topic="housing",
        )
    if plan.housed is not None:
        _tell_of_origins(notices, assumptions, plan.housed)
    if housing.is_planned.any():
        _warn_of_cancelled_plans(notices, housing)
    if settings.from_outside is not None and all((own.is_set | own.is_alone).all() for own in housing.markets):
        notices.idle("housing.from_outside")
    if settings.realised < 1 and (plan.settled or housing.completions is not None):
        notices.assume(
            Message("It is assumed that {share:.0%} of the planned homes are actually built.", share=settings.realised),
            topic="housing",
        )
    if plan.settled and assumptions.scenario.end_year < assumptions.years[-1]:
        warn_of_timing(notices)


def _warn_of_cancelled_plans(notices: Notices, housing: HousingPlans) -> None:
    is_cancelled = (housing.is_planned & housing.is_cancelled).any(axis=0)
    if is_cancelled.any():
        notices.warn(
            Message(
                "The housing plans have no effect in {regions} in the years for which the scenario sets the total "
                "population or net migration there. To add homes on top of that, use the policy assumption `estate`.",
                regions=housing.assumptions.data.regions.named(is_cancelled, 5),
            )
        )


def warn_of_timing(notices: Notices) -> None:
    """Warn that a result in five-year steps, shown by single years, does not time new residents to their homes."""
    notices.warn(
        Message(
            "The residents of new homes are spread evenly over each five-year period, whatever the year of building, "
            "so some appear before their homes are finished. To place them in the right year, use a population by "
            "single year of age."
        )
    )


def _tell_of_occupied(notices: Notices, assumptions: Assumptions, occupied: Occupied) -> None:
    data, is_planned = assumptions.data, occupied.is_planned
    if not is_planned.any():
        _warn_of_no_plans(notices, "housing.occupied", assumptions.scenario.base_year + 1)
        return
    first, last = occupied.stock.values[[0, -1]][:, is_planned]
    notices.assume(
        Message(
            "In {count} with housing plans, occupied dwellings go from {first:,.0f} to {last:,.0f} by {year}. "
            "Migration is adjusted so that the population moves {part:.0%} of the way from its past trend to the "
            "number that those dwellings would house.",
            first=float(first.sum()),
            last=float(last.sum()),
            count=number_of_regions(is_planned.sum()),
            year=min(int(occupied.last_year.max()), assumptions.years[-1]),
            part=GAP_CLOSED,
        ),
        topic="housing",
    )
    if data.prefectures:
        notices.warn(
            Message(
                "Japan's counts of dwellings usually include empty homes, and in tests on past years, following them "
                "made projections less accurate. Unless the table has only homes that are lived in, give the homes "
                "built each year as `completions` instead of `occupied`."
            )
        )
    low, high = _USUAL_PERSONS_PER_DWELLING
    people, stock = all_ages(assumptions.base), occupied.stock.values[0]
    overall = float(ratio(people[is_planned].sum(), first.sum(), otherwise=low))
    is_unlikely = is_planned & (stock >= _FEWEST_DWELLINGS) & ((people < low * stock) | (people > high * stock))
    if is_unlikely.any() or not low <= overall <= high:
        notices.warn(
            Message(
                "In the base year, the number of people per occupied dwelling is implausible (under {low:g} or over "
                "{high:g}) in {regions}. Check that the table of occupied dwellings has all of each region's homes, "
                "and no empty ones.",
                regions=data.regions.named(is_unlikely if is_unlikely.any() else is_planned, 5),
                low=low,
                high=high,
            )
        )


def _tell_of_completions(notices: Notices, housing: HousingPlans, built: Completions) -> None:
    assumptions, is_planned = housing.assumptions, np.isfinite(built.planned)
    if not is_planned.any():
        if max(assumptions.data.completions or [0]) < built.calendar.first:
            _warn_of_no_plans(notices, "housing.completions", built.calendar.first)
        else:
            notices.idle("housing.completions")
        return
    years, gains = np.array(built.calendar.years)[is_planned.any(axis=1)], housing.net_gains()
    if built.past_years:
        beyond = Message(
            "Each region's pace of building in {years} is already part of its past trend, so only the difference from "
            "that pace changes the population.",
            years=span_of_years(built.past_years[0], built.past_years[-1]),
        )
    else:
        beyond = Message(
            "No figures for past building are given, so all these homes are added on top of the past trend."
        )
    notices.assume(
        Message(
            "{homes:,.0f} homes are planned in {regions} for {years}. {beyond} {effect}",
            homes=float(np.nansum(built.planned)),
            regions=assumptions.data.regions.named(is_planned.sum(axis=0) > 0, 5),
            years=span_of_years(int(years[0]), int(years[-1])),
            beyond=beyond,
            effect=_effect(float(gains.clip(min=0).sum()), abs(float(gains.clip(max=0).sum()))),
        ),
        topic="housing",
    )
    lacking = [year for year in built.trend_years if year not in built.past_years]
    if built.past_years and lacking:
        notices.warn(
            Message(
                "The table of housing completions has no row for {years}, so the past pace of building is the average "
                "of {given} alone. If nothing was built in the missing years, add rows with 0.",
                years=listed(lacking),
                given=listed(built.past_years),
            )
        )
    # A list of projects leaves out the years in which there is none, and a table of plans stops at its horizon.
    skips_a_year = (~is_planned[: years[-1] - built.calendar.first + 1]).any(axis=0)
    has_gaps = skips_a_year & (built.past > 0) & ~_follows_occupied(housing)
    if has_gaps.any():
        notices.warn(
            Message(
                "For {regions}, the table of housing completions skips some years up to {year}. Building is assumed "
                "to continue at its past pace in those years. If nothing will be built, add rows with 0.",
                regions=assumptions.data.regions.named(has_gaps, 5),
                year=int(years[-1]),
            )
        )


def _follows_occupied(housing: HousingPlans) -> np.ndarray:
    return np.zeros(1, bool) if housing.occupied is None else housing.occupied.is_planned


def _effect(gained: float, lost: float) -> Message:
    if round(gained) and round(lost):
        return Message(
            "As a result, some regions gain {gained:,.0f} people in all, and others lose {lost:,.0f}.",
            gained=gained,
            lost=lost,
        )
    if round(gained):
        return Message("As a result, the population gains {gained:,.0f} people.", gained=gained)
    if round(lost):
        return Message("As a result, there are {lost:,.0f} fewer people than under the past trend.", lost=lost)
    return Message("The plans do not change the population.")


def _warn_of_no_plans(notices: Notices, key: str, first_year: int) -> None:
    notices.warn(
        Message(
            "There are no plans for {year} or later in {table}, so it has no effect on the projection.",
            table=TABLE_NAMES[key],
            year=first_year,
        )
    )


def _tell_of_origins(notices: Notices, assumptions: Assumptions, settled: HousingMigrants) -> None:
    net = all_ages(settled.migrants)
    moved_from_outside = np.abs(net) * np.array([origins.from_outside for origins in settled.origins])
    share = float(ratio(moved_from_outside.sum(), np.abs(net).sum()))
    notices.assume(
        Message("The people who move into the planned homes come {origin}.", origin=origin_in_words(share)),
        topic="housing",
    )
    is_emptied = net.sum(axis=0) < -_NOTABLE_LOSS * (all_ages(assumptions.base) + _FEWEST_DWELLINGS)
    if is_emptied.any():
        notices.warn_first(
            Message(
                "In {regions}, the housing plans lower the projection by over {share:.0%} of the base population, "
                "which is unusually much. Check that `occupied` has all of a region's homes in every year, and that "
                "`completions` has only the homes built in each year.",
                regions=assumptions.data.regions.named(is_emptied, 5),
                share=_NOTABLE_LOSS,
            )
        )


def origin_in_words(from_outside: float) -> Message:
    """Where new residents come from. A share that would be shown as 0% or 100% is left out."""
    if from_outside < 0.005:
        return Message("from the other regions, so the total for the whole area does not change")
    if from_outside > 0.995:
        return Message("from outside the area")
    return Message("partly from outside the area ({share:.0%}) and partly from the other regions", share=from_outside)
