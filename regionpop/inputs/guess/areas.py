"""Guessing what each line that names areas gives: their code, their name, their parent, or the origin of a flow."""

from dataclasses import replace

import numpy as np

from regionpop.inputs.apply.lines import Line, combinations
from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.places import are_codes
from regionpop.text import folded

NEARLY_ONE_TO_ONE = 1.5
"""A line that splits the areas into fewer than so many times as many is part of their names, and no category."""
_NEARLY_UNIQUE = 1.05
"""A few codes may be under two parents, as when an area was transferred, and still each stand for one area."""


def area_roles(areas: list[Line]) -> list[Line]:
    """The lines of areas with their exact roles.

    In a table of flows, the origins are the side that a heading calls so, or else the side that runs down.
    """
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
    """The lines that name one side's areas, with the roles of their code, their name and their parent."""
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
    return [*parents, *_with_area_roles(coded, named, has_parents=bool(parents))]


def _with_area_roles(coded: list[Line], named: list[Line], *, has_parents: bool) -> list[Line]:
    """Both lists go from the widest areas to the narrowest, so the last line of codes is usually the area's own."""
    if not coded:
        return _in_role("region", named)
    if len(coded) == 1 and named and _is_shared_by(coded[0], named[-1]):
        return _in_role("parent", coded) + _in_role("region", named)
    if len(coded) > 1 and count_combinations(coded[-2:]) > _NEARLY_UNIQUE * len(coded[-1].labels):
        return _in_role("name", named) + _in_role("region", coded[-2:])  # codes that begin anew in each parent
    parent = [] if has_parents else coded[-2:-1]
    return _in_role("name", named) + _in_role("region", coded[-1:]) + _in_role("parent", parent)


def _in_role(role: str, lines: list[Line]) -> list[Line]:
    return [replace(line, roles=(role,)) for line in lines]


def _are_translations(pair: list[Line]) -> bool:
    """Whether the second line has the same names as the first, in another language or script."""
    return len(pair) == 2 and "name" not in pair[1].roles and count_combinations(pair) == len(pair[0].labels) > 2


def _is_shared_by(codes: Line, names: Line) -> bool:
    """Whether each code is the same for several names, and so is their parent's."""
    return "region" not in codes.roles and count_combinations([codes, names]) > NEARLY_ONE_TO_ONE * len(codes.labels)


def _are_kinds_of_area(line: Line) -> bool:
    return all(words.KIND_OF_AREA.fullmatch(folded(label)) for label in line.labels if label)


def count_combinations(lines: list[Line], where: np.ndarray | slice = slice(None)) -> int:
    """How many distinct combinations of labels the lines have, among the figures that `where` picks."""
    return len(np.unique(combinations(lines)[where])) if lines else 1
