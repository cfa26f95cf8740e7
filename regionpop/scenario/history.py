"""What happened in the past periods: who was at risk, who moved where, and what is left over."""

from dataclasses import dataclass

from regionpop.assumptions.censuses import Interval, intervals
from regionpop.assumptions.flows.reconcile import reconcile
from regionpop.assumptions.international import share_out
from regionpop.errors import InputError, listed
from regionpop.grid import NEWBORN, Array, cohorts, total
from regionpop.migration.flows import Flows, in_totals, out_totals
from regionpop.notices import Notices
from regionpop.scenario.data import Data
from regionpop.scenario.flows import observed_flows
from regionpop.scenario.schema import Scenario
from regionpop.scenario.vital import Vital, recorded_international

_MATERIAL_UNKNOWN_SHARE = 1e-4


@dataclass(frozen=True)
class PastPeriod:
    """`start` has the period's births at age 0. `residual` is the change that deaths and `flows` leave."""

    start: Array
    flows: Flows
    residual: Array


def past_intervals(scenario: Scenario, data: Data, periods: int, notices: Notices) -> list[Interval]:
    """The latest `periods` intervals between censuses."""
    censuses, step = data.censuses, data.grid.step
    found = intervals(censuses.population, scenario.base_year, step)
    if len(found) < periods:
        needed = (found[-1].since if found else scenario.base_year) - step
        cause = f"rates for {periods} past period(s) need the population of {needed}, but the years are "
        remedy = f"Add that year{', or lower `periods`' if found else ''}"
        raise InputError(data.names["population.file"], "column year", cause + listed(censuses.population), remedy)
    for interval in found[:periods]:
        years = {"since": interval.since, "year": interval.year}
        if interval.year - interval.since > step:
            notices.warn(
                "The censuses of {since} and {year} are more than one step apart. The rates of a step are "
                "estimated from them, which smooths them over age.",
                **years,
            )
        shares = sorted(censuses.unknown_share[year] for year in years.values())
        if shares[0] == 0 and shares[1] > _MATERIAL_UNKNOWN_SHARE:
            notices.warn(
                "Of the censuses of {since} and {year}, one has people of unknown age ({share:.2%}) and the other "
                "none. If the other is officially imputed, rates taken across the two are distorted.",
                share=shares[1],
                **years,
            )
    return found[:periods]


def past_period(scenario: Scenario, data: Data, vital: Vital, interval: Interval, notices: Notices) -> PastPeriod:
    by_rates, year = scenario.births.by_rates, interval.year
    start = cohorts(interval.opening)
    start[:, NEWBORN] = (
        vital.births(year).births(interval.opening, interval.closing) if by_rates else interval.closing[:, NEWBORN]
    )
    kept = vital.survival_ratio(year) + (0.0 if vital.growth_rate is None else vital.growth_rate)
    change = interval.closing - start * kept
    if not by_rates:
        change[:, NEWBORN] = 0.0

    flows = observed_flows(scenario, data, interval, start, notices)
    if not scenario.migration.reconciles:
        return PastPeriod(start, flows, change - in_totals(flows) + out_totals(flows))
    notices.assume("The flows are adjusted until each region's net flow by sex and age matches the censuses.")
    abroad = among_regions(recorded_international(data, year), start, data, year)
    abroad = abroad + among_regions(total(change - abroad), start, data, year)
    return PastPeriod(start, reconcile(flows, change - abroad, data.grid, year, notices), abroad)


def among_regions(migrants: Array, start: Array, data: Data, year: int) -> Array:
    """Net international migrants by region, whether they are given so or for the nation."""
    if migrants.shape[-1] == len(data.grid.regions):
        return migrants
    shares = None if data.international_shares is None else data.international_shares.at(year)
    return share_out(migrants, start, data.grid, shares)
