"""SDMX-CSV, versions 1 and 2, and Eurostat's TSV, which has the same codes with its years across."""

import re
from pathlib import Path
from typing import Any

from regionpop.inputs.declared.cubes import MISSING, are_nuts
from regionpop.inputs.files import text_rows
from regionpop.inputs.files.sheet import Sheet, letters

POWERS_OF_TEN = {str(power): str(10**power) for power in range(10)}
_ATTRIBUTES = re.compile(r"DATAFLOW|STRUCTURE.*|ACTION|LAST UPDATE|OBS_(?!VALUE).*|CONF_STATUS|DECIMALS|COMMENT.*")
_ROLES = {"geo": "region", "ref_area": "region", "time_period": "year", "time": "year", "sex": "sex", "age": "age"}
_SEXES = {"M": "male", "F": "female", "T": "total", "_T": "total", "UNK": "unknown", "_U": "unknown"}
_CODE_AND_LABEL = re.compile(r"^([A-Za-z0-9_-]+):.*")


def is_eurostat_tsv(start: str) -> bool:
    return bool(re.match(r"[\w,]+\\\w+ *\t", start))


def is_sdmx_csv(start: str) -> bool:
    header = start.partition("\n")[0]
    return "OBS_VALUE" in header and bool(re.match(r'"?(DATAFLOW|STRUCTURE)\b', header))


def read_eurostat_tsv(path: Path, text: str) -> Sheet:
    """Eurostat's TSV, whose first column holds all the labels, and whose first heading ends with what runs across."""
    lines = (line.partition("\t") for line in text.splitlines() if line.strip())
    rows = [[*labels.split(","), *figures.split("\t")] for labels, _, figures in lines]
    count = text.partition("\t")[0].count(",") + 1
    rows[0][count - 1], _, across = rows[0][count - 1].partition("\\")
    keys = _declared(rows, count, is_eurostat=True) | {"figures": [f"{letters(count)}:{letters(len(rows[0]) - 1)}"]}
    if role := _ROLES.get(across.strip().lower()):
        keys["rows"] = {role: [1]}
    return Sheet(str(path), rows, "\t", has_true_numbers=True, declared=keys)


def read_sdmx_csv(path: Path, text: str) -> Sheet:
    """SDMX-CSV, whose headings and labels may be given as `code:label`, and whose rows each name the table."""
    delimiter = re.match(r'"?[A-Z]+(?:\[.\])?"?(.)', text)
    rows = [row for row in text_rows(path, text, delimiter[1] if delimiter and delimiter[1] in ";\t" else ",") if row]
    header = rows[0] = [_CODE_AND_LABEL.sub(r"\1", name.strip()) for name in rows[0]]
    flow = " ".join(rows[1][:3]) if len(rows) > 1 else ""
    value = header.index("OBS_VALUE") if "OBS_VALUE" in header else len(header) - 1
    coded = [j for j, name in enumerate(header) if _ROLES.get(name.lower()) != "region"]
    for row in (row for row in rows[1:] if len(row) > value):
        row[value] = MISSING if row[value].strip() in ("", "NaN") else row[value]
        for j in (j for j in coded if j < len(row) and ":" in row[j]):
            row[j] = _CODE_AND_LABEL.sub(r"\1", row[j])
    keys = _declared(rows, len(header), is_eurostat="ESTAT" in flow)
    keys["figures"] = [letters(value)]
    if "UNIT_MULT" in header:
        keys["columns"]["unit"] = [letters(header.index("UNIT_MULT"))]
        keys["codes"]["unit"] = POWERS_OF_TEN
    return Sheet(str(path), rows, has_true_numbers=not delimiter or delimiter[1] != ";", title=flow, declared=keys)


def _declared(rows: list[list[str]], count: int, *, is_eurostat: bool) -> dict[str, Any]:
    """The roles of the first `count` columns, by the names that SDMX gives to concepts."""
    header = [name.strip() for name in rows[0][:count]]
    columns = {_ROLES[name.lower()]: [letters(j)] for j, name in enumerate(header) if name.lower() in _ROLES}
    if attributes := [letters(j) for j, name in enumerate(header) if _ATTRIBUTES.fullmatch(name)]:
        columns["ignore"] = attributes
    keys: dict[str, Any] = {"header_rows": [1], "first_row": 2, "columns": columns, "codes": {"sex": _SEXES}}
    if is_eurostat and "geo" in header:
        j = header.index("geo")
        codes = {row[j].partition(":")[0].strip() for row in rows[1:] if len(row) > j}
        if are_nuts(list(codes)):
            keys["areas"] = "nuts"
    return keys
