"""Notices on deaths and births."""

from regionpop.assembly.assumptions import Assumptions
from regionpop.notices import Notices


def tell_of_survival(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data = assumptions.scenario, assumptions.data
    if data.survival is not None:
        notices.assume("Survival ratios are given as a table.")
        if data.survival.years and (last := data.survival.years[-1]) < scenario.end_year:
            notices.warn("The survival ratios stop in {year}, and are held level after it.", year=last)
    elif data.death_rates is not None:
        notices.assume("Survival comes from life tables.")
        if data.life_expectancy is not None:
            notices.assume("Each region keeps its latest gap to the nation's life expectancy.")
        if data.life_expectancy_path is not None:
            male, female = data.life_expectancy_path.at(scenario.end_year).mean(axis=-1).tolist()
            template = "Life expectancy reaches {male:.1f} years for men and {female:.1f} for women in {year}."
            notices.assume(template, male=male, female=female, year=scenario.end_year)
    else:
        _tell_of_cohort_change(notices, assumptions)
        return
    if scenario.survival.calibrate:
        template = "Deaths at 65 and over are scaled so that the nation's cohorts match the census of {year}."
        notices.assume(template, year=scenario.base_year)


def _tell_of_cohort_change(notices: Notices, assumptions: Assumptions) -> None:
    scenario, abroad = assumptions.scenario, assumptions.data.abroad
    notices.assume(
        "Survival is the nation's cohort change between the censuses, so deaths are net of migration from abroad."
    )
    if scenario.births.by_rates:
        notices.warn("The censuses say nothing of deaths among the newborn, so all survive their first period.")
    used = assumptions.past[: len(scenario.migration.period_weights)]
    if abroad.migrants is not None and not all(abroad.recorded(period.interval.year).any() for period in used):
        notices.warn(
            "The table of international migration has no rows for the base period, so it adds to the migration "
            "that the censuses' cohort change already holds."
        )
    if abroad.migrants is not None and not abroad.migrants.years:
        notices.warn(
            "The table of international migration has no years, so it is taken to hold in the base period too: it "
            "moves migrants between regions, and leaves the nation's cohort change as the censuses have it."
        )
    if (assumptions.survival.at(scenario.base_year) > 1 + 1e-9).any():
        notices.warn("Some cohorts grew between the censuses, so the ledger shows negative deaths for them.")


def tell_of_births(notices: Notices, assumptions: Assumptions) -> None:
    scenario, data, settings = assumptions.scenario, assumptions.data, assumptions.scenario.births
    if not settings.by_rates:
        notices.assume("Children per woman aged 20-44 stay as in each region in {year}.", year=scenario.base_year)
        return
    template = "Births come from fertility rates, with {boys:.1f} boys per 100 girls."
    notices.assume(template, boys=100 * settings.sex_ratio)
    if data.tfr is not None:
        notices.assume("Each region keeps its latest ratio to the nation's total fertility rate.")
    if data.tfr_path is not None:
        tfr = float(data.tfr_path.at(scenario.end_year).mean())
        notices.assume("The total fertility rate reaches {tfr:.2f} in {year}.", tfr=tfr, year=scenario.end_year)
    if settings.calibrate:
        tell_of_calibration(notices, assumptions.childbearing.calibration, scenario.base_year)


def tell_of_calibration(notices: Notices, factor: float, year: int) -> None:
    template = "Fertility rates are multiplied by {factor:.3f}, so that they give the children counted in {year}."
    notices.assume(template, factor=factor, year=year)
