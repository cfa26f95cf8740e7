"""The result of a simulation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from regionpop.results.tables import Tables

QUANTILES = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)


class Simulation(Tables):
    """The tables that `simulate` gives, by name.

    The attribute `projection` is the result without random errors, as `run` gives it for the same scenario.

    Examples:
        The chance that Miyagi has lost a fifth of its people by 2050, beside its projected index:

        >>> import regionpop
        >>> tables = regionpop.simulate("japan", draws=100, indicators=["index"], events=["index<80"])
        >>> round(tables["probabilities"].query("region == '04' and year == 2050").by_then.item(), 1)
        0.6
        >>> index = regionpop.indicators(tables.projection, ["index"])["index"]
        >>> round(index.sel(region="04", year=2050).item(), 1)
        78.8
    """

    def __init__(self, frames: Mapping[str, pd.DataFrame], attrs: dict[str, Any], projection: xr.Dataset) -> None:
        super().__init__(frames, attrs)
        self.projection = projection

    def __repr__(self) -> str:
        sizes = ", ".join(f"{dim}: {size}" for dim, size in self.projection.population.sizes.items())
        return f"{super().__repr__()}\n  .projection ({sizes})"
