"""Giving every line of a block its role, so that each figure is told from all the others."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from regionpop.inputs.apply.categories import is_picked
from regionpop.inputs.apply.lines import BETWEEN_ROWS, Line, combinations
from regionpop.inputs.apply.meanings import meanings
from regionpop.inputs.description import AREA_ROLES, FACT_ROLES
from regionpop.inputs.guess.blocks import Candidate
from regionpop.inputs.guess.labels import AREA, OTHER, Glossary, names_an_area, roles_of
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT
from regionpop.inputs.vocabulary.places import are_codes, code_and_name
from regionpop.messages import Message, listed
from regionpop.text import compact, folded, is_total

_NEARLY_ONE_TO_ONE = 1.5
"""A line that splits the areas into fewer than so many times as many is part of their names, and no category."""


def first_roles(candidate: Candidate, glossary: Glossary) -> list[Line]:
    """By each line's own heading and words."""
    told, lines = candidate.told, []
    unwanted = {"counts"} if told.fixed.counts and told.figures else set()
    unwanted |= {"unit"} if told.fixed.unit else set()
    has_regions = told.fixed.region is not None or any(
        {"region", "destination"} & set(one) for one in (told.columns, told.rows)
    )
    for line in candidate.table.lines:
        is_guessed_level = line.place == BETWEEN_ROWS and line.roles == ("region",) and not told.outline
        if line.place == BETWEEN_ROWS or _is_part_of_a_heading(line, candidate):
            roles_of(line, glossary)  # for its codes
            lines.append(replace(line, roles=(OTHER,)) if is_guessed_level else line)
            continue
        roles = tuple(role for role in roles_of(line, glossary) if role in line.roles or role not in unwanted)
        lines.append(replace(line, roles=(OTHER,) if has_regions and roles == (AREA,) else roles))
    for i, j in pairwise(sorted(range(len(lines)), key=lambda i: (lines[i].across, lines[i].place))):
        if lines[i].heading == "area_code" and lines[j].roles == (OTHER,):
            lines[j] = replace(lines[j], roles=(AREA,))
        elif not candidate.table.lines[i].roles and _is_code_of(lines[i], lines[j]):
            lines[i] = replace(lines[i], roles=(OTHER,))
    return lines


def _is_part_of_a_heading(line: Line, candidate: Candidate) -> bool:
    """Whether it has its role from the block's `pattern`."""
    told_rows = {number for numbers in candidate.told.rows.values() for number in numbers}
    return line.across and bool(line.roles) and line.place + 1 not in told_rows


def _is_code_of(line: Line, following: Line) -> bool:
    """e-Stat and PC-Axis put a line of codes before each line of labels."""
    if not words.CODE_HEADING.search(folded(line.heading)) or line.across != following.across:
        return False
    is_own_area = line.roles == (AREA,) and (names_an_area(line.heading) or compact(line.heading) in ("code", "コード"))
    return not is_own_area and not {AREA, *AREA_ROLES} & set(following.roles) and line.roles != ("area_kind",)


def final_roles(lines: list[Line], candidate: Candidate, glossary: Glossary) -> list[Line]:
    """Labels that were not understood are the areas, or categories, or say nothing."""
    if any(line.roles == (AREA,) and are_codes(line.labels) for line in lines):
        lines = [_without_numbers(line) if line.roles == (AREA,) else line for line in lines]
    others = [line for line in lines if line.roles == (OTHER,)]
    known = [line for line in lines if line.roles and line.roles != (OTHER,)]
    needed = [line for across in (False, True) for line in _needed(others, known, glossary, across=across)]
    areas = [line for line in known if line.roles == (AREA,) or set(line.roles) & set(AREA_ROLES)]
    places = sorted((line for line in needed if not _is_of_people(line)), key=lambda line: len(line.labels))
    if places and all(len(line.labels) == 1 for line in areas) and candidate.told.fixed.region is None:
        areas.append(places.pop())
        items = listed(areas[-1].labels, 4)
        glossary.notices.assume(
            Message(
                "No heading says which labels are the regions, so these were taken as the regions: {items}.",
                items=items,
            )
        )
    for line in others:
        own = [area for area in areas if area.across == line.across]
        if own and line not in areas and _is_part_of_a_name(line, own, is_needed=line in places):
            areas.append(line)
    pick = [*glossary.description.pick, *(label for labels in glossary.description.keep.values() for label in labels)]
    categories = [
        replace(line, roles=("category",))
        for line in others
        if line not in areas and (line in needed or (len(line.labels) == 1 and _matters(line.labels[0], pick)))
    ]
    in_order = [line for line in lines if line in areas]
    return [
        *(line for line in known if line not in areas),
        *categories,
        *(in_order if glossary.description.code_digits else _area_roles(in_order)),
    ]


def _without_numbers(line: Line) -> Line:
    """Beside a line of codes, a number before a name may only count the rows."""
    names = np.array([code_and_name(label)[1] for label in line.labels], dtype=object)
    return Line.of(line.heading, names[line.codes], line.place, across=line.across, roles=line.roles)


def _distinct(lines: list[Line], where: np.ndarray | slice = slice(None)) -> int:
    """How many combinations of labels there are."""
    return len(np.unique(combinations(lines)[where])) if lines else 1


