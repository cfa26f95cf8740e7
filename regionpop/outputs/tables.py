"""The CSV tables of a result folder, written and read back without rounding."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd
import xarray as xr

from regionpop.engine.ledger import COMPONENTS
from regionpop.grid import Array
from regionpop.inputs.arrays import cube
from regionpop.inputs.files import read_text
from regionpop.inputs.reading import read_table
from regionpop.results.indicators import indicators
from regionpop.results.streams import streams_of
from regionpop.results.used_rates import used_tables
from regionpop.results.variables import DIMS
from regionpop.results.yearly import is_yearly, yearly_population

_ROWS_AT_ONCE = 100_000


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write the table as `DataFrame.to_csv` would, but faster, by printing its floats in bulk."""

    def texts(column: pd.Series) -> Sequence[bytes]:
        if column.dtype == np.float64 and len(column) and not np.isinf(column).any():
            printed = orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)
            return printed[1:-1].replace(b"null", b"").split(b",")
        positions, distinct = pd.factorize(column)
        return np.array([*(_field(str(value))[:-1] for value in distinct), b""], dtype=object)[positions].tolist()

    with path.open("wb") as file:
        file.write(b"".join(_field(str(name)) for name in frame)[:-1] + b"\n")
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            columns = [texts(column) for _, column in frame.iloc[first : first + _ROWS_AT_ONCE].items()]
            file.write(b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n")


def write_tables(result: xr.Dataset, folder: Path) -> None:
    """Write a projection's population, components, indicators and rates."""
    periods = result.isel(year=slice(1, None))
    _write_long(result, ["population"], folder / "population.csv")
    _write_long(periods, COMPONENTS, folder / "components.csv")
    _write_indicators(result, folder, yearly=False)
    if is_yearly(result):
        _write_long(yearly_population(result).to_dataset(), ["population"], folder / "population_yearly.csv")
        _write_indicators(result, folder, yearly=True)
    for name, table in used_tables(result).items():
        (folder / "rates").mkdir(exist_ok=True)
        write_csv(table, folder / "rates" / f"{name}.csv")
    if len(streams := streams_of(result)):
        write_csv(streams, folder / "streams.csv")
    if periods.held_back.any():
        held_back = periods.held_back.transpose(*DIMS).to_series()
        write_csv(held_back[held_back > 0].reset_index(), folder / "held_back.csv")


def _write_indicators(result: xr.Dataset, folder: Path, *, yearly: bool) -> None:
    for name, groups in (("indicators", False), ("group_indicators", True)):
        values = indicators(result, groups=groups, yearly=yearly)
        file = f"{name}_yearly.csv" if yearly else f"{name}.csv"
        _write_long(values, list(map(str, values.data_vars)), folder / file)


def read_tables(folder: Path, labels: Mapping[str, Sequence[Any]], files: Sequence[str]) -> dict[str, Array]:
    """The variables of a result on `DIMS`, whose `labels` are known."""
    periods = {**labels, "year": labels["year"][1:]}
    variables = _read(folder / "population.csv", ["population"], labels)
    ledger = _read(folder / "components.csv", COMPONENTS, periods)
    ledger["held_back"] = np.zeros_like(ledger["end"])
    if "held_back.csv" in files:
        ledger |= _read(folder / "held_back.csv", ["held_back"], periods, complete=False)
    base_year = np.full_like(variables["population"][:, :1], np.nan)
    return variables | {name: np.concatenate([base_year, values], axis=1) for name, values in ledger.items()}


def write_frame(frame: pd.DataFrame, path: Path) -> dict[str, str]:
    """Write any table, and return the type of each column, which `read_frame` needs to read it back."""
    write_csv(frame, path)
    return {name: str(kind) if pd.api.types.is_numeric_dtype(kind) else "text" for name, kind in frame.dtypes.items()}


def read_frame(path: Path, columns: Mapping[str, str]) -> pd.DataFrame:
    text = pd.read_csv(io.StringIO(read_text(path)), dtype=str, keep_default_na=False)
    numeric = {name: kind for name, kind in columns.items() if kind != "text"}
    return text.assign(**{name: text[name].replace("", "nan").map(float) for name in numeric}).astype(numeric)


def _write_long(result: xr.Dataset, names: Sequence[str], path: Path) -> None:
    """Write the variables `names` in long form, with a row for each cell.

    Printing floats is most of a large run. orjson prints them exactly, and twenty times as fast as pandas.
    """
    dims = [dim for dim in DIMS if dim in result.dims]
    labels = [[_field(str(label)) for label in result[dim].values] for dim in dims]
    cells = [b"".join(key) for key in product(*labels[2:])]
    blocks = [result[name].transpose(*dims).values.reshape(-1, len(cells)) for name in names]
    with path.open("wb") as file:
        file.write(",".join([*dims, *names]).encode() + b"\n")
        for (model, year), *columns in zip(product(*labels[:2]), *blocks, strict=True):
            numbers = orjson.dumps(np.column_stack(columns) + 0.0, option=orjson.OPT_SERIALIZE_NUMPY)
            rows = zip(cells, numbers[2:-2].replace(b"null", b"").split(b"],["), strict=True)
            file.write(b"".join([b"%b%b%b%b\n" % (model, year, cell, row) for cell, row in rows]))


def _field(text: str) -> bytes:
    """A CSV field, quoted if it must be, with the comma that follows it."""
    quoted = '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
    return f"{quoted},".encode()


def _read_as_written(path: Path, names: Sequence[str], labels: Mapping[str, Sequence[Any]]) -> dict[str, Array] | None:
    """The variables of a file that is still just as `_write_long` wrote it, or else `None`.

    It is read a year at a time, so the limits on the size of an input table do not apply.
    """
    fields = [[_field(str(label)) for label in labels[dim]] for dim in DIMS]
    cells = [b"".join(key) for key in product(*fields[2:])]
    values = np.empty((len(names), len(fields[0]) * len(fields[1]), len(cells)))
    with suppress(OSError, ValueError, TypeError), path.open("rb") as file:
        if file.readline() != ",".join([*DIMS, *names]).encode() + b"\n":
            return None
        for block, start in enumerate(map(b"".join, product(*fields[:2]))):
            lines, keys = list(islice(file, len(cells))), [start + cell for cell in cells]
            if len(lines) < len(keys) or not all(map(bytes.startswith, lines, keys)) or not lines[-1].endswith(b"\n"):
                return None
            numbers = orjson.loads(b"[%b]" % b",".join(map(bytes.removeprefix, lines, keys)))
            values[:, block] = np.array(numbers, dtype=float).reshape(len(cells), len(names)).T
        if not file.read(1) and np.isfinite(values).all():
            return dict(zip(names, values.reshape(len(names), *map(len, fields)), strict=True))
    return None


def _read(
    path: Path, names: Sequence[str], labels: Mapping[str, Sequence[Any]], *, complete: bool = True
) -> dict[str, Array]:
    """The variables `names` of a saved table, which may have been edited. Unless `complete`, an absent cell is zero."""
    if complete and (as_written := _read_as_written(path, names, labels)) is not None:
        return as_written
    table = read_table(path, [*DIMS, *names])
    axes = [cube.region_axis(table, [str(label) for label in labels[dim]], dim, what=dim) for dim in DIMS]
    cubes = {name: cube.to_cube(table, axes, table.numbers(name, low=-np.inf)) for name in names}
    if complete:
        return {name: cube.check_complete(table, axes, values) for name, values in cubes.items()}
    return {name: np.nan_to_num(values) for name, values in cubes.items()}
