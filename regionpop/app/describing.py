"""The dialog in which a user says how a table is laid out, and the keys of the description that this comes to.

The dialog has a control for each key that is often needed. Any other key can be written in its text box, as TOML.
"""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import tomli_w
from pydantic import BaseModel

from regionpop.inputs.description import overlaid
from regionpop.inputs.files import parse_toml
from regionpop.inputs.files.sheet import Sheet, letters
from regionpop.messages import Message, Text

_ROWS_SHOWN, _COLUMNS_SHOWN, _SHEETS_SHOWN, _CHARACTERS_SHOWN = 30, 40, 50, 40
HEADINGS = "header"
"""Stands in place of a role for a row of headings that has none."""

ROLES = {
    "region": Message("Region"),
    "name": Message("Name"),
    "year": Message("Year"),
    "sex": Message("Sex"),
    "age": Message("Age"),
    "category": Message("Kind of people"),
    "counts": Message("What is counted"),
    "month": Message("Month"),
    "parent": Message("Larger area"),
    "parent_name": Message("Name of the larger area"),
    "origin": Message("Moved from"),
    "destination": Message("Moved to"),
    "unit": Message("Unit"),
    "variant": Message("Variant of a projection"),
    "merged": Message("District that reports for it"),
    "area_kind": Message("Kind of area"),
    "outline": Message("Indented labels"),
    "ignore": Message("Leave out"),
}


@dataclass(frozen=True)
class Control:
    """A control for one key of a description. A `list` is typed with commas between its items."""

    label: Message
    kind: Literal["text", "number", "list"] = "text"
    options: Mapping[str, Text] = field(default_factory=dict)
    example: str = ""


_COUNTED = {
    "population": Message("Population"),
    "births": Message("Births"),
    "deaths": Message("Deaths"),
    "in_moves": Message("Arrivals from the rest of the country"),
    "out_moves": Message("Departures to the rest of the country"),
    "immigrants": Message("Arrivals from abroad"),
    "emigrants": Message("Departures abroad"),
    "moves": Message("Moves between pairs of regions"),
}
_SEXES = {"male": Message("Men"), "female": Message("Women"), "both": Message("Both together")}
_SOURCES = {
    "census": Message("A census"),
    "register": Message("A resident register"),
    "estimate": Message("An official estimate"),
}
_AREAS = {
    "own": Message("The table's own"),
    "japan": Message("Japan's prefectures and municipalities"),
    "japan_districts": Message("Districts of Japan's census"),
    "nuts": Message("Eurostat's regions"),
}

SEX_LABELS = ("male", "female", "total")
"""The controls that give the table's label for a sex. The description has them the other way round, label first."""
USUAL_CONTROLS = {
    "fixed.year": Control(Message("Year, if the table has none"), example="2025"),
    "fixed.counts": Control(Message("What is counted"), options=_COUNTED),
    "male": Control(Message("Label for men")),
    "female": Control(Message("Label for women")),
    "codes.age.first": Control(Message("If ages are numbered: the first number"), "number"),
    "codes.age.width": Control(Message("Years in each group"), "number", example="5"),
}
FURTHER_CONTROLS = {
    "total": Control(Message("Label for both sexes together")),
    "fixed.sex": Control(Message("Sex, if the table has one only"), options=_SEXES),
    "fixed.region": Control(Message("Region, if the table names none")),
    "fixed.source": Control(Message("Kind of count"), options=_SOURCES),
    "fixed.day": Control(Message("Month and day of the count"), example="10-01"),
    "fixed.unit": Control(Message("Persons per unit"), "number", example="1000"),
    "sheets": Control(Message("Sheets to read"), "list"),
    "first_row": Control(Message("First row of figures"), "number"),
    "last_row": Control(Message("Last row of figures"), "number"),
    "figures": Control(Message("Columns of figures"), "list", example="C:Z"),
    "fill_down": Control(Message("Columns whose labels also cover the blank cells below"), "list", example="A, B"),
    "leave_out": Control(Message("Labels of rows or columns to leave out"), "list"),
    "pick": Control(Message("Kinds of people to use in place of their total"), "list"),
    "areas": Control(Message("Kind of region codes"), options=_AREAS),
    "decimal": Control(Message("Decimal mark"), options={".": "1,234.5", ",": "1.234,5"}),
    "encoding": Control(Message("Character encoding"), example="cp932"),
}
_CONTROLS = USUAL_CONTROLS | FURTHER_CONTROLS
_USUAL_AGE_WIDTH = 5


