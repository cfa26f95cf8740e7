"""The survival ratios that a block of draws comes to in each area, as a whole ledger would give them."""

from collections.abc import Sequence

import numpy as np

from regionpop.grid import AGE_AXIS, NEWBORN, Array, cohorts, ratio
from regionpop.methods.realised import with_empty_ages_filled


def realised_survival(cells: Array, births: Array, survival: Sequence[Array], members: Array) -> Array:
    """Ratios by (age, sex, year, draw, area), NaN in the base year. The areas are the regions and then the groups.

    `cells` are the population by (year, draw, sex, age, region), `births` are by (year, draw, region), and `survival`
    has each period's ratios. If the regions share those, there is one area that stands for all.
    """
    years, draws, sexes, ages, regions = cells.shape
    is_shared = all(survival_ratio.shape[-1] == 1 for survival_ratio in survival)
    if is_shared:
        whole = members[:, :1]
        cells, births = _of_groups(cells, whole), _of_groups(births, whole)
    ratios = np.empty((ages, sexes, years, draws, 1 if is_shared else regions + members.shape[1]), cells.dtype)
    ratios[:, :, 0] = np.nan
    for year, survival_ratio in enumerate(survival, start=1):
        at_risk, own = cohorts(cells[year - 1]), ratios[:, :, year].transpose(2, 1, 0, 3)
        # The share of each sex in the births is alike in all regions, so all births serve to weigh them.
        at_risk[..., NEWBORN, :] = births[year][:, None, None]
        if is_shared:
            own[...] = with_empty_ages_filled(np.where(at_risk > 0, survival_ratio, 1.0), at_risk, AGE_AXIS)
        else:
            own[..., :regions], own[..., regions:] = _of_regions_and_groups(at_risk, survival_ratio, members)
    return ratios


def _of_regions_and_groups(at_risk: Array, survival_ratio: Array, members: Array) -> tuple[Array, Array]:
    """An empty cohort has the survival of the first group, which is all the regions together."""
    exposed, survivors = _of_groups(at_risk, members), _of_groups(at_risk * survival_ratio, members)
    overall = ratio(survivors[..., :1], exposed[..., :1], otherwise=1.0)
    of_regions = survival_ratio if at_risk.min() > 0 else np.where(at_risk > 0, survival_ratio, overall)
    of_groups = ratio(survivors, exposed, otherwise=overall)
    return (
        with_empty_ages_filled(of_regions, exposed[..., :1], AGE_AXIS),
        with_empty_ages_filled(of_groups, exposed[..., :1], AGE_AXIS),
    )


def _of_groups(values: Array, members: Array) -> Array:
    return (values.reshape(-1, len(members)) @ members).reshape(*values.shape[:-1], -1)
