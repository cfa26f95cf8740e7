"""Writing one file so that a failure leaves any earlier one whole."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regionpop.errors import InputError, system_reason
from regionpop.messages import Message


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".regionpop-") as folder:
            yield Path(folder) / path.name
            (Path(folder) / path.name).replace(path)
    except OSError as error:
        raise InputError(
            path, "", Message("it cannot be written ({reason})", reason=system_reason(error)), advice_on(error)
        ) from None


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
