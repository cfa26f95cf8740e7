"""The scenario that the app makes from the added tables, as `init` would, and its memory of how it was made."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from regionpop.app.projects import FIRST_SCENARIO
from regionpop.app.uploads import START, Uploads
from regionpop.inputs.importing import choice_of
from regionpop.language import Language
from regionpop.notices import Notices
from regionpop.outputs.input_tables import write_inputs
from regionpop.outputs.starter import starting_files

STARTED = f"{START}/{FIRST_SCENARIO}"
_MADE = f"{START}/made.json"
"""The area that was chosen and what was said of the tables, which the page shows again when a project is reopened."""


class Area(BaseModel):
    """Which of the tables' areas to project. If all are empty, they all are."""

    prefecture: str = ""
    municipality: str = ""
    within: str = ""


def start(uploads: Uploads, tables: Sequence[str], area: Area, say: Language) -> None:
    """Write the scenario `STARTED` and its standard tables. If the tables are refused, an earlier one stays."""
    choice = choice_of(None, area.prefecture or None, (), area.within or None, area.municipality or None)
    notices = Notices()
    with tempfile.TemporaryDirectory(dir=uploads.folder.parent) as drafts:
        made = starting_files(drafts, list(map(uploads.path, tables)), choice, say, notices)
    shutil.rmtree(uploads.path(START), ignore_errors=True)
    write_inputs(made, uploads.path(START))
    of_all_tables = Notices([notice for notice in notices.assumptions if not notice.about], notices.warnings)
    memory = {"area": area.model_dump(), "notices": of_all_tables.to_json()}
    uploads.add({_MADE: json.dumps(memory, ensure_ascii=False, indent=1).encode()})


def started(uploads: Uploads, say: Language) -> dict[str, Any] | None:
    """The name, area and notes of the scenario that was made, if one was."""
    if not uploads.path(STARTED).is_file():
        return None
    try:
        memory = json.loads(uploads.path(_MADE).read_bytes())
        area, notices = Area(**memory["area"]), Notices.from_json(memory["notices"])
        notes = list(map(say.notice, [*notices.assumptions, *notices.warnings]))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):  # it is missing, or has been edited
        area, notes = Area(), []
    return {"start": STARTED, "area": area.model_dump(), "notes": notes}
