"""Replies of the e-Stat API, in JSON or CSV, and of the Statistics Dashboard's API."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regionpop.errors import InputError
from regionpop.inputs.files import text_rows
from regionpop.inputs.files.sheet import Sheet, cell_text, letters
from regionpop.messages import Message

_FIRST_ERROR_STATUS = 100
_ABOUT = ("STATISTICS_NAME", "STAT_NAME", "TITLE", "SURVEY_DATE")
_DASHBOARD_INDICATORS = {
    "0201010000000010000": "総人口",
    "0201010000000010001": "総人口（男）",
    "0201010000000010002": "総人口（女）",
}


def read_json_reply(path: Path, reply: Mapping[str, Any]) -> Sheet:
    _check_status(path, reply.get("RESULT", {}), has_figures="DATA_INF" in reply.get("STATISTICAL_DATA", {}))
    data = reply["STATISTICAL_DATA"]
    _check_whole(path, data.get("RESULT_INF", {}))
    classes = {
        f"@{one['@id']}": (one.get("@name", one["@id"]), {c["@code"]: c["@name"] for c in _as_list(one["CLASS"])})
        for one in _as_list(data["CLASS_INF"]["CLASS_OBJ"])
    }
    rows = [[*(text for key, (name, _) in classes.items() for text in (f"{key[1:]}_code", name)), "unit", "value"]]
    for value in _as_list(data["DATA_INF"]["VALUE"]):
        labels = (text for key, (_, names) in classes.items() for text in (value[key], names[value[key]]))
        rows.append([*map(str, labels), str(value.get("@unit", "")), _text(value["$"])])
    return _sheet(path, rows, 0, {key: _text(value) for key, value in data["TABLE_INF"].items() if key in _ABOUT})


def is_csv_reply(start: str) -> bool:
    return bool(re.match(r'"?RESULT"?,*\s*\n"?STATUS', start))


def read_csv_reply(path: Path, text: str) -> Sheet:
    """A reply in CSV, which has sections of keys and values before the line `VALUE`, and the table after it."""
    rows = text_rows(path, text, ",")
    start = next((i + 1 for i, row in enumerate(rows) if row[:1] == ["VALUE"] and not any(row[1:])), len(rows))
    about = {}
    for row in rows[:start]:
        filled = [cell for cell in row if cell]
        if len(filled) > 1:
            about[row[0]] = filled[-1]
    _check_status(path, about, has_figures=start < len(rows))
    _check_whole(path, about)
    return _sheet(path, rows, start, about)


def read_dashboard(path: Path, data: Mapping[str, Any]) -> Sheet:
    """A reply of the Statistics Dashboard. It has no labels, so only the total population's codes are understood."""
    rows = [["表章項目", "地域コード", "時間軸", "value"]]
    for value in (entry["VALUE"] for entry in data["DATA_INF"]["DATA_OBJ"]):
        year, period = value["@time"][:4], value["@time"][4:6]
        time = f"{year}年" + {"CY": "", "FY": "度"}.get(period, f"{period}月")
        what = _DASHBOARD_INDICATORS.get(value["@indicator"], f"指数 {value['@indicator']}")
        rows.append([what, str(value["@regionCode"]), time, _text(value["$"])])
    return Sheet(str(path), rows, has_true_numbers=True, title="統計ダッシュボード 都道府県")


def _sheet(path: Path, rows: list[list[str]], header: int, about: Mapping[str, str]) -> Sheet:
    """A reply's table as a sheet, with what it is `about` as the title.

    The API names its dimensions `area`, `time`, `tab` and `cat01` onward, each with a column of codes first.
    """
    title = [about.get("STATISTICS_NAME", ""), about.get("STAT_NAME", ""), "表題 " + about.get("TITLE", "")]
    if re.fullmatch("[0-9]{6}", date := about.get("SURVEY_DATE", "")):
        title.append(f"実施年月 {date[:4]}年{int(date[4:])}月")
    headings = rows[header]
    keys: dict[str, Any] = {"header_rows": [header + 1], "first_row": header + 2, "figures": ["value"]}
    if "time_code" in headings:
        keys["columns"] = {"year": [letters(headings.index("time_code") + 1)]}
    rows = [[] for _ in range(header)] + rows[header:]  # every row keeps its number
    return Sheet(str(path), rows, has_true_numbers=True, title="\n".join(title), declared=keys)


def _check_status(path: Path, result: Mapping[str, Any], *, has_figures: bool) -> None:
    status = str(result.get("STATUS", 0))
    if "STATUS" in result and (not has_figures or not status.isdigit() or int(status) >= _FIRST_ERROR_STATUS):
        cause = Message("the e-Stat API answered {answer!r}", answer=str(result.get("ERROR_MSG", status)))
        raise InputError(path, "RESULT", cause, Message("Correct the request, and save its reply again"))


def _check_whole(path: Path, pages: Mapping[str, Any]) -> None:
    """Refuse one page of a longer reply, since it lacks figures."""
    if "NEXT_KEY" in pages or str(pages.get("FROM_NUMBER", 1)) not in ("0", "1"):
        total = str(pages.get("TOTAL_NUMBER", ""))
        cause = Message(
            "the file is only one page of a reply of {count:,} figures", count=int(total) if total.isdecimal() else 0
        )
        raise InputError(path, "RESULT_INF", cause, Message("Narrow the request until it fits in one page"))


def _as_list(items: Any) -> list[Any]:
    return items if isinstance(items, list) else [items]


def _text(value: Any) -> str:
    return "" if value is None else cell_text(value["$"] if isinstance(value, dict) else value)
