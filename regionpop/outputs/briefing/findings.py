"""What a projection finds, in sentences that a planner can quote."""

import numpy as np

from regionpop.grid import ratio
from regionpop.japan.eras import formal_year
from regionpop.messages import Message
from regionpop.outputs import wording
from regionpop.outputs.briefing.subject import Subject
from regionpop.results.simulation import QUANTILES

_LEAST_CHANGE = 0.05
"""A change of less than this many per cent is shown as 0.0, and is called none."""
_FEWEST_RANKED = 100
"""With fewer people, a single family changes a region by several per cent, so it is not named as an extreme."""
_SMALL_POPULATION = 2000
"""Below this many people, a place has only a few dozen births in five years."""


def findings(subject: Subject) -> list[str]:
    """The main findings, each a few sentences on one thing."""
    parts = (on_population, on_causes, on_ages, on_households, on_parent, on_regions, on_certainty)
    return [said(sentences, subject) for part in parts if (sentences := part(subject))]


def said(sentences: list[Message], subject: Subject) -> str:
    """The sentences as one paragraph in the subject's language."""
    return subject.say.paragraph(sentences)


def change_of(first: float, last: float) -> Message:
    """The change between two figures in words, like "a fall of 12.5%"."""
    change = 100 * float(ratio(last - first, first))
    if not first and last:
        return Message("a rise from nothing")
    if abs(change) < _LEAST_CHANGE:
        return Message("no change")
    if change > 0:
        return Message("a rise of {change:,.1f}%", change=change)
    return Message("a fall of {change:,.1f}%", change=-change)


def on_population(subject: Subject) -> list[Message]:
    people, years = np.round(subject.values("population")), subject.years
    values = {"first": people[0], "base": formal_year(years[0]), "last": people[-1], "end": formal_year(years[-1])}
    values |= {"gap": abs(people[-1] - people[0]), "change": change_of(people[0], people[-1])}
    if people[-1] < people[0]:
        opening = Message(
            "The population is projected to go from {first:,.0f} in {base} to {last:,.0f} in {end}. That is "
            "{gap:,.0f} fewer people, {change}.",
            **values,
        )
    elif people[-1] == people[0]:
        opening = Message("The population is projected to be {last:,.0f} in {end}, the same as in {base}.", **values)
    else:
        opening = Message(
            "The population is projected to go from {first:,.0f} in {base} to {last:,.0f} in {end}. That is "
            "{gap:,.0f} more people, {change}.",
            **values,
        )
    peak = int(people.argmax())
    if peak in (0, len(years) - 1):
        return [opening]
    return [opening, Message("It peaks at {peak:,.0f} in {year}.", peak=people[peak], year=formal_year(years[peak]))]


def on_causes(subject: Subject) -> list[Message]:
    """Natural change, net migration, and any adjustment that is not negligible.

    Net migration takes up the rounding, so that the three add up to the change in the population.
    """
    people = np.round(subject.values("population"))
    natural = round(float(np.nansum(subject.values("natural_change"))))
    adjustment = round(float(np.nansum(subject.adjustments)))
    social = int(people[-1] - people[0]) - natural - adjustment
    if natural == 0:
        sentences = [Message("Over that time, there are as many births as deaths.")]
    elif natural < 0:
        sentences = [Message("Over that time, deaths outnumber births by {persons:,}.", persons=-natural)]
    else:
        sentences = [Message("Over that time, births outnumber deaths by {persons:,}.", persons=natural)]
    if abs(np.nansum(subject.values("social_change"))) < 1:
        sentences.append(Message("As many people move in as move out."))
    elif social < 0:
        sentences.append(Message("Moves out exceed moves in by {persons:,}.", persons=-social))
    else:
        sentences.append(Message("Moves in exceed moves out by {persons:,}.", persons=social))
    if subject.is_negligible(adjustment):
        return sentences
    if adjustment < 0:
        sentences.append(
            Message(
                "An adjustment, which makes the regions add up to a separate projection of their total, takes away "
                "{persons:,}.",
                persons=-adjustment,
            )
        )
    else:
        sentences.append(
            Message(
                "An adjustment, which makes the regions add up to a separate projection of their total, adds "
                "{persons:,}.",
                persons=adjustment,
            )
        )
    return sentences


