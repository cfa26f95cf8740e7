"""The tables of births, deaths and moves among a user's downloads, on the regions of a first scenario."""

import pandas as pd

from regionpop.inputs.arrays.cube import code_key
from regionpop.messages import Message, listed
from regionpop.notices import Notices

COLUMNS = {
    "births": ["births"],
    "deaths": ["deaths"],
    "abroad": ["immigrants", "emigrants"],
    "moves_in_out": ["in_moves", "out_moves"],
}
"""By the name of the table."""
OF_WHOLE = "whole_"
"""Before a table's name, it marks one that counts only the regions' whole, such as a town beside its districts."""


def starting_events(
    found: dict[str, pd.DataFrame], regions: pd.DataFrame, codes: dict[str, str], notices: Notices
) -> dict[str, pd.DataFrame]:
    """`found` are the imported tables, and `regions` the population's.

    `codes` leads from each region that the population's files have to the one that it is projected as.
    """
    named = regions[regions.region.isin(codes)]
    by_name = {
        code_key(str(name)): codes[code]
        for key in {"name", "name_ja"} & set(named)
        for name, code in zip(named[key], named.region, strict=True)
    }
    ours = by_name | {code_key(code): projected for code, projected in codes.items()}
    tables = {}
    for name, columns in COLUMNS.items():
        if name not in found or not set(columns) <= set(found[name]):
            continue
        table = found[name].dropna(subset=columns)
        theirs = table.region if "region" in table else pd.Series("", table.index)
        matched = theirs.map(lambda code: ours.get(code_key(code)))
        if matched.notna().any():
            tables[name] = summed_events(table.assign(region=matched).dropna(subset="region"), name)
            if len(others := theirs[matched.isna()].unique()):
                notices.warn(
                    Message(
                        "The table of {table} has regions that the population lacks, which are left out: {regions}.",
                        table=name,
                        regions=listed(others, 6),
                    )
                )
        elif theirs.nunique() == 1 and len(projected := set(codes.values())) == 1:
            tables[name] = summed_events(table.assign(region=min(projected)), name)
            notices.assume(Message("The table of {table} has one area, which is taken to be the whole.", table=name))
        elif theirs.nunique() == 1:
            tables[OF_WHOLE + name] = table
        else:
            notices.warn(
                Message("The table of {table} has none of the population's regions, and is not used.", table=name)
            )
    return tables


def events_of_whole(tables: dict[str, pd.DataFrame], code: str) -> dict[str, pd.DataFrame]:
    """For the regions' whole as one region. Their moves in and out cannot be summed, as many stay within it."""
    given = {name: tables[OF_WHOLE + name] for name in COLUMNS if OF_WHOLE + name in tables}
    parts = {name: tables[name] for name in COLUMNS if name in tables and name != "moves_in_out"}
    return {name: summed_events(table.assign(region=code), name) for name, table in (parts | given).items()}


def summed_events(table: pd.DataFrame, name: str) -> pd.DataFrame:
    keys = [key for key in ("year", "region", "sex", "age") if key in table]
    return table.groupby(keys, sort=False, as_index=False)[COLUMNS[name]].sum()
