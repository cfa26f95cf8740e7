"""Noticing that arithmetic was done on a whole result.

`result / 1000`, `result.round()` and a sum over regions change the rates and factors along with the counts, and the
indicators would then be wrong without any sign. Each of them also changes the variable `seal`.
"""

import numpy as np
import xarray as xr

from regionpop import at
from regionpop.errors import InputError
from regionpop.messages import Message
from regionpop.results.variables import Variables, described

SEAL = "seal"
_VALUE = 1 / 3
"""Any rounding changes a third, as any scaling or sum does."""


def seal_variable(regions: int) -> Variables:
    long_name = "A constant, which shows whether arithmetic has changed the rates along with the counts"
    return {SEAL: described(["region"], np.full(regions, _VALUE), long_name, "1")}


def check_seal(result: xr.Dataset) -> None:
    """Refuse a result whose seal has changed. Single precision, as in a compressed netCDF file, is allowed for."""
    if not np.allclose(result[SEAL].values, _VALUE, rtol=1e-6, atol=0):
        cause = Message("it was scaled, rounded or summed as a whole, which changes its rates along with its counts")
        remedy = Message(
            "Pass the result unchanged, and scale or round the figures that you get back; for sums of regions, use "
            "`groups`"
        )
        raise InputError(at.RESULT, "", cause, remedy)
