"""The bytes of a file, as text or as rows of cells."""

import codecs
import csv
import gzip
import io
import re
import sys
import tomllib
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from regionpop import at, limits
from regionpop.errors import InputError, system_reason
from regionpop.inputs.files import encodings
from regionpop.inputs.files.archives import ZIP_SIGNATURE, members, opened_zip
from regionpop.inputs.files.confinement import check_allowed
from regionpop.inputs.files.sheet import Sheet, cell_text
from regionpop.inputs.files.sizes import check_bytes, check_workbook
from regionpop.messages import Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_GZIP_SIGNATURE = b"\x1f\x8b"

_WINDOWS_PATH = re.compile(r'^(\s*\w+\s*=\s*)"([^"\'\\\n]+(?:\\[^"\'\\\n]+)+\.\w+)"', re.MULTILINE)
_TOML_ERROR = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_AS_TYPED = str.maketrans("\u00a0\u3000“”＝＃０１２３４５６７８９", '  ""=#0123456789')
"""What word processors and Japanese input put in place of TOML's own characters."""


def read_bytes(path: Path) -> bytes:
    check_allowed(path)
    try:
        check_bytes(path, path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(
            path,
            "",
            Message("there is no such file"),
            Message("Check its name; a path in a scenario or description is relative to that file"),
        ) from None
    except OSError as error:
        raise InputError(
            path,
            "",
            Message("it cannot be read ({reason})", reason=system_reason(error)),
            Message("Name a file you may read"),
        ) from None


def unpack(path: Path, content: bytes) -> bytes:
    """The table within a gzip file or a zip archive. Any other content comes back as it is."""
    if content.startswith(ZIP_SIGNATURE):
        return _unzipped(path, content)
    if not content.startswith(_GZIP_SIGNATURE):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(
            path, "", Message("the gzip archive is damaged"), Message("Download or pack it again")
        ) from None
    check_bytes(path, len(content))
    return content


def _unzipped(path: Path, content: bytes) -> bytes:
    with opened_zip(path, content) as archive:
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # a workbook
            return content
        tables = [member for name, member in members(archive).items() if "metadata" not in name.lower()]
        if len(tables) != 1:
            cause = Message("the archive holds {count} files", count=len(tables))
            raise InputError(path, "", cause, Message("Unpack it, and name the table"))
        check_bytes(path, tables[0].file_size)
        return archive.read(tables[0])


def decode(path: Path, content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the code page if one had to be inferred because the text is not `encoding`, marked or UTF-8."""
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(content[:200])
    try:
        return _trimmed(content.decode(encoding or "utf-8")), ""
    except UnicodeDecodeError as error:
        failed_at = error.start
    # Lines of good UTF-8 beyond ASCII before the fault show a damaged file, and not another code page.
    is_damaged_utf8 = not content[:failed_at].isascii() and failed_at > 20 and content[:failed_at].count(b"\n") > 1
    if encoding is None and not is_damaged_utf8 and (inferred := encodings.likeliest(content)):
        try:
            return _trimmed(content.decode(inferred)), inferred
        except UnicodeDecodeError as error:
            failed_at = error.start
    line = content.count(b"\n", 0, failed_at) + 1
    cause = (
        Message("the text is not {encoding}", encoding=encoding)
        if encoding
        else Message("the text is not UTF-8, and its code page cannot be told")
    )
    raise InputError(path, at.line(line), cause, Message("Save it as UTF-8"))


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16 every ASCII character has a zero byte, and its side gives the byte order."""
    if start.count(0) <= len(start) / 8:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _trimmed(text: str) -> str:
    """Without a byte-order mark, or the end-of-file character of old DOS programs."""
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode(path, read_bytes(path))[0]


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(path, read_bytes(path))


def parse_toml(path: Path, content: bytes) -> dict[str, Any]:
    """The keys, even where Windows paths have backslashes or a word processor has changed the quotes."""
    # In double quotes "data\new.csv" would hold a line break.
    text = _WINDOWS_PATH.sub(r"\1'\2'", re.sub("\r\n?", "\n", decode(path, content)[0]))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        try:
            return tomllib.loads(text.translate(_AS_TYPED))
        except tomllib.TOMLDecodeError:
            # Before Python 3.14, tomllib gives the place only within its sentence.
            detail, *numbers = _TOML_ERROR.split(str(error))
            place = (
                Message("line {line}, column {column}", line=numbers[0], column=numbers[1])
                if numbers and numbers[0]
                else ""
            )
            remedy = Message('Write each line as key = value, with text in plain "quotes"')
            raise InputError(
                path, place, Message("this is not TOML ({detail})", detail=detail.lower()), remedy
            ) from None


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, _XLS_SIGNATURE))


def sheets(
    path: Path, content: bytes, score: Callable[[list[list[str]]], int] | None = None, encoding: str | None = None
) -> list[Sheet]:
    """A workbook's sheets, or a text as one. The `content` is unpacked already.

    The delimiter of a text is that whose first rows `score` best, or are split the most evenly.
    """
    if is_workbook(content):
        book = workbook_sheets(path, content)
        found = [
            Sheet(Message("{file}, sheet {name}", file=str(path), name=tab), rows, has_true_numbers=True, tab=tab)
            for tab, rows in book.items()
        ]
        return found or [Sheet(str(path), [])]
    text, inferred = decode(path, content, encoding)
    top = "\n".join(text[:50_000].splitlines()[:50])

    def merit(mark: str) -> tuple[int, int, int]:
        """The rows' score, then how many have the commonest width, and then that width."""
        rows = text_rows(path, top, mark)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        count, width = max(((count, width) for width, count in widths.items()), default=(0, 0))
        return score(rows) if score else 0, count, width

    marks = [mark for mark in ",\t;|" if mark in top] or [","]
    delimiter = marks[0] if len(marks) == 1 else max(marks, key=merit)
    return [Sheet(str(path), text_rows(path, text, delimiter), delimiter, encoding=inferred)]


def text_rows(path: Path, text: str, delimiter: str) -> list[list[str]]:
    """The text split into cells. In a large table, cells that are alike share one string, to save memory."""
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return list(reader) if len(text) < 2**24 else [list(map(sys.intern, row)) for row in reader]
    except csv.Error as error:
        raise InputError(
            path,
            at.row(reader.line_num),
            Message("it cannot be split into cells ({detail})", detail=str(error)),
            Message("Check its quotation marks"),
        ) from None


def workbook_sheets(path: Path, content: bytes) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(ZIP_SIGNATURE):
            check_workbook(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError) as error:
        raise InputError(
            path,
            "",
            Message("it is not a readable workbook ({error})", error=str(error)),
            Message("Save it again from Excel"),
        ) from None
    return {name: [[cell_text(cell) for cell in row] for row in rows] for name, rows in sheets.items()}
