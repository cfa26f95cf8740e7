"""The rates that a result took from counts, kept so that they can be inspected, edited and given back."""

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.plan import Plan
from regionpop.engine.step import cohorts_at_risk
from regionpop.grid import Array
from regionpop.results.variables import DIMS, Variables, described, named_with

USED = "used_"
_DEATH_RATES, _FERTILITY_RATES, _NET_MIGRANTS = f"{USED}mx_", f"{USED}fertility_", f"{USED}net_migrants"
"""The names of the variables. Those of the death rates and fertility rates are followed by the year."""
_INFANT_RATES = f"{USED}infant_mx_"
"""With five-year groups, the death rates of age 0 are kept apart, and the first group is then ages 1 to 4."""


def used_variables(assumptions: Assumptions, plan: Plan) -> Variables:
    """The rates and net migrants that were taken from counted events, before any path or lever changed them.

    The net migrants from abroad are those of `plan`: emigration is a rate, so they depend on the population.
    """
    data, variables = assumptions.data, {}
    if data.from_counts.deaths and data.death_rates:
        for year, rates in zip(data.death_rates.rates.years, data.death_rates.rates.values, strict=True):
            title = f"Death rate in {year}"
            if data.grid.step > 1:
                infants, rates = rates[:, 0].T, rates[:, 1:]
                variables[f"{_INFANT_RATES}{year}"] = described(
                    DIMS[2:4], infants, f"{title}, age 0", "per person-year"
                )
            variables[f"{_DEATH_RATES}{year}"] = described(DIMS[2:], _by_region(rates), title, "per person-year")
    if data.from_counts.births and data.fertility_rates:
        for year, rates in zip(data.fertility_rates.rates.years, data.fertility_rates.rates.values, strict=True):
            title = f"Fertility rate in {year}"
            variables[f"{_FERTILITY_RATES}{year}"] = described(("region", "age"), rates.T, title, "per woman-year")
    if plan.counted_abroad and not assumptions.stated_net:
        at_risk = cohorts_at_risk(assumptions.base, plan.baseline)
        net = [exchange.net(cohorts) for exchange, cohorts in zip(plan.counted_abroad, at_risk, strict=True)]
        by_year = np.array([np.full_like(net[0], np.nan), *net])
        variables[_NET_MIGRANTS] = described(DIMS[1:], _by_region(by_year), "Net migrants from the counts", "persons")
    return variables


def used_tables(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The same rates as tables that a scenario can read, by the name of their file."""
    tables = {}
    if (rates := _by_year(result, _DEATH_RATES)) is not None:
        if (infants := _by_year(result, _INFANT_RATES)) is not None:
            rates = xr.concat([infants.expand_dims(age=[0]), rates.assign_coords(age=np.maximum(rates.age, 1))], "age")
        tables["death_rates"] = _rows(rates, "mx")
    if (rates := _by_year(result, _FERTILITY_RATES)) is not None:
        rows = _rows(rates, "rate")
        mothers = rows.age[rows.rate > 0]
        tables["fertility_rates"] = rows[rows.age.between(mothers.min(), mothers.max())]
    if _NET_MIGRANTS in result:
        tables["international"] = _rows(result[_NET_MIGRANTS].isel(year=slice(1, None)), "net_migrants")
    return tables


def _by_year(result: xr.Dataset, prefix: str) -> xr.DataArray | None:
    by_year = {int(year): result[prefix + year] for year in named_with(prefix, result)}
    return xr.concat(list(by_year.values()), pd.Index(by_year, name="year")) if by_year else None


def _by_region(values: Array) -> Array:
    """(..., sex, age, region) as (..., region, sex, age)."""
    return np.moveaxis(values, -1, -3)


def _rows(values: xr.DataArray, column: str) -> pd.DataFrame:
    values = values.isel(model=0, missing_dims="ignore").transpose(*DIMS, missing_dims="ignore")
    return values.to_series().rename(column).reset_index()
