"""A cube of figures as a long sheet: for each dimension its codes and its labels, and then the values."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regionpop.inputs.files.sheet import Sheet, letters
from regionpop.inputs.files.sizes import check_cells
from regionpop.inputs.vocabulary.dates import find_date
from regionpop.inputs.vocabulary.labels import NOT_A_COUNT, facts_of, unit_in
from regionpop.messages import Text
from regionpop.text import folded

MISSING = ".."


@dataclass
class Dimension:
    """One dimension of a cube, whose `role` is `region`, `year` or empty.

    `total` is the label of the category that holds the others, `children` has the codes within each code, and `units`
    the unit of each category, as a name or a multiplier.
    """

    heading: str
    labels: list[str]
    codes: list[str] | None = None
    role: str = ""
    total: str | None = None
    children: dict[str, list[str]] = field(default_factory=dict)
    units: list[str | float] | None = None


def check_size(source: Text, sizes: Sequence[int]) -> int:
    """The number of cells that a cube declares, which must be within the limit once it is a long sheet."""
    check_cells(source, math.prod(sizes) * (2 * len(sizes) + 1))
    return math.prod(sizes)


def unit_code(unit: str | float) -> str:
    """What `[codes] unit` has for a declared unit."""
    if isinstance(unit, str) and facts_of(unit).measure == NOT_A_COUNT and not unit_in(unit):
        return "%"
    factor = (unit_in(unit) or 1.0) if isinstance(unit, str) else unit
    return f"{factor:.15g}"


def long_sheet(
    name: Text, title: str, dimensions: list[Dimension], cells: np.ndarray, values: Sequence[str], tab: str = ""
) -> Sheet:
    """A sheet with a row for each of the `values`.

    `cells` are their positions in the cube, whose last dimension runs fastest.
    """
    header: list[str] = []
    columns: list[list[str]] = []
    keys: dict[str, Any] = {"header_rows": [1], "first_row": 2, "columns": {}, "codes": {}, "total_labels": {}}
    sizes = [len(one.labels) for one in dimensions]
    for one, positions in zip(dimensions, np.unravel_index(cells, sizes), strict=True):
        own = {f"{one.heading} code": one.codes} if one.codes else {}
        own[one.heading] = one.labels
        _declare(one, letters(len(header)), letters(len(header) + len(own) - 1), keys)
        header += own
        columns += [np.array(texts, dtype=object)[positions].tolist() for texts in own.values()]
    rows = [[*header, "value"], *map(list, zip(*columns, values, strict=True))]
    keys["figures"] = [letters(len(header))]
    return Sheet(name, rows, has_true_numbers=True, title=title, tab=tab, declared=keys)


def _declare(dimension: Dimension, code_column: str, label_column: str, keys: dict[str, Any]) -> None:
    """Add to the description's `keys` what the format says of one dimension."""
    codes = dimension.codes or dimension.labels
    if dimension.role == "region":
        keys["columns"] |= {"region": [code_column]} | ({"name": [label_column]} if codes != dimension.labels else {})
        if dimension.children and dimension.total is None:
            keys["totals"] = dimension.children
    if dimension.role == "year":
        are_dates = all(find_date(folded(label)) for label in dimension.labels)
        keys["columns"]["year"] = [label_column if are_dates else code_column]
    if dimension.total is not None:
        keys["total_labels"][label_column] = dimension.total
    if dimension.units and dimension.codes:
        keys["columns"]["unit"] = [code_column]
        keys["codes"]["unit"] = dict(zip(codes, map(unit_code, dimension.units), strict=True))


def are_nuts(codes: Sequence[str]) -> bool:
    return all(re.fullmatch("[A-Z]{2}[0-9A-Z_]*", code) for code in codes)
