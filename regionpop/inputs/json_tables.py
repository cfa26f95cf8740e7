"""Tables in JSON, as long tables: JSON-stat, replies of the e-Stat API and the Statistics Dashboard, and records."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.files.sheet import Sheet, cell_text
from regionpop.messages import Message

_DASHBOARD_INDICATORS = {
    "0201010000000010000": "総人口",
    "0201010000000010001": "総人口（男）",
    "0201010000000010002": "総人口（女）",
}
Table = tuple[str, list[list[str]]]
"""A title, and rows under their header."""


def read(path: Path, text: str) -> Sheet:
    try:
        title, rows = _table(path, json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            path, at.line(error.lineno), Message("the JSON is damaged"), Message("Download it again")
        ) from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration, RecursionError):
        remedy = Message("Give JSON-stat or a whole reply of the e-Stat API; name shapes under `boundaries`")
        raise InputError(path, "", Message("it is JSON, but holds no table"), remedy) from None
    return Sheet(str(path), rows, has_true_numbers=True, title=title)


def _table(path: Path, content: Any) -> Table:
    if isinstance(content, list):
        columns = list(dict.fromkeys(key for record in content for key in record))
        return "", [columns, *([_text(record.get(key)) for key in columns] for record in content)]
    if "GET_STATS_DATA" in content:
        return _estat(path, content["GET_STATS_DATA"]["STATISTICAL_DATA"])
    if "GET_STATS" in content:
        return _dashboard(content["GET_STATS"]["STATISTICAL_DATA"])
    return _json_stat(content if "dimension" in content else next(iter(content.values())))


def _json_stat(dataset: Mapping[str, Any]) -> Table:
    """Versions 1 and 2. The last dimension runs fastest; values are a list, or else by position."""
    dimensions, values = dataset["dimension"], dataset["value"]
    names = dataset.get("id") or dimensions["id"]
    shape = dataset.get("size") or dimensions["size"]
    if isinstance(values, list) and len(values) != math.prod(shape):
        raise ValueError
    figures = dict(enumerate(values)) if isinstance(values, list) else {int(at): value for at, value in values.items()}
    roles = dataset.get("role") or dimensions.get("role") or {}
    header, columns = [], []
    for name, positions in zip(names, np.unravel_index(list(figures), shape), strict=True):
        category = dimensions[name]["category"]
        index = category.get("index") or list(category["label"])
        codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
        labels = [category.get("label", {}).get(code, code) for code in codes]
        heading = "region" if name in roles.get("geo", ()) or name == "geo" else dimensions[name].get("label", name)
        header += [f"{heading} code", heading]
        columns += [np.array(texts, dtype=object)[positions].tolist() for texts in (codes, labels)]
    rows = zip(*columns, (".." if value is None else _text(value) for value in figures.values()), strict=True)
    return dataset.get("label", ""), [[*header, "value"], *map(list, rows)]


def _estat(path: Path, data: Mapping[str, Any]) -> Table:
    """A long reply comes in pages, and one alone lacks figures."""
    pages, about = data.get("RESULT_INF", {}), data["TABLE_INF"]
    if "NEXT_KEY" in pages or int(pages.get("FROM_NUMBER", 1)) > 1:
        cause = Message("it is only one page of a reply of {count:,} figures", count=int(pages["TOTAL_NUMBER"]))
        raise InputError(path, "RESULT_INF", cause, Message("Narrow the request until it fits in one page"))
    classes = {
        f"@{one['@id']}": (one.get("@name", one["@id"]), {c["@code"]: c["@name"] for c in _as_list(one["CLASS"])})
        for one in _as_list(data["CLASS_INF"]["CLASS_OBJ"])
    }
    rows = [[*(text for key, (name, _) in classes.items() for text in (f"{key[1:]}_code", name)), "unit", "value"]]
    for value in _as_list(data["DATA_INF"]["VALUE"]):
        labels = (text for key, (_, names) in classes.items() for text in (value[key], names[value[key]]))
        rows.append([*labels, value.get("@unit", ""), _text(value["$"])])
    title = [_text(about.get(key)) for key in ("STATISTICS_NAME", "STAT_NAME")] + ["表題 " + _text(about.get("TITLE"))]
    if str(about.get("SURVEY_DATE", "")).isdigit() and len(date := str(about["SURVEY_DATE"])) == 6:
        title.append(f"実施年月 {date[:4]}年{int(date[4:])}月")
    return "\n".join(title), rows


def _dashboard(data: Mapping[str, Any]) -> Table:
    """Its replies name nothing, so only the codes of the total population can be read."""
    rows = [["表章項目", "地域コード", "時間軸", "value"]]
    for value in (entry["VALUE"] for entry in data["DATA_INF"]["DATA_OBJ"]):
        year, period = value["@time"][:4], value["@time"][4:6]
        time = f"{year}年" + {"CY": "", "FY": "度"}.get(period, f"{period}月")
        what = _DASHBOARD_INDICATORS.get(value["@indicator"], f"指数 {value['@indicator']}")
        rows.append([what, value["@regionCode"], time, value["$"]])
    return "統計ダッシュボード 都道府県", rows


def _as_list(items: Any) -> list[Any]:
    return items if isinstance(items, list) else [items]


def _text(value: Any) -> str:
    return "" if value is None else cell_text(value["$"] if isinstance(value, dict) else value)
