"""What a whole row or column of labels is about, and so what each label in it means."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from regionpop import at, limits
from regionpop.errors import InputError
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.recognition.description import Description, letters
from regionpop.inputs.recognition.labels import NOT_A_COUNT, RECAP, TOTAL, UNKNOWN, UNREAD, Facts, facts_of
from regionpop.inputs.recognition.layout import Crosstab, Labels
from regionpop.inputs.vocabulary import ages, cells, dates, words
from regionpop.japan.codes import prefecture_named
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.text import compact, folded, is_total

AREAS = ("region", "name", "parent", "origin", "destination")
_LOWEST_OPEN_AGE = 60
_ALL_AGES_CODE = 999
_MONTH_HEADING = re.compile("月|month|monat|mois|mes|mese|maand|manad")


@dataclass(frozen=True)
class Dimension:
    """`role` is one of `AREAS` or `area`; `facts` if its labels have `meanings`; or else `other`."""

    labels: Labels
    role: str
    meanings: dict[str, Facts] = field(default_factory=dict)

    def says(self, what: str) -> set[Any]:
        return {getattr(facts, what) for facts in self.meanings.values()} - {None}


def dimension_of(labels: Labels, table: Crosstab, described: Description, notices: Notices) -> Dimension:
    told = _told_role(labels, described)
    role = told or _headed_role(labels.heading)
    codes = described.codes.get(role if role not in (*AREAS, "area") else "region", {})  # type: ignore[call-overload]
    codes = described.codes.get("headings", {}) | codes if labels.across else codes
    spelled = {compact(code): text for code, text in codes.items()}
    labels = replace(labels, texts=[spelled.get(compact(text), text) for text in labels.texts]) if codes else labels
    texts = [text for text in dict.fromkeys(labels.texts) if text]
    telling = [text for text in texts if not is_total(text)]
    if told in AREAS or role == "other":
        return Dimension(labels, role)
    if not told and _are_areas(role, telling, across=labels.across):
        return Dimension(labels, "area")

    meanings = {text: facts_of(text) for text in texts}
    meanings |= _months(telling, labels.heading) or _sexes(texts, meanings, role, notices)
    if role == "year":
        meanings |= {text: _excel_day(int(text)) for text in texts if re.fullmatch("[2-5][0-9]{4}", text)}
    meanings = _with_ages(meanings, role, described, across=labels.across)
    understood = [text for text in telling if meanings[text].says_something]
    names_a_count = any(meanings[text].measure and not meanings[text].rest for text in understood)
    if 2 * len(understood) < len(telling) and not names_a_count and not told:
        return Dimension(labels, "other")
    dimension = Dimension(labels, "facts", meanings)
    if told and not dimension.says("date" if told == "year" else told):
        cause = Message("{label!r} cannot be read as a {told}", label=telling[0] if telling else "", told=told)
        raise InputError(
            table.sheet.name,
            place_of(labels),
            cause,
            Message("Say what the labels mean under [codes] {told}", told=told),
        )
    return dimension


def place_of(labels: Labels) -> Message:
    return at.row(labels.place + 1) if labels.across else at.column(letters(labels.place))


def is_called(labels: Labels, name: str) -> bool:
    own = str(labels.place + 1) if labels.across else letters(labels.place)
    return name == own or compact(name) == compact(labels.heading) != ""


def _told_role(labels: Labels, described: Description) -> str:
    if labels.across:
        return next((role for role, row in described.rows.items() if row == labels.place + 1), "")
    return next((role for role, names in described.columns.items() if any(is_called(labels, n) for n in names)), "")


def _headed_role(heading: str) -> str:
    spellings = (folded(heading), compact(folded(heading)))
    if any(map(words.CATEGORY_HEADING.search, spellings)) and not re.search("男女|年齢", heading):
        return "other"
    keys = [key for key, pattern in words.KEY_HEADINGS.items() if any(map(pattern.search, spellings))]
    is_area = any(map(words.AREA_HEADING.search, spellings)) and "表章" not in heading
    if keys and re.search("コード$|[ _]code$", spellings[0]) and not is_area:
        return "code of " + keys[-1]
    return "area" if is_area and keys in ([], ["year"]) else keys[-1] if keys else ""


def _are_areas(role: str, texts: list[str], *, across: bool) -> bool:
    sample = texts[:200]
    if 2 * sum(prefecture_named(re.sub(r"^\d+[_ ]?", "", text)) is not None for text in sample) > len(sample) > 0:
        return True
    read = [facts for facts in map(facts_of, sample) if facts.says_something and not facts.rest]
    are_keys = 2 * sum(facts.date is None or across for facts in read) > len(sample)
    return role == "area" and not are_keys


def _excel_day(serial: int) -> Facts:
    day = date(1899, 12, 30) + timedelta(serial)
    return Facts(date=dates.Date(day.year, day.month, day.day))


def _months(texts: list[str], heading: str) -> dict[str, Facts]:
    """Months without their year."""
    found = {}
    for text in texts:
        word = folded(text)
        if match := re.fullmatch(r"(\d\d?)(月末?)?(?:(\d\d?)日)?", word):
            if match[2] or _MONTH_HEADING.fullmatch(folded(heading)):
                found[text] = Facts(date=dates.Date(0, int(match[1]), int(match[3] or 0)))
        elif match := re.fullmatch(r"(?:q|quarter ?|第)([1-4])(?:四半期)?", word):
            found[text] = Facts(date=dates.Date(0, 3 * int(match[1]), 0, dates.QUARTER))
        elif (named := dates.day_and_month(word)) and named[2] == (0, len(word)):
            found[text] = Facts(date=dates.Date(0, *named[:2]))
    return found if 2 * len(found) > len(texts) else {}


def _sexes(texts: list[str], meanings: dict[str, Facts], role: str, notices: Notices) -> dict[str, Facts]:
    """Initials and codes, which mean something only as a pair."""
    initials = cells.sexes_by_initial(text for text in texts if meanings[text].age != UNKNOWN)
    if any(map(str.isdigit, initials)):
        if role != "sex":
            return {}
        notices.warn(Message("The sexes are coded: 1 was taken for male and 2 for female, as in ISO 5218."))
    sexes = {"male": MALE, "female": FEMALE, "total": TOTAL}
    if role == "sex" and not initials:
        initials = {text: word for text in texts for word in sexes if folded(text) == word[0]}
    return {text: Facts(sex=sexes[word]) for text, word in initials.items()}


def _with_ages(meanings: dict[str, Facts], role: str, described: Description, *, across: bool) -> dict[str, Facts]:
    """Bare numbers become groups; a label among ages that is none is marked as `UNREAD`."""
    if role == "age" and "first" in described.codes.get("age", {}):  # numbered like G1, G2
        numbered = {text: re.fullmatch(r"\D*(\d{1,6})\D*", facts.rest) for text, facts in meanings.items()}
        meanings = {t: replace(f, number=int(m[1])) if (m := numbered[t]) else f for t, f in meanings.items()}
    groups = {facts.age for facts in meanings.values() if isinstance(facts.age, tuple)}
    numbers = {facts.number for facts in meanings.values() if facts.number is not None and facts.age is None}
    by_number = _numbered_groups(numbers, groups, role, described, across=across)
    exact = ages.without_shared_bounds(groups)
    found = {}
    for text, facts in meanings.items():
        if facts.age is None and facts.number in by_number:
            facts = replace(facts, age=by_number[facts.number], number=None, rest="")
        elif isinstance(facts.age, tuple):
            facts = replace(facts, age=exact[facts.age])
        elif facts.age == UNKNOWN and not (groups or by_number or role == "age"):
            facts = Facts(rest=text)
        found[text] = facts
    aged = [facts for facts in found.values() if isinstance(facts.age, tuple)]
    if 2 * len(aged) <= len(found) or len(aged) < 3:
        return found

    # A word that the groups share, such as "years" in a language we do not know, says nothing.
    rests = [facts.rest for facts in aged]
    shared = max(set(rests), key=rests.count)
    is_filler = 2 * rests.count(shared) > len(rests) and not words.CATEGORY.search(folded(shared))
    is_filler = is_filler and len({(f.age, f.sex, f.date) for f in aged}) == len(aged)
    for text, facts in found.items():
        if is_filler and facts.rest == shared and facts.age:
            found[text] = replace(facts, rest="")
        elif (
            facts.rest
            and facts.age is None
            and facts.measure != NOT_A_COUNT
            and not words.CATEGORY.search(folded(text))
        ):
            found[text] = replace(facts, age=UNREAD + facts.rest, rest="", date=None)
        elif facts.rest and facts.age not in (None, RECAP) and is_filler and facts.measure != NOT_A_COUNT:
            found[text] = replace(facts, age=UNREAD + text, rest="")
    return found


def _numbered_groups(
    numbers: Collection[int], groups: Collection[ages.Group], role: str, described: Description, *, across: bool
) -> dict[int, Any]:
    """Lower bounds, unless the description says that they number the groups."""
    scale = described.codes.get("age", {})
    if numbers and {"first", "width"} <= set(scale) and (role == "age" or (across and len(numbers) > 3)):
        first, width = (int(scale[key]) if scale[key].isdigit() else 1 for key in ("first", "width"))
        bounds = {number: (number - first) * width for number in numbers if number >= first}
    else:
        bounds = {number: number for number in numbers if number <= limits.AGE}
        every = {*bounds, *(first for first, _ in groups)}
        is_a_life = len(every) > 5 and min(every) <= 1 and max(every) >= _LOWEST_OPEN_AGE
        if role != "age" and not (is_a_life and (groups or (0 in every and len(bounds) + 1 >= len(numbers)))):
            return {}
    firsts = sorted({*bounds.values(), *(first for first, _ in groups)})
    following: dict[int, float] = dict(pairwise(firsts))
    if firsts:
        step = firsts[-1] - firsts[-2] if len(firsts) > 1 else 1
        following[firsts[-1]] = math.inf if firsts[-1] >= _LOWEST_OPEN_AGE else firsts[-1] + step
    found: dict[int, Any] = {number: (first, following[first] - 1) for number, first in bounds.items()}
    return found | ({_ALL_AGES_CODE: "all"} if _ALL_AGES_CODE in numbers and found else {})
