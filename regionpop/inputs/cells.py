"""The meaning of one cell's text. A parser raises `BadCell` with the cause and the remedy."""

import math
import re
import unicodedata
from collections.abc import Iterable

from regionpop import limits
from regionpop.grid import FEMALE, MALE

UNKNOWN_AGE = -1

_SEXES = dict.fromkeys(("male", "m", "males", "men", "男", "男性"), MALE) | dict.fromkeys(
    ("female", "f", "females", "women", "女", "女性"), FEMALE
)
_AGE = re.compile(r"(\d+)(?:\.0+)?\s*[歳才]?\s*(?:[-~〜–]\s*\d*\s*[歳才]?|\+|以上|and over)?")
_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?-[a-z]{3}|[a-z]{3}-\d\d?|\d\d?月\d\d?日|\d\d?/\d\d?(/\d+)?")
_POINT = re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?")
_SWAP_MARKS = str.maketrans(",.", ".,")


class BadCell(ValueError):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)


def plain(text: str) -> str:
    """Without full-width forms, padding or capitals."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def year(text: str) -> int:
    match = re.fullmatch(r"(\d{1,4})(?:\.0+)?年?", plain(text))
    if not match:
        raise BadCell(f"{text!r} is not a year", "Write it like 2025")
    return int(match[1])


def sex(text: str) -> int:
    if plain(text) not in _SEXES:
        raise BadCell(f"{text!r} is not a sex", "Write male or female, and leave out totals")
    return _SEXES[plain(text)]


def age(text: str) -> int:
    """A group's lower bound, or `UNKNOWN_AGE`."""
    word = plain(text)
    if word in ("unknown", "不詳", "年齢不詳"):
        return UNKNOWN_AGE
    if _DATE.fullmatch(word):
        raise BadCell(f"{text!r} is a date, as Excel makes of groups like 5-9", "Write the lower bound alone")
    match = _AGE.fullmatch(word)
    if not match:
        raise BadCell(f"{text!r} is not an age", "Write a group's lower bound or unknown, and leave out totals")
    if int(match[1]) > limits.AGE:
        raise BadCell(f"the age {match[1]} is above the limit of {limits.AGE}", "Write a group's lower bound")
    return int(match[1])


def number(text: str, *, decimal_comma: bool) -> float:
    digits = _digits(text).translate(_SWAP_MARKS) if decimal_comma else _digits(text)
    if not (_POINT.fullmatch(digits) and re.match(r"[^e]*\d", digits)):
        raise BadCell(f"{text!r} is not a number" if text.strip() else "it is empty", "Write a number, or 0")
    value = float(digits.replace(",", ""))
    if not math.isfinite(value) or abs(value) > 1e15:
        raise BadCell(f"{text!r} is too large", "Write the number of persons")
    return value


def uses_decimal_comma(texts: Iterable[str]) -> bool | None:
    """What a column's numbers show of their decimal mark; `None` if, like 1,234, they can be read both ways."""
    votes = 0
    for digits in map(_digits, texts):
        votes += bool(_POINT.fullmatch(digits.translate(_SWAP_MARKS))) - bool(_POINT.fullmatch(digits))
    return votes > 0 if votes else None


def _digits(text: str) -> str:
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", re.sub(r"^[−△▲]\s*", "-", plain(text)))
