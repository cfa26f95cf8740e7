"""The boundaries that belong to a result, and the areas of its regions."""

from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING

import xarray as xr

from regionpop import at
from regionpop.builtin import PREFECTURES
from regionpop.errors import InputError, collecting
from regionpop.grid import Array
from regionpop.messages import Message
from regionpop.results.projection import labels_by_code
from regionpop.results.record import Record

if TYPE_CHECKING:  # the libraries for geography are slow to import, and most uses of a result need none
    from regionpop.inputs.boundaries import Boundaries


def scenario_boundaries(result: xr.Dataset) -> tuple[Path | None, str | None]:
    """The scenario's file of shapes and its field of codes. The built-in file is found wherever it is installed now."""
    settings = Record.of(result).scenario["population"]
    if not (saved := settings.get("boundaries")):
        return None, None
    has_moved = not Path(saved).exists() and PureWindowsPath(saved).name == PREFECTURES.name
    return PREFECTURES if has_moved else Path(saved), settings.get("boundary_code")


def joined_boundaries(path: Path, code_field: str | None, result: xr.Dataset) -> "Boundaries":
    """Shapes by the result's labels. Renamed regions match by their codes or their labels, whichever finds more."""
    from regionpop.inputs.boundaries import read_boundaries

    labels = labels_by_code(result)
    is_renamed = any(code != label for code, label in labels.items())
    found: list[Boundaries] = []
    errors: list[InputError] = []
    ways_to_match = [labels, {label: label for label in labels.values()}] if is_renamed else [labels]
    for label_of in ways_to_match:
        with collecting(errors):
            found.append(read_boundaries(path, code_field, list(label_of)).renamed(label_of))
    if not found:
        raise errors[0]
    return min(found, key=lambda boundaries: len(boundaries.regions_without_shape))


def square_km_of(result: xr.Dataset) -> Array:
    """The area of each region's shape in the scenario's boundaries, or NaN where it has none."""
    path, code_field = scenario_boundaries(result)
    if path is None:
        cause = Message("density needs the regions' areas, and its scenario has no boundaries")
        remedy = Message(
            "Name a file of shapes as `boundaries` under [population] and run it again, or give `map` one with "
            "--boundaries"
        )
        raise InputError(at.RESULT, "", cause, remedy)
    return joined_boundaries(path, code_field, result).square_km(result.region.values.tolist())
