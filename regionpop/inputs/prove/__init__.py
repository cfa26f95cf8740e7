"""From labelled figures to the rows of a standard table, or a refusal. The proof never sees the description.

Its rules allow for rounding and for withheld cells:

1. Nothing twice: no area, age or sex that is kept is the sum of others that are kept (`areas`, `ages`).
2. Nothing missing: what is kept meets every total that the file states (`row_totals`, `area_totals`).
3. A whole grid: both sexes, every age, some people, and areas that are areas (`ages`, `areas`).
4. What we know already of Japan's prefectures (`areas`).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.grid import FEMALE, MALE, SEXES
from regionpop.inputs.figures import Figures
from regionpop.inputs.prove import area_totals, areas, row_totals
from regionpop.inputs.prove.ages import IncompleteAges, finest_ages
from regionpop.inputs.prove.cube import Cube, cube_of
from regionpop.inputs.prove.findings import Findings
from regionpop.inputs.prove.verdict import Disproved, Verdict
from regionpop.inputs.vocabulary.labels import TOTAL
from regionpop.messages import Message, listed
from regionpop.notices import Notices

UNKNOWN_AGE, NO_AGES = -1, -2
WITHHELD = "withheld"
"""The code, or the end of it, of a region that pools withheld areas."""
_THREE_DECIMALS = 0.0005
_MOVES = ("in_moves", "out_moves", "net_moves")


class Proven(NamedTuple):
    """`rows` has `variant`, `year`, `region`, `sex`, `age` and `value`, and for flows `origin`."""

    rows: pd.DataFrame
    verdict: Verdict


def prove(figures: Figures, notices: Notices, *, is_filtered: bool = False, least_rounding: float = 0.0) -> Proven:
    """`figures` are of one measure, with one date a year. `is_filtered` if the user chose a part of the areas."""
    measure = str(figures.cells.measure.iloc[0])
    verdict, is_population = Verdict(measure), measure == "population"
    if measure != "net_moves" and (is_negative := figures.cells.is_kept & (figures.cells.value < 0)).any():
        cause = Message("a count of people cannot be negative")
        raise figures.error(figures.cells[is_negative].iloc[0], cause, Message("Give a table of persons"))
    areas.check_names(figures, verdict.doubts)
    years = sorted(figures.cells.groupby(["variant", "year"], observed=True), key=lambda group: group[0])
    proven = _each_year([cube_of(figures, cells, least_rounding) for _, cells in years], measure, notices)

    rows = pd.concat([_rows(found) for found in proven], ignore_index=True)
    if not rows.value.any() and is_population:
        raise Disproved(
            figures.source, "", Message("every figure in the table is zero"), Message("Give a table of persons")
        )
    by_year = {int(year): set(own) for year, own in rows.groupby("year").region.unique().items()}
    areas.check_continuity(figures, by_year)
    verdict.year = max(by_year)
    is_whole = areas.are_all_prefectures(figures, by_year[verdict.year], notices, is_filtered=is_filtered)
    latest = max(proven, key=lambda found: (found.cube.year, found.cube.cells.variant.iloc[0] == "medium"))
    verdict.meets_own_total = _meets_a_total(latest, is_whole=is_whole)
    _name_the_absent(proven, verdict, notices)
    if is_population and latest.cube.rounding == _THREE_DECIMALS and not least_rounding:
        verdict.doubts.append(Message("the figures have three decimals, so they may be in thousands"))
    verdict.doubts += [doubt for found in reversed(proven) for doubt in found.doubts]
    for doubt in {doubt.template: doubt for doubt in reversed(verdict.doubts)}.values():
        notices.warn(Message("Check the file before you rely on it: {reason}.", reason=doubt))

    own = rows[(rows.year == verdict.year) & (rows.variant == latest.cube.cells.variant.iloc[0])]
    own = own[own.region != own.origin] if "origin" in own else own
    alone = figures.areas.drop_duplicates(["region", "name"]).drop_duplicates("region", keep=False)
    names = dict(zip(alone.region, alone.name, strict=True))
    return Proven(rows, verdict.with_totals(verdict.year, own.groupby("region").value.sum(), names))


def _each_year(cubes: list[Cube], measure: str, notices: Notices) -> list[Findings]:
    """A year is left out only if it has no figures, or lacks ages in all its areas while other years have them."""
    is_population, proven, incomplete = measure == "population", [], {}
    blank = [cube for cube in cubes if np.isnan(cube.values[cube.is_kept]).all()]
    if blank:
        notices.warn(
            Message("Left out {years}, for which the file has no figures.", years=listed(cube.year for cube in blank))
        )
    for cube in (cube for cube in cubes if cube not in blank):
        try:
            proven.append(
                Findings(
                    cube, finest_ages(cube, whole_life=is_population), notices, np.zeros(len(cube.areas), dtype=bool)
                )
            )
        except IncompleteAges as error:
            incomplete[cube.year] = error
    if incomplete and not any(found.people.bounds for found in proven):
        raise incomplete[max(incomplete)]
    if incomplete:
        notices.warn(
            Message(
                "Left out {years}, where {cause}.", years=listed(incomplete), cause=incomplete[max(incomplete)].cause
            )
        )
    if is_population:
        proven = _of_like_detail(proven, notices)
    for found in proven:
        row_totals.fill_from_the_other_sex(found)
        row_totals.meet_totals_of_ages(found, may_be_negative=measure == "net_moves")
        if measure == "net_moves":
            continue
        row_totals.meet_totals_of_sexes(found)
        area_totals.meet_totals_of_areas(found, may_exceed=measure in _MOVES, is_population=is_population)
        if is_population:
            _check_both_sexes(found)
            areas.check_sizes_in_japan(found)
        if measure not in _MOVES and "origin" not in found.cube.figures.areas:
            areas.nothing_twice(found)
    return proven


def _of_like_detail(proven: list[Findings], notices: Notices) -> list[Findings]:
    """One table cannot have ages, or sexes, in only some of its years."""
    most = max((bool(found.people.bounds), len(found.people.sexes)) for found in proven)
    coarse = [found for found in proven if (bool(found.people.bounds), len(found.people.sexes)) < most]
    if coarse:
        years = listed(found.cube.year for found in coarse)
        notices.warn(
            Message(
                "Left out {years}, where the figures are not by sex and age as they are in other years.", years=years
            )
        )
    return [found for found in proven if found not in coarse]


def _check_both_sexes(found: Findings) -> None:
    has_figures = ~np.isnan(found.cube.values[found.cube.is_kept]).all(axis=(0, 2))
    if has_figures[MALE] != has_figures[FEMALE]:
        sex = at.SEX_NAMES[SEXES[FEMALE if has_figures[MALE] else MALE]]
        found.doubts.insert(
            0, Message("in {year} there are no figures for the {sex} population", year=found.cube.year, sex=sex)
        )


def _meets_a_total(found: Findings, *, is_whole: bool) -> bool:
    """Every area lies in a total that is met. One area alone, or all the prefectures, need only meet their own."""
    cube, people = found.cube, found.people
    kept = np.flatnonzero(cube.is_kept & ~found.is_blank)
    if found.is_covered[kept].all():
        return True
    has_total_of_ages = bool(people.bounds) and not np.isnan(people.stated[kept][:, people.sexes]).any()
    has_total_of_sexes = len(people.sexes) == 2 and not people.is_blank[kept, TOTAL].any()
    return (is_whole or len(kept) == 1) and (has_total_of_ages or has_total_of_sexes)


def _name_the_absent(proven: list[Findings], verdict: Verdict, notices: Notices) -> None:
    """Areas that have no figure in a year, where no total shows that nobody is lost by it."""
    if "origin" in proven[0].cube.figures.areas:
        return
    table = proven[0].cube.figures.areas
    present = [set(found.cube.areas[found.cube.is_kept & ~found.is_blank].tolist()) for found in proven]
    anywhere = set(table.code[list(set().union(*present))])
    for found, own in zip(proven, present, strict=True):
        cube = found.cube
        is_withheld = cube.is_kept & found.is_blank
        verdict.withheld[cube.year] = table.region[cube.areas[is_withheld]].tolist()
        if lost := [cube.name(area) for area in np.flatnonzero(is_withheld & ~found.is_covered).tolist()]:
            found.doubts.append(
                Message(
                    "in {year} all the figures of {areas} are withheld or missing, and those people are left out",
                    year=cube.year,
                    areas=listed(lost, 6),
                )
            )
        absent = anywhere - set(table.code[cube.areas]) - set(table.code[list(own)])
        if absent and not found.is_covered[cube.is_kept].all():
            names = listed(table.name[table.code.isin(absent)].unique(), 6)
            notices.warn_first(
                Message(
                    "The areas differ from year to year: {year} lacks {areas}. Check whether areas were merged, split "
                    "or renamed.",
                    year=cube.year,
                    areas=names,
                )
            )


def _rows(found: Findings) -> pd.DataFrame:
    cube, people = found.cube, found.people
    kept = np.flatnonzero(cube.is_kept & ~found.is_blank)
    table = cube.figures.areas.loc[cube.areas[kept]]
    values = np.concatenate([np.nan_to_num(people.by_age), people.unknown[:, :, None]], axis=2)[kept][:, people.sexes]
    keys = {key: table[key].tolist() for key in ("origin", "region") if key in table}
    for whole, by_age, unknown in found.pools:
        values = np.concatenate([values, np.concatenate([by_age, unknown[:, None]], axis=1)[None]])
        code = WITHHELD if len(found.pools) == 1 else f"{cube.figures.areas.code[cube.areas[whole]]}-{WITHHELD}"
        keys = {key: [*codes, code] for key, codes in keys.items()}
    units, distinct = pd.MultiIndex.from_arrays(list(keys.values())).factorize(sort=True)
    summed = np.zeros((len(distinct), *values.shape[1:]))
    np.add.at(summed, units, values)
    is_there = np.ones(summed.shape, dtype=bool)
    is_there[:, :, -1] = (summed[:, :, -1] != 0) | (not people.bounds)
    unit, sex, age = np.nonzero(is_there)
    return pd.DataFrame(
        {
            "variant": cube.cells.variant.iloc[0],
            "year": cube.year,
            **{key: distinct.get_level_values(i).take(unit) for i, key in enumerate(keys)},
            "sex": np.array(people.sexes)[sex],
            "age": np.array([*people.bounds, UNKNOWN_AGE if people.bounds else NO_AGES])[age],
            "value": summed[is_there],
        }
    )
