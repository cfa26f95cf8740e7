"""Smooth rates for small regions, by TOPALS (de Beer 2012; Gonzaga and Schmertmann 2016).

The logarithm of a rate is that of a standard schedule plus a linear spline in age, fitted by penalised Poisson
likelihood. The whole area is fitted to the standard, and then each region to the whole area. How far regions really
differ is estimated from all of them together (empirical Bayes, by Schall's 1991 iteration). So a region with few events
stays near the whole, and one with many keeps its own rates.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.grid import Array, Indices, ratio, total
from regionpop.methods.events.counted import CountedYear

_LEVEL, _SEX, _AGE, _SEX_BY_AGE = range(4)
"""The kinds of coefficient. Those of one kind share a variance."""
_USUAL_VARIANCE = np.array([0.15, 0.1, 0.15, 0.1]) ** 2
"""The prior variance of each kind between regions. It counts as one coefficient, so it matters only among few."""
_VARIANCE_FROM_STANDARD = np.array([10.0, 0.3, 0.2, 0.1]) ** 2
"""The prior variance of each kind between the whole area and the standard, whose level says nothing."""
_MOST_ROUNDS, _CLOSE_ENOUGH = 100, 1e-4


@dataclass(frozen=True)
class Sample:
    """A year's events, and its person-years by (sex, single age, region)."""

    counted: CountedYear
    exposure: Array

    @property
    def known(self) -> "Sample":
        """The sample with neither events nor person-years in the regions that have no count."""
        counts = np.nan_to_num(self.counted.counts)
        return Sample(replace(self.counted, counts=counts), self.exposure * self.counted.is_known)

    @property
    def of_whole_area(self) -> "Sample":
        return Sample(replace(self.counted, counts=total(self.counted.counts)), total(self.exposure))


@dataclass(frozen=True)
class Knots:
    """The ages at which the splines may bend. The whole area has more events, and so can have more knots."""

    whole: Sequence[int]
    regions: Sequence[int]


def smooth_rates(samples: Sequence[Sample], standard: Array, knots: Knots) -> Array:
    """Rates by (sex, single age, region) that are zero only where the `standard` (sex, single age, 1) is."""
    samples = _pooled([sample.known for sample in samples])
    whole = [sample.of_whole_area for sample in samples]
    # Half an event keeps the level above zero where nothing at all was counted.
    events = max(sum(sample.counted.counts.sum() for sample in whole), 0.5)
    rates = standard * ratio(events, sum((sample.exposure * standard).sum() for sample in whole), otherwise=1.0)
    rates = rates * _fitted_factors(whole, rates, knots.whole, _VARIANCE_FROM_STANDARD)
    if samples[0].exposure.shape[-1] == 1:
        return rates
    return rates * _fitted_factors(samples, rates, knots.regions, _USUAL_VARIANCE)


def _pooled(samples: Sequence[Sample]) -> list[Sample]:
    """The years that have the same sexes and age groups, added up."""
    pools: dict[tuple[object, ...], Sample] = {}
    for sample in samples:
        key = sample.counted.has_sexes, sample.counted.ages
        if (earlier := pools.get(key)) is not None:
            counted = replace(sample.counted, counts=sample.counted.counts + earlier.counted.counts)
            sample = Sample(counted, sample.exposure + earlier.exposure)
        pools[key] = sample
    return list(pools.values())


def _fitted_factors(samples: Sequence[Sample], rates: Array, knots: Sequence[int], usual_variance: Array) -> Array:
    """Each region's rates over `rates`, by (sex, single age, region): Fisher scoring, with new variances each round."""
    basis, kinds = _basis(samples, rates, knots)
    regions = samples[0].exposure.shape[-1]
    coefficients, variances = np.zeros((regions, len(kinds))), usual_variance[kinds]
    for _ in range(_MOST_ROUNDS):
        fitted = rates * np.exp(basis @ coefficients.T)
        score, information = -coefficients / variances, np.diag(1 / variances) * np.ones((regions, 1, 1))
        for sample in samples:
            own_score, own_information = _score_and_information(sample, fitted, basis)
            score, information = score + own_score, information + own_information
        covariance = np.linalg.inv(information)
        change = np.einsum("rjk,rk->rj", covariance, score)
        largest = np.abs(basis @ change.T).max(axis=(0, 1))
        coefficients = coefficients + change / np.maximum(largest, 1.0)[:, None]

        degrees_of_freedom = (1 - np.einsum("rkk->rk", covariance) / variances).sum(axis=0)
        squares = np.bincount(kinds, (coefficients**2).sum(axis=0))[kinds]
        variances = (squares + usual_variance[kinds]) / (np.bincount(kinds, degrees_of_freedom)[kinds] + 1)
        if largest.max() < _CLOSE_ENOUGH:
            break
    return np.exp(basis @ coefficients.T)


def _score_and_information(sample: Sample, rates: Array, basis: Array) -> tuple[Array, Array]:
    """The gradient and the Fisher information of the counts' Poisson likelihood, in their own age groups.

    They are by (region, coefficient) and (region, coefficient, coefficient).
    """
    cells, regions = sample.exposure * rates, rates.shape[-1]
    expected = sample.counted.grouped(cells).reshape(-1, regions).T
    slopes = sample.counted.grouped(cells[..., None] * basis[:, :, None]).reshape(-1, regions, basis.shape[-1])
    slopes = slopes.swapaxes(0, 1)
    mean_basis = ratio(slopes, expected[..., None])
    residuals = sample.counted.counts.reshape(-1, regions).T - expected
    return np.einsum("rg,rgk->rk", residuals, mean_basis), slopes.swapaxes(1, 2) @ mean_basis


def _basis(samples: Sequence[Sample], rates: Array, knots: Sequence[int]) -> tuple[Array, Indices]:
    """The splines by (sex, single age, coefficient), and the kind of each. It has only what the counts can tell.

    A coefficient of age is the rise from one knot to the next, so its prior is TOPALS's penalty on those differences.
    All but the level have a mean of zero over the expected events.
    """
    ages, everyone = np.arange(rates.shape[1]), np.ones((*rates.shape[:2], 1))
    has_sexes = any(sample.counted.has_sexes for sample in samples)
    has_ages = any(len(sample.counted.ages) > 1 for sample in samples)
    ramps = np.clip((ages[:, None] - np.array(knots[:-1])) / np.diff(knots), 0.0, 1.0) * everyone
    expected = sum(total(sample.exposure * rates) for sample in samples) + 1e-12 * everyone
    sex = np.array([0.5, -0.5])[:, None, None] * everyone

    def centred(columns: Array) -> Array:
        return columns - (columns * expected).sum(axis=(0, 1)) / expected.sum()

    parts = {_LEVEL: everyone}
    if has_sexes:
        parts[_SEX] = centred(sex)
    if has_ages:
        parts[_AGE] = centred(ramps)
    if has_sexes and has_ages:
        parts[_SEX_BY_AGE] = centred(sex * centred(ramps))
    kinds = np.concatenate([np.full(part.shape[-1], kind) for kind, part in parts.items()])
    return np.concatenate(list(parts.values()), axis=-1), kinds
