"""What a scenario's tables say of international migration."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, Grid
from regionpop.methods.international import share_out
from regionpop.methods.series import Series


@dataclass(frozen=True)
class Abroad:
    """`migrants` are net, per period, by region or for the nation. `shares` are the regions' in the nation's gain."""

    migrants: Series | None
    shares: Series | None
    grid: Grid

    def recorded(self, year: int) -> Array:
        """Net migrants in a past period, if the table has rows dated to it or no dates."""
        if self.migrants is not None and year in (self.migrants.years or [year]):
            return self.migrants.at(year)
        return np.zeros(self.grid.shape)

    def among_regions(self, migrants: Array, start: Array, year: int) -> Array:
        """Net migrants by region, whether they are given so or for the nation."""
        if migrants.shape[-1] == len(self.grid.regions):
            return migrants
        return share_out(migrants, start, self.grid, None if self.shares is None else self.shares.at(year))
