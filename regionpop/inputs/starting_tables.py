"""From a user's downloads to tables that a scenario can start from."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.importing import Imported, combined
from regionpop.inputs.prove import WITHHELD
from regionpop.inputs.reader import Unread
from regionpop.inputs.standard.count_kinds import kind_in, read_in_all
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.inputs.starting_events import COLUMNS as EVENT_COLUMNS
from regionpop.inputs.starting_events import events_of_whole, starting_events
from regionpop.japan.locating import level_of
from regionpop.messages import Message, listed
from regionpop.notices import Notices

_SOURCE = Message("the downloads")
_POOL = "changed"
_LARGEST_USUAL_DISTRICT = 10_000


def starting_tables(files: Sequence[Imported], notices: Notices, *, is_a_town: bool) -> dict[str, pd.DataFrame]:
    """`population` and `regions`, and any `updates`, `moves` and tables of events."""
    for file in files:
        notices.include(file.notices, about=file.file.path.name)
    has_census = any(_source(file) == "census" for file in files)
    registers = [file for file in files if has_census and _source(file) == "register"]
    others = [file for file in files if not any(file is register for register in registers)]
    tables = combined([file for file in others if not has_only_events(file)])
    _check_years(tables, files, has_registers=bool(registers))
    tables = {name: table for name, table in tables.items() if name in ("population", "regions", "moves")}
    named, read = tables["regions"], set(tables["population"].region)
    tables = _comparable(_without_withheld(tables, files, notices), notices, is_a_town=is_a_town)
    codes = _projected_as(read, set(tables["population"].region))
    tables |= starting_events(_event_tables(others), named, codes, notices)
    if registers:
        later = combined(registers)
        tables["updates"] = later.get("population", later.get("population_totals"))
        notices.assume(
            Message(
                "The projection starts from the census. The register counts are used only for the change in "
                "population since then."
            )
        )
    for year, rows in list(tables["population"].groupby("year"))[-2:]:
        people = float(rows.population.sum())
        notices.assume(read_in_all(kind_in(rows.iloc[0]), int(year), people, rows.region.nunique()))
    return tables


def has_only_events(file: Imported) -> bool:
    return bool(names := set(file.read.tables) - {"regions"}) and names <= set(EVENT_COLUMNS)


def _event_tables(files: Sequence[Imported]) -> dict[str, pd.DataFrame]:
    def events(file: Imported) -> Imported:
        tables = {name: table for name, table in file.read.tables.items() if name in EVENT_COLUMNS}
        return replace(file, read=replace(file.read, tables=tables))

    return combined(list(map(events, files)))


def _projected_as(read: set[str], projected: set[str]) -> dict[str, str]:
    """Each region is projected as itself, or within the pool of redrawn districts."""
    pooled = dict.fromkeys(read - projected, _POOL) if _POOL in projected else {}
    return pooled | {code: code for code in projected}


def are_districts(tables: dict[str, pd.DataFrame]) -> bool:
    """Whether the regions are parts of a town: most are small, and they are not Japan's municipalities."""
    population = tables["population"]
    sizes = population[population.year == population.year.max()].groupby("region").population.sum()
    return bool(sizes.median() < _LARGEST_USUAL_DISTRICT) and level_of(sizes.index.tolist()) is None


def name_of_whole(tables: dict[str, pd.DataFrame]) -> str | None:
    """That of the districts' parent, if they have one and the same."""
    regions = tables["regions"]
    parents = regions[regions.region.isin(regions.get("parent", ()))]
    return str(parents.name.iloc[0]) if len(parents) == 1 else None


def summed_to_town(tables: dict[str, pd.DataFrame], name: str) -> dict[str, pd.DataFrame]:
    parents = set(tables["regions"].get("parent", pd.Series(dtype=object)).dropna()) - {""}
    code = parents.pop() if len(parents) == 1 else name
    town = {key: _summed(tables[key].assign(region=code)) for key in ("population", "updates") if key in tables}
    return town | events_of_whole(tables, code) | {"regions": pd.DataFrame({"region": [code], "name": [name]})}


def _source(file: Imported) -> str:
    table = file.read.tables.get("population", file.read.tables.get("population_totals"))
    return "" if table is None else kind_in(table.iloc[-1]).source


def _check_years(tables: dict[str, pd.DataFrame], files: Sequence[Imported], *, has_registers: bool) -> None:
    count = tables["population"].year.nunique() if "population" in tables else 0
    if count >= 2:
        return
    if has_registers:
        cause = Message(
            "a census and a register count different people, so the change from one to the other cannot be used as a "
            "trend"
        )
        remedy = Message(
            "Give two censuses, in which case the register counts are used for the change since the last one "
            "(`updates`); or give two years of the register alone"
        )
        raise InputError(_SOURCE, "", cause, remedy)
    if coarse := [file for file in files if "population_totals" in file.read.tables]:
        remedy = Message(
            "Give a table by sex and age. If this is one, describe it, saying which labels are the sexes and the ages"
        )
        error = InputError(
            coarse[0].file.path, "", Message("no figures by both sex and age were found in the file"), remedy
        )
        raise Unread(error, coarse[0].file, coarse[0].description) if coarse[0].description else error
    cause = Message(
        "a projection needs two censuses or other counts by sex and age, and the files hold {count}", count=count
    )
    raise InputError(_SOURCE, "", cause, Message("Add the census or count of five years earlier"))


