"""Japan's area codes (JIS X 0401 and 0402)."""

_SECOND_CITIES = (14130, 14150, 22130, 27140, 40130)
"""Designated cities other than the first of their prefecture, whose code ends in 100."""


def city_of_ward(code: str) -> str | None:
    """The code of the designated city, or of Tokyo's 23 wards together, that a ward belongs to."""
    if not (code.isascii() and code.isdigit() and len(code) in (4, 5)) or int(code) // 100 % 10 != 1:
        return None
    first = int(code) // 100 * 100
    city = max(city for city in (first, *_SECOND_CITIES) if first <= city <= int(code))
    return None if city == int(code) else f"{city:05}"
