"""A result's measures, such as households and patients, as the variables `rate_NAME` and `factor_NAME`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from regionpop.assembly.demand import Demand
from regionpop.grid import Array
from regionpop.messages import ScenarioText
from regionpop.results.variables import DIMS, Variables, described, named_with, values_on

RATE, FACTOR = "rate_", "factor_"


def demand_variables(by_model: Sequence[Sequence[Demand]]) -> Variables:
    """The variables that keep each model's measures in a result. All the models must have the same measures.

    A rate has a region dimension only if its table does. Factors are left out where all of them are 1.
    """
    variables = {}
    for alike in zip(*by_model, strict=True):
        measure = alike[0]
        for position, category in enumerate(measure.categories):
            name = f"{measure.name}_{category}" if category else measure.name
            title = f"{measure.title}: {category}" if category else str(measure.title)
            about = {
                "measure": measure.name,
                "category": category,
                "title": measure.title.text,
                "unit": measure.unit.text,
            }
            weights = np.array([one.weights[position] for one in alike])
            rate = described(DIMS, weights, f"{title}, per person", f"{measure.unit} per person", **about)
            variables[RATE + name] = rate.isel(region=0) if weights.shape[2] == 1 else rate
            if ((factors := np.array([one.factors[position] for one in alike])) != 1).any():
                variables[FACTOR + name] = described(("model", "region"), factors, f"{title}, factor on the rates", "1")
    return variables


def measures_of(result: xr.Dataset) -> list[list[Demand]]:
    """For each model, the measures and categories that it has: a compared scenario may lack another's."""
    by_measure: dict[str, Variables] = {}
    for name, rate in named_with(RATE, result).items():
        if "measure" in rate.attrs:
            by_measure.setdefault(rate.attrs["measure"], {})[name] = rate
    by_model: list[list[Demand]] = [[] for _ in range(result.sizes["model"])]
    for name, rates in by_measure.items():
        for measures, measure in zip(by_model, _of_each_model(result, name, rates), strict=True):
            if measure.categories:
                measures.append(measure)
    return by_model


def of_any_model(by_model: Sequence[Sequence[Demand]]) -> list[Demand]:
    """Each measure once, with the categories of all the models. Use these for their names only, not for counting."""
    found: dict[str, Demand] = {}
    for measure in (measure for own in by_model for measure in own):
        first = found.setdefault(measure.name, measure)
        found[measure.name] = replace(first, categories=tuple(dict.fromkeys(first.categories + measure.categories)))
    return list(found.values())


def _of_each_model(result: xr.Dataset, name: str, rates: Variables) -> list[Demand]:
    """One measure for each model, with the categories whose rates that model has."""
    about, models = next(iter(rates.values())).attrs, result.sizes["model"]
    title, unit = ScenarioText(f"measures.{name}.title", about["title"]), ScenarioText("unit", about["unit"])
    categories = np.array([rate.attrs["category"] for rate in rates.values()], dtype=object)
    parts = [_rates_and_factors(result, own) for own in rates]
    weights = np.stack(np.broadcast_arrays(*(own for own, _ in parts)), axis=1)
    factors = np.stack([own for _, own in parts], axis=1)
    measures = []
    for own_weights, own_factors in zip(np.broadcast_to(weights, (models, *weights.shape[1:])), factors, strict=True):
        has = ~np.isnan(own_weights).all(axis=(1, 2, 3, 4))
        measures.append(Demand(name, title, unit, tuple(categories[has]), own_weights[has], own_factors[has]))
    return measures


def _rates_and_factors(result: xr.Dataset, name: str) -> tuple[Array, Array]:
    """The rates on `DIMS`, and the factors by (model, region).

    Where results were joined, one that had no factors has them missing, which stands for 1. If that made them vary by
    year too, they are taken into the rates.
    """
    rates = values_on(result.variables[RATE + name], DIMS)
    ones = np.ones((result.sizes["model"], result.sizes["region"]))
    if FACTOR + name not in result:
        return rates, ones
    variable = result.variables[FACTOR + name]
    if set(variable.dims) <= {"model", "region"}:
        return rates, ones * np.nan_to_num(values_on(variable, ("model", "region")), nan=1.0)
    return rates * np.nan_to_num(values_on(variable, DIMS), nan=1.0), ones
