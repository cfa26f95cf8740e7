"""Reading a scenario: a TOML file, a built-in name or a dictionary, with whatever it extends."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from regionpop import at
from regionpop.builtin import (
    DEFAULT_NATIONAL_SCENARIO,
    DEFAULT_SCENARIO,
    PREFECTURES,
    PREFECTURES_KEYWORD,
    ROOT,
    builtin_scenarios,
)
from regionpop.errors import InputError, nearest, raise_all, will_not_do
from regionpop.inputs import files
from regionpop.inputs.files.confinement import check_allowed
from regionpop.inputs.invalid_keys import remedy_for
from regionpop.messages import Message, Text, either, listed
from regionpop.scenario import rules
from regionpop.scenario.national_schema import NATIONAL, NationalScenario
from regionpop.scenario.schema import INTERNATIONAL_METHODS, REGIONAL, Form, Measure, Scenario, Section, Top

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | None


_NO_KEYS = ("[key]", "str", "int")
"""What pydantic adds to the place of a bad name, and of a value that may have either of two types."""


def load_scenario(scenario: ScenarioLike, problems: list[InputError] | None = None) -> Scenario:
    """The checked scenario.

    With a list of `problems`, a bad key is noted there and left out, so that the rest can be checked too.
    """
    checked = _load(scenario, REGIONAL, problems)
    assert isinstance(checked, Scenario)
    rules.check(checked)
    return checked


def load_national(scenario: ScenarioLike) -> NationalScenario:
    checked = _load(scenario, NATIONAL, None)
    assert isinstance(checked, NationalScenario)
    return checked


def _load(scenario: ScenarioLike, form: Form, problems: list[InputError] | None) -> Top:
    reader = _Reader(form)
    source: Text
    if isinstance(scenario, Mapping):
        source, keys = at.SCENARIO, reader.extended(scenario, Path.cwd(), at.SCENARIO, ())
    else:
        default = DEFAULT_NATIONAL_SCENARIO if form.national else DEFAULT_SCENARIO
        path = _find(default if scenario is None else scenario, Path(), "", "", national=form.national)
        source, keys = str(path), reader.read(path, ())
    if problems is None:
        raise_all(reader.unknown)
    else:
        problems += reader.unknown
    checked = _validate(form.sections[""], keys, source, problems)
    assert isinstance(checked, Top)
    checked._name, checked._set_after_control = source, tuple(reader.set_after_control)
    return checked


def _find(name: str | os.PathLike[str], folder: Path, named_in: Text, key: str, *, national: bool) -> Path:
    path, builtin = folder / name, builtin_scenarios(national=national)
    if str(name) not in builtin:
        check_allowed(path)
    if path.is_file():
        return path
    if str(name) in builtin:
        return builtin[str(name)]
    remedy = Message("Give the path of a TOML file, or one of {names}", names=listed(builtin))
    if named_in:
        raise InputError(
            named_in, at.key(key), Message("{name!r} is neither a file nor a built-in scenario", name=str(name)), remedy
        )
    raise InputError(name, "", Message("there is no such file or built-in scenario"), remedy)


@dataclass
class _Reader:
    """`unknown` gathers the keys that the form does not have. `children` are the files waiting for a parent."""

    form: Form
    unknown: list[InputError] = field(default_factory=list)
    set_after_control: list[str] = field(default_factory=list)

    def read(self, path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
        if path.resolve() in children:
            raise InputError(
                path,
                at.key("extends"),
                Message("the scenario extends itself, directly or through other scenarios"),
                Message("Name a scenario that does not depend on this one"),
            )
        return self.extended(files.read_toml(path), path.parent, str(path), (*children, path.resolve()))

    def extended(
        self, given: Mapping[str, Any], folder: Path, source: Text, children: tuple[Path, ...]
    ) -> dict[str, Any]:
        own = _known_keys(given, "", self.form.sections, source, self.unknown)
        parent = own.pop("extends", None)
        _resolve_paths(own, self.form, folder, source)
        if parent is not None and not isinstance(parent, str | os.PathLike):
            raise InputError(
                source, at.key("extends"), Message("it must be text"), Message("Name a scenario file or a built-in one")
            )
        keys = (
            {}
            if parent is None
            else self.read(_find(parent, folder, source, "extends", national=self.form.national), children)
        )
        keys.pop("title", None)
        keys.pop("note", None)
        if isinstance(own.get("population"), dict) and "file" in own["population"]:  # these were for other people
            keys.pop("measures", None)
            keys.pop("outside", None)
            keys.get("population", {}).pop("name", None)
        if isinstance(own.get("measures"), Mapping):
            own["measures"] = self._measures(keys.get("measures", {}), own["measures"], source)
        for name, value in own.items():
            inherited = keys[name] if isinstance(keys.get(name), dict) else {}
            keys[name] = (
                _merged(name, inherited, value) if isinstance(value, dict) and name in self.form.sections else value
            )
        control = own.get("control")
        sections = {name: value for name, value in own.items() if isinstance(value, dict)}
        self.set_after_control += [f"{name}.{key}" for name, section in sections.items() for key in section]
        if control is not None and not (isinstance(control, dict) and set(control) == {"totals"}):
            self.set_after_control.clear()
        if (
            isinstance(control, dict)
            and any(map(_is_blank, control.values()))
            and not {*rules.RIVALS["control"], "totals"} & set(keys["control"])
        ):
            del keys["control"]
        return keys

    def _measures(self, inherited: dict[str, Any], given: Mapping[str, Any], source: Text) -> dict[str, Any]:
        """Each measure's keys are added to those that it inherits; `false` removes it. `japan = true` adds Japan's."""
        merged, given = dict(inherited), dict(given)
        if given.pop("japan", False):
            national = _Reader(self.form).read(builtin_scenarios()[DEFAULT_SCENARIO], ())["measures"]
            merged |= {name: {k: v for k, v in keys.items() if k != "observed"} for name, keys in national.items()}
            merged["households"]["factors"] = ROOT / "data" / "household_factors.csv"
        for name, keys in given.items():
            if isinstance(keys, Mapping):
                keys = _known_keys(keys, f"measures.{name}", {f"measures.{name}": Measure}, source, self.unknown)
                keys = {key: value for key, value in (merged.get(name, {}) | keys).items() if not _is_blank(value)}
            merged[name] = keys
        return {name: keys for name, keys in merged.items() if keys is not False}


def _merged(name: str, inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Levers mostly add up. Any other key replaces itself and its rivals, and a blank removes it."""
    if name == "what_if":
        added = {kind: levers if isinstance(levers, list | tuple) else [levers] for kind, levers in own.items()}
        return inherited | {kind: _levers(kind, inherited.get(kind, ()), new) for kind, new in added.items()}
    chosen = [key for key in rules.RIVALS.get(name, ()) if not _is_blank(own.get(key))]
    is_removed = name == "control" and "file" in own and _is_blank(own["file"])
    replaced = set(rules.RIVALS[name] if chosen or is_removed else ()) | (
        {"variant", "rebase"} if is_removed or {"scenario", "national"} & set(chosen) else set()
    )
    merged = {key: value for key, value in inherited.items() if key not in replaced} | own
    return {key: value for key, value in merged.items() if not _is_blank(value)}


