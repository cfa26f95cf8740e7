"""A briefing on one region, as PDF and for Word, and its charts as files for slides."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.arrays.groups import TOTAL
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.outputs import wording
from regionpop.outputs.briefing.document import Document
from regionpop.outputs.briefing.map import map_of
from regionpop.outputs.briefing.panels import panels_of
from regionpop.outputs.briefing.pdf import as_pdf
from regionpop.outputs.briefing.sections import standard_briefing
from regionpop.outputs.briefing.subject import Subject
from regionpop.outputs.briefing.vision import vision_briefing, vision_panels
from regionpop.outputs.briefing.word import as_docx
from regionpop.outputs.files import replacing
from regionpop.outputs.style import style
from regionpop.results.areas import area_named
from regionpop.results.simulation import Simulation
from regionpop.results.vision import Vision


def brief(
    result: xr.Dataset | Simulation | Vision,
    folder: str | os.PathLike[str],
    *,
    region: str = "total",
    lang: str = "en",
    year: int | None = None,
) -> list[Path]:
    """Write `briefing.pdf` and `briefing.docx` on a region or group, and its charts as PNG and SVG.

    Args:
        result: of `run`; of `simulate`, to show ranges too; or of `vision`, for that vision's own briefing. Of a
            comparison, the first model is shown.
        region: by code or name; by default all regions together.
        year: the last year to show; by default the end year. One between two steps is interpolated.

    Returns:
        The files written.

    Examples:
        >>> import regionpop
        >>> files = regionpop.brief(regionpop.run("japan"), "briefing", region="Akita")
        >>> sorted(file.name for file in files if file.suffix != ".svg")
        ['briefing.docx', 'briefing.pdf', 'causes.png', 'households.png', 'map.png', 'parent.png', 'path.png',
         'pyramids.png']
    """
    say = Language(lang)
    if isinstance(result, Vision):
        _check_is_its_own(result, region, year)
        region, year = result.region, result.year
    files = dict(files_of(result, region, say, year))
    with ExitStack() as together:
        for name, content in files.items():
            together.enter_context(replacing(Path(folder) / name)).write_bytes(content)
    return [Path(folder) / name for name in files]


def files_of(
    result: xr.Dataset | Simulation | Vision, region: str, say: Language, year: int | None, charts_in: str = ""
) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each file of a briefing. The charts' names begin with `charts_in`."""
    document, slides = composed(result, region, say, year)
    yield "briefing.pdf", as_pdf(document)
    yield "briefing.docx", as_docx(document)
    for name, slide in slides.items():
        for ending in ("png", "svg"):
            with style("".join(document.lines)):
                slide.savefig(drawn := io.BytesIO(), format=ending, dpi=160)
            yield f"{charts_in}{name}.{ending}", drawn.getvalue()


def composed(
    result: xr.Dataset | Simulation | Vision, region: str, say: Language, year: int | None = None
) -> tuple[Document, dict[str, Figure]]:
    """The document, and its charts at the size of a slide."""
    subject = Subject.of(result.projection if isinstance(result, Vision) else result, region, say, year)
    names = subject.label + (subject.parent.name if subject.parent else "")
    with style(wording.text_of(subject.result, say) + names):
        panels = panels_of(subject)
        map_slide, on_map = map_of(subject)
        if isinstance(result, Vision):
            panels |= vision_panels(result, subject)
            document = vision_briefing(result, subject, panels, on_map)
        else:
            document = standard_briefing(subject, panels, on_map)
        slides = {name: panel.slide(subject) for name, panel in panels.items()}
    return document, slides | ({"map": map_slide} if map_slide else {})


def _check_is_its_own(vision: Vision, region: str, year: int | None) -> None:
    is_elsewhere = region != TOTAL and area_named(vision.projection, region).code != vision.region
    if is_elsewhere or year not in (None, vision.year):
        cause = Message(
            "the briefing of a population vision can only be on the region and the year that the vision was made for"
        )
        raise InputError(
            at.option("region" if is_elsewhere else "year"),
            "",
            cause,
            Message("Make another vision, for the region and the year that you want"),
        )
