"""Notices on deaths and births."""

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.data import Data
from regionpop.assembly.describe import counted
from regionpop.messages import Message
from regionpop.methods import implied
from regionpop.methods.swapped_sexes import look_swapped
from regionpop.notices import Notices
from regionpop.scenario import rules


def tell_of_survival(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data = assumptions.scenario, assumptions.data
    if data.survival is not None:
        notices.assume(Message("Survival ratios are given as a table."), topic="deaths")
        if data.survival.years and (last := data.survival.years[-1]) < scenario.end_year:
            notices.warn(Message("The survival ratios stop in {year}, and are held level after it.", year=last))
    elif assumptions.survival.estimate is None:
        if data.from_counts.deaths:
            counted.tell_of_deaths(notices, assumptions, data.from_counts.deaths)
        else:
            _tell_of_life_table(notices, data)
        if data.life_expectancy is not None:
            notices.assume(Message("Each region keeps its latest gap to the nation's life expectancy."), topic="deaths")
        if data.life_expectancy_path is not None:
            male, female = data.life_expectancy_path.at(scenario.end_year).mean(axis=-1).tolist()
            notices.assume(
                Message(
                    "Life expectancy reaches {male:.1f} years for men and {female:.1f} for women in {year}.",
                    male=male,
                    female=female,
                    year=scenario.end_year,
                ),
                topic="deaths",
            )
    else:
        _tell_of_estimate(notices, assumptions)
    if assumptions.regions_share_mortality and len(data.grid.regions) > 1:
        notices.assume(
            Message(
                "The regions share their death rates, so the life expectancy shown for a region was not measured there."
            ),
            topic="deaths",
        )
    if scenario.survival.calibrate and assumptions.survival.estimate is None:
        notices.assume(
            Message(
                "Deaths at 65 and over are scaled so that the cohorts of all regions match the count of {year}.",
                year=scenario.base_year,
            ),
            topic="deaths",
        )
    if scenario.survival.improvement and ("survival", "improvement") not in set(rules.idle_keys(scenario)):
        notices.assume(
            Message(
                "Death rates fall by {rate:.1%} a year, and by less above age 75.", rate=scenario.survival.improvement
            ),
            topic="deaths",
        )
        if (
            data.death_rates
            and data.from_counts.fall is None
            and max(data.death_rates.rates.years, default=0) > scenario.base_year
        ):
            notices.warn(
                Message(
                    "The death rates have future years of their own, and `improvement` lowers those further. Remove "
                    "the key if the table already holds the fall."
                )
            )


def _tell_of_life_table(notices: Notices, data: Data) -> None:
    if data.death_rates is None:
        notices.assume(Message("Survival comes from a model life table, at the life expectancy given."), topic="deaths")
        return
    notices.assume(Message("Survival comes from life tables."), topic="deaths")
    if (last := data.death_rates.ages[-1]) < data.grid.ages[-1]:
        notices.assume(
            Message("The death rates close at age {age}, so those above it are estimated by Gompertz's law.", age=last),
            topic="deaths",
        )


def _tell_of_estimate(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data, estimate = assumptions.scenario, assumptions.data, assumptions.survival.estimate
    assert estimate is not None
    ratios = np.broadcast_to(assumptions.survival.at(scenario.base_year), data.grid.shape)
    male, female = np.average(implied.life_expectancy(ratios, data.grid.step), 1, assumptions.base.sum(axis=1) + 1e-9)
    e0 = {"male": float(male), "female": float(female)}
    if estimate.source == "control":
        notices.assume(
            Message("Deaths, and moves into and out of the area, are at the rates of the control's projection."),
            topic="deaths",
        )
    elif estimate.source == "japan":
        notices.assume(
            Message(
                "Deaths are estimated from Japan's life tables, with a life expectancy of {male:.1f} years for men "
                "and {female:.1f} for women. The rest of each cohort's change is migration.",
                **e0,
            ),
            topic="deaths",
        )
    else:
        notices.assume(
            Message(
                "Deaths are estimated from a model life table fitted to the losses at old ages, with a life "
                "expectancy of {male:.1f} years for men and {female:.1f} for women. The rest of each cohort's change "
                "is migration.",
                **e0,
            ),
            topic="deaths",
        )
    counts, latest = data.censuses.population, assumptions.past[0].interval
    if np.isfinite(estimate.overcount).any() and not look_swapped(counts[latest.since], counts[latest.year]):
        notices.warn(
            Message(
                "The count of {year} has {times:.1f} times as many aged {age} and over as could have survived from "
                "that of {since}, so the two are inconsistent at that age and a life table is used for it instead. "
                "Check both for an age group that is missing or counted twice.",
                year=scenario.base_year,
                since=assumptions.past[0].interval.since,
                times=float(np.nanmax(estimate.overcount)),
                age=data.grid.ages[-1],
            )
        )


def tell_of_births(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data, settings = assumptions.scenario, assumptions.data, assumptions.scenario.births
    if not settings.by_rates:
        notices.assume(
            Message("Children per woman aged 20-44 stay as in each region in {year}.", year=scenario.base_year),
            topic="births",
        )
        notices.assume(
            Message(
                "The births in the components are the children under {age} living in a region at the end of a "
                "period: those born, less their deaths, plus their net migration.",
                age=data.grid.step,
            ),
            topic="births",
        )
        return
    notices.assume(
        Message("Births come from fertility rates, with {boys:.1f} boys per 100 girls.", boys=100 * settings.sex_ratio),
        topic="births",
    )
    if data.from_counts.births:
        counted.tell_of_births(notices, assumptions, data.from_counts.births)
    if data.tfr is not None:
        notices.assume(
            Message("Each region keeps its latest ratio to the nation's total fertility rate."), topic="births"
        )
    if data.tfr_path is not None:
        tfr = float(data.tfr_path.at(scenario.end_year).mean())
        notices.assume(
            Message("The total fertility rate reaches {tfr:.2f} in {year}.", tfr=tfr, year=scenario.end_year),
            topic="births",
        )
    if settings.calibrate:
        tell_of_calibration(notices, assumptions.childbearing.calibration, scenario.base_year)


def tell_of_calibration(notices: Notices, factor: float, year: int) -> None:
    notices.assume(
        Message(
            "Fertility rates are multiplied by {factor:.3f}, so that they give the children counted in {year}.",
            factor=factor,
            year=year,
        ),
        topic="births",
    )
