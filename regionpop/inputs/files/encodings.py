"""Which code page a text without a byte-order mark is in.

Most byte strings decode under several. A table has too few words for a language detector, so each reading is scored by
the share of its foreign characters that are everyday ones in that script.
"""

import re
from collections.abc import Callable

_SAMPLE_BYTES = 400_000
_LEAST_SCORE = 0.75
_TABLE_WORDS = {
    "cp932": "男女年歳計県市町村人口総",
    "euc_jp": "男女年歳計県市町村人口総",
    "cp949": "남여세계시군구도인년",
    "gb18030": "男女年岁计县市区省人口",
    "cp950": "男女年歲計縣市區鄉人口",
}
_EVERYDAY_LEAD_BYTES = {
    "cp932": [*range(0x81, 0x84), *range(0x87, 0x99)],
    "euc_jp": [*range(0xA1, 0xA6), *range(0xB0, 0xD0)],
    "cp949": [0xA1, 0xA3, *range(0xB0, 0xC9)],
    "gb18030": [0xA1, 0xA3, *range(0xB0, 0xD8)],
    "cp950": [*range(0xA1, 0xC7)],
}
_LATIN_WORD = re.compile(
    r"[A-Za-z][À-ÖØ-öø-ž’]{1,3}|[À-ÖØ-öø-ž]{1,2}(?=[A-Za-z])|(?<!\S)[àáèéå©–—°€§…](?!\S)|[\xa0°ºª–«»“”„]"
)


def likeliest(content: bytes) -> str | None:
    """The first of the best-scoring code pages, or `None` if none makes sense."""
    lines = content[:_SAMPLE_BYTES].splitlines()
    if len(content) > _SAMPLE_BYTES:
        lines.pop()  # it may be cut within a character
    sample = b"\n".join(line for line in dict.fromkeys(lines) if not line.isascii()) or content
    scorers: dict[str, Callable[[str, str], float]] = {"cp932": _east_asian, "cp1252": _latin, "cp1250": _latin}
    scorers |= dict.fromkeys(("cp949", "gb18030", "cp950", "euc_jp"), _east_asian) | {"cp1251": _cyrillic}
    scores = {}
    for encoding, score in scorers.items():
        try:
            scores[encoding] = round(score(sample.decode(encoding), encoding), 2)
        except UnicodeError:
            continue
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] >= _LEAST_SCORE else None


def _foreign(text: str) -> list[str]:
    return re.findall(r"[^\0-\x7f]", text)


def _east_asian(text: str, encoding: str) -> float:
    """The share of everyday characters, with a bonus for the words of population tables.

    An accented Latin letter and the one after it can pass for one character, so any inside a Latin word count against.
    """
    characters, leads = set(_foreign(text)), _EVERYDAY_LEAD_BYTES[encoding]
    spelled = [character.encode(encoding) for character in characters]
    everyday = sum(len(code) == 2 and code[0] in leads for code in spelled) / max(len(characters), 1)
    inside_words = len(re.findall(r"[A-Za-z][^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f][a-z]", text))
    familiar = min(len(characters & set(_TABLE_WORDS[encoding])), 3)
    return everyday - inside_words / max(len(_foreign(text)), 1) + 0.1 * familiar


def _latin(text: str, encoding: str) -> float:
    return len(_foreign("".join(_LATIN_WORD.findall(text)))) / max(len(_foreign(text)), 1)


def _cyrillic(text: str, encoding: str) -> float:
    words = re.findall(r"\b[А-ЯЁІЇЄ]?[а-яёіїє]+\b", text)
    return 0.99 * len("".join(words)) / max(len(_foreign(text)), 1)
