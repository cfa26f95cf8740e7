"""The one way from anyone's file to the standard tables: open, guess, apply, select, prove."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from regionpop.errors import InputError
from regionpop.inputs import declared, description, files
from regionpop.inputs.apply import apply
from regionpop.inputs.declared import hmd
from regionpop.inputs.description import Block, Description, overlaid
from regionpop.inputs.files.sheet import Sheet
from regionpop.inputs.files.sizes import check_text
from regionpop.inputs.guess import Guess
from regionpop.inputs.layouts import known_layout, title_of
from regionpop.inputs.prove.verdict import Disproved, Verdict
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.tables import Read, standard_tables
from regionpop.messages import Message
from regionpop.notices import Notices


@dataclass(frozen=True)
class Opened:
    """A file's cells. `described` is `None` unless the user gave a description."""

    path: Path
    sheets: list[Sheet]
    sha256: str
    described: Description | None


class Unread(InputError):
    """The refusal of a table that could be opened. It keeps the `file`, and its `description` as far as that got.

    `is_disproved` says that the table was understood, and that its figures contradict each other.
    """

    def __init__(self, error: InputError, file: Opened, description: Description) -> None:
        super().__init__(error.source, error.where, error.cause, error.remedy)
        self.file, self.description, self.is_disproved = file, description, isinstance(error, Disproved)


def opened(path: Path, score: Callable[[list[list[str]]], int] | None = None) -> Iterator[Opened]:
    """The file's cells or, if it is a description, those of each file that it describes.

    `score` rates a way of splitting a text into cells, as in `files.sheets`.
    """
    is_description = description.is_description(path)
    for own, described in description.load(path) if is_description else [(path, None)]:
        content = files.read_bytes(own)
        digest = hashlib.sha256(content + (files.read_bytes(path) if is_description else b"")).hexdigest()
        content = files.unpack(own, content)
        encoding = described.encoding if described else None
        sheets = None
        if not files.is_workbook(content):
            check_text(own, content)
            sheets = declared.read(own, content, encoding)
        yield Opened(own, sheets or files.sheets(own, content, score, encoding), digest, described)


def read(file: Opened, choice: Choice, notices: Notices, year: int | None = None) -> tuple[Read, Description | None]:
    """The file's tables, and the description that they were read by. `year` is for a table that states none."""
    if hmd.is_hmd(file.sheets[0]):
        tables = hmd.read_hmd(file.sheets[0])
        return Read(tables, [Verdict(name, int(table.year.max())) for name, table in tables.items()]), None
    known = _known(file, notices)
    if choice.pick:
        known = known.with_keys(pick=list(choice.pick))
    if year:
        known = known.with_keys(fixed={"year": year})
    guess = Guess(file.path, file.sheets, known, notices)
    try:
        complete = guess.complete(is_named_by_user=bool(choice.within)) if known.guess else known
        figures, categories = apply(str(file.path), file.sheets, complete, notices)
        found = standard_tables(figures, categories, complete, choice, notices)
    except InputError as error:
        raise Unread(error, file, guess.description) from None
    for verdict in found.verdicts:
        verdict.assumed += guess.assumed
    return found, complete


def _known(file: Opened, notices: Notices) -> Description:
    """What a known layout says, then what the format declares, then what the user says, each overruling the last."""
    told = file.described.stated() if file.described else {}
    name, keys = ("", {}) if _is_laid_out(told) else known_layout(file.path, file.sheets)
    if name and not name.startswith("standard"):
        notices.assume(Message("The table was recognised as {name}.", name=title_of(name)))
    keys = overlaid(keys, _declared(file.sheets, with_blocks=not _is_laid_out(told) and "sheets" not in told))
    if "columns" in told:  # the user's roles replace those that were declared
        keys["columns"] = {role: names for role, names in keys.get("columns", {}).items() if role in ("ignore", "unit")}
    if "unit" in told.get("fixed", {}):
        keys["columns"] = {role: names for role, names in keys.get("columns", {}).items() if role != "unit"}
    return description.validated(overlaid(keys, told), file.path)


def _declared(sheets: list[Sheet], *, with_blocks: bool) -> dict[str, Any]:
    """The keys that the file's format states. Where it has several sheets, each is a block of its own."""
    first = sheets[0].declared
    if len(sheets) == 1 or not first:
        return first
    keys = {key: value for key, value in first.items() if key not in Block.model_fields}
    if with_blocks:
        keys["blocks"] = [
            {key: one.declared[key] for key in Block.model_fields if key in one.declared} | {"sheets": [one.tab]}
            for one in sheets
        ]
    return keys


def _is_laid_out(told: dict[str, Any]) -> bool:
    """Whether the user's description says where the labels and figures are."""
    return bool({"header_rows", "columns", "figures", "blocks"} & set(told))
