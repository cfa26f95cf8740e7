"""The tables of a measure such as households or patients: its rates, and the totals that were observed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from regionpop.errors import use_one_of
from regionpop.grid import Array, Grid, Indices
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.totals import Area
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message

AreaFinder = Callable[[str], list[list[int]]]


@dataclass(frozen=True)
class MeasureRates:
    """A measure's rates, as `values` by (category, year, region, sex, age). An axis not given has length one.

    `ages` are lower bounds: the rate is zero below the first, and the last is open. `observed` has totals by year and
    area, each by category or for all categories together; NaN where there is none. `factors` are by the code of any
    area, each by category.
    """

    categories: tuple[str, ...]
    years: tuple[int, ...]
    ages: tuple[int, ...]
    values: Array
    observed: dict[int, dict[Area, Array]]
    factors: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of_ages(cls, first: int, last: int) -> "MeasureRates":
        """Rates that simply count everyone aged from `first` to `last`."""
        return cls(("",), (0,), (first, last + 1), np.array([1.0, 0.0]).reshape(1, 1, 1, 1, 2), {})


def read_measure_rates(table: Table, grid: Grid, per: float) -> MeasureRates:
    """The rates per person, from a table that gives them `per` so many persons."""
    ages = table.parse("age", cells.age)
    if (ages < 0).any():
        raise table.error(np.argmin(ages), "age", Message("a rate needs a known age"), Message("Remove the row"))
    none = np.zeros(len(table), dtype=int)
    kinds = table.parse("category", _category, object) if "category" in table else np.full(len(table), "")
    axes = [
        cube.axis_of("category", kinds),
        cube.axis_of("year", table.parse("year", cells.year) if "year" in table else none),
        cube.region_axis(table, grid.regions) if "region" in table else cube.axis_of("region", none),
        cube.sex_axis(table) if "sex" in table else cube.axis_of("sex", none),
        cube.axis_of("age", ages),
    ]
    given = [one for one in axes if one.column in table]
    values = cube.check_complete(table, given, cube.to_cube(table, given, table.numbers("rate") / per))
    categories, years, *_, bounds = (one.labels for one in axes)
    return MeasureRates(
        tuple(map(str, categories)),
        tuple(map(int, years)),
        tuple(map(int, bounds)),
        values.reshape([len(one.labels) for one in axes]),
        {},
    )


def read_observed(
    table: Table, grid: Grid, areas_of: AreaFinder, categories: tuple[str, ...]
) -> dict[int, dict[Area, Array]]:
    """The observed totals by year and area. A row is of a region or a group; those of unknown ones are ignored."""

    def area(text: str) -> Area:
        if len(options := areas_of(text.strip())) > 1:
            cause = Message("{word!r} is the name of several regions", word=text)
            raise cells.BadCell(cause, use_one_of(grid.regions[i] for (i,) in options))
        return tuple(options[0]) if options else ()

    is_known = table.parse("region", lambda text: bool(area(text)), bool)
    if not is_known.any():
        cube.region_axis(table, grid.regions)  # which refuses them
    # A group of one region may have a row beside that region's, which comes last and so holds.
    is_a_code = table.parse("region", partial(cells.reads_as, cube.region_finder(grid.regions)), bool)
    table = table.where(np.r_[np.flatnonzero(is_known & ~is_a_code), np.flatnonzero(is_known & is_a_code)])
    areas, labels = table.parse("region", area, object), table.parse("region", cube.code_key, object)
    kinds, years = _positions(table, categories), table.parse("year", cells.year)
    cube.check_unique(table, [years, kinds, pd.factorize(labels)[0]])
    observed: dict[int, dict[Area, Array]] = {}
    for year, own, kind, count in zip(years.tolist(), areas, kinds, table.numbers("total"), strict=True):
        blank = np.full(len(categories) if "category" in table else 1, np.nan)
        observed.setdefault(year, {}).setdefault(own, blank)[kind] = count
    return observed


def read_factors(table: Table, categories: tuple[str, ...]) -> dict[str, Array]:
    """The factor of each area, by its `code_key`, for each category. It is 1 where the table has none."""
    kinds, keys = _positions(table, categories), table.parse("region", cube.code_key, object)
    cube.check_unique(table, [kinds, pd.factorize(keys)[0]])
    factors: dict[str, Array] = {}
    for key, kind, factor in zip(keys, kinds, table.numbers("factor"), strict=True):
        factors.setdefault(key, np.ones(len(categories)))[kind if "category" in table else slice(None)] = factor
    return factors


def _positions(table: Table, categories: tuple[str, ...]) -> Indices:
    """The position of each row's category among those of the rates."""
    if "category" not in table:
        return np.zeros(len(table), dtype=int)
    kinds = pd.Index(categories).get_indexer(table.parse("category", _category, object))
    if (kinds < 0).any():
        remedy = Message(
            "Use the categories of the table of rates: {categories}",
            categories=", ".join(categories) or Message("none"),
        )
        raise table.error(np.argmin(kinds), "category", Message("the rates have no such category"), remedy)
    return kinds


def _category(text: str) -> str:
    if not (word := re.sub(r"\W+", "_", text.strip().lower()).strip("_")):
        raise cells.BadCell(Message("it is empty"), Message("Give every row a category"))
    return word
