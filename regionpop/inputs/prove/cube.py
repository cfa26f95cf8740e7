"""The figures of one measure, variant and year, by area, sex and age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.grid import SEXES, Array, Indices
from regionpop.inputs.figures import Figures
from regionpop.inputs.files.sizes import check_cells
from regionpop.inputs.prove.verdict import Disproved
from regionpop.inputs.vocabulary.ages import Group, spelled
from regionpop.inputs.vocabulary.labels import TOTAL
from regionpop.messages import Message, Text, bracketed, joined

ABSENT = -1
_ENOUGH_TO_SHOW_ROUNDING = 20
_ROUND_NUMBERS = (10_000, 1000, 100, 10, 5)


@dataclass(frozen=True, eq=False)
class Cube:
    """The arrays are (area, sex, age), where the last sex is both. An area is a row of `figures.areas`.

    `position` is each figure's row in `cells`, or `ABSENT`. `rounding` is how far one figure can be from the truth.
    """

    figures: Figures
    cells: pd.DataFrame
    areas: Indices
    ages: list[Group | str]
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

    def of_age(self, age: Group | str) -> Array:
        return self.values[:, :, self.ages.index(age)] if age in self.ages else np.full(self.values.shape[:2], np.nan)

    def name(self, area: int) -> str:
        return str(self.figures.areas.name[self.areas[area]])

    def labels(self, area: int, sex: int | None = None, age: Group | None = None) -> Text:
        """Like: year 2020, region 01 (North), sex male."""
        code, name = self.figures.areas.loc[self.areas[area], ["code", "name"]]
        labels = {"year": self.year, "region": code if code == name else f"{code} ({name})"}
        labels |= {"sex": SEXES[sex]} if sex in (0, 1) else {}
        return at.cell(**labels, **({"age": spelled(age)} if age else {}))

    def figure(self, area: int, sex: int = TOTAL, age: Group | str = "all") -> pd.Series:
        """The one with these labels, or else the nearest of the area's."""
        own = self.position[area]
        exact = own[sex, self.ages.index(age)] if age in self.ages else ABSENT
        return self.cells.iloc[next(int(row) for row in (exact, *own[sex], *own.ravel()) if row != ABSENT)]

    def refusal(self, area: int, sex: int, cause: Message, remedy: Message) -> Disproved:
        figure = self.figure(area, sex)
        where = Message("{place}{cell}", place=self.figures.place(figure), cell=bracketed(self.labels(area, sex)))
        return Disproved(self.figures.sheets[int(figure.sheet)], where, cause, remedy)

    def check_once(self, ages: list[Group | str]) -> None:
        """No two figures that are used may have the same labels."""
        for row in self.repeats[self.cells.is_kept.to_numpy()[self.repeats]].tolist():
            if (second := self.cells.iloc[row]).age in ages:
                area = int(np.argmax(self.areas == second.area))
                first = self.figure(area, int(second.sex), second.age)
                cause = Message(
                    "this is a second figure for the same area, date, sex and age as the one in {other}",
                    other=joined(
                        [
                            self.figures.sheets[int(first.sheet)] if first.sheet != second.sheet else "",
                            self.figures.place(first),
                        ]
                    ),
                )
                remedy = Message("Download one category, or describe which figures to keep")
                raise Disproved(self.figures.sheets[int(second.sheet)], self.figures.place(second), cause, remedy)


def cube_of(figures: Figures, cells: pd.DataFrame, least_rounding: float) -> Cube:
    (area, areas), (age, ages) = pd.factorize(cells.area), pd.factorize(cells.age)
    check_cells(figures.source, len(areas) * 3 * len(ages))
    shape, sex, values = (len(areas), 3, len(ages)), cells.sex.to_numpy() % 3, cells.value.to_numpy()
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
    """By the most digits that any figure shows, or by the round number of which they are all multiples."""
    shown = cells.rounding.to_numpy()[cells.value.notna().to_numpy()]
    values = np.unique(cells.value.dropna())
    if len(values) >= _ENOUGH_TO_SHOW_ROUNDING:
        for step in _ROUND_NUMBERS:
            if not (values % step).any():
                return step / 2
    return float(shown[shown > 0].min()) if shown.any() else 0.0
