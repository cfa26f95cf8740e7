"""A block of draws, in the form that indicators read."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regionpop.assembly.demand import Demand
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.ledger import by_region
from regionpop.grid import FEMALE, MALE, Array
from regionpop.results.people import Vital, age_groups, no_areas, realised_births
from regionpop.studies.simulate.accounts import RAKED_NEWBORN, Accounts
from regionpop.studies.simulate.demand import MeasureCounter
from regionpop.studies.simulate.survival import realised_survival


@dataclass(frozen=True)
class SharedByDraws:
    """What all the draws have in common. `members` is by (region, group), and the first group holds every region.

    `has_newborn_deaths` is false under a child-woman ratio, which leaves their survival to the `shape`.
    """

    years: Sequence[int]
    ages: Sequence[int]
    members: Array
    shape: VitalShape
    measures: Sequence[Demand]
    has_newborn_deaths: bool


class DrawnPeople:
    """The `Figures` of a block, on the axes (draw, year, area, ...). The areas are the regions and then the groups.

    `cells` stay as the engine left them, by (year, draw, sex, age, region). They are summed over sex and age first, and
    only those sums over the groups, so that no more is worked out than an indicator asks for. `survival` has each
    period's ratios with their errors, if an indicator `reads_cells`.
    """

    def __init__(self, cells: Array, accounts: Accounts, survival: Sequence[Array], shared: SharedByDraws) -> None:
        self.years, self.ages = shared.years, shared.ages
        self._cells, self._accounts, self._survival, self._shared = cells, accounts, survival, shared
        self._counter = MeasureCounter(shared.measures, cells)
        self._sums: dict[object, Array] = {}

    @cached_property
    def ledger(self) -> dict[str, Array]:
        start = np.roll(self.count(), 1, axis=1)
        start[:, 0] = np.nan
        return {name: self._by_area(persons) for name, persons in self._accounts.totals.items()} | {"start": start}

    @cached_property
    def population(self) -> Array:
        return self._by_area(self._cells)

    @cached_property
    def by_age(self) -> Array:
        areas, regions = self._room_by_age(len(self.ages))
        np.add(self._cells[:, :, MALE], self._cells[:, :, FEMALE], out=regions)
        return self._with_groups(areas).transpose(2, 1, 3, 0)

    def women(self, groups: slice) -> Array:
        areas, regions = self._room_by_age(len(self.ages[groups]))
        regions[...] = self._cells[:, :, FEMALE, groups]
        return self._with_groups(areas).transpose(2, 1, 3, 0)

    def count(self, first: int = 0, last: int | None = None, sex: int | None = None) -> Array:
        if (first, last, sex) not in self._sums:
            sexes = slice(None) if sex is None else slice(sex, sex + 1)
            cells = self._cells[:, :, sexes, age_groups(self.ages, first, last)]
            self._sums[first, last, sex] = self._by_area(by_region(cells))
        return self._sums[first, last, sex]

    def measure(self, name: str, category: str | None, first_age: int) -> Array:
        if (name, category, first_age) not in self._sums:
            counts = self._counter.count(name, category, self.ages.index(first_age))
            self._sums[name, category, first_age] = self._by_area(counts)
        return self._sums[name, category, first_age]

    def square_km(self) -> Array:
        return no_areas()

    @property
    def vital(self) -> Vital:
        return Vital(lambda: self._survival_ratio, self._births, lambda: self._shared.shape.by_year()[0][:, None])

    @cached_property
    def _survival_ratio(self) -> Array:
        births, members = self._accounts.totals["births"], self._shared.members
        ratios = realised_survival(self._cells, births, self._survival, members).transpose(3, 2, 4, 1, 0)
        if not self._shared.has_newborn_deaths:
            ratios[:, 1:, ..., 0] = 1.0
        ratios[..., 0] *= self._newborn_survival
        return ratios

    def _births(self) -> Array:
        born, raked = self.ledger["births"], self.ledger[RAKED_NEWBORN]
        return realised_births(born, self.count(0, 0), raked, self._newborn_survival)

    @property
    def _newborn_survival(self) -> Array:
        return self._shared.shape.by_year()[1][:, None]

    def _by_area(self, values: Array) -> Array:
        """From (year, draw, ..., region) to (draw, year, area, ...)."""
        areas = self._room_for_groups(values.shape)
        areas[..., : values.shape[-1]] = values
        return np.moveaxis(self._with_groups(areas).swapaxes(0, 1), -1, 2)

    def _room_by_age(self, ages: int) -> tuple[Array, Array]:
        """An array by (age, year, draw, area), and a view of its regions by (year, draw, age, region).

        Age lies outermost in memory, where sums over it are fastest.
        """
        years, draws, *_, regions = self._cells.shape
        areas = self._room_for_groups((ages, years, draws, regions))
        return areas, areas[..., :regions].transpose(1, 2, 0, 3)

    def _room_for_groups(self, shape: tuple[int, ...]) -> Array:
        return np.empty((*shape[:-1], sum(self._shared.members.shape)), self._cells.dtype)

    def _with_groups(self, areas: Array) -> Array:
        """Fill in the groups, which follow the regions on the last axis."""
        members, rows = self._shared.members, areas.reshape(-1, areas.shape[-1])
        rows[:, len(members) :] = rows[:, : len(members)] @ members
        return areas
