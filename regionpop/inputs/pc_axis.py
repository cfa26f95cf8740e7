"""PC-Axis (`.px`) files, as a long table with a column for each dimension."""

import math
import re
from itertools import product
from pathlib import Path

from regionpop.errors import InputError
from regionpop.inputs.files.sheet import Sheet
from regionpop.messages import Message

_STATEMENT = re.compile(r'([A-Z][A-Z0-9-]*)(\[[^\]]*\])?(?:\(((?:"[^"]*"|[^")])*)\))?\s*=((?:"[^"]*"|[^";])*);')
_DATA = re.compile(r"(?:^|;)\s*DATA\s*=", re.MULTILINE)


def is_pc_axis(text: str) -> bool:
    return bool(re.match(r"\s*[A-Z][A-Z-]+\s*=", text) and _DATA.search(text) and "VALUES" in text)


def read(path: Path, text: str) -> Sheet:
    """Only the file's default language is read."""
    head, data = _DATA.split(text, maxsplit=1)
    keywords = {
        (keyword, "".join(_strings(about))): _strings(value)
        for keyword, language, about, value in _STATEMENT.findall(head + ";")
        if not language
    }
    names = [*keywords.get(("STUB", ""), ()), *keywords.get(("HEADING", ""), ())]
    header, dimensions = [], []
    for name in names:
        labels, codes = keywords.get(("VALUES", name), []), keywords.get(("CODES", name), [])
        has_codes = len(codes) == len(labels)
        header += [f"{name} code", name] if has_codes else [name]
        dimensions.append(list(zip(codes, labels, strict=True)) if has_codes else [(label,) for label in labels])

    figures = [figure.strip('"') for figure in re.findall(r'"[^"]*"|[^\s,;]+', data)]
    if not names or len(figures) != (cells := math.prod(map(len, dimensions))):
        cause = Message(
            "it has {figures:,} figures for {cells:,} cells", figures=len(figures), cells=cells if names else 0
        )
        raise InputError(path, "DATA", cause, Message("Download it again, as a whole table without KEYS"))
    rows = [
        [*(t for part in key for t in part), figure] for key, figure in zip(product(*dimensions), figures, strict=True)
    ]
    title = [" ".join(keywords.get((keyword, ""), ())) for keyword in ("TITLE", "CONTENTS", "REFPERIOD")]
    title.append("Unit: " + " ".join(keywords.get(("UNITS", ""), ())))
    return Sheet(str(path), [[*header, "value"], *rows], has_true_numbers=True, title="\n".join(title))


def _strings(text: str) -> list[str]:
    """A list of quoted texts; one that is broken over lines is joined."""
    return [item.strip() for item in re.findall(r'"([^"]*)"', re.sub(r'(?<=[^,\s])"\s*\n\s*"', "", text))]
