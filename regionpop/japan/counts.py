"""What Japan's official populations count, and on which day."""

import re

CENSUS_DAY = (10, 1)
_FOREIGNERS_REGISTERED_FROM = 2013
_REGISTER_ON_NEW_YEARS_DAY_FROM = 2014


def kind_of_count(title: str, chosen: str, year: int, month: int = 0) -> dict[str, str]:
    """The `source`, `date` and `coverage` that a table's `title` and `chosen` categories tell; empty where they do not.

    The texts are without full-width forms. `month` is the table's own, if it has one.
    """
    signs = {"register": "住民基本台帳|住基", "estimate": "人口推計|推計人口", "census": "国勢調査"}
    source = next((name for name, sign in signs.items() if re.search(sign, title)), "")
    if not source:
        return {}
    day = (1, 1) if year >= _REGISTER_ON_NEW_YEARS_DAY_FROM else (3, 31)
    day = day if source == "register" else CENSUS_DAY
    if stated := re.search(r"(\d\d?)月(\d\d?)日", title) if source == "register" else None:
        day = int(stated[1]), int(stated[2])
    day = (month, 1) if month and month != day[0] else day

    words = chosen + " ".join(re.findall(r"[(【-](?:日本人|外国人)(?:住民|人口)?[)】-]", title))
    japanese, foreign = (bool(re.search(sign, words)) for sign in ("日本人", "外国人"))
    coverage = "all" if japanese == foreign else "japanese" if japanese else "foreign"
    if source == "register" and year < _FOREIGNERS_REGISTERED_FROM:
        coverage = "japanese"
    return {"source": source, "date": f"{year}-{day[0]:02}-{day[1]:02}", "coverage": coverage}
