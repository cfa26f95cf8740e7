"""A national scenario on the regional engine: nationals and foreigners are its two regions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from regionpop import at, limits
from regionpop.assembly.survival import SurvivalRatios
from regionpop.engine.births import FertilityRates
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Migration, Period
from regionpop.errors import InputError, use_one_of
from regionpop.grid import FEMALE, NEWBORN, Array, Grid, ratio
from regionpop.inputs.arrays import cube, rates
from regionpop.inputs.arrays.population import read_censuses
from regionpop.inputs.arrays.regions import read_regions
from regionpop.inputs.reading import Downloads, TableLike, read_table
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, listed
from regionpop.methods import implied
from regionpop.methods.fertility import Fertility
from regionpop.methods.graduation import single_ages
from regionpop.methods.series import Schedule, Series
from regionpop.methods.survival import LifeTables
from regionpop.methods.transitions.schedule import RogersCastro
from regionpop.migration.flows import flows_from_pairs
from regionpop.migration.protocol import BasePeriod
from regionpop.migration.rogers import Rogers
from regionpop.notices import Notices
from regionpop.scenario.national_schema import NationalScenario
from regionpop.text import plain

OPEN_AGE = 100
NATIONALITIES = ("national", "foreign")
ARRIVAL_AGES = RogersCastro(a1=0.01, alpha1=0.1, a2=1.0, alpha2=0.3, mu2=20.5, lambda2=0.5, c=0.0)
"""Shaped after the ages of Japan's gain between the censuses of 2020 and 2025."""
_LEVELS = ("medium", "high", "low")
_NATIONALITY = {
    **dict.fromkeys(("national", "nationals", "japanese", "日本人"), "national"),
    **dict.fromkeys(("foreign", "foreigners", "外国人"), "foreign"),
}


