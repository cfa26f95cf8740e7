"""Projecting from past censuses, and scoring against the later ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from regionpop import at
from regionpop.assembly.data import Data
from regionpop.assembly.describe.known import tell_of_dates
from regionpop.assembly.known import known_at
from regionpop.assembly.reading import read_data
from regionpop.errors import InputError
from regionpop.grid import Array, total
from regionpop.inputs.arrays.counts import Counts
from regionpop.inputs.reading import TableLike
from regionpop.messages import Message
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, FIVE_MODELS, Model, find_models
from regionpop.notices import Notices
from regionpop.results.record import Record, inputs_of
from regionpop.scenario import rules
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.studies.backtest.baselines import BASELINES
from regionpop.studies.backtest.flows import FlowCase, Migrants
from regionpop.studies.backtest.from_origin import Drawn, Paths, project_from
from regionpop.studies.backtest.hindsight import Hindsight
from regionpop.studies.backtest.origins import origins_of, tell_of_flows
from regionpop.studies.backtest.other_tables import OtherTables, tell_of_unscored
from regionpop.studies.backtest.scoring import Case, score
from regionpop.studies.parallel import in_order
from regionpop.studies.simulate import check_draws
from regionpop.version import __version__


def backtest(
    scenario: ScenarioLike = None,
    *,
    models: Sequence[str | MigrationModel] | None = None,
    origins: Sequence[int] | None = None,
    outside: Mapping[str, TableLike | Mapping[int, TableLike]] | None = None,
    observed: TableLike | None = None,
    observed_control: bool = False,
    draws: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    update_years: int = 0,
    future_housing: bool = False,
) -> pd.DataFrame:
    """Project from past censuses, using only what was known then, and score the projections against later ones.

    Args:
        scenario: as for `run`. Its control and its paths of TFR and life expectancy are left out.
        models: the models to score; by default Koike's five and `auto`. The naive baselines are always scored.
        origins: the census years to project from; by default, all that have a base period before them and a census
            after.
        outside: other people's projections to score, by name. Each is a table of `origin, year, region, population`
            and optionally `sex, age`; or a dictionary from each origin to such a table without `origin`.
        observed: a table of further counts to score against, in the same form without `origin`.
        observed_control: rake each projection to the national population that was later observed. This is hindsight,
            and the scores say so.
        draws, seed: also `simulate` each model, and score the 80% ranges of the regions' totals by `coverage`, `width`
            and `interval_score`.
        workers, scheduler: share the origins among this many local Dask processes, or the cluster at this address.
        update_years: let the models see the scenario's `updates` up to this many calendar years after each origin.
            This is hindsight, and the scores say so in a column of that name.
        future_housing: let the models see the rows under `[housing]` that are later than each origin, as if they had
            been planned. This is hindsight too, with a column of its own.

    Returns:
        A table of `error_measures` by `model, control, origin, horizon, basis, by, group`. In a row that pools all
        origins or all horizons, that key is missing. Where later transitions were counted, the models' flows are
        scored too. Pass the table to `comparison_tables` to learn which models really differ.
        `attrs["warnings"]` lists what deserves a second look.

    Examples:
        The mean absolute error, in per cent, in the prefectures' shares of the population five years after 2020:

        >>> import regionpop
        >>> scores = regionpop.backtest("japan", models=["pool"])
        >>> shares = scores.query("origin == 2020 and horizon == 5 and basis == 'share' and by == 'total'")
        >>> shares.set_index("model").mape[["pool", "no_change"]].round(2).to_dict()
        {'pool': 0.53, 'no_change': 2.52}
    """
    _check_randomness(draws, seed)
    settings = load_scenario(scenario)
    hindsight = Hindsight(observed_control, update_years, future_housing)
    hindsight.check(settings)
    chosen: list[Model] = find_models(models) if models else [*FIVE_MODELS, AUTO]
    names = [model.name for model in chosen]

    data = read_data(settings.model_copy(update={"control": None}))
    notices = data.notices
    others = OtherTables(data, notices, inputs_of(data))
    counts = {year: Counts.of(population) for year, population in data.censuses.population.items()}
    if observed is not None:
        counts = others.further_counts(observed) | counts
    rivals = others.projections(outside or {}, taken=[*names, *BASELINES])
    counted_migrants = _counted_migrants(data)

    starts = origins_of(settings, data, counts, origins, notices)
    tell_of_flows(notices, data, starts, chosen)
    later_counts = {origin: _counts_after(origin, counts, data.grid.step) for origin in starts}
    tasks = []
    for origin, later in later_counts.items():
        nation = _observed_nation(later) if observed_control else None
        tell_of_dates(notices, data, origin)
        known = known_at(origin, max(later), settings, data, update_years, future_housing=future_housing)
        with_flows = [year for year in later if origin in counted_migrants and year in counted_migrants]
        tasks.append((*known, chosen, list(later), with_flows, nation, draws, seed))
    results = in_order(project_from, tasks, workers=workers, scheduler=scheduler)

    cases, flows = [], []
    for (origin, later), found in zip(later_counts.items(), results, strict=True):
        notices.include(Notices(warnings=found.notices.warnings), about=str(origin))
        cases += _cases(origin, found.paths | rivals.get(origin, {}), found.drawn, later, counts[origin].totals)
        flows += [
            FlowCase(model, origin, year, migrants, counted_migrants[year], later[year].totals)
            for (model, year), migrants in found.migrants.items()
        ]
    tell_of_unscored(notices, data, cases, counts, rivals)
    scores = score(cases, flows, data.grid)
    hindsight.mark(scores, names)
    hindsight.tell(notices, settings)

    details: dict[str, Any] = {"backtest": {"origins": starts} | hindsight.to_json()}
    if draws:
        details["simulation"] = {"draws": int(draws), "seed": int(seed)}
    details["regions"] = vars(data.regions)
    source = {"source": "by origin", "reconciled": settings.migration.reconciles}
    record = Record(
        __version__, rules.resolved(settings), others.inputs, source, notices.assumptions, notices.warnings, details
    )
    scores.attrs = record.to_attrs() | {"kind": "backtest"}
    return scores


def _check_randomness(draws: int | None, seed: int) -> None:
    if draws is not None:
        check_draws(draws, seed)
    elif seed:
        cause = Message("nothing is random without draws")
        raise InputError(at.option("seed"), "", cause, Message("Give a number of draws too"))


def _counted_migrants(data: Data) -> dict[int, Migrants]:
    """The moves between the regions that each census counted. A lone region has none."""
    regions = len(data.grid.regions)
    if regions == 1:
        return {}
    return {year: Migrants.counted(transitions, regions) for year, transitions in (data.transitions or {}).items()}


def _counts_after(origin: int, counts: Mapping[int, Counts], step: int) -> dict[int, Counts]:
    """The counts that a projection from `origin` reaches, which are those a whole number of steps later."""
    return {year: counts[year] for year in sorted(counts) if year > origin and (year - origin) % step == 0}


def _observed_nation(later: Mapping[int, Counts]) -> dict[int, Array]:
    """The sum of the regions' counts by year, as (sex, age, 1), to serve as a control."""
    nation = {year: total(counts.cells) for year, counts in later.items() if counts.cells is not None}
    for year in later:
        if year not in nation or np.isnan(nation[year]).any():
            cause = Message("scaling to the observed national population needs every region by sex and age")
            remedy = Message("Add the missing rows, or leave out `--observed-control`")
            raise InputError(Message("the observed table"), at.cell(year=year), cause, remedy)
    return nation


def _cases(origin: int, paths: Paths, drawn: Drawn, later: Mapping[int, Counts], size: Array) -> list[Case]:
    """One case for each projection from this origin and each later count.

    All the projections of a year are scored on the same regions: those that every one of them covers.
    """
    cases = []
    for year, observed in later.items():
        projections = {name: path[year] for name, path in paths.items() if year in path}
        scored = np.isfinite(sum((counts.totals for counts in projections.values()), observed.totals))
        cases += [
            Case(name, origin, year, counts, observed, size, scored, drawn.get((name, year)))
            for name, counts in projections.items()
        ]
    return cases
