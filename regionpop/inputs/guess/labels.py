"""Guessing what one row or column of labels is about, by its heading and its words."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from regionpop import limits
from regionpop.grid import FEMALE, MALE
from regionpop.inputs.apply.lines import Line
from regionpop.inputs.apply.meanings import meanings, spelled_out
from regionpop.inputs.declared.sdmx import POWERS_OF_TEN
from regionpop.inputs.description import FACT_ROLES, Description
from regionpop.inputs.vocabulary import cells, dates, words
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT, RECAP, UNKNOWN, Facts, facts_of
from regionpop.japan import eras
from regionpop.japan.codes import prefecture_named
from regionpop.notices import Notices
from regionpop.text import compact, folded, is_total

AREA, OTHER = "area", "other"
"""Roles for the time being: some part of an area's name or code, and labels that were not understood."""
_MONTH_HEADING = re.compile("月|month|monat|mois|mes|mese|maand|manad")
_SAMPLE = 200
"""So many labels show what a line is about, and reading all of a long one would be slow."""
_LOWEST_OPEN_AGE = 60
"""Bare numbers that stop below this are more likely codes than ages."""


@dataclass
class Glossary:
    """The description so far, to which the meanings of codes and words are added as they are guessed."""

    description: Description
    notices: Notices = field(default_factory=Notices)

    def add_codes(self, role: str, codes: dict[str, str]) -> None:
        known = self.description.codes.get(role, {})  # type: ignore[call-overload]
        if new := {code: text for code, text in codes.items() if code not in known}:
            self.description = self.description.with_keys(codes={role: new})

    def add(self, key: str, *more: str) -> None:
        """Add words to a key of the description that is a list, such as `pick`."""
        if not set(more) <= set(known := getattr(self.description, key)):
            self.description = self.description.with_keys(**{key: list(dict.fromkeys([*known, *more]))})


def roles_of(line: Line, glossary: Glossary) -> tuple[str, ...]:
    """The roles that a line was given, and those that its heading and labels show.

    A line of sexes may turn out to hold ages too. The meanings of any codes are added to the glossary.
    """
    told = line.roles
    if told and not set(told) & {"year", "month", "sex", "age", "counts"}:
        return told
    if not told and re.match("unit.?mult", folded(line.heading)):  # SDMX's power of ten, in an edited file
        glossary.add_codes("unit", POWERS_OF_TEN)
        return ("unit",)
    headed = told or _headed_role(line.heading)
    if years := _era_years(line):
        glossary.add_codes("year", years)
        headed = told or ("year",)
    labels = [label for label in spelled_out(replace(line, roles=headed), glossary.description) if label]
    telling = [label for label in labels if not is_total(label)]
    if not told and (special := _special_role(line.heading, telling)):
        return (special,)
    if headed == (OTHER,):
        return (OTHER,)
    if not told and _are_areas(headed, telling[:_SAMPLE], across=line.across):
        return (AREA,)

    trial = _roles_to_try(line, headed, labels, telling, glossary)
    read = _without_filler(replace(line, roles=(*trial, "category", "counts")), glossary)
    if _sets_immigrants_apart(read) or not (told or _is_understood(read, len(telling))):
        return (OTHER,)
    return tuple(dict.fromkeys([*told, *_roles_shown(read, trial, told)])) or (OTHER,)


def _roles_to_try(
    line: Line, headed: tuple[str, ...], labels: list[str], telling: list[str], glossary: Glossary
) -> list[str]:
    """The roles in which to read labels such as bare numbers and initials, which say nothing by themselves.

    `headed` are the roles that the heading gives, and `telling` the labels that are no totals.
    """
    trial = [role for role in headed if role in FACT_ROLES]
    if _are_months(telling, line.heading):
        trial.append("month")
    if _are_initials(labels, glossary, is_headed="sex" in headed):
        trial.append("sex")
    if _are_ages(labels, glossary.description, across=line.across):
        trial.append("age")
    if "age" in trial:
        subtotals = [label for label in labels if re.fullmatch("小計|subtotal", compact(label))]
        glossary.add_codes("age", dict.fromkeys(subtotals, "of which"))
    return trial


