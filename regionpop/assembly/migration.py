"""A scenario's migration between its regions in each projected period, under a named model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.timeline import Timeline
from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.step import Migration
from regionpop.grid import SEXES, Array, Grid
from regionpop.methods.auto.between import AutoChoice
from regionpop.methods.series import Series
from regionpop.migration.flows import weighted_sum, with_values
from regionpop.migration.margins import Rates, RegionTotals
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.protocol import BasePeriod, MigrationModel
from regionpop.migration.split_net_rate import SplitNetRate
from regionpop.scenario import schema


@dataclass(frozen=True)
class InternalMigration:
    """The moves between regions: `by_period` in the baseline, and `with_levers` under the levers on flows.

    `base_periods` are the past periods that the rates come from, and `flows_of` those whose flows were needed.
    Only `auto` has a `choice`, and `children` to use in each period in place of a constant child-woman ratio.
    """

    by_period: list[Migration]
    with_levers: list[Migration]
    base_periods: Sequence[PastPeriod] = ()
    flows_of: Sequence[PastPeriod] = ()
    choice: AutoChoice | None = None
    children: Sequence[ChildWomanRatio] = ()


@dataclass(frozen=True)
class PathStep:
    """What the migration path sets for one projected period.

    That is the `weights` of the past periods, latest first, one of the `factors` for each sex, and the factor of each
    of the `levers` on flows.
    """

    weights: tuple[float, ...]
    factors: tuple[float, ...]
    levers: tuple[float, ...]

    @property
    def by_sex(self) -> Array:
        return np.array(self.factors)[:, None, None]

    @property
    def without_levers(self) -> "PathStep":
        return replace(self, levers=(1.0,) * len(self.levers))


def migration_path(settings: schema.Migration, timeline: Timeline, levers: FlowLevers) -> list[PathStep]:
    """One step for each projected period, from the keys `weights`, `level`, `damping` and `target`."""
    level = Series.of(settings.level)
    damping = np.array([settings.damping[sex] for sex in SEXES])
    target = settings.target or schema.Target.model_construct(year=timeline.years[0])

    def padded(weights: Sequence[float]) -> Array:
        return np.pad(weights, (0, settings.periods_needed - len(weights)))

    first = padded(settings.period_weights)
    last = padded([1 / target.periods] * target.periods) if target.periods else first

    def path_step(steps: int, year: int) -> PathStep:
        progress = timeline.progress(year, target.year)
        weights = first + progress * (last - first)
        factors = level.at(year) * damping**steps * (1 + progress * (target.level - 1))
        return PathStep(tuple(weights.tolist()), tuple(factors.tolist()), levers.strengths(year))

    return [path_step(steps, year) for steps, year in enumerate(timeline.years, start=1)]


def fitted(
    model: MigrationModel,
    past: Sequence[PastPeriod],
    path: Sequence[PathStep],
    levers: FlowLevers,
    grid: Grid,
    *,
    observed: bool,
) -> InternalMigration:
    """The moves between regions under a named `model`, which is fitted for each step of the migration `path`.

    Past periods are pooled as counts, so that a rate is all their migrants over all their people at risk.
    `observed` says whether the flows come from a table, rather than from the counts alone.
    """
    if model is NoMigration:
        no_moves = [Migration.none()] * len(path)
        return InternalMigration(no_moves, no_moves)
    used = past[: len(path[0].weights)]
    # Reconciled estimates have the censuses' net, so a net model can do without the costly flows.
    net_only = model in (NetRate, SplitNetRate) and used[0].reconciles and not observed

    @cache
    def fit(step: PathStep) -> Migration:
        start = np.average([period.start for period in used], axis=0, weights=step.weights)
        if net_only and step == step.without_levers:
            net = np.average([period.net for period in used], axis=0, weights=step.weights)
            return Migration.of(_net_rates(model.name, RegionTotals.from_net(start, net * step.by_sex)))
        flows = used[0].flows if len(used) == 1 else weighted_sum([period.flows for period in used], step.weights)
        values = flows.data * np.array(step.factors)[flows.coords[0]] * levers.factors(flows, step.levers)
        return Migration.fit(model, BasePeriod(start, with_values(flows, values), grid.ages, grid.regions))

    return InternalMigration(
        by_period=[fit(step.without_levers) for step in path],
        with_levers=[fit(step) for step in path],
        base_periods=used,
        flows_of=() if net_only and not levers else used,
    )


def _net_rates(model: str, totals: RegionTotals) -> Rates:
    none = np.zeros_like(totals.start)
    if model == NetRate.name:
        net = NetRate.fit(totals)
        return Rates(net.loss_rate, net.gain_rate, none)
    split = SplitNetRate.fit(totals)
    return Rates(split.out_rate, none, split.in_rate)
