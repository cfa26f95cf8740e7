"""Areas as tables write them."""

import re
import unicodedata
from collections.abc import Iterable

from regionpop.inputs.vocabulary import cells
from regionpop.text import compact, folded, is_total

_CODE = re.compile(r"[A-Z]{0,4}[0-9][0-9A-Z._-]*|[A-Z]{2,5}")
_CODE_AND_NAME = re.compile(r"((?=[A-Z]{0,3}[0-9])[0-9A-Z]{1,12})(?:[_:]| ?- ?| +)(\D.*)|(\D.*?) *\(([0-9]{2,12})\)")
_DECOMPOSED = re.compile("[\u0300-\u036f\u3099\u309a\u1100-\u11ff]")
_TOTAL_OF_A_PLACE = re.compile(r".+(合計|総計|総数|小計|[市区町村県郡所]計|全域)")


def is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(cells.code(text)))


def are_codes(texts: Iterable[str]) -> bool:
    distinct = list(dict.fromkeys(filter(None, texts)))[:500]
    return 2 * sum(map(is_code, distinct)) > len(distinct)


def code_and_name(label: str) -> tuple[str, str]:
    """The code and the name in a label like `42001-Abejar` or `Seoul (11)`. The code is empty if it has none."""
    label = unicodedata.normalize("NFC", label) if _DECOMPOSED.search(label) else label
    label = " ".join(label.replace("\0", "").split())
    match = _CODE_AND_NAME.fullmatch(label)
    return (match[1] or match[4], match[2] or match[3]) if match else ("", label)


def names_a_total(name: str) -> bool:
    """Whether an area's name is like `Total`, `Total North` or 栄区合計."""
    is_latin = re.match(r"(sub)?tota(l|le)\b", folded(name)) or re.search(r"\b(sub)?total\)?$", folded(name))
    return is_total(name) or bool(is_latin or _TOTAL_OF_A_PLACE.fullmatch(compact(name).strip("*【】()")))


def with_lost_zeros(years: Iterable[int], codes: Iterable[str]) -> dict[str, str]:
    """The full form of each code that has lost its first zeros, as 1001 for 01001, where no year has both."""
    forms: dict[int, dict[str, set[int]]] = {}
    for year, code in zip(years, codes, strict=True):
        if code.isascii() and code.isdigit():
            forms.setdefault(int(code), {}).setdefault(code, set()).add(year)
    several = [own for own in forms.values() if len(own) > 1 and not set.intersection(*own.values())]
    return {code: max(own, key=len) for own in several for code in own}
