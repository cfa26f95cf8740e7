"""Notices on pupils and classes."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.phrases import number_of_regions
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
"""A region whose zones have at least this share of its children is covered, but for rounding."""
_USUAL_GRADES = 6
"""Those of a primary school. A school with fewer is probably one for older children."""


def tell_of_keys(notices: Notices, scenario: Scenario) -> None:
    if scenario.schools.model_fields_set:
        notices.assume(
            Message(
                "The scenario's settings for schools do not affect the population. They are used only to project "
                "pupils, with `regionpop schools`."
            ),
            topic="measures",
        )


def tell_of_schools(notices: Notices, assumptions: Assumptions, school_year: SchoolYear) -> None:
    scenario, data, cut_off = assumptions.scenario, assumptions.data, school_year.cut_off
    count = data.censuses.about[scenario.base_year].kind
    assert data.schools is not None
    notices.assume(
        Message(
            "Pupils are the children aged {first} to {last} on {day} of each year, and a class has at most {size} "
            "pupils.",
            first=school_year.ages[0],
            last=school_year.ages[-1],
            day=Message("the day of the count") if cut_off is None else day_of_year(*cut_off),
            size=scenario.schools.class_size,
        ),
        topic="schools",
    )
    if cut_off is None:
        notices.warn(
            Message(
                "Children are placed in grades by their age on the day of the population count, which may not be the "
                "day that schools use. To set that day, give `cut_off` under [schools]."
            )
        )
    elif count.day is None and not (data.prefectures and count.source == "census"):
        notices.warn(
            Message(
                "The population table gives no date, so the count is assumed to be of {day}. If it is of another day, "
                "some children are placed in the wrong grade; add a column `date` to the table.",
                day=day_of_year(*(CENSUS_DAY if data.prefectures else (12, 31))),
            )
        )
    if "entry_age" not in scenario.schools.model_fields_set and scenario.schools.grades < _USUAL_GRADES:
        notices.warn(
            Message(
                "Children are assumed to enter these schools at age 6, although there are fewer than six grades. For "
                "junior high schools, also set `entry_age` under [schools]."
            )
        )
    if data.grid.step > 1:
        notices.warn(
            Message(
                "The population is in age groups of {step} years, so the number of children in each grade is "
                "interpolated, and unusually large or small grades do not show. Give the population by single year of "
                "age, or the rolls by grade.",
                step=data.grid.step,
            )
        )
    zones = data.schools.zones
    if not zones.shares.size:
        notices.warn(
            Message(
                "No school zones are given, so each region is treated as the zone of one school. To set the zones, "
                "give `zones` under [schools]."
            )
        )
    elif (is_left_out := zones.shares.sum(axis=0) < _NEARLY_ALL).any():
        notices.warn(
            Message(
                "In {count}, some or all of the children are in no school's zone, and are not counted as pupils: "
                "{regions}.",
                count=number_of_regions(is_left_out.sum()),
                regions=data.regions.named(is_left_out, 8),
            )
        )
    if data.schools.classrooms is None or np.isnan(data.schools.classrooms).any():
        notices.warn(
            Message(
                "Where a school's number of classrooms is not given, a shortage means only that it needs more classes "
                "than in the first year. It may in fact have rooms to spare. To check, give `classrooms` under "
                "[schools]."
            )
        )


def tell_of_rolls(notices: Notices, tables: SchoolTables, roll_year: Array, share: Array) -> None:
    """Say how the `share` of each zone's children who attend was found. `roll_year` is NaN without a recent roll."""
    schools, has_roll = tables.zones.schools, np.isfinite(roll_year)
    if not has_roll.any():
        notices.assume(
            Message("Every child who lives in a school's zone is assumed to attend that school."), topic="schools"
        )
        if tables.rolls:
            notices.warn(
                Message(
                    "The school rolls have no effect, because none of them is for a year within or just before the "
                    "projection. Add a recent year."
                )
            )
        return
    notices.assume(
        Message(
            "The share of a zone's children who attend its school is taken from the school's latest roll, and is "
            "assumed to stay the same."
        ),
        topic="schools",
    )
    if not has_roll.all():
        notices.warn(
            Message(
                "There is no recent roll for {schools}. It is assumed that {share:.0%} of the children in the zone "
                "attend, as at the other schools.",
                share=float(share[~has_roll][0]),
                schools=schools.named(~has_roll, 8),
            )
        )
    low, high = _USUAL_ATTENDANCE
    is_odd = has_roll & ((share < low) | (share > high))
    if is_odd.any():
        notices.warn(
            Message(
                "At {schools}, the number of pupils is under {low:.0%} or over {high:.0%} of the children who live in "
                "the zone, which is unusual. Check the zones, and that the rolls cover the same grades as the "
                "projection.",
                schools=schools.named(is_odd, 8),
                low=low,
                high=high,
            )
        )
