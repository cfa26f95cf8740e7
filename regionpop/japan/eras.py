"""Japan's eras."""

_YEAR_ZERO = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_YEAR_ZERO |= dict(zip("mtshr", _YEAR_ZERO.values(), strict=True))

ERA_NAME = "|".join(name for name in _YEAR_ZERO if not name.isascii())
ERA = "|".join(_YEAR_ZERO)
"""A pattern for an era's name, or its initial in lower case."""
FIRST_YEAR = "元"


def western_year(era: str, year: str) -> int:
    return _YEAR_ZERO[era] + (1 if year == FIRST_YEAR else int(year))


def formal_year(year: int) -> dict[str, str]:
    """A year by language, as a value for a message. In Japanese it has its era, like 令和12（2030）年."""
    eras = [name for name, zero in _YEAR_ZERO.items() if zero < year and not name.isascii()]
    if not eras:
        return {"en": str(year), "ja": f"{year}年"}
    number = year - _YEAR_ZERO[eras[-1]]
    return {"en": str(year), "ja": f"{eras[-1]}{FIRST_YEAR if number == 1 else number}（{year}）年"}
