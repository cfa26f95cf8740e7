"""The table of a backtest's scores."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd

from regionpop.grid import Array, Grid, ratio
from regionpop.inputs.arrays.counts import Counts
from regionpop.results.error_scores import FLOWS, MEASURES, interval_rows, measure_rows
from regionpop.results.sizes import SIZE_CLASSES, size_class
from regionpop.studies.backtest.flows import FlowCase

_VALUES_AT_ONCE = 30_000
"""Rows are measured in batches of about this many values, which keeps the working arrays small."""
_SIDES = ("projected", "observed")
KEYS = ("model", "origin", "horizon", "basis", "by", "group")
_OF_RANGES = ("coverage", "width", "interval_score")
_PERSONS, _ENDS = ("start", "projected", "observed"), ("low", "high")


@dataclass(frozen=True)
class Case:
    """One model's projection of one year. `size` is by region at the origin; `scored` marks the regions that count."""

    model: str
    origin: int
    year: int
    projected: Counts
    observed: Counts
    size: Array
    scored: np.ndarray
    draws: Array | None = None

    @cached_property
    def ranges(self) -> dict[str, Array]:
        """By basis, three rows by region: the 10th and 90th percentiles of the `draws`, and the observed value."""
        if self.draws is None:
            return dict.fromkeys(("level", "share"), np.full((3, len(self.size)), np.nan))
        level = np.where(self.scored, np.r_[self.draws, [self.observed.totals]], np.nan)
        share = 100 * ratio(level, np.nansum(level, axis=1, keepdims=True), np.nan)

        def range_and_observed(values: Array) -> Array:
            return np.r_[np.quantile(values[:-1], [0.1, 0.9], axis=0), values[-1:]]

        return {"level": range_and_observed(level), "share": range_and_observed(share)}

    def persons(self) -> dict[str, Array]:
        """By region: the totals that were compared, and the ends of the 80% range if there is one."""
        totals = {"start": self.size, "projected": self.projected.totals, "observed": self.observed.totals}
        if self.draws is not None:
            totals["low"], totals["high"], _ = self.ranges["level"]
        return totals


AnyCase = TypeVar("AnyCase", Case, FlowCase)


@dataclass(frozen=True)
class _Rows:
    """Rows of the table before they are measured. `projected` and `observed` are by (group, value)."""

    keys: tuple[str, int | None, int | None, str, str]
    groups: Sequence[str]
    projected: Array
    observed: Array
    further: Mapping[str, Array] = field(default_factory=dict)

    def labels(self) -> dict[str, Array]:
        labels = zip(KEYS, (*self.keys, self.groups), strict=True)
        return {key: np.full(len(self.groups), label, dtype=object) for key, label in labels}


def score(cases: Sequence[Case], flows: Sequence[FlowCase], grid: Grid) -> pd.DataFrame:
    """The scores of each case alone, of each horizon over all origins, and of all cases together.

    In a row that pools origins or horizons, that key is missing.
    """
    with_ranges = any(case.draws is not None for case in cases)
    tables = []
    for model in dict.fromkeys(case.model for case in cases):
        parts = [
            *_of_people([case for case in cases if case.model == model], grid, with_ranges),
            *_of_flows([case for case in flows if case.model == model], grid),
        ]
        measured = _measured([(rows.projected, rows.observed) for rows in parts])
        tables += [{**rows.labels(), **own, **rows.further} for rows, own in zip(parts, measured, strict=True)]

    def column(name: str) -> Array:
        return np.concatenate([own[name] if name in own else np.full(len(own["n"]), np.nan) for own in tables])

    names = [*KEYS, *MEASURES, *_OF_RANGES, *_PERSONS, *_ENDS] if with_ranges else [*KEYS, *MEASURES, *_PERSONS]
    scores = pd.DataFrame({name: column(name) for name in names})
    numbers = {key: scores[key].astype(float).astype("Int64") for key in ("origin", "horizon")}
    scores = scores.astype({key: str for key in KEYS if key not in numbers}).assign(**numbers)
    return scores[scores.n > 0].reset_index(drop=True)


def _pools(cases: Sequence[AnyCase]) -> Iterator[tuple[int | None, int | None, Sequence[AnyCase]]]:
    """Each set of cases that is scored together, with its origin and horizon. `None` means all of them."""
    yield None, None, cases
    for horizon in sorted({case.year - case.origin for case in cases}):
        yield None, horizon, [case for case in cases if case.year - case.origin == horizon]
    for case in cases:
        yield case.origin, case.year - case.origin, [case]


