"""What a scenario states of migration from outside, as counts, in tables or as `net_per_year`."""

from dataclasses import dataclass

import numpy as np

from regionpop import at
from regionpop.assembly.timeline import Timeline
from regionpop.engine.outside import Exchange
from regionpop.errors import InputError
from regionpop.grid import Array, Grid
from regionpop.messages import Message, Text
from regionpop.methods.events.counted import Counted
from regionpop.methods.international import share_out
from regionpop.methods.series import Series


@dataclass(frozen=True)
class CountedAbroad:
    """What counts of `immigrants` and emigrants give: net migrants by `past` period, and a `future` one's moves."""

    immigrants: Counted
    past: dict[int, Array]
    future: Exchange


@dataclass(frozen=True)
class Abroad:
    """The data on international migration.

    `migrants` are net, per period, by region or for the nation. `shares` divide the nation's among the regions.
    """

    migrants: Series | None
    shares: Series | None
    grid: Grid
    counted: CountedAbroad | None = None

    def recorded(self, year: int) -> Array:
        """Net migrants in a past period, if they were counted, or the table has rows dated to it or no dates."""
        if self.counted is not None and year in self.counted.past:
            return self.counted.past[year]
        if self.migrants is not None and year in (self.migrants.years or [year]):
            return self.migrants.at(year)
        return np.zeros(self.grid.shape)

    def among_regions(self, migrants: Array, start: Array, year: int) -> Array:
        """Net migrants by region, whether they are given so or for the nation."""
        if migrants.shape[-1] == len(self.grid.regions):
            return migrants
        return share_out(migrants, start, self.grid, None if self.shares is None else self.shares.at(year))


def stated_net(
    per_year: float | dict[int, float] | None, table: Series | None, timeline: Timeline, scenario_name: Text
) -> dict[int, float]:
    """By the year at a period's end, the sum of `per_year` over its calendar years.

    The `table` of international migration keeps the periods up to its last year, and `per_year` must begin after them.
    """
    if per_year is None:
        return {}
    path, years, step = Series.of(per_year), timeline.years, timeline.step
    by_table = _periods_set_by(table, timeline)
    follows_table = bool(by_table and path.years) and by_table[-1] < path.years[0] and by_table[-1] != years[-1]
    if by_table and not follows_table:
        cause = Message(
            "this key and the table `international` both set the migration of the period to {year}", year=by_table[-1]
        )
        remedy = Message(
            "Keep only one of them. To use both, give the table a column `year`, and give `net_per_year` by year, "
            "starting after the table's last year"
        )
        raise InputError(scenario_name, at.key("migration.net_per_year"), cause, remedy)
    return {year: float(sum(path.at(year - back) for back in range(step))) for year in years if year not in by_table}


def _periods_set_by(table: Series | None, timeline: Timeline) -> list[int]:
    """The ends of the periods that start before the table's last year. A table without years sets them all."""
    if table is None:
        return []
    return [year for year in timeline.years if not table.years or year - timeline.step < table.years[-1]]
