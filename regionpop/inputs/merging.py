"""Merging regions by a crosswalk, and how closely the merged areas were tied."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import SEXES, ratio
from regionpop.inputs.arrays import cube
from regionpop.inputs.reading import TableLike, read_table
from regionpop.inputs.standard.table import ABOUT_A_COUNT, Table
from regionpop.inputs.vocabulary import cells
from regionpop.japan import mergers
from regionpop.japan.codes import prefecture_of
from regionpop.messages import Message, listed

COUNTS = {
    "population": ("year", "region", "population"),
    "transitions": ("year", "origin", "destination", "migrants"),
    "moves": ("year", "origin", "destination", "moves"),
    "international": ("region", "net_migrants"),
}
Crosswalk = Callable[[str, int], str]
"""From a region's code and the year of a row to the code after merging."""


def merge_regions(
    crosswalk: TableLike,
    *,
    population: TableLike,
    transitions: TableLike | None = None,
    moves: TableLike | None = None,
    international: TableLike | None = None,
    regions: TableLike | None = None,
    commuting: TableLike | None = None,
) -> dict[str, pd.DataFrame]:
    """Sum counts and flows over merged regions. Flows within a merged region stop being migration.

    Args:
        crosswalk: a table of `region, merged`, or Kondo's converter of Japan's municipal codes. A region that it
            does not list stays as it is.
        commuting: a table of `origin, destination, commuters` between the regions before merging.

    Returns:
        The tables that were given, by name. With `commuting` there is also `ties`, which has each former region's
        `gross_rate` of commuting to and from its partners per 100 residents, and that rate `per_partner`
        (Shimizu 2008).

    Examples:
        Of three towns with 600 people each, two merge:

        >>> import pandas as pd
        >>> import regionpop
        >>> people = pd.DataFrame(
        ...     [(2025, town, sex, age, 100) for town in "ABC" for sex in ("male", "female") for age in (0, 5, 10)],
        ...     columns=["year", "region", "sex", "age", "population"],
        ... )
        >>> crosswalk = pd.DataFrame({"region": ["A", "B"], "merged": "AB"})
        >>> merged = regionpop.merge_regions(crosswalk, population=people)["population"]
        >>> merged.groupby("region").population.sum().astype(int).to_dict()
        {'AB': 1200, 'C': 600}
    """
    merged, names = _read_crosswalk(crosswalk)
    sources = {"population": population, "transitions": transitions, "moves": moves, "international": international}
    before = {
        name: checked_counts(read_table(source, COUNTS[name], name), COUNTS[name][-1])
        for name, source in sources.items()
        if source is not None
    }
    tables = {name: _summed(frame, merged) for name, frame in before.items()}
    tables["regions"] = _regions(tables["population"].region.unique().tolist(), regions, names)
    if commuting is not None:
        flows = checked_counts(read_table(commuting, ("origin", "destination", "commuters"), "commuting"), "commuters")
        tables["ties"] = _ties(flows, before["population"], merged)
    return tables


def checked_counts(table: Table, column: str) -> pd.DataFrame:
    """The table's keys and one `column` of counts as a data frame. Unreadable cells and repeats are refused."""
    parsers: dict[str, Callable[[str], object]] = {
        "year": cells.year,
        **dict.fromkeys(("region", "origin", "destination"), str),
        "sex": lambda text: SEXES[cells.sex(text)],
        "age": lambda text: "unknown" if cells.age(text) == cells.UNKNOWN_AGE else str(cells.age(text)),
    }
    frame = pd.DataFrame({key: table.parse(key, parser, object) for key, parser in parsers.items() if key in table})
    cube.check_unique(table, [pd.factorize(frame[key])[0] for key in frame])
    about = {key: table.columns[key] for key in ABOUT_A_COUNT if key in table and column == "population"}
    return frame.assign(**about, **{column: table.numbers(column, low=-np.inf if column == "net_migrants" else 0.0)})


def _recoded(frame: pd.DataFrame, column: str, merged: Crosswalk) -> list[str]:
    """The codes of one column after merging."""
    years = frame["year"].tolist() if "year" in frame else [0] * len(frame)
    rows = list(zip(frame[column].tolist(), years, strict=True))
    known = {row: merged(*row) for row in set(rows)}
    return [known[row] for row in rows]


def _summed(frame: pd.DataFrame, merged: Crosswalk) -> pd.DataFrame:
    frame = frame.assign(
        **{key: _recoded(frame, key, merged) for key in ("region", "origin", "destination") if key in frame}
    )
    if "origin" in frame:
        frame = frame[frame.origin != frame.destination]
    column = frame.columns[-1]
    sums = frame.groupby([name for name in frame if name != column], sort=False, as_index=False).sum()
    return with_whole_numbers(sums, column)


