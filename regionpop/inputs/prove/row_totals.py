"""Nothing missing: each area's ages and sexes meet the totals that the file states for them."""

import numpy as np

from regionpop.grid import FEMALE, MALE, Array, ratio
from regionpop.inputs.prove.findings import NEGLIGIBLE, PERTURBATION, Findings, first_gap
from regionpop.inputs.prove.verdict import TOLERANCE
from regionpop.inputs.vocabulary.labels import BOTH
from regionpop.messages import Message, listed

_MOST_UNKNOWN = 0.05
"""The share of unknown age or sex that a count may have. Japan's census of 2020 has 2.3%."""
_LARGE_EXCESS = 10 * TOLERANCE
"""Ages that exceed their own row's total by this share repeat each other. One small row may miss by less."""


def fill_from_the_other_sex(found: Findings) -> None:
    """Fill in a figure that is missing for one sex alone, as the figure for both sexes less the other's."""
    if len(found.people.sexes) < 2:
        return
    by_age = found.people.by_age
    for sex, other in ((MALE, FEMALE), (FEMALE, MALE)):
        implied = by_age[:, BOTH] - by_age[:, other]
        is_implied = np.isnan(by_age[:, sex]) & (implied >= 0)
        rows = np.zeros(by_age.shape[:2], dtype=bool)
        rows[:, sex] = (is_implied & (implied > 0)).any(axis=1)
        _say_worked_out(found, rows, implied[is_implied & found.cube.is_kept[:, None]].sum())
        by_age[:, sex][is_implied] = implied[is_implied]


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
    """Compare each row's ages with its total, and count what the total has beyond them as people of unknown age."""
    cube, people = found.cube, found.people
    rest = np.nan_to_num(people.stated - people.sums)
    if people.bounds:
        rest[np.abs(rest) <= cube.rounding * (len(people.bounds) + 1) + 1e-6] = 0.0
    if may_be_negative or not people.bounds:
        people.unknown += rest
        return
    everyone = people.sums[found.is_used].sum()
    _check_excess_of_ages(found, -rest * found.is_used, everyone)
    rest = _with_single_gaps_filled(found, rest.clip(min=0.0))
    people.unknown += rest
    _tell_of_unknown_ages(found, rest * found.is_used, everyone)


def _check_excess_of_ages(found: Findings, excess: Array, everyone: float) -> None:
    """Refuse ages that add up to far more than their totals, and doubt a smaller `excess`, which is by area and sex."""
    cube, people = found.cube, found.people
    is_large = excess > _LARGE_EXCESS * np.nan_to_num(people.stated) + PERTURBATION
    if excess[is_large].sum() > TOLERANCE * everyone:
        area, sex = np.argwhere(is_large)[0]
        cause = Message(
            "this total is {total:,.0f}, but its age groups add up to {sum:,.0f}",
            total=people.stated[area, sex],
            sum=people.sums[area, sex],
        )
        remedy = Message(
            "Use the table as it was published. If some age groups repeat others, list them in leave_out in a "
            "description"
        )
        raise cube.refusal(area, sex, cause, remedy)
    if (in_all := excess[excess > 0].sum()) > NEGLIGIBLE * everyone:
        found.doubts.append(
            Message(
                "the age groups add up to {gap:,.0f} more than the file's totals of all ages (the first case is "
                "{cell})",
                gap=in_all,
                cell=cube.labels(*np.argwhere(excess > 0)[0]),
            )
        )


def _tell_of_unknown_ages(found: Findings, unknown: Array, everyone: float) -> None:
    """Say who was counted as of `unknown` age, by area and sex, and doubt the table if they are too many."""
    cube, people = found.cube, found.people
    has_gap = np.isnan(people.by_age).any(axis=2)
    if (hidden := has_gap & (unknown > 0)).any():
        found.notices.warn(
            Message(
                "In {year}, {count:,.0f} people in {areas} are counted as of unknown age, because figures by age are "
                "withheld or missing (the first is for {cell}).",
                year=cube.year,
                count=unknown[hidden].sum(),
                areas=listed(dict.fromkeys(cube.name(area) for area, _ in np.argwhere(hidden)), 6),
                cell=first_gap(found, hidden),
            )
        )
    unexplained = unknown[(unknown > 0) & ~(has_gap & people.is_withheld)].sum()
    in_empty_cells = unknown[has_gap & ~people.is_withheld].sum()
    if unexplained > _MOST_UNKNOWN * everyone or in_empty_cells > TOLERANCE * everyone:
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
    """Fill in the one missing figure of a row from the `rest` of its total, and return what is left.

    That is done only if the complete rows meet their totals, so that nobody can be of unknown age.
    """
    missing = np.isnan(found.people.by_age)
    gaps = missing.sum(axis=2)
    is_implied = (gaps == 1) & (rest > 0)
    if rest[(gaps == 0) & found.is_used].any():
        return rest
    _say_worked_out(found, is_implied, rest[is_implied & found.is_used].sum())
    found.people.by_age[missing & is_implied[:, :, None]] = rest[is_implied]
    return rest * ~is_implied


def meet_totals_of_sexes(found: Findings) -> None:
    """Compare men and women with their total, and share what it has beyond them pro rata, as of unknown age."""
    cube, people = found.cube, found.people
    if len(people.sexes) < 2:
        return
    sums = people.sums
    both = sums[:, MALE] + sums[:, FEMALE]
    is_stated = people.is_total_known(slice(None))[:, BOTH]
    rest = np.where(is_stated, sums[:, BOTH] - both, 0.0)
    rest[np.abs(rest) <= 3 * cube.rounding * max(len(people.bounds), 1) + 1e-6] = 0.0
    own = rest * cube.is_kept
    everyone = both[cube.is_kept].sum()
    is_excess = -own > TOLERANCE * both + PERTURBATION
    if -own[is_excess].sum() > TOLERANCE * everyone:
        area = int(np.argmax(is_excess))
        cause = Message(
            "this total is {total:,.0f}, but its men and women add up to {sum:,.0f}",
            total=sums[area, BOTH],
            sum=both[area],
        )
        raise cube.refusal(
            area,
            BOTH,
            cause,
            Message("Use the table as it was published, or describe it, saying which labels are the sexes"),
        )
    short = own[(own > 0) & ~people.is_withheld[:, [MALE, FEMALE]].any(axis=1)].sum()
    if short > _MOST_UNKNOWN * everyone:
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
