"""Japan's eras."""

_YEAR_ZERO = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
_YEAR_ZERO |= dict(zip("mtshr", _YEAR_ZERO.values(), strict=True))

ERA_NAME = "|".join(name for name in _YEAR_ZERO if not name.isascii())
ERA = "|".join(_YEAR_ZERO)
"""A pattern for an era's name, or its initial in lower case."""
FIRST_YEAR = "元"


def western_year(era: str, year: str) -> int:
    return _YEAR_ZERO[era] + (1 if year == FIRST_YEAR else int(year))
