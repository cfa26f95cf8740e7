"""Households and other demand under [measures], such as patients, as weights on the projected population."""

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
class Demand:
    """One kind of demand: the population times `weights` (category, year, region or 1, sex, age) times `factors`.

    The `factors`, by (category, region), scale it to what was observed.
    """

    name: str
    title: ScenarioText
    unit: ScenarioText
    categories: tuple[str, ...]
    weights: Array
    factors: Array

    def count(self, population: Array, category: str | None = None, first_group: int = 0) -> Array:
        """The demand of a `population` (..., year, region, sex, age), in one `category` or in all together."""
        chosen = slice(None) if category is None else [self.categories.index(category)]
        years = population.shape[-4]
        weights = self.weights[chosen, :years, ..., first_group:] * self.factors[chosen, None, :, None, None]
        weights = np.broadcast_to(weights.sum(axis=0), (*population.shape[-4:-1], weights.shape[-1]))
        return np.maximum(np.einsum("...yrsa,yrsa->...yr", population[..., first_group:], weights), 0.0)


def demand_of(scenario: Scenario, data: Data, projected: Array, notices: Notices) -> list[Demand]:
    """Each of the scenario's kinds of demand, with its weights for the base year and every projected one.

    `projected` is one model's closing population of each period, by (period, sex, age, region).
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
        """The rates in the `wanted` years, on the grid's age groups."""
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
            _warn_of_unscaled(notices, title, data, np.any(np.isnan(scaled), axis=0), is_missed)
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
        found.append(Demand(name, title, ScenarioText("unit", settings.unit), rates.categories, weights, factors))
    return found


def _warn_of_unscaled(
    notices: Notices, title: ScenarioText, data: Data, lacks_total: np.ndarray, is_missed: np.ndarray
) -> None:
    if lacks_total.any():
        notices.warn(
            Message(
                "{measure}: no actual total is given for {regions}, so the figures there are not scaled to "
                "one and may be less accurate.",
                measure=title,
                regions=data.regions.named(lacks_total, 5),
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


def _given_factors(rates: MeasureRates, data: Data) -> Array:
    """The factors by (category, region): a region's own, or else its parent's, or else its prefecture's."""
    ones, regions = np.ones(len(rates.categories)), data.regions
    if not rates.factors:
        return ones[:, None]
    is_japans_table = set(rates.factors) == set(map(code_key, prefectures()))

    def factors_of(region: int) -> Array:
        # Other countries use the prefectures' codes too, so Japan's table applies only to a known prefecture.
        areas = [] if is_japans_table else [regions.codes[region], regions.parents[region]]
        if data.prefectures:
            areas.append(data.prefectures[region])
        return next((rates.factors[key] for key in map(code_key, areas) if key in rates.factors), ones)

    return np.array([factors_of(region) for region in range(len(regions.codes))]).T


def _scaling(weights: Array, people: Array, observed: Mapping[Area, Array]) -> tuple[Array, np.ndarray]:
    """The factors (category, region) that take the weighted `people` (sex, age, region) to the totals `observed`.

    The narrowest areas are scaled first, and a group's other regions then share what is left of its total. A factor is
    NaN where no total covers the region. Also gives, by region, whether it is in a group whose total cannot be met.
    """
    implied = (weights * np.moveaxis(people, -1, 0)).sum(axis=(-2, -1))
    observed_categories = len(next(iter(observed.values())))
    if observed_categories < len(implied):
        implied = implied.sum(axis=0, keepdims=True)
    factors, is_missed = np.full(implied.shape, np.nan), np.zeros(implied.shape[1], bool)
    for area in sorted(observed, key=lambda area: (len(area), area)):
        members, totals = list(area), observed[area]
        own, known = implied[:, members], factors[:, members]
        left = totals - np.nansum(own * known, axis=1)
        unscaled = (own * np.isnan(known)).sum(axis=1)
        factor = np.where(np.isnan(left), np.nan, ratio(np.maximum(left, 0.0), unscaled, 1.0))
        factors[:, members] = np.where(np.isnan(known), factor[:, None], known)
        reached = np.nansum(own * factors[:, members], axis=1)
        if len(members) > 1 and (np.abs(reached - totals) > _NOTABLE_MISS * totals).any():
            is_missed[members] = True
    return factors, is_missed
