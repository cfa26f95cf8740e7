"""Several downloads as one set of standard tables."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from regionpop.errors import InputError, listed, nearest
from regionpop.inputs import files
from regionpop.inputs.official import read_download
from regionpop.inputs.official.standard import KEYS
from regionpop.japan.areas import LEVELS
from regionpop.japan.codes import prefecture_code
from regionpop.notices import Notices


def import_tables(
    *downloads: str | os.PathLike[str],
    level: str | None = None,
    prefecture: str | None = None,
    pick: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """Read official downloads as they come, and return the standard tables by name.

    Args:
        level: `nation`, `prefecture`, `municipality`, or `ward` to have designated cities by their wards.
            By default prefectures, or the only level that a file has.
        prefecture: keep only the areas in this one, by code or name.
        pick: categories to keep in place of their total, such as 日本人.

    Returns:
        Data frames, whose `attrs["notes"]` and `attrs["warnings"]` say what was kept and left out.
    """
    if level not in (None, *LEVELS):
        raise InputError("the level option", "", f"there is no level {level!r}", nearest(str(level), LEVELS))
    within, pick = (
        None if prefecture is None else prefecture_code(prefecture),
        [pick] if isinstance(pick, str) else pick,
    )
    tables: dict[str, pd.DataFrame] = {}
    said = Notices()
    for path in map(Path, downloads):
        notices = Notices()
        sheets = files.sheets(path, files.read_bytes(path))
        for name, table in read_download(path, sheets, notices, level=level, within=within, pick=pick).items():
            if name in tables and _keys(tables[name]) != _keys(table):
                name = f"{name}_by_{'_'.join(key for key in _keys(table) if key != 'year') or 'year'}"
            tables[name] = _added(tables[name], table, name, path) if name in tables else table
        said.include(notices, about=path.name)
    if pick and not any(
        "kept" in notice.values and any(word in notice.values["kept"] for word in pick) for notice in said.assumptions
    ):
        raise InputError("the pick option", "", f"no file has the category {listed(pick)}", "Write it as the file does")
    for table in tables.values():
        table.attrs = {
            "notes": list(map(str, said.assumptions)),
            "warnings": list(map(str, said.warnings)),
            "notices": asdict(said),
        }
    return tables


def _keys(table: pd.DataFrame) -> list[str]:
    return [key for key in (*KEYS, "order") if key in table]


def _added(earlier: pd.DataFrame, table: pd.DataFrame, name: str, path: Path) -> pd.DataFrame:
    """Files may add rows or columns to a table, and may repeat figures, but not contradict them."""
    keys = _keys(table)
    both = pd.concat([earlier, table], ignore_index=True).groupby(keys, sort=False)
    if name != "regions" and (clash := both.nunique().max(axis=1) > 1).any():
        cell = ", ".join(f"{key} {label}" for key, label in clash[clash].index.to_frame().iloc[0].items())
        raise InputError(path, cell, f"an earlier file has another figure for this cell of {name}", "Import them apart")
    return both.last().reset_index()
