"""The tables of a population vision, from the results of its scenarios by name."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.grid import Array, ratio
from regionpop.inputs.arrays.groups import Group
from regionpop.methods.vision import NATURAL_BOUNDS, SOCIAL_BOUNDS, influence_class, stage_of_decline
from regionpop.results import vision as labels
from regionpop.results.context import Context
from regionpop.results.definitions import STANDARD, find_indicators
from regionpop.results.indicators import indicators_of
from regionpop.results.people import People
from regionpop.results.projection import regions_of
from regionpop.results.tables import long_form
from regionpop.results.yearly import end_year, people_in

Results = Mapping[str, xr.Dataset]
AGE_BANDS = ("age_0_14", "age_15_64", "age_65_plus")
_IN_PATHS = ("population", *AGE_BANDS, "share_65_plus", "tfr")


def populations_table(results: Results, regions: Sequence[str]) -> pd.DataFrame:
    """The population by scenario, year and region. There is no row for the sum, so a column can be added up."""
    totals = [own.population.sel(region=list(regions)).sum(["model", "sex", "age"]) for own in results.values()]
    keys = {"scenario": results, "year": totals[0].year.values, "region": regions}
    return long_form(keys, population=[own.transpose("year", "region").values for own in totals])


def influence_table(results: Results, area: Group, year: int) -> pd.DataFrame:
    """The influence of natural and social change in `year`, and the stage of decline.

    There is a row for the area, and then one for each of its regions if it has several.
    """
    regions = regions_of(results[labels.BASELINE])
    members = [regions.codes.index(code) for code in area.regions]
    rows = [(regions.codes[i], regions.names[i], regions.names_ja[i]) for i in members]
    rows = rows if len(members) == 1 else [(area.code, area.name, area.name_ja), *rows]
    people = {name: people_in(result, [year]) for name, result in results.items()}

    def count(scenario: str, indicator: str, in_year: int) -> Array:
        own = _values(people[scenario], indicator)[people[scenario].years.index(in_year), members]
        return own if len(members) == 1 else np.r_[own.sum(), own]

    def per_cent(part: Array, whole: Array) -> Array:
        return 100 * ratio(part, whole, otherwise=np.nan)

    base_year = people[labels.BASELINE].years[0]
    sizes = {name: count(name, "population", year) for name in results}
    natural = per_cent(sizes[labels.FERTILITY], sizes[labels.BASELINE])
    social = per_cent(sizes[labels.CLOSED], sizes[labels.FERTILITY])
    indices = {
        f"{name}_index": per_cent(count(labels.BASELINE, name, year), count(labels.BASELINE, name, base_year))
        for name in ("population", *AGE_BANDS)
    }
    classes = {
        "natural_class": influence_class(natural, NATURAL_BOUNDS),
        "social_class": influence_class(social, SOCIAL_BOUNDS),
        "stage": stage_of_decline(indices["population_index"], indices["age_65_plus_index"]),
    }
    table = pd.DataFrame(rows, columns=["region", "name", "name_ja"])
    table = table.assign(year=year, **sizes, natural_influence=natural, social_influence=social, **indices, **classes)
    return table.astype(dict.fromkeys(classes, "Int64"))


def paths_table(
    results: Results, area: Group, year: int, target: Mapping[int, float], outside: Mapping[int, float]
) -> pd.DataFrame:
    """The area's figures by scenario and year, followed by the outside projection, the target and the counts.

    The years are those of the steps, and also `year`, the end year, and those of the target and outside projection.
    """
    baseline = results[labels.BASELINE]
    context = Context.of(baseline, {area.code: area.regions})
    steps, last = baseline.year.values.tolist(), end_year(baseline)
    years = sorted(one for one in {*steps, year, last, *target, *outside} if steps[0] <= one <= last)
    parts = {}
    for name, result in results.items():
        people = people_in(result, years, [area])
        rows = [people.years.index(one) for one in years]
        parts[name] = pd.DataFrame({column: _values(people, column)[rows, 0] for column in _IN_PATHS}, years)
        parts[name].loc[~np.isin(years, [*steps, last]), "tfr"] = np.nan  # the TFR belongs to a whole period
    totals = {
        labels.OUTSIDE: pd.Series(outside, dtype=float).sort_index(),
        labels.TARGET: pd.Series(target, dtype=float).sort_index(),
        labels.OBSERVED: context.observed.iloc[:, -1],
    }
    parts |= {name: own.dropna().to_frame("population") for name, own in totals.items() if own.notna().any()}
    return pd.concat(parts, names=["scenario", "year"]).reset_index()


def _values(people: People, indicator: str) -> Array:
    """An indicator by (year, area). It is NaN if the age groups do not allow it to be computed."""
    if STANDARD[indicator] not in find_indicators(None, people.ages):
        return np.full(people.count().shape[1:], np.nan)
    return indicators_of(people, [indicator])[0].compute(people)[0]
