"""The meaning of one cell's text. A parser raises `BadCell` with the cause and the remedy."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache, partial

from regionpop import limits
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.vocabulary import ages, words
from regionpop.japan import eras
from regionpop.messages import Message
from regionpop.text import compact, folded, is_total, plain

UNKNOWN_AGE = -1
LARGEST = 1e15
"""Above about this, a float no longer holds every whole number."""
NIL = ("-", "−", "–", "—", "―", "‐", "ー")
"""Statistical tables' mark for none."""
WITHHELD = (
    "***",
    "*",
    "...",
    "..",
    ".",
    "....",
    ".....",
    "......",
    "x",
    "・",
    ":",
    "/",
    "n/a",
    "na",
    "(x)",
    "×",
    "秘匿",
    "**",
)
"""Their marks for a figure that is not available or is kept secret; … is three dots once made plain."""
SEXES_ARE_NUMBERED = Message(
    "The sexes are given as numbers: 1 was taken for male and 2 for female, as is usual (ISO 5218). Check that the "
    "file means the same."
)

_YEAR = re.compile(
    rf"({eras.ERA})?(\d{{1,4}}|{eras.FIRST_YEAR})(?:\.0+|年?\((\d{{4}})年?\))?(?:年度?)?(?:\d\d?月(?:\d\d?日)?)?(?:\(.*\)年?)?"
)
_DATE = re.compile(
    r"\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-.]?[a-z]{3}|[a-z]{3}[-.]?\d\d?|\d\d?月\d\d?日|\d\d?[/.]\d\d?[/.]\d+|\d\d?/\d\d?|[34]\d{4}"
)
_POINT = re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?(e[-+]?\d+)?")
IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
"""A number like 1,234, whose mark could be for decimals or for thousands."""
_FLAGS = re.compile(r"(?<=[\d:])(?: +[a-z]{1,3}| *[a-z]{0,3}@[A-Z]|[ep*]|\(?[pre]\))$")
_SWAP_MARKS = str.maketrans(",.", ".,")
_UNITS = {r"1,?000人|千人|thousands?|'000": 1e3, "百万人|millions?": 1e6, "万人": 1e4, "千対|per ?1,?000|‰": 1e-3}


class BadCell(ValueError):
    """A cell that cannot be read. Whoever catches it knows the cell's place, and makes an `InputError` of it."""

    def __init__(self, cause: Message, remedy: Message) -> None:
        super().__init__(cause, remedy)


def reads_as(parser: Callable[[str], object], text: str) -> bool:
    """Whether the `parser` accepts the text."""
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
    word = re.sub(r"^(\d{4})[-/]\d\d?[-/]\d\d?(00:00:00)?$|^(\d),(\d{3})$", r"\1\3\4", compact(text).rstrip("*"))
    match = _YEAR.fullmatch(word)
    if not match or (match[2] == eras.FIRST_YEAR and not match[1]):
        raise BadCell(Message("{text!r} is not a year", text=text), Message("Write it like 2025"))
    era, own, in_brackets = match.groups()
    return int(in_brackets or 0) or (eras.western_year(era, own) if era else int(own))


def sex(text: str) -> int:
    word = "".join(folded(text).split())
    for position, initial, pattern in ((MALE, "m", words.MALE), (FEMALE, "f", words.FEMALE)):
        if word == initial or pattern.fullmatch(word):
            return position
    raise BadCell(Message("{text!r} is not a sex", text=text), Message("Write male or female"))


def sexes_by_initial(texts: Iterable[str]) -> dict[str, str]:
    """What a column's initials or codes stand for, if together they are a known pair; otherwise nothing."""
    given = {text: code(plain(text)) for text in texts if text.strip() and not is_total(text)}
    for male, female in words.SEX_INITIALS:
        meanings = dict.fromkeys(words.TOTAL_INITIALS, "total") | {male: "male", female: "female"}
        if {male, female} <= set(given.values()) <= set(meanings):
            return {text: meanings[word] for text, word in given.items()}
    return {}


def age(text: str) -> int:
    """A group's lower bound, or `UNKNOWN_AGE`."""
    return age_group(text)[0]


def grade(text: str) -> int:
    if not (match := re.fullmatch(r"(?:grade|year|第|小|中)?[ _]?(\d{1,2})(?:\.0+|学年|年生|年)?", plain(text))):
        raise BadCell(Message("{text!r} is not a grade", text=text), Message("Number the grades from 1"))
    return int(match[1])


