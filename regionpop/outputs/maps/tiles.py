"""Tile maps, in which every region is a square of the same size, so that small ones can be read."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from regionpop.outputs.maps.layout import Layout

MOST_LABELLED = 200
"""With more tiles than this, their names would be too small to read."""
_MOST_ASSIGNED = 2500
"""With more regions than this, matching each to its nearest tile would take too long."""


def tile_layout(codes: Sequence[str], given: Mapping[str, tuple[int, int]], land: Layout | None) -> Layout:
    """Tiles where they are `given`; or else each as near as may be to its place on `land`; or else in rows."""
    if len({given[code] for code in codes if code in given}) == len(codes):
        places = [given[code] for code in codes]
    elif land is not None and len(land.shapes) == len(codes) <= _MOST_ASSIGNED:
        places = _nearest_cells(np.array([land.centre(code) for code in codes]))
    else:
        columns = int(np.ceil(np.sqrt(1.5 * len(codes))))
        places = [(i % columns, i // columns) for i in range(len(codes))]
    squares = [shapely.box(x + 0.03, -y + 0.03, x + 0.97, -y + 0.97) for x, y in places]
    return Layout(dict(zip(codes, squares, strict=True)), (), is_tiles=True)


def _nearest_cells(points: np.ndarray) -> list[tuple[int, int]]:
    """A column and a row of its own for each point, in a grid of about two cells a point, moving them least in all."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    points = (points - points.min(axis=0)) * [1, -1]
    points -= points.min(axis=0)
    extent = np.maximum(points.max(axis=0), points.max() / 3 + 1e-9)
    columns, rows = np.ceil(extent / np.sqrt(extent.prod() / (2 * len(points)))).astype(int)
    cells = np.indices((columns, rows)).reshape(2, -1).T
    chosen = linear_sum_assignment(cdist(points / extent * [columns - 1, rows - 1], cells, "sqeuclidean"))[1]
    return [(x, y) for x, y in cells[chosen].tolist()]
