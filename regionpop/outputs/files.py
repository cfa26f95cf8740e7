"""Writing one file so that a failure leaves any earlier one whole."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regionpop.errors import InputError, system_reason
from regionpop.messages import Message


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a place to write a draft, which on success takes the place of `path`.

    The draft's folder is an ordinary one. On Windows, a file made in a folder from `tempfile` would stay readable by
    its owner alone after it was moved out.
    """
    folder = path.parent / f".regionpop-{secrets.token_hex(4)}"
    try:
        folder.mkdir(parents=True)
        yield folder / path.name
        (folder / path.name).replace(path)
    except OSError as error:
        raise InputError(
            path, "", Message("it cannot be written ({reason})", reason=system_reason(error)), advice_on(error)
        ) from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def advice_on(error: OSError) -> Message:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        remedy = Message("Free some space on the disk, and in the folder for temporary files")
    else:
        remedy = Message("Close any program that has it open, such as Excel, or choose another place")
    return remedy


def relative_path(path: Path, folder: Path) -> str:
    """As a file in `folder` should name it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()
