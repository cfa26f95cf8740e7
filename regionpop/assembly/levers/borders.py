"""Levers on migration into and out of the area."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.levers.between_regions import FlowLevers, closed_part
from regionpop.assembly.levers.vital import with_raking_in_births
from regionpop.assembly.past_moves import two_way_rates
from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.raking import FrozenRaking
from regionpop.engine.step import Period, cohorts_at_risk
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array
from regionpop.messages import Message
from regionpop.scenario.schema import FlowsLever, MigrantsLever, ZeroNetLever

_TOLERANCE = 0.01
"""Added migrants are spared from raking if it would change their number, at first or on average, by a larger share."""


@dataclass(frozen=True)
class OutsideLevers:
    """What a scenario's levers do to the moves of its `baseline` with the outside.

    With `includes_outside`, levers on moves within the country also act on those that cannot be told from moves abroad.
    """

    assumptions: Assumptions
    baseline: Sequence[Period]
    includes_outside: bool

    @property
    def is_changed(self) -> bool:
        what_if = self.assumptions.scenario.what_if
        closes_the_country = bool(what_if.zero_net_migration) and self._has_moves_with_the_country
        return bool(what_if.migrants or self.flows or self.closing_abroad or closes_the_country)

    @cached_property
    def flows(self) -> list[FlowsLever]:
        """The levers on flows that act on moves with the outside. One that names both sides acts only between them.

        Under a control the area's net gain is the control's, unless a lever is on the whole area's moves.
        """
        levers = self.assumptions.scenario.what_if.flows
        if not (levers and self.includes_outside):
            return []
        open_ended = [lever for lever in levers if not (lever.origins and lever.destinations)]
        has_net = self._acts_on_abroad or self._has_moves_with_the_country
        return [
            lever for lever in open_ended if self.is_on_the_area(lever) or (has_net and not self.assumptions.controls)
        ]

    @cached_property
    def closing_abroad(self) -> list[ZeroNetLever]:
        """The levers on zero net migration that also bring the net migration from abroad to zero."""
        levers = self.assumptions.scenario.what_if.zero_net_migration
        return [lever for lever in levers if lever.international or self._acts_on_abroad]

    def is_on_the_area(self, lever: FlowsLever) -> bool:
        """Whether it names all the regions on one side, which leaves only the outside for the other."""
        named = lever.origins or lever.destinations
        return bool(named) and bool(self.assumptions.selection.regions(named, "flows").all())

    def with_levers(self, periods: Sequence[Period]) -> list[Period]:
        """The periods with their flows scaled, then their net migration closed, and then with the added migrants."""
        assumptions = self.assumptions
        if self.flows:
            at_risk = cohorts_at_risk(assumptions.base, self.baseline)
            periods = list(map(self._scaled, periods, assumptions.years, at_risk))
        periods = list(map(self._closed, periods, assumptions.years))
        for lever in assumptions.scenario.what_if.migrants:
            periods = self._with_migrants(periods, lever)
        return periods

    @property
    def _acts_on_abroad(self) -> bool:
        return self.includes_outside and not self.assumptions.tells_abroad_apart

    @cached_property
    def _has_moves_with_the_country(self) -> bool:
        nets = (period.outside.country.net(self.assumptions.base) for period in self.baseline)
        return any(np.abs(net).max() > 1e-6 for net in nets)

    def _scaled(self, period: Period, year: int, at_risk: Array) -> Period:
        """The period with its moves with the outside scaled by the levers on flows.

        The baseline has net moves only, so for a lever on the whole area, those who move both ways are estimated too.
        """
        assumptions, outside = self.assumptions, period.outside

        def factors(levers: Sequence[FlowsLever]) -> tuple[Array, Array]:
            return FlowLevers(levers, assumptions.selection, assumptions.timeline).with_the_outside(year)

        on_gains, on_losses = factors(self.flows)

        def by_sign(net: Array | None) -> Array | None:
            return None if net is None else net * np.where(net > 0, on_gains, on_losses)

        def scaled(exchange: Exchange) -> Exchange:
            return Exchange(by_sign(exchange.persons), by_sign(exchange.rate))

        inward, outward = factors([lever for lever in self.flows if self.is_on_the_area(lever)])
        rate = two_way_rates(assumptions.flow_source, assumptions.scenario.migration, assumptions.base)
        both_ways = Exchange(at_risk * rate * (inward - 1), -rate * (outward - 1))
        if self._acts_on_abroad:
            outside = replace(outside, abroad=scaled(outside.abroad) + both_ways, country=scaled(outside.country))
        else:
            outside = replace(outside, country=scaled(outside.country) + both_ways)
        return replace(period, outside=outside)

    def _closed(self, period: Period, year: int) -> Period:
        """The period with its net migration from outside reduced by the levers on zero net migration."""
        assumptions, outside = self.assumptions, period.outside
        at_home, abroad = (
            closed_part(levers, year, assumptions.selection, assumptions.timeline)
            for levers in (assumptions.scenario.what_if.zero_net_migration, self.closing_abroad)
        )
        if not at_home.any():
            return period
        outside = Outside(
            outside.abroad.scaled(1 - abroad),
            outside.country.scaled(1 - at_home),
            outside.beyond_control.scaled(1 - abroad),
        )
        if not isinstance(period.control, FrozenRaking):
            return replace(period, outside=outside)
        # Raking mostly corrects migration from abroad, so it must go as that does.
        faded = period.control.faded(ALIVE_AT_START, abroad)
        return with_raking_in_births(replace(period, outside=outside, control=faded), abroad)

    def _with_migrants(self, periods: Sequence[Period], lever: MigrantsLever) -> list[Period]:
        """The periods with the lever's migrants, spread equally over its sexes and ages, and by size over regions."""
        selection, timeline = self.assumptions.selection, self.assumptions.timeline
        shares = selection.cells(lever, "migrants") * (self.assumptions.base.sum(axis=(0, 1)) + 1e-9)
        shares = shares * selection.regions(lever.regions, "migrants")
        if isinstance(periods[0].births, ChildWomanRatio):
            shares[:, NEWBORN] = 0.0
        if not shares.any():
            cause = Message(
                "migrants cannot be added to the first age group, because the child-woman ratio sets its size"
            )
            raise selection.error("migrants.ages", cause, Message("Choose older ages"))
        per_year = timeline.path(0.0, lever.per_year)

        rakings = [period.control for period, year in zip(periods, timeline.years, strict=True) if lever.applies(year)]
        kept = [np.average(raking.factor, weights=shares) for raking in rakings if isinstance(raking, FrozenRaking)]
        is_distorted = bool(kept) and max(abs(kept[0] - 1), abs(float(np.mean(kept)) - 1)) > _TOLERANCE

        def joined(period: Period, year: int) -> Period:
            persons = shares / shares.sum() * per_year.at(year - timeline.step / 2) * timeline.step
            if is_distorted and isinstance(period.control, FrozenRaking):
                period = replace(period, control=period.control.sparing(persons))
            return replace(period, outside=period.outside + Outside(Exchange(persons)))

        dated = zip(periods, timeline.years, strict=True)
        return [joined(period, year) if lever.applies(year) else period for period, year in dated]
