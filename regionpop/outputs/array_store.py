"""A large result's numbers in a form that opens at once. The CSV tables stay the record, and overrule it if edited."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import xarray as xr

from regionpop.grid import Array
from regionpop.results.projection import LEDGER_VARIABLES
from regionpop.results.variables import DIMS

FILE = "arrays.npz"
_FEWEST_CELLS = 200_000
"""A smaller result opens quickly enough from its CSV tables."""
_TABLES = ("population.csv", "components.csv", "held_back.csv")
_STORED = [name for name in ("population", *LEDGER_VARIABLES) if name != "end"]


def write_store(result: xr.Dataset, folder: Path) -> dict[str, Any]:
    """Write the arrays, after the CSV tables. Returns the checksums of those tables, for the manifest."""
    if result.population.size < _FEWEST_CELLS:
        return {}
    arrays: dict[str, Any] = {name: result[name].transpose(*DIMS).values for name in _STORED}
    not_all_zero = {name: values for name, values in arrays.items() if name == "population" or values[:, 1:].any()}
    np.savez(folder / FILE, **not_all_zero)
    return {"arrays": _checksums(folder)}


def read_store(folder: Path, manifest: Mapping[str, Any]) -> dict[str, Array] | None:
    """The stored arrays; or `None` if there are none, they are damaged, or the CSV tables have been edited since."""
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile):
        if manifest["arrays"] == _checksums(folder):
            with np.load(folder / FILE) as store:
                arrays = dict(store)
            arrays["end"] = arrays["population"].copy()
            for name in LEDGER_VARIABLES:
                arrays.setdefault(name, np.zeros(arrays["end"].shape))[:, 0] = np.nan
            return {name: arrays[name] for name in ("population", *LEDGER_VARIABLES)}
    return None


def _checksums(folder: Path) -> dict[str, int]:
    sums = {}
    for name in filter(lambda name: (folder / name).is_file(), _TABLES):
        sums[name] = 0
        with (folder / name).open("rb") as file:
            while block := file.read(2**20):
                sums[name] = zlib.crc32(block, sums[name])
    return sums
