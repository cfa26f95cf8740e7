"""PC-Axis (`.px`), by Statistics Sweden's "PX-file format". Only the file's default language is read."""

import codecs
import re
from pathlib import Path

import numpy as np

from regionpop.errors import InputError
from regionpop.inputs.declared.cubes import Dimension, check_size, long_sheet, unit_code
from regionpop.inputs.files.sheet import Sheet
from regionpop.messages import Message

_STATEMENT = re.compile(
    r'[\s;]*([A-Z][A-Z0-9-]*) *(\[[^\]]*\])? *(?:\(((?:"[^"]*+"|[^")])*+)\))?'
    r'\s*=(?:(?<=DATA=)|((?:"[^"]*+"|[^";])*+);?)'
)
Keywords = dict[tuple[str, str], str]
"""The text of each statement, by its keyword and what that is about."""


def begins(text: str) -> bool:
    return bool(re.match(r"\s*[A-Z][A-Z-]+\s*=", text))


def has_data(text: str) -> bool:
    return bool(re.search(r"DATA\s*=", text)) and "VALUES" in text


def code_page(content: bytes) -> str | None:
    """What `CODEPAGE` declares, unless the file has since been saved as Unicode."""
    declared = re.search(rb'CODEPAGE\s*=\s*"([\w -]+)"', content[:20_000])
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        try:
            name = codecs.lookup(declared[1].decode()).name if declared else None
        except LookupError:
            return None
        return {"iso8859-1": "cp1252", "utf-8": None}.get(name or "", name)
    return None


def read(path: Path, text: str) -> Sheet:
    keywords, data = _statements(text)
    names = [name for keyword in ("STUB", "HEADING") for name in _strings(keywords.get((keyword, ""), ""))]
    dimensions = [_dimension(name, keywords) for name in names]
    count = check_size(str(path), [len(one.labels) for one in dimensions]) if names else 0
    figures = [figure.strip('"') for figure in re.findall(r'"[^"]*"|[^\s,;]+', data)]
    if not count or len(figures) != count:
        cause = Message("the file has {figures:,} figures for {cells:,} cells", figures=len(figures), cells=count)
        raise InputError(path, "DATA", cause, Message("Download it again, as a whole table without KEYS"))

    title = [" ".join(_strings(keywords.get((keyword, ""), ""))) for keyword in ("TITLE", "CONTENTS", "REFPERIOD")]
    sheet = long_sheet(str(path), "\n".join(title), dimensions, np.arange(count), figures)
    unit = unit_code(" ".join(_strings(keywords.get(("UNITS", ""), ""))))
    if "unit" not in sheet.declared["columns"] and unit not in ("1", "%"):
        sheet.declared["fixed"] = {"unit": float(unit)}
    return sheet


def _statements(text: str) -> tuple[Keywords, str]:
    """The keywords, and what follows `DATA=`. A quoted text may hold anything."""
    keywords: Keywords = {}
    position = 0
    while statement := _STATEMENT.match(text, position):
        keyword, language, about, value = statement.groups()
        position = statement.end()
        if keyword == "DATA":
            return keywords, (value or "") + text[position:]
        if not language:
            keywords[keyword, "".join(_strings(about or ""))] = value or ""
    return keywords, ""


def _dimension(name: str, keywords: Keywords) -> Dimension:
    times = keywords.get(("TIMEVAL", name))
    labels = _strings(keywords.get(("VALUES", name), "")) or _times(times or "")
    codes = _strings(keywords.get(("CODES", name), ""))
    dimension = Dimension(name, labels, codes if len(codes) == len(labels) else None)
    if times:
        dimension.role = "year"
    elif ("MAP", name) in keywords:
        dimension.role = "region"
    dimension.total = next((one for one in _strings(keywords.get(("ELIMINATION", name), "")) if one in labels), None)
    if [name] == _strings(keywords.get(("CONTVARIABLE", ""), "")):
        general = keywords.get(("UNITS", ""), "")
        dimension.codes = dimension.codes or labels
        dimension.units = [" ".join(_strings(keywords.get(("UNITS", label), general))) for label in labels]
    return dimension


def _times(statement: str) -> list[str]:
    """The periods in a statement like `TLIST(A1),"2019","2020"`, or in a range like `TLIST(A1,"2019"-"2020")`."""
    years = re.search(r'TLIST\(A1\s*,\s*"(\d{4})"?\s*-\s*"?(\d{4})"', statement)
    return list(map(str, range(int(years[1]), int(years[2]) + 1))) if years else _strings(statement)


def _strings(text: str) -> list[str]:
    """A list of quoted texts; one that is broken over lines is joined."""
    return [item.strip() for item in re.findall(r'"([^"]*)"', re.sub(r'(?<=[^,\s])"\s*\n\s*"', "", text))]
