"""Guessing what holds for a whole block, from its title, its sheet's name and its file's name."""

import re
from pathlib import Path

from regionpop.grid import FEMALE, MALE
from regionpop.inputs.apply.lines import Line
from regionpop.inputs.apply.meanings import meanings
from regionpop.inputs.description import Description
from regionpop.inputs.guess.blocks import Candidate
from regionpop.inputs.vocabulary import dates, words
from regionpop.inputs.vocabulary.ages import spelled
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT, WITH_ABROAD, Facts, declared_unit, facts_of, variant
from regionpop.japan.counts import coverage_in, series_in
from regionpop.text import folded, plain

_SHORT = 30
"""A text of up to so many characters is read as a label is."""
_NOT_THE_DATE = re.compile(
    r"stand:|release|updated|published|extracted|created|generated|download|export|retriev|accessed|printed|©|copyright|source|fonte"
    r"|公開|更新|作成|出典|資料|最終"
)
_LIKELY_YEARS = range(1920, 2101)
"""Other numbers in a file's name are codes, or like 2109 for September 2021."""
_OTHER_DATES = re.compile(r"\S+年度?版|(?<=\S) +(?:作成|更新|出力|印刷)日.*")
"""The edition of a yearbook, and the day of printing."""
_AS_OF = re.compile(r"[^( ]+現在")
_SEXES = {MALE: "male", FEMALE: "female"}


def guess_fixed(candidate: Candidate, lines: list[Line], description: Description) -> None:
    """Add to the block's `fixed` what its title says. Its own title comes before the top of its sheet."""
    own_title = [line for line in candidate.own_title if not _is_about_the_file(line)]
    top = [line for line in candidate.top if not _is_about_the_file(line)]
    headings = [line.heading for line in lines if not line.across]
    values = [line.partition(": ")[2] for line in own_title]
    tab = candidate.sheet.tab
    short = _as_labels([*headings, *values, *reversed(own_title), tab, *reversed(top)])
    title, own = folded(candidate.title), folded("\n".join(own_title))
    said = [
        facts for line in lines if {"year", "counts", "age"} & set(line.roles) for facts in meanings(line, description)
    ]

    date = _date(own, next((facts.date for facts in short if facts.date), None))
    if not (date and date.year):
        date = _date(title, None)
    year, day = _year_and_day(_with_month(date, tab) or _day_in_heading(lines), lines, said)
    groups = [facts.age for facts in _as_labels([*values, *own_title, tab]) if isinstance(facts.age, tuple)]
    age = None
    if groups and not any(facts.age for facts in said):
        age = spelled(groups[0])
        said.append(Facts(age=groups[0]))
    unit_as_label = next((facts.unit for facts in short if facts.unit and facts.unit >= 1), None)
    fertility, mortality = variant(title)
    measure = _measure(own) if candidate.own_title is not candidate.top else None
    if measure is None:
        measure = _measure(title.partition("表題")[2] or title)
    candidate.fix(
        year=year,
        day=day,
        fiscal_years=any("年度" in line.heading and "year" in line.roles for line in lines),
        sex=_sex(candidate, headings),
        age=age,
        unit=declared_unit(own) or declared_unit(title) or unit_as_label,
        fertility=fertility,
        mortality=mortality,
        projection=bool(re.search("将来|結果表|仮定", title)),
    )
    candidate.fix(counts=_counts(measure, said))


def _as_labels(texts: list[str]) -> list[Facts]:
    """What each of the `texts` says, if it is short and wholly understood."""
    return [facts for facts in (facts_of(text) for text in texts if len(text) <= _SHORT) if not facts.rest]


def _year_and_day(date: dates.Date | None, lines: list[Line], said: list[Facts]) -> tuple[str | None, str | None]:
    """The keys `year` and `day` for a title's date. If the labels have their own years, it gives only the day."""
    if date is None:
        return None, None
    is_dated = any(facts.date and facts.date.year and facts.measure != NOT_A_COUNT for facts in said)
    has_years = is_dated and any("year" in line.roles for line in lines)
    if date.year and not has_years:
        return str(date), None
    return None, f"{date.month:02}-{date.day:02}" if date.month and date.day else None


