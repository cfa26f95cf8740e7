"""The largest net streams between regions, which a result keeps for flow maps."""

import hashlib
import io
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import scipy.sparse
import xarray as xr

from regionpop.engine.ledger import Ledger
from regionpop.engine.step import Period
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array
from regionpop.migration.flows import Flows
from regionpop.migration.rogers import Rogers
from regionpop.results.variables import DIMS, Variables, described, values_on

KEPT = 100
"""The number of streams kept for each model and period."""
_SMALLEST_KEPT = 0.05
"""In persons. A smaller stream would be rounded to zero."""
STREAM_TO = "stream_to_"
COLUMNS = ("model", "year", "origin", "destination", "net_migrants")
Row = tuple[str, int, str, str, float]


def of_base_period(model: str, year: int, flows: Flows, codes: Sequence[str]) -> Iterator[Row]:
    """The largest net streams in the base period's flows, all sexes and ages together."""
    gross = scipy.sparse.csr_array((flows.data, (flows.coords[2], flows.coords[3])), shape=flows.shape[2:])
    return _largest(model, year, gross, codes)


def of_projection(
    model: str, years: Sequence[int], periods: Sequence[Period], ledger: Ledger, codes: Sequence[str]
) -> Iterator[Row]:
    """The largest net streams of each projected period. Only Rogers's model says who goes where; others give none."""
    for year, period, leaving, start in zip(
        years, periods, ledger.out_migrants, ledger.start + ledger.births, strict=True
    ):
        leaving = np.maximum(leaving - _lost_beside_the_model(period, start), 0.0)
        fitted = ((period.migration.alive_at_start, ALIVE_AT_START), (period.migration.newborn, NEWBORN))
        parts = [rogers.flows(leaving[:, ages]) for rogers, ages in fitted if isinstance(rogers, Rogers)]
        if parts:
            yield from _largest(model, year, sum(parts[1:], parts[0]), codes)


def _lost_beside_the_model(period: Period, at_risk: Array) -> Array:
    """The ledger's out-migrants who go to the rest of the country, or who are extra to the model's."""
    country = period.outside.country
    by_rate = at_risk * (0.0 if country.rate is None else country.rate)
    nets = [net for net in (by_rate, country.persons, period.migration.extra) if net is not None]
    return sum((np.maximum(-net, 0.0) for net in nets), np.zeros_like(at_risk))


def stream_variables(rows: pd.DataFrame, result: xr.Dataset) -> Variables:
    """One variable for each destination, by origin. `rows` have `COLUMNS`; those that `result` lacks are left out.

    Up to `KEPT` regions, each has one, so that all models give the same variables. With more, that would take too much
    memory, and only those that receive a stream do.
    """
    axes = {column: result.get_index(dim) for column, dim in zip(COLUMNS, (*DIMS[:3], "region"), strict=False)}
    places = np.array([axis.get_indexer(rows[key]) for key, axis in axes.items()])
    model, year, origin, destination = places
    is_known, persons = (places >= 0).all(axis=0), rows.net_migrants.to_numpy()
    size = result.sizes["region"]
    destinations = np.arange(size) if size <= KEPT else np.unique(destination[is_known])
    variables = {}
    for position in destinations:
        own, code = is_known & (destination == position), str(result.code.values[position])
        values = np.zeros([result.sizes[dim] for dim in DIMS[:3]])
        values[model[own], year[own], origin[own]] = persons[own]
        long_name = f"Net migrants to region {code}, where that is one of the {KEPT} largest streams"
        variables[_variable_name(code)] = described(DIMS[:3], values, long_name, "persons")
    return variables


def streams_of(result: xr.Dataset) -> pd.DataFrame:
    """A result's streams as rows of `COLUMNS`, the largest first within each model and year.

    The streams that are dated the base year are those of the period before it.
    """
    found = []
    for destination, code in enumerate(result.code.values.tolist()):
        if (name := _variable_name(code)) in result:
            values = values_on(result.variables[name], DIMS[:3])
            for model, year, origin in np.argwhere(values > 0):
                found.append((model, year, -values[model, year, origin], origin, destination))
    models, years, regions = (result[dim].values.tolist() for dim in DIMS[:3])
    rows = [(models[m], years[y], regions[o], regions[d], -negated) for m, y, negated, o, d in sorted(found)]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"year": int, "net_migrants": float})


def read_streams(text: str) -> pd.DataFrame:
    """The rows that an earlier release kept as CSV text. The text is empty for a result that has no streams."""
    rows = pd.read_csv(io.StringIO(text or ",".join(COLUMNS)), dtype=str, keep_default_na=False)
    return rows.astype({"year": int, "net_migrants": float})


def _variable_name(code: str) -> str:
    """A code may be any text, but a name has to suit netCDF, so an unusual one is replaced by its hash."""
    is_plain = re.fullmatch("[0-9A-Za-z_]{1,40}", code)
    return STREAM_TO + (code if is_plain else hashlib.sha256(code.encode()).hexdigest()[:12])


def _largest(model: str, year: int, gross: scipy.sparse.csr_array, codes: Sequence[str]) -> Iterator[Row]:
    net = (gross - gross.T).tocoo()
    for i, persons in pd.Series(net.data, dtype=float).nlargest(KEPT).items():
        if persons >= _SMALLEST_KEPT:
            yield model, year, codes[net.row[i]], codes[net.col[i]], round(float(persons), 1)
