"""What each label of a line means, given the line's roles and the description's codes."""

import math
import re
from dataclasses import replace
from fnmatch import fnmatchcase

from regionpop import limits
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.apply.lines import Line
from regionpop.inputs.description import AREA_ROLES, Description
from regionpop.inputs.vocabulary import ages, cells, dates
from regionpop.inputs.vocabulary.labels import ALL_AGES, BOTH, NOT_A_COUNT, RECAP, UNKNOWN, UNREAD, Facts, facts_of
from regionpop.text import compact, folded

LOWER_BOUND = -1
"""Stands for the last age of a group that is written as a bare number, until the next group is known."""
_ALL_AGES_CODE = 999
_EVENTS = ("births", "deaths", "immigrants", "emigrants")
"""Among categories, these words name a part of the people. The words for other measures stand for everyone."""
_SEX_INITIALS = {"m": MALE, "f": FEMALE, "t": BOTH}


def spelled_out(line: Line, description: Description) -> list[str]:
    """The line's labels, with each code replaced by what the description says that it stands for."""
    sections = ["region" if role in AREA_ROLES else role for role in line.roles]
    if line.across:
        sections.append("headings")
    codes = {
        compact(code): text
        for name, section in description.codes.items()
        for code, text in section.items()
        if name in sections
    }
    wild = [code for code in codes if "*" in code]

    def meaning(label: str) -> str:
        word = compact(label) if compact(label) in codes else compact(cells.code(label))
        if word not in codes:
            word = next((pattern for pattern in wild if fnmatchcase(word, pattern)), "")
        return codes.get(word, label)

    return list(map(meaning, line.labels)) if codes else line.labels


def _total_label(line: Line, description: Description) -> str | None:
    return next((label for name, label in description.total_labels.items() if line.is_called(name)), None)


def meanings(line: Line, description: Description) -> list[Facts]:
    """What each distinct label of the line says. Only what the line's roles ask for is to be taken from it."""
    total = _total_label(line, description)
    texts = [
        "total" if own == total else text for own, text in zip(line.labels, spelled_out(line, description), strict=True)
    ]
    for word in description.ignore_words:
        texts = [re.sub(rf"(?<![^\W\d]){re.escape(word)}(?![^\W\d])", " ", text) for text in texts]
    found = [_meaning(text, line.roles) for text in texts]
    if "age" in line.roles:
        return _with_ages(found, line, description.codes.get("age", {}))
    return [Facts(rest=text) if facts.age == UNKNOWN else facts for text, facts in zip(texts, found, strict=True)]


def _meaning(text: str, roles: tuple[str, ...]) -> Facts:
    word = folded(text)
    if roles == ("category",):
        facts = facts_of(text)
        is_a_part = facts.rest or facts.date or facts.age or facts.sex in (MALE, FEMALE) or facts.measure in _EVENTS
        return Facts(rest=text if is_a_part else "")
    if "month" in roles and (month := dates.month_alone(word)):
        return Facts(date=month)
    if "sex" in roles and word in _SEX_INITIALS:
        return Facts(sex=_SEX_INITIALS[word])
    if "year" in roles and re.fullmatch("[2-5][0-9]{4}", text):
        return Facts(date=dates.excel_day(int(text)))
    if roles == ("unit",):
        is_factor = re.fullmatch(r"[0-9]{1,10}(\.[0-9]+)?", text)
        return Facts(unit=float(text)) if is_factor else replace(facts_of(text), rest="")
    return facts_of(text)


def _with_ages(found: list[Facts], line: Line, scale: dict[str, str]) -> list[Facts]:
    """The meanings of a line of ages, with bare numbers read as ages too.

    A bare number is a lower bound, unless the `scale` says that it numbers the groups. A label that is no age, no total
    and no category is marked as `UNREAD`.
    """
    is_numbered = {"first", "width"} <= set(scale)
    first, width = (int(scale[key]) if is_numbered and scale[key].isdigit() else 1 for key in ("first", "width"))
    exact = ages.without_shared_bounds(facts.age for facts in found if isinstance(facts.age, tuple))
    read = []
    for label, facts in zip(line.labels, found, strict=True):
        number = facts.number
        if is_numbered and (match := re.fullmatch(r"\D*(\d{1,6})\D*", facts.rest)):
            number = int(match[1])  # like G1, G2
        bound = None
        if number is not None and not facts.age:
            bound = (number - first) * width if is_numbered else number
        if isinstance(facts.age, tuple):
            facts = replace(facts, age=exact[facts.age])
        elif bound is not None and 0 <= bound <= limits.AGE:
            facts = replace(facts, age=(bound, LOWER_BOUND), rest="")
        elif number == _ALL_AGES_CODE:
            facts = replace(facts, age=ALL_AGES, rest="")
        is_date = facts.date and not facts.age and "year" not in line.roles
        if (facts.rest or is_date) and "category" not in line.roles and facts.measure != NOT_A_COUNT:
            facts = replace(facts, age=RECAP if facts.age == RECAP else UNREAD + label, rest="")
        read.append(facts)
    return read


def age_of(text: str) -> ages.AgeGroup | str:
    """The one age that a description fixes for a block, from its text."""
    facts = facts_of(text)
    if facts.number is not None and facts.age is None:
        return facts.number, LOWER_BOUND
    return facts.age or (UNREAD + text if facts.rest else ALL_AGES)


def exact_groups(given: list[ages.AgeGroup | str], lowest_open: int) -> dict[ages.AgeGroup, ages.AgeGroup]:
    """The group that each lower bound stands for, among all the ages `given` for one year."""
    groups = [age for age in given if isinstance(age, tuple)]
    reach = ages.from_lower_bounds((first for first, _ in groups), lowest_open)
    has_open_group = {first for first, last in groups if last == math.inf}
    return {
        (first, last): (first, first) if first in has_open_group and reach[first][1] == math.inf else reach[first]
        for first, last in groups
        if last == LOWER_BOUND
    }
