"""Periods in single precision. The step works in the precision of what it is given."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse

from regionpop.engine.step import Period
from regionpop.migration.checked import CheckedFit


def in_single_precision(periods: Sequence[Period]) -> list[Period]:
    """The periods with all their arrays in single precision.

    Whatever several periods share, such as a large matrix of flows, is converted once and stays shared.
    """
    done: dict[int, Any] = {}

    def converted(part: Any) -> Any:
        if id(part) not in done:
            done[id(part)] = convert(part)
        return done[id(part)]

    def convert(part: Any) -> Any:
        if isinstance(part, np.ndarray) or scipy.sparse.issparse(part):
            return part.astype(np.float32) if part.dtype == np.float64 else part
        if is_dataclass(part) and not isinstance(part, type | CheckedFit):  # a user's model is not ours to change
            return replace(part, **{field.name: converted(getattr(part, field.name)) for field in fields(part)})
        return part

    return [converted(period) for period in periods]
