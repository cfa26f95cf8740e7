"""Choosing a level of areas in a table that has Japan's area codes."""

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.inputs.recognition.account import Account
from regionpop.inputs.recognition.choice import Choice
from regionpop.japan import areas as japan
from regionpop.messages import Message, joined, listed

_KINDS_OF_AREA = {
    "nation": Message("nation"),
    "prefecture": Message("prefecture"),
    "municipality": Message("municipality"),
    "ward": Message("ward"),
    "wards": Message("wards"),
    "special ward": Message("special ward"),
    "designated cities": Message("designated cities"),
    "former municipalities": Message("former municipalities"),
    "districts and other subtotals": Message("districts and other subtotals"),
    "other areas": Message("other areas"),
}


def in_japan(
    figures: pd.DataFrame, listing: pd.DataFrame, position: np.ndarray, choice: Choice, account: Account
) -> tuple[pd.DataFrame, pd.DataFrame]:
    listing = japan.identified(listing.area, listing.area_name)
    available = japan.levels_in(listing.extent)
    preferred = ("municipality", "prefecture") if choice.within else ("prefecture", "municipality", "nation")
    level = choice.level or next((one for one in preferred if one in available), None)
    if level is None or level not in available:
        cause = (
            Message("it has no figures by {level}", level=choice.level)
            if choice.level
            else Message("it has no figures by area that can be told by its code")
        )
        raise InputError(
            account.source, "", cause, Message("Its levels are: {levels}", levels=listed(available) or Message("none"))
        )
    regions = japan.at_level(listing.area, listing.extent, level)
    if choice.prefecture and level != "nation":
        regions = regions.where(regions.str[:2] == choice.prefecture)
    if choice.within:
        regions = japan.only(regions, listing, choice.within, account.source)
    if regions.isna().all():
        cause = Message(
            "it has no area in {place}", place=choice.within or Message("the prefecture {code}", code=choice.prefecture)
        )
        raise InputError(account.source, "", cause, Message("Choose another"))
    account.notices.assume(
        Message("Kept {count:,} area(s) at the level {level}.", count=regions.nunique(), level=_KINDS_OF_AREA[level])
    )
    if others := listing.area[regions.isna()].groupby(listing.extent).nunique().to_dict():
        account.notices.assume(
            Message(
                "Left out other areas: {kinds}.",
                kinds=joined(
                    Message("{what} ({detail})", what=_KINDS_OF_AREA[kind], detail=f"{count:,}")
                    for kind, count in others.items()
                ),
            )
        )

    figures = figures.assign(
        **{name: column.to_numpy()[position] for name, column in listing.assign(region=regions).items()}
    )
    names = figures[figures.region.notna()].sort_values("year").groupby("region").area_name.last()
    if choice.within or choice.prefecture:  # the totals are of more than is kept
        is_own = (figures.extent == "prefecture") & (not choice.within)
        figures = account.without(figures, figures.region.isna() & ~is_own)
    elif level != "nation":
        is_outside = figures.measure.isin(["births", "deaths"]) & (figures.extent == "other areas")
        figures = figures.assign(region=figures.region.fillna(figures.area_name[is_outside].map(japan.OUTSIDE)))
    if "origin" in figures:
        figures = _with_origins(figures, level, choice, account)
    return figures, japan.regions_table(names)


def _with_origins(figures: pd.DataFrame, level: str, choice: Choice, account: Account) -> pd.DataFrame:
    pairs = figures[["origin", "origin_name"]]
    position, distinct = pairs.groupby(list(pairs), sort=False).ngroup().to_numpy(), pairs.drop_duplicates()
    listing = japan.identified(distinct.origin.reset_index(drop=True), distinct.origin_name.reset_index(drop=True))
    is_nation = (listing.extent == "nation").to_numpy()[position]
    if level not in japan.levels_in(listing.extent) or level == "nation":
        account.notices.warn(
            Message(
                "Its origins are not at the level of its destinations, so it cannot serve as flows between regions. "
                "Only each destination's total is kept."
            )
        )
        return figures[is_nation].drop(columns="origin").assign(measure="in_moves")
    origins = japan.at_level(listing.area, listing.extent, level)
    origins = origins.where(origins.str[:2] == choice.prefecture) if choice.prefecture else origins
    flows = figures.assign(origin=origins.to_numpy()[position], origin_name=listing.area.to_numpy()[position])
    whole = figures[is_nation & figures.measure.eq("moves")].assign(origin=None, region=None)
    return pd.concat([flows[flows.origin.notna() & flows.region.notna()], whole], ignore_index=True)
