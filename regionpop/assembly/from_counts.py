"""Turning a scenario's counts of births, deaths and moves abroad into the tables that the rest of it works from."""

from dataclasses import replace

import numpy as np

from regionpop import at
from regionpop.assembly.abroad import CountedAbroad
from regionpop.assembly.data import Data, FromCounts
from regionpop.assembly.history import past_intervals
from regionpop.assembly.survival import USUAL_IMPROVEMENT, part_improving
from regionpop.assembly.timeline import Timeline
from regionpop.errors import InputError
from regionpop.grid import FEMALE, Array, Grid
from regionpop.inputs.arrays.events import EVENT_KEYS, Events
from regionpop.messages import Message
from regionpop.methods.auto.rules import SPAN, SPANS_USED
from regionpop.methods.events import vital
from regionpop.methods.events.abroad import MovesAbroad
from regionpop.methods.events.counted import Counted
from regionpop.methods.fertility import regrouping
from regionpop.methods.series import Schedule, Series
from regionpop.methods.transitions.schedule import RogersCastro
from regionpop.scenario.schema import Scenario

YEARS_USED = SPAN * SPANS_USED
"""Counts go back as far as the history of migration that `auto` uses, which needs the deaths of its own time."""


def with_rates_from_counts(scenario: Scenario, data: Data, timeline: Timeline) -> Data:
    """The data with the rates of death, fertility and migration abroad that its counted events give.

    Rates that the scenario gives by region stay as they are. Rates without regions are the standard that is scaled.
    """
    events = events_before_base(data, scenario.base_year)
    for kind, key in EVENT_KEYS.items():
        counted = getattr(data.events, kind)
        if counted and not getattr(events, kind):
            cause = Message(
                "the table covers {first} to {last}, and has none of the {count} years before the count of {base_year}",
                first=min(counted),
                last=max(counted),
                count=YEARS_USED,
                base_year=scenario.base_year,
            )
            raise InputError(data.names[key], at.column("year"), cause, Message("Add the years up to that count"))

    made = FromCounts()
    if events.deaths and data.survival is None and not _is_by_region(data.death_rates):
        schedule, fall = _death_rates(events.deaths, scenario, data, timeline)
        data, made = replace(data, death_rates=schedule), replace(made, deaths=events.deaths, fall=fall)
    if events.births and scenario.births.by_rates and not _is_by_region(data.fertility_rates):
        schedule = _fertility_rates(events.births, data, scenario.base_year)
        data, made = replace(data, fertility_rates=schedule), replace(made, births=events.births)
    if events.immigrants and events.emigrants:
        made = replace(made, abroad=_abroad(events.immigrants, events.emigrants, scenario, data))
    return replace(data, from_counts=made)


def events_before_base(data: Data, base_year: int) -> Events:
    last = data.last_year_of_events(base_year)
    return data.events.between(last - YEARS_USED + 1, last)


def _is_by_region(rates: Schedule | None) -> bool:
    return rates is not None and rates.is_by_region


def _past_times(data: Data, base_year: int) -> dict[int, Array]:
    """The years that the rates are tabulated for, each with the times whose mean level it has.

    The base year has that of the day of its count. A past period takes its rates from the years on either side of
    its middle, so each of those has the mean level of a whole step around it.
    """
    step, day = data.grid.step, data.time_of_count(base_year) - base_year
    ends = [one.year for one in past_intervals(data.censuses, base_year) if one.year > base_year - YEARS_USED]
    years = sorted({end - back for end in ends for back in (step // 2, step // 2 + 1)})
    around: Array = np.arange(step, dtype=np.float64) - step // 2
    return {year: year + day + around for year in years} | {base_year: np.array([base_year + day])}


def _death_rates(deaths: Counted, scenario: Scenario, data: Data, timeline: Timeline) -> tuple[Schedule, float | None]:
    """The death rates, and the yearly fall built into their future years, if no life expectancy sets those."""
    base_year, given = scenario.base_year, data.death_rates
    part = part_improving(Grid((), vital.life_table_ages(data.grid)))
    standard = None if given is None else (given.rates.at(base_year)[..., 0], given.ages)
    rates = vital.death_rates(deaths, data.exposure(data.censuses, base_year), standard, USUAL_IMPROVEMENT, part)

    def past(times: Array) -> Array:
        """The mean rates at these times. Outside the counted years, they follow the trend of those years."""
        beyond = np.mean(times - times.clip(rates.years[0] + 0.5, rates.years[-1] + 0.5))
        return rates.pooled * rates.mean_level(times) * (1 - rates.fall * part) ** beyond

    by_year = {year: past(times) for year, times in _past_times(data, base_year).items()}
    fall = None
    if data.life_expectancy is None and data.life_expectancy_path is None:
        fall = rates.fall if scenario.survival.improvement is None else scenario.survival.improvement
        for year in range(base_year + SPAN, timeline.years[-1] + SPAN, SPAN):
            by_year[year] = by_year[base_year] * (1 - fall * part) ** (year - base_year)
    return Schedule(rates.ages, Series.of(by_year), is_by_region=True), fall


def _fertility_rates(births: Counted, data: Data, base_year: int) -> Schedule:
    exposure = data.exposure(data.without_special, base_year)
    given, standard = data.fertility_rates, None
    if given is not None:
        standard = regrouping(given.ages, Grid(("",), exposure.single_ages)) @ given.rates.at(base_year)[:, 0]
    rates = vital.fertility_rates(births, exposure, standard)
    levels = {year: rates.mean_level(times) for year, times in _past_times(data, base_year).items()}
    by_year = {year: rates.pooled[FEMALE] * level for year, level in levels.items()}
    return Schedule(rates.ages, Series.of(by_year), is_by_region=True)


def _abroad(immigrants: Counted, emigrants: Counted, scenario: Scenario, data: Data) -> CountedAbroad:
    base_year, schedule = scenario.base_year, RogersCastro(**dict(scenario.migration.schedule))
    moves = MovesAbroad.of(immigrants, emigrants, data.exposure(data.without_special, base_year), schedule)
    past = {one.year: moves.net_in_step(one.calendar_years) for one in past_intervals(data.censuses, base_year)}
    return CountedAbroad(immigrants, past, moves.exchange(data.time_of_count(base_year)))
