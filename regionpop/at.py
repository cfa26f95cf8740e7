"""Where a problem is, for an `InputError`: `at.column("year")`, `at.key("end_year")`, `at.option("seed")`."""

from collections.abc import Sequence
from typing import Any

from regionpop.grid import SEXES, Grid
from regionpop.messages import Message, Text, joined

HEADER = Message("header")
RESULT = Message("the result")
SCENARIO = Message("the scenario")
"""Stands for the file's name where a scenario was given as a dictionary."""

SEX_NAMES = {"male": Message("male"), "female": Message("female"), "both": Message("both sexes")}


def option(name: str) -> Message:
    return Message("the {name} option", name=name)


def key(name: str) -> Message:
    return Message("key {name}", name=name)


def column(name: str) -> Message:
    return Message("column {name}", name=name)


def row(number: int) -> Message:
    return Message("row {number}", number=number)


def line(number: int) -> Message:
    return Message("line {number}", number=number)


def grid_cell(grid: Grid, index: Sequence[Any]) -> dict[str, Any]:
    """The values `region`, `sex` and `age` for a message on the cell at a (sex, age, region) position."""
    sex, age, region = index
    return {"region": grid.regions[region], "sex": SEX_NAMES[SEXES[sex]], "age": grid.ages[age]}


def cell(**labels: object) -> Text:
    """A table's cell by its keys, in the order given, like "year 2020, region 01, sex male, age 15"."""
    return joined(_label(name, label) for name, label in labels.items())


def _label(name: str, label: object) -> Text:
    known = {
        "year": Message("year {year}", year=label),
        "region": Message("region {region}", region=label),
        "origin": Message("origin {origin}", origin=label),
        "destination": Message("destination {destination}", destination=label),
        "sex": Message("sex {sex}", sex=SEX_NAMES.get(str(label), label)),
        "age": Message("age {age}", age=label),
    }
    return known.get(name, f"{name} {label}")
