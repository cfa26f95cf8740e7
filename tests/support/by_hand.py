"""Scenarios plain enough to work out by hand. Arrays have the axes (sex, age, region); regions are A, B, C, ..."""

import json
from math import exp
from string import ascii_uppercase

import numpy as np
import pandas as pd
from world import SEXES, changed, frame

AGES = list(range(0, 90, 5))
MALE, FEMALE = 0, 1


def at(age):
    """The position of a five-year age group."""
    return age // 5


def flat(*sizes, ages=AGES):
    """A population with as many in every sex and age group of a region."""
    return np.ones((2, len(ages), 1)) * sizes


def table(column, values, **axes):
    """A long table of `values`, which are broadcast to the `axes`."""
    shape = [len(labels) for labels in axes.values()]
    return frame(**axes).assign(**{column: np.broadcast_to(values, shape).ravel()})


def counts(by_year, ages=AGES, regions=None, key="year"):
    regions = regions or list(ascii_uppercase[: next(iter(by_year.values())).shape[-1]])
    axes = {key: list(by_year), "sex": SEXES, "age": ages, "region": regions}
    return table("population", list(by_year.values()), **axes)


def national_counts(by_year, ages=AGES):
    """A control, from arrays of (sex, age, 1)."""
    return counts(by_year, ages).drop(columns="region")


def ratios(below=1.0, open_group=0.5, ages=AGES):
    """Survival ratios. By default nobody dies before the open group, and a flat population stays as it is."""
    return table("ratio", [*[below] * (len(ages) - 1), open_group], age=ages)


def streams(year=2020, column="migrants", ages=AGES, **by_pair):
    """Flows like `AB=50`, from A to B in each sex and age group."""
    return pd.concat(
        table(column, persons, sex=SEXES, age=ages).assign(year=year, origin=origin, destination=destination)
        for (origin, destination), persons in by_pair.items()
    )


def bare(by_year, ages=AGES, regions=None, **sections):
    """A scenario that has nothing but counts, from 2020 to 2035."""
    keys = {"base_year": 2020, "end_year": 2035, "population": {"file": counts(by_year, ages, regions)}}
    return changed(keys, sections)


def closed(by_year, ages=AGES, regions=None, **sections):
    """The same with the default `ratios`, and no migration of any kind."""
    keys = {"survival": {"file": ratios(ages=ages)}, "migration": {"model": "none", "international": "none"}}
    return changed(bare(by_year, ages, regions, **keys), sections)


def still(*sizes, ages=AGES, regions=None, **sections):
    """A flat, closed population that never changes: 0.2 children of each sex per woman, and a life of 90 years."""
    people = flat(*sizes, ages=ages)
    return closed({2020 - ages[1]: people, 2020: people}, ages, regions, **sections)


def moving(*sizes, flows, **sections):
    """The same with transitions, under Rogers."""
    return changed(still(*sizes, migration={"model": "rogers", "transitions": flows}), sections)


def aged(people):
    """A population's cohorts by their age one step later."""
    cohorts = np.zeros_like(people)
    cohorts[:, 1:] = people[:, :-1]
    cohorts[:, -1] += people[:, -1]
    return cohorts


def survived(people, survival_ratios):
    """One step later, with as many children as before. The ratios are by age, or by sex, age and region."""
    later = aged(people) * (np.array(survival_ratios)[:, None] if np.ndim(survival_ratios) == 1 else survival_ratios)
    later[:, 0] = people[:, 0]
    return later


def cells(result, name, year=2025):
    return result[name].isel(model=0).sel(year=year).transpose("sex", "age", "region").values


def net_at_home(result, year=2025):
    return cells(result, "in_migrants", year) - cells(result, "out_migrants", year)


def surviving(result, year=2025):
    """The survival ratios that a result's deaths come to."""
    return 1 - cells(result, "deaths", year) / (cells(result, "start", year) + cells(result, "births", year))


def life_expectancy(survival_ratios, step=5):
    """Of one sex in one region: the size of the stationary population, per birth a year."""
    alive, lived = 1.0, 0.0
    for ratio in survival_ratios[:-1]:
        alive *= ratio
        lived += alive
    return step * (lived + alive * survival_ratios[-1] / (1 - survival_ratios[-1]))


def rogers_castro(age, step=5, mu2=19.9):
    """The default schedule of docs/scenario.md, as the mean over a group's single ages."""
    return np.mean(
        [
            0.0385 * exp(-0.222 * x) + 0.179 * exp(-0.108 * (x - mu2) - exp(-0.427 * (x - mu2))) + 0.0032
            for x in np.arange(age, age + step) + 0.5
        ]
    )


def assumed(result, words=""):
    """The sentences among a result's assumptions that have those words."""
    return [sentence for sentence in json.loads(result.attrs["run"])["assumptions"] if words in sentence]


def warned(result, words=""):
    return [sentence for sentence in result.attrs["warnings"] if words in sentence]
