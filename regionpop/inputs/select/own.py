"""Choosing regions among areas that go by the table's own codes or names."""

from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Indices
from regionpop.inputs.description import EVERY_AREA, Description
from regionpop.inputs.figures import Figures, one_area_a_code, with_regions
from regionpop.inputs.select import by_code
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.vocabulary.places import with_lost_zeros
from regionpop.japan import areas as japan
from regionpop.japan.codes import prefecture_names, prefectures, standard_codes
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import compact, folded, is_total

UNNAMED = "00"
"""The code of the one area of a table that names none."""


def identified(figures: Figures, description: Description) -> Figures:
    """The figures with a code for every area.

    An area without one goes by its name, and by its parent's too if another area has the same name.
    """
    areas = figures.areas
    if description.areas == "japan_districts":
        areas = by_code.with_district_codes(areas)
    is_shared = (areas.groupby("name").parent_name.transform("nunique") > 1) & (areas.parent_name != "")
    names = areas.name.mask(is_shared, areas.name + " (" + areas.parent_name + ")")
    # In a table of flows, only one side may have the codes.
    code_of = {name: code for name, code in zip(names, areas.code, strict=True) if name and code}
    codes = pd.Series(
        [code or code_of.get(name, name) or UNNAMED for code, name in zip(areas.code, names, strict=True)], dtype=object
    )
    if codes.str.lstrip("0").nunique() < codes.nunique():
        given = figures.cells[["year", "area"]].drop_duplicates()
        codes = codes.replace(with_lost_zeros(given.year, codes[given.area]))
    parents = areas.parent.map(japan.town_code) if description.areas == "in_japan" else areas.parent
    parents = parents.where(parents != "", areas.parent_name).mask(areas.parent_name.map(is_total).astype(bool), "")
    return one_area_a_code(
        figures, areas.assign(code=codes, name=areas.name.where(areas.name != "", codes), parent=parents)
    )


def own_areas(
    figures: Figures, description: Description, choice: Choice, notices: Notices
) -> tuple[Figures, pd.DataFrame]:
    """The figures with their regions and totals marked, and the table of those regions."""
    figures = identified(figures, description)
    if description.areas == "japan_districts":
        figures = by_code.smallest_districts(figures)
    elif description.areas == "nuts":
        figures = by_code.nuts_levels(figures, choice.level)
    else:
        figures = _with_totals(figures, description)
    areas = _in_a_prefecture(figures.areas, choice)
    is_chosen = _within(replace(figures, areas=areas), choice, notices)
    if not is_chosen.all():
        count = int((~is_chosen).sum())
        notices.assume(
            Message("Left out the areas outside {place} ({count:,} in all).", count=count, place=choice.place)
        )
    wholes = figures.totals
    totals = {whole: parts for whole, parts in wholes.items() if is_chosen[parts].all()}
    if (areas.code == UNNAMED).all() and choice.within:
        areas = areas.assign(code=choice.within, name=choice.within)
    prefecture = areas.parent.str.extract(r"^(\d\d)(?:\d{3})?$")[0] if description.is_japanese else None
    areas = areas.assign(prefecture=prefecture)
    figures = with_regions(replace(figures, areas=areas), areas.code.where(is_chosen), totals)
    if description.areas == "nuts":
        figures = by_code.finest_that_add_up(figures, notices)
    else:
        figures = _without_totals(figures, wholes)
    kept = figures.areas[figures.areas.index.isin(figures.cells.area[figures.cells.is_kept])]
    if names := [name for i, name in areas.name[list(totals)].sort_index().items() if i not in kept.index]:
        notices.assume(
            Message(
                "Left out as totals of other areas, so that nobody is counted twice: {items}.", items=listed(names, 6)
            )
        )
    if choice.level and description.areas != "nuts":
        into, kept = _summed(kept, choice.level, figures.source)
        figures = replace(figures, areas=figures.areas.assign(region=into))
    return figures, _regions_table(kept, is_japanese=description.is_japanese)


