"""A backtest's scores, or a comparison's projections, as one kind of `xarray.Dataset`.

A comparison has one origin, and its reference model stands where a backtest has the counts.

| Variable | Dimensions | Content |
| --- | --- | --- |
| `error`, `bias` | model, quantity, origin, horizon, region | The absolute and the signed error, in per cent |
| `age_error`, `age_bias` | model, quantity, origin, horizon, age | Their means over the regions |
| `is_compared` | model, quantity, origin, horizon | Whether it counts when models are set side by side |
| `projected`, `low`, `high` | model, origin, horizon, region | Totals, and the ends of their 80% range |
| `observed` | origin, horizon, region | What they are set against |
| `start` | origin, region | Totals at the origin |
| `coverage`, `width`, `interval_score` | model, quantity, origin, horizon | How the ranges held |

A `quantity` is the regions' totals as a `share` or in persons (`level`), or one of `FLOWS`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.inputs.arrays.regions import Regions
from regionpop.results.error_scores import FLOWS
from regionpop.results.record import Record

BASES = ("share", "level")
_CASE = ("model", "quantity", "origin", "horizon")
_PATH = ("model", "origin", "horizon", "region")


def of_backtest(scores: pd.DataFrame) -> xr.Dataset:
    """The study of a backtest's scores.

    A user may have left rows out of `scores`. If the regions' rows are gone, all the regions together count as one.
    """
    rows = scores[scores.origin.notna()].astype({"origin": int, "horizon": int})
    is_flow = rows.by.isin(FLOWS)
    rows = rows.assign(quantity=rows.by.where(is_flow, rows.basis), region=rows.group)
    totals, by_age = rows[rows.by == "total"], rows[rows.by == "age"]
    by_age = by_age.assign(age=by_age.group.astype(int))
    by_region = rows[(rows.by == "region") | (is_flow & (rows.group != ""))]
    by_region = by_region if len(by_region) else totals
    persons = _with_persons(by_region[by_region.quantity == "level"])

    regions = _regions(Record.of(scores), by_region.region.unique().tolist())
    labels = {
        "model": rows.model.unique().tolist(),
        "quantity": [name for name in (*BASES, *FLOWS) if name in set(by_region.quantity.unique())],
        "origin": np.unique(rows.origin),
        "horizon": np.unique(rows.horizon),
        "region": list(regions.codes),
        "age": np.unique(by_age.age),
    }
    variables = {
        "error": _cube(by_region, "mape", (*_CASE, "region"), labels),
        "bias": _cube(by_region, "malpe", (*_CASE, "region"), labels),
        "age_error": _cube(by_age, "mape", (*_CASE, "age"), labels),
        "age_bias": _cube(by_age, "malpe", (*_CASE, "age"), labels),
        "observed": _cube(persons, "observed", _PATH[1:], labels),
        "start": _cube(persons, "start", ("origin", "region"), labels),
        **{name: _cube(persons, name, _PATH, labels) for name in ("projected", "low", "high")},
        **{name: _cube(totals, name, _CASE, labels) for name in ("coverage", "width", "interval_score")},
    }
    about = {"name": regions.names, "name_ja": regions.names_ja, "parent": regions.parents, "code": regions.codes}
    coords = labels | {name: ("region", list(values)) for name, values in about.items()}
    return _with_compared(xr.Dataset(variables, coords, scores.attrs))


def of_comparison(result: xr.Dataset, reference: str) -> xr.Dataset:
    """The study of a result's models against its `reference` model.

    The result's variables that vary by region alone are kept, since they hold its earlier counts.
    """
    origin, people = int(result.year[0]), result.population.sum("sex")
    later = people.isel(year=slice(1, None)).rename(year="horizon")
    by_age = later.assign_coords(horizon=later.horizon - origin).expand_dims(origin=[origin])
    totals = by_age.sum("age")

    def gaps(persons: xr.DataArray) -> xr.DataArray:
        everywhere = persons.sum("region")
        both = xr.concat([persons / everywhere.where(everywhere > 0), persons], pd.Index(BASES, name="quantity"))
        against = both.sel(model=reference, drop=True)
        return (100 * (both / against.where(against > 0) - 1)).transpose(*_CASE, ...)

    bias, age_bias = gaps(totals), gaps(by_age)
    study = xr.Dataset(
        {
            "error": abs(bias),
            "bias": bias,
            "age_error": abs(age_bias).mean("region"),
            "age_bias": age_bias.mean("region"),
            "projected": totals.transpose(*_PATH),
            "observed": totals.sel(model=reference, drop=True),
            "start": people.sel(model=reference, year=origin, drop=True).sum("age").expand_dims(origin=[origin]),
            **{name: values for name, values in result.data_vars.items() if values.dims == ("region",)},
        },
        attrs=result.attrs | {"reference": reference},
    )
    no_ranges = dict.fromkeys(("low", "high"), xr.full_like(study.projected, np.nan))
    return _with_compared(study.assign(no_ranges))


def has_hindsight(study: xr.Dataset) -> bool:
    """Whether an option let a backtest's models see anything later than their origin."""
    settings = Record.of(study).details.get("backtest", {})
    return any(settings.get(option) for option in ("observed_control", "update_years", "future_housing"))


def _with_compared(study: xr.Dataset) -> xr.Dataset:
    """The study with `is_compared`, which marks the models and origins that can be set side by side.

    Some periods are harder to foresee than others, so means over different origins cannot be compared. At each horizon,
    the largest set of models that have an origin in common is chosen, with all the origins that they share.
    """
    is_scored = study.error.notnull().any("region").transpose(*_CASE).values
    in_common = np.einsum("mqoh,mqph->qoph", is_scored, is_scored, dtype=int)
    models = is_scored.sum(axis=0)
    origins = (in_common == models[:, :, None]).sum(axis=2)  # that have all the models of this one
    # The origin with the most models wins, and a tie goes to the one whose models share the most origins.
    fullest = np.argmax(models * (study.sizes["origin"] + 1) + origins, axis=1, keepdims=True)
    chosen = np.take_along_axis(is_scored, fullest[None], axis=2)
    return study.assign(is_compared=(_CASE, chosen & (is_scored | ~chosen).all(axis=0)))


def _cube(rows: pd.DataFrame, column: str, dims: Sequence[str], labels: Mapping[str, Any]) -> xr.Variable:
    """One column of `rows` as a variable on `dims`. It is NaN wherever there is no row, or no such column."""
    values = np.full([len(labels[dim]) for dim in dims], np.nan)
    if column in rows:
        rows = rows.loc[rows[column].notna(), [*dims, column]]
        values[tuple(pd.Index(labels[dim]).get_indexer(rows[dim]) for dim in dims)] = rows[column]
    return xr.Variable(dims, values)


def _regions(record: Record, scored: Sequence[str]) -> Regions:
    """The regions with their names. Earlier releases kept no names, so their codes are used instead."""
    saved = record.details.get("regions")
    if saved is None or not set(scored) <= set(saved["codes"]):
        return Regions(tuple(scored), tuple(scored), tuple(scored), ("",) * len(scored))
    return Regions(**{key: tuple(values) for key, values in saved.items()})


def _with_persons(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the totals that were compared.

    Earlier releases kept only the errors, so there the totals are worked back from those in persons and in per cent.
    """
    if "observed" in rows:
        return rows
    implied = 100 * rows.me / rows.malpe.where(rows.malpe != 0)
    observed = implied.groupby([rows.origin, rows.horizon, rows.region]).transform("median")
    projected = observed + rows.me
    return rows.assign(observed=observed, projected=projected, start=projected.where(rows.model == "no_change"))
