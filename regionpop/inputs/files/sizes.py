"""Refusing a file that is too large, before it is parsed."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd

from regionpop import at, limits
from regionpop.errors import InputError
from regionpop.inputs.files.sheet import column_at
from regionpop.inputs.vocabulary.headings import read_headings
from regionpop.messages import Message

_LARGE_TEXT_BYTES = 4 * 2**20
"""A smaller text is parsed so quickly that it need not be checked first."""


def check_bytes(path: Path, size: int) -> None:
    if size > limits.FILE_BYTES:
        cause = Message("it holds more than the limit of {size} MiB", size=limits.FILE_BYTES // 2**20)
        raise InputError(path, "", cause, Message("Keep only the years and regions that you need"))


def check_cells(path: object, count: int) -> None:
    if count > (most := int(limits.TABLE_CELLS * limits.room())):
        cause = Message("it has more than the limit of {most:,} cells", most=most)
        raise InputError(path, "", cause, Message("Keep only the years and regions that you need"))


def check_region_count(count: int, source: object) -> None:
    if count > limits.most_regions():
        cause = Message(
            "{count:,} regions are more than the limit of {most:,}", count=count, most=limits.most_regions()
        )
        raise InputError(source, at.column("region"), cause, Message("Project them in parts"))


def check_text(path: Path, content: bytes) -> None:
    """Refuse a large text that has too many cells or, if its first line has our headings, too many regions."""
    if len(content) < _LARGE_TEXT_BYTES:
        return
    first = content[:4000].partition(b"\n")[0].decode("utf-8-sig", "replace")
    delimiter = max(",\t;|", key=first.count)
    check_cells(path, content.count(b"\n") + content.count(delimiter.encode()))
    header = read_headings([text.strip('"') for text in first.strip().split(delimiter)])
    if {"region", "population"} <= set(header):
        codes: set[str] = set()
        options = {"sep": delimiter, "usecols": [header.index("region")], "dtype": object, "encoding": "latin-1"}
        with (
            suppress(pd.errors.ParserError),
            pd.read_csv(io.BytesIO(content), chunksize=1_000_000, **options) as chunks,
        ):
            for chunk in chunks:
                codes.update(str(code).lstrip("0") for code in chunk.iloc[:, 0].unique())
                if len(codes) > limits.most_regions() + 1:  # one may be a total
                    check_region_count(len(codes), path)


def check_workbook(path: Path, content: bytes) -> None:
    """Refuse a workbook that is too large. One cell in a far corner counts as the whole rectangle up to it."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_bytes(path, sum(part.file_size for part in archive.infolist()))
    for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, archive.namelist()):
        sheet = archive.read(name)
        last = re.match(rb'<row r="(\d+)"', sheet[max(sheet.rfind(b'<row r="'), 0) :][:30])
        if last and (wide := set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', sheet))):
            columns = 1 + max(column_at(letters.decode()) or 0 for letters in wide)
            check_cells(path, int(last[1]) * columns)
