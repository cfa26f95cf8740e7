"""The classes in which Japan's local population visions state their findings."""

import numpy as np

from regionpop.grid import Array

NATURAL_BOUNDS = (100, 105, 110, 115)
SOCIAL_BOUNDS = (100, 110, 120, 130)
"""Where the classes 2 to 5 of each influence begin, as one simulation's population in per cent of the one before."""
SLIGHT_FALL = 90
"""Down to this index, the number of older people counts as steady or falling slightly."""


def influence_class(per_cent: Array, bounds: tuple[int, ...]) -> Array:
    """The class from 1 to 5. It goes by the figure as printed, so 104.96, shown as 105.0, is in the class from 105."""
    return np.where(np.isfinite(per_cent), np.searchsorted(bounds, np.round(per_cent, 1), "right") + 1, np.nan)


def stage_of_decline(population_index: Array, old_index: Array) -> Array:
    """The stage of population decline, from the indices of everyone and of those aged 65 and over.

    It is 0 where the population does not fall. Otherwise it is 1 while older people increase, 2 while they are steady
    or fall slightly, and 3 once they fall too.
    """
    old = np.round(old_index, 1)
    stage = np.select([population_index >= 100, old > 100, old > SLIGHT_FALL], [0, 1, 2], 3)
    return np.where(np.isfinite(population_index + old_index), stage, np.nan)
