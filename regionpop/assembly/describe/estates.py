"""Notices on the housing estates that a scenario adds as policy assumptions."""

from datetime import date

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.housing import origin_in_words
from regionpop.assembly.describe.levers import lever_key
from regionpop.assembly.describe.phrases import day_in_words, span_of_years
from regionpop.assembly.housing.settling import HousingMigrants
from regionpop.assembly.levers.estates import estates_of
from regionpop.grid import all_ages
from regionpop.messages import Message
from regionpop.notices import Notice, Notices

_NEARLY_ALL = 0.9
"""A region that gains less than this part of its estate's people is warned of."""


def tell_of_estates(notices: Notices, assumptions: Assumptions, settled: HousingMigrants | None) -> None:
    regions, estates, updates = assumptions.data.regions, estates_of(assumptions), assumptions.updates
    for position, estate in enumerate(estates):
        if settled is None or not estate.people.any():
            notices.idle(lever_key("estate", position, len(estates)))
            continue
        lever, people = estate.lever, estate.people.sum()
        name = regions.named(np.arange(len(regions.codes)) == estate.region)
        gained = estate.net_gain(settled.origins, all_ages(assumptions.base))
        message = Message(
            "What if: an estate of {homes:,.0f} homes is built in {region} in {years}. It adds {people:,.0f} people "
            "to that region, who come {origin}.",
            homes=lever.dwellings,
            region=name,
            years=span_of_years(*lever.built),
            people=float(gained),
            origin=origin_in_words(float(estate.people @ estate.from_outside / gained)),
        )
        notices.assumptions.append(Notice(message, topic="lever"))  # two estates that are alike are both listed
        if gained < _NEARLY_ALL * people:
            notices.warn(
                Message(
                    "The other regions have too few people to fill the estate in {region}, so it adds {gained:,.0f} "
                    "people instead of {people:,.0f}. To bring the residents from outside the area, set the estate's "
                    "`from_outside`.",
                    region=name,
                    gained=float(gained),
                    people=float(people),
                )
            )
        if updates is not None and date(lever.built[0], 7, 1) <= updates.until:
            notices.warn(
                Message(
                    "The first residents of the estate in {region} may be counted twice, because the recent "
                    "population counts, which run to {date}, already include them. Give only the homes that are built "
                    "after that date.",
                    date=day_in_words(updates.until),
                    region=name,
                )
            )
        if lever.from_outside not in (None, 1) and settled.origins[0].is_alone[estate.region]:
            notices.idle("what_if.estate.from_outside")
