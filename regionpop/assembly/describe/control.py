"""Notices on raking."""

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.grid import SEXES, Array, position_of_largest, ratio
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.scenario import rules

_NOTABLE_GAP = 0.02


def tell_of_control(notices: Notices, assumptions: Assumptions) -> None:
    settings, table, year = assumptions.scenario.raking, assumptions.data.control, assumptions.scenario.base_year
    if settings is None or table is None:
        notices.assume(Message("The regions are not raked to a national projection."), topic="control")
        return
    for key, lever in rules.cancelled_keys(assumptions.scenario).items():
        if key == "migration.net_per_year" and settings.scenario is not None:
            notices.warn(
                Message(
                    "The key {key} does not change the total, because raking brings that back to the control. Move "
                    "it to the scenario {name}.",
                    key=key,
                    name=settings.scenario.name,
                )
            )
            continue
        notices.warn(
            Message(
                "The key {key} does not change the total, because raking brings that back to the control. To move "
                'the total, use the lever `{lever}` instead, or remove the control with `file = ""` under [control].',
                key=key,
                lever=lever,
            )
        )
    if settings.rebase:
        notices.assume(
            Message(
                "The regions are raked by sex and age to the control, rebased on the population of {year}.", year=year
            ),
            topic="control",
        )
    else:
        notices.assume(Message("The regions are raked to the control by sex and age."), topic="control")
        if year not in table.population:
            return
        # Another scenario's count of the same people differs only in how it dealt with unknown ages.
        if not (
            settings.scenario and np.isclose(table.population[year].sum(), assumptions.counted_base.sum(), rtol=1e-3)
        ):
            _warn_of_gap(notices, table.population[year], assumptions.counted_base, assumptions.data.grid.ages, year)


def _warn_of_gap(notices: Notices, control: Array, base: Array, ages: tuple[int, ...], year: int) -> None:
    gap = ratio(control.sum(axis=-1), base.sum(axis=-1), otherwise=1.0) - 1
    sex, age = worst = position_of_largest(np.abs(gap))
    if abs(gap[worst]) > _NOTABLE_GAP:
        notices.warn(
            Message(
                "In {year} the control differs from the population by {gap:+.1%} ({sex}, age {age}). Raking will "
                "close that gap in the first period; `rebase = true` avoids it.",
                year=year,
                gap=float(gap[worst]),
                sex=at.SEX_NAMES[SEXES[sex]],
                age=ages[age],
            )
        )
