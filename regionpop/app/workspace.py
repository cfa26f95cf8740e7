"""One tab's work. The page remembers the user's choices and sends them with each request; the files are kept here."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomli_w

import regionpop
from regionpop.app import describing, starting
from regionpop.app.answers import answer
from regionpop.app.choices import Choices
from regionpop.app.failures import Cancelled
from regionpop.app.projections import Projections
from regionpop.app.projects import FIRST_SCENARIO, Project, Projects, Stamp
from regionpop.app.readings import Reading, reading_of
from regionpop.app.uploads import Entry, Uploads, unzipped
from regionpop.errors import one_of
from regionpop.inputs import files
from regionpop.inputs.description import validated
from regionpop.inputs.reader import Unread, opened
from regionpop.language import LANGUAGES, Language
from regionpop.migration.registry import FIVE_MODELS
from regionpop.outputs import wording
from regionpop.outputs.ranges import Ranges
from regionpop.results.comparison import side_by_side
from regionpop.studies.parallel import WATCHER
from regionpop.studies.solve import LEVERS


class Workspace:
    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self.uploads, self.projections = Uploads(folder), Projections(folder)
        self.progress, self._is_cancelled = 0.0, False
        self._readings: dict[str, Reading] = {}
        self._stamps: dict[str, Stamp] = {}
        """Of the projects that this tab has opened or kept, as it last saw them."""

    # The files

    def add(self, name: str, content: bytes, *, may_replace_all: bool = True) -> dict[str, Any]:
        """Add a file, or the files of a zip. A zip with a scenario is a project, which replaces all the work."""
        contents = unzipped(name, content) if name.lower().endswith(".zip") else {name: content}
        if name.lower().endswith(".zip") and FIRST_SCENARIO in contents:
            return self._open(Project.of(contents)) if may_replace_all else {"wouldReplaceAll": True}
        self.uploads.add(contents)
        self._forget(list(contents))
        return {"added": list(contents)}

    def remove(self, source: str) -> None:
        self.uploads.remove(source)
        self._forget([source])

    def listing(self, say: Language) -> dict[str, Any]:
        entries = [
            {"kind": entry.kind, "source": entry.source, "label": entry.label, "namedIn": entry.named_in}
            for entry in self.uploads.entries()
        ]
        return {"entries": entries, "started": starting.started(self.uploads, say)}

    def reading(self, source: str) -> Reading:
        if source not in self._readings:
            self._readings[source] = reading_of(self.uploads.path(source))
        return self._readings[source]

    def layout(self, source: str) -> dict[str, Any]:
        """What the dialog on a table's layout shows: its first cells, what the user has said, and what was guessed."""
        entry = self.uploads.entry(source)
        guessed = self.reading(source).description
        try:
            sheets = next(opened(self.uploads.path(source))).sheets
        except regionpop.InputError:  # the dialog can still be used to name the encoding
            sheets = []
        return {
            "sheets": describing.first_cells(sheets),
            "form": describing.form_of(self._description(entry)).model_dump(),
            "guessed": describing.as_text(guessed.stated()) if guessed else "",
        }

    def describe(self, source: str, form: describing.Form) -> str:
        """Write the description of a table, or write it anew. Returns its name, which is the table's `source` now."""
        entry, path = self.uploads.entry(source), self.uploads.path(source)
        keys = form.keys(Path(entry.label)) | {"file": self._description(entry).get("file", path.name)}
        validated(keys, Path(entry.label))
        name = source if entry.parts else f"{source}.layout.toml"
        self.add(name, tomli_w.dumps(keys).encode())
        return name

    def start(self, tables: Sequence[str], area: dict[str, str], say: Language) -> dict[str, Any] | None:
        try:
            starting.start(self.uploads, tables, starting.Area(**area), say)
        except Unread as error:  # a table that cannot be read at all is told of as in the list of files
            raise next(filter(None, (self.reading(table).problem for table in tables)), error) from None
        self._forget([])
        return starting.started(self.uploads, say)

    def _description(self, entry: Entry) -> dict[str, Any]:
        return files.read_toml(self.uploads.path(entry.source)) if entry.parts else {}

    def _forget(self, changed: list[str]) -> None:
        """Drop what was worked out from files that have changed. A description's reading rests on its tables too."""
        self.projections = Projections(self.uploads.folder)
        self._readings = {
            source: reading
            for source, reading in self._readings.items()
            if source not in changed and not (changed and source.lower().endswith(".toml"))
        }

    # Projects

    def as_project(self, scenarios: Sequence[Choices]) -> Project:
        return Project(list(map(self.projections.as_meant, scenarios)), self.uploads.contents())

    def keep(self, projects: Projects, name: str, scenarios: Sequence[Choices], *, may_replace: bool) -> bool:
        """Whether it was kept. A project that this tab has not seen as it now is, is replaced only by permission."""
        there = projects.stamp(name)
        if there and there != self._stamps.get(name) and not may_replace:
            return False
        projects.write(name, self.as_project(scenarios))
        self._stamps[name] = projects.stamp(name)
        return True

    def reopen(self, projects: Projects, name: str) -> dict[str, Any]:
        stamp, project = projects.stamp(name), projects.read(name)
        scenarios = self._open(project)
        if project.scenarios:  # one that was written by hand is never replaced without asking
            self._stamps[name] = stamp
        return scenarios

    def clear(self) -> None:
        self._open(Project([Choices()], {}))

    def _open(self, project: Project) -> dict[str, Any]:
        """Returns the project's `scenarios`, and the `choices` of the one to show first."""
        self.uploads.add(project.files, in_place_of_all=True)
        self.projections, self._readings, self._stamps = Projections(self.uploads.folder), {}, {}
        own = [entry.source for entry in self.uploads.entries() if entry.kind == "scenario" and not entry.named_in]
        at_the_top = sorted((name for name in own if "/" not in name), key=lambda name: name != FIRST_SCENARIO)
        scenarios = project.scenarios or [Choices(start=name) for name in at_the_top or [FIRST_SCENARIO]]
        return {"scenarios": [one.model_dump() for one in scenarios], "choices": scenarios[0].model_dump()}

    # Projections

    def project(self, choices: Choices, say: Language) -> dict[str, Any]:
        """The scenario's projection, beside the one without the user's changes if there are any."""
        shown = own = self.projections.result(choices)
        if choices.what_if():
            names = [say("Without your changes"), say("With your changes")]
            shown = side_by_side(names, [self.projections.baseline(choices).result, own])
        return answer(choices, self.projections, say, shown=shown, position=shown.sizes["model"] - 1, warnings_of=own)

    def scenarios(self, scenarios: Sequence[Choices], names: list[str], position: int, say: Language) -> dict[str, Any]:
        shown = side_by_side(names, list(map(self.projections.result, scenarios)))
        return answer(scenarios[position], self.projections, say, shown=shown, position=position)

    def compare(self, choices: Choices, say: Language) -> dict[str, Any]:
        """The scenario under the five models, and under its own if that is another."""
        own = self.projections.baseline(choices).result.model.item()
        models = list(dict.fromkeys([*(model.name for model in FIVE_MODELS), own]))
        shown = regionpop.compare(self.projections.keys(choices), models=models)
        return answer(choices, self.projections, say, shown=shown, position=models.index(own))

    def simulate(self, choices: Choices, say: Language) -> dict[str, Any]:
        def watch(done: float) -> None:
            self.progress = done
            if self._is_cancelled:
                raise Cancelled

        self.progress, self._is_cancelled = 0.0, False
        WATCHER.set(watch)
        simulation = self.projections.simulation(choices)
        ranges = Ranges(simulation, say)
        figures = answer(choices, self.projections, say, shown=simulation.projection, position=0, ranges=ranges)
        if choices.what_if():
            figures["data"]["models"] = [say("With your changes")]
        return figures

    def cancel(self) -> None:
        self._is_cancelled = True

    def solve(self, choices: Choices, target: dict[str, Any]) -> dict[str, Any]:
        """The slider's `setting`, and the `text` on it in every language, since the page keeps it when that changes."""
        lever, indicator, year = one_of(target["lever"], LEVERS, "lever"), str(target["indicator"]), int(target["year"])
        region, value = choices.region, float(target["value"])
        others = self.projections.keys(choices.model_copy(update={lever: None}))
        solution = regionpop.solve(others, region=region, indicator=indicator, year=year, value=value, lever=lever)
        text = {
            code: wording.of_solution(solution, region, indicator, year, value, Language(code)) for code in LANGUAGES
        }
        return {"setting": solution.setting, "text": text}
