"""Nothing missing: each area's ages and sexes meet the totals that the file states for them."""

import numpy as np

from regionpop.grid import FEMALE, MALE, Array, ratio
from regionpop.inputs.prove.findings import NEGLIGIBLE, PERTURBATION, Findings, first_gap
from regionpop.inputs.prove.verdict import TOLERANCE
from regionpop.inputs.vocabulary.labels import TOTAL
from regionpop.messages import Message, listed

_MOST_UNKNOWN = 0.05
"""The share of unknown age or sex that a count may have. Japan's census of 2020 has 2.3%."""


def fill_from_the_other_sex(found: Findings) -> None:
    """A figure that is missing for one sex alone is the figure for both less the other's."""
    by_age = found.people.by_age
    for sex, other in ((MALE, FEMALE), (FEMALE, MALE)) if len(found.people.sexes) == 2 else ():
        implied = by_age[:, TOTAL] - by_age[:, other]
        is_given_away = np.isnan(by_age[:, sex]) & (implied >= 0)
        rows = np.zeros(by_age.shape[:2], dtype=bool)
        rows[:, sex] = (is_given_away & (implied > 0)).any(axis=1)
        _say_worked_out(found, rows, implied[is_given_away & found.cube.is_kept[:, None]].sum())
        by_age[:, sex][is_given_away] = implied[is_given_away]


def _say_worked_out(found: Findings, rows: np.ndarray, count: float) -> None:
    if (rows := rows & found.is_used).any():
        found.notices.warn_first(
            Message(
                "Some withheld or missing figures, {count:,.0f} people in all, were worked out from the file's totals "
                "(the first is for {cell}).",
                count=count,
                cell=first_gap(found, rows),
            )
        )


def meet_totals_of_ages(found: Findings, *, may_be_negative: bool) -> None:
    """What a row's total has beyond its ages is of unknown age."""
    cube, people = found.cube, found.people
    rest = np.nan_to_num(people.stated - people.sums)
    if people.bounds:
        rest[np.abs(rest) <= cube.rounding * (len(people.bounds) + 1) + 1e-6] = 0.0
    if may_be_negative or not people.bounds:
        people.unknown += rest
        return
    own, everyone = rest * found.is_used, people.sums[found.is_used].sum()
    is_excess = -own > 10 * TOLERANCE * np.nan_to_num(people.stated) + PERTURBATION
    if -own[is_excess].sum() > TOLERANCE * everyone:
        area, sex = np.argwhere(is_excess)[0]
        cause = Message(
            "this total is {total:,.0f}, but its age groups add up to {sum:,.0f}",
            total=people.stated[area, sex],
            sum=people.sums[area, sex],
        )
        raise cube.refusal(
            area,
            sex,
            cause,
            Message(
                "Use the table as it was published. If some age groups repeat others, list them in leave_out in a "
                "description"
            ),
        )
    if -own[own < 0].sum() > NEGLIGIBLE * everyone:
        cell = cube.labels(*np.argwhere(own < 0)[0])
        found.doubts.append(
            Message(
                "the age groups add up to {gap:,.0f} more than the file's totals of all ages (the first case is "
                "{cell})",
                gap=-own[own < 0].sum(),
                cell=cell,
            )
        )
    rest = _with_single_gaps_filled(found, rest.clip(min=0.0))
    people.unknown += rest

    own, has_gap = rest * found.is_used, np.isnan(people.by_age).any(axis=2)
    if (hidden := has_gap & (own > 0)).any():
        areas = listed(dict.fromkeys(cube.name(area) for area, _ in np.argwhere(hidden)), 6)
        found.notices.warn(
            Message(
                "In {year}, {count:,.0f} people in {areas} are counted as of unknown age, because figures by age are "
                "withheld or missing (the first is for {cell}).",
                year=cube.year,
                count=own[hidden].sum(),
                areas=areas,
                cell=first_gap(found, hidden),
            )
        )
    unexplained = own[(own > 0) & ~(has_gap & people.is_withheld)].sum()
    if unexplained > _MOST_UNKNOWN * everyone or (own * (has_gap & ~people.is_withheld)).sum() > TOLERANCE * everyone:
        found.doubts.append(
            Message(
                "in {year} the age groups add up to {gap:,.0f} fewer than the file's totals of all ages",
                year=cube.year,
                gap=unexplained,
            )
        )
    if unexplained:
        found.notices.assume(
            Message(
                "Where a total is larger than the sum of its age groups, the difference is counted as people of "
                "unknown age."
            )
        )


def _with_single_gaps_filled(found: Findings, rest: Array) -> Array:
    """Where complete rows meet their totals, a row that lacks one figure gives it away. Returns what is left."""
    missing = np.isnan(found.people.by_age)
    gaps = missing.sum(axis=2)
    is_given_away = (gaps == 1) & (rest > 0)
    if rest[(gaps == 0) & found.is_used].any():
        return rest
    _say_worked_out(found, is_given_away, rest[is_given_away & found.is_used].sum())
    found.people.by_age[missing & is_given_away[:, :, None]] = rest[is_given_away]
    return rest * ~is_given_away


def meet_totals_of_sexes(found: Findings) -> None:
    """Those who are counted only in the total of both sexes are shared between them, as of unknown age."""
    cube, people = found.cube, found.people
    if len(people.sexes) < 2:
        return
    sums = people.sums
    both = sums[:, MALE] + sums[:, FEMALE]
    is_stated = ~np.isnan(people.stated[:, TOTAL]) | (
        ~np.isnan(people.by_age[:, TOTAL]).any(axis=1) & bool(people.bounds)
    )
    rest = np.where(is_stated, sums[:, TOTAL] - both, 0.0)
    rest[np.abs(rest) <= 3 * cube.rounding * max(len(people.bounds), 1) + 1e-6] = 0.0
    own, everyone = rest * cube.is_kept, both[cube.is_kept].sum()
    is_excess = -own > TOLERANCE * both + PERTURBATION
    if -own[is_excess].sum() > TOLERANCE * everyone:
        area = int(np.argmax(is_excess))
        cause = Message(
            "this total is {total:,.0f}, but its men and women add up to {sum:,.0f}",
            total=sums[area, TOTAL],
            sum=both[area],
        )
        raise cube.refusal(
            area,
            TOTAL,
            cause,
            Message("Use the table as it was published, or describe it, saying which labels are the sexes"),
        )
    if (short := own[(own > 0) & ~people.is_withheld[:, :2].any(axis=1)].sum()) > _MOST_UNKNOWN * everyone:
        found.doubts.append(
            Message(
                "in {year} men and women add up to {gap:,.0f} fewer than the file's totals of both sexes",
                year=cube.year,
                gap=short,
            )
        )
    if people.bounds:
        male = (rest.clip(min=0.0) * ratio(sums[:, MALE], both, 0.5)).round()
        people.unknown[:, :2] += np.stack([male, rest.clip(min=0.0) - male], axis=1)
