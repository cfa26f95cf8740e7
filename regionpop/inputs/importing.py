"""Several downloads as one set of standard tables."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from regionpop import at
from regionpop.errors import InputError, invalid_value, nearest
from regionpop.inputs import reader
from regionpop.inputs.apply.categories import is_picked
from regionpop.inputs.description import Description, years_do_not_match_files
from regionpop.inputs.own_tables import own_tables
from regionpop.inputs.prove.verdict import TOLERANCE, told
from regionpop.inputs.reader import Opened
from regionpop.inputs.select.choice import LEVELS, Choice
from regionpop.inputs.standard.count_kinds import count_name
from regionpop.inputs.tables import KEYS, Read
from regionpop.inputs.vocabulary.places import with_lost_zeros
from regionpop.japan.codes import prefecture_code
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_YEARS = range(1800, 2200)


def import_tables(
    *downloads: str | os.PathLike[str],
    level: str | None = None,
    prefecture: str | None = None,
    pick: Sequence[str] = (),
    within: str | None = None,
    municipality: str | None = None,
    year: int | Sequence[int] | None = None,
    expect: float | None = None,
) -> dict[str, pd.DataFrame]:
    """Read tables as they come, or descriptions of them, and return the standard tables by name.

    Args:
        level: `nation`; in Japan `prefecture`, `municipality`, or `ward` to have designated cities by their wards;
            for Eurostat `nuts1` to `nuts3`. By default Japan's prefectures, or else the finest areas.
        prefecture: keep only the areas in this one, by code or name.
        pick: categories to keep in place of their total, such as 日本人.
        within: keep only the areas in this one, by its name or the start of their codes, such as ES.
        municipality: keep only this town, or its districts. A file that names no town is taken to be of this one.
        year: the year of a table that does not state it, or one for each file.
        expect: the total of the latest year. A table that meets it within 0.1% is confirmed; any other is refused.

    Returns:
        Data frames, whose `attrs["notes"]` and `attrs["warnings"]` say what was kept and left out, and whose
        `attrs["confirmed"]` says whether every file that they come from met a total.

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
    choice = choice_of(level, prefecture, pick, within, municipality)
    return combined(read_files(downloads, choice, year, expect))


@dataclass(frozen=True)
class Imported:
    """What one file gave, and the description that it was read by. `notices` are its verdicts and `remarks`."""

    file: Opened
    read: Read
    description: Description | None
    remarks: Notices

    @property
    def notices(self) -> Notices:
        return Notices([*told(self.read.verdicts, with_advice=True), *self.remarks.assumptions], self.remarks.warnings)

    def with_tables(self, tables: dict[str, pd.DataFrame]) -> "Imported":
        return replace(self, read=replace(self.read, tables=tables))

    def refusal(self, error: InputError) -> InputError:
        """The error with this file's description, if it has one, so that the user can be offered a draft to correct."""
        return reader.Unread(error, self.file, self.description) if self.description else error


def choice_of(
    level: str | None, prefecture: str | None, pick: Sequence[str], within: str | None, municipality: str | None
) -> Choice:
    if level not in (None, *LEVELS):
        cause = Message("there is no level {level!r}", level=level)
        raise InputError(at.option("level"), "", cause, nearest(str(level), LEVELS))
    if municipality and within:
        cause = Message("this option cannot be used together with the municipality option")
        raise InputError(at.option("within"), "", cause, Message("Leave out one of them"))
    code = None if prefecture is None else prefecture_code(prefecture)
    return Choice(level, code, municipality or within, [pick] if isinstance(pick, str) else pick, bool(municipality))


def read_files(
    paths: Sequence[str | os.PathLike[str]],
    choice: Choice,
    year: int | Sequence[int] | None = None,
    expect: float | None = None,
) -> list[Imported]:
    """Read each file by itself, and check the options `pick` and `expect` against them all."""
    opened = [file for path in paths for file in reader.opened(Path(path))]
    files = [_imported(file, choice, own) for file, own in zip(opened, _years(year, len(opened)), strict=True)]
    kept = [label for file in files for label in file.read.categories]
    if choice.pick and not any(is_picked(label, choice.pick) for label in kept):
        cause = Message("no file has the category {labels}", labels=listed(choice.pick))
        raise InputError(at.option("pick"), "", cause, Message("Write it as the file does"))
    files = _with_zeros_restored(files)
    if expect is not None:
        _check_expected_total(expect, files)
    return files


def _years(year: int | Sequence[int] | None, count: int) -> Sequence[int | None]:
    """The year that the user gave for each of `count` files. One year holds for them all."""
    if year is None:
        return [None] * count
    years = list(year) if isinstance(year, Sequence) and not isinstance(year, str) else [year]
    if wrong := [one for one in years if one not in _YEARS]:
        raise InputError(at.option("year"), "", invalid_value(wrong[0]), Message("Write it like 2025"))
    if len(years) not in (0, 1, count):
        cause, remedy = years_do_not_match_files(len(years), count)
        raise InputError(at.option("year"), "", cause, remedy)
    return years if len(years) == count else [next(iter(years), None)] * count


