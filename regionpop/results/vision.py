"""The result of a population vision."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.results.record import Record
from regionpop.results.tables import Tables

BASELINE, FERTILITY, CLOSED = "baseline", "fertility", "fertility_and_migration"
OWN, OUTSIDE, TARGET, OBSERVED = "own", "outside", "target", "observed"
"""The labels in the column `scenario`. `OUTSIDE`, `TARGET` and `OBSERVED` have only totals, in the table `paths`."""


class Vision(Tables):
    """The tables of `vision`. `projection` is the baseline, as `run` gives it."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], attrs: dict[str, Any], projection: xr.Dataset) -> None:
        super().__init__(frames, attrs)
        self.projection = projection

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The `region`'s code, the `year` of the ratios, the `tfr` that is reached `by` a year, and `own` notices."""
        return dict(Record.of(self).details["vision"])

    @property
    def region(self) -> str:
        return str(self.settings["region"])

    @property
    def year(self) -> int:
        return int(self.settings["year"])

    def path(self, column: str = "population") -> pd.DataFrame:
        """One figure of the area by year, with a column for each scenario that has it."""
        rows = self["paths"].dropna(subset=column)
        return rows.pivot(index="year", columns="scenario", values=column)[list(rows.scenario.unique())]
