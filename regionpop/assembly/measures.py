"""A scenario's measures, such as households and patients, as weights on the projected population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.assembly.data import Data
from regionpop.grid import Array, ratio
from regionpop.inputs.arrays.cube import code_key
from regionpop.inputs.arrays.measure_tables import MeasureRates
from regionpop.inputs.arrays.totals import Area
from regionpop.japan.codes import prefectures
from regionpop.messages import Message, ScenarioText
from regionpop.methods.rates_by_age import open_group_shares, weights_on_grid
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

_NOTABLE_MISS = 0.01
"""The part by which a group's observed total may be missed without a warning."""


@dataclass(frozen=True)
class Measured:
    """A count is the population times `weights` (category, year, region or 1, sex, age) times `factors`.

    The `factors`, by (category, region), scale it to what was observed.
    """

    name: str
    title: ScenarioText
    unit: ScenarioText
    categories: tuple[str, ...]
    weights: Array
    factors: Array

    def count(self, population: Array, category: str | None = None, first_group: int = 0) -> Array:
        """`population` is by (..., year, region, sex, age). Without a `category`, of all together."""
        chosen = slice(None) if category is None else [self.categories.index(category)]
        weights = (
            self.weights[chosen, : population.shape[-4], ..., first_group:] * self.factors[chosen, None, :, None, None]
        )
        weights = np.broadcast_to(weights.sum(axis=0), (*population.shape[-4:-1], weights.shape[-1]))
        return np.maximum(np.einsum("...yrsa,yrsa->...yr", population[..., first_group:], weights), 0.0)


def measured(scenario: Scenario, data: Data, projected: Array, notices: Notices) -> list[Measured]:
    """`projected` is one model's closing population of each period, by (period, sex, age, region).

    The weights of the open group depend on it, since that group grows older as its cohorts do.
    """
    if not data.measures:
        return []
    counts, grid, base_year = data.censuses.population, data.grid, scenario.base_year
    past = [base_year]
    while past[0] - grid.step in counts:
        past.insert(0, past[0] - grid.step)
    years = [*past, *range(base_year + grid.step, base_year + grid.step * len(projected) + 1, grid.step)]
    shares = open_group_shares(np.array([*(counts[year] for year in past), *projected]).sum(axis=-1), grid.ages)

    def weights_in(rates: MeasureRates, wanted: Sequence[int]) -> Array:
        along = np.array([np.interp(wanted, rates.years, row) for row in np.eye(len(rates.years))])
        own_shares = shares[np.abs(np.subtract.outer(wanted, years)).argmin(axis=1)]
        return weights_on_grid(np.einsum("cyrsa,yw->cwrsa", rates.values, along), rates.ages, grid.ages, own_shares)

    found = []
    for name, rates in data.measures.items():
        settings = scenario.measures[name]
        title = ScenarioText(f"measures.{name}.title", settings.title or name)
        if settings.note:
            notices.assume(
                Message("{measure}: {note}", measure=title, note=ScenarioText(f"measures.{name}.note", settings.note)),
                topic="measures",
            )
        factors = _given_factors(rates, data)
        if rates.observed:
            year = max((y for y in rates.observed if y <= base_year), default=min(rates.observed))
            counted = min(counts, key=lambda one: abs(one - year))
            scaled, is_missed = _scaling(weights_in(rates, [year])[:, 0], counts[counted], rates.observed[year])
            notices.assume(
                Message(
                    "{measure}: the rates by age are scaled so that, applied to the population of {counted}, they "
                    "give each region's actual total for {year}.",
                    measure=title,
                    year=year,
                    counted=counted,
                ),
                topic="measures",
            )
            if any(missing := [bool(np.isnan(own).any()) for own in scaled.T]):
                notices.warn(
                    Message(
                        "{measure}: no actual total is given for {regions}, so the figures there are not scaled to "
                        "one and may be less accurate.",
                        measure=title,
                        regions=data.regions.named(missing, 5),
                    )
                )
            if is_missed.any():
                notices.warn(
                    Message(
                        "{measure}: the actual total given for a group of regions cannot be matched, because it "
                        "disagrees with the totals of areas that overlap it. Check the totals that cover {regions}.",
                        measure=title,
                        regions=data.regions.named(is_missed, 5),
                    )
                )
            factors = np.where(np.isnan(scaled), factors, scaled)
        elif (factors != 1).any():
            notices.assume(
                Message(
                    "{measure}: the rates by age are multiplied by a correction factor for each region, or for the "
                    "larger area that it belongs to.",
                    measure=title,
                ),
                topic="measures",
            )
        elif rates.values.shape[2] == 1 and settings.rates is not None:
            notices.assume(
                Message(
                    "{measure}: the same rates by age are used for every region, so regional differences in those "
                    "rates are not reflected.",
                    measure=title,
                ),
                topic="measures",
            )
        weights = weights_in(rates, years[len(past) - 1 :])
        factors = np.broadcast_to(factors, (len(rates.categories), len(grid.regions)))
        found.append(Measured(name, title, ScenarioText("unit", settings.unit), rates.categories, weights, factors))
    return found


def _given_factors(rates: MeasureRates, data: Data) -> Array:
    """(category, region): a region's own, or else its parent's, or else its prefecture's."""
    none, regions = np.ones(len(rates.categories)), data.regions
    if not rates.factors:
        return none[:, None]
    is_japans_table = set(rates.factors) == set(map(code_key, prefectures()))  # whose codes other countries use too
    areas = zip(regions.codes, regions.parents, data.prefectures or regions.parents, strict=True)
    keys = (map(code_key, own[2:] * bool(data.prefectures) if is_japans_table else own) for own in areas)
    return np.array([next((rates.factors[key] for key in own if key in rates.factors), none) for own in keys]).T


def _scaling(weights: Array, people: Array, observed: Mapping[Area, Array]) -> tuple[Array, np.ndarray]:
    """The factors (category, region) that take the weighted `people` (sex, age, region) to the totals `observed`.

    The narrowest areas are scaled first, and a group's other regions then share what is left of its total. A factor is
    NaN where no total covers the region. Also gives, by region, whether it is in a group whose total cannot be met.
    """
    implied = (weights * np.moveaxis(people, -1, 0)).sum(axis=(-2, -1))
    if len(next(iter(observed.values()))) < len(implied):
        implied = implied.sum(axis=0, keepdims=True)
    factors, is_missed = np.full(implied.shape, np.nan), np.zeros(implied.shape[1], bool)
    for area in sorted(observed, key=lambda area: (len(area), area)):
        members, totals = list(area), observed[area]
        own, known = implied[:, members], factors[:, members]
        left, unscaled = totals - np.nansum(own * known, axis=1), (own * np.isnan(known)).sum(axis=1)
        factor = np.where(np.isnan(left), np.nan, ratio(np.maximum(left, 0.0), unscaled, 1.0))
        factors[:, members] = np.where(np.isnan(known), factor[:, None], known)
        reached = np.nansum(own * factors[:, members], axis=1)
        is_missed[members] |= len(members) > 1 and bool((np.abs(reached - totals) > _NOTABLE_MISS * totals).any())
    return factors, is_missed
