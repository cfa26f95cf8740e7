"""Nothing missing: the areas meet every total that the file states, which also counts those that are withheld."""

from collections.abc import Iterator

import numpy as np

from regionpop.grid import FEMALE, MALE, Array, Indices
from regionpop.inputs.prove.ages import People
from regionpop.inputs.prove.cube import ABSENT, Cube
from regionpop.inputs.prove.findings import NEGLIGIBLE, PERTURBATION, Findings, Pool, first_gap
from regionpop.inputs.prove.verdict import TOLERANCE, Disproved
from regionpop.inputs.vocabulary.labels import BOTH
from regionpop.messages import Message, listed

_MOST_WITHHELD = 0.005
"""Areas are withheld for being small. Together they may hold this share, or each as many as the smallest shown."""
_LARGE_TOTAL = 0.25
"""Only a total of more than this share of the areas is tested for being divided twice, to keep large tables quick."""
_REMOVE_REPEATS = Message(
    "Remove the areas that repeat others, or list them under [totals] or in leave_out in a description of the table"
)


def meet_totals_of_areas(found: Findings, *, may_exceed: bool, is_population: bool) -> None:
    """Compare each total with the areas in it, from the smallest total up.

    An excess is refused, and a shortfall is a doubt unless withheld figures explain it. The areas `may_exceed` a total
    of moves, because moves between the parts do not leave the whole.
    """
    cube, people = found.cube, found.people
    has_unchecked_gap = np.isnan(people.by_age).any(axis=2) & np.isnan(people.stated)
    is_uncounted = found.is_used & (people.is_blank | has_unchecked_gap)  # by area and sex
    pooled = np.zeros(len(cube.areas))
    for whole, parts in _totals(cube):
        if (stated := _stated(found, whole)) is None:
            continue
        kept = people.sums_of(parts)[:, people.sexes].sum() + pooled[parts].sum()
        gap = stated - kept
        if abs(gap) <= _allowance(found, len(parts), stated):
            _check_no_second_level(found, whole, parts, stated)
        elif gap < -TOLERANCE * stated - PERTURBATION and not may_exceed:
            raise _excess(found, whole, parts, stated, kept)
        elif gap > 0 and is_uncounted[parts].any() and is_population:
            pooled[parts[0]] += _count_the_withheld(found, whole, parts, is_uncounted, gap)
        else:
            found.doubts.append(_missed(cube, whole, gap))
            continue
        found.is_covered[parts] = True
        is_uncounted[parts] = False
    if (gaps := is_uncounted & ~found.is_blank[:, None]).any():
        found.doubts.append(
            Message(
                "some figures are withheld or missing and were counted as zero (the first is for {cell})",
                cell=first_gap(found, gaps),
            )
        )


def _totals(cube: Cube) -> Iterator[tuple[int, Indices]]:
    """Each of this year's totals and the kept areas in it, as positions in the cube. The smallest come first."""
    position = np.full(len(cube.figures.areas), ABSENT)
    position[cube.areas] = np.arange(len(cube.areas))
    for area, members in sorted(cube.figures.totals.items(), key=lambda total: len(total[1])):
        whole, parts = position[area], position[members]
        parts = parts[parts != ABSENT]
        parts = parts[cube.is_kept[parts]]
        if whole != ABSENT and not cube.is_kept[whole] and parts.size:
            yield whole, parts


def _allowance(found: Findings, areas: int, stated: float) -> float:
    """How far so many `areas` can miss their `stated` total through rounding alone.

    Many rounding errors mostly cancel, so their sum grows only with the square root of their number.
    """
    figures = areas * len(found.people.sexes) * max(len(found.people.bounds), 1) + 1
    rounding = found.cube.rounding * min(figures, 4 * np.sqrt(figures))
    return rounding + max(min(NEGLIGIBLE * stated, PERTURBATION), 1e-9 * stated)


def _excess(found: Findings, whole: int, parts: Indices, stated: float, kept: float) -> Disproved:
    sizes = found.people.sums_of(parts)[:, found.people.sexes].sum(axis=1)
    cause = Message(
        "this total is {total:,.0f}, but the areas in it add up to {sum:,.0f}, so some must lie within others and be "
        "counted twice. The largest are {areas}",
        total=stated,
        sum=kept,
        areas=listed(map(found.cube.name, parts[np.argsort(-sizes)]), 4),
    )
    return found.cube.refusal(whole, BOTH, cause, _REMOVE_REPEATS)


def _missed(cube: Cube, whole: int, gap: float) -> Message:
    """The doubt on a total that has `gap` more people than the areas in it."""
    values = {"year": cube.year, "gap": abs(gap), "area": cube.name(whole)}
    if gap > 0:
        return Message(
            "in {year} the areas that were read are {gap:,.0f} short of the file's total for {area}", **values
        )
    return Message("in {year} the areas that were read exceed the file's total for {area} by {gap:,.0f}", **values)


