"""Comparing and sorting labels as people type them: in any width, case or spacing, and with numbers in kanji."""

import re
import unicodedata
from collections.abc import Iterable

_TOTAL = re.compile(
    r"(grand|sub)?tota(ls?|le|ux|al|lt)(-?(gender|sex|ages?|allages|population))?|all(ages|regions|areas|persons|people|sexes)?"
    r"|both(sexes|genders)?|whole(country|area)|nationwide|ins?gesamt|gesamt|zusammen|summ[ae]|ensemble|tousages"
    r"|ambossexos|todaslasedades|totalnacional|ialt|samtliga|yhteensa|kokomaa|ogolem|razem|celkem|всего"
    r"|総数|総計|合計|小計|計|男女計|男女総数|全国|全年齢|[都道府県市区町村郡]部?計|全[県市区町村]|계|합계|총계|소계|전국|总计|合计|小计|總計"
)
_END_OF_LATIN = "\u0250"
"""Later characters keep their marks, which in kana, for one, make another letter."""
_UNACCENTED = str.maketrans("øłđð–—−‐―〜", "oldd-----~")

_KANJI_DIGITS = "〇一二三四五六七八九"
_KANJI_UNITS = {"百": 100, "十": 10}
_DIGIT = f"[{_KANJI_DIGITS[1:]}]"
_KANJI_NUMBER = f"(?:{_DIGIT}〇|(?=[{_KANJI_DIGITS[1:]}十百])(?:{_DIGIT}?百)?(?:{_DIGIT}?十)?{_DIGIT}?)"
_COUNTER = "丁目|丁$|[条條](?!畷?市)|番|区|線|号|地割|地区|街区|分区|組|班"
"""What follows a number in the name of a district. The cities 三条市, 五條市 and 四條畷市 are not numbered."""
_NUMBER = re.compile(f"([0-9]{{1,18}}|(?<=第){_KANJI_NUMBER}|{_KANJI_NUMBER}(?={_COUNTER}))")
"""Kanji are a number only after 第 or before a counter, so that 三重 and 八戸 stay names."""
_CAPITALS_AND_DIGITS = re.compile("[A-Z0-9]+")


def plain(text: str) -> str:
    """The text in lower case, without full-width forms or padding."""
    return unicodedata.normalize("NFKC", text).strip().strip("\u200b\ufeff").lower()


def folded(text: str) -> str:
    """The `plain` text with one kind of dash, and no accents on Latin letters. Each character keeps its position."""
    word = plain(text)
    if word.isascii():
        return word
    letters = (unicodedata.normalize("NFD", letter)[0] if letter < _END_OF_LATIN else letter for letter in word)
    return "".join(letters).translate(_UNACCENTED)


def compact(text: str) -> str:
    """The `plain` text without any spaces."""
    return "".join(plain(text).split())


def is_total(text: str) -> bool:
    """Whether a label is a word for a total, like "Both sexes" or 総数."""
    return bool(_TOTAL.fullmatch("".join(folded(text).split()).strip("*【】<>〈〉_")))


def in_natural_order(labels: Iterable[str]) -> list[str]:
    """The labels sorted as a reader would expect.

    Codes of digits come first, the shorter before the longer; then names, with 2 before 10 and 二丁目 before 十丁目.
    Codes of one width, like DE119, DE11A and DE121, go character by character, since their digits are not one number.
    """
    ordered = sorted(labels)
    are_of_one_width = len(set(map(len, ordered))) == 1
    if are_of_one_width and all(map(_CAPITALS_AND_DIGITS.fullmatch, ordered)):
        return sorted(ordered, key=lambda label: not label.isdigit())
    codes = sorted((label for label in ordered if label.isdigit()), key=lambda code: (len(code), plain(code)))
    return codes + sorted((label for label in ordered if not label.isdigit()), key=_words_and_numbers)


def with_plain_numbers(label: str) -> str:
    """The label with its numbers in digits, so that 本町二丁目, 本町２丁目 and 本町 2丁目 compare as equal."""
    return "".join(map(str, _words_and_numbers(compact(label))))


def _words_and_numbers(label: str) -> list[str | int]:
    """A label's words and numbers in turn. It begins with a word, perhaps empty, so that two such lists compare."""
    parts = _NUMBER.split(folded(label))
    return [_number(part) if position % 2 else part for position, part in enumerate(parts)]


def _number(numeral: str) -> int:
    """The value of a numeral like 23, 二十三 or 二〇."""
    if numeral.isascii():
        return int(numeral)
    total = digits = 0
    for character in numeral:
        if character in _KANJI_UNITS:
            total, digits = total + (digits or 1) * _KANJI_UNITS[character], 0
        else:
            digits = 10 * digits + _KANJI_DIGITS.index(character)
    return total + digits
