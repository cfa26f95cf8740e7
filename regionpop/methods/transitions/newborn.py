"""Moves of those born in a period, whom a question on earlier residence cannot reach."""

import numpy as np

from regionpop.grid import Array, ratio
from regionpop.migration.flows import Flows, flows_from_entries, select_ages, weighted_sum


def with_newborn(flows: Flows, start: Array) -> Flows:
    """Add flows at age 0, at half the rates of the next cohort: the newborn are there for half the period."""
    next_cohort = select_ages(flows, slice(1, 2))
    sex, age, origin, destination = next_cohort.coords
    values = next_cohort.data * ratio(start[:, 0], start[:, 1])[sex, origin]
    newborn = flows_from_entries(sex, np.zeros_like(age), origin, destination, values, flows.shape[:3])
    return weighted_sum([flows, newborn], [1.0, 0.5])
