"""Where a fit fell short of its targets."""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, position_of_largest


@dataclass(frozen=True)
class Miss:
    """A fit that missed its `target` in `count` cells.

    `cell` is the (sex, age, region) position of the worst of them, and `reached` and `target` are its figures.
    """

    count: int
    cell: tuple[int, ...]
    reached: float
    target: float

    @classmethod
    def among(cls, missed: np.ndarray, reached: Array, target: Array) -> "Miss | None":
        if not missed.any():
            return None
        # A region without flows leaves the same gap in another one, and is the one to name.
        worst = position_of_largest(np.abs(reached - target) * missed * np.where(reached == 0, 1.001, 1.0))
        return cls(int(missed.sum()), worst, float(reached[worst]), float(target[worst]))
