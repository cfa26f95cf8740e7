"""The report of a backtest or a comparison: a page, and each of its figures as a vector file with its table."""

from pathlib import Path

from regionpop.outputs.maps.atlas import Atlas
from regionpop.outputs.study import figures
from regionpop.outputs.study.drawing import write_intervals, write_lines
from regionpop.outputs.study.maps import write_maps
from regionpop.outputs.study.page import render_page
from regionpop.outputs.study.subject import Subject

__all__ = ["Subject", "write_study"]


def write_study(subject: Subject, atlas: Atlas | None, page: Path) -> None:
    """Write the `page`, and beside it the figures of its opening view. A lone region has no `atlas`, and no maps."""
    basis, horizon, folder = subject.bases[0], subject.horizon, page.parent
    page.write_text(render_page(subject, atlas), encoding="utf-8", newline="\n")

    for lines in (
        *figures.over_horizons(subject, basis),
        *figures.at_horizon(subject, basis, horizon),
        *figures.of_ranges(subject, basis),
        *(figures.of_flows(subject, quantity) for quantity in subject.flows),
        figures.of_paths(subject),
    ):
        write_lines(lines, folder, subject)
    for quantity in (basis, *subject.flows):
        if standing := subject.standings(quantity).get(horizon):
            write_intervals(figures.of_differences(subject, quantity, horizon, standing.best), folder, subject)
    if atlas is not None:
        write_maps(subject, atlas, folder)
