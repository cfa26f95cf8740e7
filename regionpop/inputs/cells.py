"""The meaning of one cell's text. A parser raises `BadCell` with the cause and the remedy."""

import math
import re
from collections.abc import Callable, Iterable

from regionpop import limits
from regionpop.grid import FEMALE, MALE
from regionpop.japan import eras
from regionpop.text import compact, plain

UNKNOWN_AGE = -1
LARGEST = 1e15
NIL = ("-", "−", "–", "—", "―", "‐", "ー")
"""Statistical tables' mark for none."""
WITHHELD = ("***", "...", "..", ".", "x", "・")
"""Their marks for a figure that is not available or is kept secret; … is three dots once made plain."""

_SEXES = dict.fromkeys(("male", "m", "males", "men", "man", "男", "男性", "男子"), MALE) | dict.fromkeys(
    ("female", "f", "females", "women", "woman", "女", "女性", "女子"), FEMALE
)
_YEAR = re.compile(
    rf"({eras.ERA})?(\d{{1,4}}|{eras.FIRST_YEAR})(?:\.0+|年?\((\d{{4}})年?\))?(?:年度?)?(?:\d\d?月(?:\d\d?日)?)?(?:\(.*\)年?)?"
)
_AGE = re.compile(
    r"(?:age_?)?(\d{1,9})(?:\.0+)?[歳才]?(?:(?:[-~〜–−_]|to)(\d{1,9})|(\+|~|〜|-|以上|andover|_?plus))?[歳才]?(?:years?)?"
)
_DATE = re.compile(
    r"\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-.]?[a-z]{3}|[a-z]{3}[-.]?\d\d?|\d\d?月\d\d?日|\d\d?[/.]\d\d?[/.]\d+|\d\d?/\d\d?|[34]\d{4}"
)
_POINT = re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?")
_SWAP_MARKS = str.maketrans(",.", ".,")
_UNITS = {r"1,?000人|千人|thousands?|'000": 1e3, "百万人|millions?": 1e6, "万人": 1e4, "千対|per ?1,?000|‰": 1e-3}


class BadCell(ValueError):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)


def reads_as(parser: Callable[[str], object], text: str) -> bool:
    try:
        parser(text)
    except BadCell:
        return False
    return True


def unit(text: str) -> float | None:
    """The multiplier that a heading declares."""
    return next((factor for pattern, factor in _UNITS.items() if re.search(pattern, plain(text))), None)


def code(text: str) -> str:
    """A region's code, without what spreadsheets add to keep or to make it a number."""
    digits = re.fullmatch(r"""(?:="|')?([0-9]+)(?:\.0+|")?""", plain(text))
    return digits[1] if digits else text.strip()


def year(text: str) -> int:
    word = re.sub(r"^(\d{4})[-/]\d\d?[-/]\d\d?(00:00:00)?$|^(\d),(\d{3})$", r"\1\3\4", compact(text))
    match = _YEAR.fullmatch(word)
    if not match or (match[2] == eras.FIRST_YEAR and not match[1]):
        raise BadCell(f"{text!r} is not a year", "Write it like 2025")
    return int(match[3] or 0) or (eras.western_year(match[1], match[2]) if match[1] else int(match[2]))


def sex(text: str) -> int:
    if compact(text) not in _SEXES:
        raise BadCell(f"{text!r} is not a sex", "Write male or female")
    return _SEXES[compact(text)]


def age(text: str) -> int:
    """A group's lower bound, or `UNKNOWN_AGE`."""
    return age_group(text)[0]


def age_group(text: str) -> tuple[int, float]:
    """A group's first and last age; the last is infinite for an open group."""
    word = compact(text)
    word = f"{float(word):g}" if re.fullmatch(r"[0-9](\.[0-9]+)?e\+?0?[0-2]", word) else word
    if re.fullmatch(r"unknown|notstated|(年齢)?「?不[詳明]」?", word):
        return UNKNOWN_AGE, UNKNOWN_AGE
    if _DATE.fullmatch(word):
        raise BadCell(f"{text!r} is a date, as Excel makes of groups like 5-9", "Write the lower bound alone")
    match = _AGE.fullmatch(word)
    if not match:
        raise BadCell(f"{text!r} is not an age", "Write a group's lower bound, or unknown")
    if int(match[1]) > limits.AGE:
        raise BadCell(f"the age {match[1]} is above the limit of {limits.AGE}", "Write a group's lower bound")
    return int(match[1]), math.inf if match[3] else int(match[2] or match[1])


def number(text: str, *, decimal_comma: bool = False) -> float:
    word = _digits(text)
    if word in NIL:
        return 0.0
    if word in WITHHELD:
        raise BadCell(f"{text!r} marks a figure that is secret or not available", "Put in an estimate, or 0")
    digits = word.removesuffix("%").translate(_SWAP_MARKS if decimal_comma else {})
    if not (_POINT.fullmatch(digits) and re.match(r"[^e]*\d", digits)):
        raise BadCell(f"{text!r} is not a number" if text.strip() else "it is empty", "Write a number, or 0")
    value = float(digits.replace(",", "")) / (100 if word.endswith("%") else 1)
    if abs(value) > LARGEST:
        raise BadCell(f"{text!r} is too large", "Write the number of persons")
    return value


def uses_decimal_comma(texts: Iterable[str]) -> bool | None:
    """What a column's numbers show of their decimal mark; `None` if, like 1,234, they can be read both ways."""
    votes = 0
    for digits in (_digits(text).removesuffix("%") for text in texts):
        votes += bool(_POINT.fullmatch(digits.translate(_SWAP_MARKS))) - bool(_POINT.fullmatch(digits))
    return votes > 0 if votes else None


def _digits(text: str) -> str:
    word = re.sub(r"^[−△▲]\s*(?=\d)", "-", plain(text)).removesuffix("人").lstrip("'")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)| (?=%)", "", re.sub(r"^\(([\d.,]+)\)$", r"-\1", word))
