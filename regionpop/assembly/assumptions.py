"""All that a scenario assumes, whatever the migration model. This module hands each part what it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from regionpop import at
from regionpop.assembly import open_area
from regionpop.assembly import survival as survivals
from regionpop.assembly.abroad import stated_net
from regionpop.assembly.births import ByRates, Childbearing, ConstantRatio
from regionpop.assembly.control import check_room_for_special, controls
from regionpop.assembly.data import Data
from regionpop.assembly.from_counts import with_rates_from_counts
from regionpop.assembly.history import PastPeriod, past_intervals
from regionpop.assembly.levers.selection import Selection
from regionpop.assembly.past_moves import FlowSource, FromMoves, FromTransitions
from regionpop.assembly.survival import Survival
from regionpop.assembly.timeline import Timeline
from regionpop.assembly.updates import CountedGrowth
from regionpop.engine.births import mother_ages
from regionpop.engine.ledger import Ledger
from regionpop.engine.raking import Control, Parents
from regionpop.engine.special import Special, add_special
from regionpop.engine.step import Period, project
from regionpop.errors import InputError
from regionpop.grid import Array
from regionpop.japan.counts import CENSUS_DAY
from regionpop.japan.locating import is_whole_country
from regionpop.messages import Message, Text, both, listed
from regionpop.methods.fertility import child_woman_ratio
from regionpop.methods.intervals import Interval
from regionpop.methods.shrinkage import Shrinkage
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import Model
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario


@dataclass(frozen=True)
class Assumptions:
    """A scenario with its data, and the survival, births and past periods that every migration model shares.

    `past` is latest first, and `controls` are by projected year.
    The `base` and the `past` are without the special populations, while the `controls` are of everyone.
    """

    scenario: Scenario
    data: Data
    timeline: Timeline
    base: Array
    survival: Survival
    childbearing: Childbearing
    flow_source: FlowSource
    past: Sequence[PastPeriod]
    controls: dict[int, Control]

    @cached_property
    def updates(self) -> CountedGrowth | None:
        """The growth that later counts show since the base date, if there are enough of them.

        A base count that gives no day is taken on 1 October in Japan, and elsewhere in the middle of the year.
        """
        data, year = self.data, self.scenario.base_year
        if data.updates is None:
            return None
        month, day = data.censuses.about[year].kind.day or (CENSUS_DAY if data.prefectures else (7, 1))
        change = CountedGrowth.of(data.updates, date(max(year, 1), month, 1) + timedelta(day - 1))
        return replace(change, moves_the_total=False) if change and self.years[0] in self.stated_net else change

    @cached_property
    def stated_net(self) -> dict[int, float]:
        """The net gain from outside in each period that `net_per_year` sets."""
        return stated_net(
            self.scenario.migration.net_per_year, self.data.international, self.timeline, self.scenario.name
        )

    @property
    def years(self) -> tuple[int, ...]:
        return self.timeline.years

    @property
    def counted_base(self) -> Array:
        """The base population with its special populations."""
        return self.data.censuses.population[self.scenario.base_year]

    @cached_property
    def special(self) -> list[Special]:
        """The special populations of each period, or an empty list if the scenario has none."""
        if self.data.special is None:
            return []
        path = [self.special_in(year) for year in (self.scenario.base_year, *self.years)]
        return [Special(opening, closing) for opening, closing in pairwise(path)]

    def special_in(self, year: int) -> Array:
        """The special populations by (sex, age, region), in the base year or later."""
        if self.data.special is None or year == self.scenario.base_year:
            return self.counted_base - self.base
        return self.data.special.at(year)

    def control_in(self, year: int) -> Control | None:
        """What everyone but the special populations is raked to."""
        control = self.controls.get(year)
        if control is None or not self.special:
            return control
        rest = control.population - control.parents.totals(self.special_in(year))
        return replace(control, population=np.maximum(rest, 0.0))

    def project(self, periods: Sequence[Period]) -> Ledger:
        """The ledger of everyone, the special populations included."""
        ledger = project(self.base, periods)
        add_special(ledger, self.special, periods)
        return ledger

    @property
    def selection(self) -> Selection:
        return Selection(self.data.regions, self.data.groups, self.data.grid, self.scenario.name)

    @property
    def lacks_future_mortality(self) -> bool:
        """Whether nothing says how death rates change after the base year: no key, table or control."""
        scenario, data = self.scenario, self.data
        if scenario.survival.improvement is not None or scenario.raking is not None or data.survival is not None:
            return False
        tables = [data.life_expectancy, data.death_rates and data.death_rates.rates]
        years = [year for table in tables if table for year in table.years]
        return data.life_expectancy_path is None and all(year <= scenario.base_year for year in years)

    @cached_property
    def regions_share_mortality(self) -> bool:
        """Whether most regions' death rates are borrowed: estimated, or given for several regions at once."""
        ratios = self.survival.at(self.years[0])
        distinct = np.unique(ratios.reshape(-1, ratios.shape[-1]), axis=1).shape[1]
        return self.survival.estimate is not None or distinct <= len(self.data.grid.regions) / 2

    @property
    def takes_rates_from_control(self) -> bool:
        """Whether deaths and moves with the outside are at the rates of the control's own projection."""
        return self.survival.estimate is not None and self.survival.estimate.source == "control"

    @property
    def uses_past_outside_moves(self) -> bool:
        """Whether the area's own past moves with the outside are used, if only for the ages of `net_per_year`."""
        if self.survival.estimate is not None:
            return not self.takes_rates_from_control
        return bool(self.past) and self.scenario.migration.projects_residual and not self.is_fully_counted

    @property
    def is_fully_counted(self) -> bool:
        """Whether all moves with the outside are counted, so that what the counts leave unexplained is only error."""
        return self.scenario.migration.counts_abroad and self.data.has_no_rest_of_country

    @property
    def projects_counted_abroad(self) -> bool:
        """Whether the counted moves abroad continue. A table of `international`, or the word none, replaces them."""
        settings = self.scenario.migration
        return settings.counts_abroad and settings.international_method == "residual"

    @property
    def projects_past_net_gain(self) -> bool:
        """Whether the area's own past sets its net gain from outside in at least one projected period."""
        uses_past = self.uses_past_outside_moves or self.projects_counted_abroad
        return uses_past and len(self.stated_net) < len(self.years)

    @property
    def tells_abroad_apart(self) -> bool:
        """Whether the ledger's `international` is free of moves to and from the rest of the country."""
        if self.stated_net:
            return is_whole_country(self.data.prefectures) or self.is_fully_counted
        if not self.scenario.migration.residual_is_international or is_whole_country(self.data.prefectures):
            return True
        return (
            self.survival.estimate is not None
            and self.data.control_rates is not None
            and self.data.control_rates.tells_abroad_apart
        )

    @property
    def books_outside_as_domestic(self) -> bool:
        """Whether further migrants from outside the area are booked as from the rest of the country, not abroad."""
        return self.tells_abroad_apart and not self.data.has_no_rest_of_country


