"""Writing tables that are meant to be edited and used as input."""

import hashlib
import json
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import pandas as pd

from regionpop.errors import InputError
from regionpop.messages import Message
from regionpop.outputs.files import replacing

_WRITTEN = ".regionpop-written.json"
"""It holds the hash of each file as it was written, by which the user's later edits are noticed."""


def write_inputs(contents: Mapping[str, pd.DataFrame | str], folder: Path) -> list[Path]:
    """Write each data frame as `NAME.csv`, and each text under its own name. Returns the files written.

    A file that is there already is replaced only if we wrote it, and the user has not edited it since.
    """
    files = {}
    for name, content in contents.items():
        if isinstance(content, str):
            files[name] = content.encode()
        else:  # Excel needs a byte-order mark to read Japanese
            text = _as_csv(content)
            files[f"{name}.csv"] = text.encode("utf-8" if text.isascii() else "utf-8-sig")

    written: dict[str, str] = {}
    with suppress(OSError, ValueError, TypeError):
        written = dict(json.loads((folder / _WRITTEN).read_text(encoding="utf-8")))
    for name, content in files.items():
        path = folder / name
        if path.is_file() and _digest(path.read_bytes()) not in (written.get(name), _digest(content)):
            raise InputError(
                path,
                "",
                Message("this file would be replaced, but it was made or edited by you"),
                Message("Choose another folder"),
            )
    written |= {name: _digest(content) for name, content in files.items()}
    with ExitStack() as together:
        for name, content in (files | {_WRITTEN: json.dumps(written, indent=1).encode()}).items():
            together.enter_context(replacing(folder / name)).write_bytes(content)
    return [folder / name for name in files]


def _as_csv(table: pd.DataFrame) -> str:
    """The table as CSV text. Nullable integers are slow to write, so a column with none missing is made plain first."""
    whole = [name for name in table if table[name].dtype == "Int64" and table[name].notna().all()]
    return table.astype(dict.fromkeys(whole, "int64")).to_csv(index=False, lineterminator="\n")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
