"""A national scenario on the regional engine: nationals and foreigners are its two regions."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from regionpop import at, limits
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

Survival = Callable[[int], Array]

OPEN_AGE = 100
NATIONALITIES = ("national", "foreign")
ARRIVAL_AGES = RogersCastro(a1=0.01, alpha1=0.1, a2=1.0, alpha2=0.3, mu2=20.5, lambda2=0.5, c=0.0)
"""Shaped after the ages of Japan's gain between the censuses of 2020 and 2025."""
_LEVELS = ("medium", "high", "low")
_NATIONALITY = dict.fromkeys(("national", "nationals", "japanese", "日本人"), "national") | dict.fromkeys(
    ("foreign", "foreigners", "外国人"), "foreign"
)


class Nation:
    """`variants` maps a name, like `low-high-mortality`, to its levels of fertility and of mortality.

    `read` holds the notices of reading its `tables`, and `calibration` is the factor on its fertility rates.
    """

    def __init__(self, settings: NationalScenario) -> None:
        self.settings, self.source = settings, settings.name
        self.tables: list[Table] = []
        self.read, self.calibration = Notices(), 1.0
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
        self._arrivals, self._net_rates, self._naturalisation = self._read_migration()
        self.variants = {
            births if deaths == "medium" else f"{births}-{deaths}-mortality": (births, deaths)
            for deaths, births in product(self._survival, self._fertility)
        }

    def periods(self, variant: str) -> list[Period]:
        if variant not in self.variants:
            raise InputError(
                self.source, "", Message("there is no variant {variant!r}", variant=variant), use_one_of(self.variants)
            )
        births, deaths = self.variants[variant]
        net, is_foreign = (
            Series.of(self.settings.migration.net_per_year),
            np.arange(len(self.grid.regions)) == len(self.grid.regions) - 1,
        )
        is_national = np.arange(len(self.grid.regions)) == 0

        def period(year: int) -> Period:
            own = self._fertility[births].at(year)
            foreign = own if self._foreign_fertility is None else self._foreign_fertility.at(year)
            return Period(
                survival_ratio=self._survival[deaths](year),
                births=FertilityRates(np.where(is_national, own.rates, foreign.rates), 1, own.sex_ratio),
                migration=self._naturalisation,
                outside=Outside(
                    Exchange(self._arrivals * net.at(year) * is_foreign, self._net_rates.at(year) * is_national)
                ),
            )

        return [period(year) for year in self.years]

    def _table(self, source: TableLike, columns: str, level: str | None = "nation") -> Table:
        self.tables.append(read_table(source, columns.split(), columns, Downloads(level, self.read)))
        return self.tables[-1]

    def _read_population(self) -> tuple[Grid, Array]:
        """Any regions are summed."""
        table, year = (
            self._table(self.settings.population.file, "year sex age population", None),
            self.settings.base_year,
        )
        if year not in (years := table.parse("year", cells.year)):
            remedy = Message("Set `base_year` to one of {years}", years=listed(np.unique(years)[::-1]))
            raise InputError(
                table.name,
                at.column("year"),
                Message("the base year {base_year} is not in the data", base_year=year),
                remedy,
            )
        table = table.where(years == year)
        if ("nationality" in table) != (self.settings.foreigners is not None):
            cause = Message(
                "a column `nationality` in the population and a section [foreigners] go together, but only one of "
                "them is given"
            )
            raise InputError(self.source, "[foreigners]", cause, Message("Give both, or neither"))
        kinds = (
            table.parse("nationality", _nationality, object) if "nationality" in table else np.full(len(table), "all")
        )
        parts = []
        for kind in NATIONALITIES if "nationality" in table else ("all",):
            part = table.where(kinds == kind)
            if not len(part):
                raise InputError(
                    table.name,
                    at.column("nationality"),
                    Message("there is no row for {kind!r}", kind=kind),
                    Message("Add its rows"),
                )
            parts.append(read_censuses(part, read_regions(part, None).codes if "region" in part else ("",)))
        if len({part.grid.ages for part in parts}) > 1:
            raise InputError(
                table.name,
                at.column("age"),
                Message("the nationalities have different age groups"),
                Message("Give both nationalities the same age groups"),
            )
        people = np.stack([part.population[year].sum(axis=-1) for part in parts], axis=-1)
        return Grid(NATIONALITIES if len(parts) > 1 else ("all",), parts[0].grid.ages), people

    def _in_single_ages(self, people: Array) -> Array:
        if not self.ages_estimated:
            return people
        ratios = next(iter(self._survival.values()))(self.settings.base_year)
        return single_ages(people, self.grid.ages, implied.stationary(ratios))

    def _by_level(self, path_key: str, *tables: Table | None) -> dict[str, list[Table | None]]:
        """The rows of each variant of the rates, or of their path."""
        names = [set(t.parse("variant", plain, object)) if t is not None and "variant" in t else set() for t in tables]
        if names[0] and tables[1] is not None:
            cause = Message(
                "the table of rates has variants of its own (medium, high, low), and this key would override their "
                "levels"
            )
            raise InputError(
                self.source,
                at.key(path_key),
                cause,
                Message('Set the key to "", or remove the column `variant` from the rates'),
            )
        levels = [level for level in _LEVELS if any(level in own for own in names)] or ["medium"]
        return {
            level: [
                t and cube.select_variant(t, level if level in own else None)
                for t, own in zip(tables, names, strict=True)
            ]
            for level in levels
        }

    def _read_mortality(self) -> dict[str, Survival]:
        keys, year, one = self.settings.mortality, self.settings.base_year, np.ones((1, 1, 1))
        path = None if keys.life_expectancy_path is None else self._table(keys.life_expectancy_path, "year e0")
        survival: dict[str, Survival] = {}
        for level, (table, e0) in self._by_level(
            "mortality.life_expectancy_path", self._table(keys.death_rates, "age mx"), path
        ).items():
            assert table is not None
            expectancy = None if e0 is None else rates.read_life_expectancy(e0, self._single)
            survival[level] = cache(
                LifeTables.build(
                    self._single, rates.read_death_rates(table, self._single), None, expectancy, year, one
                ).at
            )
        if keys.spread is not None:
            if list(survival) != ["medium"]:
                raise InputError(
                    self.source,
                    at.key("mortality.spread"),
                    Message("the tables already have high and low variants of their own"),
                    Message('Set the key to ""'),
                )
            medium, span = survival["medium"], self.settings.end_year - year

            def shifted(years: float) -> Survival:
                return cache(
                    lambda y: implied.with_life_expectancy(
                        medium(y), 1, implied.life_expectancy(medium(y), 1) + years * (y - year) / span
                    )
                )

            survival |= {"high": shifted(-keys.spread), "low": shifted(keys.spread)}
        return survival

    def _read_fertility(self) -> tuple[dict[str, Fertility], Fertility | None]:
        keys, year, one = self.settings.fertility, self.settings.base_year, np.ones(self._single.shape)

        def built(schedule: Schedule, path: Series | None = None) -> Fertility:
            return replace(Fertility.build(self._single, schedule, None, path, year, one), sex_ratio=keys.sex_ratio)

        path, by_level, factor = None if keys.tfr_path is None else self._table(keys.tfr_path, "year tfr"), {}, None
        for level, (table, tfr) in self._by_level(
            "fertility.tfr_path", self._table(keys.rates, "age rate"), path
        ).items():
            assert table is not None
            schedule = rates.read_fertility_rates(table, self._single)
            factor = factor or (self._calibration(built(schedule)) if keys.calibrate else 1.0)
            levels = None if tfr is None else rates.read_tfr(tfr, self._single)
            by_level[level], self.calibration = replace(built(schedule, levels), factor=factor), factor
        source = self.settings.foreigners and self.settings.foreigners.fertility_rates
        foreign = None if source is None else rates.read_fertility_rates(self._table(source, "age rate"), self._single)
        return by_level, None if foreign is None else built(foreign)

    def _calibration(self, observed: Fertility) -> float:
        """Children under five over those whom the base year's women, when younger, would have had at these rates."""
        year, nationals = self.settings.base_year, self.base[..., 0]
        born = sum(
            observed.at(year - back).rates[: len(nationals[FEMALE]) - back, 0] @ nationals[FEMALE, back:]
            for back in range(5)
        )
        return float(
            ratio(nationals[:, :5].sum(), born * self._survival[next(iter(self._survival))](year)[:, 0].mean(), 1.0)
        )

    def _read_migration(self) -> tuple[Array, Series, Migration]:
        keys, foreigners, shape = self.settings.migration, self.settings.foreigners, self._single.shape

        def by_age(source: TableLike | None, column: str, low: float, high: float, dated: bool = False) -> Series:
            """A value holds from its age up to the next one given."""
            if source is None:
                return Series((), np.zeros((1, *shape)))
            table = self._table(source, f"age {column}")
            if "year" in table and not dated:
                raise InputError(
                    table.name,
                    at.column("year"),
                    Message("this table cannot vary by year"),
                    Message("Remove the column"),
                )
            years, ages = cube.year_axis(table), cube.axis_of("age", cube.known_ages(table))
            axes = [years, cube.sex_axis(table), ages]
            values = cube.check_complete(table, axes, cube.to_cube(table, axes, table.numbers(column, low, high)))
            group = np.searchsorted(ages.numbers, self._single.ages, "right") - 1
            spread = values[..., group] * (group >= 0) / (np.bincount(group + 1)[group + 1] if column == "share" else 1)
            return Series(years.numbers, np.broadcast_to(spread[..., None], (years.size, *shape)))

        pattern = (
            by_age(keys.ages, "share", -np.inf, np.inf).values[0]
            if keys.ages is not None
            else ARRIVAL_AGES.on(self._single) * np.ones(shape)
        )
        if pattern.sum() <= 0:
            raise InputError(
                self.source,
                at.key("migration.ages"),
                Message("the shares do not add up to more than zero"),
                Message("Give shares whose sum is positive"),
            )
        acquiring = by_age(foreigners and foreigners.naturalisation, "rate", 0, 1).values[0].copy()
        if foreigners is not None:
            acquiring[:, NEWBORN] += (1 - acquiring[:, NEWBORN]) * foreigners.national_children
            acquiring[:, NEWBORN] *= next(iter(self._survival.values()))(self.years[0])[:, NEWBORN]
        last = len(self.grid.regions) - 1
        flows = flows_from_pairs(np.array([last]), np.array([0]), acquiring, last + 1)
        change = Migration.fit(Rogers, BasePeriod(np.ones(self.grid.shape), flows, self.grid.ages, self.grid.regions))
        return pattern / pattern.sum(), by_age(keys.rates, "rate", -1, 1, dated=True), change


def _nationality(text: str) -> str:
    if plain(text) not in _NATIONALITY:
        raise cells.BadCell(Message("{text!r} is not a nationality", text=text), Message("Write national or foreign"))
    return _NATIONALITY[plain(text)]
