"""Replacing a folder's results all at once, and nothing else in it.

New files are written under `.regionpop-new`. The earlier ones then move to `.regionpop-old`, and the new ones
into place. Until `.regionpop-old/moving.json` is deleted the change can be undone, even after a crash.
Runs into one folder take turns.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from regionpop.errors import InputError, system_reason
from regionpop.messages import Message
from regionpop.outputs.files import advice_on

MANIFEST = "run.json"
_NEW, _OLD, _JOURNAL = ".regionpop-new", ".regionpop-old", "moving.json"
_LOCK = ".regionpop-lock"
_LONGEST_WAIT = 120
"""The seconds that one run waits for another to finish writing."""


@contextmanager
def staged(folder: Path, inputs: Iterable[Path]) -> Iterator[Path]:
    """Yield a place to write; on success, what is written there replaces the earlier results in `folder`."""
    existed = folder.exists()
    try:
        with _locked(folder):
            try:
                recover(folder)
                shutil.rmtree(folder / _NEW, ignore_errors=True)
                (folder / _NEW).mkdir()
                yield folder / _NEW
                _swap(folder, {path.resolve() for path in inputs})
            finally:
                with suppress(OSError):
                    shutil.rmtree(folder / _NEW, ignore_errors=True)
                    recover(folder)
    except OSError as error:
        place = str(error.filename or folder).replace(os.sep + _NEW, "")
        raise InputError(
            place,
            "",
            Message("the results cannot be written ({reason})", reason=system_reason(error)),
            advice_on(error),
        ) from None
    finally:
        if not existed:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def settled(folder: Path) -> Iterator[None]:
    """Keep runs from changing the folder while it is read, after undoing any change that was left half done."""
    with ExitStack() as stack:
        if folder.is_dir():
            with suppress(OSError):  # a folder that cannot be written to is not being changed
                stack.enter_context(_locked(folder))
                recover(folder)
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, waiting for another run if need be. The system frees the lock of a process that dies."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / _LOCK, timeout=_LONGEST_WAIT)
    try:
        lock.acquire()
        while not (folder / _LOCK).exists():  # its last holder has just removed it
            lock.release()
            lock.acquire()
    except Timeout:
        raise InputError(
            folder,
            "",
            Message("another run is writing to this folder"),
            Message("Wait until it has finished, or choose another folder"),
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def recover(folder: Path) -> None:
    """Put the earlier results back if a change was left half done."""
    old = folder / _OLD
    if (old / _JOURNAL).is_file():
        for name in filter(_is_inside, json.loads((old / _JOURNAL).read_text(encoding="utf-8"))):
            (folder / name).unlink(missing_ok=True)
        for name in files_in(old / "files"):
            _move(old / "files" / name, folder / name)
    shutil.rmtree(old, ignore_errors=True)


def _swap(folder: Path, inputs: set[Path]) -> None:
    """Move the new files into place, the manifest last. Only earlier results are replaced, and never an input."""
    new, earlier = files_in(folder / _NEW), _earlier_results(folder)
    for name in new:
        if (folder / name).resolve() in inputs:
            raise InputError(
                folder / name, "", Message("the results would replace this input"), Message("Choose another folder")
            )
        if name not in earlier and (folder / name).exists():
            cause = Message("the results would replace this file, which is not from an earlier run")
            raise InputError(folder / name, "", cause, Message("Move it, or choose another folder"))
    old = folder / _OLD
    old.mkdir()
    (old / "draft").write_text(json.dumps([name for name in new if name not in earlier]), encoding="utf-8")
    (old / "draft").replace(old / _JOURNAL)
    for name in earlier:
        if (folder / name).resolve() not in inputs:
            _move(folder / name, old / "files" / name)
    for name in sorted(new, key=lambda name: name == MANIFEST):
        _move(folder / _NEW / name, folder / name)
    (old / _JOURNAL).unlink()
    for emptied in {(folder / name).parent for name in earlier} - {folder}:
        with suppress(OSError):
            emptied.rmdir()


def _earlier_results(folder: Path) -> list[str]:
    """The files that the folder's manifest lists, and that are still there."""
    try:
        names = [MANIFEST, *json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))["files"]]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [name for name in dict.fromkeys(filter(_is_inside, names)) if (folder / name).is_file()]


def _is_inside(name: object) -> bool:
    """Whether a name from a manifest, which anyone may have edited, is that of a file within its folder."""
    if not isinstance(name, str) or "\\" in name or ":" in name:
        return False
    return not PurePosixPath(name).is_absolute() and ".." not in PurePosixPath(name).parts


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
