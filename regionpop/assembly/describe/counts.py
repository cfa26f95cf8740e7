"""Notices on the population counts: the base, the intervals between counts, interpolated years and updates."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.phrases import day_in_words, number_of_regions
from regionpop.assembly.updates import HALF_LIFE, UPDATE_WEIGHT
from regionpop.grid import USUAL_OPEN_AGE
from regionpop.inputs.arrays.population import Censuses
from regionpop.inputs.standard.count_kinds import CountKind, worded
from regionpop.messages import Message, listed
from regionpop.methods.intervals import Interval
from regionpop.methods.swapped_sexes import look_swapped
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

_MATERIAL_UNKNOWN_SHARE = 1e-4
"""A count with a smaller share of unknown ages gives the same rates whether or not those were imputed."""
_MONTHS_OFF_PER_YEAR = 0.5
"""Counts whose months differ by more, for each year between them, misstate the yearly change by over 4%."""


def tell_of_inputs(notices: Notices, scenario: Scenario, censuses: Censuses) -> None:
    for section, key in rules.idle_keys(scenario):
        if key in getattr(scenario, section).model_fields_set:
            notices.idle(f"{section}.{key}")
    used = {year: censuses.about[year] for year in censuses.used}
    open_ages = {count.open_age for count in used.values()}
    if len(open_ages) > 1 and min(open_ages) == censuses.grid.ages[-1]:
        message = Message(
            "The oldest age group is not the same in all the {counts}, so everyone aged {age} and over is treated as "
            "one group.",
            counts=censuses.word,
            age=min(open_ages),
        )
        if min(open_ages) < USUAL_OPEN_AGE:
            notices.warn(message)
        else:
            notices.assume(message, topic="counts")
    divided = sorted({group for count in used.values() for group in count.split})
    if divided:
        notices.warn(
            Message(
                "In {years}, the population is given only in wider age groups ({groups}), so the five-year groups "
                "within those are estimates. If the table should have five-year groups, add the missing rows.",
                groups=listed(f"{first}-{last}" for first, last in divided),
                years=listed(sorted(year for year, count in used.items() if count.split)),
            )
        )
    if (kind := censuses.about[scenario.base_year].kind) != CountKind():
        notices.assume(
            Message("The projection starts from {kind}.", kind=worded(kind, scenario.base_year)), topic="base"
        )


def tell_of_interval(notices: Notices, interval: Interval, censuses: Censuses) -> None:
    """Warn of whatever makes the two counts of a past period hard to compare."""
    years = {"since": interval.since, "year": interval.year}
    if interval.year - interval.since != censuses.grid.step:
        notices.warn(
            Message(
                "The {counts} of {since} and {year} are {apart} apart, but the projection advances {step} at a time. "
                "The rates for one step are therefore estimated from the change between those years, and are less "
                "certain.",
                counts=censuses.word,
                apart=_number_of_years(interval.year - interval.since),
                step=_number_of_years(censuses.grid.step),
                **years,
            )
        )
    if look_swapped(*(censuses.population[year] for year in years.values())):
        notices.warn(
            Message(
                "Do not rely on this projection: the sexes seem to be swapped in one of the {counts} of {since} and "
                "{year}, because the men in one match the women in the other. Check the labels for male and female in "
                "both years.",
                counts=censuses.word,
                **years,
            )
        )
    first, last = (censuses.about[year].kind for year in years.values())
    if first.is_unlike(last):
        notices.warn(
            Message(
                "Do not rely on this projection: its rates come from comparing {first} with {last}, which count "
                "different people. The difference between the two is mistaken for migration and repeated in every "
                "period. Use two counts of the same kind, and give later counts of another kind as `updates` under "
                "[population].",
                first=worded(first, interval.since),
                last=worded(last, interval.year),
            )
        )
    elif _months_apart(first, last) > _MONTHS_OFF_PER_YEAR * (interval.year - interval.since):
        notices.warn(
            Message(
                "The rates come from comparing {first} with {last}, as if those dates were whole years apart. They "
                "are not, so all population change is overstated or understated. Use counts taken on the same day of "
                "the year.",
                first=worded(first, interval.since),
                last=worded(last, interval.year),
            )
        )
    shares = sorted(censuses.about[year].unknown_share for year in years.values())
    if shares[0] == 0 and shares[1] > _MATERIAL_UNKNOWN_SHARE:
        notices.warn(
            Message(
                "One of the {counts} of {since} and {year} has people of unknown age ({share:.2%}), and the other has "
                "none. If the statistics office has imputed the unknown ages in only one of them, the rates found by "
                "comparing the two are distorted. Use the same version for both years.",
                counts=censuses.word,
                share=shares[1],
                **years,
            )
        )


def _number_of_years(years: int) -> Message:
    return Message("one year") if years == 1 else Message("{step} years", step=years)


def _months_apart(first: CountKind, last: CountKind) -> int:
    """How far apart in the calendar the months of two counts are, or 0 if either gives no day."""
    return abs(first.day[0] - last.day[0]) if first.day and last.day else 0


def tell_of_interpolation(notices: Notices, assumptions: Assumptions, *, yearly: bool) -> None:
    end_year, last = assumptions.scenario.end_year, assumptions.years[-1]
    if end_year < last:
        notices.assume(
            Message(
                "The projection is calculated in five-year steps and five-year age groups, up to {last}. Figures for "
                "{year}, for the other years between the steps and for single ages are interpolated, by following "
                "each cohort as it ages.",
                last=last,
                year=end_year,
            ),
            topic="yearly",
        )
    elif yearly and assumptions.timeline.step > 1:
        notices.assume(
            Message(
                "The projection is calculated in five-year steps and five-year age groups. Figures for the years "
                "between the steps and for single ages are interpolated, by following each cohort as it ages."
            ),
            topic="yearly",
        )


def tell_of_updates(notices: Notices, assumptions: Assumptions) -> None:
    data, change = assumptions.data, assumptions.updates
    if data.updates is None:
        return
    if change is None:
        notices.warn(
            Message(
                "The more recent population counts (the updates) have no effect, because they cover less than half a "
                "year after the base date. Add a later count."
            )
        )
        return
    notices.assume(
        Message(
            "More recent population counts, up to {date}, are used to correct the projection. Where they show faster "
            "or slower growth than was projected, {share:.0%} of the difference is added as net migration. After that "
            "date, the yearly correction halves every {years:g} years.",
            date=day_in_words(change.until),
            share=UPDATE_WEIGHT,
            years=HALF_LIFE,
        ),
        topic="counts",
    )
    keeps_the_total = not change.moves_the_total or bool(assumptions.controls)
    if keeps_the_total and len(data.grid.regions) == 1:
        notices.idle("population.updates")
    elif keeps_the_total:
        notices.assume(
            Message(
                "The correction from the more recent counts changes how the population is shared among the regions, "
                "but not its total."
            ),
            topic="counts",
        )
    if (missing := np.isnan(change.totals)).any():
        notices.warn(
            Message(
                "There are no recent counts (updates) for {count}, so the projection is not corrected there: "
                "{regions}.",
                count=number_of_regions(missing.sum()),
                regions=data.regions.named(missing, 5),
            )
        )
