"""Notices on a scenario's keys and its counts of people."""

from regionpop.inputs.population import Censuses
from regionpop.methods.intervals import Interval
from regionpop.notices import Notices
from regionpop.scenario import rules
from regionpop.scenario.schema import Scenario

_MATERIAL_UNKNOWN_SHARE = 1e-4


def tell_of_inputs(notices: Notices, scenario: Scenario, censuses: Censuses) -> None:
    for section, key in rules.idle_keys(scenario):
        if key in getattr(scenario, section).model_fields_set:
            notices.idle(f"{section}.{key}")
    if len(set(censuses.open_ages.values())) > 1:
        template = "The open age group differs between the censuses, so all are closed at the lowest: {age} and over."
        notices.warn(template, age=censuses.grid.ages[-1])


def tell_of_interval(notices: Notices, interval: Interval, censuses: Censuses) -> None:
    years = {"since": interval.since, "year": interval.year}
    if interval.year - interval.since > censuses.grid.step:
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
