"""What each indicator means. Ratios and ages follow Ishikawa (2008)."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from regionpop import at
from regionpop.assembly.demand import Demand
from regionpop.errors import InputError, nearest
from regionpop.grid import FEMALE, MALE, Array, ratio
from regionpop.language import age_group
from regionpop.messages import Message, Text
from regionpop.methods import realised
from regionpop.methods.implied import stationary
from regionpop.methods.life_table import age_at_share, count_below, open_group_tail
from regionpop.results.people import Figures

PERSONS, PER_CENT, YEARS, YEAR = Message("persons"), Message("%"), Message("years"), Message("year")
PER_100, PER_1000 = Message("per 100"), Message("per 1,000 a year")
PER_WOMAN, PER_HOUSEHOLD = Message("children per woman"), Message("per household")

_NOBODY = 1e-25
"""Added to an age group's size so that an empty one does not divide by zero, even in single precision."""
_OPEN_GROUP_MEAN_AGE = {65: 75.26, 70: 78.43, 75: 81.87, 80: 85.57, 85: 89.43, 90: 93.24, 95: 97.35, 100: 101.90}
"""The mean age of those in an open group, by its lower bound, in Japan's census of 2005."""
_OPTION = at.option("indicator")
_BAND = re.compile(r"(age|share|women|men)_(\d+)_(\d+|plus)(_change)?")
"""The name of an indicator for any band of ages, such as `share_85_plus` or `women_20_39_change`."""


@dataclass(frozen=True)
class Indicator:
    """A figure for each area and year, and how to `compute` it.

    `bounds` are the ages at which an age group must begin for it to be computed. `no_change` is the value at which a
    map's colours diverge.

    An indicator that is `of_period` has no value in the base year, and one that `reads_cells` needs the ledger by sex
    and age. One that `is_skewed` may be a hundred times larger in one region than in the next, although it is not a
    count.
    """

    name: str
    title: Text
    unit: Text
    compute: Callable[[Figures], Array]
    bounds: tuple[int, ...] = ()
    no_change: float | None = None
    of_period: bool = False
    reads_cells: bool = False
    is_count: bool = False
    is_skewed: bool = False

    @property
    def decimals(self) -> int:
        """The number of decimals to show."""
        if self.is_count or self.unit in (PERSONS, YEAR):
            return 0
        return 2 if self.unit in (PER_WOMAN, PER_HOUSEHOLD) else 1


def _percent(part: Array, whole: Array) -> Array:
    return 100 * ratio(part, whole, otherwise=np.nan)


def _index(values: Array) -> Array:
    """Values by (..., year, area), with the base year as 100."""
    return _percent(values, values[..., :1, :])


def _mean_age(people: Figures) -> Array:
    """Each group counts at its middle, and the open group at its mean age in Japan's census of 2005."""
    ages, top = np.array(people.ages), people.ages[-1]
    middles = ages + (ages[1] - ages[0]) / 2
    known = _OPEN_GROUP_MEAN_AGE
    middles[-1] = top + np.interp(top, list(known), [mean - age for age, mean in known.items()])
    years_of_age = np.einsum("...a,a->...", people.by_age, middles.astype(people.by_age.dtype))
    return ratio(years_of_age, people.count(), otherwise=np.nan)


def _median_age(people: Figures) -> Array:
    """The median is interpolated within its age group, and is NaN if it falls in the open group."""
    left, groups = people.count() / 2, np.zeros_like(people.count())
    for size in np.moveaxis(people.by_age[..., :-1], -1, 0):
        if left.max() <= 0:
            break
        groups += (left / (size + _NOBODY)).clip(0.0, 1.0)
        left -= size
    defined = (people.count() > 0) & (left <= 1e-12 * people.count())
    return np.where(defined, groups * (people.ages[1] - people.ages[0]), np.nan)


def _natural(people: Figures) -> Array:
    return people.ledger["births"] - people.ledger["deaths"]


def _social(people: Figures) -> Array:
    return people.ledger["in_migrants"] - people.ledger["out_migrants"] + people.ledger["international"]


def _yearly_rate(persons: Array, people: Figures) -> Array:
    """A period's `persons` per year and per 1,000 of its mean population."""
    mean = (people.ledger["start"] + people.count()) / 2
    return 1000 * ratio(persons, mean * (people.years[1] - people.years[0]), otherwise=np.nan)


def _above_decile(name: str) -> Indicator | None:
    """The indicator `share_above_decile_N`, or `None` for any other name.

    It is the share of people older than the age by which N tenths of all years are lived, in the period's life table
    for their sex.
    """
    if not (match := re.fullmatch("share_above_decile_([1-9])", name)):
        return None

    def compute(people: Figures) -> Array:
        lived = stationary(people.vital.survival_ratio()[..., None])[..., 0]
        age, tail = age_at_share(lived, people.ages, int(match[1]) / 10), open_group_tail(lived, people.ages)
        return 100 - _percent(count_below(people.population, people.ages, age, tail).sum(axis=-1), people.count())

    return Indicator(
        name,
        Message("Share above decile {decile} of the years lived", decile=match[1]),
        PER_CENT,
        compute,
        of_period=True,
        reads_cells=True,
    )


