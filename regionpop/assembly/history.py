"""What happened in the past periods: who was at risk, who moved where, and what is left over."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regionpop.assembly.data import Data
from regionpop.assembly.past_moves import observed_flows
from regionpop.assembly.vital import Vital, recorded_international, shrinkage_of
from regionpop.errors import InputError, listed
from regionpop.grid import NEWBORN, Array, cohorts, total
from regionpop.methods.international import share_out
from regionpop.methods.intervals import Interval, intervals
from regionpop.methods.shrinkage import disrupted_regions
from regionpop.methods.transitions.reconcile import reconcile
from regionpop.migration.flows import Flows, in_totals, out_totals
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

_MATERIAL_UNKNOWN_SHARE = 1e-4


@dataclass(frozen=True)
class PastPeriod:
    """Persons by (sex, age at the end, region). Each part is worked out only if something asks for it."""

    interval: Interval
    scenario: Scenario
    data: Data
    vital: Vital
    notices: Notices

    @cached_property
    def cohorts(self) -> Array:
        """Those at risk, with the period's births at age 0."""
        opening, closing = self.interval.opening, self.interval.closing
        start = cohorts(opening)
        start[:, NEWBORN] = closing[:, NEWBORN]
        if self.scenario.births.by_rates:
            start[:, NEWBORN] = self.vital.births(self.interval.year).births(opening, closing)
        return start

    @cached_property
    def change(self) -> Array:
        """The change in each cohort that deaths do not explain."""
        growth = 0.0 if self.vital.growth_rate is None else self.vital.growth_rate
        change = self.interval.closing - self.cohorts * (self.vital.survival_ratio(self.interval.year) + growth)
        if not self.scenario.births.by_rates:
            change[:, NEWBORN] = 0.0
        return change

    @cached_property
    def abroad(self) -> Array:
        """Recorded international migration, plus each region's share of what the nation has beyond it."""
        year = self.interval.year
        recorded = among_regions(recorded_international(self.data, year), self.cohorts, self.data, year)
        return recorded + among_regions(total(self.change - recorded), self.cohorts, self.data, year)

    @cached_property
    def steadied(self) -> tuple[Array, Array]:
        """The cohorts and their net internal migration by the censuses, with thin ones shrunk to their parent."""
        shrinkage, interval = shrinkage_of(self.scenario, self.data), self.interval
        disrupted = disrupted_regions(interval.opening, interval.closing) & bool(shrinkage.size)
        if disrupted.any():
            self.notices.warn(
                "{count} region(s) more than doubled or halved in {since}-{year}, so for that period they take their "
                "parent's migration rates: {regions}.",
                count=int(disrupted.sum()),
                since=interval.since,
                year=interval.year,
                regions=listed(np.array(self.data.regions.names)[disrupted]),
            )
        if self.cohorts.min() < shrinkage.size:
            self.notices.assume("Cohorts of under {size:g} people lean on their parent's rates.", size=shrinkage.size)
        now = cohorts(interval.closing)
        now[:, NEWBORN] = interval.closing[:, NEWBORN]
        return shrinkage.net_migration(self.cohorts, self.change - self.abroad, disrupted, now)

    @property
    def start(self) -> Array:
        """The denominators of the rates of `flows`."""
        return self.steadied[0] if self.scenario.migration.reconciles else self.cohorts

    @property
    def net(self) -> Array:
        return self.steadied[1]

    @cached_property
    def flows(self) -> Flows:
        flows = observed_flows(self.scenario, self.data, self.interval, self.start, self.notices)
        if not self.scenario.migration.reconciles:
            return flows
        self.notices.assume("The flows are adjusted until each region's net flow by sex and age matches the censuses.")
        return reconcile(flows, self.net, self.data.grid, self.interval.year, self.notices)

    @property
    def residual(self) -> Array:
        """The change that deaths and `flows` leave."""
        if self.scenario.migration.reconciles:
            return self.abroad
        return self.change - in_totals(self.flows) + out_totals(self.flows)


def past_intervals(scenario: Scenario, data: Data, at_least: int) -> list[Interval]:
    """All intervals between censuses up to the base year, latest first."""
    population, step = data.censuses.population, data.grid.step
    found = intervals(population, scenario.base_year, step)
    if len(found) < at_least:
        needed = (found[-1].since if found else scenario.base_year) - step
        cause = f"rates for {at_least} past period(s) need the population of {needed}, but the years are "
        remedy = f"Add that year{', or lower `periods`' if found else ''}"
        raise InputError(data.names["population.file"], "column year", cause + listed(population), remedy)
    return found


def warn_of_interval(interval: Interval, data: Data, notices: Notices) -> None:
    years = {"since": interval.since, "year": interval.year}
    if interval.year - interval.since > data.grid.step:
        notices.warn(
            "The censuses of {since} and {year} are more than one step apart. The rates of a step are "
            "estimated from them, which smooths them over age.",
            **years,
        )
    shares = sorted(data.censuses.unknown_share[year] for year in years.values())
    if shares[0] == 0 and shares[1] > _MATERIAL_UNKNOWN_SHARE:
        notices.warn(
            "Of the censuses of {since} and {year}, one has people of unknown age ({share:.2%}) and the other "
            "none. If the other is officially imputed, rates taken across the two are distorted.",
            share=shares[1],
            **years,
        )


def among_regions(migrants: Array, start: Array, data: Data, year: int) -> Array:
    """Net international migrants by region, whether they are given so or for the nation."""
    if migrants.shape[-1] == len(data.grid.regions):
        return migrants
    shares = None if data.international_shares is None else data.international_shares.at(year)
    return share_out(migrants, start, data.grid, shares)
