"""Official downloads as they come: e-Stat's exports and workbooks, IPSS's projections, and HMD-style text."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.files import Sheet
from regionpop.inputs.official import hmd
from regionpop.inputs.official.layout import find_crosstab
from regionpop.inputs.official.observations import observations
from regionpop.inputs.official.standard import standard_tables
from regionpop.notices import Notices


def is_official(sheet: Sheet, *, strictly: bool) -> bool:
    """Whether a sheet bears the marks of an official download or, less `strictly`, is in Japanese."""
    top = "\n".join(",".join(row) for row in sheet.rows[:20])
    signs = (
        "統計名：|表章|_code,.*,value|Last modified|住民基本台帳年齢|出生[中高低]位|元号,和暦|地域識別コード|市などの別"
    )
    return bool(re.search(signs if strictly else f"{signs}|[一-鿿]", top))


def read_download(
    path: Path,
    sheets: Sequence[Sheet],
    notices: Notices,
    *,
    level: str | None = None,
    within: str | None = None,
    pick: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """The standard tables that one download holds, by name. `within` is a prefecture's code."""
    if hmd.is_hmd(sheets[0]):
        return hmd.read_hmd(sheets[0], notices)
    if re.match(r"\s*\{", "".join(sheets[0].rows[0] if sheets[0].rows else [])):
        raise InputError(path, "", "it is JSON, not a table", "If it holds boundaries, name it under `boundaries`")
    crosstabs = [crosstab for crosstab in map(find_crosstab, sheets) if crosstab is not None]
    if not crosstabs:
        remedy = "Give a download from e-Stat, IPSS, JMD, HMD or HFD as it came"
        raise InputError(path, "", "it has no table of figures with headings", remedy)
    figures = pd.concat([observations(crosstab, pick, notices) for crosstab in crosstabs], ignore_index=True)
    return standard_tables(figures, str(path), crosstabs[0].title, level, within, notices)
