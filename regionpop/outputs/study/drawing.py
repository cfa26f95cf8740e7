"""A study's charts as vector files, each with its table beside it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from regionpop.messages import joined
from regionpop.outputs.charts import label_axes, save_figure
from regionpop.outputs.lettering import LINE_SPACING, em_width, shortened, wrap
from regionpop.outputs.sheets import TWO_DECIMALS, WHOLE, ExportTable
from regionpop.outputs.spreadsheets import write_excel_csv
from regionpop.outputs.study.figures import (
    VERDICT_COLOURS,
    VERDICT_TITLES,
    Intervals,
    Lines,
    Series,
    headings_of_differences,
    note_on_the_scale,
)
from regionpop.outputs.study.subject import Subject
from regionpop.outputs.style import GRID_LINE, INK, MUTED, style

_ALSO_AS_PNG = ("error_by_horizon", "mape_by_year", "mape_by_age", "paths")
"""Programs may look for these pictures, which every release has written."""
_MOST_MARKERS, _MOST_TICKS = 25, 8
"""A line with more points has no markers, and an axis with more has no tick for each."""
_EMS_IN_A_KEY = 18
_LABEL_POINTS = 10
_WIDTH, _EDGE, _PLOT, _ROW, _UNDER_THE_AXES = 8.0, 0.2, 3.2, 0.3, 0.85
"""Inches: a chart's width and its edge, the height of lines and of one model's row, and the room for labels."""


def write_lines(figure: Lines, folder: Path, subject: Subject) -> None:
    if not figure.series:
        return
    numbers = pd.DataFrame(
        np.transpose([one.values for one in figure.series]), columns=[s.label for s in figure.series]
    )
    formats = [TWO_DECIMALS if figure.decimals else WHOLE] * len(figure.series)
    write_table(folder / "charts" / figure.name, pd.DataFrame({figure.x_title: figure.x}), numbers, formats, subject)

    drawn = [one for one in figure.series if one.model not in figure.off_the_scale]
    hidden = [one.key for one in figure.series if one.model in figure.off_the_scale]
    note, keys = note_on_the_scale(subject.say, joined(hidden)) if hidden else "", [one.key for one in drawn]
    if len(figure.x) == 1:
        with _frame(figure, folder, keys, note, left=_room_for(keys), right=0.3, height=_ROW * len(keys)) as axes:
            _draw_bars(axes, figure, drawn)
    else:
        largest = np.nanmax(np.abs(numbers.to_numpy(dtype=float)))
        left = _room_for([f"{largest:,.{figure.decimals}f}"]) + 0.35
        with _frame(figure, folder, keys, note, left=left, right=_room_for(keys) + 0.7, height=_PLOT) as axes:
            _draw_lines(axes, figure, drawn)


def write_intervals(figure: Intervals, folder: Path, subject: Subject) -> None:
    say = subject.say
    if (rows := figure.rows).empty:
        return
    verdicts, headings = [say.text(VERDICT_TITLES[verdict]) for verdict in rows.verdict], headings_of_differences(say)
    labels = pd.DataFrame({say("Model"): rows.label.tolist(), say("Verdict"): verdicts})
    formats = [TWO_DECIMALS if rows[column].dtype.kind == "f" else WHOLE for column in headings]
    write_table(
        folder / "charts" / figure.name, labels, rows[list(headings)].rename(columns=headings), formats, subject
    )

    names, places = rows.label.tolist(), range(len(rows))
    margins = {"left": _room_for(names), "right": _room_for(verdicts), "height": _ROW * len(rows)}
    with _frame(figure, folder, names, "", **margins) as axes:
        colours = rows.verdict.map(VERDICT_COLOURS).tolist()
        axes.axvline(0, color=INK, linewidth=0.8)
        if rows.low.notna().any():
            axes.hlines(places, rows.low, rows.high, colors=colours, linewidth=2)
        axes.scatter(rows.difference, places, color=colours, zorder=3)
        axes.set_yticks(places, [shortened(label, _EMS_IN_A_KEY) for label in names])
        axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=figure.x_title)
        for place, verdict, colour in zip(places, verdicts, colours, strict=True):
            axes.text(1.02, place, verdict, color=colour, va="center", transform=axes.get_yaxis_transform())
        axes.grid(axis="x", color=GRID_LINE)
        axes.set_axisbelow(True)


def write_table(stem: Path, labels: pd.DataFrame, numbers: pd.DataFrame, formats: list[str], subject: Subject) -> None:
    """Write a figure's table as CSV for Excel, with the figure's own headings."""
    if subject.hindsight:
        labels = labels.rename(columns={labels.columns[0]: f"{labels.columns[0]} · {subject.hindsight}"})
    stem.parent.mkdir(exist_ok=True)
    write_excel_csv(ExportTable(stem.name, "", labels, numbers.astype(float), formats), stem.with_suffix(".csv"))


def _room_for(labels: Sequence[str]) -> float:
    """The inches that the widest of the labels needs."""
    return min(max(map(em_width, labels)), _EMS_IN_A_KEY) * _LABEL_POINTS / 72 + 0.35


@contextmanager
def _frame(
    figure: Lines | Intervals, folder: Path, keys: Sequence[str], note: str, *, left: float, right: float, height: float
) -> Iterator[Axes]:
    """Axes to draw on, under the figure's titles, which are then saved in `charts`. Sizes are in inches.

    They are placed by hand, since Matplotlib's own layout would take longer than all the rest.
    """
    head = [(line, 14, INK) for line in wrap(figure.title, _WIDTH - 2 * _EDGE, 14)]
    head += [(line, 10, MUTED) for line in wrap(figure.subtitle, _WIDTH - 2 * _EDGE, 10)]
    top = _EDGE + sum(LINE_SPACING * size / 72 for _, size, _ in head) + 0.1
    bottom = _UNDER_THE_AXES + (0.2 if note else 0.0)
    with style(figure.title + "".join(keys)):
        whole = top + height + bottom
        canvas = Figure((_WIDTH, whole), facecolor="white")
        y = whole - _EDGE
        for line, size, colour in head:
            canvas.text(_EDGE / _WIDTH, y / whole, line, size=size, color=colour, va="top")
            y -= LINE_SPACING * size / 72
        canvas.text(_EDGE / _WIDTH, 0.12 / whole, note, size=8, color=MUTED)
        axes = canvas.add_axes((left / _WIDTH, bottom / whole, 1 - (left + right) / _WIDTH, height / whole))
        axes.spines[["top", "right"]].set_visible(False)
        yield axes
        for suffix in ("svg", "png") if figure.name in _ALSO_AS_PNG else ("svg",):
            save_figure(canvas, folder / "charts" / f"{figure.name}.{suffix}")


def _draw_lines(axes: Axes, figure: Lines, drawn: list[Series]) -> None:
    are_classes = isinstance(figure.x[0], str)
    x = np.arange(len(figure.x)) if are_classes else np.array(figure.x)
    keys = {}
    marker = "o" if len(x) <= _MOST_MARKERS else ""
    if figure.aim is not None:
        axes.axhline(figure.aim, color=MUTED, linewidth=0.8)
    for one in drawn:
        values = np.array(one.values)
        is_known = np.isfinite(values)
        look: dict[str, Any] = {"color": one.colour, "marker": marker, "ms": 3.5, "lw": 1.5}
        if one.model is None and not one.is_dashed:  # the counts
            look |= {"marker": "o", "ms": 5, "lw": 2.5, "zorder": 3}
        (keys[one.key],) = axes.plot(x[is_known], values[is_known], "--" if one.is_dashed else "-", **look)
    labels = [shortened(key, _EMS_IN_A_KEY) for key in keys]
    axes.legend(keys.values(), labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=2.8)
    label_axes(axes, figure.x_title, figure.y_title)
    if are_classes:
        axes.set_xticks(x, list(map(str, figure.x)), size=8, rotation=25, ha="right", rotation_mode="anchor")
    elif len(x) <= _MOST_TICKS:
        axes.set_xticks(x)


def _draw_bars(axes: Axes, figure: Lines, drawn: list[Series]) -> None:
    """Draw a bar for each series, where there is only one point and so no line."""
    places = np.arange(len(drawn))
    bars = axes.barh(places, [one.values[0] for one in drawn], color=[one.colour for one in drawn])
    axes.bar_label(bars, fmt=lambda value: f"{value:z.{figure.decimals}f}".replace("-", "−"), padding=3)
    axes.set_yticks(places, [shortened(one.key, _EMS_IN_A_KEY) for one in drawn])
    axes.set_xlabel(f"{figure.y_title}\n{figure.x_title}: {figure.x[0]}")
    if figure.aim is not None:
        axes.axvline(figure.aim, color=MUTED, linewidth=0.8)
    axes.use_sticky_edges = min(one.values[0] for one in drawn) >= 0
    axes.margins(x=0.12)
    axes.invert_yaxis()
