"""A scenario's survival and births, for past and future periods alike.

Paths are assumptions about the future, so past periods take their rates from the tables alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from regionpop.assembly.data import Data
from regionpop.engine.births import Births, mother_ages
from regionpop.engine.raking import Parents
from regionpop.errors import InputError
from regionpop.grid import NEWBORN, Array, ratio
from regionpop.methods.fertility import Fertility, child_woman_ratio
from regionpop.methods.intervals import Interval
from regionpop.methods.shrinkage import Shrinkage
from regionpop.methods.survival import LifeTables, cohort_change, old_age_correction
from regionpop.notices import Notices
from regionpop.scenario.schema import Scenario

SurvivalRatios = Callable[[int], Array]


@dataclass(frozen=True)
class Vital:
    """Functions of the year at a period's end. `growth_rate` is any census cohort change above 1.

    `stated_survival_ratio` is as before calibrating, and `fertility_calibration` is the factor on the rates.
    """

    survival_ratio: SurvivalRatios
    stated_survival_ratio: SurvivalRatios
    growth_rate: Array | None
    births: Callable[[int], Births]
    fertility_calibration: float = 1.0


def vital_rates(
    scenario: Scenario, data: Data, past: Sequence[Interval], weights: Sequence[float], notices: Notices
) -> Vital:
    if data.survival is None and data.death_rates is None:
        stated, growth = _census_survival(scenario, data, past, weights, notices)
        survival = stated
    else:
        stated, growth = cache(_given_survival(scenario, data, notices)), None
        survival = _calibrated(stated, data, past[0], notices) if scenario.survival.calibrate else stated
    if scenario.births.by_rates:
        return Vital(survival, stated, growth, *_fertility(scenario, data, past, survival, notices))

    ages = mother_ages(data.grid)
    if ages.start == ages.stop:
        cause = "a child-woman ratio needs women aged 20-44, but the age groups stop below 20"
        raise InputError(data.names["population.file"], "column age", cause, "Give more groups, or fertility rates")
    notices.assume("Children per woman aged 20-44 stay as in each region in {year}.", year=scenario.base_year)
    shrinkage = shrinkage_of(scenario, data) if scenario.migration.reconciles else None
    children = child_woman_ratio(data.grid, data.censuses.population[scenario.base_year], shrinkage)
    return Vital(survival, stated, growth, lambda year: children)


def shrinkage_of(scenario: Scenario, data: Data) -> Shrinkage:
    """Regions without a parent lean on each other."""
    codes, of_region = np.unique(data.regions.parents, return_inverse=True)
    return Shrinkage(scenario.migration.shrink, Parents(of_region, len(codes)))


def recorded_international(data: Data, year: int) -> Array:
    """Net migrants from abroad in a past period, if the scenario's table has rows dated to it or no dates."""
    if data.international is not None and year in (data.international.years or [year]):
        return data.international.at(year)
    return np.zeros(data.grid.shape)


def _given_survival(scenario: Scenario, data: Data, notices: Notices) -> SurvivalRatios:
    if data.survival is not None:
        notices.assume("Survival ratios are given as a table.")
        if data.survival.years and (last := data.survival.years[-1]) < scenario.end_year:
            notices.warn("The survival ratios stop in {year}, and are held level after it.", year=last)
        return data.survival.at

    assert data.death_rates is not None
    notices.assume("Survival comes from life tables.")
    if data.life_expectancy is not None:
        notices.assume("Each region keeps its latest gap to the nation's life expectancy.")
    if data.life_expectancy_path is not None:
        male, female = data.life_expectancy_path.at(scenario.end_year).mean(axis=-1).tolist()
        template = "Life expectancy reaches {male:.1f} years for men and {female:.1f} for women in {year}."
        notices.assume(template, male=male, female=female, year=scenario.end_year)
    base = data.censuses.population[scenario.base_year]
    observed, assumed = (
        LifeTables.build(data.grid, data.death_rates, data.life_expectancy, path, scenario.base_year, base)
        for path in (None, data.life_expectancy_path)
    )
    return lambda year: (assumed if year > scenario.base_year else observed).at(year)


def _calibrated(survival: SurvivalRatios, data: Data, last: Interval, notices: Notices) -> SurvivalRatios:
    template = "Deaths at 65 and over are scaled so that the nation's cohorts match the census of {year}."
    notices.assume(template, year=last.year)
    factor = old_age_correction(survival(last.year), last, recorded_international(data, last.year), data.grid)
    return lambda year: np.maximum(1 - (1 - survival(year)) * factor, 0.0)


def _census_survival(
    scenario: Scenario, data: Data, past: Sequence[Interval], weights: Sequence[float], notices: Notices
) -> tuple[SurvivalRatios, Array | None]:
    notices.assume(
        "Survival is the nation's cohort change between the censuses, so deaths are net of migration from abroad."
    )
    if scenario.births.by_rates:
        notices.warn("The censuses say nothing of deaths among the newborn, so all survive their first period.")
    arrivals = [recorded_international(data, interval.year) for interval in past]
    change = cohort_change(past, weights, arrivals)
    method = scenario.migration.international_method
    if method == "residual":
        return lambda year: np.minimum(change, 1.0), np.maximum(change - 1.0, 0.0)
    if method == "file" and not all(values.any() for values in arrivals):
        notices.warn(
            "The table of international migration has no rows for the base period, so it adds to the migration "
            "that the censuses' cohort change already holds."
        )
    if data.international is not None and not data.international.years:
        notices.warn(
            "The table of international migration has no years, so it is taken to hold in the base period too: it "
            "moves migrants between regions, and leaves the nation's cohort change as the censuses have it."
        )
    if (change > 1 + 1e-9).any():
        notices.warn("Some cohorts grew between the censuses, so the ledger shows negative deaths for them.")
    return lambda year: change, None


def _fertility(
    scenario: Scenario, data: Data, past: Sequence[Interval], survival: SurvivalRatios, notices: Notices
) -> tuple[Callable[[int], Births], float]:
    assert data.fertility_rates is not None
    sex_ratio, base = scenario.births.sex_ratio, data.censuses.population[scenario.base_year]
    observed, assumed = (
        replace(
            Fertility.build(data.grid, data.fertility_rates, data.tfr, path, scenario.base_year, base),
            sex_ratio=sex_ratio,
        )
        for path in (None, data.tfr_path)
    )
    notices.assume("Births come from fertility rates, with {boys:.1f} boys per 100 girls.", boys=100 * sex_ratio)
    if data.tfr is not None:
        notices.assume("Each region keeps its latest ratio to the nation's total fertility rate.")
    if data.tfr_path is not None:
        tfr = float(data.tfr_path.at(scenario.end_year).mean())
        notices.assume("The total fertility rate reaches {tfr:.2f} in {year}.", tfr=tfr, year=scenario.end_year)
    if scenario.births.calibrate:
        last = past[0]
        expected = observed.at(last.year).births(last.opening, last.closing) * survival(last.year)[:, NEWBORN]
        counted = last.closing[:, NEWBORN].sum() - recorded_international(data, last.year)[:, NEWBORN].sum()
        factor = max(float(ratio(counted, expected.sum(), otherwise=1.0)), 0.0)
        template = "Fertility rates are multiplied by {factor:.3f}, so that they give the children counted in {year}."
        notices.assume(template, factor=factor, year=last.year)
        observed, assumed = replace(observed, factor=factor), replace(assumed, factor=factor)
    return lambda year: (assumed if year > scenario.base_year else observed).at(year), assumed.factor
