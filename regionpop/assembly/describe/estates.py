"""Notices on estates."""

from datetime import date

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.housing import origin_in_words, span_of_years
from regionpop.assembly.describe.levers import lever_key
from regionpop.assembly.housing.settling import Settled
from regionpop.assembly.levers.estates import estates_of
from regionpop.grid import all_ages
from regionpop.messages import Message
from regionpop.notices import Notice, Notices

_NEARLY_ALL = 0.9
"""A region that gains less than this part of its estate's people is warned of."""


def tell_of_estates(notices: Notices, assumptions: Assumptions, settled: Settled | None) -> None:
    regions, estates, updates = assumptions.data.regions, estates_of(assumptions), assumptions.updates
    for position, estate in enumerate(estates):
        lever, is_its_region = estate.lever, np.arange(len(regions.codes)) == estate.region
        if settled is None or not estate.people.any():
            notices.idle(lever_key("estate", position, len(estates)))
            continue
        name, people = regions.named(is_its_region), estate.people.sum()
        gained = estate.net_gain(settled.origins, all_ages(assumptions.base))
        told = Message(
            "What if: an estate of {homes:,.0f} homes is built in {region} in {years}. It brings {people:,.0f} people, "
            "who come {origin}.",
            homes=lever.dwellings,
            region=name,
            years=span_of_years(*lever.built),
            people=float(gained),
            origin=origin_in_words(float(estate.people @ estate.from_outside / gained)),
        )
        notices.assumptions.append(Notice(told, topic="lever"))  # two estates that are alike are both listed
        if gained < _NEARLY_ALL * people:
            notices.warn(
                Message(
                    "The other regions are too small to fill the estate in {region}, so it gains {gained:,.0f} people "
                    "and not {people:,.0f}. To draw them from outside the area, give the estate `from_outside`.",
                    region=name,
                    gained=float(gained),
                    people=float(people),
                )
            )
        if updates is not None and date(lever.built[0], 7, 1) <= updates.until:
            notices.warn(
                Message(
                    "The updates run to {date}, so they already show the first people of the estate in {region}. Give "
                    "only the homes that are built after that, or those people count twice.",
                    date=updates.until.isoformat(),
                    region=name,
                )
            )
        if lever.from_outside not in (None, 1) and settled.origins[0].is_alone[estate.region]:
            notices.idle("what_if.estate.from_outside")
