"""The sources that a result credits: those that its scenario states, and the user's files that they do not cover."""

import hashlib
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from regionpop.builtin import ROOT, builtin_scenarios
from regionpop.language import Language
from regionpop.messages import ScenarioText
from regionpop.results.record import Record

_MOST_FILES_IN_A_LINE = 3
"""A town may have a download for each of thirty years, and their names would fill the foot of a map."""
_FILE_ENDINGS = (
    *(".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".json", ".px", ".xml", ".html", ".toml"),
    *(".zip", ".gz", ".geojson", ".gpkg", ".shp"),
)
_OUR_FOLDERS = (ROOT / "data", ROOT / "scenarios")

Inputs = Mapping[str, Mapping[str, str]]
"""By scenario key, the `path` and the `sha256` of a file that was read."""


def sources_in(record: Record, say: Language) -> list[str]:
    """The sources that the scenario states, and then the names of the user's files that those do not cover."""
    stated, files = [], []
    for scenario, inputs in _each_scenario(record):
        stated += [say.text(ScenarioText("sources", source)) for source in scenario["sources"]]
        files += _uncredited_files(scenario, inputs)
    return list(dict.fromkeys([*stated, *files]))


def for_one_line(sources: Sequence[str], say: Language) -> list[str]:
    """The sources with a long list of files cut short. A source that is given in words is always kept."""
    files = [source for source in sources if source.lower().endswith(_FILE_ENDINGS)]
    if len(files) <= _MOST_FILES_IN_A_LINE:
        return list(sources)
    left_out = files[_MOST_FILES_IN_A_LINE - 1 :]
    kept = [source for source in sources if source not in left_out]
    return [*kept, say("{count:,} other files", count=len(left_out))]


def _each_scenario(record: Record) -> Iterator[tuple[dict[str, Any], Inputs]]:
    """The keys and the inputs of the record's scenario, or of each of the scenarios that it compares."""
    if "scenarios" not in record.details:
        yield record.scenario, record.inputs
        return
    for name, compared in record.details["scenarios"].items():
        prefix = f"{name}: "
        inputs = {key.removeprefix(prefix): file for key, file in record.inputs.items() if key.startswith(prefix)}
        yield compared["scenario"], inputs


def _uncredited_files(scenario: Mapping[str, Any], inputs: Inputs) -> list[str]:
    """The names of the user's files that the scenario's sources say nothing about.

    Sources that the user wrote are taken to cover all of the scenario's tables, whereas those inherited from a built-in
    scenario cover only the built-in data. Neither covers a file that was given beside the scenario, as `--outside` is.
    """
    has_own_sources = not set(scenario["sources"]) <= _built_in_sources()
    names = []
    for key, file in inputs.items():
        section, _, rest = key.partition(".")
        is_covered = has_own_sources and bool(rest) and section in scenario
        if not is_covered and _is_users_file(file["path"], file["sha256"]):
            names.append(PureWindowsPath(file["path"]).name)
    return names


def _is_users_file(place: str, sha256: str) -> bool:
    """Whether an input is a file of the user's, rather than a data frame or one of the built-in tables.

    The result may have been saved on another machine, with either kind of path and with regionpop installed elsewhere.
    """
    path = PureWindowsPath(place)  # it splits at both / and \
    if not (path.anchor or place.lower().endswith(_FILE_ENDINGS)):
        return False
    is_in_this_installation = any(Path(place).is_relative_to(folder) for folder in _OUR_FOLDERS)
    is_in_another = "-packages/regionpop/" in path.as_posix()
    is_a_copy = path.parent.name == "data" and sha256 == _built_in_hash(path.name)
    return not (is_in_this_installation or is_in_another or is_a_copy)


@cache
def _built_in_sources() -> set[str]:
    scenarios = (tomllib.loads(path.read_text(encoding="utf-8")) for path in builtin_scenarios().values())
    return {source for scenario in scenarios for source in scenario.get("sources", ())}


@cache
def _built_in_hash(name: str) -> str | None:
    path = ROOT / "data" / name
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
