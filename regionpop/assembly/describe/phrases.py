"""Phrases that several notices share, such as "a net gain of 912 people a year"."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from regionpop import at
from regionpop.assembly.data import Data
from regionpop.grid import SEXES
from regionpop.language import age_group, calendar_day
from regionpop.messages import Message, Text, joined

TABLE_NAMES = {
    "population.special": Message("the table of special populations"),
    "survival.file": Message("the table of survival ratios"),
    "survival.deaths": Message("the table of deaths"),
    "survival.death_rates": Message("the table of death rates"),
    "survival.life_expectancy": Message("the table of life expectancy"),
    "births.counts": Message("the table of births"),
    "births.rates": Message("the table of fertility rates"),
    "births.tfr": Message("the table of total fertility rates"),
    "migration.transitions": Message("the census table of migration between regions"),
    "migration.moves": Message("the table of moves between regions"),
    "migration.moves_by_age": Message("the table of arrivals and departures"),
    "migration.abroad": Message("the table of immigrants and emigrants"),
    "migration.international": Message("the table of net international migration"),
    "migration.international_shares": Message("the table of the regions' shares of immigrants"),
    "housing.occupied": Message("the table of occupied dwellings"),
    "housing.completions": Message("the table of housing completions"),
}
"""What readers who have no scenario file call the table of each key. None of them can begin a sentence."""


def number_of_regions(count: int) -> Message:
    return Message("one region") if count == 1 else Message("{count:,} regions", count=int(count))


def net_migration_a_year(persons: float) -> Message:
    """Like "a net loss of 912 people a year", so that nobody has to read a sign."""
    size = abs(round(float(persons)))
    if size == 0:
        return Message("no net gain or loss")
    people = Message("one person") if size == 1 else Message("{size:,} people", size=size)
    if persons > 0:
        return Message("a net gain of {people} a year", people=people)
    return Message("a net loss of {people} a year", people=people)


def more_or_fewer(gap: float) -> Message:
    """A relative difference between two numbers of people, like "4.2% fewer"."""
    if gap > 0:
        return Message("{gap:.1%} more", gap=float(gap))
    return Message("{gap:.1%} fewer", gap=-float(gap))


def span_of_years(first: int, last: int) -> Message:
    return Message("{year}", year=first) if first == last else Message("{first}-{last}", first=first, last=last)


def day_in_words(day: date) -> Message:
    return calendar_day(day.year, day.month, day.day)


def path_in_words(path: float | dict[int, float], worded: Callable[[float], Text] = "{:g}".format) -> Text:
    """One value, or values by year like "1.8 in 2030, 2.07 in 2040"."""
    if not isinstance(path, dict):
        return worded(path)
    return joined(Message("{value} in {year}", value=worded(path[year]), year=year) for year in sorted(path))


def age_group_at(ages: Sequence[int], position: int) -> Message:
    """The group at this position among `ages`, which are the groups' lower bounds."""
    is_open = position == len(ages) - 1
    return age_group(int(ages[position]), None if is_open else int(ages[position + 1]) - 1)


def cohort_in_words(data: Data, cell: Sequence[Any], ages: Sequence[int] = (), *, is_by_sex: bool = True) -> Message:
    """A (sex, age, region) position, like "Akita (male, 15 to 19 years)". `ages` are for a table that has its own."""
    sex, age, region = cell
    return Message(
        "{region} ({sex}, {ages})",
        region={"en": data.regions.names[region], "ja": data.regions.names_ja[region]},
        sex=at.SEX_NAMES[SEXES[sex] if is_by_sex else "both"],
        ages=age_group_at(ages or data.grid.ages, age),
    )


def trend_of_death_rates(yearly_fall: float) -> Message:
    """A whole sentence."""
    if yearly_fall < 0:
        return Message(
            "Death rates rise by {rate:.1%} a year up to age 75, and more slowly above it.", rate=-yearly_fall
        )
    return Message("Death rates fall by {rate:.1%} a year up to age 75, and more slowly above it.", rate=yearly_fall)
