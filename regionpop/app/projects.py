"""A project: some scenarios and the files that they need, as a folder that `regionpop run` reads, or as a zip of one.

    scenario.toml     the first scenario
    scenario-2.toml   the second, and so on
    files/            the added files, with the scenario that was made from them in files/start/

The app writes only these, and leaves alone whatever else a user puts in a project's folder.
"""

import io
import re
import shutil
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from regionpop.app.choices import Choices, choices_of
from regionpop.app.uploads import PLAIN_NAME, check_room, names_in
from regionpop.builtin import builtin_scenarios
from regionpop.errors import InputError, system_reason
from regionpop.inputs.files import parse_toml
from regionpop.messages import Message
from regionpop.outputs.files import advice_on
from regionpop.text import in_natural_order

FIRST_SCENARIO, FILES = "scenario.toml", "files"
_SCENARIO_FILE = re.compile(r"scenario(-\d+)?\.toml")
_EXTENDS_ONE = re.compile(rb"""extends\s*=\s*["'][./]*scenario""")
"""A scenario file that another extends must stay a file."""
_NEW, _PREVIOUS = ".regionpop-new", ".regionpop-previous"

Stamp = frozenset[tuple[str, int, int]]
"""The name, size and time of each of the app's files in a project. It differs once anyone has changed one."""


@dataclass(frozen=True)
class Project:
    """`files` are the added files by name. `scenarios` is empty if its scenarios are the user's own files."""

    scenarios: Sequence[Choices]
    files: Mapping[str, bytes]

    @property
    def has_all_it_needs(self) -> bool:
        named = {name for choices in self.scenarios for name in (choices.start, choices.boundaries) if name}
        return bool(self.scenarios) and named <= {*self.files, *builtin_scenarios()}

    def contents(self) -> dict[str, bytes]:
        """The files of its folder, by name."""
        contents = {f"{FILES}/{name}": content for name, content in self.files.items()}
        for number, choices in enumerate(self.scenarios, start=1):
            name = FIRST_SCENARIO if number == 1 else f"scenario-{number}.toml"
            contents[name] = _as_toml(choices.as_keys(FILES)).encode()
        return contents

    def zipped(self) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in self.contents().items():
                archive.writestr(name, content)
        return packed.getvalue()

    @classmethod
    def of(cls, contents: Mapping[str, bytes]) -> "Project":
        """The project that these files of a folder or an archive make.

        An archive that release 0.2.0 saved has no folder `files`: its tables lie beside its scenario.
        """
        others = {name: content for name, content in contents.items() if not _SCENARIO_FILE.fullmatch(name)}
        if any(name.startswith(f"{FILES}/") for name in others) and (scenarios := _scenarios(contents, FILES)):
            return cls(scenarios, {name.removeprefix(f"{FILES}/"): content for name, content in others.items()})
        is_extended = any(_EXTENDS_ONE.search(others[name]) for name in others if name.endswith(".toml"))
        if not is_extended and (scenarios := _scenarios(contents, "")):
            return cls(scenarios, others)
        return cls((), contents)


def _as_toml(keys: dict[str, Any]) -> str:
    """Each lever is a section of its own, as in the manual, so that a user can add another by hand."""
    sections = [tomli_w.dumps({key: value for key, value in keys.items() if key != "what_if"})]
    for name, levers in keys.get("what_if", {}).items():
        for lever in levers:
            lines = (f"{key} = {_as_toml_value(value)}\n" for key, value in lever.items())
            sections.append(f"[[what_if.{name}]]\n" + "".join(lines))
    return "\n".join(sections)


def _as_toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{year} = {setting}" for year, setting in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_toml_value, value)) + "]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()


