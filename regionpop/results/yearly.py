"""A five-yearly projection in every year and at every single age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from regionpop import at, limits
from regionpop.assembly.plan import Plan
from regionpop.errors import InputError
from regionpop.grid import Array, Indices, all_ages, ratio
from regionpop.inputs.arrays.groups import Group
from regionpop.messages import Message
from regionpop.methods.series import Series
from regionpop.methods.yearly import every_year
from regionpop.results.definitions import PERSONS, Indicator
from regionpop.results.demand import measures_of
from regionpop.results.groups import membership
from regionpop.results.people import Interpolation, People
from regionpop.results.people_of import measure_counter, people_of
from regionpop.results.record import Record
from regionpop.results.selections import whole_result
from regionpop.results.special import special_by_single_age
from regionpop.results.variables import DIMS, Variables, described, named_with, values_on

HELD_BETWEEN = "held_between_"
"""The prefix of the variables that keep a region on its given total in a year between two steps.

It is followed by the year. The variable is the total less the straight line between those steps.
"""


def yearly_population(result: xr.Dataset) -> xr.DataArray:
    """Give a result's population in every year up to `end_year`, and at every single age.

    A projection in five-year steps is interpolated along its cohorts, and the attribute `interpolated` says so. In
    the years of the projection, the single ages add up to its age groups.

    Returns:
        Persons by (model, year, region, sex, age).

    Examples:
        Akita's children aged 6 to 11 in the three years from 2027, in thousands:

        >>> import regionpop
        >>> people = regionpop.yearly_population(regionpop.run("japan"))
        >>> children = people.sel(model="rogers", region="05", year=[2027, 2028, 2029], age=slice(6, 11))
        >>> (children.sum(["sex", "age"]) / 1000).round(1).values.tolist()
        [29.7, 28.0, 26.1]
    """
    result = whole_result(result)
    years, ages = range(int(result.year[0]), end_year(result) + 1), range(int(result.age[-1]) + 1)
    coords = {name: own for name, own in result.coords.items() if not {"year", "age"} & set(own.dims)}
    attrs = {"long_name": "Population", "units": "persons", "interpolated": "yes" if _step(result) > 1 else "no"}
    people = _interpolated(result, years[-1])
    return xr.DataArray(people, coords | {"year": list(years), "age": list(ages)}, DIMS, "population", attrs)


def end_year(result: xr.Dataset) -> int:
    """The year that the scenario asked for, which may lie inside the last step."""
    return min(int(Record.of(result).scenario["end_year"]), int(result.year[-1]))


def is_yearly(result: xr.Dataset) -> bool:
    """Whether it is to be shown for every year: because that was asked for, or because it ends between two steps."""
    return "yearly" in Record.of(result).details or end_year(result) < int(result.year[-1])


def check_projected(year: int, steps: Sequence[int], option: str = "year") -> None:
    """Refuse a year that is not projected. `steps` are the years of the projection, beginning with the base year."""
    if year not in range(steps[0] + 1, steps[-1] + 1):
        remedy = Message("Use a year from {first} to {last}", first=steps[0] + 1, last=steps[-1])
        raise InputError(at.option(option), "", Message("{year} is not a projected year", year=year), remedy)


def people_shown(result: xr.Dataset, groups: Sequence[Group] | None = None) -> People:
    """The figures that outputs show: yearly ones if the result `is_yearly`, and otherwise those of its steps."""
    return yearly_people(result, groups) if is_yearly(result) else people_of(result, groups)


def people_in(result: xr.Dataset, years: Sequence[int], groups: Sequence[Group] | None = None) -> People:
    """Figures that include these years. They are interpolated only if one of those lies between two steps."""
    if set(years) <= set(result.year.values.tolist()):
        return people_of(result, groups)
    return yearly_people(result, groups, max(years))


def yearly_people(result: xr.Dataset, groups: Sequence[Group] | None = None, last: int | None = None) -> People:
    """The figures of every year up to `last`, or else up to the end year."""
    steps, step = people_of(result, groups), _step(result)
    if step == 1:
        return steps
    years = list(range(steps.years[0], (last or end_year(result)) + 1))
    members = None if groups is None else membership(groups, result.region.values.tolist())
    single = _interpolated(result, years[-1])
    by_group = np.add.reduceat(single, steps.ages, axis=-1)
    measures = [
        [replace(one, weights=in_years(one.weights, steps.years, years, axis=1)) for one in own]
        for own in measures_of(result)
    ]
    measure = measure_counter(by_group, measures, steps.ages, members)
    if members is not None:
        single, by_group = (np.einsum("gr,myrsa->mygsa", members, own, optimize=True) for own in (single, by_group))

    periods = np.searchsorted(steps.years, years)
    ledger = _yearly_ledger(steps.ledger, by_group.sum(axis=(-2, -1)), periods, step)
    people = replace(steps, population=by_group, ledger=ledger, years=years, measure=measure, sums={})
    by_single_age = replace(people, population=single, ages=list(range(steps.ages[-1] + 1)), sums={})
    return replace(people, interpolation=Interpolation(steps, by_single_age, periods))


def _yearly_ledger(by_step: Mapping[str, Array], totals: Array, periods: Indices, step: int) -> dict[str, Array]:
    """A ledger by (model, year, area) that balances with the yearly `totals`.

    Each period's births, deaths and moves are shared evenly among its years. Any change that this leaves unexplained,
    as where a region is kept on a given total between two steps, is entered as migration.
    """
    ledger = {name: persons[:, periods] / step for name, persons in by_step.items()}
    ledger["end"] = totals
    ledger["start"] = np.concatenate([ledger["start"][:, :1], totals[:, :-1]], axis=1)
    gains = ledger["births"] + ledger["in_migrants"] + ledger["international"] + ledger["adjustment"]
    unexplained = np.round(ledger["end"] - ledger["start"] - gains + ledger["deaths"] + ledger["out_migrants"], 6)
    ledger["in_migrants"] = ledger["in_migrants"] + unexplained.clip(min=0)
    ledger["out_migrants"] = ledger["out_migrants"] - unexplained.clip(max=0)
    return ledger


def in_years(values: Array, known: Sequence[int], years: Sequence[int], axis: int = 0) -> Array:
    """Values whose `axis` runs over the `known` years, interpolated in straight lines to `years`."""
    series = Series(tuple(known), np.moveaxis(values, axis, 0))
    return np.stack([series.values[known.index(y)] if y in known else series.at(y) for y in years], axis=axis)


def quantiles_in_years(quantiles: Array, indicator: Indicator, people: People) -> Array:
    """An indicator's quantiles by (step, area, quantile), in the years of `people`.

    Each quantile's distance from the projection is interpolated between the steps, and added to the yearly figures.
    """
    if (source := people.interpolation) is None:
        return quantiles[: len(people.years)]
    steps = source.steps.years
    if indicator.of_period:
        return quantiles[source.periods] / (steps[1] - steps[0] if indicator.unit == PERSONS else 1)
    at_steps, yearly = (indicator.compute(own)[0, ..., None] for own in (source.steps, people))
    around = yearly + in_years(quantiles[: len(steps)] - at_steps, steps, people.years)
    return around if indicator.no_change == 0 else np.maximum(around, 0.0)


def held_variables(plans: Sequence[Plan]) -> Variables:
    """The `HELD_BETWEEN` variables, for each year between two steps that has given totals."""
    adjustments = [plan.totals_adjustment for plan in plans if plan.totals_adjustment is not None]
    return {
        f"{HELD_BETWEEN}{year}": described(
            ("model", "region"),
            np.array([one.between[year] for one in adjustments]),
            f"Population in {year} beyond the line between the steps, to meet the totals",
            "persons",
        )
        for year in (adjustments[0].between if adjustments else ())
    }


def _step(result: xr.Dataset) -> int:
    return int(result.age[1])


def _interpolated(result: xr.Dataset, last: int) -> Array:
    """The population on `DIMS` at single ages, in every year from the base year to `last`.

    Special populations keep their ages, so they are taken out before the cohorts are interpolated, and put back after.
    """
    people, years, ages = result.variables["population"].transpose(*DIMS).values, result.year.values, result.age.values
    if _step(result) == 1:
        return people[:, : last - years[0] + 1]
    shape = (len(people), last - years[0] + 1, *people.shape[2:4], ages[-1] + 1)
    _check_size(shape)
    held = {int(year): values_on(own, ("model", "region")) for year, own in named_with(HELD_BETWEEN, result).items()}
    special, steps = special_by_single_age(result), years.tolist()
    if special is not None:
        people = np.maximum(people - np.add.reduceat(special, ages, axis=-1), 0.0)
    yearly = np.empty(shape)
    for model, path in enumerate(np.moveaxis(people, 2, -1)):
        between = {year: np.nan_to_num(own[model % len(own)]) for year, own in held.items()}
        bends = Series.of(dict.fromkeys(steps, np.zeros(path.shape[-1])) | between)
        for year, own in zip(range(steps[0], last + 1), every_year(path, ages.tolist()), strict=False):
            own = own * np.maximum(1 + ratio(bends.at(year), all_ages(own)), 0.0)
            yearly[model, year - steps[0]] = np.moveaxis(own, -1, 0)
    if special is not None:
        yearly += in_years(special, steps, range(steps[0], last + 1), axis=1)
    return yearly


def _check_size(shape: tuple[int, ...]) -> None:
    most = int(limits.YEARLY_CELLS * limits.room())
    if np.prod(shape, dtype=float) > most:
        cause = Message("its single years and ages would be more than {most:,} cells", most=most)
        remedy = Message("Choose an earlier `end_year` at the end of a step, or fewer models")
        raise InputError(at.RESULT, "", cause, remedy)
