"""Descriptions of tables whose codes only their office's documentation explains. Each TOML file here is one.

Besides a description's keys it has `[[signs]]`. A table is in the layout if it shows all the signs of any one of them.
It may also say what it is `called` in each language, for the note that tells a user which layout was recognised.
"""

import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from regionpop.inputs.apply.lines import matcher
from regionpop.inputs.files.sheet import Sheet

_ROWS_ABOVE_A_HEADER = 10
FOLDER = Path(__file__).parent


@cache
def layouts() -> dict[str, dict[str, Any]]:
    """The keys of every layout by its name, in the order in which they are tried."""
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.toml"))}


def keys_of(name: str) -> dict[str, Any]:
    """The keys of a layout that make up its description."""
    return {key: value for key, value in layouts()[name].items() if key not in ("signs", "called")}


def title_of(name: str) -> dict[str, str]:
    """What a layout is called, by language, as a value for a message. Without a title it goes by its name."""
    return {"en": name} | layouts()[name].get("called", {})


def known_layout(path: Path, sheets: Sequence[Sheet]) -> tuple[str, dict[str, Any]]:
    """The name and the keys of the first layout that the file's first sheet is in, or nothing."""
    for name, keys in layouts().items():
        tried = ((signs, row) for signs in keys["signs"] for row in _header_rows(keys))
        if any(_shows(signs, path, sheets[0], row) for signs, row in tried):
            return name, keys_of(name)
    return "", {}


def _header_rows(keys: dict[str, Any]) -> Sequence[int]:
    """The rows, counted from 1, in which to look for the layout's headings."""
    rows = keys.get("header_rows", range(1, _ROWS_ABOVE_A_HEADER + 2))
    return [rows] if isinstance(rows, int) else rows


def _shows(signs: dict[str, Any], path: Path, sheet: Sheet, header_row: int) -> bool:
    """Whether the sheet has all of these `signs`, if its header is in that row, counted from 1."""
    headings = [text.strip() for text in sheet.rows[header_row - 1]] if len(sheet.rows) >= header_row else []

    def has_heading(pattern: str) -> bool:
        return any(map(matcher([pattern]), headings))

    def has_label(heading: str, label: str) -> bool:
        j = headings.index(heading) if heading in headings else -1
        return j >= 0 and any(row[j : j + 1] == [label] for row in sheet.rows)

    tests: dict[str, Callable[[Any], bool]] = {
        "headings": lambda patterns: all(map(has_heading, patterns)),
        "without": lambda patterns: not any(map(has_heading, patterns)),
        "only": lambda patterns: all(map(matcher(patterns), filter(None, headings))),
        "title": lambda patterns: any(map(matcher(patterns), (sheet.title, path.name))),
        "labels": lambda labels: all(has_label(*pair) for pair in labels.items()),
    }
    return all(tests[sign](value) for sign, value in signs.items())
