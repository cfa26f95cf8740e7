"""The finest ages of a year's figures, checked against each row's own total."""

import math
from dataclasses import dataclass

import numpy as np

from regionpop.grid import FEMALE, MALE, Array
from regionpop.inputs.prove.cube import Cube
from regionpop.inputs.prove.verdict import Disproved
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.ages import OLDEST_CLOSED, AgeGroup, chain, spelled
from regionpop.inputs.vocabulary.labels import ALL_AGES, BOTH, OPEN, UNKNOWN, UNREAD
from regionpop.messages import Message, listed

_MAY_BE_EMPTY_FROM = 90
"""Tables leave out the ages that nobody has, which begin about here."""


class IncompleteAges(Disproved):
    """A year lacks some ages, and so cannot serve as a population."""


@dataclass
class People:
    """The people of one year, in the age groups that the table is to have.

    `by_age` is (area, sex, age) for the groups that begin at `bounds`, and NaN where a figure is missing.

    `unknown` and `stated` are (area, sex): the people of unknown age, and the file's total of all ages or NaN.
    `sexes` are those that the table is to have.
    """

    sexes: list[int]
    bounds: list[int]
    groups: list[AgeGroup]
    by_age: Array
    unknown: Array
    stated: Array
    is_withheld: np.ndarray
    """By area and sex, whether a missing figure is marked as withheld."""

    @property
    def sums(self) -> Array:
        """By area and sex, the people of all ages, known or not."""
        return np.nansum(self.by_age, axis=2) + self.unknown

    def sums_of(self, areas: int | np.ndarray) -> Array:
        return np.nansum(self.by_age[areas], axis=-1) + self.unknown[areas]

    def is_total_known(self, areas: int | slice) -> np.ndarray:
        """By area and sex, whether the file states the total of all ages or has a figure for every age."""
        has_every_age = ~np.isnan(self.by_age[areas]).any(axis=-1) & bool(self.bounds)
        return ~np.isnan(self.stated[areas]) | has_every_age

    @property
    def is_blank(self) -> np.ndarray:
        """By area and sex, whether there is no figure at all."""
        return np.isnan(self.by_age).all(axis=2) & np.isnan(self.stated) & (self.unknown == 0)


def finest_ages(cube: Cube, *, whole_life: bool) -> People:
    """The people in the narrowest age groups that follow on without overlap.

    With `whole_life`, those groups must run from 0 to an open group.
    """
    is_group = np.array([isinstance(age, tuple) for age in cube.ages])
    has_figure = ~np.isnan(cube.values[cube.is_kept]).all(axis=0)
    sexes = _sexes(has_figure, is_group)
    given = [age for age, is_given in zip(cube.ages, has_figure[sexes].any(axis=0), strict=True) if is_given]
    finest = _chain(given)
    if whole_life and finest and not _is_whole_life(finest):
        finest = _across_gaps(cube, given)
    cube.check_once([ALL_AGES, UNKNOWN, *finest])
    people = _people_in(cube, sexes, finest)

    is_met = np.abs(people.sums - people.stated) <= cube.rounding * (len(finest) + 1) + 1e-6
    is_used = cube.is_kept[:, None] & np.isin([MALE, FEMALE, BOTH], sexes)
    is_complete = is_used & ~np.isnan(people.by_age).any(axis=2)
    are_totals_met = bool(is_met[is_complete if is_complete.any() else is_used & ~people.is_blank].all())
    are_totals_stated = is_complete.any() and not np.isnan(people.stated[is_complete]).any()
    if not (are_totals_met or (are_totals_stated and _is_whole_life(finest))):
        _refuse_unread(cube, given)
    if whole_life and finest:
        _check_whole_life(cube, finest, are_totals_met)
        is_left_out = [age not in cube.ages for age in finest]  # because nobody is of that age
        people.by_age[:, :, is_left_out] = np.where(people.is_blank, np.nan, 0.0)[:, :, None]
    _close_where_rows_do(cube, people, np.isnan(people.by_age).any(axis=2) & ~is_met, is_used)
    return people


def _people_in(cube: Cube, sexes: list[int], ages: list[AgeGroup | str]) -> People:
    stated = cube.of_age(ALL_AGES)
    unknown = np.nan_to_num(cube.of_age(UNKNOWN)) if ages else np.zeros(stated.shape)
    by_age = np.zeros((*stated.shape, len(ages)))
    for i, age in enumerate(ages):
        by_age[:, :, i] = cube.of_age(age)
    is_read = [age in (*ages, ALL_AGES) for age in cube.ages]
    is_withheld = np.asarray(cube.is_withheld[:, :, is_read].any(axis=2))
    groups = _groups(ages)
    return People(sexes, [first for first, _ in groups], groups, by_age, unknown, stated, is_withheld)


def _across_gaps(cube: Cube, given: list[AgeGroup | str]) -> list[AgeGroup | str]:
    """The groups from age 0 up, where those `given` with figures have gaps. Ages that are only listed may fill them."""
    listed_ages = [age for age in cube.ages if isinstance(age, tuple) or age == OPEN]
    ages = listed_ages if _is_whole_life(_chain(listed_ages)) else given
    return _bridged([age for age in ages if isinstance(age, tuple)])


