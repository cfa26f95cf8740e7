"""Results side by side, and the tables that compare them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.errors import InputError
from regionpop.grid import ratio
from regionpop.messages import Message, joined
from regionpop.notices import Notice
from regionpop.results.error_scores import measure_rows
from regionpop.results.groups import TOTAL_NAME
from regionpop.results.kinds_of_moves import common_kind, kind_of
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.streams import STREAM_TO
from regionpop.results.study.dataset import of_backtest
from regionpop.results.study.differences import differences
from regionpop.results.used_rates import USED
from regionpop.results.variables import joined_by_model, named_with

_RATES_PER_REGION = {"pool": 2, "biregional": 2, "net_rate": 1, "split_net_rate": 1, "none": 0}
"""The migration rates that a model needs for each region, sex and age. Rogers needs one for each other region."""


def comparison_tables(result: xr.Dataset | pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables that compare the models of a result with several, or those of a `backtest`.

    Returns:
        Tables by name. A backtest gives one, `differences`: each model's error less that of each other model, with
        a 90% interval and a `verdict`. A projection gives the three tables of Koike (2008):

        - `index`: each region's population in the last year under each model, with the base year as 100.
        - `scores`: each model's `error_measures` against Rogers (or else against the first model), over the regions,
          by year and age group. The rows whose `age` is missing are for all ages together.
        - `parameters`: how many migration rates each model needs.

    Examples:
        The population in 2070, with 2025 as 100:

        >>> import regionpop
        >>> result = regionpop.compare("japan", models=["rogers", "pool"])
        >>> index = regionpop.comparison_tables(result)["index"]
        >>> print(index.query("name in ['Akita', 'Tokyo']").round(1).to_string(index=False))
        region  name  rogers  pool
            05 Akita    43.1  44.6
            13 Tokyo    87.9  88.0
    """
    if isinstance(result, pd.DataFrame) and result.attrs.get("kind") == "backtest":
        return {"differences": differences(of_backtest(result))}
    result = whole_result(result)
    people = result.population.sum("sex").transpose("model", "year", "age", "region")
    return {
        "index": _index_table(people),
        "scores": _scores_table(people),
        "parameters": _parameters_table(result),
    }


def _index_table(people: xr.DataArray) -> pd.DataFrame:
    """From `people` by (model, year, age, region). The first row is for all the regions together."""
    models, totals = people.model.values.tolist(), people.values.sum(axis=2)
    with_nation = np.concatenate([totals.sum(axis=-1, keepdims=True), totals], axis=-1)
    index = pd.DataFrame(100 * ratio(with_nation[:, -1], with_nation[:, 0], np.nan).T, columns=models)
    labels = pd.DataFrame({"region": ["", *people.region.values], "name": [TOTAL_NAME, *people["name"].values]})
    return pd.concat([labels, index], axis=1)


def _scores_table(people: xr.DataArray) -> pd.DataFrame:
    """From `people` by (model, year, age, region). The base year is left out, since all models agree on it."""
    models, totals = people.model.values.tolist(), people.values.sum(axis=2)
    reference = "rogers" if "rogers" in models else models[0]
    groups = np.concatenate([totals[:, :, None], people.values], axis=2)[:, 1:]
    others = [model for model in models if model != reference]
    projected = groups[[models.index(model) for model in others]]
    against = np.broadcast_to(groups[models.index(reference)], projected.shape)
    keys = [others, [reference], people.year.values[1:], pd.array([None, *people.age.values], dtype="Int64")]
    scores = pd.DataFrame(measure_rows(projected.reshape(-1, groups.shape[-1]), against.reshape(-1, groups.shape[-1])))
    scores.index = pd.MultiIndex.from_product(keys, names=["model", "reference", "year", "age"])
    return scores.reset_index()


def _parameters_table(result: xr.Dataset) -> pd.DataFrame:
    """A row for each model whose number of rates is known, which leaves out `auto` and a user's own."""
    models = result.model.values.tolist()
    regions, cells = result.sizes["region"], result.sizes["sex"] * result.sizes["age"]
    per_region = pd.Series(_RATES_PER_REGION | {"rogers": regions - 1})
    rates = (per_region * regions).reindex([model for model in models if model in per_region]).rename_axis("model")
    return pd.DataFrame({"per_sex_and_age": rates, "in_all": rates * cells}).reset_index()


def side_by_side(names: Sequence[str], datasets: Sequence[xr.Dataset]) -> xr.Dataset:
    """One result whose `model` dimension holds several results, over the years that they share."""
    names = [name if names.count(name) == 1 else f"{name} ({i + 1})" for i, name in enumerate(names)]
    results = dict(zip(names, datasets, strict=True))
    first = results[names[0]]
    for name, result in results.items():
        _check_alike(result, name, first, names[0])
    together = joined_by_model([_variables_by_model(result, name) for name, result in results.items()])
    streams = {STREAM_TO + key: together[STREAM_TO + key].fillna(0.0) for key in named_with(STREAM_TO, together)}
    observed = {
        key: variable
        for key, variable in first.data_vars.items()
        if "model" not in variable.dims and not str(key).startswith(USED)  # each scenario has rates of its own
    }
    record = _merged_record({name: Record.of(result) for name, result in results.items()})
    return together.assign(observed).assign(streams).assign_attrs(record.to_attrs())


def _check_alike(result: xr.Dataset, name: str, first: xr.Dataset, first_name: str) -> None:
    shared = {"region": Message("regions"), "age": Message("age groups")}
    differing = [what for dim, what in shared.items() if not np.array_equal(result[dim], first[dim])]
    if differing or result.year[0] != first.year[0]:
        cause = Message(
            "it does not have the {what} of {first_name}",
            what=joined(differing) or Message("base year"),
            first_name=first_name,
        )
        raise InputError(
            name, "", cause, Message("Compare scenarios that have the same regions, age groups and base year")
        )


def _variables_by_model(result: xr.Dataset, name: str) -> xr.Dataset:
    """The variables that vary by model, with the models labelled by the result's `name`."""
    models = result.model.values.tolist()
    labels = [name if len(models) == 1 else f"{name}: {model}" for model in models]
    not_by_model = [key for key, variable in result.data_vars.items() if "model" not in variable.dims]
    return result.drop_vars(not_by_model).assign_coords(model=labels)


def _merged_record(records: Mapping[str, Record]) -> Record:
    """The first result's record, with the inputs, notices and scenarios of them all."""
    first = next(iter(records.values()))
    details: dict[str, Any] = {
        "groups": first.details.get("groups", []),
        "scenarios": {
            name: {"scenario": own.scenario, "auto": own.details.get("auto")} for name, own in records.items()
        },
    }
    for record in records.values():
        details |= {key: record.details[key] for key in ("international", "life_expectancy") if key in record.details}
    details["moves"] = common_kind(map(kind_of, records.values()))
    return replace(
        first,
        inputs={f"{name}: {key}": file for name, record in records.items() for key, file in record.inputs.items()},
        assumptions=_merged_notices({name: record.assumptions for name, record in records.items()}),
        warnings=_merged_notices({name: record.warnings for name, record in records.items()}),
        details=details,
    )


def _merged_notices(by_result: Mapping[str, list[Notice]]) -> list[Notice]:
    """The notices that all the results share, and then each of the others with the name of its result."""
    first, *others = by_result.values()
    common = [notice for notice in first if all(notice in notices for notices in others)]
    particular = []
    for name, notices in by_result.items():
        particular += [replace(notice, about=name) for notice in notices if notice not in common]
    return common + particular