def _of_people(cases: Sequence[Case], grid: Grid, with_ranges: bool) -> Iterator[_Rows]:
    """One model's rows on the population: for each pool of cases, each basis, and each way of grouping."""
    for (origin, horizon, pool), basis in product(_pools(cases), ("level", "share")):
        ranges = dict(_by_totals(np.stack([c.ranges[basis] for c in pool], axis=1), pool)) if with_ranges else {}
        for by, groups, projected, observed in _groupings(pool, grid, basis == "share"):
            further = interval_rows(*ranges[by]) if by in ranges else {}
            if origin is not None and (basis, by) == ("level", "region"):
                further |= pool[0].persons()
            yield _Rows((pool[0].model, origin, horizon, basis, by), groups, projected, observed, further)


def _of_flows(cases: Sequence[FlowCase], grid: Grid) -> Iterator[_Rows]:
    """One model's rows on flows: all regions together for every pool of cases, and each region for a single case."""
    compared = {(case.origin, case.year): dict(case.compared()) for case in cases}
    for (origin, horizon, pool), by in product(_pools(cases), FLOWS):
        by_region = [values for case in pool for values in compared[case.origin, case.year].get(by, ())]
        if not by_region:
            continue
        together = tuple(np.concatenate(side) for side in zip(*by_region, strict=True))
        each = zip(grid.regions, by_region, strict=True) if origin is not None else ()
        for group, (projected, observed) in [("", together), *each]:
            if len(observed):
                yield _Rows((pool[0].model, origin, horizon, "level", by), [group], projected[None], observed[None])


def _measured(pairs: Sequence[tuple[Array, Array]]) -> list[dict[str, Array]]:
    """`measure_rows` of each pair of projected and observed arrays.

    Pairs whose rows are equally long are measured together, which is several times as fast.
    """
    by_length: dict[int, list[int]] = {}
    for position, (projected, _) in enumerate(pairs):
        by_length.setdefault(projected.shape[1], []).append(position)
    found = {}
    for positions in by_length.values():
        projected = np.concatenate([pairs[position][0] for position in positions])
        observed = np.concatenate([pairs[position][1] for position in positions])
        measures, first = _measured_in_batches(projected, observed), 0
        for position in positions:
            end = first + len(pairs[position][0])
            found[position] = {name: values[first:end] for name, values in measures.items()}
            first = end
    return [found[position] for position in range(len(pairs))]


def _measured_in_batches(projected: Array, observed: Array) -> dict[str, Array]:
    rows = max(_VALUES_AT_ONCE // projected.shape[1], 1)
    batches = [measure_rows(projected[i : i + rows], observed[i : i + rows]) for i in range(0, len(projected), rows)]
    return {name: np.concatenate([batch[name] for batch in batches]) for name in MEASURES}


def _groupings(pool: Sequence[Case], grid: Grid, shares: bool) -> Iterator[tuple[str, list[str], Array, Array]]:
    """For each way of grouping: its name, the groups, and projected and observed values by (group, case)."""

    def stacked(cases: Sequence[Case], part: str, summed: tuple[int, ...] = ()) -> Array:
        """(projected or observed, case, ..., region), as percentages of the scored regions if `shares`."""
        values = np.array([[getattr(getattr(c, side), part).sum(axis=summed) for c in cases] for side in _SIDES])
        scored = np.array([case.scored for case in cases])
        values = np.where(np.expand_dims(scored, tuple(range(1, values.ndim - 2))), values, np.nan)
        return 100 * ratio(values, np.nansum(values, axis=-1, keepdims=True), np.nan) if shares else values

    groups = {"total": [""], "size": [SIZE_CLASSES[i] for i in np.unique(_size_classes(pool))], "region": grid.regions}
    for by, values in _by_totals(stacked(pool, "totals"), pool):
        yield by, list(groups[by]), values[0], values[1]

    if detailed := [case for case in pool if case.projected.cells is not None and case.observed.cells is not None]:
        by_age = stacked(detailed, "cells", (0,)).swapaxes(1, 2).reshape(2, len(grid.ages), -1)
        yield "age", [str(age) for age in grid.ages], by_age[0], by_age[1]
        cells = stacked(detailed, "cells").reshape(2, 1, -1)
        yield "cell", [""], cells[0], cells[1]


def _size_classes(pool: Sequence[Case]) -> np.ndarray:
    return size_class([case.size for case in pool]).ravel()


def _by_totals(totals: Array, pool: Sequence[Case]) -> Iterator[tuple[str, Array]]:
    """(side, case, region) as (side, group, value), for each way of grouping regions' totals."""
    flat, classes = totals.reshape(len(totals), 1, -1), _size_classes(pool)
    yield "total", flat
    yield "size", np.where(classes == np.unique(classes)[:, None], flat, np.nan)
    yield "region", totals.swapaxes(1, 2)
