"""How the keys of a scenario bear on each other."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from regionpop import at
from regionpop.errors import InputError
from regionpop.inputs.arrays.rates import E0_RANGE, TFR_RANGE
from regionpop.messages import Message, listed
from regionpop.methods.series import Series
from regionpop.scenario.schema import Scenario, Survival

RIVALS = {
    "survival": ("file", "death_rates"),
    "migration": ("transitions", "moves"),
    "control": ("file", "scenario", "national"),
}
"""Keys of which a scenario may have only one."""


def check(scenario: Scenario) -> None:
    source = scenario.name
    for name, keys in RIVALS.items():
        given = [key for key in keys if getattr(getattr(scenario, name), key, None) is not None]
        if len(given) > 1:
            raise InputError(
                source,
                f"[{name}]",
                Message("it has both `{first}` and `{second}`", first=given[0], second=given[1]),
                Message("Keep one of them"),
            )
        if name == "control" and scenario.control is not None and not given and scenario.control.totals is None:
            raise InputError(
                source, at.key("control.file"), Message("it is missing"), Message("Add it to the scenario")
            )
    survival, births = scenario.survival, scenario.births
    if survival.life_expectancy_path is not None and not _has_life_table(survival) and survival.file is None:
        remedy = Message("Add `death_rates`, or the present `life_expectancy`")
        raise InputError(
            source, "[survival]", Message("`life_expectancy_path` needs present death rates to start from"), remedy
        )
    if births.by_rates and not births.has_rates:
        remedy = Message("Add `counts`, a table of births; or `rates`, a table with the columns age and rate")
        raise InputError(
            source, "[births]", Message('`method = "fertility_rates"` is set, but there are no fertility rates'), remedy
        )
    weights, periods, target = scenario.migration.weights, scenario.migration.periods, scenario.migration.target
    if weights is not None and (not any(weights) or len(weights) != (periods or len(weights))):
        cause = (
            Message("there are {count} weights for {periods} periods", count=len(weights), periods=periods)
            if any(weights)
            else Message("all the weights are zero")
        )
        raise InputError(
            source, at.key("migration.weights"), cause, Message("Give one for each period, the latest first")
        )
    if target is not None and target.year <= scenario.base_year:
        cause = Message("{year} is not after the base year {base_year}", year=target.year, base_year=scenario.base_year)
        raise InputError(source, at.key("migration.target.year"), cause, Message("Choose a later year"))
    for kind, (low, high) in (("tfr", TFR_RANGE), ("life_expectancy", E0_RANGE)):
        for lever in getattr(scenario.what_if, kind):
            for value in Series.of(lever.path).values:
                if not low <= value <= high:
                    remedy = Message("It must be from {low:g} to {high:g}", low=low, high=high)
                    raise InputError(
                        source,
                        at.key(f"what_if.{kind}.path"),
                        Message("{value:g} is out of range", value=value),
                        remedy,
                    )
    for kind, (low, high) in (("tfr", (0.1, 15)), ("life_expectancy", E0_RANGE), ("international", (-1e9, 1e9))):
        if (opinion := getattr(scenario.uncertainty, kind)) is None:
            continue
        key, rising = at.key(f"uncertainty.{kind}.values"), [*pairwise(opinion.percentiles), *pairwise(opinion.values)]
        if len(opinion.values) != len(opinion.percentiles) or any(a >= b for a, b in rising):
            cause = Message(
                "the values do not match the percentiles {percentiles}", percentiles=listed(opinion.percentiles)
            )
            raise InputError(
                source, key, cause, Message("Give one value for each percentile, and list both from lowest to highest")
            )
        if not low <= opinion.values[0] <= opinion.values[-1] <= high:
            raise InputError(
                source,
                key,
                Message("one of the values is out of range"),
                Message("They must be from {low:g} to {high:g}", low=low, high=high),
            )
    for name, measure in scenario.measures.items():
        if (measure.rates is None) == (measure.ages is None) or (measure.ages and measure.ages[0] > measure.ages[1]):
            remedy = Message("Give either `rates`, a table of age and rate, or `ages` like [6, 11]")
            raise InputError(source, f"[measures.{name}]", Message("the measure does not say whom to count"), remedy)
    if scenario.end_year <= scenario.base_year:
        cause = Message(
            "{year} is not after the base year {base_year}", year=scenario.end_year, base_year=scenario.base_year
        )
        raise InputError(source, at.key("end_year"), cause, Message("Choose a later year"))


def _has_life_table(survival: Survival) -> bool:
    return any(table is not None for table in (survival.deaths, survival.death_rates, survival.life_expectancy))


def idle_keys(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The (section, key) pairs that the rest of the scenario leaves without effect."""
    migration = scenario.migration
    idle: dict[str, list[str]] = {"population": [], "survival": [], "births": [], "migration": [], "control": []}
    if scenario.control is not None and scenario.raking is None:
        idle["control"] += ["rebase"]
    if scenario.population.boundaries is None:
        idle["population"] += ["boundary_code"]
    survival = scenario.survival
    has_life_table = survival.file is None and _has_life_table(survival)
    by_cohort_change = survival.file is None and not has_life_table
    idle["survival"] += [] if has_life_table else ["life_expectancy", "life_expectancy_path"]
    idle["survival"] += ["calibrate"] if by_cohort_change else []
    from_control = by_cohort_change and scenario.raking is not None and scenario.raking.file is None
    if from_control or (has_life_table and survival.life_expectancy_path is not None):
        idle["survival"] += ["improvement"]
    if not scenario.births.by_rates:
        idle["births"] += ["rates", "tfr", "tfr_path", "variant", "sex_ratio", "calibrate"]
    elif scenario.births.tfr_path is None:
        idle["births"] += ["variant"]
    idle["migration"] += _idle_keys_of_flows(scenario)
    idle["migration"] += [] if migration.reconciles or migration.model.lower() == "auto" else ["shrink"]
    if migration.international_method != "file" and (by_cohort_change or not migration.reconciles):
        idle["migration"] += ["international_shares"]
    idle["housing"] = _idle_keys_of_housing(scenario)
    return ((section, key) for section, keys in idle.items() for key in keys)


