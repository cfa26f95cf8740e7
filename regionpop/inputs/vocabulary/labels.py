"""What one label of a table says. A label like 0-4歳の男性 or `2020 Women` says several things at once."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from regionpop.grid import FEMALE, MALE
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.ages import AgeGroup, find_group
from regionpop.inputs.vocabulary.dates import Date, find_date
from regionpop.text import compact, folded, is_total

BOTH = -1
"""The sex of a figure for both sexes."""
ALL_AGES, RECAP, UNKNOWN, OPEN = "all", "recap", "unknown", "open"
"""Ages that are no group. `RECAP` repeats other groups, and `OPEN` is all above the highest age that has a figure."""
UNREAD = "?"
"""Begins an age that stands among groups but is not understood."""
NOT_A_COUNT = ""
"""The measure of figures that count no people, such as shares and households."""
WITH_ABROAD = {"in_moves": "immigrants", "out_moves": "emigrants"}
"""What moves in and out become when their label says that they are from or to abroad."""

_UNITS = {
    re.compile(r"(?:女性)?(?:人口)?千対|per ?1,?000|‰"): 1e-3,
    re.compile(r"百万人|(?<![a-z])millions?"): 1e6,
    re.compile(r"(?<![\d百])万人"): 1e4,
    re.compile(
        r"(?<![\d,.])1[ ,.]?000 ?(?:人|pers\w*|people|inhab\w*|hab\w*|einw\w*|henk\w*)|(?<!\d)千人|천명"
        r"|(?<![a-z])(?:thousands?|ths(?:_per)?|tsd|tausend|milliers|miles de|migliaia|milhares|duizend\w*|tusental"
        r"|tusen|tusinde?|tuhatta|tys)(?![a-z])"
        r"|'000s?|\(000s?\)|(?:in|en|x) ?1[ ,.]?000(?!\d)"
    ): 1e3,
    re.compile(r"[(【]人[)】]|^人$"): 1.0,
}
_ASIDES = re.compile(
    r"^[0-9a-z]+_(?=[^\0-\x7f]|\d+[~歳])|[、,(]?(?:年齢)?「?不詳」?を?含む\)?|※.*|(?<![(\d])\d\)$"
    r"|\(\*+\)|\[note \d+\]|^\(\d+\)(?=\D)"
)
_NO_DATE = re.compile("[0-9]{1,3}|[0-9]{5,7}|[03-9][0-9]{3}|[0-9]{9}")
"""Most labels of a large table are such numbers, which need no search for words."""
_INITIAL_BESIDE_AN_AGE = re.compile(r"^([mf])(?=[ _]?(?:age_?)?\d)|(?<=[\d+s][ _])([mf])$")
_LEVELS = {"中": "medium", "高": "high", "低": "low"}
_VARIANT = re.compile("(出生|死亡)([中高低])位(?!・)(?:仮定)?")


@dataclass(frozen=True)
class Facts:
    """What a label says. Each part is `None` where the label does not say it.

    `rest` has the words that were not understood, and `number` their value if they are a bare number.
    """

    sex: int | None = None
    age: AgeGroup | str | None = None
    date: Date | None = None
    measure: str | None = None
    unit: float | None = None
    fertility: str | None = None
    mortality: str | None = None
    number: int | None = None
    rest: str = ""

    @property
    def says_something(self) -> bool:
        return self != Facts(number=self.number, rest=self.rest)


class _Label:
    """A label from which each part is struck out once it is understood."""

    def __init__(self, label: str) -> None:
        label = re.sub(r"(?<=[^\0-\x7f])\s+(?=[^\0-\x7f가-힣])|(?<=~)\s+", "", unicodedata.normalize("NFKC", label))
        self.original = " ".join(label.split())
        self.text = folded(self.original)

    def strike(self, *spans: tuple[int, int]) -> None:
        for start, end in spans:
            self.text = self.text[:start] + " " * (end - start) + self.text[end:]

    def take(self, pattern: re.Pattern[str]) -> bool:
        """Strike out every match of the pattern, and return whether there was any."""
        spans = [match.span() for match in pattern.finditer(self.text)]
        self.strike(*spans)
        return bool(spans)

    @property
    def rest(self) -> str:
        """What is not struck out, in its original spelling and without stray punctuation."""
        spelled = self.original if len(self.original) == len(self.text) else self.text
        kept = "".join(" " if now == " " else was for was, now in zip(spelled, self.text, strict=True))
        return " ".join(re.sub(r"[()【】\[\],;、_:/]|(?<!\w)[-.・&]|[-.・](?!\w)", " ", kept).split())


@lru_cache(maxsize=100_000)
def facts_of(label: str) -> Facts:
    if _NO_DATE.fullmatch(label):
        return Facts(number=int(label), rest=label)
    if is_total(label):
        return Facts(measure="population" if words.MEASURES["population"].search(folded(label)) else None)
    remaining = _Label(label)
    remaining.take(_ASIDES)
    remaining.take(re.compile("!!"))
    unit = next((factor for pattern, factor in _UNITS.items() if remaining.take(pattern)), None)
    fertility, mortality = variant(remaining.text)
    remaining.take(_VARIANT)
    date = None
    if found := find_date(remaining.text):
        date = found[0]
        remaining.strike(*found[1])
        remaining.take(words.PROVISIONAL)
    sex = _sex(remaining)
    age = _age(remaining)
    measure = next((name for name, pattern in words.MEASURES.items() if remaining.take(pattern)), None)
    if measure in WITH_ABROAD and remaining.take(words.ABROAD):
        measure = WITH_ABROAD[measure]
    remaining.take(words.MEASURES["population"])
    remaining.take(words.FILLER)
    rest = remaining.rest.strip("+ ")
    if age is None and date is None and words.BROAD_AGES.search(compact(label)) and measure in (None, "population"):
        return Facts(sex, RECAP, unit=unit)
    if date and re.search(r"\d{5}", rest):  # an identifier that begins with a year
        return Facts(rest=label)
    number = int(rest) if re.fullmatch("[0-9]{1,9}", rest) else None
    return Facts(sex, age, date, measure, unit, fertility or None, mortality or None, number, rest)


def _sex(remaining: _Label) -> int | None:
    if remaining.take(words.BOTH_SEXES):
        return BOTH
    female, male = remaining.take(words.FEMALE), remaining.take(words.MALE)
    if not (female or male) and (initial := _INITIAL_BESIDE_AN_AGE.search(remaining.text)):
        female, male = initial[0] == "f", initial[0] == "m"
        remaining.strike(initial.span())
    if female and male:
        return BOTH
    if female or male:
        return FEMALE if female else MALE
    return None


def _age(remaining: _Label) -> AgeGroup | str | None:
    is_recap = remaining.take(words.RECAP)
    if remaining.take(re.compile("^y_open$|open-ended age class")):
        return OPEN
    # 85歳の男性以上 has lost its sex from the middle
    if moved := re.search(r"(\d+歳)の +以上", remaining.text):
        remaining.strike(moved.span())
        return int(moved[1][:-1]), float("inf")
    if found := find_group(remaining.text.rstrip()):
        remaining.strike(found[1])
        return RECAP if is_recap else found[0]
    if remaining.take(words.UNKNOWN_AGE):
        return UNKNOWN
    return RECAP if is_recap and not remaining.text.strip() else None


def variant(text: str) -> tuple[str, str]:
    """The levels of fertility and of mortality that a text names, or empty strings."""
    found = [{level for named, level in _VARIANT.findall(text) if named == what} for what in ("出生", "死亡")]
    fertility, mortality = (_LEVELS[levels.pop()] if len(levels) == 1 else "" for levels in found)
    return fertility, mortality


def declared_unit(text: str) -> float | None:
    """A title's unit, which stands in brackets or after a word for it."""
    asides = re.findall(
        r"[(\[【][^)\]】]*[)\]】]?|(?:単位|units?|einheit|unite|unidad).*|\b(?:in|en) \S+ ?\S*|^.{1,12}$",
        folded(text),
        re.M,
    )
    return unit_in(" ".join(asides))


def unit_in(text: str) -> float | None:
    """How many persons one stands for, by the name of a unit."""
    return next((factor for pattern, factor in _UNITS.items() if factor >= 1 and pattern.search(folded(text))), None)
