"""Bending projected fertility so that a reference cohort, and all after it, have a given number of children."""

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.methods.cohort_fertility import AGES, FADING_YEARS, by_cohort

_BENT_FROM_AGE = 30
"""Women of this age or older in the last year are too far along for an assumption about the young to apply."""


def factors(rates: Array, first_year: int, last_year: int, reference: int, level: float) -> Array:
    """The factors on period `rates` (year, age) that give the `reference` cohort, and later ones, `level` children.

    The rates start in `first_year`, are observed to `last_year`, and must run until the reference cohort is complete.

    The factor is `1 + change(cohort) * onset(year)`. The onset rises from 0 and levels off at 1 after ten years, so
    that the rates do not jump. Over the cohorts before the reference cohort, the change builds up in an S-curve.
    """
    years = first_year + np.arange(len(rates))
    still_to_fade = 1 - np.clip((years - last_year) / FADING_YEARS, 0, 1)
    onset = 1 - still_to_fade[:, None] ** 2
    completed_cohorts = len(rates) - len(AGES) + 1
    children = by_cohort(rates)[:completed_cohorts].sum(axis=1)
    open_to_change = by_cohort(rates * onset)[:completed_cohorts].sum(axis=1)
    needed = ratio(level - children, open_to_change)

    born, first_born = years[:, None] - AGES, first_year - AGES[0]
    last_unbent = last_year - _BENT_FROM_AGE
    progress = np.clip((born - last_unbent) / (reference - last_unbent), 0, 1)
    s_curve = progress**2 * (3 - 2 * progress)
    row = np.clip(born - first_born, reference - first_born, completed_cohorts - 1)
    return np.maximum(1 + s_curve * needed[row] * onset, 0.0)
