"""Summaries of results, for the terminal."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd
import xarray as xr
from rich.table import Table

from regionpop.cli.console import console, print_warning, written_to
from regionpop.language import Language
from regionpop.outputs import wording
from regionpop.results.comparison import comparison_tables
from regionpop.results.definitions import STANDARD, Indicator, find_indicators
from regionpop.results.groups import groups_of
from regionpop.results.people import People
from regionpop.results.record import Record
from regionpop.results.tables import Tables
from regionpop.results.yearly import end_year, people_in

_EXTREMES = 3
"""How many regions are listed at each end of the ranking."""
_YEARS_BETWEEN_ROWS = 5
"""A projection by single years would otherwise fill the screen."""
_TOPICS_PRINTED = ("outside", "lever", "yearly", "housing", "schools", "flows")


def print_summary(result: xr.Dataset, say: Language) -> None:
    """Print the population and its ageing, for all regions together and for those that change most."""
    first, last = int(result.year[0]), end_year(result)
    title = wording.title_with_years(wording.subtitle_of(result, say), first, last, say)
    console().print(title + "\n", style="bold", soft_wrap=True)

    columns = {
        say("{year}", year=first): ("population", 0),
        say("{year}", year=last): ("population", -1),
        say("Change"): ("change", -1),
    }
    if STANDARD["share_65_plus"] in find_indicators(None, result.age.values.tolist()):
        columns[say("65+ {year}", year=first)] = ("share_65_plus", 0)
        columns[say("65+ {year}", year=last)] = ("share_65_plus", -1)
    table = Table(box=None, pad_edge=False)
    table.add_column("")
    for heading in columns:
        table.add_column(heading, justify="right", no_wrap=True)

    def add_rows(people: People, names: Sequence[str], positions: Iterable[int], indent: str = "") -> None:
        figures = [(STANDARD[name], STANDARD[name].compute(people)[0, year]) for name, year in columns.values()]
        for area in positions:
            table.add_row(indent + names[area], *(_cell(values[area], indicator) for indicator, values in figures))

    regions = people_in(result, [last])
    add_rows(people_in(result, [last], groups_of(result)[:1]), [say("All regions")], [0])
    for heading, changes in _extremes(pd.Series(STANDARD["change"].compute(regions)[0, -1]), say).items():
        table.add_row(heading, style="italic")
        add_rows(regions, result[say.name_field].values.tolist(), changes.index, indent="  ")
    console().print(table)
    if note := wording.note_of(result, say):
        console().print("\n" + note, soft_wrap=True)


def _extremes(changes: pd.Series, say: Language) -> dict[str, pd.Series]:
    """The regions at each end of the ranking by change, under headings that are true of every one of them."""
    ranked = changes.dropna().sort_values(ascending=False)
    if len(ranked) < 2:
        return {}
    gains, losses = ranked[ranked > 0], ranked[ranked < 0]
    if len(gains) and len(losses):
        return {say("Largest gains"): gains.head(_EXTREMES), say("Largest losses"): losses[::-1].head(_EXTREMES)}
    top = ranked.head(min(_EXTREMES, (len(ranked) + 1) // 2))
    bottom = ranked.iloc[len(top) :][::-1].head(_EXTREMES)
    if len(gains):
        return {say("Largest gains"): top, say("Smallest gains"): bottom}
    return {say("Smallest losses"): top, say("Largest losses"): bottom}


def _cell(value: float, indicator: Indicator) -> str:
    """A figure with plain hyphens, since not every console's code page has a minus sign or a dash."""
    text = wording.figure_with_unit(value, indicator, signed=indicator.no_change == 0)
    return text.replace("−", "-").replace("–", "-")


def print_comparison(result: xr.Dataset, say: Language) -> None:
    """Print how far the regions lie from the first projection. For scenarios, their totals come first."""
    titles = wording.model_titles(result, say)
    if "scenarios" in Record.of(result).details:
        years = [int(result.year[0]), end_year(result)]
        totals = people_in(result, years[1:], groups_of(result)[:1]).count()[:, [0, -1], 0]
        frame = pd.DataFrame(totals, result.model.values, [say("{year}", year=year) for year in years])
        print_frame(say("Population of all regions"), frame.rename(index=titles), decimals=0)
        console().print()
    scores = comparison_tables(result)["scores"].query("age.isna()")
    by_year = scores.pivot(index="year", columns="model", values="mape")[scores.model.unique()]
    is_shown = (by_year.index[-1] - by_year.index) % _YEARS_BETWEEN_ROWS == 0
    title = say("Mean absolute gap to {model} in the regions' populations, %", model=titles[scores.reference.iloc[0]])
    print_frame(title, by_year[is_shown].rename(columns=titles))


def print_frame(title: str, frame: pd.DataFrame, decimals: int = 2) -> None:
    """Print a table of numbers under its title, with its index as the first column."""
    table = Table(box=None, pad_edge=False)
    table.add_column("", overflow="fold")
    for heading in frame.columns:
        table.add_column(str(heading), justify="right", overflow="fold")
    for label, row in frame.iterrows():
        table.add_row(str(label), *("-" if pd.isna(value) else f"{value:,.{decimals}f}" for value in row))
    console().print(title, style="bold", soft_wrap=True)
    console().print(table)


def print_ending(
    result: xr.Dataset | pd.DataFrame | Tables, folder: Path, written: Sequence[Path], say: Language
) -> None:
    """Print the assumptions that the user should not miss, the warnings, and where the files were written."""
    record = Record.of(result)
    topics = (*_TOPICS_PRINTED, "auto") if "auto" in record.details else _TOPICS_PRINTED
    chosen = [notice for notice in record.assumptions if notice.topic in topics]
    for (about, _), alike in groupby(chosen, lambda notice: (notice.about, notice.topic)):
        console().print("\n" + (f"{about}: " if about else "") + say.paragraph(notice.message for notice in alike))
    for notice in record.warnings:
        print_warning(say.notice(notice), say)
    names = dict.fromkeys(path.relative_to(folder).parts[0] for path in written)
    console().print("\n" + written_to(folder, names, say), soft_wrap=True)
    if "report.html" in names:
        console().print(say("Open {file}", file=folder / "report.html"), soft_wrap=True)
