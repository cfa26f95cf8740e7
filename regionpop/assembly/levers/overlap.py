"""Which of several levers applies where they name the same place."""

from collections.abc import Sequence

import numpy as np


def narrowest(chosen: Sequence[np.ndarray]) -> list[tuple[np.ndarray, list[int]]]:
    """Parts that do not overlap, each with the positions of the levers that apply in it.

    `chosen` are the cells that each lever names. A cell goes to the lever that names the fewest, or to all that tie.
    """
    if not chosen:
        return []
    named = np.reshape(chosen, (len(chosen), -1))
    width = np.where(named, named.sum(axis=1, keepdims=True), np.inf)
    holds = named & (width == width.min(axis=0))
    sets, part_of_cell = np.unique(holds, axis=1, return_inverse=True)
    return [
        (part_of_cell.reshape(chosen[0].shape) == part, np.flatnonzero(levers).tolist())
        for part, levers in enumerate(sets.T)
        if levers.any()
    ]
