"""What-if levers: changes made on top of a scenario's assumptions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regionpop.assembly.data import Data
from regionpop.assembly.vital import Vital
from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.engine.step import Migration, Period
from regionpop.errors import InputError, listed
from regionpop.grid import NEWBORN, SEXES, Array, ratio
from regionpop.inputs.groups import find_regions
from regionpop.language import LANGUAGES, Language
from regionpop.methods import implied
from regionpop.methods.series import Series
from regionpop.migration.balanced import Balanced
from regionpop.migration.flows import Flows
from regionpop.notices import Notices
from regionpop.scenario import schema


@dataclass(frozen=True)
class Levers:
    """`years` are the ends of the projected periods."""

    scenario: schema.Scenario
    data: Data
    vital: Vital
    years: Sequence[int]
    notices: Notices

    @property
    def move_the_total(self) -> bool:
        what_if = self.scenario.what_if
        abroad = any(lever.international for lever in what_if.zero_net_migration)
        return bool(what_if.tfr or what_if.life_expectancy or what_if.migrants or abroad)

    def flow_factors(self, flows: Flows, strengths: Sequence[float]) -> Array:
        """The factor on each entry of `flows`, given each flow lever's factor in the period."""
        sex, age, origin, destination = flows.coords
        factors = np.ones(flows.nnz)
        for lever, strength in zip(self.scenario.what_if.flows, strengths, strict=True):
            leaves, enters = self._regions(lever.origins, "flows"), self._regions(lever.destinations, "flows")
            if bool(lever.origins) != bool(lever.destinations):  # into or out of an area, not within it
                leaves, enters = (leaves, ~leaves) if lever.origins else (~enters, enters)
            chosen = self._cells(lever, "flows")[sex, age, 0] & leaves[origin] & enters[destination]
            if not (chosen & ((age > 0) | self.scenario.births.by_rates)).any():
                self.notices.warn("The key {key} has no effect in this scenario.", key="what_if.flows")
            factors[chosen] *= strength
        return factors

    def flow_strengths(self, year: int) -> tuple[float, ...]:
        levers = self.scenario.what_if.flows
        for lever in levers:
            self.notices.assume(
                "What if: moves from {origins} to {destinations} are multiplied by {factor}{limits}.",
                origins=self._named(lever.origins, "other regions" if lever.destinations else "all regions"),
                destinations=self._named(lever.destinations, "other regions"),
                factor=_told(lever.factor),
                limits=_limits(lever),
            )
        return tuple(
            float(self._from(1.0, lever.factor).at(year)) if self._applies(lever, year, "flows") else 1.0
            for lever in levers
        )

    def between_regions(self, periods: Sequence[Period]) -> list[Period]:
        for lever in self.scenario.what_if.zero_net_migration:
            template = "What if: net migration between regions reaches zero by {year} in {regions}."
            self.notices.assume(template, year=lever.year, regions=self._named(lever.regions))
        what_if = self.scenario.what_if
        if (what_if.flows or what_if.zero_net_migration) and self.data.control and self.data.control.parents.count > 1:
            self.notices.warn("The control is by parent, so raking cancels what the levers move between parents.")

        def balanced(period: Period, closed: Array) -> Period:
            fitted = period.migration
            both = Migration(Balanced(fitted.alive_at_start, closed), Balanced(fitted.newborn, closed))
            return replace(period, migration=both) if closed.any() else period

        closed = [self._closed(what_if.zero_net_migration, year) for year in self.years]
        return [balanced(*pair) for pair in zip(periods, closed, strict=True)]

    def on_the_total(self, periods: Sequence[Period]) -> list[Period]:
        what_if, changed = self.scenario.what_if, list(periods)
        for fertility in what_if.tfr:
            changed = self._fertility(fertility, periods, changed)
        for mortality in what_if.life_expectancy:
            changed = self._mortality(mortality, periods, changed)
        closing = [lever for lever in what_if.zero_net_migration if lever.international]
        for lever in closing:
            template = "What if: net migration from abroad reaches zero by {year} in {regions}."
            self.notices.assume(template, year=lever.year, regions=self._named(lever.regions))
        for position, (year, period) in enumerate(zip(self.years, changed, strict=True)):
            open_part, rate = 1 - self._closed(closing, year), period.international_rate
            persons = np.zeros(self.data.grid.shape) if period.international is None else period.international
            persons = sum((self._migrants(lever, year) for lever in what_if.migrants), persons * open_part)
            rate = None if rate is None else rate * open_part
            changed[position] = replace(period, international=persons, international_rate=rate)
        return changed

    def _fertility(self, lever: schema.TfrLever, original: Sequence[Period], periods: list[Period]) -> list[Period]:
        grid, chosen = self.data.grid, self._regions(lever.regions, "tfr")
        template = "What if: the total fertility rate in {regions} is {path}."
        self.notices.assume(template, regions=self._named(lever.regions), path=_told(lever.path))
        if isinstance(original[0].births, ChildWomanRatio):
            self.notices.warn(
                "There are no fertility rates, so today's TFR is estimated roughly from children per woman."
            )
        weights = (women(self._base, mother_ages(grid)).ravel() + 1e-9) * chosen

        def level(period: Period) -> float:
            tfr = implied.total_fertility(period.births, grid.step) / self.vital.fertility_calibration
            return float(np.average(np.broadcast_to(tfr, weights.shape), weights=weights))

        path = self._path(level(original[0]), lever.path)
        factors = [ratio(path(year), level(period), 1.0) for year, period in zip(self.years, periods, strict=True)]
        return [
            replace(period, births=implied.with_fertility(period.births, np.where(chosen, factor, 1.0)))
            for period, factor in zip(periods, factors, strict=True)
        ]

    def _mortality(self, lever: schema.E0Lever, original: Sequence[Period], periods: list[Period]) -> list[Period]:
        grid, chosen = self.data.grid, self._regions(lever.regions, "life_expectancy")
        template = "What if: life expectancy ({sex}) in {regions} is {path}."
        self.notices.assume(
            template, sex=lever.sex or "both sexes", regions=self._named(lever.regions), path=_told(lever.path)
        )
        cells = np.outer([lever.sex in (None, sex) for sex in SEXES], chosen)
        weights = (self._base.sum(axis=1) + 1e-9) * cells

        def e0(ratios: Array) -> Array:
            return implied.life_expectancy(np.broadcast_to(ratios, grid.shape), grid.step)

        def level(period: Period, year: int) -> float:
            """As the tables state it: without the shift that calibrating makes."""
            shift = e0(self.vital.survival_ratio(year)) - e0(self.vital.stated_survival_ratio(year))
            return float(np.average(e0(period.survival_ratio) - shift, weights=weights))

        path = self._path(level(original[0], self.years[0]), lever.path)

        def longer(period: Period, year: int) -> Period:
            target = e0(period.survival_ratio) + (path(year) - level(period, year)) * cells
            ratios = implied.with_life_expectancy(period.survival_ratio, grid.step, target)
            if np.abs(e0(ratios) - target).max() > 0.01:
                cause = f"the survival ratios cannot be scaled to a life expectancy of {path(year):.1f}"
                raise InputError(self.data.names[""], "key what_if.life_expectancy", cause, "Give life tables")
            return replace(period, survival_ratio=ratios)

        return [longer(period, year) for period, year in zip(periods, self.years, strict=True)]

    def _migrants(self, lever: schema.MigrantsLever, year: int) -> Array:
        """Equally over the chosen sexes and ages, and by size over the chosen regions."""
        template = "What if: {persons:+,.0f} migrants a year come from abroad to {regions}{limits}."
        self.notices.assume(template, persons=lever.per_year, regions=self._named(lever.regions), limits=_limits(lever))
        shares = self._cells(lever, "migrants") * (self._base.sum(axis=(0, 1)) + 1e-9)
        shares = shares * self._regions(lever.regions, "migrants")
        if not self.scenario.births.by_rates:
            shares[:, NEWBORN] = 0.0
        if not shares.any():
            cause = "a child-woman ratio leaves no room for migrants in the first age group"
            raise InputError(self.data.names[""], "key what_if.migrants.ages", cause, "Choose older ages")
        return shares / shares.sum() * lever.per_year * self.data.grid.step * self._applies(lever, year, "migrants")

    def _closed(self, levers: Sequence[schema.ZeroNetLever], year: int) -> Array:
        closed, base_year = np.zeros(len(self.data.grid.regions)), self.scenario.base_year
        for lever in levers:
            progress = min((year - base_year) / max(lever.year - base_year, 1), 1.0)
            closed = np.maximum(closed, progress * self._regions(lever.regions, "zero_net_migration"))
        return closed

    @property
    def _base(self) -> Array:
        return self.data.censuses.population[self.scenario.base_year]

    def _from(self, start: float, path: float | dict[int, float]) -> Series:
        """A path by years starts from the scenario's own value in the base year."""
        return Series.of({self.scenario.base_year: start} | path if isinstance(path, dict) else path)

    def _path(self, start: float, path: float | dict[int, float]) -> Callable[[int], float]:
        return lambda year: float(self._from(start, path).at(year - self.data.grid.step / 2))

    def _regions(self, words: Sequence[str | int], key: str) -> np.ndarray:
        data = self.data
        found = find_regions(
            words or data.grid.regions, data.regions, data.groups, data.names[""], f"key what_if.{key}"
        )
        return np.isin(np.arange(len(data.grid.regions)), found)

    def _cells(self, lever: schema.CellLever, key: str) -> np.ndarray:
        """(sex, age, 1)."""
        grid = self.data.grid
        first, last = lever.ages or (0, grid.ages[-1])
        if first not in grid.ages or last < first or (last < grid.ages[-1] and last + 1 not in grid.ages):
            cause = f"the ages {first} to {last} are not whole age groups"
            raise InputError(self.data.names[""], f"key what_if.{key}.ages", cause, "Write them like [20, 39]")
        ages = np.array(grid.ages)
        return np.outer([lever.sex in (None, sex) for sex in SEXES], (ages >= first) & (ages <= last))[..., None]

    def _applies(self, lever: schema.CellLever, year: int, key: str) -> bool:
        first, last = lever.years or (self.years[0], self.years[-1])
        if not any(first <= end <= last for end in self.years):
            self.notices.warn("The key {key} has no effect in this scenario.", key=f"what_if.{key}")
        return first <= year <= last

    def _named(self, words: Sequence[str | int], otherwise: str = "all regions") -> dict[str, str]:
        """By language."""
        regions = self.data.regions
        groups = {word: group for group in self.data.groups for word in (group.code, group.name, group.name_ja)}

        def names(word: str | int) -> tuple[str, str]:
            if isinstance(word, str) and word in groups:
                return groups[word].name, groups[word].name_ja
            found = find_regions([word], regions, self.data.groups, self.data.names[""], "key what_if")
            return (regions.names[found[0]], regions.names_ja[found[0]]) if len(found) == 1 else (str(word),) * 2

        pairs = [names(word) for word in words]
        return {
            code: listed(pair[i] for pair in pairs) or Language(code).text(otherwise)
            for i, code in enumerate(LANGUAGES)
        }


def _told(path: float | dict[int, float]) -> str:
    return ", ".join(f"{value:g} ({year})" for year, value in path.items()) if isinstance(path, dict) else f"{path:g}"


def _limits(lever: schema.CellLever) -> dict[str, str]:
    """By language, what narrows a lever."""

    def told(say: Language) -> str:
        parts = [say.text(lever.sex)] if lever.sex else []
        parts += [say.ages(*lever.ages)] if lever.ages else []
        parts += (
            [say("periods ending {first} to {last}", first=lever.years[0], last=lever.years[1])] if lever.years else []
        )
        return f" ({', '.join(parts)})" if parts else ""

    return {code: told(Language(code)) for code in LANGUAGES}