def _imported(file: Opened, choice: Choice, year: int | None) -> Imported:
    notices = Notices()
    if inferred := file.sheets[0].encoding:
        notices.assume(
            Message(
                "The file's text encoding was taken to be {encoding}. Check that the names of the regions look right.",
                encoding=inferred,
            )
        )
    found, description = own_tables(file, choice, notices), None
    if found is None:
        found, description = reader.read(file, choice, notices, year)
    years = {int(own) for table in found.tables.values() if "year" in table for own in table.year.unique()}
    if year is not None and years != {year}:
        cause = Message(
            "the table states its own years, {years}, which differ from the year given", years=listed(sorted(years))
        )
        raise InputError(file.path, "", cause, Message("Leave out --year, or give each file its own year"))
    return Imported(file, found, description, notices)


def _with_zeros_restored(files: list[Imported]) -> list[Imported]:
    """The files with 01001 for 1001, where a spreadsheet has dropped the zero in some of them."""
    dated = [
        table[["year", "region"]].drop_duplicates()
        for file in files
        for table in file.read.tables.values()
        if {"year", "region"} <= set(table)
    ]
    if len(dated) < 2:
        return files
    given = pd.concat(dated)
    if not (full := with_lost_zeros(given.year, given.region)):
        return files
    codes = dict.fromkeys(("region", "origin", "destination"), full)
    return [
        file.with_tables({name: table.replace(codes) for name, table in file.read.tables.items()}) for file in files
    ]


def _check_expected_total(expected: float, files: Sequence[Imported]) -> None:
    """The first kind of table in the files, in its latest year, must have the total that the user expects."""
    verdicts = [verdict for file in files for verdict in file.read.verdicts if verdict.total is not None]
    if not verdicts:
        cause = Message("these tables have no total to compare with the expected one")
        raise InputError(at.option("expect"), "", cause, Message("Leave out the option"))
    measure = "population" if any(one.measure == "population" for one in verdicts) else verdicts[0].measure
    year = max(one.year for one in verdicts if one.measure == measure)
    latest = [one for one in verdicts if (one.measure, one.year) == (measure, year)]
    rows = next(table for table in combined(files).values() if measure in table).query(f"year == {year}")
    if "variant" in rows:
        rows = rows[rows.variant == ("medium" if (rows.variant == "medium").any() else rows.variant.iloc[0])]
    total = float(rows[measure].sum())
    if not abs(total - expected) <= TOLERANCE * expected:
        concerned = [file for file in files if any(verdict in latest for verdict in file.read.verdicts)]
        cause = Message(
            "its total in {year} is {total:,.0f}, but you expect {expected:,.0f}. The largest areas are {areas}",
            year=year,
            total=total,
            expected=expected,
            areas=latest[0].largest,
        )
        names = listed(one.file.path.name for one in concerned)
        remedy = Message(
            "Check that the right level of areas and the right category were read, and correct the description of "
            "the table if need be"
        )
        raise concerned[0].refusal(InputError(names, "", cause, remedy))
    for verdict in latest:
        verdict.meets_expected = True


def combined(files: Sequence[Imported]) -> dict[str, pd.DataFrame]:
    """The tables of all the files by name, with the verdicts and notices in their `attrs`.

    Tables of one name are joined if they have the same keys. Otherwise the later is named after its keys, like
    `births_by_region_age`.
    """
    tables: dict[str, pd.DataFrame] = {}
    said = Notices()
    for file in files:
        for name, table in file.read.tables.items():
            if name in tables and _keys(tables[name]) != _keys(table):
                name = f"{name}_by_{'_'.join(key for key in _keys(table) if key != 'year') or 'year'}"
            tables[name] = _added(tables[name], table, name, file.file.path) if name in tables else table
        said.include(file.notices, about=file.file.path.name)
    verdicts = [verdict for file in files for verdict in file.read.verdicts]
    for table in tables.values():
        own = [verdict for verdict in verdicts if verdict.measure in table] or verdicts
        table.attrs = {
            "confirmed": bool(own) and all(verdict.is_confirmed for verdict in own),
            "notes": list(map(str, said.assumptions)),
            "warnings": list(map(str, said.warnings)),
            "notices": said.to_json(),
        }
    return tables


def _keys(table: pd.DataFrame) -> list[str]:
    return [key for key in (*KEYS, "order") if key in table]


def _added(earlier: pd.DataFrame, table: pd.DataFrame, name: str, path: Path) -> pd.DataFrame:
    """Two files' tables as one. The later may add rows or columns and repeat figures, but not contradict them."""
    keys = _keys(table)
    both = pd.concat([earlier, table], ignore_index=True).groupby(keys, sort=False)
    if name != "regions" and (clash := both.nunique().max(axis=1) > 1).any():
        cell = at.cell(**clash[clash].index.to_frame().iloc[0])
        raise InputError(
            path,
            cell,
            Message("an earlier file has another figure for this cell of the table of {name}", name=count_name(name)),
            Message("Import the files separately, or leave one of them out"),
        )
    added = both.last().reset_index()
    return added[sorted(added, key=lambda column: column == "population")]
