"""The files that one tab has added, and what each of them is."""

import posixpath
import re
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Literal

from regionpop import limits
from regionpop.errors import InputError
from regionpop.inputs import files
from regionpop.inputs.files.archives import members, opened_zip
from regionpop.messages import Message
from regionpop.text import in_natural_order

START = "start"
"""The folder of the scenario and standard tables that the app makes from the added tables."""
PLAIN_NAME = re.compile(
    r"(?!(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))[^\x00-\x1f<>:\"/\\|?*]{0,150}[^\x00-\x1f<>:\"/\\|?*. ]", re.I
)
"""A name that a file or folder can have on any system."""
MOST_FILES, MOST_BYTES, _MOST_FOLDERS_DEEP = 500, 4 * limits.UPLOAD_BYTES, 7

_BESIDE_SHAPES = (".dbf", ".shx", ".prj", ".cpg", ".xml", ".sbn", ".sbx", ".qmd", ".qix")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Entry:
    """One line in the page's list of files.

    `source` is the file to read, and `parts` are the files that go with it: the tables that a description describes, or
    the other files of a Shapefile. `named_in` is the added scenario that names the file, if one does.
    """

    kind: Literal["table", "shapes", "scenario"]
    source: str
    parts: tuple[str, ...] = ()
    named_in: str | None = None

    @property
    def label(self) -> str:
        """A described table goes by its own name, not by its description's."""
        return ", ".join(self.parts) if self.kind == "table" and self.parts else self.source


@dataclass(frozen=True)
class Uploads:
    folder: Path

    def path(self, name: str) -> Path:
        """Where an added file is. A name is text from outside, so each of its parts must be a plain file name."""
        parts = name.split("/")
        if len(parts) > _MOST_FOLDERS_DEEP + 1 or not all(map(PLAIN_NAME.fullmatch, parts)):
            raise InputError(name[:80], "", Message("a file cannot be added under that name"), Message("Rename it"))
        return self.folder.joinpath(*parts)

    def names(self) -> list[str]:
        return in_natural_order(names_in(self.folder))

    def contents(self) -> dict[str, bytes]:
        return {name: self.path(name).read_bytes() for name in self.names()}

    def add(self, contents: Mapping[str, bytes], *, in_place_of_all: bool = False) -> None:
        """Store these files by their names. If one of them is refused, none is stored and none is deleted."""
        paths = {name: self.path(name) for name in contents}
        staying = [] if in_place_of_all else [name for name in self.names() if name not in contents]
        sizes = [*(self.path(name).stat().st_size for name in staying), *map(len, contents.values())]
        check_room(next(iter(contents), ""), sizes)
        if in_place_of_all:
            shutil.rmtree(self.folder)
            self.folder.mkdir()
        for name, path in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents[name])

    def remove(self, source: str) -> None:
        entry = self.entry(source)
        for name in {entry.source, *entry.parts} & set(self.names()):
            self.path(name).unlink()

    def entry(self, source: str) -> Entry:
        for entry in self.entries():
            if entry.source == source:
                return entry
        raise InputError(source, "", Message("it is not among the files that were added"), Message("Add it again"))

    def entries(self) -> list[Entry]:
        """The users' own files, each with the files that go with it."""
        names = [name for name in self.names() if not name.startswith(f"{START}/")]
        toml = {name: self._keys(name) for name in names if name.lower().endswith(".toml")}
        scenarios = {name: keys for name, keys in toml.items() if "file" not in keys}
        descriptions = {name: _files_named(name, keys["file"]) for name, keys in toml.items() if "file" in keys}
        described = {table for tables in descriptions.values() for table in tables}
        # A scenario that is only extended still stands on its own, unlike one that serves as another's control totals.
        named_in = {
            file: name for name, keys in scenarios.items() for file in _files_named(name, keys | {"extends": None})
        }
        entries = []
        for name in names:
            if name in scenarios:
                entries.append(Entry("scenario", name, (), named_in.get(name)))
            elif self._has_shapes(name):
                entries.append(Entry("shapes", name, _beside(name, names), named_in.get(name)))
            elif name not in described and not name.lower().endswith(_BESIDE_SHAPES):
                entries.append(Entry("table", name, descriptions.get(name, ()), named_in.get(name)))
        return entries

    def _keys(self, name: str) -> dict[str, Any]:
        """A file that is not TOML has no keys here. Its fault is told when it is opened as a scenario."""
        try:
            return files.read_toml(self.path(name))
        except InputError:
            return {}

    def _has_shapes(self, name: str) -> bool:
        path = self.path(name)
        if path.suffix.lower() != ".json":
            return path.suffix.lower() in (".shp", ".gpkg", ".geojson", ".topojson", ".fgb", ".kml", ".gml")
        return re.search(rb'"(FeatureCollection|Topology)"', path.read_bytes()) is not None


def names_in(folder: Path) -> list[str]:
    """The files in a folder and below it, without hidden ones."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return [name for name in names if not _is_hidden(name)]


def unzipped(name: str, content: bytes) -> dict[str, bytes]:
    """The files of an archive. If they all lie in one folder, as when a folder is zipped, they are taken out of it."""
    with opened_zip(name, content) as archive:
        found = {own: member for own, member in members(archive).items() if not _is_hidden(own)}
        check_room(name, [member.file_size for member in found.values()])
        contents = {own: archive.read(member) for own, member in found.items()}
    if not contents:
        raise InputError(name, "", Message("the archive holds no files"), Message("Download or save it again"))
    folder = next(iter(contents)).partition("/")[0]
    if PLAIN_NAME.fullmatch(folder) and all(own.startswith(f"{folder}/") for own in contents):
        return {own.removeprefix(f"{folder}/"): content for own, content in contents.items()}
    return contents


def check_room(name: str, sizes: list[int]) -> None:
    if sum(sizes) > MOST_BYTES or len(sizes) > MOST_FILES:
        cause = Message(
            "one page can hold at most {files} files and {size} MiB", files=MOST_FILES, size=MOST_BYTES // 2**20
        )
        raise InputError(name, "", cause, Message("Remove some files"))


def _is_hidden(name: str) -> bool:
    """Whether it is a system's or program's own file, such as the `~$` one by which Excel marks a workbook as open."""
    parts = name.lower().split("/")
    return any(re.match(r"\.[^.]|~\$", part) for part in parts) or parts[-1] in _SYSTEM_FILES


def _beside(shapes: str, names: list[str]) -> tuple[str, ...]:
    stem = str(PurePosixPath(shapes).with_suffix(""))
    return tuple(name for name in names if name.startswith(f"{stem}.") and name.lower().endswith(_BESIDE_SHAPES))


def _files_named(name: str, value: object) -> tuple[str, ...]:
    """Every text within a value of the TOML file `name`, taken as the name of a file relative to that one."""
    folder = posixpath.dirname(name)
    return tuple(posixpath.normpath(posixpath.join(folder, text.replace("\\", "/"))) for text in _texts_in(value))


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(part)
