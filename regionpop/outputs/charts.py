"""Line charts."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from regionpop.grid import Array
from regionpop.language import Language
from regionpop.outputs.files import replacing
from regionpop.outputs.lettering import shortened, wrap
from regionpop.outputs.style import GRID_LINE, LINES, MUTED, style
from regionpop.results.context import Context

_BANDS = {95: "#d6e8f3", 80: "#a3cbe4", 50: "#68abd2"}
"""The width in per cent of each pair of quantiles, and its colour."""


@contextmanager
def chart(folder: Path, name: str, title: str, height: float = 4.6, text: str = "") -> Iterator[Axes]:
    """Axes to draw on, saved as `charts/NAME.png`. `text` is any more of the user's words that need a font."""
    with style(title + text):
        figure = Figure((8, height), layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.12), facecolor="white")
        axes = figure.add_subplot()
        axes.set_title("\n".join(wrap(title, 6.4, 14)), loc="left", size=14, pad=12)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(color=MUTED)
        yield axes
        save_figure(figure, folder / "charts" / f"{name}.png")


def save_figure(figure: Figure, path: Path) -> None:
    """Save it so that the same figure gives the same file: an SVG has no date in it, and no random names."""
    with replacing(path) as draft, rc_context({"svg.hashsalt": "regionpop"}):
        figure.savefig(draft, dpi=160, metadata={"Date": None} if path.suffix == ".svg" else None)


def draw_lines(axes: Axes, lines: pd.DataFrame, titles: Mapping[str, str], x: str, y: str) -> None:
    """One line for each column, or one bar if there is a single row. The order of `titles` fixes their looks."""
    looks = zip(titles, cycle(LINES), cycle("osD^v<>Ph"), cycle(["-"] * len(LINES) + ["--"] * len(LINES)))
    drawn = {name: look for name, *look in looks if name in lines}
    labels = [shortened(titles[name], 18) for name in drawn]
    if len(lines) == 1:
        bars = axes.barh(labels, [lines[name].iloc[0] for name in drawn], color=LINES[1])
        axes.bar_label(bars, fmt="{:.2f}", padding=3)
        axes.set_xlabel(f"{y} ({x}: {lines.index[0]})")
        axes.margins(x=0.1)
        axes.invert_yaxis()
        return
    positions = lines.index.to_numpy(dtype=float)
    for name, (colour, marker, dash) in drawn.items():
        axes.plot(positions, lines[name], dash, color=colour, marker=marker, ms=4, markevery=len(lines) // 25 + 1)
    axes.figure.legend(axes.lines, labels, loc="outside right center", frameon=False)
    label_axes(axes, x, y)


def draw_path(axes: Axes, path: pd.Series, context: Context, area: int, quantiles: Array | None, say: Language) -> None:
    """Draw the counts, then the projection with its ranges if there are `quantiles` (year, quantile)."""
    if quantiles is not None:
        for i, (width, colour) in enumerate(_BANDS.items()):
            label = say("{width}% range", width=width)
            axes.fill_between(path.index, quantiles[:, i], quantiles[:, -1 - i], color=colour, lw=0, label=label)
    _draw_context(axes, context, area, say)
    axes.plot(path.index, path, color=LINES[1], lw=2.2, label=say("Projection"))
    axes.legend(frameon=False, fontsize=8)
    label_axes(axes, say("Year"), say("persons"))


def _draw_context(axes: Axes, context: Context, area: int, say: Language) -> None:
    """Draw the area's past counts, and any outside projection of it."""
    if len(observed := context.observed[area].dropna()):
        axes.plot(observed.index, observed, "o-", color=MUTED, ms=4, zorder=3, label=say("Observed"))
    if len(outside := context.outside[area].dropna()):
        axes.plot(
            outside.index, outside, ":", color=LINES[3], lw=2, label=shortened(" " + say.text(context.outside_name), 24)
        )


def label_axes(axes: Axes, x: str, y: str) -> None:
    """Title the axes, and give them whole years, figures with commas, and a light grid."""
    axes.set(xlabel=x, ylabel=y)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 9):,.10g}".replace("-", "−")))
    axes.grid(axis="y", color=GRID_LINE)
