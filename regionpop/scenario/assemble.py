"""From a scenario and its data to the periods that the engine steps through."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from regionpop import limits
from regionpop.assumptions.censuses import intervals
from regionpop.assumptions.series import Series
from regionpop.engine.raking import Control
from regionpop.engine.step import Migration, Period
from regionpop.errors import InputError, listed
from regionpop.grid import NEWBORN, Array, cohorts
from regionpop.migration.flows import no_flows, weighted_sum, with_values
from regionpop.migration.protocol import BasePeriod, MigrationModel
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.control import controls
from regionpop.scenario.data import Data
from regionpop.scenario.flows import flow_source
from regionpop.scenario.history import PastPeriod, among_regions, past_intervals, past_period
from regionpop.scenario.schema import Scenario
from regionpop.scenario.vital import Vital, vital_rates


@dataclass(frozen=True)
class Assumptions:
    """All that a projection assumes but the migration model. `flows` says how they were obtained."""

    base: Array
    years: tuple[int, ...]
    vital: Vital
    base_period: BasePeriod
    level: Series
    international: dict[int, Array]
    controls: dict[int, Control]
    flows: str

    def periods(self, model: MigrationModel) -> list[Period]:
        base = self.base_period

        @cache
        def fitted(level: float) -> Migration:
            flows = with_values(base.flows, base.flows.data * level)
            return Migration.fit(model, BasePeriod(base.start, flows, base.ages, base.regions))

        return [
            Period(
                survival_ratio=self.vital.survival_ratio(year),
                births=self.vital.births(year),
                migration=fitted(float(self.level.at(year))),
                international=self.international.get(year),
                international_rate=self.vital.growth_rate,
                control=self.controls.get(year),
            )
            for year in self.years
        ]


def assemble(scenario: Scenario, data: Data, notices: Notices, *, migrates: bool = True) -> Assumptions:
    """With `migrates` false, a scenario that has its survival given can do with a single census."""
    years, grid = _years(scenario, data), data.grid
    base = data.censuses.population[scenario.base_year]
    _warn_of_inputs(scenario, data, notices)

    needs_past = migrates or _needs_past(scenario, data)
    past = past_intervals(scenario, data, scenario.migration.periods, notices) if needs_past else []
    weights = [1 / len(past) for _ in past]
    vital = vital_rates(scenario, data, past, weights, notices)

    residual = None
    if migrates or (past and scenario.migration.international_method == "residual"):
        pooled = _pool([past_period(scenario, data, vital, interval, notices) for interval in past], weights)
        notices.assume("Migration rates are those of {since}-{year}.", since=past[-1].since, year=past[0].year)
        base_period, residual = (
            BasePeriod(pooled.start, pooled.flows, grid.ages, grid.regions),
            pooled.residual,
        )
    else:
        base_period = BasePeriod(base, no_flows(grid.shape), grid.ages, grid.regions)

    level = Series.of(scenario.migration.level)
    if (level.values != 1).any():
        template = "Migration between regions is {level:.0%} of that level in {year}."
        notices.assume(template, level=float(level.at(years[-1])), year=years[-1])
    return Assumptions(
        base=base,
        years=years,
        vital=vital,
        base_period=base_period,
        level=level,
        international=_international(scenario, data, years, residual, notices),
        controls=controls(scenario, data, years, notices),
        flows=flow_source(data) if migrates else "none",
    )


def _years(scenario: Scenario, data: Data) -> tuple[int, ...]:
    base_year, end_year, step = scenario.base_year, scenario.end_year, data.grid.step
    if base_year not in data.censuses.population:
        cause = f"the base year {base_year} is not in the data"
        remedy = f"Set `base_year` to one of {listed(reversed(data.censuses.population))}"
        raise InputError(data.names["population.file"], "column year", cause, remedy)
    span = end_year - base_year
    if span % step:
        cause = f"{end_year} is not a whole number of {step}-year steps after {base_year}"
        raise InputError(data.names[""], "key end_year", cause, f"Use {end_year + -span % step}")
    if span > limits.HORIZON_YEARS or span // step * np.prod(data.grid.shape) > limits.RESULT_CELLS:
        cause = f"a projection may have at most {limits.HORIZON_YEARS} years and {limits.RESULT_CELLS:,} cells"
        raise InputError(data.names[""], "key end_year", cause, "Choose an earlier year")
    return tuple(range(base_year + step, end_year + 1, step))


def _warn_of_inputs(scenario: Scenario, data: Data, notices: Notices) -> None:
    for section, key in rules.idle_keys(scenario):
        if key in getattr(scenario, section).model_fields_set:
            notices.warn("The key {key} has no effect in this scenario.", key=f"{section}.{key}")
    if len(set(data.censuses.open_ages.values())) > 1:
        template = "The open age group differs between the censuses, so all are closed at the lowest: {age} and over."
        notices.warn(template, age=data.grid.ages[-1])


def _needs_past(scenario: Scenario, data: Data) -> bool:
    settings = scenario.migration
    has_past = bool(intervals(data.censuses.population, scenario.base_year, data.grid.step))
    return (
        (data.survival is None and data.death_rates is None)
        or scenario.survival.calibrate
        or (scenario.births.by_rates and scenario.births.calibrate)
        or (settings.international_method == "residual" and (has_past or "international" in settings.model_fields_set))
    )


def _pool(past: Sequence[PastPeriod], weights: Sequence[float]) -> PastPeriod:
    """Average the counts, so that a rate is all the periods' migrants over all their people at risk."""
    if len(past) == 1:
        return past[0]
    return PastPeriod(
        np.average([period.start for period in past], axis=0, weights=weights),
        weighted_sum([period.flows for period in past], weights),
        np.average([period.residual for period in past], axis=0, weights=weights),
    )


def _international(
    scenario: Scenario, data: Data, years: Sequence[int], residual: Array | None, notices: Notices
) -> dict[int, Array]:
    if data.international is not None:
        notices.assume("Net international migration is given as a table.")
        if not scenario.births.by_rates and data.international.values[:, :, NEWBORN].any():
            notices.warn("International migrants at age 0 are left out: the child-woman ratio already holds them.")
        base = data.censuses.population[scenario.base_year]
        start = cohorts(base)
        start[:, NEWBORN] = base[:, NEWBORN]
        return {year: among_regions(data.international.at(year), start, data, year) for year in years}
    if scenario.migration.international_method == "none":
        notices.assume("No international migration is added.")
        return {}
    if residual is None:
        notices.warn("With a single census there is no residual, so no international migration is added.")
        return {}
    if data.survival is not None or data.death_rates is not None:
        template = "Net migration from abroad stays at what the base period leaves over: {persons:,.0f} a year."
        notices.assume(template, persons=float(residual.sum() / data.grid.step))
    return dict.fromkeys(years, residual)
