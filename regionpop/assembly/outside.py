"""A scenario's migration between its area and the outside in each projected period, before any lever."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.auto import outside_spans
from regionpop.assembly.migration import PathStep
from regionpop.engine.births import FertilityRates
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Period, cohorts_at_risk, step
from regionpop.grid import NEWBORN, Array, cohorts, ratio, total
from regionpop.methods.auto.outside import AutoOutside
from regionpop.methods.international import with_total


def residual(assumptions: Assumptions, *, follows_counts: bool) -> Array | None:
    """The net migrants of a period that the base periods leave unexplained, if the scenario projects those."""
    settings = assumptions.scenario.migration
    if not (settings.projects_residual and assumptions.past) or assumptions.is_fully_counted:
        return None
    weights, recorded = settings.period_weights, assumptions.data.abroad.recorded
    residuals = [
        (period.abroad if follows_counts else period.residual) - recorded(period.interval.year)
        for period in assumptions.past[: len(weights)]
    ]
    return np.average(residuals, axis=0, weights=weights)


def repeated(periods: Sequence[Period], assumptions: Assumptions, persons: Array | None) -> list[Period]:
    """The periods with the base period's migration from outside repeated in each.

    That is its rates where survival is estimated, and the `persons` of its residual where survival is given.
    """
    unexplained = _as_booked(Exchange(persons), assumptions)
    return [
        replace(period, outside=period.outside + assumptions.survival.outside(year) + unexplained)
        for period, year in zip(periods, assumptions.years, strict=True)
    ]


def _as_booked(unexplained: Exchange, assumptions: Assumptions) -> Outside:
    is_international = assumptions.scenario.migration.residual_is_international
    return Outside(abroad=unexplained) if is_international else Outside(country=unexplained)


def counted_abroad(assumptions: Assumptions, path: Sequence[PathStep], *, follows_path: bool) -> list[Exchange]:
    """Each period's moves abroad at the counted immigration and emigration rates, if the scenario projects those."""
    if (counted := assumptions.data.abroad.counted) is None or not assumptions.projects_counted_abroad:
        return []
    return [counted.future.scaled(one.by_sex) if follows_path else counted.future for one in path]


def from_table(assumptions: Assumptions, year: int) -> Outside:
    abroad, base = assumptions.data.abroad, assumptions.base
    if abroad.migrants is None:
        return Outside()
    start = cohorts(base)
    start[:, NEWBORN] = base[:, NEWBORN]
    return Outside(Exchange(abroad.among_regions(abroad.migrants.at(year), start, year)))


def by_auto(periods: Sequence[Period], assumptions: Assumptions, path: Sequence[PathStep]) -> list[Period]:
    """The periods with the migration from outside that `auto` projects.

    It is worked out for the area as a whole, so that the total does not depend on how the area is divided.
    """
    data = assumptions.data
    if assumptions.takes_rates_from_control:
        return [
            replace(period, outside=replace(period.outside, beyond_control=Exchange()))
            for period in repeated(periods, assumptions, None)
        ]
    if not assumptions.uses_past_outside_moves:
        return list(periods)
    auto = AutoOutside(data.grid, outside_spans(assumptions.past, data.without_special.population))
    offset = _mortality_offset(assumptions)
    dying_at_base = 1 - assumptions.survival.at(assumptions.scenario.base_year)
    changed, people = [], assumptions.base
    for done, (period, year, path_step) in enumerate(zip(periods, assumptions.years, path, strict=True)):
        start = cohorts(people)
        mortality = ratio(total(start * (1 - period.survival_ratio)), total(start * dying_at_base), otherwise=1.0)
        whole = auto.exchange(done, total(start), mortality)
        assert whole.persons is not None
        exchange = Exchange(data.abroad.among_regions(whole.persons, start, year), whole.rate) + offset
        if year not in assumptions.stated_net:
            exchange = exchange.scaled(path_step.by_sex)
        changed.append(replace(period, outside=period.outside + _as_booked(exchange, assumptions)))
        people = step(people, changed[-1]).end
    return changed


def _mortality_offset(assumptions: Assumptions) -> Exchange:
    """Net rates that cancel the differences between the regions' estimated death rates.

    Without a survival table, moves between regions are measured against the cohort change of all of them. So they
    already include those differences, which must not act a second time.
    """
    if assumptions.survival.estimate is None:
        return Exchange()
    survival, at_risk = assumptions.survival.at(assumptions.scenario.base_year), assumptions.past[0].cohorts + 1e-9
    return Exchange(rate=total(survival * at_risk) / total(at_risk) - survival)


def with_stated_net(periods: Sequence[Period], assumptions: Assumptions) -> list[Period]:
    """The periods with the net gain that `net_per_year` sets, in the pattern by age and region of their own."""
    stated, grid = assumptions.stated_net, assumptions.data.grid
    if not stated:
        return list(periods)
    changed, people = [], assumptions.base
    for period, year in zip(periods, assumptions.years, strict=True):
        if year in stated:
            (at_risk,) = cohorts_at_risk(people, [period])
            net = period.outside.whole.net(at_risk)
            if not isinstance(period.births, FertilityRates):
                net[:, NEWBORN] = 0.0
            period = replace(period, outside=Outside(Exchange(with_total(net, stated[year], at_risk, grid))))
        changed.append(period)
        people = step(people, period).end
    return changed
