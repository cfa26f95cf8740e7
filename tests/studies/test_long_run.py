"""The multiregional life table and the stable population."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import sparse
from numpy.testing import assert_allclose
from world import SEXES, World, planned

import regionpop
from regionpop.engine.births import FertilityRates
from regionpop.engine.operator import growth_matrix
from regionpop.engine.step import Migration, Period, project, step
from regionpop.grid import FEMALE, Grid
from regionpop.migration.protocol import BasePeriod
from regionpop.migration.rogers import Rogers
from regionpop.studies.long_run import years_lived_by_region

REGIONS = ["Slovenia", "Yugoslavia"]


@pytest.mark.parametrize("model", ["rogers", "net_rate"])
@pytest.mark.parametrize("by_rates", [False, True])
def test_the_operator_is_the_engines_step(model, by_rates):
    world = World()
    births = {"method": "fertility_rates", "rates": world.fertility} if by_rates else {}
    assumptions, (period, *_) = planned(world.scenario(births=births), model)
    base = assumptions.base
    assert_allclose(growth_matrix(period, base.shape) @ base.ravel(), step(base, period).end.ravel())


def test_a_long_projection_reaches_the_stable_population(cli, tmp_path):
    assumptions, (period, *_) = planned(World().scenario(), "rogers")
    people = assumptions.base
    for _ in range(1500):
        people = step(people / people.sum(), period).end
    tables = regionpop.long_run(World().scenario())
    assert tables["growth"].factor[0] == pytest.approx(people.sum())
    assert_allclose(tables["stable"].query("model == 'rogers'").share, people.ravel() / people.sum(), atol=1e-8)

    assert cli("long-run", "--age", 15, "--years", 10, "--out", tmp_path / "out")[0] == 0
    japan = regionpop.open_result(tmp_path / "out")
    assert japan["life_expectancy"].groupby(["sex", "origin"]).years.sum().between(80, 90).all()
    assert japan["residence"].groupby(["sex", "origin"]).chance.sum().between(0.99, 1).all()


def yugoslavia(folder):
    """Willekens and Rogers's people, fertility and survivorship into each age. Nobody survives their 85+."""
    given = pd.read_csv(folder / "input.csv")
    given["leaving"] = given.to_SL + given.to_RYU
    people, births, deaths, leaving = (
        given.pivot(index="x", columns="region", values=c).to_numpy()
        for c in ("population", "births", "deaths", "leaving")
    )
    rates = [np.diag((d + m) / n) - np.diag(m / n)[::-1] for n, d, m in zip(people, deaths, leaving, strict=True)]
    alive = [np.eye(2)]
    for m in rates[:-1]:
        alive.append(np.linalg.solve(np.eye(2) + 2.5 * m, np.eye(2) - 2.5 * m) @ alive[-1])
    lived = [2.5 * (a + b) for a, b in pairwise(alive)] + [np.linalg.solve(rates[-1], alive[-1])]
    into = [lived[0] / 5, *(b @ np.linalg.inv(a) for a, b in pairwise(lived)), np.zeros((2, 2))]
    return np.r_[people, np.zeros((1, 2))], np.r_[births / people, np.zeros((1, 2))], np.array(into)


def test_the_yugoslav_example(reference):
    folder = reference / "published/rogers_yugoslavia_1961"
    people, fertility, into = yugoslavia(folder)
    grid, both = Grid(tuple(REGIONS), tuple(range(0, 91, 5))), np.ones((len(SEXES), 1, 1))
    flows = sparse.COO(both[..., None] * into.swapaxes(1, 2) * (1 - np.eye(2)))
    migration = Migration.fit(Rogers, BasePeriod(np.ones(grid.shape), flows, grid.ages, grid.regions))
    period = Period(both * into.sum(axis=1), FertilityRates(2 * fertility, 5, 1.0), migration)

    table = pd.read_csv(folder / "expected_life_table.csv").set_index(["age", "destination", "origin"]).sort_index()
    assert_allclose(np.ravel(list(years_lived_by_region(period, grid, FEMALE))[:-1]), table.L, rtol=5e-4)

    expected = pd.read_csv(folder / "expected_projection.csv").sort_values(["year", "age", "region"])
    ends = project(both * people, [period] * (expected.year.nunique() - 1)).end
    assert_allclose(ends[:, FEMALE, :-1].ravel(), expected.query("year > 1961").population, atol=0.51)

    values, vectors = np.linalg.eig(growth_matrix(period, grid.shape).toarray())
    stable = abs(vectors[:, values.real.argmax()]).reshape(grid.shape)[FEMALE, :-1]
    assert round(values.real.max(), 6) == 1.030967
    published = pd.read_csv(folder / "expected_stable_age_distribution.csv", index_col="age")
    assert_allclose(100 * stable / stable.sum(axis=0), published, atol=0.01)
