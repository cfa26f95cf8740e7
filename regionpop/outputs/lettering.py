"""Fitting text into charts and maps, by a rough measure of its width that needs no font."""

import re
import textwrap
import unicodedata

LINE_SPACING = 1.45
"""The height of a line of text, in multiples of the size of its type."""
_PUNCTUATION_AFTER_A_BREAK = re.compile("\n([、。）」]+)")
"""No Japanese line may begin with these, so they hang at the end of the line before."""


def em_width(text: str) -> float:
    """About how wide the text is, in multiples of the size of its type."""
    return sum(1.0 if _is_wide(character) else 0.58 for character in text)


def shortened(text: str, ems: float) -> str:
    """The text, cut short with … if it is wider than `ems`."""
    if em_width(text) <= ems:
        return text
    return max((text[:i] for i in range(len(text)) if em_width(text[:i]) <= ems - 1), key=len) + "…"


def wrap(text: str, inches: float, size: float) -> list[str]:
    """The text in lines of at most so many `inches`, in type of `size` points.

    A Japanese character is about twice as wide as a Latin one, so it is counted twice while the lines are broken.
    """
    doubled = "".join(f"{character}\0" if _is_wide(character) else character for character in text)
    lines = textwrap.wrap(doubled, max(int(inches * 72 / (size * 0.56)), 4), max_lines=8, placeholder=" …")
    text = "\n".join(lines).replace("\0", "")
    return [line for line in _PUNCTUATION_AFTER_A_BREAK.sub("\\1\n", text).split("\n") if line]


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in "WF"
