"""The finest ages of a year's figures, checked against each row's own total."""

import math
from dataclasses import dataclass

import numpy as np

from regionpop.grid import FEMALE, MALE, Array
from regionpop.inputs.prove.cube import Cube
from regionpop.inputs.prove.verdict import Disproved
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.ages import OLDEST_CLOSED, Group, chain, spelled
from regionpop.inputs.vocabulary.labels import ALL_AGES, OPEN, TOTAL, UNKNOWN, UNREAD
from regionpop.messages import Message, listed

_MAY_BE_EMPTY_FROM = 90
"""Tables leave out the ages that nobody has, which begin about here."""


class IncompleteAges(Disproved):
    """A year that cannot serve as a population."""


@dataclass
class People:
    """`by_age` is (area, sex, age) for the groups that begin at `bounds`, and NaN where a figure is missing.

    `unknown` and `stated` are (area, sex): the people of unknown age, and the file's total of all ages or NaN.
    `sexes` are those that the table is to have.
    """

    sexes: list[int]
    bounds: list[int]
    groups: list[Group]
    by_age: Array
    unknown: Array
    stated: Array
    is_withheld: np.ndarray
    """By area and sex, whether a missing figure is marked as withheld."""

    @property
    def sums(self) -> Array:
        return np.nansum(self.by_age, axis=2) + self.unknown

    def sums_of(self, areas: int | np.ndarray) -> Array:
        return np.nansum(self.by_age[areas], axis=-1) + self.unknown[areas]

    @property
    def is_blank(self) -> np.ndarray:
        """By area and sex, whether there is no figure at all."""
        return np.isnan(self.by_age).all(axis=2) & np.isnan(self.stated) & (self.unknown == 0)


def finest_ages(cube: Cube, *, whole_life: bool) -> People:
    """With `whole_life`, the ages must run from 0 to an open group."""
    is_group = np.array([isinstance(age, tuple) for age in cube.ages])
    has_figure = ~np.isnan(cube.values[cube.is_kept]).all(axis=0)
    sexes = _sexes(has_figure, is_group)
    given = [age for age, is_given in zip(cube.ages, has_figure[sexes].any(axis=0), strict=True) if is_given]
    listed_ages = [age for age in cube.ages if isinstance(age, tuple) or age == OPEN]
    stated, unknown = cube.of_age(ALL_AGES), np.nan_to_num(cube.of_age(UNKNOWN))
    standard = _chain(given)
    if whole_life and standard and not _is_whole_life(standard):
        standard = _bridged(
            [age for age in (listed_ages if _is_whole_life(_chain(listed_ages)) else given) if isinstance(age, tuple)]
        )
    cube.check_once([ALL_AGES, UNKNOWN, *standard])
    groups = _groups(standard)
    by_age = np.zeros((*stated.shape, len(standard)))
    for i, age in enumerate(standard):
        by_age[:, :, i] = cube.of_age(age)
    is_read = [age in (*standard, ALL_AGES) for age in cube.ages]
    is_withheld = np.asarray(cube.is_withheld[:, :, is_read].any(axis=2))
    people = People(
        sexes, [first for first, _ in groups], groups, by_age, unknown if standard else 0 * unknown, stated, is_withheld
    )

    is_met = np.abs(people.sums - stated) <= cube.rounding * (len(standard) + 1) + 1e-6
    is_used = cube.is_kept[:, None] & np.isin([MALE, FEMALE, TOTAL], sexes)
    is_complete = is_used & ~np.isnan(by_age).any(axis=2)
    are_totals_met = bool(is_met[is_complete if is_complete.any() else is_used & ~people.is_blank].all())
    if not (
        are_totals_met or (_is_whole_life(standard) and is_complete.any() and not np.isnan(stated[is_complete]).any())
    ):
        _refuse_unread(cube, given)
    if whole_life and standard:
        _check_whole_life(cube, standard, are_totals_met)
        by_age[:, :, [age not in cube.ages for age in standard]] = np.where(people.is_blank, np.nan, 0.0)[:, :, None]
    _close_where_rows_do(cube, people, np.isnan(by_age).any(axis=2) & ~is_met, is_used)
    return people


def _sexes(has_figure: np.ndarray, is_group: np.ndarray) -> list[int]:
    """Men and women, unless only their total has ages."""
    has = np.asarray((has_figure[:, is_group] if has_figure[:, is_group].any() else has_figure).any(axis=1))
    return (
        [MALE, FEMALE]
        if has[MALE] and has[FEMALE]
        else [next((sex for sex in (TOTAL, MALE, FEMALE) if has[sex]), TOTAL)]
    )


