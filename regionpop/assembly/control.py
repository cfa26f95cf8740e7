"""The totals that a scenario's regions are raked to."""

from regionpop.assembly.timeline import Timeline
from regionpop.engine.raking import Control
from regionpop.errors import InputError
from regionpop.grid import Array, Grid
from regionpop.inputs.population import ControlTable
from regionpop.methods.rebase import rebase

_IMPLAUSIBLE = 20


def controls(
    table: ControlTable, file: str, base: Array, grid: Grid, timeline: Timeline, *, rebased: bool
) -> dict[int, Control]:
    """The control of each projected year."""
    base_year, years = timeline.base_year, timeline.years
    for year in years:
        if year not in table.population:
            last = max(table.population)
            cause = f"the control stops in {last}" if year > last else "the control has no rows for this year"
            raise InputError(
                file, f"year {year}", cause, f"Give it for every step up to {years[-1]}, or lower `end_year`"
            )

    observed, first = table.parents.totals(base), table.population[years[0]].sum()
    population = {year: table.population[year] for year in (base_year, *years) if year in table.population}
    if rebased:
        if base_year not in population:
            cause = "rebasing needs the control's own figures for the base year"
            raise InputError(file, f"year {base_year}", cause, "Add them, or set `rebase = false`")
        population = rebase(population, observed, grid, base_year)
    elif not observed.sum() / _IMPLAUSIBLE <= first <= observed.sum() * _IMPLAUSIBLE:
        cause = f"the control has {first:,.0f} people where the base year has {observed.sum():,.0f}"
        raise InputError(file, f"year {years[0]}", cause, "Give it in persons, and for the same area")
    return {year: Control(population[year], table.parents) for year in years}
