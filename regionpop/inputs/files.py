"""The bytes of a file, as text or as rows of cells."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from regionpop import limits
from regionpop.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XLSX, _XLS, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"


@dataclass(frozen=True)
class Sheet:
    """Rows of text, and what to call them in an error."""

    name: str
    rows: list[list[str]]
    delimiter: str = ","
    is_workbook: bool = False


def read_bytes(path: Path) -> bytes:
    try:
        _check_size(path, path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(path, "", "there is no such file", "Paths are relative to the scenario file") from None
    except OSError as error:
        raise InputError(path, "", f"it cannot be read ({error.strerror})", "Name a file you may read") from None


def unpack(path: Path, content: bytes) -> bytes:
    if not content.startswith(_GZIP):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(path, "", "the gzip archive is damaged", "Download or pack it again") from None
    _check_size(path, len(content))
    return content


def decode(path: Path, content: bytes) -> str:
    """Text by its byte-order mark; without one, as UTF-8 or else as Japanese Windows saves it."""
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1] or ["utf-8", "cp932"]
    if len(encodings) > 1 and content[:200].count(0) > len(content[:200]) / 8:
        encodings = ["utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"]
    failed_at = 0
    for encoding in encodings:
        try:
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
            # Chinese, Korean and Cyrillic code pages also pass for CP932, as mostly half-width kana.
            if encoding != "cp932" or len(re.findall("[｡-ﾟ]", text)) <= len(re.findall("[^\0-\x7f]", text)) * 0.6:
                return text
        except UnicodeDecodeError as error:
            failed_at = max(failed_at, error.start)
    line = content.count(b"\n", 0, failed_at) + 1
    raise InputError(path, f"line {line}", "the text is not UTF-8, UTF-16 or CP932", "Save it as UTF-8")


def read_text(path: Path) -> str:
    return decode(path, read_bytes(path))


def sheets(path: Path, content: bytes, score: Callable[[list[list[str]]], int] | None = None) -> list[Sheet]:
    """A workbook's sheets, or text as one. The delimiter is that whose first rows `score` best, or split the most."""
    content = unpack(path, content)
    if content.startswith((_XLSX, _XLS)):
        found = [
            Sheet(f"{path}, sheet {name}", rows, is_workbook=True)
            for name, rows in workbook_sheets(path, content).items()
        ]
        return found or [Sheet(str(path), [])]
    text = decode(path, content)
    top = "\n".join(text[:50_000].splitlines()[:50])

    def merit(mark: str) -> tuple[int, int]:
        rows = text_rows(path, top, mark)
        return score(rows) if score else 0, sum(len(row) > 1 for row in rows)

    delimiter = max(",\t;|", key=merit)
    return [Sheet(str(path), text_rows(path, text, delimiter), delimiter)]


def text_rows(path: Path, text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise InputError(path, f"row {reader.line_num}", str(error), "Check its quotation marks") from None


def workbook_sheets(path: Path, content: bytes) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(_XLSX):
            _check_size(path, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(path, "", f"it is not a readable workbook ({error})", "Save it again from Excel") from None
    return {name: [[cell_text(cell) for cell in row] for row in rows] for name, rows in sheets.items()}


def cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _check_size(path: Path, size: int) -> None:
    if size > limits.FILE_BYTES:
        cause = f"it holds more than the limit of {limits.FILE_BYTES // 2**20} MiB"
        raise InputError(path, "", cause, "Keep only the years and regions that you need")
