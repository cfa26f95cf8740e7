"""Notices on the spread of a simulation."""

import numpy as np

from regionpop.assembly.uncertainty import Draws
from regionpop.messages import Message
from regionpop.methods.housing import EXCESS, SHORTFALL
from regionpop.methods.random_paths import Opinion
from regionpop.notices import Notices
from regionpop.scenario.schema import Uncertainty


def tell_of_ranges(notices: Notices, draws: Draws, settings: Uncertainty, years: tuple[int, ...]) -> None:
    for name, opinion in draws.national.items():
        if isinstance(opinion, Opinion):
            year = getattr(settings, name).year
            notices.assume(
                Message("The range of {key} is the one given for {year}.", key=name, year=year), topic="ranges"
            )
            if abs(np.interp(0.0, opinion.scores, opinion.errors)) > 0.02 * np.ptp(opinion.errors[1:-1]):
                notices.warn(
                    Message(
                        "The scenario's own {key}, {value:,.2f}, is not the median given, so the ranges lie to one "
                        "side of it.",
                        key=name,
                        value=float(draws.levels[name][years.index(year)]),
                    )
                )
    notices.assume(
        Message(
            "Ranges come from {count} past change(s) between periods, blended with defaults.", count=draws.changes_seen
        ),
        topic="ranges",
    )
    if draws.settled:
        notices.assume(
            Message(
                "The ranges allow for planned homes bringing fewer or more people than assumed, with standard "
                "deviations of {fewer:.0%} and {more:.0%}.",
                fewer=SHORTFALL,
                more=EXCESS,
            ),
            topic="ranges",
        )
    if draws.changes_seen < 2:
        notices.warn(Message("With fewer than four counts, the ranges rest partly on default spreads."))
    for key in ("spread", "internal_migration"):
        if (factor := getattr(settings, key)) != 1:
            notices.assume(
                Message("Errors are multiplied by {factor:g} ({key}).", factor=factor, key=f"uncertainty.{key}"),
                topic="ranges",
            )
