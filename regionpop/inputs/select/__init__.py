"""Choosing the areas that become regions, by the description's scheme of areas and the user's options.

Afterwards `Figures.areas` says which `region` each area is counted in, and `Figures.cells` has the column `is_kept`.
Areas that hold others stay as `Figures.totals`, for the proof to check against.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from regionpop.grid import Indices
from regionpop.inputs.description import Description
from regionpop.inputs.figures import NO_ORIGIN, Figures
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.select.japan import in_japan
from regionpop.inputs.select.own import own_areas
from regionpop.notices import Notices


def select(
    figures: Figures, description: Description, choice: Choice, notices: Notices
) -> tuple[Figures, pd.DataFrame]:
    """The figures with their regions and totals marked, and the table of those regions."""
    if description.areas == "japan":
        figures, regions = in_japan(figures, choice, notices)
    else:
        figures, regions = own_areas(figures, description, choice, notices)
    if (figures.cells.origin != NO_ORIGIN).any():
        figures = _as_pairs(figures)
    return figures, regions


def _as_pairs(figures: Figures) -> Figures:
    """Flows as figures in which each pair of origin and destination is an area.

    The flow from a total of all regions to such a total is the total of all the pairs.
    """
    cells, areas = figures.cells[figures.cells.origin != NO_ORIGIN], figures.areas
    pair, distinct = pd.factorize(cells.origin * len(areas) + cells.area)
    origins, destinations = np.divmod(distinct, len(areas))
    pairs = areas.loc[destinations].assign(origin=areas.region[origins].to_numpy()).reset_index(drop=True)
    is_kept = (pairs.region.notna() & pairs.origin.notna()).to_numpy()
    is_whole = {
        whole: np.isin(np.flatnonzero(areas.region.notna()), parts).all() for whole, parts in figures.totals.items()
    }
    totals: dict[int, Indices] = {
        i: np.flatnonzero(is_kept)
        for i, (origin, destination) in enumerate(zip(origins, destinations, strict=True))
        if is_whole.get(origin) and is_whole.get(destination)
    }
    cells = cells.assign(area=pair, origin=NO_ORIGIN, is_kept=is_kept[pair])
    return replace(figures, cells=cells, areas=pairs, totals=totals)