class Form(BaseModel):
    """What is entered in the dialog: `controls` by name, the role of `columns` by letter and of `rows` by number."""

    controls: dict[str, str] = {}
    columns: dict[str, str] = {}
    rows: dict[str, str] = {}
    text: str = ""

    def keys(self, table: Path) -> dict[str, Any]:
        """The description's keys. Where a control and the text give the same key, the control has its way."""
        return overlaid(parse_toml(table, self.text.encode()), self._keys_of_controls() | self._keys_of_roles())

    def _keys_of_controls(self) -> dict[str, Any]:
        entered = {name: text.strip() for name, text in self.controls.items() if text.strip()}
        if "codes.age.first" in entered:
            entered.setdefault("codes.age.width", str(_USUAL_AGE_WIDTH))
        keys: dict[str, Any] = {}
        for name, text in entered.items():
            if name in SEX_LABELS:
                keys = overlaid(keys, {"codes": {"sex": {text: name}}})
            elif name in _CONTROLS:
                keys = overlaid(keys, _nested(name, _value_of(text, _CONTROLS[name])))
        return keys

    def _keys_of_roles(self) -> dict[str, Any]:
        columns: dict[str, list[str]] = {}
        for letter, role in self.columns.items():
            columns.setdefault(role, []).append(f"{letter}:{letter}")  # a letter alone might be a heading too
        rows: dict[str, list[int]] = {}
        for number, role in self.rows.items():
            if role != HEADINGS:
                rows.setdefault(role, []).append(int(number))
        keys = {"header_rows": sorted(map(int, self.rows)), "columns": columns, "rows": rows}
        return {name: value for name, value in keys.items() if value}


def form_of(keys: dict[str, Any]) -> Form:
    """The dialog as it shows a description. What no control can show exactly goes into the text."""
    rest = copy.deepcopy({key: value for key, value in keys.items() if key != "file"})
    form = Form(controls=_take_controls(rest), columns=_take_columns(rest), rows=_take_rows(rest))
    return form.model_copy(update={"text": as_text(rest)})


def as_text(keys: dict[str, Any]) -> str:
    return tomli_w.dumps(_without_empty_sections({key: value for key, value in keys.items() if key != "file"}))


def first_cells(sheets: list[Sheet]) -> list[dict[str, Any]]:
    """The top left corner of each sheet, the longest sheet first."""
    shown = []
    for sheet in sorted(sheets, key=lambda sheet: -len(sheet.rows))[:_SHEETS_SHOWN]:
        rows = sheet.rows[:_ROWS_SHOWN]
        width = min(max(map(len, rows), default=0), _COLUMNS_SHOWN)
        padded = ([*row, *[""] * width][:width] for row in rows)
        cells = [[text[:_CHARACTERS_SHOWN] for text in row] for row in padded]
        shown.append({"name": sheet.tab, "letters": list(map(letters, range(width))), "cells": cells})
    return shown


def _value_of(text: str, control: Control) -> Any:
    """A number that is not one stays text, so that the description's own check names the key."""
    if control.kind == "list":
        return [item.strip() for item in re.split("[,、，]", text) if item.strip()]
    return int(text) if control.kind == "number" and text.isdecimal() else text


def _nested(name: str, value: Any) -> dict[str, Any]:
    """From `fixed.year` and 2025, `{"fixed": {"year": 2025}}`."""
    section, _, key = name.partition(".")
    return {section: _nested(key, value) if key else value}


def _section(keys: dict[str, Any], names: list[str]) -> dict[str, Any]:
    for name in names:
        keys = keys[name] if isinstance(keys.get(name), dict) else {}
    return keys


def _take_controls(keys: dict[str, Any]) -> dict[str, str]:
    """Remove from `keys` what a control can show, and give it as the controls' texts."""
    texts = {}
    for name, control in _CONTROLS.items():
        *sections, key = name.split(".")
        section = _section(keys, sections)
        if name not in SEX_LABELS and key in section:
            value = section[key]
            text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            is_offered = not control.options or text in control.options
            if is_offered and _value_of(text, control) in (value, str(value), [value]):
                texts[name] = text
                del section[key]
    sexes = _section(keys, ["codes", "sex"])
    for label, sex in list(sexes.items()):
        if sex in SEX_LABELS and sex not in texts:
            texts[sex] = label
            del sexes[label]
    return texts


def _take_columns(keys: dict[str, Any]) -> dict[str, str]:
    """Remove from `keys` the roles of columns, if the dialog wrote them, and give them by letter."""
    roles = {}
    for role, columns in _section(keys, ["columns"]).items():
        for column in columns if isinstance(columns, list) else [columns]:
            single = re.fullmatch(r"([A-Z]{1,2}):\1", str(column))
            if role not in ROLES or not single or single[1] in roles:
                return {}
            roles[single[1]] = role
    if roles:
        del keys["columns"]
    return roles


def _take_rows(keys: dict[str, Any]) -> dict[str, str]:
    """Remove from `keys` the header's rows and their roles, if the dialog can show them, and give them by number."""
    header, rows = keys.get("header_rows"), _section(keys, ["rows"])
    if not isinstance(header, list) or not all(isinstance(numbers, list) for numbers in rows.values()):
        return {}
    roles = {str(number): HEADINGS for number in header}
    roles |= {str(number): role for role, numbers in rows.items() for number in numbers}
    stated = {key: keys[key] for key in ("header_rows", "rows") if keys.get(key)}
    if not all(map(str.isdecimal, roles)) or Form(rows=roles)._keys_of_roles() != stated:
        return {}
    for key in stated:
        del keys[key]
    return roles


def _without_empty_sections(keys: dict[str, Any]) -> dict[str, Any]:
    pruned = {key: _without_empty_sections(own) if isinstance(own, dict) else own for key, own in keys.items()}
    return {key: own for key, own in pruned.items() if own != {} or key == "totals"}  # an empty [totals] stops a guess
