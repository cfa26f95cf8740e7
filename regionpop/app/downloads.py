"""The files for people that the page offers for download."""

import io
import tempfile
import threading
import zipfile
from pathlib import Path

from pydantic import BaseModel

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.projections import Projections
from regionpop.errors import one_of
from regionpop.language import Language
from regionpop.outputs.briefing import files_of
from regionpop.outputs.ranges import Ranges
from regionpop.outputs.report.page import render_page
from regionpop.outputs.vision import files_for_people

FILE_NAMES = {
    "workbook": "tables.xlsx",
    "map": "map.png",
    "briefing": "briefing.pdf",
    "word": "briefing.docx",
    "vision": "vision.zip",
    "report": "report.html",
}
_DRAWING = threading.Lock()
"""Matplotlib's settings are shared by all threads."""


class View(BaseModel):
    """What the page shows, and any `target` of population by year that has been entered."""

    indicator: str
    year: int
    area: str
    target: dict[int, float] = {}


def download(kind: str, choices: Choices, projections: Projections, view: View, say: Language) -> bytes:
    """The report and the briefings include the ranges, if those have been computed for these choices."""
    name = FILE_NAMES[one_of(kind, FILE_NAMES, "kind")]
    if kind == "vision":
        return _vision(choices, projections, view, say)
    result, simulation = projections.result(choices), projections.simulation_at_hand(choices)
    if kind == "report":
        atlas = projections.baseline(choices).atlas
        if simulation is None:
            return render_page(result, atlas, say, None).encode()
        return render_page(simulation.projection, atlas, say, Ranges(simulation, say)).encode()
    with _DRAWING, tempfile.TemporaryDirectory(dir=projections.folder.parent) as folder:
        if kind in ("briefing", "word"):
            briefing = files_of(simulation or result, view.area, say, None)
            return next(content for own, content in briefing if own == name)
        path = Path(folder) / name
        if kind == "workbook":
            regionpop.export(result, path, lang=say.code)
        else:
            regionpop.draw_map(result, path, indicator=view.indicator, years=[view.year], lang=say.code)
        return path.read_bytes()


def _vision(choices: Choices, projections: Projections, view: View, say: Language) -> bytes:
    """A zip of the vision's files. The changes made on the page are its own projection."""
    vision = regionpop.vision(projections.keys(choices), region=view.area, target=view.target)
    packed = io.BytesIO()
    with _DRAWING, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files_for_people(vision, say).items():
            archive.writestr(name, content)
    return packed.getvalue()
