"""How the keys of a scenario bear on each other."""

from collections.abc import Iterator, Mapping, Sequence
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
_LEVER_RANGES = {"tfr": TFR_RANGE, "life_expectancy": E0_RANGE}
_OPINION_RANGES = {"tfr": (0.1, 15), "life_expectancy": E0_RANGE, "international": (-1e9, 1e9)}
"""The TFR varies in logarithms, so an opinion of it cannot reach zero."""
_LEVERS_FOR_KEYS = {
    "births.counts": "tfr",
    "births.rates": "tfr",
    "births.tfr_path": "tfr",
    "births.variant": "tfr",
    "survival.deaths": "life_expectancy",
    "survival.death_rates": "life_expectancy",
    "survival.life_expectancy_path": "life_expectancy",
    "survival.improvement": "life_expectancy",
    "migration.international": "migrants",
    "migration.net_per_year": "migrants",
}
"""The keys whose effect on the total is undone by raking, each with the lever that would keep it."""


def check(scenario: Scenario) -> None:
    """Raise an `InputError` for the first keys that are valid each alone, but not together."""
    _check_rivals(scenario)
    _check_vital_rates(scenario)
    _check_weights(scenario)
    if scenario.migration.target is not None:
        _check_after_base_year(scenario, scenario.migration.target.year, "migration.target.year")
    _check_lever_paths(scenario)
    _check_opinions(scenario)
    _check_measures(scenario)
    _check_after_base_year(scenario, scenario.end_year, "end_year")


def _check_rivals(scenario: Scenario) -> None:
    for name, keys in RIVALS.items():
        section = getattr(scenario, name)
        given = [key for key in keys if getattr(section, key, None) is not None]
        if len(given) > 1:
            cause = Message("it has both `{first}` and `{second}`", first=given[0], second=given[1])
            raise InputError(scenario.name, f"[{name}]", cause, Message("Keep one of them"))
    if scenario.control is not None and scenario.raking is None and scenario.control.totals is None:
        remedy = Message("Add it to the scenario")
        raise InputError(scenario.name, at.key("control.file"), Message("it is missing"), remedy)


def _check_vital_rates(scenario: Scenario) -> None:
    survival, births = scenario.survival, scenario.births
    if survival.life_expectancy_path is not None and not _has_life_table(survival) and survival.file is None:
        cause = Message("`life_expectancy_path` needs present death rates to start from")
        remedy = Message("Add `death_rates`, or the present `life_expectancy`")
        raise InputError(scenario.name, "[survival]", cause, remedy)
    if births.by_rates and not births.has_rates:
        cause = Message('`method = "fertility_rates"` is set, but there are no fertility rates')
        remedy = Message("Add `counts`, a table of births; or `rates`, a table with the columns age and rate")
        raise InputError(scenario.name, "[births]", cause, remedy)


def _check_weights(scenario: Scenario) -> None:
    weights, periods = scenario.migration.weights, scenario.migration.periods
    if weights is None:
        return
    if not any(weights):
        cause = Message("all the weights are zero")
    elif periods is not None and len(weights) != periods:
        cause = Message("there are {count} weights for {periods} periods", count=len(weights), periods=periods)
    else:
        return
    remedy = Message("Give one for each period, the latest first")
    raise InputError(scenario.name, at.key("migration.weights"), cause, remedy)


def _check_after_base_year(scenario: Scenario, year: int, key: str) -> None:
    if year <= scenario.base_year:
        cause = Message("{year} is not after the base year {base_year}", year=year, base_year=scenario.base_year)
        raise InputError(scenario.name, at.key(key), cause, Message("Choose a later year"))


def _check_lever_paths(scenario: Scenario) -> None:
    for kind, (low, high) in _LEVER_RANGES.items():
        for lever in getattr(scenario.what_if, kind):
            for value in Series.of(lever.path).values:
                if not low <= value <= high:
                    cause = Message("{value:g} is out of range", value=value)
                    remedy = Message("It must be from {low:g} to {high:g}", low=low, high=high)
                    raise InputError(scenario.name, at.key(f"what_if.{kind}.path"), cause, remedy)


def _check_opinions(scenario: Scenario) -> None:
    for kind, (low, high) in _OPINION_RANGES.items():
        opinion = getattr(scenario.uncertainty, kind)
        if opinion is None:
            continue
        key, values, percentiles = at.key(f"uncertainty.{kind}.values"), opinion.values, opinion.percentiles
        if len(values) != len(percentiles) or not (_is_rising(values) and _is_rising(percentiles)):
            cause = Message("the values do not match the percentiles {percentiles}", percentiles=listed(percentiles))
            remedy = Message("Give one value for each percentile, and list both from lowest to highest")
            raise InputError(scenario.name, key, cause, remedy)
        if values[0] < low or values[-1] > high:
            remedy = Message("They must be from {low:g} to {high:g}", low=low, high=high)
            raise InputError(scenario.name, key, Message("one of the values is out of range"), remedy)


