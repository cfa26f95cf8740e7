"""Finding the regions that a map's title names."""

import re
from collections.abc import Mapping

from regionpop.text import folded

_LATIN = "[a-z0-9]"


def regions_named_in(text: str, names: Mapping[str, str]) -> list[str]:
    """The codes of the regions whose whole name is in `text`. 北秋田市 does not name 秋田市, nor Yorkshire York."""
    words = folded(text)
    # A number or a single character is more likely to be a year, an age or a part of a word.
    present = {name for name in map(folded, names.values()) if len(name) > 1 and not name.isdigit() and name in words}
    if not present:
        return []
    found = re.findall("|".join(map(_as_a_word, sorted(present, key=len, reverse=True))), words)
    return [code for code, name in names.items() if folded(name) in found]


def _as_a_word(name: str) -> str:
    """A pattern for the name that is no part of a longer Latin word. Japanese has no spaces to tell words by."""
    before = f"(?<!{_LATIN})" if re.match(_LATIN, name[0]) else ""
    after = f"(?!{_LATIN})" if re.match(_LATIN, name[-1]) else ""
    return before + re.escape(name) + after
