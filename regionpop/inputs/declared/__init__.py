"""Formats that declare their own dimensions, roles, units and totals, read by their specifications.

Each becomes a plain sheet, and what it declares becomes the keys of a description of that sheet.
"""

import codecs
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.declared import estat, json_stat, pc_axis, sdmx
from regionpop.inputs.files import decode
from regionpop.inputs.files.sheet import Sheet, cell_text
from regionpop.messages import Message


def read(path: Path, content: bytes, encoding: str | None) -> list[Sheet] | None:
    """The sheets of a file in such a format, or `None` if it is in none."""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    start = content[:4000].decode("utf-16" if is_utf16 else "utf-8", "ignore").lstrip("\ufeff")
    if pc_axis.begins(start):
        text, inferred = decode(path, content, encoding or pc_axis.code_page(content))
        return [replace(pc_axis.read(path, text), encoding=inferred)] if pc_axis.has_data(text) else None
    if re.match(r'\s*(\[\s*)?\{\s*"', start):
        return _json(path, decode(path, content, encoding)[0])
    for begins, reader in (
        (sdmx.is_eurostat_tsv, sdmx.read_eurostat_tsv),
        (sdmx.is_sdmx_csv, sdmx.read_sdmx_csv),
        (estat.is_csv_reply, estat.read_csv_reply),
    ):
        if begins(start):
            return [reader(path, decode(path, content, encoding)[0])]
    return None


def _json(path: Path, text: str) -> list[Sheet]:
    try:
        content = json.loads(text)
        if isinstance(content, list):
            return [_records(path, content)]
        if "GET_STATS_DATA" in content:
            return [estat.read_json_reply(path, content["GET_STATS_DATA"])]
        if "GET_STATS" in content:
            return [estat.read_dashboard(path, content["GET_STATS"]["STATISTICAL_DATA"])]
        return json_stat.read(path, content)
    except json.JSONDecodeError as error:
        raise InputError(
            path, at.line(error.lineno), Message("the JSON is damaged"), Message("Download it again")
        ) from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration, RecursionError, OverflowError):
        remedy = Message(
            "Give a JSON-stat file or a whole reply of the e-Stat API. If this file holds map boundaries, name it "
            "under `boundaries`"
        )
        raise InputError(path, "", Message("the file is JSON, but holds no table"), remedy) from None


def _records(path: Path, records: list[dict[str, Any]]) -> Sheet:
    columns = list(dict.fromkeys(key for record in records for key in record))
    rows = [["" if record.get(key) is None else cell_text(record[key]) for key in columns] for record in records]
    return Sheet(str(path), [columns, *rows], has_true_numbers=True)