def _with_totals(figures: Figures, description: Description) -> Figures:
    """The figures with the `totals` of the description.

    An area without a parent gets as its parent the smallest total that holds it, unless that holds every area.
    """
    areas = figures.areas
    position = {compact(text): i for column in ("name", "code") for i, text in enumerate(areas[column])}
    position |= {code: i for i, code in enumerate(areas.code)}

    def area(text: str) -> int:
        if (found := position.get(text, position.get(compact(text)))) is None:
            cause = Message("there is no area {name!r}", name=text)
            raise InputError(
                figures.source, at.key("totals"), cause, Message("Use one of {choices}", choices=listed(areas.code))
            )
        return found

    stated = {area(whole): parts for whole, parts in description.totals.items()}
    finest = np.flatnonzero(~areas.index.isin(stated))

    def parts_of(whole: int, above: tuple[int, ...] = ()) -> Indices:
        """The finest areas in `whole`. A total that is among those `above` it, in a circle, adds none."""
        if whole not in stated:
            return np.array([whole])
        if whole in above or not stated[whole]:
            return np.array([], dtype=int)
        if EVERY_AREA in stated[whole]:
            return finest
        return np.unique(np.concatenate([parts_of(area(part), (*above, whole)) for part in stated[whole]]))

    totals = {whole: parts_of(whole) for whole in stated}
    holder = np.full(len(areas), -1)
    for whole in sorted(totals, key=lambda whole: -len(totals[whole])):
        if len(totals[whole]) < len(finest):
            holder[totals[whole]] = whole
    is_adopted = (holder >= 0) & (areas.parent == "")
    areas = areas.assign(
        parent=areas.parent.mask(is_adopted, areas.code.to_numpy()[holder]),
        parent_name=areas.parent_name.mask(is_adopted, areas.name.to_numpy()[holder]),
    )
    return replace(figures, areas=areas, totals=totals)


def _without_totals(figures: Figures, wholes: dict[int, Indices]) -> Figures:
    """The figures with the `wholes` no longer kept as regions.

    A subtotal stays a region in the years before it was divided, when none of its parts is listed.
    """
    cells = figures.cells
    is_kept = cells.is_kept.to_numpy() & ~cells.area.isin(wholes).to_numpy()
    for year, listed_areas in cells[is_kept].groupby("year").area.unique().items():
        covered = set(listed_areas.tolist())
        for whole, parts in sorted(figures.totals.items(), key=lambda total: len(total[1])):
            if parts.size and covered.isdisjoint(parts.tolist()):
                is_own = ((cells.year == year) & (cells.area == whole)).to_numpy()
                is_kept |= is_own
                covered |= set(parts.tolist() if is_own.any() else ())
    is_region = figures.areas.index.isin(cells.area[is_kept])
    undivided = {whole: parts for whole, parts in figures.totals.items() if is_region[whole]}
    totals = {}
    for whole, parts in figures.totals.items():
        inside = [one for one, own in undivided.items() if one != whole and np.isin(own, parts).all()]
        totals[whole] = np.union1d(parts, inside).astype(int)
    areas = figures.areas.assign(region=figures.areas.region.where(is_region))
    return replace(figures, cells=cells.assign(is_kept=is_kept), areas=areas, totals=totals)


def _in_a_prefecture(areas: pd.DataFrame, choice: Choice) -> pd.DataFrame:
    """The areas with the chosen prefecture as their parent, where the table gives them no parents' codes.

    A prefecture's own table may name its towns and have no codes, or have nothing but their codes.
    """
    if not choice.prefecture or areas.parent.str.isdigit().any():
        return areas
    if areas.name.str.contains("[市区町村]$").mean() > 0.5:
        return areas.assign(parent=choice.prefecture, parent_name=prefecture_names(choice.prefecture)["ja"])
    towns = areas.code.map(standard_codes(set(areas.code), is_japans=True)).str.extract(r"^(\d\d)\d{3}$")[0].fillna("")
    return areas.assign(parent=towns, parent_name=towns.map(lambda code: prefectures().get(code, ("", ""))[1]))


