"""The figures of one measure, variant and year, by area, sex and age."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.grid import FEMALE, MALE, SEXES, Array, Indices
from regionpop.inputs.figures import Figures
from regionpop.inputs.files.sizes import check_cells
from regionpop.inputs.prove.verdict import Disproved
from regionpop.inputs.vocabulary.ages import AgeGroup, spelled
from regionpop.inputs.vocabulary.labels import ALL_AGES, BOTH
from regionpop.messages import Message, Text, bracketed, joined

ABSENT = -1
_ENOUGH_TO_SHOW_ROUNDING = 20
"""So many distinct figures are not all multiples of a round number by chance."""
_SEXES_AND_BOTH = 3
_ROUND_NUMBERS = (10_000, 1000, 100, 10, 5)


@dataclass(frozen=True, eq=False)
class Cube:
    """The arrays are (area, sex, age), where the last sex is both. An area is a row of `figures.areas`.

    `position` is each figure's row in `cells`, or `ABSENT`. `rounding` is how far one figure can be from the truth.
    """

    figures: Figures
    cells: pd.DataFrame
    areas: Indices
    ages: list[AgeGroup | str]
    values: Array
    position: Indices
    is_withheld: np.ndarray
    is_kept: np.ndarray
    repeats: Indices
    """The rows in `cells` that give a second, different figure for the same labels."""
    rounding: float

    @property
    def year(self) -> int:
        return int(self.cells.year.iloc[0])

    @property
    def variant(self) -> str:
        return str(self.cells.variant.iloc[0])

    def of_age(self, age: AgeGroup | str) -> Array:
        """The figures of one age by area and sex, which are all NaN if the table lacks that age."""
        return self.values[:, :, self.ages.index(age)] if age in self.ages else np.full(self.values.shape[:2], np.nan)

    def name(self, area: int) -> str:
        return str(self.figures.areas.name[self.areas[area]])

    def labels(self, area: int, sex: int | None = None, age: AgeGroup | None = None) -> Text:
        """A cell's labels for a message, like "year 2020, region 01 (North), sex male"."""
        code, name = self.figures.areas.loc[self.areas[area], ["code", "name"]]
        labels = {"year": self.year, "region": code if code == name else f"{code} ({name})"}
        if sex is not None and sex in (MALE, FEMALE):
            labels["sex"] = SEXES[sex]
        if age:
            labels["age"] = spelled(age)
        return at.cell(**labels)

    def figure(self, area: int, sex: int = BOTH, age: AgeGroup | str = ALL_AGES) -> pd.Series:
        """The figure with these labels, or else another of the same area, so that an error can point to a cell."""
        own = self.position[area]
        exact = own[sex, self.ages.index(age)] if age in self.ages else ABSENT
        return self.cells.iloc[next(int(row) for row in (exact, *own[sex], *own.ravel()) if row != ABSENT)]

    def refusal(self, area: int, sex: int, cause: Message, remedy: Message) -> Disproved:
        """The error that refuses the table, pointing to the figure of this area and sex."""
        figure = self.figure(area, sex)
        where = Message("{place}{cell}", place=self.figures.place(figure), cell=bracketed(self.labels(area, sex)))
        return Disproved(self.figures.sheets[int(figure.sheet)], where, cause, remedy)

    def check_once(self, ages: list[AgeGroup | str]) -> None:
        """Refuse two different figures with the same labels, among those of the kept areas and these `ages`."""
        for row in self.repeats[self.cells.is_kept.to_numpy()[self.repeats]].tolist():
            second = self.cells.iloc[row]
            if second.age not in ages:
                continue
            area = int(np.argmax(self.areas == second.area))
            first = self.figure(area, int(second.sex), second.age)
            other_sheet = self.figures.sheets[int(first.sheet)] if first.sheet != second.sheet else ""
            cause = Message(
                "this is a second figure for the same area, date, sex and age as the one in {other}",
                other=joined([other_sheet, self.figures.place(first)]),
            )
            remedy = Message("Download one category, or describe which figures to keep")
            raise Disproved(self.figures.sheets[int(second.sheet)], self.figures.place(second), cause, remedy)


def cube_of(figures: Figures, cells: pd.DataFrame, least_rounding: float) -> Cube:
    """The `cells` of one measure, variant and year as arrays, whose rounding is `least_rounding` or more."""
    area, areas = pd.factorize(cells.area)
    age, ages = pd.factorize(cells.age)
    sex = cells.sex.to_numpy() % _SEXES_AND_BOTH  # `BOTH` is -1, and so comes last
    shape = (len(areas), _SEXES_AND_BOTH, len(ages))
    check_cells(figures.source, math.prod(shape))
    values = cells.value.to_numpy()
    flat = np.ravel_multi_index((area, sex, age), shape)
    position = np.full(shape, ABSENT)
    order = np.argsort(np.isnan(values), kind="stable")[::-1]  # so that the first figure that is given is written last
    position.flat[flat[order]] = order
    is_there = position != ABSENT
    cube_values = np.where(is_there, values[position], np.nan)
    repeats = np.flatnonzero((values != cube_values.flat[flat]) & ~np.isnan(values))
    is_kept = np.zeros(len(areas), dtype=bool)
    is_kept[area] = cells.is_kept.to_numpy()
    is_withheld = is_there & cells.withheld.to_numpy()[position]
    rounding = max(least_rounding, rounding_of(cells))
    return Cube(
        figures, cells, areas.to_numpy(), list(ages), cube_values, position, is_withheld, is_kept, repeats, rounding
    )


def rounding_of(cells: pd.DataFrame) -> float:
    """How far rounding can have moved one figure.

    That is half the round number of which all the figures are multiples, or else half the finest last digit shown.
    """
    shown = cells.rounding.to_numpy()[cells.value.notna().to_numpy()]
    values = np.unique(cells.value.dropna())
    if len(values) >= _ENOUGH_TO_SHOW_ROUNDING:
        for step in _ROUND_NUMBERS:
            if not (values % step).any():
                return step / 2
    return float(shown[shown > 0].min()) if shown.any() else 0.0
