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
from regionpop.errors import InputError, invalid_value, nearest, raise_all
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
_MEASURE_FILE_KEYS = ("rates", "observed", "factors")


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
    """The file or built-in scenario of this name. `named_in` is the file whose `key` names it, if one does."""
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
    """Reads a scenario's keys over those of the files that it extends.

    `unknown` gathers the keys that the `form` does not have. A method's `children` are the files that extend this one.
    """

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
        keys: dict[str, Any] = {}
        if parent is not None:
            keys = self.read(_find(parent, folder, source, "extends", national=self.form.national), children)
        _drop_uninherited(keys, own)
        if isinstance(own.get("measures"), Mapping):
            own["measures"] = self._measures(keys.get("measures", {}), own["measures"], source)
        for name, value in own.items():
            if isinstance(value, dict) and name in self.form.sections:
                inherited = keys[name] if isinstance(keys.get(name), dict) else {}
                keys[name] = _merged(name, inherited, value)
            else:
                keys[name] = value
        self._note_keys_after_control(own)
        if _empties_control(own.get("control"), keys.get("control", {})):
            del keys["control"]
        return keys

    def _note_keys_after_control(self, own: dict[str, Any]) -> None:
        """Add a file's keys to `set_after_control`, or start that list again if the file sets a control of its own."""
        control = own.get("control")
        has_only_totals = isinstance(control, dict) and set(control) == {"totals"}
        if control is not None and not has_only_totals:
            self.set_after_control.clear()
            return
        for name, section in own.items():
            if isinstance(section, dict):
                self.set_after_control += [f"{name}.{key}" for key in section]

    def _measures(self, inherited: dict[str, Any], given: Mapping[str, Any], source: Text) -> dict[str, Any]:
        """Each measure's keys are added to those that it inherits; `false` removes it. `japan = true` adds Japan's."""
        merged, given = dict(inherited), dict(given)
        if given.pop("japan", False):
            national = _Reader(self.form).read(builtin_scenarios()[DEFAULT_SCENARIO], ())["measures"]
            for name, keys in national.items():  # the observed totals are the prefectures', and not these regions'
                merged[name] = {key: value for key, value in keys.items() if key != "observed"}
            merged["households"]["factors"] = ROOT / "data" / "household_factors.csv"
        for name, keys in given.items():
            if isinstance(keys, Mapping):
                keys = _known_keys(keys, f"measures.{name}", {f"measures.{name}": Measure}, source, self.unknown)
                keys = {key: value for key, value in (merged.get(name, {}) | keys).items() if not _is_blank(value)}
            merged[name] = keys
        return {name: keys for name, keys in merged.items() if keys is not False}


def _drop_uninherited(inherited: dict[str, Any], own: dict[str, Any]) -> None:
    """Remove the keys that describe only the parent: its title and note, and what went with its own population."""
    inherited.pop("title", None)
    inherited.pop("note", None)
    if isinstance(own.get("population"), dict) and "file" in own["population"]:
        inherited.pop("measures", None)
        inherited.pop("outside", None)
        inherited.get("population", {}).pop("name", None)


def _empties_control(own: object, merged: Mapping[str, Any]) -> bool:
    """Whether a file's `own` [control] blanks a key, and that leaves no totals of any kind."""
    has_blank = isinstance(own, dict) and any(map(_is_blank, own.values()))
    return has_blank and not any(key in merged for key in (*rules.RIVALS["control"], "totals"))