def _is_rising(values: Sequence[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(values))


def _check_measures(scenario: Scenario) -> None:
    for name, measure in scenario.measures.items():
        has_exactly_one = (measure.rates is None) != (measure.ages is None)
        has_reversed_ages = measure.ages is not None and measure.ages[0] > measure.ages[1]
        if not has_exactly_one or has_reversed_ages:
            cause = Message("the measure does not say whom to count")
            remedy = Message("Give either `rates`, a table of age and rate, or `ages` like [6, 11]")
            raise InputError(scenario.name, f"[measures.{name}]", cause, remedy)


def _has_life_table(survival: Survival) -> bool:
    """Whether a life table is given, or can be made from deaths or from a life expectancy."""
    return any(table is not None for table in (survival.deaths, survival.death_rates, survival.life_expectancy))


def idle_keys(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The (section, key) pairs that the rest of the scenario leaves without effect."""
    idle = {
        "population": ["boundary_code"] if scenario.population.boundaries is None else [],
        "survival": _idle_keys_of_survival(scenario),
        "births": _idle_keys_of_births(scenario),
        "migration": _idle_keys_of_migration(scenario),
        "control": ["rebase"] if scenario.control is not None and scenario.raking is None else [],
        "housing": _idle_keys_of_housing(scenario),
    }
    return ((section, key) for section, keys in idle.items() for key in keys)


def _estimates_deaths(survival: Survival) -> bool:
    return survival.file is None and not _has_life_table(survival)


def _idle_keys_of_survival(scenario: Scenario) -> list[str]:
    survival = scenario.survival
    uses_life_table = survival.file is None and _has_life_table(survival)
    idle = [] if uses_life_table else ["life_expectancy", "life_expectancy_path"]
    if _estimates_deaths(survival):
        idle.append("calibrate")
    takes_control_rates = _estimates_deaths(survival) and scenario.raking is not None and scenario.raking.file is None
    if takes_control_rates or (uses_life_table and survival.life_expectancy_path is not None):
        idle.append("improvement")
    return idle


def _idle_keys_of_births(scenario: Scenario) -> list[str]:
    if not scenario.births.by_rates:
        return ["rates", "tfr", "tfr_path", "variant", "sex_ratio", "calibrate"]
    return ["variant"] if scenario.births.tfr_path is None else []


def _idle_keys_of_migration(scenario: Scenario) -> list[str]:
    migration, idle = scenario.migration, _idle_keys_of_flows(scenario)
    if not migration.reconciles and migration.model.lower() != "auto":
        idle.append("shrink")
    shares_out_residual = migration.reconciles and not _estimates_deaths(scenario.survival)
    if migration.international_method != "file" and not shares_out_residual:
        idle.append("international_shares")
    return idle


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
        idle = ["transitions_per_move", "move_rate", *idle]
        return idle if shapes_other_moves(scenario) else ["schedule", *idle]
    return [] if migration.moves is None and migration.moves_by_age is None else ["move_rate"]


def shapes_other_moves(scenario: Scenario) -> bool:
    """Whether `schedule` gives the ages of moves abroad, or of the moves that bring regions to their totals."""
    return scenario.migration.counts_abroad or (scenario.control is not None and scenario.control.totals is not None)


def cancelled_keys(scenario: Scenario) -> dict[str, str]:
    """The keys that the scenario changes in vain, because raking undoes their effect, each with the lever to use.

    Most count only if they were set after the control was, since a control is usually made to fit the earlier ones.
    """
    if scenario.raking is None:
        return {}
    levers, changed = dict(_LEVERS_FOR_KEYS), set(scenario.set_after_control)
    if scenario.migration.international_method == "none":
        levers["migration.international"] = "zero_net_migration"
        changed.add("migration.international")
    if scenario.migration.net_per_year is None:
        changed.discard("migration.net_per_year")
    else:
        changed.add("migration.net_per_year")
    if scenario.survival.improvement:
        changed.add("survival.improvement")
    changed -= {".".join(key) for key in idle_keys(scenario)}
    return {key: lever for key, lever in levers.items() if key in changed}


def same_target(kind: str, first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether two levers set the same rate for the same people, so that a later scenario's replaces an earlier's."""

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
