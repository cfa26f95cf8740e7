"""Reading a scenario: a TOML file, a built-in name or a dictionary, with whatever it extends."""

import os
import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from regionpop.builtin import DEFAULT_SCENARIO, PREFECTURES, PREFECTURES_KEYWORD, builtin_scenarios
from regionpop.errors import InputError, listed, nearest
from regionpop.inputs import files
from regionpop.scenario import rules
from regionpop.scenario.schema import FILE_KEYS, INTERNATIONAL_METHODS, SECTIONS, Scenario

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | None

_WINDOWS_PATH = re.compile(r'^(\s*\w+\s*=\s*)"([^"\'\\\n]+(?:\\[^"\'\\\n]+)+\.\w+)"', re.MULTILINE)


def load_scenario(scenario: ScenarioLike) -> tuple[Scenario, str]:
    """The checked scenario, and what to call it in messages."""
    if isinstance(scenario, Mapping):
        source, keys = "the scenario", _extended(scenario, Path.cwd(), "the scenario", ())
    else:
        path = _find(DEFAULT_SCENARIO if scenario is None else scenario, Path(), "")
        source, keys = str(path), _read(path, ())
    checked = _validate(keys, source)
    rules.check(checked, source)
    return checked, source


def _find(name: str | os.PathLike[str], folder: Path, named_in: str) -> Path:
    path, builtin = folder / name, builtin_scenarios()
    if path.is_file():
        return path
    if str(name) in builtin:
        return builtin[str(name)]
    remedy = f"Give the path of a TOML file, or one of {listed(builtin)}"
    if named_in:
        raise InputError(named_in, "key extends", f"{str(name)!r} is no file or built-in scenario", remedy)
    raise InputError(name, "", "there is no such file or built-in scenario", remedy)


def _read(path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in children:
        raise InputError(path, "key extends", "the scenario ends up extending itself", "Break the circle")
    text = files.read_text(path)
    try:
        # In double quotes "data\new.csv" would hold a line break.
        keys = tomllib.loads(_WINDOWS_PATH.sub(r"\1'\2'", text))
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rstrip(")").partition(" (at ")
        remedy = 'Write each line as key = value, with text in plain "quotes"'
        raise InputError(path, place, f"this is not TOML ({cause.lower()})", remedy) from None
    return _extended(keys, path.parent, str(path), (*children, path.resolve()))


def _extended(given: Mapping[str, Any], folder: Path, source: str, children: tuple[Path, ...]) -> dict[str, Any]:
    own = {key: dict(value) if isinstance(value, Mapping) else value for key, value in given.items()}
    parent = own.pop("extends", None)
    _check_names(own, "", source)
    _resolve_paths(own, folder)
    if parent is not None and not isinstance(parent, str | os.PathLike):
        raise InputError(source, "key extends", "it must be text", "Name a scenario file or a built-in one")
    keys = {} if parent is None else _read(_find(parent, folder, source), children)
    keys.pop("title", None)
    for name, value in own.items():
        if isinstance(value, dict) and name == "what_if":
            earlier = keys[name] if isinstance(keys.get(name), dict) else {}
            added = {kind: levers if isinstance(levers, list | tuple) else [levers] for kind, levers in value.items()}
            keys[name] = earlier | {kind: [*earlier.get(kind, ()), *new] if new else [] for kind, new in added.items()}
        elif isinstance(value, dict) and name in SECTIONS:
            inherited = keys.get(name) if isinstance(keys.get(name), dict) else {}
            rivals = rules.RIVALS.get(name, ())
            replaced = rivals if any(key in value and not _is_blank(value[key]) for key in rivals) else ()
            merged = {key: v for key, v in (inherited or {}).items() if key not in replaced} | value
            keys[name] = {key: v for key, v in merged.items() if not _is_blank(v)}
        else:
            keys[name] = value
    control = own.get("control")
    if isinstance(control, dict) and (_is_blank(control.get("file", 0)) or not keys["control"]):
        del keys["control"]
    return keys


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _resolve_paths(keys: dict[str, Any], folder: Path) -> None:
    for name, file_keys in FILE_KEYS.items():
        section = keys.get(name)
        for key in file_keys if isinstance(section, dict) else ():
            value = keys[name].get(key)
            is_method = key == "international" and isinstance(value, str) and value in INTERNATIONAL_METHODS
            if key == "boundaries" and value == PREFECTURES_KEYWORD:
                keys[name][key] = PREFECTURES
            elif isinstance(value, str | os.PathLike) and value and not is_method:
                keys[name][key] = Path(os.path.normpath(folder.resolve() / str(value).replace("\\", "/")))


def _check_names(keys: Mapping[str, Any], section: str, source: str) -> None:
    known = [*SECTIONS[section].model_fields, *(() if section else ("extends",))]
    for key, value in keys.items():
        name = f"{section}.{key}".lstrip(".")
        if key not in known:
            homes = [f"[{s}]" if s else "the top of the file" for s in SECTIONS if key in SECTIONS[s].model_fields]
            misplaced = homes and not get_close_matches(str(key), known, cutoff=0.8)
            remedy = f"It belongs under {' or '.join(homes)}" if misplaced else nearest(str(key), known)
            raise InputError(source, f"key {name}", "there is no such key", remedy)
        for entry in value if isinstance(value, list | tuple) else [value]:
            if name in SECTIONS and isinstance(entry, Mapping):
                _check_names(entry, name, source)


def _validate(keys: dict[str, Any], source: str) -> Scenario:
    try:
        return Scenario.model_validate({"population": {}} | keys)
    except ValidationError as error:
        problem = error.errors()[0]
        where = "key " + ".".join(part for part in problem["loc"] if isinstance(part, str))
        if problem["type"] == "missing":
            raise InputError(source, where, "it is missing", "Add it to the scenario") from None
        need = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        need = re.sub(r"a valid dictionary or instance of \w+", "a [section] of keys", need)
        raise InputError(source, where, f"{problem['input']!r} will not do", need[0].upper() + need[1:]) from None
