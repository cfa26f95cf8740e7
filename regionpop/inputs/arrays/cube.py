"""From the rows of a table to an array, checking that each cell is given once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from regionpop import at, limits
from regionpop.errors import MOST_LISTED, InputError, nearest, raise_all, use_one_of
from regionpop.grid import SEXES, Array, Indices
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.japan.codes import other_spellings, prefecture_meant, prefectures
from regionpop.messages import Message, Text, listed
from regionpop.text import plain, with_plain_numbers

_REGION = Message("region")
_KEEP_ONE_ROW = Message("Keep one row for each cell")


@dataclass(frozen=True)
class Axis:
    """The labels along one axis, and the position of each row on it. A column left out has no labels."""

    column: str
    labels: tuple[int, ...] | tuple[str, ...]
    positions: Indices

    @property
    def size(self) -> int:
        return len(self.labels) or 1

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(int(label) for label in self.labels)


def axis_of(column: str, values: Indices) -> Axis:
    labels, positions = np.unique(values, return_inverse=True)
    return Axis(column, tuple(labels.tolist()), positions)


def _left_out(table: Table, column: str) -> Axis:
    return Axis(column, (), np.zeros(len(table), dtype=int))


def year_axis(table: Table) -> Axis:
    return axis_of("year", table.parse("year", cells.year)) if "year" in table else _left_out(table, "year")


def sex_axis(table: Table) -> Axis:
    return Axis("sex", SEXES, table.parse("sex", cells.sex)) if "sex" in table else _left_out(table, "sex")


def known_ages(table: Table) -> Indices:
    """Each row's age, in a table that may have no unknown age."""
    ages = table.parse("age", cells.age)
    if (unknown := ages == cells.UNKNOWN_AGE).any():
        raise table.error(
            np.argmax(unknown), "age", Message("this table cannot have an unknown age"), Message("Remove the row")
        )
    return ages


def last_ages(table: Table) -> Array:
    """The last age of each row's group as it is written, which is infinite for one like 85+."""
    return table.parse("age", lambda text: cells.age_group(text)[1], float)


def ages_or_zero(table: Table) -> Indices:
    """Each row's age, which may be unknown. A table without the column has one group, from age 0."""
    return table.parse("age", cells.age) if "age" in table else np.zeros(len(table), dtype=int)


def code_key(text: str) -> str:
    """A region's code in a form that survives a spreadsheet, which drops leading zeros."""
    word = plain(text)
    return (word.lstrip("0") or "0") if word.isdigit() else word


def region_axis(table: Table, codes: Sequence[str], column: str = "region", what: Text = _REGION) -> Axis:
    if column not in table:
        return _left_out(table, column)
    return Axis(column, tuple(codes), table.parse(column, region_finder(codes, what)))


def region_finder(codes: Sequence[str], what: Text = _REGION) -> Callable[[str], int]:
    """A parser from a region, however it is written, to its position."""
    exact = {code: position for position, code in enumerate(codes)}
    loose: dict[str, list[int]] = {}
    for code, position in exact.items():
        alias = prefecture_meant(code) if len(codes) <= len(prefectures()) else None
        for key in {code_key(code), code_key(alias or code)}:
            loose.setdefault(key, []).append(position)

    def position_of(text: str) -> int:
        if text.strip() in exact:
            return exact[text.strip()]
        keys = map(code_key, (text, *other_spellings(text)))
        found = next((loose[key] for key in keys if key in loose), [])
        if len(found) != 1:
            raise cells.BadCell(Message("{text!r} is an unknown {what}", text=text, what=what), use_one_of(codes))
        return found[0]

    return position_of


def region_or_name_finder(codes: Sequence[str], *names: Sequence[str]) -> Callable[[str], int]:
    """A parser from a region's code, or one of its `names`, to its position, for tables that people write by hand."""
    by_code = region_finder(codes)
    by_name: dict[str, set[int]] = {}
    for own in (codes, *names):
        for position, name in enumerate(own):
            by_name.setdefault(with_plain_numbers(name), set()).add(position)

    def position_of(text: str) -> int:
        if cells.reads_as(by_code, text):
            return by_code(text)
        if not (found := sorted(by_name.get(with_plain_numbers(text), ()))):
            cause = Message("{text!r} is an unknown {what}", text=text, what=_REGION)
            raise cells.BadCell(cause, nearest(text, dict.fromkeys(name for own in (*names, codes) for name in own)))
        if len(found) > 1:
            cause = Message("{word!r} is the name of several regions", word=text)
            raise cells.BadCell(cause, use_one_of(codes[position] for position in found))
        return found[0]

    return position_of


