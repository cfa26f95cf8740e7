"""From a user's downloads to tables that a scenario can start from."""

from collections.abc import Sequence

import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.importing import Imported, combined
from regionpop.inputs.prove import WITHHELD
from regionpop.inputs.standard.count_kinds import kind_in, read_in_all
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.inputs.starting_events import COLUMNS as EVENT_COLUMNS
from regionpop.inputs.starting_events import events_of_whole, starting_events
from regionpop.japan.locating import level_of
from regionpop.messages import Message, listed, runs_of_years
from regionpop.notices import Notices

_SOURCE = Message("the downloads")
_POOL = "changed"
"""The code of the region that pools the redrawn districts."""
_LARGEST_USUAL_DISTRICT = 10_000
"""If most regions have more people than this, they are towns or larger areas."""
_USUAL_PERIOD = 5


def starting_tables(files: Sequence[Imported], notices: Notices, *, is_a_town: bool) -> dict[str, pd.DataFrame]:
    """The tables of a first scenario: `population` and `regions`, and any `updates`, `moves` and events.

    Beside censuses, counts from a register become the updates.
    """
    for file in files:
        notices.include(file.notices, about=file.file.path.name)
    has_census = any(_source(file) == "census" for file in files)
    registers = [file for file in files if has_census and _source(file) == "register"]
    others = [file for file in files if not any(file is register for register in registers)]
    tables = combined([file for file in others if not has_only_events(file)])
    _check_years(tables, files, has_registers=bool(registers))
    tables = {name: table for name, table in tables.items() if name in ("population", "regions", "moves")}
    named = tables["regions"]
    read = set(tables["population"].region)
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
    counts = list(tables["population"].groupby("year"))
    if len(counts) > 2:
        years = runs_of_years(int(year) for year, _ in counts)
        notices.assume(Message("Read the population of {years}. The latest two counts follow.", years=years))
    for year, rows in counts[-2:]:
        people = float(rows.population.sum())
        notices.assume(read_in_all(kind_in(rows.iloc[0]), int(year), people, rows.region.nunique()))
    return tables


def has_only_events(file: Imported) -> bool:
    """Whether the file has births, deaths or moves in and out, and no other figures."""
    names = set(file.read.tables) - {"regions"}
    return bool(names) and names <= set(EVENT_COLUMNS)


def _event_tables(files: Sequence[Imported]) -> dict[str, pd.DataFrame]:
    def events(file: Imported) -> Imported:
        tables = {name: table for name, table in file.read.tables.items() if name in EVENT_COLUMNS}
        return file.with_tables(tables)

    return combined(list(map(events, files)))


def _projected_as(read: set[str], projected: set[str]) -> dict[str, str]:
    """The region that each one `read` is projected as: itself, or the pool of redrawn districts."""
    pooled = dict.fromkeys(read - projected, _POOL) if _POOL in projected else {}
    return pooled | {code: code for code in projected}


def are_districts(tables: dict[str, pd.DataFrame]) -> bool:
    """Whether the regions are parts of a town: most are small, and they are not Japan's municipalities."""
    population = tables["population"]
    sizes = population[population.year == population.year.max()].groupby("region").population.sum()
    return bool(sizes.median() < _LARGEST_USUAL_DISTRICT) and level_of(sizes.index.tolist()) is None


def name_of_whole(tables: dict[str, pd.DataFrame]) -> str | None:
    """The name of the districts' parent, if they all have the same one."""
    regions = tables["regions"]
    parents = regions[regions.region.isin(regions.get("parent", ()))]
    return str(parents.name.iloc[0]) if len(parents) == 1 else None


def summed_to_town(tables: dict[str, pd.DataFrame], name: str) -> dict[str, pd.DataFrame]:
    """The tables with all the districts summed to one region of this `name`."""
    parents = set(tables["regions"].get("parent", pd.Series(dtype=object)).dropna()) - {""}
    code = parents.pop() if len(parents) == 1 else name
    town = {key: _summed(tables[key].assign(region=code)) for key in ("population", "updates") if key in tables}
    return town | events_of_whole(tables, code) | {"regions": pd.DataFrame({"region": [code], "name": [name]})}


def _source(file: Imported) -> str:
    table = file.read.tables.get("population", file.read.tables.get("population_totals"))
    return "" if table is None else kind_in(table.iloc[-1]).source


