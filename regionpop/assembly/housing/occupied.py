"""The households that each region's occupied dwellings call for.

Households are counted by one schedule of headship rates, whatever the country. Each region's own people per dwelling
in the base year then turn dwellings into those households, so that only the change in the stock matters.
"""

from dataclasses import dataclass

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.errors import InputError
from regionpop.grid import Array, all_ages, ratio
from regionpop.inputs.arrays.housing import Dwellings
from regionpop.messages import Message
from regionpop.methods.housing import headship
from regionpop.methods.series import Series

GAP_CLOSED = 0.8
"""The part of the gap between the trend and the dwellings that is closed. The rest goes into the size of households."""
_PRIOR_DWELLINGS = 200.0
"""Prior size for shrinking a region's households per dwelling towards those of all regions, for its new homes."""
_MOST_UNLIKE = 1.5
"""New homes hold at most this many times more or fewer than in all regions, so that a barracks does not set them."""
_PAST_YEARS = 10
"""The past fall in the size of households is measured over at most this many years: two Japanese censuses."""
_HALF_LIFE = 10.0
"""The past fall in the size of households continues, at a pace that halves in this many years."""


@dataclass(frozen=True)
class Occupied:
    """The planned `stock` of occupied dwellings, by (year from the base, region), with only its realised growth.

    It is constant after each region's `last_year`. A region that has no plan has the base year as its last.
    `drift` is the past yearly change, in logarithms, in the households of the schedule per dwelling.
    """

    stock: Series
    last_year: np.ndarray
    households_at_base: Array
    households_per_new_home: Array
    drift: float

    @property
    def is_planned(self) -> np.ndarray:
        return self.last_year > self.stock.years[0]

    def households(self, year: int) -> Array:
        """The households that each region's dwellings hold in `year`."""
        at_base, now, elapsed = self.stock.values[0], self.stock.at(year), year - self.stock.years[0]
        in_old_homes = self.households_at_base * np.minimum(ratio(now, at_base, otherwise=1.0), 1.0)
        in_new_homes = self.households_per_new_home * np.maximum(now - at_base, 0.0)
        years_of_drift = (1 - 0.5 ** (elapsed / _HALF_LIFE)) * _HALF_LIFE / np.log(2)
        return (in_old_homes + in_new_homes) * np.exp(self.drift * years_of_drift)

    def beyond(self, trend: Series, start: int, end: int) -> Array:
        """The households that each region is to have at the `end` of a period beyond those of the `trend`.

        It is NaN for a region whose plan ended before the period. One that ends within it keeps the gap of that year.
        """
        gaps = np.full(len(self.last_year), np.nan)
        known_until = np.minimum(self.last_year, end)
        for year in np.unique(known_until[known_until > start]).tolist():
            gaps = np.where(known_until == year, self.households(year) - trend.at(year), gaps)
        return GAP_CLOSED * gaps


def occupied_of(assumptions: Assumptions) -> Occupied | None:
    if (table := assumptions.data.occupied) is None:
        return None
    scenario, base_year = assumptions.scenario, assumptions.scenario.base_year
    years = np.array(list(table))[:, None]
    given = np.isfinite(list(table.values()))
    last_year = np.where(given, years, base_year).max(axis=0, initial=base_year)
    has_base_stock = (given & (years <= base_year)).any(axis=0)
    _check_base_stock(assumptions, (last_year > base_year) & ~has_base_stock)

    span = range(base_year, assumptions.years[-1] + 1)
    stock = np.nan_to_num(_between_rows(table, span))
    stock -= (1 - scenario.housing.realised) * np.maximum(stock - stock[0], 0.0)
    households = households_of(assumptions.base, assumptions)
    has_stock = stock[0] > 0
    overall = float(ratio(households[has_stock].sum(), stock[0].sum(), otherwise=1.0))
    own = (households * has_stock + _PRIOR_DWELLINGS * overall) / (stock[0] + _PRIOR_DWELLINGS)
    per_new_home = own.clip(overall / _MOST_UNLIKE, overall * _MOST_UNLIKE)
    return Occupied(Series(tuple(span), stock), last_year, households, per_new_home, _drift(table, assumptions))


def households_of(people: Array, assumptions: Assumptions) -> Array:
    return all_ages(people * headship(assumptions.data.grid))


def _between_rows(table: Dwellings, wanted: range | list[int], outside: float | None = None) -> Array:
    """Dwellings by (wanted year, region), interpolated. Beyond a region's rows they are `outside`, or else constant."""
    years, values = np.array(list(table)), np.array(list(table.values()))
    filled = np.full((len(wanted), values.shape[1]), np.nan)
    for region, own in enumerate(values.T):
        if (given := np.isfinite(own)).any():
            filled[:, region] = np.interp(wanted, years[given], own[given], left=outside, right=outside)
    return filled


def _drift(table: Dwellings, assumptions: Assumptions) -> float:
    """The yearly change, in logarithms, in households per dwelling, as the median over the regions that show one.

    It is measured from the earliest recent count at which some region's stock is known.
    """
    base_year, counts = assumptions.scenario.base_year, assumptions.data.without_special.population
    for year in range(base_year - _PAST_YEARS, base_year):
        if year in counts:
            stocks = _between_rows(table, [year, base_year], outside=np.nan)
            households = np.array([households_of(counts[one], assumptions) for one in (year, base_year)])
            known = (stocks >= _PRIOR_DWELLINGS).all(axis=0) & (households > 0).all(axis=0)
            if known.any():
                then, now = households[:, known] / stocks[:, known]
                return float(np.median(np.log(now / then))) / (base_year - year)
    return 0.0


def _check_base_stock(assumptions: Assumptions, is_lacking: np.ndarray) -> None:
    if is_lacking.any():
        data, year = assumptions.data, assumptions.scenario.base_year
        cell = at.cell(year=year, region=data.grid.regions[int(is_lacking.argmax())])
        cause = Message("the region has planned dwellings, but none for the base year or earlier")
        remedy = Message(
            "Add its occupied dwellings in {year}; or give the new homes alone as `completions`", year=year
        )
        raise InputError(data.names["housing.occupied"], cell, cause, remedy)
