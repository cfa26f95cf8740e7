"""Labels that stand between the rows, or in one column with others, and hold for the rows below them."""

import re
from collections.abc import Sequence

from regionpop.inputs.vocabulary import words
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT, RECAP, facts_of
from regionpop.text import folded, is_total

TOTAL, REMARK = "total", "remark"
_LONGEST_HEADING = 40
_REMARK = re.compile(r"^[(（※注*_]|note|source", re.I)


def kind_of(label: str) -> str:
    """The role that a label in an outline has by its words, or `TOTAL` or `REMARK`. An unknown word is a region."""
    facts = facts_of(label)
    if facts.measure == NOT_A_COUNT:
        return "counts"
    if facts.age not in (None, RECAP) or facts.number is not None or (facts.age and re.search(r"\d", label)):
        return "age"
    if is_total(label) and facts.sex is None and not words.BOTH_SEXES.search(folded(label)):
        return TOTAL
    if len(label) > _LONGEST_HEADING or words.RECAP.search(folded(label)) or (facts.rest and _REMARK.search(label)):
        return REMARK
    if facts.rest:
        return "region"
    if facts.date:
        return "year"
    if facts.sex is not None or words.BOTH_SEXES.search(folded(label)):
        return "sex"
    return "counts" if facts.unit or facts.measure not in (None, "population") else TOTAL


def outline_labels(
    labels: Sequence[str], has_figures: Sequence[bool], levels: Sequence[str], *, has_column: bool
) -> dict[str, list[str]]:
    """For each of the `levels`, outermost first, its label in each row that has figures.

    With `has_column` the rows of figures have labels of the outline too, and the last level is theirs.
    """
    unknown_words = next((level for level in levels if level in ("parent", "category")), "region")
    kinds = [kind_of(label).replace("region", unknown_words) if label else REMARK for label in labels]
    kinds = _with_totals_placed(kinds, has_figures, levels, has_column)
    current = dict.fromkeys(levels, "")
    found: dict[str, list[str]] = {level: [] for level in levels}
    for label, kind, is_data in zip(labels, kinds, has_figures, strict=True):
        if has_column and is_data and (kind not in levels or kind == "counts"):
            kind = levels[-1]
        if kind in levels:
            inner = levels[levels.index(kind) + 1 :]
            is_share = facts_of(current.get("counts", "")).measure == NOT_A_COUNT
            # A label with figures ends all the inner levels, and a subheading ends only a run of shares.
            ended = [level for level in inner if is_data or (level == "counts" and is_share)]
            current |= dict.fromkeys(ended, "") | {kind: label}
        if is_data:
            for level in levels:
                found[level].append(current[level])
    return found


def _with_totals_placed(
    kinds: list[str], has_figures: Sequence[bool], levels: Sequence[str], has_column: bool
) -> list[str]:
    """The `kinds` with each total replaced by the level that it is the total of.

    A subheading like `Total` is of the level above the row that follows it. One with figures is the total of the
    innermost level, unless it opens a new run of that level.
    """
    headed = [level for level in levels if level != "counts"]
    if not headed:
        return kinds
    placed = list(kinds)
    for i in reversed(range(len(kinds))):
        if kinds[i] != TOTAL:
            continue
        following = placed[i + 1] if i + 1 < len(kinds) else REMARK
        if not has_figures[i]:
            between_rows = headed[:-1] if has_column else headed
            above = headed[: headed.index(following)] if following in headed else between_rows
            placed[i] = above[-1] if above and above[-1] != "year" else REMARK
        else:
            is_under_heading = i > 0 and not has_figures[i - 1] and kinds[i - 1] != REMARK
            opens_a_run = len(headed) > 1 and following == headed[-1] and not is_under_heading
            placed[i] = headed[-2] if opens_a_run else headed[-1]
    return placed
