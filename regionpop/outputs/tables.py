"""The CSV tables of a result folder, written and read back without rounding."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.engine.ledger import COMPONENTS
from regionpop.grid import Array
from regionpop.inputs import cube
from regionpop.inputs.table import read_table
from regionpop.studies.result import DIMS


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    frame.to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def write_tables(result: xr.Dataset, folder: Path) -> None:
    periods = result.isel(year=slice(1, None))
    write_csv(_long(result, ["population"]), folder / "population.csv")
    write_csv(_long(periods, COMPONENTS), folder / "components.csv")
    if periods.held_back.any():
        write_csv(_long(periods, ["held_back"]).query("held_back > 0"), folder / "held_back.csv")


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


def _long(result: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([result[dim].values for dim in DIMS], names=DIMS)
    return pd.DataFrame({n: result[n].transpose(*DIMS).values.ravel() + 0.0 for n in names}, index).reset_index()


def _read(
    path: Path, names: Sequence[str], labels: Mapping[str, Sequence[Any]], *, complete: bool = True
) -> dict[str, Array]:
    table = read_table(path, [*DIMS, *names])
    axes = [cube.region_axis(table, [str(label) for label in labels[dim]], dim, what=dim) for dim in DIMS]
    cubes = {name: cube.to_cube(table, axes, table.numbers(name, low=-np.inf)) for name in names}
    return {name: cube.check_complete(table, axes, c) if complete else np.nan_to_num(c) for name, c in cubes.items()}
