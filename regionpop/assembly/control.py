"""The totals that a scenario's regions are raked to."""

from collections.abc import Sequence

import numpy as np

from regionpop.assembly.data import Data
from regionpop.engine.raking import Control
from regionpop.errors import InputError
from regionpop.grid import SEXES, Array, position_of_largest, ratio
from regionpop.inputs.population import ControlTable
from regionpop.methods.rebase import rebase
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

_NOTABLE_GAP = 0.02
_IMPLAUSIBLE = 20


def controls(scenario: Scenario, data: Data, years: Sequence[int], notices: Notices) -> dict[int, Control]:
    """The control of each projected year; nothing if the scenario has none."""
    if scenario.control is None or data.control is None:
        notices.assume("The regions are not raked to a national projection.")
        return {}
    table, base_year, name = data.control, scenario.base_year, data.names["control.file"]
    for year in years:
        if year not in table.population:
            last = max(table.population)
            cause = f"the control stops in {last}" if year > last else "the control has no rows for this year"
            remedy = f"Give it for every step up to {scenario.end_year}, or lower `end_year`"
            raise InputError(name, f"year {year}", cause, remedy)

    observed = table.parents.totals(data.censuses.population[base_year])
    first = table.population[years[0]].sum()
    if not scenario.control.rebase and not observed.sum() / _IMPLAUSIBLE <= first <= observed.sum() * _IMPLAUSIBLE:
        cause = f"the control has {first:,.0f} people where the base year has {observed.sum():,.0f}"
        raise InputError(name, f"year {years[0]}", cause, "Give it in persons, and for the same area")
    population = {year: table.population[year] for year in (base_year, *years) if year in table.population}
    if not scenario.control.rebase:
        notices.assume("The regions are raked to the control by sex and age.")
        if base_year in population:
            _warn_of_gap(table, observed, data, base_year, notices)
    elif base_year in population:
        template = "The regions are raked by sex and age to the control, rebased on the population of {year}."
        notices.assume(template, year=base_year)
        population = rebase(population, observed, data.grid, base_year)
    else:
        cause = "rebasing needs the control's own figures for the base year"
        raise InputError(name, f"year {base_year}", cause, "Add them, or set `rebase = false`")
    return {year: Control(population[year], table.parents) for year in years}


def _warn_of_gap(table: ControlTable, observed: Array, data: Data, base_year: int, notices: Notices) -> None:
    gap = ratio(table.population[base_year].sum(axis=-1), observed.sum(axis=-1), otherwise=1.0) - 1
    sex, age = worst = position_of_largest(np.abs(gap))
    if abs(gap[worst]) > _NOTABLE_GAP:
        notices.warn(
            "In {year} the control differs from the population by {gap:+.1%} ({sex}, age {age}). Raking will close "
            "that gap in the first period; `rebase = true` avoids it.",
            year=base_year,
            gap=float(gap[worst]),
            sex=SEXES[sex],
            age=data.grid.ages[age],
        )
