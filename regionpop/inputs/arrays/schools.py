"""The tables of schools: their zones, their rolls and their classrooms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from regionpop.errors import InputError, use_one_of
from regionpop.grid import SEXES, Array, Indices
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.groups import Group
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, listed
from regionpop.text import is_total, plain

_ROUNDED_SHARES = 0.011
"""Shares written as 0.33 or 0.34 may miss 1 by this much."""


@dataclass(frozen=True)
class Zones:
    """The schools and their zones. `shares` (school, region) are the parts of each region's children in each zone."""

    schools: Regions
    shares: Array

    @classmethod
    def of_groups(cls, groups: Sequence[Group], codes: Sequence[str]) -> "Zones":
        own_codes, names, names_ja = zip(*((group.code, group.name, group.name_ja) for group in groups), strict=True)
        schools = Regions(own_codes, names, names_ja, parents=("",) * len(groups))
        return cls(schools, np.array([np.isin(codes, group.regions) for group in groups], dtype=float))

    @classmethod
    def of_regions(cls, regions: Regions) -> "Zones":
        return cls(regions, np.empty((0, 0)))

    def total(self, values: Array) -> Array:
        """(..., region) summed to (..., school). Without `shares`, each region is a zone."""
        return values @ self.shares.T if self.shares.size else values

    def positions(self, table: Table) -> Indices:
        """The position of each row's school."""
        schools = self.schools
        find = schools.finder()

        def position_of(text: str) -> int:
            if not cells.reads_as(find, text):
                raise cells.BadCell(Message("the school {name!r} has no zone", name=text), use_one_of(schools.names))
            return find(text)

        return table.parse("school", position_of)


@dataclass(frozen=True)
class SchoolTables:
    """All that a scenario gives on schools. A missing figure is NaN.

    `rolls` are by year, each by (school, grade), or with one column for all grades.
    """

    zones: Zones
    rolls: dict[int, Array] = field(default_factory=dict)
    classrooms: Array | None = None


def read_zones(table: Table, regions: Regions) -> Zones:
    """The zones of a table of `school, region`, with a `share` where a region is divided. A blank share is 1."""
    places = table.parse("region", regions.finder())
    positions, _ = pd.factorize(table.parse("school", _name, object))
    names = tuple(text.strip() for text in table.columns["school"][np.unique(positions, return_index=True)[1]])
    cube.check_unique(table, [positions, places])
    shares = np.zeros((len(names), len(regions.codes)))
    shares[positions, places] = table.parse("share", _share, float) if "share" in table else 1.0
    if (is_over := shares.sum(axis=0) > 1 + _ROUNDED_SHARES).any():
        rows = np.flatnonzero(places == is_over.argmax())
        cause = Message(
            "the children of {region} would be counted more than once, in {schools}",
            region=table.columns["region"][rows[0]],
            schools=listed(names[position] for position in positions[rows]),
        )
        remedy = Message("Give each school's part of the region in a column share, like 0.4 and 0.6")
        raise table.error(rows[-1], "region", cause, remedy)
    return Zones(Regions(names, names, names, ("",) * len(names)), shares)


def read_rolls(table: Table, zones: Zones, grades: int) -> dict[int, Array]:
    """Each year's pupils by (school, grade), from `year, school, pupils` and optionally `grade` and `sex`."""
    table = table.without_blanks("pupils")
    schools = zones.schools.codes
    axes = [cube.year_axis(table), cube.Axis("school", schools, zones.positions(table))]
    if "grade" in table:
        axes.append(cube.Axis("grade", tuple(range(1, grades + 1)), table.parse("grade", _grade_up_to(grades)) - 1))
    is_by_sex = "sex" in table and not table.parse("sex", is_total, bool).all()
    by_sex = cube.to_cube(table, [*axes, cube.sex_axis(table)] if is_by_sex else axes, table.numbers("pupils"))
    rolls = by_sex.reshape(axes[0].size, len(schools), -1, len(SEXES) if is_by_sex else 1).sum(axis=-1)
    rolls[np.nansum(rolls, axis=-1) == 0] = np.nan  # a row of dashes, for a year that has not come
    is_partial = np.isnan(rolls).any(axis=-1) & np.isfinite(rolls).any(axis=-1)
    if is_partial.any():
        year, school = np.argwhere(is_partial)[0]
        cause = Message(
            "the roll of {school} in {year} has no figure for grade {grade}",
            school=zones.schools.names[school],
            year=axes[0].numbers[year],
            grade=int(np.isnan(rolls[year, school]).argmax()) + 1,
        )
        remedy = Message("Give every grade, even a zero, or set `entry_age` and `grades` under [schools]")
        raise InputError(table.name, "", cause, remedy)
    return dict(zip(axes[0].numbers, rolls, strict=True))


def read_classrooms(table: Table, zones: Zones) -> Array:
    """Each school's classrooms, from a table of `school, classrooms`; NaN for a school without a row."""
    table = table.without_blanks("classrooms")
    axis = cube.Axis("school", zones.schools.codes, zones.positions(table))
    return cube.to_cube(table, [axis], table.numbers("classrooms"))


def _name(text: str) -> str:
    if not plain(text):
        raise cells.BadCell(Message("it is empty"), Message("Give every row a school"))
    return plain(text)


def _share(text: str) -> float:
    word = plain(text) or "1"
    share = cells.number(word.removesuffix("%"), decimal_comma="," in word) / (100 if word.endswith("%") else 1)
    if not 0 <= share <= 1:
        raise cells.BadCell(Message("{text!r} is not a share", text=text), Message("Write it like 0.4 or 40%"))
    return share


def _grade_up_to(last: int) -> Callable[[str], int]:
    def grade(text: str) -> int:
        if not 1 <= (number := cells.grade(text)) <= last:
            cause = Message("the schools have grades 1 to {last}", last=last)
            raise cells.BadCell(cause, Message("Number the grades from 1, or set `grades` under [schools]"))
        return number

    return grade
