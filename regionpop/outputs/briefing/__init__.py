"""A briefing on one region: a few printed pages, and its charts as files for slides."""

import io
import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import xarray as xr
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.outputs.briefing.panels import Panel, Subject, panels_of
from regionpop.outputs.files import replacing
from regionpop.outputs.maps.sheet import wrap
from regionpop.outputs.style import INK, MUTED, style
from regionpop.results.join import KINDS
from regionpop.results.record import Record
from regionpop.results.simulation import Simulation

_A4 = (8.27, 11.69)
_LEFT, _WIDTH = 0.09, 0.84
_LINES_ON_A_PAGE = 62


def brief(
    result: xr.Dataset | Simulation,
    folder: str | os.PathLike[str],
    *,
    region: str = "total",
    lang: str = "en",
    year: int | None = None,
) -> list[Path]:
    """Write `briefing.pdf` on a region or group, and its charts as PNG and SVG. Returns the files written.

    Args:
        result: of `run`; or of `simulate`, to show ranges too. Of a comparison, the first model is shown.
        region: by code or name; by default all regions together.
        year: the last year to show; by default the end year. One between two steps is interpolated.

    Examples:
        >>> import regionpop
        >>> files = regionpop.brief(regionpop.run("japan"), "briefing", region="Akita")
        >>> sorted(file.name for file in files if file.suffix != ".svg")
        ['briefing.pdf', 'causes.png', 'households.png', 'path.png', 'pyramids.png']
    """
    subject, folder, written = Subject.of(result, region, Language(lang), year), Path(folder), []
    with style(subject.name), ExitStack() as together:

        def draft(name: str) -> Path:
            written.append(folder / name)
            return together.enter_context(replacing(folder / name))

        panels = panels_of(subject)
        with PdfPages(printed := io.BytesIO()) as pages:
            for page in pages_of(subject, panels):
                pages.savefig(page)
        draft("briefing.pdf").write_bytes(printed.getvalue())
        for name, panel in panels.items():
            slide = Figure((9, 5), layout="constrained", facecolor="white")
            axes = slide.add_subplot()
            panel.draw(axes)
            axes.set_title(
                subject.say("{title}: {model}", title=panel.title, model=subject.name), loc="left", size=15, pad=12
            )
            for ending in ("png", "svg"):
                slide.savefig(draft(f"{name}.{ending}"), dpi=160)
    return written


def pages_of(subject: Subject, panels: dict[str, Panel]) -> list[Figure]:
    say, pages = subject.say, [Figure(_A4, facecolor="white") for _ in range(2)]
    _write(pages[0], 0.875, wrap(subject.summary, _A4[0] * _WIDTH, 10.5), 10.5)
    places = {
        "path": (0, 0.47, 0.28),
        "pyramids": (0, 0.08, 0.29),
        "causes": (1, 0.68, 0.19),
        "households": (1, 0.41, 0.19),
    }
    if counted := [name for name in KINDS if name in panels]:
        pages.append(Figure(_A4, facecolor="white"))
        places |= {name: (2, 0.72 - 0.215 * row, 0.145) for row, name in enumerate(counted)}
    for name, panel in panels.items():
        page, bottom, height = places[name]
        axes = pages[page].add_axes((_LEFT + 0.07, bottom, _WIDTH - 0.07, height))
        panel.draw(axes)
        axes.tick_params(labelsize=8)
        pages[page].text(_LEFT, bottom + height + 0.015, panel.title, size=12)
    _table(pages[1], 0.34 if "households" in panels else 0.6, subject.table)

    record = Record.of(subject.result)
    lists = {
        say("Warnings"): [say.notice(notice) for notice in record.warnings],
        say("Assumptions"): [
            *filter(None, [wording.note_of(subject.result, say)]),
            *map(say.notice, record.assumptions),
        ],
        say("Sources"): wording.sources_of(subject.result, say),
    }
    lines = [line for heading, texts in lists.items() if texts for line in (heading, *_bullets(texts), "")]
    for first in (0, _LINES_ON_A_PAGE)[: 1 + (len(lines) > _LINES_ON_A_PAGE)]:
        pages.append(Figure(_A4, facecolor="white"))
        _write(pages[-1], 0.89, lines[first : first + _LINES_ON_A_PAGE], 8, headings=list(lists))
    for number, figure in enumerate(pages, start=1):
        title = wrap(subject.title, _A4[0] * _WIDTH, 17)[:1]
        figure.text(_LEFT, 0.94, title[0], size=17 if number == 1 else 11)
        figure.text(_LEFT, 0.92, wrap(subject.subtitle, _A4[0] * _WIDTH, 9)[0], size=9, color=MUTED)
        figure.text(_LEFT + _WIDTH, 0.025, f"regionpop  {number}/{len(pages)}", size=8, color=MUTED, ha="right")
    return pages


def _bullets(texts: Sequence[str]) -> list[str]:
    wrapped = (wrap(text, _A4[0] * _WIDTH - 0.2, 8) for text in texts)
    return [("   " if i else "• ") + line for lines in wrapped for i, line in enumerate(lines)]


def _write(page: Figure, top: float, lines: Sequence[str], size: float, headings: Sequence[str] = ()) -> None:
    for i, line in enumerate(lines):
        page.text(_LEFT, top - i * 1.4 * size / 72 / _A4[1], line, size=11 if line in headings else size, color=INK)


def _table(page: Figure, top: float, rows: Sequence[Sequence[str]]) -> None:
    for i, (label, *cells) in enumerate(rows[:17]):
        y = top - 0.018 * i
        page.text(_LEFT, y, wrap(label, 3.9, 8)[0] if label else "", size=8)
        for j, cell in enumerate(reversed(cells)):
            page.text(_LEFT + _WIDTH - 0.12 * j, y, cell, size=8, ha="right", color=INK if i else MUTED)
        page.add_artist(Line2D([_LEFT, _LEFT + _WIDTH], [y - 0.005] * 2, lw=0.4, color="#c9ced6"))
