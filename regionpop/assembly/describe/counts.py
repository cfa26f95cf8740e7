"""Notices on a scenario's keys and its counts of people."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.updates import HALF_LIFE, TRUST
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


def tell_of_inputs(notices: Notices, scenario: Scenario, censuses: Censuses) -> None:
    for section, key in rules.idle_keys(scenario):
        if key in getattr(scenario, section).model_fields_set:
            notices.idle(f"{section}.{key}")
    used = {year: censuses.about[year] for year in censuses.used}
    tops = {count.open_age for count in used.values()}
    if len(tops) > 1 and min(tops) == censuses.grid.ages[-1]:
        message = Message(
            "The open age group differs between the {counts}, so all are closed at the lowest: {age} and over.",
            counts=censuses.word,
            age=min(tops),
        )
        if min(tops) < USUAL_OPEN_AGE:
            notices.warn(message)
        else:
            notices.assume(message, topic="counts")
    if divided := sorted({group for count in used.values() for group in count.split}):
        notices.warn(
            Message(
                "The five-year groups within ages {groups} are estimated splits in {years}: only their sums are "
                "observed. If rows are missing instead, add them.",
                groups=listed(f"{first}-{last}" for first, last in divided),
                years=listed(sorted(year for year, count in used.items() if count.split)),
            )
        )
    if (kind := censuses.about[scenario.base_year].kind) != CountKind():
        notices.assume(Message("The base population is {kind}.", kind=worded(kind, scenario.base_year)), topic="base")


def tell_of_interval(notices: Notices, interval: Interval, censuses: Censuses) -> None:
    years = {"since": interval.since, "year": interval.year}
    if interval.year - interval.since != censuses.grid.step:
        notices.warn(
            Message(
                "The {counts} of {since} and {year} are not {step} year(s) apart, as the age groups are wide, so the "
                "rates of one step are estimates.",
                counts=censuses.word,
                step=censuses.grid.step,
                **years,
            )
        )
    if look_swapped(*(censuses.population[year] for year in years.values())):
        notices.warn(
            Message(
                "Do not rely on this projection: the sexes seem to be swapped in one of the {counts} of {since} and "
                "{year}, as the men of one match the women of the other. Check which is male and which female in "
                "each.",
                counts=censuses.word,
                **years,
            )
        )
    first, last = (censuses.about[year].kind for year in years.values())
    if first.is_unlike(last):
        notices.warn(
            Message(
                "Do not rely on this projection: its rates are taken from {first} to {last}, which count different "
                "people, so the gap between them repeats as migration in every period. Use two counts of one kind, "
                "and name later counts of another kind under `updates` in [population].",
                first=worded(first, interval.since),
                last=worded(last, interval.year),
            )
        )
    elif first.day and last.day and abs(first.day[0] - last.day[0]) > (interval.year - interval.since) / 2:
        notices.warn(
            Message(
                "Rates are taken from {first} to {last} as if those were whole years apart, which over- or "
                "understates all change. Use counts taken on the same day of the year.",
                first=worded(first, interval.since),
                last=worded(last, interval.year),
            )
        )
    shares = sorted(censuses.about[year].unknown_share for year in years.values())
    if shares[0] == 0 and shares[1] > _MATERIAL_UNKNOWN_SHARE:
        notices.warn(
            Message(
                "Of the {counts} of {since} and {year}, one has people of unknown age ({share:.2%}) and the other "
                "none. If the other is officially imputed, rates taken across the two are distorted.",
                counts=censuses.word,
                share=shares[1],
                **years,
            )
        )


def tell_of_interpolation(notices: Notices, assumptions: Assumptions, *, yearly: bool) -> None:
    end_year, last = assumptions.scenario.end_year, assumptions.years[-1]
    if end_year < last:
        notices.assume(
            Message(
                "The projection goes in five-year steps to {last}. The figures of {year}, like those of the other "
                "years between the steps and of single ages, are interpolated along the cohorts.",
                last=last,
                year=end_year,
            ),
            topic="yearly",
        )
    elif yearly and assumptions.timeline.step > 1:
        notices.assume(
            Message("The years between the five-year steps, and all single ages, are interpolated along the cohorts."),
            topic="yearly",
        )


def tell_of_updates(notices: Notices, assumptions: Assumptions) -> None:
    data, change = assumptions.data, assumptions.updates
    if data.updates is None:
        return
    if change is None:
        notices.warn(Message("The updates have no effect: they cover less than half a year after the base."))
        return
    notices.assume(
        Message(
            "The updates' change up to {date} corrects the projection: {trust:.0%} of the gap in growth is booked as "
            "migration, and halves every {years:g} years from then on.",
            date=change.until.isoformat(),
            trust=TRUST,
            years=HALF_LIFE,
        ),
        topic="counts",
    )
    if (not change.moves_the_total or assumptions.controls) and len(data.grid.regions) == 1:
        notices.idle("population.updates")
    elif not change.moves_the_total or assumptions.controls:
        notices.assume(Message("The updates change the regions' shares, not their total."), topic="counts")
    if (missing := np.isnan(change.totals)).any():
        names = data.regions.named(missing, 5)
        notices.warn(
            Message(
                "{count:,} region(s) have no updates, and are not corrected: {regions}.",
                count=int(missing.sum()),
                regions=names,
            )
        )
