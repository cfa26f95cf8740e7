"""Groups of regions: a table of `group, region` and optionally `group_ja`; and the regions' parents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from regionpop.errors import InputError, use_one_of
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message, Text
from regionpop.text import in_natural_order

TOTAL = "total"
"""The code of the group that holds every region."""


@dataclass(frozen=True)
class Group:
    """A set of regions, which may overlap with other groups. `code` is a parent's code, or else the name."""

    code: str
    name: str
    name_ja: str
    regions: tuple[str, ...]


def parent_groups(regions: Regions, table: Table | None) -> list[Group]:
    """One group for each parent, named by the parent's own row in the regions table if it has one."""
    members: dict[str, list[str]] = {}
    for code, parent in zip(regions.codes, regions.parents, strict=True):
        members.setdefault(parent, []).append(code)
    members.pop("", None)
    if table is None or not members:
        return []
    rows = {cube.code_key(code): row for row, code in enumerate(table.columns["region"])}

    def name(parent: str, column: str) -> str:
        row = rows.get(cube.code_key(parent))
        return "" if row is None or column not in table else table.columns[column][row].strip()

    names = {parent: name(parent, "name") or parent for parent in members}
    return [Group(p, names[p], name(p, "name_ja") or names[p], tuple(members[p])) for p in in_natural_order(members)]


def read_groups(table: Table, codes: Sequence[str], listed_codes: Sequence[str] = ()) -> list[Group]:
    """The groups of a table of `group, region`, among the regions that have these `codes`.

    A group with a member that is among `listed_codes` but has no population is left out as incomplete.
    """
    known = list(dict.fromkeys([*codes, *listed_codes]))
    regions, names = cube.region_axis(table, known).positions, table.parse("group", str.strip, object)
    groups = []
    for name in dict.fromkeys(names):
        rows = names == name
        japanese = table.columns["group_ja"][rows][0].strip() if "group_ja" in table else ""
        if regions[rows].max() < len(codes):
            groups.append(Group(name, name, japanese or name, tuple(known[i] for i in sorted(set(regions[rows])))))
    return groups


def area_finder(regions: Regions, groups: Sequence[Group]) -> Callable[[str], list[list[int]]]:
    """A function from a word to the areas that it may stand for, each as the positions of its regions.

    The word is taken for a region's code, or else its name, or else a group.
    """
    position = {code: i for i, code in enumerate(regions.codes)}
    by_code: dict[str, list[list[int]]] = {}
    by_name: dict[str, list[list[int]]] = {}
    by_group: dict[str, list[list[int]]] = {}
    for i, (code, *names) in enumerate(zip(regions.codes, regions.names, regions.names_ja, strict=True)):
        by_code.setdefault(cube.code_key(code), []).append([i])
        for key in {cube.code_key(name) for name in names}:
            by_name.setdefault(key, []).append([i])
    for group in groups:
        for key in {cube.code_key(word) for word in (group.code, group.name, group.name_ja)}:
            by_group[key] = [[position[code] for code in group.regions]]

    def areas_of(word: str) -> list[list[int]]:
        if word in position:
            return [[position[word]]]
        key = cube.code_key(word)
        return by_code.get(key) or by_name.get(key) or by_group.get(key, [])

    return areas_of


def find_regions(
    words: Sequence[object], regions: Regions, groups: Sequence[Group], source: Text, where: Text
) -> list[int]:
    """The positions of the regions that `words` stand for."""
    areas_of = area_finder(regions, groups)
    found: set[int] = set()
    for word in map(str, words):
        if len(options := areas_of(word)) != 1:
            if options:
                cause = Message("{word!r} is the name of several regions", word=word)
            else:
                cause = Message("there is no region or group {word!r}", word=word)
            choices = [regions.codes[i] for (i,) in options] or [*(group.name for group in groups), *regions.codes]
            raise InputError(source, where, cause, use_one_of(choices, 16))
        found.update(options[0])
    return sorted(found)
