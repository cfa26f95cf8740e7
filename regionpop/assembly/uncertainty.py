"""Random variations of a projection's periods."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import cast

import numpy as np

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.assembly.history import past_intervals
from regionpop.assembly.housing.settling import HousingMigrants
from regionpop.engine.births import ChildWomanRatio, mother_ages, women
from regionpop.engine.ledger import Book, Totals
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.precision import in_single_precision
from regionpop.engine.special import Special
from regionpop.engine.step import Period, advance, cohorts_at_risk
from regionpop.errors import InputError, use_one_of
from regionpop.grid import ALIVE_AT_START, NEWBORN, Array, Grid, all_ages, ratio, total
from regionpop.japan.locating import is_whole_country
from regionpop.messages import Message
from regionpop.methods import implied
from regionpop.methods.housing import slippage
from regionpop.methods.past_errors import FERTILITY_PERSISTENCE, REGIONAL_FERTILITY, Spread, past_errors
from regionpop.methods.random_paths import Opinion, Swing, Walk
from regionpop.methods.scaled_hazards import ScaledHazards
from regionpop.methods.transitions.schedule import RogersCastro

NATIONAL = ("tfr", "life_expectancy", "international")
_LOG_HAZARDS = np.linspace(2, -2, 41)
"""Logarithms of the factors on death rates for which life expectancy is tabulated. No draw goes beyond them."""
_CELLS_PER_BLOCK = 60_000
"""Draws are made in blocks of about this many cells, to keep a step's arrays small. A change alters the draws."""
_AUTO_ERRORS = 0.85
"""`auto`'s errors in regions' shares, relative to those of repeating each period, which set the spread."""


@dataclass(frozen=True)
class Errors:
    """One block's random errors, by (period, draw).

    `tfr` is in logarithms, `life_expectancy` in years, and `international` in net migrants a year. The others are by
    region too: `internal` is in net migration rates, and `regional_tfr` in logarithms.
    `housing` is the part by which each region's planned newcomers are more or fewer. It has one period for all.
    """

    tfr: Array
    life_expectancy: Array
    international: Array
    internal: Array
    regional_tfr: Array
    housing: Array

    def at_zero(self) -> "Errors":
        """No errors, for as many draws."""
        return Errors(*(np.zeros_like(errors) for errors in vars(self).values()))


@dataclass(frozen=True)
class Mobility:
    """Each cell's part in an error of migration: `by_age` (sex, age, 1) times `by_region`.

    The latter makes the mean over a region's base population one.
    """

    by_age: Array
    by_region: Array

    @classmethod
    def of(cls, base: Array, grid: Grid, *, moves_newborn: bool) -> "Mobility":
        by_age = RogersCastro().on(grid) * np.ones((*grid.shape[:2], 1))
        if not moves_newborn:
            by_age[:, NEWBORN] = 0.0
        return cls(by_age, ratio(base.sum(axis=(0, 1)), (by_age * base).sum(axis=(0, 1))))