def assemble(scenario: Scenario, data: Data, models: Sequence[Model]) -> Assumptions:
    """What the scenario assumes, ready for these `models`.

    They need past periods, unless none of them moves anyone and survival is given. One count is then enough.
    """
    timeline, settings = timeline_of(scenario, data), scenario.migration
    data = with_rates_from_counts(scenario, data, timeline)
    intervals = []
    if list(models) != [NoMigration] or _needs_past(scenario, data):
        file, otherwise = data.names["population.file"], _from_one_count(scenario, data)
        intervals = past_intervals(data.without_special, scenario.base_year, settings.periods_needed, file, otherwise)

    parents, of_region = np.unique(data.regions.parents, return_inverse=True)  # regions without one form one group
    shrinkage = Shrinkage(settings.shrink, Parents(of_region, len(parents)))
    survival = _survival(scenario, data, intervals)
    if ("survival", "improvement") not in set(rules.idle_keys(scenario)) and data.from_counts.fall is None:
        survival = survivals.improving(survival, scenario.survival.improvement or 0.0, scenario.base_year, data.grid)
    childbearing = _childbearing(scenario, data, intervals, survival, shrinkage)
    flow_source = _flow_source(scenario, data)
    return Assumptions(
        scenario=scenario,
        data=data,
        timeline=timeline,
        base=data.without_special.population[scenario.base_year],
        survival=survival,
        childbearing=childbearing,
        flow_source=flow_source,
        past=[
            PastPeriod(interval, survival, childbearing, data.abroad, shrinkage, flow_source, settings.reconciles)
            for interval in intervals
        ],
        controls=controls_of(scenario, data, timeline),
    )


