"""The totals that a chart sets beside a projection: the counts before it, and someone else's projection."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.assembly.data import Data
from regionpop.grid import Array, all_ages
from regionpop.messages import ScenarioText
from regionpop.results.record import Record
from regionpop.scenario.schema import Scenario


@dataclass(frozen=True)
class Context:
    """Totals by year, with a column for each area. `outside` is NaN where it lacks a region."""

    observed: pd.DataFrame
    outside: pd.DataFrame
    outside_name: ScenarioText

    @classmethod
    def of(cls, result: xr.Dataset, members: Mapping[str, tuple[str, ...]]) -> "Context":
        """For the result's regions, and after them for the groups in `members`."""
        record, codes = Record.of(result), result.region.values.tolist()

        def frame(key: str) -> pd.DataFrame:
            saved = record.details.get(key, {})
            rows = {int(year): np.array(text.split(), dtype=float) for year, text in saved.items()}
            totals = pd.DataFrame.from_dict(rows, orient="index", columns=record.details.get("regions", codes))
            groups = pd.DataFrame(
                {i: totals[list(own)].sum(axis=1, skipna=False) for i, own in enumerate(members.values())}
            )
            return pd.concat([totals[codes], groups], axis=1, ignore_index=True).astype(float)

        return cls(
            frame("observed"),
            frame("outside_totals"),
            ScenarioText("outside.name", record.scenario.get("outside", {}).get("name", "")),
        )


def context_of(scenario: Scenario, data: Data) -> dict[str, Any]:
    """For a result's record."""

    def lines(totals: Mapping[int, Array]) -> dict[str, str]:
        return {str(year): " ".join(map("{:.0f}".format, values.tolist())) for year, values in sorted(totals.items())}

    counts = {year: all_ages(people) for year, people in data.censuses.population.items() if year <= scenario.base_year}
    outside = {year: own.totals for year, own in (data.outside or {}).items() if year <= scenario.end_year}
    return {"regions": list(data.grid.regions), "observed": lines(counts)} | (
        {"outside_totals": lines(outside)} if outside else {}
    )
