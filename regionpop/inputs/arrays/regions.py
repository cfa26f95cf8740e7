"""The regions table: `region, name`, and optionally `name_ja, parent`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from regionpop.inputs.arrays import cube
from regionpop.inputs.files.sizes import check_region_count
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, listed
from regionpop.text import in_natural_order


@dataclass(frozen=True)
class Regions:
    """Regions in the natural order of their codes. `parents` are empty strings where none is given."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    names_ja: tuple[str, ...]
    parents: tuple[str, ...]

    def followed_by(self, name: str, name_ja: str) -> "Regions":
        """These regions and one more area after them, which has no code."""
        return Regions((*self.codes, ""), (*self.names, name), (*self.names_ja, name_ja), (*self.parents, ""))

    def finder(self) -> Callable[[str], int]:
        """A parser from a region's code, or its name in either language, to its position."""
        return cube.region_or_name_finder(self.codes, self.names, self.names_ja)

    def named(self, chosen: Iterable[bool], most: int = 12) -> dict[str, str]:
        """The names of the regions that are `chosen`, by language, as a value for a message."""
        return {"en": listed(compress(self.names, chosen), most), "ja": listed(compress(self.names_ja, chosen), most)}


def read_regions(population: Table, table: Table | None) -> Regions:
    """The regions that have a population, with the names and parents of `table` if there is one."""
    if table is None:
        codes = _in_order(population)
        return Regions(codes, codes, codes, ("",) * len(codes))
    known = _in_order(table)
    positions = cube.region_axis(table, known).positions
    cube.check_unique(table, [positions])
    what = Message("region, not in {table}", table=table.name)
    used = np.unique(cube.region_axis(population, known, what=what).positions)
    rows = np.argsort(positions)[used]

    def column(name: str, defaults: tuple[str, ...]) -> tuple[str, ...]:
        if name not in table:
            return defaults
        return tuple(text.strip() or default for text, default in zip(table.columns[name][rows], defaults, strict=True))

    codes = tuple(known[i] for i in used)
    names = column("name", codes)
    return Regions(codes, names, column("name_ja", names), column("parent", ("",) * len(codes)))


def implied_names(population: Table) -> Table | None:
    """A regions table from a population table that has a column of names, or of parents."""
    columns = [column for column in ("name", "name_ja", "parent") if column in population]
    if not columns:
        return None
    last_rows = pd.Series(population.columns["region"]).map(cube.code_key).drop_duplicates(keep="last").index.to_numpy()
    named = population.where(last_rows)
    return replace(named, columns={column: named.columns[column] for column in ("region", *columns)})


def _in_order(table: Table) -> tuple[str, ...]:
    """The table's distinct codes of regions, in their natural order."""
    spelled = pd.DataFrame({"code": table.parse("region", _code, object), "year": table.columns.get("year", "")})
    spelled = spelled.drop_duplicates().assign(key=lambda rows: rows.code.map(cube.code_key))
    # 01 in one year and 1 in another are one region that lost its zero; in the same year they are two.
    distinct = spelled.key.isin(spelled.key[spelled.duplicated(["year", "key"])])
    codes = {*spelled.code[distinct], *spelled[~distinct].groupby("key").code.agg(lambda forms: max(forms, key=len))}
    check_region_count(len(codes), table.name)
    return tuple(in_natural_order(codes))


def _code(text: str) -> str:
    if not text.strip():
        raise cells.BadCell(Message("it is empty"), Message("Give every row a region"))
    return text
