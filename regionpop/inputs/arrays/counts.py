"""Populations to score with or against: `year, region, population`, and optionally `sex, age`."""

from dataclasses import dataclass

import numpy as np

from regionpop import at
from regionpop.errors import InputError
from regionpop.grid import Array, Grid
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.population import read_censuses
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message


@dataclass(frozen=True)
class Counts:
    """One year's population: `totals` by region, NaN for one not covered, and `cells` (sex, age, region) if known."""

    totals: Array
    cells: Array | None = None

    @classmethod
    def of(cls, cells: Array) -> "Counts":
        return cls(cells.sum(axis=(0, 1)), cells)


def read_counts(table: Table, grid: Grid) -> tuple[dict[int, Counts], list[str]]:
    """The counts by year, and the table's regions that the grid does not have."""
    keys = {cube.code_key(code) for code in grid.regions}
    known = table.parse("region", lambda text: cube.code_key(text) in keys, bool)
    if not known.any():
        cube.region_axis(table, grid.regions)  # which refuses them
    strangers = list(dict.fromkeys(table.columns["region"][~known]))
    table = table.where(known)
    years, regions = cube.year_axis(table), cube.region_axis(table, grid.regions)
    if "sex" not in table or "age" not in table:
        totals = cube.to_cube(table, [years, regions], table.numbers("population"))
        return {year: Counts(row) for year, row in zip(years.numbers, totals, strict=True)}, strangers

    covered = np.unique(regions.positions)
    given = read_censuses(table, tuple(grid.regions[i] for i in covered))
    if not set(grid.ages) <= set(given.grid.ages):
        cause = Message(
            "the table's age groups cannot be summed to the population's (0, {step}, ... {open_age})",
            step=grid.step,
            open_age=grid.ages[-1],
        )
        raise InputError(
            table.name, at.column("age"), cause, Message("Give finer groups, or totals without sex and age")
        )
    counts = {}
    for year, population in given.population.items():
        cells = np.full(grid.shape, np.nan)
        cells[..., covered] = np.add.reduceat(population, np.searchsorted(given.grid.ages, grid.ages), axis=1)
        counts[year] = Counts.of(cells)
    return counts, strangers
