"""Notices on the control totals that the regions are scaled to add up to."""

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.describe.phrases import age_group_at, more_or_fewer
from regionpop.grid import SEXES, Array, position_of_largest, ratio
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

_NOTABLE_GAP = 0.02
"""Control totals that differ from the base population by more, at some sex and age, put a visible jump in a chart."""


def tell_of_control(notices: Notices, assumptions: Assumptions) -> None:
    settings, table, year = assumptions.scenario.raking, assumptions.data.control, assumptions.scenario.base_year
    if settings is None or table is None:
        notices.assume(
            Message("The regions are not scaled to add up to a national projection, or to any other by sex and age."),
            topic="control",
        )
        return
    _warn_of_cancelled_keys(notices, assumptions.scenario)
    if settings.rebase:
        notices.assume(
            Message(
                "At each sex and age, the regions are scaled to add up to a separate projection of their total, such "
                "as the national projection. That projection is first corrected so that it starts from the population "
                "counted in {year}.",
                year=year,
            ),
            topic="control",
        )
    else:
        notices.assume(
            Message(
                "At each sex and age, the regions are scaled to add up to a separate projection of their total, such "
                "as the national projection."
            ),
            topic="control",
        )
        if year in table.population:
            control, base = table.population[year], assumptions.counted_base
            # Another scenario's count of the same people differs only in how it dealt with unknown ages.
            is_same_count = settings.scenario is not None and np.isclose(control.sum(), base.sum(), rtol=1e-3)
            if not is_same_count:
                _warn_of_gap(notices, control, base, assumptions.data.grid.ages, year)


def _warn_of_cancelled_keys(notices: Notices, scenario: Scenario) -> None:
    control_scenario = scenario.control.scenario if scenario.control else None
    for key, lever in rules.cancelled_keys(scenario).items():
        if key == "migration.net_per_year" and control_scenario is not None:
            message = Message(
                "The net migration set in this scenario does not change the total population, because the regions are "
                "scaled to add up to another scenario's projection. Move the key {key} to that scenario, {name}.",
                key=key,
                name=control_scenario.name,
            )
        else:
            message = Message(
                "One of the scenario's assumptions does not change the total population, because the regions are "
                "scaled to add up to the control totals. To change the total, replace the key {key} by the policy "
                'assumption `{lever}` under [what_if], or remove the control totals with `file = ""` under [control].',
                key=key,
                lever=lever,
            )
        notices.warn(message)


def _warn_of_gap(notices: Notices, control: Array, base: Array, ages: tuple[int, ...], year: int) -> None:
    gap = ratio(control.sum(axis=-1), base.sum(axis=-1), otherwise=1.0) - 1
    sex, age = worst = position_of_largest(np.abs(gap))
    if abs(gap[worst]) > _NOTABLE_GAP:
        notices.warn(
            Message(
                "In the base year, {year}, the control totals have {gap} people than were counted in one group "
                "({sex}, {ages}). The regions are scaled to those totals, so the gap will appear as a sudden change "
                "in the first period. To avoid that, set `rebase = true` under [control].",
                year=year,
                gap=more_or_fewer(gap[worst]),
                sex=at.SEX_NAMES[SEXES[sex]],
                ages=age_group_at(ages, age),
            )
        )
