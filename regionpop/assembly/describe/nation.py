"""Notices on a national projection."""

from collections.abc import Mapping

from regionpop.assembly.describe.vital import tell_of_calibration
from regionpop.assembly.nation import Nation
from regionpop.engine.ledger import Ledger
from regionpop.messages import Message
from regionpop.notices import Notices


def describe_nation(nation: Nation, ledgers: Mapping[str, Ledger]) -> Notices:
    """The assumptions and warnings of a national projection, whose `ledgers` are by variant."""
    notices = Notices()
    notices.include(nation.notices)
    if nation.ages_estimated:
        notices.warn(
            Message(
                "The base population is given in age groups, so its single ages are estimates. Only the total of each "
                "group was counted."
            )
        )
    if nation.settings.fertility.calibrate:
        tell_of_calibration(notices, nation.calibration, nation.settings.base_year)
    for variant, ledger in ledgers.items():
        if ledger.held_back.max() > 1e-6:
            notices.warn(
                Message(
                    "In the variant {variant}, the assumed emigration exceeds the population at some ages. It was "
                    "reduced there, so fewer people leave than assumed.",
                    variant=variant,
                )
            )
    return notices
