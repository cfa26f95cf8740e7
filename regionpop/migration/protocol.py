"""What a migration model is: fit it to a base period, then ask it who leaves and who arrives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, runtime_checkable

from regionpop.grid import Array
from regionpop.migration.flows import Flows, in_totals, out_totals, select_ages


@dataclass(frozen=True)
class BasePeriod:
    """The migration that a model is fitted to. Ages are those at the end of the period.

    The engine fits the newborn apart from the other cohorts, so a model sees some of the ages at a time.

    Attributes:
        start: the cohorts at risk, in persons, with the axes (sex, age, region).
        flows: a `sparse.COO` of persons with the axes (sex, age, origin, destination), without stayers.
        ages: the lower bound of each group on the age axis.
        regions: the code of each region on the region axes.
    """

    start: Array
    flows: Flows
    ages: tuple[int, ...]
    regions: tuple[str, ...]

    @cached_property
    def out_migrants(self) -> Array:
        """`out[i] = sum_j M[i, j]`, by (sex, age, region)."""
        return out_totals(self.flows)

    @cached_property
    def in_migrants(self) -> Array:
        """`in[i] = sum_j M[j, i]`, by (sex, age, region)."""
        return in_totals(self.flows)


def restrict(base: BasePeriod, ages: slice) -> BasePeriod:
    return BasePeriod(base.start[:, ages], select_ages(base.flows, ages), base.ages[ages], base.regions)


class FittedModel(Protocol):
    """Migrants in one period. All arrays hold persons, with the axes (..., sex, age, region)."""

    def out_migrants(self, start: Array, /) -> Array:
        """How many of the cohorts `start` leave each region."""

    def in_migrants(self, start: Array, out_migrants: Array, /) -> Array:
        """How many arrive in each region, given how many do leave.

        That is fewer than `out_migrants(start)` wherever the engine had to keep a cell from going negative.
        """


@runtime_checkable
class MigrationModel(Protocol):
    """Anything with a name and a `fit` is a migration model."""

    @property
    def name(self) -> str:
        """The label of the model in results."""

    def fit(self, base: BasePeriod, /) -> FittedModel:
        """Take rates from the base period."""
