"""Planned homes and estates: how many people they bring, at what ages, and from where."""

import re

import numpy as np
import pandas as pd
import pytest
from by_hand import assumed
from world import FIVE, World, assert_sound, changed, frame

import regionpop
from regionpop.methods.housing import slippage

WORLD = World()
OPEN = WORLD.scenario(migration={"international": "residual"})
RAKED = WORLD.scenario(control={"file": WORLD.control, "rebase": True})
BY_RATES = changed(OPEN, {"births": {"rates": WORLD.fertility}})
ESTATE = {"region": "01", "dwellings": 400, "built": [2022, 2024], "persons_per_dwelling": 2.5}
MODELS = [*FIVE, "auto"]


def homes(**by_region):
    """Like `homes(r01={2020: 5})`."""
    rows = [(year, code[1:], count) for code, own in by_region.items() for year, count in own.items()]
    return pd.DataFrame(rows, columns=["year", "region", "dwellings"])


def with_estate(scenario, **keys):
    return scenario | {"what_if": {"estate": [ESTATE | keys]}}


def effect(scenario, baseline, model=None):
    result = regionpop.run(scenario, model=model)
    assert_sound(result)
    names = ["population", "births", "deaths", "in_migrants", "out_migrants", "international", "adjustment"]
    return (result[names] - regionpop.run(baseline, model=model)[names]).squeeze("model")


def totals(change, name="population"):
    return change[name].sum(["sex", "age"])


def warnings_of(scenario):
    return " ".join(regionpop.run(scenario).warnings)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("scenario", [OPEN, RAKED])
def test_building_at_the_past_pace_changes_nothing(scenario, model):
    built = frame(year=range(2016, 2036), region=WORLD.codes)
    built["dwellings"] = built.region.map({"01": 100.1, "02": 7, "03": 0, "04": 333})
    built.loc[built.eval("region == '02' and year <= 2020"), "dwellings"] = [0, 0, 35, 0, 0]
    assert not effect(changed(scenario, {"housing": {"completions": built}}), scenario, model).population.any()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("scenario", [OPEN, BY_RATES, RAKED])
def test_an_estates_people_appear_once_in_the_ledger(scenario, model):
    change = effect(with_estate(scenario), scenario, model).sel(region="01")
    moved = totals(change, "in_migrants") - totals(change, "out_migrants") + totals(change, "international")
    assert totals(change).sel(year=2025) == pytest.approx(1000, rel=0.02)
    assert (moved + totals(change, "births")).sel(year=2025) == pytest.approx(1000, rel=0.02)
    assert abs(totals(change, "adjustment").sel(year=2025)) < 20
    # Later they only age, leave and have children: no cohort is larger than it was.
    cohorts = change.population.sum("sex").values
    assert (cohorts[2:, 1:-1] <= cohorts[1:-1, :-2] * 1.03).all()
    assert cohorts[-1, 3:].sum() > 0.7 * cohorts[1].sum()
    assert (totals(change, "births").sel(year=[2030, 2035]) > 20).all()


def test_newcomers_are_young_families():
    ages = effect(with_estate(OPEN), OPEN).population.sel(year=2025, region="01").sum("sex").to_series()
    assert set(ages.nlargest(4).index) == {0, 5, 30, 35}
    assert ages[30] > 2 * ages[15] > 2 * ages[65] > 0


@pytest.mark.parametrize("model", ["rogers", "auto"])
def test_under_a_control_they_come_from_the_other_regions(model):
    change = totals(effect(with_estate(RAKED), RAKED, model))
    np.testing.assert_allclose(change.sum("region"), 0, atol=1e-6)
    assert (change.sel(year=2025, region=["02", "03", "04"]) < -100).all()
    assert assumed(regionpop.run(with_estate(RAKED)), "who come from the other regions")


@pytest.mark.parametrize("scenario", [OPEN, RAKED])
@pytest.mark.parametrize("share", [0.0, 0.4, 1.0])
def test_the_share_from_outside_is_what_the_area_gains(scenario, share):
    change = totals(effect(with_estate(scenario, from_outside=share), scenario)).sel(year=2025)
    assert change.sum() == pytest.approx(1000 * share, abs=40)