def _is_understood(read: list[Facts], telling: int) -> bool:
    """Whether half of the `telling` labels say something, or some plainly name a count or both sexes."""
    understood = [facts for facts in read if facts.says_something and not _is_a_name_with_a_sex(facts, read)]
    wholly = [facts for facts in understood if not facts.rest]
    names_a_count = any(facts.measure for facts in wholly)
    names_the_sexes = {MALE, FEMALE} <= {facts.sex for facts in wholly}
    return 2 * len(understood) >= telling or names_a_count or names_the_sexes


def _roles_shown(read: list[Facts], trial: list[str], told: tuple[str, ...]) -> list[str]:
    """The roles of which the labels say something. Given ages or years are categories too only if a label is both."""
    has_mixed_label = any(facts.rest and (facts.age or facts.date or facts.sex is not None) for facts in read)
    shows = {
        "year": any(facts.date and facts.date.year for facts in read),
        "month": "month" in trial,
        "sex": any(facts.sex is not None for facts in read),
        "age": any(facts.age for facts in read) and "age" in trial,
        "counts": any(facts.measure is not None for facts in read),
        "unit": any(facts.unit for facts in read),
        "variant": any(facts.fertility or facts.mortality for facts in read),
        "category": _has_categories(read) and (has_mixed_label or not {"age", "year"} & set(told)),
    }
    return [role for role, is_shown in shows.items() if is_shown]


def _sets_immigrants_apart(line: list[Facts]) -> bool:
    """Whether immigrants stand beside other kinds of people and no other event, as a part of the population."""
    measures = {facts.measure for facts in line} - {None, NOT_A_COUNT, "population"}
    return measures == {"immigrants"} and any(facts.measure != "immigrants" and facts.rest for facts in line)


def _is_a_name_with_a_sex(facts: Facts, line: list[Facts]) -> bool:
    """Whether a label is a name like Isle of Man or 八女市, which has no counterpart for the other sex."""
    if not facts.rest or facts != Facts(sex=facts.sex, rest=facts.rest):
        return False
    return not any(other.rest == facts.rest and other.sex not in (None, facts.sex) for other in line)


def _headed_role(heading: str) -> tuple[str, ...]:
    """The role that a line's heading gives it, if any."""
    spellings = (folded(heading), compact(folded(heading)))
    if any(map(words.CATEGORY_HEADING.search, spellings)) and not re.search("男女|年齢", heading):
        return (OTHER,)
    keys = [key for key, pattern in words.KEY_HEADINGS.items() if any(map(pattern.search, spellings))]
    is_area = names_an_area(heading) or (not keys and any(map(words.AREA_HEADING.search, spellings)))
    if is_area and "表章" not in heading and keys in ([], ["year"]):
        return (AREA,)
    are_codes = re.search("コード$|[ _]code$", spellings[0])
    return () if are_codes and "year" not in keys else tuple(keys[-1:])


def names_an_area(heading: str) -> bool:
    """Whether a heading has a word for an area other than `code`, which may be the code of anything."""
    word = re.sub("code|コード", " ", folded(heading))
    return bool(words.AREA_HEADING.search(word) or words.AREA_HEADING.search(compact(word)))


def _special_role(heading: str, labels: list[str]) -> str:
    """The role of a line of e-Stat's kinds of area, or of marks like @1 and *1 for merged areas; or nothing."""
    if re.search("地域識別|市などの別", compact(heading)):
        return "area_kind"
    marks = {compact(label)[0] for label in labels[:_SAMPLE] if re.fullmatch(r"[@*]\d+", compact(label))}
    return "merged" if len(marks) == 2 else ""


def _are_areas(headed: tuple[str, ...], sample: list[str], *, across: bool) -> bool:
    """Whether most labels are prefectures or 丁目, or else are headed as areas and do not look like something else."""

    def are_most(count: int) -> bool:
        return 2 * count > len(sample)

    if are_most(sum(prefecture_named(re.sub(r"^\d+[_ ]?", "", text)) is not None for text in sample)):
        return True
    if are_most(sum(text.endswith("丁目") for text in sample)):
        return True
    if headed != (AREA,):
        return False
    read = [facts for facts in map(facts_of, sample) if facts.says_something and not facts.rest]
    are_keys = are_most(sum(facts.date is None or across for facts in read))  # codes may look like years
    kinds_of_people = sum(bool(words.CATEGORY.search(folded(text))) for text in sample)
    are_people = 0 < len(sample) < 5 and 2 * kinds_of_people >= len(sample)
    return not are_keys and not are_people


