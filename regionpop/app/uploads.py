"""The files that one tab has added."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from regionpop import limits
from regionpop.errors import InputError
from regionpop.inputs import files
from regionpop.inputs.files.sheet import Sheet, letters
from regionpop.inputs.importing import read_files
from regionpop.inputs.prove.verdict import told
from regionpop.inputs.reader import Unread
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.starting_tables import has_only_events
from regionpop.language import Language
from regionpop.messages import Message

SAVED, OWN = "scenario.toml", "own-scenario.toml"
"""The file that the app saves; and what a user's own scenario of that name is called beside it."""
_PART = re.compile(
    r"(?!(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))[^\x00-\x1f<>:\"/\\|?*!]{0,150}[^\x00-\x1f<>:\"/\\|?*!. ]", re.I
)
_BESIDE_SHAPES = (".dbf", ".shx", ".prj", ".cpg", ".xml", ".sbn", ".sbx", ".qmd")
_MOST_FILES, _ROWS_SHOWN, _COLUMNS_SHOWN = 500, 20, 30


@dataclass(frozen=True)
class Uploads:
    folder: Path

    def path(self, name: str) -> Path:
        """A name is text from outside, so each of its parts must be a plain file name on any system."""
        if not all(map(_PART.fullmatch, parts := name.split("/"))) or len(parts) > 4:
            raise InputError(name[:80], "", Message("a file cannot be added under that name"), Message("Rename it"))
        return self.folder.joinpath(*parts)

    def names(self) -> list[str]:
        return sorted(path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file())

    def add(self, name: str, content: bytes) -> list[str]:
        """A zip archive is unpacked. Returns the names of the files that it gave."""
        added = dict(_unzipped(name, content)) if name.lower().endswith(".zip") else {name: content}
        paths = {own: self.path(own) for own in added}
        kept = [self.path(own).stat().st_size for own in self.names() if own not in added]
        if sum(kept) + sum(map(len, added.values())) > 4 * limits.UPLOAD_BYTES or len(kept) + len(added) > _MOST_FILES:
            raise InputError(name, "", Message("too much has been added to this page"), Message("Remove some files"))
        for own, path in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(added[own])
        return list(added)

    def kind(self, name: str) -> str:
        """`scenario`, `shapes`, `table`, or `other` for what only goes with those."""
        path = self.path(name)
        if (ending := path.suffix.lower()) == ".toml":
            keys = files.read_toml(path)
            return "table" if "file" in keys else "scenario"
        is_json = ending in (".json", ".geojson", ".topojson")
        if ending in (".shp", ".gpkg") or (
            is_json and re.search(rb'"(FeatureCollection|Topology)"', path.read_bytes())
        ):
            return "shapes"
        return "other" if ending in _BESIDE_SHAPES or path.name.startswith(".") else "table"

    def read(self, name: str, say: Language) -> dict[str, Any]:
        """What reading a table has to say. One that needs a description comes with its first `cells`."""
        try:
            found = read_files([self.path(name)], Choice())
        except Unread as error:
            return {"error": error, **_first_cells(error.file.sheets)}
        totals = [line for file in found for line in told(file.read.verdicts, with_advice=False)]
        others = [notice for file in found for notice in (*file.remarks.warnings, *file.remarks.assumptions)]
        is_usable = any("population" in file.read.tables or has_only_events(file) for file in found)
        cells = {} if is_usable else _first_cells(found[0].file.sheets)
        return {"totals": list(map(say.notice, totals)), "notes": list(map(say.notice, others)), **cells}

    def describe(self, name: str, keys: dict[str, Any]) -> str:
        """Writes a description beside the table, and returns its name."""
        path = self.path(name)
        self.add(f"{name}.layout.toml", tomli_w.dumps(keys | {"file": path.name}).encode())
        return f"{name}.layout.toml"

    def zipped(self, scenario: str) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(SAVED, scenario)
            for name in self.names():
                if name != SAVED and not name.rpartition("/")[2].startswith("."):
                    archive.write(self.path(name), name)
        return packed.getvalue()


def _first_cells(sheets: list[Sheet]) -> dict[str, Any]:
    rows = max(sheets, key=lambda sheet: len(sheet.rows)).rows[:_ROWS_SHOWN]
    width = min(max(map(len, rows), default=0), _COLUMNS_SHOWN)
    cells = [[text[:40] for text in [*row, *[""] * width][:width]] for row in rows]
    return {"cells": cells, "letters": list(map(letters, range(width)))}


def _unzipped(name: str, content: bytes) -> Iterator[tuple[str, bytes]]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = [part for part in archive.infolist() if not part.is_dir() and not part.filename.startswith("__MACOSX")]
        if sum(part.file_size for part in parts) > 4 * limits.UPLOAD_BYTES or len(parts) > _MOST_FILES:
            raise InputError(name, "", Message("too much has been added to this page"), Message("Remove some files"))
        yield from ((part.filename, archive.read(part)) for part in parts)
    except (zipfile.BadZipFile, EOFError, RuntimeError, zlib.error):
        raise InputError(
            name, "", Message("the workbook or zip archive is damaged"), Message("Download or save it again")
        ) from None
