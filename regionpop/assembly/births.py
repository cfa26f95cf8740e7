"""A scenario's births, for past and future periods alike.

A path is an assumption about the future, so past periods take their rates from the tables alone.
"""

from dataclasses import dataclass, replace

from regionpop.engine.births import Births, ChildWomanRatio
from regionpop.grid import NEWBORN, Array, Grid, ratio
from regionpop.methods.fertility import Fertility
from regionpop.methods.intervals import Interval
from regionpop.methods.series import Schedule, Series


@dataclass(frozen=True)
class ConstantRatio:
    """The base year's children per woman, in every period."""

    children: ChildWomanRatio

    by_rates = False
    calibration = 1.0

    def at(self, year: int) -> Births:
        return self.children


@dataclass(frozen=True)
class ByRates:
    """The `observed` rates up to the base year, and the `assumed` ones after it."""

    observed: Fertility
    assumed: Fertility
    base_year: int

    by_rates = True

    @classmethod
    def build(
        cls,
        rates: Schedule,
        tfr: Series | None,
        path: Series | None,
        sex_ratio: float,
        grid: Grid,
        base_year: int,
        base: Array,
    ) -> "ByRates":
        observed, assumed = (Fertility.build(grid, rates, tfr, later, base_year, base) for later in (None, path))
        return cls(replace(observed, sex_ratio=sex_ratio), replace(assumed, sex_ratio=sex_ratio), base_year)

    @property
    def calibration(self) -> float:
        return self.assumed.factor

    def at(self, year: int) -> Births:
        """For the period that ends in `year`."""
        return (self.assumed if year > self.base_year else self.observed).at(year)

    def calibrated(self, last: Interval, survival_ratio: Array, arrivals: Array) -> "ByRates":
        """The rates scaled to give the children counted at the end of `last`, less the `arrivals` from abroad."""
        expected = self.observed.at(last.year).births(last.opening, last.closing) * survival_ratio[:, NEWBORN]
        counted = last.closing[:, NEWBORN].sum() - arrivals[:, NEWBORN].sum()
        factor = max(float(ratio(counted, expected.sum(), otherwise=1.0)), 0.0)
        return replace(
            self, observed=replace(self.observed, factor=factor), assumed=replace(self.assumed, factor=factor)
        )


Childbearing = ConstantRatio | ByRates
