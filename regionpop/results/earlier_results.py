"""A projection as releases 0.1.0 and 0.2.0 made it, with arrays written into its record and its streams as CSV text."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.assembly.demand import Demand
from regionpop.assembly.vital_shape import VitalShape
from regionpop.grid import Array
from regionpop.messages import ScenarioText
from regionpop.methods.realised import usual_ages_of_mothers
from regionpop.results.context import context_variables
from regionpop.results.demand import demand_variables
from regionpop.results.projection import labels_by_code
from regionpop.results.record import Record
from regionpop.results.seal import seal_variable
from regionpop.results.streams import read_streams, stream_variables
from regionpop.results.variables import Variables, joined_by_model
from regionpop.results.vital import vital_variables

_ARRAYS = ("regions", "observed", "outside_totals", "measures", "vital")
"""The keys under `details` that are variables now. Their arrays follow the order of `regions`."""


def upgraded(result: xr.Dataset) -> xr.Dataset:
    """The result in today's form, with the arrays of its record as variables.

    `result` must have all of its dimensions. It may be a selection from what its record describes.
    """
    record, models = Record.of(result), result.model.values.tolist()
    details, years, ages = record.details, result.sizes["year"], tuple(result.age.values.tolist())
    result = result.assign_coords(code=("region", _codes(result, record)))
    positions = pd.Index(details.get("regions", []), dtype=object).get_indexer(result.code.values)

    def totals(key: str) -> dict[int, Array]:
        return {int(year): _of_regions(_numbers(text), positions, 0) for year, text in details.get(key, {}).items()}

    variables = vital_variables([_shape(details.get("vital", {}).get(model), years - 1, ages) for model in models])
    variables |= _demand(details.get("measures", {}), models, years, positions)
    variables |= context_variables(totals("observed"), totals("outside_totals"))
    rows, labels = read_streams(result.attrs.get("streams", "")), labels_by_code(result)
    rows = rows.assign(origin=rows.origin.map(labels), destination=rows.destination.map(labels))
    variables |= stream_variables(rows, result)
    record = replace(record, details={key: value for key, value in details.items() if key not in _ARRAYS})
    result = result.assign(variables | seal_variable(result.sizes["region"]))
    result.attrs = {key: value for key, value in result.attrs.items() if key != "streams"} | record.to_attrs()
    return result


def _codes(result: xr.Dataset, record: Record) -> list[str]:
    """Each region's code in the scenario.

    Regions that were renamed before saving are recognised by their totals in the base year, which the record has by
    code.
    """
    labels, codes = result.region.values.tolist(), record.details.get("regions", [])
    if not codes or set(labels) <= set(codes):
        return labels
    saved = _numbers(record.details["observed"][str(record.scenario["base_year"])])
    totals = result.population.isel(model=0, year=0).sum(["sex", "age"]).values
    matches = (np.flatnonzero(np.abs(saved - total) <= 0.5) for total in totals)
    return [codes[found[0]] if len(found) == 1 else label for label, found in zip(labels, matches, strict=True)]


def _numbers(text: str) -> Array:
    return np.array(text.split(), dtype=float)


def _of_regions(values: Array, positions: np.ndarray, axis: int) -> Array:
    """The values at these `positions` along `axis`. A region that the record lacks has position -1, and gets NaN."""
    unknown = np.full_like(values.take([0], axis), np.nan)
    return np.concatenate([values, unknown], axis).take(positions, axis)


def _shape(saved: Mapping[str, Any] | None, periods: int, ages: tuple[int, ...]) -> VitalShape:
    """One model's ages of mothers and survival of the newborn, in every period.

    The saved rows stop at the last change. Release 0.1.0 saved none, and gets the usual ages of mothers.
    """
    saved = saved or {"mothers": [usual_ages_of_mothers(ages)], "newborn": [[1.0, 1.0]]}
    mothers, newborn = (np.array(saved[key]) for key in ("mothers", "newborn"))
    return VitalShape(*(rows[np.minimum(np.arange(periods), len(rows) - 1)] for rows in (mothers, newborn)))


def _demand(saved: Mapping[str, Any], models: list[str], years: int, positions: np.ndarray) -> Variables:
    """The variables of the measures, which were saved for each compared scenario or else once for all the models."""
    if not saved:
        return {}
    for_all_models = next(iter(saved.values()))
    parts = []
    for model in models:
        measures = [_measure(one, years, positions) for one in saved.get(model) or for_all_models]
        parts.append(xr.Dataset(demand_variables([measures])))
    return {str(name): one.variable for name, one in joined_by_model(parts).items()}


def _measure(saved: Mapping[str, Any], years: int, positions: np.ndarray) -> Demand:
    weights, factors = (_numbers(saved[key]["values"]).reshape(saved[key]["shape"]) for key in ("weights", "factors"))
    if weights.shape[2] > 1:
        weights = _of_regions(weights, positions, 2)
    factors = factors.repeat(len(positions), 1) if factors.shape[1] == 1 else _of_regions(factors, positions, 1)
    if np.isnan(factors).any():  # a missing factor would be taken for 1
        weights = weights * np.where(np.isnan(factors), np.nan, 1.0)[:, None, :, None, None]
    title, unit = ScenarioText(f"measures.{saved['name']}.title", saved["title"]), ScenarioText("unit", saved["unit"])
    return Demand(saved["name"], title, unit, tuple(saved["categories"]), weights[:, :years], factors)
