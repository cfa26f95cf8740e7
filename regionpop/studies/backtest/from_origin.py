"""All that a backtest projects from one origin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from regionpop.assembly.assumptions import assemble
from regionpop.assembly.data import Data
from regionpop.assembly.describe import describe
from regionpop.assembly.describe.ranges import tell_of_ranges
from regionpop.assembly.plan import plan
from regionpop.assembly.uncertainty import draws_of
from regionpop.engine.raking import Control, Parents
from regionpop.grid import Array, cohorts, total
from regionpop.inputs.arrays.counts import Counts
from regionpop.migration.none import NoMigration
from regionpop.migration.registry import AUTO, FIVE_MODELS, Model
from regionpop.notices import Notices
from regionpop.results.kinds_of_moves import kind_under
from regionpop.scenario.schema import Scenario
from regionpop.studies.backtest.baselines import baselines
from regionpop.studies.backtest.flows import Migrants

Paths = dict[str, dict[int, Counts]]
"""Populations by the name of a projection and the year."""
Drawn = dict[tuple[str, int], Array]
"""Totals (draw, region) by model and year."""


@dataclass(frozen=True)
class Projected:
    """All that was projected from one origin. `migrants` are by model and the year that ends the period."""

    paths: Paths
    drawn: Drawn
    migrants: dict[tuple[str, int], Migrants]
    notices: Notices


def project_from(
    scenario: Scenario,
    data: Data,
    models: Sequence[Model],
    years: Sequence[int],
    years_of_flows: Sequence[int],
    nation: Mapping[int, Array] | None,
    draws: int | None,
    seed: int,
) -> Projected:
    """Project every model and baseline from the scenario's base year to each of `years`.

    `scenario` and `data` hold only what was known at that origin. `nation` is the population observed later, if the
    projections are to be raked to it.
    """
    parents = Parents.nation(len(data.grid.regions))
    controls = {year: Control(population, parents) for year, population in (nation or {}).items()}
    assumptions = replace(assemble(scenario, data, FIVE_MODELS), controls=controls)
    plans = [plan(assumptions, model) for model in models]
    positions = {year: assumptions.years.index(year) for year in years}
    found = Projected({}, {}, {}, describe(assumptions, plans))

    for one in plans:
        name, ledger = one.model.name, assumptions.project(one.periods)
        found.paths[name] = {year: Counts.of(ledger.end[position].copy()) for year, position in positions.items()}
        is_net_only = kind_under(one, assumptions) == "net"
        for year in years_of_flows:
            period = one.periods[positions[year]]
            ordinary = ledger.start[positions[year]] - cohorts(assumptions.special_in(year - data.grid.step))
            found.migrants[name, year] = Migrants.projected(period, ordinary, is_net_only=is_net_only)
        if draws:
            source = draws_of(assumptions, one.periods, is_auto=one.model is AUTO, settled=one.settled)
            tell_of_ranges(found.notices, source, scenario.uncertainty, assumptions.years)
            totals = source.totals(draws, seed)
            found.drawn.update({(name, year): totals[position] for year, position in positions.items()})

    national = nation
    if national is None:
        nobody_moves = assumptions.project(plan(assumptions, NoMigration).periods).end
        national = {year: total(nobody_moves[position]) for year, position in positions.items()}
    found.paths.update(baselines(data.censuses.population, data.grid, national, raked=nation is not None))
    if years_of_flows and data.transitions:
        repeated = Migrants.counted(data.transitions[scenario.base_year], len(data.grid.regions))
        found.migrants.update({("no_change", year): repeated for year in years_of_flows})
    return found
