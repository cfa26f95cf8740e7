"""Pupils and classes by school, from the projected children of each zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import at
from regionpop.assembly.assumptions import Assumptions, assemble
from regionpop.assembly.describe import schools as wording
from regionpop.assembly.reading import models_for, read_data
from regionpop.assembly.school_year import SchoolYear
from regionpop.errors import InputError
from regionpop.grid import Array, ratio
from regionpop.inputs.arrays.schools import SchoolTables
from regionpop.messages import Message
from regionpop.methods.pupils import attendance, children_at, classes_for
from regionpop.migration.protocol import MigrationModel
from regionpop.notices import Notices
from regionpop.results.record import Record
from regionpop.results.tables import Tables, long_form
from regionpop.results.yearly import yearly_population
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.studies.run import project_assumptions

_OLDEST_ROLL = 5
"""A roll from more years than this before the base year says too little of today's attendance."""


def schools(scenario: ScenarioLike = None, *, model: str | MigrationModel | None = None) -> Tables:
    """Project each school's pupils and classes, by the keys under `[schools]`.

    Args:
        scenario, model: as for `run`.

    Returns:
        Tables by name:

        - `grades`: the `children` of the school's zone, its `pupils` and its `classes`, by school, year and grade.
        - `schools`: the sums of those by school and year, beside the actual `roll` where one is given.
        - `outlook`: for each school, the `share_attending`, the years in which it is short of classrooms, and the
          first year in which it has only one class in each grade.

    Examples:
        Akita's first-graders in April of three years, in thousands:

        >>> import regionpop
        >>> grades = regionpop.schools("japan")["grades"]
        >>> first = grades.query("school == '05' and grade == 1").set_index("year").pupils
        >>> (first[[2026, 2030, 2040]] / 1000).round(1).tolist()
        [4.7, 3.5, 3.2]
    """
    loaded = load_scenario(scenario)
    models = models_for(loaded, model)
    assumptions = assemble(loaded, read_data(loaded, models), models)
    school_year, tables = SchoolYear.of(assumptions), assumptions.data.schools
    assert tables is not None
    _check_ages(assumptions, school_year)
    projection = project_assumptions(assumptions, models, yearly=True)
    enrolment = _Enrolment.of(projection, tables, school_year, loaded.base_year)

    record = Record.of(projection)
    notices = Notices(record.assumptions, record.warnings)
    wording.tell_of_schools(notices, assumptions, school_year)
    wording.tell_of_rolls(notices, tables, enrolment.roll_year, enrolment.share)
    frames = enrolment.frames(tables, loaded.schools.class_size)
    return Tables(frames, record.to_attrs() | {"kind": "schools"})


def _check_ages(assumptions: Assumptions, school_year: SchoolYear) -> None:
    """Refuse a population whose open group begins too young.

    The cohorts of an old roll are looked up some years on, so there must be closed ages beyond the last grade.
    """
    open_age, oldest_needed = assumptions.data.grid.ages[-1], school_year.ages[-1] + _OLDEST_ROLL + 2
    if open_age <= oldest_needed:
        cause = Message("its last age group begins at {age}, too young to tell the grades apart", age=open_age)
        remedy = Message("Give age groups up to {age} at least", age=oldest_needed + 1)
        raise InputError(assumptions.data.names["population.file"], at.column("age"), cause, remedy)


@dataclass(frozen=True)
class _Enrolment:
    """The `children` of each school's zone, and its `pupils`, by (school, year, grade).

    Each school's `share` attending was fitted in its `roll_year`. For a school that has no roll to use, that year is
    NaN and the share is that of all the others together.
    """

    years: Array
    children: Array
    pupils: Array
    share: Array
    roll_year: Array

    @classmethod
    def of(cls, projection: xr.Dataset, tables: SchoolTables, school_year: SchoolYear, base_year: int) -> "_Enrolment":
        by_age = yearly_population(projection).sum(["model", "sex"]).transpose("year", "age", "region")
        years, people = by_age.year.values, tables.zones.total(by_age.values)

        def children_in(year: int) -> Array:
            return children_at(people, year - base_year + school_year.after_count, school_year.ages).T

        children = np.stack([children_in(year) for year in years], axis=1)
        roll_year, on_roll, in_zone = np.full((3, len(children)), np.nan)
        shares = np.ones(children.shape)
        for year, rolls in tables.rolls.items():
            if not base_year - _OLDEST_ROLL <= year <= years[-1]:
                continue
            then = children_in(year)
            for school in np.flatnonzero(np.isfinite(rolls).all(axis=1)):
                shares[school] = attendance(rolls[school], then[school], years - year)
                roll_year[school], on_roll[school], in_zone[school] = year, rolls[school].sum(), then[school].sum()
        has_roll = np.isfinite(roll_year)
        overall = ratio(on_roll[has_roll].sum(), in_zone[has_roll].sum(), otherwise=1.0)
        shares[~has_roll] = overall
        return cls(years, children, children * shares, np.where(has_roll, ratio(on_roll, in_zone), overall), roll_year)

    def frames(self, tables: SchoolTables, class_size: int) -> dict[str, pd.DataFrame]:
        schools, classes = tables.zones.schools, classes_for(self.pupils, class_size).astype(int)
        keys = {"school": schools.codes, "year": self.years}
        figures = {"children": self.children, "pupils": self.pupils, "classes": classes}
        no_roll = np.full((len(schools.codes), 1), np.nan)
        rolls = np.stack([tables.rolls.get(year, no_roll).sum(axis=1) for year in self.years], axis=1)
        labels = {"school": schools.codes, "name": schools.names, "name_ja": schools.names_ja}
        return {
            "grades": long_form(keys | {"grade": range(1, classes.shape[-1] + 1)}, **figures),
            "schools": long_form(keys, **{name: own.sum(axis=-1) for name, own in figures.items()}, roll=rolls),
            "outlook": pd.DataFrame(labels | self._outlook(classes, tables.classrooms)),
        }

    def _outlook(self, classes: Array, given_rooms: Array | None) -> dict[str, object]:
        """The columns of the table `outlook`, which looks ahead from each school's latest roll.

        A school whose classrooms are not given is taken to have as many as it needed in that year.
        """
        today = np.fmax(self.roll_year, self.years[0])
        is_ahead, needed = self.years >= today[:, None], classes.sum(axis=-1)
        at_first = needed[self.years == today[:, None]]
        rooms = np.full(len(today), np.nan) if given_rooms is None else given_rooms
        is_short = is_ahead & (needed > np.where(np.isnan(rooms), at_first, rooms)[:, None])

        def first_year(holds: np.ndarray, years: Array = self.years) -> pd.Series:
            return pd.Series(years[holds.argmax(axis=1)], dtype="Int64").where(holds.any(axis=1))

        return {
            "share_attending": self.share,
            "roll_year": pd.Series(self.roll_year).astype("Int64"),
            "classrooms": rooms,
            "classes_at_first": at_first,
            "most_classes": (needed * is_ahead).max(axis=1),
            "short_from": first_year(is_short),
            "short_until": first_year(is_short[:, ::-1], self.years[::-1]),
            "one_class_from": first_year(is_ahead & (classes.max(axis=-1) <= 1)),
        }
