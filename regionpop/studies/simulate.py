"""Many random projections of one scenario, summarised as quantiles and probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import limits
from regionpop.engine.step import freeze_raking
from regionpop.errors import InputError
from regionpop.grid import Array, ratio
from regionpop.migration.protocol import MigrationModel
from regionpop.scenario.load import ScenarioLike
from regionpop.scenario.uncertainty import NATIONAL, Draws, Errors, draws_of
from regionpop.studies.definitions import People, find_indicators
from regionpop.studies.events import DEFAULT_EVENTS, Event
from regionpop.studies.indicators import grouped, groups_of, membership, people_of
from regionpop.studies.parallel import as_done
from regionpop.studies.run import prepare, project_models, record_of
from regionpop.studies.tables import Tables, long_form

QUANTILES = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
_BLOCKS_PER_BATCH = 8
_TOTALS = ("start", "births", "deaths", "in_migrants", "out_migrants", "international")


class Simulation(Tables):
    """The tables of `simulate`. `projection` is what `run` gives for the same scenario."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], attrs: dict[str, Any], projection: xr.Dataset) -> None:
        super().__init__(frames, attrs)
        self.projection = projection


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
        seed: the same seed gives the same numbers, whatever `batch`, `workers` and `scheduler` are.
        indicators: those to summarise besides `population`; by default all the standard ones.
        events: like `share_65_plus>40`; by default `index<100`, `index<80` and `index<50`.
        batch: about how many draws make one task.
        workers, scheduler: use so many local Dask processes, or the cluster at this address.

    Returns:
        `quantiles` of each indicator by year and region; `probabilities` of each event in that year, and `by_then`;
        the same for groups of regions; and quantiles of the nation's `assumptions` in the period up to each year.
    """
    check_draws(draws, seed)
    if batch is not None and batch < 1:
        raise InputError("the batch option", "", f"{batch} will not do", "Use 1 or more")
    assumptions, models = prepare(scenario, model)
    grid, years = assumptions.data.grid, (assumptions.scenario.base_year, *assumptions.years)
    asked = None if indicators is None else ["population", *np.atleast_1d(indicators).tolist()]
    names = [indicator.name for indicator in find_indicators(asked, grid.ages)]
    texts = DEFAULT_EVENTS if events is None else np.atleast_1d(events).tolist()
    chances = list(dict.fromkeys(str(Event.parse(text, grid.ages)) for text in texts))
    if draws * len(names) * len(years) * len(grid.regions) > limits.SIMULATED_VALUES:
        cause = f"draws x indicators x years x regions may be at most {limits.SIMULATED_VALUES:,}"
        raise InputError("the draws option", "", cause, "Ask for fewer draws, or name the indicators")

    periods = assumptions.periods(models[0])
    projection = project_models(assumptions, models, [periods])
    source, groups = draws_of(assumptions, freeze_raking(assumptions.base, periods)), groups_of(projection)
    areas = people_of(projection), people_of(grouped(projection, groups))
    central = np.array(
        [np.concatenate([i.compute(a)[0] for a in areas], -1) for i in find_indicators(names, grid.ages)]
    )
    summary = _Summary(source, seed, years, grid.ages, membership(groups, grid.regions), names, chances, central)

    size = source.block * (_BLOCKS_PER_BATCH if batch is None else -(-batch // source.block))
    spans = [(first, min(first + size, draws)) for first in range(0, draws, size)]
    gaps, assumed = np.empty((*central.shape, draws), np.float32), np.empty((len(NATIONAL), len(periods), draws))
    counts = np.zeros((2, len(chances), *central.shape[1:]))
    for task, done in as_done(_Summary.of_draws, spans, shared=(summary,), workers=workers, scheduler=scheduler):
        gaps[..., slice(*spans[task])], assumed[..., slice(*spans[task])] = done[:2]
        counts += done[2]

    values, frames = _quantiles(gaps) + np.nan_to_num(central)[..., None], {}
    for prefix, codes, part in (
        ("", grid.regions, slice(len(grid.regions))),
        ("group_", [group.code for group in groups], slice(len(grid.regions), None)),
    ):
        keys = {"year": years, "region": codes}
        table = long_form(
            keys | {"indicator": names, "quantile": QUANTILES}, value=values[:, :, part].transpose(1, 2, 0, 3)
        )
        frames[f"{prefix}quantiles"] = table[table.value.notna()].reset_index(drop=True)
        in_year, by_then = counts[..., part].transpose(0, 2, 3, 1) / draws
        frames[f"{prefix}probabilities"] = long_form(keys | {"event": chances}, probability=in_year, by_then=by_then)
    frames["assumptions"] = long_form(
        {"year": years[1:], "assumption": NATIONAL, "quantile": QUANTILES}, value=_quantiles(assumed).swapaxes(0, 1)
    )
    assumptions.notices.assume(
        "Ranges are of {draws:,} random projections, seed {seed}.", draws=int(draws), seed=int(seed)
    )
    record = record_of(assumptions, models)
    record.details["simulation"] = {"draws": int(draws), "seed": int(seed)}
    return Simulation(frames, record.to_attrs() | {"kind": "simulation"}, projection.assign_attrs(record.to_attrs()))


def check_draws(draws: int, seed: int) -> None:
    if not 1 <= draws <= limits.DRAWS:
        raise InputError("the draws option", "", f"{draws} will not do", f"Use 1 to {limits.DRAWS:,}")
    if seed < 0:
        raise InputError("the seed option", "", f"{seed} will not do", "Use 0 or more")


def _quantiles(values: np.ndarray) -> np.ndarray:
    """The nearest draw along the last axis, which is sorted in place. Undefined if any draw is."""
    values.sort(axis=-1)
    picked = values[..., np.rint(np.multiply(QUANTILES, values.shape[-1] - 1)).astype(int)]
    return np.where(np.isnan(values[..., -1:]), np.nan, picked)


@dataclass(frozen=True)
class _Summary:
    """What a worker needs. `central` is each indicator in the projection, by (indicator, year, area)."""

    source: Draws
    seed: int
    years: Sequence[int]
    ages: Sequence[int]
    members: Array
    names: Sequence[str]
    events: Sequence[str]
    central: Array

    def of_draws(self, first: int, end: int) -> tuple[np.ndarray, Array, Array]:
        """Each draw's gaps to `central`, which single precision holds well; its assumptions; and the events' counts."""
        chosen, events = find_indicators(self.names, self.ages), [Event.parse(e, self.ages) for e in self.events]
        gaps, assumed = np.empty((*self.central.shape, end - first), np.float32), []
        counts, central = np.zeros((2, len(events), *self.central.shape[1:])), np.nan_to_num(self.central)
        for start in range(first, end, self.source.block):
            errors, kept = (
                self.source.errors(self.seed, start // self.source.block),
                min(self.source.block, end - start),
            )
            people = self._people(errors)
            assumed.append(self.source.assumed(errors)[..., :kept])
            for i, indicator in enumerate(chosen):
                values = indicator.compute(people)[:kept] - central[i]
                gaps[i, ..., start - first : start - first + kept] = np.moveaxis(values, 0, -1)
            for i, event in enumerate(events):
                values = np.round(event.indicator.compute(people)[:kept], 9)
                holds = values < event.threshold if event.below else values > event.threshold
                counts[:, i] += holds.sum(axis=0), np.logical_or.accumulate(holds, axis=1).sum(axis=0)
                counts[:, i, np.isnan(values).any(axis=0)] = np.nan
        return gaps, np.concatenate(assumed, axis=-1), counts

    def _people(self, errors: Errors) -> People:
        """One block, with the groups after the regions."""
        base, regions = self.source.base, self.members.shape[1]
        shape = (self.source.block, len(self.years), *base.shape[:2], self.central.shape[-1])
        needs_survival = any("decile" in name for name in (*self.names, *self.events))
        population, totals = np.empty(shape), np.full((len(_TOTALS), *shape[:2], shape[-1]), np.nan)
        risks = np.full((2, *shape), np.nan) if needs_survival else np.empty((0, *shape))
        population[:, 0, ..., :regions], members = base, self.members.T.copy()
        for year, ledger in enumerate(self.source.project(errors), start=1):
            population[:, year, ..., :regions] = ledger.end
            totals[:, :, year, :regions] = [np.einsum("dsar->dr", getattr(ledger, name)) for name in _TOTALS]
            if needs_survival:
                risks[:, :, year, ..., :regions] = ledger.deaths, ledger.start + ledger.births
        for values in (population, totals, risks):
            values[..., regions:] = values[..., :regions] @ members

        def survival_ratio() -> Array:
            overall = ratio(*risks[..., regions : regions + 1])
            return np.moveaxis(1 - ratio(risks[0], risks[1], otherwise=overall), -1, 2)

        ledgers = dict(zip(_TOTALS, totals, strict=True))
        return People(np.moveaxis(population, -1, 2), ledgers, self.years, self.ages, survival_ratio)
