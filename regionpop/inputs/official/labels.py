"""What the words in an official table mean."""

import re

from regionpop.inputs import cells
from regionpop.japan.eras import ERA_NAME, FIRST_YEAR
from regionpop.text import compact

TOTAL = -1
"""The sex of a figure for both sexes."""
ALL_AGES, RECAP, UNKNOWN = "all", "recap", "unknown"

_MEASURES = {
    "tfr": "合計特殊出生率",
    "fertility_rate": "出生率",
    "e0": "平均寿命",
    "": "率|割合|指数|性比|構成比|係数|平均|中位数|世帯|面積|密度|増減|内移動者|組替",
    "net_moves": "転入超過",
    "in_moves": "転入",
    "out_moves": "転出",
    "commuters": "通勤|通学",
    "moves": "移動者数|移動数",
    "births": "出生数",
    "deaths": "死亡数",
    "population": "人口",
}
_WHOLE = re.compile(r".*総数.*|.*総計|合計|計|全域|総人口|移動者|常住者|男女計")
_LEVELS = {"中": "medium", "高": "high", "低": "low"}
_WRITTEN_YEAR = re.compile(rf"\(?((?:19|20)\d\d)\)?年|((?:{ERA_NAME})(?:\d\d?|{FIRST_YEAR}))年")


def bare(label: str) -> str:
    """Without its code, its unit or any space."""
    return re.sub(r"^[0-9a-z]+_|【.*】", "", compact(label))


def is_whole(label: str) -> bool:
    """Whether a category takes in all the others of its kind."""
    return bool(_WHOLE.fullmatch(bare(label)))


def sex(label: str) -> int | None:
    word = bare(label)
    return cells.sex(word) if cells.reads_as(cells.sex, word) else TOTAL if is_whole(word) else None


def age(label: str) -> str | None:
    """`first:last` for a group, or `UNKNOWN`, `ALL_AGES` or `RECAP`."""
    word = bare(label)
    if "再掲" in word:
        return RECAP
    if under := re.fullmatch(r"(\d+)歳(以下|未満)", word):
        return f"0:{int(under[1]) - (under[2] == '未満')}"
    if cells.reads_as(cells.age_group, word):
        first, last = cells.age_group(word)
        return UNKNOWN if first == cells.UNKNOWN_AGE else f"{first}:{last}"
    return ALL_AGES if is_whole(word) else None


def date(label: str) -> tuple[int, int] | None:
    """The year, and the month or 0, of the first date in a text."""
    word = compact(label)
    if re.fullmatch(r"(18|19|20|21)\d\d(\d{6})?", word):
        return int(word[:4]), int(word[8:] or 0)
    if not (
        match := _WRITTEN_YEAR.search(word)
        or re.search(r"\((21\d\d)\)年|()(?!)", word)
        or re.match(r"(21\d\d)年()", word)
    ):
        return None
    month = re.match(r"\)?(\d\d?)月", word[match.end() :])
    return cells.year(match[1] or match[2]), int(month[1]) if month else 0


def variant(label: str) -> tuple[str, str]:
    """The levels of fertility and of mortality that a text names, or empty strings."""
    found = [set(re.findall(f"{what}([中高低])位(?!・)", label)) for what in ("出生", "死亡")]
    fertility, mortality = (_LEVELS[levels.pop()] if len(levels) == 1 else "" for levels in found)
    return fertility, mortality


def measure(label: str) -> str | None:
    """What a label counts: an empty string for a figure of no use here, and `None` if it does not say."""
    return next((name for name, pattern in _MEASURES.items() if re.search(pattern, bare(label))), None)


def is_unit(label: str) -> bool:
    return bool(re.fullmatch(r"\(?(1,000|千|万)?人\)?|%|歳|年|世帯|.*千対|-?", compact(label)))
