"""A projection's warnings for the readers of a briefing, who have no scenario file to edit."""

import re
from collections.abc import Sequence
from itertools import takewhile

from regionpop.language import Language
from regionpop.notices import Notice
from regionpop.scenario.schema import Scenario

_SECTIONS = "|".join(Scenario.model_fields)
_NOT_A_FILE = r"(?![\w.-]*\.(?:csv|tsv|txt|xlsx?|json|geojson|zip)\b)"
_SETTING = re.compile(
    rf"`|\[(?:{_SECTIONS})[\].]"  # `level`, or [migration]
    rf"|\b{_NOT_A_FILE}(?:{_SECTIONS})\.[a-z]"  # births.counts
    rf"|(?<![\w-]){_NOT_A_FILE}[a-z]+_[a-z]+"  # net_per_year
    r"|(?<![\w-])--[a-z]",  # --draws
    re.ASCII,
)
"""The forms in which a warning names a key, a section, a column or a flag."""
_END_OF_SENTENCE = re.compile(r"(?<=。)(?![）」])|(?<=\. )(?=[A-Z`])")


def points_to_check(warnings: Sequence[Notice], say: Language) -> list[str]:
    """What each warning found, without its advice on settings.

    A warning that is about a setting from its first sentence is only counted, in a last point.
    """
    points, left_out = [], 0
    for warning in warnings:
        if finding := _up_to_the_settings(warning, say):
            points.append(f"{warning.about}: {finding}" if warning.about else finding)
        else:
            left_out += 1
    if left_out:
        points.append(
            say(
                "Warnings about the settings and the input tables are not shown here ({count:,} in all). Ask whoever "
                "made the projection whether they affect these figures.",
                count=left_out,
            )
        )
    return list(dict.fromkeys(points))


def _up_to_the_settings(warning: Notice, say: Language) -> str:
    """The warning's sentences before the first that names a setting."""
    # A translation may name a key without the backquotes that mark it in English.
    unmarked = [] if say.code == "en" else re.findall("`([^`]+)`", str(warning.message))

    def is_for_planners(sentence: str) -> bool:
        return not (_SETTING.search(sentence) or any(key in sentence for key in unmarked))

    return "".join(takewhile(is_for_planners, _END_OF_SENTENCE.split(say.text(warning.message)))).rstrip()
