"""The table of a backtest's scores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
import pandas as pd

from regionpop.grid import Array, Grid, ratio
from regionpop.inputs.arrays.counts import Counts
from regionpop.results.measures import interval_rows, measure_rows

SIZE_BREAKS = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000)
_NAMES = ("1k", "3k", "10k", "30k", "100k", "300k", "1M", "3M")
SIZE_CLASSES = (f"under {_NAMES[0]}", *(f"{a} to {b}" for a, b in pairwise(_NAMES)), "3M and over")
_VALUES_AT_ONCE = 30_000
_SIDES = ("projected", "observed")
KEYS = ("model", "origin", "horizon", "basis", "by", "group")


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
        """By basis, the 10th and 90th percentiles of the `draws` (draw, region), and the observed: (3, region)."""
        if self.draws is None:
            return dict.fromkeys(("level", "share"), np.full((3, len(self.size)), np.nan))
        level = np.where(self.scored, np.r_[self.draws, [self.observed.totals]], np.nan)
        share = 100 * ratio(level, np.nansum(level, axis=1, keepdims=True), np.nan)
        both = {"level": level, "share": share}
        return {basis: np.r_[np.quantile(v[:-1], [0.1, 0.9], axis=0), v[-1:]] for basis, v in both.items()}


def score(cases: Sequence[Case], grid: Grid) -> pd.DataFrame:
    """Each case alone, each horizon over all origins, and all cases together; a pooled key is missing."""
    with_ranges, models = any(case.draws is not None for case in cases), dict.fromkeys(case.model for case in cases)
    tables = [
        table for model in models for table in _of_model([c for c in cases if c.model == model], grid, with_ranges)
    ]
    scores = pd.DataFrame({column: np.concatenate([table[column] for table in tables]) for column in tables[0]})
    numbers = {key: scores[key].astype(float).astype("Int64") for key in ("origin", "horizon")}
    scores = scores.astype({key: str for key in KEYS if key not in numbers}).assign(**numbers)
    return scores[scores.n > 0].reset_index(drop=True)


def _of_model(own: Sequence[Case], grid: Grid, with_ranges: bool) -> list[dict[str, Array]]:
    horizons = sorted({case.year - case.origin for case in own})
    pools: list[tuple[int | None, int | None, Sequence[Case]]] = [(None, None, own)]
    pools += [(None, h, [case for case in own if case.year - case.origin == h]) for h in horizons]
    pools += [(case.origin, case.year - case.origin, [case]) for case in own]
    labels, pairs, intervals = [], [], []
    for (origin, horizon, pool), basis in product(pools, ("level", "share")):
        ranges = dict(_by_totals(np.stack([c.ranges[basis] for c in pool], axis=1), pool)) if with_ranges else {}
        for by, groups, projected, observed in _groupings(pool, grid, basis == "share"):
            keys = zip(KEYS, (own[0].model, origin, horizon, basis, by, groups), strict=True)
            labels.append({key: np.full(len(groups), label, dtype=object) for key, label in keys})
            pairs.append((projected, observed))
            intervals.append(
                interval_rows(*ranges.get(by, np.full((3, len(groups), 1), np.nan))) if with_ranges else {}
            )
    return [
        keys | measures | ranges for keys, measures, ranges in zip(labels, _measured(pairs), intervals, strict=True)
    ]


def _measured(pairs: Sequence[tuple[Array, Array]]) -> list[dict[str, Array]]:
    """`measure_rows` of each pair. Those with as many cases are done together, which is several times as fast."""
    alike: dict[int, list[int]] = {}
    for position, (projected, _) in enumerate(pairs):
        alike.setdefault(projected.shape[1], []).append(position)
    found = {}
    for cases, positions in alike.items():
        projected, observed = (np.concatenate([pairs[i][side] for i in positions]) for side in (0, 1))
        rows = max(_VALUES_AT_ONCE // cases, 1)
        parts = [measure_rows(projected[i : i + rows], observed[i : i + rows]) for i in range(0, len(projected), rows)]
        measures, first = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}, 0
        for position in positions:
            own = slice(first, first := first + len(pairs[position][0]))
            found[position] = {name: values[own] for name, values in measures.items()}
    return [found[position] for position in range(len(pairs))]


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
    return np.searchsorted(SIZE_BREAKS, [case.size for case in pool], "right").ravel()


def _by_totals(totals: Array, pool: Sequence[Case]) -> Iterator[tuple[str, Array]]:
    """(side, case, region) as (side, group, value), for each way of grouping regions' totals."""
    flat, classes = totals.reshape(len(totals), 1, -1), _size_classes(pool)
    yield "total", flat
    yield "size", np.where(classes == np.unique(classes)[:, None], flat, np.nan)
    yield "region", totals.swapaxes(1, 2)


def basis_to_show(scores: pd.DataFrame) -> str:
    """Shares, unless there is only one region, whose share is always right."""
    return "share" if scores.mape[(scores.by == "total") & (scores.basis == "share")].gt(1e-9).any() else "level"


def by_horizon(scores: pd.DataFrame, basis: str, measure: str = "mape") -> pd.DataFrame:
    """A measure of regions' totals by model and horizon, over the origins that most models have at that horizon."""
    rows = scores[(scores.by == "total") & (scores.basis == basis) & scores.origin.notna()]
    models = rows.groupby(["origin", "horizon"]).model.transform("size")
    shared = rows[models == models.groupby(rows.horizon).transform("max")]
    complete = shared.groupby(["model", "horizon"]).origin.transform("size") == shared.groupby(
        "horizon"
    ).origin.transform("nunique")
    return shared[complete].groupby(["model", "horizon"])[measure].mean().unstack().reindex(rows.model.unique())
