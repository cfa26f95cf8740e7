"""Choosing the areas that become regions, so that nobody is counted twice."""

import re

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.nesting import find_nesting
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.categories import AREA_COLUMNS
from regionpop.inputs.recognition.choice import NUTS_LEVELS, Choice
from regionpop.inputs.recognition.in_japan import in_japan
from regionpop.inputs.recognition.labels import ALL_AGES
from regionpop.japan import areas as japan
from regionpop.japan.codes import prefectures
from regionpop.messages import Message, listed
from regionpop.text import compact, folded, is_total

WHOLE, PART = "nation", "area"
_LARGEST_CELL_OF_A_TOWN = 500_000
_UNION = re.compile(r"(EU|EA|EEA)\d.*|EU|EA|EFTA|DE_TOT|FX")


def with_regions(
    figures: pd.DataFrame, context: str, choice: Choice, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The figures with a `region` where they are kept, and the `extent` of each area; and the regions table.

    Areas that are not kept stay, without a region, to check against. `context` is the file's titles and headings.
    """
    position = figures.groupby(list(AREA_COLUMNS), sort=False).ngroup().to_numpy()
    listing = figures[list(AREA_COLUMNS)].drop_duplicates().reset_index(drop=True)
    is_unnamed = not any(listing.to_numpy().ravel())
    is_small = 0 < figures.value[figures.measure == "population"].max() < _LARGEST_CELL_OF_A_TOWN
    if is_unnamed and choice.within:
        listing["area_name"] = choice.within
    elif not (is_unnamed and is_small) and japan.is_coded_as_japans(listing, context):
        return in_japan(figures, listing, position, choice, account)
    listing = _with_codes(listing, is_japanese=japan.is_japanese(context))
    figures = figures.assign(area=listing.area.to_numpy()[position])
    listing = listing.drop_duplicates("area", keep="last").set_index("area").reindex(listing.area.unique())
    if (
        choice.prefecture
        and listing.area_name.str.contains("[市区町村]$").mean() > 0.5
        and not listing.parent.str.isdigit().any()
    ):
        # A prefecture's own table, which names its towns and has no codes
        listing = listing.assign(parent=choice.prefecture, parent_name=prefectures()[choice.prefecture][1])
    is_nuts = "geo" in context.lower() and listing.index.str.fullmatch("[A-Z]{2}[0-9A-Z_]*").all()
    chosen = _within(listing, choice, account.source)
    if not chosen.all():
        account.notices.assume(
            Message(
                "Left out {count:,} area(s) outside {place}.",
                count=int((~chosen).sum()),
                place=choice.within or choice.prefecture,
            )
        )
        figures, listing = account.without(figures, ~figures.area.isin(listing.index[chosen])), listing[chosen]
    if is_nuts:
        figures, listing = _by_nuts(figures, listing, choice.level, account)
    else:
        figures, listing = _by_arithmetic(figures, listing, account)
        figures, listing = _summed(figures, listing, choice.level, account)
    if "origin" in figures:
        named = dict(zip(listing.area_name, listing.index, strict=True))
        origins = figures.origin.where(figures.origin != "", figures.origin_name.map(named))
        figures = figures.assign(origin=origins.where(origins.isin(figures.region.dropna().unique())))
        figures = figures[figures.origin.notna() & figures.region.notna()]
    account.notices.assume(Message("Kept {count:,} region(s).", count=figures.region.nunique()))
    return figures, _regions_table(
        listing[listing.index.isin(figures.region.dropna().unique())], japan.is_japanese(context)
    )


def _with_codes(listing: pd.DataFrame, *, is_japanese: bool) -> pd.DataFrame:
    """An area without a code goes by its name, and by its parent's too if another has the same."""
    is_shared = listing.groupby("area_name").parent_name.transform("nunique") > 1
    names = listing.area_name.mask(
        is_shared & (listing.parent_name != ""), listing.area_name + " (" + listing.parent_name + ")"
    )
    codes = listing.area.where(listing.area != "", names).replace("", "00")
    parents = listing.parent.map(japan.town_code) if is_japanese else listing.parent
    parents = parents.where(parents != "", listing.parent_name).mask(listing.parent_name.map(is_total), "")
    return listing.assign(area=codes, area_name=listing.area_name.where(listing.area_name != "", codes), parent=parents)


def _within(listing: pd.DataFrame, choice: Choice, source: str) -> pd.Series:
    chosen = pd.Series(True, listing.index)
    if choice.prefecture:
        chosen &= listing.parent.str.fullmatch(choice.prefecture + r"(\d{3})?")
    if choice.within:
        word = compact(folded(choice.within))
        codes = listing.index.to_series().str.lower().str.startswith(word) | (listing.parent.str.lower() == word)
        names, parents = (
            listing[column].map(lambda text: compact(folded(text))) for column in ("area_name", "parent_name")
        )
        inside = parents.map(lambda name: japan.is_in_town(name, word))
        chosen &= codes | inside | (names == word)
    if not chosen.any():
        places = listed(dict.fromkeys(filter(None, listing.parent_name)) or listing.index, 6)
        raise InputError(
            source,
            "",
            Message("it has no area in {place}", place=choice.within or choice.prefecture),
            Message("It has {places}", places=places),
        )
    return chosen


def _by_arithmetic(figures: pd.DataFrame, listing: pd.DataFrame, account: Account) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The finest areas. Each year is looked at by itself where it has figures enough, as areas come and go."""
    counts = figures[figures.measure.isin(["population", "births", "deaths"])]
    counts = figures if counts.empty else counts
    keys = [key for key in ("year", "measure", "month", "sex", "age", "origin", "origin_name") if key in counts]
    table = counts.groupby(["area", *keys]).value.first().unstack(keys).reindex(listing.index)
    by_year = [table[year] for year in table.columns.unique("year")]
    wholes, tops = set(), set()
    parents: dict[str, str] = {}
    for part in by_year if min(part.shape[1] for part in by_year) >= 10 else [table]:
        part = part.dropna(how="all")
        if part.empty:
            continue
        codes = part.index.tolist()
        found = find_nesting(
            codes, listing.area_name[codes].tolist(), part.to_numpy(dtype=float), float(counts.slack.max())
        )
        wholes |= {codes[i] for i in found.wholes}
        tops |= set() if found.top is None else {codes[found.top]}
        parents |= {codes[child]: codes[parent] for child, parent in found.parents.items() if parent != found.top}
        if found.doubtful:
            items = listed(listing.area_name[[codes[i] for i in sorted(found.doubtful)]], 6)
            account.notices.warn(
                Message("Kept as regions, though each equals the sum of others: {items}.", items=items)
            )
    if wholes:
        items = listed(listing.area_name[listing.index.isin(wholes)], 6)
        account.notices.assume(Message("Left out as totals of other areas: {items}.", items=items))
    is_top = figures.area.isin(tops)
    largest = figures[is_top].groupby(["year", "area"]).value.sum().groupby("year").idxmax().tolist()
    is_top &= pd.MultiIndex.from_frame(figures[["year", "area"]]).isin(largest)
    found_parents = listing.index.to_series().map(parents).astype(object).where(listing.parent == "")
    listing = listing.assign(
        parent=found_parents.fillna(listing.parent),
        parent_name=found_parents.map(listing.area_name).astype(object).fillna(listing.parent_name),
    )
    return figures.assign(
        region=figures.area.mask(figures.area.isin(wholes)), extent=np.where(is_top, WHOLE, PART)
    ), listing


def _summed(
    figures: pd.DataFrame, listing: pd.DataFrame, level: str | None, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas added up to the nation, or a town's districts to their town."""
    kept = listing[listing.index.isin(figures.region.dropna().unique())]
    if level is None or (
        level in japan.LEVELS[2:]
        and not kept.parent.str.fullmatch(r"\d{5}").all()
        and kept.area_name.str.contains("[市区町村]$").all()
    ):
        return figures, listing
    if level == "nation":
        into, names = pd.Series("00", kept.index), pd.Series("00", kept.index)
    elif level in japan.LEVELS[2:] and kept.parent.str.fullmatch(r"\d{5}").all():
        into = kept.parent.map(japan.municipality_of) if level == "municipality" else kept.parent
        names = kept.parent_name.where(
            into == kept.parent, kept.parent_name.str.replace("(?<=市).+区$", "", regex=True)
        )
    else:
        raise InputError(
            account.source,
            "",
            Message("its areas are not of the level {level}", level=level),
            Message("Leave out the level, to keep the finest"),
        )
    summed = pd.DataFrame({"area_name": names.groupby(into).last(), "parent": "", "parent_name": ""})
    return figures.assign(region=figures.region.map(into)), summed


def _by_nuts(
    figures: pd.DataFrame, listing: pd.DataFrame, level: str | None, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Eurostat's codes show their level. Revised regions stand beside those they replace, so each year is checked."""
    if level not in (None, *NUTS_LEVELS):
        raise InputError(
            account.source,
            "",
            Message("it has no figures by {level}", level=level),
            Message("Its levels are: {levels}", levels=listed(NUTS_LEVELS)),
        )
    broadest = figures[(figures.sex == figures.sex.min()) & figures.value.notna()]
    totals = broadest[broadest.age == ALL_AGES] if (broadest.age == ALL_AGES).any() else broadest
    kept, coarser = [], set()
    for year, sizes in totals.groupby(["year", "area"]).value.sum().groupby("year"):
        size = {code: value for (_, code), value in sizes.items() if value and not _UNION.fullmatch(code)}
        size = {code: value for code, value in size.items() if len(code) <= NUTS_LEVELS[level or "nuts3"]}
        children: dict[str, list[str]] = {}
        for code in size:
            children.setdefault(
                next((code[:n] for n in range(len(code) - 1, 1, -1) if code[:n] in size), ""), []
            ).append(code)
        waiting = list(children.get("", ()))
        while waiting:
            parts = children.get(code := waiting.pop(), [])
            if parts and abs(sum(size[part] for part in parts) - size[code]) <= 0.005 * size[code]:
                waiting += parts
            else:
                kept.append((year, code))
                coarser |= {code} if parts else set()
    if coarser:
        account.notices.warn(
            Message(
                "Kept whole in some years, as their parts do not add up to them: {items}.",
                items=listed(sorted(coarser), 6),
            )
        )
    is_kept = pd.MultiIndex.from_frame(figures[["year", "area"]]).isin(kept)
    account.notices.assume(
        Message("Left out as totals of other areas: {items}.", items=listed(figures.area[~is_kept].unique(), 6) or "-")
    )
    nations = [code for code in listing.index if len(code) == 2]
    is_whole = (figures.area == nations[0]) if len(nations) == 1 else False
    above = listing.index.to_series().str[:-1].map(lambda code: code if len(code) > 2 else "")
    listing = listing.assign(parent=above, parent_name=above.map(listing.area_name).fillna(above))
    return figures.assign(region=figures.area.where(is_kept), extent=np.where(is_whole, WHOLE, PART))[
        is_kept | is_whole
    ], listing


def _regions_table(listing: pd.DataFrame, is_japanese: bool) -> pd.DataFrame:
    """The regions, and after them a row that names each parent."""
    if (listing.parent == "").any() or listing.parent.isin(listing.index).any():
        listing = listing.assign(parent="")
    parents = listing[listing.parent != ""].groupby("parent").parent_name.last()
    rows = [*zip(listing.index, listing.area_name, listing.parent, strict=True)]
    rows += [(code, name or code, "") for code, name in parents.items()]
    table = pd.DataFrame(rows, columns=["region", "name", "parent"])
    return table.assign(name_ja=table.name)[["region", "name", "name_ja", "parent"]] if is_japanese else table
