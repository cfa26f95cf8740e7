"""What a migration model is: fit it to a base period, then ask it who leaves and who arrives."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from regionpop.grid import Array
from regionpop.migration.flows import in_totals, out_totals, select_ages

if TYPE_CHECKING:
    from sparse import COO


@dataclass(frozen=True)
class BasePeriod:
    """The migration that a model is fitted to. Ages are those at the end of the period.

    The engine fits the newborn apart from the other cohorts, so a model sees some of the ages at a time.

    Attributes:
        start: the cohorts at risk, in persons, with the axes (sex, age, region).
        flows: a `sparse.COO` of persons with the axes (sex, age, origin, destination), without stayers.
        ages: the lower bound of each group on the age axis.
        regions: the code of each region on the region axes.

    Examples:
        One sex and age group, of whom 30 moved from A to B and 10 the other way. Their rates of leaving are:

        >>> import numpy as np
        >>> import sparse
        >>> import regionpop
        >>> flows = sparse.COO.from_numpy(np.array([[[[0.0, 30.0], [10.0, 0.0]]]]))
        >>> base = regionpop.BasePeriod(np.array([[[600.0, 1000.0]]]), flows, ages=(20,), regions=("A", "B"))
        >>> (base.out_migrants / base.start).tolist()
        [[[0.05, 0.01]]]
    """

    start: Array
    flows: "COO"  # the built-in models get its bare parts, as `Flows`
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
    """The base period of some `ages` only."""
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
    """Anything with a name and a `fit` is a migration model.

    Examples:
        In this model people leave at their past rates, and every region gets an equal part of them. One class serves
        as both the model and its `FittedModel`.

        >>> import regionpop
        >>> class EqualParts:
        ...     name = "equal_parts"
        ...
        ...     def __init__(self, out_rate=None):
        ...         self.out_rate = out_rate
        ...
        ...     def fit(self, base):
        ...         return EqualParts(base.out_migrants / base.start)
        ...
        ...     def out_migrants(self, start):
        ...         return start * self.out_rate
        ...
        ...     def in_migrants(self, start, out_migrants):
        ...         return out_migrants.mean(axis=-1, keepdims=True).repeat(start.shape[-1], axis=-1)
        ...
        >>> result = regionpop.compare("japan", models=["rogers", EqualParts()])
        >>> tokyo = result.population.sel(year=2050, region="13").sum(["sex", "age"])
        >>> (tokyo / 1e6).to_series().round(1).to_dict()
        {'rogers': 14.0, 'equal_parts': 9.2}
    """

    @property
    def name(self) -> str:
        """The label of the model in results."""

    def fit(self, base: BasePeriod, /) -> FittedModel:
        """Take rates from the base period."""
