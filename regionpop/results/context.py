"""The totals that a chart sets beside a projection: the counts before it, and someone else's projection."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from regionpop.assembly.data import Data
from regionpop.grid import Array, all_ages
from regionpop.messages import ScenarioText
from regionpop.results.record import Record
from regionpop.results.variables import Variables, described, named_with, values_on
from regionpop.scenario.schema import Scenario

OBSERVED, OUTSIDE = "observed_", "outside_"
"""The prefixes of the variables that hold these totals. Each is followed by the year."""


@dataclass(frozen=True)
class Context:
    """Totals by year, with a column for each area. `outside` is NaN where it lacks a region."""

    observed: pd.DataFrame
    outside: pd.DataFrame
    outside_name: ScenarioText

    @classmethod
    def of(cls, result: xr.Dataset, members: Mapping[str, tuple[str, ...]]) -> "Context":
        """Read the totals from a result. The columns are its regions, followed by the groups in `members`."""
        name = Record.of(result).scenario.get("outside", {}).get("name", "")
        observed, outside = (totals_by_year(prefix, result, members) for prefix in (OBSERVED, OUTSIDE))
        return cls(observed, outside, ScenarioText("outside.name", name))


def totals_by_year(prefix: str, result: xr.Dataset, members: Mapping[str, tuple[str, ...]]) -> pd.DataFrame:
    """The variables named by `prefix` and a year, with a column for each region and then for each group."""
    by_year = {int(year): own for year, own in named_with(prefix, result).items() if year.isdecimal()}
    rows = {year: values_on(by_year[year], ["region"]) for year in sorted(by_year)}
    totals = pd.DataFrame.from_dict(rows, orient="index", columns=result.region.values.tolist())
    groups = pd.DataFrame({i: totals[list(own)].sum(axis=1, skipna=False) for i, own in enumerate(members.values())})
    return pd.concat([totals, groups], axis=1, ignore_index=True).astype(float)


def context_of(scenario: Scenario, data: Data) -> Variables:
    """The variables that keep a scenario's past counts and its outside projection in a result."""
    counts = {year: all_ages(people) for year, people in data.censuses.population.items() if year <= scenario.base_year}
    outside = {year: own.totals for year, own in (data.outside or {}).items() if year <= scenario.end_year}
    return context_variables(counts, outside)


def context_variables(observed: Mapping[int, Array], outside: Mapping[int, Array]) -> Variables:
    """A variable for each year of the counts and of the outside projection, from their totals by region."""
    kinds = (
        (OBSERVED, observed, "Population counted in"),
        (OUTSIDE, outside, "Population in the outside projection for"),
    )
    return {
        f"{prefix}{year}": described(["region"], totals[year], f"{title} {year}", "persons")
        for prefix, totals, title in kinds
        for year in sorted(totals)
    }