def timeline_of(scenario: Scenario, data: Data) -> Timeline:
    if scenario.base_year not in data.censuses.population:
        cause = Message("the base year {base_year} is not in the data", base_year=scenario.base_year)
        remedy = Message("Set `base_year` to one of {years}", years=listed(reversed(data.censuses.population)))
        raise InputError(data.names["population.file"], at.column("year"), cause, remedy)
    return Timeline.of(scenario.base_year, scenario.end_year, data.grid, scenario.name)


def controls_of(scenario: Scenario, data: Data, timeline: Timeline) -> dict[int, Control]:
    if scenario.raking is None or data.control is None:
        return {}
    base, file = data.censuses.population[scenario.base_year], data.names["control.file"]
    by_year = controls(data.control, file, base, data.grid, timeline, rebased=scenario.raking.rebase)
    if data.special is not None:
        check_room_for_special(by_year, data.special, data.grid, data.names["population.special"])
    return by_year


def _estimates_deaths(scenario: Scenario, data: Data) -> bool:
    """Whether there is nothing to make a life table from.

    A life expectancy is enough only if the scenario names no death rates. If it names some that a backtest may not yet
    see, deaths are estimated.
    """
    has_e0_alone = data.life_expectancy is not None and scenario.survival.death_rates is None
    return data.survival is None and data.death_rates is None and not has_e0_alone


def _needs_past(scenario: Scenario, data: Data) -> bool:
    settings = scenario.migration
    has_past = bool(past_intervals(data.censuses, scenario.base_year))
    return (
        _estimates_deaths(scenario, data)
        or scenario.survival.calibrate
        or (scenario.births.by_rates and scenario.births.calibrate)
        or (settings.projects_residual and (has_past or "international" in settings.model_fields_set))
    )


def _from_one_count(scenario: Scenario, data: Data) -> Text:
    """What it would take to project without a past period."""
    changes = [Message('set `model = "none"` under [migration]')]
    if scenario.migration.international_method == "residual" and "international" in scenario.migration.model_fields_set:
        changes.append(Message("remove `international`"))
    if _estimates_deaths(scenario, data):
        changes.append(Message("give `deaths` or `death_rates` under [survival]"))
    if scenario.survival.calibrate or scenario.births.calibrate:
        changes.append(Message("remove `calibrate`"))
    return both(changes)


def _survival(scenario: Scenario, data: Data, past: Sequence[Interval]) -> Survival:
    if data.survival is not None:
        given = survivals.from_ratios(data.survival)
    elif not _estimates_deaths(scenario, data):
        year, e0, path = scenario.base_year, data.life_expectancy, data.life_expectancy_path
        given = survivals.from_life_tables(data.death_rates, e0, path, data.grid, year, data.censuses.population[year])
    else:
        weights, residual = scenario.migration.period_weights, scenario.migration.residual_is_international
        change = open_area.CountedChange.of(past[: len(weights)], weights, data.abroad)
        return open_area.estimated(change, data.control_rates, data.prefectures, residual=residual)
    return survivals.calibrated(given, past[0], data.abroad) if scenario.survival.calibrate else given


def _childbearing(
    scenario: Scenario, data: Data, past: Sequence[Interval], survival: Survival, shrinkage: Shrinkage
) -> Childbearing:
    settings, year, base = scenario.births, scenario.base_year, data.without_special.population[scenario.base_year]
    if settings.by_rates:
        assert data.fertility_rates is not None
        rates = ByRates.build(data.fertility_rates, data.tfr, data.tfr_path, settings.sex_ratio, data.grid, year, base)
        if not settings.calibrate:
            return rates
        return rates.calibrated(past[0], survival.cohort_change(year), data.abroad.recorded(year))
    mothers = mother_ages(data.grid)
    if mothers.start == mothers.stop:
        cause = Message("a child-woman ratio needs women aged 20-44, but the age groups stop below 20")
        raise InputError(
            data.names["population.file"],
            at.column("age"),
            cause,
            Message("Give the population in more age groups, or give fertility rates"),
        )
    return ConstantRatio(child_woman_ratio(data.grid, base, shrinkage if scenario.migration.reconciles else None))


def _flow_source(scenario: Scenario, data: Data) -> FlowSource:
    if data.transitions is not None:
        return FromTransitions(
            data.names["migration.transitions"], data.transitions, data.grid, scenario.births.by_rates
        )
    file = data.names.get("migration.moves", "")
    return FromMoves(file, data.moves, data.margins, data.centres, data.regions.parents, data.grid, scenario.migration)
