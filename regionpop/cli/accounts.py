"""The tables in which `check` sets the counted events against the change in the population."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from regionpop.assembly.accounts import Account, accounts, is_complete, latest_years
from regionpop.assembly.data import Data
from regionpop.cli.console import console
from regionpop.cli.printing import print_frame
from regionpop.grid import Array
from regionpop.language import Language

_MOST_REGIONS = 10


def print_accounts(data: Data, base_year: int, say: Language) -> None:
    """Print the account of all regions in each recent interval, then the regions with the most unexplained."""
    if not (recent := latest_years(accounts(data, base_year))):
        note = say(
            "To check the counted events against the change in population, give both births and deaths for the years "
            "between two counts of the population."
        )
        console().print(note, soft_wrap=True)
        return
    whole = reduce(Account.followed_by, recent)
    has_all_moves = is_complete(data) and not np.isnan(whole.abroad + whole.moves).all()
    rest = say("Unexplained") if has_all_moves else say("Other moves and errors")
    by_interval = {f"{one.since}-{one.year}": _columns(one, rest, say).sum(skipna=False) for one in recent}
    _print(say("The change in all regions, and the events counted"), pd.DataFrame(by_interval).T)
    if len(data.grid.regions) > 1:
        names: Sequence[str] = data.regions.names_ja if say.code == "ja" else data.regions.names
        by_region = _columns(whole, rest, say).set_axis(list(names))
        largest = np.argsort(-np.abs(whole.unexplained) / (whole.closing + 1), kind="stable")[:_MOST_REGIONS]
        title = say(
            "The regions with the most unexplained change for their size, {since}-{year}",
            since=whole.since,
            year=whole.year,
        )
        _print(title, by_region.iloc[largest])
    console().print()


def _columns(account: Account, rest: str, say: Language) -> pd.DataFrame:
    """The account with a row for each region. `rest` is the heading of what the events leave unexplained."""
    columns: dict[str, Array] = {
        say("Total change"): account.closing - account.opening,
        say("Births"): account.births,
        say("Deaths"): account.deaths,
        say("Net from abroad"): account.abroad,
        say("Net moves"): account.moves,
        rest: account.unexplained,
    }
    return pd.DataFrame(columns)


def _print(title: str, frame: pd.DataFrame) -> None:
    print_frame("\n" + title, frame.dropna(axis=1, how="all").round() + 0.0, decimals=0)
