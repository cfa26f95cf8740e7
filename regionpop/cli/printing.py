"""What the commands say when they are done."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr
from rich.console import Console
from rich.table import Table

from regionpop.studies.record import Record
from regionpop.studies.summary import summarise, summarise_total

_EXTREMES = 3


def console(*, stderr: bool = False) -> Console:
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def print_summary(result: xr.Dataset) -> None:
    population = result.population.isel(model=0)
    first, last = result.year.values[[0, -1]]
    title = Record.of(result).scenario.get("title", "Projection")
    console().print(f"{title}: {first} to {last}, model {population.model.item()}\n", style="bold", soft_wrap=True)

    table = Table(box=None, pad_edge=False)
    table.add_column("")
    for heading in (str(first), str(last), "Change", f"65+ {first}", f"65+ {last}"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_row(*_cells(summarise_total(population)), style="bold")
    ranked = summarise(population).dropna(subset="change").sort_values("change", ascending=False, kind="stable")
    top = ranked.head(min(_EXTREMES, (len(ranked) + 1) // 2))
    bottom = ranked.iloc[len(top) :].tail(_EXTREMES)[::-1]
    groups = {
        "Largest gains" if (top.change > 0).any() else "Smallest losses": top,
        "Largest losses" if (bottom.change < 0).any() else "Smallest gains": bottom,
    }
    for heading, rows in groups.items() if len(ranked) > 1 else ():
        table.add_row(heading, style="italic")
        for _, row in rows.iterrows():
            table.add_row(*_cells(row, indent="  "))
    console().print(table)


def print_auto(result: xr.Dataset) -> None:
    if said := [str(notice) for notice in Record.of(result).assumptions if "auto" in notice.template.split()]:
        console().print("\n" + " ".join(said))


def print_frame(title: str, frame: pd.DataFrame) -> None:
    """A table of numbers, with its index as the first column."""
    table = Table(box=None, pad_edge=False)
    table.add_column(str(frame.index.name or ""), overflow="fold")
    for heading in frame.columns:
        table.add_column(str(heading), justify="right", overflow="fold")
    for label, row in frame.iterrows():
        table.add_row(str(label), *("-" if pd.isna(value) else f"{value:,.2f}" for value in row))
    console().print(title, style="bold", soft_wrap=True)
    console().print(table)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def print_files(folder: Path, written: Sequence[Path]) -> None:
    names = dict.fromkeys(path.relative_to(folder).parts[0] for path in written)
    console().print(f"\nWritten to {folder}: {', '.join(names)}", soft_wrap=True)
    if "report.html" in names:
        console().print(f"Open {folder / 'report.html'}", soft_wrap=True)


def _cells(row: pd.Series, indent: str = "") -> list[str]:
    shares = [
        ("-" if pd.isna(row[c]) else f"{row[c]:{s}.1f}%")
        for c, s in (("change", "+"), ("old_first", ""), ("old_last", ""))
    ]
    return [indent + row["name"], f"{row['first']:,.0f}", f"{row['last']:,.0f}", *shares]
