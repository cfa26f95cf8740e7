"""Guessing which blocks of a file make one table, and what tells them apart."""

import json
import re
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from regionpop.grid import FEMALE, MALE
from regionpop.inputs.description import AREA_ROLES
from regionpop.inputs.guess.blocks import Candidate
from regionpop.inputs.vocabulary import cells, words
from regionpop.inputs.vocabulary.dates import find_date
from regionpop.inputs.vocabulary.labels import facts_of
from regionpop.text import compact, folded, is_total

_LONGEST_NAME = 60
_LONGEST_SHARED = 12
"""So many letters of a line may be the same in all titles and still be part of a name, as County is."""


def families(candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    """The blocks in families whose areas, ages and sexes run the same way.

    Populations come first, then the most detailed, and then the largest.
    """
    found: dict[object, list[Candidate]] = {}
    for one in candidates:
        ways = [
            one.has_role(*roles, across=across) for roles in (AREA_ROLES, ["age"], ["sex"]) for across in (False, True)
        ]
        found.setdefault((*ways, one.fixed.get("counts")), []).append(one)

    def merit(family: list[Candidate]) -> tuple[bool, bool, bool, int]:
        has_ages = family[0].has_role("age") or any("age" in one.fixed for one in family)
        size = sum(one.table.rows.size * one.table.columns.size for one in family)
        return (
            family[0].fixed.get("counts") == "population",
            has_ages,
            has_ages and any(map(_has_sexes_by_age, family)),
            size,
        )

    return sorted(found.values(), key=merit, reverse=True)


def _has_sexes_by_age(candidate: Candidate) -> bool:
    """Whether the sexes cross the ages. Columns for men and women may instead stand beside them."""
    lines = [line for line in candidate.lines if "sex" in line.roles]
    return candidate.fixed.get("sex") in ("male", "female") or any(
        "age" not in line.roles
        or any(facts.age and facts.sex in (MALE, FEMALE) for facts in map(facts_of, line.labels))
        for line in lines
    )


def tell_apart(family: list[Candidate]) -> None:
    """Give each of several blocks with the same labels the area or category that its title or sheet names."""
    alike: dict[str, list[Candidate]] = {}
    for one in family:
        labels = [sorted(line.labels) for line in one.lines]
        alike.setdefault(json.dumps([one.fixed, labels], sort_keys=True), []).append(one)
    if all(len(group) == 1 for group in alike.values()):
        return
    by_sheet = all(len({one.sheet.tab for one in group}) == len(group) for group in alike.values())
    titles = [one.top if by_sheet else one.own_title for one in family]
    for one, title in zip(family, titles, strict=True):
        name = _own_words(title, [other for other in titles if other != title], is_last=not by_sheet)
        has_own_tab = by_sheet and not (name and words.UNNAMED_SHEET.fullmatch(folded(one.sheet.tab)))
        label = one.sheet.tab if has_own_tab else name
        if label and (one.has_role(*AREA_ROLES) or words.CATEGORY.search(folded(label))):
            one.fix(category=label)
        elif label:
            one.fix(region=label, name=None if compact(name) == compact(label) else name)


def _own_words(title: list[str], others: list[list[str]], *, is_last: bool) -> str:
    """The first or last line that other titles lack, without the words that they all begin or end with."""
    shared = set(" ".join(title).split()).intersection(*(" ".join(other).split() for other in others))
    for line in reversed(title) if is_last else title:
        own = " ".join(word for word in line.split() if word not in shared)
        if (facts_of(own).rest or is_total(own)) and len(own) <= _LONGEST_NAME:
            is_a_name = len(own) >= len(line) - _LONGEST_SHARED and not find_date(folded(line))
            return re.split("[:：]", line if is_a_name else own)[-1].strip()
    return ""


def guess_decimal(candidates: Sequence[Candidate]) -> None:
    """Give all the blocks one decimal mark. It is left unsaid if no figure needs one, or if it cannot be told."""
    texts: set[str] = set()
    for one in (one for one in candidates if not one.sheet.has_true_numbers and "decimal" not in one.keys):
        grid, distinct = one.sheet.coded
        texts.update(distinct[np.unique(grid[one.table.rows][:, one.table.columns])])
    plain = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 16]
    marked = {
        cells.without_flags(text)
        for text in texts
        if not text.isdigit() and re.search("[.,]", normalize("NFKC", text)) and not cells.is_withheld(text)
    }
    if not marked:
        return
    if plain:
        marked.add(str(max(plain)))  # which shows whether the marked numbers run on from the plain ones
    are_persons = not any(map(_has_units, candidates))
    if mark := cells.decimal_mark(marked, delimiter=candidates[0].sheet.delimiter, whole=are_persons):
        for one in candidates:
            one.keys.setdefault("decimal", mark)


def _has_units(candidate: Candidate) -> bool:
    labels = (label for line in candidate.lines if "unit" in line.roles for label in line.labels)
    return "unit" in candidate.fixed or any(facts_of(label).unit not in (None, 1) for label in labels)


def as_keys(candidates: Sequence[Candidate]) -> dict[str, Any]:
    """The blocks as the keys of a description, in which what they all share is said once."""
    merged: dict[str, dict[str, Any]] = {}
    for one in candidates:
        rest = {key: value for key, value in one.keys.items() if key != "sheets"}
        block = merged.setdefault(json.dumps(rest, sort_keys=True), {"sheets": []} | rest)
        block["sheets"] = [*block["sheets"], *one.keys.get("sheets", ())]
    blocks = [{key: value for key, value in block.items() if value} for block in merged.values()]
    if len(blocks) == 1:
        return blocks[0]
    shared, fixed = _shared(blocks), _shared([block.get("fixed", {}) for block in blocks])
    own = [_without(block | {"fixed": _without(block.get("fixed", {}), fixed)}, shared) for block in blocks]
    return shared | {"fixed": fixed, "blocks": own}


def _shared(blocks: list[dict[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in blocks[0].items() if all(block.get(key) == value for block in blocks)}


def _without(keys: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in shared and value}
