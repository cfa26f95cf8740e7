"""The link to the model `auto`: a scenario's history as its spans, and its steps as the engine's moves."""

from collections.abc import Mapping, Sequence

import numpy as np

from regionpop.assembly.history import PastPeriod
from regionpop.assembly.levers.between_regions import FlowLevers
from regionpop.assembly.migration import InternalMigration, PathStep
from regionpop.engine.step import Migration
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, Grid, ratio, total
from regionpop.methods.auto.between import Auto, ExpectedStep
from regionpop.methods.auto.rates import Span
from regionpop.methods.auto.rules import SPAN, SPANS_USED
from regionpop.migration.flows import in_totals, out_totals, with_values
from regionpop.migration.margins import RegionTotals
from regionpop.migration.pool import Pool


def automatic(
    past: Sequence[PastPeriod],
    counts: Mapping[int, Array],
    path: Sequence[PathStep],
    levers: FlowLevers,
    grid: Grid,
    *,
    observed: bool,
) -> InternalMigration:
    """The moves between regions under `auto`, in each step of the migration `path`.

    `observed` says whether the flows come from a table, rather than from the counts alone.
    """
    auto = Auto(grid, spans_of(past, counts))
    expected_steps = list(auto.path(len(path)))

    def moves(steps: Sequence[PathStep]) -> list[Migration]:
        pairs = zip(expected_steps, steps, strict=True)
        return [_migration(expected, past[0], step, levers, observed) for expected, step in pairs]

    baseline = moves([step.without_levers for step in path])
    return InternalMigration(
        by_period=baseline,
        with_levers=moves(path) if levers else baseline,
        base_periods=[period for period in past if period.interval.year > auto.choice.since],
        flows_of=[past[0]] if observed or levers else [],
        choice=auto.choice,
        children=[expected.children for expected in expected_steps],
    )


def _migration(
    expected: ExpectedStep, latest: PastPeriod, step: PathStep, levers: FlowLevers, observed: bool
) -> Migration:
    """One step's moves as a pool model, so that as many arrive as leave.

    `auto` has net moves only. The moves in both directions, and what a lever does to them, are the latest period's.
    """
    start, leaving, arriving = expected.start, expected.leaving, expected.arriving
    has_levers = step != step.without_levers
    if observed or has_levers:
        flows = latest.flows
        both_ways = start * ratio(np.sqrt(in_totals(flows) * out_totals(flows)), latest.start)
        gross = RegionTotals.from_net(start, arriving - leaving, both_ways)
        leaving, arriving = gross.out_migrants, gross.in_migrants
        if has_levers:
            scaled = with_values(flows, flows.data * levers.factors(flows, step.levers))
            overall = ratio(total(out_totals(scaled)), total(out_totals(flows)), otherwise=1.0)
            leaving = leaving * ratio(out_totals(scaled), out_totals(flows), overall)
            arriving = arriving * ratio(in_totals(scaled), in_totals(flows), overall)
            arriving = arriving * ratio(total(leaving), total(arriving))
        if not observed:
            leaving, arriving = np.maximum(leaving - arriving, 0.0), np.maximum(arriving - leaving, 0.0)
    has_destination = total(arriving) > 0
    rate = ratio(leaving, start) * step.by_sex * has_destination
    share = ratio(arriving, total(arriving))
    return Migration(Pool(rate[:, ALIVE_AT_START], share[:, ALIVE_AT_START]), Pool(rate[:, NEWBORN], share[:, NEWBORN]))


def spans_of(past: Sequence[PastPeriod], counts: Mapping[int, Array]) -> list[Span]:
    """The history of the regions' net migration with each other, latest first."""
    spans = []
    for group in _in_spans(past):
        latest, since = group[0].interval, group[-1].interval.since
        start, net, at_risk, closing = np.mean([(*p.shrunk, p.cohorts, p.interval.closing) for p in group], axis=0)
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