def _check_years(tables: dict[str, pd.DataFrame], files: Sequence[Imported], *, has_registers: bool) -> None:
    """Refuse downloads that do not give the population by sex and age in two years, saying what they lack."""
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
        raise coarse[0].refusal(error)
    cause = Message(
        "a projection needs two censuses or other counts by sex and age, and the files hold {count}", count=count
    )
    raise InputError(_SOURCE, "", cause, Message("Add the census or count of five years earlier"))


def _without_withheld(
    tables: dict[str, pd.DataFrame], files: Sequence[Imported], notices: Notices
) -> dict[str, pd.DataFrame]:
    """The tables without the areas that are withheld in one of the years, since those have no trend.

    They are pooled if the file's totals give their people, and otherwise left out.
    """
    population, regions = tables["population"], tables["regions"]
    verdicts = [verdict for file in files for verdict in file.read.verdicts if verdict.measure == "population"]
    by_year = [(year, code) for verdict in verdicts for year, codes in verdict.withheld.items() for code in codes]
    years_shown = population.groupby("region").year.nunique()
    pools = [code for code in years_shown.index if code.endswith(WITHHELD)]
    comes_and_goes = set(years_shown.index[years_shown < population.year.nunique()])
    withheld = {*pools, *(code for _, code in by_year)}
    codes = comes_and_goes & withheld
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
    pooled = population.assign(region=population.region.mask(population.region.isin(withheld), pools[0]))
    return tables | {"population": _summed(pooled), "regions": regions[~regions.region.isin(withheld - {pools[0]})]}


def _comparable(tables: dict[str, pd.DataFrame], notices: Notices, *, is_a_town: bool) -> dict[str, pd.DataFrame]:
    """The tables with the same regions in both years of the base period.

    A town's districts are often redrawn, so those that changed are pooled. Any other change is refused, and the user
    has to merge the regions.
    """
    population, regions = tables["population"], tables["regions"]
    sizes = population.groupby(["year", "region"], as_index=False).population.sum()
    if not is_a_town and _lists_unused_codes(sizes):
        sizes = sizes[sizes.population > 0]
    by_year = sizes.groupby("year").region.agg(frozenset)
    latest = by_year.index[-1]
    earlier = latest - _USUAL_PERIOD if latest - _USUAL_PERIOD in by_year else by_year.index[-2]
    changed = sorted(by_year[latest] ^ by_year[earlier])
    if not changed:
        return tables
    names = regions.drop_duplicates("region").set_index("region").name
    items = listed((code if names.get(code, code) == code else f"{names[code]} ({code})" for code in changed), 6)
    if not is_a_town or len(changed) == len(by_year[latest] | by_year[earlier]):
        cause = Message(
            "the regions differ between the counts: only one of the years {earlier} and {latest} has {items}",
            earlier=earlier,
            latest=latest,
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
    return tables | _with_pool(population, regions, changed)


def _lists_unused_codes(sizes: pd.DataFrame) -> bool:
    """Whether old and new codes are all listed in every year, with zeros where they are not in use.

    The first year and the last then each have empty regions of their own. An evacuated town is empty in only one.
    """
    empty = sizes[sizes.population == 0].groupby("year").region.agg(frozenset).reindex(sizes.year.unique())
    first, last = empty.iloc[0], empty.iloc[-1]
    return bool(empty.notna().all() and last - first and first - last)


def _with_pool(population: pd.DataFrame, regions: pd.DataFrame, changed: list[str]) -> dict[str, pd.DataFrame]:
    """Both tables with the `changed` districts as one region, which has a row for every year, sex and age."""
    pooled = population.assign(region=population.region.mask(population.region.isin(changed), _POOL))
    zeros = pooled.drop_duplicates(["year", "sex", "age"]).assign(region=_POOL, population=0)
    row = (
        regions[regions.region.isin(changed)]
        .head(1)
        .assign(region=_POOL, name="Redrawn districts", name_ja="区域が変わった地区")
    )
    regions = pd.concat([regions[~regions.region.isin(changed)], row[list(regions)]])
    return {"population": _summed(pd.concat([pooled, zeros])), "regions": regions}


def _summed(table: pd.DataFrame) -> pd.DataFrame:
    keys = [key for key in ("year", "region", "sex", "age", *ABOUT_A_COUNT) if key in table]
    return table.groupby(keys, sort=False, as_index=False, dropna=False).population.sum()[list(table)]
