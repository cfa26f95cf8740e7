"""A scenario's migration between its regions under `auto`."""

from collections.abc import Sequence

import numpy as np

from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.migration import Course, Internal
from regionpop.engine.step import Migration
from regionpop.grid import Grid, ratio, total
from regionpop.methods.auto import SPAN, SPANS_USED, Auto, Span, rates_of
from regionpop.migration.flows import in_totals, out_totals, with_values
from regionpop.migration.margins import Rates, RegionTotals
from regionpop.migration.split_net_rate import SplitNetRate


def automatic(
    past: Sequence[PastPeriod], course: Sequence[Course], levers: FlowLevers, grid: Grid, *, observed: bool
) -> Internal:
    """`observed` says whether the flows come from a table, rather than from the counts alone."""
    latest, gross_rate = past[0], None
    if observed:
        gross_rate = ratio(np.sqrt(in_totals(latest.flows) * out_totals(latest.flows)), latest.start)
    auto = Auto(grid, _spans(past), gross_rate)
    choice = auto.choose()
    rates = auto.rates(choice, [grid.step * steps for steps in range(1, len(course) + 1)])
    if levers:
        rates = [_levered(r, latest, one, levers) for r, one in zip(rates, course, strict=True)]
    return Internal(
        by_period=[Migration.of(r * one.by_sex) for r, one in zip(rates, course, strict=True)],
        rests_on=[period for period in past if period.interval.year > auto.spans[-1].since],
        flows_of=[latest] if observed or levers else [],
        choice=choice,
    )


def _levered(rates: Rates, latest: PastPeriod, course: Course, levers: FlowLevers) -> Rates:
    """`auto` has no flows of its own, so its moves in and out are scaled as the latest period's would be.

    That includes the moves in both directions that its net rates leave out, which no longer cancel.
    """
    flows, start = latest.flows, latest.start
    scaled = with_values(flows, flows.data * levers.factors(flows, course.levers))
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
        if len(spans) == SPANS_USED:
            break
    return spans