def _tfr(people: Figures) -> Array:
    """The total fertility rate that each period's births come to. For speed, it reads only the childbearing ages."""
    shares = people.vital.mothers()
    bearing = np.nonzero(shares > 0)[-1]
    groups = slice(bearing.min(), bearing.max() + 1) if len(bearing) else slice(None)
    women = people.women(groups)
    return realised.total_fertility(people.vital.births(), np.roll(women, 1, axis=-3), women, shares[..., groups])


def _steps_lived(survival_ratio: Array) -> Array:
    """Life expectancy in steps, from survival ratios whose last axis is age.

    This is the sum of the `stationary` population, taken from the open group down so that no large array is made.
    """
    *younger, open_group = np.moveaxis(survival_ratio, -1, 0)
    lived = stationary(open_group[..., None, None])[..., 0, 0].astype(survival_ratio.dtype)
    for ratios in reversed(younger):
        lived += 1.0
        lived *= np.minimum(ratios, 1.0)
    return lived


def _e0(name: str, title: Message, sexes: slice) -> Indicator:
    def compute(people: Figures) -> Array:
        lived = _steps_lived(people.vital.survival_ratio()[..., sexes, :]).mean(axis=-1)
        return np.where(people.ledger["start"] > 0, lived * (people.ages[1] - people.ages[0]), np.nan)

    return Indicator(name, title, YEARS, compute, of_period=True, reads_cells=True)


def _peak_year(people: Figures) -> Array:
    peak = np.array(people.years, dtype=float)[np.argmax(people.count(), axis=-2, keepdims=True)]
    return np.broadcast_to(peak, people.count().shape)


def _per_100(name: str, title: Message, compute: Callable[[Figures], Array]) -> Indicator:
    return Indicator(name, title, PER_100, compute, bounds=(15, 65))


def _net_change(name: str, title: Message, unit: Message, compute: Callable[[Figures], Array]) -> Indicator:
    return Indicator(name, title, unit, compute, no_change=0, of_period=True)


def _band(name: str) -> Indicator | None:
    """The indicator for a band of ages, such as `share_85_plus`, or `None` if the name is not of that form."""
    if not (match := _BAND.fullmatch(name)):
        return None
    kind, first, change = match[1], int(match[2]), match[4]
    last = None if match[3] == "plus" else int(match[3])
    if (last is not None and last < first) or (kind == "share" and change):
        return None
    bounds = (first,) if last is None else (first, last + 1)
    sex = {"women": FEMALE, "men": MALE}.get(kind)

    def compute(people: Figures) -> Array:
        count = people.count(first, last, sex)
        if change:
            return _index(count) - 100
        return _percent(count, people.count()) if kind == "share" else count

    title = _band_title(kind + (change or ""), age_group(first, last))
    unit = PER_CENT if change or kind == "share" else PERSONS
    return Indicator(name, title, unit, compute, bounds, no_change=0 if change else None)


def _band_title(kind: str, ages: Message) -> Message:
    return {
        "age": Message("Population, {ages}", ages=ages),
        "share": Message("Share of the population, {ages}", ages=ages),
        "women": Message("Women, {ages}", ages=ages),
        "men": Message("Men, {ages}", ages=ages),
        "age_change": Message("Change in the population, {ages}", ages=ages),
        "women_change": Message("Change in women, {ages}", ages=ages),
        "men_change": Message("Change in men, {ages}", ages=ages),
    }[kind]


_USUAL_BANDS = [f"{kind}_{ages}" for kind in ("age", "share") for ages in ("0_14", "15_64", "65_plus", "75_plus")]

STANDARD = {
    indicator.name: indicator
    for indicator in (
        Indicator("population", Message("Population"), PERSONS, lambda p: p.count()),
        Indicator("change", Message("Population change"), PER_CENT, lambda p: _index(p.count()) - 100, no_change=0),
        Indicator(
            "index", Message("Population index"), Message("base year = 100"), lambda p: _index(p.count()), no_change=100
        ),
        *filter(None, map(_band, [*_USUAL_BANDS, "women_20_39", "women_20_39_change"])),
        _per_100(
            "dependency", Message("Dependency ratio"), lambda p: _percent(p.count() - p.count(15, 64), p.count(15, 64))
        ),
        _per_100(
            "child_dependency", Message("Child dependency ratio"), lambda p: _percent(p.count(0, 14), p.count(15, 64))
        ),
        _per_100(
            "old_age_dependency", Message("Old-age dependency ratio"), lambda p: _percent(p.count(65), p.count(15, 64))
        ),
        _per_100("ageing_index", Message("Ageing index"), lambda p: _percent(p.count(65), p.count(0, 14))),
        Indicator("mean_age", Message("Mean age"), YEARS, _mean_age),
        Indicator("median_age", Message("Median age"), YEARS, _median_age),
        _net_change("natural_change", Message("Natural change"), PERSONS, _natural),
        _net_change("social_change", Message("Social change"), PERSONS, _social),
        _net_change(
            "natural_change_rate", Message("Rate of natural change"), PER_1000, lambda p: _yearly_rate(_natural(p), p)
        ),
        _net_change(
            "social_change_rate", Message("Rate of social change"), PER_1000, lambda p: _yearly_rate(_social(p), p)
        ),
        Indicator("peak_year", Message("Year of the largest population"), YEAR, _peak_year),
        Indicator("tfr", Message("Total fertility rate"), PER_WOMAN, _tfr, of_period=True, reads_cells=True),
        _e0("e0", Message("Life expectancy"), slice(None)),
    )
}
"""The indicators that are given unless others are asked for, by name."""
ON_REQUEST = {
    indicator.name: indicator
    for indicator in (
        _e0("e0_male", Message("Life expectancy of men"), slice(MALE, MALE + 1)),
        _e0("e0_female", Message("Life expectancy of women"), slice(FEMALE, FEMALE + 1)),
    )
}
DENSITY = Indicator(
    "density",
    Message("Population density"),
    Message("persons per km²"),
    lambda people: people.count() / people.square_km(),
    is_skewed=True,
)
"""Given on request, since it needs boundaries. A scenario's own measure may have this name, and then comes first."""
LIFE_EXPECTANCIES = ("e0", "e0_male", "e0_female")


