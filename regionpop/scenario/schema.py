"""Every key of a scenario. docs/scenario.md explains them."""

from dataclasses import dataclass
from datetime import datetime
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator, PrivateAttr

from regionpop import at, limits
from regionpop.grid import SEXES
from regionpop.messages import Message, Text
from regionpop.methods.transitions.schedule import RogersCastro

DATA_FRAME = "(data frame)"


def _source(value: Any) -> Any:
    is_list = isinstance(value, list) and value and all(isinstance(path, Path) for path in value)
    if not (is_list or isinstance(value, Path | pd.DataFrame)):
        raise ValueError(Message("It must be the path of a file in quotes, or a list of them"))
    return value


def _international(value: Any) -> Any:
    return value if isinstance(value, str) else _source(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _path(value: Any, lowest: float, highest: float = 1e15) -> Any:
    """One number, or numbers by year."""
    points = list(value.values()) if isinstance(value, dict) else [value]
    are_in_range = all(_is_number(point) and lowest <= point <= highest for point in points)
    are_by_year = not isinstance(value, dict) or all(str(year).isdigit() for year in value)
    if not (points and are_in_range and are_by_year):
        raise ValueError(Message("It must be a number in range, or years with numbers like {{ 2030 = 1, 2050 = 0.5 }}"))
    return {int(year): float(point) for year, point in value.items()} if isinstance(value, dict) else float(value)


def _by_sex(value: Any) -> Any:
    factors = value if isinstance(value, dict) else dict.fromkeys(SEXES, value)
    if set(factors) != set(SEXES) or not all(_is_number(f) and 0 <= f <= 2 for f in factors.values()):
        raise ValueError(
            Message("It must be a number from 0 to 2, or one for each sex like {{ male = 0.98, female = 0.94 }}")
        )
    return {sex: float(factors[sex]) for sex in SEXES}


def _not_a_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(Message("It must be a number"))
    return value


def _first_and_last(value: Any) -> Any:
    years = value if isinstance(value, list | tuple) else (value, value)
    if not (len(years) == 2 and all(map(_is_number, years)) and 0 <= years[0] <= years[1] <= 9999):
        raise ValueError(Message("It must be a year, or the first and last years like [2027, 2030]"))
    return years


def _month_and_day(value: Any) -> Any:
    try:
        return datetime.strptime(f"2001-{value}", "%Y-%m-%d").strftime("%m-%d")
    except ValueError:
        raise ValueError(Message('It must be a month and day in quotes, like "04-02" for 2 April')) from None


def _as_text(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return DATA_FRAME
    return list(map(str, value)) if isinstance(value, list) else str(value)


_AS_TEXT = PlainSerializer(_as_text)
TableSource = Annotated[Any, PlainValidator(_source), _AS_TEXT]
YearPath = Annotated[Any, PlainValidator(lambda value: _path(value, 0.0))]
SignedPath = Annotated[Any, PlainValidator(lambda value: _path(value, -1e15))]
Whole = Annotated[int, BeforeValidator(_not_a_boolean)]
Number = Annotated[float, BeforeValidator(_not_a_boolean)]
Age = Annotated[Whole, Field(ge=0, le=limits.AGE)]
Sex = Literal["male", "female"]
RegionList = Annotated[
    tuple[str | int, ...], BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value)
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Population(Section):
    file: TableSource
    name: str | None = None
    level: Literal["nation", "prefecture", "municipality", "ward", "nuts1", "nuts2", "nuts3"] | None = None
    source: Literal["census", "register", "estimate"] | None = None
    updates: TableSource = None
    special: TableSource = None
    regions: TableSource = None
    groups: TableSource = None
    boundaries: Path | None = None
    boundary_code: str | None = None


class Survival(Section):
    file: TableSource = None
    deaths: TableSource = None
    death_rates: TableSource = None
    life_expectancy: TableSource = None
    life_expectancy_path: TableSource = None
    improvement: Number | None = Field(default=None, ge=-0.05, le=0.05)
    calibrate: bool = False


class Births(Section):
    method: Literal["child_woman_ratio", "fertility_rates"] | None = None
    counts: TableSource = None
    rates: TableSource = None
    tfr: TableSource = None
    tfr_path: TableSource = None
    variant: str | None = None
    sex_ratio: Number = Field(default=1.05, ge=0.5, le=2)
    calibrate: bool = False

    @property
    def by_rates(self) -> bool:
        return self.has_rates if self.method is None else self.method == "fertility_rates"

    @property
    def has_rates(self) -> bool:
        """Whether fertility rates are given, or can be worked out from counts."""
        return self.rates is not None or self.counts is not None


class Schedule(Section):
    a1: Number = Field(default=RogersCastro.a1, ge=0, le=1000)
    alpha1: Number = Field(default=RogersCastro.alpha1, ge=0, le=5)
    a2: Number = Field(default=RogersCastro.a2, ge=0, le=1000)
    alpha2: Number = Field(default=RogersCastro.alpha2, ge=0, le=5)
    mu2: Number = Field(default=RogersCastro.mu2, ge=0, le=100)
    lambda2: Number = Field(default=RogersCastro.lambda2, gt=0, le=5)
    c: Number = Field(default=RogersCastro.c, ge=0, le=1000)


class Target(Section):
    year: Whole = Field(le=9999)
    level: Number = Field(default=1.0, ge=0, le=100)
    periods: Whole | None = Field(default=None, ge=1, le=100)


class Migration(Section):
    model: str = "rogers"
    transitions: TableSource = None
    moves: TableSource = None
    moves_by_age: TableSource = None
    schedule: Schedule = Field(default_factory=Schedule)
    transitions_per_move: Number | None = Field(default=None, gt=0, le=2)
    move_rate: Number = Field(default=0.02, gt=0, le=0.2)
    reconcile: bool | None = None
    shrink: Number = Field(default=30, ge=0, le=1e6)
    periods: Whole | None = Field(default=None, ge=1, le=100)
    weights: list[Annotated[Number, Field(ge=0, le=1e9)]] | None = Field(default=None, min_length=1, max_length=100)
    damping: Annotated[Any, PlainValidator(_by_sex)] = Field(default_factory=lambda: _by_sex(1))
    target: Target | None = None
    level: YearPath = 1.0
    international: Annotated[Any, PlainValidator(_international), _AS_TEXT] = "residual"
    international_shares: TableSource = None
    abroad: TableSource = None
    net_per_year: SignedPath = None
    include_outside: bool | None = None

    def includes_outside(self, *, is_auto: bool) -> bool:
        return is_auto if self.include_outside is None else self.include_outside

    @property
    def period_weights(self) -> tuple[float, ...]:
        """The weights of the base periods, latest first, adding up to 1."""
        weights = self.weights or [1.0] * (self.periods or 1)
        return tuple(weight / sum(weights) for weight in weights)

    @property
    def periods_needed(self) -> int:
        return max(len(self.period_weights), (self.target and self.target.periods) or 1)

    @property
    def reconciles(self) -> bool:
        """Whether flows are adjusted to the change in the counts. By default, all but census transitions are."""
        return self.transitions is None if self.reconcile is None else self.reconcile

    @property
    def international_method(self) -> str:
        return self.international if isinstance(self.international, str) else "file"

    @property
    def projects_residual(self) -> bool:
        """Whether the net gain from outside that the past leaves unexplained is projected too."""
        return self.international_method == "residual" or (self.international_method == "file" and self.counts_abroad)

    @property
    def residual_is_international(self) -> bool:
        """Whether unexplained migration is booked as from abroad. If that is counted or given, the rest is domestic."""
        return self.international_method == "residual" and not self.counts_abroad

    @property
    def counts_abroad(self) -> bool:
        return self.abroad is not None


class Control(Section):
    file: TableSource = None
    scenario: Path | None = None
    national: Path | None = None
    variant: str | None = None
    rebase: bool = False
    totals: TableSource = None


Share = Annotated[Number, Field(ge=0, le=1)]
PersonsPerDwelling = Annotated[Number, Field(gt=0, le=20)]


class Housing(Section):
    occupied: TableSource = None
    completions: TableSource = None
    realised: Share = 1.0
    persons_per_dwelling: PersonsPerDwelling | None = None
    from_outside: Share | None = None


class TfrLever(Section):
    path: YearPath
    regions: RegionList = ()


class E0Lever(Section):
    path: YearPath
    regions: RegionList = ()
    sex: Sex | None = None


class CellLever(Section):
    sex: Sex | None = None
    ages: tuple[Whole, Whole] | None = None
    years: tuple[Whole, Whole] | None = None

    def applies(self, year: int) -> bool:
        """Whether it applies to the period that ends in `year`."""
        return self.years is None or self.years[0] <= year <= self.years[1]


class FlowsLever(CellLever):
    factor: YearPath
    origins: RegionList = ()
    destinations: RegionList = ()


class MigrantsLever(CellLever):
    per_year: Annotated[Any, PlainValidator(lambda value: _path(value, -1e9, 1e9))]
    regions: RegionList = ()
    ages: tuple[Whole, Whole] | None = (20, 39)


class ZeroNetLever(Section):
    year: Whole
    regions: RegionList = ()
    international: bool = False


class EstateLever(Section):
    region: str | int
    dwellings: Number = Field(gt=0, le=1e7)
    built: Annotated[tuple[Whole, Whole], BeforeValidator(_first_and_last)]
    persons_per_dwelling: PersonsPerDwelling | None = None
    from_outside: Share | None = None


class WhatIf(Section):
    tfr: tuple[TfrLever, ...] = ()
    life_expectancy: tuple[E0Lever, ...] = ()
    flows: tuple[FlowsLever, ...] = ()
    zero_net_migration: tuple[ZeroNetLever, ...] = ()
    migrants: tuple[MigrantsLever, ...] = ()
    estate: tuple[EstateLever, ...] = ()


class Opinion(Section):
    year: Whole
    percentiles: tuple[Annotated[Number, Field(gt=0, lt=100)], ...] = Field(default=(2.5, 97.5), min_length=2)
    values: tuple[Annotated[Number, Field(ge=-1e9, le=1e9)], ...]
    autocorrelation: Number = Field(default=0.95, ge=0, le=1)


class Uncertainty(Section):
    spread: Number = Field(default=1.0, ge=0, le=5)
    internal_migration: Number = Field(default=1.0, ge=0, le=5)
    tfr: Opinion | None = None
    life_expectancy: Opinion | None = None
    international: Opinion | None = None


class Measure(Section):
    rates: TableSource = None
    ages: tuple[Age, Age] | None = None
    per: Number = Field(default=1.0, gt=0)
    observed: TableSource = None
    factors: TableSource = None
    title: str | None = None
    unit: str = "persons"
    note: str | None = None


class Schools(Section):
    zones: TableSource = None
    rolls: TableSource = None
    classrooms: TableSource = None
    class_size: Whole = Field(default=35, ge=1, le=1000)
    entry_age: Whole = Field(default=6, ge=2, le=20)
    grades: Whole = Field(default=6, ge=1, le=15)
    cut_off: Annotated[str, BeforeValidator(_month_and_day)] | None = None

    @property
    def cut_off_day(self) -> tuple[int, int] | None:
        return None if self.cut_off is None else (int(self.cut_off[:2]), int(self.cut_off[3:]))


class OutsideProjection(Section):
    file: TableSource
    name: str = "Outside projection"


class Top(Section):
    """The top of a scenario file."""

    _name: Text = PrivateAttr(at.SCENARIO)
    _set_after_control: tuple[str, ...] = PrivateAttr(())

    @property
    def name(self) -> Text:
        """What to call it in messages."""
        return self._name

    @property
    def set_after_control(self) -> tuple[str, ...]:
        """The keys, like `births.variant`, of the files that extend the last one to have a [control]."""
        return self._set_after_control


class Scenario(Top):
    title: str | None = None
    note: str | None = None
    sources: list[str] = Field(default_factory=list)
    base_year: Whole = Field(ge=0, le=9999)
    end_year: Whole = Field(ge=0, le=9999)
    population: Population
    survival: Survival = Field(default_factory=Survival)
    births: Births = Field(default_factory=Births)
    migration: Migration = Field(default_factory=Migration)
    control: Control | None = None
    housing: Housing = Field(default_factory=Housing)
    what_if: WhatIf = Field(default_factory=WhatIf)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    measures: dict[Annotated[str, Field(pattern="^[a-z][a-z0-9_]{0,40}$")], Measure] = Field(default_factory=dict)
    schools: Schools = Field(default_factory=Schools)
    outside: OutsideProjection | None = None

    @property
    def raking(self) -> Control | None:
        """The control, if it is by sex and age. One that has only `totals` rakes nothing."""
        control = self.control
        if control is None or all(source is None for source in (control.file, control.scenario, control.national)):
            return None
        return control


SECTIONS: dict[str, type[Section]] = {
    "": Scenario,
    "population": Population,
    "survival": Survival,
    "births": Births,
    "migration": Migration,
    "migration.schedule": Schedule,
    "migration.target": Target,
    "control": Control,
    "housing": Housing,
    "schools": Schools,
    "outside": OutsideProjection,
    "what_if": WhatIf,
    "what_if.tfr": TfrLever,
    "what_if.life_expectancy": E0Lever,
    "what_if.flows": FlowsLever,
    "what_if.zero_net_migration": ZeroNetLever,
    "what_if.migrants": MigrantsLever,
    "what_if.estate": EstateLever,
    "uncertainty": Uncertainty,
    "uncertainty.tfr": Opinion,
    "uncertainty.life_expectancy": Opinion,
    "uncertainty.international": Opinion,
}

FILE_KEYS = {
    "population": ("file", "updates", "special", "regions", "groups", "boundaries"),
    "survival": ("file", "deaths", "death_rates", "life_expectancy", "life_expectancy_path"),
    "births": ("counts", "rates", "tfr", "tfr_path"),
    "migration": ("transitions", "moves", "moves_by_age", "international", "international_shares", "abroad"),
    "control": ("file", "scenario", "national", "totals"),
    "housing": ("occupied", "completions"),
    "schools": ("zones", "rolls", "classrooms"),
    "outside": ("file",),
}
INTERNATIONAL_METHODS = ("none", "residual")


@dataclass(frozen=True)
class Form:
    """A kind of scenario file: its sections by name, the top one as the empty string, and its keys that are paths."""

    sections: dict[str, type[Section]]
    file_keys: dict[str, tuple[str, ...]]
    national: bool = False


REGIONAL = Form(SECTIONS, FILE_KEYS)
