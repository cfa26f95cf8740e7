"""Reading a scenario's data, where its control may be the result of another scenario."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.assembly.assumptions import assemble
from regionpop.assembly.control_rates import DOMESTIC, ControlRates, projected_accounts
from regionpop.assembly.data import Data
from regionpop.assembly.describe import describe
from regionpop.assembly.describe.nation import describe_nation
from regionpop.assembly.history import PastPeriod
from regionpop.assembly.nation import Nation
from regionpop.assembly.plan import plan
from regionpop.assembly.tables import COLUMNS, on_one_grid, read_tables
from regionpop.builtin import builtin_scenarios
from regionpop.engine.step import project
from regionpop.errors import InputError, collecting
from regionpop.grid import NEWBORN, SEXES, Array, Grid, total
from regionpop.inputs.reading import read_table
from regionpop.inputs.standard.table import Table
from regionpop.messages import Message, ScenarioText, Text
from regionpop.methods.auto.rules import SPANS_USED
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, Model, find_model, find_models
from regionpop.notices import Notices
from regionpop.scenario.load import load_national, load_scenario
from regionpop.scenario.schema import Scenario

_LONGEST_STEP = 5
"""A control scenario runs to a whole number of such steps, since this scenario's own step is not yet known."""
_VARIANT_LEVELS = {"medium": Message("medium"), "high": Message("high"), "low": Message("low")}


def models_for(scenario: Scenario, *asked: str | MigrationModel | None) -> list[Model]:
    """The models asked for, or else the scenario's own."""
    chosen = find_models([model for model in asked if model is not None])
    return chosen or [find_model(scenario.migration.model, scenario.name, at.key("migration.model"))]


def read_data(
    scenario: Scenario,
    models: Sequence[Model] | None = None,
    problems: list[InputError] | None = None,
    below: tuple[Path, ...] = (),
) -> Data:
    """The data that `models` need; without them, every year of it. It can be sent to another machine.

    `below` are the scenarios that are waiting for this one as their control.
    """
    notices = Notices()
    tables = read_tables(scenario, notices, problems)
    control_rates = None
    if scenario.control is not None and (path := scenario.control.scenario) is not None:
        with collecting(problems):
            if path in below:
                cause = Message(
                    "the scenario takes its control totals from itself, directly or through other scenarios"
                )
                raise InputError(
                    scenario.name,
                    at.key("control.scenario"),
                    cause,
                    Message("Name a scenario that does not depend on this one"),
                )
            last_step = scenario.end_year + (scenario.base_year - scenario.end_year) % _LONGEST_STEP
            tables["control.file"], control_rates = _projected(path, last_step, notices, (*below, path))
    if scenario.control is not None and scenario.control.national is not None:
        with collecting(problems):
            variant = scenario.control.variant or "medium"
            tables["control.file"], control_rates = _national(scenario.control.national, variant, notices)
    past = None if models is None else _past_counts_needed(scenario, models)
    data = on_one_grid(scenario, tables, notices, past, problems)
    return (
        replace(data, control_rates=control_rates.for_regions(data.grid, data.control))
        if control_rates and data.control
        else data
    )


def _past_counts_needed(scenario: Scenario, models: Sequence[Model]) -> int:
    settings = scenario.migration
    uses_auto = AUTO in models or settings.include_outside
    return max(SPANS_USED if uses_auto else 0, settings.periods_needed)


def _projected(path: Path, end_year: int, notices: Notices, below: tuple[Path, ...]) -> tuple[Table, ControlRates]:
    """Another scenario's censuses and projection, as a control whose regions are this one's parents.

    If it stops before `end_year` and has no control of its own, it is extended to that year.
    """
    scenario = load_scenario(path)
    models = models_for(scenario)
    data = read_data(scenario, models, below=below)
    if scenario.raking is None and end_year > scenario.end_year:
        scenario = scenario.model_copy(update={"end_year": end_year})
    assumptions = assemble(scenario, data, models)
    planned = plan(assumptions, models[0])
    ledger = project(assumptions.base, planned.periods)
    people = {year: counted for year, counted in data.censuses.population.items() if year <= scenario.base_year}
    people |= {
        year: end + assumptions.special_in(year) for year, end in zip(assumptions.years, ledger.end, strict=True)
    }
    accounts = {period.interval.year: _past_accounts(period) for period in assumptions.past}
    accounts |= projected_accounts(assumptions.years, planned.periods, ledger)
    title = ScenarioText("title", scenario.title or path.stem)
    notices.assume(Message('The regions are made to add up to the projection "{title}".', title=title), topic="control")
    its_notices = describe(assumptions, [planned])
    if path in builtin_scenarios().values():
        # A notice's label is never translated, so this goes by its name and not by its English title.
        label, topics = path.stem, ["outside"]
    else:
        label, topics = title.text, ["outside", "deaths"]
    passed_on = [notice for notice in its_notices.assumptions if notice.topic in topics]
    notices.include(Notices(passed_on, its_notices.warnings), about=label)
    return _as_control(people, data.grid, scenario.name), ControlRates(
        data.grid, accounts, assumptions.tells_abroad_apart
    )


def _national(path: Path, variant: str, notices: Notices) -> tuple[Table, ControlRates]:
    """One variant of a national scenario, projected and made into a control."""
    nation = Nation(load_national(path))
    periods = nation.periods(variant)
    ledger = project(nation.base, periods)
    years = (nation.settings.base_year, *nation.years)
    people = (nation.base, *ledger.end)
    own = describe_nation(nation, {variant: ledger})
    fertility, mortality = (_VARIANT_LEVELS[level] for level in nation.variants[variant])
    levels = Message("{fertility} fertility, {mortality} mortality", fertility=fertility, mortality=mortality)
    notices.assume(
        Message(
            "The control totals, which the regions must add up to, are the national projection {name} ({variant}).",
            name=path.stem,
            variant=levels,
        ),
        topic="control",
    )
    of_control = [replace(notice, topic="control") for notice in (*own.assumptions, *own.warnings)]
    notices.include(Notices(assumptions=of_control), about=path.stem)
    by_year = {year: total(p) for year, p in zip(years, people, strict=True)}
    table = _as_control(by_year, Grid(("",), nation.grid.ages), nation.settings.name)
    table = replace(table, columns=table.columns | {"variant": np.full(len(table), variant, dtype=object)})
    return table, ControlRates(nation.grid, projected_accounts(nation.years, periods, ledger))


def _as_control(people: dict[int, Array], grid: Grid, source: Text) -> Table:
    keys = {"year": list(people), "sex": SEXES, "age": grid.ages, "region": grid.regions}
    index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    frame = pd.DataFrame({"population": np.ravel(list(people.values()))}, index).reset_index()
    if len(grid.regions) == 1:
        frame = frame.drop(columns="region")
    table = read_table(frame, COLUMNS["control.file"].split())
    return replace(table, name=source, rows=np.zeros_like(table.rows))


def _past_accounts(period: PastPeriod) -> Array:
    """A past period's persons by the accounts of `ControlRates`."""
    at_risk, year, survival = period.cohorts, period.interval.year, period.survival
    deaths = at_risk * (1 - survival.at(year))
    abroad = period.abroad + survival.outside(year).abroad.net(at_risk)
    values = np.array([at_risk, deaths, period.interval.closing - at_risk + deaths - abroad, abroad])
    if not period.childbearing.by_rates:
        values[DOMESTIC:, :, NEWBORN] = 0.0
    return values
