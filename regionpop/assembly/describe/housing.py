"""Notices on the tables of housing."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.housing.completions import Completions
from regionpop.assembly.housing.occupied import STEERING, Occupied
from regionpop.assembly.housing.settling import Settled
from regionpop.assembly.housing.tables import Housing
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
            Message("A region with planned occupied dwellings follows those, and not its completions."), topic="housing"
        )
    if plan.housed is not None:
        _tell_of_origins(notices, assumptions, plan.housed)
    if housing.is_planned.any() and (is_cancelled := (housing.is_planned & housing.is_cancelled).any(axis=0)).any():
        notices.warn(
            Message(
                "The tables of housing have no effect in {regions} while its own total is set by the control or by "
                "`net_per_year`. To add homes on top of that, use the lever `estate`.",
                regions=assumptions.data.regions.named(is_cancelled, 5),
            )
        )
    if settings.from_outside is not None and all((own.is_set | own.is_alone).all() for own in housing.markets):
        notices.idle("housing.from_outside")
    if settings.realised < 1 and (plan.settled or housing.completions is not None):
        notices.assume(
            Message("Of the planned homes, {share:.0%} are built.", share=settings.realised), topic="housing"
        )
    if plan.settled and assumptions.scenario.end_year < assumptions.years[-1]:
        warn_of_timing(notices)


def warn_of_timing(notices: Notices) -> None:
    """For a result in five-year steps that is shown in the years between them."""
    notices.warn(
        Message(
            "Between the five-year steps, the people of new homes arrive evenly, whatever the years of building. So "
            "some appear before their homes are finished. A population by single age would time them to the year."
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
            "Occupied dwellings go from {first:,.0f} to {last:,.0f} in {count:,} region(s), by {year} at the latest. "
            "Migration closes {part:.0%} of the gap between the trend and the people that they would hold.",
            first=float(first.sum()),
            last=float(last.sum()),
            count=int(is_planned.sum()),
            year=min(int(occupied.last_year.max()), assumptions.years[-1]),
            part=STEERING,
        ),
        topic="housing",
    )
    if data.prefectures:
        notices.warn(
            Message(
                "Japan's counts of dwellings include empty homes, and steering by them has made projections worse. "
                "Unless `occupied` has only homes that are lived in, give the homes built as `completions` instead."
            )
        )
    low, high = _USUAL_PERSONS_PER_DWELLING
    people, stock = all_ages(assumptions.base), occupied.stock.values[0]
    overall = float(ratio(people[is_planned].sum(), first.sum(), otherwise=low))
    is_unlikely = is_planned & (stock >= _FEWEST_DWELLINGS) & ((people < low * stock) | (people > high * stock))
    if is_unlikely.any() or not low <= overall <= high:
        notices.warn(
            Message(
                "In the base year, {regions} would have under {low:g} or over {high:g} people in each occupied "
                "dwelling. Check that the table has each region's whole stock, and no empty homes.",
                regions=data.regions.named(is_unlikely if is_unlikely.any() else is_planned, 5),
                low=low,
                high=high,
            )
        )


def _tell_of_completions(notices: Notices, housing: Housing, built: Completions) -> None:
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
            "They count as far as they differ from each region's building in {years}, which the trend holds.",
            years=span_of_years(built.past_years[0], built.past_years[-1]),
        )
    else:
        beyond = Message("No past building is given, so all count as beyond the trend.")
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
    if built.past_years and (lacking := [year for year in built.trend_years if year not in built.past_years]):
        notices.warn(
            Message(
                "The completions have no row for {years}, so the past pace of building is the mean of {given} alone. "
                "If nothing was built in those years, give them with a zero.",
                years=listed(lacking),
                given=listed(built.past_years),
            )
        )
    # A list of projects leaves out the years in which there is none, and a table of plans stops at its horizon.
    has_gaps = (~is_planned[: years[-1] - built.calendar.first + 1]).any(axis=0) & (built.past > 0)
    if (has_gaps := has_gaps & ~_follows_occupied(housing)).any():
        notices.warn(
            Message(
                "In {regions}, some years up to {year} have no figure of completions, and building is taken to go on "
                "in them as in the past. If nothing will be built, give them with a zero.",
                regions=assumptions.data.regions.named(has_gaps, 5),
                year=int(years[-1]),
            )
        )


def _follows_occupied(housing: Housing) -> np.ndarray:
    return np.zeros(1, bool) if housing.occupied is None else housing.occupied.is_planned


def span_of_years(first: int, last: int) -> Message:
    return Message("{year}", year=first) if first == last else Message("{first}-{last}", first=first, last=last)


def _effect(gained: float, lost: float) -> Message:
    if round(gained) and round(lost):
        return Message(
            "Some regions gain {gained:,.0f} people by them, and others lose {lost:,.0f}.", gained=gained, lost=lost
        )
    if round(gained):
        return Message("They add {gained:,.0f} people.", gained=gained)
    if round(lost):
        return Message("That means {lost:,.0f} fewer people.", lost=lost)
    return Message("They change nothing.")


def _warn_of_no_plans(notices: Notices, key: str, first_year: int) -> None:
    notices.warn(
        Message("The table {key} has no effect, as it has no plans for {year} or later.", key=key, year=first_year)
    )


def _tell_of_origins(notices: Notices, assumptions: Assumptions, settled: Settled) -> None:
    moved, shares = np.abs(all_ages(settled.migrants)), np.array([own.from_outside for own in settled.origins])
    share, by_region = float(ratio((moved * shares).sum(), moved.sum())), all_ages(settled.migrants).sum(axis=0)
    notices.assume(
        Message("The newcomers of planned homes come {origin}.", origin=origin_in_words(share)), topic="housing"
    )
    if (is_emptied := by_region < -_NOTABLE_LOSS * (all_ages(assumptions.base) + _FEWEST_DWELLINGS)).any():
        notices.warn_first(
            Message(
                "The tables of housing put {regions} below the trend by over {share:.0%} of their people. Check that "
                "`occupied` has the whole stock in every year, and `completions` only the homes built in each year.",
                regions=assumptions.data.regions.named(is_emptied, 5),
                share=_NOTABLE_LOSS,
            )
        )


def origin_in_words(from_outside: float) -> Message:
    if from_outside < 0.005:
        return Message("from the other regions, so that the total stays as it is")
    if from_outside > 0.995:
        return Message("from outside the area")
    return Message("from outside the area ({share:.0%}) and from the other regions", share=from_outside)
