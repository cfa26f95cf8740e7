"""Keeping all reading within some folders, for files whose author is not to be trusted with the rest of the disk."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from regionpop.errors import InputError
from regionpop.messages import Message

_FOLDERS: ContextVar[tuple[Path, ...] | None] = ContextVar("folders", default=None)


@contextmanager
def confined_to(*folders: Path) -> Iterator[None]:
    token = _FOLDERS.set(tuple(folder.resolve() for folder in folders))
    try:
        yield
    finally:
        _FOLDERS.reset(token)


def check_allowed(path: Path) -> None:
    """Refuse a path outside the folders. The disk is not touched, so a network path is never looked up."""
    folders, absolute = _FOLDERS.get(), Path(os.path.normpath(path.absolute()))
    if folders is not None and not any(map(absolute.is_relative_to, folders)):
        raise InputError(
            path.name,
            "",
            Message("it is not among the files that were added"),
            Message("Add it, and name it without a folder"),
        )
