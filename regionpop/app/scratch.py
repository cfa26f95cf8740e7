"""The temporary folder that holds the users' files while the app runs."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX, _LOCK, _TABS = "regionpop-app-", "running.lock", "tabs"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty private folder, deleted at the end. A lock in it shows other starts of the app that it is in use."""
    _delete_abandoned_folders()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX)).resolve()
    try:
        with FileLock(folder / _LOCK):
            (folder / _TABS).mkdir()
            yield folder / _TABS
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _delete_abandoned_folders() -> None:
    """An app that is killed, or whose window is closed on Windows, cannot clean up. The system does free its lock."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # the folder is another user's, or its lock is held
            if not folder.is_symlink() and (folder / _TABS).is_dir():
                with FileLock(folder / _LOCK, timeout=0):
                    shutil.rmtree(folder / _TABS)
                shutil.rmtree(folder)
