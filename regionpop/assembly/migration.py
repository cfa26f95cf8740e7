"""A scenario's internal migration in each projected period, under a given model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from regionpop.assembly.history import PastPeriod, warn_of_interval
from regionpop.assembly.levers import Levers
from regionpop.engine.step import Migration
from regionpop.grid import SEXES, Array, ratio, total
from regionpop.methods.auto import ORIGINS, SPAN, WINDOWS, Auto, Choice, Span, rates_of
from regionpop.methods.series import Series
from regionpop.migration.flows import in_totals, out_totals, weighted_sum, with_values
from regionpop.migration.margins import Rates, RegionTotals
from regionpop.migration.net_rate import NetRate
from regionpop.migration.none import NoMigration
from regionpop.migration.protocol import BasePeriod, MigrationModel
from regionpop.migration.split_net_rate import SplitNetRate
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario


@dataclass(frozen=True)
class Course:
    """In one projected period: the weights of the past periods, latest first, a factor for each sex,
    and the factor of each lever on flows."""

    weights: tuple[float, ...]
    factors: tuple[float, ...]
    levers: tuple[float, ...]

    @property
    def by_sex(self) -> Array:
        return np.array(self.factors)[:, None, None]


def courses(scenario: Scenario, levers: Levers, notices: Notices) -> list[Course]:
    """Apply `weights`, `level`, `damping` and `target`."""
    years = levers.years
    settings, level = scenario.migration, Series.of(scenario.migration.level)
    damping = np.array([settings.damping[sex] for sex in SEXES])
    if (level.values != 1).any():
        template = "Migration between regions is scaled to {level:.0%} in {year}."
        notices.assume(template, level=float(level.at(years[-1])), year=years[-1])
    if (damping != 1).any():
        template = "In each period, migration is multiplied by {male:g} for men and {female:g} for women."
        notices.assume(template, **settings.damping)

    first, last, target_level, arrival = settings.period_weights, settings.period_weights, 1.0, years[0]
    if (target := settings.target) is not None:
        last = (1 / target.periods,) * target.periods if target.periods else first
        target_level, arrival = target.level, target.year
        template = "By {year}, migration converges to {level:.0%} of the mean of the last {periods} period(s)."
        notices.assume(template, year=arrival, level=target_level, periods=len(last))
    ends = np.array([np.pad(weights, (0, settings.periods_needed - len(weights))) for weights in (first, last)])

    def course(steps: int, year: int) -> Course:
        progress = min((year - scenario.base_year) / (arrival - scenario.base_year), 1.0)
        factors = level.at(year) * damping**steps * (1 + progress * (target_level - 1))
        return Course(
            tuple((ends[0] + progress * (ends[1] - ends[0])).tolist()),
            tuple(factors.tolist()),
            levers.flow_strengths(year),
        )

    return [course(steps, year) for steps, year in enumerate(years, start=1)]


def fitted(
    model: MigrationModel, past: Sequence[PastPeriod], course: Sequence[Course], levers: Levers
) -> list[Migration]:
    """Periods are pooled as counts, so that a rate is all their migrants over all their people at risk."""
    scenario, data = levers.scenario, levers.data
    # Reconciled estimates have the censuses' net, so a net model can do without the costly flows.
    net_only = model in (NetRate, SplitNetRate) and scenario.migration.reconciles and not data.has_flows
    net_only = net_only and not scenario.what_if.flows

    @cache
    def fit(course: Course) -> Migration:
        if model is NoMigration:
            if scenario.what_if.flows:
                levers.notices.warn("The key {key} has no effect in this scenario.", key="what_if.flows")
            return Migration(NoMigration(), NoMigration())
        used = past[: len(course.weights)]
        start = np.average([period.start for period in used], axis=0, weights=course.weights)
        if net_only:
            net = np.average([period.net for period in used], axis=0, weights=course.weights)
            return Migration.of(rates_of(model.name, RegionTotals.from_net(start, net * course.by_sex)))
        flows = used[0].flows if len(used) == 1 else weighted_sum([period.flows for period in used], course.weights)
        flows = with_values(
            flows, flows.data * np.array(course.factors)[flows.coords[0]] * levers.flow_factors(flows, course.levers)
        )
        return Migration.fit(model, BasePeriod(start, flows, data.grid.ages, data.grid.regions))

    return [fit(one) for one in course]


def automatic(
    past: Sequence[PastPeriod], course: Sequence[Course], levers: Levers
) -> tuple[list[Migration], dict[str, Any]]:
    """The migration of `auto`, and an account of what it chose."""
    scenario, data, notices, gross_rate = levers.scenario, levers.data, levers.notices, None
    if data.has_flows:
        latest = past[0]
        gross_rate = ratio(np.sqrt(in_totals(latest.flows) * out_totals(latest.flows)), latest.start)
    auto = Auto(data.grid, _spans(past), gross_rate)
    choice = auto.choose()
    since = auto.spans[: len(WINDOWS[-1])][-1].since
    for period in past:
        if period.interval.year > since:
            warn_of_interval(period.interval, data, notices)
    _tell(choice, since, scenario, notices)

    rates = auto.rates(choice, [data.grid.step * steps for steps in range(1, len(course) + 1)])
    if scenario.what_if.flows:
        rates = [_levered(r, past[0], one, levers) for r, one in zip(rates, course, strict=True)]
    candidates = [
        {"model": c.model, "weights": list(c.window), "damping": c.damping, "weight": weight}
        | ({} if np.isnan(error) else {"error": 100 * error})
        for c, weight, error in zip(choice.candidates, choice.weights.tolist(), choice.errors.tolist(), strict=True)
    ]
    account = {"origins": choice.origins, "candidates": candidates}
    return [Migration.of(r * one.by_sex) for r, one in zip(rates, course, strict=True)], account


def _levered(rates: Rates, latest: PastPeriod, course: Course, levers: Levers) -> Rates:
    """`auto` has no flows of its own, so its moves in and out are scaled as the latest period's would be.

    That includes the moves in both directions that its net rates leave out, which no longer cancel.
    """
    flows, start = latest.flows, latest.start
    scaled = with_values(flows, flows.data * levers.flow_factors(flows, course.levers))
    inward, outward = (ratio(side(scaled), side(flows), otherwise=1.0) for side in (in_totals, out_totals))
    leaving = rates.out_migrants(start)
    net = rates.in_migrants(start, leaving) - leaving
    gross = RegionTotals.from_net(start, net, np.sqrt(in_totals(flows) * out_totals(flows)))
    left_out = np.maximum(gross.out_migrants - leaving, 0.0)
    uncancelled = rates_of(SplitNetRate.name, RegionTotals.from_net(start, left_out * (inward - outward)))
    return Rates(rates.out_rate * outward, rates.own_rate * inward, rates.rest_rate * inward) + uncancelled


def _spans(past: Sequence[PastPeriod]) -> list[Span]:
    """Yearly periods are gathered into spans of five years; a short one is kept only if it is all there is."""
    spans: list[Span] = []
    group: list[PastPeriod] = []
    for period in past:
        group.append(period)
        latest = group[0].interval
        if latest.year - period.interval.since >= SPAN or (period is past[-1] and not spans):
            start, net, at_risk, closing = np.mean(
                [(*p.steadied, p.cohorts, p.interval.closing) for p in group], axis=0
            )
            change = ratio(total(closing), total(at_risk), otherwise=1.0)
            spans.append(Span(period.interval.since, latest.year, start, net, change, latest.closing))
            group = []
        if len(spans) == ORIGINS + len(WINDOWS[-1]):
            break
    return spans


def _tell(choice: Choice, since: int, scenario: Scenario, notices: Notices) -> None:
    def shares(part: str) -> str:
        labels = [getattr(candidate, part) for candidate in choice.candidates]
        labels = [len(label) if isinstance(label, tuple) else label for label in labels]
        return ", ".join(f"{x}: {choice.weights[np.array(labels) == x].sum():.0%}" for x in dict.fromkeys(labels))

    notices.assume(
        "auto takes the censuses' net migration in {since}-{year}, and averages models ({models}), numbers of base "
        "periods ({windows}) and damping per five years ({damping}).",
        since=since,
        year=scenario.base_year,
        models=shares("model"),
        windows=shares("window"),
        damping=shares("damping"),
    )
    if choice.origins:
        origins = ", ".join(map(str, choice.origins))
        notices.assume("The weights of auto come from backtests starting in {origins}.", origins=origins)
    else:
        notices.assume("There are too few censuses for a backtest, so auto keeps its starting weights.")
    settings = scenario.migration
    if settings.periods_needed > 1 or settings.reconcile is False:
        notices.warn(
            "auto chooses its own base periods and always follows the censuses, so `periods`, `weights` and "
            "`reconcile` do not set its migration between regions."
        )
