"""The tables of births, deaths and moves among a user's downloads, on the regions of a first scenario."""

import pandas as pd

from regionpop.inputs.arrays.cube import code_key
from regionpop.inputs.standard.count_kinds import count_name
from regionpop.messages import Message, listed
from regionpop.notices import Notices

COLUMNS = {
    "births": ["births"],
    "deaths": ["deaths"],
    "abroad": ["immigrants", "emigrants"],
    "moves_in_out": ["in_moves", "out_moves"],
}
"""The columns of figures in each table of events."""
OF_WHOLE = "whole_"
"""Before a table's name, it marks one that counts only the regions' whole, such as a town beside its districts."""


def starting_events(
    found: dict[str, pd.DataFrame], regions: pd.DataFrame, codes: dict[str, str], notices: Notices
) -> dict[str, pd.DataFrame]:
    """The tables of events among those `found` in the downloads, summed to the regions that are projected.

    `regions` is the population's table of regions, and `codes` leads from each of them to the region that it is
    projected as.
    """
    projected_as = _by_code_or_name(regions, codes)
    projected = set(codes.values())
    tables = {}
    for name, columns in COLUMNS.items():
        if name not in found or not set(columns) <= set(found[name]):
            continue
        table, what = found[name].dropna(subset=columns), count_name(name)
        theirs = table.region if "region" in table else pd.Series("", table.index)
        matched = theirs.map(lambda code: projected_as.get(code_key(code)))
        if matched.notna().any():
            tables[name] = summed_events(table.assign(region=matched).dropna(subset="region"), name)
            if len(others := theirs[matched.isna()].unique()):
                notices.warn(
                    Message(
                        "The table of {table} has regions that the population lacks, which are left out: {regions}.",
                        table=what,
                        regions=listed(others, 6),
                    )
                )
        elif theirs.nunique() == 1 and len(projected) == 1:
            tables[name] = summed_events(table.assign(region=min(projected)), name)
            notices.assume(
                Message(
                    "The table of {table} has only one area, which is taken to be the area being projected.", table=what
                )
            )
        elif theirs.nunique() == 1:
            tables[OF_WHOLE + name] = table
        else:
            notices.warn(
                Message(
                    "The table of {table} has none of the population's regions, and is not used. To use it, write the "
                    "regions' names or codes as the population table does.",
                    table=what,
                )
            )
    return tables


def _by_code_or_name(regions: pd.DataFrame, codes: dict[str, str]) -> dict[str, str]:
    """From the `code_key` of a region's code or name to the region that it is projected as."""
    named = regions[regions.region.isin(codes)]
    by_name = {
        code_key(str(name)): codes[code]
        for key in ("name", "name_ja")
        if key in named
        for name, code in zip(named[key], named.region, strict=True)
    }
    return by_name | {code_key(code): projected for code, projected in codes.items()}


def events_of_whole(tables: dict[str, pd.DataFrame], code: str) -> dict[str, pd.DataFrame]:
    """The events of all the regions together, as one region with this `code`.

    The regions' arrivals and departures are not summed, because many of those moves stay within the whole.
    """
    given = {name: tables[OF_WHOLE + name] for name in COLUMNS if OF_WHOLE + name in tables}
    parts = {name: tables[name] for name in COLUMNS if name in tables and name != "moves_in_out"}
    return {name: summed_events(table.assign(region=code), name) for name, table in (parts | given).items()}


def summed_events(table: pd.DataFrame, name: str) -> pd.DataFrame:
    keys = [key for key in ("year", "region", "sex", "age") if key in table]
    return table.groupby(keys, sort=False, as_index=False)[COLUMNS[name]].sum()
