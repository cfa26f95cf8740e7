"""A pattern of yearly moves for regions that have nothing but censuses."""

import numpy as np

from regionpop.grid import Array, Indices, ratio, total
from regionpop.methods.transitions import ipf
from regionpop.methods.transitions.pairs import Pairs
from regionpop.migration.flows import Flows, destination_cells, in_totals, origin_cells, out_totals, with_values

ALL_PAIRS_UP_TO = 64
"""With more regions than this, each is linked only to the largest few and to a few partners."""
HUBS, PARTNERS = 12, 20

_EARTH_RADIUS_KM = 6371.0


def pattern_of_moves(size: Array, centres: Array | None, move_rate: float) -> Pairs:
    """Yearly moves in proportion to `size[i] size[j] / distance`, or to the sizes alone without `centres`.

    `centres` are (region, longitude and latitude). The pattern is scaled towards `move_rate` times each
    region's size leaving and as many arriving, so it has no net flow; reconciling supplies that.
    """
    points = None if centres is None else _on_sphere(centres)
    origin, destination = _links(size, points)
    moves = size[origin] * size[destination]
    if points is not None:
        moves /= np.maximum(np.linalg.norm(points[origin] - points[destination], axis=1), 1.0)
    for _ in range(50):  # one region may be too large for the others to match, so do not insist
        sent = ipf.Constraint(origin, size).sums(moves)
        factor = np.sqrt(move_rate * size / np.maximum(sent, 1e-300))
        moves *= factor[origin] * factor[destination]
    return Pairs(origin, destination, (0,), moves[None, None])


def in_proportion(flows: Flows, start: Array, is_small: np.ndarray) -> Flows:
    """The flows with each small cohort's moves in and out scaled to its share of those at risk, `start`.

    Otherwise a cohort that is small by chance gets a high rate of leaving, which falls on larger ones later.
    """

    def factors(moved: Array) -> Array:
        return np.where(is_small, ratio(total(moved) * ratio(start, total(start)), moved), 1.0).ravel()

    outward, inward = factors(out_totals(flows)), factors(in_totals(flows))
    return with_values(flows, flows.data * outward[origin_cells(flows)] * inward[destination_cells(flows)])


def _on_sphere(centres: Array) -> Array:
    longitude, latitude = np.radians(centres).T
    across = np.cos(latitude)
    return _EARTH_RADIUS_KM * np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]


def _links(size: Array, points: Array | None) -> tuple[Indices, Indices]:
    """The origins and destinations of the pairs of regions that have moves. Every link runs both ways."""
    regions = len(size)
    by_size = np.argsort(-size, kind="stable")
    if regions <= ALL_PAIRS_UP_TO:
        others = np.tile(by_size, (regions, 1))
    else:
        if points is None:  # partners from across the range of sizes
            offsets = np.linspace(1, regions // 2, PARTNERS // 2).astype(int)
            partners = by_size[(np.argsort(by_size)[:, None] + offsets) % regions]
        else:
            from scipy.spatial import KDTree

            partners = KDTree(points).query(points, PARTNERS + 1)[1]
        others = np.c_[partners, np.tile(by_size[:HUBS], (regions, 1))]
    own = np.arange(regions)[:, None]
    origin, destination = np.divmod(np.union1d(own * regions + others, others * regions + own), regions)
    return origin[origin != destination], destination[origin != destination]
