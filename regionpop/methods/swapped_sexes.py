"""Whether one of two counts has its men and women the wrong way round."""

import numpy as np

from regionpop.grid import FEMALE, MALE, Array

_BETTER_FIT = 9.0
"""Swapping must cut the squared gap between the counts' sex ratios by this factor."""
_BEYOND_CHANCE = 10.0
"""The squared gap as given must also be this many times what chance gives."""


def look_swapped(earlier: Array, later: Array) -> bool:
    """Whether the two counts' sex ratios by age agree far better with one of them reversed.

    Women outnumber men at old ages everywhere, so the ratios of two right counts never mirror each other.
    """
    people = np.array([earlier.sum(axis=-1), later.sum(axis=-1)]) + 0.5
    first, second = np.log(people[:, MALE] / people[:, FEMALE])
    variance = (1 / people).sum(axis=(0, 1))
    as_given, swapped = (np.mean((second - sign * first) ** 2 / variance) for sign in (1, -1))
    return bool(as_given > _BETTER_FIT * swapped and as_given > _BEYOND_CHANCE)
