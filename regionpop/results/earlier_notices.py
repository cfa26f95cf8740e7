"""Notices as releases 0.1.0 and 0.2.0 saved them, when some words of ours were plain strings among their values."""

from dataclasses import replace

from regionpop.messages import from_json
from regionpop.notices import Notice, Notices

VERSION = "0.1.0"
"""What both of those releases called themselves."""

_AREAS = ("all regions", "other regions")
_OUR_WORDS = {
    "sex": ("male", "female", "both sexes"),
    "counts": ("censuses", "register counts", "counts"),
    "column": ("in_moves", "out_moves"),
    "level": ("nation", "prefecture", "municipality", "ward"),
    "what": ("population", "births", "deaths", "moves", "in_moves", "out_moves"),
    **dict.fromkeys(("place", "regions", "origins", "destinations"), _AREAS),
}
"""By the name of a value, the templates that it may have held."""


def upgraded(notices: Notices) -> Notices:
    """The notices with those words made messages, so that they can be shown in Japanese."""
    return Notices(list(map(_upgraded, notices.assumptions)), list(map(_upgraded, notices.warnings)))


def _upgraded(notice: Notice) -> Notice:
    saved = notice.to_json()
    for name, value in saved["values"].items():
        if value in _OUR_WORDS.get(name, ()):
            saved["values"][name] = {"template": value, "values": {}}
    return replace(notice, message=from_json(saved))