def on_ages(subject: Subject) -> list[Message]:
    if not (subject.has("share_65_plus") and subject.values("population")[0]):
        return []
    shares, young, working, old = map(subject.values, ("share_65_plus", "age_0_14", "age_15_64", "age_65_plus"))
    return [
        Message(
            "The share aged 65 and over goes from {first:.1f}% to {last:.1f}%. The number of children under 15 "
            "shows {young}, that of people aged 15 to 64 {working}, and that of people aged 65 and over {old}.",
            first=shares[0],
            last=shares[-1],
            young=change_of(young[0], young[-1]),
            working=change_of(working[0], working[-1]),
            old=change_of(old[0], old[-1]),
        )
    ]


def on_households(subject: Subject) -> list[Message]:
    if not subject.has("households"):
        return []
    first, *_, last = subject.values("households")
    return [
        Message(
            "The number of households, estimated from the population by age, goes from {first:,.0f} to "
            "{last:,.0f}, {change}.",
            first=first,
            last=last,
            change=change_of(first, last),
        )
    ]


def on_parent(subject: Subject) -> list[Message]:
    if (parent := subject.parent) is None:
        return []
    first, last = parent.values("population", [subject.years[0], subject.years[-1]])
    sentences = [
        Message("For comparison, {parent} as a whole sees {change}.", parent=parent.name, change=change_of(first, last))
    ]
    changes = subject.changes_by_region
    if parent.source is None and not subject.area.is_group and np.isfinite(own := changes[subject.area.code]):
        siblings = changes[list(parent.group.regions)].dropna()
        sentences.append(
            Message(
                "Of the {count:,} regions there, {region} ranks number {rank:,} by rate of change, counting from "
                "the highest.",
                count=len(siblings),
                region=subject.label,
                rank=int((siblings > own).sum()) + 1,
            )
        )
    return sentences


def on_regions(subject: Subject) -> list[Message]:
    changes = subject.changes_by_region[list(subject.area.regions)].dropna()
    if len(changes) < 2:
        return []
    counts = {"count": len(changes), "falling": int((changes < 0).sum())}
    if len(changes) < len(subject.area.regions):
        falling = Message("The population falls in {falling:,} of the {count:,} regions that are inhabited.", **counts)
    else:
        falling = Message("The population falls in {falling:,} of the {count:,} regions.", **counts)
    sizes = subject.result.population.isel(model=0, year=0).sum(["sex", "age"]).to_series()
    ranked = changes[sizes[changes.index] >= _FEWEST_RANKED]
    if len(ranked) < 2:
        return [falling]
    names = wording.names_of(subject.result, subject.say)
    extremes = Message(
        "The change ranges from {highest} in {first} to {lowest} in {last}.",
        highest=change_of(100, 100 + ranked.max()),
        first=names[ranked.idxmax()],
        lowest=change_of(100, 100 + ranked.min()),
        last=names[ranked.idxmin()],
    )
    if len(ranked) == len(changes):
        return [falling, extremes]
    return [falling, extremes, Message("That leaves aside regions of under {fewest} people.", fewest=_FEWEST_RANKED)]


def on_certainty(subject: Subject) -> list[Message]:
    if subject.quantiles is None:
        sentences = [Message("These figures rest on assumptions, and the later the year, the less certain they are.")]
    else:
        low, high = (subject.quantiles[-1, QUANTILES.index(quantile)] for quantile in (0.1, 0.9))
        sentences = [
            Message(
                "There is an estimated 80% chance that the population in {end} is between {low:,.0f} and {high:,.0f}.",
                end=formal_year(subject.years[-1]),
                low=low,
                high=high,
            )
        ]
    if subject.values("population")[0] < _SMALL_POPULATION:
        sentences.append(
            Message("In a population so small, a few births or moves change the rates and the result greatly.")
        )
    if subject.people.interpolation is not None:
        sentences.append(Message("The years between the five-year steps are interpolated."))
    if subject.record.warnings:
        sentences.append(Message("Read the points to check, at the end, before quoting any figure."))
    return sentences