def _idle_keys_of_housing(scenario: Scenario) -> list[str]:
    housing, estates = scenario.housing, scenario.what_if.estate
    has_tables = housing.occupied is not None or housing.completions is not None
    is_total_set = scenario.raking is not None
    acts = {
        "realised": has_tables or bool(estates),
        "persons_per_dwelling": housing.completions is not None or any(not e.persons_per_dwelling for e in estates),
        "from_outside": not is_total_set and (has_tables or any(e.from_outside is None for e in estates)),
    }
    return [key for key, is_acting in acts.items() if not is_acting]


def _idle_keys_of_flows(scenario: Scenario) -> list[str]:
    """The keys that estimate what a table of moves already gives.

    A lever on moves in one direction may still need them, to estimate the moves with the outside.
    """
    migration = scenario.migration
    idle = [] if migration.transitions is None else ["moves_by_age"]
    if any(bool(lever.origins) != bool(lever.destinations) for lever in scenario.what_if.flows):
        return idle
    if migration.transitions is not None:
        return [*(() if shapes_other_moves(scenario) else ("schedule",)), "transitions_per_move", "move_rate", *idle]
    return [] if migration.moves is None and migration.moves_by_age is None else ["move_rate"]


def shapes_other_moves(scenario: Scenario) -> bool:
    """Whether `schedule` gives the ages of moves abroad, or of the moves that hold regions to their totals."""
    return scenario.migration.counts_abroad or (scenario.control is not None and scenario.control.totals is not None)


def cancelled_keys(scenario: Scenario) -> dict[str, str]:
    """The keys whose effect on the total is undone by raking, each with the lever that would have it."""
    if scenario.raking is None:
        return {}
    levers = dict.fromkeys(("births.counts", "births.rates", "births.tfr_path", "births.variant"), "tfr")
    levers |= {
        f"survival.{key}": "life_expectancy" for key in ("deaths", "death_rates", "life_expectancy_path", "improvement")
    }
    is_closed = scenario.migration.international_method == "none"
    levers["migration.international"] = "zero_net_migration" if is_closed else "migrants"
    levers["migration.net_per_year"] = "migrants"
    given = {*scenario.set_after_control, *["migration.international"] * is_closed} - {"migration.net_per_year"}
    given |= set() if scenario.migration.net_per_year is None else {"migration.net_per_year"}
    given |= {"survival.improvement"} if scenario.survival.improvement else set()
    idle = {".".join(key) for key in idle_keys(scenario)}
    return {key: lever for key, lever in levers.items() if key in given - idle}


def same_target(kind: str, first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether two levers set the same level for the same people, so that a later scenario's replaces an earlier's."""

    def named(lever: Mapping[str, Any]) -> tuple[set[str], object]:
        regions = lever.get("regions", ())
        return set(map(str, regions if isinstance(regions, list | tuple) else [regions])), lever.get("sex")

    return kind in ("tfr", "life_expectancy") and named(first) == named(second)


def resolved(scenario: Scenario) -> dict[str, Any]:
    """The scenario as plain values, with every default that has an effect filled in."""
    keys = scenario.model_dump(mode="json", exclude_none=True)
    keys["births"]["method"] = "fertility_rates" if scenario.births.by_rates else "child_woman_ratio"
    keys["migration"]["reconcile"] = scenario.migration.reconciles
    keys["migration"]["periods"] = len(scenario.migration.period_weights)
    keys["what_if"] = {kind: levers for kind, levers in keys["what_if"].items() if levers}
    for section, key in idle_keys(scenario):
        keys[section].pop(key, None)
    is_used = {"measures": keys["measures"], "housing": keys["housing"], "schools": scenario.schools.model_fields_set}
    return {name: section for name, section in keys.items() if is_used.get(name, True)}
