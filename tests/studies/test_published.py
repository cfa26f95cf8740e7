"""Real data and published results."""

import numpy as np
import pandas as pd
import pytest
from reference_data import australia, builtin_table, read
from world import FIVE, SEXES, as_array, assert_sound

import regionpop
from regionpop.methods.life_table import life_expectancy


@pytest.mark.parametrize("name", ["japan", "japan-low", "japan-high", "japan-2020"])
def test_built_in_scenarios_sum_to_their_control(name):
    result = regionpop.run(name)
    assert_sound(result)
    variant = name.removeprefix("japan-") if name in ("japan-low", "japan-high") else "medium"
    control = as_array(builtin_table("national_projection").query(f"variant == {variant!r}"), "population").values
    nation = result.population.sum(["model", "region"]).values
    if name == "japan-2020":
        np.testing.assert_allclose(nation, control, rtol=1e-12)
        return
    for now, then, control_now, control_then in zip(nation[1:], nation, control[2:], control[1:], strict=False):
        np.testing.assert_allclose(now[:, 1:-1] / then[:, :-2], control_now[:, 1:-1] / control_then[:, :-2])
        np.testing.assert_allclose(now[:, -1] / then[:, -2:].sum(1), control_now[:, -1] / control_then[:, -2:].sum(1))
        np.testing.assert_allclose(now[:, 0] / now[1, 4:9].sum(), control_now[:, 0] / control_now[1, 4:9].sum())
    assert not result.warnings


def test_the_built_in_censuses_have_their_published_totals():
    totals = builtin_table("population").groupby("year").population.sum().to_dict()
    assert totals == {2015: 127_094_745, 2020: 126_146_099, 2025: 122_971_457}


@pytest.mark.parametrize(("sex", "published"), [("male", 81.49), ("female", 87.60)])
def test_japans_life_expectancy(sex, published):
    table = builtin_table("death_rates").query("year == 2020 and sex == @sex")
    assert life_expectancy(table.mx.to_numpy(), table.age.tolist()) == pytest.approx(published, abs=0.01)


def test_austrias_abridged_life_expectancy(reference):
    table = pd.read_csv(reference / "published/preston/austria_males_1992_life_table.csv")
    assert life_expectancy(table.mx.to_numpy(), table.age_start.tolist()) == pytest.approx(72.889, abs=0.02)


def test_prestons_box_6_2(reference):
    """Preston lets half the migrants join before survival; here all join at the end, indexed by their age then."""
    box = pd.read_csv(reference / "published/preston/sweden_females_1993_box6_2.csv")
    both = pd.concat(box.assign(sex=sex, region="SE", year=1993) for sex in SEXES)
    half, survival = box.net_migrants.to_numpy() / 2, box.survival_ratio_into_age.to_numpy()
    early = np.r_[0, half[:-1]]
    early[-1] += half[-1]

    def project(migrants, extra_people=0):
        scenario = {
            "base_year": 1993,
            "end_year": 1998,
            "population": {"file": both.assign(population=both.pop_1993 + extra_people)},
            "survival": {"file": box.assign(ratio=survival)},
            "births": {"rates": box.assign(rate=box.asfr)},
            "migration": {"model": "none", "international": both.assign(net_migrants=np.tile(migrants, 2))},
        }
        return regionpop.run(scenario).population.sel(year=1998, sex="female").values.ravel()

    np.testing.assert_allclose(project(half, extra_people=np.tile(half, 2)), box.pop_1998, atol=0.6)

    ours = project(half + early)
    np.testing.assert_allclose(ours[1:] - box.pop_1998[1:], (early * (1 - survival))[1:], atol=0.5)
    assert abs(ours / box.pop_1998 - 1)[1:].max() < 0.001
    assert -0.006 < ours[0] / box.pop_1998[0] - 1 < 0


@pytest.mark.parametrize("model", FIVE)
def test_australia_runs_on_its_real_transitions(reference, model):
    result = regionpop.run(australia(reference, 2011, 2041), model=model)
    assert_sound(result)
    assert result.flows == "transitions"
    counted = (
        read(reference / "published/australia/population.csv").query("year == 2016").groupby("region").population.sum()
    )
    projected = result.population.sel(year=2016).sum(["model", "sex", "age"]).to_series()
    assert abs(projected / counted - 1).mean() < 0.04


def test_japan_on_a_single_year_grid_stays_near_the_five_year_projection(reference):
    national = read(reference / "japan/ipss2023_national_single_age.csv")
    national = national.assign(age=national.age.clip(upper=85)).groupby(["year", "sex", "age"], as_index=False).sum()
    shares = national.query("year == 2020").assign(group=lambda t: t.age // 5 * 5).drop(columns="year")
    shares["share"] = shares.pop("population").pipe(
        lambda p: p / p.groupby([shares.sex, shares.group]).transform("sum")
    )
    population = builtin_table("population").rename(columns={"age": "group"}).merge(shares)
    population["population"] *= population.share
    scenario = {
        "extends": "japan-2020",
        "end_year": 2050,
        "population": {"file": population},
        "control": {"file": national, "variant": ""},
    }

    single = regionpop.run(scenario)
    assert_sound(single)
    assert (single.sizes["year"], single.sizes["age"]) == (31, 86)
    totals = [r.population.sel(year=2050).sum(["sex", "age"]) for r in (single, regionpop.run("japan-2020"))]
    assert abs(totals[0] / totals[1] - 1).mean() < 0.02


@pytest.mark.parametrize(("model", "documented"), list(zip(FIVE, [1.4, 1.4, 1.5, 4.2, 3.4], strict=True)))
def test_the_gap_to_ipss_in_2050_is_as_documented(reference, model, documented):
    ipss = read(reference / "japan/ipss2023_prefecture_totals.csv").query("year == 2050").set_index("region").population
    ours = regionpop.run("japan-2020", model=model).population.sel(year=2050).sum(["model", "sex", "age"]).to_series()
    assert 100 * abs(ours / ipss - 1).mean() == pytest.approx(documented, abs=0.05)
