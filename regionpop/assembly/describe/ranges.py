"""Notices on the ranges of a simulation."""

import numpy as np

from regionpop.assembly.uncertainty import Draws
from regionpop.messages import Message
from regionpop.methods.housing import EXCESS, SHORTFALL
from regionpop.methods.random_paths import Opinion
from regionpop.notices import Notices
from regionpop.scenario.schema import Uncertainty

_SUBJECTS = {
    "tfr": Message("the total fertility rate"),
    "life_expectancy": Message("life expectancy"),
    "international": Message("yearly net international migration"),
}
_OFF_CENTRE = 0.02
"""A median that is further than this share of the given range from the projection's own value is not just rounded."""


def tell_of_ranges(notices: Notices, draws: Draws, settings: Uncertainty, years: tuple[int, ...]) -> None:
    for name, opinion in draws.national.items():
        if isinstance(opinion, Opinion):
            year = getattr(settings, name).year
            notices.assume(
                Message(
                    "The uncertainty in {subject} is the range that the scenario gives for {year}, instead of an "
                    "estimate from past changes.",
                    subject=_SUBJECTS[name],
                    year=year,
                ),
                topic="ranges",
            )
            if _is_off_centre(opinion):
                notices.warn(
                    Message(
                        "The projection's own value for {subject}, {value:,.2f}, is not in the middle of the range "
                        "given for it. The ranges of the results therefore lie mostly to one side of the projection.",
                        subject=_SUBJECTS[name],
                        value=float(draws.levels[name][years.index(year)]),
                    )
                )
    if draws.changes_seen:
        source = Message(
            "The ranges are based on how much births, deaths and migration changed between {periods} past periods, "
            "combined with standard values.",
            periods=draws.changes_seen + 1,
        )
    else:
        source = Message(
            "The ranges are based mainly on standard values for how much births, deaths and migration vary, because "
            "the data have too few past periods to compare."
        )
    notices.assume(source, topic="ranges")
    if draws.settled:
        notices.assume(
            Message(
                "The ranges allow for the planned homes bringing fewer people than assumed (a standard deviation of "
                "{fewer:.0%}) or more ({more:.0%}).",
                fewer=SHORTFALL,
                more=EXCESS,
            ),
            topic="ranges",
        )
    if draws.changes_seen < 2:
        notices.warn(
            Message(
                "With fewer than four counts of the population, the ranges rest partly on standard values and not on "
                "this area's own history. Treat them as a rough guide."
            )
        )
    if settings.spread != 1:
        message = Message(
            "The scenario multiplies all the random variation behind the ranges by {factor:g}.", factor=settings.spread
        )
        notices.assume(message, topic="ranges")
    if settings.internal_migration != 1:
        message = Message(
            "The scenario multiplies the random variation in migration between the regions by {factor:g}.",
            factor=settings.internal_migration,
        )
        notices.assume(message, topic="ranges")


def _is_off_centre(opinion: Opinion) -> bool:
    """Whether the median that the scenario gives differs notably from the projection's own value."""
    error_at_median = np.interp(0.0, opinion.scores, opinion.errors)
    return bool(abs(error_at_median) > _OFF_CENTRE * np.ptp(opinion.errors[1:-1]))
