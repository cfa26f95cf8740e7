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
from regionpop.inputs.prove.verdict import Disproved, Verdict, warning_of
from regionpop.inputs.vocabulary.labels import BOTH
from regionpop.messages import Message, listed
from regionpop.notices import Notices

UNKNOWN_AGE, NO_AGES = -1, -2
WITHHELD = "withheld"
"""The code, or the end of it, of a region that pools withheld areas."""
_THREE_DECIMALS = 0.0005
"""The rounding of figures with three decimals, as persons have when they are written in thousands."""
_MOVES = ("in_moves", "out_moves", "net_moves")


class Proven(NamedTuple):
    """A table that passed the proof. `rows` has `variant, year, region, sex, age, value`, and for flows `origin`."""

    rows: pd.DataFrame
    verdict: Verdict


def prove(figures: Figures, notices: Notices, *, is_filtered: bool = False, least_rounding: float = 0.0) -> Proven:
    """The rows of one measure and the verdict on them, from `figures` that have one date a year.

    The areas are `is_filtered` if the user chose a part of them. A projection has a `least_rounding`, since its
    figures are rounded even where they look whole.
    """
    measure = str(figures.cells.measure.iloc[0])
    is_population = measure == "population"
    verdict = Verdict(measure)
    if measure != "net_moves":
        _check_not_negative(figures)
    areas.check_names(figures, verdict.doubts)
    years = sorted(figures.cells.groupby(["variant", "year"], observed=True), key=lambda group: group[0])
    proven = _with_finest_ages([cube_of(figures, cells, least_rounding) for _, cells in years], measure, notices)
    for found in proven:
        _check_year(found, measure)

    rows = pd.concat([_rows(found) for found in proven], ignore_index=True)
    if not rows.value.any() and is_population:
        cause = Message("every figure in the table is zero")
        raise Disproved(figures.source, "", cause, Message("Give a table of persons"))
    by_year = {int(year): set(own) for year, own in rows.groupby("year").region.unique().items()}
    areas.check_continuity(figures, by_year)
    year = max(by_year)
    is_whole = areas.are_all_prefectures(figures, by_year[year], notices, is_filtered=is_filtered)
    latest = max(proven, key=lambda found: (found.cube.year, found.cube.variant == "medium"))
    verdict.meets_own_total = _meets_a_total(latest, is_whole=is_whole)
    _name_the_absent(proven, verdict, notices)
    if is_population and latest.cube.rounding == _THREE_DECIMALS and not least_rounding:
        verdict.doubts.append(Message("the figures have three decimals, so they may be in thousands"))
    verdict.doubts += [doubt for found in reversed(proven) for doubt in found.doubts]
    one_of_each_kind = {doubt.template: doubt for doubt in reversed(verdict.doubts)}
    for doubt in one_of_each_kind.values():
        notices.warn(warning_of(doubt))
    return Proven(rows, verdict.with_totals(year, _sizes(rows, year, latest.cube.variant), _names(figures)))


def _check_not_negative(figures: Figures) -> None:
    is_negative = figures.cells.is_kept & (figures.cells.value < 0)
    if is_negative.any():
        cause = Message("a count of people cannot be negative")
        raise figures.error(figures.cells[is_negative].iloc[0], cause, Message("Give a table of persons"))


def _sizes(rows: pd.DataFrame, year: int, variant: str) -> pd.Series:
    """Each region's total in one year, without the stayers of a table of flows."""
    own = rows[(rows.year == year) & (rows.variant == variant)]
    if "origin" in own:
        own = own[own.region != own.origin]
    return own.groupby("region").value.sum()


def _names(figures: Figures) -> dict[str, str]:
    """The name of each region that is not summed from areas of several names."""
    alone = figures.areas.drop_duplicates(["region", "name"]).drop_duplicates("region", keep=False)
    return dict(zip(alone.region, alone.name, strict=True))


def _with_finest_ages(cubes: list[Cube], measure: str, notices: Notices) -> list[Findings]:
    """The first findings on each year that can be used.

    A year is left out only if it has no figures, or lacks ages or sexes in all its areas while other years have them.
    """
    is_population = measure == "population"
    blank = [cube for cube in cubes if np.isnan(cube.values[cube.is_kept]).all()]
    if blank:
        years = listed(cube.year for cube in blank)
        notices.warn(Message("Left out {years}, for which the file has no figures.", years=years))
    proven: list[Findings] = []
    incomplete: dict[int, IncompleteAges] = {}
    for cube in (cube for cube in cubes if cube not in blank):
        try:
            people = finest_ages(cube, whole_life=is_population)
        except IncompleteAges as error:
            incomplete[cube.year] = error
        else:
            proven.append(Findings(cube, people, notices, is_covered=np.zeros(len(cube.areas), dtype=bool)))
    if incomplete:
        latest = incomplete[max(incomplete)]
        if not any(found.people.bounds for found in proven):
            raise latest
        notices.warn(Message("Left out {years}, where {cause}.", years=listed(incomplete), cause=latest.cause))
    return _of_like_detail(proven, notices) if is_population else proven


def _check_year(found: Findings, measure: str) -> None:
    """Apply to one year the rules that hold for its measure."""
    is_population = measure == "population"
    row_totals.fill_from_the_other_sex(found)
    row_totals.meet_totals_of_ages(found, may_be_negative=measure == "net_moves")
    if measure == "net_moves":
        return
    row_totals.meet_totals_of_sexes(found)
    area_totals.meet_totals_of_areas(found, may_exceed=measure in _MOVES, is_population=is_population)
    if is_population:
        _check_both_sexes(found)
        areas.check_sizes_in_japan(found)
    if measure not in _MOVES and "origin" not in found.cube.figures.areas:
        areas.nothing_twice(found)


def _of_like_detail(proven: list[Findings], notices: Notices) -> list[Findings]:
    """The years with the most detail, since one table cannot have ages, or sexes, in only some of its years."""

    def detail(found: Findings) -> tuple[bool, int]:
        return bool(found.people.bounds), len(found.people.sexes)

    most = max(map(detail, proven))
    coarse = [found for found in proven if detail(found) < most]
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
    """Whether every area lies in a total that is met.

    One area alone, or all the prefectures (`is_whole`), need only meet their own totals of ages or sexes.
    """
    cube, people = found.cube, found.people
    kept = np.flatnonzero(cube.is_kept & ~found.is_blank)
    if found.is_covered[kept].all():
        return True
    has_total_of_ages = bool(people.bounds) and not np.isnan(people.stated[kept][:, people.sexes]).any()
    has_total_of_sexes = len(people.sexes) == 2 and not people.is_blank[kept, BOTH].any()
    return (is_whole or len(kept) == 1) and (has_total_of_ages or has_total_of_sexes)


def _name_the_absent(proven: list[Findings], verdict: Verdict, notices: Notices) -> None:
    """Name the areas that have no figures in a year, unless a total shows that nobody is lost with them."""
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
    """One year's people as rows, summed by region. There is a row of unknown age only where it has someone."""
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
            "variant": cube.variant,
            "year": cube.year,
            **{key: distinct.get_level_values(i).take(unit) for i, key in enumerate(keys)},
            "sex": np.array(people.sexes)[sex],
            "age": np.array([*people.bounds, UNKNOWN_AGE if people.bounds else NO_AGES])[age],
            "value": summed[is_there],
        }
    )
