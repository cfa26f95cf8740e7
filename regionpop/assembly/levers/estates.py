"""The lever that adds an estate to a region. All of its homes come on top of the trend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.housing.completions import Calendar, net_gain_per_home
from regionpop.assembly.housing.origins import Market, Origins
from regionpop.assembly.housing.settling import HousingMigrants, with_newcomers
from regionpop.engine.step import Period
from regionpop.grid import Array, ratio
from regionpop.messages import Message
from regionpop.scenario.schema import EstateLever


@dataclass(frozen=True)
class Estate:
    """The `people` who move into its `region` in each period, and the share of them `from_outside` the area."""

    lever: EstateLever
    region: int
    people: Array
    from_outside: Array

    def net_gain(self, origins: Sequence[Origins], sizes: Array) -> float:
        """Its people, less any that its own region supplies because the others, of these `sizes`, are too small."""
        gain, is_its_region = 0.0, np.arange(len(sizes)) == self.region
        for usual, people, share in zip(origins, self.people, self.from_outside, strict=True):
            own = replace(usual, from_outside=share * is_its_region)
            gain += own.net_gains(people * is_its_region, sizes)[self.region]
        return gain


def estates_of(assumptions: Assumptions) -> list[Estate]:
    levers = assumptions.scenario.what_if.estate
    markets = _markets(assumptions) if levers else []
    return [_estate(lever, assumptions, markets) for lever in levers]


def _markets(assumptions: Assumptions) -> list[Market]:
    return [Market.of(assumptions, year, is_for_a_lever=True) for year in assumptions.years]


def _estate(lever: EstateLever, assumptions: Assumptions, markets: Sequence[Market]) -> Estate:
    settings, selection, calendar = assumptions.scenario.housing, assumptions.selection, Calendar.of(assumptions)
    region, *other_regions = np.flatnonzero(selection.regions([lever.region], "estate.region")).tolist()
    if other_regions:
        cause = Message("{word!r} is a group of regions", word=str(lever.region))
        raise selection.error("estate.region", cause, Message("Name the one region that the estate is in"))
    first, last = lever.built
    if first < calendar.first:
        cause = Message(
            "the people of homes built before {year} are in the base population already", year=calendar.first
        )
        remedy = Message("Give only the homes that are built from {year} on", year=calendar.first)
        raise selection.error("estate.built", cause, remedy)

    def from_outside(market: Market) -> float:
        if market.is_alone[region]:
            return 1.0
        return market.usual_share_from_outside()[region] if lever.from_outside is None else lever.from_outside

    is_building = np.array([first <= year <= last for year in calendar.years])
    homes_by_year = is_building * lever.dwellings * settings.realised / (last - first + 1)
    homes = calendar.by_period(homes_by_year)[:, 0]
    per_home = net_gain_per_home(assumptions, lever.persons_per_dwelling or settings.persons_per_dwelling)[region]
    return Estate(lever, region, homes * per_home, np.array(list(map(from_outside, markets))))


def with_estates(
    periods: Sequence[Period], estates: Sequence[Estate], assumptions: Assumptions
) -> tuple[list[Period], HousingMigrants | None]:
    people, from_outside = np.zeros((2, len(periods), len(assumptions.data.grid.regions)))
    for estate in estates:
        people[:, estate.region] += estate.people
        from_outside[:, estate.region] += estate.people * estate.from_outside
    has_homes = people.sum(axis=0) > 0
    if not has_homes.any():
        return list(periods), None
    shares = ratio(from_outside, people)
    origins = [Origins.of(market, has_homes, own) for market, own in zip(_markets(assumptions), shares, strict=True)]
    return with_newcomers(periods, assumptions, origins, people)