def _check_no_second_level(found: Findings, whole: int, parts: Indices, stated: float) -> None:
    """Refuse a table in which the areas outside a large total add up to it too, and so divide it a second time."""
    cube, people = found.cube, found.people
    if len(parts) <= _LARGE_TOTAL * cube.is_kept.sum() or not people.bounds or not stated:
        return
    others = np.setdiff1d(np.flatnonzero(cube.is_kept), parts)
    if len(others) > 1 and np.allclose(people.by_age[others].sum(axis=0), people.by_age[whole], equal_nan=True):
        cause = Message(
            "{area} is the sum of {others}, so their people would count twice",
            area=cube.name(whole),
            others=listed(map(cube.name, others), 6),
        )
        raise cube.refusal(whole, BOTH, cause, _REMOVE_REPEATS)


def _stated(found: Findings, whole: int) -> float | None:
    """A total's people, from the sexes that the table is to have or else from the others; `None` if any are missing."""
    people = found.people
    is_known = people.is_total_known(whole)
    alternatives = [[MALE, FEMALE], [BOTH]]
    for sexes in (people.sexes, *(alternatives if people.sexes in alternatives else ())):
        if is_known[sexes].all():
            return float(people.sums_of(whole)[sexes].sum())
    return None


def _count_the_withheld(found: Findings, whole: int, parts: Indices, is_uncounted: np.ndarray, gap: float) -> float:
    """Give the `gap` between a total and its parts to the parts with withheld figures.

    Several areas that are wholly withheld become one pool. Returns the number of people in that pool, or 0.
    """
    people, sexes = found.people, found.people.sexes
    uncounted = parts[is_uncounted[parts].any(axis=1)]
    blank = uncounted[found.is_blank[uncounted]]
    hidden = blank if blank.size else uncounted
    by_age, by_sex = _beyond_the_parts(people, whole, parts, gap)
    _tell_of_the_withheld(found, parts, hidden, gap)
    if len(hidden) == 1:
        area = hidden[0]
        people.by_age[area, sexes] = np.nan_to_num(people.by_age[area, sexes]) + by_age
        people.unknown[area, sexes] += by_sex - by_age.sum(axis=1)
        people.stated[area, sexes] = people.sums_of(area)[sexes]
    elif blank.size:
        found.pools.append(Pool(whole, by_age, by_sex - by_age.sum(axis=1)))
        return gap
    else:  # shared equally, in whole persons
        running = np.linspace(0, 1, len(hidden) + 1)[:, None] * by_sex
        people.unknown[hidden[:, None], sexes] += np.diff(np.round(running), axis=0)
    return 0.0


def _beyond_the_parts(people: People, whole: int, parts: Indices, gap: float) -> tuple[Array, Array]:
    """The people whom a total has beyond its parts, by (sex, age) and by sex.

    Where the total's own figures do not tell, the sexes get equal shares, and no age is known.
    """
    by_age = (people.by_age[whole] - np.nansum(people.by_age[parts], axis=0))[people.sexes]
    by_sex = (people.sums_of(whole) - people.sums_of(parts).sum(axis=0))[people.sexes]
    if (by_sex < 0).any() or not np.isclose(by_sex.sum(), gap):
        by_sex = np.diff(np.round(np.linspace(0, gap, len(people.sexes) + 1)))
    if not ((by_age >= 0).all() and (by_age.sum(axis=1) <= by_sex).all()):
        by_age = np.zeros(by_age.shape)
    return by_age, by_sex


def _tell_of_the_withheld(found: Findings, parts: Indices, hidden: Indices, gap: float) -> None:
    """Warn that the `hidden` areas were given `gap` people, and doubt the table if that is implausibly many."""
    people = found.people
    sizes = people.sums_of(parts)[:, people.sexes].sum(axis=1)
    if found.is_blank[hidden].any():  # each area as large as the smallest shown
        most = len(hidden) * sizes[sizes > 0].min(initial=np.inf)
    else:  # each figure as large as the largest shown
        most = np.isnan(people.by_age[hidden][:, people.sexes]).sum() * np.nanmax(people.by_age[parts], initial=0.0)
    year, areas = found.cube.year, listed(map(found.cube.name, hidden), 6)
    if gap > max(most, _MOST_WITHHELD * (sizes.sum() + gap)):
        found.doubts.append(
            Message(
                "in {year} the file's total leaves {gap:,.0f} people for {areas}, more than withheld figures usually "
                "hide",
                year=year,
                gap=gap,
                areas=areas,
            )
        )
    found.notices.warn(
        Message(
            "In {year}, {count:,.0f} people are in the withheld figures of {areas}. That number was worked out from "
            "the file's total, and they are included.",
            year=year,
            count=gap,
            areas=areas,
        )
    )
