"""Japan's area codes (JIS X 0401 and 0402) and prefecture names."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import cache

from regionpop import at
from regionpop.builtin import ROOT
from regionpop.errors import InputError
from regionpop.messages import Message

_SECOND_CITIES = (14130, 14150, 22130, 27140, 40130)
"""Designated cities other than the first of their prefecture, whose code ends in 100."""


@cache
def prefectures() -> dict[str, tuple[str, str]]:
    """The English and the Japanese name by code."""
    with (ROOT / "data" / "regions.csv").open(encoding="utf-8", newline="") as file:
        return {row["region"]: (row["name"], row["name_ja"]) for row in csv.DictReader(file)}


def prefecture_names(code: str) -> dict[str, str]:
    """A prefecture's name by language, as a value for a message."""
    english, japanese = prefectures().get(code, (code, code))
    return {"en": english, "ja": japanese}


def prefecture_named(text: str) -> str | None:
    """The code for 東京都, 東京, Tokyo, Tōkyō-to, Toukyou and the like."""
    return _spellings().get(_folded(text))


def prefecture_code(text: str) -> str:
    """The code of the prefecture that a user named in an option. Any other text is refused."""
    code = prefecture_named(str(text)) or str(text).zfill(2)
    if code not in prefectures():
        raise InputError(
            at.option("prefecture"),
            "",
            Message("there is no prefecture {text!r}", text=text),
            Message("Write it like 05, Akita or 秋田県"),
        )
    return code


def names_all_prefectures(texts: Iterable[str]) -> bool:
    return {prefecture_named(text) for text in texts} == set(prefectures())


def prefecture_meant(text: str) -> str | None:
    """The code of a prefecture that is written by its name, or with e-Stat's three zeros."""
    return prefecture_named(text) or (text[:2] if len(text) == 5 and text.endswith("000") else None)


def other_spellings(text: str) -> list[str]:
    """The codes that a region may stand for: a prefecture's, or a municipality's without its check digit."""
    without_check_digit = text[:-1] if has_check_digit(text) else None
    return [code for code in (prefecture_meant(text), without_check_digit) if code]


def prefecture_of(code: str) -> str | None:
    """The prefecture's code with which a municipality's begins, if it does."""
    return code[:2] if code[:2] in prefectures() else None


def in_same_prefectures(texts: Iterable[str], codes: Collection[str]) -> list[str]:
    """Those of `texts` that lie in a prefecture of the municipalities `codes`; all, if those are no such codes."""
    if not all(len(code) == 5 and code.isdigit() for code in codes):
        return list(texts)
    ours = {code[:2] for code in codes}
    return [text for text in texts if text.zfill(5)[:2] in ours]


def city_of_ward(code: str) -> str | None:
    """The code of the designated city, or of Tokyo's 23 wards together, that a ward belongs to."""
    if not re.fullmatch(r"[0-9]{1,2}1[0-9]{2}", code):
        return None
    first = int(code) // 100 * 100
    city = max(city for city in (first, *_SECOND_CITIES) if first <= city <= int(code))
    return None if city == int(code) else f"{city:05}"


def enclosing_codes(code: str) -> list[str]:
    """The codes of the areas around this one, from the narrowest: district, municipality, city and prefecture."""
    if not re.fullmatch("[0-9]{4,5}|[0-9]{8,11}", code):
        return []
    code = code if len(code) % 2 else "0" + code
    return [wider for wider in (code[:9], code[:5], city_of_ward(code[:5]), code[:2]) if wider and wider != code]


def district_key(name: str) -> str:
    """A form of a district's name that is the same for 塩上町１丁目 and 塩上町一丁目, and with or without 大字."""
    word = unicodedata.normalize("NFKC", name).replace(" ", "").removeprefix("大字").replace("ヶ", "ケ")
    return re.sub("(?<![0-9])([1-9])丁目", lambda match: "一二三四五六七八九"[int(match[1]) - 1] + "丁目", word)


def has_check_digit(code: str) -> bool:
    """Whether the last digit is the check digit of a municipality's code, which may have lost its first zero."""
    if not re.fullmatch(r"[0-9]{5,6}", code) or code.zfill(6)[:2] not in prefectures():
        return False
    weighted = sum(int(digit) * weight for digit, weight in zip(code.zfill(6), (6, 5, 4, 3, 2), strict=False))
    return (11 - weighted % 11) % 10 == int(code[-1])


def standard_codes(codes: Collection[str], *, is_japans: bool = False) -> dict[str, str]:
    """Standard forms for a whole column of codes, if it can only be of Japan's prefectures or municipalities.

    That restores lost zeros, drops check digits, and turns the 47 names into codes. Any other column is left alone.
    Unless they are known to be Japan's, a few codes that fit by chance are not enough.
    """
    standard = {code: code for code in codes}
    is_enough = len(codes) > 2 or any(len(code) == 6 for code in codes)
    are_towns = all(_is_likely_a_town(code.zfill(6)[:5]) for code in codes) and (len(codes) > 1 or is_japans)
    if (is_japans or are_towns) and is_enough and all(map(has_check_digit, codes)):
        standard = {code: code.zfill(6)[:5] for code in codes}
    digits = {code: short for code, short in standard.items() if re.fullmatch(r"[0-9]{1,5}", short)}
    whole = {code: prefecture_named(code) or _prefecture_coded(digits.get(code, "")) for code in codes}
    if set(whole.values()) == set(prefectures()):
        return {code: str(prefecture) for code, prefecture in whole.items()}
    municipal = all(re.fullmatch(r"(0?[1-9]|[1-3][0-9]|4[0-7])[1-7][0-9]{2}", short) for short in standard.values())
    is_likely = is_japans or all(_is_likely_a_town(short.zfill(5)) for short in standard.values())
    if municipal and is_likely and len(set(map(len, standard.values()))) > 1:
        return {code: short.zfill(5) for code, short in standard.items()}
    return standard


def _is_likely_a_town(code: str) -> bool:
    """Whether the last three digits are usual: wards from 100, cities from 201 to 246, and towns from 301."""
    return bool(re.fullmatch("[0-9]{2}(000|1[0-5][0-9]|2(0[1-9]|[1-4][0-9])|[3-7][0-9]{2})", code))


def _prefecture_coded(digits: str) -> str | None:
    """The prefecture's code that digits like 5, 05 or 05000 would stand for."""
    if 0 < len(digits) <= 2:
        return digits.zfill(2)
    return digits[:-3].zfill(2) if digits.endswith("000") else None


@cache
def _spellings() -> dict[str, str]:
    spellings = dict.fromkeys(("gumma", "gummaken"), "10")
    for code, (english, japanese) in prefectures().items():
        for name in (english, japanese, re.sub("[都府県]$", "", japanese), f"{english} prefecture", f"{english} pref"):
            spellings[_folded(name)] = code
        spellings[_folded(english + {"都": "to", "府": "fu", "県": "ken"}.get(japanese[-1], ""))] = code
    return spellings


def _folded(text: str) -> str:
    """Letters alone, with one spelling of the long o in Tōkyō, Toukyou and Ohita."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text).lower() if c.isalnum())
    return re.sub("o[ou]|oh(?![aiueo])", "o", letters)
