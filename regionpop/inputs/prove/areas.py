"""The rules on areas: none is the sum of others, none is a year, a sex or an age, and Japan's are as we know them."""

import re
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from regionpop.builtin import ROOT
from regionpop.inputs.figures import Figures
from regionpop.inputs.prove.findings import Findings
from regionpop.inputs.prove.sums import Sums
from regionpop.inputs.prove.verdict import Disproved
from regionpop.inputs.vocabulary.labels import BOTH, facts_of
from regionpop.japan.codes import prefecture_names, prefectures
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import compact

_FAR_LARGER = 2.0
"""No prefecture has ever had twice the people that it has now."""
_SMALLEST_PREFECTURE = 500_000
"""Every prefecture has more people, so the built-in counts need not be read for a table of small places."""
_PERIOD = re.compile(r"\D{0,2}(\d+|元)[年月][度末]?.{0,8}|\D\d\d?(\.\d\d?){2}")
"""Like 30年, 4月末 or R2.4.1, which no code looks like."""
_LABELS_LOOKED_AT = 150


def nothing_twice(found: Findings) -> None:
    """Refuse an area that is the sum of others, among those that lie in no total that is met."""
    cube, people = found.cube, found.people
    kept = np.flatnonzero(cube.is_kept)
    if found.is_covered[kept].all() or len(kept) < 2:
        return
    figures = people.by_age if people.bounds else np.where(people.is_blank, np.nan, people.sums)
    sums = Sums(figures[kept][:, people.sexes].reshape(len(kept), -1), cube.rounding)
    codes = cube.figures.areas.code[cube.areas[kept]].tolist()
    by_code = [*sums.by_code(codes)] if sums.has_many else []  # these are never by chance
    for i, (whole, parts) in enumerate([*by_code, *sums.among(np.arange(len(kept)))]):
        name, others = cube.name(kept[whole]), listed((cube.name(part) for part in kept[parts]), 6)
        if found.is_covered[kept[whole]]:
            continue
        if i >= len(by_code) and sums.may_be_chance(whole, parts, len(kept)):
            found.notices.warn_first(
                Message(
                    "These areas were kept as regions, though each equals the sum of others: {items}. If one is a "
                    "subtotal, remove it, or its people are counted twice.",
                    items=name,
                )
            )
            continue
        cause = Message("{area} is the sum of {others}, so their people would count twice", area=name, others=others)
        raise cube.refusal(
            kept[whole],
            BOTH,
            cause,
            Message("Remove that area, or list it under [totals] in a description of the table"),
        )


def check_names(figures: Figures, doubts: list[Message]) -> None:
    """Refuse a table whose areas are really its years, sexes or ages.

    Real codes may look like years, so those are refused only if they have no names and one is the table's only year.
    """
    cells = figures.cells[figures.cells.is_kept]
    names = figures.areas.name[cells.area.unique()[:_LABELS_LOOKED_AT]].tolist()
    read = [facts_of(name) for name in names]
    years = {facts.date.year for facts in read if facts.date and not facts.rest}
    are_years = all(facts.date and not facts.rest for facts in read)
    are_sexes_or_ages = len(names) > 1 and all(facts.sex is not None or facts.age or not facts.rest for facts in read)
    are_periods = len(names) > 1 and all(_PERIOD.fullmatch(compact(name)) for name in names)
    are_own_years = are_years and cells.year.nunique() == 1 and cells.year.iloc[0] in years
    if are_own_years or (are_sexes_or_ages and not years) or are_periods:
        cause = Message("the labels read as areas are {areas}, which are years, sexes or ages", areas=listed(names, 6))
        raise Disproved(figures.source, "", cause, Message("Describe the table, saying which column has the regions"))
    if are_years and len(names) == 1:
        doubts.append(Message("the name of the area looks like a year: {areas}", areas=listed(names, 6)))


def check_continuity(figures: Figures, regions: dict[int, set[str]]) -> None:
    """Refuse a table in which no region goes on from one year to the next. `regions` are by year."""
    if len(regions) > 1 and not any(regions[earlier] & regions[later] for earlier, later in pairwise(sorted(regions))):
        first, last = (listed(sorted(regions[year]), 3) for year in (min(regions), max(regions)))
        cause = Message(
            "no area appears in two successive years of the table: the first year has {first}, and the last has {last}",
            first=first,
            last=last,
        )
        raise Disproved(figures.source, "", cause, Message("Describe the table, saying which column has the regions"))


def check_sizes_in_japan(found: Findings) -> None:
    """Refuse a place in Japan that is far larger than its prefecture, as when the unit is misread."""
    cube, people = found.cube, found.people
    sizes = people.sums[:, people.sexes].sum(axis=1)
    for area in np.flatnonzero(cube.is_kept & (sizes > _FAR_LARGER * _SMALLEST_PREFECTURE)).tolist():
        code = cube.figures.areas.prefecture[cube.areas[area]]
        if code in prefectures() and sizes[area] > _FAR_LARGER * _prefecture_sizes()[code]:
            cause = Message(
                "{total:,.0f} people are far more than all of {prefecture} has",
                total=sizes[area],
                prefecture=prefecture_names(code),
            )
            raise cube.refusal(
                area,
                BOTH,
                cause,
                Message(
                    "Check the unit of the figures, and give it as `unit` under [fixed] in a description of the table"
                ),
            )


def are_all_prefectures(figures: Figures, regions: set[str], notices: Notices, *, is_filtered: bool) -> bool:
    """Whether the regions are the 47 prefectures. If they are only some of them, a notice names the rest."""
    kept = figures.areas[figures.areas.region.isin(regions)]
    if is_filtered or not (kept.region == kept.prefecture).all() or not regions <= set(prefectures()):
        return False
    if missing := [prefecture_names(code) for code in prefectures() if code not in regions]:
        items = {language: listed((names[language] for names in missing), 6) for language in missing[0]}
        # A table of most prefectures was probably meant to have all, and one of a few was not.
        tell = notices.warn if len(missing) < len(regions) else notices.assume
        tell(Message("The table lacks {count} of the 47 prefectures: {items}.", count=len(missing), items=items))
    return not missing


@cache
def _prefecture_sizes() -> pd.Series:
    people = pd.read_csv(ROOT / "data" / "population.csv", dtype={"region": str})
    return people.groupby(["region", "year"]).population.sum().groupby("region").max()