@dataclass(frozen=True)
class Draws:
    """A projection's periods, with all that is needed to make random draws around them.

    Draws come in blocks whose size depends on the grid alone, each with its own stream of random numbers. So no number
    depends on how the blocks are shared out among workers.

    `levels` are the projection's own `NATIONAL` assumptions by period, and `at_risk` its cohorts. `gains` are the years
    of e0 that each of `_LOG_HAZARDS` gives. `national`, `internal` and `regional_tfr` turn standard normal numbers into
    paths of errors, and `loadings` make regions move together. `changes_seen` counts the past errors behind them.
    """

    base: Array
    periods: Sequence[Period]
    at_risk: Array
    step: int
    levels: dict[str, Array]
    gains: Array
    mobility: Mobility
    national: dict[str, Callable[[Array], Array]]
    internal: Swing
    loadings: Array
    spread: float
    changes_seen: int
    regional_tfr: Walk
    special: Sequence[Special] = ()
    settled: Sequence[HousingMigrants] = ()

    @property
    def block(self) -> int:
        return max(_CELLS_PER_BLOCK // self.base.size, 1)

    def in_single_precision(self) -> "Draws":
        """The same draws in 32 bits. Their steps read half as much memory, and err by a few parts in ten million."""
        base, at_risk = (cast(Array, persons.astype(np.float32)) for persons in (self.base, self.at_risk))
        return replace(self, base=base, at_risk=at_risk, periods=in_single_precision(self.periods))

    def errors(self, seed: int, block: int) -> Errors:
        rng = np.random.default_rng([seed, block])
        shape = (len(self.periods) + 1, self.block)
        national = [self.spread * self.national[name](rng.standard_normal(shape)) for name in NATIONAL]
        common = rng.standard_normal((*shape, len(self.loadings))) @ self.loadings
        own = rng.standard_normal(common.shape) * np.sqrt(1 - (self.loadings**2).sum(axis=0))
        regional = self.spread * self.regional_tfr(rng.standard_normal(common.shape))
        size = all_ages(self.base)
        # The regions' errors in fertility leave the nation's as it is.
        regional -= np.log(ratio(np.exp(regional) @ size, size.sum(), 1.0))[..., None]
        internal = self.spread * self.internal(common + own)
        housing = np.zeros((1, self.block, len(size)))
        if self.settled:
            housing[0] = slippage(rng.standard_normal((self.block, 1 + len(size))), self.spread)
        return Errors(national[0], national[1], national[2], internal, regional, housing)

    def vital_levels(self, errors: Errors) -> Array:
        """The TFR and life expectancy that the errors come to, as (assumption, period, draw)."""
        tfr, e0 = (self.levels[name][:, None] for name in ("tfr", "life_expectancy"))
        gained = errors.life_expectancy.clip(self.gains[:, :1], self.gains[:, -1:])
        return np.array([tfr * np.exp(errors.tfr), e0 + gained])

    def varied(self, errors: Errors) -> Iterator[Period]:
        """Each period with its errors, on the axes (draw, sex, age, region)."""
        fertility = np.exp(errors.tfr[..., None] + errors.regional_tfr)
        for i, planned in enumerate(self.periods):
            period = self._with_housing_errors(planned, i, errors.housing[0])
            abroad = Exchange(np.multiply.outer(errors.international[i].astype(self.base.dtype), self._arrivals))
            yield replace(
                period,
                survival_ratio=self._survival(errors.life_expectancy[i], i),
                migration=period.migration.with_extra(self._moved(errors.internal[i], i)),
                outside=period.outside + Outside(abroad),
                births_factor=fertility[i, :, None, None],
            )

    def _survival(self, gained: Array, position: int) -> Array:
        """A period's ratios with all hazards scaled so that each draw has `gained` so many years of e0."""
        return self._hazards[position](np.expm1(np.interp(gained, self.gains[position], _LOG_HAZARDS)))

    def _with_housing_errors(self, period: Period, position: int, slips: Array) -> Period:
        """The period with the newcomers of planned homes changed by the shares `slips` (draw, region)."""
        for settled in self.settled:
            gains = np.maximum(settled.migrants[position], 0.0)
            if gains.any():
                missed = np.einsum("dr,sar->dsar", slips, gains)
                period = settled.origins[position].moving_in(period, missed, self.at_risk[position])
        return period

    def _moved(self, rates: Array, position: int) -> Array:
        """Errors in the regions' net `rates` (draw, region), as migrants who add up to zero in each sex and age.

        A cohort's error is its mobility times how far its region's rate is from the mean over that sex and age.
        """
        at_risk, shares = self.at_risk[position], self._shares_at_risk[position]
        by_cell, rates = self.mobility.by_age.ravel(), rates * self.mobility.by_region
        means = rates @ shares.reshape(len(by_cell), -1).T
        # `by_cell * (rates - means)` as a matrix product, which is faster than broadcasting along the few regions.
        left = np.empty((len(rates), len(by_cell), 2), at_risk.dtype)
        right = np.ones((len(rates), 2, rates.shape[-1]), at_risk.dtype)
        left[..., 0], left[..., 1], right[:, 0] = by_cell, -by_cell * means, rates
        moved = (left @ right).reshape(-1, *at_risk.shape)
        moved *= at_risk
        return moved

    def project(self, errors: Errors, books: Iterable[Book] | None = None) -> Iterator[Array]:
        """Each period's closing population, (draw, sex, age, region). `books` has one for each period."""
        return (closing for _period, closing in self.steps(errors, books))

    def steps(
        self, errors: Errors, books: Iterable[Book] | None = None, out: Array | None = None
    ) -> Iterator[tuple[Period, Array]]:
        """Each period with its errors, and its closing population. `out` has room for all of those, if it is given."""
        people = np.broadcast_to(self.base, (self.block, *self.base.shape))
        for index, (period, book) in enumerate(zip(self.varied(errors), books or repeat(Totals({})), strict=False)):
            closing = np.empty(people.shape, people.dtype) if out is None else out[index]
            if self.special:
                people = advance(people, period, book)
                self.special[index].enter(book, period.survival_ratio)
                np.add(people, self.special[index].closing, out=closing)
            else:
                people = advance(people, period, book, closing)
            yield period, closing

    @property
    def counted_base(self) -> Array:
        """The base population with its special populations, which have no errors."""
        return self.base + self.special[0].opening if self.special else self.base

    def totals(self, draws: int, seed: int) -> Array:
        """Populations by (period, draw, region)."""
        by_block = []
        for block in range(math.ceil(draws / self.block)):
            by_block.append([all_ages(people) for people in self.project(self.errors(seed, block))])
        return np.concatenate(by_block, axis=1)[:, :draws]

    @cached_property
    def _arrivals(self) -> Array:
        """One more net migrant a year over a period, spread over sexes, ages and regions by mobility."""
        mobile = self.mobility.by_age * self.mobility.by_region * self.base
        return (mobile * ratio(self.step, mobile.sum())).astype(self.base.dtype)

    @cached_property
    def _hazards(self) -> list[ScaledHazards]:
        return [ScaledHazards(period.survival_ratio, self.base.dtype) for period in self.periods]

    @cached_property
    def _shares_at_risk(self) -> Array:
        """Each region's part of a cohort, by period."""
        return ratio(self.at_risk, total(self.at_risk))


def draws_of(
    assumptions: Assumptions,
    periods: Sequence[Period],
    realised: Mapping[str, Array] | None = None,
    *,
    is_auto: bool = False,
    settled: Sequence[HousingMigrants] = (),
) -> Draws:
    """Draws around `periods`. Raking would erase the nation's spread, so callers mostly freeze its factors first.

    `realised` are the `NATIONAL` levels by period that the projection came to, where they differ from those stated.
    `settled` are the newcomers of planned homes among the periods' migrants.
    """
    scenario, grid, base = assumptions.scenario, assumptions.data.grid, assumptions.base
    settings = scenario.uncertainty
    intervals = past_intervals(assumptions.data.without_special, scenario.base_year)
    past = past_errors(intervals, base, grid, is_open=not is_whole_country(assumptions.data.prefectures))
    at_risk = cohorts_at_risk(base, periods)
    stated, gains = _levels(assumptions, periods, at_risk)
    levels = stated | dict(realised or {})

    def walk(spread: Spread, level: Array, unit: float) -> Walk:
        """A random walk, which drifts like the past trend if the scenario's `level` is constant and so lacks one."""
        if np.ptp(level) < 1e-9:
            return Walk(unit * spread.deviation, unit * spread.drift)
        return Walk(unit * spread.whole, 0.0)

    tfr_persistence = FERTILITY_PERSISTENCE ** (grid.step / 5)
    sizes = at_risk[:, :, ALIVE_AT_START].sum(axis=(1, 2, 3))
    middle = len(_LOG_HAZARDS) // 2
    years_per_hazard = (gains[0, middle + 1] - gains[0, middle - 1]) / (2 * _LOG_HAZARDS[middle - 1])
    national: dict[str, Callable[[Array], Array]] = {
        "tfr": replace(walk(past.fertility, stated["tfr"], 1.0), persistence=tfr_persistence),
        "life_expectancy": walk(past.mortality, stated["life_expectancy"], years_per_hazard),
        "international": Swing(past.international.whole * sizes[:, None] / grid.step, past.persistence),
    }
    national |= {name: _opinion(assumptions, name, levels[name]) for name in NATIONAL if getattr(settings, name)}
    by_model = _AUTO_ERRORS if is_auto and past.count else 1.0
    internal = Swing(past.internal * settings.internal_migration * by_model, past.persistence)
    return Draws(
        base=base,
        periods=periods,
        at_risk=at_risk,
        step=grid.step,
        levels=levels,
        gains=gains,
        mobility=Mobility.of(base, grid, moves_newborn=not isinstance(periods[0].births, ChildWomanRatio)),
        national=national,
        internal=internal,
        loadings=past.loadings,
        spread=settings.spread,
        changes_seen=past.count,
        regional_tfr=Walk(REGIONAL_FERTILITY * np.sqrt(grid.step / 5), 0.0, tfr_persistence),
        special=assumptions.special,
        settled=settled,
    )


def _levels(assumptions: Assumptions, periods: Sequence[Period], at_risk: Array) -> tuple[dict[str, Array], Array]:
    """The projection's own `NATIONAL` levels by period, and the years of e0 that each of `_LOG_HAZARDS` gives.

    TFR and e0 are as the tables state them, without the shift that calibrating makes.
    """
    grid, base, survival = assumptions.data.grid, assumptions.base + 1e-9, assumptions.survival
    mothers = women(base, mother_ages(grid)).ravel() + 1e-9

    def e0(ratios: Array, log_hazards: Array) -> Array:
        nation = (ratios * base).sum(axis=-1, keepdims=True) / base.sum(axis=-1, keepdims=True)
        varied = implied.with_hazard(nation, np.exp(log_hazards)[:, None, None, None])
        return implied.life_expectancy(varied, grid.step).mean(axis=(1, 2))

    rows, gains, as_is = [], [], np.zeros(1)
    for year, period, cohorts in zip(assumptions.years, periods, at_risk, strict=True):
        tfr = (implied.total_fertility(period.births, grid.step) * mothers).sum() / mothers.sum()
        own = e0(period.survival_ratio, as_is)
        shift = e0(survival.at(year), as_is) - e0(survival.stated(year), as_is)
        abroad = period.outside.abroad.net(cohorts).sum()
        rows.append([float(ratio(tfr, assumptions.childbearing.calibration)), (own - shift).item(), abroad / grid.step])
        gains.append(e0(period.survival_ratio, _LOG_HAZARDS) - own - 1e-9 * _LOG_HAZARDS)
    return dict(zip(NATIONAL, np.array(rows).T, strict=True)), np.array(gains)


def _opinion(assumptions: Assumptions, name: str, levels: Array) -> Opinion:
    """The errors around the projection's `levels` that give the distribution set under [uncertainty]."""
    given, years = getattr(assumptions.scenario.uncertainty, name), assumptions.years
    source, key = assumptions.scenario.name, f"uncertainty.{name}"
    if given.year not in years:
        raise InputError(
            source, at.key(f"{key}.year"), Message("no period ends in {year}", year=given.year), use_one_of(years)
        )
    period, values = years.index(given.year), np.array(given.values)
    if name == "tfr" and not levels[period]:
        raise InputError(
            source,
            at.key(key),
            Message("the scenario has no births in that period, so fertility cannot vary"),
            Message("Remove the key"),
        )
    errors = np.log(values / levels[period]) if name == "tfr" else values - levels[period]
    correlation = given.autocorrelation**assumptions.data.grid.step
    return Opinion.of(np.array(given.percentiles), errors, period, len(years), correlation)
