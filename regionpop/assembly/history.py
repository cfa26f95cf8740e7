"""What happened in the past periods: who was at risk, who moved where, and what is left over."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from regionpop import at
from regionpop.assembly.abroad import Abroad
from regionpop.assembly.births import Childbearing
from regionpop.assembly.past_moves import FlowSource, PastFlows
from regionpop.assembly.survival import Survival
from regionpop.engine.births import FertilityRates
from regionpop.errors import InputError
from regionpop.grid import NEWBORN, Array, cohorts, total
from regionpop.inputs.arrays.population import Censuses
from regionpop.messages import Message, Text, listed
from regionpop.methods.intervals import Interval, intervals
from regionpop.methods.shrinkage import Shrinkage, disrupted_regions
from regionpop.methods.transitions.reconcile import reconcile
from regionpop.migration.flows import Flows, in_totals, out_totals


@dataclass(frozen=True)
class PastPeriod:
    """One past period, in persons by (sex, age at the end, region). Each part is worked out when it is first needed.

    With `reconciles`, the flows are adjusted until their net is the change that the counts show.
    """

    interval: Interval
    survival: Survival
    childbearing: Childbearing
    international: Abroad
    shrinkage: Shrinkage
    flow_source: FlowSource
    reconciles: bool

    @cached_property
    def cohorts(self) -> Array:
        """Those at risk, with the period's births at age 0."""
        opening, closing = self.interval.opening, self.interval.closing
        start = cohorts(opening)
        rule = self.childbearing.at(self.interval.year)
        start[:, NEWBORN] = rule.births(opening, closing) if isinstance(rule, FertilityRates) else closing[:, NEWBORN]
        return start

    @cached_property
    def change(self) -> Array:
        """The change in each cohort that deaths, and moves to and from the outside, do not explain."""
        change = self.interval.closing - self.cohorts * self.survival.cohort_change(self.interval.year)
        if not self.childbearing.by_rates:
            change[:, NEWBORN] = 0.0
        return change

    @cached_property
    def abroad(self) -> Array:
        """Recorded international migration, plus each region's share of what the nation has beyond it."""
        year, among_regions = self.interval.year, self.international.among_regions
        recorded = among_regions(self.international.recorded(year), self.cohorts, year)
        return recorded + among_regions(total(self.change - recorded), self.cohorts, year)

    @property
    def from_outside(self) -> Array:
        """The whole area's change, by (sex, age, 1), that neither deaths nor recorded migration from abroad explain."""
        year = self.interval.year
        net = total(self.interval.closing - self.cohorts * self.survival.at(year))
        net -= total(self.international.recorded(year))
        if not self.childbearing.by_rates:
            net[:, NEWBORN] = 0.0
        return net

    @cached_property
    def disrupted(self) -> np.ndarray:
        """By region, whether it changed too much to keep its own rates, and takes its parent's."""
        return self.doubled_or_halved & bool(self.shrinkage.size)

    @property
    def doubled_or_halved(self) -> np.ndarray:
        return disrupted_regions(self.interval.opening, self.interval.closing)

    @cached_property
    def shrunk(self) -> tuple[Array, Array]:
        """The cohorts and their net internal migration by the counts, with small ones shrunk towards their parent."""
        now = cohorts(self.interval.closing)
        now[:, NEWBORN] = self.interval.closing[:, NEWBORN]
        return self.shrinkage.net_migration(self.cohorts, self.change - self.abroad, self.disrupted, now)

    @property
    def start(self) -> Array:
        """The denominators of the rates of `flows`."""
        return self.shrunk[0] if self.reconciles else self.cohorts

    @property
    def net(self) -> Array:
        return self.shrunk[1]

    @cached_property
    def found(self) -> PastFlows:
        """The flows between regions, with a note of what their data lacked."""
        found = self.flow_source.of(self.interval, self.start)
        if not self.reconciles:
            return found
        flows, miss = reconcile(found.flows, self.net)
        return replace(found, flows=flows, unreconciled=miss)

    @property
    def flows(self) -> Flows:
        return self.found.flows

    @property
    def residual(self) -> Array:
        """The change that deaths and `flows` leave."""
        return self.abroad if self.reconciles else self.change - in_totals(self.flows) + out_totals(self.flows)


def past_intervals(
    censuses: Censuses, base_year: int, at_least: int = 0, file: Text = "", otherwise: Text = ""
) -> list[Interval]:
    """All intervals between censuses up to the base year, latest first.

    With fewer than `at_least` it is an error in `file`, and `otherwise` says how to do without any.
    """
    population, step = censuses.population, censuses.grid.step
    early = {year for year, count in censuses.about.items() if count.kind.is_early}
    found = [replace(interval, early=early) for interval in intervals(population, base_year, step)]
    if len(found) < at_least:
        needed = (found[-1].since if found else base_year) - step
        values = {"needed": needed, "years": listed(population)}
        if at_least == 1:
            cause = Message(
                "rates for a past period need the population of {needed}, but the years are {years}", **values
            )
        else:
            cause = Message(
                "rates for {count} past periods need the population of {needed}, but the years are {years}",
                count=at_least,
                **values,
            )
        if found:
            remedy = Message("Add that year or an earlier one, or lower `periods`")
        else:
            remedy = Message(
                "Add that year or an earlier one; or, to project without migration, {changes}", changes=otherwise
            )
        raise InputError(file, at.column("year"), cause, remedy)
    return found
