"""Line charts of comparisons and backtests."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from regionpop.grid import ratio
from regionpop.outputs.style import LINES, MUTED, style
from regionpop.studies.scoring import by_horizon


def write_comparison_charts(result: xr.Dataset, scores: pd.DataFrame, region: str | None, folder: Path) -> None:
    models, reference, last = result.model.values.tolist(), scores.reference.iloc[0], int(result.year[-1])
    unit = "Mean absolute gap, %"
    by_year = scores[scores.age.isna()].pivot(index="year", columns="model", values="mape")
    _write_lines(folder, "mape_by_year", by_year, models, f"Gap to {reference} in regions' totals", "Year", unit)
    by_age = scores[scores.age.notna() & (scores.year == last)].pivot(index="age", columns="model", values="mape")
    _write_lines(folder, "mape_by_age", by_age, models, f"Gap to {reference} by age, {last}", "Age", unit)

    totals = result.population.sum(["sex", "age"]).transpose("model", "year", "region")
    if region is None:
        ends = totals.values[:, -1]
        region = str(totals.region.values[np.argmax(ratio(np.ptp(ends, axis=0), ends.mean(axis=0)))])
    paths = totals.sel(region=region)
    _write_lines(
        folder, "paths", paths.to_pandas().T, models, f"Population of {paths['name'].item()}", "Year", "Persons"
    )


def write_backtest_chart(scores: pd.DataFrame, folder: Path) -> None:
    errors = by_horizon(scores, "share").drop("constant_share", errors="ignore").T  # in shares it is no_change
    title = "Backtest error in regions' shares of the population"
    _write_lines(folder, "error_by_horizon", errors, list(errors), title, "Years ahead", "Mean absolute error, %")


def _write_lines(
    folder: Path, name: str, lines: pd.DataFrame, order: Sequence[str], title: str, x: str, y: str
) -> None:
    """One line for each column, or one bar if there is a single row. `order` fixes each line's look."""
    looks = zip(order, cycle(LINES), cycle("osD^v<>Ph"), cycle(["-"] * len(LINES) + ["--"] * len(LINES)))
    drawn = [look for look in looks if look[0] in lines]
    with style():
        figure = Figure((8, 4.6), layout="constrained", facecolor="white")
        axes = figure.add_subplot()
        if len(lines) == 1:
            labels = [look[0] for look in drawn][::-1]
            axes.bar_label(axes.barh(labels, lines[labels].iloc[0], color=LINES[1]), fmt="{:.2f}", padding=3)
            axes.set_xlabel(f"{y} ({x}: {lines.index[0]})")
            axes.margins(x=0.1)
        else:
            positions = lines.index.to_numpy(dtype=float)
            for label, colour, marker, dash in drawn:
                axes.plot(
                    positions, lines[label], dash, color=colour, marker=marker, ms=4, markevery=len(lines) // 25 + 1
                )
            figure.legend(axes.lines, [look[0] for look in drawn], loc="outside right center", frameon=False)
            axes.set(xlabel=x, ylabel=y)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
            axes.grid(axis="y", color="#e3e6eb")
        axes.set_title(title, loc="left", size=14, pad=12, wrap=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(color=MUTED)
        (folder / "charts").mkdir(exist_ok=True)
        figure.savefig(folder / "charts" / f"{name}.png", dpi=160)
