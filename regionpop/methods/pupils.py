"""From a yearly population by single age to children by grade, pupils and classes."""

import numpy as np

from regionpop.grid import Array, ratio


def children_at(people: Array, time: float, ages: range) -> Array:
    """The children (age, area) who have these `ages` at `time`, from the `people` (year, age, area) of the counts.

    Time is in years from the first count. Each cohort is looked up at the counts on either side, where it is spread
    over two ages, and its size lies on the line between them. Beyond the counts it keeps its size at the nearest.
    """
    earlier = int(np.clip(np.floor(time), 0, len(people) - 1))
    later, part = min(earlier + 1, len(people) - 1), float(np.clip(time - earlier, 0.0, 1.0))

    def cohorts_in(count: int) -> Array:
        ages_then = np.array(ages) + (count - time)
        younger, older_part = np.floor(ages_then).astype(int), (ages_then % 1)[:, None]
        return (1 - older_part) * people[count, younger] + older_part * people[count, younger + 1]

    return (1 - part) * cohorts_in(earlier) + part * cohorts_in(later)


def attendance(roll: Array, children: Array, years_since: Array) -> Array:
    """The share of the zone's children who attend, by (year, grade), fitted to the `roll` of one year.

    `children` are that year's, by grade. With a roll by grade, each of its cohorts keeps its own share as it moves up,
    and the others have that of the whole school.
    """
    whole = float(ratio(roll.sum(), children.sum(), otherwise=1.0))
    grade_then = np.arange(len(children)) - years_since[:, None]
    if len(roll) < len(children):
        return np.full(grade_then.shape, whole)
    was_on_roll = (grade_then >= 0) & (grade_then < len(children))
    return np.where(was_on_roll, ratio(roll, children, otherwise=whole)[grade_then.clip(0, len(children) - 1)], whole)


def classes_for(pupils: Array, class_size: int) -> Array:
    """The fewest classes that hold the pupils. Pupils are rounded first, so that 35.2 need one class of 35."""
    return np.ceil(np.round(pupils) / class_size)