def _sexes(has_figure: np.ndarray, is_group: np.ndarray) -> list[int]:
    """The sexes that the table is to have: men and women if both have ages, or else the one kind of figure that has."""
    by_age = has_figure[:, is_group]
    has = np.asarray((by_age if by_age.any() else has_figure).any(axis=1))
    if has[MALE] and has[FEMALE]:
        return [MALE, FEMALE]
    return [next((sex for sex in (BOTH, MALE, FEMALE) if has[sex]), BOTH)]


def _chain(ages: list[AgeGroup | str]) -> list[AgeGroup | str]:
    """The narrowest groups that follow on from the youngest, and then `OPEN` if the last of them is closed."""
    groups = chain(age for age in ages if isinstance(age, tuple))
    if OPEN in ages and groups and groups[-1][1] < math.inf:
        return [*groups, OPEN]
    return [*groups]


def _groups(ages: list[AgeGroup | str]) -> list[AgeGroup]:
    """A chain of ages as groups, in which `OPEN` begins after the last closed one."""
    groups = [age for age in ages if isinstance(age, tuple)]
    return [*groups, (int(groups[-1][1]) + 1, math.inf)] if OPEN in ages else groups


def _is_whole_life(ages: list[AgeGroup | str]) -> bool:
    return bool(ages) and _groups(ages)[0][0] == 0 and _groups(ages)[-1][1] >= OLDEST_CLOSED


def _bridged(groups: list[AgeGroup]) -> list[AgeGroup | str]:
    """The chain of groups from age 0, with others of like width made up for its gaps."""
    groups = list(groups)
    while True:
        reached = chain(groups)
        if reached[0][0] == 0:
            start, end = reached[-1]
            width = end - start + 1
        else:
            end, width = -1, math.inf
        following = min((first for first, _ in groups if first > end), default=None)
        if following is None:
            return [*reached]
        groups.append((int(end) + 1, min(end + width, following - 1)))


def _refuse_unread(cube: Cube, given: list[AgeGroup | str]) -> None:
    """Refuse any label among the ages that was not understood, since it may hold people who would be lost."""
    for label in (age for age in given if isinstance(age, str) and age.startswith(UNREAD)):
        figure = cube.cells[cube.cells.age == label].iloc[0]
        try:
            cells.check_not_a_date(label[1:])
        except cells.BadCell as bad:
            raise cube.figures.error(figure, *bad.args) from None
        cause = Message(
            "the label {label!r} is among the ages, but cannot be read as an age or a total", label=label[1:]
        )
        remedy = Message(
            "In a description of the table, say what the label means under [codes], or list it in leave_out"
        )
        raise cube.figures.error(figure, cause, remedy)


def _check_whole_life(cube: Cube, finest: list[AgeGroup | str], are_totals_met: bool) -> None:
    """Refuse a year whose ages do not run from 0 to old age, unless its totals show that nobody is missing."""
    missing = [age for age in finest if isinstance(age, tuple) and age not in cube.ages and age[0] < _MAY_BE_EMPTY_FROM]
    starts_at_birth = _groups(finest)[0] not in missing
    if (are_totals_met and starts_at_birth) or (_is_whole_life(finest) and not missing):
        return
    if missing:
        cause = Message("the table has no figures for the age {ages}", ages=listed(map(spelled, missing), 6))
    else:
        cause = Message(
            "the ages run from 0 to {last:g} only, so older people are missing", last=_groups(finest)[-1][1]
        )
    remedy = Message(
        "Download the table again with all ages. If its ages are codes, say what they mean under [codes] age in a "
        "description"
    )
    raise IncompleteAges(cube.figures.source, Message("year {year}", year=cube.year), cause, remedy)


def _close_where_rows_do(cube: Cube, people: People, has_gap: np.ndarray, is_used: np.ndarray) -> None:
    """Fill the gaps of rows that have one wide group in place of the oldest ones.

    If that group is open, every row gets the lowest such open group. `has_gap` and `is_used` are by area and sex.
    """
    top = len(people.bounds) - 1
    patterns, pattern_of = np.unique(~np.isnan(cube.values)[has_gap], axis=0, return_inverse=True)
    areas, sexes = np.nonzero(has_gap)
    for i, pattern in enumerate(patterns):
        own = _chain([age for age, is_there in zip(cube.ages, pattern, strict=True) if is_there])
        groups, last = _groups(own), len(own) - 1
        if not _is_whole_life(own) or [first for first, _ in groups] != people.bounds[: len(own)]:
            continue
        area, sex = areas[pattern_of.ravel() == i], sexes[pattern_of.ravel() == i]
        is_open = groups[-1][1] == math.inf
        if own[-1] != people.groups[last] and not np.isnan(people.by_age[area, sex, last:]).all():
            continue  # a wide group that only repeats the narrow ones, of which one is withheld
        if not is_open and people.is_withheld[area, sex].any():
            continue  # the oldest are withheld, not none
        people.by_age[area, sex, last + 1 :] = 0.0
        people.by_age[area, sex, last] = cube.of_age(own[-1])[area, sex]
        if is_open and is_used[area, sex].any():
            top = min(top, last)
    if top < len(people.bounds) - 1:
        _sum_from(people, top)


def _sum_from(people: People, top: int) -> None:
    """Make the age group at the position `top` the open one."""
    oldest = people.by_age[:, :, top:]
    people.by_age[:, :, top] = np.where(np.isnan(oldest).all(axis=2), np.nan, np.nansum(oldest, axis=2))
    people.by_age = people.by_age[:, :, : top + 1]
    people.bounds = people.bounds[: top + 1]
    people.groups = [*people.groups[:top], (people.bounds[top], math.inf)]
