"""Several downloads as one set of standard tables."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from regionpop import at
from regionpop.errors import InputError, nearest
from regionpop.inputs.own_tables import own_tables
from regionpop.inputs.reading import Opened, opened
from regionpop.inputs.recognition import recognise
from regionpop.inputs.recognition.categories import is_picked
from regionpop.inputs.recognition.choice import LEVELS, Choice
from regionpop.inputs.recognition.description import Description
from regionpop.inputs.recognition.standard import KEYS
from regionpop.japan.codes import prefecture_code
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.text import compact


def import_tables(
    *downloads: str | os.PathLike[str],
    level: str | None = None,
    prefecture: str | None = None,
    pick: Sequence[str] = (),
    within: str | None = None,
) -> dict[str, pd.DataFrame]:
    """Read tables as they come, or descriptions of them, and return the standard tables by name.

    Args:
        level: `nation`; in Japan `prefecture`, `municipality`, or `ward` to have designated cities by their wards;
            for Eurostat `nuts1` to `nuts3`. By default Japan's prefectures, or else the finest areas.
        prefecture: keep only the areas in this one, by code or name.
        pick: categories to keep in place of their total, such as 日本人.
        within: keep only the areas in this one, by its name or the start of their codes, such as ES.

    Returns:
        Data frames, whose `attrs["notes"]` and `attrs["warnings"]` say what was kept and left out.

    Examples:
        A table with its ages across, and totals among its rows and columns:

        >>> import pandas as pd
        >>> import regionpop
        >>> rows = [
        ...     [2025, "North", "Men", 500, 20, 30, 450],
        ...     [2025, "North", "Women", 520, 18, 27, 475],
        ...     [2025, "North", "Total", 1020, 38, 57, 925],
        ... ]
        >>> headings = ["Year", "Area", "Sex", "Total", "0-4", "5-9", "10 and over"]
        >>> pd.DataFrame(rows, columns=headings).to_csv("counts.csv", index=False)
        >>> people = regionpop.import_tables("counts.csv")["population"]
        >>> print(people[["year", "region", "sex", "age", "population"]].astype({"population": int}))
           year region     sex age  population
        0  2025  North    male   0          20
        1  2025  North    male   5          30
        2  2025  North    male  10         450
        3  2025  North  female   0          18
        4  2025  North  female   5          27
        5  2025  North  female  10         475
    """
    return combined(read_files(downloads, level, prefecture, pick, within))


@dataclass(frozen=True)
class Imported:
    path: Path
    tables: dict[str, pd.DataFrame]
    notices: Notices
    categories: Sequence[str] = ()


class Unread(InputError):
    """A table that was opened but not understood, with its cells, from which a description can be drafted."""

    file: Opened


def read_files(
    paths: Sequence[str | os.PathLike[str]],
    level: str | None,
    prefecture: str | None,
    pick: Sequence[str],
    within: str | None,
) -> list[Imported]:
    if level not in (None, *LEVELS):
        raise InputError(
            at.option("level"), "", Message("there is no level {level!r}", level=level), nearest(str(level), LEVELS)
        )
    pick = [pick] if isinstance(pick, str) else pick
    choice = Choice(level, None if prefecture is None else prefecture_code(prefecture), within, pick)
    files = [_imported(file, choice) for path in paths for file in opened(Path(path))]
    kept = [label for file in files for label in file.categories]
    if pick and not any(is_picked(label, set(map(compact, pick))) for label in kept):
        raise InputError(
            at.option("pick"),
            "",
            Message("no file has the category {labels}", labels=listed(pick)),
            Message("Write it as the file does"),
        )
    return files


def _imported(file: Opened, choice: Choice) -> Imported:
    notices = Notices()
    if inferred := file.sheets[0].encoding:
        notices.assume(Message("The text was read in the code page {encoding}.", encoding=inferred))
    if tables := own_tables(file, choice, notices):
        return Imported(file.path, tables, notices)
    try:
        found = recognise(file.path, file.sheets, file.described or Description(), choice, notices)
    except InputError as error:
        unread = Unread(error.source, error.where, error.cause, error.remedy)
        unread.file = file
        raise unread from None
    return Imported(file.path, found.tables, notices, found.categories)


def combined(files: Sequence[Imported]) -> dict[str, pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    said = Notices()
    for file in files:
        for name, table in file.tables.items():
            if name in tables and _keys(tables[name]) != _keys(table):
                name = f"{name}_by_{'_'.join(key for key in _keys(table) if key != 'year') or 'year'}"
            tables[name] = _added(tables[name], table, name, file.path) if name in tables else table
        said.include(file.notices, about=file.path.name)
    for table in tables.values():
        table.attrs = {
            "notes": list(map(str, said.assumptions)),
            "warnings": list(map(str, said.warnings)),
            "notices": said.to_json(),
        }
    return tables


def _keys(table: pd.DataFrame) -> list[str]:
    return [key for key in (*KEYS, "order") if key in table]


def _added(earlier: pd.DataFrame, table: pd.DataFrame, name: str, path: Path) -> pd.DataFrame:
    """Files may add rows or columns to a table, and may repeat figures, but not contradict them."""
    keys = _keys(table)
    both = pd.concat([earlier, table], ignore_index=True).groupby(keys, sort=False)
    if name != "regions" and (clash := both.nunique().max(axis=1) > 1).any():
        cell = at.cell(**clash[clash].index.to_frame().iloc[0])
        raise InputError(
            path,
            cell,
            Message("an earlier file has another figure for this cell of {name}", name=name),
            Message("Import them apart"),
        )
    added = both.last().reset_index()
    return added[sorted(added, key=lambda column: column == "population")]
