"""Single years and single ages between the five-yearly populations of a projection."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from regionpop.grid import Array, cohorts
from regionpop.methods.graduation import split

_CHANGE_LIMITS = (0.05, 20.0)
"""The limits of the ratio by which a cohort changes in a step. Beyond them, it was next to empty at one end."""
_STEADYING = 0.5
"""Persons added to both ends of a cohort, so that an empty one has no change."""


def every_year(path: Array, ages: Sequence[int]) -> Iterator[Array]:
    """Each year's population by (sex, single age, region), from those at the ends of the steps, the first included."""
    for opening, closing in pairwise(path):
        yield single_ages(opening, ages)
        yield from years_between(opening, closing, ages)
    yield single_ages(path[-1], ages)


def single_ages(people: Array, ages: Sequence[int]) -> Array:
    """Split `people` (sex, age, region) into single ages up to the open group. Each group keeps its total."""
    return split(people, ages, range(ages[-1] + 1))


def years_between(opening: Array, closing: Array, ages: Sequence[int]) -> Array:
    """The populations of the years inside one step, by (year, sex, single age, region).

    Part of an age profile stays at its ages, as students and deaths do, and part moves up with the cohorts, as a baby
    boom does. The first is the profile that this step's cohort changes would keep for ever. Each cohort's size relative
    to that profile then runs in a straight line from one end of the step to the other. The open group runs in a
    straight line by itself, and so does the total of each sex and region.
    """
    step, closed = ages[1] - ages[0], ages[-1]
    change = ((closing + _STEADYING) / (cohorts(opening) + _STEADYING)).clip(*_CHANGE_LIMITS)
    change[:, 0] = 1.0
    profile = single_ages(np.cumprod(change, axis=1), ages)[:, :-1] + 1e-300
    before, after = (single_ages(people, ages)[:, :-1] / profile for people in (opening, closing))

    years = []
    for done in range(1, step):
        part, age_before = done / step, np.arange(closed) - done
        age_after = age_before + step
        # A cohort born in the step has only its later size, and one that reaches the open group only its earlier.
        weight_after = np.select([age_before < 0, age_after >= closed], [1.0, 0.0], part)[:, None]
        relative = (1 - weight_after) * before[:, age_before.clip(min=0)]
        relative += weight_after * after[:, age_after.clip(max=closed - 1)]
        line = (1 - part) * opening + part * closing
        years.append(_with_total(np.concatenate([profile * relative, line[:, -1:]], axis=1), line, ages))
    return np.array(years)


def _with_total(people: Array, line: Array, ages: Sequence[int]) -> Array:
    """The `people` scaled to the totals of `line`. Where the cohorts give nobody, the line itself is used."""
    found, wanted = people.sum(axis=1, keepdims=True), line.sum(axis=1, keepdims=True)
    is_empty = found <= 1e-6 * wanted
    people = people * wanted / np.where(found > 0, found, 1.0)
    return np.where(is_empty, single_ages(line, ages), people) if is_empty.any() else people
