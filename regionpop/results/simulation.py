"""The result of a simulation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.results.tables import Tables

QUANTILES = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)


class Simulation(Tables):
    """The tables of `simulate`. `projection` is what `run` gives for the same scenario."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], attrs: dict[str, Any], projection: xr.Dataset) -> None:
        super().__init__(frames, attrs)
        self.projection = projection

    def __repr__(self) -> str:
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self.projection.population.sizes.items())
        return f"{super().__repr__()}\n  .projection ({sizes})"