def test_a_town_alone_gains_them_from_outside_even_under_a_control():
    town = World(regions=1)
    keys = {"base_year": 2020, "end_year": 2035, "population": {"file": town.population}}
    raked = keys | {"control": {"file": town.control, "rebase": True}}
    for scenario in (keys, raked):
        assert totals(effect(with_estate(scenario), scenario)).sel(year=2025) == pytest.approx(1000, rel=0.05)
    planned = raked | {"housing": {"completions": homes(r01={2022: 400})}}
    assert not effect(planned, raked).population.any()
    assert "use the policy assumption `estate`" in warnings_of(planned)


def test_completions_add_what_differs_from_past_building_as_far_as_it_is_realised():
    built = homes(r01=dict.fromkeys(range(2016, 2021), 30) | dict.fromkeys(range(2021, 2026), 100))
    built = pd.concat([built, homes(r02=dict.fromkeys(range(2016, 2021), 50) | dict.fromkeys(range(2021, 2026), 10))])
    housing = {"completions": built, "realised": 0.8, "persons_per_dwelling": 2}
    change = totals(effect(OPEN | {"housing": housing}, OPEN)).sel(year=2025)
    assert change.sel(region=["01", "02"]).values == pytest.approx([5 * (80 - 30) * 2, 5 * (8 - 50) * 2], rel=0.01)


def test_a_finished_estate_keeps_its_people_where_the_trend_has_let_its_boom_fade():
    people = WORLD.population.copy()
    people.loc[people.eval("year == 2020 and region == '01'"), "population"] *= 1.25
    boom = people.query("year == 2020 and region == '01'").population.sum() * 0.2
    scenario = {"base_year": 2020, "end_year": 2035, "population": {"file": people}}
    built = homes(r01=dict.fromkeys(range(2016, 2036), 0) | {2018: boom / 2})
    stopped = scenario | {"housing": {"completions": built, "persons_per_dwelling": 2}}
    ends = [
        totals(regionpop.run(stopped, model=model)).sel(region="01", year=2025).item() for model in ("auto", "pool")
    ]
    assert ends[0] == pytest.approx(ends[1], rel=0.03)
    assert -0.75 * boom < totals(effect(stopped, scenario, "auto")).sel(region="01", year=2025) <= 0


def test_a_list_of_projects_is_added_up():
    projects = pd.DataFrame(
        {"完成年": 2022, "地区": ["01", "01", "北部計"], "事業名": list("ABC"), "戸数": [100, 50, 150]}
    )
    summed = OPEN | {"housing": {"completions": homes(r01={2022: 150})}}
    assert not effect(OPEN | {"housing": {"completions": projects}}, summed).population.any()
    with pytest.raises(regionpop.InputError, match="Add them up in one row"):
        regionpop.run(OPEN | {"housing": {"completions": projects.drop(columns="事業名")}})


def test_completions_without_a_past_are_an_estate():
    housing = {"completions": homes(r01=dict.fromkeys([2025, 2026, 2027, 2028], 100)), "persons_per_dwelling": 2.5}
    same = effect(OPEN | {"housing": housing}, with_estate(OPEN, built=[2025, 2028]))
    np.testing.assert_allclose(same.population, 0, atol=1e-6)


def test_a_home_brings_fewer_people_to_a_large_region():
    def gain(scale):
        people = WORLD.population.assign(population=WORLD.population.population * scale)
        scenario = {"base_year": 2020, "end_year": 2025, "population": {"file": people}}
        planned = scenario | {"housing": {"completions": homes(r01={2021: 10})}}
        return float(totals(effect(planned, scenario)).sel(year=2025, region="01")) / 10

    assert gain(0.01) == pytest.approx(2.5, abs=0.06)
    assert gain(100) == pytest.approx(1.0, abs=0.02)


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize("growth", [0.7, 1.5])
def test_occupied_dwellings_steer_a_region_most_of_the_way(step, growth):
    world = World(step=step)
    scenario = {"base_year": 2020, "end_year": 2030, "population": {"file": world.population}}
    size = world.population.query("year == 2020 and region == '01'").population.sum()
    planned = scenario | {"housing": {"occupied": homes(r01={2020: size / 2.4, 2025: growth * size / 2.4})}}
    steered, trend = (
        totals(regionpop.run(one, model="auto")).sel(year=2025, region="01") for one in (planned, scenario)
    )
    assert float(((steered - trend) / (growth * size - trend)).item()) == pytest.approx(0.8, abs=0.1)
    assert_sound(regionpop.run(planned, model="auto"))