def _era_years(line: Line) -> dict[str, str]:
    """The year of each label that lacks its era, where a yearbook names that once: 平成29年, 30, 令和元年, 2."""
    era, found = "", {}
    for label in filter(None, line.labels[:_SAMPLE]):
        word = compact(label)
        if named := re.match(rf"({eras.ERA_NAME})(\d|{eras.FIRST_YEAR})", word):
            era = named[1]
        elif era and (number := re.fullmatch(r"(\d\d?)(年度?)?", word)):
            found[label] = f"{era}{number[1]}{number[2] or '年'}"
        else:
            return {}
    return found


def _are_months(labels: list[str], heading: str) -> bool:
    is_headed = bool(_MONTH_HEADING.fullmatch(folded(heading)))
    months = [
        label for label in labels[:_SAMPLE] if dates.month_alone(folded(label)) and (is_headed or not label.isdigit())
    ]
    return 2 * len(months) > len(labels[:_SAMPLE])


def _are_initials(labels: list[str], glossary: Glossary, *, is_headed: bool) -> bool:
    """Whether the labels are a known pair of initials or codes for the sexes, which the glossary then gets.

    The codes 1 and 2 count only under a heading of sex.
    """
    initials = cells.sexes_by_initial(label for label in labels[:_SAMPLE] if facts_of(label).age != UNKNOWN)
    if any(map(str.isdigit, initials)):
        if not is_headed:
            return False
        glossary.notices.warn(cells.SEXES_ARE_NUMBERED)
    glossary.add_codes("sex", initials)
    return bool(initials)


def _are_ages(labels: list[str], description: Description, *, across: bool) -> bool:
    """Whether the labels are age groups that are spelled out, or bare numbers that span a life."""
    read = [facts_of(label) for label in labels[: 3 * _SAMPLE]]
    if any(isinstance(facts.age, tuple) or facts.age == RECAP for facts in read):
        return True
    numbers = {facts.number for facts in read if facts.number is not None}
    if across and len(numbers) > 3 and {"first", "width"} <= set(description.codes.get("age", {})):
        return True
    ages = {number for number in numbers if number <= limits.AGE}
    return len(ages) > 5 and 0 in ages and max(ages) >= _LOWEST_OPEN_AGE and len(ages) + 1 >= len(numbers)


def _without_filler(line: Line, glossary: Glossary) -> list[Facts]:
    """The meanings of the labels, ignoring a word that most ages share, such as "years" in an unknown language."""
    read = meanings(line, glossary.description)
    aged = [facts for facts in read if isinstance(facts.age, tuple)]
    if len(aged) < 3:
        return read
    shared, count = Counter(facts.rest for facts in aged).most_common(1)[0]
    are_distinct = len({(facts.age, facts.sex, facts.date) for facts in aged}) == len(aged)
    is_filler = shared and 2 * count > len(aged) and are_distinct and not words.CATEGORY.search(folded(shared))
    if not is_filler:
        return read
    glossary.add("ignore_words", *shared.split())
    return meanings(line, glossary.description)


def _has_categories(read: list[Facts]) -> bool:
    """Whether the words that are left over in the labels name kinds of people.

    Among ages, one or two such labels are rather ages that were not understood, which the proof has to know of.
    """
    counts = [facts for facts in read if facts.measure != NOT_A_COUNT and facts.age != RECAP]
    with_rest = [facts for facts in counts if facts.rest]
    if 2 * sum(isinstance(facts.age, tuple) for facts in counts) <= len(counts) or len(counts) < 3:
        return bool(with_rest)
    return sum(bool(facts.age) for facts in with_rest) > 2 or any(
        words.CATEGORY.search(folded(facts.rest)) for facts in with_rest
    )
