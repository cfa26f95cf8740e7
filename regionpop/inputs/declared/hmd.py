"""The text files of the Japanese and Human Mortality Databases, and of the Human Fertility Database."""

import re

import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.files.sheet import Sheet
from regionpop.messages import Message

_CONTENTS = {
    "life tables": ("death_rates", "mx"),
    "death rates": ("death_rates", "mx"),
    "deaths": ("deaths", "deaths"),
    "exposure": ("exposures", "exposure"),
    "life expectancy": ("life_expectancy", "e0"),
    "total fertility": ("tfr", "tfr"),
    "fertility rates": ("fertility_rates", "rate"),
    "births": ("births", "births"),
    "population": ("population", "population"),
}


def _header_row(sheet: Sheet) -> int | None:
    lines = [" ".join(row) for row in sheet.rows[:5]]
    return next((i for i, line in enumerate(lines) if i and re.match(r"\s*(Year|Cohort)\s+\w+", line)), None)


def is_hmd(sheet: Sheet) -> bool:
    return _header_row(sheet) is not None and "Last modified" in " ".join(" ".join(row) for row in sheet.rows[:3])


def read_hmd(sheet: Sheet) -> dict[str, pd.DataFrame]:
    """The file's one table, under its standard name. The title says what it holds."""
    top = _header_row(sheet) or 0
    title = " ".join(sheet.rows[0]).lower()
    header = " ".join(sheet.rows[top]).lower().split()
    name, column = next((names for sign, names in _CONTENTS.items() if sign in title), ("", ""))
    if not name or "cohort" in header or "cohort" in title:
        raise InputError(
            sheet.name,
            at.row(1),
            Message("the file is not a table by calendar year of a kind that can be read"),
            Message("Download the period 1x1 file"),
        )
    table = _long_table(_body(sheet, top, header), title, column)
    if name == "population":
        table["region"] = "00"
    table = table.dropna()[[key for key in ("year", "region", "sex", "age", "order", column) if key in table]]
    return {name: table.sort_values(list(table.columns[:-1])).reset_index(drop=True)}


def _body(sheet: Sheet, top: int, header: list[str]) -> pd.DataFrame:
    """The rows under the header as text, checked to be figures of single calendar years."""
    lines = {i + 1: " ".join(row).split() for i, row in enumerate(sheet.rows) if i > top and "".join(row).strip()}
    for number, line in lines.items():
        if len(line) != len(header) or not all(re.fullmatch(r"\d+(\.\d+|[-+]|-\d+)?|\.", cell) for cell in line):
            raise InputError(
                sheet.name,
                at.row(number),
                Message("this row does not match the header"),
                Message("Download the file again"),
            )
    text = pd.DataFrame(lines.values(), columns=header)
    text = text[~text.year.str.endswith("-")]  # before a change of territory
    if text.empty or text.year.str.contains(r"\d-\d").any():
        raise InputError(
            sheet.name,
            "",
            Message("the table has no figures for single calendar years"),
            Message("Download the file by single years, like 1x1"),
        )
    return text


def _long_table(text: pd.DataFrame, title: str, column: str) -> pd.DataFrame:
    """The figures in one `column`, where the file has a column for each sex or birth order."""
    keys = [key for key in ("year", "age") if key in text]
    table = pd.DataFrame({key: text[key].str.extract(r"(\d+)")[0].fillna(0).astype(int) for key in keys})
    values = text.drop(columns=keys).apply(pd.to_numeric, errors="coerce")
    if {"male", "female"} <= set(values):
        return pd.concat(table.assign(sex=sex, **{column: values[sex]}) for sex in ("male", "female"))
    if orders := [order for order in values if re.fullmatch(r"(asfr|b)\dp?", order)]:
        return pd.concat(table.assign(order=i, **{column: values[order]}) for i, order in enumerate(orders, start=1))
    if "male" in title:
        table["sex"] = "female" if "female" in title else "male"
    return table.assign(**{column: values.iloc[:, 0]})
