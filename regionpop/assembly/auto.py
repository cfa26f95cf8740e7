"""What `auto` is given of a scenario's history, and the moves between regions that it makes of that."""

from collections.abc import Mapping, Sequence

import numpy as np

from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.migration import Course, Internal
from regionpop.engine.step import Migration
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, Grid, ratio, total
from regionpop.methods.auto.between import Auto, Expected
from regionpop.methods.auto.rates import Span
from regionpop.methods.auto.rules import SPAN, SPANS_USED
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

    def moves(courses: Sequence[Course]) -> list[Migration]:
        return [_migration(one, past[0], own, levers, observed) for one, own in zip(path, courses, strict=True)]

    baseline = moves([one.without_levers for one in course])
    return Internal(
        by_period=baseline,
        levered=moves(course) if levers else baseline,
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
    is_levered = course != course.without_levers
    if observed or is_levered:
        flows = latest.flows
        both_ways = start * ratio(np.sqrt(in_totals(flows) * out_totals(flows)), latest.start)
        gross = RegionTotals.from_net(start, arriving - leaving, both_ways)
        leaving, arriving = gross.out_migrants, gross.in_migrants
        if is_levered:
            scaled = with_values(flows, flows.data * levers.factors(flows, course.levers))
            overall = ratio(total(out_totals(scaled)), total(out_totals(flows)), otherwise=1.0)
            inward, outward = (ratio(side(scaled), side(flows), overall) for side in (in_totals, out_totals))
            leaving, arriving = leaving * outward, arriving * inward
            arriving = arriving * ratio(total(leaving), total(arriving))
        if not observed:
            leaving, arriving = np.maximum(leaving - arriving, 0.0), np.maximum(arriving - leaving, 0.0)
    rate, share = ratio(leaving, start) * course.by_sex * (total(arriving) > 0), ratio(arriving, total(arriving))
    return Migration(Pool(rate[:, ALIVE_AT_START], share[:, ALIVE_AT_START]), Pool(rate[:, NEWBORN], share[:, NEWBORN]))


def spans_of(past: Sequence[PastPeriod], counts: Mapping[int, Array]) -> list[Span]:
    """The regions' net migration with each other."""
    spans = []
    for group in _in_spans(past):
        latest, since = group[0].interval, group[-1].interval.since
        start, net, at_risk, closing = np.mean([(*p.steadied, p.cohorts, p.interval.closing) for p in group], axis=0)
        change = ratio(total(closing), total(at_risk), otherwise=1.0)
        disrupted = np.any([p.disrupted for p in group], axis=0)
        spans.append(Span(since, latest.year, start, net, change, counts[since], latest.closing, disrupted))
    return spans


def outside_spans(past: Sequence[PastPeriod], counts: Mapping[int, Array]) -> list[Span]:
    """The whole area's net migration with the outside, as that of one region."""
    spans = []
    for group in _in_spans(past):
        latest, since = group[0].interval, group[-1].interval.since
        start, net = np.mean([(total(p.cohorts), p.from_outside) for p in group], axis=0)
        earlier, later = total(counts[since]), total(latest.closing)
        spans.append(Span(since, latest.year, start, net, np.ones(1), earlier, later, np.zeros(1, dtype=bool)))
    return spans


def _in_spans(past: Sequence[PastPeriod]) -> list[list[PastPeriod]]:
    """Yearly periods are gathered into spans of five years; a short one is kept only if it is all there is."""
    spans: list[list[PastPeriod]] = []
    group: list[PastPeriod] = []
    for period in past:
        group.append(period)
        if group[0].interval.year - period.interval.since >= SPAN:
            spans.append(group)
            group = []
    return spans[:SPANS_USED] or [group]