def _scenarios(contents: Mapping[str, bytes], folder: str) -> list[Choices]:
    """The choices of the app's scenario files. There are none if one of them says more than the page's controls can."""
    names = in_natural_order(name.removesuffix(".toml") for name in contents if _SCENARIO_FILE.fullmatch(name))
    try:
        found = [choices_of(parse_toml(Path(name), contents[f"{name}.toml"]), folder) for name in names]
    except InputError:
        return []
    scenarios = [choices for choices in found if choices and not _SCENARIO_FILE.fullmatch(choices.start)]
    return scenarios if len(scenarios) == len(names) else []


@dataclass(frozen=True)
class Projects:
    """The user's folder of projects. It is not made until the first project is kept."""

    folder: Path

    def listing(self) -> list[dict[str, Any]]:
        """The name of each project and the time at which it was kept, the latest first."""
        times = {file.parent.name: file.stat().st_mtime for file in self.folder.glob(f"*/{FIRST_SCENARIO}")}
        return [
            {"name": name, "kept": datetime.fromtimestamp(times[name]).strftime("%Y-%m-%d %H:%M")}
            for name in sorted(times, key=times.__getitem__, reverse=True)
            if _is_a_name(name)
        ]

    def path(self, name: str) -> Path:
        if not _is_a_name(name):
            cause = Message("a folder cannot have that name")
            remedy = Message('Choose a name without \\ / : * ? " < > |, and without a full stop at either end')
            raise InputError(name[:80], "", cause, remedy)
        return self.folder / name

    def stamp(self, name: str) -> Stamp:
        folder = self.path(name)
        found = {own: (folder / own).stat() for own in _names_of_the_app(folder)}
        return frozenset((own, stat.st_size, stat.st_mtime_ns) for own, stat in found.items())

    def read(self, name: str) -> Project:
        """A scenario that says more than the page's controls can is the user's own, and brings the whole folder."""
        folder = self.path(name)
        if not (folder / FIRST_SCENARIO).is_file():
            raise InputError(folder, "", Message("there is no project in it"), Message("Choose another project"))
        project = Project.of(_read_files(folder, _names_of_the_app(folder)))
        if project.has_all_it_needs:
            return project
        return Project.of(_read_files(folder, names_in(folder)))

    def write(self, name: str, project: Project) -> None:
        """Replace the project's scenarios and files. The replaced ones stay in a hidden folder until the next time."""
        folder = self.path(name)
        try:
            shutil.rmtree(folder / _NEW, ignore_errors=True)
            for own, content in project.contents().items():
                (folder / _NEW / own).parent.mkdir(parents=True, exist_ok=True)
                (folder / _NEW / own).write_bytes(content)
            _swap(folder)
        except OSError as error:
            cause = Message("it cannot be written ({reason})", reason=system_reason(error))
            raise InputError(folder, "", cause, advice_on(error)) from None
        finally:
            shutil.rmtree(folder / _NEW, ignore_errors=True)


def _is_a_name(name: str) -> bool:
    return bool(PLAIN_NAME.fullmatch(name)) and not name.startswith(".")


def _is_the_apps(name: str) -> bool:
    return name.partition("/")[0] == FILES or bool(_SCENARIO_FILE.fullmatch(name))


def _names_of_the_app(folder: Path) -> list[str]:
    return list(filter(_is_the_apps, names_in(folder)))


def _read_files(folder: Path, names: list[str]) -> dict[str, bytes]:
    check_room(folder.name, [(folder / name).stat().st_size for name in names])
    return {name: (folder / name).read_bytes() for name in names}


def _swap(folder: Path) -> None:
    """Move the old files aside and the new ones in. If one move fails, as when Excel has a file open, undo all."""
    old = [path for path in folder.iterdir() if _is_the_apps(path.name)]
    if old:
        shutil.rmtree(folder / _PREVIOUS, ignore_errors=True)
        (folder / _PREVIOUS).mkdir(exist_ok=True)
    moves = [(path, folder / _PREVIOUS / path.name) for path in old]
    moves += [(path, folder / path.name) for path in (folder / _NEW).iterdir()]
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            target.rename(source)
        raise
