"""A scenario's migration between its regions under `auto`."""

from collections.abc import Mapping, Sequence

import numpy as np

from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.migration import Course, Internal
from regionpop.engine.step import Migration
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, Grid, ratio, total
from regionpop.methods.auto import SPAN, SPANS_USED, Auto, Expected, Span
from regionpop.migration.flows import in_totals, out_totals, with_values
from regionpop.migration.margins import RegionTotals
from regionpop.migration.pool import Pool


def automatic(
    past: Sequence[PastPeriod],
    counts: Mapping[int, Array],
    course: Sequence[Course],
    levers: FlowLevers,
    grid: Grid,
    *,
    observed: bool,
) -> Internal:
    """`observed` says whether the flows come from a table, rather than from the counts alone."""
    auto = Auto(grid, spans_of(past, counts))
    path = list(auto.path(len(course)))
    return Internal(
        by_period=[_migration(one, past[0], own, levers, observed) for one, own in zip(path, course, strict=True)],
        rests_on=[period for period in past if period.interval.year > auto.choice.since],
        flows_of=[past[0]] if observed or levers else [],
        choice=auto.choice,
        children=[one.children for one in path],
    )


def _migration(expected: Expected, latest: PastPeriod, course: Course, levers: FlowLevers, observed: bool) -> Migration:
    """A pool, so that as many arrive as leave.

    `auto` has net moves only. Those in both directions, and what a lever does to them, are the latest period's.
    """
    start, leaving, arriving = expected.start, expected.leaving, expected.arriving
    if observed or levers:
        flows = latest.flows
        both_ways = start * ratio(np.sqrt(in_totals(flows) * out_totals(flows)), latest.start)
        gross = RegionTotals.from_net(start, arriving - leaving, both_ways)
        leaving, arriving = gross.out_migrants, gross.in_migrants
        if levers:
            scaled = with_values(flows, flows.data * levers.factors(flows, course.levers))
            overall = ratio(total(out_totals(scaled)), total(out_totals(flows)), otherwise=1.0)
            inward, outward = (ratio(side(scaled), side(flows), overall) for side in (in_totals, out_totals))
            leaving, arriving = leaving * outward, arriving * inward
            arriving = arriving * ratio(total(leaving), total(arriving))
        if not observed:
            leaving, arriving = np.maximum(leaving - arriving, 0.0), np.maximum(arriving - leaving, 0.0)
    rate, share = ratio(leaving, start) * course.by_sex * (total(arriving) > 0), ratio(arriving, total(arriving))
    return Migration(*(Pool(rate[:, ages], share[:, ages]) for ages in (ALIVE_AT_START, NEWBORN)))


def spans_of(past: Sequence[PastPeriod], counts: Mapping[int, Array]) -> list[Span]:
    """Yearly periods are gathered into spans of five years; a short one is kept only if it is all there is."""
    spans: list[Span] = []
    group: list[PastPeriod] = []
    for period in past:
        group.append(period)
        latest, since = group[0].interval, period.interval.since
        if latest.year - since >= SPAN or (period is past[-1] and not spans):
            start, net, at_risk, closing = np.mean(
                [(*p.steadied, p.cohorts, p.interval.closing) for p in group], axis=0
            )
            change = ratio(total(closing), total(at_risk), otherwise=1.0)
            disrupted = np.any([p.disrupted for p in group], axis=0)
            spans.append(Span(since, latest.year, start, net, change, counts[since], latest.closing, disrupted))
            group = []
        if len(spans) == SPANS_USED:
            break
    return spans
