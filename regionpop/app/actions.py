"""The requests that the page makes, by name. They are its own, and no public interface."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field

from regionpop.app.choices import Choices
from regionpop.app.describing import Form
from regionpop.app.downloads import View, download
from regionpop.app.projections import MOST_SCENARIOS
from regionpop.app.projects import Projects
from regionpop.app.workspace import Workspace
from regionpop.language import Language


class Target(BaseModel):
    lever: str
    indicator: str
    year: int
    value: float


class Sent(BaseModel):
    """All that the page may send. Each action looks at some of it. `name` is that of a file, project or download."""

    name: str = ""
    choices: Choices = Choices()
    scenarios: list[Choices] = Field(default=[Choices()], min_length=1, max_length=MOST_SCENARIOS)
    names: list[str] = []
    position: int = 0
    area: dict[str, str] = {}
    form: Form = Form()
    may_replace: bool = False
    view: View = View(indicator="change", year=0, area="total")
    target: Target = Target(lever="migrants", indicator="population", year=0, value=0)


@dataclass(frozen=True)
class Call:
    tab: Workspace
    sent: Sent
    say: Language
    projects: Projects


def _keep(call: Call) -> dict[str, Any]:
    is_kept = call.tab.keep(call.projects, call.sent.name, call.sent.scenarios, may_replace=call.sent.may_replace)
    return {"isKept": is_kept, "folder": str(call.projects.path(call.sent.name))}


def _reopen(call: Call) -> dict[str, Any]:
    return call.tab.reopen(call.projects, call.sent.name) | {"folder": str(call.projects.path(call.sent.name))}


def _scenarios(call: Call) -> dict[str, Any]:
    return call.tab.scenarios(call.sent.scenarios, call.sent.names, call.sent.position, call.say)


def _download(call: Call) -> bytes:
    if call.sent.name == "scenario":
        return call.tab.as_project(call.sent.scenarios).zipped()
    return download(call.sent.name, call.sent.choices, call.tab.projections, call.sent.view, call.say)


ACTIONS: dict[str, Callable[[Call], Any]] = {
    "files": lambda call: call.tab.listing(call.say),
    "read": lambda call: call.tab.reading(call.sent.name).worded(call.say),
    "layout": lambda call: call.tab.layout(call.sent.name),
    "describe": lambda call: call.tab.describe(call.sent.name, call.sent.form),
    "remove": lambda call: call.tab.remove(call.sent.name),
    "start": lambda call: call.tab.start(call.sent.names, call.sent.area, call.say),
    "projects": lambda call: call.projects.listing(),
    "keep": _keep,
    "reopen": _reopen,
    "clear": lambda call: call.tab.clear(),
    "project": lambda call: call.tab.project(call.sent.choices, call.say),
    "scenarios": _scenarios,
    "compare": lambda call: call.tab.compare(call.sent.choices, call.say),
    "simulate": lambda call: call.tab.simulate(call.sent.choices, call.say),
    "progress": lambda call: call.tab.progress,
    "cancel": lambda call: call.tab.cancel(),
    "solve": lambda call: call.tab.solve(call.sent.choices, call.sent.target.model_dump()),
    "download": _download,
}
