"""The largest net streams between regions, which a result keeps for flow maps."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import scipy.sparse
import xarray as xr

from regionpop.engine.ledger import Ledger
from regionpop.engine.step import Period
from regionpop.grid import ALIVE_AT_START, NEWBORN
from regionpop.migration.flows import Flows
from regionpop.migration.rogers import Rogers

KEPT = 100
COLUMNS = ("model", "year", "origin", "destination", "net_migrants")
Row = tuple[str, int, str, str, float]


def of_base_period(model: str, year: int, flows: Flows, codes: Sequence[str]) -> Iterator[Row]:
    gross = scipy.sparse.csr_array((flows.data, (flows.coords[2], flows.coords[3])), shape=flows.shape[2:])
    return _largest(model, year, gross, codes)


def of_projection(
    model: str, years: Sequence[int], periods: Sequence[Period], ledger: Ledger, codes: Sequence[str]
) -> Iterator[Row]:
    """Only Rogers's model says who goes where."""
    for year, period, leaving, start in zip(
        years, periods, ledger.out_migrants, ledger.start + ledger.births, strict=True
    ):
        if period.outside is not None:
            leaving = np.maximum(leaving - period.outside.leaving(start, slice(None)), 0.0)
        fitted = ((period.migration.alive_at_start, ALIVE_AT_START), (period.migration.newborn, NEWBORN))
        parts = [rogers.flows(leaving[:, ages]) for rogers, ages in fitted if isinstance(rogers, Rogers)]
        if parts:
            yield from _largest(model, year, sum(parts[1:], parts[0]), codes)


def to_text(rows: Sequence[Row] | pd.DataFrame) -> str:
    return pd.DataFrame(rows, columns=COLUMNS).to_csv(index=False, lineterminator="\n")


def streams_of(result: xr.Dataset) -> pd.DataFrame:
    """The rows for the result's own models and regions. Those dated the base year are of the period before it."""
    text = io.StringIO(result.attrs.get("streams") or to_text([]))
    rows = pd.read_csv(text, dtype=str, keep_default_na=False).astype({"year": int, "net_migrants": float})
    codes = result.region.values
    return rows[rows.model.isin(result.model.values) & rows.origin.isin(codes) & rows.destination.isin(codes)]


def _largest(model: str, year: int, gross: scipy.sparse.csr_array, codes: Sequence[str]) -> Iterator[Row]:
    net = (gross - gross.T).tocoo()
    for i, persons in pd.Series(net.data, dtype=float).nlargest(KEPT).items():
        if persons >= 0.05:
            yield model, year, codes[net.row[i]], codes[net.col[i]], round(float(persons), 1)
