"""Rows of a standard population table that would count people twice, and ages that would leave people out."""

import math

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.inputs.guess.totals import Nesting
from regionpop.inputs.prove.sums import Sums
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import ages, cells
from regionpop.inputs.vocabulary.ages import OLDEST_CLOSED
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_MOST_CELLS_A_ROW = 20
"""A table that fills less of its grid will be refused as incomplete, and its matrix could be huge."""


def without_overlaps(table: Table, notices: Notices) -> Table:
    """The table without the age groups and the areas that repeat others.

    A table with a cell that cannot be read is returned as it is, to be refused later with all of its problems.
    """
    try:
        values, years = table.numbers("population"), table.parse("year", cells.year)
    except InputError:
        return table
    groups = {text: cells.age_group(text) for text in pd.unique(table.columns["age"]) if _is_age(text)}
    keep = _finest_ages(table, groups, years, notices)
    if "region" in table:
        keep &= _smallest_areas(table, values * keep, years, notices)
    return table if keep.all() else table.where(keep)


def _is_age(text: str) -> bool:
    return cells.reads_as(cells.age_group, text)


def _finest_ages(table: Table, groups: dict[str, ages.AgeGroup], years: np.ndarray, notices: Notices) -> np.ndarray:
    """For each row, whether its age group is among the narrowest that cover a whole life in its year."""
    keep, labels = np.ones(len(table), dtype=bool), pd.Series(table.columns["age"])
    groups = {text: group for text, group in groups.items() if group[0] != cells.UNKNOWN_AGE}
    if all(first == last for first, last in groups.values()):
        return keep
    exact = ages.without_shared_bounds(groups.values())
    for year, own in labels.groupby(years):
        given = {text: exact[groups[text]] for text in own.unique() if text in groups}
        last_text = max(given, key=lambda text: given[text][::-1], default="")
        if last_text and given[last_text][0] < given[last_text][1] < OLDEST_CLOSED:
            position = int(own.index[(own == last_text).argmax()])
            cause = Message("the ages stop at {age:g}, so older people are missing", age=given[last_text][1])
            raise table.error(
                position,
                "age",
                cause,
                Message("Add the older ages. If the last group includes everyone older, write it like 85+"),
            )
        # A bare number is a lower bound, and reaches to the next one.
        bounds = sorted({first for first, _ in given.values()})
        following = dict(zip(bounds, [*bounds[1:], math.inf], strict=False))
        spans = {
            text: (first, following[first] - 1 if first == last else last) for text, (first, last) in given.items()
        }
        chain = ages.chain(spans.values())
        repeated = [text for text, span in spans.items() if span not in chain]
        if repeated and chain[0][0] == 0 and chain[-1][1] >= OLDEST_CLOSED:
            keep &= ~((years == year) & labels.isin(repeated).to_numpy())
            notices.warn(
                Message(
                    "Left out the age groups {items}, which overlap other groups, so that nobody is counted twice.",
                    items=listed(repeated),
                )
            )
    return keep


def _smallest_areas(table: Table, values: Array, years: np.ndarray, notices: Notices) -> np.ndarray:
    """For each row, whether its area is not a total of others. A very sparse table is not tested."""
    areas, codes = pd.factorize(table.columns["region"])
    keys = [table.columns[key] for key in ("sex", "age", "variant") if key in table]
    figures = pd.DataFrame(dict(enumerate([years, *keys]))).groupby(list(range(len(keys) + 1))).ngroup().to_numpy()
    if len(codes) < 2 or len(codes) * (figures.max() + 1) > _MOST_CELLS_A_ROW * len(table):
        return np.ones(len(table), dtype=bool)
    matrix = np.zeros((len(codes), figures.max() + 1))
    matrix[areas, figures] = values
    names = codes.copy()
    names[areas] = table.columns.get("name", table.columns["region"])
    listing = pd.DataFrame({"code": codes, "name": names, "parent": ""}, dtype=object)
    nesting = Nesting(listing, Sums(matrix, 0.0), ())
    if wholes := sorted([*nesting.parts, *nesting.inside]):
        notices.warn(
            Message(
                "Left out as totals of other areas, so that nobody is counted twice: {items}.",
                items=listed(names[wholes], 6),
            )
        )
    if doubtful := sorted(nesting.doubtful):
        items = listed(names[doubtful], 6)
        notices.warn(
            Message(
                "These areas were kept as regions, though each equals the sum of others: {items}. If one is a "
                "subtotal, remove it, or its people are counted twice.",
                items=items,
            )
        )
    return ~np.isin(areas, wholes)
