"""Notices on deaths and births."""

from collections.abc import Sequence

import numpy as np

from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.data import Data
from regionpop.assembly.describe import counted
from regionpop.assembly.describe.phrases import trend_of_death_rates
from regionpop.assembly.plan import Plan
from regionpop.messages import Message
from regionpop.methods import implied
from regionpop.methods.swapped_sexes import look_swapped
from regionpop.migration.registry import AUTO
from regionpop.notices import Notices
from regionpop.scenario import rules


def tell_of_survival(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data = assumptions.scenario, assumptions.data
    if data.survival is not None:
        notices.assume(
            Message(
                "Survival ratios (the share of each age group that lives through a period) are taken from the table "
                "provided."
            ),
            topic="deaths",
        )
        if data.survival.years and (last := data.survival.years[-1]) < scenario.end_year:
            notices.warn(
                Message(
                    "The survival ratios stop in {year}, so those of that year are used for all later years. Any "
                    "later rise in life expectancy is left out.",
                    year=last,
                )
            )
    elif assumptions.survival.estimate is None:
        if data.from_counts.deaths:
            counted.tell_of_deaths(notices, assumptions, data.from_counts.deaths)
        else:
            _tell_of_life_table(notices, data)
        if data.life_expectancy is not None:
            notices.assume(
                Message(
                    "The difference between each region's life expectancy and the nation's stays as it is in the "
                    "latest data."
                ),
                topic="deaths",
            )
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
                "Several regions share the same death rates, so the life expectancy shown for a region is an "
                "assumption, and was not measured there."
            ),
            topic="deaths",
        )
    if scenario.survival.calibrate and assumptions.survival.estimate is None:
        notices.assume(
            Message(
                "Death rates at ages 65 and over are adjusted so that, over all regions, they reproduce the number of "
                "older people who survived from the previous count to that of {year}.",
                year=scenario.base_year,
            ),
            topic="deaths",
        )
    if scenario.survival.improvement and ("survival", "improvement") not in set(rules.idle_keys(scenario)):
        notices.assume(trend_of_death_rates(scenario.survival.improvement), topic="deaths")
        has_future_years = data.death_rates and max(data.death_rates.rates.years, default=0) > scenario.base_year
        if has_future_years and data.from_counts.fall is None:
            notices.warn(
                Message(
                    "The fall in death rates may be counted twice: the table of death rates has future years of its "
                    "own, and the scenario lowers those rates further. If the table already includes the fall, remove "
                    "`improvement` under [survival]."
                )
            )


def _tell_of_life_table(notices: Notices, data: Data) -> None:
    if data.death_rates is None:
        notices.assume(
            Message(
                "Deaths are projected from a model life table (a standard pattern of death rates by age), set to the "
                "life expectancy given."
            ),
            topic="deaths",
        )
        return
    notices.assume(
        Message("Deaths are projected from life tables, which give the death rate at each sex and age."), topic="deaths"
    )
    if (last := data.death_rates.ages[-1]) < data.grid.ages[-1]:
        notices.assume(
            Message(
                "The table of death rates ends at age {age}, so the rates at older ages are estimated by extending "
                "their rise with age (Gompertz's law).",
                age=last,
            ),
            topic="deaths",
        )