def _levers(kind: str, inherited: Sequence[Any], own: Sequence[Any]) -> list[Any]:
    """A lever replaces an inherited one that sets the same level, and an empty list removes them all."""
    tables = [lever for lever in own if isinstance(lever, Mapping)]

    def is_replaced(lever: Any) -> bool:
        return isinstance(lever, Mapping) and any(rules.same_target(kind, lever, later) for later in tables)

    return [*(lever for lever in inherited if not is_replaced(lever)), *own] if own else []


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _resolve_paths(keys: dict[str, Any], form: Form, folder: Path, source: Text) -> None:
    def resolved(value: object) -> object:
        if isinstance(value, str | os.PathLike) and value:
            return Path(os.path.normpath(folder.resolve() / str(value).replace("\\", "/")))
        return list(map(resolved, value)) if isinstance(value, list | tuple) else value

    if isinstance(measures := keys.get("measures"), Mapping):
        keys["measures"] = {
            name: {k: resolved(v) if k in ("rates", "observed", "factors") else v for k, v in own.items()}
            if isinstance(own, Mapping)
            else own
            for name, own in measures.items()
        }
    for name, file_keys in form.file_keys.items():
        section = keys.get(name)
        for key in set(file_keys) & set(section) if isinstance(section, dict) else ():
            word = value if isinstance(value := keys[name][key], str) else None
            if key == "boundaries" and word == PREFECTURES_KEYWORD:
                keys[name][key] = PREFECTURES
            elif key in ("scenario", "national") and isinstance(value, str | os.PathLike) and value:
                keys[name][key] = _find(value, folder, source, f"control.{key}", national=key == "national").resolve()
            elif not (key == "international" and word in INTERNATIONAL_METHODS):
                keys[name][key] = resolved(value)


def _known_keys(
    keys: Mapping[str, Any], section: str, sections: dict[str, type[Section]], source: Text, unknown: list[InputError]
) -> dict[str, Any]:
    """A copy of `keys` without those that a scenario does not have, which go into `unknown`."""
    known = [*sections[section].model_fields, *(() if section else ("extends",))]
    kept: dict[str, Any] = {}
    for key, value in keys.items():
        name = f"{section}.{key}".lstrip(".")
        if key not in known:
            homes: list[Text] = [
                f"[{s}]" if s else Message("the top of the file") for s in sections if key in sections[s].model_fields
            ]
            misplaced = homes and not get_close_matches(str(key), known, cutoff=0.8)
            remedy = (
                Message("It belongs under {sections}", sections=either(homes))
                if misplaced
                else nearest(str(key), known)
            )
            unknown.append(InputError(source, at.key(name), Message("there is no such key"), remedy))
        elif name in sections and isinstance(value, list | tuple):
            kept[key] = [
                _known_keys(v, name, sections, source, unknown) if isinstance(v, Mapping) else v for v in value
            ]
        else:
            kept[key] = (
                _known_keys(value, name, sections, source, unknown)
                if name in sections and isinstance(value, Mapping)
                else value
            )
    return kept


def _validate(top: type[Section], keys: dict[str, Any], source: Text, problems: list[InputError] | None) -> Section:
    try:
        return top.model_validate({"population": {}} | keys)
    except ValidationError as invalid:
        found = invalid.errors()
    errors = []
    for problem in found:
        where = at.key(".".join(part for part in problem["loc"] if isinstance(part, str) and part not in _NO_KEYS))
        if problem["type"] == "missing":
            errors.append(InputError(source, where, Message("it is missing"), Message("Add it to the scenario")))
        else:
            errors.append(InputError(source, where, will_not_do(problem["input"]), remedy_for(problem, top)))
    places = [problem["loc"] for problem in found]
    optional = [place for place in places if len(place) > 1 and isinstance(place[1], str) and place[1] != "file"]
    if problems is None or len(optional) < len(found):
        raise_all(errors)
    assert problems is not None
    problems += errors
    for section, key, *_ in optional:
        keys[str(section)].pop(key, None)
    return _validate(top, keys, source, None)
