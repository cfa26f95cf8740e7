"""Where a scenario's rates would lead if they held for ever, in a closed population."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.linalg import eigs, splu

from regionpop import at
from regionpop.assembly.assumptions import assemble
from regionpop.assembly.describe import describe
from regionpop.assembly.plan import plan
from regionpop.assembly.reading import models_for, read_data
from regionpop.engine.operator import Shape, growth_matrix, transition
from regionpop.engine.step import Period
from regionpop.errors import InputError, invalid_value, use_one_of
from regionpop.grid import SEXES, Array, Grid
from regionpop.messages import Message
from regionpop.migration.balanced import Balanced
from regionpop.results.labelling import record_of
from regionpop.results.tables import Tables, long_form
from regionpop.scenario.load import ScenarioLike, load_scenario

_MOST_REGIONS = 2000
"""The tables have a row for each pair of regions, so their size grows with the square of this."""
_NEGLIGIBLE = 1e-6
"""A pair of regions with fewer years lived, or a smaller chance, than this gets no row."""
_MOST_YEARS = 130
"""Nobody is followed for longer than a life can last."""


def long_run(scenario: ScenarioLike = None, *, year: int | None = None, age: int = 20, years: int = 20) -> Tables:
    """Show where one period's rates would lead if they held for ever, without international migration or raking.

    Args:
        scenario: as for `run`.
        year: the end of the projected period whose rates are used; by default the first period.
        age, years: for the table `residence`, the age group to follow, and for how many years.

    Returns:
        Tables by name:

        - `life_expectancy`: the `years` that someone born in `origin` can expect to live in each `region`.
        - `residence`: the `chance` that someone of `age` in `origin` is alive and in `region` after `years`.
        - `growth`: the stable population's growth `factor` per step and `rate` per year, under Rogers's rates and
          under fixed net rates. Under net rates, each region also has a row of its own.
        - `stable`: the stable population by region, sex and age, as a `share` of the whole and as an `age_share`
          of its region.

    Examples:
        The years that someone born in Akita can expect to live there, and in Tokyo:

        >>> import regionpop
        >>> years = regionpop.long_run("japan")["life_expectancy"]
        >>> print(years.query("origin == '05' and region in ['05', '13']").round(1).to_string(index=False))
           sex origin region  years
          male     05     05   38.3
          male     05     13    7.7
        female     05     05   38.7
        female     05     13    9.3
    """
    loaded = load_scenario(scenario)
    models = models_for(loaded, "rogers", "net_rate")
    assumptions = assemble(loaded, read_data(loaded, models), models)
    grid, year = assumptions.data.grid, year or assumptions.years[0]
    _check_option("year", year, assumptions.years)
    _check_option("age", age, grid.ages)
    _check_option("years", years, range(grid.step, _MOST_YEARS + 1, grid.step))
    if len(grid.regions) > _MOST_REGIONS:
        cause = Message(
            "{count:,} regions are more than the limit of {most:,}", count=len(grid.regions), most=_MOST_REGIONS
        )
        raise InputError(loaded.name, "", cause, Message("Project them in parts"))
    plans = [plan(assumptions, model) for model in models]
    rogers, net = (replace(one.periods[assumptions.years.index(year)], control=None) for one in plans)
    if isinstance(rogers.migration.alive_at_start, Balanced):
        cause = Message("zero net migration cannot be expressed as fixed rates, which this analysis needs")
        raise InputError(
            loaded.name, at.key("what_if.zero_net_migration"), cause, Message("Remove this key from the scenario")
        )

    frames = _by_origin(rogers, grid, age, years) | _stable_populations(rogers, net, grid, assumptions.base)
    record = record_of(assumptions, plans, describe(assumptions, plans))
    record.details["long_run"] = {"year": year, "age": age, "years": years}
    return Tables(frames, record.to_attrs() | {"kind": "long_run"})


def _check_option(option: str, value: int, choices: Sequence[int]) -> None:
    if value not in choices:
        raise InputError(at.option(option), "", invalid_value(value), use_one_of(choices))


def _by_origin(rogers: Period, grid: Grid, age: int, years: int) -> dict[str, pd.DataFrame]:
    """The tables `life_expectancy` and `residence`."""
    pairs = {"sex": SEXES, "origin": grid.regions, "region": grid.regions}
    lived = [sum(years_lived_by_region(rogers, grid, sex)).T for sex in range(len(SEXES))]  # type: ignore[union-attr]
    chance = [_residence(rogers, grid, sex, age // grid.step, years // grid.step).T for sex in range(len(SEXES))]
    return {
        "life_expectancy": long_form(pairs, years=lived).query(f"years > {_NEGLIGIBLE}").reset_index(drop=True),
        "residence": long_form(pairs, chance=chance).query(f"chance > {_NEGLIGIBLE}").reset_index(drop=True),
    }


def _stable_populations(rogers: Period, net: Period, grid: Grid, base: Array) -> dict[str, pd.DataFrame]:
    """The tables `growth` and `stable`. Under net rates, the fastest-growing region ends up with everyone."""
    factor, stable = _dominant(growth_matrix(rogers, grid.shape), base)
    factors, by_net_rates = _each_region(growth_matrix(net, grid.shape), grid.shape)
    fastest = np.isclose(factors, factors.max(), rtol=1e-12)
    growth = pd.DataFrame(
        {"model": ["rogers", *["net_rate"] * (1 + len(factors))], "region": ["total", "total", *grid.regions]}
    )
    growth["factor"] = [factor, factors.max(), *factors]
    shares = np.array([stable, by_net_rates * fastest / fastest.sum()])
    within = np.array([stable / np.maximum(stable.sum(axis=(0, 1)), 1e-300), by_net_rates])
    cells = {"model": ["rogers", "net_rate"], "sex": SEXES, "age": grid.ages, "region": grid.regions}
    return {
        "growth": growth.assign(rate=np.log(growth.factor.clip(lower=1e-300)) / grid.step),
        "stable": long_form(cells, share=shares, age_share=within),
    }


def _blocks(period: Period, grid: Grid, sex: int) -> list[sp.csr_array]:
    """Survival and migration into each age group, as (region, region) with rows arriving."""
    whole, regions = transition(period, grid.shape), len(grid.regions)
    firsts = (sex * len(grid.ages) + np.arange(len(grid.ages))) * regions
    return [whole[first : first + regions, first : first + regions] for first in firsts]


def years_lived_by_region(period: Period, grid: Grid, sex: int) -> Iterator[Array]:
    """For each age group, `L(x)` per birth by (region, region of birth)."""
    *closed, last = _blocks(period, grid, sex)
    lived = grid.step * np.eye(len(grid.regions))
    for block in closed:
        lived = block @ lived
        yield lived
    try:
        yield splu(sp.csc_array(sp.eye_array(len(grid.regions)) - last)).solve(last @ lived)
    except RuntimeError:
        raise InputError(
            at.SCENARIO,
            "[survival]",
            Message("nobody would ever die in the open group"),
            Message("Give that group a survival ratio below 1"),
        ) from None


def _residence(period: Period, grid: Grid, sex: int, group: int, steps: int) -> Array:
    """The chance of being alive and in each region `steps` after being in age `group`, by (region, origin)."""
    blocks, chance = _blocks(period, grid, sex), np.eye(len(grid.regions))
    for reached in range(group + 1, group + steps + 1):
        chance = blocks[min(reached, len(blocks) - 1)] @ chance
    return chance


def _dominant(matrix: sp.csr_array, base: Array) -> tuple[float, Array]:
    """The stable population's growth factor per step, and its shares by (sex, age, region)."""
    value, vector = eigs(matrix, k=1, which="LR", v0=base.ravel() + 1, ncv=min(60, base.size), maxiter=10_000)
    people = np.abs(vector[:, 0]).reshape(base.shape)
    return float(value[0].real), people / people.sum()


def _each_region(matrix: sp.csr_array, shape: Shape) -> tuple[Array, Array]:
    """Under net rates no region touches another: each one's growth factor, and its stable (sex, age, region)."""
    cells = np.arange(np.prod(shape)).reshape(-1, shape[-1]).T
    factors, people = np.empty(shape[-1]), np.empty(shape)
    for region, own in enumerate(cells):
        values, vectors = np.linalg.eig(matrix[own][:, own].toarray())
        best = np.argmax(values.real)
        factors[region], people[..., region] = values[best].real, np.abs(vectors[:, best]).reshape(shape[:2])
    return factors, people / people.sum(axis=(0, 1))
