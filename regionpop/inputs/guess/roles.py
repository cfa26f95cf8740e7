"""Giving every line of a block its role, so that each figure is told from all the others."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from regionpop.inputs.apply.categories import is_picked
from regionpop.inputs.apply.lines import BETWEEN_ROWS, Line
from regionpop.inputs.apply.meanings import meanings
from regionpop.inputs.description import AREA_ROLES, FACT_ROLES
from regionpop.inputs.guess.areas import NEARLY_ONE_TO_ONE, area_roles, count_combinations
from regionpop.inputs.guess.blocks import Candidate
from regionpop.inputs.guess.labels import AREA, OTHER, Glossary, names_an_area, roles_of
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT
from regionpop.inputs.vocabulary.places import are_codes, code_and_name
from regionpop.messages import Message, listed
from regionpop.text import compact, folded, is_total


def first_roles(candidate: Candidate, glossary: Glossary) -> list[Line]:
    """The block's lines with the roles that each one's own heading and labels show."""
    lines = [_with_own_roles(line, candidate, glossary) for line in candidate.table.lines]
    in_order = sorted(range(len(lines)), key=lambda i: (lines[i].across, lines[i].place))
    for i, j in pairwise(in_order):
        if lines[i].heading == "area_code" and lines[j].roles == (OTHER,):
            lines[j] = replace(lines[j], roles=(AREA,))
        elif not candidate.table.lines[i].roles and _is_code_of(lines[i], lines[j]):
            lines[i] = replace(lines[i], roles=(OTHER,))
    return lines


def _with_own_roles(line: Line, candidate: Candidate, glossary: Glossary) -> Line:
    """The line with the roles that it shows, except for those that the description has settled in another way."""
    told = candidate.told
    roles = roles_of(line, glossary)  # which also gives the glossary the line's codes
    if line.place == BETWEEN_ROWS:
        is_guessed_level = line.roles == ("region",) and not told.outline
        return replace(line, roles=(OTHER,)) if is_guessed_level else line
    if _is_part_of_a_heading(line, candidate):
        return line
    is_settled = {"counts": told.fixed.counts and told.figures, "unit": told.fixed.unit}
    roles = tuple(role for role in roles if role in line.roles or not is_settled.get(role))
    has_regions = told.fixed.region is not None or {"region", "destination"} & {*told.columns, *told.rows}
    return replace(line, roles=(OTHER,) if has_regions and roles == (AREA,) else roles)


def _is_part_of_a_heading(line: Line, candidate: Candidate) -> bool:
    """Whether the line is one part of headings like F_00_04, and so has its role from the block's `pattern`."""
    told_rows = {number for numbers in candidate.told.rows.values() for number in numbers}
    return line.across and bool(line.roles) and line.place + 1 not in told_rows


def _is_code_of(line: Line, following: Line) -> bool:
    """Whether the line only has the codes of the `following` one's labels, as in e-Stat and PC-Axis."""
    if not words.CODE_HEADING.search(folded(line.heading)) or line.across != following.across:
        return False
    is_own_area = line.roles == (AREA,) and (names_an_area(line.heading) or compact(line.heading) in ("code", "コード"))
    return not is_own_area and not {AREA, *AREA_ROLES} & set(following.roles) and line.roles != ("area_kind",)


def final_roles(lines: list[Line], candidate: Candidate, glossary: Glossary) -> list[Line]:
    """The lines that have a role, once each that was not understood is taken for areas or categories, or dropped."""
    if any(line.roles == (AREA,) and are_codes(line.labels) for line in lines):
        lines = [_without_numbers(line) if line.roles == (AREA,) else line for line in lines]
    others = [line for line in lines if line.roles == (OTHER,)]
    known = [line for line in lines if line.roles and line.roles != (OTHER,)]
    needed = [line for across in (False, True) for line in _needed(others, known, glossary, across=across)]
    areas = _lines_of_areas(known, others, needed, candidate, glossary)
    categories = [
        replace(line, roles=("category",))
        for line in others
        if line not in areas and (line in needed or _is_one_kind_of_people(line, glossary))
    ]
    in_order = [line for line in lines if line in areas]
    return [
        *(line for line in known if line not in areas),
        *categories,
        *(in_order if glossary.description.code_digits else area_roles(in_order)),
    ]


def _lines_of_areas(
    known: list[Line], others: list[Line], needed: list[Line], candidate: Candidate, glossary: Glossary
) -> list[Line]:
    """The `known` lines of areas, and those `others` that complete their names.

    If the known ones name only one area, the areas are the `needed` line with the most labels that are not of people.
    """
    areas = [line for line in known if line.roles == (AREA,) or set(line.roles) & set(AREA_ROLES)]
    places = sorted((line for line in needed if not _is_of_people(line)), key=lambda line: len(line.labels))
    if places and all(len(line.labels) == 1 for line in areas) and candidate.told.fixed.region is None:
        areas.append(places.pop())
        glossary.notices.assume(
            Message(
                "No heading says which labels are the regions, so labels like these were taken for them: {items}.",
                items=listed(list(areas[-1].labels)[:4]),
            )
        )
    for line in others:
        own = [area for area in areas if area.across == line.across]
        if own and line not in areas and _is_part_of_a_name(line, own, is_needed=line in places):
            areas.append(line)
    return areas