def _tell_of_estimate(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data, estimate = assumptions.scenario, assumptions.data, assumptions.survival.estimate
    assert estimate is not None
    ratios = np.broadcast_to(assumptions.survival.at(scenario.base_year), data.grid.shape)
    by_region = implied.life_expectancy(ratios, data.grid.step)
    male, female = np.average(by_region, axis=1, weights=assumptions.base.sum(axis=1) + 1e-9)
    e0 = {"male": float(male), "female": float(female)}
    if estimate.source == "control":
        notices.assume(
            Message(
                "Death rates, and rates of migration into and out of the area, are taken from the projection that the "
                "regions are scaled to add up to."
            ),
            topic="deaths",
        )
    elif estimate.source == "japan":
        notices.assume(
            Message(
                "Deaths are estimated from Japan's life tables, with a life expectancy of {male:.1f} years for men "
                "and {female:.1f} for women. Past population change that births and these deaths do not explain is "
                "treated as migration.",
                **e0,
            ),
            topic="deaths",
        )
    else:
        notices.assume(
            Message(
                "Deaths are estimated from a model life table (a standard pattern of death rates), fitted to how fast "
                "the older cohorts shrank. It gives a life expectancy of {male:.1f} years for men and {female:.1f} "
                "for women. Past population change that births and these deaths do not explain is treated as "
                "migration.",
                **e0,
            ),
            topic="deaths",
        )
    counts, latest = data.censuses.population, assumptions.past[0].interval
    if np.isfinite(estimate.overcount).any() and not look_swapped(counts[latest.since], counts[latest.year]):
        notices.warn(
            Message(
                "The count of {year} has {times:.1f} times as many people aged {age} and over as could have survived "
                "from the count of {since}. The two counts are inconsistent, so this age group is projected from a "
                "life table instead. Check both counts for an age group that is missing or counted twice.",
                year=scenario.base_year,
                since=assumptions.past[0].interval.since,
                times=float(np.nanmax(estimate.overcount)),
                age=data.grid.ages[-1],
            )
        )


def tell_of_births(notices: Notices, assumptions: Assumptions, plans: Sequence[Plan]) -> None:
    scenario, data, settings = assumptions.scenario, assumptions.data, assumptions.scenario.births
    if not settings.by_rates:
        notices.assume(_child_woman_ratio(assumptions, plans), topic="births")
        notices.assume(
            Message(
                "The figure shown as births is the number of children under {age} who live in a region at the end of "
                "a period. It differs a little from registered births, because it also reflects those children's "
                "deaths and moves.",
                age=data.grid.step,
            ),
            topic="births",
        )
        return
    notices.assume(
        Message(
            "Births are projected from fertility rates by the mother's age, with {boys:.1f} boys born per 100 girls.",
            boys=100 * settings.sex_ratio,
        ),
        topic="births",
    )
    if data.from_counts.births:
        counted.tell_of_births(notices, assumptions, data.from_counts.births)
    if data.tfr is not None:
        notices.assume(
            Message(
                "The ratio of each region's total fertility rate to the nation's stays as it is in the latest data."
            ),
            topic="births",
        )
    if data.tfr_path is not None:
        tfr = float(data.tfr_path.at(scenario.end_year).mean())
        notices.assume(
            Message("The total fertility rate reaches {tfr:.2f} in {year}.", tfr=tfr, year=scenario.end_year),
            topic="births",
        )
    if settings.calibrate:
        tell_of_calibration(notices, assumptions.childbearing.calibration, scenario.base_year)


def _child_woman_ratio(assumptions: Assumptions, plans: Sequence[Plan]) -> Message:
    """The ratio is constant, except that `auto` moves those of several regions towards each other."""
    grid = assumptions.data.grid
    values = {"age": grid.step, "year": assumptions.scenario.base_year}
    if len(grid.regions) > 1 and all(plan.model is AUTO for plan in plans):
        return Message(
            "Births are projected from each region's child-woman ratio (the number of children under {age} per woman "
            "aged 20-44). It starts at its level in {year}, and may then move towards the regions' average.",
            **values,
        )
    return Message(
        "Births are projected from each region's child-woman ratio (the number of children under {age} per woman aged "
        "20-44), which stays at its level in {year}.",
        **values,
    )


def tell_of_calibration(notices: Notices, factor: float, year: int) -> None:
    notices.assume(
        Message(
            "Fertility rates are multiplied by {factor:.3f}, so that they reproduce the number of young children "
            "counted in {year}.",
            factor=factor,
            year=year,
        ),
        topic="births",
    )
