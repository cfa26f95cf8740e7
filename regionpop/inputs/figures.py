"""Labelled figures: what a table says once its layout is out of the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Indices
from regionpop.inputs.files.sheet import letters
from regionpop.messages import Message, Text, joined

AREA_COLUMNS = ("code", "name", "parent", "parent_name", "kind", "merged")
DATE = ("year", "month", "day", "period")
KEYS = ("measure", "variant", *DATE, "origin", "area", "sex", "age")
NO_ORIGIN = -1
RATES = ("fertility_rate", "tfr", "e0")


@dataclass(frozen=True)
class Figures:
    """All the figures of a file, each with its labels.

    `cells` has a row for each figure, with the columns of `KEYS` and these:

    - `value`, in persons, and NaN where the cell is empty or `withheld`;
    - `rounding`, how far the last digit that it shows can have moved it;
    - `sheet`, `row` and `column`, which place it in the file, from 0.

    `area` and `origin` are rows of `areas`, which has the columns of `AREA_COLUMNS`. `age` is a group like (5, 9), or
    one of the words of `vocabulary.labels`. `totals` has the areas that lie in each area which holds others.
    """

    source: str
    sheets: Sequence[Text]
    cells: pd.DataFrame
    areas: pd.DataFrame
    totals: dict[int, Indices] = field(default_factory=dict)

    def where(self, is_kept: Any) -> "Figures":
        return self if np.all(is_kept) else replace(self, cells=self.cells[np.asarray(is_kept)])

    def renumbered(self, numbers: Indices, areas: pd.DataFrame) -> "Figures":
        """The figures with a new table of `areas`, in which `numbers` has the row of each of the present ones."""
        numbers = np.append(numbers, NO_ORIGIN)  # which is -1, and so finds itself at the end
        cells = self.cells.assign(area=numbers[self.cells.area], origin=numbers[self.cells.origin])
        return replace(self, cells=cells, areas=areas)

    def place(self, figure: pd.Series) -> Text:
        return joined([at.row(int(figure.row) + 1), at.column(letters(int(figure.column)))])

    def error(self, figure: pd.Series, cause: Message, remedy: Message) -> InputError:
        return InputError(self.sheets[int(figure.sheet)], self.place(figure), cause, remedy)


def group_numbers(cells: pd.DataFrame, columns: Sequence[str]) -> Indices:
    """A number for each figure, from 0, which is the same for those that agree in `columns`."""
    numbers = np.zeros(len(cells), dtype=np.int64)
    for name in columns:
        codes, distinct = pd.factorize(cells[name])
        if len(distinct) > 1:
            numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers


def summed(cells: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """One figure for each combination of `keys`. It is missing only if all of its parts are."""
    groups = group_numbers(cells, keys)
    sums = np.bincount(groups, weights=cells.value.fillna(0.0))
    sums[np.bincount(groups, weights=cells.value.notna()) == 0] = np.nan
    first = np.unique(groups, return_index=True)[1]
    return cells.iloc[first].assign(value=sums, withheld=np.isnan(sums) & cells.withheld.to_numpy()[first])


def one_area_a_code(figures: Figures, areas: pd.DataFrame) -> Figures:
    """The figures with the areas of one code made one, under their latest name.

    `areas` takes the place of the figures' own table of areas, row for row.
    """
    same, codes = pd.factorize(areas.code)
    latest = figures.cells.groupby("area").year.max().reindex(areas.index, fill_value=0)
    areas = areas.loc[latest.sort_values(kind="stable").index]
    areas = areas.drop_duplicates("code", keep="last").set_index("code").loc[codes].rename_axis("code").reset_index()
    return figures.renumbered(same, areas)


def with_regions(figures: Figures, regions: pd.Series, totals: dict[int, Indices]) -> Figures:
    """The figures of the regions, marked `is_kept`, and those of the `totals`. All others are dropped.

    `regions` has the code of the region that each area is counted in, or NaN.
    """
    is_kept = regions.notna().to_numpy()[figures.cells.area]
    chosen = replace(figures, cells=figures.cells.assign(is_kept=is_kept), areas=figures.areas.assign(region=regions))
    return replace(chosen.where(is_kept | figures.cells.area.isin(totals)), totals=totals)