def test_an_empty_site_fills_as_the_other_regions_homes_do():
    people = WORLD.population.assign(population=WORLD.population.population * (WORLD.population.region != "01"))
    size = people.query("year == 2020 and region == '02'").population.sum()
    stock = homes(r01={2020: 0, 2025: 1000}, r02={2020: size / 3})
    result = regionpop.run(
        {"base_year": 2020, "end_year": 2050, "population": {"file": people}, "housing": {"occupied": stock}}
    )
    assert 2200 < totals(result).sel(year=2025, region="01") < 3000
    assert not [warning for warning in result.warnings if "Runaway" in warning]


@pytest.mark.parametrize("baseline", [OPEN, RAKED])
def test_updates_that_show_the_moves_into_new_homes_do_not_make_them_again(baseline):
    planned = baseline | {"housing": {"completions": homes(r01={2021: 2000}), "persons_per_dwelling": 2}}
    sizes = WORLD.population.query("year == 2020").groupby("region").population.sum()

    def with_updates(scenario, seen):
        counts = {"2020-07-01": sizes, "2023-07-01": sizes + seen}
        rows = pd.concat(counts, names=["date"]).rename("population").reset_index()
        return changed(scenario, {"population": {"updates": rows}})

    expected = totals(effect(planned, baseline)).sel(year=2025).values
    change = totals(effect(with_updates(planned, expected), with_updates(baseline, 0)))
    assert change.sel(year=2025).values == pytest.approx(expected, rel=0.04)


def test_a_region_held_to_a_total_gains_nothing_until_that_ends_and_costs_the_others_nothing():
    held = changed(OPEN, {"control": {"totals": frame(year=[2025], region=["01"], population=[110_000])}})
    planned = held | {"housing": {"completions": homes(r01={2022: 400, 2031: 100}), "persons_per_dwelling": 2}}
    change = totals(effect(planned, held))
    np.testing.assert_allclose(change.sel(year=[2025, 2030]), 0, atol=1e-3)
    assert change.sel(year=2035, region="01") == pytest.approx(200, rel=0.01)
    assert "no effect in 01" in warnings_of(planned)


def test_a_group_held_to_a_total_supplies_its_own_newcomers():
    groups = pd.DataFrame({"group": "North", "region": ["01", "02"]})
    total = frame(year=[2035], region=["North"], population=[170_000])
    held = changed(OPEN, {"population": {"groups": groups}, "control": {"totals": total}})
    planned = held | {"housing": {"completions": homes(r01={2022: 400}), "persons_per_dwelling": 2}}
    assert totals(effect(planned, held)).sel(year=2025).values == pytest.approx([800, -800, 0, 0], abs=50)


def test_each_estate_of_a_region_has_its_own_share_from_outside():
    estates = [ESTATE | {"from_outside": 1}, ESTATE | {"from_outside": 0, "built": 2033}]
    change = totals(effect(RAKED | {"what_if": {"estate": estates}}, RAKED)).sum("region")
    assert change.sel(year=2025) == pytest.approx(1000, rel=0.03)
    assert abs(change.sel(year=2035) - change.sel(year=2030)) < 100


def test_an_estate_that_the_other_regions_cannot_fill_says_what_it_gains():
    people = WORLD.population.query("region <= '02'")
    people = people.assign(population=people.population * np.where(people.region == "01", 1, 0.05))
    keys = {"base_year": 2020, "end_year": 2025, "population": {"file": people}}
    gained = totals(effect(with_estate(keys, from_outside=0), keys)).sel(year=2025, region="01").item()
    (warning,) = (text for text in regionpop.run(with_estate(keys, from_outside=0)).warnings if "too few" in text)
    assert int(re.search(r"adds (\d+) people instead of 1,000", warning)[1]) == pytest.approx(gained, rel=0.05)