def _is_about_the_file(line: str) -> bool:
    """Whether a line is like `Exported: 2016-01-01`, whose date is not that of the figures."""
    key, colon, _ = line.partition(":")
    return bool(colon and _NOT_THE_DATE.search(folded(key + colon)))


def names_a_count(lines: list[Line], description: Description) -> bool:
    return any(facts.measure for line in lines if "counts" in line.roles for facts in meanings(line, description))


def counts_at_ends_of_fiscal_years(candidate: Candidate, lines: list[Line], description: Description) -> bool:
    """Whether counts are taken late in Japan's fiscal year, and are labelled with that year but with no month.

    The count of fiscal 2024 is then one of 2025.
    """
    is_in_march = candidate.fixed.get("fiscal_years") and candidate.fixed.get("day", "").startswith("03")
    if not (is_in_march or re.search("年度(末|[1-3]月)", plain(candidate.title))):
        return False
    labels = (facts for line in lines if "year" in line.roles for facts in meanings(line, description))
    return any(facts.date and not facts.date.month for facts in labels)


def guess_flow(candidate: Candidate) -> None:
    """Say what a table by origin and destination counts, unless the description does."""
    if candidate.told.fixed.counts in ("moves", "migrants", "commuters"):
        return
    title = plain(candidate.title)
    signs = {"5年前": "migrants", "従業": "commuters"}
    candidate.fixed["counts"] = next((flow for sign, flow in signs.items() if sign in title), "moves")


def guess_japanese_series(candidate: Candidate) -> None:
    """Add to `fixed` the official series that a Japanese title names, with its residents and its day."""
    title = plain(candidate.title)
    if series := series_in(title):
        coverage = coverage_in(" ".join(re.findall(r"[(【-](?:日本人|外国人)(?:住民|人口)?[)】-]", title)))
        day = dates.japanese_day(title) if series == "register" else None
        is_dated = "-" in candidate.fixed.get("year", "")
        candidate.fix(
            japanese_series=series,
            coverage=None if coverage == "all" else coverage,
            day=f"{day[0]:02}-{day[1]:02}" if day and not is_dated else None,
        )


def area_in_title(candidate: Candidate) -> str | None:
    """The code and name of the area that the title gives, as on IPSS's sheets of one area each."""
    text = plain(f"{candidate.title} {candidate.sheet.tab}")
    area = re.search(r"(?<!\d)(\d{4,5})[ _]*([^\s\d年]+[都道府県市区町村])(?![別年])", text)
    return f"{area[1].zfill(5)}_{area[2]}" if area else None


def place_in(title: str) -> str | None:
    """The Japanese town or prefecture that a title begins with, or sets apart."""
    form = r"(?:^|[\s(（【])([一-鿿ぁ-んァ-ヶ]{1,7}?[市区町村県府])(?=[\s)）】の]|$|人口|年齢|住民)"
    place = re.search(form, title, re.M)
    return place[1] if place and not re.search("市区?町村|道府県|地区|行政区", place[1]) else None


