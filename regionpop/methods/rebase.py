"""Carrying a national projection over to a newer census."""

from collections.abc import Mapping

from regionpop.engine.births import mother_ages, women
from regionpop.grid import NEWBORN, Array, Grid, cohorts, ratio


def rebase(control: Mapping[int, Array], observed: Array, grid: Grid, base_year: int) -> dict[int, Array]:
    """The control (sex, age, parent) with its cohort change applied to the `observed` base.

    Cohorts born later keep the control's ratio of the first age group to women aged 20-44.
    """
    rebased, mothers = {base_year: observed}, mother_ages(grid)
    for year in sorted(y for y in control if y > base_year):
        before = year - grid.step
        population = control[year] * ratio(cohorts(rebased[before]), cohorts(control[before]), otherwise=1.0)
        population[:, NEWBORN] *= ratio(women(population, mothers), women(control[year], mothers), 1.0)
        rebased[year] = population
    return rebased
