"""The files in a zip archive, under the names that their owner gave them."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from regionpop.errors import InputError
from regionpop.messages import Message

ZIP_SIGNATURE = b"PK\x03\x04"

_NAME_IS_UTF8 = 0x800
"""The flag by which an archive declares that a name is UTF-8."""
_WITHIN_A_LATIN_WORD = re.compile(r"(?<![^\0-\x7f])[^\0-\x7f][a-z]")
"""A lone character before a small letter. This is what "Köln" from a Western Windows becomes when read as CP932."""


@contextmanager
def opened_zip(source: object, content: bytes) -> Iterator[zipfile.ZipFile]:
    """The archive. Damage that is found while it is read becomes an error that names `source`."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, OSError, EOFError, RuntimeError, ValueError, zlib.error):
        cause = Message("the workbook or zip archive is damaged, or is locked with a password")
        raise InputError(source, "", cause, Message("Download or save it again")) from None


def members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The archive's files by name, with `/` between folders. Folders, and the notes that macOS adds, are left out."""
    named = {_name_of(member): member for member in archive.infolist()}
    return {name: member for name, member in named.items() if not (name.endswith("/") or name.startswith("__MACOSX"))}


def _name_of(member: zipfile.ZipInfo) -> str:
    """Backslashes are replaced after decoding, since in CP932 the second byte of a character such as 表 is one."""
    name = member.orig_filename
    if not member.flag_bits & _NAME_IS_UTF8:
        name = _decoded(name.encode("cp437"))  # which undoes zipfile's own decoding
    return unicodedata.normalize("NFC", name).replace("\\", "/")


def _decoded(name: bytes) -> str:
    """A name of no declared encoding is UTF-8 from macOS or Linux, CP932 from a Japanese Windows, or else CP850."""
    with suppress(UnicodeDecodeError):
        return name.decode("utf-8")
    with suppress(UnicodeDecodeError):
        if not _WITHIN_A_LATIN_WORD.search(japanese := name.decode("cp932")):
            return japanese
    return name.decode("cp850")