def _needed(others: list[Line], known: list[Line], glossary: Glossary, *, across: bool) -> list[Line]:
    """Those that tell apart figures which would otherwise be for the same thing. Names are preferred to numbers."""
    needed = [line for line in others if line.across == across and len(line.labels) > 1]
    if not needed:
        return []
    known = [line for line in known if line.across == across]
    is_count = np.ones(len(needed[0].codes), dtype=bool)
    for line in (line for line in known if "counts" in line.roles):
        is_count &= line.spread([f.measure != NOT_A_COUNT for f in meanings(line, glossary.description)]).ravel()
    everything = _distinct([*known, *needed], is_count)
    if _distinct(known, is_count) == everything:
        return []
    for line in sorted(needed, key=lambda line: (not are_codes(line.labels), -len(line.labels))):
        if _distinct([*known, *(rest := [other for other in needed if other is not line])], is_count) == everything:
            needed = rest
    return needed


def _is_of_people(line: Line) -> bool:
    labels = [folded(text) for text in line.labels if text and not is_total(text)]
    patterns = (words.CATEGORY_HEADING, *words.KEY_HEADINGS.values())
    is_headed = any(pattern.search(folded(line.heading)) for pattern in patterns)
    return is_headed or 3 * sum(bool(words.CATEGORY.search(label)) for label in labels) >= len(labels)


def _is_part_of_a_name(line: Line, areas: list[Line], *, is_needed: bool) -> bool:
    """It tells apart areas of one name; or it has the codes of areas that have only names, or the reverse."""
    count = _distinct(areas)
    if _distinct([*areas, line]) >= _NEARLY_ONE_TO_ONE * count:
        return False
    if is_needed or count == 1:
        return is_needed
    finest = [area for area in areas if 2 * len(area.labels) > count]
    is_coded = are_codes(line.labels)
    if any(are_codes(area.labels) == is_coded for area in finest) or 2 * len(line.labels) <= count:
        return False
    is_unheaded = any(area.roles == (OTHER,) for area in finest)
    return not is_coded or (is_unheaded and len(line.labels) == count)


def _matters(label: str, pick: list[str]) -> bool:
    return bool(words.CATEGORY.search(folded(label))) or is_picked(label, pick)


def _area_roles(areas: list[Line]) -> list[Line]:
    """In a table of flows, a side that no heading calls the origin may still run down, and the other across."""
    is_commuting = any("従業地" in line.heading for line in areas)

    def is_origin(line: Line) -> bool:
        heading = folded(line.heading)
        return "origin" in line.roles or bool(
            words.ORIGIN_HEADING.search(heading) or (is_commuting and "常住地" in heading)
        )

    origins = [line for line in areas if is_origin(line)]
    if not origins and len({line.across for line in areas if len(line.labels) > 1}) == 2:
        origins = [line for line in areas if not line.across]
    if not (others := [line for line in areas if line not in origins]):
        return _code_name_and_parent(origins)
    sides = [
        replace(line, roles=("origin",))
        for line in _code_name_and_parent(origins)
        if line.roles[0] in ("region", "name")
    ]
    return [*sides, *_code_name_and_parent(others)]


def _code_name_and_parent(lines: list[Line]) -> list[Line]:
    """The line of codes that has the most is the area's own. Names go from the widest to the narrowest."""
    varied = [line for line in lines if len(line.labels) > 1] or lines
    if len({line.across for line in varied}) > 1:
        return [replace(line, roles=("region",)) for line in varied]  # which applying refuses, with advice
    lines = [line for line in lines if line.across == varied[-1].across]
    parents = [line for line in lines if {"parent", "parent_name"} & set(line.roles)]
    own = sorted((line for line in lines if line not in parents), key=lambda line: len(line.labels))
    coded = [line for line in own if are_codes(line.labels) and "name" not in line.roles]
    named = [line for line in own if line not in coded and not _are_kinds_of_area(line) and any(line.labels)]
    if _are_translations(named[-2:]):
        named.pop()
    roles = [(line, "name" if coded else "region") for line in named]
    if len(coded) == 1 and named and _is_shared_by(coded[0], named[-1]):
        roles = [(coded[0], "parent"), *((line, "region") for line in named)]
    elif len(coded) > 1 and _distinct(coded[-2:]) > 1.05 * len(coded[-1].labels):
        roles += [(line, "region") for line in coded[-2:]]
    elif coded:
        roles += [(coded[-1], "region"), *((line, "parent") for line in coded[-2:-1] if not parents)]
    return [*parents, *(replace(line, roles=(role,)) for line, role in roles)]


def _are_translations(pair: list[Line]) -> bool:
    """Whether the second line has the same names as the first, in another language or script."""
    return len(pair) == 2 and "name" not in pair[1].roles and _distinct(pair) == len(pair[0].labels) > 2


def _is_shared_by(codes: Line, names: Line) -> bool:
    """A code that is the same for many names is their parent's."""
    return "region" not in codes.roles and _distinct([codes, names]) > _NEARLY_ONE_TO_ONE * len(codes.labels)


def _are_kinds_of_area(line: Line) -> bool:
    return all(words.KIND_OF_AREA.fullmatch(folded(label)) for label in line.labels if label)


def describe_roles(candidate: Candidate, lines: list[Line]) -> None:
    """Writes them into the candidate's keys."""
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
