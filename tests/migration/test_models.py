"""Each model against a plain loop of its equation, and the properties that the models share."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from world import FIVE, SEXES, World, as_array, assert_sound

import regionpop
from regionpop.migration import registry
from regionpop.migration.flows import flows_from_pairs
from regionpop.migration.protocol import BasePeriod
from regionpop.migration.rogers import Rogers

seeds = st.integers(0, 10**6)


def cohort(population, region, sex, age, world):
    return population[region, sex, age - world.step] + (population[region, sex, age] if age == world.ages[-1] else 0)


def equation(model, i, S, S0, M, s):
    regions = list(S)
    out = {r: sum(M.get((r, j), 0) for j in regions) for r in regions}
    into = {r: sum(M.get((j, r), 0) for j in regions) for r in regions}
    R, R0 = sum(S.values()) - S[i], sum(S0.values()) - S0[i]
    stay = S[i] * s - S[i] * out[i] / S0[i]
    if model == "rogers":
        return stay + sum(S[j] * M.get((j, i), 0) / S0[j] for j in regions)
    if model == "pool":
        return stay + sum(S[r] * out[r] / S0[r] for r in regions) * into[i] / sum(into.values())
    if model == "biregional":
        return stay + R * into[i] / R0
    if model == "net_rate" or (model == "split_net_rate" and into[i] <= out[i]):
        return S[i] * (s + (into[i] - out[i]) / S0[i])
    if model == "split_net_rate":
        return S[i] * s + R * (into[i] - out[i]) / R0
    return S[i] * s


def plain_projection(world, model, abroad, by_rates):
    """The whole step with dictionaries and loops: models, international migration, raking and births."""
    census = world.population.set_index(["year", "region", "sex", "age"]).population
    base, before = census[2020].to_dict(), census[2020 - world.step].to_dict()
    survival = world.survival.set_index(["year", "region", "sex", "age"]).ratio.to_dict()
    control = world.control.set_index(["year", "sex", "age"]).population.to_dict()
    flows = {
        key: rows.set_index(["origin", "destination"]).migrants.to_dict()
        for key, rows in world.transitions.query("year == 2020").groupby(["sex", "age"])
    }
    rate = {a: r for age, r in world.fertility.to_numpy() for a in world.ages if age <= a < age + 5}

    def births(opening, closing, r, sex):
        born = sum(f * world.step * (opening[r, "female", a] + closing[r, "female", a]) / 2 for a, f in rate.items())
        return born * (1.05 if sex == "male" else 1) / 2.05

    def mothers(population, r):
        return sum(population[r, "female", a] for a in world.ages if 20 <= a < 45)

    now, years = base, {}
    for year in world.future:
        new = {}
        for age, sex in ((age, sex) for age in [*world.ages[1:], 0] for sex in SEXES):
            if age == 0 and not by_rates:
                cell = {r: mothers(new, r) * base[r, sex, 0] / mothers(base, r) for r in world.codes}
            else:
                S = {r: cohort(now, r, sex, age, world) if age else births(now, new, r, sex) for r in world.codes}
                S0 = {r: cohort(before, r, sex, age, world) if age else births(before, base, r, sex) for r in S}
                cell = {r: equation(model, r, S, S0, flows[sex, age], survival[year, r, sex, age]) for r in S}
                cell = {r: cell[r] + abroad[year, r, sex, age] for r in S}
            new |= {(r, sex, age): cell[r] * control[year, sex, age] / sum(cell.values()) for r in cell}
        years[year] = now = new
    return years


@pytest.mark.parametrize("by_rates", [False, True])
@pytest.mark.parametrize("step", [5, 1])
@pytest.mark.parametrize("model", [*FIVE, "none"])
def test_each_model_equals_a_plain_loop(model, step, by_rates):
    world = World(seed=step, step=step, open_age=50)
    abroad = world.survival.drop(columns="ratio").assign(net_migrants=world.rng.normal(5, 20, len(world.survival)))
    scenario = world.scenario(migration={"international": abroad}, control={"file": world.control})
    result = regionpop.run(scenario | ({"births": {"rates": world.fertility}} if by_rates else {}), model=model)

    by_cell = abroad.set_index(["year", "region", "sex", "age"]).net_migrants.to_dict()
    for year, expected in plain_projection(world, model, by_cell, by_rates).items():
        projected = result.population.sel(model=model, year=year).to_series()
        np.testing.assert_allclose(projected[list(expected)], list(expected.values()), rtol=1e-9)
    assert_sound(result)


@pytest.mark.parametrize("draws", [(), (3,)])
@pytest.mark.parametrize("filled", [0.1, 1])
def test_rogers_is_the_same_sum_for_few_pairs_and_for_all(filled, draws):
    rng, regions = np.random.default_rng(0), 12
    origin, destination = np.nonzero(~np.eye(regions, dtype=bool))
    moved = rng.uniform(0, 5, (2, 3, len(origin))) * (rng.random((2, 3, len(origin))) < filled)
    before, now = rng.uniform(500, 900, (2, 3, regions)), rng.uniform(500, 900, (*draws, 2, 3, regions))
    flows = flows_from_pairs(origin, destination, moved, regions)
    rogers = Rogers.fit(BasePeriod(before, flows, (5, 10, 15), tuple(map(str, range(regions)))))
    expected = np.einsum("...sao,saod->...sad", now / before, flows.as_tensor().todense())
    np.testing.assert_allclose(rogers.in_migrants(now, rogers.out_migrants(now)), expected, rtol=1e-12)


@given(seeds, st.integers(2, 6), st.sampled_from(FIVE))
def test_all_five_reproduce_the_base_period(seed, regions, model):
    world = World(seed, regions, censuses=2)
    before = world.population.query("year == 2015")
    world.population.loc[world.population.year == 2020, "population"] = before.population.to_numpy()
    result = regionpop.run(world.scenario(), model=model).sel(model=model, year=2025, age=slice(5, None))

    arriving, leaving = (
        as_array(
            world.transitions.groupby([side, "sex", "age"], as_index=False)
            .migrants.sum()
            .rename(columns={side: "region"}),
            "migrants",
        )
        for side in ("destination", "origin")
    )
    survival = as_array(world.survival, "ratio").sel(year=2025)
    np.testing.assert_allclose(result.end, result.start * survival + arriving - leaving, rtol=1e-10)


@given(seeds, st.integers(2, 6), st.sampled_from(["rogers", "pool"]))
def test_rogers_and_pool_conserve_people(seed, regions, model):
    world = World(seed, regions)
    result = regionpop.run(world.scenario(births={"rates": world.fertility}), model=model)
    assert result.in_migrants.sum() > 0
    np.testing.assert_allclose(result.in_migrants.sum("region"), result.out_migrants.sum("region"), rtol=1e-12)


@given(seeds)
def test_for_two_regions_biregional_is_rogers(seed):
    scenario = World(seed, regions=2).scenario()
    rogers, biregional = (regionpop.run(scenario, model=model).population for model in ("rogers", "biregional"))
    np.testing.assert_allclose(biregional, rogers, rtol=1e-12)


@given(seeds, st.floats(0.5, 2))
def test_for_two_regions_pool_is_rogers_while_their_cohorts_keep_their_proportion(seed, growth):
    world = World(seed, regions=2, censuses=2)
    before = world.population.query("year == 2015").population.to_numpy()
    world.population.loc[world.population.year == 2020, "population"] = before * growth
    rogers, pool = (regionpop.run(world.scenario(end_year=2025), model=m).population for m in ("rogers", "pool"))
    np.testing.assert_allclose(pool, rogers, rtol=1e-12)


@given(seeds)
def test_for_two_regions_pool_differs_from_rogers_only_by_returning_leavers_to_their_origin(seed):
    world = World(seed, regions=2)
    rogers, pool = (
        regionpop.run(world.scenario(end_year=2025), model=m).sel(model=m, year=2025, age=slice(5, None))
        for m in ("rogers", "pool")
    )
    flows = world.transitions.query("year == 2020 and age > 0").rename(columns={"destination": "region"})
    arrivals = as_array(flows.drop(columns="year"), "migrants")
    expected = rogers.in_migrants.sum("region") * (arrivals / arrivals.sum("region")) - rogers.in_migrants
    np.testing.assert_allclose(pool.end - rogers.end, expected.transpose(*pool.end.dims), atol=1e-9)


@given(seeds, st.sampled_from(FIVE), st.booleans())
def test_region_order_changes_nothing(seed, model, estimated):
    world = World(seed)
    sections = {"control": {"file": world.control}, "migration": {"transitions": None} if estimated else {}}
    expected = regionpop.run(world.scenario(**sections), model=model).population

    codes = dict(zip(world.codes, world.rng.permutation(list("ABCD")).tolist(), strict=True))
    for name in ("population", "survival", "transitions"):
        renamed = getattr(world, name).replace(dict.fromkeys(("region", "origin", "destination"), codes))
        setattr(world, name, renamed.sample(frac=1, random_state=seed))
    shuffled = regionpop.run(world.scenario(**sections), model=model).population
    np.testing.assert_allclose(shuffled.sel(region=list(codes.values())), expected, rtol=1e-9)


@given(seeds, st.sampled_from(FIVE), st.booleans())
def test_newborns_migrate(seed, model, in_table):
    world = World(seed)
    world.transitions = world.transitions.query("origin == '01'" + ("" if in_table else " and age > 0"))
    result = regionpop.run(world.scenario(births={"rates": world.fertility}), model=model)
    newborn = result.sel(age=0, year=world.future)
    assert (newborn.out_migrants.sel(region="01") > 0).all()
    assert (newborn.in_migrants.sel(region="02") > 0).all()
    assert any("children born during the period" in warning for warning in result.warnings) != in_table


@given(seeds, st.sampled_from([45, 60, 85, 100]))
def test_the_open_group_keeps_its_survivors(seed, open_age):
    world = World(seed, open_age=open_age)
    population = regionpop.run(world.scenario(), model="none").population.isel(model=0)
    two_highest = population.sel(year=2020, age=[open_age - 5, open_age]).sum("age")
    survival = as_array(world.survival, "ratio").sel(year=2025, age=open_age)
    np.testing.assert_allclose(population.sel(year=2025, age=open_age), two_highest * survival)


class EqualShares:
    """A model written as a user would write it: leavers are shared equally among all regions."""

    name = "equal_shares"

    def fit(self, base):
        assert base.flows.shape == (2, len(base.ages), len(base.regions), len(base.regions))
        fitted = type(self)()
        fitted.rate = base.out_migrants / base.start
        return fitted

    def out_migrants(self, start):
        return start * self.rate

    def in_migrants(self, start, out_migrants):
        return np.broadcast_to(out_migrants.mean(axis=-1, keepdims=True), start.shape)


def test_a_users_own_model_plugs_in():
    result = regionpop.run(World().scenario(), model=EqualShares())
    assert result.model.values.tolist() == ["equal_shares"]
    arriving = result.in_migrants.sel(year=2025, age=20)
    np.testing.assert_allclose(arriving.std("region"), 0, atol=1e-9)
    assert (arriving > 0).all()
    assert_sound(result)


def test_an_installed_package_can_register_a_model(tmp_path, monkeypatch):
    (tmp_path / "my_models.py").write_text("from test_models import EqualShares\nmodel = EqualShares()\n")
    (info := tmp_path / "my_models-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: my-models\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[{registry.ENTRY_POINT_GROUP}]\nequal_shares = my_models:model\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert regionpop.run(World().scenario(migration={"model": "equal_shares"})).model.item() == "equal_shares"


def test_a_faulty_model_is_named():
    class Faulty(EqualShares):
        def in_migrants(self, start, out_migrants):
            return -out_migrants

    with pytest.raises(regionpop.InputError, match=r"'equal_shares', in_migrants: .* negative"):
        regionpop.run(World().scenario(), model=Faulty())
