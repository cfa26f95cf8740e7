"""The arrays that indicators are computed from."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Protocol

from regionpop import at
from regionpop.assembly.demand import Demand
from regionpop.errors import InputError
from regionpop.grid import FEMALE, MALE, Array, Indices, ratio
from regionpop.messages import Message
from regionpop.methods.realised import raked_births, with_empty_ages_filled


@dataclass(frozen=True)
class Vital:
    """What the TFR and life expectancy are computed from. Each is worked out on call, and is NaN in the base year.

    `survival_ratio` is by (..., year, area, sex, age), and `births` by (..., year, area). Both allow for the deaths of
    the newborn, and `births` for raking. `mothers` (..., year, area or 1, age) are each age group's share of the TFR.
    """

    survival_ratio: Callable[[], Array]
    births: Callable[[], Array]
    mothers: Callable[[], Array]

    @classmethod
    def of(
        cls,
        cells: Callable[[str], Array],
        children: Array,
        mothers: Callable[[], Array],
        newborn: Callable[[], Array],
    ) -> "Vital":
        """From a ledger's `cells` (..., year, area, sex, age), by the names `at_risk`, `deaths` and `adjustment`.

        `children` (..., year, area) are the first age group, and `newborn` (..., year, area or 1, sex) is the survival
        that their deaths in the ledger leave out. An empty cohort has the survival of all the areas together, or,
        if it is empty in all of them, that of the next younger one that is not.
        """

        @cache
        def survival_ratio() -> Array:
            deaths, at_risk = cells("deaths"), cells("at_risk")
            all_deaths, all_at_risk = (part.sum(axis=-3, keepdims=True) for part in (deaths, at_risk))
            dying = ratio(deaths, at_risk, otherwise=ratio(all_deaths, all_at_risk))
            ratios = 1 - with_empty_ages_filled(dying, all_at_risk, axis=-1)
            ratios[..., 0] *= newborn()
            return ratios

        def births() -> Array:
            born, raked = (cells(name)[..., 0].sum(axis=-1) for name in ("at_risk", "adjustment"))
            return realised_births(born, children, raked, newborn())

        return cls(survival_ratio, births, mothers)


def realised_births(born: Array, children: Array, raked: Array, newborn: Array) -> Array:
    """A ledger's births, allowing for the raking of the first age group and for the survival of the `newborn`."""
    return raked_births(born, children, raked) / newborn.mean(axis=-1)


def age_groups(ages: Sequence[int], first: int, last: int | None) -> slice:
    """The age groups whose lower bound lies from `first` to `last`, or from `first` up if `last` is `None`."""
    return slice(bisect_left(ages, first), None if last is None else bisect_right(ages, last))


class Figures(Protocol):
    """What an indicator may read, from a result's `People` or from a block of draws. `People` describes each."""

    @property
    def years(self) -> Sequence[int]: ...
    @property
    def ages(self) -> Sequence[int]: ...
    @property
    def population(self) -> Array: ...
    @property
    def by_age(self) -> Array: ...
    @property
    def ledger(self) -> Mapping[str, Array]: ...
    @property
    def vital(self) -> Vital: ...
    @property
    def measure(self) -> Callable[[str, str | None, int], Array]: ...
    @property
    def square_km(self) -> Callable[[], Array]: ...
    def women(self, groups: slice) -> Array: ...
    def count(self, first: int = 0, last: int | None = None, sex: int | None = None) -> Array: ...


def _no_measures(name: str, category: str | None, first_age: int) -> Array:
    raise KeyError(name)


def no_areas() -> Array:
    """Refuse density in a simulation, whose draws are summed without the result and so without its boundaries."""
    remedy = Message("Simulate `population`, to which density is proportional")
    raise InputError(at.option("indicator"), "", Message("density cannot be simulated"), remedy)


@dataclass(frozen=True)
class Interpolation:
    """The figures behind yearly ones.

    `steps` are the projection's own, `by_single_age` the yearly ones at single ages, and `periods` each year's position
    in the steps.
    """

    steps: "People"
    by_single_age: "People"
    periods: Indices


@dataclass(frozen=True)
class People:
    """`population` (..., year, area, sex, age), and the `ledger`'s totals (..., year, area), NaN in the base year.

    `measure` counts one of the `measures` by its name, for a category or all, from an age up. `is_e0_assumed` is
    true where the areas' death rates are not their own. `square_km` gives each area's size, and reads the boundaries
    only when it is called.
    """

    population: Array
    ledger: Mapping[str, Array]
    years: Sequence[int]
    ages: Sequence[int]
    vital: Vital
    measures: Sequence[Demand] = ()
    measure: Callable[[str, str | None, int], Array] = _no_measures
    is_e0_assumed: bool = False
    interpolation: Interpolation | None = None
    square_km: Callable[[], Array] = no_areas
    sums: dict[object, Array] = field(default_factory=dict)

    @cached_property
    def by_age(self) -> Array:
        """Both sexes together, as (..., year, area, age)."""
        return self.population[..., MALE, :] + self.population[..., FEMALE, :]

    def women(self, groups: slice) -> Array:
        """The women in some age groups, as (..., year, area, age)."""
        return self.population[..., FEMALE, groups]

    def count(self, first: int = 0, last: int | None = None, sex: int | None = None) -> Array:
        """The people aged `first` to `last`, of one sex or both, as (..., year, area). Each sum is kept for reuse."""
        if (first, last, sex) not in self.sums:
            people = self.by_age if sex is None else self.population[..., sex, :]
            self.sums[first, last, sex] = people[..., age_groups(self.ages, first, last)].sum(axis=-1)
        return self.sums[first, last, sex]
