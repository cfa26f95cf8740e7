"""After an import that failed: a description of the table, for its user to correct."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regionpop.errors import InputError
from regionpop.inputs.importing import Unread
from regionpop.inputs.recognition.draft import draft
from regionpop.language import Language
from regionpop.outputs.files import relative_path
from regionpop.outputs.input_tables import write_inputs


@contextmanager
def drafting(folder: Path, say: Language) -> Iterator[None]:
    """Add to the error how the table was seen, and write that to `folder` unless the user has described it already."""
    try:
        yield
    except Unread as error:
        file = error.file
        try:
            seen, text = draft(relative_path(file.path, folder), file.sheets, say)
            if file.described is None:
                written = write_inputs({f"{file.path.name.partition('.')[0]}.layout.toml": text}, folder)[0]
                seen.append(say("A description to correct and import in its place is in {file}", file=written))
        except (InputError, OSError):
            raise error from None
        error.further_lines = [say("Without a description, the table is seen so:"), *(f"  {line}" for line in seen)]
        raise