def test_ranges_allow_for_plans_that_slip():
    def ends(scenario):
        quantiles = regionpop.simulate(scenario, draws=400, indicators=["population"])["quantiles"]
        return quantiles.query("region == '01' and year == 2025").set_index("quantile").value[[0.1, 0.5, 0.9]].values

    low, middle, high = ends(with_estate(OPEN, dwellings=40_000))
    assert middle - low == pytest.approx(100_000 * 0.35 * 1.28, rel=0.25)
    assert high - middle == pytest.approx(100_000 * 0.15 * 1.28, rel=0.35)
    assert slippage(np.full((1, 2), -9.0), 1.0) == -1


def test_a_backtest_sees_later_housing_only_when_asked_and_says_so(tmp_path):
    scenario = OPEN | {"housing": {"completions": homes(r01={2015: 0, 2017: 5000})}}
    plain, blind = (regionpop.backtest(one, models=["pool"]) for one in (OPEN, scenario))
    pd.testing.assert_frame_equal(plain, blind)
    assert any("--future-housing" in warning for warning in blind.attrs["warnings"])
    seeing = regionpop.backtest(scenario, models=["pool"], future_housing=True)
    assert set(seeing.model[seeing.future_housing == 1]) == {"pool"}
    regionpop.save(seeing, tmp_path, report=False)
    assert regionpop.open_result(tmp_path).future_housing.equals(seeing.future_housing)
    assert seeing.query("model == 'pool'").mape.iloc[0] > plain.query("model == 'pool'").mape.iloc[0]
    with pytest.raises(regionpop.InputError, match="has no housing"):
        regionpop.backtest(OPEN, future_housing=True)


def test_a_planners_table_has_names_years_across_and_blanks(tmp_path):
    names = pd.DataFrame({"region": WORLD.codes, "name": ["北町一丁目", "南町", "東町", "西町"]})
    named = changed(OPEN, {"population": {"regions": names}})
    (tmp_path / "plans.csv").write_text('地域,2022,2027\n北町１丁目,"1,200",\n南町,,50\n', encoding="cp932")
    tidy = named | {"housing": {"completions": homes(r01={2022: 1200}, r02={2027: 50})}}
    assert not effect(named | {"housing": {"completions": tmp_path / "plans.csv"}}, tidy).population.any()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"housing": {"occupied": homes(r01={2025: 10})}}, "none for the base year or earlier"),
        ({"housing": {"completions": homes(r99={2025: 10})}}, "'99' is an unknown region"),
        ({"housing": {"occupied": homes(r01={2020: -1})}}, "is negative"),
        (with_estate({}, region="total"), "is a group of regions"),
        (with_estate({}, built=[2019, 2023]), "in the base population already"),
        (with_estate({}, built=[2024, 2023]), "first and last years"),
    ],
)
def test_bad_plans_are_refused(keys, words):
    with pytest.raises(regionpop.InputError, match=words):
        regionpop.run(OPEN | keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"housing": {"completions": homes(r01={2019: 10})}}, "are no plans for 2021 or later"),
        ({"housing": {"completions": homes(r01={2019: 10, 2021: 5})}}, "no row for 2016, 2017, 2018, 2020"),
        ({"housing": {"completions": homes(r01={2020: 10, 2024: 5})}}, "Building is assumed to continue"),
        ({"housing": {"occupied": homes(r01={2020: 100, 2025: 200})}}, "all of each region's homes"),
        ({"housing": {"occupied": homes(r01={2020: 40_000, 2025: 200})}}, "lower the projection by over 25%"),
        ({"housing": {"realised": 0.5}}, "housing.realised has no effect"),
        (with_estate({"end_year": 2032}), "before their homes are finished"),
        (with_estate({}, built=2099), "what_if.estate has no effect"),
    ],
)
def test_doubtful_plans_are_warned_of(keys, words):
    assert words in warnings_of(OPEN | keys)


def test_japans_stock_is_warned_of():
    stock = homes(r13={2020: 7_000_000, 2030: 7_500_000})
    assert "include empty homes" in warnings_of({"extends": "japan", "housing": {"occupied": stock}})
