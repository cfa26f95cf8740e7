"""What Japan's official populations count, and on which day."""

import re

CENSUS_DAY = (10, 1)
SCHOOL_CUT_OFF = (4, 2)
"""A grade holds the children born from 2 April of one year to 1 April of the next."""
_FOREIGNERS_REGISTERED_FROM = 2013
_REGISTER_ON_NEW_YEARS_DAY_FROM = 2014


def series_in(title: str) -> str | None:
    """The official series that a title names. The title must have no full-width forms."""
    signs = {"register": "住民基本台帳|住基", "estimate": "人口推計|推計人口", "census": "国勢調査"}
    return next((name for name, sign in signs.items() if re.search(sign, title)), None)


def coverage_in(text: str) -> str:
    """The residents whom a text names. One that names both Japanese and foreigners, or neither, covers all."""
    japanese, foreign = "日本人" in text, "外国人" in text
    if japanese == foreign:
        return "all"
    return "japanese" if japanese else "foreign"


def kind_of_count(series: str, categories: str, year: int, month: int = 0) -> dict[str, str]:
    """The usual `source`, `date` and `coverage` of a series. `month` is the table's own, if it has one."""
    day = CENSUS_DAY
    if series == "register":
        day = (1, 1) if year >= _REGISTER_ON_NEW_YEARS_DAY_FROM else (3, 31)
    if month and month != day[0]:
        day = (month, 1)
    has_no_foreigners = series == "register" and year < _FOREIGNERS_REGISTERED_FROM
    coverage = "japanese" if has_no_foreigners else coverage_in(categories)
    return {"source": series, "date": f"{year}-{day[0]:02}-{day[1]:02}", "coverage": coverage}
