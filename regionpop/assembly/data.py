"""Everything that a scenario's files hold, checked and on one grid."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from regionpop.assembly.abroad import Abroad, CountedAbroad
from regionpop.assembly.control_rates import ControlRates
from regionpop.grid import Array, Grid
from regionpop.inputs.arrays.counts import Counts
from regionpop.inputs.arrays.events import Events
from regionpop.inputs.arrays.groups import Group
from regionpop.inputs.arrays.housing import Dwellings
from regionpop.inputs.arrays.measure_tables import MeasureRates
from regionpop.inputs.arrays.population import Censuses, ControlTable
from regionpop.inputs.arrays.regions import Regions
from regionpop.inputs.arrays.schools import SchoolTables
from regionpop.inputs.arrays.totals import Total
from regionpop.inputs.arrays.updates import Updates
from regionpop.japan.counts import CENSUS_DAY
from regionpop.japan.locating import is_whole_country, prefectures_of
from regionpop.messages import Text
from regionpop.methods.events.counted import Counted, Exposure, pooled_years
from regionpop.methods.series import Schedule, Series
from regionpop.methods.transitions.pairs import Margins, Pairs
from regionpop.notices import Notices

_BALANCED_MOVES = 0.005
"""Moves into and out of the regions that differ by less than this part in each year are all between the regions."""


@dataclass(frozen=True)
class FromCounts:
    """The `births` and `deaths` that the rates were worked out from, if they were.

    `fall` is the yearly fall in death rates, where it is built into their future years.
    """

    births: Counted | None = None
    deaths: Counted | None = None
    fall: float | None = None
    abroad: CountedAbroad | None = None


@dataclass(frozen=True)
class Data:
    """A scenario's tables as arrays. A table that it does not have is `None`.

    The files' `names` and `hashes` are by scenario key, like `control.file`, and `notices` are those of reading them.
    `margins` are each region's moves in and out, and `centres` gives the regions' positions. `control_rates` are
    those of the projection that is the control, and `outside` is someone else's projection, to compare with.
    """

    regions: Regions
    groups: list[Group]
    censuses: Censuses
    survival: Series | None
    death_rates: Schedule | None
    life_expectancy: Series | None
    life_expectancy_path: Series | None
    fertility_rates: Schedule | None
    tfr: Series | None
    tfr_path: Series | None
    transitions: dict[int, Pairs] | None
    moves: dict[int, Pairs] | None
    margins: dict[int, Margins] | None
    international: Series | None
    international_shares: Series | None
    control: ControlTable | None
    centres: Callable[[], Array] | None
    names: dict[str, Text]
    hashes: dict[str, str]
    notices: Notices
    control_rates: ControlRates | None = None
    updates: Updates | None = None
    measures: dict[str, MeasureRates] | None = None
    outside: dict[int, Counts] | None = None
    special_by_age: Series | None = None
    totals: list[Total] | None = None
    occupied: Dwellings | None = None
    completions: Dwellings | None = None
    schools: SchoolTables | None = None
    events: Events = field(default_factory=Events)
    from_counts: FromCounts = FromCounts()

    @property
    def grid(self) -> Grid:
        return self.censuses.grid

    @property
    def abroad(self) -> Abroad:
        return Abroad(self.international, self.international_shares, self.grid, self.from_counts.abroad)

    @cached_property
    def special(self) -> Series | None:
        """The special populations in the grid's age groups."""
        if (single := self.special_by_age) is None:
            return None
        return Series(single.years, np.add.reduceat(single.values, self.grid.ages, axis=2))

    @cached_property
    def without_special(self) -> Censuses:
        """The counts without the special populations. These are the people who are projected."""
        if (special := self.special) is None:
            return self.censuses
        people = {year: np.maximum(own - special.at(year), 0.0) for year, own in self.censuses.population.items()}
        return replace(self.censuses, population=people)

    def time_of_count(self, year: int) -> float:
        """When the count of `year` was taken, in years: 2021.0 is the end of 2020.

        A count that gives no day is taken on 1 October in Japan. Elsewhere it follows all the events of its year.
        """
        day = self.censuses.about[year].kind.day or (CENSUS_DAY if self.prefectures else None)
        return year + (1.0 if day is None else part_of_year(day))

    def last_year_of_events(self, year: int) -> int:
        """The last calendar year before the count of `year`. A count in January to June precedes most of its own."""
        return year - 1 if self.censuses.about[year].kind.is_early else year

    def exposure(self, people: Censuses, last_year: int) -> Exposure:
        counts = {self.time_of_count(year): own for year, own in people.population.items() if year <= last_year}
        return Exposure(counts, self.grid)

    @cached_property
    def has_no_rest_of_country(self) -> bool:
        """Whether the regions are a whole country: all of Japan, or regions whose moves in and out balance."""
        if self.margins is None or len(self.grid.regions) == 1 or is_whole_country(self.prefectures):
            return is_whole_country(self.prefectures)
        totals = [(own.moves_in.sum(), own.moves_out.sum()) for own in pooled_years(self.margins).values()]
        return all(abs(moves_in - moves_out) < _BALANCED_MOVES * moves_in for moves_in, moves_out in totals)

    @cached_property
    def prefectures(self) -> tuple[str, ...] | None:
        """Each region's prefecture, or `None` if the regions are not in Japan."""
        regions, names = self.regions, {group.code: group.name for group in self.groups}
        parents = [names.get(parent, "") for parent in regions.parents]
        return prefectures_of(regions.codes, regions.names, regions.names_ja, parents, regions.parents)

    @property
    def has_flows(self) -> bool:
        return self.transitions is not None or self.moves is not None

    @property
    def has_counted_moves(self) -> bool:
        """Whether moves in and out were counted: between pairs of regions, or only as each region's totals."""
        return self.has_flows or self.margins is not None


def part_of_year(month_and_day: tuple[int, int]) -> float:
    month, day = month_and_day
    return (month - 1) / 12 + (day - 1) / 365
