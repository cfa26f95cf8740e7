"""Whether a scenario's regions are in Japan, and in which prefectures."""

import re
from collections.abc import Collection, Sequence

from regionpop.japan.areas import municipality_of
from regionpop.japan.codes import prefecture_named, prefectures

_MUNICIPAL_CODE = re.compile(r"(0[1-9]|[1-3][0-9]|4[0-7])[1-7][0-9]{2}")
_JAPANESE_PLACE = re.compile("[ぁ-んァ-ヶ]|丁目|大字")
_FEWEST_TOWNS = 15
"""No prefecture has fewer municipalities than Toyama's 15."""


def prefectures_of(
    codes: Sequence[str],
    names: Sequence[str],
    names_ja: Sequence[str],
    parent_names: Sequence[str],
    parents: Sequence[str] = ("",),
) -> tuple[str, ...] | None:
    """Each region's prefecture, or an empty string where that is not known; `None` if nothing shows it to be Japan.

    Many countries number their regions from 01, so a code alone proves nothing unless the whole set is Japan's.
    """
    other_names = sum(prefecture_named(name) is None and name != code for code, name in zip(codes, names, strict=True))
    if set(codes) == set(prefectures()) and other_names <= len(codes) / 2:
        return tuple(codes)
    if all(_MUNICIPAL_CODE.fullmatch(code) for code in parents) and re.search("[市区町村]$", parent_names[0]):
        return tuple(code[:2] for code in parents)
    for labels in (names, names_ja, parent_names):
        found = [prefecture_named(label) or "" for label in labels]
        if all(found):
            return tuple(found)
    if all(_MUNICIPAL_CODE.match(code) for code in codes):
        named_as_towns = all(re.search("[市区町村]", name) for name in names_ja)
        if named_as_towns or _has_first_cities(codes):
            return tuple(code[:2] for code in codes)
    return ("",) * len(codes) if any(map(_JAPANESE_PLACE.search, names)) else None


def _has_first_cities(codes: Sequence[str]) -> bool:
    """Whether these look like whole prefectures, each of which has a town numbered 100, 101 or 201."""
    starts = {code[:2] for code in codes if code[2:] in ("100", "101", "201")}
    return len(codes) >= _FEWEST_TOWNS and all(len(code) == 5 and code[:2] in starts for code in codes)


def is_whole_country(in_prefectures: Sequence[str] | None) -> bool:
    return set(in_prefectures or ()) == set(prefectures())


def level_of(codes: Collection[str]) -> str | None:
    """The level at which to read a download that has to match these codes."""
    if not all(map(_MUNICIPAL_CODE.fullmatch, distinct := set(codes))):
        return None
    return "ward" if any(municipality_of(code) != code for code in distinct) else "municipality"
