"""Classes of regions by their population."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from regionpop.grid import Indices

SIZE_BREAKS = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000)
_NAMES = ("1k", "3k", "10k", "30k", "100k", "300k", "1M", "3M")
SIZE_CLASSES = (f"under {_NAMES[0]}", *(f"{a} to {b}" for a, b in pairwise(_NAMES)), "3M and over")


def size_class(population: ArrayLike) -> Indices:
    """The position in `SIZE_CLASSES` of each population."""
    return np.searchsorted(SIZE_BREAKS, population, "right")
