"""Warnings about a projected path of fertility or mortality that is unlike the years that were fitted."""

import numpy as np

from regionpop import at
from regionpop.grid import Array
from regionpop.messages import Message, Text, both
from regionpop.notices import Notices

_LARGE_TFR_CHANGE = 0.5
"""A change in the TFR beyond this is warned of. Neither Japan nor the United States has seen one since 1990."""
_TFR_MARGIN = 0.05
"""A path may pass a record by this much unremarked, since the TFR often moves as far in one year."""
_NOTABLE_JUMP = 0.75
"""A first year's change in life expectancy beyond this many years is warned of. It is several years' usual gain."""
_SLOWER_BY, _FASTER_BY = 2 / 3, 1 / 2
"""How far a gain may lie outside the fitted ones, as a share of the nearest. Trends that slow down are usual."""
_LEAST_MISS = 1.0
"""A path that ends within this many years of life expectancy of what the fitted years allow is not warned of."""

_VARIANTS = {"medium": Message("medium variant"), "high": Message("high variant"), "low": Message("low variant")}
"""The usual variants by name. A user's own names are shown as they are."""


def check_tfr(past: Array, path: Array, last: int, variant: str, reference_tfr: float | None, notices: Notices) -> None:
    """Warn of a TFR that moves far or sets a record, up or down. `past` ends, and `path` starts, in the year `last`."""
    start, first = float(path[0]), last - len(past) + 1
    for sign in (1, -1):
        ahead, record_row = int(np.argmax(sign * path)), int(np.argmax(sign * past))
        tfr, record = float(path[ahead]), float(past[record_row])
        reasons: list[Text] = []
        if abs(tfr - start) > _LARGE_TFR_CHANGE:
            reasons.append(Message("a change of {change:+.2f}", change=tfr - start))
        if sign * (tfr - record) > _TFR_MARGIN:
            reasons.append(_record(record, first + record_row, is_high=sign > 0))
        if reasons:
            warning = Message(
                "The TFR ({variant}) {moves} from {start:.2f} in {last} to {tfr:.2f} in {year}. "
                "That is {reasons}. {advice}",
                variant=_VARIANTS.get(variant, variant),
                moves=Message("rises") if sign > 0 else Message("falls"),
                start=start,
                last=last,
                tfr=tfr,
                year=last + ahead,
                reasons=both(reasons),
                advice=_advice_on_tfr(reference_tfr, start, sign),
            )
            notices.warn(warning)


def _advice_on_tfr(reference_tfr: float | None, start: float, direction: int) -> Message:
    if reference_tfr is None:
        return Message("If that is not plausible, set the reference cohort's fertility with `--reference-tfr`.")
    if direction * (reference_tfr - start) > 0:
        return Message("Check that the reference TFR of {level:.2f} is what you intended.", level=float(reference_tfr))
    return Message("This happens because the recent trend continues until the reference TFR takes effect.")


def _record(tfr: float, year: int, *, is_high: bool) -> Message:
    if is_high:
        return Message("above the highest of the fitted years ({tfr:.2f} in {year})", tfr=tfr, year=year)
    return Message("below the lowest of the fitted years ({tfr:.2f} in {year})", tfr=tfr, year=year)


def check_jump(path: Array, sex: str, advice: Message, notices: Notices) -> None:
    """Warn of life expectancy that jumps in the first year. `path` starts with the last observed one."""
    before, after = float(path[0]), float(path[1])
    if abs(after - before) > _NOTABLE_JUMP:
        warning = Message(
            "Life expectancy ({sex}) jumps by {change:+.1f} years in the first year, "
            "from {before:.1f} to {after:.1f}. {advice}",
            sex=at.SEX_NAMES[sex],
            change=after - before,
            before=before,
            after=after,
            advice=advice,
        )
        notices.warn(warning)


def check_high_variant(past: Array, path: Array, last: int, sex: str, advice: Message, notices: Notices) -> None:
    """Warn where high mortality takes life expectancy well below that of every fitted year."""
    if past.min() - path[-1] > _LEAST_MISS:
        warning = Message(
            "Under high mortality, life expectancy ({sex}) falls to {end:.1f} in {to}, below every fitted year. The "
            "fitted years vary too much for so long a projection. {advice}",
            sex=at.SEX_NAMES[sex],
            end=float(path[-1]),
            to=last + len(path) - 1,
            advice=advice,
        )
        notices.warn(warning)


def check_gain(past: Array, path: Array, last: int, sex: str, advice: Message, notices: Notices) -> None:
    """Warn of life expectancy that gains far more slowly or quickly than in any run of the fitted years.

    The runs are as long as the projection, but at most half of the fit, so that there are several.
    """
    horizon = len(path) - 1
    span = min(horizon, len(past) // 2)
    paces = (past[span:] - past[:-span]) / span
    slowest, fastest, pace = float(paces.min()), float(paces.max()), float(path[-1] - path[0]) / horizon
    least_miss = _LEAST_MISS / horizon
    is_too_slow = slowest - pace > max(_SLOWER_BY * abs(slowest), least_miss)
    is_too_fast = pace - fastest > max(_FASTER_BY * abs(fastest), least_miss)
    if is_too_slow or is_too_fast:
        warning = Message(
            "Life expectancy ({sex}) goes from {start:.1f} in {last} to {end:.1f} in {to}, or {pace:+.1f} years a "
            "decade. That is {side} any {span} years of the fitted period, when the pace was from {slowest:+.1f} to "
            "{fastest:+.1f} a decade. {advice}",
            sex=at.SEX_NAMES[sex],
            start=float(path[0]),
            last=last,
            end=float(path[-1]),
            to=last + horizon,
            pace=10 * pace,
            side=Message("far less than in") if is_too_slow else Message("far more than in"),
            span=span,
            slowest=10 * slowest,
            fastest=10 * fastest,
            advice=advice,
        )
        notices.warn(warning)
