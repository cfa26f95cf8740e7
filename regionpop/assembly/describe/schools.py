"""Notices on pupils and classes."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.school_year import SchoolYear
from regionpop.grid import Array
from regionpop.inputs.arrays.schools import SchoolTables
from regionpop.japan.counts import CENSUS_DAY
from regionpop.language import day_of_year
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

_USUAL_ATTENDANCE = (0.5, 1.25)
"""Beyond these shares, the zone is more likely wrong than the children are to go elsewhere or come from elsewhere."""
_NEARLY_ALL = 0.98
_USUAL_GRADES = 6


def tell_of_keys(notices: Notices, scenario: Scenario) -> None:
    if scenario.schools.model_fields_set:
        notices.assume(
            Message("The keys under [schools] change no population. `regionpop schools` uses them."), topic="measures"
        )


def tell_of_schools(notices: Notices, assumptions: Assumptions, school_year: SchoolYear) -> None:
    scenario, data, cut_off = assumptions.scenario, assumptions.data, school_year.cut_off
    count = data.censuses.about[scenario.base_year].kind
    assert data.schools is not None
    notices.assume(
        Message(
            "The grades hold the children aged {first} to {last} on {day} of each year, in classes of at most {size}.",
            first=school_year.ages[0],
            last=school_year.ages[-1],
            day=Message("the day of the count") if cut_off is None else day_of_year(*cut_off),
            size=scenario.schools.class_size,
        ),
        topic="schools",
    )
    if cut_off is None:
        notices.warn(
            Message("Ages are those on the day of the count. Give the school year's `cut_off` under [schools].")
        )
    elif count.day is None and not (data.prefectures and count.source == "census"):
        notices.warn(
            Message(
                "The population gives no day, so it is taken as that of {day}. If it is of another day, add a column "
                "date, or the grades will be out by the difference.",
                day=day_of_year(*(CENSUS_DAY if data.prefectures else (12, 31))),
            )
        )
    if "entry_age" not in scenario.schools.model_fields_set and scenario.schools.grades < _USUAL_GRADES:
        notices.warn(Message("The schools take children from age 6. For junior high schools, set `entry_age` too."))
    if data.grid.step > 1:
        notices.warn(
            Message(
                "The population is in groups of {step} years, so the children of each grade are interpolated, and "
                "large or small cohorts are smoothed away. Give single ages, or rolls by grade.",
                step=data.grid.step,
            )
        )
    zones = data.schools.zones
    if not zones.shares.size:
        notices.warn(Message("Each region is taken as the zone of one school. Give `zones` under [schools]."))
    elif (is_left_out := zones.shares.sum(axis=0) < _NEARLY_ALL).any():
        notices.warn(
            Message(
                "Some or all of the children of {count:,} region(s) are in no school's zone: {regions}.",
                count=int(is_left_out.sum()),
                regions=data.regions.named(is_left_out, 8),
            )
        )
    if data.schools.classrooms is None or np.isnan(data.schools.classrooms).any():
        notices.warn(
            Message(
                "Where a school's classrooms are not given, being short only means needing more classes than at "
                "first. It may have rooms to spare. Give `classrooms` under [schools]."
            )
        )


def tell_of_rolls(notices: Notices, tables: SchoolTables, roll_year: Array, share: Array) -> None:
    """`roll_year` is NaN for a school that has no roll in or near the years of the projection."""
    schools, has_roll = tables.zones.schools, np.isfinite(roll_year)
    if not has_roll.any():
        notices.assume(Message("Every child in a zone is taken to attend its school."), topic="schools")
        if tables.rolls:
            notices.warn(Message("The rolls have no effect, as none is of a year in or just before the projection."))
        return
    notices.assume(
        Message("The share of a zone's children who attend is that of the school's latest roll."), topic="schools"
    )
    if not has_roll.all():
        notices.warn(
            Message(
                "These schools have no recent roll, and take the others' share of {share:.0%}: {schools}.",
                share=float(share[~has_roll][0]),
                schools=schools.named(~has_roll, 8),
            )
        )
    low, high = _USUAL_ATTENDANCE
    if (is_odd := has_roll & ((share < low) | (share > high))).any():
        notices.warn(
            Message(
                "The rolls of {schools} are under {low:.0%} or over {high:.0%} of the children in their zones. Check "
                "the zones, and that the rolls are of the same grades.",
                schools=schools.named(is_odd, 8),
                low=low,
                high=high,
            )
        )
