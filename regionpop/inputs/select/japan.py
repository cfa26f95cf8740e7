"""Choosing a level of areas in a table that has Japan's area codes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import Indices
from regionpop.inputs.figures import NO_ORIGIN, Figures, with_regions
from regionpop.inputs.select.choice import Choice
from regionpop.japan import areas as japan
from regionpop.messages import Message, joined, listed
from regionpop.notices import Notices

_LEVELS = {
    "nation": Message("nation"),
    "prefecture": Message("prefecture"),
    "municipality": Message("municipality"),
    "ward": Message("ward"),
}
_KINDS_OF_AREA = {
    "nation": Message("all Japan"),
    "prefecture": Message("prefectures"),
    "municipality": Message("municipalities"),
    "wards": Message("wards of designated cities"),
    "special ward": Message("Tokyo's special wards"),
    "designated cities": Message("designated cities"),
    "former municipalities": Message("former municipalities"),
    "districts and other subtotals": Message("districts and other subtotals"),
    "other areas": Message("other areas"),
}
_WHOLES = ("nation", "prefecture", "designated cities")
_FORMER = "9"
"""The mark of a former municipality in the column 地域識別コード."""


def in_japan(figures: Figures, choice: Choice, notices: Notices) -> tuple[Figures, pd.DataFrame]:
    """The figures with the areas of one level marked as the regions, and the table of those regions."""
    names_areas = (figures.areas.code + figures.areas.name).any()
    figures = _identified(figures)
    areas, cells = figures.areas, figures.cells
    is_destination = areas.index.isin(cells.area)
    level = _level(areas.extent[is_destination], choice, figures.source)
    regions = japan.at_level(areas.code, areas.extent, level)
    if choice.prefecture and level != "nation":
        regions = regions.where(regions.str[:2] == choice.prefecture)
    if choice.within:
        regions = japan.within_place(regions, areas, choice.within, figures.source)
    if regions[is_destination].isna().all():
        cause = Message("the table has no area in {place}", place=choice.place)
        raise InputError(figures.source, "", cause, Message("Choose a place that the table covers"))
    if names_areas:
        _say_what_is_kept(areas[is_destination], regions[is_destination], level, notices)
    latest = cells.groupby("area").year.max().sort_values(kind="stable").index
    table = japan.regions_table(areas.name[latest].groupby(regions[latest]).last())

    is_vital = cells.measure.isin(["births", "deaths"])
    if is_vital.any() and not choice.is_filtered and level != "nation":
        # The nation's births and deaths include those of people who lived abroad or at an unknown address.
        regions = regions.fillna(areas.name[areas.extent == "other areas"].map(japan.OUTSIDE))
        is_outside = regions.isin(japan.OUTSIDE.values())[cells.area].to_numpy()
        figures = figures.where(~is_outside | is_vital)
    figures = replace(figures, areas=areas.assign(prefecture=regions.str[:2]))
    figures = with_regions(figures, regions, _totals(areas, regions, choice))
    return _with_origins(figures, level, notices), table


def _totals(areas: pd.DataFrame, regions: pd.Series, choice: Choice) -> dict[int, Indices]:
    """The nation, the prefectures and a city that was chosen, where all that lies in them is kept."""
    cities = regions.map(japan.municipality_of, na_action="ignore")
    totals: dict[int, Indices] = {}
    for area, code, extent in areas[regions.isna() & areas.extent.isin(_WHOLES)][["code", "extent"]].itertuples():
        if extent == "nation":
            is_part = regions.notna() & (not choice.is_filtered)
        elif extent == "prefecture":
            is_part = (regions.str[:2] == code[:2]) & (not choice.within)
        else:
            is_part = (cities == code) & bool(choice.within)
        if is_part.any():
            totals[area] = np.flatnonzero(is_part)
    return totals


def _identified(figures: Figures) -> Figures:
    """The figures with standard codes for their areas, and with each one's `extent`, which is its kind.

    An area whose name or kind changes between years stays two rows.
    """
    areas = figures.areas
    is_former = (areas.kind == _FORMER) & ~areas.name.str.endswith("地域")
    found = japan.identified(areas.code, areas.name.mask(is_former, "(旧:" + areas.name + ")"))
    numbers = found.groupby(list(found), sort=False).ngroup().to_numpy()
    return figures.renumbered(numbers, found.drop_duplicates().reset_index(drop=True))


def _level(extents: pd.Series, choice: Choice, source: str) -> str:
    """The level that the user asked for, or else the usual one among those that the table has."""
    available = japan.levels_in(extents)
    preferred = ("municipality", "prefecture") if choice.within else ("prefecture", "municipality", "nation")
    level = choice.level or next((one for one in preferred if one in available), None)
    if level in available:
        return str(level)
    if choice.level:
        cause = Message("the table has no figures by {level}", level=choice.level)
    else:
        cause = Message("the table has no area whose code is that of Japan, a prefecture or a municipality")
    raise InputError(
        source,
        "",
        cause,
        Message("Choose one of the levels that it has: {levels}", levels=listed(available) or Message("none")),
    )


def _say_what_is_kept(areas: pd.DataFrame, regions: pd.Series, level: str, notices: Notices) -> None:
    count = regions.nunique()
    notices.assume(Message("Areas read at {level} level: {count:,}.", count=count, level=_LEVELS[level]))
    if others := areas.code[regions.isna()].groupby(areas.extent).nunique().to_dict():
        kinds = (Message("{what} ({detail})", what=_KINDS_OF_AREA[kind], detail=f"{n:,}") for kind, n in others.items())
        notices.assume(
            Message("Not used, being at another level or outside the chosen place: {kinds}.", kinds=joined(kinds))
        )


def _with_origins(figures: Figures, level: str, notices: Notices) -> Figures:
    """Flows as they are if their origins are at the `level` too, and otherwise only the arrivals from everywhere."""
    cells, areas = figures.cells, figures.areas
    origins = areas.extent[areas.index.isin(cells.origin)]
    if origins.empty or (level in japan.levels_in(origins) and level != "nation"):
        return figures
    notices.warn(
        Message(
            "The table's origins and destinations are different kinds of area, so it cannot serve as flows between "
            "regions. Only the total arrivals in each destination are kept."
        )
    )
    cells = cells[cells.origin.isin(origins.index[origins == "nation"])]
    return replace(figures, cells=cells.assign(origin=NO_ORIGIN, measure="in_moves"))
