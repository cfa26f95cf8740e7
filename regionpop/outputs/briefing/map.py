"""The briefing's map: a region among its neighbours, or the regions of a group."""

import warnings

import xarray as xr
from matplotlib.figure import Figure

from regionpop.errors import Caution, InputError
from regionpop.messages import Message
from regionpop.outputs.briefing.document import WIDTH, Block, Paragraph, Picture
from regionpop.outputs.briefing.subject import Subject
from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.maps.draw import Maps

_TALLEST, _LEGEND = 4.6, 0.7
"""The heights of the map and of its legend, in inches."""


def map_of(subject: Subject) -> tuple[Figure | None, list[Block]]:
    """The map of population change, as a figure for a slide and as blocks for the briefing.

    A region that is projected alone gets the map of Japan's prefectures if it is known to be in one, and else no map.
    """
    parent, area, say = subject.parent, subject.area, subject.say
    marked: tuple[str, ...]
    if len(area.regions) > 1:
        result, shown, marked = subject.result, area.regions, ()
    elif parent is None:
        return None, []
    elif parent.source is None:
        result, shown, marked = subject.result, parent.group.regions, area.regions
    else:
        result, shown = parent.result, tuple(parent.result.region.values.tolist())
        marked = parent.group.regions if len(parent.group.regions) == 1 else ()
    is_cropped = len(shown) < result.sizes["region"]
    result = result.sel(region=list(shown))
    if (atlas := _atlas(result, is_cropped=is_cropped)) is None:
        return None, []

    maps, year = Maps(result, atlas, say, marked=marked), subject.years[-1]
    figure = Figure((WIDTH, _TALLEST + _LEGEND), facecolor="white")
    height = figure.get_figheight()
    axes = figure.add_axes((0, _LEGEND / height, 1, _TALLEST / height))
    legend = figure.add_axes((0.17, 0.32 / height, 0.66, 0.12 / height))
    title, extremes = maps.draw_on(axes, legend, "change", year=year)
    notes = [extremes, *atlas.credits(say)]
    if parent is not None and parent.source is not None and len(area.regions) == 1:
        notes.append(
            say(
                "This map shows regionpop's built-in projection of the prefectures, whose base year may differ from "
                "this briefing's."
            )
        )
    if atlas.boundaries is None:
        notes.append(say("Each tile is a region. The tiles do not show where the regions lie."))
    blocks: list[Block] = [Picture.of(title, figure), *(Paragraph(note, is_note=True) for note in notes if note)]
    return maps.of_indicator("change", [year]), blocks


def _atlas(result: xr.Dataset, *, is_cropped: bool) -> Atlas | None:
    """The result's shapes; or `None`, with a warning, if their file has gone. The briefing then only lacks its map."""
    try:
        atlas = Atlas(result, is_cropped=is_cropped)
    except InputError as error:
        warnings.warn(Caution(Message("The briefing has no map. {error}", error=error.message)), stacklevel=2)
        return None
    for notice in atlas.notices.warnings:
        warnings.warn(Caution(notice.message), stacklevel=2)
    return atlas
