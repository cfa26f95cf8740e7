"""The few figures that sum up a projection."""

import pandas as pd
import xarray as xr

from regionpop.grid import OLD_AGE, ratio


def summarise(population: xr.DataArray) -> pd.DataFrame:
    """By region: `name`, the population `first` and `last`, its `change`, and the shares aged 65 and over.

    `population` is of one model. Changes and shares are percentages, NaN where they are not defined.
    """
    people = population.isel(year=[0, -1]).sum("sex").transpose("year", "region", "age")
    first, last = totals = people.values.sum(axis=-1)
    old = people.values[..., people.age.values >= OLD_AGE].sum(axis=-1)
    share = 100 * ratio(old, totals * (people.age.values[-1] >= OLD_AGE), otherwise=float("nan"))
    columns = {
        "name": people["name"].values,
        "first": first,
        "last": last,
        "change": 100 * ratio(last - first, first, otherwise=float("nan")),
        "old_first": share[0],
        "old_last": share[1],
    }
    return pd.DataFrame(columns, index=people.region.values)


def summarise_total(population: xr.DataArray) -> pd.Series:
    whole = population.sum("region").expand_dims(region=[""]).assign_coords(name=("region", ["All regions"]))
    return summarise(whole).iloc[0]
