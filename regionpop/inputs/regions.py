"""The regions table: `region, name`, and optionally `name_ja, parent`."""

from dataclasses import dataclass

import numpy as np

from regionpop import limits
from regionpop.errors import InputError
from regionpop.inputs import cells, cube
from regionpop.inputs.table import Table


@dataclass(frozen=True)
class Regions:
    """Regions in the order of their codes. `parents` are empty strings where none is given."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    names_ja: tuple[str, ...]
    parents: tuple[str, ...]


def read_regions(population: Table, table: Table | None) -> Regions:
    """The regions that have a population, with the names and parents of `table` if there is one."""
    if table is None:
        codes = _in_order(population)
        return Regions(codes, codes, codes, ("",) * len(codes))
    listed = _in_order(table)
    positions = cube.region_axis(table, listed).positions
    cube.check_unique(table, [positions])
    used = np.unique(cube.region_axis(population, listed, what=f"region, not in {table.name}").positions)
    rows = np.argsort(positions)[used]

    def column(name: str, defaults: tuple[str, ...]) -> tuple[str, ...]:
        if name not in table:
            return defaults
        return tuple(table.columns[name][row].strip() or d for row, d in zip(rows, defaults, strict=True))

    codes = tuple(listed[i] for i in used)
    names = column("name", codes)
    return Regions(codes, names, column("name_ja", names), column("parent", ("",) * len(codes)))


def _in_order(table: Table) -> tuple[str, ...]:
    codes = set(table.parse("region", _code, object))
    if len(codes) > limits.REGIONS:
        cause = f"{len(codes):,} regions are more than the limit of {limits.REGIONS:,}"
        raise InputError(table.name, "column region", cause, "Project them in parts")
    return tuple(sorted(codes, key=lambda code: (len(code) if code.isdigit() else np.inf, code)))


def _code(text: str) -> str:
    if not text.strip():
        raise cells.BadCell("it is empty", "Give every row a region")
    return cells.plain(text) if cells.plain(text).isdigit() else text.strip()