class Nation:
    """A national scenario's tables, read by single ages, from which `periods` builds any variant.

    `variants` maps a name, like `low-high-mortality`, to its levels of fertility and of mortality.
    The `notices` are those of reading its `tables`, and `calibration` is the factor on its fertility rates.
    """

    def __init__(self, settings: NationalScenario) -> None:
        self.settings, self.source = settings, settings.name
        self.tables: list[Table] = []
        self.notices = Notices()
        self.calibration = 1.0
        if not 0 < settings.end_year - settings.base_year <= limits.HORIZON_YEARS:
            cause = Message(
                "{year} is not 1 to {most_years} years after the base year",
                year=settings.end_year,
                most_years=limits.HORIZON_YEARS,
            )
            raise InputError(self.source, at.key("end_year"), cause, Message("Choose another year"))
        self.years = tuple(range(settings.base_year + 1, settings.end_year + 1))
        self.grid, people = self._read_population()
        self._single = Grid(("",), tuple(range(max(OPEN_AGE, self.grid.ages[-1]) + 1)))
        self._survival = self._read_mortality()
        self.ages_estimated = self.grid.ages != self._single.ages
        self.base = self._in_single_ages(people)
        self.grid = Grid(self.grid.regions, self._single.ages)
        self._fertility, self._foreign_fertility = self._read_fertility()
        self._arrival_shares = self._read_arrival_shares()
        self._naturalisation = self._read_naturalisation()
        self._net_rates = self._by_age(settings.migration.rates, "rate", -1, 1, may_have_years=True)
        self.variants = {
            births if deaths == "medium" else f"{births}-{deaths}-mortality": (births, deaths)
            for deaths, births in product(self._survival, self._fertility)
        }

    def periods(self, variant: str) -> list[Period]:
        """Foreigners, who are the last region, gain the net migrants a year. Nationals move at their net rates."""
        if variant not in self.variants:
            cause = Message("there is no variant {variant!r}", variant=variant)
            raise InputError(self.source, "", cause, use_one_of(self.variants))
        births, deaths = self.variants[variant]
        net_per_year = Series.of(self.settings.migration.net_per_year)
        regions = np.arange(len(self.grid.regions))
        is_national, is_foreign = regions == 0, regions == regions[-1]

        def period(year: int) -> Period:
            own = self._fertility[births].at(year)
            foreign = own if self._foreign_fertility is None else self._foreign_fertility.at(year)
            arrivals = self._arrival_shares * net_per_year.at(year) * is_foreign
            return Period(
                survival_ratio=self._survival[deaths](year),
                births=FertilityRates(np.where(is_national, own.rates, foreign.rates), 1, own.sex_ratio),
                migration=self._naturalisation,
                outside=Outside(Exchange(arrivals, self._net_rates.at(year) * is_national)),
            )

        return [period(year) for year in self.years]

    @property
    def _medium_survival(self) -> SurvivalRatios:
        """The medium variant's or, if the tables have none, the first."""
        return next(iter(self._survival.values()))

    def _table(self, source: TableLike, columns: str, level: str | None = "nation") -> Table:
        self.tables.append(read_table(source, columns.split(), columns, Downloads(level, self.notices)))
        return self.tables[-1]

    def _read_population(self) -> tuple[Grid, Array]:
        """The base population by (sex, age, nationality), summed over any regions."""
        table = self._table(self.settings.population.file, "year sex age population", None)
        year, years = self.settings.base_year, table.parse("year", cells.year)
        if year not in years:
            cause = Message("the base year {base_year} is not in the data", base_year=year)
            remedy = Message("Set `base_year` to one of {years}", years=listed(np.unique(years)[::-1]))
            raise InputError(table.name, at.column("year"), cause, remedy)
        table = table.where(years == year)
        if ("nationality" in table) != (self.settings.foreigners is not None):
            cause = Message(
                "a column `nationality` in the population and a section [foreigners] go together, but only one of "
                "them is given"
            )
            raise InputError(self.source, "[foreigners]", cause, Message("Give both, or neither"))
        parts = {
            kind: read_censuses(rows, read_regions(rows, None).codes if "region" in rows else ("",))
            for kind, rows in _by_nationality(table)
        }
        ages = {part.grid.ages for part in parts.values()}
        if len(ages) > 1:
            cause = Message("the nationalities have different age groups")
            raise InputError(
                table.name, at.column("age"), cause, Message("Give both nationalities the same age groups")
            )
        people = np.stack([part.population[year].sum(axis=-1) for part in parts.values()], axis=-1)
        return Grid(tuple(parts), ages.pop()), people

    def _in_single_ages(self, people: Array) -> Array:
        if not self.ages_estimated:
            return people
        ratios = self._medium_survival(self.settings.base_year)
        return single_ages(people, self.grid.ages, implied.stationary(ratios))

    def _by_level(self, path_key: str, table: Table, path: Table | None) -> dict[str, tuple[Table, Table | None]]:
        """For each of medium, high and low that either table has, its rows of the rates and of their `path`."""
        if _variants_of(table) and path is not None:
            cause = Message(
                "the table of rates has variants of its own (medium, high, low), and this key would override their "
                "levels"
            )
            remedy = Message('Set the key to "", or remove the column `variant` from the rates')
            raise InputError(self.source, at.key(path_key), cause, remedy)

        def rows_of(source: Table, level: str) -> Table:
            return cube.select_variant(source, level if level in _variants_of(source) else None)

        given = _variants_of(table) | _variants_of(path)
        levels = [level for level in _LEVELS if level in given] or ["medium"]
        return {level: (rows_of(table, level), None if path is None else rows_of(path, level)) for level in levels}

    def _read_mortality(self) -> dict[str, SurvivalRatios]:
        keys, base_year = self.settings.mortality, self.settings.base_year
        path = None if keys.life_expectancy_path is None else self._table(keys.life_expectancy_path, "year e0")
        by_level = self._by_level("mortality.life_expectancy_path", self._table(keys.death_rates, "age mx"), path)
        survival: dict[str, SurvivalRatios] = {}
        for level, (table, e0) in by_level.items():
            expectancy = None if e0 is None else rates.read_life_expectancy(e0, self._single)
            death_rates = rates.read_death_rates(table, self._single)
            tables = LifeTables.build(self._single, death_rates, None, expectancy, base_year, np.ones((1, 1, 1)))
            survival[level] = cache(tables.at)
        if keys.spread is not None:
            if list(survival) != ["medium"]:
                cause = Message("the tables already have high and low variants of their own")
                raise InputError(self.source, at.key("mortality.spread"), cause, Message('Set the key to ""'))
            survival["high"] = self._shifted(survival["medium"], -keys.spread)
            survival["low"] = self._shifted(survival["medium"], keys.spread)
        return survival

    def _shifted(self, survival: SurvivalRatios, years_at_end: float) -> SurvivalRatios:
        """Survival whose life expectancy moves away on a straight line, by so many years at the end year."""
        base_year, end_year = self.settings.base_year, self.settings.end_year

        def ratios(year: int) -> Array:
            shift = years_at_end * (year - base_year) / (end_year - base_year)
            return implied.with_life_expectancy(survival(year), 1, implied.life_expectancy(survival(year), 1) + shift)

        return cache(ratios)

    def _read_fertility(self) -> tuple[dict[str, Fertility], Fertility | None]:
        """The nationals' fertility at each level, all calibrated by the first's factor; and any of the foreigners."""
        keys, weights = self.settings.fertility, np.ones(self._single.shape)

        def built(schedule: Schedule, path: Series | None = None) -> Fertility:
            fertility = Fertility.build(self._single, schedule, None, path, self.settings.base_year, weights)
            return replace(fertility, sex_ratio=keys.sex_ratio)

        path = None if keys.tfr_path is None else self._table(keys.tfr_path, "year tfr")
        tables = self._by_level("fertility.tfr_path", self._table(keys.rates, "age rate"), path)
        by_level: dict[str, Fertility] = {}
        for level, (table, tfr) in tables.items():
            schedule = rates.read_fertility_rates(table, self._single)
            if keys.calibrate and not by_level:
                self.calibration = self._calibration(built(schedule))
            tfr_path = None if tfr is None else rates.read_tfr(tfr, self._single)
            by_level[level] = replace(built(schedule, tfr_path), factor=self.calibration)
        foreigners = self.settings.foreigners
        if foreigners is None or foreigners.fertility_rates is None:
            return by_level, None
        table = self._table(foreigners.fertility_rates, "age rate")
        return by_level, built(rates.read_fertility_rates(table, self._single))

    def _calibration(self, observed: Fertility) -> float:
        """Children under five over those whom the base year's women, when younger, would have had at these rates."""
        year, nationals = self.settings.base_year, self.base[..., 0]
        women = nationals[FEMALE]
        born = sum(observed.at(year - back).rates[: len(women) - back, 0] @ women[back:] for back in range(5))
        surviving = born * self._medium_survival(year)[:, 0].mean()
        return float(ratio(nationals[:, :5].sum(), surviving, 1.0))

    def _read_arrival_shares(self) -> Array:
        """The share of each sex and age in the net migrants."""
        source = self.settings.migration.ages
        if source is None:
            pattern = ARRIVAL_AGES.on(self._single) * np.ones(self._single.shape)
        else:
            pattern = self._by_age(source, "share", -np.inf, np.inf).values[0]
        if pattern.sum() <= 0:
            cause = Message("the shares do not add up to more than zero")
            raise InputError(self.source, at.key("migration.ages"), cause, Message("Give shares whose sum is positive"))
        return pattern / pattern.sum()

    def _read_naturalisation(self) -> Migration:
        """Foreigners who become nationals, and their children who are born so, as moves between the two regions."""
        foreigners = self.settings.foreigners
        source = None if foreigners is None else foreigners.naturalisation
        acquiring = self._by_age(source, "rate", 0, 1).values[0].copy()
        if foreigners is not None:
            acquiring[:, NEWBORN] += (1 - acquiring[:, NEWBORN]) * foreigners.national_children
            acquiring[:, NEWBORN] *= self._medium_survival(self.years[0])[:, NEWBORN]
        last = len(self.grid.regions) - 1
        flows = flows_from_pairs(np.array([last]), np.array([0]), acquiring, last + 1)
        return Migration.fit(Rogers, BasePeriod(np.ones(self.grid.shape), flows, self.grid.ages, self.grid.regions))

    def _by_age(
        self, source: TableLike | None, column: str, low: float, high: float, *, may_have_years: bool = False
    ) -> Series:
        """A table's `column` by single ages, or zeros without one. A row applies from its age up to the next row's."""
        shape = self._single.shape
        if source is None:
            return Series((), np.zeros((1, *shape)))
        table = self._table(source, f"age {column}")
        if "year" in table and not may_have_years:
            cause = Message("this table cannot vary by year")
            raise InputError(table.name, at.column("year"), cause, Message("Remove the column"))
        years, ages = cube.year_axis(table), cube.axis_of("age", cube.known_ages(table))
        axes = [years, cube.sex_axis(table), ages]
        values = cube.check_complete(table, axes, cube.to_cube(table, axes, table.numbers(column, low, high)))
        group = np.searchsorted(ages.numbers, self._single.ages, "right") - 1  # -1 below the first row's age
        by_age = values[..., group] * (group >= 0)
        if column == "share":  # a group's share is divided among its ages
            by_age = by_age / np.bincount(group + 1)[group + 1]
        return Series(years.numbers, np.broadcast_to(by_age[..., None], (years.size, *shape)))


def _variants_of(table: Table | None) -> set[str]:
    return set(table.parse("variant", plain, object)) if table is not None and "variant" in table else set()


def _by_nationality(table: Table) -> Iterator[tuple[str, Table]]:
    """The rows of each nationality, or the whole table as `all` if it has no such column."""
    if "nationality" not in table:
        yield "all", table
        return
    kinds = table.parse("nationality", _nationality, object)
    for kind in NATIONALITIES:
        rows = table.where(kinds == kind)
        if not len(rows):
            cause = Message("there is no row for {kind!r}", kind=kind)
            raise InputError(table.name, at.column("nationality"), cause, Message("Add its rows"))
        yield kind, rows


def _nationality(text: str) -> str:
    if plain(text) not in _NATIONALITY:
        raise cells.BadCell(Message("{text!r} is not a nationality", text=text), Message("Write national or foreign"))
    return _NATIONALITY[plain(text)]
