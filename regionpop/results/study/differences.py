"""Which of a backtest's models really differ, and which tie."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.grid import Array
from regionpop.methods.paired import Difference, paired_difference
from regionpop.results.study import means
from regionpop.results.study.dataset import has_hindsight

Verdict = Literal["better", "worse", "tie", "unclear", "too_few_origins"]
_TOO_SMALL_TO_SHOW = 0.005
"""Percentage points. A smaller difference is a tie however steady it is, since errors are shown to two decimals."""
_TOO_LARGE_FOR_A_TIE = 1.25
"""Where one error is so many times the other, an interval that includes zero shows too little evidence, not a tie."""
_COLUMNS = (
    *("quantity", "horizon", "model", "other", "origins", "regions", "error", "other_error"),
    *("difference", "low", "high", "regions_won", "origins_won", "verdict"),
)


def differences(study: xr.Dataset) -> pd.DataFrame:
    """A row for each model against each other one, for every quantity and horizon.

    There are none if the scores have been cut down to the totals, since an interval needs each region's errors.
    """
    has_regions = "" not in study.region
    keys = product(study.quantity.values.tolist(), study.horizon.values.tolist()) if has_regions else ()
    table = pd.DataFrame([row for key in keys for row in _rows(study, *key)], columns=list(_COLUMNS))
    return table.assign(hindsight=int(has_hindsight(study)))


def _rows(study: xr.Dataset, quantity: str, horizon: int) -> Iterator[dict[str, object]]:
    """Two rows for each pair of compared models, one from the side of each."""
    origins = means.compared_origins(study, quantity, horizon)
    cases = study[["error", "is_compared"]].sel(quantity=quantity, horizon=horizon, origin=origins)
    every = zip(study.model.values.tolist(), cases.error.values, cases.is_compared.values.any(axis=1), strict=True)
    errors = {model: own for model, own, is_compared in every if is_compared}
    mean_error = {model: float(np.nanmean(own, axis=1).mean()) for model, own in errors.items()}

    for first, second in combinations(errors, 2):
        gaps = errors[first] - errors[second]
        gaps = gaps[:, np.isfinite(gaps).any(axis=0)]
        found = paired_difference(gaps, np.array(origins), horizon)
        by_region, by_origin = np.nanmean(gaps, axis=0), np.nanmean(gaps, axis=1)
        mirrored = Difference(-found.mean, -found.high, -found.low)
        for model, other, own, sign in ((first, second, found, 1), (second, first, mirrored, -1)):
            yield {
                "quantity": quantity,
                "horizon": horizon,
                "model": model,
                "other": other,
                "origins": len(by_origin),
                "regions": len(by_region),
                "error": mean_error[model],
                "other_error": mean_error[other],
                "difference": own.mean,
                "low": own.low,
                "high": own.high,
                "regions_won": _wins(sign * by_region),
                "origins_won": _wins(sign * by_origin),
                "verdict": _verdict(own, mean_error[model], mean_error[other]),
            }


def _wins(gaps: Array) -> int:
    """In how many cases a model's error is below the other's by more than rounding."""
    return int((gaps < -1e-9).sum())


def _verdict(difference: Difference, error: float, other_error: float) -> Verdict:
    if np.isnan(difference.low):
        return "too_few_origins"
    if abs(difference.mean) < _TOO_SMALL_TO_SHOW:
        return "tie"
    if difference.low <= 0 <= difference.high:
        return "unclear" if max(error, other_error) > _TOO_LARGE_FOR_A_TIE * min(error, other_error) else "tie"
    return "better" if difference.mean < 0 else "worse"


@dataclass(frozen=True)
class Standing:
    """At one horizon: the model with the smallest error, and the others by its verdict on them, nearest first.

    All the lists are empty where the origins are too few to tell.
    """

    horizon: int
    origins: int
    best: str
    error: float
    ties: list[str]
    unclear: list[str]
    beaten: list[str]

    @property
    def is_undecided(self) -> bool:
        return not (self.ties or self.unclear or self.beaten)


def standings(table: pd.DataFrame, quantity: str) -> dict[int, Standing]:
    """The best model at each horizon and how the others stand to it, from the table of `differences`."""
    found = {}
    for horizon, rows in table[table.quantity == quantity].groupby("horizon"):
        best = rows.loc[rows.error.round(9).idxmin()]
        others = rows[rows.model == best.model].sort_values("other_error", kind="stable")
        lists = (others.other[others.verdict == verdict].tolist() for verdict in ("tie", "unclear", "better"))
        found[int(horizon)] = Standing(int(horizon), int(best.origins), best.model, float(best.error), *lists)
    return found
