"""Births, deaths and migration a year: as they were counted, and as they are projected from there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.assembly.accounts import accounts, yearly_totals
from regionpop.assembly.data import Data
from regionpop.assembly.from_counts import YEARS_USED
from regionpop.grid import Array
from regionpop.messages import Message
from regionpop.results.context import totals_by_year
from regionpop.results.groups import groups_of
from regionpop.results.people_of import people_of
from regionpop.results.variables import Variables, described, named_with

COUNTED = "counted_"
"""The prefix of the variables that hold counted events. It is followed by the kind and the calendar year."""


@dataclass(frozen=True)
class EventKind:
    """A kind of event. `projected` takes its numbers from a ledger's accounts, which it is given by name."""

    title: Message
    projected: Callable[[Mapping[str, Array]], Array]
    is_net: bool = False


KINDS = {
    "births": EventKind(Message("Births"), lambda ledger: ledger["births"]),
    "deaths": EventKind(Message("Deaths"), lambda ledger: ledger["deaths"]),
    "migration": EventKind(
        Message("Net migration"),
        lambda ledger: ledger["in_migrants"] - ledger["out_migrants"] + ledger["international"],
        is_net=True,
    ),
    "abroad": EventKind(Message("Net from abroad"), lambda ledger: ledger["international"], is_net=True),
}


@dataclass(frozen=True)
class Join:
    """One kind of event, in persons a year.

    `observed` is by calendar year, with a column for each area. `projected` is by (model, period, area), and `years`
    are the middles of those periods.
    """

    title: Message
    is_net: bool
    observed: pd.DataFrame
    years: Array
    projected: Array


def joins_of(result: xr.Dataset) -> dict[str, Join]:
    """The counted and projected events of each kind that was counted.

    The areas are the regions, then the total, then the other groups.
    """
    counted = {name: named_with(f"{COUNTED}{name}_", result) for name in KINDS}
    if not any(counted.values()):
        return {}
    step, groups, found = int(result.age[1]), groups_of(result), {}
    ledgers = people_of(result).ledger, people_of(result, groups).ledger
    for name, kind in KINDS.items():
        if variables := counted[name].values():
            is_early = any(variable.attrs.get("population") == "early" for variable in variables)
            # A count early in a year closes a period whose events end with the year before.
            last_years = result.year.values[1:] - (1 if is_early else 0)
            years = last_years - (step - 1) / 2
            observed = totals_by_year(f"{COUNTED}{name}_", result, {group.code: group.regions for group in groups})
            projected = np.concatenate([kind.projected(ledger) for ledger in ledgers], axis=-1)[:, 1:] / step
            found[name] = Join(kind.title, kind.is_net, observed, years, projected)
    return found


def observed_events(data: Data, base_year: int) -> dict[str, dict[int, Array]]:
    """The events of recent years, by kind, calendar year and region.

    Net migration is the change between two counts that births and deaths do not explain, spread evenly over its years.
    """
    migration = {
        year: account.migration / (account.year - account.since)
        for account in accounts(data, base_year)
        for year in account.calendar_years
    }
    by_kind = yearly_totals(data) | {"migration": migration}

    def recent(by_year: Mapping[int, Array]) -> dict[int, Array]:
        return {year: persons for year, persons in by_year.items() if year > base_year - YEARS_USED}

    return {kind: recent(by_kind[kind]) for kind in KINDS}


def counted_variables(data: Data, base_year: int, last_year: int) -> Variables:
    """A variable for each kind of event and calendar year.

    Its attribute `population` says whether the population is counted `early` in a year, before most of that year's
    events, or `late`.
    """
    day = "early" if data.censuses.about[base_year].kind.is_early else "late"
    return {
        f"{COUNTED}{kind}_{year}": described(
            ["region"], np.asarray(persons), f"{KINDS[kind].title} observed in {year}", "persons", population=day
        )
        for kind, by_year in observed_events(data, base_year).items()
        for year, persons in by_year.items()
        if year <= last_year
    }