_USUAL_MEASURES = ("households", "care_certified", "inpatients", "outpatients", "labour_force", "primary_pupils")
"""Asking for one of these in a scenario that lacks it gets the advice to add it, in place of the nearest name."""
HOUSEHOLD_TITLES = {
    "alone": Message("One-person households"),
    "couple": Message("Households of a couple"),
    "couple_child": Message("Households of a couple with children"),
    "single_parent": Message("Households of one parent with children"),
    "other": Message("Other households"),
    "alone_65_plus": Message("People aged 65 and over living alone"),
    "size": Message("Residents per household"),
}


def _of_measure(measure: Demand) -> list[Indicator]:
    """A measure's indicators: its total and each category. Households add the old living alone, and mean size."""
    name, is_households = measure.name, measure.name == "households"

    def title_of(suffix: str) -> Text:
        if is_households and suffix in HOUSEHOLD_TITLES:
            return HOUSEHOLD_TITLES[suffix]
        return Message("{measure}: {category}", measure=measure.title, category=suffix) if suffix else measure.title

    def part(suffix: str, category: str | None, first_age: int = 0) -> Indicator:
        return Indicator(
            f"{name}_{suffix}" if suffix else name,
            title_of(suffix),
            PERSONS if first_age else measure.unit,
            lambda people: people.measure(name, category, first_age),
            bounds=(first_age,),
            is_count=True,
        )

    def size(people: Figures) -> Array:
        return ratio(people.count(), people.measure(name, None, 0), otherwise=np.nan)

    found = [part("", None), *(part(category, category) for category in measure.categories if category)]
    if is_households:
        if "alone" in measure.categories:
            found.append(part("alone_65_plus", "alone", 65))
        found.append(Indicator("household_size", HOUSEHOLD_TITLES["size"], PER_HOUSEHOLD, size))
    return found


def check_names(measures: Sequence[Demand], source: Text) -> None:
    """Refuse a measure that would share its name with another indicator, or with a column of the tables."""
    taken = (*STANDARD, *ON_REQUEST, "model", "year", "region", "name", "name_ja")
    names = [indicator.name for measure in measures for indicator in _of_measure(measure)]
    for name in names:
        if name in taken or _band(name) or names.count(name) > 1:
            cause = Message("the name {name!r} is taken by another indicator or column", name=name)
            raise InputError(source, "[measures]", cause, Message("Rename the measure or its category"))


def find_indicators(
    names: Sequence[str] | None,
    ages: Sequence[int],
    source: Text = _OPTION,
    measures: Sequence[Demand] = (),
) -> list[Indicator]:
    """The named indicators, or every standard one and every measure that the age groups allow."""
    known = STANDARD | {indicator.name: indicator for measure in measures for indicator in _of_measure(measure)}
    if names is None:
        return [indicator for indicator in known.values() if set(indicator.bounds) <= set(ages)]
    known = {DENSITY.name: DENSITY} | known
    distinct = dict.fromkeys([names] if isinstance(names, str) else names)
    return [_find_indicator(name, known, ages, source) for name in distinct]


def _find_indicator(name: str, known: Mapping[str, Indicator], ages: Sequence[int], source: Text) -> Indicator:
    indicator = known.get(name) or ON_REQUEST.get(name) or _band(name) or _above_decile(name)
    if indicator is None:
        if name in _USUAL_MEASURES:
            remedy = Message("Add it under [measures] in the scenario")
        else:
            remedy = Message("{nearest}; or name a band, like share_85_plus or men_20_24", nearest=nearest(name, known))
        raise InputError(source, "", Message("there is no indicator {name!r}", name=name), remedy)
    if cutting := [age for age in indicator.bounds if age not in ages]:
        cause = Message("{name} would cut an age group at {age}", name=name, age=cutting[0])
        remedy = Message(
            "Name a band of whole age groups, which begin at 0, {step}, ... {last}", step=ages[1], last=ages[-1]
        )
        raise InputError(source, "", cause, remedy)
    return indicator
