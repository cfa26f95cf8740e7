"""How sure a difference between two models' errors is, when they were scored on the same regions and origins.

The errors are not independent. A region that suits a model tends to suit it from every origin, and a period that suits
a model tends to suit it in every region. So the mean difference is resampled by the jackknife in both directions: with
each origin left out in turn, and with each region. Student's t allows for how few the origins are.
"""

from dataclasses import dataclass

import numpy as np

from regionpop.grid import Array, ratio

CONFIDENCE = 0.9


@dataclass(frozen=True)
class Difference:
    """A mean difference and its interval. The ends are NaN where the origins are too few to give one."""

    mean: float
    low: float
    high: float


def separate_periods(origins: Array, horizon: int) -> int:
    """The most projections from these origins, which are in order, that have no year in common."""
    count, end = 0, -np.inf
    for origin in origins:
        if origin >= end:
            count, end = count + 1, origin + horizon
    return count


def paired_difference(differences: Array, origins: Array, horizon: int) -> Difference:
    """The mean difference between two models' errors, with its interval at `CONFIDENCE`.

    `differences` are one model's absolute errors less the other's, by (origin, region), with NaN where a region is not
    scored. Every origin must have some region. The mean is taken over the regions, and then over the origins.
    """
    from scipy.special import stdtrit  # every run imports this module, and few need these slow imports

    differences = differences[:, np.isfinite(differences).any(axis=0)]
    mean = float(np.nanmean(differences, axis=1).mean())
    if separate_periods(origins, horizon) < 2:
        return Difference(mean, np.nan, np.nan)

    by_origin, by_region = _variance_by_origin(differences), _variance_by_region(differences)
    residuals = _residuals(differences)
    in_both = _variance_in_both(residuals)
    inflation, origins_freedom = _allowing_for(_correlation(residuals, origins, horizon))
    of_origins = inflation * by_origin
    of_regions = max(by_region - inflation * in_both, 0.0)
    variance = of_origins + of_regions
    if not variance:
        return Difference(mean, mean, mean)

    # Satterthwaite's degrees of freedom for a sum of two estimated variances.
    unsteadiness = (of_origins / variance) ** 2 / origins_freedom
    if of_regions:
        unsteadiness += (by_region / variance) ** 2 / (differences.shape[1] - 1)
    margin = float(stdtrit(max(1 / unsteadiness, 1.0), (1 + CONFIDENCE) / 2) * np.sqrt(variance))
    return Difference(mean, mean - margin, mean + margin)


def _jackknife_variance(with_one_left_out: Array) -> float:
    return float((len(with_one_left_out) - 1) * with_one_left_out.var())


def _variance_by_origin(differences: Array) -> float:
    means = np.nanmean(differences, axis=1)
    return _jackknife_variance((means.sum() - means) / (len(means) - 1))


def _variance_by_region(differences: Array) -> float:
    values, is_scored = np.nan_to_num(differences), np.isfinite(differences)
    sums, counts = values.sum(axis=1, keepdims=True), is_scored.sum(axis=1, keepdims=True)
    without_each = ratio(sums - values, counts - is_scored, otherwise=sums / counts)
    return _jackknife_variance(without_each.mean(axis=0))


def _residuals(differences: Array) -> Array:
    """What is due to neither a region nor an origin as a whole."""
    within_origins = differences - np.nanmean(differences, axis=1, keepdims=True)
    return within_origins - np.nanmean(within_origins, axis=0)


def _variance_in_both(residuals: Array) -> float:
    """The variance that the residuals give to the mean. Both jackknives count it."""
    count = int(np.isfinite(residuals).sum())
    freedom = count - sum(residuals.shape) + 1
    return float(np.nansum(residuals**2)) / freedom / count if freedom > 0 else 0.0


def _correlation(residuals: Array, origins: Array, horizon: int) -> Array:
    """The correlation between the origins' errors. Projections that cover the same years meet the same surprises.

    It lies between none and the part of their years that they share, and the regions' residuals show where. Without any
    residuals, as in a lone region, it is the whole of that part.
    """
    from scipy.optimize import nnls

    shared = np.maximum(1 - np.abs(np.subtract.outer(origins, origins)) / horizon, 0.0)
    separate = np.eye(len(origins))
    if np.array_equal(shared, separate):
        return separate
    centring, known = separate - 1 / len(origins), np.nan_to_num(residuals)
    patterns = np.column_stack([(centring @ pattern @ centring).ravel() for pattern in (shared, separate)])
    weights, _ = nnls(patterns, (known @ known.T).ravel())
    part = weights[0] / weights.sum() if weights.any() else 1.0
    return part * shared + (1 - part) * separate


def _allowing_for(correlation: Array) -> tuple[float, float]:
    """The factor by which leaving out origins understates their variance, and the degrees of freedom of that variance.

    Without any correlation, the factor is 1 and the degrees of freedom are one fewer than the origins.
    """
    count, about_the_mean = len(correlation), correlation - correlation.mean(axis=0)
    spread = np.trace(about_the_mean)
    factor = correlation.mean() / (spread / (count * (count - 1)))
    return float(factor), float(spread**2 / np.trace(about_the_mean @ about_the_mean))