def _chain(ages: list[Group | str]) -> list[Group | str]:
    found: list[Group | str] = [*(groups := chain(age for age in ages if isinstance(age, tuple)))]
    return [*found, OPEN] if OPEN in ages and groups and groups[-1][1] < math.inf else found


def _groups(ages: list[Group | str]) -> list[Group]:
    groups = [age for age in ages if isinstance(age, tuple)]
    return [*groups, (int(groups[-1][1]) + 1, math.inf)] if OPEN in ages else groups


def _is_whole_life(ages: list[Group | str]) -> bool:
    return bool(ages) and _groups(ages)[0][0] == 0 and _groups(ages)[-1][1] >= OLDEST_CLOSED


def _bridged(groups: list[Group]) -> list[Group | str]:
    """The chain of groups from age 0, with others of like width made up for its gaps."""
    groups = list(groups)
    while True:
        reached = chain(groups)
        end, width = (reached[-1][1], reached[-1][1] - reached[-1][0] + 1) if reached[0][0] == 0 else (-1, math.inf)
        following = min((first for first, _ in groups if first > end), default=None)
        if following is None:
            return [*reached]
        groups.append((int(end) + 1, min(end + width, following - 1)))


def _refuse_unread(cube: Cube, given: list[Group | str]) -> None:
    """A label that is not understood may hold people, unless the totals say how many there are without it."""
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


def _check_whole_life(cube: Cube, standard: list[Group | str], are_totals_met: bool) -> None:
    missing = [
        age for age in standard if isinstance(age, tuple) and age not in cube.ages and age[0] < _MAY_BE_EMPTY_FROM
    ]
    starts_at_birth = _groups(standard)[0] not in missing
    if (are_totals_met and starts_at_birth) or (_is_whole_life(standard) and not missing):
        return
    if missing:
        cause = Message("the table has no figures for the age {ages}", ages=listed(map(spelled, missing), 6))
    else:
        cause = Message(
            "the ages run from 0 to {last:g} only, so older people are missing", last=_groups(standard)[-1][1]
        )
    remedy = Message(
        "Download the table again with all ages. If its ages are codes, say what they mean under [codes] age in a "
        "description"
    )
    raise IncompleteAges(cube.figures.source, Message("year {year}", year=cube.year), cause, remedy)


def _close_where_rows_do(cube: Cube, people: People, has_gap: np.ndarray, is_used: np.ndarray) -> None:
    """Some rows may have a lower open group in place of the oldest ones. All are then closed at the lowest."""
    top = len(people.bounds) - 1
    is_given = ~np.isnan(cube.values)
    patterns, pattern_of = np.unique(is_given[has_gap], axis=0, return_inverse=True)
    areas, sexes = np.nonzero(has_gap)
    for i, pattern in enumerate(patterns):
        own = _chain([age for age, is_there in zip(cube.ages, pattern, strict=True) if is_there])
        groups = _groups(own)
        if not _is_whole_life(own) or [first for first, _ in groups] != people.bounds[: len(own)]:
            continue
        rows = areas[pattern_of.ravel() == i], sexes[pattern_of.ravel() == i]
        if (
            own[-1] != people.groups[len(own) - 1]
            and not np.isnan(people.by_age[(*rows, slice(len(own) - 1, None))]).all()
        ):
            continue  # a wide group that only repeats the narrow ones, of which one is withheld
        if groups[-1][1] < math.inf and people.is_withheld[rows].any():
            continue  # the oldest are withheld, not none
        people.by_age[(*rows, slice(len(own), None))] = 0.0
        people.by_age[(*rows, len(own) - 1)] = cube.of_age(own[-1])[rows]
        if groups[-1][1] == math.inf and is_used[rows].any():
            top = min(top, len(own) - 1)
    if top < len(people.bounds) - 1:
        oldest = people.by_age[:, :, top:]
        people.by_age[:, :, top] = np.where(np.isnan(oldest).all(axis=2), np.nan, np.nansum(oldest, axis=2))
        people.by_age, people.bounds = people.by_age[:, :, : top + 1], people.bounds[: top + 1]
        people.groups = [*people.groups[:top], (people.bounds[top], math.inf)]