def age_group(text: str) -> tuple[int, float]:
    """A group's first and last age; the last is infinite for an open group."""
    word = " ".join(folded(text).split())
    if re.fullmatch(r"[0-9](\.[0-9]+)?e\+?0?[0-2]", word):  # like 1e+02
        word = f"{float(word):g}"
    bare = word.removeprefix("年齢").removeprefix("age ")
    if words.UNKNOWN_AGE.fullmatch(bare if word.isascii() else bare.replace(" ", "", 1)):
        return UNKNOWN_AGE, UNKNOWN_AGE
    check_not_a_date(text)
    group, rest = None, word
    if found := ages.find_group(word):
        group, (start, end) = found
        rest = word[:start] + " " + word[end:]
    elif match := re.search(r"(?<![-.\d])([0-9]{1,9})(?:\.0+)?$", word):
        group, rest = (int(match[1]), int(match[1])), word[: match.start()]
    if group is None or words.FILLER.sub("", rest).strip(" _'"):
        raise BadCell(
            Message("{text!r} is not an age", text=text),
            Message("Write the first age of the group, like 5 for 5-9, or unknown"),
        )
    if group[0] > limits.AGE:
        raise BadCell(
            Message("the age {age} is above the limit of {limit}", age=group[0], limit=limits.AGE),
            Message("Write the first age of the group, like 5 for 5-9"),
        )
    return group


def check_not_a_date(text: str) -> None:
    """Refuse a label that should be an age, if Excel has made a date of it."""
    word = " ".join(folded(text).split())
    if _DATE.fullmatch(word.replace(" ", "")) and not re.search(words.YEARS_OF_AGE, word):
        raise BadCell(
            Message("{text!r} is a date, as Excel makes of groups like 5-9", text=text),
            Message("Write only the first age of the group, like 5 for 5-9"),
        )


def number(text: str, *, decimal_comma: bool = False) -> float:
    word = _digits(text)
    if word in NIL:
        return 0.0
    if word in WITHHELD:
        raise BadCell(
            Message("{text!r} marks a figure that is secret or not available", text=text),
            Message("Put in an estimate, or 0"),
        )
    digits = word.removesuffix("%").translate(_SWAP_MARKS if decimal_comma else {})
    if not (_POINT.fullmatch(digits) and re.match(r"[^e]*\d", digits)):
        raise BadCell(
            Message("{text!r} is not a number", text=text) if text.strip() else Message("it is empty"),
            Message("Write a number, or 0"),
        )
    value = float(digits.replace(",", "")) / (100 if word.endswith("%") else 1)
    if abs(value) > LARGEST:
        raise BadCell(Message("{text!r} is too large", text=text), Message("Write the number of persons"))
    return value


def without_flags(text: str) -> str:
    """A figure without the letters that mark it as provisional, estimated or confidential."""
    return _FLAGS.sub("", text)


@lru_cache(maxsize=200_000)
def is_figure(text: str) -> bool:
    """Whether a cell has a number, in any convention, or a mark that stands for one."""
    if (text.isascii() and text.isdigit()) or is_withheld(text):
        return True
    return any(reads_as(partial(number, decimal_comma=comma), without_flags(text)) for comma in (False, True))


def is_withheld(text: str) -> bool:
    return plain(without_flags(text)) in WITHHELD


def uses_decimal_comma(texts: Iterable[str]) -> bool | None:
    """What a column's numbers show of their decimal mark; `None` if, like 1,234, they can be read both ways."""
    votes = 0
    for digits in (_digits(text).removesuffix("%") for text in texts):
        if _POINT.fullmatch(digits.translate(_SWAP_MARKS)):
            votes += 1
        if _POINT.fullmatch(digits):
            votes -= 1
    return votes > 0 if votes else None


def decimal_mark(texts: Collection[str], *, delimiter: str, whole: bool) -> str | None:
    """A column's decimal mark, from all of its distinct `texts`; `None` if one like 1.234 could be read both ways.

    With `whole` they count people, so three digits after every mark are likely thousands. That is believed if the
    numbers then run on from those that are too small to have a mark.
    """
    if (comma := uses_decimal_comma(texts)) is not None:
        return "," if comma else "."
    doubtful = [word for word in map(_digits, texts) if IN_DOUBT.fullmatch(word)]
    if not doubtful:
        return "."
    mark = doubtful[0][-4]
    small = [abs(int(word)) for word in map(_digits, texts) if re.fullmatch(r"[-+]?[0-9]{1,15}", word)]
    smallest = min(abs(int(re.sub("[.,]", "", word))) for word in doubtful)
    if whole and small and smallest / 10 < max(small) < 1000:
        return "," if mark == "." else "."
    is_usual = delimiter != ";" and (mark == "," or not whole or max(small, default=0) >= 1000)
    return "." if is_usual else None


def _digits(text: str) -> str:
    """A number without its unit and any spaces or apostrophes between thousands, and with △ or brackets as a minus."""
    word = re.sub(r"^[−△▲]\s*(?=\d)", "-", plain(text)).removesuffix("人").lstrip("'")
    word = re.sub(r"^\(([\d.,]+)\)$", r"-\1", word)
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)| (?=%)", "", word)
