"""The totals that a scenario's regions are raked to."""

from regionpop import at
from regionpop.assembly.timeline import Timeline
from regionpop.engine.raking import Control
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, Grid, position_of_largest
from regionpop.inputs.arrays.population import ControlTable
from regionpop.inputs.arrays.special import ROUNDING
from regionpop.messages import Message, Text
from regionpop.methods.rebase import rebase
from regionpop.methods.series import Series

_IMPLAUSIBLE = 20
"""A control that is so many times larger or smaller than the count is in other units, or of another area."""


def controls(
    table: ControlTable, file: Text, base: Array, grid: Grid, timeline: Timeline, *, rebased: bool
) -> dict[int, Control]:
    """The control of each projected year."""
    base_year, years = timeline.base_year, timeline.years
    _check_years(table, file, years)
    observed, first = table.parents.totals(base), table.population[years[0]].sum()
    population = {year: table.population[year] for year in (base_year, *years) if year in table.population}
    if rebased:
        if base_year not in population:
            cause = Message("`rebase = true` needs the control totals for the base year, and they are missing")
            raise InputError(file, at.cell(year=base_year), cause, Message("Add them, or set `rebase = false`"))
        population = rebase(population, observed, grid, base_year)
    elif not observed.sum() / _IMPLAUSIBLE <= first <= observed.sum() * _IMPLAUSIBLE:
        cause = Message(
            "the control totals have {first:,.0f} people, but the base year has {counted:,.0f}",
            first=first,
            counted=observed.sum(),
        )
        raise InputError(
            file,
            at.cell(year=years[0]),
            cause,
            Message("Give the totals in persons, and for the same area as the population"),
        )
    return {year: Control(population[year], table.parents) for year in years}


def _check_years(table: ControlTable, file: Text, years: tuple[int, ...]) -> None:
    missing = [year for year in years if year not in table.population]
    if not missing:
        return
    last = max(table.population)
    if missing[0] > last:
        cause = Message("the control totals stop in {last}", last=last)
    else:
        cause = Message("the control totals have no rows for this year")
    remedy = Message("Give them for every step up to {last}, or lower `end_year`", last=years[-1])
    raise InputError(file, at.cell(year=missing[0]), cause, remedy)


def check_room_for_special(by_year: dict[int, Control], special: Series, grid: Grid, file: Text) -> None:
    for year, control in by_year.items():
        excess = control.parents.totals(special.at(year)) - control.population
        sex, age, _ = worst = position_of_largest(excess)
        if excess[worst] > ROUNDING:
            cause = Message(
                "the special population is {excess:,.0f} more than the control total for that sex and age",
                excess=excess[worst],
            )
            remedy = Message("Add a column `year`, and give fewer people in the later years")
            raise InputError(file, at.cell(year=year, sex=SEXES[sex], age=grid.ages[age]), cause, remedy)
