"""The largest input accepted. Each limit is checked before the work starts.

Those on size are what 4 GB of memory can hold, and grow with the memory that the process may use: see `room`.
"""

import sys
from functools import cache

FILE_BYTES = 512 * 2**20
"""Size of one input file, packed or unpacked."""

UPLOAD_BYTES = 128 * 2**20
"""Size of one file added to the app; a page may hold four times as much."""

TABLE_CELLS = 40_000_000
"""Rows x columns of one input file."""

REGIONS = 20_000
"""Regions of one projection; see `most_regions`."""

AGE = 130
"""The highest age in a table, which is above any that has been recorded."""

HORIZON_YEARS = 300
"""Years from the base year to the end year."""

RESULT_CELLS = 9_000_000
"""Periods x regions x sexes x ages of one projection."""

YEARLY_CELLS = 40_000_000
"""Models x years x regions x sexes x single ages of an interpolated result."""

DRAWS = 1_000_000
SIMULATED_VALUES = 500_000_000
"""Draws x indicators x years x regions of one simulation; each takes 4 bytes until its quantiles are found."""

_MOST_ROOM = 12.0
_MOST_REGIONS_WITH_ANY_MEMORY = 50_000
_FOUR_GB = 2**32


@cache
def room() -> float:
    """The factor on the limits on size: 1 where the process is capped at 4 GB or less, and up to 12 where it is not."""
    if sys.platform == "win32":
        return _MOST_ROOM
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return _MOST_ROOM if cap == resource.RLIM_INFINITY else min(max(cap / _FOUR_GB, 1.0), _MOST_ROOM)


def most_regions() -> int:
    """The limit on regions with the memory that this process may use."""
    return min(int(REGIONS * room()), _MOST_REGIONS_WITH_ANY_MEMORY)
