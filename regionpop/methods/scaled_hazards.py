"""Survival ratios whose hazards are all scaled by one factor, for many factors at once."""

from functools import cached_property
from math import factorial

import numpy as np

from regionpop.grid import Array

_TERMS = 12
_LARGEST_EXPONENT = 1.0
"""Up to this exponent, `_TERMS` terms of the exponential's series are right to one part in a hundred million."""


class ScaledHazards:
    """`s ** (1 + m)`, which is `s exp(m ln s)`, for each `m`. A ratio above one is left as it is.

    The series of the exponential is `sum over k of m^k * s (ln s)^k / k!`. For many `m` that is one matrix product,
    which is several times as fast as an exponential in every cell.
    """

    def __init__(self, survival_ratio: Array, precision: np.dtype[np.float64]) -> None:
        self._ratio = survival_ratio.astype(precision, copy=False)
        self._log = np.log(self._ratio.clip(1e-9, 1.0))
        self._largest_hazard = float(-self._log.min())

    def __call__(self, more_hazard: Array) -> Array:
        """The survival ratios by (factor, ...), for each of the `m` in `more_hazard`."""
        precision = self._ratio.dtype
        if len(more_hazard) < _TERMS or np.abs(more_hazard).max() * self._largest_hazard > _LARGEST_EXPONENT:
            return self._ratio * np.exp(np.multiply.outer(more_hazard.astype(precision), self._log))
        powers = np.vander(more_hazard, _TERMS, increasing=True)
        return (_without_specks(powers).astype(precision) @ self._terms).reshape(-1, *self._ratio.shape)

    @cached_property
    def _terms(self) -> Array:
        ratio, log = (values.ravel().astype(float) for values in (self._ratio, self._log))
        terms = np.array([ratio * log**k / factorial(k) for k in range(_TERMS)])
        return _without_specks(terms).astype(self._ratio.dtype)


def _without_specks(values: Array) -> Array:
    """The values with tiny ones set to zero. Their products would underflow single precision, which is very slow."""
    return np.where(np.abs(values) < 1e-18, 0.0, values)
