"""Nothing missing: the areas meet every total that the file states, which also counts those that are withheld."""

import numpy as np

from regionpop.grid import FEMALE, MALE
from regionpop.inputs.prove.findings import NEGLIGIBLE, PERTURBATION, Findings, first_gap
from regionpop.inputs.prove.verdict import TOLERANCE
from regionpop.inputs.vocabulary.labels import TOTAL
from regionpop.messages import Message, listed

_MOST_WITHHELD = 0.005
"""Areas are withheld for being small. Together they may hold this share, or each as many as the smallest shown."""


def meet_totals_of_areas(found: Findings, *, may_exceed: bool, is_population: bool) -> None:
    """From the smallest total up. `may_exceed` is for moves, as those between the parts do not leave the whole."""
    cube, people = found.cube, found.people
    position = np.full(len(cube.figures.areas), -1)
    position[cube.areas] = np.arange(len(cube.areas))
    is_open = found.is_used & (people.is_blank | (np.isnan(people.by_age).any(axis=2) & np.isnan(people.stated)))
    pooled = np.zeros(len(cube.areas))
    for area, members in sorted(cube.figures.totals.items(), key=lambda total: len(total[1])):
        whole, parts = position[area], position[members][position[members] >= 0]
        parts = parts[cube.is_kept[parts]]
        if whole < 0 or cube.is_kept[whole] or not parts.size or (stated := _stated(found, whole)) is None:
            continue
        kept = people.sums_of(parts)[:, people.sexes].sum() + pooled[parts].sum()
        gap, figures = stated - kept, len(parts) * len(people.sexes) * max(len(people.bounds), 1)
        if abs(gap) <= cube.rounding * min(figures + 1, 4 * np.sqrt(figures + 1)) + max(
            min(NEGLIGIBLE * stated, PERTURBATION), 1e-9 * stated
        ):
            _check_no_second_level(found, whole, parts, stated)
            found.is_covered[parts] = True
            is_open[parts] = False
        elif gap < -TOLERANCE * stated - PERTURBATION and not may_exceed:
            largest = listed(
                (cube.name(part) for part in parts[np.argsort(-people.sums_of(parts)[:, people.sexes].sum(axis=1))]), 4
            )
            cause = Message(
                "this total is {total:,.0f}, but the areas in it add up to {sum:,.0f}, so some must lie within others "
                "and be counted twice. The largest are {areas}",
                total=stated,
                sum=kept,
                areas=largest,
            )
            raise cube.refusal(
                whole,
                TOTAL,
                cause,
                Message(
                    "Remove the areas that repeat others, or list them under [totals] or in leave_out in a "
                    "description of the table"
                ),
            )
        elif gap > 0 and is_open[parts].any() and is_population:
            pooled[parts[0]] += _count_the_withheld(found, whole, parts, is_open, gap)
            found.is_covered[parts] = True
            is_open[parts] = False
        elif gap > 0:
            found.doubts.append(
                Message(
                    "in {year} the areas that were read are {gap:,.0f} short of the file's total for {area}",
                    year=cube.year,
                    gap=gap,
                    area=cube.name(whole),
                )
            )
        else:
            found.doubts.append(
                Message(
                    "in {year} the areas that were read exceed the file's total for {area} by {gap:,.0f}",
                    year=cube.year,
                    gap=-gap,
                    area=cube.name(whole),
                )
            )
    if (gaps := is_open & ~found.is_blank[:, None]).any():
        found.doubts.append(
            Message(
                "some figures are withheld or missing and were counted as zero (the first is for {cell})",
                cell=first_gap(found, gaps),
            )
        )


def _check_no_second_level(found: Findings, whole: int, parts: np.ndarray, stated: float) -> None:
    """The areas outside a total must not add up to it as well."""
    cube, people = found.cube, found.people
    others = np.setdiff1d(np.flatnonzero(cube.is_kept), parts) if 4 * len(parts) > cube.is_kept.sum() else parts[:0]
    if (
        len(others) > 1
        and people.bounds
        and np.allclose(people.by_age[others].sum(axis=0), people.by_age[whole], equal_nan=True)
        and stated
    ):
        cause = Message(
            "{area} is the sum of {others}, so their people would count twice",
            area=cube.name(whole),
            others=listed(map(cube.name, others), 6),
        )
        raise cube.refusal(
            whole,
            TOTAL,
            cause,
            Message(
                "Remove the areas that repeat others, or list them under [totals] or in leave_out in a description of "
                "the table"
            ),
        )


def _stated(found: Findings, whole: int) -> float | None:
    """A total's people, if all its figures are there."""
    people = found.people
    is_known = ~np.isnan(people.stated[whole]) | (~np.isnan(people.by_age[whole]).any(axis=1) & bool(people.bounds))
    for sexes in (people.sexes, [TOTAL] if len(people.sexes) == 2 else [MALE, FEMALE] * (people.sexes == [TOTAL])):
        if sexes and is_known[sexes].all():
            return float(people.sums_of(whole)[sexes].sum())
    return None


def _count_the_withheld(found: Findings, whole: int, parts: np.ndarray, is_open: np.ndarray, gap: float) -> float:
    """What a total has beyond its parts goes to those that are withheld. Returns the people who were pooled."""
    cube, people = found.cube, found.people
    sexes, blank = people.sexes, parts[found.is_blank[parts] & is_open[parts].any(axis=1)]
    by_age = (people.by_age[whole] - np.nansum(people.by_age[parts], axis=0))[sexes]
    by_sex = (people.sums_of(whole) - people.sums_of(parts).sum(axis=0))[sexes]
    if (by_sex < 0).any() or not np.isclose(by_sex.sum(), gap):
        by_sex = np.diff(np.round(np.linspace(0, gap, len(sexes) + 1)))
    if not ((by_age >= 0).all() and (by_age.sum(axis=1) <= by_sex).all()):
        by_age = np.zeros(by_age.shape)
    sizes = people.sums_of(parts)[:, sexes].sum(axis=1)
    hidden = blank if blank.size else parts[is_open[parts].any(axis=1)]
    if blank.size:
        most = len(blank) * sizes[sizes > 0].min(initial=np.inf)
    else:
        most = np.isnan(people.by_age[hidden][:, sexes]).sum() * np.nanmax(people.by_age[parts], initial=0.0)
    areas = listed(map(cube.name, hidden), 6)
    if gap > max(most, _MOST_WITHHELD * (sizes.sum() + gap)):
        found.doubts.append(
            Message(
                "in {year} the file's total leaves {gap:,.0f} people for {areas}, more than withheld figures usually "
                "hide",
                year=cube.year,
                gap=gap,
                areas=areas,
            )
        )
    found.notices.warn(
        Message(
            "In {year}, {count:,.0f} people are in the withheld figures of {areas}. That number was worked out from "
            "the file's total, and they are included.",
            year=cube.year,
            count=gap,
            areas=areas,
        )
    )
    if len(hidden) == 1:
        people.by_age[hidden[0], sexes] = np.nan_to_num(people.by_age[hidden[0], sexes]) + by_age
        people.unknown[hidden[0], sexes] += by_sex - by_age.sum(axis=1)
        people.stated[hidden[0], sexes] = people.sums_of(hidden[0])[sexes]
    elif blank.size:
        found.pools.append((whole, by_age, by_sex - by_age.sum(axis=1)))
        return gap
    else:
        shares = np.linspace(0, 1, len(hidden) + 1)[:, None] * by_sex
        people.unknown[hidden[:, None], sexes] += np.diff(np.round(shares), axis=0)
    return 0.0