def without_strangers(table: Table, codes: Sequence[str]) -> Table:
    """A download without the regions that the scenario lacks. The user's own table keeps them, to be refused."""
    return rows_of_known_regions(table, region_finder(codes)) if table.is_download else table


def rows_of_known_regions(table: Table, find: Callable[[str], object]) -> Table:
    """The rows whose region `find` knows. If it knows none, all are kept, so that the first is refused as unknown."""
    is_known = table.parse("region", partial(cells.reads_as, find), bool)
    return table.where(is_known) if is_known.any() else table


def check_unique(table: Table, keys: Sequence[Indices], remedy: Message = _KEEP_ONE_ROW) -> None:
    """Refuse rows that agree in all the `keys`, each of which has a number for every row."""
    order = np.lexsort(tuple(keys))
    repeated = np.flatnonzero(np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0))
    errors = []
    for first in repeated[np.argsort(order[repeated + 1])][:MOST_LISTED]:
        cause = Message(
            "this row is a duplicate of row {row}{cell}",
            row=table.rows[order[first]] or "-",
            cell=table.about(order[first]),
        )
        errors.append(table.error(order[first + 1], "", cause, remedy))
    raise_all(errors)


def to_cube(table: Table, axes: Sequence[Axis], values: Array) -> Array:
    """`values` placed on `axes`, with NaN where the table has no row."""
    check_unique(table, [axis.positions for axis in axes])
    shape = [axis.size for axis in axes]
    most = int(limits.RESULT_CELLS * limits.room())
    if np.prod(shape, dtype=float) > most:
        cause = Message(
            "the combinations in the table ({sizes}) exceed the limit of {most:,} cells",
            sizes=" x ".join(f"{a.size:,} {a.column}" for a in axes),
            most=most,
        )
        raise InputError(table.name, "", cause, Message("Check that each column holds what its header says"))
    cube = np.full(shape, np.nan)
    cube[tuple(axis.positions for axis in axes)] = values
    return cube


def check_complete(table: Table, axes: Sequence[Axis], cube: Array) -> Array:
    """The `cube` as it is, if no cell is NaN. Otherwise the missing cells are refused by name."""
    missing = np.isnan(cube)
    errors, count = [], int(missing.sum())
    for position, index in enumerate(np.argwhere(missing)[:MOST_LISTED] if count else ()):
        label = {axis.column: axis.labels[i] for axis, i in zip(axes, index, strict=True) if axis.labels}
        cell = at.cell(**{key: label[key] for key in ("year", "region", "sex", "age") if key in label})
        cause = (
            Message("this cell is missing, as are {count:,} others", count=count - 1)
            if count > 1 and not position
            else Message("this cell is missing")
        )
        errors.append(InputError(table.name, cell, cause, Message("Add a row for every cell, even a zero")))
    raise_all(errors)
    return cube


def select_variant(table: Table, variant: str | None) -> Table:
    """The rows of one variant: the one named, or the only one, or `medium`."""
    if "variant" not in table:
        if variant is not None:
            cause = Message(
                "the scenario asks for the variant {variant!r}, but there is no column 'variant'", variant=variant
            )
            raise InputError(table.name, at.HEADER, cause, Message("Add the column, or remove the key"))
        return table
    names = table.parse("variant", plain, object)
    choices = list(dict.fromkeys(names))
    chosen = plain(variant or (choices[0] if len(choices) == 1 else "medium"))
    if chosen not in choices:
        remedy = Message("Set `variant` in the scenario to one of {choices}", choices=listed(choices))
        raise InputError(
            table.name, at.column("variant"), Message("there is no variant {variant!r}", variant=chosen), remedy
        )
    return table.where(names == chosen)
