"""The national projection. No real data by nationality is at hand, so it is held to identities."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from world import SEXES, World, changed, frame

import regionpop
from regionpop.builtin import ROOT
from regionpop.engine.births import FertilityRates
from regionpop.engine.outside import Exchange, Outside
from regionpop.engine.step import Migration, Period, step
from regionpop.migration.margins import Rates
from regionpop.scenario.national_schema import NATIONAL


def nation(**changes):
    world, people = World(), frame(year=[2020], nationality=["national", "foreign"], sex=SEXES, age=range(101))
    people["population"] = np.where(people.nationality == "national", 1000.0, 50.0) * (1 - people.age / 110)
    keys = {"base_year": 2020, "end_year": 2030, "population": {"file": people}, "foreigners": {}}
    return changed(
        keys | {"mortality": {"death_rates": world.death_rates}, "fertility": {"rates": world.fertility}}, changes
    )


def by_age(column, values):
    return pd.DataFrame({"age": list(values), column: list(values.values())})


def test_the_built_in_nation_has_nine_ordered_variants_and_rakes_the_regions(cli, tmp_path):
    assert cli("national", "--out", tmp_path / "out")[0] == 0
    tables = regionpop.open_result(tmp_path / "out")
    assert any("single ages are estimates" in str(warning) for warning in tables.attrs["warnings"])
    totals = tables["control"].pivot_table("population", "year", "variant", "sum")
    end = totals.loc[2070]
    assert len(end) == 9
    assert end["low-high-mortality"] < end.low < end.medium < end["medium-low-mortality"] < end.high
    for control in ({"national": "japan-national"}, {"file": str(tmp_path / "out/control.csv")}):
        regions = regionpop.run({"extends": "japan", "control": control | {"variant": "low"}}).population
        assert_allclose(regions.sum(["model", "region", "sex", "age"]), totals.low[regions.year.values], rtol=1e-6)


def test_splitting_ages_keeps_the_groups():
    ours = regionpop.national({"extends": "japan-national", "end_year": 2026})["control"]
    ours = ours.query("variant == 'medium' and year == 2025")
    census = pd.read_csv(ROOT / "data/population.csv").query("year == 2025").groupby(["sex", "age"]).population.sum()
    groups = (ours.age // 5 * 5).clip(upper=census.index.levels[1].max())
    assert_allclose(ours.groupby(["sex", groups]).population.sum(), census)


def test_nationalities_balance():
    foreigners = {"naturalisation": by_age("rate", {0: 0.02}), "national_children": 0.3}
    migration = {"net_per_year": 500, "ages": by_age("share", {20: 1, 30: 0}), "rates": by_age("rate", {0: -0.001})}
    c = regionpop.national(nation(foreigners=foreigners, migration=migration))["components"]
    assert_allclose(c.eval("start + births - deaths + in_migrants - out_migrants + international"), c.end)
    own, foreign = (c[c.nationality == kind].reset_index() for kind in ("national", "foreign"))
    assert_allclose(own.in_migrants, foreign.out_migrants)
    assert_allclose(foreign.out_migrants, 0.02 * foreign.start + 0.314 * foreign.births, rtol=1e-3)
    assert_allclose(foreign.international, 500)
    assert_allclose(own.international, -0.001 * (own.start + own.births))


def test_alike_nationalities_add_up_to_one_nation_and_mothers_keep_their_own_rates():
    apart = nation(foreigners={"naturalisation": by_age("rate", {0: 0.05})})
    people = apart["population"]["file"].groupby(["year", "sex", "age"], as_index=False).population.sum()
    together = regionpop.national(nation(population={"file": people}, foreigners=None))
    assert_allclose(regionpop.national(apart)["control"].population, together["control"].population)
    doubled = nation(foreigners={"fertility_rates": World().fertility.eval("rate = 2 * rate")})
    births = [regionpop.national(keys)["components"].births[:2].to_numpy() for keys in (nation(), doubled)]
    assert_allclose(births[1] / births[0], [1, 2])


def test_projected_rates_keep_their_variants():
    rates = pd.concat(
        World().death_rates.assign(variant=name).eval(f"mx = mx * {factor}")
        for name, factor in (("medium", 1), ("high", 1.1), ("low", 0.9))
    )
    scenario = {"extends": "japan-national", "end_year": 2030, "mortality": {"death_rates": rates, "spread": ""}}
    with pytest.raises(regionpop.InputError, match="life_expectancy_path: the table of rates has variants"):
        regionpop.national(scenario)
    ledger = regionpop.national(changed(scenario, {"mortality": {"life_expectancy_path": ""}}))["components"]
    deaths = ledger.groupby("variant").deaths.sum()
    assert deaths["medium-low-mortality"] < 0.97 * deaths.medium < 0.94 * deaths["medium-high-mortality"]


def test_nationalities_need_their_section():
    with pytest.raises(regionpop.InputError, match="go together"):
        regionpop.national(nation(foreigners=None))


def test_every_national_key_is_documented():
    text = (Path(__file__).parents[2] / "docs/national.md").read_text(encoding="utf-8")
    keys = {key for section in NATIONAL.sections.values() for key in section.model_fields}
    assert not {key for key in keys if f"`{key}`" not in text and f"[{key}]" not in text}


def test_the_swiss_offices_projection_of_aargau(reference):
    """Its movers run half a year's risk of death. Ours either run none, or are given to the engine as survivors.

    Its fertility is by the age reached in the year, so each of our ages takes the mean of two. Infants are compared,
    then replaced by its own, since it gives some children the other nationality.
    """
    table = pd.read_csv(reference / "published/swiss_fso/fso_parameters.csv").query("scen == 'reference'")
    years = sorted(table.year.unique())
    cubes = table.set_index(["year", "sex", "age", "nat"]).to_xarray().sel(sex=["m", "f"])
    still = Migration.of(Rates(*np.zeros((3, 2, 101, 2))))

    def project(half_risk):
        at_risk, ends = cubes.start_n.values[0], []
        people = np.concatenate([at_risk[:, 1:], 0 * at_risk[:, :1]], axis=1).astype(float)
        for year in years:
            v = {name: cube.values for name, cube in cubes.sel(year=year).items()}
            risk = half_risk * v["mor"] * np.where(np.arange(101) == 0, 2 / 3, 1 / 2)[:, None]
            births = FertilityRates((v["birthrate"][1] + np.roll(v["birthrate"][1], -1, axis=0)) / 2, 1, 1.05)
            at_risk = step(people, Period(np.ones((2, 101, 2)), births, still)).start
            acquired = (v["acq"] * at_risk)[..., 1:] * [1, -1]
            counts, rate = v["imm_int_n"] + v["mig_nat_n"] + acquired, -v["emi_int"]
            outside = Outside(Exchange(counts * (1 - risk), rate * (1 - risk)))
            ledger = step(people, Period(1 - v["mor"], births, still, outside))
            people = ledger.end.copy()
            ends.append(people.copy())
            people[:, 0] = v["fso_projection_n"][:, 0]
        return np.array(ends)

    official, same, ours = cubes.fso_projection_n.values, project(1), project(0)
    assert abs(same - official)[:, :, 1:].max() < 0.05
    assert_allclose(same[:, :, 0].sum(axis=(1, 2)), official[:, :, 0].sum(axis=(1, 2)), rtol=1e-3)
    assert_allclose(ours.sum(axis=(1, 2, 3)), official.sum(axis=(1, 2, 3)), rtol=5e-5)
