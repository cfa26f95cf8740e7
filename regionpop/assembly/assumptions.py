"""From a scenario and its data to the periods that the engine steps through."""

from typing import Any

import numpy as np

from regionpop import limits
from regionpop.assembly import migration
from regionpop.assembly.control import controls
from regionpop.assembly.data import Data
from regionpop.assembly.history import PastPeriod, among_regions, past_intervals, warn_of_interval
from regionpop.assembly.levers import Levers
from regionpop.assembly.vital import vital_rates
from regionpop.engine.step import Period, freeze_raking
from regionpop.errors import InputError, listed
from regionpop.grid import NEWBORN, Array, cohorts, ratio
from regionpop.migration.flows import Flows
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, Model
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

_NOTABLE_NEWBORN_RESIDUAL = 0.05


class Assumptions:
    """All that a projection assumes, ready for any migration model.

    With `migrates` false, a scenario that has its survival given can do with a single census.
    """

    def __init__(self, scenario: Scenario, data: Data, notices: Notices, *, migrates: bool = True) -> None:
        self.scenario, self.data, self.notices = scenario, data, notices
        self.years = projected_years(scenario, data)
        self.base = data.censuses.population[scenario.base_year]
        self.auto: dict[str, Any] | None = None
        _warn_of_inputs(scenario, data, notices)

        settings = scenario.migration
        needs_past = migrates or _needs_past(scenario, data)
        intervals = past_intervals(scenario, data, settings.periods_needed) if needs_past else []
        for interval in intervals[: settings.periods_needed]:
            warn_of_interval(interval, data, notices)
        weights = settings.period_weights
        self.vital = vital_rates(scenario, data, intervals[: len(weights)], weights, notices)
        self.past = [PastPeriod(interval, scenario, data, self.vital, notices) for interval in intervals]
        self.levers = Levers(scenario, data, self.vital, self.years, notices)
        self.controls = controls(scenario, data, self.years, notices)

    def periods(self, model: Model) -> list[Period]:
        scenario, notices = self.scenario, self.notices
        course = migration.courses(scenario, self.levers, notices)
        if model is AUTO:
            by_period, self.auto = migration.automatic(self.past, course, self.levers)
        else:
            if model is not NoMigration:
                since = self.past[len(scenario.migration.period_weights) - 1].interval.since
                notices.assume("Migration rates are those of {since}-{year}.", since=since, year=scenario.base_year)
            by_period = migration.fitted(model, self.past, course, self.levers)
        international = self._international(follows_censuses=model is AUTO)
        periods = [
            Period(
                survival_ratio=self.vital.survival_ratio(year),
                births=self.vital.births(year),
                migration=fitted,
                international=international.get(year),
                international_rate=self.vital.growth_rate,
                control=self.controls.get(year),
            )
            for year, fitted in zip(self.years, by_period, strict=True)
        ]
        periods = self.levers.between_regions(periods)
        if not self.levers.move_the_total:
            return periods
        if self.controls:
            notices.assume("The levers move the total: raking keeps the factors that it has without them.")
        return self.levers.on_the_total(freeze_raking(self.base, periods))

    def latest_flows(self) -> Flows | None:
        """The flows of the period up to the base year, if any model has needed them."""
        return vars(self.past[0]).get("flows") if self.past else None

    def _international(self, *, follows_censuses: bool) -> dict[int, Array]:
        data, notices, settings = self.data, self.notices, self.scenario.migration
        if data.international is not None:
            notices.assume("Net international migration is given as a table.")
            if (dated := data.international.years) and not dated[0] <= self.years[0] <= self.years[-1] <= dated[-1]:
                template = "International migration is given for {first} to {last}, and held level outside those years."
                notices.warn(template, first=dated[0], last=dated[-1])
            if not self.scenario.births.by_rates and data.international.values[:, :, NEWBORN].any():
                notices.warn("International migrants at age 0 are left out: the child-woman ratio already holds them.")
            start = cohorts(self.base)
            start[:, NEWBORN] = self.base[:, NEWBORN]
            return {year: among_regions(data.international.at(year), start, data, year) for year in self.years}
        if settings.international_method == "none":
            notices.assume("No international migration is added to what survival holds.")
            return {}
        if not self.past:
            notices.warn("With a single census there is no residual, so no international migration is added.")
            return {}
        used = self.past[: len(settings.period_weights)]
        residuals = [period.abroad if follows_censuses else period.residual for period in used]
        residual = np.average(residuals, axis=0, weights=settings.period_weights)
        newborn = float(ratio(residual[:, NEWBORN].sum(), used[0].start[:, NEWBORN].sum()))
        if abs(newborn) > _NOTABLE_NEWBORN_RESIDUAL:
            notices.warn(
                "The census's children differ by {gap:+.0%} from what the fertility rates give in the base period, "
                "and that gap is carried forward as international migration. Use `calibrate` to fit the rates, and "
                "`tfr_path` to change future fertility.",
                gap=newborn,
            )
        if self.vital.growth_rate is None:
            template = "Net migration from abroad stays at what the base period leaves over: {persons:,.0f} a year."
            notices.assume(template, persons=round(residual.sum() / data.grid.step))
        return dict.fromkeys(self.years, residual)


def projected_years(scenario: Scenario, data: Data) -> tuple[int, ...]:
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
    wants_residual = "international" in settings.model_fields_set or bool(past_intervals(scenario, data, 0))
    return (
        (data.survival is None and data.death_rates is None)
        or scenario.survival.calibrate
        or (scenario.births.by_rates and scenario.births.calibrate)
        or (settings.international_method == "residual" and wants_residual)
    )