def with_whole_numbers(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """The frame with this column as integers, if all of its values are whole."""
    frame = frame.infer_objects()
    return frame.astype({column: "int64"}) if (frame[column] == frame[column].round()).all() else frame


def _read_crosswalk(source: TableLike) -> tuple[Crosswalk, dict[str, str]]:
    """The crosswalk, and any names that it gives to the merged regions."""
    try:
        table = read_table(source, ("region", "merged"), "crosswalk")
    except InputError as error:
        try:
            table = read_table(source, (mergers.KEY_COLUMN,), "crosswalk")
            return mergers.crosswalk(
                table.name, {key: list(map(cells.code, texts)) for key, texts in table.columns.items()}
            )
        except InputError:
            raise error from None
    return _crosswalk_of(table)


def _crosswalk_of(table: Table) -> tuple[Crosswalk, dict[str, str]]:
    """The same from a table of `region, merged`. A merged region may itself be merged into another."""
    for column in ("region", "merged"):
        if (empty := table.columns[column] == "").any():
            raise table.error(np.argmax(empty), column, Message("it is empty"), Message("Give every row a region"))
    keys = [cube.code_key(code) for code in table.columns["region"]]
    cube.check_unique(table, [pd.factorize(np.array(keys, dtype=object))[0]])
    into = dict(zip(keys, table.columns["merged"], strict=True))

    def merged(code: str, year: int) -> str:
        path = [cube.code_key(code)]
        while path[-1] in into and (code := into[path[-1]]) and cube.code_key(code) != path[-1]:
            if cube.code_key(code) in path:
                raise InputError(
                    table.name,
                    "",
                    Message("the regions {regions} merge in a circle", regions=listed(path)),
                    Message("Correct the rows so that each region ends up in one merged region"),
                )
            path.append(cube.code_key(code))
        return code

    names = dict(zip(table.columns["merged"], table.columns["name"], strict=True)) if "name" in table else {}
    return merged, names


def _regions(codes: list[str], source: TableLike | None, names: dict[str, str]) -> pd.DataFrame:
    """The table of the regions with these `codes`, and of their parents. The crosswalk's `names` come first."""
    given = pd.DataFrame(index=pd.Index([], dtype=object))
    if source is not None:
        table = read_table(source, ("region", "name"), "regions")
        given = pd.DataFrame(
            {key: table.columns[key] for key in ("region", "name", "name_ja", "parent") if key in table}
        )
        given = given.drop_duplicates("region", keep="last").set_index("region")
    parents = [code for code in given.get("parent", pd.Series()).unique() if code in given.index and code not in codes]
    rows = given.reindex([*sorted(codes), *parents])
    for key in ("name", "name_ja"):
        earlier = rows.get(key, pd.Series("", rows.index))
        rows[key] = [names.get(code) or own for code, own in earlier.items()]
    if "parent" in rows:
        implied = rows.index.to_series().map(prefecture_of)
        rows["parent"] = rows.parent.fillna(implied.where(implied.isin(parents)))
    return rows.fillna("").rename_axis("region").reset_index()


def _ties(flows: pd.DataFrame, population: pd.DataFrame, merged: Crosswalk) -> pd.DataFrame:
    """How much each former region commuted to and from the others that it merged with.

    The year is the commuting table's latest or, if it has none, that of the earliest census, which has the former
    regions.
    """
    year = int(flows.year.max() if "year" in flows else population.year.min())
    flows = flows[flows.year == year] if "year" in flows else flows
    census = min(population.year.unique(), key=lambda one: abs(one - year))
    residents = population[population.year == census].groupby("region").population.sum()
    codes = {cube.code_key(code): code for code in residents.index}
    ends = pd.DataFrame({side: flows[side].map(cube.code_key).map(codes) for side in ("origin", "destination")})
    if ends.isna().all(axis=None):
        cause = Message("none of its regions is in the population of {census}", census=census)
        raise InputError(
            Message("the commuting table"),
            "",
            cause,
            Message("Give the commuters between the regions as they were before merging"),
        )
    into = residents.index.to_series().map(lambda code: merged(code, census))
    between = (ends.origin.map(into) == ends.destination.map(into)) & (ends.origin != ends.destination)
    commuters = sum(
        flows.commuters[between].groupby(ends[side]).sum().reindex(residents.index, fill_value=0) for side in ends
    )
    ties = pd.DataFrame(
        {"merged": into, "population": residents, "partners": into.map(into.value_counts()) - 1, "commuters": commuters}
    )
    ties = ties[ties.partners > 0].assign(
        gross_rate=lambda t: 100 * ratio(t.commuters.to_numpy(), t.population.to_numpy(), np.nan)
    )
    return ties.assign(per_partner=ties.gross_rate / ties.partners).rename_axis("region").reset_index()
