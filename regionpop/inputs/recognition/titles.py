"""What holds for a whole block of figures, where no label says otherwise."""

import re
from dataclasses import replace

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.recognition.description import Fixed
from regionpop.inputs.recognition.labels import NOT_A_COUNT, Facts, declared_unit, facts_of, variant
from regionpop.inputs.recognition.layout import Crosstab
from regionpop.inputs.vocabulary import dates, words
from regionpop.messages import Message, Text
from regionpop.text import folded

_SHORT = 30
_NOT_THE_DATE = re.compile(
    r"stand:|release|updated|published|extracted|created|generated|download|©|copyright|source|公開|更新|作成|出典|資料|最終"
)


def from_title(table: Crosstab, fixed: Fixed) -> Facts:
    """A heading over the labels, a short line above the table and the sheet's name are read as labels are."""
    lines = [line for line in table.title.splitlines() if line.strip()]
    headings = [labels.heading for labels in table.labels if not labels.across]
    short = [text for text in (*headings, table.sheet.tab, *reversed(lines)) if len(text) <= _SHORT]
    read = [facts for facts in map(facts_of, short) if not facts.rest]
    title = folded(table.title)
    sex = next((facts.sex for facts in read if facts.sex is not None), _sex(title, table.sheet.tab))
    date = next((facts.date for facts in read if facts.date), None)
    fertility, mortality = variant(title)
    facts = Facts(
        sex=sex,
        date=_date(title, date),
        measure=_measure(title.partition("表題")[2] or title),
        unit=declared_unit(table.title) or next((facts.unit for facts in read if facts.unit), None),
        fertility=fertility,
        mortality=mortality,
    )
    return _as_told(facts, fixed, table.sheet.name)


def place_in(title: str) -> str | None:
    """The Japanese town or prefecture that a title begins with, or sets apart."""
    place = re.search(
        r"(?:^|[\s(（【])([一-鿿ぁ-んァ-ヶ]{1,7}?[市区町村県府])(?=[\s)）】の]|$|人口|年齢|住民)", title, re.M
    )
    return place[1] if place and not re.search("市区?町村|道府県|地区|行政区", place[1]) else None


def _as_told(facts: Facts, fixed: Fixed, source: Text) -> Facts:
    if fixed.year is not None:
        if not (found := dates.find_date(folded(fixed.year))):
            raise InputError(
                source,
                at.key("fixed.year"),
                Message("{text!r} is not a year", text=fixed.year),
                Message("Write it like 2025"),
            )
        facts = replace(facts, date=found[0])
    if fixed.sex is not None:
        facts = replace(facts, sex=MALE if fixed.sex == "male" else FEMALE)
    return replace(facts, measure=fixed.counts or facts.measure, unit=fixed.unit or facts.unit)


def _sex(title: str, tab: str) -> int | None:
    """Only a word that stands apart, as Isle of Man and 八女市 are no sexes."""
    parts = [facts_of(part) for part in re.split(r"[-,:;()\n・【】]", f"{title}\n{tab}") if len(part) <= _SHORT]
    sexes = {facts.sex for facts in parts if not facts.rest} - {None}
    return sexes.pop() if len(sexes) == 1 else {"m": MALE, "f": FEMALE, "w": FEMALE}.get(tab.lower())


def _date(title: str, own: dates.Date | None) -> dates.Date | None:
    """The one year that the title names, with the day that it names."""
    lines = [line for line in title.splitlines() if not _NOT_THE_DATE.search(line)]
    surveyed = [line for line in lines if "実施年月" in line and dates.find_date(line)]
    found = [date for line in surveyed or lines for date in _dates_in(line)]
    if own is None and found and (len({date.year for date in found}) == 1 or not title.isascii()):
        own = max((date for date in found if date.year == found[0].year), key=lambda date: date[1:3])
    day = next(filter(None, map(dates.day_and_month, lines)), None)
    if day and day[1] and not (own and own.month):
        return dates.Date(own.year if own else 0, *day[:2])
    return own


def _dates_in(line: str) -> list[dates.Date]:
    found: list[dates.Date] = []
    while len(found) < 5 and (one := dates.find_date(line)):
        found.append(one[0])
        for start, end in one[1]:
            line = line[:start] + " " * (end - start) + line[end:]
    return found


def _measure(subject: str) -> str | None:
    named = [name for name, pattern in words.MEASURES.items() if pattern.search(subject)]
    events = [name for name in named if name not in (NOT_A_COUNT, "population")]
    if re.search("移動|通勤|年前", subject) and not {"births", "deaths"} & set(events):
        return events[0] if len(events) == 1 else "moves"
    if events:
        is_rate = NOT_A_COUNT in named and events[0] in ("births", "deaths") and "数" not in subject
        return events[0] if len(events) == 1 and not is_rate else NOT_A_COUNT
    return "population" if "population" in named or "推計" in subject else NOT_A_COUNT if named else None