def _merged(name: str, inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """One section over the inherited one. Levers mostly add up; any other key replaces itself and its rivals.

    A blank value removes its key.
    """
    if name == "what_if":
        added = {kind: levers if isinstance(levers, list | tuple) else [levers] for kind, levers in own.items()}
        return inherited | {kind: _levers(kind, inherited.get(kind, ()), new) for kind, new in added.items()}
    chosen = {key for key in rules.RIVALS.get(name, ()) if not _is_blank(own.get(key))}
    removes_control = name == "control" and "file" in own and _is_blank(own["file"])
    replaced: set[str] = set()
    if chosen or removes_control:
        replaced.update(rules.RIVALS[name])
    if removes_control or chosen & {"scenario", "national"}:  # these keys were for the inherited control
        replaced.update(("variant", "rebase"))
    merged = {key: value for key, value in inherited.items() if key not in replaced} | own
    return {key: value for key, value in merged.items() if not _is_blank(value)}


def _levers(kind: str, inherited: Sequence[Any], own: Sequence[Any]) -> list[Any]:
    """A lever replaces an inherited one that sets the same rate, and an empty list removes them all."""
    tables = [lever for lever in own if isinstance(lever, Mapping)]

    def is_replaced(lever: Any) -> bool:
        return isinstance(lever, Mapping) and any(rules.same_target(kind, lever, later) for later in tables)

    return [*(lever for lever in inherited if not is_replaced(lever)), *own] if own else []


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _resolve_paths(keys: dict[str, Any], form: Form, folder: Path, source: Text) -> None:
    """Replace each file's name in `keys` by its absolute path, as seen from the scenario's `folder`."""

    def resolved(value: object) -> object:
        if isinstance(value, str | os.PathLike) and value:
            return Path(os.path.normpath(folder.resolve() / str(value).replace("\\", "/")))
        return list(map(resolved, value)) if isinstance(value, list | tuple) else value

    def resolved_measure(measure: object) -> object:
        if not isinstance(measure, Mapping):
            return measure
        return {key: resolved(value) if key in _MEASURE_FILE_KEYS else value for key, value in measure.items()}

    def resolved_key(key: str, value: object) -> object:
        word = value if isinstance(value, str) else None
        if key == "boundaries" and word == PREFECTURES_KEYWORD:
            return PREFECTURES
        if key in ("scenario", "national") and isinstance(value, str | os.PathLike) and value:
            return _find(value, folder, source, f"control.{key}", national=key == "national").resolve()
        if key == "international" and word in INTERNATIONAL_METHODS:
            return value
        return resolved(value)

    if isinstance(keys.get("measures"), Mapping):
        keys["measures"] = {name: resolved_measure(measure) for name, measure in keys["measures"].items()}
    for name, file_keys in form.file_keys.items():
        section = keys.get(name)
        if isinstance(section, dict):
            section |= {key: resolved_key(key, section[key]) for key in file_keys if key in section}


def _known_keys(
    keys: Mapping[str, Any], section: str, sections: dict[str, type[Section]], source: Text, unknown: list[InputError]
) -> dict[str, Any]:
    """A copy of `keys` without those that a scenario does not have, which go into `unknown`."""
    known = list(sections[section].model_fields)
    if not section:
        known.append("extends")

    def checked(value: object, name: str) -> object:
        return _known_keys(value, name, sections, source, unknown) if isinstance(value, Mapping) else value

    kept: dict[str, Any] = {}
    for key, value in keys.items():
        name = f"{section}.{key}".lstrip(".")
        if key not in known:
            remedy = _remedy_for_unknown(key, known, sections)
            unknown.append(InputError(source, at.key(name), Message("there is no such key"), remedy))
        elif name not in sections:
            kept[key] = value
        elif isinstance(value, list | tuple):
            kept[key] = [checked(item, name) for item in value]
        else:
            kept[key] = checked(value, name)
    return kept


def _remedy_for_unknown(key: str, known: list[str], sections: dict[str, type[Section]]) -> Text:
    """Name the sections that have this key, unless it looks like a misspelling of one that is `known` here."""
    homes = [name for name, section in sections.items() if key in section.model_fields]
    if not homes or get_close_matches(str(key), known, cutoff=0.8):
        return nearest(str(key), known)
    places = either(f"[{name}]" if name else Message("the top of the file") for name in homes)
    return Message("It belongs under {sections}", sections=places)


def _validate(top: type[Section], keys: dict[str, Any], source: Text, problems: list[InputError] | None) -> Section:
    """The checked keys. With a list of `problems`, bad keys that a scenario can do without are noted and left out."""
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
            errors.append(InputError(source, where, invalid_value(problem["input"]), remedy_for(problem, top)))
    places = [problem["loc"] for problem in found]
    if problems is None or not all(map(_is_optional, places)):
        raise_all(errors)
    assert problems is not None
    problems += errors
    for section, key, *_ in places:
        keys[str(section)].pop(key, None)
    return _validate(top, keys, source, None)


def _is_optional(place: Sequence[str | int]) -> bool:
    """Whether a scenario can be checked without the key at this place: any within a section, except its `file`."""
    return len(place) > 1 and isinstance(place[1], str) and place[1] != "file"