def _within(figures: Figures, choice: Choice, notices: Notices) -> np.ndarray:
    """For each area, whether it lies in the prefecture and the place that the user chose."""
    areas = figures.areas
    chosen = np.ones(len(areas), dtype=bool)
    if choice.prefecture:
        by_parent = areas.parent.str.fullmatch(choice.prefecture + r"(\d{3})?")
        by_own_code = areas.code.str.fullmatch(choice.prefecture + r"\d{3}")
        chosen &= (by_parent | by_own_code).to_numpy(dtype=bool)
    if choice.within and not (areas.code == UNNAMED).all():
        is_inside = _is_inside(figures, choice.within)
        if choice.is_a_town and not is_inside.any() and not _shows_a_town(areas):
            notices.assume(
                Message(
                    "The file does not name its municipality, so its areas were taken to be the districts of {town}.",
                    town=choice.within,
                )
            )
        else:
            chosen &= is_inside
    if not chosen.any():
        places = listed(dict.fromkeys(filter(None, areas.parent_name)) or areas.code, 6)
        cause = Message("the table has no area in {place}", place=choice.place)
        remedy = Message("Choose one of the places that it has: {places}", places=places)
        raise InputError(figures.source, "", cause, remedy)
    return chosen


def _is_inside(figures: Figures, place: str) -> np.ndarray:
    """For each area, whether it is the `place` or lies in it, by its code, its parent or the table's totals."""
    areas, word = figures.areas, compact(folded(place))
    names, parents = (areas[column].map(lambda text: compact(folded(text))) for column in ("name", "parent_name"))
    codes = areas.code.str.lower()
    is_meant = (names == word) | (codes == word)
    is_a_total = areas.index.isin(figures.totals)
    if not (is_meant & is_a_total).any():  # The place's total may have a longer name, like 栄区合計.
        is_meant |= names.str.startswith(word) & is_a_total
    is_inside = is_meant | (areas.parent.str.lower() == word)
    if word.isascii():
        is_inside |= codes.str.startswith(word)
    is_inside |= parents.map(lambda name: japan.is_in_town(name, word)).astype(bool)
    for whole in set(np.flatnonzero(is_meant).tolist()) & set(figures.totals):
        is_inside |= areas.index.isin(figures.totals[whole])
    return is_inside.to_numpy(dtype=bool)


def _shows_a_town(areas: pd.DataFrame) -> bool:
    """Whether the table names a city, or has the codes of its areas' parents."""
    names_a_city = any(name.endswith("市") and not is_total(name) for name in {*areas.name, *areas.parent_name})
    return names_a_city or bool(areas.parent.str.isdigit().any())


def _summed(kept: pd.DataFrame, level: str, source: str) -> tuple[pd.Series, pd.DataFrame]:
    """Each area's region when the areas are added up to the nation, or districts to their town; and those regions."""
    are_districts = kept.parent.str.fullmatch(r"\d{5}").all()
    are_towns = kept.name.str.contains(r"[市区町村]$|^\d{5}$").all() or kept.code.str.fullmatch(r"\d{5}").all()
    is_of_towns = level in ("municipality", "ward")
    if level == "nation":
        into = names = pd.Series(UNNAMED, kept.index)
    elif is_of_towns and are_districts:
        into = kept.parent.map(japan.municipality_of) if level == "municipality" else kept.parent
        names = kept.parent_name.where(
            into == kept.parent, kept.parent_name.str.replace("(?<=市).+区$", "", regex=True)
        )
    elif is_of_towns and are_towns:
        return kept.code, kept
    else:
        cause = Message("the table's areas cannot be added up to the level {level}", level=level)
        raise InputError(source, "", cause, Message("Leave out the level, and the table's smallest areas will be used"))
    return into, pd.DataFrame({"code": into, "name": names, "parent": "", "parent_name": ""}).drop_duplicates("code")


def _regions_table(kept: pd.DataFrame, *, is_japanese: bool) -> pd.DataFrame:
    """The regions, and after them a row that names each parent."""
    if (kept.parent == "").any() or kept.parent.isin(kept.code).any():
        kept = kept.assign(parent="")
    parents = kept[kept.parent != ""].groupby("parent").parent_name.last()
    rows = [
        *zip(kept.code, kept.name, kept.parent, strict=True),
        *((code, name or code, "") for code, name in parents.items()),
    ]
    table = pd.DataFrame(rows, columns=["region", "name", "parent"])
    return table.assign(name_ja=table.name)[["region", "name", "name_ja", "parent"]] if is_japanese else table
