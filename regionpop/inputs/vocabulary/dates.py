"""Dates and periods as tables write them."""

import calendar
import re
from datetime import date, timedelta
from typing import NamedTuple

from regionpop.japan import eras

QUARTER, FISCAL_YEAR = "quarter", "fiscal year"
_NOT_A_LEAP_YEAR = 2001
_DAYS_BY_PHRASE = {
    "(?:beginning|start) of (?:the )?year|jahres(?:beginn|anfang)": (1, 1),
    "end of (?:the )?year|year.end|jahresende": (12, 31),
}
_YEAR = r"(?<![\d.,])((?:18|19|20|21)\d\d)(?!\d)"
_YEAR_FIRST = re.compile(rf"{_YEAR}[-/.](\d\d?)[-/.](\d\d?)(?!\d)(?:[ t]00:00:00)?")
_EIGHT_DIGITS = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_MONTHS = (
    "jan|janv|ene|gen feb|fev mar|maart apr|avr|abr may|mai|mag|mei|maj jun|juin|giu jul|juil|lug "
    "aug|aou|ago sep|set oct|okt|ott nov dec|dez|dic"
)
_MONTH_NAME = "|".join(f"({names})" for names in _MONTHS.split())
_MONTH_ENDINGS = (
    "uary|uari|uar|ier|ero|naio|ruary|ruar|rier|rero|ch|z|s|zo|il|o|e|i|y|io|let|ust|t|sto|tember"
    "|tembre|tiembre|ober|obre|ubre|ember|embre|iembre"
)
_DAY_AND_MONTH = re.compile(
    r"(?:(?<!\d)(\d\d?)(?:st|nd|rd|th|er|\.|o)? ?(?:de "
    rf")?)?(?<![a-z])(?:{_MONTH_NAME})(?:{_MONTH_ENDINGS})?(?![a-z])\.?(?: (\d\d?)(?!\d))?(?: de\b)?"
)


class Date(NamedTuple):
    """A date, or a period of some `kind`. `month` and `day` are 0 where not given; a quarter has its last month."""

    year: int
    month: int = 0
    day: int = 0
    kind: str = ""

    def __str__(self) -> str:
        """In a form that `find_date` reads back."""
        if self.kind:
            return f"{self.year}Q{self.month // 3}" if self.kind == QUARTER else f"FY{self.year}"
        if not self.month:
            return str(self.year)
        return f"{self.year}-{self.month:02}" + (f"-{self.day:02}" if self.day else "")


def find_date(text: str) -> tuple[Date, list[tuple[int, int]]] | None:
    """The first date in a `folded` text, and the places that spell it."""
    for read in (_numeric, _east_asian, _with_words):
        if found := read(text):
            return found
    return None


def month_alone(text: str) -> Date | None:
    """A month, day or quarter without its year, if that is all of a `folded` text."""
    if match := re.fullmatch(r"(\d\d?)(?:月末?)?(?:(\d\d?)日)?", text):
        return Date(0, int(match[1]), int(match[2] or 0))
    if match := re.fullmatch(r"(?:q|quarter ?|第)([1-4])(?:四半期)?", text):
        return Date(0, 3 * int(match[1]), 0, QUARTER)
    named = day_and_month(text)
    return Date(0, *named[:2]) if named and named[2] == (0, len(text)) else None


def excel_day(serial: int) -> Date:
    day = date(1899, 12, 30) + timedelta(serial)
    return Date(day.year, day.month, day.day)


def day_and_month(text: str) -> tuple[int, int, tuple[int, int]] | None:
    """The month and day of a text like `on 1 January`, and their place."""
    for match in _DAY_AND_MONTH.finditer(text):
        month = next(number for number, name in enumerate(match.groups()[1:13], start=1) if name)
        if (day := int(match[1] or match[14] or 0)) <= 31:
            return month, day, match.span()
    return None


def day_in_words(text: str) -> tuple[int, int] | None:
    """The month and day of a count, from a `folded` text like `on 1 January`, `at year-end` or `Stichtag 31.12.`."""
    if (named := day_and_month(text)) and named[1]:
        return named[:2]
    if match := re.search(r"(?:stichtag|am):? (0?[1-9]|[12]\d|3[01])\.(0?[1-9]|1[0-2])\.(?!\d)", text):
        return int(match[2]), int(match[1])
    return next((day for pattern, day in _DAYS_BY_PHRASE.items() if re.search(pattern, text)), None)


def japanese_day(text: str) -> tuple[int, int] | None:
    """The month and day of a text like 10月1日, 12月末 or 各年末. February is taken to end on the 28th."""
    if not (match := re.search(r"(?<!\d)(1[0-2]|0?[1-9])月(?:(3[01]|[12]\d|0?[1-9])日|末)|年末", text)):
        return None
    month = int(match[1] or 12)
    return month, int(match[2] or calendar.monthrange(_NOT_A_LEAP_YEAR, month)[1])


