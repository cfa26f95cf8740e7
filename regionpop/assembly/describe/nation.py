"""Notices on a national projection."""

from collections.abc import Mapping

from regionpop.assembly.describe.vital import tell_of_calibration
from regionpop.assembly.nation import Nation
from regionpop.engine.ledger import Ledger
from regionpop.messages import Message
from regionpop.notices import Notices


def describe_nation(nation: Nation, ledgers: Mapping[str, Ledger]) -> Notices:
    """`ledgers` are by variant."""
    notices = Notices()
    notices.include(nation.read)
    if nation.ages_estimated:
        notices.warn(
            Message("The base population's single ages are estimated from its groups: only their sums are observed.")
        )
    if nation.settings.fertility.calibrate:
        tell_of_calibration(notices, nation.calibration, nation.settings.base_year)
    for variant, ledger in ledgers.items():
        if ledger.held_back.max() > 1e-6:
            notices.warn(
                Message("In {variant}, emigration was cut to keep cells from going negative.", variant=variant)
            )
    return notices
