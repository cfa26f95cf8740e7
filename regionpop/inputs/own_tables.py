"""Importing tables that are already in the standard form."""

import math
from contextlib import suppress

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.arrays.regions import implied_names
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.merging import checked_counts, with_whole_numbers
from regionpop.inputs.prove.verdict import Verdict
from regionpop.inputs.reader import Opened
from regionpop.inputs.reading import read_standard, read_table, standard_sheets, verdict_on_standard
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.standard.table import ABOUT_A_COUNT, Table
from regionpop.inputs.starting_events import COLUMNS as EVENT_COLUMNS
from regionpop.inputs.tables import Read
from regionpop.inputs.vocabulary import cells
from regionpop.japan.areas import regions_table
from regionpop.japan.locating import prefectures_of
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.text import compact, plain

_FORMS = {
    "population": ("year", "region", "sex", "age", "population"),
    "transitions": ("year", "origin", "destination", "sex", "age", "migrants"),
    "moves": ("year", "origin", "destination", "moves"),
    "regions": ("region", "name"),
}
_KEYS = ("year", "origin", "destination", "merged", "sex", "age")
_NAMES = ["region", "name", "name_ja", "parent"]
_MOST_BLANK_OF_100 = 30
"""With more blanks than this in its first 100 rows, the first column has labels that each hold for several rows."""


def own_tables(file: Opened, choice: Choice, notices: Notices) -> Read | None:
    """The file's tables if it has our columns and no others, or `None` to leave it to the general reader."""
    rows = file.sheets[0].rows
    if _has_merged_cells(rows):
        return None
    headings = {plain(text) for text in rows[0] if text} if rows else set()
    for name, required in _FORMS.items():
        allowed = {*required, *ABOUT_A_COUNT, *_NAMES, *(() if name == "regions" else _KEYS)}
        if set(required) <= headings <= allowed and len(sheets := standard_sheets(file, required)) == 1:
            return _in_form(name, file, sheets[0], choice, notices)
    return _own_events(file, headings, notices)


def _has_merged_cells(rows: list[list[str]]) -> bool:
    return sum(bool(row) and not row[0] for row in rows[:100]) > _MOST_BLANK_OF_100


def _in_form(name: str, file: Opened, sheet: Sheet, choice: Choice, notices: Notices) -> Read | None:
    """A sheet in the standard form of that `name`. A population with withheld figures is left to the proof."""
    required = _FORMS[name]
    table, column = read_standard(file, sheet, required, notices), required[-1]
    if name == "regions":
        return Read({name: _names(table)})
    if name == "population" and any(map(cells.is_withheld, pd.unique(table.columns[column]))):
        return None
    counts = with_whole_numbers(checked_counts(table, column), column)
    tables = _chosen(counts, _named(file, table), choice, str(file.path)) if name == "population" else {name: counts}
    verdict = _unconfirmed(tables[name], column, by="region" if name == "population" else "destination")
    proven = verdict_on_standard(file, sheet)
    is_of_the_same_people = proven is not None and math.isclose(proven.total or 0, verdict.total or 0)
    return Read(tables, [proven if proven and is_of_the_same_people else verdict])


def _unconfirmed(counts: pd.DataFrame, column: str, by: str) -> Verdict:
    """A verdict that only states the latest year's total."""
    year = int(counts.year.max())
    return Verdict(column).with_totals(year, counts[counts.year == year].groupby(by)[column].sum(), {})


def _own_events(file: Opened, headings: set[str], notices: Notices) -> Read | None:
    """A table of births, deaths, or moves in both directions.

    A row that is absent is a zero. A table of only births or deaths is left to the general reader if it has totals
    or a row for every cell, because that reader also proves it.
    """
    kinds = {name: columns for name, columns in EVENT_COLUMNS.items() if set(columns) <= headings}
    required = ("year", "region", *(column for columns in kinds.values() for column in columns))
    has_only_ours = set(required) <= headings <= {*required, "sex", "age", *_NAMES}
    if not (kinds and has_only_ours and len(sheets := standard_sheets(file, required)) == 1):
        return None
    table, read = read_standard(file, sheets[0], required, notices), Read()
    cells_in_all = np.prod([len(set(table.columns[key])) for key in ("year", "region", "sex", "age") if key in table])
    if set(kinds) <= {"births", "deaths"} and (table.has_totals or len(table) == cells_in_all):
        return None
    for name, columns in kinds.items():
        for column in columns:
            counts = with_whole_numbers(checked_counts(table, column), column)
            read.tables[name] = read.tables.get(name, counts).assign(**{column: counts[column]})
            read.verdicts.append(_unconfirmed(counts, column, by="region"))
    return read


def _names(table: Table) -> pd.DataFrame:
    return pd.DataFrame({key: table.columns[key] for key in _NAMES if key in table})


def _named(file: Opened, table: Table) -> pd.DataFrame:
    """The regions' names, from the table itself or from a `regions.csv` beside it that is one of ours."""
    if (implied := implied_names(table)) is not None:
        return _names(implied)
    with suppress(InputError):
        return _names(read_table(file.path.with_name("regions.csv"), _FORMS["regions"]))
    return pd.DataFrame(columns=["region"])


def _chosen(counts: pd.DataFrame, named: pd.DataFrame, choice: Choice, source: str) -> dict[str, pd.DataFrame]:
    """The tables `population` and `regions`, with only the areas that the user chose."""
    codes = counts.region.unique().tolist()
    if not set(codes) <= set(named.region):
        is_japans = choice.prefecture or prefectures_of(codes, codes, codes, [""])
        own = pd.Series(codes, codes)
        named = regions_table(own) if is_japans else pd.DataFrame({"region": codes, "name": codes})
    regions = named.reindex(columns=_NAMES, fill_value="").fillna("").drop_duplicates("region", keep="last")
    regions["name"] = regions.name.where(regions.name != "", regions.region)
    keep = regions.region.isin(codes)
    if choice.prefecture:
        by_own_code = regions.region.str.zfill(5).str.startswith(choice.prefecture)
        keep &= by_own_code | regions.parent.str.startswith(choice.prefecture)
    if choice.within:
        spellings = regions[["region", "name", "name_ja"]].map(compact)
        meant = regions.region[(spellings == compact(choice.within)).any(axis=1)]
        keep &= regions.region.isin(meant) | regions.parent.isin(meant) | regions.region.str.startswith(choice.within)
    if not keep.any():
        raise InputError(
            source,
            at.column("region"),
            Message("the table has no area in {place}", place=choice.place),
            Message("Choose a place that the table covers. If the table has only codes, give the place by its code"),
        )
    if choice.level and not choice.prefecture:
        raise InputError(
            source,
            "",
            Message("a table in the standard form has no levels of areas to choose from"),
            Message("Leave out the level, or use `regionpop merge`"),
        )
    regions = regions[keep | regions.region.isin(regions.parent[keep])]
    regions = regions[[key for key in _NAMES if (regions[key] != "").any()]].reset_index(drop=True)
    return {"population": counts[counts.region.isin(regions.region)].reset_index(drop=True), "regions": regions}
