"""Guessing how a block's labels are arranged: merged cells, outlines, and headings of several parts."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from regionpop.inputs.apply.lines import Line, combinations
from regionpop.inputs.apply.outline import REMARK, TOTAL, kind_of
from regionpop.inputs.guess.blocks import Candidate
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.labels import facts_of

_MOSTLY_BLANK = 0.4
"""A label in a merged cell of two rows or more leaves at least half of its column blank."""
_MOST_DISTINCT = 0.8
"""Under two headings or more, about half of the rows repeat the labels of others."""
_MOST_KINDS_LOOKED_AT = 5000
_HEADINGS_WITH_A_SEX = {
    re.compile(r"(?P<sex>[A-Za-z])(?P<mark>[_.]).+"): ("{sex}", "{age}"),
    re.compile(r".+(?P<mark>[_.])(?P<sex>[A-Za-z])$"): ("{age}", "{sex}"),
}


def guess_shape(candidate: Candidate) -> None:
    """Add to the block's description its `fill_down`, `pattern` and `outline`, unless they were given."""
    for key, guess in (("fill_down", _merged_columns), ("pattern", _pattern), ("outline", _outline)):
        if key not in candidate.told.model_fields_set and (keys := guess(candidate)):
            candidate.describe(**keys)


def _merged_columns(candidate: Candidate) -> dict[str, object]:
    table = candidate.table
    down = sorted((line for line in table.lines if not line.across and line.place >= 0), key=lambda line: line.place)
    merged = [
        line.place
        for line, following in pairwise(down)
        if "" in line.labels and "merged" not in line.roles and _is_merged(line, following)
    ]
    return {"fill_down": candidate.addresses(merged)} if merged else {}


def _is_merged(line: Line, following: Line) -> bool:
    """Whether each label stands only in the first of its rows, or once in each run of the next column's labels."""
    is_given = line.codes != line.labels.index("")
    runs = np.cumsum(following.codes == following.codes[0])
    is_once_a_run = np.array_equal(runs[is_given], np.arange(1, runs[-1] + 1))
    return bool(1 - is_given.mean() > _MOSTLY_BLANK and (is_given[0] or (is_once_a_run and runs[-1] > 1)))


def _pattern(candidate: Candidate) -> dict[str, object]:
    """The key `pattern` for headings like F_00_04, whose initials are a pair of sexes."""
    for line in (line for line in candidate.table.lines if line.across and not line.roles):
        for form, pattern in _HEADINGS_WITH_A_SEX.items():
            matches = [match for label in line.labels if (match := form.match(label))]
            if 2 * len(matches) > len(line.labels) > 4 and cells.sexes_by_initial({match["sex"] for match in matches}):
                return {"pattern": [matches[0]["mark"].join(pattern)]}
    return {}


def _outline(candidate: Candidate) -> dict[str, object]:
    """The key `outline`, from subheadings, or from a column of mixed labels whose rows would otherwise repeat."""
    table = candidate.table
    kinds = {row: kind_of(text) for row, text in table.subheadings.items()}
    down = [line for line in table.lines if not line.across]
    are_repeated = bool(down) and combinations(down).max(initial=0) + 1 < _MOST_DISTINCT * len(table.rows)
    mixed = [line for line in down if are_repeated and not line.roles and _is_mixed(line)]
    if not mixed:
        own = {_usual_kind(line) for line in down if len(line.labels) > 1} - {"region", "counts"}
        levels = [kind for kind in dict.fromkeys(kinds.values()) if kind not in (TOTAL, REMARK, *own)]
        return {"outline": levels} if levels else {}
    line = mixed[-1]
    of_label = [kind_of(label) if label else REMARK for label in line.labels]
    heads_rows = {kind for kind, count in Counter(of_label).items() if count > 1} - {"counts"}
    kinds |= {
        int(row): of_label[code]
        for row, code in zip(table.rows, line.codes, strict=True)
        if of_label[code] in heads_rows
    }
    innermost = _usual_kind(line)
    levels = [
        kind for kind in dict.fromkeys(kinds[row] for row in sorted(kinds)) if kind not in (TOTAL, REMARK, innermost)
    ]
    return {"outline": [*levels, innermost], "columns": {"outline": candidate.addresses([line.place])}}


def _usual_kind(line: Line) -> str:
    """The kind of label that most of the line's rows have, apart from totals and remarks."""
    rows = Counter(line.codes[:_MOST_KINDS_LOOKED_AT].tolist())
    counts: Counter[str] = Counter()
    for code, count in rows.most_common(200):
        counts[kind_of(line.labels[code]) if line.labels[code] else REMARK] += count
    return next((kind for kind, _ in counts.most_common() if kind not in (TOTAL, REMARK)), "region")


def _is_mixed(line: Line) -> bool:
    """Whether the line has two kinds of labels, such as areas and ages, each of which says one thing only."""
    labels = [label for label in line.labels[:_MOST_KINDS_LOOKED_AT] if label]
    if any(facts.age and facts.sex is not None for facts in map(facts_of, labels)):
        return False
    kinds = Counter(kind for kind in map(kind_of, labels) if kind not in (TOTAL, REMARK, "counts"))
    return (
        sum(count > 1 for count in kinds.values()) > 1
        and _usual_kind(line) in ("age", "sex")
        and not all(label.isdigit() for label in labels)
    )