def year_in_name(path: Path) -> int | None:
    """The year that a file's name gives, if it gives just one."""
    years = set(re.findall(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d)?(?:[0-3]\d)?(?!\d)", path.name))
    if len(years) > 1 or path.name.startswith("NM_"):  # Nomis numbers its tables like years, as in NM_2002_1
        return None
    if named := dates.find_date(folded(path.stem)):
        years = {str(named[0].year)}
    return next((year for year in map(int, years) if year in _LIKELY_YEARS), None)


def _sex(candidate: Candidate, headings: list[str]) -> str | None:
    """The one sex that the block's own title, its sheet's name or the `headings` of its labels name.

    The word must stand apart, since Isle of Man and 八女市 are no sexes.
    """
    title = [*candidate.own_title, candidate.sheet.tab]
    phrases = re.split(r"[-,:;()\n・【】]", folded("\n".join(title)))
    for texts in ([*headings, *title], phrases):
        sexes = {facts.sex for facts in _as_labels(texts) if facts.sex is not None}
        if len(sexes) == 1:
            return _SEXES.get(sexes.pop(), "both")
    return {"m": "male", "f": "female", "w": "female"}.get(candidate.sheet.tab.lower())


def _date(title: str, own: dates.Date | None) -> dates.Date | None:
    """The date of the count that a title names, if it names one. A date that is the block's `own` comes first."""
    lines = [_OTHER_DATES.sub("", line) for line in title.splitlines()]
    lines = [line for line in lines if not _NOT_THE_DATE.search(line)]
    surveyed = [line for line in lines if re.search("実施年月|現在", line) and dates.find_date(line)]
    if as_of := next(filter(None, map(dates.find_date, _AS_OF.findall(" ".join(surveyed)))), None):
        own = own or as_of[0]
    found = [date for line in surveyed or lines for date in _dates_in(line)]
    if own is None and found and (len({date.year for date in found}) == 1 or not _is_western(title)):
        own = max((date for date in found if date.year == found[0].year), key=lambda date: date[1:3])
    if day := _day_to_add(own or dates.Date(0), lines):
        return dates.Date(own.year if own else 0, *day)
    return own if own is None or (own.month <= 12 and own.day <= 31) else dates.Date(own.year)


def _day_to_add(date: dates.Date, lines: list[str]) -> tuple[int, int] | None:
    """The month and day that a title's `lines` state, if the `date` found so far leaves room for them."""
    if not date.month and (day := next(filter(None, map(dates.day_in_words, lines)), None)):
        return day
    if date.day or date.kind:
        return None
    day = next(filter(None, map(dates.japanese_day, _AS_OF.findall(" ".join(lines)))), None)
    return day if day and date.month in (0, day[0]) else None


def _day_in_heading(lines: list[Line]) -> dates.Date | None:
    """The day in the heading of the only column of figures, like `Population on 1 January`."""
    headings = [folded(line.labels[0]) for line in lines if line.across and len(line.labels) == 1]
    day = next(filter(None, map(dates.day_in_words, headings)), None)
    return dates.Date(0, *day) if day else None


def _with_month(date: dates.Date | None, tab: str) -> dates.Date | None:
    """The title's date with the month that the sheet's name gives, where there is a sheet for each month."""
    month = dates.month_alone(folded(tab)) if "月" in tab else None
    if not (date and date.year and month) or date.month:
        return date
    is_in_next_year = date.kind == dates.FISCAL_YEAR and month.month <= 3
    return dates.Date(date.year + 1 if is_in_next_year else date.year, month.month, month.day)


def _is_western(title: str) -> bool:
    """Whether the title is not Japanese or Korean. Those give the date of the count first, and others after it."""
    return not re.search("[年년]", title)


def _dates_in(line: str) -> list[dates.Date]:
    found: list[dates.Date] = []
    while len(found) < 5 and (one := dates.find_date(line)):
        found.append(one[0])
        for start, end in one[1]:
            line = line[:start] + " " * (end - start) + line[end:]
    return found


def _measure(subject: str) -> str | None:
    """The measure that a title names, `NOT_A_COUNT` if that is a rate or several events, or `None` if it names none."""
    named = [name for name, pattern in words.MEASURES.items() if pattern.search(subject)]
    events = [name for name in named if name not in (NOT_A_COUNT, "population")]
    if len(events) == 1 and events[0] in WITH_ABROAD and words.ABROAD.search(subject) and "移動" not in subject:
        return WITH_ABROAD[events[0]]
    if re.search("移動|通勤|年前", subject) and not {"births", "deaths"} & set(events):
        return events[0] if len(events) == 1 else "moves"
    if events:
        is_rate = NOT_A_COUNT in named and events[0] in ("births", "deaths") and "数" not in subject
        return events[0] if len(events) == 1 and not is_rate else NOT_A_COUNT
    if "population" in named or "推計" in subject:
        return "population"
    return NOT_A_COUNT if named else None


def _counts(in_title: str | None, said: list[Facts]) -> str | None:
    """What a figure counts where its own labels do not say. A table by age that names nothing else is a population."""
    named = {facts.measure for facts in said} - {None, NOT_A_COUNT}
    if "population" in named:
        return "population"
    has_ages = any(facts.age for facts in said)
    return "population" if in_title is None and has_ages and not named else in_title