def _without_withheld(
    tables: dict[str, pd.DataFrame], files: Sequence[Imported], notices: Notices
) -> dict[str, pd.DataFrame]:
    """An area that is withheld in one year has no trend. It is pooled if totals give its people, and else left out."""
    population, regions = tables["population"], tables["regions"]
    verdicts = [verdict for file in files for verdict in file.read.verdicts if verdict.measure == "population"]
    by_year = [(year, code) for verdict in verdicts for year, codes in verdict.withheld.items() for code in codes]
    years_shown = population.groupby("region").year.nunique()
    pools = [code for code in years_shown.index if code.endswith(WITHHELD)]
    comes_and_goes = set(years_shown.index[years_shown < population.year.nunique()])
    codes = comes_and_goes & {*pools, *(code for _, code in by_year)}
    if not codes:
        return tables
    names = regions.drop_duplicates("region").set_index("region").name
    items = listed((f"{names.get(code, code)} ({year})" for year, code in sorted(set(by_year))), 8)
    if not pools:
        notices.warn(
            Message(
                "The projection leaves out the people of areas whose figures are withheld in one of the years: "
                "{items}.",
                items=items,
            )
        )
        return tables | {
            "population": population[~population.region.isin(codes)],
            "regions": regions[~regions.region.isin(codes)],
        }
    notices.warn(
        Message(
            "Areas whose figures are withheld in one of the years are projected as one region: {items}.", items=items
        )
    )
    codes |= {*pools, *(code for _, code in by_year)}
    pooled = population.assign(region=population.region.mask(population.region.isin(codes), pools[0]))
    return tables | {"population": _summed(pooled), "regions": regions[~regions.region.isin(codes - {pools[0]})]}


def _comparable(tables: dict[str, pd.DataFrame], notices: Notices, *, is_a_town: bool) -> dict[str, pd.DataFrame]:
    """Districts are redrawn all the time, so those that changed are pooled. Other regions have to be merged."""
    population, regions = tables["population"], tables["regions"]
    sizes = population.groupby(["year", "region"], as_index=False).population.sum()
    # Some offices list old and new codes in every year, with zeros. An evacuated town has zeros on one side only.
    empty = sizes[sizes.population == 0].groupby("year").region.agg(frozenset).reindex(sizes.year.unique())
    is_recoded = empty.notna().all() and bool(empty.iloc[-1] - empty.iloc[0]) and bool(empty.iloc[0] - empty.iloc[-1])
    by_year = (
        (sizes[sizes.population > 0] if is_recoded and not is_a_town else sizes).groupby("year").region.agg(frozenset)
    )
    earlier = by_year.index[-1] - 5 if by_year.index[-1] - 5 in by_year else by_year.index[-2]
    changed = sorted(by_year.iloc[-1] ^ by_year[earlier])
    if not changed:
        return tables
    names = regions.drop_duplicates("region").set_index("region").name
    items = listed((code if names.get(code, code) == code else f"{names[code]} ({code})" for code in changed), 6)
    if not is_a_town or len(changed) == len(by_year.iloc[-1] | by_year[earlier]):
        cause = Message(
            "the regions differ between the counts: only one of the years {earlier} and {latest} has {items}",
            earlier=earlier,
            latest=by_year.index[-1],
            items=items,
        )
        remedy = Message(
            "Combine merged or renamed regions so that both years have the same ones. To do so, run `regionpop "
            "import` on the files, then `regionpop merge` with a table of `region, merged`, then `regionpop init` on "
            "the merged population.csv"
        )
        raise InputError(_SOURCE, "", cause, remedy)
    notices.warn(
        Message(
            "Districts that are in only one of the years are projected as one region: {items}. If such a district was "
            "split from another, merge the two, or the split will be taken for people moving away.",
            items=items,
        )
    )
    pooled = population.assign(region=population.region.mask(population.region.isin(changed), _POOL))
    years = pooled.drop_duplicates(["year", "sex", "age"]).assign(region=_POOL, population=0)
    row = (
        regions[regions.region.isin(changed)]
        .head(1)
        .assign(region=_POOL, name="Redrawn districts", name_ja="区域が変わった地区")
    )
    regions = pd.concat([regions[~regions.region.isin(changed)], row[list(regions)]])
    return tables | {"population": _summed(pd.concat([pooled, years])), "regions": regions}


def _summed(table: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in ("year", "region", "sex", "age", *ABOUT_A_COUNT) if key in table]
    return table.groupby(keys, sort=False, as_index=False, dropna=False).population.sum()[list(table)]
