"""Many random projections of one scenario, summarised as quantiles and probabilities."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import at, limits
from regionpop.assembly.assumptions import Assumptions, assemble
from regionpop.assembly.demand import Demand
from regionpop.assembly.describe.ranges import tell_of_ranges
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.assembly.uncertainty import NATIONAL, draws_of
from regionpop.assembly.vital_shape import VitalShape
from regionpop.engine.births import FertilityRates
from regionpop.engine.step import freeze_raking
from regionpop.errors import InputError, invalid_value
from regionpop.grid import Array
from regionpop.inputs.arrays.groups import TOTAL, Group
from regionpop.messages import Message
from regionpop.migration.protocol import MigrationModel
from regionpop.migration.registry import AUTO, Model
from regionpop.notices import Notices
from regionpop.results.definitions import STANDARD, Indicator, find_indicators
from regionpop.results.demand import measures_of
from regionpop.results.events import DEFAULT_EVENTS, Event
from regionpop.results.groups import groups_of, membership
from regionpop.results.labelling import label
from regionpop.results.people_of import people_of
from regionpop.results.record import Record
from regionpop.results.simulation import QUANTILES, Simulation
from regionpop.results.tables import long_form
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.studies.blas import one_blas_thread
from regionpop.studies.parallel import as_done
from regionpop.studies.simulate.draws import Summariser
from regionpop.studies.simulate.people import SharedByDraws
from regionpop.studies.simulate.quantiles import DrawnValues, quantiles_of

_BLOCKS_PER_BATCH = 8
"""Draws are projected a block at a time, and by default this many blocks make one task."""


def simulate(
    scenario: ScenarioLike = None,
    *,
    draws: int = 1000,
    seed: int = 0,
    model: str | MigrationModel | None = None,
    indicators: Sequence[str] | None = None,
    events: Sequence[str] | None = None,
    batch: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Simulation:
    """Project a scenario many times, with random errors in fertility, mortality and migration.

    Args:
        scenario, model: as for `run`.
        draws: the number of random projections.
        seed: the same seed gives the same numbers, whatever `batch`, `workers` and `scheduler` are.
        indicators: those to summarise besides `population`; by default all the standard ones.
        events: those whose chance is wanted, like `share_65_plus>40`; by default `index<100`, `index<80` and
            `index<50`.
        batch: about how many draws make one task.
        workers, scheduler: use this many local Dask processes, or the cluster at this address.

    Returns:
        Tables by name:

        - `quantiles`: those of each indicator, by year and region.
        - `probabilities`: the `probability` of each event in each year, and that of its having happened `by_then`.
        - `group_quantiles` and `group_probabilities`: the same for the total and the groups of regions.
        - `assumptions`: quantiles of the nation's fertility, life expectancy and migration in the period up to each
          year.

    Examples:
        The median and 80% range of Akita's population in 2050, in thousands. Take more draws for real work.

        >>> import regionpop
        >>> tables = regionpop.simulate("japan", draws=100, indicators=["population"])
        >>> akita = tables["quantiles"].query("region == '05' and year == 2050").set_index("quantile")
        >>> (akita.value[[0.1, 0.5, 0.9]] / 1000).round().to_dict()
        {0.1: 526.0, 0.5: 563.0, 0.9: 596.0}
    """
    check_draws(draws, seed)
    if batch is not None and batch < 1:
        raise InputError(at.option("batch"), "", invalid_value(batch), Message("Use 1 or more"))
    loaded = load_scenario(scenario)
    models = models_for(loaded, model)
    assumptions = assemble(loaded, read_data(loaded, models), models)
    return simulate_assumptions(
        assumptions,
        models[0],
        draws=draws,
        seed=seed,
        indicators=indicators,
        events=events,
        batch=batch,
        workers=workers,
        scheduler=scheduler,
    )


@one_blas_thread()
def simulate_assumptions(
    assumptions: Assumptions,
    model: Model,
    *,
    draws: int,
    seed: int = 0,
    indicators: Sequence[str] | None = None,
    events: Sequence[str] | None = None,
    batch: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Simulation:
    """`simulate` for a scenario that has been read and assembled already."""
    grid, years = assumptions.data.grid, (assumptions.scenario.base_year, *assumptions.years)
    planned = plan(assumptions, model)
    projection = label(assumptions, [planned], [assumptions.project(planned.periods)])
    measures, groups = measures_of(projection)[0], groups_of(projection)

    asked = None if indicators is None else ["population", *np.atleast_1d(indicators).tolist()]
    chosen = find_indicators(asked, grid.ages, measures=measures)
    names = [indicator.name for indicator in chosen]
    watched = _events_by_text(events, grid.ages, measures)
    _check_size(draws * len(names) * len(years) * len(grid.regions))

    frozen = freeze_raking(assumptions.base, planned.periods)
    source = draws_of(
        assumptions, frozen, _realised(projection), is_auto=planned.model is AUTO, settled=planned.settled
    ).in_single_precision()
    shared = SharedByDraws(
        years,
        grid.ages,
        members=np.ascontiguousarray(membership(groups, grid.regions).T, source.base.dtype),
        shape=VitalShape.of(planned.periods, assumptions.base, grid),
        measures=measures,
        has_newborn_deaths=isinstance(planned.periods[0].births, FertilityRates),
    )
    central = _central_values(projection, groups, [*chosen, *(event.indicator for event in watched.values())])
    summariser = Summariser.of(source, seed, shared, names, list(watched), central)
    outcome = _drawn(summariser, chosen, draws, batch, workers=workers, scheduler=scheduler)
    frames = _tables(outcome, summariser, grid.regions, [group.code for group in groups])

    record = Record.of(projection)
    notices = Notices(record.assumptions, record.warnings)
    tell_of_ranges(notices, source, assumptions.scenario.uncertainty, assumptions.years)
    notices.assume(
        Message(
            "The ranges come from {draws:,} projections with random errors (random seed {seed}).",
            draws=int(draws),
            seed=int(seed),
        ),
        topic="ranges",
    )
    record.details["simulation"] = {"draws": int(draws), "seed": int(seed)}
    return Simulation(frames, record.to_attrs() | {"kind": "simulation"}, projection.assign_attrs(record.to_attrs()))


class _Outcome(NamedTuple):
    """What all the draws come to. The areas are the regions and then the groups."""

    quantiles: Array  # by (indicator, year, area, quantile)
    probabilities: Array  # by (in that year or by then, event, year, area)
    assumed: Array  # by (assumption, period, quantile)


def _events_by_text(texts: Sequence[str] | None, ages: Sequence[int], measures: Sequence[Demand]) -> dict[str, Event]:
    """The events asked for, or the usual ones. Each is there once, under its text in standard form."""
    asked = DEFAULT_EVENTS if texts is None else np.atleast_1d(texts).tolist()
    events = (Event.parse(text, ages, measures) for text in asked)
    return {str(event): event for event in events}


def _check_size(values: int) -> None:
    most = int(limits.SIMULATED_VALUES * limits.room())
    if values > most:
        cause = Message("draws x indicators x years x regions may be at most {most:,}", most=most)
        raise InputError(at.option("draws"), "", cause, Message("Ask for fewer draws, or name the indicators"))


def _central_values(
    projection: xr.Dataset, groups: Sequence[Group], indicators: Sequence[Indicator]
) -> dict[str, Array]:
    """Each indicator in the projection without errors, by (year, area)."""
    areas = people_of(projection), people_of(projection, groups)
    distinct = {indicator.name: indicator for indicator in indicators}
    return {
        name: np.concatenate([indicator.compute(people)[0] for people in areas], axis=-1)
        for name, indicator in distinct.items()
    }


def _drawn(
    summariser: Summariser,
    indicators: Sequence[Indicator],
    draws: int,
    batch: int | None,
    *,
    workers: int | None,
    scheduler: str | None,
) -> _Outcome:
    """Project all the draws, in tasks of a whole number of blocks, and gather what they come to."""
    block = summariser.source.block
    size = block * (_BLOCKS_PER_BATCH if batch is None else ceil(batch / block))
    spans = [(first, min(first + size, draws)) for first in range(0, draws, size)]
    central = np.array([summariser.central[indicator.name] for indicator in indicators])
    values = DrawnValues(indicators, central, draws)
    assumed = np.empty((len(NATIONAL), len(summariser.source.periods), draws))
    counts = np.zeros((2, len(summariser.events), *central.shape[1:]))
    for task, done in as_done(Summariser.of_draws, spans, shared=(summariser,), workers=workers, scheduler=scheduler):
        span = slice(*spans[task])
        values.add(span, done.gaps)
        assumed[..., span] = done.assumed
        counts += done.counts
    return _Outcome(values.quantiles(), counts / draws, quantiles_of(assumed))


def _tables(
    outcome: _Outcome, summariser: Summariser, regions: Sequence[str], groups: Sequence[str]
) -> dict[str, pd.DataFrame]:
    years, frames = summariser.shared.years, {}
    for prefix, codes, areas in (("", regions, slice(len(regions))), ("group_", groups, slice(len(regions), None))):
        keys = {"year": years, "region": codes}
        values = outcome.quantiles[:, :, areas].transpose(1, 2, 0, 3)
        table = long_form(keys | {"indicator": summariser.names, "quantile": QUANTILES}, value=values)
        frames[f"{prefix}quantiles"] = table[table.value.notna()].reset_index(drop=True)
        in_year, by_then = outcome.probabilities[..., areas].transpose(0, 2, 3, 1)
        frames[f"{prefix}probabilities"] = long_form(
            keys | {"event": summariser.events}, probability=in_year, by_then=by_then
        )
    frames["assumptions"] = long_form(
        {"year": years[1:], "assumption": NATIONAL, "quantile": QUANTILES}, value=outcome.assumed.swapaxes(0, 1)
    )
    return frames


def _realised(projection: xr.Dataset) -> dict[str, Array]:
    """The TFR and life expectancy of all the regions together by period, as the indicators have them."""
    whole = people_of(projection, [group for group in groups_of(projection) if group.code == TOTAL])
    tfr, e0 = (np.nan_to_num(STANDARD[name].compute(whole)[0, 1:, 0]) for name in ("tfr", "e0"))
    return {"tfr": tfr, "life_expectancy": e0}


def check_draws(draws: int, seed: int) -> None:
    if not 1 <= draws <= limits.DRAWS:
        raise InputError(at.option("draws"), "", invalid_value(draws), Message("Use 1 to {most:,}", most=limits.DRAWS))
    if seed < 0:
        raise InputError(at.option("seed"), "", invalid_value(seed), Message("Use 0 or more"))
