"""Errors, warnings and help in another language.

They are worded in English where they arise, and recognised here by the templates in `locale/ja.messages.toml`.
"""

import re
from functools import cache

from regionpop.errors import InputError
from regionpop.language import locale_file

_LONGEST = 4000
"""Characters in a line that is still matched against templates."""
_DEEPEST = 4
_JOINERS = ("and", "or", "is", "the")
"""A template of no other word is for holes only: it would garble a sentence that has no translation."""
_HOLE = re.compile(r"\{(\d+)\}")
_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")
_PLACE_WORD = "(?:row|column|line|sheet|year|age|sex|region|key|label|origin|destination) "
_PLACE_BREAK = re.compile(f", (?={_PLACE_WORD})")
_CELL = re.compile(rf" \(({_PLACE_WORD}[^()]*)\)$")
"""Which cell is meant, at the end of a cause."""


@cache
def _catalogue(lang: str) -> dict[str, str]:
    texts = locale_file(f"{lang}.messages")
    capitalised = {english[0].upper() + english[1:]: text for english, text in texts.items() if english[:3] == "it "}
    return texts | capitalised  # a validator's complaint becomes a remedy, with a capital


@cache
def _templates(lang: str) -> list[tuple[str, str]]:
    """Those with holes, the most specific first."""
    holed = [(english, text) for english, text in _catalogue(lang).items() if "{}" in english]
    return sorted(holed, key=lambda pair: -len(pair[0].replace("{}", "")))


@cache
def _pattern(template: str) -> re.Pattern[str]:
    """Each hole but the last ends for good where the next words first appear, so matching takes linear time."""
    first, *middle, last = map(re.escape, template.split("{}"))
    return re.compile(first + "".join(f"(?>(.*?){words})" if words else "(.*+)" for words in middle) + f"(.*){last}")


def _line(text: str, lang: str, depth: int = 0) -> str:
    if text in _catalogue(lang):
        return _catalogue(lang)[text]
    if len(text) > _LONGEST or depth > _DEEPEST or _QUOTED.fullmatch(text):
        return text
    if cell := _CELL.search(text):
        return f"{_line(text[: cell.start()], lang, depth)}（{_place(cell[1], lang)}）"
    for english, translation in _templates(lang):
        if all(words in text for words in english.split("{}")) and (match := _pattern(english).fullmatch(text)):
            if not depth and english.replace("{}", "").strip() in _JOINERS:
                continue
            holes = [_line(hole, lang, depth + 1) if " " in hole else hole for hole in match.groups()]
            return "".join(holes[int(part)] if i % 2 else part for i, part in enumerate(_HOLE.split(translation)))
    return text


def _place(where: str, lang: str) -> str:
    return "、".join(_line(part, lang) for part in _PLACE_BREAK.split(where))


def translated(text: str, lang: str) -> str:
    """The text in that language, line by line; what is not known is left as it is."""
    return text if lang == "en" else "\n".join(_line(line, lang) for line in text.split("\n"))


def error_text(error: InputError, lang: str) -> str:
    """What `str(error)` says, in that language."""
    if lang == "en":
        return str(error)
    source, where, cause, remedy = error.args
    named = translated(source, lang) if source.startswith(("the ", "model ")) else source  # else a file's name
    place = f"{named}、{_place(where, lang)}" if where else named
    remedy, newline, more = remedy.partition("\n")
    return f"{place}：{translated(cause, lang)}。{translated(remedy.removesuffix('.'), lang)}。{newline}{more}"