def _numeric(text: str) -> tuple[Date, list[tuple[int, int]]] | None:
    """A date in digits and marks, like 2020-10-01, R2.10.1, 31.12.2020, 2020Q1 or 2020M10."""
    if match := re.fullmatch(r"((?:19|20)\d\d)([01])0(\d\d)(\d\d)", text):  # e-Stat's time codes
        kind = _kind(is_fiscal=match[2] == "1", is_quarter=match[3] != match[4])
        return Date(int(match[1]), int(match[4]), 0, kind), [match.span()]
    if match := _YEAR_FIRST.search(text) or _EIGHT_DIGITS.fullmatch(text):
        return Date(int(match[1]), int(match[2]), int(match[3])), [match.span()]
    if match := re.search(rf"(?<![a-z])({eras.ERA}) ?(\d\d?|{eras.FIRST_YEAR})[./](\d\d?)[./](\d\d?)(?!\d)", text):
        return Date(eras.western_year(match[1], match[2]), int(match[3]), int(match[4])), [match.span()]
    if match := re.search(r"(?:中華)?民國 ?(\d{2,3}) ?年底?", text):  # Taiwan counts from 1912
        return Date(1911 + int(match[1])), [match.span()]
    if match := re.search(r"(?<!\d)(\d\d?)([-/.])(\d\d?)\2((?:19|20)\d\d)(?!\d)", text):
        return _year_last(int(match[1]), int(match[3]), int(match[4]), mark=match[2]), [match.span()]
    if match := re.search(rf"{_YEAR}[- ]?[qk]([1-4])(?!\d)|(?<![a-z])q([1-4])[- ]{_YEAR}", text):
        return Date(int(match[1] or match[4]), 3 * int(match[2] or match[3]), 0, QUARTER), [match.span()]
    if match := re.search(rf"{_YEAR}(?:[-/.m](0[1-9]|1[0-2])(?![\d-]))", text):
        return Date(int(match[1]), int(match[2])), [match.span()]
    return None


def _year_last(first: int, second: int, year: int, mark: str) -> Date:
    """A date like 31.12.2020 or 12/31/2020. One like 1/4/2020, which could be either, gives only its year."""
    month, day = (first, second) if second > 12 else (second, first)
    is_clear = mark == "." or day == month or day > 12
    return Date(year, month, day) if is_clear else Date(year)


def _kind(*, is_fiscal: bool, is_quarter: bool) -> str:
    if is_fiscal:
        return FISCAL_YEAR
    return QUARTER if is_quarter else ""


def _east_asian(text: str) -> tuple[Date, list[tuple[int, int]]] | None:
    """A date like 令和2年10月1日, 平成27年度, 2020年1~3月期 or 2020년 1월."""
    era = rf"({eras.ERA_NAME}|(?<![a-z])(?:{eras.ERA})) ?(\d\d?|{eras.FIRST_YEAR})"
    year = rf"(?:{era}(?: ?年?\((\d{{4}})年?\) ?年?| ?年|$)|\(?{_YEAR}\)? ?[年년](?:\({era}年\))?)"
    month_and_day = r"(\d\d?)(?:[~-](\d\d?))? ?[月월](期|末)? ?(?:(\d\d?) ?[日일])?"
    if not (match := re.search(rf"{year}(度)? ?(?:{month_and_day})?", text)):
        return None
    if match[1] and match[1].isascii() and "年" not in match[0] and match[0] != text:
        return None  # like r2 at the end of a longer text, which is probably a code
    number = int(match[3] or match[4] or 0) or eras.western_year(match[1], match[2])
    fiscal, month, last_month, _, day = match.groups()[6:]
    if fiscal and text.startswith("末", match.end()):  # Japan's fiscal year ends in the next March
        return Date(number + 1, 3, 31), [(match.start(), match.end() + 1)]
    kind = _kind(is_fiscal=bool(fiscal), is_quarter=bool(last_month))
    return Date(number, int(last_month or month or 0), int(day or 0), kind), [match.span()]


def _with_words(text: str) -> tuple[Date, list[tuple[int, int]]] | None:
    """A date like 1 January 2020, FY2020 or 2020/21, or a year alone."""
    if not (match := re.search(rf"(fy ?)?{_YEAR}(?:\.0+|([/-](?:\d\d|\d{{4}}))(?!\d))?", text)):
        return None
    if named := day_and_month(text):
        return Date(int(match[2]), *named[:2]), [match.span(), named[2]]
    return Date(int(match[2]), kind=FISCAL_YEAR if match[1] or match[3] else ""), [match.span()]
