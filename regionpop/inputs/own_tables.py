"""Importing tables that are already in the standard form."""

import pandas as pd

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.arrays.regions import implied_names
from regionpop.inputs.merging import checked_counts, with_whole_numbers
from regionpop.inputs.reading import Opened, read_standard, read_table, standard_sheets
from regionpop.inputs.recognition.choice import Choice
from regionpop.inputs.standard import tidy
from regionpop.inputs.standard.count_kinds import COUNT_NAMES
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.japan.areas import regions_table
from regionpop.japan.locating import prefectures_of
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.text import compact, plain

_FORMS = {
    "population": ("year", "region", "sex", "age", "population"),
    "transitions": ("year", "origin", "destination", "sex", "age", "migrants"),
    "moves": ("year", "origin", "destination", "moves"),
    "regions": ("region", "name"),
}
_NAMES = ["region", "name", "name_ja", "parent"]


def own_tables(file: Opened, choice: Choice, notices: Notices) -> dict[str, pd.DataFrame]:
    """Nothing, unless the file has our columns and no others. A `regions.csv` beside a population names its regions."""
    first = {plain(text) for text in file.sheets[0].rows[0] if text} if file.sheets[0].rows else set()
    for name, required in _FORMS.items():
        is_ours = set(required) <= first <= {*required, *ABOUT_A_COUNT, *_NAMES, *tidy.KEYS[:8] * (name != "regions")}
        if not is_ours or len(sheets := standard_sheets(file, required)) != 1:
            continue
        has_merged_cells = sum(bool(row) and not row[0] for row in sheets[0].rows[:100]) > 30
        if has_merged_cells:
            break
        table = read_standard(file, sheets[0], required, notices)
        if name == "regions":
            return {name: pd.DataFrame({key: table.columns[key] for key in _NAMES if key in table})}
        counts = with_whole_numbers(checked_counts(table, required[-1]), required[-1])
        tables = {name: counts}
        if name == "population":
            beside = file.path.with_name("regions.csv")
            named = implied_names(table) or (read_table(beside, _FORMS["regions"]) if beside.is_file() else None)
            given = (
                pd.DataFrame(columns=["region"])
                if named is None
                else pd.DataFrame({key: named.columns[key] for key in _NAMES if key in named})
            )
            tables = _chosen(counts, given, choice, str(file.path))
        counts = tables[name]
        year = int(counts.year.max())
        total = float(counts[required[-1]][counts.year == year].sum())
        notices.assume(
            Message("{what} in {year}: {total:,.0f}.", what=COUNT_NAMES.get(name, name), year=year, total=total),
            topic="total",
        )
        return tables
    return {}


def _chosen(counts: pd.DataFrame, named: pd.DataFrame, choice: Choice, source: str) -> dict[str, pd.DataFrame]:
    codes = counts.region.unique().tolist()
    if not set(codes) <= set(named.region):
        is_japans = choice.prefecture or prefectures_of(codes, codes, codes, [""])
        own = pd.Series(codes, codes)
        named = regions_table(own) if is_japans else pd.DataFrame({"region": codes, "name": codes})
    regions = named.reindex(columns=_NAMES, fill_value="").fillna("").drop_duplicates("region", keep="last")
    regions["name"] = regions.name.where(regions.name != "", regions.region)
    keep = regions.region.isin(codes)
    if choice.prefecture:
        keep &= regions.region.str.zfill(5).str.startswith(choice.prefecture) | regions.parent.str.startswith(
            choice.prefecture
        )
    if choice.within:
        meant = regions.region[(regions[_NAMES[:3]].map(compact) == compact(choice.within)).any(axis=1)]
        keep &= regions.region.isin(meant) | regions.parent.isin(meant) | regions.region.str.startswith(choice.within)
    if not keep.any():
        raise InputError(
            source,
            at.column("region"),
            Message("it has no area in {place}", place=choice.within or choice.prefecture),
            Message("Choose another"),
        )
    if choice.level and not choice.prefecture:
        raise InputError(
            source,
            "",
            Message("a standard table has no levels"),
            Message("Leave out the level, or use `regionpop merge`"),
        )
    regions = regions[keep | regions.region.isin(regions.parent[keep])]
    regions = regions[[key for key in _NAMES if (regions[key] != "").any()]].reset_index(drop=True)
    return {"population": counts[counts.region.isin(regions.region)].reset_index(drop=True), "regions": regions}