def _without_numbers(line: Line) -> Line:
    """The line without a number before each name. Beside a line of codes, that may only count the rows."""
    names = np.array([code_and_name(label)[1] for label in line.labels], dtype=object)
    return Line.of(line.heading, names[line.codes], line.place, across=line.across, roles=line.roles)


def _needed(others: list[Line], known: list[Line], glossary: Glossary, *, across: bool) -> list[Line]:
    """Those of the `others` that tell apart figures which the `known` lines leave alike.

    Where two lines would each do, one of names is preferred to one of numbers.
    """
    needed = [line for line in others if line.across == across and len(line.labels) > 1]
    if not needed:
        return []
    known = [line for line in known if line.across == across]
    is_count = np.ones(len(needed[0].codes), dtype=bool)
    for line in (line for line in known if "counts" in line.roles):
        read = meanings(line, glossary.description)
        is_count &= line.spread([facts.measure != NOT_A_COUNT for facts in read]).ravel()
    everything = count_combinations([*known, *needed], is_count)
    if count_combinations(known, is_count) == everything:
        return []
    for line in sorted(needed, key=lambda line: (not are_codes(line.labels), -len(line.labels))):
        rest = [other for other in needed if other is not line]
        if count_combinations([*known, *rest], is_count) == everything:
            needed = rest
    return needed


def _is_of_people(line: Line) -> bool:
    """Whether the line's heading, or a third of its labels, shows that it is not of places."""
    labels = [folded(text) for text in line.labels if text and not is_total(text)]
    patterns = (words.CATEGORY_HEADING, *words.KEY_HEADINGS.values())
    is_headed = any(pattern.search(folded(line.heading)) for pattern in patterns)
    return is_headed or 3 * sum(bool(words.CATEGORY.search(label)) for label in labels) >= len(labels)


def _is_part_of_a_name(line: Line, areas: list[Line], *, is_needed: bool) -> bool:
    """Whether the line tells apart areas of one name, or has the codes of named areas or the names of coded ones."""
    count = count_combinations(areas)
    if count_combinations([*areas, line]) >= NEARLY_ONE_TO_ONE * count:
        return False
    if is_needed or count == 1:
        return is_needed
    finest = [area for area in areas if 2 * len(area.labels) > count]
    is_coded = are_codes(line.labels)
    if any(are_codes(area.labels) == is_coded for area in finest) or 2 * len(line.labels) <= count:
        return False
    is_unheaded = any(area.roles == (OTHER,) for area in finest)
    return not is_coded or (is_unheaded and len(line.labels) == count)


def _is_one_kind_of_people(line: Line, glossary: Glossary) -> bool:
    """Whether the line's only label names a kind of people, or is one that the user asked to keep."""
    if len(line.labels) != 1:
        return False
    label, description = line.labels[0], glossary.description
    wanted = [*description.pick, *(word for labels in description.keep.values() for word in labels)]
    return bool(words.CATEGORY.search(folded(label))) or is_picked(label, wanted)


def describe_roles(candidate: Candidate, lines: list[Line]) -> None:
    """Write the roles of the `lines` into the candidate's keys, as `columns`, `rows` and `outline`."""
    candidate.lines = [line for line in lines if not {AREA, OTHER} & set(line.roles)]
    ignored = candidate.keys.get("columns", {}).get("ignore")
    columns: dict[str, list[str]] = {"ignore": ignored} if ignored else {}
    rows: dict[str, list[int]] = {role: numbers for role, numbers in candidate.told.rows.items() if role == "ignore"}
    in_parts = {line.place for line in candidate.table.lines if _is_part_of_a_heading(line, candidate)}
    for line in (line for line in lines if line.place != BETWEEN_ROWS):
        for role in (role for role in line.roles if role not in (AREA, OTHER)):
            if not line.across:
                columns.setdefault(role, []).extend(candidate.addresses([line.place]))
            elif line.place not in in_parts:
                rows.setdefault(role, []).append(line.place + 1)
    candidate.keys = {key: value for key, value in candidate.keys.items() if key not in ("columns", "rows")}
    candidate.keys |= {key: value for key, value in (("columns", columns), ("rows", rows)) if value}
    if "region" in candidate.keys.get("outline", ()) and not candidate.told.outline:
        levels = (_level_of_names(lines) if level == "region" else level for level in candidate.keys["outline"])
        candidate.keys["outline"] = list(filter(None, levels))


def _level_of_names(lines: list[Line]) -> str | None:
    """What the subheadings that were not understood turned out to be, if anything."""
    own = next((line for line in lines if line.place == BETWEEN_ROWS and not set(line.roles) & set(FACT_ROLES)), None)
    if own is None:
        return None
    if own.roles == ("category",):
        return "category"
    others = [line for line in lines if line is not own and len(line.labels) > 1]
    return "parent" if any({"region", "name"} & set(line.roles) for line in others) else "region"
